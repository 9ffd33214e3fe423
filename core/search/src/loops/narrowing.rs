//! Narrowing: looks for a call pattern that leads to an instance of itself. Rewriting is closed under substitution, so
//! every call that matches the pattern then starts an endless chain, however its arguments grow.
//!
//! ```text
//! fn f(l: List<u8>) -> u8 { match l { Nil => 0, Cons(x, _) => f(Cons(x, l)) } }
//!
//! start       f(?l)
//! 2nd arm     ?l = Cons(?x, ?t), and the call is f(Cons(?x, Cons(?x, ?t))): an instance of the start
//! replay      on the smallest instance, f(Cons(0, Nil))
//! ```
//!
//! The search goes from call to call: it picks a rule, then a call in that rule's guard or right side, and drops what
//! is around it. Arguments are evaluated only as far as patterns need them, and unknowns are refined likewise. So it
//! also finds the loops that carry a stuck term along, such as `f(x) => f(pred(x))` from `f(0)`.

use super::inputs::{self, Constants, Inputs};
use super::machine::{Call, Heap, Interval, Machine, Object, Operation, Outcome, Scope, Stop, Strategy, ValueId};
use super::{Extent, Loop, Reason, SHORT_RUN, run};
use sized_rules_program::budget::Budget;
use sized_rules_program::collections::Map;
use sized_rules_program::{Arm, Definition, Expr, ExprKind, FunctionId, Literal, Type};
use std::collections::VecDeque;

/// The fuel for one way through the choices.
const FUEL: u64 = 600;

/// How many times a cycle is replayed.
const ROUNDS: u64 = 2;

/// The loop that takes the fewest choices.
pub fn search(heap: &mut Heap, group: &[FunctionId], constants: &Constants, steps: u64) -> Option<Loop> {
    let (mut budget, mut sites) = (Budget::new(steps), Sites { group, known: Map::new() });
    let mut scripts: VecDeque<_> = group.iter().map(|function| (*function, Vec::new())).collect();
    let mark = heap.mark();
    while let Some((function, script)) = scripts.pop_front().filter(|_| budget.remaining() > 0) {
        let strategy = Lazy { sites: &mut sites, constants, route: Vec::new(), replay: None, seen: Seen::default() };
        let mut machine = Machine::new(heap, strategy, FUEL, script.clone());
        let outcome = machine.attempt(function);
        budget.charge(FUEL.saturating_sub(machine.fuel.remaining()) + 10);
        match outcome {
            Ok(cycle) => {
                if let Some(found) = cycle.classify(heap, group, &mut budget) {
                    return Some(found);
                }
            }
            Err(Stop::Choose(ways)) if (scripts.len() as u64) < budget.remaining() / 10 => {
                (0..ways).for_each(|way| scripts.push_back((function, [&script[..], &[way]].concat())));
            }
            Err(_) => {}
        }
        heap.release(mark);
    }
    None
}

/// A cycle that has been replayed on an input.
struct Cycle {
    /// The pattern that leads to an instance of itself.
    pattern: String,
    /// The calls of the first round, from the input to its successor.
    calls: Vec<Call>,
    /// Whether the input has no free variable.
    closed: bool,
    seen: Seen,
}

/// What the way round a cycle has passed.
#[derive(Clone, Copy, Default)]
struct Seen {
    /// The body of a closure that nothing had called.
    closure: bool,
    /// A public function with a precondition.
    precondition: bool,
}

impl Cycle {
    /// Runs the input as native code would, to say where the loop shows.
    fn classify(self, heap: &mut Heap, group: &[FunctionId], budget: &mut Budget) -> Option<Loop> {
        let extent = if self.closed {
            let mut input = self.calls[0].clone();
            input.arguments = heap.rebuilt(&input.arguments, &mut Map::new());
            let run = run::run(heap, group, input, SHORT_RUN);
            budget.charge(run.fuel_used);
            match &run.outcome {
                Err(Stop::Repeats) => return run.repetition(heap),
                _ if self.seen.closure => Extent::UnderClosure,
                Err(Stop::Stuck(cause)) => Extent::stuck(heap, cause),
                Ok(_) => Extent::OtherRules,
                Err(_) => Extent::NativeOrPanic { arithmetic: run.arithmetic },
            }
        } else {
            Extent::OpenTerms
        };
        // The rewriter applies a function with a precondition only to closed values, so it may stop where native code
        // does.
        (extent.is_native() || !self.seen.precondition)
            .then(|| Loop::new(heap, &self.calls, Reason::Instance(self.pattern), extent))
    }
}

