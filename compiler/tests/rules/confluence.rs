use crate::{Constant, FIRST, random, text, with_program};
use sized_rules_cases::confluence;
use sized_rules_program::{Definition, Rule};
use sized_rules_rewrite::{Fuel, Rewriter, Term};

const HELPERS: &str = "
    fn plus(x: Nat, y: Nat) -> Nat;
    #[partial] fn odd(x: Nat) -> bool;
    fn digit(n: u8) -> bool { n < 10 }
    rules! { plus(Z, y) => y; plus(S(x), y) => S(plus(x, y)); odd(1) => true; odd(S(S(x))) => odd(x); }";

/// The errors of `f`, with no help from the oracle.
fn errors(signature: &str, rules: &str) -> Vec<String> {
    with_program(&format!("fn f{signature}; rules! {{ {rules} }} {HELPERS}"), |program| {
        confluence::check(program, &mut Constant::default()).iter().map(text).collect()
    })
}

#[test]
fn accepts_overlaps_that_join() {
    let nats = "(x: Nat, y: Nat) -> Nat";
    for (signature, rules) in [
        (nats, "f(Z, y) => y; f(x, Z) => x; f(S(x), y) => S(f(x, y)); f(x, S(y)) => S(f(x, y));"),
        (nats, "f(x, y) => plus(x, y); f(20, 22) => 42;"),
        (nats, "f(x, x) => x; f(y, S(y)) => Z;"),
        (nats, "f(S(S(x)), _) => x; f(18446744073709551615, _) => 18446744073709551613;"),
        (nats, "f(x, _) if odd(x) => x; f(x, y) if !odd(x) => y;"),
        (nats, "f(x, y) if odd(x) && odd(y) => x; f(x, y) if !odd(y) || !odd(x) => y;"),
        (nats, "f(x, y) if odd(x) => x; f(x, y) => if odd(x) { x } else { y };"),
        (nats, "f(x, x) => Z; f(x, y) if x != y => 1;"),
        (nats, "f(x, y) if x != Z => y; f(Z, _) => Z;"),
        (nats, "f(x, y) if x == Z => y; f(x, y) => plus(x, y);"),
        (nats, "f(x, y) if x >= y => x; f(x, y) if x <= y => y;"),
        ("(x: u8) -> bool", "f(n @ 0..=20) => digit(n); f(5..=9) => true;"),
        ("(x: u8) -> u8", "f(0..=4 | 9) => 0; f(5..=8 | 10..) => 1;"),
        ("(x: (Nat, Nat)) -> Nat", "f((Z, n) | (n, Z)) => n;"),
        ("(x: &'static str) -> u8", "f(\"a\") => 0; f(\"b\") => 1;"),
    ] {
        assert_eq!(errors(signature, rules), [""; 0], "{rules}");
    }
}

/// Whether `f(x, y) if odd(x)` may give both results, with some functions that take many steps.
fn joins(one: &str, other: &str) -> bool {
    let items = format!(
        "fn f(x: Nat, y: Nat) -> Nat; rules! {{ f(x, y) if odd(x) => {one}; f(x, y) => {other}; }} {HELPERS}
        fn first<T>(x: Nat, y: T) -> Nat {{ x }}
        fn wait(n: Nat, x: Nat) -> Nat;
        fn twice(n: Nat) -> Nat;
        fn parity(n: Nat) -> Nat;
        fn if_odd(x: Nat) -> Nat;
        fn repeat(n: Nat, x: Nat) -> List<Nat>;
        fn last(list: List<Nat>, x: Nat) -> Nat;
        rules! {{
            wait(Z, x) => x; wait(S(n), x) => wait(n, x);
            twice(Z) => Z; twice(S(n)) => first(twice(n), twice(n));
            parity(Z) => Z; parity(S(n)) if parity(n) == Z => 1; parity(S(n)) if !(parity(n) == Z) => Z;
            if_odd(x) if {{ let y = x; odd(y) }} => x; if_odd(x) if {{ let y = x; !odd(y) }} => Z;
            repeat(Z, _) => Nil; repeat(S(n), x) => Cons(x, repeat(n, x));
            last(Nil, x) => x; last(Cons(x, rest), _) => last(rest, x);
        }}
        fn iterate(n: Nat, step: impl Fn(Nat) -> Nat, x: Nat) -> Nat {{
            match n {{ Z => x, S(m) => {{ let next = step(x); iterate(m, step, next) }} }}
        }}"
    );
    with_program(&items, |program| confluence::check(program, &mut Constant::default()).is_empty())
}

