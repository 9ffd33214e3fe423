//! Values and calls a million levels deep, on a small stack.

use std::env;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use m::{Expr, List, Nat, Rose};

/// Valgrind is too slow for a million, so `.ci/valgrind` asks for less. It must be a multiple of 100.
static DEPTH: LazyLock<u64> =
    LazyLock::new(|| env::var("TEST_DEPTH").map_or(1_000_000, |depth| depth.parse().unwrap()));

#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }
    #[derive(Eq, Hash, PartialOrd, Ord)]
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
    #[derive(Eq, Hash, PartialOrd, Ord)]
    pub enum Expr {
        Lit(i64),
        Neg(Expr),
        Left(Expr, Expr),
        Maybe(Option<(Expr, bool)>),
        Call(List<Expr>),
    }
    pub struct Rose {
        pub kids: List<Rose>,
    }

    #[decreases(l)]
    pub fn map<A, B>(f: fn(A) -> B, l: List<A>) -> List<B> {
        match l {
            Nil => Nil,
            Cons(x, rest) => Cons(f(x), map(f, rest)),
        }
    }

    #[decreases(l)]
    pub fn sum(l: List<i64>) -> i64 {
        match l {
            Nil => 0,
            Cons(x, rest) => sum(rest) + x,
        }
    }

    #[decreases(e)]
    pub fn eval(e: Expr) -> i64 {
        match e {
            Lit(n) => n,
            Neg(e) => -eval(e),
            Left(a, b) => eval(a) + eval(b),
            Maybe(Some((e, _))) => eval(e),
            Maybe(None) => 0,
            Call(arguments) => sum(map(eval, arguments)),
        }
    }

    #[decreases(n)]
    pub fn wrap(k: impl Fn(u64) -> u64, n: u64) -> u64 {
        if n == 0 { k(0) } else { wrap(|x| k(x) + 1, n - 1) }
    }

    #[decreases(l)]
    pub fn evens<T>(l: List<T>) -> List<T>;
    #[decreases(l)]
    fn odds<T>(l: List<T>) -> List<T>;
    #[decreases(l)]
    pub fn length<T>(l: List<T>) -> Nat;

    rules! {
        evens(Nil) => Nil;
        evens(Cons(x, l)) => Cons(x, odds(l));
        odds(Nil) => Nil;
        odds(Cons(_, l)) => evens(l);
        length(Nil) => Z;
        length(Cons(_, l)) => S(length(l));
    }

    pub fn swap<T>(x: T, y: T, times: u64) -> (T, T) {
        if times == 0 {
            return (x, y);
        }
        let (a, b) = swap(y, x, times - 1);
        (b, a)
    }

    #[sig(fn(Expr[> 5], List<i64[>= 0]>) -> _)]
    pub fn guarded(_e: Expr, _l: List<i64>) -> bool {
        true
    }
}

fn on_small_stack(job: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(job).unwrap().join().unwrap();
}

fn tower(levels: u64) -> Expr {
    (0..levels).fold(Expr::Lit(7), |e, level| match level % 5 {
        0 | 1 => Expr::Neg(e),
        2 => Expr::Left(e, Expr::Lit(0)),
        3 => Expr::Maybe(Some((e, true))),
        _ => Expr::Call(List::Cons(e, List::Nil)),
    })
}

#[test]
fn evaluation() {
    on_small_stack(|| {
        assert_eq!(m::eval(tower(*DEPTH)), 7);
        assert_eq!(m::sum((0..*DEPTH).map(|_| 2).collect()), 2 * *DEPTH as i64);
    });
}

#[test]
fn closures_that_wrap_each_other() {
    on_small_stack(|| assert_eq!(m::wrap(|x| x, *DEPTH), *DEPTH));
}

#[test]
fn calls_under_constructors_use_no_stack() {
    on_small_stack(|| {
        let address = |_| {
            let marker = 0_u8;
            std::ptr::from_ref(std::hint::black_box(&marker)).addr()
        };
        let addresses = m::map(address, m::evens((0..*DEPTH).collect()));
        assert_eq!(addresses.iter().min(), addresses.iter().max());
        assert_eq!(m::length(addresses), Nat::from(*DEPTH / 2));
    });
}

#[test]
fn derived_traits() {
    on_small_stack(|| {
        let (a, b, hasher) = (tower(*DEPTH), tower(*DEPTH), RandomState::new());
        assert!(a == b && a.cmp(&b).is_eq() && a <= b && a != tower(*DEPTH - 5));
        assert_eq!(hasher.hash_one(&a), hasher.hash_one(&b));
        assert!(format!("{a:?}").starts_with("Call(Cons(Maybe(Some((Left(Neg(Neg(Call("));
    });
}

#[test]
fn pretty_printing() {
    on_small_stack(|| {
        let text = format!("{:#?}", (0..400).fold(Expr::Lit(1), |e, _| Expr::Neg(e)));
        assert_eq!(text.lines().count(), 2 * 400 + 3);
    });
}

#[test]
fn a_struct_that_holds_itself() {
    on_small_stack(|| {
        let rose = (0..*DEPTH).fold(Rose { kids: List::Nil }, |kid, _| Rose { kids: List::Cons(kid, List::Nil) });
        assert!(rose == rose.clone());
    });
}

#[test]
fn values_that_are_large() {
    let swap = || {
        let (low, high) = m::swap([0_u8; 1 << 16], [1; 1 << 16], 200);
        assert_eq!((low[0], high[0]), (0, 1));
    };
    // As for any Rust function, the first call must fit.
    std::thread::Builder::new().stack_size(8 << 20).spawn(swap).unwrap().join().unwrap();
}

#[test]
fn preconditions() {
    on_small_stack(|| assert!(m::guarded(tower(*DEPTH), (0..*DEPTH as i64).collect())));
}

#[test]
fn a_panic_deep_inside_unwinds() {
    on_small_stack(|| {
        let overflowing = (0..*DEPTH).fold(Expr::Lit(i64::MIN), |e, _| Expr::Neg(e));
        assert_eq!(crate::panic_message(|| m::eval(overflowing)), "in `eval`: integer overflow");
        assert_eq!(m::eval(tower(*DEPTH / 10)), 7);
    });
}
