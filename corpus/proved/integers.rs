//! Recursion on machine integers.

#[sized_rules]
mod number_theory {
    pub fn subtracting_gcd(a: u64, b: u64) -> u64 {
        if a == 0 || b == 0 { a + b } else if a > b { subtracting_gcd(a - b, b) } else { subtracting_gcd(a, b - a) }
    }
    pub fn power(base: u64, n: u32) -> u64 {
        if n == 0 { 1 } else if n % 2 == 0 { power(base * base, n / 2) } else { base * power(base, n - 1) }
    }
    pub fn ones(x: u32) -> u32 { if x == 0 { 0 } else { (x & 1) + ones(x >> 1) } }
    pub fn choose(n: u32, k: u32) -> u64 { if k == 0 || k >= n { 1 } else { choose(n - 1, k - 1) + choose(n - 1, k) } }
}

#[sized_rules]
mod nested_counters {
    pub fn cells(row: u32, column: u32, rows: u32, columns: u32) -> u64 {
        if row >= rows {
            0
        } else if column >= columns {
            cells(row + 1, 0, rows, columns)
        } else {
            1 + cells(row, column + 1, rows, columns)
        }
    }
    pub fn meet(low: i64, high: i64) -> i64 { if low < high { meet(low + 2, high - 1) } else { low } }
    pub fn toward_zero(x: i32) -> u32 { if x > 0 { 1 + toward_zero(x - 1) } else if x < 0 { 1 + toward_zero(x + 1) } else { 0 } }
}

/// Each helper ends only for the arguments that its caller passes.
#[sized_rules]
mod private_preconditions {
    fn up_to(i: u64, n: u64) -> u64 { if i == n { 0 } else { i + up_to(i + 1, n) } }
    fn strides(left: u64, stride: u64) -> u64 { if left < stride { 0 } else { 1 + strides(left - stride, stride) } }
    pub fn triangle(n: u64) -> u64 { up_to(0, n) }
    pub fn weeks(days: u64) -> u64 { strides(days, 7) }
}

#[sized_rules]
mod bisection {
    pub fn root(n: u64, low: u64, high: u64) -> u64 {
        if low + 1 >= high {
            return low;
        }
        let middle = (low + high) / 2;
        if middle * middle <= n { root(n, middle, high) } else { root(n, low, middle) }
    }
}

#[sized_rules]
mod state_machine {
    pub enum Phase { Warm, Run, Cool }
    pub fn ticks(phase: Phase, left: u32) -> u32 {
        match phase {
            Warm => 1 + ticks(Run, left + 10),
            Run if left > 0 => 1 + ticks(Run, left - 1),
            Run => ticks(Cool, 3),
            Cool => if left == 0 { 0 } else { 1 + ticks(Cool, left - 1) },
        }
    }
}

#[sized_rules]
mod call_tested_outside_its_closure {
    #[sig(fn(u32[n]) -> u32[<= n] requires n > 0)]
    fn pred(n: u32) -> u32 { n - 1 }
    #[decreases(n)]
    pub fn descend(n: u32) -> u32 {
        let next = |y: u32| pred(y + 1);
        if pred(n + 1) < n { descend(next(n)) } else { 0 }
    }
}

#[sized_rules]
mod precondition_on_two_absent_values {
    #[sig(fn(Option<u32[a]>, Option<u32[b]>) -> _ requires a / 1024 == b / 4096)]
    pub fn same_page(small: Option<u32>, large: Option<u32>) -> u32 { 0 }
}

#[sized_rules]
mod third_order_call_inside_a_closure {
    #[sig(fn(Option<u32[a]>, fn(fn(u32[a]) -> _) -> _, u32[b]) -> u32[<= b])]
    fn ask(o: Option<u32>, k: fn(fn(u32) -> u8) -> u8, n: u32) -> u32 { n }
    #[decreases(n)]
    pub fn count_down(n: u32) -> u32 {
        let next = |x: u32| ask(Some(5), |g| g(5), x);
        if n > 0 { count_down(next(n - 1)) } else { 0 }
    }
}
