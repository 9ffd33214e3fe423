use crate::random::{self, Random};
use crate::{FIRST, text, with_program};
use sized_rules_rewrite::{Fuel, Rewriter, Term};
use sized_rules_search::loops::{Extent, Finder, Loop, Reason};

const HELPERS: &str = "
    fn gt(x: Nat, y: Nat) -> bool;
    fn plus(x: Nat, y: Nat) -> Nat;
    fn times(x: Nat, y: Nat) -> Nat;
    fn even(x: Nat) -> bool;
    #[partial] fn pred(x: Nat) -> Nat;
    fn twice(k: fn(Nat) -> Nat, x: Nat) -> Nat { k(k(x)) }
    fn ignore(k: fn(Nat) -> Nat) -> Nat { Z }
    rules! {
        gt(Z, _) => false; gt(S(_), Z) => true; gt(S(x), S(y)) => gt(x, y);
        plus(Z, y) => y; plus(S(x), y) => S(plus(x, y));
        times(Z, _) => Z; times(S(x), y) => plus(y, times(x, y));
        even(0) => true; even(1) => false; even(S(S(x))) => even(x);
        pred(S(x)) => x;
    }";

/// A loop through the functions that `items` define, with its message.
fn find(items: &str) -> Option<(Loop, String)> {
    with_program(&format!("{items} {HELPERS}"), |program| {
        let group: Vec<_> = program.function_ids().take_while(|id| program[*id].name != "gt").collect();
        let found = Finder::new(program).find(&group)?;
        let message = text(&found.diagnostic(program));
        Some((found, message))
    })
}

#[track_caller]
fn assert_loops(items: &str, input: &str, reason: Reason, extent: Extent) {
    let (found, message) = find(items).unwrap_or_else(|| panic!("no loop in {items}"));
    assert_eq!((found.input(), &found.reason, &found.extent), (input, &reason, &extent), "{message}");
}

#[test]
fn shows_each_call_with_its_rule() {
    let (_, message) = find(
        "fn top(n: Nat) -> Nat; fn climb(p: Nat, k: Nat) -> Nat;
         rules! { top(Z) => Z; top(S(n)) => climb(n, 1); climb(p, Z) => top(p); climb(p, S(k)) => climb(S(p), k); }",
    )
    .unwrap();
    let expected = "`top` does not terminate
`top(1)` leads back to the same call:
   top(1)        by the rule for `top(S(n))`
-> climb(0, 1)   by the rule for `climb(p, S(k))`
-> climb(1, 0)   by the rule for `climb(p, Z)`
-> top(1)";
    assert_eq!(message, expected);
}

#[test]
fn finds_a_smallest_call_that_repeats() {
    for (items, input) in [
        ("#[partial] fn f(x: Nat) -> bool; rules! { f(S(x)) if f(S(x)) => true; }", "f(1)"),
        ("fn f(x: Nat) -> Nat { match x { Z => Z, S(n) => twice(|y| f(S(y)), n) } }", "f(1)"),
        ("fn f(n: i64) -> u32 { if n == 0 { 0 } else { 1 + f(n >> 1) } }", "f(-1)"),
        ("fn f(n: u8) -> u8 { if n == 1 { 0 } else { f(n.wrapping_add(2)) } }", "f(0)"),
        ("fn f(n: u32) -> u32 { if n == 7000 { f(n) } else { n } }", "f(7000)"),
        ("fn f(s: &'static str) -> u8 { match s { \"again\" => f(s), _ => 0 } }", "f(\"again\")"),
        ("fn f<T>(k: fn(T) -> T, x: T) -> T { f(|y| y, k(x)) }", "f(|x| x, 0)"),
        ("fn f(x: f64) -> u8 { if x == x { 0 } else { f(x) } }", "f(NaN)"),
        ("fn f(n: usize) -> u8 { if n > 70000 { f(n) } else { 0 } }", "f(70001)"),
        ("#[sig(fn(u8[n]) -> u8 requires n > 1)] fn f(n: u8) -> u8 { f(n) }", "f(2)"),
    ] {
        assert_loops(items, input, Reason::Repeats, Extent::Native);
    }
}

#[test]
fn finds_a_pattern_that_grows() {
    let instance = |pattern: &str| Reason::Instance(pattern.to_owned());
    let grows = "fn f(l: List<u8>) -> u8 { match l { Nil => 0, Cons(x, _) => f(Cons(x, l)) } }";
    assert_loops(grows, "f(Cons(0, Nil))", instance("f(Cons(_, _))"), Extent::NativeOrPanic { arithmetic: false });
    let pair = "#[partial] fn f(x: Nat, y: Nat) -> Nat; rules! { f(x, x) => { let y = S(x); f(y, y) }; }";
    assert_loops(pair, "f(0, 0)", instance("f(x, x)"), Extent::NativeOrPanic { arithmetic: false });
    assert_loops(
        "fn f(i: i32) -> i32 { f(i + 1) }",
        "f(0)",
        instance("f(_)"),
        Extent::NativeOrPanic { arithmetic: true },
    );
}

#[test]
fn says_when_only_rewriting_loops() {
    let any = || Reason::Instance("f(_)".to_owned());
    let stuck = |cause: &str| Extent::StuckTerms(cause.to_owned());
    assert_loops("fn f(x: Nat) -> Nat { f(pred(x)) }", "f(0)", any(), stuck("no rule fits `pred(0)`"));
    assert_loops("fn f(n: u64) -> u64 { f(n - 1) }", "f(0)", any(), stuck("`f` overflows"));
    assert_loops("fn f(x: Nat) -> Nat { ignore(|y| f(y)) }", "f(0)", any(), Extent::UnderClosure);
    assert_loops("fn f(x: Nat) -> Nat { let never = |y: Nat| f(y); x }", "f(0)", any(), Extent::UnderClosure);
    assert_loops("fn f(n: u8) -> u8 { f(1 / n + 1 / 0) }", "f(0)", any(), stuck("`f` divides by zero"));
    assert_loops("fn f(x: Void) -> Nat { f(x) }", "f(x)", any(), Extent::OpenTerms);
}

