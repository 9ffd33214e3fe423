//! Each panic names its function and its cause, in every build profile.

use crate::panic_message;
use m::Nat;

#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }
    pub enum List {
        Nil,
        Cons(u8, List),
    }

    pub fn quotient(x: i8, y: i8) -> i8 {
        x / y
    }
    pub fn wrapped_remainder(x: i8, y: i8) -> i8 {
        x.wrapping_rem(y)
    }
    pub fn shifted(x: u8, by: i64) -> u8 {
        x << by
    }
    pub fn next(n: Nat) -> Nat {
        S(n)
    }

    pub fn unused(n: u8) -> u8 {
        let _ = n - 1;
        n
    }

    #[decreases(l)]
    pub fn total(l: List) -> u8 {
        match l {
            Nil => 0,
            Cons(x, rest) => x + total(rest),
        }
    }

    #[partial]
    fn tail(l: List) -> List;

    #[decreases(n)]
    pub fn skip(n: u8, l: List) -> List {
        if n == 0 { l } else { skip(n - 1, tail(l)) }
    }

    pub fn refuse(flag: bool) -> u8 {
        1 + if flag { panic!("not {{today}}") } else { 1 }
    }

    rules! {
        tail(Cons(_, rest)) => rest;
    }
}

#[test]
fn arithmetic() {
    assert_eq!(panic_message(|| m::quotient(1, 0)), "in `quotient`: division by zero");
    assert_eq!(panic_message(|| m::quotient(i8::MIN, -1)), "in `quotient`: integer overflow");
    assert_eq!(panic_message(|| m::wrapped_remainder(1, 0)), "in `wrapped_remainder`: division by zero");
    assert_eq!((m::quotient(-7, 2), m::wrapped_remainder(i8::MIN, -1), m::shifted(255, 7)), (-3, 0, 128));
    for by in [8, -1, 1 << 32] {
        assert_eq!(panic_message(|| m::shifted(1, by)), "in `shifted`: integer overflow");
    }
}

#[test]
fn a_successor_past_the_last_number() {
    assert_eq!(panic_message(|| m::next(u64::MAX.into())), "in `next`: integer overflow");
    assert_eq!(panic_message(|| Nat::S(u64::MAX.into())), "in `S`: integer overflow");
}

#[test]
fn an_unused_result_is_still_computed() {
    assert_eq!(panic_message(|| m::unused(0)), "in `unused`: integer overflow");
}

#[test]
fn a_sum_that_has_become_a_loop() {
    assert_eq!(m::total([200, 55].into_iter().collect()), 255);
    assert_eq!(panic_message(|| m::total([200, 55, 1].into_iter().collect())), "in `total`: integer overflow");
}

#[test]
fn an_inlined_function_keeps_its_name() {
    assert_eq!(panic_message(|| m::skip(2, [1].into_iter().collect())), "in `tail`: no rule matches the arguments");
}

#[test]
fn an_explicit_panic() {
    assert_eq!((panic_message(|| m::refuse(true)).as_str(), m::refuse(false)), ("in `refuse`: not {today}", 2));
}

#[test]
fn a_panic_has_the_line_of_its_function() {
    #[sized_rules::sized_rules]
    mod located {
        pub fn next(x: u8) -> u8 {
            x + 1
        }
    }
    let declared = line!() - 4;
    thread_local!(static LINE: std::cell::Cell<Option<u32>> = const { std::cell::Cell::new(None) });
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        LINE.set(panic.location().map(std::panic::Location::line));
        usual(panic);
    }));
    assert!(std::panic::catch_unwind(|| located::next(255)).is_err());
    assert_eq!(LINE.get(), Some(declared));
}
