#[sized_rules::sized_rules]
mod m {
    #[sig(fn(u64[i], u64[n]) -> u64 requires i <= n)]
    #[decreases(n - i)]
    fn count(i: u64, n: u64) -> u64 {
        if i == n { 0 } else { 1 + count(i + 1, n) }
    }

    pub fn from_one(n: u64) -> u64 {
        count(1, n)
    }
}

fn main() {}
