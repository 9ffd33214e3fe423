#[sized_rules::sized_rules]
mod m {
    #[decreases(n)]
    pub fn down(n: u64) -> u64 {
        down(n - 1)
    }
}

fn main() {}
