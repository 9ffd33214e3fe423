//! Recursion at any depth: an inline check of the stack pointer, and `stacker` when the check fails.
//!
//! A new segment costs system calls, so a loop that sits just above the limit must not get one for each call it
//! makes. The limit therefore starts well above the end of the segment, and gives way when it is crossed repeatedly.

use core::cell::Cell;
use core::fmt;

/// The stack that is always left for the frames between two checks, outside closures and panics included.
const RED_ZONE: usize = 100 << 10;
/// The red zone allows for values up to this size.
const LARGE_VALUE: usize = 512;
/// The size of a new segment. Only the pages that are touched take memory.
const SEGMENT: usize = 16 << 20;
/// The most room that is kept between the first limit and the red zone.
const MAX_SLACK: usize = 1 << 20;
/// How many segments are allocated at one limit before it gives way.
const PATIENCE: u32 = 8;
/// How far the limit gives way the first time. Each further step is twice as long.
const FIRST_STEP: usize = 1 << 10;
/// The stack that `{:#?}` needs for each level of indentation, whenever it writes.
const INDENTATION: usize = 512;

/// The addresses at which a frame needs no new segment.
#[derive(Clone, Copy)]
struct Window {
    limit: usize,
    /// The window has a top too, so that it is left when other code switches stacks.
    length: usize,
    /// The top of the red zone, which also tells one stack from another.
    floor: usize,
    /// How far the limit will give way next.
    step: usize,
    /// The segments that were allocated since it last did.
    crossings: u32,
}

impl Window {
    const EMPTY: Self = Self { limit: 0, length: 0, floor: 0, step: 0, crossings: 0 };

    fn new(floor: usize, here: usize) -> Self {
        let limit = floor + MAX_SLACK.min(here.saturating_sub(floor) / 2);
        Self { limit, length: (here + FIRST_STEP).saturating_sub(limit), floor, step: FIRST_STEP, crossings: 0 }
    }

    fn cross(&mut self) {
        self.crossings += 1;
        if self.crossings < PATIENCE {
            return;
        }
        // The top comes down as well, so that the next descent starts with all the slack again.
        if self.step == FIRST_STEP {
            self.length /= 2;
        }
        let step = self.step.min(self.limit - self.floor);
        (self.limit, self.length) = (self.limit - step, self.length + step);
        (self.step, self.crossings) = (self.step.saturating_mul(2), 0);
    }
}

thread_local! {
    static WINDOW: Cell<Window> = const { Cell::new(Window::EMPTY) };
    static DEBUG_DEPTH: Cell<usize> = const { Cell::new(0) };
}

#[inline(always)]
fn stack_pointer() -> usize {
    let marker = core::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}

/// The room that frames need beyond the red zone, if they hold values with the size of a `T`. An unoptimised frame has many
/// copies of each.
pub const fn margin<T>() -> usize {
    if size_of::<T>() <= LARGE_VALUE { 0 } else { size_of::<T>().saturating_mul(64) }
}

/// Whether a caller that holds a `T` must go on through [`grow`].
#[inline(always)]
pub fn stack_is_low<T>() -> bool {
    // Unlike `get`, this is always inlined.
    let (limit, length) = WINDOW.try_with(|window| (window.get().limit, window.get().length)).unwrap_or((0, 0));
    let room = stack_pointer().wrapping_sub(limit);
    room >= length || const { margin::<T>() > 0 } && room < margin::<T>()
}

/// Runs `job` with room for some more frames.
#[inline(always)]
pub fn deep<R>(job: impl FnOnce() -> R) -> R {
    if stack_is_low::<()>() { grow::<(), R>(job) } else { job() }
}

/// Runs `job`, which has a large frame, with `bytes` more room than [`deep`] gives.
#[inline]
pub fn reserve<R>(bytes: usize, job: impl FnOnce() -> R) -> R {
    let window = WINDOW.get();
    if (bytes..window.length).contains(&stack_pointer().wrapping_sub(window.limit)) { job() } else { call(bytes, job) }
}

