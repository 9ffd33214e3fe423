//! Sorts a linked list of pseudo-random numbers, and hashes the result.

pub mod boxed;

#[sized_rules::sized_rules]
pub mod rules {
    enum List {
        Nil,
        Cons(i64, List),
    }

    #[decreases(length)]
    fn random(length: i64, state: i64) -> List {
        if length <= 0 { Nil } else { Cons(state, random(length - 1, state * 48271 % 2147483647)) }
    }

    #[decreases(xs + ys)]
    fn merge(xs: List, ys: List) -> List;

    rules! {
        merge(Nil, ys) => ys;
        merge(xs, Nil) => xs;
        merge(Cons(x, xs), Cons(y, ys)) if x <= y => Cons(x, merge(xs, Cons(y, ys)));
        merge(Cons(x, xs), Cons(y, ys)) if x > y => Cons(y, merge(Cons(x, xs), ys));
    }

    /// The first `length` elements, sorted, and the others.
    #[decreases(length)]
    fn sort(length: i64, list: List) -> (List, List) {
        if length >= 2 {
            let (low, rest) = sort(length / 2, list);
            let (high, rest) = sort(length - length / 2, rest);
            return (merge(low, high), rest);
        }
        match list {
            Cons(x, rest) => (Cons(x, Nil), rest),
            Nil => (Nil, Nil),
        }
    }

    #[decreases(list)]
    fn hash(list: List, state: i64) -> i64 {
        match list {
            Nil => state,
            Cons(x, rest) => hash(rest, (state * 31 + x) % 1000000007),
        }
    }

    pub fn run(length: i64) -> u64 {
        hash(sort(length, random(length, 1)).0, 0) as u64
    }
}
