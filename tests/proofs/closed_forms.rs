//! A recursion is replaced by arithmetic only if that hides no overflow on which the result depends.

use std::panic::catch_unwind;

#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }

    #[sig(fn(Nat) -> u8[0])]
    pub fn in_a_tuple(n: Nat) -> u8 {
        match n {
            Z => 0,
            S(m) if (in_a_tuple(m) + 200 + 200, true) == (0, true) => 1,
            S(_) => 0,
        }
    }

    fn same<T: PartialEq>(x: T, y: T) -> bool {
        x == y
    }

    #[sig(fn(Nat) -> u8[0])]
    pub fn in_a_generic(n: Nat) -> u8 {
        match n {
            Z => 0,
            S(m) => {
                let sum = in_a_generic(m) + 200 + 200;
                if same(sum, 0) { 0 } else { in_a_generic(m) }
            }
        }
    }

    #[sig(fn((u8[a], _)) -> bool[a == 0])]
    fn starts_with_zero(pair: (u8, bool)) -> bool;
    rules! {
        starts_with_zero((0, _)) => true;
        starts_with_zero((1.., _)) => false;
    }

    #[sig(fn(Nat) -> u8[0])]
    pub fn in_a_rule(n: Nat) -> u8 {
        match n {
            Z => 0,
            S(m) if starts_with_zero((in_a_rule(m) + 200 + 200, true)) => 1,
            S(_) => 0,
        }
    }

    #[sig(fn(Nat[a], _) -> u64[a])]
    pub fn count(n: Nat, label: Option<u8>) -> u64 {
        match n {
            Z => 0,
            S(m) => count(m, label) + 1,
        }
    }
}

#[test]
fn a_sum_that_is_tested_overflows() {
    for function in [m::in_a_tuple, m::in_a_generic, m::in_a_rule] {
        assert_eq!(function(0.into()), 0);
        let panic = catch_unwind(|| function(1.into())).unwrap_err();
        assert!(panic.downcast::<String>().unwrap().contains("overflow"));
    }
}

#[test]
fn a_sum_that_is_only_returned_takes_no_recursion() {
    assert_eq!(m::count(u64::MAX.into(), Some(1)), u64::MAX);
}
