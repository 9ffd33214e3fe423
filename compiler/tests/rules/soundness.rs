//! For each side condition in `docs/soundness.md`: a module that loops and would pass without it, beside a near twin
//! that terminates, so that the refusal is known to be for that reason. Each must stay refused wherever the prover gives up.

mod data;
mod functions;
mod integers;

use crate::giving_up::assert_always_refused;
use crate::{assert_proved, errors};

const LOOPS: &str = "terminat";

/// `fuzz/mutants` looks for the line `is accepted`. To save time, it sets `SIZED_RULES_GIVE_UP=none`.
#[track_caller]
fn assert_refused(items: &str, headline: &str) {
    assert!(!errors(items).is_empty(), "{items}\nis accepted");
    if !std::env::var("SIZED_RULES_GIVE_UP").is_ok_and(|mode| mode == "none") {
        assert_always_refused(items, headline);
    }
}

/// `template` is refused with the first text in place of `HOLE`, and proved with the second.
#[track_caller]
fn refused_and_proved(headline: &str, template: &str, bad: &str, good: &str) {
    assert_refused(&template.replace("HOLE", bad), headline);
    assert_proved(&template.replace("HOLE", good));
}

/// The test `claim` can be false of these parameters with the first text in place of `HOLE`, and not with the second.
#[track_caller]
fn false_and_true(items: &str, params: &str, claim: &str, fails: &str, holds: &str) {
    let blanks = vec!["_"; params.split_once('(').unwrap().1.matches(": ").count()].join(", ");
    let module = format!("{items} #[sig(fn({blanks}) -> bool[true])] fn f{params} -> bool {{ {claim} }}");
    refused_and_proved("signature of `f`", &module, fails, holds);
}

/// `template` loops with the first text in place of `HOLE`, and terminates with the second.
#[track_caller]
fn twins(template: &str, looping: &str, terminating: &str) {
    refused_and_proved(LOOPS, template, looping, terminating);
}

#[test]
fn a_result_is_assumed_only_where_it_has_a_size() {
    let module = "
        #[partial] #[sig(fn(Nat[a]) -> Nat[b] ensures a == b + 1)] fn pred(x: Nat) -> Nat;
        #[partial] #[decreases(x)] fn f(x: Nat) -> Nat;
        rules! { pred(S(x)) => x; f(HOLE) => f(pred(x)); }";
    twins(module, "x", "x @ S(_)");
}

#[test]
fn a_signature_cannot_justify_itself() {
    assert_refused("#[sig(fn(Nat[a]) -> Nat[b] ensures b < b)] #[decreases(a)] fn f(x: Nat) -> Nat { f(f(x)) }", LOOPS);
}

#[test]
fn a_returned_value_keeps_its_signature_even_where_none_could() {
    assert_refused(
        "#[sig(fn(Nat[a]) -> Nat[< a])] fn pred(x: Nat) -> Nat { match x { Z => Z, S(y) => y } }",
        "signature",
    );
    assert_proved("#[partial] #[sig(fn(Nat[a]) -> Nat[< a])] fn pred(x: Nat) -> Nat { match x { S(y) => y } }");
    assert_proved("#[sig(fn(u64[a]) -> u64[a - 1])] fn pred(x: u64) -> u64 { x - 1 }");
}

#[test]
fn what_a_panic_rules_out_holds_only_where_it_ran() {
    let module = "#[sig(fn(u64[a]) -> u64[> 0])] fn f(n: u64) -> u64 { let unused = HOLE; n + unused * 0 }";
    assert_refused(&module.replace("HOLE", "if n == 0 { 0 } else { n - 1 }"), "signature");
    assert_refused(&module.replace("HOLE", "{ let g = |x: u64| x + (n - 1); 0u64 }"), "signature");
}

#[test]
fn a_branch_is_known_only_inside_it() {
    let module = "#[partial] fn f(x: Nat) -> Nat { HOLE }";
    twins(module, "let y = match x { S(y) => y }; f(y)", "match x { S(y) => f(y) }");
    let module = "fn stop() -> u64 { panic!(\"zero\") } fn f(n: u64) -> u64 { if n == 0 { HOLE } f(n / 2) }";
    twins(module, "stop();", "return stop();");
}

