#[sized_rules::sized_rules]
mod m {
    pub fn spin(n: u64) -> u64 {
        while n > 0 {}
        n
    }
}

fn main() {}
