//! Programs of `proved/`, each with one slip that makes it loop.

/// With `b == 0`, nothing is subtracted.
#[sized_rules]
mod gcd_without_zero {
    pub fn gcd(a: u64, b: u64) -> u64 { if a == b { a } else if a > b { gcd(a - b, b) } else { gcd(a, b - a) } }
}

/// With `high == low + 1`, the middle is `low`.
#[sized_rules]
mod bisection_off_by_one {
    pub fn root(n: u64, low: u64, high: u64) -> u64 {
        if low >= high {
            return low;
        }
        let middle = (low + high) / 2;
        if middle * middle <= n { root(n, middle, high) } else { root(n, low, middle) }
    }
}

#[sized_rules]
mod stride_of_zero {
    fn strides(left: u64, stride: u64) -> u64 { if left < stride { 0 } else { 1 + strides(left - stride, stride) } }
    pub fn periods(days: u64, length: u64) -> u64 { strides(days, length) }
}

#[sized_rules]
mod phase_goes_back {
    pub enum Phase { Warm, Run, Cool }
    pub fn ticks(phase: Phase, left: u32) -> u32 {
        match phase {
            Warm => ticks(Run, 1),
            Run if left > 0 => ticks(Run, left - 1),
            Run => ticks(Cool, 0),
            Cool => ticks(Warm, left),
        }
    }
}

/// One run is never merged with another.
#[sized_rules]
mod merging_one_run {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    fn pairs(runs: List<u32>) -> List<u32> { match runs { Cons(a, Cons(b, rest)) => Cons(a + b, pairs(rest)), _ => runs } }
    pub fn merge_all(runs: List<u32>) -> u32 { match runs { Nil => 0, _ => merge_all(pairs(runs)) } }
}

#[sized_rules]
mod rotating_both_ways {
    pub enum Tree { Tip, Branch(Tree, Tree) }
    pub fn balance(tree: Tree) -> Tree {
        match tree {
            Branch(Branch(a, b), c) => balance(Branch(a, Branch(b, c))),
            Branch(a, Branch(b, c)) => balance(Branch(Branch(a, b), c)),
            _ => tree,
        }
    }
}

#[sized_rules]
mod step_that_swaps {
    pub enum Expr { Num(i64), Add(Expr, Expr) }
    fn step(e: Expr) -> Option<Expr> { match e { Add(Num(0), x) => Some(x), Add(a, b) => Some(Add(b, a)), _ => None } }
    pub fn simplify(e: Expr) -> Expr { match step(e) { Some(next) => simplify(next), None => e } }
}

#[sized_rules]
mod interpreter_without_fuel {
    pub enum Statement { Skip, WhileBelow(i64, Statement) }
    pub fn run(statement: Statement, x: i64) -> i64 {
        match statement { WhileBelow(bound, body) if x < bound => run(statement, run(body, x)), _ => x }
    }
}

#[sized_rules]
mod star_consumes_nothing {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    pub fn fits(pattern: List<u8>, text: List<u8>) -> bool {
        match pattern { Nil => text == Nil, Cons(b'*', more) => fits(more, text) || fits(pattern, text), _ => false }
    }
}
