#[sized_rules::sized_rules(threads)]
mod m {
    #[derive(Default, Ord)]
    pub struct Point(u8);

    #[cfg(debug_assertions)]
    pub fn checks() {}

    #[decrease(n)]
    pub fn misspelt(n: u8) -> u8 { n }

    #[trusted]
    pub fn no_body() -> u8;

    #[partial]
    #[partial]
    pub fn repeated() {}
}

fn main() {}
