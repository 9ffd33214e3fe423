#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }
    pub enum Shape { Circle { radius: u32 }, Square(u32) }

    pub fn widen(n: u8) -> u32 { n }
    pub fn arity(n: u8) -> u32 { widen(n, n) }
    pub fn next(n: Nat) -> Nat { n + 1 }
    pub fn byte() -> u8 { 256 }
    pub fn same<T>(a: T, b: T) -> bool { a == b }
    pub fn less(a: Nat, b: Nat) -> bool { a < b }
    pub fn circle() -> Shape { Circle(1) }
    pub fn no_else(n: u8) -> u8 { if n > 0 { return 1; } }
    pub fn semicolon(n: u8) -> u8 { n; }
    pub fn attempt(n: Option<u8>) -> Result<u8, Nat> { Ok(n?) }
    pub fn grow<T>(x: T) -> u8 { grow((x, x)) }
}

fn main() {}
