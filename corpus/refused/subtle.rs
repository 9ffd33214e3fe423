//! Modules that are wrong for a reason that is easy to miss: the solver gives up, or a type has no value.

#[sized_rules]
mod elements_past_the_solvers_steps {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    #[sig(fn(u64) -> u64[0])]
    pub fn f(n: u64) -> u64 {
        let l = if n > 0 { Cons(0, Nil) } else { Nil };
        let l = if n > 1 { Cons(1, l) } else { l };
        let l = if n > 2 { Cons(2, l) } else { l };
        let l = if n > 3 { Cons(3, l) } else { l };
        match l { Nil => 0, Cons(..) => 7 }
    }
}

#[sized_rules]
mod bound_that_overflows {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    #[sig(fn(List<u64[<= 170141183460469231731687303715884105727 * a + a]>, u64[a]) -> u64[0])]
    pub fn f(l: List<u64>, a: u64) -> u64 { match l { Nil => 0, Cons(..) => 7 } }
}

#[sized_rules]
mod match_that_would_cover_itself {
    pub enum Pair<T> { P(T), Q }
    fn pair<T>(x: T) -> Pair<T> { P(x) }
    pub fn f(x: u8) -> u8 { let y = match pair(x) { Q => x }; y }
}

#[sized_rules]
mod result_that_no_value_has {
    #[sig(fn(u64[a]) -> u64[< a])]
    pub fn below(a: u64) -> u64 { a.saturating_sub(1) }
}

#[sized_rules]
mod function_through_an_or_pattern {
    pub enum Nat { Z, S(Nat) }
    #[sig(fn(fn(Nat[< a]) -> _, Nat[a]) -> _)]
    fn below(k: fn(Nat) -> u8, x: Nat) -> u8;
    rules! { below(k | k, x) => k(x); }
    pub fn f(x: Nat) -> u8 { below(|_| 0, x) }
}
