//! The interpreter that all three searches share. A [`Strategy`] says what a call is, and what to do about unknowns.
//!
//! Where evaluation can go several ways, the machine follows a *script* of choices and stops when that runs out. A
//! search explores all ways by running it again with each longer script, so no state is ever copied or undone.
//!
//! ```text
//! match l { Nil => 0, Cons(x, _) => x }      on an unknown `l`
//!
//! script []     Stop::Choose(2)
//! script [0]    l = Nil           gives 0
//! script [1]    l = Cons(?, ?)    gives the first of those new unknowns
//! ```

mod heap;
mod matching;
mod operations;
mod terms;

pub use heap::{Heap, Object, Scope, ValueId, Values};

use sized_rules_program::{
    Arm, Budget, Definition, Expr, ExprKind, FunctionId, Literal, LocalId, Primitive, Rule, Span, Type,
};

/// How deep evaluation may nest. It runs on the compiler's stack.
const DEEPEST: usize = 700;

/// Why evaluation gave no value.
pub enum Stop {
    OutOfFuel,
    /// Native code would panic.
    Stuck(Cause),
    /// The outcome cannot be known here, or this way is of no use to the search.
    Abandoned,
    /// The script has ended at a choice of this many ways.
    Choose(usize),
    /// The latest call is the same as one that is waiting for it.
    Repeats,
}

/// Why native code would panic, and in which function.
pub enum Cause {
    NoRule(FunctionId, Vec<ValueId>),
    NoArm(FunctionId),
    Overflow(FunctionId),
    DivisionByZero(FunctionId),
    Panic(FunctionId),
}

pub type Outcome<T> = Result<T, Stop>;

#[derive(Clone)]
pub struct Call {
    /// Where it was made.
    pub site: Span,
    pub function: FunctionId,
    pub arguments: Vec<ValueId>,
    /// The rule that was applied to it, or whose guard is being evaluated.
    pub rule: Option<usize>,
}

impl Call {
    pub fn new(site: Span, function: FunctionId, arguments: Vec<ValueId>) -> Self {
        Self { site, function, arguments, rule: None }
    }
}

/// The inclusive ends of a literal or range pattern.
pub type Interval<'a> = (Option<&'a Literal>, Option<&'a Literal>);

/// What the searches do differently.
pub trait Strategy<'p>: Sized {
    /// Whether operands are put off until a pattern or a primitive needs them.
    const LAZY: bool = false;

    fn call(machine: &mut Machine<'_, 'p, Self>, call: Call, result: &Type) -> Outcome<ValueId>;

    fn primitive(machine: &mut Machine<'_, 'p, Self>, step: &Operation) -> Outcome<ValueId>;

    /// Whether two values match one repeated variable.
    fn identical(machine: &mut Machine<'_, 'p, Self>, _name: &'p str, left: ValueId, right: ValueId) -> Outcome<bool> {
        machine.same(left, right)
    }

    /// Whether an unknown lies in an interval. `None` asks again, after the unknown has been refined.
    fn within(_machine: &mut Machine<'_, 'p, Self>, _unknown: ValueId, _interval: Interval) -> Outcome<Option<bool>> {
        Err(Stop::Abandoned)
    }
}

/// A primitive with its operands.
pub struct Operation<'a> {
    pub primitive: Primitive,
    pub operands: &'a [ValueId],
    /// The type of the first operand, or else of the result.
    pub ty: &'a Type,
    pub result: &'a Type,
    pub function: FunctionId,
}

pub struct Machine<'h, 'p, S> {
    pub heap: &'h mut Heap<'p>,
    pub strategy: S,
    pub fuel: Budget,
    /// Whether unknowns must be left as they are.
    pub frozen: bool,
    script: std::vec::IntoIter<usize>,
    depth: usize,
}

