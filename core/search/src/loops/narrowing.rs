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
use sized_rules_program::{Arm, Budget, CollectVec, Definition, Expr, ExprKind, FunctionId, Literal, Map, Type};
use std::collections::VecDeque;

/// The fuel for one way through the choices.
const FUEL: u64 = 600;

/// How many times a cycle is replayed.
const ROUNDS: u64 = 2;

/// The loop that takes the fewest choices.
pub fn search(heap: &mut Heap, group: &[FunctionId], constants: &Constants, steps: u64) -> Option<Loop> {
    let (mut budget, mut sites) = (Budget::new(steps), Map::new());
    let mut scripts: VecDeque<_> = group.iter().map(|function| (*function, Vec::new())).collect();
    let mark = heap.mark();
    while let Some((function, script)) = scripts.pop_front().filter(|_| budget.remaining() > 0) {
        let (route, replay, under_closure, has_precondition) = Default::default();
        let strategy = Lazy { group, constants, sites: &mut sites, route, replay, under_closure, has_precondition };
        let mut machine = Machine::new(heap, strategy, FUEL, script.clone());
        let outcome = machine.attempt(function, &mut budget);
        budget.charge(FUEL.saturating_sub(machine.fuel.remaining()) + 10);
        match outcome {
            Ok(found) => return Some(found),
            Err(Stop::Choose(ways)) if (scripts.len() as u64) < budget.remaining() / 10 => {
                (0..ways).for_each(|way| scripts.push_back((function, [&script[..], &[way]].concat())));
            }
            Err(_) => {}
        }
        heap.release(mark);
    }
    None
}

struct Lazy<'s> {
    group: &'s [FunctionId],
    constants: &'s Constants,
    /// The answers of [`Lazy::has_site`] so far.
    sites: &'s mut Map<*const Expr, bool>,
    /// The choices of rule and of call so far. The script has those too, among the choices that refine unknowns.
    route: Vec<usize>,
    /// In a replay, the choices of the route that are left.
    replay: Option<std::vec::IntoIter<usize>>,
    /// Whether the way has passed the body of a closure that nothing had called.
    under_closure: bool,
    /// Whether it has passed a public function with a precondition.
    has_precondition: bool,
}

impl Lazy<'_> {
    /// Whether the expression is a call that may lead to the group. Any other function gets back only by a closure.
    fn is_site(&self, expr: &Expr) -> bool {
        let ExprKind::Call(function, _, arguments) = &expr.kind else {
            return matches!(expr.kind, ExprKind::Apply(..));
        };
        self.group.binary_search(function).is_ok() || arguments.iter().any(|it| it.ty.is_function())
    }

    fn has_site(&mut self, expr: &Expr) -> bool {
        if let Some(known) = self.sites.get(&std::ptr::from_ref(expr)) {
            return *known;
        }
        let found = self.is_site(expr) || expr.children().into_iter().any(|child| self.has_site(child));
        *self.sites.entry(expr).or_insert(found)
    }
}

impl<'p> Strategy<'p> for Lazy<'_> {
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
                let low = machine.heap.literal(low.clone(), &ty);
                machine.heap.refine(unknown, low);
            }
            _ => machine.guess(unknown)?,
        }
        Ok(None)
    }
}

