#[sized_rules::sized_rules]
mod m {
    #[sig(fn(fn(u64[n]) -> u64[<= n], u64[a]) -> u64)]
    #[decreases(a)]
    pub fn run(shrink: fn(u64) -> u64, x: u64) -> u64 {
        if x == 0 { 0 } else { run(shrink, shrink(x - 1)) }
    }
}

fn main() {}
