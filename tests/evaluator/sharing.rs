//! A call that a rule repeats is made once. Each function here would otherwise take exponential time, and `tick`
//! counts the calls.

use std::cell::Cell;

#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }
    pub enum List {
        Nil,
        Cons(u64, List),
    }

    #[decreases(n)]
    pub fn in_one_body(tick: fn(u64) -> u64, n: u64) -> u64 {
        if n == 0 { 1 } else { tick(in_one_body(tick, n - 1)).max(in_one_body(tick, n - 1)) + 1 }
    }

    #[decreases(n)]
    pub fn after_a_branch(tick: fn(u64) -> u64, n: u64) -> u64 {
        if n == 0 {
            return 1;
        }
        let bonus = if n % 3 > 0 { after_a_branch(tick, n - 1).min(1) } else { 1 };
        tick(after_a_branch(tick, n - 1)) + bonus
    }

    fn run(f: fn(u64) -> u64, x: u64) -> u64 {
        f(x)
    }

    #[decreases(n)]
    pub fn with_closures(tick: fn(u64) -> u64, n: u64) -> u64 {
        if n == 0 {
            1
        } else {
            run(|x| tick(with_closures(tick, n - 1)) + x, 1).max(run(|y| tick(with_closures(tick, n - 1)) + y, 1))
        }
    }

    #[decreases(l)]
    pub fn in_guards(tick: fn(u64) -> u64, l: List) -> u64;

    rules! {
        in_guards(_, Nil) => 1;
        in_guards(tick, Cons(x, l)) if x > 0 && in_guards(tick, l) > 1000 => in_guards(tick, l);
        in_guards(tick, Cons(x, rest)) if !(x > 0 && in_guards(tick, rest) > 1000) => tick(in_guards(tick, rest)) + 1;
    }

    #[decreases(l)]
    pub fn across_arms(tick: fn(u64) -> u64, l: List) -> List {
        match (l, true) {
            (Nil, _) => Nil,
            (Cons(1.., rest), true) if across_arms(tick, rest) == Cons(99, Nil) => Nil,
            (_, false) => Nil,
            (Cons(x, rest), _) => Cons(tick(x), across_arms(tick, rest)),
        }
    }

    #[sig(fn(Nat[a], Nat[b]) -> Nat[max(a - b, 0)])]
    #[decreases(a)]
    pub fn minus(x: Nat, y: Nat) -> Nat;

    #[sig(fn(Nat[a]) -> Nat[2 * a])]
    #[decreases(a)]
    pub fn double(x: Nat) -> Nat;

    rules! {
        minus(Z, _) => Z;
        minus(x, Z) => x;
        minus(S(x), S(y)) => minus(x, y);
        double(Z) => Z;
        double(S(x)) => S(S(double(x)));
    }
}

/// The result of `job`, and how often it has ticked.
fn counted<R>(job: impl FnOnce(&dyn Fn(u64) -> u64) -> R) -> (R, u64) {
    let ticks = Cell::new(0);
    let result = job(&|x| {
        ticks.set(ticks.get() + 1);
        x
    });
    (result, ticks.get())
}

#[test]
fn in_one_body() {
    assert_eq!(counted(|tick| m::in_one_body(tick, 12)), (13, 12));
    assert_eq!(counted(|tick| m::after_a_branch(tick, 12)), (13, 12));
    assert_eq!(counted(|tick| m::with_closures(tick, 12)), (13, 12));
}

#[test]
fn across_guards_and_rules() {
    let list: m::List = (0..12).map(|n| n % 4).collect();
    assert_eq!(counted(|tick| m::in_guards(tick, list.clone())), (13, 12));
    assert_eq!(counted(|tick| m::across_arms(tick, list.clone())), (list, 12));
}

#[test]
fn a_signature_that_fixes_the_result_is_arithmetic() {
    assert_eq!(m::minus(u64::MAX.into(), (u64::MAX - 5).into()), 5.into());
    assert_eq!(m::minus(3.into(), u64::MAX.into()), 0.into());
    assert_eq!(m::double((u64::MAX / 2).into()), (u64::MAX - 1).into());
    assert_eq!(crate::panic_message(|| m::double((1 << 63).into())), "in `double`: integer overflow");
}
