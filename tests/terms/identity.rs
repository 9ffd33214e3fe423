//! Terms that look alike and must not be taken for each other, lest the normal form depend on the strategy.

use sized_rules::{Strategy, sized_rules};

/// A letter whose `==` ignores its case.
#[derive(Clone, Debug)]
pub struct Letter(char);

impl PartialEq for Letter {
    fn eq(&self, other: &Self) -> bool {
        self.0.eq_ignore_ascii_case(&other.0)
    }
}

#[sized_rules]
mod m {
    use super::Letter;

    pub enum Nat {
        Z,
        S(Nat),
    }

    #[partial]
    pub fn same(x: Nat, y: Nat) -> bool;
    #[partial]
    pub fn member(pair: (u8, u8), x: u8) -> u8;
    pub fn both_lower(x: Letter, y: Letter) -> bool;

    rules! {
        same(x, x) => true;
        member((x, _) | (_, x), x) => x;
        both_lower(x, y) if is_lower(x) && is_lower(y) => true;
        both_lower(x, y) if !(is_lower(x) && is_lower(y)) => false;
    }

    pub fn next(n: Nat) -> Nat {
        S(n)
    }

    pub fn when(test: bool, n: Nat) -> Nat {
        if test { n } else { Z }
    }

    #[trusted]
    pub fn letter(c: char) -> Letter {
        Letter(c)
    }

    #[trusted]
    fn is_lower(letter: Letter) -> bool {
        letter.0.is_lowercase()
    }

    #[sig(fn(Nat[a]) -> Nat[a] requires a <= 5)]
    pub fn small(n: Nat) -> Nat {
        match n {
            Z => Z,
            S(m) => S(small(m)),
        }
    }

    #[measure]
    fn sum(pair: (u64, u64)) -> u64 {
        pair.0 + pair.1
    }

    #[sig(fn((_, _)[a]) -> _ requires sum(a) <= 5)]
    pub fn light(pair: (u64, u64)) -> u64 {
        pair.0
    }
}

/// The normal form, which every way to it must reach.
fn normal(text: &str) -> String {
    let system = m::system();
    let term = || system.parse(text).unwrap();
    let normal = system.normalize(&term()).to_string();
    for strategy in [Strategy::Innermost, Strategy::Outermost] {
        let last = system.steps(&term(), strategy).take(100).last().map_or_else(term, |step| step.term);
        assert_eq!(last.to_string(), normal, "{text}, {strategy:?}");
    }
    normal
}

#[test]
fn a_captured_call_is_not_a_waiting_one() {
    assert_ne!(normal("same(when(b, next(1)), if b { next(1) } else { Z })"), "true");
    assert_eq!(normal("same(when(b, next(n)), if b { S(n) } else { Z })"), "true");
}

#[test]
fn a_repeated_variable_tries_each_alternative() {
    assert_eq!(normal("member((1, 2), 2)"), m::member((1, 2), 2).to_string());
}

#[test]
fn equal_opaque_values_may_give_different_results() {
    assert_eq!(normal("both_lower(letter('a'), letter('A'))"), "false");
}

#[test]
fn a_precondition_holds_back_every_shortcut() {
    assert_eq!(normal("small(5)"), "5");
    assert_eq!(normal("small(7)"), "small(7)");
    assert!(normal("small(S(18446744073709551615))").starts_with("small(S("));
    assert_eq!([normal("light((2, 3))"), normal("light((3, 3))")], ["2", "light((3, 3))"]);
}
