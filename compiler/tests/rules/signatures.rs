//! Written annotations: their whole grammar, what follows from them, and what is said when they fail.

use crate::{FIRST, assert_proved, assert_refused, errors, with_program};
use sized_rules_search::SizeNotation;
use sized_rules_search::prove;

/// Checks that the first signature is true of the function, and the second not.
#[track_caller]
fn true_and_false(function: &str, holds: &str, fails: &str) {
    assert_proved(&format!("#[sig({holds})] {function}"));
    assert_refused(&format!("#[sig({fails})] {function}"), "cannot prove the signature of `f`");
}

#[test]
fn brackets_and_clauses_mean_what_they_say() {
    let double = "fn f(n: u64) -> u64 { n + n }";
    true_and_false(double, "fn(u64[a]) -> u64[2 * a]", "fn(u64[a]) -> u64[> a]");
    true_and_false(double, "fn(u64[a]) -> u64[> a] requires a != 0", "fn(u64[a]) -> u64[b] ensures b % 4 == 0");
    true_and_false(
        double,
        "fn(_) -> u64[b] ensures exists(|k| b == 2 * k)",
        "fn(_) -> u64[b] ensures forall(|k| b <= k)",
    );
    true_and_false("fn f(n: i64) -> i64 { n >> 1 }", "fn(i64[a]) -> i64[a / 2]", "fn(i64[a]) -> i64[-(-a / 2)]");
    let pick = "fn f(c: bool, x: Nat, y: Nat) -> Nat { if c { x } else { y } }";
    true_and_false(
        pick,
        "fn(bool[c], Nat[a], Nat[b]) -> Nat[if c { a } else { b }]",
        "fn(_, Nat[a], Nat[b]) -> Nat[max(a, b)]",
    );
    true_and_false(
        "fn f(p: bool, q: bool) -> bool { p ^ q }",
        "fn(bool[p], bool[q]) -> bool[p != q]",
        "fn(bool[p], bool[q]) -> bool[p || q]",
    );
}

#[test]
fn parts_and_elements_have_sizes() {
    let range = "fn f(n: u64) -> List<u64> { if n == 0 { Nil } else { Cons(n - 1, f(n - 1)) } }";
    true_and_false(range, "fn(u64[n]) -> List<u64[< n]>[n]", "fn(u64[n]) -> List<u64[< n - 1]>");
    let repeat = "fn f(n: u64, x: Nat) -> List<Nat> { if n == 0 { Nil } else { Cons(x, f(n - 1, x)) } }";
    true_and_false(repeat, "fn(_, Nat[a]) -> List<Nat[a]>", "fn(u64[n], _) -> List<Nat[n]>");
    let maybe = "fn f(l: List<u8>) -> Option<List<u8>> { if l == Nil { None } else { Some(Cons(0, l)) } }";
    true_and_false(
        maybe,
        "fn(List[a]) -> Option<List[b]> ensures b == a + 1",
        "fn(List[a]) -> Option<List[b]> ensures b == a",
    );
    let either = "fn f(n: u64) -> Result<u64, u64> { if n > 5 { Ok(n) } else { Err(n) } }";
    true_and_false(either, "fn(_) -> Result<u64[> 5], u64[<= 5]>", "fn(_) -> Result<u64[> 5], u64[< 5]>");
}

#[test]
fn a_precondition_covers_cases() {
    let rules = "fn f(x: Nat) -> Nat; rules! { f(S(x)) => x; }";
    assert_proved(&format!("#[sig(fn(Nat[> 0]) -> _)] {rules}"));
    assert_refused(&format!("#[sig(fn(Nat[< 9]) -> _)] {rules}"), "cover");
}

#[test]
fn guards_exclude_each_other_by_logic_and_by_inferred_sizes() {
    let module = "
        fn all(p: fn(u8) -> bool, l: List<u8>) -> bool { match l { Nil => true, Cons(x, r) => p(x) && all(p, r) } }
        fn empty(l: List<u8>) -> bool { l == Nil }
        fn length(l: List<u8>) -> u64 { match l { Nil => 0, Cons(_, r) => 1 + length(r) } }
        fn f(l: List<u8>) -> u8; rules! { f(l) if FIRST => 0; f(l) if SECOND => 1; }";
    let with = |first, second| module.replace("FIRST", first).replace("SECOND", second);
    assert_proved(&with("all(|x| x > 1, l)", "!all(|y| y > 1, l)"));
    assert_refused(&with("all(|x| x > 1, l)", "!all(|y| y > 2, l)"), "overlap");
    assert_proved(&with("empty(l)", "length(l) > 0"));
    assert_refused(&with("empty(l)", "length(l) > 1"), "cover");
}

#[test]
fn a_repeated_variable_covers_equal_values() {
    assert_proved("fn f(x: List<u8>, y: List<u8>) -> bool; rules! { f(x, x) => true; f(x, y) if x != y => false; }");
    assert_refused("fn f(x: u8, y: u8) -> bool; rules! { f(x, x) => true; f(x, y) if x < y => false; }", "cover");
}

#[test]
fn a_public_precondition_loses_its_quantifiers() {
    let module = "#[sig(fn(u64[n]) -> _ requires exists(|k| n == 3 * k + 4))] pub fn f(n: u64) -> u64 { n - 4 }";
    let proved = with_program(module, |program| prove(program).unwrap());
    let mut function = proved.program()[FIRST].clone();
    function.signature = function.run_time_check.clone();
    let plain = SizeNotation::new(proved.program(), &function).signature().unwrap();
    assert!(plain.contains("% 3 == 0") && !plain.contains("exists"), "{plain}");
    assert!(proved.summaries[0].contains("exists(|k| n == 3 * k + 4)"));
}

