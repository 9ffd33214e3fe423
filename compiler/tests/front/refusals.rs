//! Each mistake gives one error and no follow-on, and its nearest correct form gives none.

use crate::{assert_accepted, assert_refused};

#[track_caller]
fn assert_all_refused(cases: &[(&str, &str)]) {
    cases.iter().for_each(|(items, phrase)| assert_refused(items, phrase));
}

#[test]
fn unchecked_code_cannot_get_in() {
    assert_all_refused(&[
        ("#[cfg(any())] fn f() {}", "`#[cfg]`"),
        ("#[cfg_attr(all(), trusted)] fn f() {}", "`#[cfg_attr]`"),
        ("fn f(x: u8) -> u8 { match x { #[cfg(any())] 0 => 1, _ => 2 } }", "`#[cfg]`"),
        ("fn f(#[cfg(any())] x: u8) {}", "`#[cfg]`"),
        ("fn f() -> u8; rules! { #[cfg(any())] f() => 1; }", "`#[cfg]`"),
        ("fn f() -> u8; #[cfg(any())] rules! { f() => 1; }", "`#[cfg]`"),
        ("enum E { #[cfg(any())] A }", "`#[cfg]`"),
        ("struct P { #[cfg(any())] a: u8 }", "`#[cfg]`"),
        ("#[cfg(any())] const A: u8 = 1;", "`#[cfg]`"),
        ("#[cfg(any())] use super::A;", "`#[cfg]`"),
        ("#[other::rewrite] fn f() {}", "not supported"),
        ("#[derive(other::Clone)] struct P;", "cannot be derived"),
        ("impl Nat {}", "`impl` block"),
        ("static N: u8 = 1; fn f() -> u8 { N }", "`static`"),
        ("make!();", "macro"),
        ("use super::*;", "glob"),
        ("fn f() { fn g() {} g() }", "item inside a function"),
        ("fn f() -> u8 { super::g() }", "trusted"),
        ("fn f() { println!() }", "macro"),
        ("fn f() { panic!(\"{}\", f()) }", "plain literal"),
        ("fn f(x: u8) { panic!(\"{x}\") }", "plain literal"),
        ("fn f() { unsafe {} }", "`unsafe`"),
        ("const C: u8 = f(); fn f() -> u8 { C }", "a constant can hold only"),
    ]);
}

#[test]
fn trusted_code_cannot_name_checked_functions() {
    assert_refused("pub fn f(n: u8) -> u8 { t(n) } #[trusted] fn t(n: u8) -> u8 { __fn_f(n) }", "names the checked");
    let checked = "fn len(x: u8) -> u8 { x }";
    for body in [
        "len(1)",
        "self::len(1)",
        "super::m::r#len(1)",
        "use super::m::len as other; other(1)",
        "format!(\"{}\", len(1)); 1",
        "(0..len(1)).sum()",
        "macro_rules! strip { (. $f:ident) => { $f(1) } } strip!(.len)",
        "system(); 1",
    ] {
        assert_refused(&format!("{checked} #[trusted] fn t() -> u8 {{ {body} }}"), "names the checked function");
    }
    assert_refused(&format!("{checked} use super::m::len as other; #[trusted] fn t() -> u8 {{ other(1) }}"), "`len`");
    assert_accepted(&format!(
        "{checked} #[trusted] fn t(s: String) -> usize {{ u() + s.len() }} #[trusted] fn u() -> usize {{ 1 }}"
    ));
}