/// Knows which expressions may lead to a call of the group.
struct Sites<'g> {
    group: &'g [FunctionId],
    known: Map<*const Expr, bool>,
}

impl Sites<'_> {
    /// Whether the expression itself is worth following. A function outside the group gets back only by a closure.
    fn is_site(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Call(function, _, arguments) => {
                self.group.binary_search(function).is_ok()
                    || arguments.iter().any(|it| matches!(it.ty, Type::Function(..)))
            }
            kind => matches!(kind, ExprKind::Apply(..)),
        }
    }

    fn any_in(&mut self, expr: &Expr) -> bool {
        if let Some(known) = self.known.get(&std::ptr::from_ref(expr)) {
            return *known;
        }
        let found = self.is_site(expr) || expr.children().into_iter().any(|child| self.any_in(child));
        self.known.insert(expr, found);
        found
    }
}

struct Lazy<'s, 'g> {
    sites: &'s mut Sites<'g>,
    constants: &'s Constants,
    /// The choices of rule and of call so far. The script has those too, among the choices that refine unknowns.
    route: Vec<usize>,
    /// In a replay, the choices of the route that are left.
    replay: Option<std::vec::IntoIter<usize>>,
    seen: Seen,
}

impl<'p> Strategy<'p> for Lazy<'_, '_> {
    const LAZY: bool = true;

    fn call(machine: &mut Machine<'_, 'p, Self>, call: Call, _: &Type) -> Outcome<ValueId> {
        machine.note_precondition(&call);
        machine.unfold(&call, |_, _| ())
    }

    fn primitive(machine: &mut Machine<'_, 'p, Self>, step: &Operation) -> Outcome<ValueId> {
        machine.close(step.operands)?;
        machine.compute(step)
    }

    fn identical(machine: &mut Machine<'_, 'p, Self>, name: &'p str, left: ValueId, right: ValueId) -> Outcome<bool> {
        if machine.heap.resolve(left) == machine.heap.resolve(right) {
            return Ok(true);
        }
        // Two unknowns under one variable, as in `f(x, x)`, may become one unknown.
        if let (Object::Unknown(ty, _), Object::Unknown(..)) = (machine.heap.get(left).clone(), machine.heap.get(right))
            && machine.choose(2)? == 0
        {
            let both = machine.heap.add(Object::Unknown(ty, Some(name)));
            machine.heap.refine(left, both);
            machine.heap.refine(right, both);
            return Ok(true);
        }
        machine.close(&[left, right])?;
        machine.same(left, right)
    }

    fn within(machine: &mut Machine<'_, 'p, Self>, unknown: ValueId, (low, _): Interval) -> Outcome<Option<bool>> {
        let Object::Unknown(ty, _) = machine.heap.get(unknown).clone() else { return Ok(None) };
        match low {
            Some(low) if *low != Literal::Numeral(0) && machine.choose(2)? == 0 => {
                let low = machine.heap.add(Object::Literal(low.clone(), ty));
                machine.heap.refine(unknown, low);
            }
            _ => machine.guess(unknown)?,
        }
        Ok(None)
    }
}

