//! The state of one reading of a function, and the questions that the reading leaves for the solver.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::approximation::Goal;
use super::arrows::Site;
use super::context::{Choice, Context, Path};
use super::layout::Layouts;
use super::test::Test;
use super::value::{Env, Identity, Node, Scope, ScopeId, Shape, Value};
use sized_rules_program::limits::Limit;
use sized_rules_program::{ConstructorId, Expr, FunctionId, Literal, Primitive, Program, Span, Type};
use sized_rules_solver::{Formula, Linear};

/// How many closure bodies and sets of elements one function may have read again. Past that, nothing is known of them.
const REREADINGS: u32 = 20_000;

/// A test with more parts than this gets a name, and reveals only its answer.
const LARGEST_TEST: usize = 100;

/// Something that must follow from the context.
pub struct Obligation<'p> {
    /// What asks for it.
    pub demand: Demand,
    /// The code that must meet it.
    pub span: Span,
    /// Where the claim was written.
    pub claim: Span,
    pub path: Path,
    pub goal: Formula,
    /// The value returned, if that is what it is about.
    pub result: Option<Value<'p>>,
    pub env: Env<'p>,
}

/// The origin of an [`Obligation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    /// The function's own signature.
    Signature,
    /// The signature of a function that it calls.
    Precondition(FunctionId),
}

/// A call of a function in the same recursive group. The paper gives it the restricted type τ<; here its measure is
/// compared with the caller's afterwards, which comes to the same constraint.
pub struct RecursiveCall<'p> {
    pub callee: FunctionId,
    pub expr: &'p Expr,
    pub path: Path,
    /// The callee's parameters and signature variables.
    pub scope: ScopeId,
    pub result: Value<'p>,
    pub env: Env<'p>,
}

/// One way in which a function or a closure returns.
pub struct Exit<'p> {
    pub path: Path,
    /// When native code leaves by it, if the path holds.
    pub returns: Formula,
    pub value: Value<'p>,
    pub span: Span,
    pub env: Env<'p>,
}

/// The head of a term, for telling when two terms are the same.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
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
    /// A closure, by its body in prefix order.
    Closure(Spelling),
    /// In a closure's body: one of its parameters, or one of the values that it captures.
    Variable(Option<usize>),
}

/// A term in prefix order.
pub type Spelling = Vec<(Head, Type)>;

/// Generates the constraints of one function.
pub struct Checker<'p> {
    pub program: &'p Program,
    pub function: FunctionId,
    /// The functions that share its precedence, sorted. Empty if it is not recursive.
    pub group: &'p [FunctionId],
    pub context: Context,
    pub layouts: Layouts<'p>,
    pub scopes: Vec<Scope<'p>>,
    pub obligations: Vec<Obligation<'p>>,
    pub calls: Vec<RecursiveCall<'p>>,
    /// Set while code that has been checked is read again for its result.
    pub rereading: bool,
    /// A `match` of interest, and each way to get past all its arms: the path there, and the scrutinee.
    pub watched: Option<(&'p Expr, Vec<(Path, Value<'p>)>)>,
    /// The numbers that stand for string literals.
    pub strings: BTreeMap<String, i128>,
    /// Functions are pure and terms confluent, so a term that is written twice has its sizes once.
    terms: BTreeMap<(Vec<Identity>, Head, Type), Value<'p>>,
    identities: u32,
    fuel: u32,
}

impl<'p> Checker<'p> {
    pub fn new(program: &'p Program, function: FunctionId, group: &'p [FunctionId]) -> Self {
        Checker {
            program,
            function,
            group,
            context: Context::default(),
            layouts: Layouts::new(program),
            scopes: Vec::new(),
            obligations: Vec::new(),
            calls: Vec::new(),
            rereading: false,
            watched: None,
            strings: BTreeMap::new(),
            terms: BTreeMap::new(),
            identities: 0,
            fuel: REREADINGS,
        }
    }

