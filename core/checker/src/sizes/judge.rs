//! The termination theorem for one group of functions: every rule keeps the signatures, and every call inside the
//! group is on smaller arguments.

use super::checker::{Checker, Demand, Exit, Obligation};
use super::context::Path;
use super::errors::{Cause, SizeError};
use super::order;
use super::precedence::Group;
use super::value::ScopeId;
use sized_rules_program::budget::Budget;
use sized_rules_program::graph::on_cycle;
use sized_rules_program::limits::Limit;
use sized_rules_program::{Decreases, Definition, FunctionId, Program};
use sized_rules_solver::{self as solver, Formula, Verdict};

/// The solver's steps for one obligation.
const OBLIGATION_STEPS: u64 = 20_000_000;

/// The solver's steps for one function, and how many more it gets for each of its obligations.
const FUNCTION_STEPS: (u64, u64) = (40_000_000, 200_000);

/// More errors than this in one function are not worth their time.
const MOST_ERRORS: usize = 5;

/// A function, read against the signatures as they stand.
pub struct Reading<'p> {
    pub checker: Checker<'p>,
    /// Its parameters and signature variables.
    pub scope: ScopeId,
    pub exits: Vec<Exit<'p>>,
    steps: u64,
}

/// An obligation that the solver has been asked about.
#[derive(Clone, Debug)]
pub struct Question {
    /// The function that it comes from.
    pub function: FunctionId,
    /// The question in SMT-LIB 2: unsatisfiable exactly when the obligation is valid.
    pub smtlib: String,
    /// Our solver's answer, unless it ran out of steps.
    pub valid: Option<bool>,
}

impl<'p> Reading<'p> {
    /// Reads a function for its obligations.
    pub fn new(program: &'p Program, function: FunctionId, group: &'p Group) -> Self {
        let mut checker = Checker::new(program, function, group.recursion());
        checker.context.returns = Some(checker.context.flag());
        Self::with(checker)
    }

    /// Reads a function for what holds of it on open terms, which makes for smaller formulas.
    pub fn open(program: &'p Program, function: FunctionId, group: &'p Group) -> Self {
        Self::with(Checker::new(program, function, group.recursion()))
    }

    /// Reads the function that `checker` is set up for.
    pub fn with(mut checker: Checker<'p>) -> Self {
        let (signed, exits) = checker.check_definition();
        let steps = FUNCTION_STEPS.0 + FUNCTION_STEPS.1 * (checker.obligations.len() + checker.calls.len()) as u64;
        Reading { checker, scope: signed.frame.scope, exits, steps }
    }

    /// Decides whether `goal` holds at the end of `path`.
    pub fn decide(&mut self, path: &Path, goal: &Formula, log: &mut Option<&mut Vec<Question>>) -> Verdict {
        if *goal == Formula::TRUE {
            return Verdict::Valid;
        }
        let hypotheses = self.checker.context.hypotheses(path, goal);
        let allowed = Limit::Obligation.allows(self.steps.min(OBLIGATION_STEPS));
        let mut budget = Budget::new(allowed);
        let verdict = solver::prove(&hypotheses, goal, &mut budget);
        self.steps -= allowed - budget.remaining();
        if let Some(log) = log {
            let valid = (!matches!(verdict, Verdict::OutOfBudget)).then_some(matches!(verdict, Verdict::Valid));
            log.push(Question { function: self.checker.function, smtlib: solver::smtlib(&hypotheses, goal), valid });
        }
        verdict
    }

    /// Whether `goal` is proved at the end of `path`.
    pub fn proves(&mut self, path: &Path, goal: &Formula) -> bool {
        matches!(self.decide(path, goal, &mut None), Verdict::Valid)
    }
}

/// What is wanted of a judgement.
pub enum Purpose<'a> {
    /// Only whether it succeeds: it stops at the first error, and does not explain it.
    Verdict,
    /// Errors for the user, and perhaps a log of the solver's questions.
    Report(Option<&'a mut Vec<Question>>),
}

/// Whether a function has any obligation at all.
fn needs_reading(program: &Program, id: FunctionId, group: &Group) -> bool {
    let arrow = |id: FunctionId| program[id].signature.as_ref().map(|signature| &signature.arrow);
    // A measure's equations recur only on fields, and its signature is those equations.
    let is_checked = !matches!(program[id].definition, Definition::Trusted | Definition::Invalid)
        && program.measure_computed_by(id).is_none();
    is_checked
        && (group.recursive
            || arrow(id).is_some_and(|arrow| arrow.constrains_result() || arrow.constrains_arguments())
            || program.callees(id).into_iter().filter_map(arrow).any(|arrow| arrow.constrains_arguments()))
}

/// Checks one group, assuming the signatures of the functions that it calls.
pub fn check_group(program: &Program, group: &Group, purpose: Purpose<'_>) -> Vec<SizeError> {
    let (explain, log) = match purpose {
        Purpose::Verdict => (false, None),
        Purpose::Report(log) => (true, log),
    };
    let checked = group.functions.iter().filter(|&&id| needs_reading(program, id, group));
    let mut readings: Vec<_> = checked.map(|&id| Reading::new(program, id, group)).collect();
    let mut judge = Judge { program, explain, log, errors: Vec::new() };
    for reading in &mut readings {
        judge.signatures(reading);
    }
    if group.recursive && !readings.is_empty() && (explain || judge.errors.is_empty()) {
        judge.termination(group, &mut readings);
    }
    judge.errors
}