#[test]
fn a_measure_may_quantify() {
    assert_proved(
        "#[decreases(if exists(|q| x == q) { x } else { 0 })] fn f(x: Nat) -> Nat { match x { Z => Z, S(y) => f(f(y)) } }",
    );
}

#[test]
fn only_a_function_that_cannot_panic_has_a_closed_form() {
    let closed_form = |module: &str| {
        with_program(module, |program| {
            let proved = prove(program).unwrap();
            proved.closed_form(FIRST).map(|form| SizeNotation::new(program, &program[FIRST]).expr(form))
        })
    };
    let minus = "fn f(x: Nat, y: Nat) -> Nat { match (x, y) { (S(x), S(y)) => f(x, y), (_, Z) => x, LAST } }";
    let written = "#[sig(fn(Nat[a], Nat[b]) -> Nat[c] ensures (a <= b && c == 0) || (a > b && a == b + c))]";
    assert_eq!(closed_form(&minus.replace("LAST", "_ => Z")).unwrap(), "max(x - y, 0)");
    assert_eq!(closed_form(&format!("{written} {}", minus.replace("LAST", "_ => Z"))).unwrap(), "max(x - y, 0)");
    assert_eq!(closed_form(&format!("{written} #[partial] {}", minus.replace("LAST", ""))), None);
    let count = "#[sig(fn(Nat[a]) -> u8[a])] fn f(x: Nat) -> u8 { match x { Z => 0, S(x) => STEP } }";
    assert_eq!(closed_form(&count.replace("STEP", "f(x) + 1")).unwrap(), "x");
    assert_eq!(closed_form(&count.replace("STEP", "f(x) + 200 - 199")), None);
}

#[test]
fn a_cure_is_offered_only_when_it_works() {
    let help = |module: &str| errors(module).into_iter().find_map(|error| error.help);
    let count = "#[decreases(i)] fn f(i: u64, n: u64) -> u64 { if i < n { f(i + 1, n) } else { 0 } }";
    assert_eq!(help(count).unwrap(), "this is proved with `#[decreases(n - i)]`");
    let weak = "#[sig(fn(u64[a]) -> u64[<= a])] fn half(n: u64) -> u64 { n / 2 } fn f(n: u64) -> u64 { if n == 0 { 0 } else { f(half(n)) } }";
    assert_eq!(help(weak).unwrap(), "this is proved if `half` has `#[sig(fn(u64[n]) -> u64[n / 2])]`");
    assert_eq!(
        help(
            "#[decreases(n)] fn f(n: u64) -> u64 { if n < 2 { 0 } else if n % 2 == 0 { f(n / 2) } else { f(3 * n + 1) } }"
        ),
        None
    );
}

#[test]
fn a_measure_is_at_least_its_value_on_the_least_term() {
    assert_proved(
        "enum Sum { One, Add(Sum, Sum) }
         #[measure] fn leaves(e: Sum) -> u64 { match e { One => 1, Add(l, r) => leaves(l) + leaves(r) } }
         #[decreases(leaves(e))] fn f(e: Sum) -> u8 { match e { One => 0, Add(l, _) => f(l) } }",
    );
}

#[test]
fn extreme_constants_do_not_spoil_a_proof() {
    assert_proved("fn f(n: i128) -> u8 { if n == i128::MAX || n == i128::MIN || n <= 0 { 0 } else { f(n - 1) } }");
    assert_proved("fn f(n: usize) -> u8 { if n == 0 { 0 } else { f(n >> 16) } }");
    assert_refused("fn f(n: usize) -> u8 { if n == 0 { 0 } else { f(n.wrapping_shr(16)) } }", "terminat");
}

#[test]
fn what_doubles_at_each_level_gets_a_verdict() {
    let formula = (0..40).fold("p".to_owned(), |inner, _| format!("({inner} == q)"));
    assert_proved(&format!("#[sig(fn(bool[p], bool[q]) -> bool[{formula}])] fn f(p: bool, q: bool) -> bool {{ p }}"));

    let levels =
        |item: &dyn Fn(usize, usize) -> String| (1..=30).map(|level| item(level, level - 1)).collect::<String>();
    let pairs = levels(&|level, below| format!("struct P{level}<T>(P{below}<T>, P{below}<T>);"));
    assert_proved(&format!(
        "struct P0<T>(T); {pairs} fn make<T>(x: T) -> P30<T> {{ todo!() }}
         fn f(n: Nat) -> u8 {{ match n {{ Z => 0, S(m) => {{ let wide = make(m); f(m) }} }} }}"
    ));
    let structs = levels(&|level, below| format!("struct S{level}(Option<S{below}>, Option<S{below}>);"));
    assert_proved(&format!(
        "enum Tree {{ Leaf, Node(List<Tree>) }} struct S0(Tree); {structs}
         fn f(l: List<S30>) -> u8 {{ match l {{ Nil => 0, Cons(_, rest) => f(rest) }} }}"
    ));
}

#[test]
fn a_function_type_may_use_a_variable_from_its_right() {
    let module = "#[sig(fn(fn(Nat[a]) -> Nat, Nat[a]) -> Nat)] pub fn f(k: fn(Nat) -> Nat, x: Nat) -> Nat { k(HOLE) }";
    assert_proved(&module.replace("HOLE", "x"));
    assert_refused(&module.replace("HOLE", "S(x)"), "signature");
}
