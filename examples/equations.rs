//! Proves small equations by rewriting both sides to one normal form, and prints a trace.
//!
//! Run it with `cargo run --example equations`.

use sized_rules::{ParseError, Strategy, sized_rules};

#[sized_rules]
mod lists {
    pub enum Nat {
        Z,
        S(Nat),
    }
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }

    pub fn plus(x: Nat, y: Nat) -> Nat;
    pub fn length<T>(list: List<T>) -> Nat;
    pub fn append<T>(front: List<T>, back: List<T>) -> List<T>;
    pub fn map<A, B>(f: fn(A) -> B, list: List<A>) -> List<B>;

    rules! {
        // Rules may overlap where they agree, so `plus` computes from either side.
        plus(Z, y) => y;
        plus(x, Z) => x;
        plus(S(x), y) => S(plus(x, y));
        plus(x, S(y)) => S(plus(x, y));

        length(Nil) => Z;
        length(Cons(_, rest)) => S(length(rest));

        append(Nil, back) => back;
        append(Cons(x, rest), back) => Cons(x, append(rest, back));

        map(_, Nil) => Nil;
        map(f, Cons(x, rest)) => Cons(f(x), map(f, rest));
    }
}

fn main() -> Result<(), ParseError> {
    let system = lists::system();

    for (left, right) in [
        ("plus(x, 2)", "plus(1, S(x))"),
        ("length(append(Cons(a, Cons(b, Nil)), l))", "plus(length(l), 2)"),
        ("map(|x| plus(0, x), l)", "map(|y| y, l)"),
        // This one is true, but it takes induction.
        ("plus(x, y)", "plus(y, x)"),
    ] {
        let verdict = if system.convertible(&system.parse(left)?, &system.parse(right)?) { "proved" } else { "open" };
        println!("{verdict:>6}: {left} = {right}");
    }

    let term = system.parse("map(|x| plus(x, n), Cons(1, l))")?;
    println!("\n   {term}");
    for step in system.steps(&term, Strategy::Outermost) {
        println!("=> {step}");
    }
    Ok(())
}