impl<'h, 'p, S: Strategy<'p>> Machine<'h, 'p, S> {
    pub fn new(heap: &'h mut Heap<'p>, strategy: S, fuel: u64, script: Vec<usize>) -> Self {
        Self { heap, strategy, fuel: Budget::new(fuel), frozen: false, script: script.into_iter(), depth: 0 }
    }

    pub fn tick(&mut self) -> Outcome<()> {
        if let Ok(()) = self.fuel.spend(1) { Ok(()) } else { Err(Stop::OutOfFuel) }
    }

    /// One of `ways` ways to go on.
    pub fn choose(&mut self, ways: usize) -> Outcome<usize> {
        match ways {
            _ if self.frozen || ways == 0 => Err(Stop::Abandoned),
            1 => Ok(0),
            _ => self.script.next().ok_or(Stop::Choose(ways)),
        }
    }

    /// Evaluates at least as far as the outermost constructor.
    pub fn eval(&mut self, expr: &'p Expr, scope: Scope) -> Outcome<ValueId> {
        self.tick()?;
        if self.depth == DEEPEST {
            return Err(Stop::OutOfFuel);
        }
        self.depth += 1;
        let outcome = match &expr.kind {
            ExprKind::Local(local) => self.force(self.local(scope, *local)),
            ExprKind::Call(function, _, arguments) => self.call(expr, *function, arguments, scope),
            ExprKind::Match(scrutinee, arms) => self.branch(scrutinee, arms, scope),
            _ => self.eval_other(expr, scope),
        };
        self.depth -= 1;
        outcome
    }

    fn call(&mut self, site: &Expr, function: FunctionId, arguments: &'p [Expr], scope: Scope) -> Outcome<ValueId> {
        let arguments = self.operands(arguments, scope)?;
        S::call(self, Call::new(site.span, function, arguments), &site.ty)
    }

    fn branch(&mut self, scrutinee: &'p Expr, arms: &'p [Arm], scope: Scope) -> Outcome<ValueId> {
        let value = self.operand(scrutinee, scope)?;
        for arm in arms {
            let mut scope = scope;
            if self.matches(&arm.pattern, value, &mut scope, false)? && self.passes(arm.guard.as_ref(), scope)? {
                return self.eval(&arm.body, scope);
            }
        }
        Err(Stop::Stuck(Cause::NoArm(scope.function)))
    }

    /// Apart from [`Self::eval`] to keep its recursive frames small.
    fn eval_other(&mut self, expr: &'p Expr, mut scope: Scope) -> Outcome<ValueId> {
        match &expr.kind {
            ExprKind::Literal(literal) => Ok(self.heap.literal(literal.clone(), &expr.ty)),
            ExprKind::Construct(id, fields) => {
                let fields = self.operands(fields, scope)?;
                self.heap.construct(*id, fields).ok_or(Stop::Stuck(Cause::Overflow(scope.function)))
            }
            ExprKind::Tuple(parts) => {
                let parts = self.operands(parts, scope)?;
                Ok(self.heap.add(Object::Tuple(parts.into())))
            }
            ExprKind::Field(whole, index) => {
                let whole = self.eval(whole, scope)?;
                self.split(whole, None)?;
                self.force(*self.heap.parts(whole).get(*index).ok_or(Stop::Abandoned)?)
            }
            ExprKind::Apply(local, arguments) => {
                let arguments = self.operands(arguments, scope)?;
                self.apply(self.local(scope, *local), &arguments)
            }
            ExprKind::Closure(..) => Ok(self.heap.add(Object::Closure(expr, scope))),
            ExprKind::Let(local, value, body) => {
                let value = self.operand(value, scope)?;
                self.heap.bind(&mut scope, *local, value);
                self.eval(body, scope)
            }
            &ExprKind::Primitive(primitive, ref operands) => {
                let (ty, function) = (&operands.first().unwrap_or(expr).ty, scope.function);
                let operands = &self.operands(operands, scope)?;
                S::primitive(self, &Operation { primitive, operands, ty, result: &expr.ty, function })
            }
            ExprKind::Panic(_) => Err(Stop::Stuck(Cause::Panic(scope.function))),
            ExprKind::Local(_) | ExprKind::Call(..) | ExprKind::Match(..) => self.eval(expr, scope),
        }
    }

    pub fn local(&self, scope: Scope, local: LocalId) -> ValueId {
        self.heap.lookup(scope, local).expect("a variable is bound before it is used")
    }

    pub fn operand(&mut self, expr: &'p Expr, scope: Scope) -> Outcome<ValueId> {
        match &expr.kind {
            ExprKind::Local(local) => Ok(self.local(scope, *local)),
            ExprKind::Literal(_) | ExprKind::Closure(..) | ExprKind::Construct(..) | ExprKind::Tuple(_) => {
                self.eval(expr, scope)
            }
            _ if S::LAZY => Ok(self.heap.add(Object::Thunk(expr, scope))),
            _ => self.eval(expr, scope),
        }
    }

    pub fn operands(&mut self, exprs: &'p [Expr], scope: Scope) -> Outcome<Vec<ValueId>> {
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.operand(expr, scope)?);
        }
        Ok(values)
    }

    /// Evaluates a thunk, once for all who share it.
    pub fn force(&mut self, value: ValueId) -> Outcome<ValueId> {
        if S::LAZY
            && let &Object::Thunk(expr, scope) = self.heap.get(value)
        {
            let result = self.eval(expr, scope)?;
            self.heap.refine(value, result);
        }
        Ok(self.heap.resolve(value))
    }

    fn apply(&mut self, function: ValueId, arguments: &[ValueId]) -> Outcome<ValueId> {
        match *self.heap.get(function) {
            Object::Projection(_, index) => self.force(arguments[index]),
            Object::Constant(_, value) => Ok(value),
            _ => {
                let (body, scope) = self.enter_closure(function, arguments)?;
                self.eval(body, scope)
            }
        }
    }

    /// The body of a closure, and its scope for these arguments.
    pub fn enter_closure(&mut self, closure: ValueId, arguments: &[ValueId]) -> Outcome<(&'p Expr, Scope)> {
        let Object::Closure(expr, mut scope) = *self.heap.get(closure) else { return Err(Stop::Abandoned) };
        let ExprKind::Closure(params, body) = &expr.kind else { return Err(Stop::Abandoned) };
        params.iter().zip(arguments).for_each(|(param, value)| self.heap.bind(&mut scope, *param, *value));
        Ok((body, scope))
    }

    /// Whether there is no guard, or it holds. A failure is not relied on if the scope is [ambiguous](Scope::ambiguous).
    pub fn passes(&mut self, guard: Option<&'p Expr>, scope: Scope) -> Outcome<bool> {
        let Some(guard) = guard else { return Ok(true) };
        let value = self.eval(guard, scope)?;
        self.split(value, None)?;
        match self.heap.get(value) {
            Object::Literal(Literal::Bool(value), _) if *value || !scope.ambiguous => Ok(*value),
            _ => Err(Stop::Abandoned),
        }
    }

    /// The scope of a function's body.
    pub fn parameters(&mut self, call: &Call) -> Scope {
        let mut scope = Scope::empty(call.function);
        (0..).zip(&call.arguments).for_each(|(index, value)| self.heap.bind(&mut scope, LocalId(index), *value));
        scope
    }

    /// Evaluates a call by its body, or by the first rule that fits. `trying` is told of each rule that matches.
    pub fn unfold(&mut self, call: &Call, trying: fn(&mut S, usize)) -> Outcome<ValueId> {
        let (body, scope) = match &self.heap.program[call.function].definition {
            Definition::Body(body) => (body, self.parameters(call)),
            Definition::Rules(rules) => self.select(call, rules, trying)?,
            Definition::Trusted | Definition::Invalid => return Err(Stop::Abandoned),
        };
        self.eval(body, scope)
    }

    fn select(&mut self, call: &Call, rules: &'p [Rule], trying: fn(&mut S, usize)) -> Outcome<(&'p Expr, Scope)> {
        for (index, rule) in rules.iter().enumerate() {
            let scope = match self.try_rule(call, rule, false) {
                Ok(Some(scope)) => scope,
                // A stuck argument is in the way of this rule, but another may not look at it.
                Ok(None) | Err(Stop::Stuck(_)) => continue,
                Err(stop) => return Err(stop),
            };
            trying(&mut self.strategy, index);
            if self.passes(rule.guard.as_ref(), scope)? {
                return Ok((&rule.body, scope));
            }
        }
        Err(Stop::Stuck(Cause::NoRule(call.function, call.arguments.clone())))
    }
}
