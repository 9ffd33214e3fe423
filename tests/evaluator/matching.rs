//! Patterns, against `match` in plain Rust.

use m::{List, Nat};

#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }

    pub fn ranges(x: i8, y: u128, c: char) -> u8 {
        match (x, y, c) {
            (i8::MIN, _, _) => 0,
            (..=-5, 0, 'a'..='m') => 1,
            (-7..=7, u128::MAX, _) => 2,
            (0 | 3, 1.., 'n'..) => 3,
            (n @ 3.., _, 'z') if n % 2 == 0 => 4,
            (_, 0..=2, _) => 5,
            _ => 6,
        }
    }

    pub fn numerals(n: Nat, m: Nat) -> Nat {
        match (n, m) {
            (S(S(3)), _) => 0,
            (S(rest @ S(_)), 1) => rest,
            (S(Z | S(Z)), S(S(k))) => S(k),
            (S(k), _) => S(S(k)),
            (Z, _) => 18446744073709551615,
        }
    }

    pub fn texts(owned: String, fixed: &'static str, x: f64) -> u8 {
        match (owned, fixed) {
            ("a", "b") => 0,
            (_, "b" | "c") if x < 1.5 => 1,
            (text, _) if text == "c" => 2,
            _ => 3,
        }
    }

    pub fn retries(pair: (u8, u8)) -> Option<u8> {
        match pair {
            (x, _) | (_, x) if x > 5 => Some(x),
            _ => None,
        }
    }

    /// Its arms are too large to be copied for each alternative.
    pub fn large(l: List<u64>, flag: u8) -> u64 {
        match (l, flag) {
            (Cons(0, Cons(x, rest)) | Cons(x, rest), 1 | 3 | 5 | 7) => {
                let y = x * x + x * 3 + x / 2 + x % 7 + (x ^ 5) + (x | 9) + (x & 6) + x.min(4) + x.max(2);
                if rest == Nil { y } else { y + 1000 }
            }
            _ => 0,
        }
    }

    #[partial]
    pub fn twins(pair: (List<u8>, List<u8>), n: u8) -> u8;

    rules! {
        twins((Cons(n, rest), Cons(_, rest)), n) => n;
    }
}

#[test]
fn ranges() {
    let expected = |x, y, c| match (x, y, c) {
        (i8::MIN, _, _) => 0,
        (..=-5, 0, 'a'..='m') => 1,
        (-7..=7, u128::MAX, _) => 2,
        (0 | 3, 1.., 'n'..) => 3,
        (n @ 3.., _, 'z') if n % 2 == 0 => 4,
        (_, 0..=2, _) => 5,
        _ => 6,
    };
    for x in i8::MIN..=i8::MAX {
        for (y, c) in [0, 1, 3, u128::MAX].into_iter().flat_map(|y| ['a', 'm', 'n', 'z'].map(|c| (y, c))) {
            assert_eq!(m::ranges(x, y, c), expected(x, y, c), "{x} {y} {c}");
        }
    }
}

#[test]
fn numerals() {
    let expected = |n, m| match (n, m) {
        (5, _) => 0,
        (2.., 1) => n - 1,
        (1 | 2, 2..) => m - 1,
        (1.., _) => n + 1,
        (0, _) => u64::MAX,
    };
    for (n, m) in (0..7).flat_map(|n| (0..4).map(move |m| (n, m))) {
        assert_eq!(m::numerals(n.into(), m.into()), Nat::from(expected(n, m)), "{n} {m}");
    }
}

#[test]
fn texts() {
    let cases = [("a", "b", 9.0), ("x", "c", 1.0), ("c", "c", f64::NAN), ("a", "a", 0.0)];
    assert_eq!(cases.map(|(owned, fixed, x)| m::texts(owned.to_owned(), fixed, x)), [0, 1, 2, 3]);
}

#[test]
fn a_guard_is_tried_for_each_alternative() {
    assert_eq!([(7, 8), (1, 8), (1, 2)].map(m::retries), [Some(7), Some(8), None]);
}

#[test]
fn alternatives_with_a_large_arm() {
    let large = |items: &[u64], flag| m::large(items.iter().copied().collect(), flag);
    assert_eq!(
        [large(&[0, 1], 3), large(&[1], 7), large(&[1, 1], 1), large(&[1], 2), large(&[], 1)],
        [21, 21, 1021, 0, 0]
    );
}

#[test]
fn repeated_variables() {
    let list = |items: [u8; 2]| items.into_iter().collect::<List<_>>();
    assert_eq!(m::twins((list([4, 9]), list([0, 9])), 4), 4);
    for (second, n) in [([0, 8], 4), ([0, 9], 5)] {
        assert!(crate::panic_message(|| m::twins((list([4, 9]), list(second)), n)).contains("no rule"));
    }
}