struct Judge<'a> {
    program: &'a Program,
    explain: bool,
    log: Option<&'a mut Vec<Question>>,
    errors: Vec<SizeError>,
}

impl<'a> Judge<'a> {
    fn has_enough(&self, function: FunctionId) -> bool {
        let own = self.errors.iter().rev().take_while(|error| error.function == function);
        if self.explain { own.count() >= MOST_ERRORS } else { !self.errors.is_empty() }
    }

    fn signatures(&mut self, reading: &mut Reading<'_>) {
        let function = reading.checker.function;
        for Obligation { demand, span, claim, path, goal, result, env } in
            std::mem::take(&mut reading.checker.obligations)
        {
            if self.has_enough(function) || self.errors.last().is_some_and(|last| last.span == span) {
                continue;
            }
            let verdict = reading.decide(&path, &goal, &mut self.log);
            if !matches!(verdict, Verdict::Valid) {
                let cause = match demand {
                    Demand::Signature => Cause::Signature { claim },
                    Demand::Precondition(callee) => Cause::Precondition { callee, claim },
                };
                let evidence = self.explain.then(|| reading.explain(verdict, &path, &goal, &env, result, &[]));
                self.errors.push(SizeError { function, span, cause, evidence: evidence.flatten() });
            }
        }
    }

    /// The measures of a group, if they can be compared with each other.
    fn measures(&mut self, group: &Group) -> Option<Vec<&'a Decreases>> {
        let program = self.program;
        let shape =
            |id: FunctionId| program[id].decreases.as_ref().map(|measure| (measure.order, measure.components.len()));
        let first = group.functions[0];
        if let Some(&function) = group.functions.iter().find(|&&id| shape(id).is_none() || shape(id) != shape(first)) {
            let span = program[function].decreases.as_ref().map_or(program[function].span, |measure| measure.span);
            self.errors.push(SizeError {
                function,
                span,
                cause: Cause::UnevenMeasures { other: first },
                evidence: None,
            });
            return None;
        }
        group.functions.iter().map(|&id| program[id].decreases.as_ref()).collect()
    }

    /// No call may let the measure grow, and those that do not make it fall may form no cycle.
    fn termination(&mut self, group: &Group, readings: &mut [Reading<'_>]) {
        let Some(measures) = self.measures(group) else { return };
        let measure_of = |id: FunctionId| measures[group.functions.partition_point(|&other| other < id)];
        let errors_before = self.errors.len();
        let mut level = Vec::new();
        for (position, reading) in readings.iter_mut().enumerate() {
            let caller = reading.checker.function;
            let before = reading.checker.components(measure_of(caller), reading.scope);
            for index in 0..reading.checker.calls.len() {
                if self.has_enough(caller) {
                    break;
                }
                let call = &reading.checker.calls[index];
                let (callee, scope, path) = (call.callee, call.scope, call.path.clone());
                let after = reading.checker.components(measure_of(callee), scope);
                let falls = order::falls(&before, &after);
                let verdict = reading.decide(&path, &falls, &mut self.log);
                if matches!(verdict, Verdict::Valid) {
                    continue;
                }
                let failure = Failure { call: index, before: before.clone(), after, goal: falls, verdict };
                if callee == caller {
                    self.fail(reading, failure);
                    continue;
                }
                let goal = order::does_not_grow(&before, &failure.after);
                match reading.decide(&path, &goal, &mut self.log) {
                    Verdict::Valid => level.push(((caller.0, callee.0), position, failure)),
                    verdict => self.fail(reading, Failure { goal, verdict, ..failure }),
                }
            }
        }
        let cyclic = on_cycle(&level.iter().map(|(edge, ..)| *edge).collect::<Vec<_>>());
        if let Some(((_, position, failure), _)) = level.into_iter().zip(cyclic).find(|(_, cyclic)| *cyclic)
            && self.errors.len() == errors_before
        {
            self.fail(&mut readings[position], failure);
        }
    }

    fn fail(&mut self, reading: &mut Reading<'_>, failure: Failure) {
        let call = &reading.checker.calls[failure.call];
        let (function, callee, expr) = (reading.checker.function, call.callee, call.expr);
        let (path, env) = (call.path.clone(), call.env.clone());
        let helpers = super::errors::helpers_of(self.program, function, expr);
        let measures = [failure.before, failure.after];
        let evidence =
            self.explain.then(|| reading.explain(failure.verdict, &path, &failure.goal, &env, None, &measures));
        let cause = Cause::Termination { callee, helpers };
        self.errors.push(SizeError { function, span: expr.span, cause, evidence: evidence.flatten() });
    }
}

/// A recursive call at which the measure is not known to fall.
struct Failure {
    call: usize,
    before: Vec<solver::Linear>,
    after: Vec<solver::Linear>,
    goal: Formula,
    verdict: Verdict,
}