#[test]
fn functions_are_not_data() {
    assert_all_refused(&[
        ("struct P(fn(u8) -> u8);", "stored in data"),
        ("type F = fn(u8) -> u8; enum E { A(F) }", "stored in data"),
        ("fn f(x: (fn() -> u8, u8)) {}", "tuple"),
        ("fn f() -> fn() -> u8;", "returned"),
        ("fn f(g: fn() -> u8) { let _ = Some(g); }", "type argument"),
        ("fn f(g: fn() -> u8) { let _ = (g, 1); }", "a function cannot be"),
        ("fn id<T>(x: T) -> T { x } fn f(g: fn() -> u8) -> u8 { id(g)() }", "type argument"),
        ("fn f(g: fn() -> u8, b: bool) -> u8 { let h = if b { g } else { g }; h() }", "chosen by a branch"),
        ("fn f(g: fn() -> u8) -> u8 { match g { h => h() } }", "matched"),
        ("fn f() { let _ = |x: u8| |y: u8| x; }", "returned"),
        ("fn f() { let g = |x| x(x); }", "cannot contain itself"),
        ("fn f(g: fn() -> u8) -> bool { g == g }", "does not implement `PartialEq`"),
    ]);
    assert_accepted("type F = fn(u8) -> u8; fn f(g: F) -> u8 { let h = g; (|x| h(x))(1) }");
}

#[test]
fn data_must_be_regular_and_finite() {
    let doubling: String = (1..=12).map(|n| format!("struct S{n}<T>(S{}<(T, T)>);", n - 1)).collect();
    assert_refused(&format!("struct S0<T>(T); {doubling}"), "unfold to more than");
    assert_all_refused(&[
        ("enum N<T> { A(T), B(N<(T, T)>) }", "irregular"),
        ("enum N<A, B> { A(A), B(N<B, A>) }", "irregular"),
        ("struct P(Option<P>);", "contains itself"),
        ("struct P(Q); struct Q((u8, P));", "contains itself"),
        ("enum W<T> { W(T) } struct P(W<P>);", "contains itself"),
        ("enum N<T> { A, B(N<T>) }", "never stored"),
        ("enum E { A(Vec<E>) }", "`Vec` cannot hold `E`"),
        ("use std::rc::Rc; enum E { A(Rc<E>) }", "needs no `Rc`"),
        ("type A = Option<A>;", "in terms of itself"),
        ("struct ListView;", "is taken"),
        ("fn f<T>(x: T) -> u8 { f((x, x)) }", "polymorphic recursion"),
        ("fn f<T>(x: T) { g(Some(x)) } fn g<T>(x: T) { f(x) }", "polymorphic recursion"),
    ]);
    assert_accepted("struct Rose { kids: List<Rose> } struct Call { f: Expr } enum Expr { Unit, Call(Call) }");
}

#[test]
fn traits_are_checked_here() {
    assert_all_refused(&[
        ("fn f<T>(x: T) -> bool { x == x }", "`T: PartialEq`"),
        ("fn f<T: Eq>(x: T) -> bool { x < x }", "`T: PartialOrd`"),
        ("fn f(x: Nat) -> bool { x < x }", "`#[derive(..)]` of `Nat`"),
        ("fn f<T: Ord>(x: T) {} fn g() { f(1.5) }", "`f64` does not implement `Ord`"),
        ("#[derive(Eq)] struct P(f64);", "`f64` does not implement `Eq`"),
        ("#[derive(Eq, Ord)] struct P;", "needs `PartialOrd`"),
        ("#[derive(Copy)] enum T { A, B(T, T) }", "cannot be `Copy`"),
        ("struct Set<T: Ord>(T); fn f<T>(x: Set<T>) {}", "`T: Ord`"),
        ("fn f<T>(x: T, y: T); rules! { f(x, x) => (); }", "cannot be repeated"),
        ("fn f(x: List<char>, y: List<char>); rules! { f(x, x) => (); }", "holds `char`"),
    ]);
    assert_accepted("#[derive(Copy)] struct P(Nat); fn f<T>(x: List<T>) -> bool where T: Ord { x == x }");
}

