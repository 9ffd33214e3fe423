//! The only way to a [`Proved`]. The search drives these steps, but can skip none:
//!
//! ```text
//! let mut proof = Proof::new(&problem, annotated, log);    // checks coverage and confluence
//! proof.check_sizes(report);                               // checks signatures and termination
//! proof.conclude(solve)                                    // a `Proved`, if all four hold
//! ```
//!
//! Of the program that the search hands in, only the annotations are used. The definitions are those of the [`Problem`].

mod annotations;
pub mod closed_forms;
mod instances;
mod problem;
mod summary;

pub use annotations::SizeNotation;
pub use problem::Problem;

use crate::prover::Log;
use crate::sizes::{self, Guards, Precedence, Unproved};
use crate::{confluence, coverage};
use closed_forms::Solve;
use sized_rules_program::{CollectVec, Diagnostic, FunctionId, Program, SizeExpr};

/// A program that terminates, keeps its signatures, covers its cases and is confluent.
#[derive(Debug)]
pub struct Proved {
    program: Program,
    summaries: Vec<String>,
    closed_forms: Vec<Option<SizeExpr>>,
    warnings: Vec<Diagnostic>,
}

impl Proved {
    /// The program, with its inferred annotations filled in, and its public preconditions ready to be checked.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// What was proved of a function, as Markdown for the end of its rustdoc.
    pub fn summary(&self, function: FunctionId) -> &str {
        &self.summaries[function.0]
    }

    /// The arithmetic that native code may compute in place of the function: see [`closed_forms`].
    pub fn closed_form(&self, function: FunctionId) -> Option<&SizeExpr> {
        self.closed_forms[function.0].as_ref()
    }

    /// For each function, the closed form that the rewriter may use.
    pub fn closed_forms_on_terms(&self) -> Vec<Option<SizeExpr>> {
        closed_forms::on_terms(&self.program, self.closed_forms.clone())
    }

    /// Rules and arms that can never fire.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

/// An annotated problem, and what the checks so far have against it.
pub struct Proof<'a> {
    problem: &'a Problem<'a>,
    log: &'a Log,
    program: Program,
    precedence: Precedence,
    case_errors: Vec<Diagnostic>,
    sizes_hold: bool,
    /// The functions with guards of which something could not be shown. More signatures may help them.
    pub undecided_guards: Vec<FunctionId>,
    /// Rules and arms that can never fire.
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Proof<'a> {
    /// Checks coverage and confluence. This assumes the signatures of `annotated`, which [`Self::check_sizes`] then proves.
    pub fn new(problem: &'a Problem<'a>, annotated: Program, log: &'a Log) -> Self {
        let program = problem::annotate(problem.program(), annotated);
        let mut guards = Guards::new(&program, log);
        let coverage::Report { errors: mut case_errors, warnings } = coverage::check(&program, &mut guards);
        case_errors.extend(confluence::check(&program, &mut guards));
        let (undecided_guards, precedence) = (guards.unproved, Precedence::new(&program));
        Proof { problem, log, program, precedence, case_errors, sizes_hold: false, undecided_guards, warnings }
    }

    /// The program that is being checked.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The missing cases, and the rules that overlap and disagree.
    pub fn case_errors(&self) -> &[Diagnostic] {
        &self.case_errors
    }

    /// Checks signatures and termination. `report` is told of failures, each with the position of its group of functions.
    pub fn check_sizes(&mut self, report: &mut dyn FnMut(&Program, usize, Unproved<'_, '_>)) {
        let mut all_hold = true;
        for (position, group) in self.precedence.groups.iter().enumerate() {
            let mut report = |unproved: Unproved<'_, '_>| report(&self.program, position, unproved);
            all_hold &= sizes::check_group(&self.program, group, self.log, Some(&mut report));
        }
        self.sizes_hold = all_hold;
    }

    /// The proved program, if every check has passed. The errors leave out what [`Self::check_sizes`] has reported.
    pub fn conclude(self, solve: Solve) -> Result<Proved, Vec<Diagnostic>> {
        let Proof { problem, log, mut program, precedence, case_errors: mut errors, sizes_hold, warnings, .. } = self;
        let written = problem.written;
        let summaries = written.function_ids().map(|id| summary::summary(&program, &precedence, id)).collect_vec();
        errors.extend(make_preconditions_checkable(&mut program, log));
        if !sizes_hold || !errors.is_empty() || problem::is_faulty(written) {
            return Err(errors);
        }

        let replaceable = closed_forms::replaceable(&program, &precedence);
        let closed_form = |id: FunctionId| replaceable[id.0].then(|| closed_forms::of(&program, id, solve, log))?;
        let closed_forms = written.function_ids().map(closed_form).collect_vec();

        // From here on the definitions are the user's own, without copies and with or-patterns written out.
        if problem.is_compact || !problem.copied().is_empty() {
            program = problem::annotate(written, program);
        }
        if problem.is_compact {
            errors = confluence::check(&program, &mut Guards::new(&program, log));
        }
        if errors.is_empty() { Ok(Proved { program, summaries, closed_forms, warnings }) } else { Err(errors) }
    }
}

/// Gives the preconditions that outside code must meet a form that can be checked at run time.
fn make_preconditions_checkable(program: &mut Program, log: &Log) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for id in program.function_ids() {
        let function = &program[id];
        let Some(signature) = function.signature.as_ref().filter(|_| function.public) else { continue };
        match sizes::checkable(program, id, signature, log) {
            Ok(plain) => program.functions[id.0].signature = Some(plain),
            Err(error) => errors.push(error),
        }
    }
    errors
}
