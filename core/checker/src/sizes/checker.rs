//! The state of the walk over one function, and what the walk finds for the solver to prove.

use std::cell::OnceCell;
use std::rc::Rc;

use super::approximation::Goal;
use super::arrows::Site;
use super::context::{Context, Path, Terms};
use super::layout::Layouts;
use super::truth::Truth;
use super::value::{Env, Identity, Scope, ScopeId, Sizes, Typed, Value};
use crate::prover::{Log, Prover};
use sized_rules_program::limits::Limit;
use sized_rules_program::{CollectVec, ConstructorId, Expr, FunctionId, Literal, Map, Primitive, Program, Span, Type};
use sized_rules_solver::{Formula, Linear};

/// How many closure bodies and sets of elements one function may unfold. Past that, nothing is known of them.
const MOST_UNFOLDINGS: u32 = 20_000;

/// A truth value whose formulas have more parts than this gets a variable, and reveals only its answer.
const LARGEST_TEST: usize = 100;

/// What the walk over a function finds.
#[derive(Default)]
pub struct Findings<'p> {
    /// What the signatures ask: the function's own, and those of its callees.
    pub obligations: Vec<Obligation<'p>>,
    /// The calls that need a smaller measure.
    pub calls: Vec<RecursiveCall<'p>>,
    /// The ways in which the function returns.
    pub exits: Vec<Exit<'p>>,
    /// For [`Task::Coverage`], each way to get past all the arms: the path there, and the scrutinee.
    pub(super) misses: Vec<(Path, Value<'p>)>,
}

/// Something that must follow from the context.
pub struct Obligation<'p> {
    /// What asks for it.
    pub kind: ObligationKind,
    /// The code that must meet it.
    pub span: Span,
    /// Where the claim was written.
    pub claim: Span,
    /// What is known there.
    pub path: Path,
    /// What must follow.
    pub goal: Formula,
    /// The value returned, if that is what it is about.
    pub result: Option<Value<'p>>,
    /// The variables in scope there.
    pub env: Env<'p>,
}

/// The origin of an [`Obligation`].
#[derive(Clone, Copy)]
pub enum ObligationKind {
    /// The function's own signature.
    Signature,
    /// The signature of a function that it calls.
    Precondition(FunctionId),
}

/// A call of a function in the same recursive group. The paper gives it the restricted type τ<; here its measure is
/// compared with the caller's afterwards, which comes to the same constraint.
pub struct RecursiveCall<'p> {
    /// The function called.
    pub callee: FunctionId,
    /// The call.
    pub expr: &'p Expr,
    /// What is known there.
    pub path: Path,
    /// The callee's parameters and signature variables.
    pub scope: ScopeId,
    /// What the call returns.
    pub result: Value<'p>,
    /// The variables in scope there.
    pub env: Env<'p>,
}

/// One way in which a function or a closure returns.
pub struct Exit<'p> {
    /// What is known there.
    pub path: Path,
    /// What is returned.
    pub value: Value<'p>,
    /// When native code leaves by it, if the path holds.
    pub(super) returns: Formula,
    pub(super) span: Span,
    pub(super) env: Env<'p>,
}

impl<'p> Exit<'p> {
    /// The way out at the current point.
    pub(super) fn new(context: &Context, value: Value<'p>, span: Span, env: &Env<'p>) -> Self {
        Exit { path: context.path().clone(), returns: context.returns().clone(), value, span, env: env.clone() }
    }
}

/// The head of a term, for telling when two terms are the same.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Head {
    Literal(Literal),
    Construct(ConstructorId),
    Tuple,
    Field(usize),
    Primitive(Primitive),
    Call(FunctionId, Vec<Type>),
    Apply,
    /// Whether two values are equal.
    Equal,
    /// How two values compare.
    Ordering,
    /// Whether they compare at all.
    Comparable,
    /// A closure, by its body.
    Closure(PrefixForm),
    /// In a closure's body: one of its parameters, or one of the values that it captures.
    Variable(Option<usize>),
}

/// The heads of a term in prefix order: `f(x, 1)` is `f`, `x`, `1`.
pub type PrefixForm = Vec<(Head, Type)>;

/// What a [`Checker`] is made for.
#[derive(Clone, Copy)]
pub enum Task<'p> {
    /// To find the obligations, and the calls of these functions, which are sorted.
    Termination(&'p [FunctionId]),
    /// To find the ways past all the arms of this `match`.
    Coverage(&'p Expr),
    /// Only to work out sizes, as of a guard or a precondition.
    Sizes,
}

/// Generates the constraints of one function. Its methods are the typing rules, a file for each group of them.
pub(super) struct Checker<'p> {
    pub program: &'p Program,
    pub function: FunctionId,
    pub context: Context,
    pub layouts: Layouts<'p>,
    pub scopes: Vec<Scope<'p>>,
    /// The numbers that stand for string literals.
    pub strings: Map<String, i128>,
    pub task: Task<'p>,
    /// `None` where code is walked only for its sizes. Only `check` and `unchecked` set it.
    findings: Option<Findings<'p>>,
    /// Functions are pure and terms confluent, so a term that is written twice has its sizes once.
    terms: Map<(Vec<Identity>, Head, Type), Value<'p>>,
    identities: u32,
    unfoldings_left: u32,
}

