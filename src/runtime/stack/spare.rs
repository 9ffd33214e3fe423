//! A segment that a thread keeps between calls.
//!
//! On a stack that is small, nearly full or of unknown size, even a shallow call needs a segment. `stacker` maps a new one
//! each time, which takes thousands of times as long as such a call.
//!
//! `stacker` cannot be told about this segment, and on it measures the room down to the end of some other stack. So the
//! segment is used only if it lies below that end. The room then counts as none, and outside code that calls
//! `stacker::maybe_grow` gets a new segment instead of overflowing this one.

use core::cell::Cell;
use core::ffi::c_void;
use core::panic::AssertUnwindSafe;
use core::ptr::{self, NonNull};
use core::sync::atomic::{AtomicUsize, Ordering};
use std::panic::{catch_unwind, resume_unwind};

use super::{SEGMENT, Stack, stack_pointer};

/// The inaccessible bytes at each end of a segment. It is a multiple of the page size.
const GUARD: usize = 64 << 10;

/// A mapping of `size` bytes between two guards.
struct Segment {
    start: NonNull<c_void>,
    size: usize,
}

thread_local! {
    /// It is taken out while it is in use.
    static SPARE: Cell<Option<Segment>> = const { Cell::new(None) };
}

psm::psm_stack_manipulation! {
    yes {
        const CAN_SWITCH: bool = true;
        use psm::on_stack;
    }
    no {
        const CAN_SWITCH: bool = false;
        /// No segment is made on this target, so nothing calls it.
        unsafe fn on_stack<R>(_: *mut u8, _: usize, _: impl FnOnce() -> R) -> R {
            super::super::unreachable()
        }
    }
}

/// Runs `job` on a stack of at least `size` bytes, or else returns false.
#[inline]
pub fn run(size: usize, job: impl FnOnce(Stack)) -> bool {
    let kept = SPARE.try_with(Cell::take).ok().flatten().filter(|segment| segment.size >= size);
    let Some(segment) = kept.or_else(|| Segment::new(size)) else { return false };
    let low = segment.start.as_ptr().wrapping_byte_add(GUARD);
    let stack = Stack { low: low.addr(), high: low.addr() + segment.size };
    let attempt = || {
        let is_safe = stacker::remaining_stack().is_none_or(|room| room == 0);
        is_safe.then(|| catch_unwind(AssertUnwindSafe(|| job(stack))))
    };
    // SAFETY: the memory is aligned to pages, writable, and used for nothing else until this returns. Nothing unwinds.
    let Some(outcome) = (unsafe { on_stack(low.cast(), segment.size, attempt) }) else { return false };
    // The job may have left a segment too, and the larger stays. If the thread is ending and `SPARE` is gone, none does.
    _ = SPARE.try_with(|spare| spare.set(spare.take().filter(|inner| inner.size > segment.size).or(Some(segment))));
    outcome.unwrap_or_else(|panic| resume_unwind(panic));
    true
}

impl Segment {
    #[cold]
    fn new(size: usize) -> Option<Self> {
        if !CAN_SWITCH {
            return None;
        }
        let size = size.checked_next_power_of_two()?.max(GUARD);
        let (length, flags) = (size + 2 * GUARD, libc::MAP_PRIVATE | libc::MAP_ANON);
        // SAFETY: without `MAP_FIXED` the address is only a hint, so the mapping is new. The second call stays inside it.
        unsafe {
            let start = libc::mmap(low_address(), length, libc::PROT_NONE, flags, -1, 0);
            let segment = Self { start: NonNull::new(start).filter(|_| start != libc::MAP_FAILED)?, size };
            (libc::mprotect(start.byte_add(GUARD), size, libc::PROT_READ | libc::PROT_WRITE) == 0).then_some(segment)
        }
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        // SAFETY: it is this segment's own mapping, and no call is under way on it.
        unsafe { libc::munmap(self.start.as_ptr(), self.size + 2 * GUARD) };
    }
}

/// An address well below the current stack. It differs each time, so that it is likely to be free.
fn low_address() -> *mut c_void {
    static ASKED: AtomicUsize = AtomicUsize::new(0);
    let half = stack_pointer() / 2 / SEGMENT;
    let place = half - ASKED.fetch_add(1, Ordering::Relaxed) % (half / 2 + 1);
    ptr::without_provenance_mut(place * SEGMENT)
}
