// f(128) calls f(200), which calls f(200).
#[sized_rules::sized_rules]
mod m {
    #[decreases(200 - n)]
    pub fn f(n: u64) -> u64 {
        if (n as i8) < 0 && n <= 200 { f(200) } else { n }
    }
}

fn main() {}
