//! A segment costs system calls, so shallow calls must not get one each, wherever they are made.

use std::hash::{BuildHasher, RandomState};
use std::panic::{catch_unwind, resume_unwind};

use crate::m::{self, List};
use crate::system::{count_segments, hide_stack};
use crate::{DEEP, SMALL_STACK, descend, on_thread};

/// One of each kind of call that checks the stack.
fn shallow_calls() {
    let (list, twin): (List<u64>, List<u64>) = ((1..4).collect(), (1..4).collect());
    assert_eq!(m::digest(list.clone()), 0);
    assert!(list == twin && list.cmp(&twin).is_eq());
    let hasher = RandomState::new();
    assert_eq!(hasher.hash_one(&list), hasher.hash_one(&twin));
    assert_eq!(format!("{list:?}"), "Cons(1, Cons(2, Cons(3, Nil)))");
    assert_eq!(format!("{:#?}", List::Cons(1, List::Nil)), "Cons(\n    1,\n    Nil,\n)");
}

fn segments_of_a_loop() -> usize {
    count_segments(|| (0..500).for_each(|_| shallow_calls())).0
}

#[test]
fn a_large_thread_needs_none() {
    assert_eq!(on_thread(2 << 20, segments_of_a_loop), 0);
}

#[test]
fn a_small_thread_needs_one() {
    assert_eq!(on_thread(SMALL_STACK, segments_of_a_loop), 1);
}

#[test]
fn a_thread_of_unknown_size_needs_one() {
    let job = || {
        hide_stack();
        segments_of_a_loop()
    };
    assert_eq!(on_thread(2 << 20, job), 1);
}

#[test]
fn a_stack_of_any_size_needs_one_at_most() {
    for size in (64 << 10..600 << 10).step_by(4 << 10) {
        let job = || count_segments(|| (0..20).for_each(|_| shallow_calls())).0;
        assert!(on_thread(size, job) <= 1, "on a thread of {size} bytes");
        assert!(on_thread(2 << 20, || stacker::grow(size, job)) <= 1, "on a segment of {size} bytes");
    }
}

#[test]
fn large_values_need_few() {
    for size in [SMALL_STACK + (256 << 10), 1 << 20, 2 << 20] {
        let job = || count_segments(|| (0..500).for_each(|_| drop(List::Cons([0_u8; 20_000], List::Nil)))).0;
        assert!(on_thread(size, job) < 20, "on a thread of {size} bytes");
    }
}

#[test]
fn large_values_inside_a_call_on_small_ones_need_few() {
    fn calls<const BYTES: usize>() -> usize {
        let call = || descend(1, || (), || drop(List::Cons([0_u8; BYTES], List::Nil)));
        count_segments(|| (0..100).for_each(|_| call())).0
    }
    assert_eq!(on_thread(SMALL_STACK, calls::<16_000>), 1);
    assert_eq!(on_thread(SMALL_STACK, calls::<30_000>), 2);
}

#[test]
fn rewriting_on_a_small_thread_needs_few() {
    let job = || {
        let term = m::system().parse("digest(Cons(5, Nil))").unwrap();
        count_segments(|| (0..500).for_each(|_| assert_eq!(m::system().normalize(&term).to_string(), "5"))).0
    };
    assert!(on_thread(SMALL_STACK, job) <= 1);
}

/// Some of the loops are right at the edge of the thread's stack, and some at the edge of each segment.
#[test]
fn a_loop_at_every_depth_needs_few() {
    for size in [SMALL_STACK, 2 << 20] {
        let job = || {
            let list: List<u64> = (1..4).collect();
            let calls = || (0..10).for_each(|_| assert_eq!(m::digest(list.clone()), 0));
            count_segments(|| descend(DEEP, calls, || ())).0
        };
        let segments = on_thread(size, job);
        assert!((1..DEEP as usize / 100).contains(&segments), "{segments} on a thread of {size} bytes");
    }
}

#[test]
fn a_long_loop_at_any_depth_needs_few() {
    let sweep = || {
        let short_call = || descend(2, || (), || ());
        let count = |levels| count_segments(|| descend(levels, short_call, || (0..200).for_each(|_| short_call()))).0;
        let most = (0..4000).step_by(7).map(count).max().unwrap();
        assert!((1..50).contains(&most), "{most} segments");
    };
    stacker::grow(560 << 10, sweep);
}

#[test]
fn a_panic_loses_no_segment() {
    let job = || {
        let panic = || assert!(catch_unwind(|| descend(3, || (), || resume_unwind(Box::new(())))).is_err());
        count_segments(|| (0..50).for_each(|_| panic()))
    };
    assert_eq!(on_thread(SMALL_STACK, job), (1, 0));
}

#[test]
fn a_thread_keeps_one_at_most() {
    let (mapped, unmapped) =
        on_thread(SMALL_STACK, || count_segments(|| descend(DEEP, || descend(2, || (), || ()), || ())));
    assert!(mapped > 1);
    assert_eq!(unmapped, mapped - 1);
}