impl<'p> Machine<'_, 'p, Lazy<'_>> {
    /// Follows the script from a call of `function` on unknowns. The run that says where a loop shows spends `budget`.
    fn attempt(&mut self, function: FunctionId, budget: &mut Budget) -> Outcome<Loop> {
        let declared = &self.heap.program[function];
        let unknowns = inputs::parameter_types(declared).iter().map(|ty| self.heap.unknown(ty)).collect_vec();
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
        let mut extent = Extent::OpenTerms;
        if closed {
            let input = Call { arguments: self.heap.rebuilt(&calls[0].arguments, &mut Map::new()), ..calls[0] };
            let run = run::run(self.heap, self.strategy.group, input, SHORT_RUN);
            budget.charge(run.fuel_used);
            extent = match &run.outcome {
                Err(Stop::Repeats) => return run.repetition(self.heap).ok_or(Stop::Abandoned),
                _ if self.strategy.under_closure => Extent::UnderClosure,
                Err(Stop::Stuck(cause)) => Extent::stuck(self.heap, cause),
                Ok(_) => Extent::OtherRules,
                Err(_) => Extent::NativeOrPanic { arithmetic: run.arithmetic },
            };
        }
        // The rewriter applies a function with a precondition only to closed values, so it may stop where a run does.
        if self.strategy.has_precondition && !extent.is_native() {
            return Err(Stop::Abandoned);
        }
        Ok(Loop::new(self.heap, &calls, Reason::Instance(pattern), extent))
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
        self.strategy.has_precondition |= self.heap.program.checks_precondition(&self.heap.program[call.function]);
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
        if !rule.guard.iter().chain([&rule.body]).any(|expr| self.strategy.has_site(expr)) {
            return Err(Stop::Abandoned);
        }
        call.rule = Some(index);
        let scope = self.try_rule(call, rule, true)?.ok_or(Stop::Abandoned)?;
        Ok((self.past_guard(rule.guard.as_ref(), &rule.body, scope)?.ok_or(Stop::Abandoned)?, scope))
    }

    /// Goes into the guard, or through it to the body. `None` if the guard fails.
    fn past_guard(&mut self, guard: Option<&'p Expr>, body: &'p Expr, scope: Scope) -> Outcome<Option<&'p Expr>> {
        match guard {
            Some(guard) if self.strategy.has_site(guard) && self.pick(2)? == 0 => Ok(Some(guard)),
            _ => Ok(self.passes(guard, scope)?.then_some(body)),
        }
    }

    /// Some call that evaluating `expr` makes.
    fn next_call(&mut self, mut expr: &'p Expr, mut scope: Scope) -> Outcome<Call> {
        loop {
            self.tick()?;
            // The call is in a part that is always evaluated, as the `a` of `match a { .. }`, or comes after those.
            let (mut operands, goes_on) = match &expr.kind {
                ExprKind::Let(_, first, _) | ExprKind::Match(first, _) => (vec![&**first], true),
                ExprKind::Closure(..) => (Vec::new(), true),
                _ => (expr.children(), self.strategy.is_site(expr)),
            };
            operands.retain(|operand| self.strategy.has_site(operand));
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
                    self.strategy.under_closure = true;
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
        // An argument that diverges must not take all the fuel.
        let kept = self.fuel.remaining() / 2;
        self.fuel.charge(kept);
        let fits = self.is_match(values, patterns).unwrap_or(false);
        self.frozen = false;
        self.fuel.add(kept);
        fits
    }

    fn is_match(&mut self, values: &[ValueId], patterns: &[ValueId]) -> Outcome<bool> {
        let mut pending = values.iter().copied().zip(patterns.iter().copied()).rev().collect_vec();
        let mut images = Map::new();
        while let Some((value, pattern)) = pending.pop() {
            self.tick()?;
            let fits = match self.heap.get(pattern).clone() {
                Object::Unknown(..) => self.same(*images.entry(self.heap.resolve(pattern)).or_insert(value), value)?,
                Object::Literal(literal, _) => self.within(value, (Some(&literal), Some(&literal)))?,
                object => {
                    let constructor = if let Object::Construct(id, _) = object { Some(id) } else { None };
                    let Some(fields) = self.fields(value, constructor, false)? else { return Ok(false) };
                    pending.extend(fields.iter().copied().zip(self.heap.parts(pattern).iter().copied()));
                    true
                }
            };
            if !fits {
                return Ok(false);
            }
        }
        Ok(true)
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
            let literal = self.heap.literal(literal, &ty);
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