    /// A value of which nothing is known.
    pub fn unknown(&mut self, ty: &Type) -> Value<'p> {
        self.identities += 1;
        Rc::new(Node { identity: Identity(self.identities), ty: ty.clone(), shape: OnceCell::new() })
    }

    /// A new value with these sizes.
    pub fn value(&mut self, ty: &Type, shape: Shape<'p>) -> Value<'p> {
        let value = self.unknown(ty);
        value.shape.get_or_init(|| shape);
        value
    }

    /// A new integer.
    pub fn number(&mut self, ty: &Type, size: Linear) -> Value<'p> {
        self.value(ty, Shape::Number(size))
    }

    /// A new `bool`. A large test gets a name, so that tests built on each other stay small.
    pub fn boolean(&mut self, test: Test) -> Value<'p> {
        if Limit::TestSize.is_reached(test.is_larger_than(LARGEST_TEST)) {
            let bit = self.context.conditional(&test.holds, Linear::constant(1), Linear::constant(0));
            return self.value(&Type::Bool, Shape::from_bit(bit));
        }
        self.value(&Type::Bool, Shape::Bool(test, Rc::default()))
    }

    /// The value of the term `head(arguments)`: that of its first occurrence, which `first` gives.
    pub fn shared(
        &mut self,
        head: Head,
        arguments: &[Value<'p>],
        ty: &Type,
        first: impl FnOnce(&mut Self) -> Value<'p>,
    ) -> Value<'p> {
        let key = (arguments.iter().map(|argument| argument.identity).collect(), head, ty.clone());
        if let Some(value) = self.terms.get(&key) {
            return value.clone();
        }
        let value = self.unrecorded(first);
        self.terms.insert(key, value.clone());
        value
    }

    /// Runs `work` on code that native code may never run, as it may a closure or a rule that overlaps another. That
    /// it returns is then a question of its own.
    pub fn optionally<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let inner = self.context.returns.is_some().then(|| self.context.flag());
        let outer = std::mem::replace(&mut self.context.returns, inner);
        let result = work(self);
        self.context.returns = outer;
        result
    }

    /// Gives the terms read so far new sizes when they are next met, with the facts of that place.
    pub fn forget_terms(&mut self) {
        self.terms.clear();
    }

    /// The way out at the current point.
    pub fn exit(&self, value: Value<'p>, span: Span, env: &Env<'p>) -> Exit<'p> {
        let returns = self.context.returns.clone().unwrap_or(Formula::FALSE);
        Exit { path: self.context.path.clone(), returns, value, span, env: env.clone() }
    }

    /// Runs `open`, and tells which variables it made.
    pub fn recorded<T>(&mut self, open: impl FnOnce(&mut Self) -> T) -> (T, Choice) {
        let outer = self.context.choice.replace(Choice::default());
        let result = open(self);
        (result, std::mem::replace(&mut self.context.choice, outer).unwrap_or_default())
    }

    /// Runs `work`, whose variables belong to values that exist already and so are not ours to choose.
    pub fn unrecorded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.context.choice.take();
        let result = work(self);
        self.context.choice = outer;
        result
    }

    /// Runs `work` at the end of `path`.
    pub fn at<T>(&mut self, path: Path, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context.path, path);
        let result = work(self);
        self.context.path = outer;
        result
    }

    /// Runs `work` in a branch that knows `fact`.
    pub fn assuming<T>(&mut self, fact: Formula, work: impl FnOnce(&mut Self) -> T) -> T {
        self.at(self.context.path.and(fact), work)
    }

    /// Takes one unit of fuel, if any is left.
    pub fn may_reread(&mut self) -> bool {
        self.fuel = self.fuel.saturating_sub(1);
        !Limit::Rereading.is_reached(self.fuel == 0)
    }

    /// Stores a scope.
    pub fn scope(&mut self, scope: Scope<'p>) -> ScopeId {
        self.scopes.push(scope);
        ScopeId(self.scopes.len() - 1)
    }

    /// Demands `goal` at the current point.
    pub fn demand(&mut self, site: Site<'_, 'p>, goal: Goal, claim: Span, result: Option<&Value<'p>>) {
        let (Site { demand, span, env }, goal) = (site, goal.conclusion());
        if !self.rereading && goal != Formula::TRUE {
            let (path, env) = (self.context.path.clone(), env.clone());
            self.obligations.push(Obligation { demand, span, claim, path, goal, result: result.cloned(), env });
        }
    }
}

impl Shape<'_> {
    /// The `bool` that a 0 or a 1 stands for.
    pub fn from_bit(bit: Linear) -> Self {
        Shape::Bool(Test::exact(Formula::gt(&bit, &Linear::constant(0))), Rc::new(OnceCell::from(bit)))
    }
}
