//! Or-patterns under a condition: what they are written out to, and what the proof says of the copies.

use crate::{PRELUDE, front, lower_tokens};
use sized_rules_program::{ExprKind, Program};
use sized_rules_search::prove;

fn program(items: &str) -> Program {
    let (program, errors) = lower_tokens(format!("mod m {{ {PRELUDE} {items} }}").parse().unwrap());
    assert_eq!(errors, [""; 0], "{items}");
    program.unwrap()
}

/// The warnings of a module that is proved, or else its errors with their notes.
fn verdict(items: &str) -> Result<Vec<String>, Vec<String>> {
    match stacker::grow(front::STACK_BYTES, || prove(&program(items))) {
        Ok(proved) => Ok(proved.warnings.iter().map(|warning| warning.message.clone()).collect()),
        Err(errors) => Err(errors.iter().map(|error| format!("{} {:?}", error.message, error.notes)).collect()),
    }
}

#[track_caller]
fn assert_proved_quietly(items: &str) {
    assert_eq!(verdict(items), Ok(Vec::new()), "{items}");
}

#[track_caller]
fn assert_one_error(items: &str, phrase: &str) {
    let errors = verdict(items).unwrap_err();
    assert!(matches!(&errors[..], [only] if only.contains(phrase)), "{items}\n{errors:#?}");
}

#[test]
fn an_else_branch_is_never_copied() {
    let size = |links: usize| {
        let link = "if let (x, 0) | (_, x) = p && x > 3 { x } else ";
        let program = program(&format!("fn f(p: (u8, u8)) -> u8 {{ {} {{ 0 }} }}", link.repeat(links)));
        program.functions[0].exprs().iter().filter(|expr| matches!(expr.kind, ExprKind::Match(..))).count()
    };
    assert_eq!(size(40), 10 * size(4));
}

#[test]
fn the_checker_knows_each_alternative_and_its_guard() {
    for body in [
        "match (a, b) { (S(x), _) | (_, S(x)) if x != Z => f(x, Z), _ => 0 }",
        "if let (S(x), _) | (_, S(x)) = (a, b) && x != Z { f(x, Z) } else { 0 }",
    ] {
        assert_proved_quietly(&format!("pub fn f(a: Nat, b: Nat) -> u8 {{ {body} }}"));
    }
    assert_proved_quietly(
        "pub fn f(a: i64, b: i64) -> u8 { if let (x, 0) | (0, x) = (a, b) && x > 0 { f(x - 1, 0) } else { 0 } }",
    );
    assert_proved_quietly(
        "#[sig(fn(u8[a], u8[b]) -> u8[r] ensures r > 0)]
         pub fn f(a: u8, b: u8) -> u8 { if let (x, 1) | (1, x) = (a, b) && x == 0 { 1 } else if b == 1 { a } else { 1 } }",
    );
    assert_proved_quietly(
        "pub fn f(r: Result<u8, u8>) -> u8 { match r { Ok(x) | Err(x) if x > 3 => 1, Ok(x) | Err(x) if x <= 3 => 2 } }",
    );
}

#[test]
fn a_failed_if_let_says_nothing_of_the_later_alternatives() {
    let function = |body| format!("pub fn f(a: u8, b: u8) -> u8 {{ {body} }}");
    assert_proved_quietly(&function(
        "match (a, b) { (x, 1..) | (_, x) if x > 0 => 0, _ => if b > 0 { 1 } else { 0 } }",
    ));
    assert_proved_quietly(&function("match (a, b) { (x, 1..) | (_, x) if x > 0 => 0, _ if b > 0 => f(a, b), _ => 0 }"));
    assert!(
        verdict(&function("if let (x, 1..) | (_, x) = (a, b) && x > 0 { 0 } else if b > 0 { f(a, b) } else { 0 }"))
            .is_err()
    );
}

#[test]
fn a_fault_in_the_copies_is_reported_once() {
    let arm = |body| {
        format!("pub fn f(r: Result<u8, u8>) -> u8 {{ match r {{ Ok(x) | Err(x) if x > 3 => {body}, _ => 0 }} }}")
    };
    assert_one_error(&arm("match x { 9 => 1 }"), "do not cover");
    assert_one_error(&arm("f(Ok(x / 2 + x / 2 + x % 2 + x * x % 2))"), "`f`");
    let callee = "#[sig(fn(u8[n]) -> _ requires n > 9)] fn g(n: u8) -> u8 { n }";
    let errors = verdict(&format!("{callee} {}", arm("g(x) + g(x + 1)"))).unwrap_err();
    assert_eq!(errors.len(), 2, "{errors:#?}");
}

