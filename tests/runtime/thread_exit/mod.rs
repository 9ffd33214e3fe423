//! The run time, compiled again over mock thread-locals: however a thread's locals are destroyed, nothing leaks.
//!
//! `.ci/valgrind` runs these too, with the pool on and off, to see that nothing is used after it is freed.

#[macro_use]
mod mock;

macro_rules! thread_local {
    ($($locals:tt)*) => { mock_thread_local! { $($locals)* } };
}

#[path = "../../../src/runtime/mod.rs"]
#[allow(dead_code, unused_imports)]
mod runtime;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, RefCell};

use crate::system::count_segments;
use crate::{SMALL_STACK, on_thread};
use mock::{Scheme, end_thread, pending};
use runtime::{Handle, Node, Peek};

std::thread_local! {
    /// The bytes that this thread has allocated and not freed.
    static HELD: Cell<isize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: it passes each call on unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HELD.set(HELD.get() + layout.size().cast_signed());
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        HELD.set(HELD.get() - layout.size().cast_signed());
        // SAFETY: the caller's promise.
        unsafe {
            // A pointer that is read from here afterwards points nowhere.
            memory.write_bytes(0xa5, layout.size());
            System.dealloc(memory, layout);
        }
    }
}

/// With its header it takes 256 bytes, so that 127 fill a page.
struct Link([usize; 30], List);

type List = Handle<Link, false>;

impl Node<false> for Link {
    fn into_next(self) -> Option<List> {
        Some(self.1)
    }
}

fn list(length: usize) -> List {
    (1..=length).fold(List::constant(0), |rest, index| List::new(Link([index; 30], rest)))
}

/// The length of a list, after checking that no cell of it has been overwritten.
fn length(mut list: &List) -> usize {
    let Peek::Cell(&Link([length, ..], _)) = list.peek() else { return 0 };
    for index in (1..=length).rev() {
        let Peek::Cell(Link(words, rest)) = list.peek() else { panic!("the list is cut short") };
        assert_eq!(*words, [index; 30]);
        list = rest;
    }
    length
}

/// A user's thread-local, with something to do when it is destroyed.
struct Keeper(RefCell<Vec<List>>, fn(Vec<List>));

impl Drop for Keeper {
    fn drop(&mut self) {
        self.1(self.0.take());
    }
}

thread_local! {
    static HOLDS: Keeper = Keeper(RefCell::default(), |lists| assert!(lists.iter().all(|list| length(list) > 0)));
    static MAKES: Keeper = Keeper(RefCell::default(), |old| {
        let new = list(20);
        drop(old);
        assert_eq!((length(&list(20)), length(&new)), (20, 20));
        _ = HOLDS.try_with(|keeper| keeper.0.borrow_mut().push(new));
    });
}

/// Leaves pages that are full, partly free, ready and spare, with cells of both keepers in one of them.
fn work() {
    let (held, gap, made, spare) = (list(140), list(40), list(80), list(260));
    HOLDS.with(|keeper| keeper.0.borrow_mut().push(held));
    MAKES.with(|keeper| keeper.0.borrow_mut().push(made));
    drop((gap, spare));
}

/// Leaves the run time unused until the thread ends.
fn idle() {
    HOLDS.with(|_| ());
    MAKES.with(|_| ());
}

fn permutations(names: &[&'static str]) -> Vec<Vec<&'static str>> {
    let Some((&first, rest)) = names.split_first() else { return vec![Vec::new()] };
    let insertions = |order: Vec<_>| (0..names.len()).map(move |at| [&order[..at], &[first], &order[at..]].concat());
    permutations(rest).into_iter().flat_map(insertions).collect()
}

/// Tries the orders of the locals that [`work`] uses. Among them are the order of first use, which is POSIX's in
/// practice, and the reverse, which is Windows'. `TEST_ORDERS` asks for an even sample of about that many, and those two.
fn in_every_order(scheme: Scheme, stack: usize, locals: usize, life: fn()) {
    let names = on_thread(stack, || {
        work();
        let names = pending(scheme);
        end_thread(scheme, &names);
        names
    });
    let pool_is_off = std::env::var_os("SIZED_RULES_POOL").is_some_and(|value| value == "off");
    assert_eq!(names.len(), locals - usize::from(pool_is_off), "{names:?}");
    let all = permutations(&names);
    let stride = std::env::var("TEST_ORDERS").map_or(1, |most| all.len().div_ceil(most.parse().unwrap()));
    let usual = [names.clone(), names.iter().rev().copied().collect()];
    on_thread(stack, || {
        for order in all.iter().step_by(stride).chain(&usual) {
            let before = HELD.get();
            let (mapped, unmapped) = count_segments(|| {
                life();
                end_thread(scheme, order);
            });
            assert_eq!((HELD.get(), unmapped), (before, mapped), "a leak in the order {order:?}");
        }
    });
}

#[test]
fn under_keys() {
    in_every_order(Scheme::Keys, 2 << 20, 6, work);
}

#[test]
fn under_keys_with_a_spare_segment() {
    in_every_order(Scheme::Keys, SMALL_STACK, 7, work);
}

#[test]
fn under_keys_first_used_by_a_destructor() {
    in_every_order(Scheme::Keys, SMALL_STACK, 7, idle);
}

#[test]
fn native() {
    for life in [work, idle] {
        in_every_order(Scheme::Native, 2 << 20, 3, life);
        in_every_order(Scheme::Native, SMALL_STACK, 4, life);
    }
}