#[test]
fn a_guard_is_assumed_only_after_it_is_typed() {
    let module =
        "#[partial] #[sig(fn(Nat[a]) -> bool[a > 0])] fn f(x: Nat) -> bool; rules! { f(HOLE) if f(x) => true; }";
    twins(module, "x", "S(x)");
}

#[test]
fn a_failed_guard_does_not_mean_a_failed_pattern() {
    let module = "fn f(x: Nat, go: bool) -> Nat { match x { Z HOLE => Z, _ => f(match x { Z => Z, S(y) => y }, go) } }";
    twins(module, "if go", "");
}

#[test]
fn the_variables_of_an_or_pattern_come_from_any_alternative() {
    let module =
        "#[decreases(a)] fn f(a: Nat, b: Nat) -> Nat { match (a, b) { (S(x), Z) | HOLE => f(x, S(S(x))), _ => Z } }";
    twins(module, "(_, S(x))", "(S(x), S(_))");
}

#[test]
fn a_function_keeps_its_type_through_an_or_pattern() {
    for (body, headline) in [
        ("match x { Z => 0, S(y) => { let (g | g) = k; g(HOLE) } }", "signature"),
        ("match x { Z => 0, S(y) => via(k, x, HOLE) }", "precondition"),
    ] {
        let module = format!(
            "#[sig(fn(fn(Nat[< a]) -> _, Nat[a], Nat[b]) -> _ requires b < a)] fn via(k: fn(Nat) -> u8, x: Nat, y: Nat) -> u8;
             rules! {{ via(k | k @ _, _, y) => k(y); }}
             #[sig(fn(fn(Nat[< a]) -> _, Nat[a]) -> _)] fn below(k: fn(Nat) -> u8, x: Nat) -> u8 {{ {body} }}
             #[decreases(x)] fn f(x: Nat) -> u8 {{ match x {{ Z => 0, S(_) => below(f, x) }} }}"
        );
        assert_refused(&module.replace("HOLE", "x"), headline);
        assert_proved(&module.replace("HOLE", "y"));
    }
    let module = "
        #[sig(fn(fn(Nat[< a]) -> _, Nat[a]) -> _)] fn below(k: fn(Nat) -> u8, x: Nat) -> u8;
        rules! { below(_, Z) => 0; below(k | k, x @ S(y)) => k(HOLE); }
        #[decreases(x)] fn f(x: Nat) -> u8 { match x { Z => 0, S(_) => below(f, x) } }";
    assert_refused(&module.replace("HOLE", "x"), "signature");
    assert_proved(&module.replace("HOLE", "y"));
}

#[test]
fn a_constructor_is_not_ruled_out_by_giving_up() {
    let push = |k| format!("let l = if n > {k} {{ Cons({k}, l) }} else {{ l }};");
    let module = |lines: u32| {
        let pushes: String = (0..lines).map(push).collect();
        format!("fn f(n: u64) -> u64 {{ let l = Nil; {pushes} match l {{ Nil => 0, Cons(x, _) => f(HOLE) }} }}")
    };
    twins(&module(2), "n", "x");
    // So many lines take the elimination past its steps.
    for lines in [4, 30] {
        crate::assert_refused(&module(lines).replace("HOLE", "n"), LOOPS);
        assert_proved(&module(lines).replace("HOLE", "x"));
    }

    let overflows = format!("List<u64[<= {} * a + a]>", i128::MAX);
    let module = "fn f(l: List<u64>, a: u64) -> u64 { match l { Nil => 0, Cons(..) => 7 } }";
    assert_refused(&format!("#[sig(fn({overflows}, u64[a]) -> u64[0])] {module}"), "signature");
    let module = "fn f(l: List<u64>, a: u64) -> u64 { match l { Nil => 0 } }";
    assert_refused(&format!("#[sig(fn({overflows}, u64[a]) -> _)] {module}"), "cover");
    let module =
        "fn f(l: List<u64>, a: u64) -> u64; rules! { f(Nil, _) => 0; f(Cons(..), _) => 1; f(Cons(..), _) => 2; }";
    assert_refused(&format!("#[sig(fn({overflows}, u64[a]) -> _)] {module}"), "overlap");
}

