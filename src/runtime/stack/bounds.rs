//! Where the current stack begins and ends.
//!
//! `stacker` knows the end of the stack that it last switched to, but not whether that is the thread's own, which is the
//! only one that stays. The operating system is asked for that.

/// No more than this of a thread's stack is relied on. Under `ulimit -s unlimited`, Linux reports as the main thread's
/// stack all the addresses that are free below it, and later maps other things there.
const LARGEST_STACK: usize = 256 << 20;

/// The addresses from `low` up to `high`, all in one stack. It grows downwards.
#[derive(Clone, Copy)]
pub struct Stack {
    pub low: usize,
    pub high: usize,
}

thread_local! {
    static OF_THREAD: Option<Stack> = ask_system().map(|Stack { low, high }| Stack::at_most(high - low, high));
}

impl Stack {
    pub const NONE: Self = Self { low: 0, high: 0 };

    fn at_most(size: usize, high: usize) -> Self {
        Self { low: high.saturating_sub(size.min(LARGEST_STACK)), high }
    }

    #[inline]
    pub fn contains(self, address: usize) -> bool {
        self.low <= address && address < self.high
    }

    /// The stack that this thread started on.
    #[inline]
    pub fn of_thread() -> Option<Self> {
        OF_THREAD.try_with(|stack| *stack).ok().flatten()
    }

    /// The current stack from `here` down, if `stacker` knows it. `other` is some other live stack.
    #[inline]
    pub fn of_stacker(here: usize, other: Self) -> Option<Self> {
        let room = stacker::remaining_stack().filter(|&room| room > 0)?;
        // On a coroutine, `stacker` still measures to the end of the stack that it last knew. That shows when the top of
        // another stack lies within the room that it reports.
        let is_in_the_way = |stack: Self| (here.saturating_sub(room) + 1..=here).contains(&stack.high);
        let is_wrong = is_in_the_way(other) || Self::of_thread().is_some_and(is_in_the_way);
        (!is_wrong).then(|| Self::at_most(room, here + 1))
    }
}

#[cfg(all(any(target_os = "linux", target_os = "android"), not(miri)))]
fn ask_system() -> Option<Stack> {
    let (mut attributes, mut low, mut size) = (core::mem::MaybeUninit::uninit(), core::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only if the first call has initialised them.
    let failure = unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
            return None;
        }
        let failure = libc::pthread_attr_getstack(attributes.as_ptr(), &mut low, &mut size);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        failure
    };
    (failure == 0).then(|| Stack { low: low.addr(), high: low.addr() + size })
}

#[cfg(all(target_vendor = "apple", not(miri)))]
fn ask_system() -> Option<Stack> {
    // SAFETY: both only read the record of a thread that is alive.
    let (high, size) = unsafe {
        let thread = libc::pthread_self();
        (libc::pthread_get_stackaddr_np(thread).addr(), libc::pthread_get_stacksize_np(thread))
    };
    Some(Stack { low: high.checked_sub(size)?, high })
}

#[cfg(all(windows, not(miri)))]
fn ask_system() -> Option<Stack> {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        safe fn IsThreadAFiber() -> i32;
        safe fn GetCurrentThreadStackLimits(low: &mut usize, high: &mut usize);
    }
    let mut stack = Stack::NONE;
    GetCurrentThreadStackLimits(&mut stack.low, &mut stack.high);
    // On a fiber those are the fiber's limits. `stacker` also leaves out the pages for handling an overflow.
    let low = super::stack_pointer().checked_sub(stacker::remaining_stack()?)?;
    (IsThreadAFiber() == 0 && stack.contains(low)).then_some(Stack { low, ..stack })
}

/// The thread's stack is unknown on this target, so each call from outside asks `stacker` afresh.
#[cfg(any(miri, not(any(target_os = "linux", target_os = "android", target_vendor = "apple", windows))))]
fn ask_system() -> Option<Stack> {
    None
}
