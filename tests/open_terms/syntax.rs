//! Text means what the same text means in a module.

use crate::{normalize, parse};
use sized_rules::Term;

/// Makes a function of each body, and a list with the body's text. Those under `identical` also give the very same term
/// on free variables. Those under `equivalent` only agree on values, since the macro arranges them otherwise.
macro_rules! cases {
    (items { $($items:tt)* } $($group:ident { $($name:ident -> $ty:ty { $($body:tt)* })* })*) => {
        #[sized_rules::sized_rules]
        #[allow(unused, unreachable_patterns, nonstandard_style, clippy::all)]
        mod m {
            $($items)*
            $($(pub fn $name(a: i32, b: i32) -> $ty { $($body)* })*)*
        }

        $(fn $group() -> Vec<Case> {
            vec![$(Case {
                name: stringify!($name),
                closure: concat!("|a: i32, b: i32| -> ", stringify!($ty), " { ", stringify!($($body)*), " }"),
                native: |a, b| Term::from(&m::$name(a, b)),
            }),*]
        })*
    };
}

struct Case {
    name: &'static str,
    closure: &'static str,
    native: fn(i32, i32) -> Term,
}

cases! {
    items {
        pub enum Nat { Z, S(Nat) }
        pub enum List<T> { Nil, Cons(T, List<T>) }
        pub struct P { pub x: i32, pub y: i32 }
        pub struct W<T>(pub T, pub i32);
        pub enum Shape { P(P), Line { from: i32, to: i32 }, leaf }
        pub type Pair = P;
        pub type Ints = List<i32>;
        pub type Byte = u8;
        pub type Twice<T> = (T, T);
        pub const LIMIT: i32 = 1 + 1;
        pub const low: i32 = -1;
        pub const ORIGIN: P = P { x: 0, y: 0 };
        pub const LONGEST: usize = usize::MAX - 1;

        pub fn len<T>(l: List<T>) -> i32 { match l { Nil => 0, Cons(_, rest) => 1 + len(rest) } }
        pub fn apply<A, B>(f: fn(A) -> B, x: A) -> B { f(x) }
        pub fn apply2(f: fn(i32, i32) -> i32, x: i32, y: i32) -> i32 { f(x, y) }
        pub fn positive(x: i32) -> Option<i32> { if x > 0 { Some(x) } else { None } }
        pub fn even(x: i32) -> Result<i32, i32> { if x % 2 == 0 { Ok(x) } else { Err(x) } }
        pub fn is_tenth(x: f32) -> bool { x == 0.1 }
    }

    identical {
        arithmetic -> i32 { a - b - 1 + a * b % 5 / 2 - -a }
        bits -> i32 { a | b ^ a & b << 1 + 1 >> 1 }
        comparisons -> bool { a & 1 == b | 1 || a < b && !(a >= -b) != (a <= b) }
        casts -> i64 { -a as u8 as i64 + (a > b) as i64 * 'a' as i64 + !b as i64 }
        cast_to_others -> (u8, i64) { (a as Byte, b as _) }
        methods -> i32 { -2i32.pow(2) + (-a).abs().min(b).max(-1).wrapping_shl(33).saturating_sub(i32::MIN).clone() }
        method_paths -> (i32, u32, u8) { (apply2(i32::max, a, b), i32::abs_diff(a, b), Byte::MAX) }
        integers -> (i32, u8, i8) { (0x_1f + 0o17 + 0b1_1 + 1_000i32, b'\xff' - b'\'', -128) }
        floats -> (f32, f64, bool, f32) { (0.1, 1e-1, is_tenth(0.1), 1.00000005960464477539062500001f32) }
        characters -> (char, char, &'static str) { ('\u{1_F600}', '\x41', r#"a"\n"#) }
        strings -> (String, String, String, String) { ("a".to_string(), "b".into(), "c".to_owned(), String::from("d")) }
        empty_string -> String { String::new() }
        constants -> (i32, P, usize) { (LIMIT * low, ORIGIN, LONGEST) }
        constant_patterns -> i32 { match (a, P { x: b, y: 0 }) { (low, _) => 1, (0..LIMIT, ORIGIN) => 2, (LIMIT.., _) => 3, _ => 4 } }
        update -> P { let p = P { y: a, x: b }; if a > b { P { x: 1, ..p } } else { P { ..P { y: b, ..p } } } }
        no_update -> P { P { x: if let ..0 = a { 1 } else { 2 }, y: b } }
        numbered_fields -> (W<i32>, Option<i32>, Nat) { (W { 0: a, ..W(b, b) }, Some { 0: a }, S { 0: Z {} }) }
        numbered_patterns -> i32 { match (positive(a), W(a, b)) { (Some { 0: x }, W { 1: y, .. }) => x - y, (None {}, _) => 0 } }
        fields_out_of_order -> i32 { match (positive(a), P { x: a, y: b }) { (Some(_), P { y, x }) => x - y, _ => 0 } }
        struct_and_variant -> i32 { match P(P { x: a, y: b }) { P(P { x, .. }) => x, Line { to, .. } => to, leaf => 0 } }
        type_arguments -> (i32, Ints, Ints, Option<u8>) { (len::<u8>(Nil), List::<i32>::Nil, Nil::<i32>, Option::Some::<u8>(1)) }
        aliases -> Twice<P> { let l: Ints = Ints::Cons(a, self::List::Nil); (Pair { x: self::len(l), y: b }, ORIGIN) }
        hidden_function -> i32 { let len = len(Cons(a, Nil)); len + len(Cons(b, Nil)) + apply(|len| len(Cons(a, Nil)) + len, b) }
        function_variable -> i32 { let len = |x: i32| x + 1; len(a) + (|| b)() + apply(move |x: i32| -> i32 { x * b }, a) }
        let_chain -> i32 { if let Some(x) = positive(a) && x > 1 && (b > 0 || b < -1) { x } else if let false = a > b && b > 0 { 1 } else { 0 } }
        let_chain_commits -> i32 { if let (x, _) | (_, x) = (a, b) && x > 0 { x } else { 0 } }
        let_chain_overlaps -> i32 { if let (x, 0) | (1, x) | (_, x) = (a, b) && x > 0 { x } else { -9 } }
        guard_backtracks -> i32 { match (a, b) { (x, y) | (y, x) if x > y => x * 10 + y, _ => 0 } }
        macro_backtracks -> bool { matches![(a, b), (x, _) | (_, x) if x > 1,] }
        nested_choice_is_later -> (i32, i32) {
            match (Some((a, b)), (a, 3)) { (Some((x, _) | (_, x)), (y, _) | (_, y)) if x != y => (x, y), _ => (0, 0) }
        }
        earlier_arm_orders_choices -> (i32, i32) {
            match (Some((a, b)), positive(b), Some((a, 3))) {
                (_, _, None) => (9, 9),
                (Some((x, _) | (_, x)), Some(_), Some((y, _) | (_, y))) if x != y => (x, y),
                _ => (0, 0),
            }
        }
        written_fields_order_choices -> (i32, i32) {
            match W((a, b), a) { W { 1: y @ 1 | y, 0: (x, _) | (_, x) } if x != y => (x, y), _ => (0, 0) }
        }
        tuple_rest -> i32 { match (a, 7, 8, b) { (0, ..) => 1, (.., 0) => 2, (x, .., 8, y) if x > y => 3, (..) => 4 } }
        ranges -> i32 { match a { | i32::MIN..=-2 => 0, x @ (-1 | 1) => x, ..1 => 2, #[allow(unreachable_patterns)] 2.. => 3 } }
        block_arms -> i32 { match (a, b) { (0, _) => { 1 } (1, _) => if b > 0 { 2 } else { 3 } (_, y) => match y { 0 => { 4 } -1 => 5, _ => 6 } } }
        statements -> i32 { ; positive(a); if a > b { positive(b); } {} match a { _ => {} } -a }
        statement_then_tuple -> (i32, i32) { if a > b { () } else { () } (a, b) }
        dead_code -> i32 { return a; b }
        panics -> i32 { if a > 9 { panic!{"a {{b}}"} } else if a > 8 { unreachable![] } else if a > 7 { todo!("c",) } else { b } }
    }

    equivalent {
        let_alternatives -> i32 { let (Ok(x) | Err(x)) = even(a); let (y, ..) = (b, a); let 0..=255 = a as u8; x + y }
        early_return -> i32 { if a > b { return 1; } else if a == b { return 2 }; let Some(x) = positive(b) else { if a < 0 { return 3 } else { return 4 } }; x }
        return_in_let -> i32 { let x = match positive(a) { Some(x) => x, None => return b }; x * 2 }
        return_in_statement -> i32 { if a > 0 { if b > 0 { return 1; } } match b { 0 => return 2, 9 => panic!(), _ => {} } 3 }
        return_of_other_type -> (i32, bool) { let x = { let y = if a > b { return (a, true) } else { b }; y + 1 }; (x, false) }
        return_in_closure -> bool { apply(|x: i32| { let y = if x > 0 { return 1 } else { x }; y - 1 }, a) > b }
        return_after_logic -> i32 { a > 0 && return 1; b }
        question_marks -> Option<i32> { positive(a + 1)?; let x = if a > b { positive(b)? } else { 5 }; let y = Some(positive(a))??; Some(x + y) }
        question_mark_in_tests -> Result<i32, i32> { if let 0 = even(a)? { return Ok(7); } match even(b)? { 0 => Ok(1), x => Ok(x) } }
    }
}

#[test]
fn text_gives_the_value_that_the_module_does() {
    for Case { name, closure, native } in identical().into_iter().chain(equivalent()) {
        for (a, b) in (-2..=2).flat_map(|a| (-2..=2).map(move |b| (a, b))) {
            assert_eq!(normalize(m::system(), &format!("({closure})({a}, {b})")), native(a, b), "{name}({a}, {b})");
        }
    }
}

#[test]
fn text_gives_the_open_term_that_the_module_does() {
    for Case { name, closure, .. } in identical() {
        assert_eq!(normalize(m::system(), closure), normalize(m::system(), name), "{name}");
    }
}

#[test]
fn every_form_prints_as_text_that_reads_back() {
    for Case { name, closure, .. } in identical().into_iter().chain(equivalent()) {
        let term = parse(m::system(), closure);
        assert_eq!(parse(m::system(), &term.to_string()), term, "{name}");
    }
}

#[test]
fn a_continued_string_skips_only_ascii_blanks() {
    assert_eq!(String::try_from(&parse(m::system(), "\"a\\\n \t\u{a0}b\"")).unwrap(), "a\u{a0}b");
}

#[test]
fn a_panic_in_a_statement_is_stuck() {
    let normal = |a| normalize(m::system(), &format!("match {a} {{ 0 => panic!(), _ => {{}} }} 7"));
    assert!(!normal(0).is_value());
    assert_eq!(normal(1).to_string(), "7");
}

#[test]
fn what_has_no_meaning_in_a_term_is_refused_with_a_reason() {
    for (text, phrase) in [
        ("if let true = p || q { 1 } else { 0 }", "`||` cannot follow an `if let`"),
        ("if let true = p && q || r { 1 } else { 0 }", "`||` cannot follow an `if let`"),
        ("if p && let Some(x) = o { x } else { 0 }", "`let` cannot stand here"),
        ("|o| Some(o? + 1)", "give that part a `let` of its own"),
        ("match a { _ if return true => true }", "or a guard"),
        ("match p { (x, ..) => x }", "nothing fixes the length of this tuple"),
        ("match (1, 2) { (x, y, .., z) => x }", "a tuple of at least 3 parts"),
        ("match (1, 2) { (.., x, ..) => x }", "`..` can stand only once"),
        ("a as _", "nothing fixes the type"),
        ("a as f64", "expected an integer, found `f64`"),
        ("Line { from: 1, ..l }", "works on a struct only"),
        ("P { ..W(1, 2) }", "expected `P`"),
        ("len::<u8, u8>(Nil)", "`len` takes 1 type argument, not 2"),
        ("len::<bool>(Cons(1, Nil))", "mismatched types"),
        ("u8::max(1i32, 2)", "expected `u8`, found `i32`"),
        ("std::cmp::max(1, 2)", "only the items of its module"),
        ("s.to_string()", "works only on a string literal"),
        ("is_tenth(1e300)", "out of range for `f32`"),
        ("panic!(\"{x}\")", "must be a plain literal"),
        ("b'é'", "a byte must be ASCII"),
        ("'\\x80'", "not a valid escape"),
        ("match a { #[cfg(any())] 0 => 1, _ => 2 }", "the level of a lint"),
        ("match a { 0..x => 1 }", "the end of a range"),
        ("positive(1);", "expected a term"),
    ] {
        let error = m::system().parse(text).unwrap_err().to_string();
        assert!(error.contains(phrase), "{text}: {error}");
    }
}

#[test]
fn the_new_forms_nest_on_a_small_stack() {
    const DEPTH: usize = 3000;
    let nest =
        |before: &str, inside: &str, after: &str| format!("{}{inside}{}", before.repeat(DEPTH), after.repeat(DEPTH));
    let job = move || {
        for (text, value) in [
            (format!("let a = 1; {}.x", nest("P { x: a + ", "ORIGIN", ".x, ..ORIGIN }")), DEPTH),
            (nest("let x = if false { return 1 } else { 2 }; ", "x", ""), 2),
            (nest("if let Some(x) = Some(1) && x > 1 { 1 } else ", "{ 2 }", ""), 2),
            (
                format!(
                    "match {} {{ {} if x > 1 => x }}",
                    nest("Some(", "(1, 2)", ")"),
                    nest("Some(", "(x, _) | (_, x)", ")")
                ),
                2,
            ),
        ] {
            assert_eq!(normalize(m::system(), &text).to_string(), value.to_string());
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(job).unwrap().join().unwrap();
}

/// Splices pieces of the cases into each other. What is accepted must read back, and rewrite without a panic.
#[test]
fn no_mixture_of_the_forms_makes_the_parser_panic() {
    let split = |case: Case| case.closure.split_inclusive(|it: char| !it.is_alphanumeric()).collect::<Vec<_>>();
    let texts: Vec<_> = identical().into_iter().chain(equivalent()).map(split).collect();
    let (mut state, mut accepted) = (1_u64, 0);
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    for _ in 0..10_000 {
        let mut words = texts[below(texts.len())].clone();
        let donor = if below(2) == 0 { words.clone() } else { texts[below(texts.len())].clone() };
        let (place, start) = (below(words.len()), below(donor.len()));
        words.splice(place..words.len().min(place + below(6)), donor[start..].iter().copied().take(below(8)));
        let text = words.concat();
        let Ok(term) = m::system().parse(&text) else { continue };
        accepted += 1;
        assert_eq!(m::system().parse(&term.to_string()).as_ref(), Ok(&term), "{text}");
        assert!(m::system().normalize_within(&term, 1000).is_ok(), "{text}");
    }
    assert!(accepted > 500, "only {accepted} texts were accepted");
}
