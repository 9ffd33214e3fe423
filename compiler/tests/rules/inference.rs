//! What inference finds, and that what it prints can be pasted back.

use crate::{assert_proved, assert_refused, summaries};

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
    (
        "enum Tree<T> { Leaf, Node(Tree<T>, T, Tree<T>) }
         fn append<T>(a: List<T>, b: List<T>) -> List<T> { match a { Nil => b, Cons(x, r) => Cons(x, append(r, b)) } }
         fn by_level<T>(queue: List<Tree<T>>) -> List<T> {
             match queue {
                 Nil => Nil,
                 Cons(Leaf, rest) => by_level(rest),
                 Cons(Node(l, x, r), rest) => Cons(x, by_level(append(rest, Cons(l, Cons(r, Nil))))),
             }
         }",
        &["decreases(list_weight(queue))"],
    ),
    (
        "enum E { Num(i64), Add(E, E), Neg(E) }
         fn step(e: E) -> Option<E> {
             match e {
                 Neg(Neg(a)) | Add(Num(0), a) => Some(a),
                 Add(a, b) => match step(a) { Some(a) => Some(Add(a, b)), None => Some(Add(a, step(b)?)) },
                 Neg(a) => Some(Neg(step(a)?)),
                 Num(_) => None,
             }
         }
         fn run(e: E) -> E { match step(e) { Some(next) => run(next), None => e } }",
        &["option_weight(out) <= e_weight(e)"],
    ),
    (
        "enum E { Var(u8), Not(E), And(E, E) }
         fn pass(e: E) -> (E, bool) {
             match e {
                 Not(Not(a)) => (a, true),
                 Not(a) => { let (a, changed) = pass(a); (Not(a), changed) }
                 And(a, b) => { let (a, left) = pass(a); let (b, right) = pass(b); (And(a, b), left || right) }
                 Var(_) => (e, false),
             }
         }
         fn settle(e: E) -> E { let (next, changed) = pass(e); if changed { settle(next) } else { next } }",
        &["decreases(e_weight(e))"],
    ),
    (
        "enum E { Num(i64), Add(E, E), Mul(E, E) }
         fn simplify(e: E) -> E {
             match e {
                 Add(a, b) => match (simplify(a), simplify(b)) {
                     (Num(x), Num(y)) => Num(x + y),
                     (Num(0), c) | (c, Num(0)) => c,
                     (Add(c, d), f) => simplify(Add(c, Add(d, f))),
                     (c, d) => Add(c, d),
                 },
                 Mul(a, b) => Mul(simplify(a), simplify(b)),
                 Num(_) => e,
             }
         }",
        &["decreases(e_weight(e)"],
    ),
    (
        "struct Queue<T> { front: List<T>, back: List<T> }
         fn reverse<T>(l: List<T>, done: List<T>) -> List<T> { match l { Nil => done, Cons(x, r) => reverse(r, Cons(x, done)) } }
         fn pop<T>(q: Queue<T>) -> Option<(T, Queue<T>)> {
             match q.front {
                 Cons(x, front) => Some((x, Queue { front, back: q.back })),
                 Nil => match reverse(q.back, Nil) { Nil => None, Cons(x, front) => Some((x, Queue { front, back: Nil })) },
             }
         }
         fn drain(q: Queue<u8>) -> u64 { match pop(q) { None => 0, Some((_, rest)) => 1 + drain(rest) } }",
        &["option_weight("],
    ),
    (
        "enum Step { Print(u8), If(bool, List<Step>, List<Step>), Repeat(u32, List<Step>) }
         fn run(steps: List<Step>) -> u64 {
             match steps {
                 Nil => 0,
                 Cons(Print(_), rest) => 1 + run(rest),
                 Cons(If(test, yes, no), rest) => run(if test { yes } else { no }) + run(rest),
                 Cons(Repeat(times, body), rest) => repeat(times, body) + run(rest),
             }
         }
         fn repeat(times: u32, body: List<Step>) -> u64 { if times == 0 { 0 } else { run(body) + repeat(times - 1, body) } }",
        &["list_weight(steps)"],
    ),
    (
        "fn atom(t: List<u8>) -> Result<List<u8>, u8> { match t { Cons(0, r) => Ok(r), Cons(1, r) => expr(0, r), _ => Err(0) } }
         fn expr(level: u8, t: List<u8>) -> Result<List<u8>, u8> { more(level, atom(t)?) }
         fn more(level: u8, t: List<u8>) -> Result<List<u8>, u8> {
             match t { Cons(op, r) if op >= level => more(level, expr(op + 1, r)?), _ => Ok(t) }
         }",
        &["Result<List[< t], u8>"],
    ),
    (
        "#[trusted] fn opens(at: usize) -> bool { at % 3 == 0 }
         fn item(i: usize, n: usize) -> Option<usize> {
             if i >= n { None } else if opens(i) { Some(items(i + 1, n) + 1) } else { Some(i + 1) }
         }
         fn items(i: usize, n: usize) -> usize { match item(i, n) { Some(j) => items(j, n), None => i } }",
        &["Option<usize[> i]>"],
    ),
    (
        "fn up(i: u64, n: u64) -> u64 { if i == n { 0 } else { i + up(i + 1, n) } }
         fn digits(n: u64, base: u64) -> u64 { if n == 0 { 0 } else { 1 + digits(n / base, base) } }
         fn in_base(base: u64) -> u64 { digits(up(0, base), base) }
         pub fn start() -> u64 { in_base(10) + in_base(2) }",
        &["requires i <= n", "requires base >= 2"],
    ),
    (
        "fn many(parse: fn(List<u8>) -> Option<List<u8>>, input: List<u8>) -> List<u8> {
             match parse(input) { Some(rest) => many(parse, rest), None => input }
         }
         fn space(input: List<u8>) -> Option<List<u8>> { match input { Cons(32, rest) => Some(rest), _ => None } }
         pub fn spaces(input: List<u8>) -> List<u8> { many(space, input) }",
        &["fn(List[given]) -> Option<List[< given]>"],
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
            let start = pasted[..start].strip_suffix("pub ").map_or(start, str::len);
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
fn a_precondition_needs_a_private_function_whose_every_call_meets_it() {
    let up = "fn up(i: u64, n: u64) -> u64 { if i == n { 0 } else { up(i + 1, n) } }";
    let from_zero = "pub fn start(n: u64) -> u64 { up(0, n) }";
    assert_proved(&format!("{up} {from_zero}"));
    for module in
        [up.to_owned(), format!("pub {up} {from_zero}"), format!("{up} {from_zero} fn other() -> u64 {{ up(1, 0) }}")]
    {
        assert_refused(&module, "`up` does not terminate");
    }
    assert_refused(
        "fn many(parse: fn(List<u8>) -> Option<List<u8>>, input: List<u8>) -> u8 {
             match parse(input) { Some(rest) => many(parse, rest), None => 0 }
         }
         pub fn start(input: List<u8>) -> u8 { many(|rest| Some(rest), input) }",
        "`many` does not terminate",
    );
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

