#[sized_rules::sized_rules]
mod m {
    #[trusted]
    fn back(n: u64) -> u64 {
        f(n)
    }

    pub fn f(n: u64) -> u64 {
        back(n)
    }
}

fn main() {}
