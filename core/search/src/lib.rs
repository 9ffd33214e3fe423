//! The search for a proof, and for the reason when there is none.
//!
//! ```text
//! fn sum(i: u64, n: u64) -> u64 { if i < n { i + sum(i + 1, n) } else { 0 } }     Proved, with #[decreases(n - i)]
//! fn sum(i: u64, n: u64) -> u64 { if i < n { i + sum(i, n) } else { 0 } }         "`sum` does not terminate", at sum(0, 1)
//! ```
//!
//! `infer` proposes the annotations that the user left out, `elaborate` makes a certificate of them, and the kernel checks
//! that. After a failure, `explain` words the errors, with the help of [`loops`]. A bug here can cost a proof, and no more.
//!
//! This crate is internal, and its interface changes in any release. Depend on `sized-rules`.

#![forbid(unsafe_code)]

mod elaborate;
mod explain;
mod infer;
pub mod loops;
mod notation;

pub use elaborate::elaborator;
pub use explain::SizeNotation;

use elaborate::Problem;
use explain::SizeError;
use infer::{Inference, Precondition};
use sized_rules_kernel::prover::Log;
use sized_rules_kernel::{self as kernel, Certificate, Condition, Proved, Rejection};
use sized_rules_program::{CallGraph, CollectVec, Diagnostic, FunctionId, Program, Set};

/// Proves a program, or gives every independent reason why not.
pub fn prove(written: &Program) -> Result<Proved, Vec<Diagnostic>> {
    prove_logging(written, &Log::OFF)
}

/// Like [`prove`], and notes in `log` each question that the kernel asks the solver.
pub fn prove_logging(written: &Program, log: &Log) -> Result<Proved, Vec<Diagnostic>> {
    search(written, log).1
}

/// The best certificate that the search finds, whether or not the kernel accepts it. For tests.
pub fn certificate(written: &Program) -> Certificate {
    search(written, &Log::OFF).0
}

type Outcome = (Certificate, Result<Proved, Vec<Diagnostic>>);

fn search(written: &Program, log: &Log) -> Outcome {
    match Problem::compact(written).map(|problem| solve(&problem, log, OnFailure::Stop)) {
        Some(outcome) if !outcome.1.as_ref().is_err_and(Vec::is_empty) => outcome,
        _ => solve(&Problem::new(written), log, OnFailure::Explain),
    }
}

#[derive(PartialEq)]
enum OnFailure {
    Explain,
    /// Give no reasons, which can take long to find. An internal error is still given.
    Stop,
}

/// Tries the problem as it is, then with copies of its generic helpers, then with preconditions on private functions.
fn solve(problem: &Problem, log: &Log, on_failure: OnFailure) -> Outcome {
    let mut attempt = Attempt::new(problem, &[], log);
    // A rule may be unreachable only in a copy, or only under an inferred precondition, so the first try's warnings stand.
    let warnings = std::mem::take(attempt.verdict.as_mut().map_or_else(|it| &mut it.warnings, |it| &mut it.warnings));
    let with_instances = problem.with_instances(&attempt.failing());
    if let Some(problem) = &with_instances {
        attempt = attempt.or(Attempt::new(problem, &[], log));
    }
    if !attempt.failing().is_empty() {
        let problem = attempt.problem;
        let preconditions = infer::preconditions(problem, &attempt.call_graph, &attempt.failing());
        if !preconditions.is_empty() {
            attempt = attempt.or(Attempt::new(problem, &preconditions, log));
        }
    }

    let is_unexplained = attempt.failing().is_empty() && attempt.case_errors().is_empty();
    let Attempt { problem, call_graph, certificate, verdict, size_errors } = attempt;
    let program = &certificate.program;
    let verdict = match verdict {
        Ok(mut proved) => {
            proved.summaries =
                problem.written().function_ids().map(|id| explain::summary(program, &call_graph, id)).collect();
            proved.warnings = warnings;
            Ok(proved)
        }
        Err(Rejection { faults, .. }) if is_unexplained => {
            // The front end has reported an invalid function itself.
            let faults = faults.into_iter().filter(|fault| fault.0 != Condition::Valid);
            Err(faults.map(|fault| explain::internal_error(program, fault)).collect())
        }
        Err(_) if on_failure == OnFailure::Stop => Err(Vec::new()),
        Err(Rejection { case_errors, .. }) => {
            let mut errors = explain::size_errors(problem.program(), program, &call_graph, size_errors);
            errors.extend(case_errors);
            // The arms that `A(x) | B(x) if ..` was written out to may all have the same fault.
            let mut seen = Set::new();
            errors.retain(|error| seen.insert((error.span, error.message.clone())));
            Err(errors)
        }
    };
    (certificate, verdict)
}

/// A problem with its annotations inferred, and what the kernel makes of that.
struct Attempt<'a> {
    problem: &'a Problem<'a>,
    call_graph: CallGraph,
    certificate: Certificate,
    verdict: kernel::Verdict,
    /// For each group of mutually recursive functions.
    size_errors: Vec<Vec<SizeError>>,
}

impl<'a> Attempt<'a> {
    fn new(problem: &'a Problem<'a>, preconditions: &[Precondition], log: &Log) -> Self {
        let call_graph = CallGraph::new(problem.program());
        let mut inference = Inference::run(problem.program(), &call_graph, preconditions);
        let (certificate, verdict) = loop {
            let certificate = elaborate::certificate(problem, &call_graph, inference.program());
            match kernel::check(problem.written(), &certificate, &elaborator, log) {
                // To see that the guards `less(x, y)` and `at_least(x, y)` exclude each other takes signatures that no
                // call needed.
                Err(found) if !found.case_errors.is_empty() && inference.summarize(&found.undecided) => {}
                verdict => break (certificate, verdict),
            }
        };
        let mut size_errors = call_graph.groups.iter().map(|_| Vec::new()).collect_vec();
        if let Err(Rejection { faults, case_errors, .. }) = &verdict {
            let failed: Set<_> = faults.iter().filter_map(|fault| Some(call_graph.group_of(fault.1?))).collect();
            for (position, (group, errors)) in call_graph.groups.iter().zip(&mut size_errors).enumerate() {
                if failed.contains(&position) || !case_errors.is_empty() {
                    let report = &mut |unproved: elaborate::Unproved<'_, '_>| {
                        errors.push(SizeError::new(&certificate.program, group, unproved))
                    };
                    _ = elaborate::check_group(&certificate.program, group, Some(report));
                }
            }
        }
        Attempt { problem, call_graph, certificate, verdict, size_errors }
    }

    fn failing(&self) -> Set<FunctionId> {
        self.size_errors.iter().flatten().map(|error| error.function).collect()
    }

    fn case_errors(&self) -> &[Diagnostic] {
        self.verdict.as_ref().err().map_or(&[], |rejection| &rejection.case_errors)
    }

    /// The `other` attempt if it proves more, and otherwise this one.
    fn or(self, other: Self) -> Self {
        let (before, after) = (self.failing(), other.failing());
        let proves_more = after.len() < before.len() && after.iter().all(|id| before.contains(id));
        if proves_more && other.case_errors().iter().all(|error| self.case_errors().contains(error)) {
            other
        } else {
            self
        }
    }
}
