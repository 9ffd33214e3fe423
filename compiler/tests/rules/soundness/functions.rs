//! What is owed and known at calls, closures and guards.

use super::{LOOPS, false_and_true, refused_and_proved, twins};

#[test]
fn each_occurrence_of_a_call_falls() {
    twins("#[decreases(n)] fn f(n: u8) -> u8 { if n > 0 { f(n - 1) } else { HOLE } }", "f(n - 1)", "0");
}

#[test]
fn a_multiset_falls_by_its_greatest_member() {
    let module = "#[decreases(multiset(a, b))] fn f(a: Nat, b: Nat) -> Nat { match a { Z => Z, S(c) => f(c, HOLE) } }";
    refused_and_proved(LOOPS, module, "S(a)", "c");
}

#[test]
fn an_earlier_component_does_not_grow() {
    let module = "
        #[decreases(a, b)]
        fn f(a: u8, b: u8) -> u8 { if b > 0 { f(HOLE, b - 1) } else if a > 0 { f(a - 1, 1) } else { 0 } }";
    twins(module, "a + 1", "a");
}

#[test]
fn an_argument_has_the_type_of_its_parameter() {
    let module = "#[sig(fn(u8[> 0]) -> _)] fn g(n: u8) {} fn f(n: u8) { g(HOLE) }";
    refused_and_proved("precondition", module, "n", "n + 1");
}

#[test]
fn a_result_keeps_its_ensures() {
    let module = "#[sig(fn() -> u8[b] ensures forall(|k| b <= k))] fn f() -> u8 { HOLE }";
    refused_and_proved("signature", module, "1", "0");
}

#[test]
fn a_result_keeps_its_type_where_only_native_code_panics() {
    let module = "
        #[sig(fn(u8[a], _) -> u8[< a])]
        fn f(a: u8, b: u8) -> u8 { let _dropped = b - 1; if b == 0 { HOLE } else { a - 1 } }";
    refused_and_proved("signature", module, "a", "a / 2");
}

#[test]
fn a_panic_rules_out_nothing_where_it_did_not_run() {
    let module = "fn f(n: u8, c: bool) -> u8 { let _less = HOLE; match n { 1.. => 0 } }";
    for skipped in ["if c { n - 1 } else { 0 }", "{ let _g = |x: u8| n - 1; 0u8 }"] {
        refused_and_proved("cover", module, skipped, "n - 1");
    }
}

#[test]
fn a_function_argument_keeps_its_result_type() {
    let module = "#[sig(fn(fn(_) -> u8[0]) -> _)] fn g(k: fn(u8) -> u8) {} fn f() { BODY }";
    for body in ["g(|_| HOLE)", "let k = |_x: u8| HOLE; g(k)"] {
        refused_and_proved("precondition", &module.replace("BODY", body), "1u8", "0u8");
    }
}

#[test]
fn a_type_argument_holds_every_argument_and_result() {
    let module = "
        fn second<T>(a: T, b: T) -> T { b }
        fn on_second<T>(k: fn(T) -> T, a: T, b: T) -> T { k(b) }
        fn made<T>(k: fn() -> T, a: T) -> T { k() }
        #[decreases(n)] fn f(n: u8) -> u8 { if n == 0 { 0 } else { f(HOLE) } }";
    twins(module, "made(|| n, n - 1)", "made(|| n / 2, n - 1)");
    twins(module, "second(n - 1, n)", "second(n - 1, n / 2)");
    twins(module, "on_second(|x| x, n - 1, n)", "on_second(|x| x, n - 1, n - 1)");
}

#[test]
fn only_the_same_closure_gives_the_same_answer() {
    let ask = "#[sig(fn(_) -> _)] fn ask(k: fn(u8, u8) -> bool) -> bool { k(1, 2) }";
    for (first, other) in [("x < a", "x < b"), ("x < y", "y < x"), ("x < y", "x > y")] {
        let claim = format!("ask(|x, y| {first}) == ask(|x, y| HOLE)");
        false_and_true(ask, "(a: u8, b: u8)", &claim, other, first);
    }
    let claim = "let k = |x: u8, y: u8| matches!(x, 1); ask(k) == ask(HOLE)";
    false_and_true(ask, "()", claim, "|x, y| matches!(x, 2)", "k");
}

#[test]
fn a_guard_may_hold_where_native_code_panics() {
    let module = "
        #[sig(fn(_) -> bool[true])] fn yes(n: u8) -> bool { true }
        fn f(n: u8) -> u8;
        rules! { f(n) if HOLE yes(n - 1) => 0; f(0) => 1; }";
    refused_and_proved("overlap", module, "", "n > 0 &&");
}

