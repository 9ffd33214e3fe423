//! The state of the walk over one function: what it takes from the certificate, and how it asks the solver.

use std::rc::Rc;

use super::{Callable, Context, Env, Findings, Frame, Layouts, Obligation, Path, Site, Sizes, Truth, Typed, Value};
use crate::prover::{Log, Prover, Topic};
use crate::{Detail, Elaborator, Question, Step};
use sized_rules_program::{CollectVec, ConstructorId, Expr, FunctionId, Literal, Map, Primitive, Program, Span, Type};
use sized_rules_solver::{Formula, Linear, Var, Verdict};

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
    /// Whether two values are equal, how they compare, and whether they compare at all.
    Equal,
    Ordering,
    Comparable,
    /// A closure, by the heads of its body in prefix order: `f(x, 1)` is `f`, `x`, `1`.
    Closure(Vec<(Head, Type)>),
    /// In such a body: one of its parameters, or else the next value that it captures.
    Variable(Option<usize>),
}

/// The typing derivation of one function. Its methods are the rules, a file for each group of them.
pub struct Derivation<'p> {
    /// The program.
    pub program: &'p Program,
    /// The function.
    pub function: FunctionId,
    /// What is known of the size variables.
    pub context: Context,
    pub(super) layouts: Layouts<'p>,
    /// What the walk has found so far.
    pub found: Findings<'p>,
    /// The functions whose calls need a smaller measure, sorted.
    pub(super) recursion: &'p [FunctionId],
    /// The `match` whose misses are wanted, or null.
    pub(crate) covering: *const Expr,
    pub(super) callables: Vec<Callable<'p>>,
    /// The numbers that stand for string literals.
    pub(super) strings: Map<String, i128>,
    /// Functions are pure and rewriting is confluent, so a term that is written twice has its sizes once.
    pub(super) terms: Map<(Vec<u32>, Head, Type), Value>,
    /// For each call that has a precondition, what the variables of its type stand for.
    pub(super) frames: Map<(Vec<u32>, Head), Frame>,
    /// By the origin of an enum's value and a constructor: the fields, and what a match with it reveals.
    pub(super) expansions: Map<(u32, usize), (Vec<Value>, Formula)>,
    /// What the certificate has claimed. Each must follow from the definitions that came before it.
    lemmas: Vec<(u32, Formula)>,
    /// The end of the context when the last term got its sizes, and how many values there are.
    settled: u32,
    pub(super) values: u32,
    /// Whether an `∃` has bound the size of a term, as when a measure reads a part of a struct that was forgotten.
    has_bound_a_term: bool,
    steps: Box<dyn Elaborator + 'p>,
    prover: Prover<'p>,
}

impl<'p> Derivation<'p> {
    /// A derivation that has taken no step yet.
    pub fn new(program: &'p Program, function: FunctionId, steps: Box<dyn Elaborator + 'p>, log: &Log) -> Self {
        Derivation {
            program,
            function,
            context: Context::default(),
            layouts: Layouts::new(program),
            found: Findings::default(),
            recursion: &[],
            covering: std::ptr::null(),
            callables: Vec::new(),
            strings: Map::new(),
            terms: Map::new(),
            frames: Map::new(),
            expansions: Map::new(),
            lemmas: Vec::new(),
            settled: 0,
            values: 0,
            has_bound_a_term: false,
            steps,
            prover: Prover::new(log, &program[function].name),
        }
    }

    pub(super) fn step(&mut self, question: Question<'_>) -> Option<Step> {
        self.steps.step(question, &self.context)
    }

    /// Rejects the derivation. The walk goes on with `anything`, which can no longer matter.
    pub(super) fn reject<T>(&mut self, anything: T) -> T {
        self.lemmas.push((0, Formula::FALSE));
        anything
    }

    pub(super) fn keeps(&mut self, detail: Detail<'_>) -> bool {
        if let Some(Step::Keep(keeps)) = self.step(Question::Keep(detail)) { keeps } else { self.reject(false) }
    }

    /// Whether the certificate claims that `goal` follows from the definitions alone.
    pub(super) fn lemma(&mut self, goal: Formula) -> bool {
        if let Formula::Constant(truth) = goal {
            return truth;
        }
        let Some(Step::Lemma(is_claimed)) = self.step(Question::Lemma(&goal)) else { return self.reject(false) };
        self.lemmas.extend(is_claimed.then_some((self.context.now(), goal)));
        is_claimed
    }

    /// The `α` and the `P` of `∃α P`, where `α` are the variables from `start` on, and `P` is `body` with their
    /// definitions. None of them may be the size of a term, which is not ours to choose.
    fn existential(&mut self, start: u32, body: Formula) -> (Vec<Var>, Formula) {
        self.has_bound_a_term |= self.settled > start;
        let support = self.context.support(start..self.context.now(), std::slice::from_ref(&body));
        let body = Formula::and(support.into_iter().chain([body]));
        (body.free_vars().into_iter().filter(|var| var.0 >= start).collect_vec(), body)
    }

    /// `∃α. body`, where `α` are the variables from `start` on.
    pub(super) fn exists(&mut self, start: u32, body: Formula) -> Formula {
        let (vars, body) = self.existential(start, body);
        Formula::exists(vars, body)
    }

