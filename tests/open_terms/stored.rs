//! Text that version 0.1.0 printed reads back as the term that it was printed from.
//!
//! Each line of `stored.txt` has a source, the text of its term, and the text of its normal form, between tabs.

use crate::parse;

#[sized_rules::sized_rules]
#[allow(dead_code)]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
    pub struct Point {
        pub x: i32,
        pub y: i32,
    }
    pub enum Shape {
        Dot,
        Point(Point),
        Circle { center: Point, radius: u8 },
    }
    pub enum Mark {
        Dot,
        Top,
    }

    #[allow(non_upper_case_globals)]
    pub const Top: u8 = 9;

    pub fn map<A, B>(f: fn(A) -> B, l: List<A>) -> List<B> {
        match l {
            Nil => Nil,
            Cons(x, rest) => Cons(f(x), map(f, rest)),
        }
    }

    pub fn triangle(n: u64) -> u64 {
        if n == 0 { 0 } else { n + triangle(n - 1) }
    }

    pub fn either(r: Result<u8, u8>) -> u8 {
        match r {
            Ok(x) | Err(x) if x > 3 => x,
            _ => 0,
        }
    }

    pub fn ordered(p: (u8, u8)) -> u8 {
        match p {
            (x, y) | (y, x) if x > y => x - y,
            _ => 0,
        }
    }

    pub fn guarded(o: Option<u8>) -> u8 {
        if let Some(x) = o
            && x > 1
        {
            x
        } else {
            0
        }
    }

    pub fn moved(c: bool, p: Point) -> Point {
        if c { Point { x: 1, ..p } } else { p }
    }

    pub fn sum(a: Option<u8>, b: Option<u8>) -> Option<u8> {
        Some(a? + b?)
    }

    pub fn tenth() -> f32 {
        0.1
    }

    pub fn größe(r#type: Nat) -> Nat {
        S(r#type)
    }
}

#[test]
fn stored_text_reads_back_as_the_same_term() {
    let (system, lines) = (m::system(), include_str!("stored.txt").lines());
    assert!(lines.clone().count() > 30);
    for line in lines {
        let terms: Vec<_> = line.split('\t').map(|text| parse(system, text)).collect();
        assert_eq!(terms[1], terms[0], "{line}");
        assert_eq!(terms[2], system.normalize(&terms[0]), "{line}");
    }
}
