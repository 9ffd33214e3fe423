//! The programs of Blanqui and Riba (LPAR 2006): division, `filter`, quicksort and McCarthy's 91 function.
//!
//! None of the recursive calls in `div`, `qsort` or `f91` is on a part of the argument. Each terminates because of what
//! another function does to sizes, and the `#[sig]`s state those facts as the paper does. They can be inferred too.

use sized_rules::sized_rules;

#[sized_rules]
mod paper {
    pub enum Nat {
        Z,
        S(Nat),
    }
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }

    #[sig(fn(Nat[a], Nat[b]) -> bool[a <= b])]
    pub fn le(x: Nat, y: Nat) -> bool;
    #[sig(fn(Nat[a], Nat[b]) -> Nat[a + b])]
    pub fn plus(x: Nat, y: Nat) -> Nat;
    #[sig(fn(Nat[a], Nat[b]) -> Nat[max(a - b, 0)])]
    pub fn minus(x: Nat, y: Nat) -> Nat;
    rules! {
        le(Z, _) => true;
        le(S(_), Z) => false;
        le(S(x), S(y)) => le(x, y);

        plus(Z, y) => y;
        plus(S(x), y) => S(plus(x, y));

        minus(Z, _) => Z;
        minus(x, Z) => x;
        minus(S(x), S(y)) => minus(x, y);
    }

    /// `x` divided by `y + 1`, rounded up.
    pub fn div(x: Nat, y: Nat) -> Nat;
    rules! {
        div(Z, _) => Z;
        div(S(x), y) => S(div(minus(x, y), y));
    }

    #[sig(fn(_, List[a]) -> List[<= a])]
    pub fn filter<T>(keep: fn(T) -> bool, list: List<T>) -> List<T>;
    rules! {
        filter(_, Nil) => Nil;
        filter(keep, Cons(x, rest)) if keep(x) => Cons(x, filter(keep, rest));
        filter(keep, Cons(x, rest)) if !keep(x) => filter(keep, rest);
    }

    #[sig(fn(Nat, List[a]) -> (List[b], List[c]) ensures a == b + c)]
    fn pivot(x: Nat, list: List<Nat>) -> (List<Nat>, List<Nat>);
    fn append<T>(front: List<T>, back: List<T>) -> List<T>;
    #[sig(fn(List[a]) -> List[a])]
    pub fn qsort(list: List<Nat>) -> List<Nat>;
    rules! {
        pivot(_, Nil) => (Nil, Nil);
        pivot(x, Cons(y, rest)) => {
            let (low, high) = pivot(x, rest);
            if le(y, x) { (Cons(y, low), high) } else { (low, Cons(y, high)) }
        };

        append(Nil, back) => back;
        append(Cons(x, front), back) => Cons(x, append(front, back));

        qsort(Nil) => Nil;
        qsort(Cons(x, rest)) => {
            let (low, high) = pivot(x, rest);
            append(qsort(low), Cons(x, qsort(high)))
        };
    }

    /// The outer call is smaller only because of what the inner one returns.
    #[sig(fn(Nat[a]) -> Nat[if a <= 100 { 91 } else { a - 10 }])]
    #[decreases(101 - a)]
    pub fn f91(x: Nat) -> Nat;
    rules! {
        f91(x) if le(x, 100) => f91(f91(plus(x, 11)));
        f91(x) if !le(x, 100) => minus(x, 10);
    }
}

fn main() {
    use paper::{List, Nat};
    let numbers = |list: &List<Nat>| list.iter().map(|&n| u64::from(n)).collect::<Vec<_>>();
    let list: List<Nat> = [5, 3, 8, 1, 9, 2].into_iter().map(Nat::from).collect();

    let quotient = u64::from(paper::div(12.into(), 3.into()));
    println!("div(12, 3) = {quotient}");
    assert_eq!(quotient, 3);

    let small = numbers(&paper::filter(|n| paper::le(n, 4.into()), list.clone()));
    println!("filter(|n| le(n, 4), {:?}) = {small:?}", numbers(&list));
    assert_eq!(small, [3, 1, 2]);

    let sorted = numbers(&paper::qsort(list.clone()));
    println!("qsort({:?}) = {sorted:?}", numbers(&list));
    assert_eq!(sorted, [1, 2, 3, 5, 8, 9]);

    for (n, expected) in [(0, 91), (100, 91), (150, 140)] {
        let result = u64::from(paper::f91(n.into()));
        println!("f91({n}) = {result}");
        assert_eq!(result, expected);
    }
}
