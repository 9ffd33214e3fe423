//! The limit on the solver's work. It counts steps, so a question gets the same answer on every machine.

/// The steps that the solver may still take. A step is about one operation on one term of an expression.
#[derive(Clone, Debug)]
pub struct Budget {
    remaining: u64,
}

/// The budget ran out, or a number overflowed.
#[derive(Clone, Copy, Debug)]
pub(super) struct GaveUp;

pub(super) type Decided<T> = Result<T, GaveUp>;

impl Budget {
    /// A budget of so many steps.
    pub fn new(steps: u64) -> Self {
        Self { remaining: steps }
    }

    /// The steps not yet spent.
    pub fn remaining(&self) -> u64 {
        self.remaining
    }

    pub(super) fn spend(&mut self, steps: usize) -> Decided<()> {
        if self.remaining < steps as u64 {
            self.remaining = 0;
            return Err(GaveUp);
        }
        self.remaining -= steps as u64;
        Ok(())
    }
}