#[test]
fn a_written_measure_is_followed_through_containers() {
    let module = "
        enum Heap<T> { Leaf, Node(T, Heap<T>, Heap<T>) }
        #[measure] fn nodes<T>(h: Heap<T>) -> u64 { match h { Leaf => LEAF, Node(_, l, r) => nodes(l) + nodes(r) + 1 } }
        fn merge<T>(a: Heap<T>, b: Heap<T>) -> Heap<T> { match a { Leaf => b, Node(x, l, r) => Node(x, merge(r, b), l) } }
        fn pop<T>(h: Heap<T>) -> Option<(T, Heap<T>)> { match h { Leaf => None, Node(x, l, r) => Some((x, merge(l, r))) } }
        #[decreases(nodes(h))]
        fn drain<T>(h: Heap<T>) -> List<T> { match pop(h) { None => Nil, Some((x, rest)) => Cons(x, drain(rest)) } }";
    for leaf in ["0", "1"] {
        assert_proved(&module.replace("LEAF", leaf));
    }
    crate::assert_refused(&module.replace("LEAF", "0").replace("merge(l, r)", "h"), "does not terminate");
}

#[test]
fn common_dead_ends_come_with_advice() {
    let cases = [
        (
            "#[trusted] fn len(s: String) -> usize { s.len() }
          fn f(s: String, i: usize) -> usize { if i < len(s) { f(s, i + 1) } else { i } }",
            "pass the result as a parameter",
        ),
        (
            "#[trusted] fn rest(s: String) -> Option<String> { s.get(1..).map(String::from) }
          fn f(s: String) -> u8 { match rest(s) { None => 0, Some(r) => f(r) } }",
            "`String` has no size",
        ),
        (
            "fn step(l: List<u8>) -> List<u8> { match l { Cons(0, r) => r, _ => l } }
          fn f(l: List<u8>) -> List<u8> { let next = step(l); if next == l { l } else { f(next) } }",
            "return `None`",
        ),
        (
            "fn skip(s: List<u8>) -> List<u8> { match s { Cons(0, r) => skip(r), _ => s } }
          fn f(s: List<u8>) -> u8 { match s { Cons(0, _) => f(skip(s)), _ => 0 } }",
            "only the tail",
        ),
    ];
    for (module, advice) in cases {
        let errors = crate::errors(module);
        assert!(errors[0].help.as_ref().is_some_and(|help| help.contains(advice)), "{errors:#?}");
    }
}
