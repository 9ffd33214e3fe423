#[sized_rules::sized_rules]
mod m {
    pub fn same(borrowed: &str, owned: String) -> bool {
        borrowed == owned
    }
}

fn main() {}
