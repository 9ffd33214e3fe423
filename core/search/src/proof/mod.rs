//! The pipeline from a typed program to a proved one.

mod advice;
mod compact;
mod counterexample;
mod failure;
mod instances;
mod size_errors;
mod summary;

use crate::infer::{self, Demands, Inference};
use instances::Instances;
use size_errors::SizeError;
use sized_rules_checker::prover::Log;
use sized_rules_checker::sizes::{self, Guards, Precedence, Uncheckable};
use sized_rules_checker::{confluence, coverage};
use sized_rules_program::collections::Set;
use sized_rules_program::diagnostic::Diagnostic;
use sized_rules_program::{Definition, ExprKind, FunctionId, Program, SizeExpr};

/// A program that terminates, keeps its signatures, covers its cases and is confluent. Only [`prove`] makes one.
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

    /// The function's result as arithmetic, when its signature fixes it and it cannot panic but by overflowing.
    /// The expression is over the [positions](sized_rules_program::Subject::Position) of nat-shaped, integer and `bool`
    /// parameters, with no measure or quantifier. The result is of such a type too; a `bool` counts as 0 or 1.
    pub fn closed_form(&self, function: FunctionId) -> Option<&SizeExpr> {
        self.closed_forms[function.0].as_ref()
    }

    /// For each function, the closed form that the rewriter may use. One that does arithmetic has none: it may overflow on
    /// the way to a result that fits, and the rules are stuck there.
    pub fn closed_forms_on_terms(&self) -> Vec<Option<SizeExpr>> {
        let mut forms = self.closed_forms.clone();
        if forms.iter().all(Option::is_none) {
            return forms;
        }
        let (mut callers, mut unusable) = (vec![Vec::new(); forms.len()], Vec::new());
        for id in self.program.function_ids() {
            self.program[id].walk(&mut |expr| match expr.kind {
                ExprKind::Call(callee, ..) => callers[callee.0].push(id),
                ExprKind::Primitive(primitive, _) if primitive.row().may_overflow() => unusable.push(id),
                _ => {}
            });
        }
        while let Some(id) = unusable.pop() {
            forms[id.0] = None;
            unusable.append(&mut callers[id.0]);
        }
        forms
    }

    /// Rules and arms that can never fire.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

/// Proves a program, or gives every independent reason why not.
pub fn prove(written: &Program) -> Result<Proved, Vec<Diagnostic>> {
    prove_logging(written, &Log::OFF)
}

/// Like [`prove`], and notes in `log` each question that the checks ask the solver.
pub fn prove_logging(written: &Program, log: &Log) -> Result<Proved, Vec<Diagnostic>> {
    compact::prove(written, log).map_or_else(|| prove_as_given(written, log, OnFailure::Explain), Ok)
}

#[derive(PartialEq)]
enum OnFailure {
    Explain,
    /// Give no reasons, which can take long to find.
    Stop,
}

fn prove_as_given(written: &Program, log: &Log, on_failure: OnFailure) -> Result<Proved, Vec<Diagnostic>> {
    let mut attempt = Attempt::new(written, &Demands::new(), log);
    let instances = Instances::new(written, &attempt.failing());
    if let Some(instances) = &instances {
        attempt = attempt.or(Attempt::new(&instances.program, &Demands::new(), log));
    }
    if !attempt.failing().is_empty() {
        // A copy's calls go back to its original, whose signature must therefore hold of any arguments.
        let has_copies = attempt.source.functions.len() > written.functions.len();
        let copied = instances.as_ref().filter(|_| has_copies).map(Instances::copied).unwrap_or_default();
        let demands = infer::demands(attempt.source, &attempt.precedence, &attempt.failing(), &copied);
        if !demands.is_empty() {
            let other = Attempt::new(attempt.source, &demands, log);
            attempt = attempt.or(other);
        }
    }
    if on_failure == OnFailure::Stop && !attempt.failing().is_empty() {
        return Err(Vec::new());
    }
    let Attempt { source, precedence, mut program, skippable, cases, size_errors } = attempt;

    let mut failures = failure::Failures::new(source, &program, &precedence);
    size_errors.into_iter().enumerate().for_each(|(position, errors)| failures.add(position, errors));
    let mut errors = [failures.diagnostics, cases.errors].concat();
    // The copies of an arm whose alternatives were written out may all have the same fault.
    let mut seen = Set::new();
    errors.retain(|error| seen.insert((error.span, error.message.clone())));

    let summaries = written.function_ids().map(|id| summary::summary(&program, &precedence, id)).collect();
    errors.extend(make_preconditions_checkable(&mut program, log));
    if !errors.is_empty() || program.functions.iter().any(|function| matches!(function.definition, Definition::Invalid))
    {
        return Err(errors);
    }
    let closed_form = |id: FunctionId| skippable[id.0].then(|| infer::closed_form(&program, id)).flatten();
    let closed_forms = written.function_ids().map(closed_form).collect();
    if program.functions.len() > written.functions.len() {
        instances::remove(&mut program, written);
    }
    Ok(Proved { program, summaries, closed_forms, warnings: cases.warnings })
}