    /// Where the certificate says that `∃α. condition` holds, not checked; and that formula.
    pub(super) fn domain(&mut self, start: u32, condition: &Formula) -> (Formula, Formula) {
        if let Formula::Constant(_) = condition {
            return (condition.clone(), condition.clone());
        }
        let (vars, body) = self.existential(start, condition.clone());
        let domain = match self.step(Question::Domain(&vars, &body)) {
            Some(Step::Domain(it)) if it.is_plain() && it.free_vars().iter().all(|var| var.0 < start) => it,
            _ => self.reject(Formula::FALSE),
        };
        (domain, Formula::exists(vars, body))
    }

    /// The side condition `C ⊃ ∃α P` of (∃elim) and (∀intro). A stuck term must be given some size, so `condition` is
    /// assumed of the variables from `start` on only in a domain where it is satisfiable. Gives that domain.
    pub(super) fn assume_if_satisfiable(&mut self, start: u32, condition: &Formula) -> Formula {
        let (domain, satisfiable) = self.domain(start, condition);
        if !matches!(condition, Formula::Constant(_)) {
            self.lemmas.push((start, domain.implies(satisfiable)));
        }
        self.context.define(start..self.context.now(), domain.implies(condition.clone()));
        domain
    }

    /// A new number for a term or an origin.
    pub(super) fn id(&mut self) -> u32 {
        self.values += 1;
        self.values
    }

    /// A new term with these sizes.
    pub(super) fn value(&mut self, ty: &Type, sizes: Sizes) -> Value {
        Rc::new(Typed { id: self.id(), ty: ty.clone(), sizes })
    }

    /// A new `bool`.
    pub(super) fn boolean(&mut self, test: Truth) -> Value {
        let sizes = match self.keeps(Detail::Test(&test)) {
            true => Sizes::Bool(test, None),
            false => Sizes::from_bit(self.context.conditional(&test.holds, Linear::constant(1), Linear::ZERO)),
        };
        self.value(&Type::Bool, sizes)
    }

    /// (let): the certificate must state the sized type that the rule for a binding has given.
    pub(super) fn stated(&mut self, value: Value) -> Value {
        match self.step(Question::Let(&value)) {
            Some(Step::Let(stated)) if Rc::ptr_eq(&stated, &value) || stated.sizes == value.sizes => value,
            _ => self.reject(value),
        }
    }

    /// The value of the term `head(arguments)`: that of its first occurrence, which `rule` gives.
    pub(super) fn term(&mut self, head: Head, arguments: &[Value], ty: &Type, rule: Rule<'_, 'p>) -> Value {
        let key = (arguments.iter().map(|argument| argument.id).collect_vec(), head, ty.clone());
        if let Some(value) = self.terms.get(&key) {
            return value.clone();
        }
        let value = rule(self);
        self.settled = self.context.now();
        self.terms.insert(key, value.clone());
        self.stated(value)
    }

    /// Runs `work` in a branch that knows `fact`.
    pub(super) fn assuming<T>(&mut self, fact: Formula, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.context.path.clone();
        self.context.path = outer.and(fact);
        let result = work(self);
        self.context.path = outer;
        result
    }

    /// Like [`Self::assuming`], for code that native code may never run: a closure, or one of two rules that overlap.
    /// So `|| n - 1` does not tell the code around it that `n >= 1`.
    pub(super) fn apart<T>(&mut self, fact: Formula, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.context.returned.clone();
        let result = self.assuming(fact, work);
        self.context.returned = outer;
        result
    }

    /// Requires `goal` at the current point.
    pub(super) fn require(&mut self, site: Site<'_>, goal: Formula, claim: Span, result: Option<&Value>) {
        if goal != Formula::TRUE && !self.context.path.is_false() {
            let (Site { callee, span, env }, path, result) = (site, self.context.path.clone(), result.cloned());
            self.found.obligations.push(Obligation { path, goal, callee, span, claim, result, env: env.clone() });
        }
    }

    /// Takes the obligations so far.
    pub fn obligations(&mut self) -> Vec<Obligation> {
        let (span, env) = (self.program[self.function].span, &Env::default());
        self.require(Site { callee: None, span, env }, Formula::Constant(!self.has_bound_a_term), span, None);
        std::mem::take(&mut self.found.obligations)
    }

    /// Decides whether `goal` holds at the end of `path`.
    pub fn decide(&mut self, path: &Path, goal: &Formula) -> Verdict {
        self.prover.decide(Topic::Obligation, &self.context.hypotheses(path, goal), goal)
    }

    /// Whether the solver shows that it does.
    pub fn proves(&mut self, path: &Path, goal: &Formula) -> bool {
        self.decide(path, goal) == Verdict::Valid
    }

    pub(crate) fn refutes(&mut self, path: &Path) -> bool {
        self.prover.decide(Topic::Guards, &self.context.hypotheses(path, &Formula::FALSE), &Formula::FALSE)
            == Verdict::Valid
    }

    /// Whether the obligations so far are proved, and all that the certificate has claimed. Nothing else counts until then.
    pub(crate) fn is_justified(&mut self) -> bool {
        self.obligations().iter().all(|it| self.proves(&it.path, &it.goal))
            && std::mem::take(&mut self.lemmas).into_iter().all(|(end, goal)| {
                let known = self.context.support(0..end, std::slice::from_ref(&goal));
                self.prover.decide(Topic::Lemma, &known, &goal) == Verdict::Valid
            })
    }
}

/// A typing rule, whose premises have been checked.
pub type Rule<'a, 'p> = &'a mut dyn FnMut(&mut Derivation<'p>) -> Value;
