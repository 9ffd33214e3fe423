//! What inference finds, and that what it prints can be pasted back.

use crate::{assert_proved, summaries};

/// Modules with no annotation, each with texts that the summaries of its functions must hold.
const MODULES: &[(&str, &[&str])] = &[
    (
        "fn plus(x: Nat, y: Nat) -> Nat { match x { Z => y, S(x) => S(plus(x, y)) } }
         fn minus(x: Nat, y: Nat) -> Nat { match (x, y) { (S(x), S(y)) => minus(x, y), _ => x } }
         fn half(x: Nat) -> Nat { match x { S(S(x)) => S(half(x)), _ => Z } }
         fn least(x: Nat, y: Nat) -> Nat { match (x, y) { (S(x), S(y)) => S(least(x, y)), _ => Z } }
         fn below(x: Nat, y: Nat) -> bool { match (x, y) { (_, Z) => false, (Z, _) => true, (S(x), S(y)) => below(x, y) } }
         fn log(x: Nat) -> Nat { match x { Z | S(Z) => Z, _ => S(log(half(x))) } }",
        &["Nat[x + y]", "Nat[max(x - y, 0)]", "Nat[x / 2]", "Nat[min(", "bool[x < y]"],
    ),
    ("fn f(n: i64) -> i64 { if n > 100 { n - 10 } else { f(f(n + 11)) } }", &["i64[max(n - 10, 91)]", "decreases(100 - n)"]),
    (
        "fn scan(i: u64, n: u64) -> u64 { if i < n { scan(i + 1, n) } else { i } }
         fn ack(x: u64, y: u64) -> u64 { match (x, y) { (0, _) => y + 1, (_, 0) => ack(x - 1, 1), _ => ack(x - 1, ack(x, y - 1)) } }
         fn swap(x: Nat, y: Nat) -> Nat { match x { Z => y, S(x) => swap(y, x) } }
         fn digits(n: i64) -> u32 { if n == 0 { 0 } else { 1 + digits(n / 10) } }
         fn euclid(a: i64, b: i64) -> i64 { if b == 0 { a } else { euclid(b, a % b) } }",
        &["decreases(n - i)", "decreases(x, y)", "decreases(x + y)"],
    ),
    (
        "struct Queue { front: List<u8>, back: List<u8> }
         fn reverse<T>(l: List<T>, done: List<T>) -> List<T> { match l { Nil => done, Cons(x, r) => reverse(r, Cons(x, done)) } }
         fn pop(q: Queue) -> Queue {
             match q.front { Cons(_, front) => Queue { front, back: q.back }, Nil => Queue { front: reverse(q.back, Nil), back: Nil } }
         }
         fn drain(q: Queue) -> u64 { if q.front == Nil && q.back == Nil { 0 } else { 1 + drain(pop(q)) } }",
        &["List[l + done]", "Queue { front: List[q_front], back: List[q_back] }"],
    ),
    (
        "fn step(x: u64) -> u64 { go(x < 10, x) }
         fn go(small: bool, x: u64) -> u64 { if small { step(x + 1) } else { x } }",
        &["if small"],
    ),
    (
        "fn expect(c: char, s: List<char>) -> Option<List<char>> { match s { Cons(d, r) if c == d => Some(r), _ => None } }
         fn group(s: List<char>) -> Option<List<char>> { expect(')', groups(expect('(', s)?)?) }
         fn groups(s: List<char>) -> Option<List<char>> { match group(s) { Some(rest) => groups(rest), None => Some(s) } }",
        &["Option<List[< s]>", "Option<List[<= s]>"],
    ),
    (
        "enum E { Leaf(i64), Add(E, E) }
         fn children(f: fn(E) -> E, e: E) -> E { match e { Leaf(_) => e, Add(a, b) => Add(f(a), f(b)) } }
         fn bump(e: E) -> E { match e { Leaf(n) => Leaf(n + 1), _ => children(bump, e) } }",
        &["fn(fn(E[<= max(e - 1, 0)]) -> E, E[e])"],
    ),
    (
        "enum Order { Less, Same, More }
         fn compare(a: u64, b: u64) -> Order { if a < b { Less } else if a == b { Same } else { More } }
         fn meet(a: u64, b: u64) -> u64 { match compare(a, b) { Less => meet(a + 1, b), Same => a, More => meet(b, a) } }",
        &["fn order_rank("],
    ),
    (
        "#[partial] fn next(c: Color) -> Color { match c { Green => Blue, Blue => Red } }
         fn walk(c: Color) -> u8 { if c == Red { 0 } else { 1 + walk(next(c)) } }",
        &["decreases(color_rank(c))"],
    ),
    (
        "enum E { Var(u32), Add(E, E), Neg(E), Sub { left: E, right: E } }
         fn simplify(e: E) -> E {
             match e {
                 Sub { left, right } => simplify(Add(left, Neg(right))),
                 Add(Add(a, b), c) => simplify(Add(a, Add(b, c))),
                 Add(a, b) => Add(simplify(a), simplify(b)),
                 other => other,
             }
         }",
        &["e_weight(e)"],
    ),
    (
        "enum Json { Null, Array(List<Json>), Object(List<(String, Json)>) }
         fn value(j: Json) -> u64 { match j { Null => 1, Array(xs) => items(xs), Object(fs) => fields(fs) } }
         fn items(xs: List<Json>) -> u64 { match xs { Nil => 0, Cons(x, r) => value(x) + items(r) } }
         fn fields(xs: List<(String, Json)>) -> u64 { match xs { Nil => 0, Cons((_, x), r) => value(x) + fields(r) } }",
        &["json_weight(j)"],
    ),
    (
        "enum P { Atom(u32), Not(P), Any(List<P>), Implies(P, P) }
         fn map<A, B>(f: fn(A) -> B, l: List<A>) -> List<B> { match l { Nil => Nil, Cons(x, r) => Cons(f(x), map(f, r)) } }
         fn lower(p: P) -> P {
             match p {
                 Implies(a, b) => lower(Any(Cons(Not(a), Cons(b, Nil)))),
                 Any(ps) => Any(map(lower, ps)),
                 Not(p) => Not(lower(p)),
                 Atom(_) => p,
             }
         }",
        &["p_weight(p)"],
    ),
    (
        "enum Step { Done, Next(u8, List<u8>) }
         fn step(l: List<u8>) -> Step { match l { Nil => Done, Cons(x, r) => Next(x, r) } }
         fn run(l: List<u8>) -> u64 { match step(l) { Done => 0, Next(_, r) => 1 + run(r) } }",
        &["step_weight("],
    ),
    (
        "fn twice<T>(f: fn(T) -> T, x: T) -> T { f(f(x)) }
         fn fold<A, B>(f: fn(B, A) -> B, start: B, l: List<A>) -> B { match l { Nil => start, Cons(x, r) => fold(f, f(start, x), r) } }
         fn remove(x: u8, l: List<u8>) -> List<u8> { match l { Nil => Nil, Cons(y, r) => if x == y { r } else { Cons(y, remove(x, r)) } } }
         fn hops(n: u64) -> u64 { if n == 0 { 0 } else { 1 + hops(twice(|x| x / 2, n - 1)) } }
         fn sift(l: List<u8>, drop: List<u8>) -> u8 { match l { Nil => 0, Cons(_, r) => sift(fold(|l, x| remove(x, l), r, drop), drop) } }",
        &["decreases(n)"],
    ),
];

