//! Long and deep functions compile, with full debug info, and give what plain Rust would.

use crate::compiler::assert_runs;

const PRELUDE: &str = "
    pub enum List { Nil, Cons(u64, List) }
    #[trusted] fn same(x: u64) -> u64 { x }
    fn apply(k: fn(u64) -> u64, x: u64) -> u64 { k(x) }";

/// A piece of source `count` times, with `#` replaced by 0, 1 and so on.
fn each(count: usize, piece: &str) -> String {
    (0..count).map(|index| piece.replace('#', &index.to_string())).collect()
}

fn nested(count: usize, open: &str, core: &str, close: &str) -> String {
    format!("{}{core}{}", each(count, open), close.repeat(count))
}

/// Compiles the items, and asserts that the claim holds of them. `list(n)` is the list of the numbers below `n`.
#[track_caller]
fn assert_holds(name: &str, items: &str, claim: &str) {
    assert_runs(name, &program(items, claim), &["--edition=2024", "-g"]);
}

fn program(items: &str, claim: &str) -> String {
    format!(
        "#![forbid(unreachable_code)] #[sized_rules::sized_rules] mod m {{ {PRELUDE} {items} }}
        use m::*;
        fn list(length: u64) -> List {{ (0..length).collect() }}
        fn main() {{ assert!({claim}); }}"
    )
}

#[test]
fn chains_of_branches() {
    let (tests, exits) = (each(900, "if x == # { # + 1 } else "), each(900, "if x == # { return # + 2; }"));
    let (tries, either) = (each(600, "let x = below(x)?;"), each(500, "|| x == 2 * #"));
    let items = format!(
        "pub fn f(x: u64) -> u64 {{ {tests} {{ 0 }} }}
        pub fn g(x: u64) -> u64 {{ {exits} 0 }}
        #[trusted] fn below(x: u64) -> Option<u64> {{ x.checked_sub(1) }}
        pub fn h(x: u64) -> Option<u64> {{ {tries} Some(x) }}
        pub fn even(x: u64) -> bool {{ x == 0 {either} }}"
    );
    let claim =
        "(0..900).all(|x| f(x) == x + 1 && g(x) == x + 2 && h(x) == x.checked_sub(600) && even(x) == (x % 2 == 0))";
    assert_holds("branches", &items, claim);
}

#[test]
fn a_long_tail_recursive_function_is_still_a_loop() {
    let steps = each(500, "if x == # { f(n - 1, # + 1) } else ");
    let items = format!("pub fn f(n: u64, x: u64) -> u64 {{ if n == 0 {{ x }} else {steps} {{ f(n - 1, 0) }} }}");
    assert_holds("tail_calls", &items, "f(1_000_000, 0) == 1_000_000 % 501");
}

#[test]
fn runs_of_statements() {
    let (lets, cells) =
        (each(1900, "let x = same(x ^ 1) ^ same(x ^ #) ^ same(x);"), nested(500, "Cons(#, ", "rest", ")"));
    let items = format!("pub fn f(x: u64) -> u64 {{ {lets} x }} pub fn g(rest: List) -> List {{ {cells} }}");
    assert_holds("statements", &items, "f(7) == (0..1900).fold(7, |x, i| x ^ i ^ 1) && g(List::Nil) == list(500)");
}

#[test]
fn deep_and_wide_patterns() {
    let (deep, steps) = (nested(450, "Cons(#, ", "rest", ")"), each(250, "let Cons(_, l) = l else { return Nil };"));
    let (parts, ranges) = (each(500, "x ^ #,"), each(500, "0..=511,"));
    let items = format!(
        "pub fn f(l: List) -> List {{ match l {{ {deep} => rest, _ => l }} }}
        pub fn g(l: List) -> List {{ {steps} l }}
        pub fn h(x: u64) -> bool {{ matches!(({parts}), ({ranges})) }}"
    );
    let claim = "f(list(449)) == list(449) && f(list(452)) == (450..452).collect() && g(list(9)) == List::Nil
        && g(list(252)) == (250..252).collect() && h(511) && !h(512)";
    assert_holds("patterns", &items, claim);
}

#[test]
fn choices_and_closures_inside_each_other() {
    let choices = nested(300, "1 + if same(x) > # { ", "length(l)", " } else { 0 }");
    let (closures, wrappers) = (nested(150, "apply(|x| 1 + ", "x", ", x)"), each(200, "let k = |x: u64| k(x) + 1;"));
    let items = format!(
        "fn length(l: List) -> u64 {{ match l {{ Nil => 0, Cons(_, l) => 1 + length(l) }} }}
        pub fn f(x: u64, l: List) -> u64 {{ {choices} }}
        pub fn g(x: u64) -> u64 {{ {closures} }}
        pub fn h(k: fn(u64) -> u64) -> u64 {{ {wrappers} k(0) }}"
    );
    assert_holds(
        "nests",
        &items,
        "f(77, list(5)) == 78 && f(300, list(5)) == 305 && g(1) == 151 && h(|x| x + 2) == 202",
    );
}

#[test]
fn nested_arms_that_each_give_a_part_of_one_value() {
    let arms = nested(150, "if let Cons(a, l) = l && a != 1000 { ", "l", " } else { l }");
    let claim = "(0..150).all(|n| f((1000 - n..1003).collect()) == (1000..1003).collect()) && f(list(151)) == (150..151).collect()";
    assert_holds("parts", &format!("pub fn f(l: List) -> List {{ {arms} }}"), claim);
}

#[test]
fn closures_inside_each_other_when_optimised() {
    let items = format!("pub fn f(x: u64) -> u64 {{ {} }}", nested(280, "apply(|x| ", "x + 1", ", x)"));
    assert_runs("optimised", &program(&items, "f(1) == 2"), &["--edition=2024", "-O"]);
}

#[test]
fn long_preconditions_and_constants() {
    let (sum, flips) = (each(1500, "+ a"), each(1501, "^ 1"));
    let items = format!(
        "#[sig(fn(u64[a]) -> _ requires a {sum} > 1501)] pub fn f(x: u64) -> u64 {{ x }}
        pub const EVEN: usize = usize::MAX {flips};"
    );
    assert_holds("sizes", &items, "f(2) == 2 && std::panic::catch_unwind(|| f(1)).is_err() && EVEN == usize::MAX - 1");
}
