//! What is known of data: of its equality and order, its elements, its measures, and the arms that match it.

use super::{false_and_true, refused_and_proved, twins};

const LEN: &str = "#[measure] fn len(l: List<u8>) -> u64 { match l { Nil => 0, Cons(_, rest) => 1 + len(rest) } }";

/// Each function breaks its signature with the first text in place of `HOLE`, and keeps it with the second.
#[track_caller]
fn signatures(items: &str, table: &[(&str, &str, &str, &str)]) {
    for (signature, function, fails, holds) in table {
        refused_and_proved("signature", &format!("{items} #[sig({signature})] fn f{function}"), fails, holds);
    }
}

#[test]
fn equal_sizes_are_not_equal_values() {
    false_and_true("", "(x: HOLE)", "x == x", "f64", "char");
    false_and_true("", "()", r#""a" == HOLE"#, r#""b""#, r#""a""#);
    let same = "(x: HOLE, y: HOLE) -> bool { x == y }";
    signatures("", &[("fn(HOLE[a], HOLE[b]) -> bool[a == b]", same, "List<bool>", "Nat")]);
}

#[test]
fn an_order_has_a_direction_and_may_be_partial() {
    false_and_true("", "(x: Nat, y: Nat)", "(x < y) == (HOLE)", "y < x", "y > x");
    false_and_true("", "<T: HOLE>(x: T, y: T)", "x < y || x >= y", "PartialOrd", "Ord");
    let down = "#[derive(PartialOrd)] enum Down { More(Down), End }";
    signatures(down, &[("fn(HOLE[a], HOLE[b]) -> bool[a < b]", "(x: HOLE, y: HOLE) -> bool { x < y }", "Down", "u8")]);
}

#[test]
fn two_elements_need_not_be_alike() {
    let numbers = "(l: List<u8>) -> bool { match l { Cons(x, Cons(y, _)) => x == y, _ => true } }";
    let lists =
        "(l: List<List<u8>>) -> bool { match l { Cons(Cons(x, _), Cons(Cons(y, _), _)) => x == y, _ => true } }";
    signatures(
        "",
        &[
            ("fn(List<u8[HOLE]>) -> bool[true]", numbers, "< 2", "< 1"),
            ("fn(List<List<u8[HOLE]>[> 0]>) -> bool[true]", lists, "< 2", "< 1"),
        ],
    );
}

#[test]
fn every_part_and_element_keeps_its_type() {
    let second = "fn second<T>(a: List<T>, b: List<T>) -> List<T> { b }";
    let either = "(c: bool, n: u8) -> List<u8> {
        second(if c { Cons(n, Nil) } else { Nil }, Cons(0, if c { Nil } else { Cons(HOLE, Nil) }))
    }";
    let shared =
        "(k: u8, n: u8) -> List<u8> { let l = Cons(n, Nil); let m = match k { 0 => l, 1 => HOLE, _ => Nil }; m }";
    signatures(
        second,
        &[
            ("fn(u8[a]) -> (u8[<= a], _)", "(a: u8) -> (u8, u8) { (HOLE, a) }", "a + 1", "a"),
            ("fn(_) -> List<u8[0]>", "(l: List<u8>) -> List<u8> { Cons(0, HOLE) }", "l", "Nil"),
            ("fn(_) -> List<u8[0]>", "(l: List<u8>) -> List<u8> { HOLE }", "l", "Nil"),
            ("fn(bool[c], _) -> List<u8[0]> requires !c", either, "n", "0"),
            ("fn(u8[> 0], _) -> List<u8[0]>", shared, "l", "Nil"),
            // On open terms the pair may have no type at all, but a caller still takes the list for empty.
            (
                "fn(u8[a]) -> (u8[< a], List<u8[< a]>)",
                "(a: u8) -> (u8, List<u8>) { (a - 1, HOLE) }",
                "Cons(a - 1, Nil)",
                "Nil",
            ),
        ],
    );
}

#[test]
fn a_variable_is_free_only_where_it_names_nothing() {
    signatures(
        "#[measure] fn rank(c: Color) -> u8 { match c { Red => 0, _ => 1 } }",
        &[
            ("fn() -> Option<u8[r]> ensures r < 5", "() -> Option<u8> { HOLE }", "Some(5)", "None"),
            ("fn() -> Option<Color[c]> ensures rank(c) == 0", "() -> Option<Color> { Some(HOLE) }", "Blue", "Red"),
            ("fn() -> List<u8[r]> ensures r < 5", "() -> List<u8> { Cons(1, Cons(HOLE, Nil)) }", "2", "1"),
        ],
    );
}

