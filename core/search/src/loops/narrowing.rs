//! Looks for a call pattern that leads to an instance of itself. Rewriting is closed under substitution, so every call
//! that matches the pattern then starts an endless chain, however its arguments grow.
//!
//! The search starts from a call on unknowns and goes from call to call: it picks a rule, then a call in that rule's
//! guard or right side, and drops what is around it. Arguments are evaluated only as far as patterns need them, and
//! unknowns are refined likewise. So it also finds the loops that carry a stuck term along.

use super::heap::{Heap, Node, Scope, Value};
use super::inputs::{self, Constants, Inputs};
use super::machine::{Call, Interval, Machine, Operation, Outcome, Stop, Strategy};
use sized_rules_program::{Arm, Definition, Expr, ExprKind, FunctionId, Literal, Type};
use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

/// The fuel for one way through the choices.
const FUEL: usize = 600;

/// How many times a cycle is replayed.
const ROUNDS: usize = 2;

/// A cycle that has been replayed on an input.
pub(super) struct Cycle {
    /// The pattern that leads to an instance of itself.
    pub pattern: String,
    /// The calls of the first round, from the input to its successor.
    pub calls: Vec<Call>,
    /// Whether the input has no free variable.
    pub closed: bool,
    pub under_closure: bool,
    /// Whether it applies a public function with a precondition, which the rewriter does only to closed values.
    pub past_precondition: bool,
}

/// Gives the cycle that takes the fewest choices, among those that `accept` takes.
pub(super) fn search<T>(
    heap: &mut Heap,
    group: &BTreeSet<FunctionId>,
    constants: &Constants,
    mut budget: usize,
    mut accept: impl FnMut(&mut Heap, Cycle, &mut usize) -> Option<T>,
) -> Option<T> {
    let mut sites = Sites { group, known: HashMap::new() };
    let mut scripts: VecDeque<_> = group.iter().map(|function| (*function, Vec::new())).collect();
    let mark = heap.mark();
    while let Some((function, script)) = scripts.pop_front().filter(|_| budget > 0) {
        let strategy =
            Lazy { sites: &mut sites, constants, route: Route::Recording(Vec::new()), flags: Flags::default() };
        let mut machine = Machine::new(heap, strategy, FUEL, script.clone());
        let outcome = machine.attempt(function);
        budget = budget.saturating_sub(FUEL.saturating_sub(machine.fuel) + 10);
        match outcome {
            Ok(cycle) => {
                if let Some(found) = accept(heap, cycle, &mut budget) {
                    return Some(found);
                }
            }
            Err(Stop::Choose(ways)) if scripts.len() < budget / 10 => {
                scripts.extend((0..ways).map(|way| (function, [&script[..], &[way]].concat())));
            }
            Err(_) => {}
        }
        heap.release(mark);
    }
    None
}

/// Knows which expressions may lead to a call of the group.
struct Sites<'g> {
    group: &'g BTreeSet<FunctionId>,
    known: HashMap<*const Expr, bool>,
}

impl Sites<'_> {
    /// Whether the expression itself is worth following. A function outside the group gets back only by a closure.
    fn is_one(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Call(function, _, arguments) => {
                self.group.contains(function) || arguments.iter().any(|it| matches!(it.ty, Type::Function(..)))
            }
            kind => matches!(kind, ExprKind::Apply(..)),
        }
    }

    fn any_in(&mut self, expr: &Expr) -> bool {
        if let Some(known) = self.known.get(&std::ptr::from_ref(expr)) {
            return *known;
        }
        let found = self.is_one(expr) || expr.children().into_iter().any(|child| self.any_in(child));
        self.known.insert(expr, found);
        found
    }
}

/// The choices of rule and of call, apart from those that refine unknowns.
enum Route {
    Recording(Vec<usize>),
    Replaying(std::vec::IntoIter<usize>),
}

