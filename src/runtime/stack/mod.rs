//! Recursion at any depth: an inline check that the stack pointer is in a [`Window`], and more stack when it is not.
//!
//! ```text
//! high addresses                                                                          low addresses
//! |        the window        |        slack        | frames up to the next check | for outside code |
//!                            ^ limit               ^ floor          the red zone                    ^ end of the stack
//! ```
//!
//! A call that fails the check runs on a *segment*: a separate stack that is allocated for it.
//!
//! Other code switches stacks too, and a stack that it has freed may be followed by a shorter one at the same addresses.
//! So [`WINDOW`] is only ever on a stack that is known to be alive: the thread's own, or one on which a call of
//! [`make_room`] is under way.

#[allow(unsafe_code)]
mod bounds;
// OpenBSD has its own rules for mapping a stack, and WebAssembly has no guard pages.
#[allow(unsafe_code)]
#[cfg(all(unix, not(any(target_os = "openbsd", target_family = "wasm"))))]
mod spare;
mod window;

use core::cell::Cell;
use core::fmt;

use bounds::Stack;
use window::Window;

/// The stack that outside code is promised: closures, trusted functions, and the trait methods of payloads.
const OUTSIDE_CODE: usize = 256 << 10;
/// The stack that is always left at a check. The second part is for the frames up to the next check, which the
/// generator keeps within it.
const RED_ZONE: usize = OUTSIDE_CODE + (128 << 10);
/// The red zone allows for values up to this size.
const LARGE_VALUE: usize = 512;
/// The size of a segment for deep recursion. Only the pages that are touched take memory, except on Windows.
const SEGMENT: usize = 16 << 20;
/// The size of a segment for a call that may well be shallow.
const SMALL_SEGMENT: usize = 2 << 20;
/// With less than this above the floor, the limit cannot be lowered enough to keep a loop of calls on its stack. Each of
/// those calls would need a segment, so they get the small one that the thread keeps.
const CRAMPED: usize = 64 << 10;
/// The stack that `{:#?}` needs for each level of indentation, whenever it writes.
const INDENTATION: usize = 512;

// While a thread ends, some targets free these and make them afresh. That loses nothing, as no call is under way then.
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

/// Runs when it is dropped, also by unwinding.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0();
    }
}

#[inline(never)]
fn make_room(bytes: usize, job: &mut dyn FnMut()) {
    let (here, known) = (stack_pointer(), WINDOW.get().stack);
    if known.contains(here) {
        go_on(here, bytes, job);
    } else if let Some(stack) = Stack::of_thread().filter(|stack| stack.contains(here)) {
        WINDOW.set(Window::new(stack, here, bytes));
        go_on(here, bytes, job);
    } else if let Some(stack) = Stack::of_stacker(here, known) {
        // Its owner may free it as soon as this call ends.
        within(Window::new(stack, here, bytes), || go_on(here, bytes, job));
    } else {
        on_small_segment(bytes, job);
    }
}

/// Runs `job` here or on a segment. [`WINDOW`] is on the current stack.
#[inline(always)]
fn go_on(here: usize, bytes: usize, job: &mut dyn FnMut()) {
    let mut window = WINDOW.get();
    if window.adapt(here, bytes) {
        WINDOW.set(window);
    }
    if window.fits(here, bytes) {
        job();
    } else if here.saturating_sub(window.floor()) < bytes.saturating_add(CRAMPED) {
        on_small_segment(bytes, job);
    } else {
        on_new_segment(with_room_for(SEGMENT, bytes), bytes, job);
    }
}

/// Runs `job` on a segment that is kept for the next call, where that is possible.
#[inline(never)]
fn on_small_segment(bytes: usize, job: &mut dyn FnMut()) {
    let size = with_room_for(SMALL_SEGMENT, bytes);
    #[cfg(all(unix, not(any(target_os = "openbsd", target_family = "wasm"))))]
    if size <= SEGMENT && spare::run(size, |stack| within(Window::new(stack, stack.high, bytes), &mut *job)) {
        return;
    }
    on_new_segment(size, bytes, job);
}

#[inline(never)]
fn on_new_segment(size: usize, bytes: usize, job: &mut dyn FnMut()) {
    stacker::grow(size, || {
        let here = stack_pointer();
        let window = match stacker::remaining_stack() {
            Some(room) if room > size / 4 * 3 => Window::new(Stack { low: here - room, high: here }, here, bytes),
            // This target cannot switch stacks, so asking again would never end.
            _ => Window::EVERYWHERE,
        };
        within(window, job);
    });
}

/// `size`, or more if a frame of `bytes` would not fit in that with ease.
fn with_room_for(size: usize, bytes: usize) -> usize {
    size.max(bytes.saturating_mul(2).saturating_add(size / 2))
}

#[inline(always)]
fn within(window: Window, job: impl FnOnce()) {
    let outer = WINDOW.replace(window);
    let _restore = Finally(move || WINDOW.set(outer));
    job();
}

/// Formats one level of a recursive value.
pub fn debug(value: &dyn fmt::Debug, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
    // Each write passes through one adapter for each indented level above it, and those check nothing.
    let depth = DEBUG_DEPTH.replace(DEBUG_DEPTH.get() + usize::from(formatter.alternate()));
    let _restore = Finally(|| DEBUG_DEPTH.set(depth));
    reserve(depth * INDENTATION, || value.fmt(formatter))
}