#[test]
fn only_an_arm_that_is_dead_in_every_copy_is_warned_of() {
    let arms = |first| {
        format!(
            "pub fn f(r: Result<u8, u8>) -> u8 {{ match r {{ {first} => 0, Ok(x) | Err(x) if x > 3 => 1, Err(_) | Ok(_) => 2 }} }}"
        )
    };
    assert_proved_quietly(&arms("Ok(_)"));
    assert_eq!(verdict(&arms("_")).unwrap().len(), 2);
    let rule = |guard| {
        format!("#[partial] pub fn f(p: (u8, u8)) -> u8; rules! {{ f((x @ 0, 0) | (x @ 1.., 1)) if {guard} => x; }}")
    };
    assert_proved_quietly(&rule("x > 0"));
    assert_eq!(verdict(&rule("x > x")).unwrap().len(), 1);
    assert_proved_quietly(
        "pub fn f(p: (u8, bool)) -> u8 { if let ((x, true) | (x, false)) | (x, _) = p && x > 0 { x } else { 0 } }",
    );
}

#[test]
fn the_alternatives_of_a_rule_must_agree() {
    let rule = |rule| format!("#[partial] pub fn f(p: (u8, u8, u8), y: u8) -> u8; rules! {{ {rule}; }}");
    assert_one_error(&rule("f((x, _, _) | (_, x, _) | (_, _, x), _) if x > 0 => x"), "bind differently");
    assert_one_error(&rule("f((x, z, _) | (_, x, z), x) => z"), "bind differently");
    assert_proved_quietly(&rule("f((x, _, _) | (_, x, _), y) if x > 0 => y"));
    assert_proved_quietly(&rule("f((x, _, _) | (_, x, _), x) => x"));
}

#[test]
fn many_copies_are_still_proved() {
    let each = |text: fn(usize) -> String| (0..8).map(text).collect::<String>();
    let (types, patterns) = (each(|_| "Result<u8, u8>,".to_owned()), each(|n| format!("Ok(x{n}) | Err(x{n}),")));
    assert_proved_quietly(&format!(
        "pub fn f(n: u8, p: ({types})) -> u8 {{ match p {{ ({patterns}) if n > x0 => f(n - 1, p), _ => 0 }} }}"
    ));
    assert_proved_quietly(&format!(
        "pub fn f(n: u8, p: ({types})) -> u8; rules! {{ f(n, ({patterns})) if n > 0 => f(n - 1, p()); f(0, _) => 0; }}
         fn p() -> ({types}) {{ todo!() }}"
    ));
}

#[test]
fn copies_do_not_use_up_the_budgets_of_inference() {
    let each = |text: fn(usize) -> String| (0..7).map(text).collect::<String>();
    let (ty, pattern) = (each(|_| "(u8, u8),".to_owned()), each(|n| format!("(x{n}, 0) | (1, x{n}),")));
    let sum = each(|n| format!("x{n} + ")) + "0";
    assert_proved_quietly(&format!(
        "pub fn f(m: u8, n: u8, p: ({ty})) -> u8 {{
            if m == 0 {{ return n; }}
            if n == 0 {{ return f(m - 1, 1, p); }}
            match p {{ ({pattern}) if {sum} > n => f(m - 1, f(m, n - 1, p), p), _ => f(m, n - 1, p) }}
        }}"
    ));
    assert_proved_quietly(&format!(
        "pub fn f(n: u8, p: ({ty})) -> u8 {{
            let d = match p {{ ({pattern}) if x0 > 0 => x0, _ => 1 }};
            let e = if let ({pattern}) = p && x0 > 2 {{ x0 }} else {{ 1 }};
            if n > d + e {{ f(n - d - e, p) }} else {{ 0 }}
        }}"
    ));
}

/// The first alternative always fits here, so a checker that took it for the only one would accept each of these.
#[test]
fn what_only_a_later_alternative_does_is_seen() {
    assert_one_error("pub fn f(n: u8) -> u8 { match (0, n) { (x, _) | (_, x) if x > 0 => f(x), _ => 0 } }", "`f`");
    assert_one_error(
        "#[partial] pub fn f(p: (u8, u8), y: u8) -> u8; rules! { f((x, 1) | (0, x), x) if x == 1 => f((0, 1), 1); }",
        "`f`",
    );
    assert_one_error(
        "#[sig(fn(_) -> u8[0])] pub fn f(n: u8) -> u8 { match (0, n) { (x, _) | (_, x) if x > 0 => x, _ => 0 } }",
        "`f`",
    );
    assert_one_error(
        "pub fn f(b: bool) -> u8;
         rules! { f(_) => 0; f(true) => match (0, 5) { (x, _) | (_, x) if x > 0 => x, _ => 0 }; }",
        "overlap",
    );
}