#[test]
fn what_may_be_absent_bounds_nothing() {
    let tail = "(l: List<u8>, a: u8) -> bool { match l { Cons(..) => true, Nil => HOLE } }";
    signatures(
        "enum Tree { Node(List<Tree>) }",
        &[
            (
                "fn(Option<u8[< a]>, u8[a]) -> bool[true]",
                "(o: Option<u8>, a: u8) -> bool { a > 0 || HOLE }",
                "false",
                "o == None",
            ),
            ("fn(List<u8[< a]>, u8[a]) -> bool[true]", tail, "a > 0", "a >= 0"),
            ("fn(List<Tree[< a]>, u8[a]) -> Tree[<= HOLE]", "(l: List<Tree>, a: u8) -> Tree { Node(l) }", "a", "a + 1"),
            ("fn(Nat[a]) -> Nat[< a + HOLE]", "(x: Nat) -> Nat { let y = match x { S(y) => y, Z => Z }; y }", "0", "1"),
        ],
    );
}

#[test]
fn a_height_counts_every_field() {
    let tree = "enum Tree { Leaf, Node(Tree, Tree) }";
    signatures(tree, &[("fn(_) -> Tree[1]", "(t: Tree) -> Tree { Node(Leaf, HOLE) }", "t", "Leaf")]);
}

#[test]
fn a_later_arm_knows_only_that_something_failed() {
    let guarded = "match x { Z if go => true, Z => HOLE, _ => true }";
    false_and_true("", "(x: Nat, go: bool)", guarded, "false", "!go");
    false_and_true(LEN, "(l: List<u8>, go: bool)", "match l { Cons(..) HOLE => true, _ => len(l) == 0 }", "if go", "");
    let pair = "match (l, k) { (Cons(..), Cons(..)) => true, _ => len(l) == 0 HOLE len(k) == 0 }";
    false_and_true(LEN, "(l: List<u8>, k: List<u8>)", pair, "&&", "||");
    false_and_true(LEN, "(l: List<u8>)", "match l { Cons(..) => true, _ => len(l) == HOLE }", "1", "0");
    false_and_true("", "(n: u8)", "match (0, n) { (x, 0) | (_, x) => x == HOLE }", "0", "n");
    false_and_true("", "(x: Nat)", "let b = match x { 1 => HOLE, S(_) => true, Z => true }; b", "false", "true");
    let either =
        "let z = match (x, y) { (Some(z), _) | (_, Some(z)) => z, _ => 0 }; z HOLE 0 || x != None || y != None";
    false_and_true("", "(x: Option<u8>, y: Option<u8>)", either, ">", "==");
}

#[test]
fn a_match_may_be_stuck() {
    let module = "#[partial] #[decreases(n)] fn f(n: u8) -> u8 { HOLE }";
    twins(module, "let m = match n { 1 => 0, 2 => 1 }; f(m)", "match n { 1 => f(0), 2 => f(1) }");
    // Every real weight is even, so the `match` is stuck on `odd()`, and the call after it is still rewritten.
    let module = "
        enum E { End, Two(E) }
        #[measure] fn weight(e: E) -> u64 { match e { End => 0, Two(e) => weight(e) + 2 } }
        #[sig(fn() -> E[b] ensures weight(b) == 1)] fn odd() -> E { panic!() }
        #[decreases(weight(x))] fn f(x: E) -> E { HOLE }";
    twins(
        module,
        "let y = match odd() { End => End, Two(e) => e }; f(y)",
        "match odd() { End => f(x), Two(e) => f(e) }",
    );
}

#[test]
fn a_measure_has_only_the_bounds_that_every_equation_keeps() {
    let rank = "#[measure] fn rank(c: Color) -> u8 { match c { Red => 1, _ => 2 } }";
    false_and_true(rank, "(c: Color)", "rank(c) >= HOLE", "2", "1");
    let count = "#[measure] fn count(n: Nat) -> u64 { match n { Z => 0, S(m) => count(m) + 1 } }";
    false_and_true(count, "(n: Nat)", "count(n) HOLE", "<= 1", ">= 0");
}

#[test]
fn a_container_bounds_no_element_that_its_measure_skips() {
    let module = "
        enum Tree { Leaf, Node(Bag<Tree>) }
        enum Bag<T> { Empty, One(T), EXTRA }
        #[measure] fn size(t: Tree) -> u64 { match t { Leaf => 0, Node(kids) => 1 + sizes(kids) } }
        #[measure] fn sizes(b: Bag<Tree>) -> u64 { match b { One(t) => COUNT, _ => 0 } }
        fn any<T>(p: fn(T) -> bool, b: Bag<T>) -> bool { panic!() }
        #[decreases(size(t))] fn f(t: Tree) -> bool { match t { Leaf => false, Node(kids) => any(f, kids) } }";
    for uncounted in ["0", "0 * size(t)"] {
        twins(&module.replace("EXTRA", "").replace("COUNT", "HOLE"), uncounted, "size(t)");
    }
    twins(&module.replace("EXTRA", "HOLE").replace("COUNT", "size(t)"), "Maybe(Option<T>)", "Maybe(Option<u8>)");
}
