//! The kernel: the only code that can say "proved". It finds nothing out, and only [checks](check) a [`Certificate`].
//!
//! | module | refuses |
//! | --- | --- |
//! | `origin` | a certificate of another program, a changed `#[sig]`, a new precondition on a public function |
//! | `well_formed` | an annotation that has no meaning, such as a measure that subtracts |
//! | [`sizes`], [`theorem`] | `f(S(x)) => f(S(x))`, whose measure does not fall; a `#[sig]` that is not kept |
//! | `guards` | a false claim about sizes, in the checks of coverage and confluence |
//! | [`closed_forms`] | arithmetic that cannot replace its function |
//!
//! `docs/soundness.md` has the argument for each rule. This crate is internal: depend on `sized-rules`.

#![forbid(unsafe_code)]

mod certificate;
pub mod closed_forms;
mod guards;
mod origin;
pub mod prover;
pub mod sizes;
pub mod theorem;
mod well_formed;

pub use certificate::{Certificate, Detail, Elaborator, Extent, Proof, Question, Step};

use guards::Guards;
use prover::Log;
use sized_rules_cases::{confluence, coverage};
use sized_rules_program::{CallGraph, CollectVec, Definition, Diagnostic, FunctionId, Program, SizeExpr, replaceable};

/// A program that terminates, keeps its signatures, covers its cases and is confluent.
#[derive(Debug)]
pub struct Proved {
    program: Program,
    closed_forms: Vec<Option<SizeExpr>>,
    /// What was proved of each function, as Markdown for its rustdoc. Nothing rests on it.
    pub summaries: Vec<String>,
    /// Rules and arms that can never fire.
    pub warnings: Vec<Diagnostic>,
}

impl Proved {
    /// The user's program, with its inferred annotations.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The arithmetic that native code may compute in place of the function.
    pub fn closed_form(&self, function: FunctionId) -> Option<&SizeExpr> {
        self.closed_forms[function.0].as_ref()
    }

    /// For each function, the closed form that the rewriter may use.
    pub fn closed_forms_on_terms(&self) -> Vec<Option<SizeExpr>> {
        closed_forms::on_terms(&self.program, self.closed_forms.clone())
    }
}

/// Why a certificate proves nothing.
#[derive(Debug, Default)]
pub struct Rejection {
    /// The conditions that failed, each with its function if it is about one.
    pub faults: Vec<(Condition, Option<FunctionId>)>,
    /// The missing cases, and the rules that overlap and disagree. If there are any, the theorem has not been checked.
    pub case_errors: Vec<Diagnostic>,
    /// The functions of whose guards something was not shown. More signatures may help them.
    pub undecided: Vec<FunctionId>,
    /// Rules and arms that can never fire.
    pub warnings: Vec<Diagnostic>,
}

/// What a certificate must meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    /// The front end has refused no function.
    Valid,
    /// It is of the user's types and definitions, and each copy is of its original.
    SameProgram,
    /// It keeps what the user wrote, and adds no precondition where a call goes unchecked.
    SameAnnotations,
    /// Its signatures and measures have a meaning.
    WellFormed,
    /// The conditions of the [`theorem`].
    Theorem,
    /// A closed form may replace its function.
    ClosedForm,
}

/// What the kernel makes of a certificate.
pub type Verdict = Result<Proved, Rejection>;

/// Makes the derivations for the small questions that the kernel raises itself, as about two guards.
pub type Elaborate<'a> = &'a dyn Fn(&Program) -> Box<dyn Elaborator + '_>;

/// Checks that `certificate` proves the `written` program. `log` gets each question to the solver.
pub fn check(written: &Program, certificate: &Certificate, elaborate: Elaborate, log: &Log) -> Verdict {
    let (Certificate { program, proofs, .. }, mut found) = (certificate, Rejection::default());
    if let Err(fault) = origin::check(written, certificate).and_then(|()| well_formed::check(program)) {
        return Err(Rejection { faults: vec![fault], ..found });
    }

    let mut guards = Guards { program, elaborate, log, undecided: Vec::new() };
    coverage::Report { errors: found.case_errors, warnings: found.warnings } = coverage::check(program, &mut guards);
    found.case_errors.extend(confluence::check(program, &mut guards));
    found.undecided = guards.undecided;
    if !found.case_errors.is_empty() {
        return Err(found);
    }

    let call_graph = CallGraph::new(program);
    let mut fail = |condition, id| found.faults.push((condition, Some(id)));
    for group in &call_graph.groups {
        theorem::check(program, group, proofs, log).unwrap_or_else(|id| fail(Condition::Theorem, id));
    }
    // Code is generated from the user's own definitions: without copies, and with or-patterns written out.
    let mut proved = Program { measures: program.measures.clone(), ..written.clone() };
    let replaceable = replaceable(program, &call_graph);
    for id in written.function_ids() {
        let (Proof { closed_form, .. }, function) = (&proofs[id.0], &mut proved.functions[id.0]);
        (function.signature, function.decreases) = (program[id].signature.clone(), program[id].decreases.clone());
        let derivation = || sizes::Derivation::new(program, id, elaborate(program), log);
        if matches!(function.definition, Definition::Invalid) {
            fail(Condition::Valid, id);
        }
        if closed_form.as_ref().is_some_and(|form| !replaceable[id.0] || !closed_forms::follows(derivation(), form)) {
            fail(Condition::ClosedForm, id);
        }
    }
    if found.faults.is_empty() && certificate.is_compact {
        // The rewriter never tries a second alternative of `p | q`, so confluence does not carry over from that form.
        let mut guards = Guards { program: &proved, elaborate, log, undecided: Vec::new() };
        found.case_errors = confluence::check(&proved, &mut guards);
    }
    if !found.faults.is_empty() || !found.case_errors.is_empty() {
        return Err(found);
    }
    let closed_forms = written.function_ids().map(|id| proofs[id.0].closed_form.clone()).collect_vec();
    Ok(Proved { program: proved, closed_forms, summaries: Vec::new(), warnings: found.warnings })
}
