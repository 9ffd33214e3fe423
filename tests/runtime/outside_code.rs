//! Code from outside the module has 256 KiB of stack, at any depth and on any thread. An overflow kills the process.

use std::cell::Cell;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};

use crate::system::hide_stack;
use crate::{DEEP, SMALL_STACK, descend, on_thread, use_promised_stack};
use rules::Tower;

#[sized_rules::sized_rules]
mod rules {
    /// The last field is not the one that goes deep, so a drop cannot be a loop.
    #[derive(Eq, Hash, PartialOrd, Ord)]
    pub enum Tower<T> {
        Ground,
        Floor(T, Tower<T>, Tower<T>),
    }

    pub fn mirror<T>(tower: Tower<T>) -> Tower<T> {
        match tower {
            Ground => Ground,
            Floor(x, left, right) => Floor(x, mirror(right), mirror(left)),
        }
    }

    #[trusted]
    fn hungry() -> u64 {
        super::feed();
        1
    }

    pub fn trust(levels: u64) -> u64 {
        if levels == 0 { 0 } else { hungry() ^ (trust(levels - 1) / 2) }
    }
}

thread_local! {
    static CALLS: Cell<u64> = const { Cell::new(0) };
}

fn feed() {
    use_promised_stack();
    CALLS.set(CALLS.get() + 1);
}

/// A payload whose every method needs the whole promise.
struct Hungry;

impl Clone for Hungry {
    fn clone(&self) -> Self {
        feed();
        Self
    }
}

impl Drop for Hungry {
    fn drop(&mut self) {
        feed();
    }
}

impl PartialEq for Hungry {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Hungry {}

impl PartialOrd for Hungry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Hungry {
    fn cmp(&self, _: &Self) -> Ordering {
        feed();
        Ordering::Equal
    }
}

impl Hash for Hungry {
    fn hash<H: Hasher>(&self, _: &mut H) {
        feed();
    }
}

impl fmt::Debug for Hungry {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        feed();
        Ok(())
    }
}

/// Runs `job` with a few levels and with many, on each kind of thread. It must feed `times` at each level.
fn everywhere(most_levels: u64, times: u64, job: impl Fn(u64) + Sync) {
    for (size, hidden) in [(SMALL_STACK, false), (SMALL_STACK, true), (420 << 10, false), (2 << 20, false)] {
        on_thread(size, || {
            if hidden {
                hide_stack();
            }
            for levels in [1, most_levels] {
                CALLS.set(0);
                job(levels);
                assert_eq!(CALLS.get(), times * levels);
            }
        });
    }
}

fn tower(levels: u64) -> Tower<Hungry> {
    (0..levels).fold(Tower::Ground, |below, _| Tower::Floor(Hungry, below, Tower::Ground))
}

#[test]
fn closures() {
    everywhere(DEEP, 1, |levels| descend(levels - 1, feed, || ()));
}

/// Short calls at every level make the limit give way until only the promise is left.
#[test]
fn closures_that_call_back() {
    let each = || (0..5).for_each(|_| descend(1, feed, || ()));
    everywhere(DEEP / 2, 10, |levels| descend(levels - 1, each, || ()));
}

#[test]
fn trusted_functions() {
    everywhere(DEEP, 1, |levels| assert_eq!(rules::trust(levels), 1));
}

#[test]
fn drops() {
    everywhere(DEEP, 1, |levels| drop(tower(levels)));
}

#[test]
fn clones() {
    everywhere(DEEP / 2, 3, |levels| {
        let shared = tower(levels);
        drop(rules::mirror(shared.clone()));
    });
}

#[test]
fn comparisons_hashes_and_printing() {
    everywhere(DEEP / 4, 7, |levels| {
        let (a, b) = (tower(levels), tower(levels));
        assert!(a == b && a <= b && a.cmp(&b).is_eq());
        RandomState::new().hash_one(&a);
        assert!(format!("{a:?}").starts_with("Floor(, "));
    });
}

#[test]
fn pretty_printing() {
    everywhere(100, 2, |levels| assert!(format!("{:#?}", tower(levels)).starts_with("Floor(\n")));
}
