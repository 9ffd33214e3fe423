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

#[sized_rules]
mod fold_whose_step_has_a_precondition {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    fn fold<A, B>(f: fn(B, A) -> B, z: B, l: List<A>) -> B { match l { Nil => z, Cons(x, r) => fold(f, f(z, x), r) } }
    #[sig(fn(u32[k], u32[n]) -> u32[<= n] requires k > 0)]
    fn share(k: u32, n: u32) -> u32 { n / k }
    pub fn spend(n: u32, k: u32, l: List<u32>) -> u32 {
        if n > 0 && k > 0 { spend(fold(|left, _| share(k, left), n - 1, l), k, l) } else { 0 }
    }
}

#[sized_rules]
mod fold_whose_step_has_an_inferred_precondition {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    fn fold<A, B>(f: fn(B, A) -> B, z: B, l: List<A>) -> B { match l { Nil => z, Cons(x, r) => fold(f, f(z, x), r) } }
    fn halve(i: u32, k: u32, n: u32) -> u32 { if i == k { n } else { halve(i + 1, k, n / 2) } }
    pub fn spend(n: u32, i: u32, k: u32, l: List<u32>) -> u32 {
        if n > 0 && i <= k { spend(fold(|left, _| halve(i, k, left), n - 1, l), i, k, l) } else { 0 }
    }
}

#[sized_rules]
mod combinator_inside_a_closure {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    #[sig(fn(List[a]) -> Option<(u8, List[< a])>)]
    fn item(l: List<u8>) -> Option<(u8, List<u8>)> { match l { Nil => None, Cons(x, r) => Some((x, r)) } }
    #[sig(fn(fn(List[b]) -> Option<(_, List[< b])> requires b <= a, List[a]) -> (_, List[<= a]))]
    fn many<T>(p: fn(List<u8>) -> Option<(T, List<u8>)>, l: List<u8>) -> (List<T>, List<u8>) {
        match p(l) { None => (Nil, l), Some((x, r)) => { let (xs, s) = many(p, r); (Cons(x, xs), s) } }
    }
    #[sig(fn(List[a]) -> (_, List[<= a]))]
    pub fn items(l: List<u8>) -> (List<u8>, List<u8>) { let all = |input: List<u8>| many(item, input); all(l) }
}

#[sized_rules]
mod elements_bounded_by_a_later_test {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    fn map<A, B>(f: fn(A) -> B, l: List<A>) -> List<B> { match l { Nil => Nil, Cons(x, r) => Cons(f(x), map(f, r)) } }
    fn square(n: u32) -> u32 { n * n }
    #[sig(fn(u32[n], _) -> List<u32[<= 5]>)]
    pub fn clamp(n: u32, l: List<u32>) -> List<u32> {
        let clamped = map(|x| x.min(square(n)), Cons(n, l));
        if square(n) <= 5 { clamped } else { Nil }
    }
}

#[sized_rules]
mod deeply_nested_flat_maps {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    fn append<A>(a: List<A>, b: List<A>) -> List<A> { match a { Nil => b, Cons(x, r) => Cons(x, append(r, b)) } }
    fn bind<A, B>(l: List<A>, f: fn(A) -> List<B>) -> List<B> {
        match l { Nil => Nil, Cons(x, r) => append(f(x), bind(r, f)) }
    }
    #[sig(fn(u32[n], List<u32[<= n]>) -> List<u32[<= 7 * n]>)]
    pub fn sums(n: u32, l: List<u32>) -> List<u32> {
        bind(l, |a| bind(l, |b| bind(l, |c| bind(l, |d| bind(l, |e| bind(l, |f| bind(l, |g| {
            Cons(a + b + c + d + e + f + g, Nil)
        })))))))
    }
}