#[test]
fn finds_signatures_and_measures() {
    for (module, expected) in MODULES {
        let all: String = summaries(module).into_iter().map(|(_, summary)| summary).collect();
        expected.iter().for_each(|text| assert!(all.contains(text), "no `{text}` in\n{all}"));
    }
}

/// The fenced blocks of a summary: the attributes, and then each inferred measure.
fn blocks(summary: &str) -> impl Iterator<Item = &str> {
    summary.split("```text\n").skip(1).filter_map(|block| block.split("\n```").next())
}

#[test]
fn what_is_inferred_can_be_pasted_back() {
    for (module, _) in MODULES {
        let inferred = summaries(module);
        let mut pasted = (*module).to_owned();
        for (name, summary) in &inferred {
            let mut blocks = blocks(summary);
            let start = ['(', '<'].iter().find_map(|next| pasted.find(&format!("fn {name}{next}"))).unwrap();
            pasted.insert_str(start, blocks.next().unwrap_or_default());
            for measure in blocks {
                if !pasted.contains(measure) {
                    pasted += measure;
                }
            }
        }
        for ((_, before), (_, after)) in inferred.iter().zip(summaries(&pasted)) {
            assert_eq!(blocks(before).next(), blocks(&after).next(), "{pasted}");
        }
    }
}

#[test]
fn completes_the_measures_of_a_group() {
    assert_proved(
        "#[decreases(2 * n)] fn down(n: u64) -> u64 { if n == 0 { 0 } else { pass(true, n - 1) } }
         fn pass(again: bool, m: u64) -> u64 { if again { pass(false, m) } else { down(m) } }",
    );
}

#[test]
fn a_run_of_branches_or_a_wide_constructor_does_not_explode() {
    let ifs: String = (2..32).map(|bound| format!("let x = if x > {bound} {{ x - 1 }} else {{ x }};")).collect();
    assert_proved(&format!("fn f(k: u64, x: u64) -> u64 {{ if x == 0 {{ return k; }} let x = x - 1; {ifs} f(k, x) }}"));
    assert_proved(&format!(
        "fn h(x: u64) -> u64 {{ {ifs} x }} fn f(n: u64) -> u64 {{ if n == 0 {{ 0 }} else {{ f(h(n - 1)) }} }}"
    ));
    let list = |item: &dyn Fn(usize) -> String| (0..30).map(item).collect::<Vec<_>>().join(", ");
    let (fields, names, calls) =
        (list(&|_| "T".into()), list(&|i| format!("x{i}")), list(&|i| format!("m(x{})", 29 - i)));
    assert_proved(&format!(
        "enum T {{ L, N({fields}) }} fn m(t: T) -> T {{ match t {{ L => L, N({names}) => N({calls}) }} }}
         fn g(t: T) -> u8 {{ match t {{ L => 0, N(x, ..) => g(m(x)) }} }}"
    ));
}
