#[sized_rules::sized_rules]
mod m {
    #[decreases(max(n, -n))]
    pub fn bits(n: i64) -> u32 {
        if n == 0 { 0 } else { 1 + bits(n >> 1) }
    }
}

fn main() {}