/// A program with its annotations inferred, and all that the checks have against it.
struct Attempt<'a> {
    source: &'a Program,
    precedence: Precedence,
    program: Program,
    /// For each function, whether arithmetic may replace its definition.
    skippable: Vec<bool>,
    cases: coverage::Report,
    /// For each group.
    size_errors: Vec<Vec<SizeError>>,
}

impl<'a> Attempt<'a> {
    fn new(source: &'a Program, demands: &Demands, log: &Log) -> Self {
        let precedence = Precedence::new(source);
        let mut inference = Inference::run(source, &precedence, demands);
        let (program, cases) = check_cases(&mut inference, log);
        let skippable = inference.skippable;
        let size_errors = precedence.groups.iter().map(|group| size_errors::of(&program, group, log)).collect();
        Attempt { source, precedence, program, skippable, cases, size_errors }
    }

    fn failing(&self) -> Set<FunctionId> {
        self.size_errors.iter().flatten().map(|error| error.function).collect()
    }

    /// The `other` attempt if it proves more, and otherwise this one.
    fn or(self, mut other: Self) -> Self {
        let (before, after) = (self.failing(), other.failing());
        if after.len() == before.len()
            || !after.iter().all(|id| before.contains(id))
            || other.cases.errors != self.cases.errors
        {
            return self;
        }
        // A rule may be dead only in a copy, or only under a precondition that the user did not write.
        other.cases.warnings = self.cases.warnings;
        other
    }
}

/// Checks coverage and confluence, with more signatures if guards turn out to need them. Returns the program whose
/// signatures were assumed, which have yet to be checked.
fn check_cases(inference: &mut Inference<'_>, log: &Log) -> (Program, coverage::Report) {
    loop {
        let program = inference.program();
        let mut guards = Guards::new(&program, log);
        let mut report = coverage::check(&program, &mut guards);
        report.errors.extend(confluence::check(&program, &mut guards));
        if report.errors.is_empty() || !inference.summarize(&guards.unproved) {
            return (program, report);
        }
    }
}

/// Gives the preconditions that outside code must meet a form that can be checked at run time.
fn make_preconditions_checkable(program: &mut Program, log: &Log) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for id in program.function_ids() {
        let function = &program[id];
        let Some(signature) = function.signature.as_ref().filter(|_| function.public) else { continue };
        let (span, note) = match sizes::checkable(program, id, signature, log) {
            Ok(plain) => {
                program.functions[id.0].signature = Some(plain);
                continue;
            }
            Err(Uncheckable::TooHard) => (
                signature.span,
                "the solver reached its limit on its `exists`, its `forall` and its sizes inside type arguments"
                    .to_owned(),
            ),
            Err(Uncheckable::MeasureOfElements(var)) => {
                let name = &signature.variables[var.0];
                (
                    signature.span,
                    format!("a measure is of one value, but `{name}` stands for every element of a container"),
                )
            }
            Err(Uncheckable::BoundOnElements(span, var)) => {
                let name = &signature.variables[var.0];
                (span, format!("this bounds every element by `{name}`, which may stand for no value at all"))
            }
        };
        let message = format!("the precondition of `{}` cannot be checked at run time", function.name);
        errors.push(Diagnostic::new(span, message).note(note).help("simplify it, or make the function private"));
    }
    errors
}
