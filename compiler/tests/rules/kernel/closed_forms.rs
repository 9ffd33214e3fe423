//! A closed form equals its function, and skips no panic but an overflow of the result.

use sized_rules_kernel::{Condition, Verdict};
use sized_rules_program::{MeasureId, SizeExpr, SizeFormula, SizeVar, Subject};

use super::{assert_accepted, assert_rejected, forged};
use crate::FIRST;

/// The verdict on a closed form for the first function.
fn replacing(items: &str, form: SizeExpr) -> Verdict {
    forged(items, |it| it.proofs[0].closed_form = Some(form))
}

#[test]
fn a_closed_form_is_arithmetic_that_equals_the_result() {
    let numbers = "
        #[sig(fn(Nat[a]) -> u64[r] ensures r == a && r == count(a))] #[decreases(a)]
        fn f(n: Nat) -> u64 { match n { Z => 0, S(m) => f(m) + 1 } }
        #[measure] fn count(n: Nat) -> u64 { match n { Z => 0, S(m) => count(m) + 1 } }";
    let of_a_list = "
        #[sig(fn(List[a]) -> u64[a])] #[decreases(a)]
        fn f(l: List<bool>) -> u64 { match l { Nil => 0, Cons(_, rest) => f(rest) + 1 } }";
    let to_a_list = "
        #[sig(fn(Nat[a]) -> List[a])] #[decreases(a)]
        fn f(n: Nat) -> List<bool> { match n { Z => Nil, S(m) => Cons(true, f(m)) } }";
    let (size, yes) = (|| SizeExpr::Size(Subject::Position(0)), SizeFormula::Constant(true));
    for (items, form) in [
        (numbers, SizeExpr::Constant(0)),
        // Native code rounds such a quotient in another way than the solver.
        (
            numbers,
            SizeExpr::Div(
                SizeExpr::Add(SizeExpr::Scale(-2, size().into()).into(), SizeExpr::Constant(-1).into()).into(),
                -2,
            ),
        ),
        (numbers, SizeExpr::Measure(MeasureId(0), Subject::Position(0))),
        // Native code has no way to evaluate a quantifier.
        (numbers, SizeExpr::If(SizeFormula::Exists(vec![SizeVar(9)], yes.into()).into(), size().into(), size().into())),
        (of_a_list, size()),
        (to_a_list, size()),
    ] {
        assert_rejected(&format!("{items} by {form:?}"), replacing(items, form), Condition::ClosedForm);
    }
    assert_accepted(numbers, replacing(numbers, size()));
}

/// A function that is always 0, and evaluates `work` on the way.
fn zero_after(work: &str) -> String {
    format!(
        "#[sig(fn(_, _) -> u8[0])] #[decreases(n)]
         fn f(n: Nat, o: Option<u8>) -> u8 {{ match n {{ Z => 0, S(m) => {{ let _done = {work}; f(m, o) }} }} }}
         fn stop() -> bool {{ panic!() }}
         #[partial] fn pred(n: Nat) -> Nat {{ match n {{ S(m) => m }} }}
         #[trusted] fn outside() -> bool {{ true }}
         fn inverse(o: Option<u8>) -> u8;
         rules! {{ inverse(Some(k)) => 1 / k; inverse(None) => 0; }}
         fn same<T: PartialEq>(x: T, y: T) -> bool {{ x == y }}
         fn big() -> u8 {{ 255 }}
         fn huge() -> u16 {{ 65535 }}
         fn double(k: u8) -> u8 {{ k + k }}
         fn wide() -> u16 {{ huge() + 1 }}
         fn tested() -> bool {{ same(big() + 1, 0) }}"
    )
}

#[test]
fn a_closed_form_skips_no_panic() {
    let failing = [
        "if m == Z { panic!() } else { true }",
        "stop()",
        "pred(m)",
        "outside()",
        "inverse(o)",
        "double(255)",
        "huge() + 1",
        "wide()",
        "(big() + 1, true) == (0, true)",
        "same(big() + 1, 0)",
        "tested()",
        "match big() + 1 { 0 => true, _ => false }",
        "Some(big() + 1)",
        "{ let sum = big() + 1; same(sum, 0) }",
        "{ let k = |sum: u8| same(sum, 0); k(big() + 1) }",
    ];
    let others = [
        "#[sig(fn(_, _) -> u8[0])] #[decreases(n)]
         fn f(n: Nat, k: fn() -> bool) -> u8 { match n { S(m) if k() => f(m, k), _ => 0 } }",
        "#[sig(fn(_) -> i8[0])] #[decreases(n)]
         fn f(n: Nat) -> i8 { match n { Z => 0, S(m) => f(m) + 100 + 100 + -100 + -100 } }",
    ];
    for items in failing.map(zero_after).into_iter().chain(others.map(String::from)) {
        assert_rejected(&items, replacing(&items, SizeExpr::Constant(0)), Condition::ClosedForm);
        assert_accepted(&items, forged(&items, |_| {}));
    }
    let items = zero_after("same(m, m)");
    assert_accepted(&items, replacing(&items, SizeExpr::Constant(0)));
}

#[test]
fn a_closed_form_on_terms_skips_no_sum() {
    let module = "
        #[sig(fn(_) -> u8[0])] #[decreases(n)] fn f(n: Nat) -> u8 { match n { Z => HOLE, S(m) => f(m) } }
        #[sig(fn() -> u8[0])] fn zero() -> u8 { 0 }
        #[sig(fn() -> u8[0])] fn sum() -> u8 { zero() + 0 }";
    let on_terms = |text| {
        let items = module.replace("HOLE", text);
        assert_accepted(&items, replacing(&items, SizeExpr::Constant(0))).closed_forms_on_terms()[FIRST.0].is_some()
    };
    for text in ["zero() + 0", "sum()"] {
        assert!(!on_terms(text), "{text}\nis accepted");
    }
    assert!(on_terms("zero()"));
}
