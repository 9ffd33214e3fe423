#[sized_rules::sized_rules]
mod roots {
    #[trusted]
    fn root(n: u64) -> u64 {
        n.isqrt()
    }

    /// How many square roots it takes to get below 2.
    pub fn steps(n: u64) -> u32 {
        if n < 2 { 0 } else { 1 + steps(root(n)) }
    }
}

fn main() {}
