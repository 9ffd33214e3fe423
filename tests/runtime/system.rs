//! Stand-ins for four functions of the C library. The linker prefers them, in `stacker` as in the run time.

use std::cell::Cell;
use std::ffi::{c_int, c_void};

/// Nothing but a stack segment is this large when it is made writable.
const SMALLEST_SEGMENT: usize = 1 << 20;

thread_local! {
    static MAPPED: Cell<usize> = const { Cell::new(0) };
    static UNMAPPED: Cell<usize> = const { Cell::new(0) };
    static MISPLACING: Cell<bool> = const { Cell::new(false) };
    static HIDDEN: Cell<bool> = const { Cell::new(false) };
}

/// How many segments this thread maps during `job`, and how many it unmaps.
pub fn count_segments(job: impl FnOnce()) -> (usize, usize) {
    let before = (MAPPED.get(), UNMAPPED.get());
    job();
    (MAPPED.get() - before.0, UNMAPPED.get() - before.1)
}

/// From now on nothing can find out where this thread's stack ends.
pub fn hide_stack() {
    HIDDEN.set(true);
    assert_eq!(stacker::remaining_stack(), None);
}

/// From now on a mapping for which this thread suggests an address goes above every other, near the main thread's stack.
pub fn misplace_mappings() {
    MISPLACING.set(true);
}

#[unsafe(no_mangle)]
#[cfg(target_pointer_width = "64")]
unsafe extern "C" fn mmap(hint: usize, length: usize, access: c_int, flags: c_int, file: c_int, offset: i64) -> i64 {
    // SAFETY: it is the call that the caller meant, but for an address that is only a hint.
    unsafe {
        let is_moved = MISPLACING.get() && hint != 0 && flags & libc::MAP_FIXED == 0;
        let hint = if is_moved { (libc::getauxval(libc::AT_RANDOM) as usize - (64 << 20)) & !0xffff } else { hint };
        libc::syscall(libc::SYS_mmap, hint, length, access, flags, file, offset)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn mprotect(start: *mut c_void, length: usize, access: c_int) -> c_int {
    MAPPED.set(MAPPED.get() + usize::from(length >= SMALLEST_SEGMENT));
    // SAFETY: it is the call that the caller meant.
    unsafe { libc::syscall(libc::SYS_mprotect, start, length, access) as c_int }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn munmap(start: *mut c_void, length: usize) -> c_int {
    UNMAPPED.set(UNMAPPED.get() + usize::from(length >= SMALLEST_SEGMENT));
    // SAFETY: it is the call that the caller meant.
    unsafe { libc::syscall(libc::SYS_munmap, start, length) as c_int }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pthread_getattr_np(thread: libc::pthread_t, attributes: *mut libc::pthread_attr_t) -> c_int {
    type Function = unsafe extern "C" fn(libc::pthread_t, *mut libc::pthread_attr_t) -> c_int;
    if HIDDEN.get() {
        return libc::ENOSYS;
    }
    // SAFETY: the C library has this function, with this type, and it is the call that the caller meant.
    unsafe {
        let real = libc::dlsym(libc::RTLD_NEXT, c"pthread_getattr_np".as_ptr());
        std::mem::transmute::<*mut c_void, Function>(real)(thread, attributes)
    }
}