#[test]
fn a_match_in_a_closure_covers_every_argument() {
    let module = "fn f(n: Nat) -> Nat { let pred = |x: Nat| match x { S(y) => y, HOLE }; pred(n) }";
    refused_and_proved("cover", module, "", "Z => Z");
}

#[test]
fn rules_agree_on_what_only_a_later_alternative_does() {
    let module = "
        fn f(b: bool) -> u8;
        rules! { f(_) => 0; f(true) => match (0, HOLE) { (x, _) | (_, x) if x > 0 => x, _ => 0 }; }";
    refused_and_proved("overlap", module, "5", "0");
}

#[test]
fn a_generic_function_may_store_a_stuck_term() {
    let module = "
        #[partial] fn unwrap<T>(o: Option<T>) -> T { match o { Some(x) => x } }
        #[sig(fn(_) -> _)] fn single<T>(o: Option<T>) -> List<T> { Cons(unwrap(o), Nil) }
        #[decreases(0)] fn f() -> u8 { let o: Option<u8> = None; match single(o) { Cons(..) => HOLE, Nil => 0 } }";
    twins(module, "f()", "0");
}

#[test]
fn a_result_is_known_only_for_sizes_that_met_the_precondition() {
    let module = "
        #[sig(fn(Option<u32[a]>) -> u32[a] requires a == 5)] fn five(o: Option<u32>) -> u32 { 5 }
        #[sig(fn(Option<u32[a]>, fn() -> u32[a]) -> u32[a])] fn ask(o: Option<u32>, k: fn() -> u32) -> u32 { k() }
        fn first<A, B>(k: fn(A) -> Option<B>, l: List<A>) -> Option<B> { match l { Nil => None, Cons(x, _) => k(x) } }
        #[decreases(n)] fn f(n: u32) -> u32 {
            let keep = |x: u32| if x == 5 { Some(x) } else { None };
            let _dead = if n < 0 { five(first(keep, Cons(0, Nil))) } else { 0 };
            let c = |l: List<u32>| { let o = first(keep, l); CALL };
            if n > 0 { f(c(Cons(0, Nil))HOLE) } else { 0 }
        }";
    for call in ["five(o)", "ask(o, || 5)"] {
        twins(&module.replace("CALL", call), "", ".min(n - 1)");
    }
}

#[test]
fn a_closure_that_is_not_checked_again_says_nothing_of_what_it_captures() {
    // `y` is `S` of a stuck term. It counts as 5 where `c` is checked, and need not where `c` is called. Both parts match `S(_)`.
    let module = "
        #[sig(fn(fn() -> Nat[5]) -> Nat[5])] fn ask(k: fn() -> Nat) -> Nat { k() }
        #[partial] fn unwrap<T>(o: Option<T>) -> T { match o { Some(x) => x } }
        fn first<A, B>(k: fn(A) -> Option<B>, l: List<A>) -> Option<B> { match l { Nil => None, Cons(x, _) => k(x) } }
        #[decreases(n)] fn f(n: Nat) -> Nat {
            let keep = |x: Nat| if x == 4 { Some(x) } else { None };
            let c = |l: List<Nat>| { let y = S(unwrap(first(keep, l))); (y, ask(|| y)) };
            match (c(Cons(Z, Nil)), n) { ((S(_), S(_)), S(m)) => f(HOLE), _ => Z }
        }";
    twins(module, "n", "m");
}

#[test]
fn calls_that_share_a_result_share_its_precondition() {
    let module = "
        #[sig(fn(u32[a]) -> u32[5 - a] requires a == 0)] fn five(b: u32) -> u32 { 5 }
        #[sig(fn(_) -> _)] fn any(n: u32) -> u32 { 0 }
        #[partial] fn unwrap<T>(o: Option<T>) -> T { match o { Some(x) => x } }
        fn via<B, U>(g: fn(u8) -> Option<B>, h: fn(B) -> U) -> U { h(unwrap(g(0))) }
        #[decreases(n)] fn f(n: u32) -> u32 {
            let c = |x: u32| if x == 5 { Some(x) } else { None };
            let _dead = if n < 0 { via(|u| c(any(n)), |b| five(b)) } else { 0 };
            if n > 0 && any(n) != 5 { f(HOLE) } else { 0 }
        }";
    twins(module, "via(|u| c(any(n)), |b| five(b))", "n - 1");
}