#[derive(Clone, Copy, Default)]
struct Flags {
    under_closure: bool,
    past_precondition: bool,
}

struct Lazy<'s, 'g> {
    sites: &'s mut Sites<'g>,
    constants: &'s Constants,
    route: Route,
    flags: Flags,
}

impl<'p> Strategy<'p> for Lazy<'_, '_> {
    const LAZY: bool = true;

    fn call(machine: &mut Machine<'_, 'p, Self>, call: Call, _: &Type) -> Outcome<Value> {
        machine.note_precondition(&call);
        machine.unfold(&call, |_, _| ())
    }

    fn primitive(machine: &mut Machine<'_, 'p, Self>, step: &Operation) -> Outcome<Value> {
        machine.close(step.operands)?;
        machine.compute(step)
    }

    fn identical(machine: &mut Machine<'_, 'p, Self>, name: &'p str, left: Value, right: Value) -> Outcome<bool> {
        if machine.heap.resolve(left) == machine.heap.resolve(right) {
            return Ok(true);
        }
        if let (Node::Unknown(ty, _), Node::Unknown(..)) = (machine.heap.node(left).clone(), machine.heap.node(right))
            && machine.choose(2)? == 0
        {
            let both = machine.heap.add(Node::Unknown(ty, Some(name)));
            machine.heap.refine(left, both);
            machine.heap.refine(right, both);
            return Ok(true);
        }
        machine.close(&[left, right])?;
        machine.same(left, right)
    }