#[test]
fn a_measure_past_the_greatest_number_has_no_upper_bound() {
    let module = format!(
        "#[measure] fn w(c: Color) -> u128 {{ match c {{ Red => {max} + 1, _ => 1 }} }}
         #[sig(fn(Color[c]) -> _ requires w(c) <= {max})] fn small(c: Color) {{}}
         fn f(c: Color) {{ small(c) }}",
        max = i128::MAX
    );
    assert_refused(&module, "precondition");
}

#[test]
fn a_match_is_covered_only_by_what_ran_before_it() {
    let module = "
        enum Tree { Leaf, Node(List<Tree>) }
        enum Pair<T> { P(T, Tree), Q }
        fn pair<T>(x: T) -> Pair<T> { P(x, Leaf) }
        fn f(x: Tree) -> Tree { let y = match pair(x) { Q => x, HOLE }; y }";
    assert_refused(&module.replace("HOLE", ""), "cover");
    assert_proved(&module.replace("HOLE", "P(t, _) => t"));

    // `pred` returns only on a successor. Called too late, it cannot keep the `match` from failing first.
    let module = "
        #[partial] #[sig(fn(Nat[a]) -> Nat[< a])] fn pred(x: Nat) -> Nat { match x { S(y) => y } }
        fn f(x: Nat) -> (Nat, Nat) { BEFORE let y = match x { S(y) => y }; (y, pred(x)) }";
    assert_refused(&module.replace("BEFORE", ""), "cover");
    assert_proved(&module.replace("BEFORE", "let _ = pred(x);"));
}

#[test]
fn identical_terms_need_not_have_one_size() {
    // `never` is stuck, and stands for both a 0 and a 1.
    let module = "
        #[partial] fn never<T>(o: Option<T>, like: T) -> T;
        #[partial] #[sig(fn(Nat[a], Nat[b]) -> Nat requires a < b)] fn g(x: Nat, y: Nat) -> Nat;
        rules! { never(Some(x), _) => x; g(HOLE) => g(Z, S(Z)); }";
    assert_refused(&module.replace("HOLE", "x, x"), LOOPS);
    assert_proved(&module.replace("HOLE", "S(_), Z"));
}

#[test]
fn a_type_argument_must_be_inhabited() {
    let module = "
        #[sig(fn(List[a]) -> Option<List[< a]>)] fn tail(l: List<u8>) -> Option<List<u8>> {
            match l { Nil => None, Cons(_, rest) => Some(rest) }
        }
        #[partial] fn unwrap<T>(o: Option<T>) -> T { match o { Some(x) => x } }
        #[sig(fn(List[a]) -> List<List[< a]>)] fn tails(l: List<u8>) -> List<List<u8>> {
            match l { Nil => Nil, Cons(_, rest) => Cons(rest, tails(rest)) }
        }
        #[partial] fn head<T>(l: List<T>) -> T { match l { Cons(x, _) => x } }
        #[partial] #[decreases(l)] fn f(l: List<u8>) -> u8 { match l { HOLE => f(head(tails(l))) } }";
    twins(module, "_", "Cons(..)");
    assert_refused(&module.replace("head(tails(l))", "unwrap(tail(l))").replace("HOLE", "_"), LOOPS);
}

#[test]
fn a_type_argument_holds_all_that_is_passed_or_made() {
    let module = "
        enum Tree { Node(List<Tree>) }
        fn map<A, B>(f: fn(A) -> B, l: List<A>) -> List<B> { match l { Nil => Nil, Cons(x, r) => Cons(f(x), map(f, r)) } }
        fn twice<T>(f: fn(T) -> T, x: T) -> T { f(f(x)) }
        fn f(t: Tree) -> Tree { match t { Node(kids) => Node(map(f, HOLE)) } }";
    twins(module, "Cons(t, kids)", "kids");
    twins(module, "map(|_| t, kids)", "map(|kid| kid, kids)");
    assert_refused(&module.replace("HOLE", "map(|kid| twice(|_| t, kid), kids)"), LOOPS);
}

