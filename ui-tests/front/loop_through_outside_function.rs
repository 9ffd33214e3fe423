fn back(n: u64) -> u64 {
    m::f(n)
}

#[sized_rules::sized_rules]
mod m {
    use super::back;

    pub fn f(n: u64) -> u64 {
        back(n)
    }
}

fn main() {}
