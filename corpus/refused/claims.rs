//! Modules that terminate, but claim what is false, miss a case, or give two results.

#[sized_rules]
mod filter_keeps_the_length {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    #[sig(fn(List[a]) -> List[a])]
    pub fn odd(list: List<u8>) -> List<u8> {
        match list { Nil => Nil, Cons(x, rest) if x % 2 == 1 => Cons(x, odd(rest)), Cons(_, rest) => odd(rest) }
    }
}

#[sized_rules]
mod half_is_smaller {
    #[sig(fn(u64[n]) -> u64[< n])]
    pub fn half(n: u64) -> u64 { n / 2 }
}

#[sized_rules]
mod precondition_off_by_one {
    #[sig(fn(u64[i], u64[n]) -> u64 requires i < n)]
    fn gap(i: u64, n: u64) -> u64 { n - i - 1 }
    pub fn checked_gap(i: u64, n: u64) -> u64 { if i <= n { gap(i, n) } else { 0 } }
}

#[sized_rules]
mod guards_leave_a_gap {
    pub fn sign(n: i32) -> i32;
    rules! { sign(n) if n < 0 => -1; sign(n) if n > 0 => 1; }
}

#[sized_rules]
mod guards_overlap {
    pub fn sign(n: i32) -> i32;
    rules! { sign(n) if n <= 0 => -1; sign(n) if n >= 0 => 1; }
}
