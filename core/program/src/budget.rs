//! The bound on the work of any search. It counts steps and not time, so a module gets one verdict on every machine.
//!
//! ```text
//! let mut budget = Budget::new(10);
//! budget.spend(7)    // Ok(())
//! budget.spend(7)    // Err(GaveUp), and nothing is left
//! ```

/// The steps that a search may still take. Each search says what counts as a step.
#[derive(Clone, Debug)]
pub struct Budget {
    remaining: u64,
}

/// A search stopped without an answer: its budget ran out, a number overflowed, or its problem grew past a cap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GaveUp;

/// The answer of a search that may give up.
pub type Bounded<T> = Result<T, GaveUp>;

impl Budget {
    /// More than can ever be spent.
    pub const UNLIMITED: Self = Self::new(u64::MAX);

    /// A budget of so many steps.
    pub const fn new(steps: u64) -> Self {
        Self { remaining: steps }
    }

    /// The steps not yet spent.
    #[inline]
    pub fn remaining(&self) -> u64 {
        self.remaining
    }

    /// Allows `steps` more.
    pub fn add(&mut self, steps: u64) {
        self.remaining = self.remaining.saturating_add(steps);
    }

    /// Takes steps for work that is done already, as far as there are any.
    pub fn charge(&mut self, steps: u64) {
        self.remaining = self.remaining.saturating_sub(steps);
    }

    /// Takes `steps` steps. A budget that cannot pay is left empty.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Bounded<()> {
        if self.remaining < steps as u64 {
            self.remaining = 0;
            return Err(GaveUp);
        }
        self.remaining -= steps as u64;
        Ok(())
    }
}