/// Runs `job` where [`stack_is_low`] is false.
#[inline(always)]
pub fn grow<T, R>(job: impl FnOnce() -> R) -> R {
    call(const { margin::<T>() }, job)
}

#[cold]
#[inline(never)]
fn call<R>(bytes: usize, job: impl FnOnce() -> R) -> R {
    let (mut job, mut result) = (Some(job), None);
    make_room(bytes, &mut || result = job.take().map(|job| job()));
    result.unwrap_or_else(|| super::unreachable())
}

/// Puts a value back in a thread-local, also when unwinding.
struct Restore<T: Copy + 'static>(&'static std::thread::LocalKey<Cell<T>>, T);

impl<T: Copy> Drop for Restore<T> {
    fn drop(&mut self) {
        self.0.set(self.1);
    }
}

#[inline(never)]
fn make_room(bytes: usize, job: &mut dyn FnMut()) {
    let here = stack_pointer();
    let floor = here.saturating_sub(stacker::remaining_stack().unwrap_or(0)) + RED_ZONE;
    let mut window = WINDOW.get();
    if window.floor != floor || here >= window.limit + window.length {
        window = Window::new(floor, here);
    } else if here < window.limit + bytes {
        window.cross();
    }
    WINDOW.set(window);
    if here >= window.limit + bytes {
        return job();
    }
    let _restore = Restore(&WINDOW, window);
    #[cfg(test)]
    tests::SEGMENTS.set(tests::SEGMENTS.get() + 1);
    stacker::grow(SEGMENT + 2 * bytes, || {
        if stacker::remaining_stack().is_none() {
            // This platform cannot switch stacks, so asking again would never end.
            WINDOW.set(Window { length: usize::MAX, ..Window::EMPTY });
        }
        job();
    });
}

/// Formats one level of a recursive value.
pub fn debug(value: &dyn fmt::Debug, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
    if !formatter.alternate() {
        return deep(|| value.fmt(formatter));
    }
    // Each write passes through one adapter for each level above it, and those check nothing.
    let depth = DEBUG_DEPTH.replace(DEBUG_DEPTH.get() + 1);
    let _restore = Restore(&DEBUG_DEPTH, depth);
    reserve(depth * INDENTATION, || value.fmt(formatter))
}

#[cfg(test)]
mod tests {
    use super::{Cell, deep};
    use std::hint::black_box;

    thread_local! {
        pub static SEGMENTS: Cell<usize> = const { Cell::new(0) };
    }

    fn descend(levels: usize, on_the_way: &dyn Fn(), at_the_bottom: &dyn Fn()) {
        deep(|| {
            on_the_way();
            if levels == 0 {
                at_the_bottom()
            } else {
                descend(levels - 1, on_the_way, at_the_bottom)
            }
            black_box([0_u8; 64]);
        });
    }

    fn short_call() {
        descend(2, &|| (), &|| ());
    }

    #[test]
    fn a_loop_at_any_depth_allocates_few_segments() {
        let sweep = || {
            let mut crossed = false;
            for levels in 0..1500 {
                SEGMENTS.set(0);
                descend(levels, &short_call, &|| (0..200).for_each(|_| short_call()));
                assert!(SEGMENTS.get() < 50, "{} segments at depth {levels}", SEGMENTS.get());
                crossed |= SEGMENTS.get() > 0;
            }
            assert!(crossed);
        };
        std::thread::Builder::new().stack_size(256 << 10).spawn(sweep).unwrap().join().unwrap();
    }

    #[test]
    fn notices_a_stack_that_other_code_has_switched_to() {
        short_call();
        stacker::grow(128 << 10, || descend(100_000, &|| (), &|| ()));
        assert!(SEGMENTS.get() > 0);
    }
}