#[test]
fn joins_up_to_the_step_limit() {
    assert!(joins("wait(99999, x)", "x"));
    assert!(!joins("wait(100000, x)", "x"));
}

#[test]
fn joins_deep_terms_without_searching_them_again() {
    assert!(joins("plus(40000, x)", "plus(20000, plus(20000, x))"));
    assert!(joins("last(repeat(40000, x), y)", "x"));
    // One step turns a tower of successors into a numeral.
    assert!(joins("iterate(1, |z| plus(50000, z), Z)", "50000"));
    // Each `if` waits, and has captured the one before.
    assert!(joins("first(x, iterate(3000, |z| if odd(z) { z } else { plus(z, z) }, y))", "x"));
    // Each closure has captured the result so far.
    assert!(joins("first(x, iterate(3000, |z| iterate(1, |w| plus(z, w), Z), y))", "x"));
}

#[test]
fn joins_with_a_repeated_call_made_once() {
    assert!(joins("twice(10000)", "Z"));
    assert!(joins("parity(10000)", "Z"));
}

#[test]
fn joins_with_a_stuck_guard_tried_once() {
    assert!(joins("first(x, iterate(5000, if_odd, y))", "x"));
    assert!(joins("iterate(0, |z| iterate(5000, if_odd, z), x)", "x"));
}

#[test]
fn assumes_a_guard_in_other_guards_and_in_closures_but_only_of_its_own_variable() {
    assert!(joins("iterate(5000, if_odd, x)", "x"));
    assert!(joins("iterate(y, |z| if odd(x) { z } else { y }, y)", "iterate(y, |z| z, y)"));
    assert!(!joins("iterate(y, |x| if odd(x) { x } else { y }, y)", "iterate(y, |z| z, y)"));
    assert!(!joins("iterate(y, |a| iterate(y, |b| a, a), y)", "iterate(y, |a| iterate(y, |b| b, a), y)"));
}

#[test]
fn shows_the_term_and_both_results() {
    assert_eq!(
        errors("(x: Nat, y: Nat) -> Nat", "f(x, _) => x; f(_, S(y)) => y;"),
        ["rules of `f` overlap on `f(x, S(y))`\nthis rule gives `y`, but the rule for `f(x, _)` gives `x`"]
    );
}

#[test]
fn refuses_overlaps_that_do_not_join() {
    let nats = "(x: Nat, y: Nat) -> Nat";
    for (signature, rules, term) in [
        // Equal on every closed term, but not on a stuck one.
        (nats, "f(x, Z) => x; f(x, y) => plus(x, y);", "f(x, 0)"),
        (nats, "f(x, x) => Z; f(S(_), _) => 1;", "f(S(_), S(_))"),
        (nats, "f(x, Z) => x; f(Z, x) => S(x);", "f(0, 0)"),
        (nats, "f(x, y) if odd(x) || odd(y) => x; f(x, y) if !odd(x) => y;", "f(x, y)"),
        ("(x: u8) -> bool", "f(n @ 0..=20) => digit(n); f(5..=10) => true;", "f(10)"),
        ("(x: u32) -> bool", "f(n @ 0..=2000) => n < 1000; f(_) => true;", "f(n)"),
        ("(x: (Nat, Nat)) -> Nat", "f((n, _) | (_, n)) => n;", "f((n, n2))"),
        // Values that compare as equal may differ.
        ("(x: f64, y: f64) -> f64", "f(x, y) if x >= y => x; f(x, y) if x <= y => y;", "f(x, y)"),
        ("<T: PartialEq>(x: T, y: T) -> T", "f(x, y) if x == y => x; f(_, y) => y;", "f(x, y)"),
        ("(x: Nat) -> Nat", "f(x) => S(f(x)); f(Z) => Z;", "f(0)"),
    ] {
        let errors = errors(signature, rules);
        assert!(errors.len() == 1 && errors[0].contains(&format!("overlap on `{term}`")), "{rules}: {errors:#?}");
    }
}