#[test]
fn literals_and_patterns() {
    assert_all_refused(&[
        ("fn f() -> u8 { 256 }", "out of range for `u8`"),
        ("fn f() -> i8 { -129 }", "`-128..=127`"),
        ("fn f() -> Nat { 18446744073709551616 }", "out of range for `Nat`"),
        ("fn f() -> Nat { -1 }", "out of range"),
        ("fn f(x: u8) -> u8 { -x }", "signed"),
        ("fn f(x: Nat) -> Nat { x + 1 + 1 }", "cannot apply `+` to `Nat`"),
        ("fn f(x: u8) -> bool { matches!(x, 3..3) }", "empty"),
        ("fn f(x: u8) -> bool { matches!(x, ..0) }", "empty"),
        ("fn f(x: f64) -> bool { matches!(x, 0.0) }", "floating-point pattern"),
        ("fn f(x: (u8, u8)) -> u8 { let (a, a) = x; a }", "more than once"),
        ("fn f(x: Option<u8>) -> u8 { match x { Some(a) | None => a } }", "every alternative"),
        ("fn f(x: Nat) -> Nat; rules! { f(x @ S(x)) => x; }", "inside its own pattern"),
        ("fn f(x: Nat) -> Nat; rules! { f(Succ(n)) => n; }", "cannot find constructor `Succ`"),
        ("fn f(x: Nat) -> Nat; rules! { f(N) => Z; }", "lower-case"),
        ("const A: u8 = 200 + 100;", "overflows"),
    ]);
    assert_accepted(
        "fn f(x: u128, y: usize) -> (i8, bool) { (-128, matches!((x, y), (1..=u128::MAX, 0..=usize::MAX))) }",
    );
}

#[test]
fn signatures_are_scoped_and_sorted() {
    let on = |sig: &str| {
        format!("#[measure] fn w(n: Nat) -> u8 {{ 1 }} #[sig({sig})] pub fn f(x: Nat, y: bool) -> Nat {{ x }}")
    };
    for (sig, phrase) in [
        ("fn(Nat) -> Nat", "2 parameters"),
        ("fn(List, _) -> Nat", "expected `Nat`"),
        ("fn(Nat[a], _) -> Nat[<= b]", "cannot find the size `b`"),
        ("fn(Nat[a], _) -> Nat[b] requires b > a", "cannot find the size `b`"),
        ("fn(Nat[a], bool[b]) -> Nat[a + b]", "expected a number"),
        ("fn(Nat[a], bool[a]) -> Nat", "expected a truth value"),
        ("fn(Nat[a], _) -> Nat[a / 0]", "positive"),
        ("fn(Nat[a], _) -> Nat[a] ensures w(a) > 0", "exactly one bracket"),
        ("fn(Nat[a], _) -> Nat ensures exists(|k| w(k) > 0)", "measures `Nat`"),
        ("fn(Nat[a], _) -> Nat ensures exists(|k| k > 0) && k > a", "cannot find the size `k`"),
        ("fn(Nat[a], _) -> Nat[f(a)]", "not a measure"),
        ("fn(Nat[a], _) -> Nat ensures true requires true", "end of the signature"),
    ] {
        assert_refused(&on(sig), phrase);
    }
    assert_accepted(&on("fn(Nat[a], bool[b]) -> Nat[r] ensures b == (w(r) <= min(-a % 2, if b { 1 } else { 0 }) * 2)"));

    let public = |param: &str, ty: &str| format!("#[sig(fn({param}) -> _)] pub fn f(g: {ty}) {{}}");
    assert_accepted(&public("fn(Nat[> 0]) -> Nat", "fn(Nat) -> Nat"));
    assert_refused(&public("fn(Nat) -> Option<Nat[0]>", "fn(Nat) -> Option<Nat>"), "private");
    assert_refused(&public("fn(Nat[a]) -> Nat ensures a > 0", "fn(Nat) -> Nat"), "private");
    assert_refused(&public("fn(fn(Nat[> 0]) -> Nat) -> Nat", "fn(fn(Nat) -> Nat) -> Nat"), "private");
}

