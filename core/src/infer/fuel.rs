//! A bound on the work of inference, in steps, so that a module gets the same verdict on every machine.

use crate::limits::Limit;

/// Inference gave up: it ran out of fuel, its numbers overflowed, or a problem grew past a cap.
#[derive(Clone, Copy, Debug)]
pub struct TooHard;

/// A step of inference that may give up.
pub type Attempt<T> = Result<T, TooHard>;

/// Steps left. One step is about one multiplication.
pub struct Fuel(u64);

impl Fuel {
    /// The fuel for one search.
    pub fn new(steps: u64) -> Self {
        Fuel(Limit::Inference.allows(steps))
    }

    /// Allows `steps` more.
    pub fn add(&mut self, steps: u64) {
        self.0 += Limit::Inference.allows(steps);
    }

    /// Takes `steps` steps.
    pub fn burn(&mut self, steps: usize) -> Attempt<()> {
        self.0 = self.0.saturating_sub(steps as u64);
        if self.0 == 0 { Err(TooHard) } else { Ok(()) }
    }
}
