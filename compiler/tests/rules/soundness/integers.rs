//! What is known of an operation on integers is true of it, at every width and sign.

use super::false_and_true;

#[track_caller]
fn claims(table: &[(&str, &str, &str, &str)]) {
    table.iter().for_each(|(params, claim, fails, holds)| false_and_true("", params, claim, fails, holds));
}

#[test]
fn a_signed_integer_may_be_negative() {
    claims(&[
        ("(a: HOLE)", "a >= 0", "i8", "u8"),
        ("(a: HOLE)", "a % 2 >= 0", "i8", "u8"),
        ("(a: HOLE, b: HOLE)", "a * b >= 0", "i8", "u8"),
        ("(a: HOLE, b: HOLE)", "a * b <= 0 || a > 0", "i8", "u8"),
        ("(a: HOLE, b: u32)", "b == 0 || a.pow(b) >= a", "i8", "u8"),
        ("(a: HOLE)", "!a < 0 || a < 0", "u8", "i8"),
    ]);
}

#[test]
fn bits_bound_only_what_is_not_negative() {
    claims(&[
        ("(a: u8)", "a != 6 || a & HOLE != 4", "5", "3"),
        ("(a: HOLE, b: HOLE)", "a < 0 || a & b <= b", "i8", "u8"),
        ("(a: HOLE, b: HOLE)", "a < 0 || a | b >= a", "i8", "u8"),
        ("(a: u8)", "a.wrapping_shr(HOLE) <= a / 2", "8", "7"),
        ("(a: u8)", "a > HOLE || a << 1 >= a", "128", "127"),
    ]);
}

#[test]
fn a_result_is_exact_only_within_its_type() {
    claims(&[
        ("(a: i8)", "a < HOLE || a.wrapping_sub(1) < a", "-128", "-127"),
        ("(a: i8)", "a < HOLE || a.saturating_sub(1) < a", "-128", "-127"),
        ("(a: i8)", "a >= 0 || (a as HOLE) < 1", "u8", "i16"),
        ("(a: u8)", "a as HOLE >= 0", "i8", "i16"),
        ("(c: char)", "c != 'Ā' || c as HOLE > 0", "u8", "u32"),
        ("()", "{ let _minus = -1i128; u128::MAX HOLE 5 }", "<", ">"),
    ]);
}

#[test]
fn a_usize_may_have_any_width() {
    claims(&[
        ("(a: usize)", "a > HOLE || a.wrapping_add(1) > a", "65535", "65534"),
        ("(a: usize)", "a == 0 || a > HOLE || a as u16 > 0", "65536", "65535"),
        ("()", "usize::MAX HOLE 65535", "==", ">="),
    ]);
}

#[test]
fn only_a_difference_that_panics_rules_out_its_operands() {
    let module = "fn f(n: u8) -> u8 { let less = HOLE; match n { 1.. => less } }";
    super::refused_and_proved("cover", module, "n.saturating_sub(1)", "n - 1");
}
