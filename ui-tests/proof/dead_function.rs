#![deny(dead_code)]

#[sized_rules::sized_rules]
mod called {
    pub fn used(n: u8) -> u8 { helper(n) }
    pub fn unused(n: u8) -> u8 { n }
    fn helper(n: u8) -> u8 { n / 2 }
}

// A term can call any public function.
#[sized_rules::sized_rules]
mod rewritten {
    pub fn twice<T: Ord>(f: fn(T) -> T, x: T) -> T { f(f(x)) }
    pub fn half(n: u8) -> u8 { helper(n) }
    fn helper(n: u8) -> u8 { n / 2 }
    fn unreachable_from_terms(n: u8) -> u8 { n }
}

fn main() {
    println!("{} {:?}", called::used(1), rewritten::system().parse("twice(half, 8)"));
}
