//! Values that cross threads, and values that outlive their thread's pool.

use std::cell::RefCell;
use std::sync::{Arc, Barrier};
use std::thread;

#[sized_rules::sized_rules(sync)]
mod shared {
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }

    #[decreases(xs)]
    pub fn append<T>(xs: List<T>, ys: List<T>) -> List<T> {
        match xs {
            Nil => ys,
            Cons(x, rest) => Cons(x, append(rest, ys)),
        }
    }

    pub fn seven() -> List<u8> {
        Cons(7, Nil)
    }
}

#[sized_rules::sized_rules]
mod local {
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
}

#[test]
fn threads_race_to_take_a_shared_list_apart() {
    let token = Arc::new(());
    for _ in 0..20 {
        let list: shared::List<_> = (0..100).map(|n| (n, token.clone())).collect();
        let start = Barrier::new(3);
        let results = thread::scope(|scope| {
            let start = &start;
            let work = |list: shared::List<_>| {
                scope.spawn(move || {
                    start.wait();
                    shared::append(list.clone(), list)
                })
            };
            [list.clone(), list.clone(), list].map(work).map(|thread| thread.join().unwrap())
        });
        assert!(results.iter().all(|list| list.iter().map(|item| item.0).eq((0..100).chain(0..100))));
    }
    assert_eq!(Arc::strong_count(&token), 1);
}

#[test]
fn a_constant_cell_is_never_updated() {
    let doubled = thread::spawn(|| shared::append(shared::seven(), shared::seven())).join().unwrap();
    assert!(doubled.iter().eq(&[7, 7]) && shared::seven().iter().eq(&[7]));
}

#[test]
fn destructors_of_thread_locals_can_use_values() {
    struct Keeper(local::List<Arc<()>>);
    impl Drop for Keeper {
        fn drop(&mut self) {
            let copy: local::List<_> = self.0.iter().cloned().collect();
            assert_eq!(copy.iter().count(), 3000);
        }
    }
    thread_local! {
        static BEFORE_THE_POOL: RefCell<Option<Keeper>> = const { RefCell::new(None) };
        static AFTER_THE_POOL: RefCell<Option<Keeper>> = const { RefCell::new(None) };
    }
    let token = Arc::new(());
    let tokens = token.clone();
    let job = move || {
        for key in [&BEFORE_THE_POOL, &AFTER_THE_POOL] {
            key.with_borrow_mut(|slot| *slot = Some(Keeper((0..3000).map(|_| tokens.clone()).collect())));
        }
    };
    thread::spawn(job).join().unwrap();
    assert_eq!(Arc::strong_count(&token), 1);
}