#[test]
fn an_accumulator_is_bounded_only_if_its_closure_keeps_the_bound() {
    let module =
        "fn twice<T>(f: fn(T) -> T, x: T) -> T { f(f(x)) } fn f(n: u64) -> u64 { if n < 2 { 0 } else { HOLE } }";
    twins(module, "f(twice(|x| x + 1, n - 2))", "f(twice(|x| x / 2, n - 2))");
    // The bound holds on the first path alone, and the two calls are one term.
    let step = "twice(|x| x + n % 2, n - 2)";
    assert_refused(&module.replace("HOLE", &format!("if n % 2 == 0 {{ f({step}) }} else {{ f({step}) }}")), LOOPS);
}

#[test]
fn a_closure_can_hand_values_to_its_own_argument() {
    let module = "
        fn feed<T>(source: fn(fn(T) -> u8) -> u8, sink: fn(T) -> u8, _first: T) -> u8 { source(sink) }
        fn f(x: Nat) -> u8 { match x { Z => 0, S(y) => feed(|k| k(x), f, y) } }";
    assert_refused(module, LOOPS);
}

#[test]
fn a_closure_assumes_only_what_some_argument_meets() {
    let module = "
        #[sig(fn(fn(Nat[< a]) -> _, Nat[a]) -> _)]
        fn below(k: fn(Nat) -> u8, x: Nat) -> u8 { match x { Z => 0, S(y) => k(y) } }
        #[partial] #[decreases(x)] fn f(x: Nat) -> u8;
        rules! { f(HOLE) => below(f, x); }";
    twins(module, "x", "x @ S(_)");
}

#[test]
fn a_closure_that_is_never_called_is_checked() {
    twins("fn f(x: Nat) -> Nat { match x { Z => Z, S(y) => { let _unused = |z: Nat| f(HOLE); y } } }", "z", "y");
}

#[test]
fn nested_data_counts_toward_the_height() {
    let module = "
        enum Tree { Leaf, Node(List<Tree>), Maybe(Option<(u8, Tree)>) }
        #[decreases(t)] fn f(t: Tree) -> u8 { match t { Maybe(Some((_, inner))) => f(HOLE), _ => 0 } }";
    twins(module, "Maybe(Some((0, inner)))", "inner");
    assert_refused(
        "enum T { L, N(List<T>) } #[sig(fn(T) -> T[<= 1])] fn wrap(t: T) -> T { N(Cons(t, Nil)) }",
        "signature",
    );
}

#[test]
fn a_container_bounds_only_the_elements_that_its_measure_counts() {
    let module = "
        enum Tree { Node(List<Tree>) }
        #[measure] fn size(t: Tree) -> u64 { match t { Node(kids) => 1 + sizes(kids) } }
        #[measure] fn sizes(l: List<Tree>) -> u64 { match l { Nil => 1, Cons(t, rest) => size(t) + HOLE } }
        fn any<T>(p: fn(T) -> bool, l: List<T>) -> bool { match l { Nil => false, Cons(x, r) => p(x) || any(p, r) } }
        #[decreases(size(t))] fn f(t: Tree) -> bool { match t { Node(kids @ Cons(..)) => any(f, kids), _ => false } }";
    twins(module, "0", "sizes(rest)");
}

#[test]
fn equal_heights_say_nothing_of_measures() {
    let module = "
        enum E { Heavy, Light, Next(E) }
        #[measure] fn weight(e: E) -> u64 { match e { Heavy => 1, Light => 0, Next(e) => weight(e) } }
        #[sig(fn(E[a]) -> E[a])] fn up(e: E) -> E { match e { Light => Heavy, other => other } }
        #[decreases(weight(e))] fn f(e: E) -> E { match e { Heavy => f(HOLE), other => other } }";
    twins(module, "up(Light)", "Light");
}

#[test]
fn a_stuck_term_need_not_obey_the_equations_of_a_measure() {
    // Every real weight is even, but `odd()` is stuck.
    let module = "
        enum E { End, Two(E) }
        #[measure] fn weight(e: E) -> u64 { match e { End => 0, Two(e) => weight(e) + 2 } }
        #[partial] #[sig(fn() -> E[b] ensures weight(b) == 1)] fn odd() -> E { panic!(\"none\") }
        #[decreases(x)] fn f(x: Nat) -> Nat { HOLE }";
    twins(module, "let y = match odd() { End => x, Two(_) => x }; f(y)", "match odd() { End => f(x), Two(_) => f(x) }");
}

