// The items that every generated function can use. `generate/types.rs` describes the types.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point { pub x: u8, pub y: u8, pub z: i16 }

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Meters(pub u8, pub bool);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Both<A, B> { pub left: A, pub right: B }

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape { Dot, Line(u8, u8), Rect { w: u8, h: u8, tag: Option<i8> } }

fn apply<A, B>(f: impl Fn(A) -> B, a: A) -> B { f(a) }

fn combine<A, B, C>(a: A, f: impl Fn(A, B) -> C, b: B) -> C { f(a, b) }