impl<'p> Machine<'_, 'p, Lazy<'_, '_>> {
    /// Follows the script from a call of `function` on unknowns.
    fn attempt(&mut self, function: FunctionId) -> Outcome<Cycle> {
        let declared = &self.heap.program[function];
        let unknowns = inputs::parameter_types(declared).iter().map(|ty| self.heap.unknown(ty)).collect();
        let start = Call::new(declared.span, function, unknowns);
        let length = self.find_instance(&start)?;
        let pattern = self.heap.show_call(function, &start.arguments);
        if self.heap.program.has_precondition(declared) {
            self.close(&start.arguments)?;
        }
        let closed = self.fill(&start.arguments)?;
        if !self.heap.meets_precondition(declared, &start.arguments) {
            return Err(Stop::Abandoned);
        }
        let calls = self.replay(start, length)?;
        Ok(Cycle { pattern, calls, closed, seen: self.strategy.seen })
    }

    /// Goes from call to call until one is an instance of `start`, and gives the number of steps.
    fn find_instance(&mut self, start: &Call) -> Outcome<usize> {
        let (mut call, mut length) = (start.clone(), 0);
        loop {
            let is_back = length > 0 && call.function == start.function;
            if is_back && self.is_instance(&call.arguments, &start.arguments) {
                return Ok(length);
            }
            // Matching a rule refines the start, which may be what closes the cycle.
            let picked = self.strategy.route.len();
            let (expr, scope) = self.enter(&mut call)?;
            if is_back && self.is_instance(&call.arguments, &start.arguments) {
                self.strategy.route.truncate(picked);
                return Ok(length);
            }
            (call, length) = (self.next_call(expr, scope)?, length + 1);
        }
    }

    /// Follows the route from an input with nothing left to refine, and gives the calls of the first round.
    fn replay(&mut self, start: Call, length: usize) -> Outcome<Vec<Call>> {
        let mut calls = vec![start];
        self.frozen = true;
        self.fuel = Budget::new(FUEL * ROUNDS * 4);
        for _ in 0..ROUNDS {
            self.strategy.replay = Some(self.strategy.route.clone().into_iter());
            for _ in 0..length {
                let (expr, scope) = self.enter(calls.last_mut().expect("there is a start"))?;
                calls.push(self.next_call(expr, scope)?);
            }
        }
        calls.truncate(length + 1);
        // Arguments read better evaluated. What is stuck or takes long is shown as it stands.
        for argument in calls.iter().flat_map(|call| &call.arguments) {
            self.fuel = Budget::new(100);
            drop(self.close(&[*argument]));
        }
        Ok(calls)
    }

    /// Chooses a rule or a call.
    fn pick(&mut self, ways: usize) -> Outcome<usize> {
        if let Some(route) = &mut self.strategy.replay {
            return route.next().filter(|way| *way < ways).ok_or(Stop::Abandoned);
        }
        let way = self.choose(ways)?;
        self.strategy.route.push(way);
        Ok(way)
    }

    fn note_precondition(&mut self, call: &Call) {
        let function = &self.heap.program[call.function];
        self.strategy.seen.precondition |= self.heap.program.checks_precondition(function);
    }

    /// Applies some rule to a call, and gives its guard or its right side.
    fn enter(&mut self, call: &mut Call) -> Outcome<(&'p Expr, Scope)> {
        self.note_precondition(call);
        let rules = match &self.heap.program[call.function].definition {
            Definition::Body(body) => return Ok((body, self.parameters(call))),
            Definition::Rules(rules) => rules,
            Definition::Trusted | Definition::Invalid => return Err(Stop::Abandoned),
        };
        let index = self.pick(rules.len())?;
        let rule = &rules[index];
        if !rule.guard.iter().chain([&rule.body]).any(|expr| self.strategy.sites.any_in(expr)) {
            return Err(Stop::Abandoned);
        }
        call.rule = Some(index);
        let scope = self.try_rule(call, rule, true)?.ok_or(Stop::Abandoned)?;
        Ok((self.past_guard(rule.guard.as_ref(), &rule.body, scope)?.ok_or(Stop::Abandoned)?, scope))
    }

    /// Goes into the guard, or through it to the body. `None` if the guard fails.
    fn past_guard(&mut self, guard: Option<&'p Expr>, body: &'p Expr, scope: Scope) -> Outcome<Option<&'p Expr>> {
        match guard {
            Some(guard) if self.strategy.sites.any_in(guard) && self.pick(2)? == 0 => Ok(Some(guard)),
            _ => Ok(self.passes(guard, scope)?.then_some(body)),
        }
    }

    /// Some call that evaluating `expr` makes.
    fn next_call(&mut self, mut expr: &'p Expr, mut scope: Scope) -> Outcome<Call> {
        loop {
            self.tick()?;
            // The call is in a part that is always evaluated, as the `a` of `match a { .. }`, or else comes after
            // those.
            let (mut operands, goes_on) = match &expr.kind {
                ExprKind::Let(_, first, _) | ExprKind::Match(first, _) => (vec![&**first], true),
                ExprKind::Closure(..) => (Vec::new(), true),
                _ => (expr.children(), self.strategy.sites.is_site(expr)),
            };
            operands.retain(|operand| self.strategy.sites.any_in(operand));
            let own = usize::from(goes_on);
            if let Some(operand) = self.pick(own + operands.len())?.checked_sub(own) {
                expr = operands[operand];
                continue;
            }
            match &expr.kind {
                ExprKind::Call(function, _, arguments) => {
                    return Ok(Call::new(expr.span, *function, self.operands(arguments, scope)?));
                }
                ExprKind::Apply(local, arguments) => {
                    let arguments = self.operands(arguments, scope)?;
                    (expr, scope) = self.enter_closure(self.local(scope, *local), &arguments)?;
                }
                ExprKind::Closure(params, body) => {
                    self.strategy.seen.closure = true;
                    for param in params {
                        let rigid = self.heap.add(Object::Rigid(&self.heap.program[scope.function][*param].name));
                        self.heap.bind(&mut scope, *param, rigid);
                    }
                    expr = body;
                }
                ExprKind::Let(local, value, body) => {
                    let value = self.operand(value, scope)?;
                    self.heap.bind(&mut scope, *local, value);
                    expr = body;
                }
                ExprKind::Match(scrutinee, arms) => (expr, scope) = self.enter_arm(scrutinee, arms, scope)?,
                _ => return Err(Stop::Abandoned),
            }
        }
    }

    fn enter_arm(&mut self, scrutinee: &'p Expr, arms: &'p [Arm], scope: Scope) -> Outcome<(&'p Expr, Scope)> {
        let value = self.operand(scrutinee, scope)?;
        for arm in arms {
            let mut scope = scope;
            if self.matches(&arm.pattern, value, &mut scope, false)?
                && let Some(expr) = self.past_guard(arm.guard.as_ref(), &arm.body, scope)?
            {
                return Ok((expr, scope));
            }
        }
        Err(Stop::Abandoned)
    }

    /// Whether `values` rewrite to an instance of `patterns`, whatever the unknowns are.
    fn is_instance(&mut self, values: &[ValueId], patterns: &[ValueId]) -> bool {
        self.frozen = true;
        let (kept, mut images) = (self.fuel.remaining() / 2, Map::new());
        // An argument that diverges must not take all the fuel.
        self.fuel.charge(kept);
        let mut pending: Vec<_> = values.iter().copied().zip(patterns.iter().copied()).rev().collect();
        let mut fits = || {
            while let Some((value, pattern)) = pending.pop() {
                self.tick()?;
                let fits = match self.heap.get(pattern).clone() {
                    Object::Unknown(..) => {
                        let image = *images.entry(self.heap.resolve(pattern)).or_insert(value);
                        self.same(image, value)?
                    }
                    Object::Literal(literal, _) => self.within(value, (Some(&literal), Some(&literal)))?,
                    object => {
                        let constructor = if let Object::Construct(id, _) = object { Some(id) } else { None };
                        let fields = self.fields(value, constructor, false)?;
                        let patterns = self.heap.parts(pattern).iter().copied();
                        fields.map(|fields| pending.extend(fields.iter().copied().zip(patterns))).is_some()
                    }
                };
                if !fits {
                    return Ok(false);
                }
            }
            Outcome::Ok(true)
        };
        let fits = fits().unwrap_or(false);
        self.frozen = false;
        self.fuel.add(kept);
        fits
    }

    /// Evaluates values in full, and refines each unknown in them to a closed value.
    fn close(&mut self, values: &[ValueId]) -> Outcome<()> {
        let mut pending = values.to_vec();
        while let Some(value) = pending.pop() {
            self.tick()?;
            let value = self.force(value)?;
            self.guess(value)?;
            pending.extend(self.heap.parts(value));
        }
        Ok(())
    }

    /// Gives an unknown a constructor, or makes it one of a few constants.
    fn guess(&mut self, value: ValueId) -> Outcome<()> {
        self.split(value, None)?;
        if let Object::Unknown(ty @ (Type::Int(_) | Type::Opaque(_)), _) = self.heap.get(value).clone() {
            let mut literals = Vec::new();
            (0..4).for_each(|size| literals.append(&mut self.strategy.constants.literals(self.heap, &ty, size)));
            let literal = literals.swap_remove(self.choose(literals.len())?);
            let literal = self.heap.add(Object::Literal(literal, ty));
            self.heap.refine(value, literal);
        }
        Ok(())
    }

    /// Makes each unknown a smallest value of its type, and tells whether they all had one.
    fn fill(&mut self, values: &[ValueId]) -> Outcome<bool> {
        let (mut pending, mut closed) = (values.to_vec(), true);
        let mut inputs = Inputs::new(Constants::default());
        while let Some(value) = pending.pop() {
            self.tick()?;
            pending.extend(self.heap.parts(value));
            if let Object::Unknown(ty, _) = self.heap.get(value).clone() {
                let smallest = inputs.smallest(self.heap, &ty);
                closed &= smallest.is_some();
                let smallest = smallest.unwrap_or_else(|| self.heap.add(Object::Rigid("x")));
                self.heap.refine(value, smallest);
            }
        }
        Ok(closed)
    }
}