impl<'p> Checker<'p> {
    pub fn new(program: &'p Program, function: FunctionId, task: Task<'p>, terms: Terms, log: &Log) -> Self {
        Checker {
            program,
            function,
            context: Context::new(terms, Prover::new(log, &program[function].name)),
            layouts: Layouts::new(program),
            scopes: vec![Scope::default()],
            strings: Map::new(),
            task,
            findings: None,
            terms: Map::new(),
            identities: 0,
            unfoldings_left: MOST_UNFOLDINGS,
        }
    }

    /// A value of which nothing is known.
    pub fn unknown(&mut self, ty: &Type) -> Value<'p> {
        self.identities += 1;
        Rc::new(Typed { identity: Identity(self.identities), ty: ty.clone(), sizes: OnceCell::new() })
    }

    /// A new value with these sizes.
    pub fn value(&mut self, ty: &Type, sizes: Sizes<'p>) -> Value<'p> {
        let value = self.unknown(ty);
        value.sizes.get_or_init(|| sizes);
        value
    }

    /// A new integer.
    pub fn number(&mut self, ty: &Type, size: Linear) -> Value<'p> {
        self.value(ty, Sizes::Number(size))
    }

    /// A new `bool`. A large test gets a variable, so that tests built on each other stay small.
    pub fn boolean(&mut self, test: Truth) -> Value<'p> {
        if Limit::TestSize.is_reached(test.is_larger_than(LARGEST_TEST)) {
            let bit = self.context.conditional(&test.holds, Linear::constant(1), Linear::ZERO);
            return self.value(&Type::Bool, Sizes::from_bit(bit));
        }
        self.value(&Type::Bool, Sizes::Bool(test, Rc::default()))
    }

    /// The value of the term `head(arguments)`: that of its first occurrence, which `first` gives.
    pub fn shared(
        &mut self,
        head: Head,
        arguments: &[Value<'p>],
        ty: &Type,
        first: impl FnOnce(&mut Self) -> Value<'p>,
    ) -> Value<'p> {
        let key = (arguments.iter().map(|argument| argument.identity).collect_vec(), head, ty.clone());
        if let Some(value) = self.terms.get(&key) {
            return value.clone();
        }
        let value = self.outside_existential(first);
        self.terms.insert(key, value.clone());
        value
    }

    /// Gives the terms seen so far new sizes when they are next met, with the facts of that place.
    pub fn forget_terms(&mut self) {
        self.terms = Map::new();
    }

    /// Takes one unfolding from the function's allowance, if any is left.
    pub fn may_unfold(&mut self) -> bool {
        self.unfoldings_left = self.unfoldings_left.saturating_sub(1);
        !Limit::Unfolding.is_reached(self.unfoldings_left == 0)
    }

    /// A new scope, which starts with all that `outer` has.
    pub fn inner_scope(&mut self, outer: ScopeId) -> ScopeId {
        self.scopes.push(self.scopes[outer.0].clone());
        ScopeId(self.scopes.len() - 1)
    }

    /// Checks the whole function. Gives the scope of its parameters and signature variables, and all that was found.
    pub fn check(&mut self) -> (ScopeId, Findings<'p>) {
        self.findings = Some(Findings::default());
        let (scope, exits) = self.check_definition();
        (scope, Findings { exits, ..self.findings.take().expect("`unchecked` puts the findings back") })
    }

    /// Runs `work` on a closure's body for its result alone. The body is checked once, where the closure is written or
    /// passed: in `let f = |x| g(x); f(1) + f(2)` the call of `g` is found once, for any `x`, and not twice more.
    pub fn unchecked<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let findings = self.findings.take();
        let result = self.speculatively(work);
        self.findings = findings;
        result
    }

    /// Whether the code at the current point is being checked, and not just walked for its sizes.
    pub fn is_checking(&self) -> bool {
        self.findings.is_some()
    }

    /// Requires `goal` at the current point.
    pub fn require(&mut self, site: Site<'_, 'p>, goal: Goal, claim: Span, result: Option<&Value<'p>>) {
        let (Site { kind, span, env }, goal) = (site, goal.conclusion());
        if let Some(findings) = self.findings.as_mut().filter(|_| goal != Formula::TRUE) {
            let (path, env) = (self.context.path().clone(), env.clone());
            findings.obligations.push(Obligation { kind, span, claim, path, goal, result: result.cloned(), env });
        }
    }

    /// Notes a call at the current point, if it is recursive.
    pub fn note_call(&mut self, callee: FunctionId, expr: &'p Expr, scope: ScopeId, result: &Value<'p>, env: &Env<'p>) {
        if let (Task::Termination(group), Some(findings)) = (self.task, &mut self.findings)
            && group.binary_search(&callee).is_ok()
        {
            let (path, env) = (self.context.path().clone(), env.clone());
            findings.calls.push(RecursiveCall { callee, expr, path, scope, result: result.clone(), env });
        }
    }

    /// Notes that no arm of the `match` of [`Task::Coverage`] is taken where `all_fail` holds.
    pub fn note_miss(&mut self, all_fail: Formula, scrutinee: Value<'p>) {
        if let Some(findings) = &mut self.findings {
            // That the function goes on to return would prove any `match` covered, so only the code before it counts.
            let gets_here = self.context.gets_here();
            findings.misses.push((self.context.path().and(all_fail).and(gets_here), scrutinee));
        }
    }
}
