//! Runs a closed call as native code would, and watches for a call that waits for itself.

use super::heap::{Heap, Value};
use super::machine::{Call, Machine, Outcome, Stop, Strategy};
use crate::program::{FunctionId, Type};
use std::collections::{BTreeMap, BTreeSet};

/// How many calls of each function are kept as samples.
const SAMPLES: usize = 48;

/// A call that was made, and its result if it returned.
pub(super) struct Sample {
    pub arguments: Vec<Value>,
    pub result: Option<Value>,
}

pub(super) struct Run {
    pub outcome: Outcome<Value>,
    /// The calls that were under way at the end, outermost first.
    pub trail: Vec<Call>,
    pub samples: BTreeMap<FunctionId, Vec<Sample>>,
    pub fuel_used: usize,
}

pub(super) fn run(heap: &mut Heap, group: &BTreeSet<FunctionId>, call: Call, fuel: usize) -> Run {
    let strategy = Strict { group, trail: Vec::new(), waiting: Vec::new(), samples: BTreeMap::new() };
    let mut machine = Machine::new(heap, strategy, fuel, Vec::new());
    let result = &machine.heap.program[call.function].result;
    let outcome = Strict::call(&mut machine, call, result);
    let Strict { trail, samples, .. } = machine.strategy;
    Run { outcome, trail, samples, fuel_used: fuel - machine.fuel }
}

struct Strict<'g> {
    group: &'g BTreeSet<FunctionId>,
    trail: Vec<Call>,
    /// The fingerprint of each call of the group on the trail, and its place there.
    waiting: Vec<(u64, usize)>,
    samples: BTreeMap<FunctionId, Vec<Sample>>,
}

impl<'p> Strategy<'p> for Strict<'_> {
    fn call(machine: &mut Machine<'_, 'p, Self>, call: Call, _: &Type) -> Outcome<Value> {
        let waiting = machine.strategy.waiting.len();
        let sample = machine.begin(&call)?;
        let result = machine.unfold(&call, |strict, rule| {
            strict.trail.last_mut().expect("the call is on the trail").rule = Some(rule);
        })?;
        let strict = &mut machine.strategy;
        strict.trail.pop();
        strict.waiting.truncate(waiting);
        if let Some(sample) = strict.samples.get_mut(&call.function).and_then(|samples| samples.get_mut(sample)) {
            sample.result = Some(result);
        }
        Ok(result)
    }
}

impl Machine<'_, '_, Strict<'_>> {
    /// Puts a call on the trail, and gives the place of its sample.
    fn begin(&mut self, call: &Call) -> Outcome<usize> {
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
        let samples = self.strategy.samples.entry(call.function).or_default();
        let place = samples.len();
        if place < SAMPLES {
            samples.push(Sample { arguments: call.arguments.clone(), result: None });
        }
        Ok(place)
    }

    fn is_repeat(&mut self, call: &Call, place: usize) -> Outcome<bool> {
        let earlier = self.strategy.trail[place].clone();
        Ok(earlier.function == call.function && self.all_same(&earlier.arguments, &call.arguments)?)
    }
}