#[test]
fn an_unsigned_difference_may_be_stuck() {
    twins("#[decreases(n)] fn f(n: u64) -> u64 { if n >= HOLE { f(n - 1) } else { 0 } }", "0", "1");
}

#[test]
fn a_remainder_may_be_stuck() {
    twins("#[decreases(y)] fn f(x: u64, y: u64) -> u64 { if y >= HOLE { f(y, x % y) } else { x } }", "0", "1");
}

#[test]
fn a_type_gives_no_bound() {
    twins("#[decreases(255 - i)] fn f(i: u8) -> u8 { if HOLE { f(i + 1) } else { i } }", "true", "i < 255");
    twins("fn f(i: u8) -> u8 { if i <= HOLE { f(i.wrapping_add(1)) } else { i } }", "255", "254");
    twins("fn f(i: u8) -> u8 { if i <= HOLE { f(i.saturating_add(1)) } else { i } }", "255", "254");
}

#[test]
fn signed_operations_round_as_rust_does() {
    twins("#[decreases(max(n, -n))] fn f(n: i64) -> i64 { if n == 0 { 0 } else { f(HOLE) } }", "n >> 1", "n / 2");
    twins("fn f(n: i64) -> i64 { if n % 2 HOLE && n < 0 { f(n) } else { 0 } }", "== -1", "== 1");
}

#[test]
fn casts_and_shifts_lose_bits() {
    twins("fn f(n: u64) -> u64 { if (n as HOLE) < 0 { f(n) } else { n } }", "i8", "i128");
    twins("fn f(n: u8) -> u8 { if n < HOLE && n > 0 { f((n << 1) | 128) } else { n } }", "255", "128");
    twins("fn f(n: u32) -> u32 { if n as HOLE == 0 && n > 0 { f(n) } else { n } }", "usize", "u64");
}

#[test]
fn a_precondition_is_proved_at_every_call() {
    let module = "
        #[sig(fn(u64[i], u64[n]) -> u64 requires i <= n)] #[decreases(n - i)]
        fn count(i: u64, n: u64) -> u64 { if i == n { 0 } else { count(i + 1, n) } }
        fn apply(g: fn(u64, u64) -> u64) -> u64 { g(1, 0) }
        pub fn start(n: u64) -> u64 { HOLE }";
    assert_refused(&module.replace("HOLE", "count(1, n)"), "precondition");
    assert_refused(&module.replace("HOLE", "apply(count)"), "precondition");
    assert_proved(&module.replace("HOLE", "count(0, n)"));
}

#[test]
fn a_falling_component_is_bounded_below() {
    twins("#[decreases(n)] fn f(n: i64) -> i64 { if HOLE { f(n - 1) } else { n } }", "n != 0", "n >= 0");
    twins("#[decreases(a, b)] fn f(a: Nat, b: Nat) -> Nat { match b { Z => Z, S(c) => f(HOLE) } }", "S(a), b", "a, c");
    let multiset = "#[decreases(multiset(a, b))] fn f(a: Nat, b: Nat) -> Nat { match a { Z => Z, S(c) => f(HOLE) } }";
    twins(multiset, "b, a", "b, c");
}

#[test]
fn calls_that_keep_the_measure_form_no_cycle() {
    let module = "
        #[decreases(x)] fn ping(x: Nat) -> Nat { pong(x) }
        #[decreases(x)] fn pong(x: Nat) -> Nat { match x { Z => Z, S(y) => ping(HOLE) } }";
    twins(module, "x", "y");
}

#[test]
fn an_order_on_data_says_nothing_of_sizes() {
    assert_refused("#[decreases(x)] fn f(x: Nat, y: Nat) -> Nat { if y < x { f(y, y) } else { x } }", LOOPS);
    let rules = "fn f(x: T, y: T) -> u8; rules! { f(x, y) if x < y => 0; f(x, y) if x >= y => 1; }";
    assert_refused(&rules.replace('T', "f64"), "cover");
    assert_proved(&rules.replace('T', "String"));
}