#[test]
fn asks_the_oracle_only_about_pairs_that_do_not_join() {
    let items = "fn f(x: u8) -> u8; rules! { f(x) if x < 5 => 0; f(x) if x > 7 => 1; f(6) => 2; }";
    with_program(items, |program| {
        let mut oracle = Constant { answer: true, ..Constant::default() };
        assert_eq!(confluence::check(program, &mut oracle), []);
        assert_eq!(oracle.pairs, 1);
    });
}

#[test]
fn ten_thousand_rules_fit_the_budget() {
    let rules: String = (0..10_000).map(|n| format!("f({}, {}) => {};", n / 100, n % 100, n % 100)).collect();
    let errors = errors("(x: u8, y: u8) -> u8", &format!("{rules} f(_, y) => y; f(99, 99) => 0;"));
    assert!(errors.len() == 1 && errors[0].contains("`f(99, 99)`"), "{errors:#?}");
}

#[test]
fn too_many_overlaps_get_an_error() {
    let rules: String = (0..1000).map(|n| format!("f({n}, _) => 0; f(_, {n}) => 0;")).collect();
    assert_eq!(errors("(x: u32, y: u32) -> u8", &rules), ["rules of `f` overlap in too many ways to check"]);
}

#[test]
fn overlaps_agree_with_enumeration() {
    let (mut accepted, mut refused) = (0, 0);
    for mut random in random::seeds(400) {
        let [a, b] = random.types();
        let b = if random.below(2) == 0 { a } else { b };
        let count = 2 + random.below(3);
        let mut rule = |_| match (random.pattern(a, 3), random.pattern(b, 3), random.below(3)) {
            (first, _, 0) if a == b => format!("f(x @ {first}, x) => {};", random.below(2)),
            (first, second, result) => format!("f({first}, {second}) => {result};"),
        };
        let items =
            format!("fn f(x: {a}, y: {b}) -> u8; rules! {{ {} }}", (0..count).map(&mut rule).collect::<String>());
        with_program(&items, |program| {
            let Definition::Rules(rules) = &program[FIRST].definition else { panic!("{items}") };
            let with_only = |rule: &Rule| {
                let mut program = program.clone();
                program.functions[FIRST.0].definition = Definition::Rules(vec![rule.clone()]);
                program
            };
            let programs: Vec<_> = rules.iter().map(with_only).collect();
            let rewriters: Vec<_> = programs.iter().map(Rewriter::new).collect();
            let is_ambiguous = |arguments: &Vec<Term>| {
                let call = Term::call(FIRST, arguments.clone());
                let fire = |rewriter: &Rewriter| Fuel::unlimited(|fuel| rewriter.normalize_by_steps(&call, &[], fuel));
                let results: Vec<_> = rewriters.iter().map(fire).filter(Term::is_value).collect();
                results.iter().any(|result| *result != results[0])
            };
            let is_refused = !confluence::check(program, &mut Constant::default()).is_empty();
            // Where no closed value is left, two rules still overlap on an open term.
            let is_open = is_refused && items.contains("Void");
            assert!(is_open || is_refused == random::arguments(program).iter().any(is_ambiguous), "{items}");
            *if is_refused { &mut refused } else { &mut accepted } += 1;
        });
    }
    assert!(accepted > 0 && refused > 0);
}
