//! The run time's use of stacks and thread-locals. The tests watch calls to the C library, so they need glibc.

#![cfg(all(target_os = "linux", target_env = "gnu"))]

mod foreign_stacks;
mod outside_code;
mod segments;
mod system;
mod thread_exit;

use std::hint::black_box;
use std::mem::MaybeUninit;

#[sized_rules::sized_rules]
mod m {
    #[derive(Eq, Hash, PartialOrd, Ord)]
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }

    pub fn digest(list: List<u64>) -> u64 {
        match list {
            Nil => 0,
            Cons(x, rest) => (digest(rest) / 2) ^ x,
        }
    }

    /// Calls `visit` with each of `levels, levels - 1, .., 0`, one level of recursion deeper each time.
    pub fn descend(visit: fn(u64) -> u64, levels: u64) -> u64 {
        let here = visit(levels);
        if levels == 0 { here } else { (descend(visit, levels - 1) / 2) ^ here }
    }
}

/// Enough levels of any recursion to outgrow a stack of 2 MiB.
const DEEP: u64 = 100_000;
/// Too small for the stack that outside code is promised.
const SMALL_STACK: usize = 96 << 10;

fn on_thread<R: Send>(stack: usize, job: impl FnOnce() -> R + Send) -> R {
    let builder = std::thread::Builder::new().stack_size(stack);
    std::thread::scope(|scope| builder.spawn_scoped(scope, job).unwrap().join().unwrap())
}

/// Recurses, with `each` at every level and `last` at the deepest.
fn descend(levels: u64, each: impl Fn(), last: impl Fn()) {
    let visit = |level| {
        each();
        if level == 0 {
            last();
        }
        1
    };
    assert_eq!(m::descend(visit, levels), 1);
}

/// Takes all the stack that outside code is promised. Each page is probed, so a shortage kills the process.
#[inline(never)]
fn use_promised_stack() {
    let mut buffer = MaybeUninit::<[u8; 256 << 10]>::uninit();
    black_box(&mut buffer);
}
