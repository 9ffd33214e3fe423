//! An allocator that counts the bytes that each thread holds.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// A thread that holds more gets no memory, so that a walk that unshares fails before it takes the machine down.
const CEILING: isize = 1 << 30;

thread_local! {
    static LIVE: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every block comes from the system's allocator and goes back to it.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let live = LIVE.get() + layout.size() as isize;
        if live > CEILING {
            return std::ptr::null_mut();
        }
        LIVE.set(live);
        PEAK.set(PEAK.get().max(live));
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        LIVE.set(LIVE.get() - layout.size() as isize);
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

/// The result of `job`, and the most bytes that it held at one time.
pub fn peak<R>(job: impl FnOnce() -> R) -> (R, usize) {
    let before = LIVE.get();
    PEAK.set(before);
    let result = job();
    (result, (PEAK.get() - before) as usize)
}

/// The result of `job`, which may hold this many mebibytes at most.
#[track_caller]
pub fn within<R>(mebibytes: usize, job: impl FnOnce() -> R) -> R {
    let (result, bytes) = peak(job);
    assert!(bytes <= mebibytes << 20, "it took {bytes} bytes");
    result
}
