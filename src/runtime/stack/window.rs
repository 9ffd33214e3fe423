//! The part of a stack in which calls go on without a new segment.
//!
//! A new segment costs system calls, so a loop that sits just above the limit must not get one for each call it
//! makes. The limit therefore starts well above the red zone, and gives way when it is crossed repeatedly:
//!
//! ```text
//! a loop calls a function whose check is 2.5 KiB below the limit
//! calls 1 to 8      a segment each, and the limit drops by 1 KiB
//! calls 9 to 15     a segment each
//! call 16           the limit drops by 2 KiB, so this call and all later ones stay on the stack
//! ```

use super::{RED_ZONE, Stack};

/// The most room that is kept between the first limit and the red zone.
const MAX_SLACK: usize = 1 << 20;
/// How many segments are allocated at one limit before it gives way.
const PATIENCE: u32 = 8;
/// How far the limit gives way the first time. Each further step is twice as long.
const FIRST_STEP: u32 = 1 << 10;

/// The `length` addresses from `limit` upwards. They are all in `stack`, above its red zone.
#[derive(Clone, Copy)]
pub struct Window {
    pub limit: usize,
    pub length: usize,
    pub stack: Stack,
    /// How far the limit will give way next.
    step: u32,
    /// The segments that were allocated since it last did.
    crossings: u32,
}

impl Window {
    pub const EMPTY: Self = Self { limit: 0, length: 0, stack: Stack::NONE, step: 0, crossings: 0 };
    pub const EVERYWHERE: Self = Self { length: usize::MAX, stack: Stack { low: 0, high: usize::MAX }, ..Self::EMPTY };

    /// A window in which a frame of `bytes` fits at `here`, if the stack has room for that.
    #[inline]
    pub fn new(stack: Stack, here: usize, bytes: usize) -> Self {
        let floor = stack.low.saturating_add(RED_ZONE);
        let limit = floor + MAX_SLACK.min(here.saturating_sub(floor).saturating_sub(bytes) / 2);
        Self { limit, length: stack.high.saturating_sub(limit), stack, step: FIRST_STEP, crossings: 0 }
    }

    /// The top of the red zone, past which the limit never gives way.
    #[inline]
    pub fn floor(&self) -> usize {
        self.stack.low.saturating_add(RED_ZONE)
    }

    /// Whether a frame of `bytes` at `here` stays above the limit.
    #[inline]
    pub fn fits(&self, here: usize, bytes: usize) -> bool {
        here >= self.limit.saturating_add(bytes)
    }

    /// Adapts to a check that has failed at `here`, and says whether that changed anything.
    #[inline]
    pub fn adapt(&mut self, here: usize, bytes: usize) -> bool {
        let fits = self.fits(here, bytes);
        // Start afresh above the window, and also for a large frame near the top of the stack. That takes from the slack
        // at once, since a window on a stack that is not the thread's own ends with the call, before it could give way.
        if here >= self.limit + self.length || !fits && self.stack.high - here < bytes {
            *self = Self::new(self.stack, here, bytes);
        } else if !fits && self.limit > self.floor() {
            self.cross();
        } else {
            return false;
        }
        true
    }

    #[inline]
    fn cross(&mut self) {
        self.crossings += 1;
        if self.crossings < PATIENCE {
            return;
        }
        // The top comes down as well. When the recursion has returned above it, a check fails and resets the limit.
        if self.step == FIRST_STEP {
            self.length /= 2;
        }
        let step = (self.step as usize).min(self.limit - self.floor());
        (self.limit, self.length) = (self.limit - step, self.length + step);
        (self.step, self.crossings) = (self.step.saturating_mul(2), 0);
    }
}
