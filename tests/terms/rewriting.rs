//! Normal forms and steps.

use crate::rules::{m, other};
use crate::{normalize, parse};
use sized_rules::Strategy;

/// Each term reaches the given text, by the machine and by both strategies.
#[track_caller]
fn reach(cases: &[(&str, &str)]) {
    for (text, normal) in cases {
        assert_eq!(normalize(text).to_string(), *normal, "{text}");
        for strategy in [Strategy::Innermost, Strategy::Outermost] {
            let last = m::system().steps(&parse(text), strategy).last().map_or_else(|| parse(text), |step| step.term);
            assert_eq!(last.to_string(), *normal, "{text}, {strategy:?}");
        }
    }
}

#[track_caller]
fn stuck(texts: &[&str]) {
    reach(&texts.iter().map(|&text| (text, text)).collect::<Vec<_>>());
}

#[test]
fn rules_fire_on_open_terms() {
    reach(&[
        ("plus(S(a), plus(b, 1))", "S(S(plus(a, b)))"),
        ("map(f, Cons(a, rest))", "Cons(f(a), map(f, rest))"),
        ("insert(1, Cons(0, Cons(S(n), l)))", "Cons(0, Cons(1, Cons(S(n), l)))"),
        ("same(plus(a, 1), S(a))", "true"),
        ("größe(3)", "3"),
    ]);
    stuck(&["filter(p, Cons(a, Nil))", "same(a, b)", "same(1, 2)", "head(Nil)"]);
}

#[test]
fn closures_are_rewritten_without_capture() {
    reach(&[
        ("map(|x| plus(x, Z), l)", "map(|x| x, l)"),
        ("map(|x| plus(1, x), l)", "map(S, l)"),
        ("map(|x| map(|y| plus(x, y), l), Cons(y, Nil))", "Cons(map(|y1| plus(y, y1), l), Nil)"),
        ("|a| (|x| map(|b| plus(x, b), l))(S(a))", "|a| map(|b| S(plus(a, b)), l)"),
        ("fold(plus, a, Cons(b, Cons(c, Nil)))", "plus(plus(a, b), c)"),
        ("let f = |x| S(x); f(f(n))", "S(S(n))"),
    ]);
}

#[test]
fn branches_wait_and_rewrite_only_what_they_captured() {
    reach(&[
        ("triangle(n)", "if n == 0 { 0 } else { n + triangle(n - 1) }"),
        ("triangle(3)", "6"),
        ("let x = plus(a, 1); if c { plus(x, 0) } else { x }", "if c { plus(S(a), 0) } else { S(a) }"),
        ("match (a, 1) { (Z, Z) => 1, (_, S(n)) => n }", "0"),
        ("match a { x if le(S(x), Z) => Z, x => S(x) }", "S(a)"),
        ("match (a, true) { (true, _) | (_, true) => 1, _ => 2 }", "1"),
        ("positive_part((-1, 2))", "2"),
        ("match (0, 2) { (x, _) | (_, x) if x > 0 => x, _ => 9 }", "2"),
        ("false && p", "false"),
    ]);
    stuck(&["p && false || q", "match a { 0 => 1, _ => plus(1, 1) }", "match 1 { x if p(x) => 1, _ => 1 }"]);
}

#[test]
fn waiting_branches_compare_by_structure() {
    let convertible = |left, right| m::system().convertible(&parse(left), &parse(right));
    assert!(convertible("triangle(k)", "if k == 0 { 0 } else { k + triangle(k - 1) }"));
    assert!(convertible("match n { S(a) => a, _ => n }", "if let S(b) = n { b } else { n }"));
    assert!(!convertible("if c { plus(1, 1) } else { Z }", "if c { 2 } else { Z }"));
}

#[test]
fn comparisons_need_values_or_a_clash() {
    reach(&[
        ("Cons(a, Nil) == Nil", "false"),
        ("(a, 1) != (a, 2)", "true"),
        ("S(S(a)) == 1", "false"),
        ("Cons(Z, Nil) == Cons(0, Nil)", "true"),
        ("Cons(1, Nil) < Cons(1, Cons(0, Nil))", "true"),
        ("Less(Top) < Top", "true"),
        ("0.5 < 1.5 && 'a' < 'b' && \"b\" > \"a\"", "true"),
    ]);
    stuck(&["a == a", "S(a) == 1", "Nil < Cons(a, Nil)", "a - a", "0 * a"]);
}

