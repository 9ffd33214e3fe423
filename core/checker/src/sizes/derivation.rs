//! The typing derivation of one function. It is all that code outside this crate can see of a [`Checker`].
//!
//! Inference and the wording of errors ask it for sizes and for what is known of them. Asking takes `&mut` only because
//! a size gets its variable when it is first asked for. No verdict rests on a derivation that they have made:
//! [`check_group`](super::check_group) makes its own.

use super::checker::{Checker, Findings, Obligation, Task};
use super::context::{Context, Path, Terms};
use super::order;
use super::precedence::Group;
use super::subtyping::Binding;
use super::value::{Scope, ScopeId, Value};
use crate::prover::{Log, Topic};
use sized_rules_program::{CollectVec, Decreases, FunctionId, MeasureId, Program, SizeExpr, SizeIndex};
use sized_rules_solver::{Formula, Linear, Verdict};

/// The solver's steps for all the obligations of one function: so many, and so many more for each.
const STEPS_PER_FUNCTION: u64 = 40_000_000;
const STEPS_PER_OBLIGATION: u64 = 200_000;

/// A function, typed against the signatures as they stand.
pub struct Derivation<'p> {
    checker: Checker<'p>,
    scope: ScopeId,
    steps: u64,
}

impl<'p> Derivation<'p> {
    /// Types a function of `group`. A proof needs [`Terms::Both`]; [`Terms::Open`] makes for smaller formulas.
    pub fn new(program: &'p Program, id: FunctionId, group: &'p Group, terms: Terms) -> (Self, Findings<'p>) {
        Self::of(Checker::new(program, id, Task::Termination(group.recursion()), terms, &Log::OFF))
    }

    pub(super) fn of(mut checker: Checker<'p>) -> (Self, Findings<'p>) {
        let (scope, findings) = checker.check();
        let count = findings.obligations.len() + findings.calls.len();
        (Derivation { checker, scope, steps: STEPS_PER_FUNCTION + STEPS_PER_OBLIGATION * count as u64 }, findings)
    }

    /// Types a native call of a function by its signature alone, and gives the result.
    pub fn of_signature(program: &'p Program, id: FunctionId, log: &Log) -> (Self, Value<'p>) {
        let mut checker = Checker::new(program, id, Task::Sizes, Terms::Closed, log);
        let (fn_type, _) = checker.enter_function();
        let result = checker.open_result(&fn_type);
        (Derivation { checker, scope: fn_type.frame.scope, steps: STEPS_PER_FUNCTION }, result)
    }

    /// Whether the signature of a function implies this bracket on what a native call returns.
    pub(crate) fn signature_implies(program: &'p Program, id: FunctionId, bracket: &SizeIndex, log: &Log) -> bool {
        let (mut call, result) = Self::of_signature(program, id, log);
        let goal = call.checker.bracket(bracket, &result, call.scope);
        call.decide(&call.context().path().clone(), &goal) == Verdict::Valid
    }

    /// The program.
    pub fn program(&self) -> &'p Program {
        self.checker.program
    }

    /// The function.
    pub fn function(&self) -> FunctionId {
        self.checker.function
    }

    /// The scope of its parameters and signature variables.
    pub fn scope(&self) -> ScopeId {
        self.scope
    }

    /// The values in that scope.
    pub fn subjects(&self) -> &Scope<'p> {
        &self.checker.scopes[self.scope.0]
    }

    /// What is known of the size variables.
    pub fn context(&self) -> &Context {
        &self.checker.context
    }

    /// The size of a value.
    pub fn size(&mut self, value: &Value<'p>) -> Linear {
        self.checker.size(value)
    }

    /// A measure of a value.
    pub fn measure(&mut self, value: &Value<'p>, measure: MeasureId) -> Linear {
        self.checker.measure(value, measure)
    }

    /// The value of a size expression.
    pub fn size_expr(&mut self, expr: &SizeExpr, scope: ScopeId) -> Linear {
        self.checker.size_expr(expr, scope)
    }

    /// The components of a `#[decreases]`, in the order in which they are compared.
    pub fn components(&mut self, decreases: &Decreases, scope: ScopeId) -> Vec<Linear> {
        let sizes = decreases.components.iter().map(|component| self.size_expr(component, scope)).collect_vec();
        order::arranged(&mut self.checker.context, decreases.order, sizes)
    }

    /// Lets the variables in the result type of `callee`, such as `r` in `-> Nat[r]`, stand for the parts of `result`.
    pub fn bind_result(&mut self, callee: FunctionId, result: &Value<'p>, scope: ScopeId) {
        if let Some(arrow) = self.checker.program[callee].arrow() {
            self.checker.bind(&arrow.result, result, scope, Binding::Checked);
        }
    }

    /// Whether the solver proves an obligation.
    pub fn proves(&mut self, obligation: &Obligation<'p>) -> bool {
        matches!(self.decide(&obligation.path, &obligation.goal), Verdict::Valid)
    }

    /// Decides whether `goal` holds at the end of `path`.
    pub(super) fn decide(&mut self, path: &Path, goal: &Formula) -> Verdict {
        if *goal == Formula::TRUE {
            return Verdict::Valid;
        }
        let context = &self.checker.context;
        context.prover.decide(Topic::Obligation, &context.hypotheses(path, goal), goal, &mut self.steps)
    }
}
