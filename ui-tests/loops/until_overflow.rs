#[sized_rules::sized_rules]
mod m {
    #[decreases(2147483647 - i)]
    pub fn up(i: i32) -> i32 {
        up(i + 1)
    }
}

fn main() {}