#[test]
fn what_would_panic_is_stuck() {
    stuck(&["1 / 0", "255u8 + 1", "0u64 - 1", "panic!(\"no {{\")", "shout(\"\")", "S(18446744073709551615)"]);
    reach(&[("first((1, 1 / 0))", "1"), ("norm(Point { y: -2, x: 1 })", "3")]);
    assert_eq!(normalize("largest()").to_string(), usize::MAX.to_string());
}

#[test]
fn preconditions_are_checked_on_closed_values() {
    reach(&[("pred(plus(1, 1))", "1"), ("demanding(Cons(0, Cons(1, Nil)), 2, Node(Cons(Node(Nil), Nil)))", "true")]);
    stuck(&[
        "pred(0)",
        "pred(S(n))",
        "demanding(Cons(0, Cons(2, Nil)), 2, Node(Nil))",
        "demanding(Cons(0, Nil), 2, Node(Nil))",
        "demanding(Nil, 2, Node(Cons(Node(Cons(Node(Nil), Nil)), Nil)))",
    ]);
}

#[test]
fn trusted_functions_run_on_closed_values() {
    reach(&[
        ("shout(\"hi\")", "\"HI\""),
        ("larger(Cons(2, Nil), Cons(plus(1, 2), Nil))", "Cons(3, Nil)"),
        ("twice(|n| plus(n, n), 3)", "12"),
        ("red() == red()", "true"),
        ("Some(red())", "Some(Color(\"red\"))"),
    ]);
    stuck(&["shout(s)", "twice(f, 1)", "twice(|n| plus(n, k), 1)", "twice(pred, 1)"]);
}

#[test]
fn a_repeated_call_is_evaluated_once() {
    assert_eq!(m::system().normalize_within(&parse("deepest(plus(200, 0))"), 2000).unwrap().to_string(), "0");
    assert!(
        m::system()
            .normalize_within(&parse(&format!("deepest({}n{})", "S(".repeat(200), ")".repeat(200))), 2000)
            .is_ok()
    );
}

#[test]
fn the_step_limit_counts_steps() {
    let (system, term) = (m::system(), parse("append(Cons(a, Cons(b, Nil)), l)"));
    assert!(system.normalize_within(&term, 3).is_ok());
    assert_eq!(system.normalize_within(&term, 2).unwrap_err().to_string(), "no normal form was reached within 2 steps");
    assert!(system.normalize_within(&system.normalize(&term), 0).is_ok());
    assert!(system.normalize_within(&parse("triangle(18446744073709551615)"), 10_000).is_err());
    assert!(system.normalize_within(&parse("twice(|n| if triangle(1000000) > 0 { n } else { n }, 0)"), 1000).is_err());
}

#[test]
fn the_step_limit_bounds_the_work_on_shared_terms() {
    let doubling = "let x = g(x, x); ".repeat(100);
    let term = parse(&format!("map(|x| {{ {doubling} x }}, Cons(a, Nil))"));
    assert!(m::system().normalize_within(&term, 1000).is_err());
    let shared = normalize(&format!("{doubling} x"));
    assert_eq!(shared.size(), u32::MAX as usize);
    assert!(shared == normalize(&format!("{doubling} x")));
}

#[test]
fn a_trace_names_rules_and_places() {
    let term = parse("Cons(plus(1, plus(0, a)), map(S, Nil))");
    let trace = |strategy| m::system().steps(&term, strategy).map(|step| step.to_string()).collect::<Vec<_>>();
    assert_eq!(
        trace(Strategy::Innermost),
        [
            "Cons(plus(1, a), map(S, Nil))  by rule `plus(Z, y)` at 0.1",
            "Cons(S(plus(0, a)), map(S, Nil))  by rule `plus(S(x), y)` at 0",
            "Cons(S(a), map(S, Nil))  by rule `plus(Z, y)` at 0.0",
            "Cons(S(a), Nil)  by rule `map(_, Nil)` at 1",
        ]
    );
    let step = m::system().steps(&term, Strategy::Outermost).next().unwrap();
    assert_eq!((step.rule.function(), step.rule.index(), &step.position[..]), (Some("plus"), Some(2), &[0][..]));
    assert_eq!(m::system().next_steps(&term).len(), 3);
}

#[test]
#[should_panic(expected = "was handed a term of another module")]
fn a_term_of_another_module_is_refused() {
    let _ = m::system().normalize(&other::system().parse("S(n)").unwrap());
}
