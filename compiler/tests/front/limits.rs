//! Large and deep input is read, or refused with a clear error. It never overflows the stack.

use crate::{assert_accepted, assert_refused};

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

fn numbered(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

/// Ways to put an expression of type `u64` inside another.
const WRAPPERS: [(&str, &str); 14] = [
    ("f(", ")"),
    ("(", ")"),
    ("{ let x = 1; ", " }"),
    ("!", ""),
    ("", " + 1"),
    ("", " | 1"),
    ("", ".max(1)"),
    ("", " as u64"),
    ("return ", ""),
    ("if x == 0 { 1 } else { ", " }"),
    ("match ", " { _ => 1 }"),
    ("match x { 0 => 1, _ => ", " }"),
    ("(|x: u64| { ", " })(1)"),
    ("(", ", 1).0"),
];

#[test]
fn expressions_nest_200_deep() {
    for (open, close) in WRAPPERS {
        assert_accepted(&format!("fn f(x: u64) -> u64 {{ {} }}", nested(open, "x", close, 200)));
    }
    assert_accepted(&format!("fn f(x: Nat) -> Nat; rules! {{ f({0}) => {0}; }}", nested("S(", "x", ")", 200)));
    assert_accepted(&format!(
        "fn f() -> {} {{ {} }}",
        nested("Option<", "u8", ">", 200),
        nested("Some(", "1", ")", 200)
    ));
}

#[test]
fn deeper_expressions_are_refused_by_name() {
    for (open, close) in WRAPPERS {
        for depth in [2_500, 3_900, 20_000] {
            let errors = crate::errors(&format!("fn f(x: u64) -> u64 {{ {} }}", nested(open, "x", close, depth)));
            assert!(
                matches!(&errors[..], [only] if only.contains("`f` is nested too deeply")),
                "{open}{close} {depth}: {errors:.300?}"
            );
        }
    }
    assert_refused(&format!("fn g() -> Nat; rules! {{ g() => {}; }}", nested("S(", "Z", ")", 5000)), "`g` is nested");
}

#[test]
fn nothing_that_the_parser_recurses_on_overflows_the_stack() {
    let bodies = [
        ("|a, b| ", ""),
        ("a = ", ""),
        ("&", ""),
        ("- -|x| ", ""),
        ("if ", " {}"),
        (".. ", ""),
        ("", "(1)"),
        ("", "?"),
    ];
    let types =
        [("List<", ">"), ("Result<u8, ", ">"), ("fn() -> ", ""), ("& ", ""), ("impl Fn() -> ", ""), ("<", ">::A")];
    for depth in [2_500, 3_900, 20_000] {
        let mut modules = vec![format!("fn f(x: u8) {{ let {} = x; }}", nested("A @ ", "_", "", depth))];
        modules.push(format!("use {};", nested("a::", "*", "", depth)));
        modules.push(format!("#[decreases({})] fn f(x: u8) {{}}", nested("-", "x", "", depth)));
        modules
            .extend(bodies.map(|(open, close)| format!("fn f(x: u8) -> u8 {{ {} }}", nested(open, "x", close, depth))));
        modules
            .extend(types.map(|(open, close)| format!("fn f(x: {}) -> u8 {{ x }}", nested(open, "u8", close, depth))));
        for module in modules {
            assert!(!crate::errors(&module).is_empty(), "{module:.100}");
        }
    }
}

#[test]
fn function_types_nest_ten_deep() {
    let function = |order: usize| format!("fn f(g: {}) {{}}", nested("fn(", "u8", ") -> u8", order));
    assert_accepted(&function(10));
    assert_refused(&function(11), "the limit is 10 levels");
}

#[test]
fn long_flat_code_is_read() {
    let lets = numbered(1500, |n| format!("let x = x + {n};"));
    let exits = numbered(500, |n| format!("if x == {n} {{ return {n}; }}"));
    let chain = numbered(1500, |n| format!("if x == {n} {{ {n} }} else "));
    let alternatives = numbered(10_000, |n| format!("| {n} "));
    let arms = numbered(10_000, |n| format!("{n} => x - {n},"));
    for body in [
        format!("{lets} x"),
        format!("{exits} x"),
        format!("{chain} {{ x }}"),
        format!("match x {{ {alternatives} => 1, _ => 0 }}"),
        format!("match x {{ {arms} _ => 0 }}"),
    ] {
        assert_accepted(&format!("fn f(x: u64) -> u64 {{ {body} }}"));
    }
    let rules = numbered(10_000, |n| format!("f({n}) => {};", u64::MAX - n as u64));
    assert_accepted(&format!("fn f(x: Nat) -> Nat; rules! {{ {rules} }}"));
    assert_refused(&format!("fn f(x: u64) -> u64 {{ {} x }}", lets.repeat(4)), "`f` is nested too deeply");
}

#[test]
fn early_exits_copy_no_code() {
    let size = |exits: usize| {
        let step = "let x = if x > 9 { if x == 10 { return 0; } x } else if x > 5 { x + 1 } else { x + 2 };";
        let module = format!("mod m {{ fn f(x: u64) -> u64 {{ {} x }} }}", step.repeat(exits));
        crate::lower_tokens(module.parse().unwrap()).0.unwrap().functions[0].exprs().len()
    };
    assert!(size(4) > 4 && size(40) <= 10 * size(4));
}

#[test]
fn alternatives_under_a_guard_may_not_multiply_without_end() {
    let side_by_side = |count: usize, guard: &str| {
        let (values, patterns) =
            (numbered(count, |_| "r,".to_owned()), numbered(count, |n| format!("Ok(x{n}) | Err(x{n}),")));
        format!("fn f(r: Result<u8, u8>) -> u8 {{ match ({values}) {{ ({patterns}) {guard} => 1, _ => 0 }} }}")
    };
    assert_accepted(&side_by_side(8, "if x0 > 0"));
    assert_accepted(&side_by_side(80, ""));
    assert_refused(&side_by_side(80, "if x0 > 0"), "too many ways");
    let inside = nested("match r { Ok(x) | Err(x) if x > 0 => ", "1", ", _ => 0 }", 30);
    assert_refused(&format!("fn f(r: Result<u8, u8>) -> u8 {{ {inside} }}"), "too many ways");
}

#[test]
fn what_doubles_on_each_line_is_refused() {
    let lines = |line: fn(usize) -> String| numbered(60, line);
    assert_refused(&format!("fn f(x: u8) {{ {} }}", lines(|_| "let x = (x, x);".to_owned())), "more than 4000 parts");
    let aliases = lines(|n| format!("type A{} = (A{n}, A{n});", n + 1));
    assert!(crate::errors(&format!("type A0 = u8; {aliases}"))[0].contains("more than 4000 parts"));
    let constants = lines(|n| format!("const C{}: Tree = Node(C{n}, C{n});", n + 1));
    assert_refused(
        &format!("enum Tree {{ Leaf, Node(Tree, Tree) }} const C0: Tree = Leaf; {constants}"),
        "more than 4000 parts",
    );
    let doubled = lines(|_| "let n = n + n;".to_owned());
    assert_refused(&format!("struct P(u8); #[measure] fn m(p: P) -> u8 {{ let n = p.0; {doubled} n }}"), "too long");
}
