//! The rewriter's integer operations against Rust's own, at the edges of each type.

use crate::normalize;

macro_rules! agrees_with_rust {
    ($($name:ident: $ty:ident $(with $minus:literal)?;)*) => {$(
        #[test]
        fn $name() {
            let check = |text: String, expected: Option<$ty>| assert_eq!($ty::try_from(&normalize(&text)).ok(), expected, "{text}");
            let edges = [$ty::MIN, $ty::MIN + 1, $ty::MIN / 2, 0, 1, 2, 7, !0, !6, $ty::MAX / 2 + 1, $ty::MAX];
            for a in edges {
                let left = format!("({a}: {})", stringify!($ty));
                for b in edges {
                    for (operator, expected) in [
                        ("+", a.checked_add(b)), ("-", a.checked_sub(b)), ("*", a.checked_mul(b)),
                        ("/", a.checked_div(b)), ("%", a.checked_rem(b)), ("&", Some(a & b)), ("|", Some(a | b)),
                        ("^", Some(a ^ b)), (".min", Some(a.min(b))), (".max", Some(a.max(b))),
                        (".wrapping_add", Some(a.wrapping_add(b))), (".saturating_add", Some(a.saturating_add(b))),
                        (".wrapping_sub", Some(a.wrapping_sub(b))), (".saturating_sub", Some(a.saturating_sub(b))),
                        (".wrapping_mul", Some(a.wrapping_mul(b))), (".saturating_mul", Some(a.saturating_mul(b))),
                        (".wrapping_div", (b != 0).then(|| a.wrapping_div(b))),
                        (".saturating_div", (b != 0).then(|| a.saturating_div(b))),
                        (".wrapping_rem", (b != 0).then(|| a.wrapping_rem(b))),
                    ] {
                        check(format!("{left} {operator}({b})"), expected);
                    }
                    assert_eq!(normalize(&format!("{left}.abs_diff({b})")).to_string(), a.abs_diff(b).to_string());
                    assert_eq!(bool::try_from(&normalize(&format!("{left} < {b}"))), Ok(a < b));
                }
                for b in [0, 1, 2, 3, $ty::BITS - 1, $ty::BITS, $ty::BITS + 1, u32::MAX] {
                    for (operator, expected) in [
                        ("<<", a.checked_shl(b)), (">>", a.checked_shr(b)), (".pow", a.checked_pow(b)),
                        (".wrapping_shl", Some(a.wrapping_shl(b))), (".wrapping_shr", Some(a.wrapping_shr(b))),
                        (".wrapping_pow", Some(a.wrapping_pow(b))), (".saturating_pow", Some(a.saturating_pow(b))),
                    ] {
                        check(format!("{left} {operator}({b})"), expected);
                    }
                }
                check(format!("{left} << -1"), None);
                check(format!("!{left}"), Some(!a));
                check(format!("{left}.wrapping_neg()"), Some(a.wrapping_neg()));
                assert_eq!(i16::try_from(&normalize(&format!("{left} as i16"))), Ok(a as i16));
                assert_eq!(u32::try_from(&normalize(&format!("{left} as u32"))), Ok(a as u32));
                $(
                    check(format!("{}{left}", $minus), a.checked_neg());
                    check(format!("{left}.abs()"), a.checked_abs());
                    check(format!("{left}.wrapping_abs()"), Some(a.wrapping_abs()));
                    check(format!("{left}.saturating_abs()"), Some(a.saturating_abs()));
                    check(format!("{left}.saturating_neg()"), Some(a.saturating_neg()));
                )?
            }
        }
    )*};
}

agrees_with_rust! {
    on_u8: u8;
    on_i8: i8 with "-";
    on_i64: i64 with "-";
    on_usize: usize;
    on_u128: u128;
    on_i128: i128 with "-";
}
