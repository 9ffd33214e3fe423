//! Runs a closed call as native code would, and watches for a call that repeats.

use super::heap::{Heap, Value};
use super::machine::{Call, Machine, Operation, Outcome, Stop, Strategy};
use sized_rules_program::{FunctionId, Overflow, Primitive, Type};
use std::collections::BTreeSet;

pub(super) struct Run {
    pub outcome: Outcome<Value>,
    /// The calls that were under way at the end, outermost first.
    pub trail: Vec<Call>,

    pub fuel_used: usize,
    /// Whether it did arithmetic that could have overflowed.
    pub arithmetic: bool,
}

pub(super) fn run(heap: &mut Heap, group: &BTreeSet<FunctionId>, call: Call, fuel: usize) -> Run {
    let strategy = Strict { group, trail: Vec::new(), waiting: Vec::new(), arithmetic: false };
    let mut machine = Machine::new(heap, strategy, fuel, Vec::new());
    let result = &machine.heap.program[call.function].result;
    let outcome = Strict::call(&mut machine, call, result);

    let Strict { trail, arithmetic, .. } = machine.strategy;
    Run { outcome, trail, fuel_used: fuel - machine.fuel, arithmetic }
}

struct Strict<'g> {
    group: &'g BTreeSet<FunctionId>,
    trail: Vec<Call>,
    /// The fingerprint of each call of the group on the trail, and its place there.
    waiting: Vec<(u64, usize)>,
    arithmetic: bool,
}

impl<'p> Strategy<'p> for Strict<'_> {
    fn call(machine: &mut Machine<'_, 'p, Self>, call: Call, _: &Type) -> Outcome<Value> {
        let waiting = machine.strategy.waiting.len();
        machine.begin(&call)?;
        let result = machine.unfold(&call, |strict, rule| {
            strict.trail.last_mut().expect("the call is on the trail").rule = Some(rule);
        })?;
        let strict = &mut machine.strategy;
        strict.trail.pop();
        strict.waiting.truncate(waiting);
        Ok(result)
    }

    fn primitive(machine: &mut Machine<'_, 'p, Self>, step: &Operation) -> Outcome<Value> {
        machine.strategy.arithmetic |= matches!(step.primitive, Primitive::Arithmetic(_, Overflow::Panic));
        machine.compute(step)
    }
}

impl Machine<'_, '_, Strict<'_>> {
    /// Puts a call on the trail, unless it is there already.
    fn begin(&mut self, call: &Call) -> Outcome<()> {
        self.strategy.trail.push(call.clone());
        if self.strategy.group.contains(&call.function) {
            let fingerprint = self.heap.fingerprint(call.function.0, &call.arguments);
            for index in 0..self.strategy.waiting.len() {
                let (other, place) = self.strategy.waiting[index];
                if other == fingerprint && self.is_repeat(call, place)? {
                    return Err(Stop::Repeats);
                }
            }
            self.strategy.waiting.push((fingerprint, self.strategy.trail.len() - 1));
        }
        Ok(())
    }

    fn is_repeat(&mut self, call: &Call, place: usize) -> Outcome<bool> {
        let earlier = self.strategy.trail[place].clone();
        Ok(earlier.function == call.function && self.all_same(&earlier.arguments, &call.arguments)?)
    }
}
