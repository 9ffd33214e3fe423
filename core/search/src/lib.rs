//! The search for a proof, and for the reason when there is none.
//!
//! ```text
//! fn sum(i: u64, n: u64) -> u64 { if i < n { i + sum(i + 1, n) } else { 0 } }     Proved, with #[decreases(n - i)]
//! fn sum(i: u64, n: u64) -> u64 { if i < n { i + sum(i, n) } else { 0 } }         "`sum` does not terminate", at sum(0, 1)
//! ```
//!
//! `infer` proposes the annotations that the user left out, and [`Proof`] checks them. After a failure, `explain` words the
//! errors, with the help of [`loops`]. Nothing here can make a [`Proved`], so a bug here should cost a proof and no more.
//! `docs/soundness.md` lists the few things that the checker still takes from the search unchecked.
//!
//! This crate is internal, and its interface changes in any release. Depend on `sized-rules`.

#![forbid(unsafe_code)]

mod explain;
mod infer;
pub mod loops;
mod notation;

use explain::SizeError;
use infer::{Inference, Precondition};
use sized_rules_checker::proof::{Problem, Proof, Proved};
use sized_rules_checker::prover::Log;
use sized_rules_checker::sizes::Precedence;
use sized_rules_program::{CollectVec, Diagnostic, FunctionId, Program, Set};

/// Proves a program, or gives every independent reason why not.
pub fn prove(written: &Program) -> Result<Proved, Vec<Diagnostic>> {
    prove_logging(written, &Log::OFF)
}

/// Like [`prove`], and notes in `log` each question that the checks ask the solver.
pub fn prove_logging(written: &Program, log: &Log) -> Result<Proved, Vec<Diagnostic>> {
    if let Some(compact) = Problem::compact(written)
        && let Ok(proved) = solve(&compact, log, OnFailure::Stop)
    {
        return Ok(proved);
    }
    solve(&Problem::new(written), log, OnFailure::Explain)
}

#[derive(PartialEq)]
enum OnFailure {
    Explain,
    /// Give no reasons, which can take long to find.
    Stop,
}

/// Tries the problem as it is, then with copies of its generic helpers, then with preconditions on private functions.
fn solve(problem: &Problem, log: &Log, on_failure: OnFailure) -> Result<Proved, Vec<Diagnostic>> {
    let mut attempt = Attempt::new(problem, &[], log);
    let with_instances = problem.with_instances(&attempt.failing());
    if let Some(problem) = &with_instances {
        attempt = attempt.or(Attempt::new(problem, &[], log));
    }
    if !attempt.failing().is_empty() {
        let problem = attempt.problem;
        let preconditions = infer::preconditions(problem, &attempt.precedence, &attempt.failing());
        if !preconditions.is_empty() {
            attempt = attempt.or(Attempt::new(problem, &preconditions, log));
        }
    }
    if on_failure == OnFailure::Stop && !attempt.failing().is_empty() {
        return Err(Vec::new());
    }

    let Attempt { problem, precedence, proof, size_errors } = attempt;
    let mut errors = explain::size_errors(problem.program(), proof.program(), &precedence, size_errors);
    proof.conclude(infer::solve_for_result).map_err(|others| {
        errors.extend(others);
        // The arms that `A(x) | B(x) if ..` was written out to may all have the same fault.
        let mut seen = Set::new();
        errors.retain(|error| seen.insert((error.span, error.message.clone())));
        errors
    })
}

/// A problem with its annotations inferred and checked.
struct Attempt<'a> {
    problem: &'a Problem<'a>,
    precedence: Precedence,
    proof: Proof<'a>,
    /// For each group of mutually recursive functions.
    size_errors: Vec<Vec<SizeError>>,
}

impl<'a> Attempt<'a> {
    fn new(problem: &'a Problem<'a>, preconditions: &[Precondition], log: &'a Log) -> Self {
        let precedence = Precedence::new(problem.program());
        let mut inference = Inference::run(problem.program(), &precedence, preconditions);
        let mut proof = Proof::new(problem, inference.program(), log);
        // To see that the guards `less(x, y)` and `at_least(x, y)` exclude each other takes signatures that no call needed.
        while !proof.case_errors().is_empty() && inference.summarize(&proof.undecided_guards) {
            proof = Proof::new(problem, inference.program(), log);
        }
        let mut size_errors = precedence.groups.iter().map(|_| Vec::new()).collect_vec();
        proof.check_sizes(&mut |program, position, unproved| {
            size_errors[position].push(SizeError::new(program, &precedence.groups[position], unproved));
        });
        Attempt { problem, precedence, proof, size_errors }
    }

    fn failing(&self) -> Set<FunctionId> {
        self.size_errors.iter().flatten().map(|error| error.function).collect()
    }

    /// The `other` attempt if it proves more, and otherwise this one.
    fn or(self, mut other: Self) -> Self {
        let (before, after) = (self.failing(), other.failing());
        let proves_more = after.len() < before.len() && after.iter().all(|id| before.contains(id));
        if !proves_more || other.proof.case_errors() != self.proof.case_errors() {
            return self;
        }
        // Keep the first try's warnings: a rule may be unreachable only in a copy, or only under an inferred precondition.
        other.proof.warnings = self.proof.warnings;
        other
    }
}