#[test]
fn measures_are_linear() {
    let measure = |arms: &str| {
        format!("enum E {{ A(u32, i32), B(E, E) }} #[measure] fn w(e: E) -> u64 {{ match e {{ {arms} }} }}")
    };
    for (arms, phrase) in [
        ("B(l, r) => w(l) * w(r), _ => 1", "linear"),
        ("B(l, _) => w(l) - 1, _ => 1", "linear"),
        ("B(..) => w(e), _ => 1", "linear"),
        ("A(_, n) => n as u64, _ => 1", "linear"),
        ("A(n, _) => n as u8 as u64, _ => 1", "linear"),
        ("B(B(..), _) => 1, _ => 1", "one equation"),
        ("A(n, _) if n > 0 => 1, _ => 1", "one equation"),
        ("_ => { let unused = w(e); 1 }", "linear"),
        ("A(..) => 1", "no equation for `B`"),
    ] {
        assert_refused(&measure(arms), phrase);
    }
    assert_refused("#[measure] fn w(n: Nat) -> u8; rules! { w(_) => 0; w(Z) => w(Z); }", "one equation");
    let doubling = (1..=40).map(|n| {
        let below = n - 1;
        format!("struct S{n}(S{below}); #[measure] fn m{n}(s: S{n}) -> u64 {{ m{below}(s.0) + m{below}(s.0) }}")
    });
    let first = "struct S0(u64); #[measure] fn m0(s: S0) -> u64 { s.0 }";
    assert_refused(&format!("{first} {}", doubling.collect::<String>()), "too long");
    assert_refused("enum Never {} #[measure] fn w(n: Never) -> u8 { w(n) }", "must take one enum");
    assert_accepted("#[measure] fn w<T>(p: (T, u8)) -> u8 { match p { (_, n) => n } }");
    assert_accepted(&measure("A(n, _) => n as u64, B(l, r) => { let l = w(l); 1 + 2 * l.max(w(r)) }"));
}

#[test]
fn independent_errors_come_together() {
    let errors = crate::errors(
        "enum E { A(Missing) }
         fn f(x: E) -> u8 { match x { A(y) => y.field } }
         fn g() -> (u8, bool) { (true, nothing) }
         fn h(x: u8) -> u8;
         rules! { h(0) = 1; h(1) => Z; }",
    );
    let headlines: Vec<&str> = errors.iter().filter_map(|error| error.lines().next()).collect();
    let wanted = [
        "expected `=>`",
        "cannot find type `Missing` in this module",
        "mismatched types: expected `u8`, found `bool`",
        "cannot find value `nothing` in this module",
        "mismatched types: expected `u8`, found `Nat`",
    ];
    assert_eq!(headlines, wanted);
}

#[test]
fn what_rustc_could_not_compile_is_refused_first() {
    assert_all_refused(&[
        ("const X: f32 = 1e39;", "out of range for `f32`"),
        ("fn f() -> f32 { -1e39 }", "out of range for `f32`"),
        ("use super::C; fn f<C>(x: C) {}", "hides an import"),
        ("pub const Q: bool = \"a\" == \"b\";", "cannot be public"),
    ]);
}

#[test]
fn habits_from_plain_rust_get_their_own_help() {
    assert_all_refused(&[
        ("fn f(a: Option<u8>) -> u8 { if let Some(x) = a && let Some(y) = a { x + y } else { 0 } }", "nest two `if`s"),
        ("fn f(a: u8) -> u8 { std::cmp::max(a, 1) }", "`x.max(..)`"),
        ("use super::E; fn f(e: E) -> bool { matches!(e, E::A) }", "an imported type is opaque"),
        ("#[requires(n > 0)] fn f(n: u8) {}", "a part of `#[sig]`"),
        ("#[test] fn f() {}", "outside the module"),
    ]);
}

#[test]
fn a_precondition_that_cannot_be_checked_is_private() {
    for signature in ["fn(List<Color[a]>, _) -> _ requires rank(a) == 0", "fn(List<Color[a]>, List<Nat[< a]>) -> _"] {
        let module = format!(
            "pub enum Color {{ Red, Green }}
             #[measure] fn rank(c: Color) -> u8 {{ match c {{ Red => 0, _ => 1 }} }}
             #[sig({signature})] HOLE fn f(colors: List<Color>, numbers: List<Nat>) {{}}"
        );
        assert_refused(&module.replace("HOLE", "pub"), "cannot be checked at run time");
        assert_accepted(&module.replace("HOLE", ""));
    }
}