    fn within(machine: &mut Machine<'_, 'p, Self>, unknown: Value, (low, _): Interval) -> Outcome<Option<bool>> {
        let Node::Unknown(ty, _) = machine.heap.node(unknown).clone() else { return Ok(None) };
        match low {
            Some(low) if *low != Literal::Numeral(0) && machine.choose(2)? == 0 => {
                let low = machine.heap.add(Node::Literal(low.clone(), ty));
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
        let (length, route) = self.find_instance(&start)?;
        let pattern = self.heap.show_call(function, &start.arguments);

        if self.heap.program.has_precondition(declared) {
            self.close(&start.arguments)?;
        }
        let closed = self.fill(&start.arguments)?;
        if !self.heap.meets_precondition(declared, &start.arguments) {
            return Err(Stop::Abandoned);
        }
        let calls = self.replay(start, length, &route)?;
        let Flags { under_closure, past_precondition } = self.strategy.flags;
        Ok(Cycle { pattern, calls, closed, under_closure, past_precondition })
    }

    /// Gives the number of calls in the cycle, and its route.
    fn find_instance(&mut self, start: &Call) -> Outcome<(usize, Vec<usize>)> {
        let mut call = start.clone();
        for length in 0.. {
            let Route::Recording(route) = &self.strategy.route else { break };
            let route = route.clone();
            let is_back = length > 0 && call.function == start.function;
            if is_back && self.is_instance(&call.arguments, &start.arguments) {
                return Ok((length, route));
            }
            // Matching a rule refines the start, which may be what closes the cycle.
            let (expr, scope) = self.enter(&mut call)?;
            if is_back && self.is_instance(&call.arguments, &start.arguments) {
                return Ok((length, route));
            }
            call = self.next_call(expr, scope)?;
        }
        Err(Stop::Abandoned)
    }

    /// Follows a route from an input with nothing left to refine, and gives the calls of the first round.
    fn replay(&mut self, start: Call, length: usize, route: &[usize]) -> Outcome<Vec<Call>> {
        let mut calls = vec![start];
        self.frozen = true;
        self.fuel = FUEL * ROUNDS * 4;
        for _ in 0..ROUNDS {
            self.strategy.route = Route::Replaying(Vec::from(route).into_iter());
            for _ in 0..length {
                let (expr, scope) = self.enter(calls.last_mut().expect("there is a start"))?;
                calls.push(self.next_call(expr, scope)?);
            }
        }
        calls.truncate(length + 1);
        // Arguments read better evaluated. What is stuck or takes long is shown as it stands.
        for argument in calls.iter().flat_map(|call| &call.arguments) {
            self.fuel = 100;
            drop(self.close(&[*argument]));
        }
        Ok(calls)
    }

    fn pick(&mut self, ways: usize) -> Outcome<usize> {
        if let Route::Replaying(route) = &mut self.strategy.route {
            return route.next().filter(|way| *way < ways).ok_or(Stop::Abandoned);
        }
        let way = self.choose(ways)?;
        if let Route::Recording(route) = &mut self.strategy.route {
            route.push(way);
        }
        Ok(way)
    }

    fn note_precondition(&mut self, call: &Call) {
        let function = &self.heap.program[call.function];
        self.strategy.flags.past_precondition |= self.heap.program.checks_precondition(function);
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
            // The parts that are evaluated whatever happens, and whether there is more to the expression than those.
            let (mut operands, goes_on) = match &expr.kind {
                ExprKind::Let(_, first, _) | ExprKind::Match(first, _) => (vec![&**first], true),
                ExprKind::Closure(..) => (Vec::new(), true),
                _ => (expr.children(), self.strategy.sites.is_one(expr)),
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
                    self.strategy.flags.under_closure = true;
                    for param in params {
                        let rigid = self.heap.add(Node::Rigid(&self.heap.program[scope.function][*param].name));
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
    fn is_instance(&mut self, values: &[Value], patterns: &[Value]) -> bool {
        self.frozen = true;
        let (kept, mut images) = (self.fuel / 2, BTreeMap::new());
        // An argument that diverges must not take all the fuel.
        self.fuel -= kept;
        let mut pending: Vec<_> = values.iter().copied().zip(patterns.iter().copied()).rev().collect();
        let mut fits = || {
            while let Some((value, pattern)) = pending.pop() {
                self.tick()?;
                let fits = match self.heap.node(pattern).clone() {
                    Node::Unknown(..) => {
                        let image = *images.entry(self.heap.resolve(pattern)).or_insert(value);
                        self.same(image, value)?
                    }
                    Node::Literal(literal, _) => self.within(value, (Some(&literal), Some(&literal)))?,
                    node => {
                        let constructor = if let Node::Construct(id, _) = node { Some(id) } else { None };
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
        self.fuel += kept;
        fits
    }

    /// Evaluates values in full, and refines each unknown in them to a closed value.
    fn close(&mut self, values: &[Value]) -> Outcome<()> {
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
    fn guess(&mut self, value: Value) -> Outcome<()> {
        self.split(value, None)?;
        if let Node::Unknown(ty @ (Type::Int(_) | Type::Opaque(_)), _) = self.heap.node(value).clone() {
            let literals = |size| self.strategy.constants.literals(self.heap, &ty, size);
            let mut literals: Vec<_> = (0..4).flat_map(literals).collect();
            let literal = literals.swap_remove(self.choose(literals.len())?);
            let literal = self.heap.add(Node::Literal(literal, ty));
            self.heap.refine(value, literal);
        }
        Ok(())
    }

    /// Makes each unknown a smallest value of its type, and tells whether they all had one.
    fn fill(&mut self, values: &[Value]) -> Outcome<bool> {
        let (mut pending, mut closed) = (values.to_vec(), true);
        let mut inputs = Inputs::new(Constants::default());
        while let Some(value) = pending.pop() {
            self.tick()?;
            pending.extend(self.heap.parts(value));
            if let Node::Unknown(ty, _) = self.heap.node(value).clone() {
                let smallest = inputs.smallest(self.heap, &ty);
                closed &= smallest.is_some();
                let smallest = smallest.unwrap_or_else(|| self.heap.add(Node::Rigid("x")));
                self.heap.refine(value, smallest);
            }
        }
        Ok(closed)
    }
}