#[test]
fn a_container_may_hold_tall_values_beside_its_elements() {
    let module = "
        enum Tree { Leaf, Node(List<Tree>) }
        enum Pair<T> { P(T, Tree), Q }
        fn pair<T>(x: T, t: Tree) -> Pair<T> { P(x, t) }
        fn f(t: Tree) -> u8 { match t { Leaf => 0, Node(_) => match pair(Leaf, t) { HOLE => f(u), Q => 0 } } }";
    twins(module, "P(_, u)", "P(u, _)");
    let module = "
        enum Rose<T> { Tip(T), Fork(List<Rose<T>>) }
        enum Two<A, B> { First(Rose<A>), Second(B) }
        fn first<A, B>(rose: Rose<A>, _other: B) -> Two<A, B> { First(rose) }
        fn f(t: Rose<u8>) -> u8 { match t { Tip(_) => 0, Fork(_) => match first(t, Tip(0u8)) { HOLE => f(u), _ => 0 } } }";
    twins(module, "First(u)", "Second(u)");
}

#[test]
fn a_stuck_tail_may_be_taller_than_its_elements() {
    // `s` is stuck, and counts as a list that is tall although no element of it is. `Cons(None, s)` still matches `Cons`.
    let module = "
        enum Tree { Leaf, Node(List<Option<Tree>>) }
        fn one<T>(x: T) -> List<Option<T>> { Cons(Some(x), Nil) }
        #[sig(fn(Tree[h]) -> bool[h >= 2])] fn is_tall(t: Tree) -> bool { panic!() }
        #[partial] fn get<B>(g: fn(u32) -> Option<B>) -> B { match g(0) { Some(x) => x } }
        #[decreases(n)] fn f(n: u32) -> u32 {
            let s = get(|u| { let l = one(if u > 0 { Leaf } else { Leaf }); if is_tall(Node(l)) { Some(l) } else { None } });
            let l = if n > 0 { Cons(None, s) } else { Nil };
            match l { Nil => 0, Cons(_, _) => if n > 0 { f(HOLE) } else { 0 } }
        }";
    twins(module, "n", "n - 1");
}

#[test]
fn the_children_of_a_struct_that_holds_itself_may_be_anything() {
    let module = "
        struct Dir<T> { label: T, kids: List<Dir<T>> }
        fn nest<T>(outer: T, inner: T) -> Dir<T> { Dir { label: outer, kids: Cons(Dir { label: inner, kids: Nil }, Nil) } }
        fn f(n: u32) -> u32 { match nest(0, n).kids { Cons(kid, _) if n > 0 => f(HOLE), _ => 0 } }";
    twins(module, "kid.label", "kid.label.min(n - 1)");
}

#[test]
fn a_field_that_must_be_absent_does_not_bound_the_height() {
    let module = "
        enum Chain<T> { Link(Option<(T, Chain<T>)>), Wrap(Chain<T>), End }
        #[sig(fn(Chain<u64[< 0]>) -> u8)]
        fn f(c: Chain<u64>) -> u8 { match c { Link(None) => 0, _ => match c { Wrap(Wrap(d)) => f(HOLE), _ => 0 } } }";
    twins(module, "c", "d");
}

#[test]
fn a_rule_learns_nothing_from_the_panics_of_another() {
    let module = "
        #[sig(fn(_, u64[a]) -> u64[< a])] fn f(k: bool, x: u64) -> u64;
        rules! {
            f(_, x) => { let _ = x - 1; (if x > 0 { x - 1 } else { 0 }) + 0 };
            f(true, x) => { HOLE (if x > 0 { x - 1 } else { 0 }) + 0 };
        }";
    assert_refused(&module.replace("HOLE", ""), "signature");
    assert_proved(&module.replace("HOLE", "let _ = x - 1;"));
}

#[test]
fn an_import_is_not_known_by_its_name() {
    let module =
        "#[partial] fn f(x: String, y: String) -> String; rules! { f(x, y) if x == y => x; f(x, y) if x == y => y; }";
    assert_refused(&format!("use crate::caseless::String; {module}"), "overlap");
    assert_proved(module);
}

