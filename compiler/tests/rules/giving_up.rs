//! Wherever the prover gives up, a module that loops, breaks its signature, misses a case or is ambiguous stays refused.
//!
//! Each limit is made to fail at one use, and from one use on. `SIZED_RULES_GIVE_UP=all` tries every use. Otherwise a
//! limit with many uses fails at a sample of them.

use std::collections::BTreeSet;

use sized_rules_program::Program;
use sized_rules_program::limits::{Failure, Limit, Uses, failing};
use sized_rules_search::prove;

use crate::{assert_proved, assert_refused, with_program};

/// How many uses of one limit the sample has.
const SAMPLE: usize = 3;

/// The failures to try on a proof that has these uses.
fn failures(uses: &Uses) -> Vec<Failure> {
    let all = std::env::var("SIZED_RULES_GIVE_UP").is_ok_and(|mode| mode == "all");
    let mut failures = Vec::new();
    for (&limit, &count) in uses {
        let stride = if all { 1 } else { count.div_ceil(SAMPLE) };
        // The last uses are those of the final check, so the sample counts back from there.
        let firsts = (0..count).rev().step_by(stride);
        failures.extend(firsts.clone().map(|first| Failure { limit, uses: first..first + 1 }));
        let onward = firsts.filter(|&first| all && first > 0).chain([0]);
        failures.extend(onward.map(|first| Failure { limit, uses: first..usize::MAX }));
    }
    failures
}

/// The failures under which a program's verdict is `proved`.
fn failures_where(program: &Program, proved: bool) -> Vec<Failure> {
    let (_, uses) = failing(None, || prove(program));
    let mut tried = failures(&uses);
    println!("tried {} failures", tried.len());
    tried.retain(|failure| failing(Some(failure.clone()), || prove(program)).0.is_ok() == proved);
    tried
}

/// The module is refused with this headline, and is refused wherever the prover gives up.
#[track_caller]
pub fn assert_always_refused(items: &str, headline: &str) {
    assert_refused(items, headline);
    let accepted = with_program(items, |program| failures_where(program, true));
    assert!(accepted.is_empty(), "{items}\nis accepted after {accepted:?}");
}

#[test]
fn a_missing_case_stays_missing() {
    for items in [
        "fn f(x: Nat, l: List<Nat>) -> u8 { match (x, l) { (Z, _) => 0, (_, Cons(S(_), _)) => 1, (_, Nil) => 2 } }",
        "fn f(x: u8) -> u8; rules! { f(x) if x < 5 => 0; f(x) if x > 5 => 1; }",
        "fn f(n: u8) -> u8 { let l = if n > 0 { Cons(n, Nil) } else { Nil }; match l { Nil => 0 } }",
        "#[sig(fn(List<u8[< a]>, u8[a]) -> _)] fn f(l: List<u8>, a: u8) -> u8; rules! { f(Nil, _) => 0; }",
    ] {
        assert_always_refused(items, "cover");
    }
}

#[test]
fn an_overlap_stays_ambiguous() {
    for items in [
        "fn g(x: Nat) -> Nat { S(x) } fn f(x: Nat) -> Nat; rules! { f(x) => g(x); f(Z) => g(g(Z)); }",
        "fn f(x: u8) -> u8; rules! { f(x) if x <= 5 => 0; f(x) if x >= 5 => 1; }",
        "fn f(x: u8) -> u8; rules! { f(x) => x / 4; f(0..=4) => 0; }",
        "#[sig(fn(List<u8[< a]>, u8[a]) -> _)] fn f(l: List<u8>, a: u8) -> u8; rules! { f(_, _) => 0; f(Cons(..), _) => 1; }",
    ] {
        assert_always_refused(items, "overlap");
    }
}

#[test]
fn a_false_signature_stays_false() {
    for items in [
        "#[sig(fn(List<u8[< a]>, u8[a]) -> u8[0])] fn f(l: List<u8>, a: u8) -> u8 { match l { Nil => 0, Cons(x, _) => x } }",
        "#[sig(fn(u8[a]) -> List<u8[< a]>)] fn f(a: u8) -> List<u8> { if a > 0 { Cons(a, Nil) } else { Nil } }",
        "#[sig(fn(u8[a]) -> Option<u8[b]> ensures b < a)] fn f(a: u8) -> Option<u8> { if a > 0 { Some(a) } else { None } }",
        "#[sig(fn(u8[a]) -> (u8[< a], _))] fn f(a: u8) -> (u8, u8) { let p = if a > 3 { (0, a) } else { (a, 0) }; p }",
        "fn id<T>(x: T) -> T { x } #[sig(fn(u8[a]) -> bool[a > 1])] fn f(a: u8) -> bool { id((a, a)) != (1, 1) }",
    ] {
        assert_always_refused(items, "signature");
    }
}

/// A limit that the test mode does not really reach would pass all the tests above.
#[test]
fn each_limit_can_cost_a_proof() {
    let modules = [
        "fn f(a: Nat, b: Nat) -> Nat { match (a, b) { (_, S(c)) => f(a, c), (S(c), Z) => f(c, a), _ => Z } }",
        "fn twice<T>(f: fn(T) -> T, x: T) -> T { f(f(x)) }
         fn f(n: u64) -> u64 { if n < 2 { 0 } else { f(twice(|x| x / 2, n - 2)) } }",
        "#[partial] #[sig(fn(Nat[a]) -> Nat[< a])] fn pred(x: Nat) -> Nat { match x { S(y) => y } }
         #[decreases(x)] fn f(x: Nat) -> Nat { let p = if x == Z { (Z, Z) } else { (pred(x), x) }; if x == Z { Z } else { f(p.0) } }",
        "fn g(x: Nat) -> Nat { x } fn f(x: Nat) -> Nat; rules! { f(x) => g(x); f(Z) => Z; }",
        "fn f(x: u8) -> u8; rules! { f(x) if x <= 5 => 0; f(x) if x > 5 => 1; }",
        "#[measure] fn w(c: Color) -> u8 { match c { Red => 1, _ => 0 } }
         #[decreases(w(c))] fn f(c: Color) -> u8 { if c == Red { f(Green) } else { 0 } }",
    ];
    let mut costly = BTreeSet::new();
    for items in modules {
        assert_proved(items);
        costly
            .extend(with_program(items, |program| failures_where(program, false)).iter().map(|failure| failure.limit));
    }
    use Limit::*;
    let all = [
        SideCondition,
        Simplification,
        Obligation,
        Guards,
        Unfolding,
        Width,
        TestSize,
        Coverage,
        Confluence,
        Join,
        Inference,
    ];
    assert_eq!(costly, all.into());
}
