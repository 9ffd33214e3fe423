//! A bound on the work of inference, in steps, so that a module gets the same verdict on every machine.

/// Inference gave up: it ran out of fuel, its numbers overflowed, or a problem grew past a cap.
#[derive(Clone, Copy, Debug)]
pub struct TooHard;

/// A step of inference that may give up.
pub type Attempt<T> = Result<T, TooHard>;

/// Steps left. One step is about one multiplication.
pub struct Fuel(pub u64);

impl Fuel {
    /// Takes `steps` steps.
    pub fn burn(&mut self, steps: usize) -> Attempt<()> {
        self.0 = self.0.saturating_sub(steps as u64);
        if self.0 == 0 { Err(TooHard) } else { Ok(()) }
    }
}
