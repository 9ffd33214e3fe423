//! The module that the tests rewrite with.

#[derive(Clone, Debug, PartialEq)]
pub struct Color(pub &'static str);

pub type Id = u64;
pub type Paint = Color;

#[sized_rules::sized_rules]
pub mod m {
    use super::{Color, Id, Paint};

    #[derive(PartialOrd)]
    pub enum Nat {
        Z,
        S(Nat),
    }
    #[derive(PartialOrd)]
    pub enum Down {
        Less(Down),
        Top,
    }
    #[derive(PartialOrd)]
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
    pub enum Tree {
        Node(List<Tree>),
    }
    pub struct Point {
        pub x: i32,
        pub y: i32,
    }
    pub enum Shape {
        Dot,
        Circle { center: Point, radius: u8 },
        Painted(Color, Id, Paint, String, char, f64, Vec<u8>),
    }
    #[allow(dead_code)]
    pub enum Mark {
        Dot,
        Dash,
    }

    #[decreases(x + y)]
    pub fn plus(x: Nat, y: Nat) -> Nat;
    pub fn le(x: Nat, y: Nat) -> bool;
    pub fn append<T>(xs: List<T>, ys: List<T>) -> List<T>;
    pub fn map<A, B>(f: fn(A) -> B, l: List<A>) -> List<B>;
    pub fn filter<T>(f: fn(T) -> bool, l: List<T>) -> List<T>;
    pub fn insert(x: Nat, l: List<Nat>) -> List<Nat>;
    pub fn deepest(n: Nat) -> Nat;
    #[partial]
    pub fn same(x: Nat, y: Nat) -> bool;
    #[partial]
    pub fn head<T>(l: List<T>) -> T;

    rules! {
        plus(Z, y) => y;
        plus(x, Z) => x;
        plus(S(x), y) => S(plus(x, y));
        plus(x, S(y)) => S(plus(x, y));

        le(Z, _) => true;
        le(S(_), Z) => false;
        le(S(x), S(y)) => le(x, y);

        append(Nil, ys) => ys;
        append(Cons(x, xs), ys) => Cons(x, append(xs, ys));

        map(_, Nil) => Nil;
        map(f, Cons(x, l)) => Cons(f(x), map(f, l));

        filter(_, Nil) => Nil;
        filter(f, Cons(x, l)) if f(x) => Cons(x, filter(f, l));
        filter(f, Cons(x, l)) if !f(x) => filter(f, l);

        insert(x, Nil) => Cons(x, Nil);
        insert(x, l @ Cons(y, _)) if le(x, y) => Cons(x, l);
        insert(a, Cons(b, l)) if !le(a, b) => Cons(b, insert(a, l));

        deepest(Z) => Z;
        deepest(S(n)) => first((deepest(n), deepest(n)));

        same(x, x) => true;
        head(Cons(x, _)) => x;
    }

    pub fn first<A, B>(pair: (A, B)) -> A {
        pair.0
    }

    pub fn fold<T, A>(f: fn(A, T) -> A, start: A, l: List<T>) -> A {
        match l {
            Nil => start,
            Cons(x, rest) => fold(f, f(start, x), rest),
        }
    }

    pub fn length<T>(l: List<T>) -> Nat {
        fold(|count, _| S(count), Z, l)
    }

    pub fn second(l: List<Nat>) -> Option<Nat> {
        let Cons(_, rest) = l else { return None };
        if let Cons(x, _) = rest { Some(x) } else { None }
    }

    pub fn second_or(l: List<Nat>, default: Nat) -> Nat {
        match second(l) {
            Some(x) if x != Z => x,
            _ => default,
        }
    }

    pub fn positive_part(pair: (i8, i8)) -> i8 {
        match pair {
            (x, _) | (_, x) if x > 0 => x,
            _ => 0,
        }
    }

    pub fn triangle(n: u64) -> u64 {
        if n == 0 { 0 } else { n + triangle(n - 1) }
    }

    pub fn norm(p: Point) -> i32 {
        p.x.abs() + p.y.abs()
    }

    pub fn largest() -> usize {
        usize::MAX
    }

    #[sig(fn(Nat[> 0]) -> Nat)]
    pub fn pred(n: Nat) -> Nat {
        match n {
            S(m) => m,
            Z => unreachable!(),
        }
    }

    #[measure]
    pub fn count(l: List<Nat>) -> u64 {
        match l {
            Nil => 0,
            Cons(_, rest) => 1 + count(rest),
        }
    }

    #[sig(fn(List<Nat[< n]>[l], Nat[n], Tree[<= 2]) -> bool requires count(l) % 2 == 0)]
    pub fn demanding(_l: List<Nat>, _n: Nat, _t: Tree) -> bool {
        true
    }

    #[partial]
    fn secret(n: Nat) -> Nat {
        match n {
            Z => Z,
        }
    }

    #[partial]
    fn hidden(n: Nat) -> Nat;
    rules! { hidden(Z) => secret(Z); }

    pub fn reveal(l: List<Nat>) -> List<Nat> {
        map(hidden, l)
    }

    #[trusted]
    pub fn shout(text: String) -> String {
        assert!(!text.is_empty());
        text.to_uppercase()
    }

    #[trusted]
    pub fn larger<T: PartialOrd>(a: T, b: T) -> T {
        if a < b { b } else { a }
    }

    #[trusted]
    pub fn twice(f: fn(Nat) -> Nat, n: Nat) -> Nat {
        f(f(n))
    }

    #[trusted]
    pub fn red() -> Color {
        Color("red")
    }

    pub fn größe(r#type: Nat) -> Nat {
        r#type
    }
}

#[sized_rules::sized_rules]
pub mod other {
    pub enum Nat {
        Z,
        S(Nat),
    }
}