#[test]
fn a_tree_in_a_label_adds_nothing_to_the_height() {
    let module = "
        enum Trie<T> { End, Node(List<(T, Trie<T>)>) }
        struct Label(Trie<Label>);
        #[sig(fn(T) -> Trie<T>[1])] fn one<T>(x: T) -> Trie<T> { Node(Cons((x, End), Nil)) }
        fn f(t: Trie<Label>) -> u8 {
            match t { End => 0, Node(_) => match one(Label(t)) { Node(Cons((label, _), _)) => f(HOLE), _ => 0 } }
        }";
    twins(module, "label.0", "End");
    let module = "
        enum Rose<T> { Leaf, Node(T, List<Rose<T>>) }
        struct Label(Rose<Label>);
        enum Forest<T> { One(Rose<T>), Empty }
        fn f(x: Forest<Label>) -> u8 { match x { One(Node(Label(Node(_, Cons(Node(..), _))), Nil)) => f(HOLE), _ => 0 } }";
    assert_refused(&module.replace("HOLE", "x"), LOOPS);
}

#[test]
fn a_measure_that_does_not_wait_has_one_value() {
    let module = "
        #[measure] fn w(c: Color) -> u64 { HOLE }
        #[sig(fn() -> Color[b] ensures w(b) == 7)] fn seven() -> Color { panic!() }
        #[decreases(0)] fn f() -> u8 { if w(seven()) == 2 { f() } else { 0 } }";
    twins(module, "1 + 1", "match c { Red => 1 + 1, _ => 7 }");
}

#[test]
fn a_captured_call_differs_from_a_waiting_one() {
    let module = "
        fn double(n: Nat) -> Nat;
        fn f(b: bool, x: Nat, z: Nat) -> Nat;
        rules! {
            double(Z) => Z;
            double(S(n)) => S(S(double(n)));
            f(b, x, Z) => { let y = HOLE; if b { y } else { Z } };
            f(b, x, _) => if b { HOLE } else { Z };
        }";
    assert_refused(&module.replace("HOLE", "double(x)"), "overlap");
    assert_proved(&module.replace("HOLE", "S(x)"));
}

#[test]
fn a_copy_of_a_generic_function_has_its_rules() {
    let module = "
        enum Tree { Leaf, Node(List<Tree>) }
        fn join<T>(a: List<T>, b: List<T>) -> List<T> { match a { Nil => b, Cons(x, rest) => Cons(x, join(rest, b)) } }
        fn f(work: List<Tree>) -> u8 {
            match work { Nil => 0, Cons(Leaf, rest) => f(rest), Cons(Node(kids), rest) => f(join(kids, HOLE)) }
        }";
    twins(module, "work", "rest");
}

#[test]
fn a_function_with_copies_demands_nothing() {
    // `same` is proved with a copy of `least`, and `go` with a precondition. The original `least` is then seen to be
    // called only with `x <= y`, where its result is `x`; but native code calls it from `same` too.
    let module = "
        pub enum Tree { Leaf, Node(Tree, Tree) }
        fn least<T>(t: T, x: Nat, y: Nat) -> Nat { match (x, y) { (S(x), S(y)) => S(least(t, x, y)), _ => go(Z, Z) } }
        fn go(i: Nat, n: Nat) -> Nat { if i == n { Z } else { go(S(i), n) } }
        fn join<T>(a: List<T>, b: List<T>) -> List<T> { match a { Nil => b, Cons(x, rest) => Cons(x, join(rest, b)) } }
        #[sig(fn(List, Nat[a]) -> Nat[a])]
        pub fn same(work: List<Tree>, y: Nat) -> Nat {
            match work {
                Nil => least(Leaf, S(y), y),
                Cons(Leaf, rest) => same(rest, y),
                Cons(Node(a, b), rest) => same(join(rest, Cons(a, Cons(b, Nil))), y),
            }
        }
        pub fn small(x: Nat) -> Nat { least(true, x, S(x)) }";
    let summaries = crate::summaries(module);
    let demands = |name: &str| summaries.iter().any(|(own, text)| own == name && text.contains("requires"));
    assert!(demands("go") && !demands("least"), "{summaries:#?}");
}

#[test]
fn the_measures_of_a_group_have_one_length() {
    // Compared only as far as both go, `b` would fall once in each round, and `h` would reset it unseen.
    let module = "
        #[decreases(a, b)] fn f(a: Nat, b: Nat) -> Nat { match b { Z => Z, S(less) => g(a, less) } }
        #[decreases(a, b)] fn g(a: Nat, b: Nat) -> Nat { h(a) }
        #[decreases(a)] fn h(a: Nat) -> Nat { f(a, S(Z)) }";
    assert_refused(module, "terminate");
}
