//! Forms of expression that are rare, and that Rust allows.

#![allow(unused_parens, reason = "brackets must change nothing")]

twice! {
    #[derive(Clone, Copy)]
    pub struct Point { x: u8, y: u8 }

    const ORIGIN: Point = Point { x: 0, y: 7 };
    const MOVED: Point = Point { x: 1, ..ORIGIN };
    const SWAPPED: (u8, u8) = { let (x, y) = (MOVED.x, MOVED.y); (y, x) };

    fn apply<A>(f: impl Fn(A) -> u8, a: A) -> u8 { f(a) }

    pub fn constants(x: u8) -> (u8, u8, bool) { (MOVED.x, MOVED.y, matches!((x, 1), SWAPPED)) }

    pub fn casts(x: u8) -> (u64, i64) { (!0xffff_0000 as u64 - x as u64, ({ let _x = x; !3_000_000_000 }) as i64) }

    pub fn brackets(x: u8) -> (i8, u8, String) { ; (-(128), (apply)((|pair| pair.0), (x, 1)), ("text").to_string()) }
}

#[test]
fn they_mean_what_they_mean_in_rust() {
    assert_same!(|x| constants(x), casts(x), brackets(x));
}
