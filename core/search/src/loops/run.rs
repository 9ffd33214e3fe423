//! Runs a closed call as native code would, and watches for a call that is already on the stack.
//!
//! ```text
//! top(S(n)) => climb(n, 1);   climb(p, S(k)) => climb(S(p), k);   climb(p, Z) => top(p);
//!
//! top(1) -> climb(0, 1) -> climb(1, 0) -> top(1)      Stop::Repeats
//! ```

use super::machine::{Call, Heap, Machine, Operation, Outcome, Stop, Strategy, ValueId};
use super::{Extent, Loop, Reason};
use sized_rules_program::{FunctionId, Type};

pub struct Run {
    pub outcome: Outcome<ValueId>,
    /// The calls that were under way at the end, outermost first.
    pub stack: Vec<Call>,
    pub fuel_used: u64,
    /// Whether it did arithmetic that could have overflowed.
    pub arithmetic: bool,
}

impl Run {
    /// The loop, if the run ended at a call that repeats.
    pub fn repetition(&self, heap: &Heap) -> Option<Loop> {
        let Err(Stop::Repeats) = self.outcome else { return None };
        Some(Loop::new(heap, &self.stack, Reason::Repeats, Extent::Native))
    }
}

pub fn run(heap: &mut Heap, group: &[FunctionId], call: Call, fuel: u64) -> Run {
    let strategy = Strict { group, stack: Vec::new(), waiting: Vec::new(), arithmetic: false };
    let mut machine = Machine::new(heap, strategy, fuel, Vec::new());
    let result = &machine.heap.program[call.function].result;
    let outcome = Strict::call(&mut machine, call, result);
    let Strict { stack, arithmetic, .. } = machine.strategy;
    Run { outcome, stack, fuel_used: fuel - machine.fuel.remaining(), arithmetic }
}

struct Strict<'g> {
    group: &'g [FunctionId],
    stack: Vec<Call>,
    /// The fingerprint of each call of the group on the stack, and its place there.
    waiting: Vec<(u64, usize)>,
    arithmetic: bool,
}

impl<'p> Strategy<'p> for Strict<'_> {
    fn call(machine: &mut Machine<'_, 'p, Self>, call: Call, _: &Type) -> Outcome<ValueId> {
        let waiting = machine.strategy.waiting.len();
        machine.begin(&call)?;
        let result = machine.unfold(&call, |strict, rule| {
            strict.stack.last_mut().expect("the call is on the stack").rule = Some(rule);
        })?;
        machine.strategy.stack.pop();
        machine.strategy.waiting.truncate(waiting);
        Ok(result)
    }

    fn primitive(machine: &mut Machine<'_, 'p, Self>, step: &Operation) -> Outcome<ValueId> {
        machine.strategy.arithmetic |= step.primitive.row().may_overflow();
        machine.compute(step)
    }
}

impl Machine<'_, '_, Strict<'_>> {
    /// Puts a call on the stack, and stops if it was there already.
    fn begin(&mut self, call: &Call) -> Outcome<()> {
        self.strategy.stack.push(call.clone());
        if self.strategy.group.binary_search(&call.function).is_ok() {
            let fingerprint = self.heap.fingerprint(call.function.0, &call.arguments);
            for index in 0..self.strategy.waiting.len() {
                let (other, place) = self.strategy.waiting[index];
                if other == fingerprint
                    && let Call { function, arguments, .. } = self.strategy.stack[place].clone()
                    && function == call.function
                    && self.all_same(&arguments, &call.arguments)?
                {
                    return Err(Stop::Repeats);
                }
            }
            self.strategy.waiting.push((fingerprint, self.strategy.stack.len() - 1));
        }
        Ok(())
    }
}