#[test]
fn finds_a_condition_that_the_cycle_keeps() {
    let holds = |condition: &str| Reason::Invariant(condition.to_owned());
    let race = "fn f(x: Nat, y: Nat) -> Nat { if gt(x, y) { f(times(2, x), S(y)) } else { x } }";
    assert_loops(race, "f(1, 0)", holds("x > y"), Extent::Native);
    let parity = "fn f(x: Nat) -> Nat { if even(x) { f(S(S(x))) } else { x } }";
    assert_loops(parity, "f(0)", holds("x % 2 == 0"), Extent::Native);
    let skips = "fn f(i: u64, n: u64) -> u64 { if i == n { 0 } else { f(i + 2, n) } }";
    assert_loops(skips, "f(0, 1)", holds("n == 1 && i % 2 == 0"), Extent::UntilOverflow);
    assert!(find(skips).unwrap().1.starts_with("`f` does not terminate, unless by overflowing"));
}

#[test]
fn claims_no_loop_where_there_is_none() {
    for items in [
        // Runs that are merely long.
        "fn f(n: u32) -> u32 { if n == 4000000000 { 0 } else { f(n.wrapping_add(1)) } }",
        "fn f(n: i32) -> i32 { if n == i32::MAX { 0 } else { f(n + 1) } }",
        "fn f(x: Nat) -> Nat { if gt(x, 100000) { x } else { f(S(x)) } }",
        "fn f(m: u64, n: u64) -> u64 { if m == 0 { n + 1 } else if n == 0 { f(m - 1, 1) } else { f(m - 1, f(m, n - 1)) } }",
        // The test gets stuck, and a waiting branch is not rewritten.
        "fn f(x: Nat) -> Nat { if gt(pred(Z), x) { f(x) } else { f(x) } }",
        "#[sig(fn(u8[i], u8[n]) -> u8 requires i <= n)] fn f(i: u8, n: u8) -> u8 { if i > n { f(i, n) } else { 0 } }",
        "#[sig(fn(u8[n]) -> u8 requires n < 1)] pub fn f(n: u8) -> u8 { f(n / 0) }",
        // The guard has a second try, with the other binding.
        "fn f(x: u8) -> u8 { match (0, 1) { (n, _) | (_, n) if n == 1 => x, _ => f(x) } }",
        "#[trusted] fn yes() -> bool { true } fn f(x: u8) -> u8 { if yes() { x } else { f(x) } }",
    ] {
        assert_eq!(find(items).map(|(_, message)| message), None, "{items}");
    }
}

fn number(random: &mut Random, depth: usize) -> String {
    let form = if depth == 0 { random.below(4) } else { random.below(11) };
    let mut inner = || number(random, depth - 1);
    match form {
        0 | 1 => "x".to_owned(),
        2 => "y".to_owned(),
        3 => random.below(3).to_string(),
        4..=6 => format!("S({})", inner()),
        7 => format!("pred({})", inner()),
        8 => format!("plus({}, {})", inner(), inner()),
        9 => format!("times(2, {})", inner()),
        _ => format!("f({}, {})", inner(), inner()),
    }
}

fn test(random: &mut Random) -> String {
    let (left, right) = (number(random, 1), number(random, 1));
    match random.below(5) {
        0 => format!("even({left})"),
        1 => format!("plus({left}, Z) {} {right}", random.pick(&["==", "!=", "<", ">="])),
        2 => format!("matches!(plus(Z, {left}), S(S(_)) | 0)"),
        _ => format!("gt({left}, {right})"),
    }
}

#[test]
fn the_rewriter_cannot_normalize_an_input_that_is_said_to_loop() {
    let mut reasons = [0; 3];
    for mut random in random::seeds(60) {
        let mut call = || format!("f({}, {})", number(&mut random, 2), number(&mut random, 2));
        let (first, second) = (call(), call());
        let (outer, inner) = (test(&mut random), test(&mut random));
        let items = format!(
            "fn f(x: Nat, y: Nat) -> Nat {{ if {outer} {{ {first} }} else if {inner} {{ y }} else {{ S({second}) }} }}"
        );
        let Some((found, message)) = find(&items) else { continue };
        with_program(&format!("fn probe() -> Nat {{ {} }} {items} {HELPERS}", found.input()), |program| {
            let outcome = Rewriter::new(program).normalize(&Term::call(FIRST, Vec::new()), &mut Fuel::new(10_000));
            assert!(outcome.is_err(), "{items}\n{message}");
        });
        reasons[match found.reason {
            Reason::Repeats => 0,
            Reason::Instance(_) => 1,
            Reason::Invariant(_) => 2,
        }] += 1;
    }
    assert!(!reasons.contains(&0), "{reasons:?}");
}

#[test]
fn an_import_of_a_built_in_type_has_literals_and_a_namesake_has_none() {
    for (path, ty, input) in [
        ("std::string::String", "String", r#"f("")"#),
        ("::core::primitive::char", "char", "f('a')"),
        ("std::primitive::{f32, f64}", "f32", "f(0.0)"),
        ("std::f64", "f64", "f(0.0)"),
        ("crate::string::String", "String", "f(_)"),
    ] {
        let (found, _) = find(&format!("use {path}; fn f(x: {ty}) -> bool {{ f(x) }}")).unwrap();
        assert_eq!(found.input(), input);
    }
}
