//! Lists, where the argument that falls comes from a helper.

#[sized_rules]
mod selection_sort {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    fn take_least(least: u32, list: List<u32>) -> (u32, List<u32>) {
        let Cons(x, rest) = list else { return (least, Nil) };
        let (found, others) = take_least(least.min(x), rest);
        (found, Cons(least.max(x), others))
    }
    pub fn sort(list: List<u32>) -> List<u32> {
        let Cons(x, rest) = list else { return Nil };
        let (least, others) = take_least(x, rest);
        Cons(least, sort(others))
    }
}

#[sized_rules]
mod bottom_up_merge {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    fn merge(left: List<i32>, right: List<i32>) -> List<i32> {
        match (left, right) {
            (Nil, other) | (other, Nil) => other,
            (Cons(x, xs), Cons(y, _)) if x <= y => Cons(x, merge(xs, right)),
            (_, Cons(y, ys)) => Cons(y, merge(left, ys)),
        }
    }
    fn pairs(runs: List<List<i32>>) -> List<List<i32>> {
        match runs { Cons(a, Cons(b, rest)) => Cons(merge(a, b), pairs(rest)), _ => runs }
    }
    pub fn merge_all(runs: List<List<i32>>) -> List<i32> {
        match runs { Nil => Nil, Cons(only, Nil) => only, _ => merge_all(pairs(runs)) }
    }
}

#[sized_rules]
mod sieve {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    fn keep<T>(test: impl Fn(T) -> bool, list: List<T>) -> List<T> {
        match list { Nil => Nil, Cons(x, rest) if test(x) => Cons(x, keep(test, rest)), Cons(_, rest) => keep(test, rest) }
    }
    pub fn primes(list: List<u32>) -> List<u32> {
        match list { Nil => Nil, Cons(p, rest) => Cons(p, primes(keep(|n| n % p != 0, rest))) }
    }
    pub fn distinct<T: PartialEq>(list: List<T>) -> List<T> {
        match list { Nil => Nil, Cons(x, rest) => Cons(x, distinct(keep(|y| y != x, rest))) }
    }
}

#[sized_rules]
mod shuffle {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    fn onto<T>(list: List<T>, done: List<T>) -> List<T> { match list { Nil => done, Cons(x, rest) => onto(rest, Cons(x, done)) } }
    pub fn outside_in<T>(list: List<T>) -> List<T> {
        match list { Nil => Nil, Cons(x, rest) => Cons(x, outside_in(onto(rest, Nil))) }
    }
    pub fn interleave<T>(a: List<T>, b: List<T>) -> List<T> { match a { Nil => b, Cons(x, rest) => Cons(x, interleave(b, rest)) } }
}

#[sized_rules]
mod edit_distance {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    fn length<T>(list: List<T>) -> u64 { match list { Nil => 0, Cons(_, rest) => 1 + length(rest) } }
    pub fn distance(a: List<char>, b: List<char>) -> u64 {
        match (a, b) {
            (Cons(x, xs), Cons(y, ys)) if x == y => distance(xs, ys),
            (Cons(_, xs), Cons(_, ys)) => 1 + distance(xs, b).min(distance(a, ys)).min(distance(xs, ys)),
            _ => length(a) + length(b),
        }
    }
}
