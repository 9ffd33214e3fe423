//! What is known at the point that lowering has reached: which values are bound, which tests they have passed, and which
//! calls may have been made.
//!
//! ```text
//! switch v0 {
//!     Some(v1) => { v2 = g(v1); switch v2 { true => yield 1 } }     v0 passed `Some`, and v1 and v2 are bound
//! }
//! ..                                                                all that is forgotten, but v2 was attempted
//! ```

use super::{Test, ValueId};

/// Facts about values, which are taken back when their branch ends.
#[derive(Default)]
pub struct Scope {
    bindings: Vec<Binding>,
    /// Each binding that was replaced, to undo that.
    trail: Vec<(ValueId, Binding)>,
    attempted: Vec<bool>,
    /// The values for which `attempted` is set, oldest first.
    attempts: Vec<ValueId>,
}

#[derive(Clone, Copy)]
enum Binding {
    Unbound,
    Bound,
    Passed(Test),
}

/// A point to go back to.
#[derive(Clone, Copy)]
pub struct Mark {
    trail: usize,
    attempts: usize,
}

impl Scope {
    /// Makes room for one more value.
    pub fn grow(&mut self) {
        self.bindings.push(Binding::Unbound);
        self.attempted.push(false);
    }

    fn set(&mut self, value: ValueId, binding: Binding) {
        self.trail.push((value, std::mem::replace(&mut self.bindings[value.0], binding)));
    }

    pub fn bind(&mut self, value: ValueId) {
        self.set(value, Binding::Bound);
    }

    /// Forgets that a value is bound, so that it is made again where it is next needed.
    pub fn unbind(&mut self, value: ValueId) {
        self.set(value, Binding::Unbound);
    }

    pub fn is_bound(&self, value: ValueId) -> bool {
        !matches!(self.bindings[value.0], Binding::Unbound)
    }

    /// Notes that a bound value has passed a test.
    pub fn learn(&mut self, value: ValueId, test: Test) {
        self.set(value, Binding::Passed(test));
    }

    pub fn passed(&self, value: ValueId) -> Option<Test> {
        if let Binding::Passed(test) = self.bindings[value.0] { Some(test) } else { None }
    }

    /// Notes that a call is made on a path that leads here, and says whether that was known.
    pub fn attempt(&mut self, call: ValueId) -> bool {
        let known = std::mem::replace(&mut self.attempted[call.0], true);
        self.attempts.extend((!known).then_some(call));
        known
    }

    pub fn was_attempted(&self, call: ValueId) -> bool {
        self.attempted[call.0]
    }

    pub fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), attempts: self.attempts.len() }
    }

    /// Forgets all that came after `mark`, and gives the calls that were attempted.
    pub fn rewind(&mut self, mark: Mark) -> Vec<ValueId> {
        for (value, binding) in self.trail.drain(mark.trail..).rev() {
            self.bindings[value.0] = binding;
        }
        let calls = self.attempts.split_off(mark.attempts);
        calls.iter().for_each(|call| self.attempted[call.0] = false);
        calls
    }
}
