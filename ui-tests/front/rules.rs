#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    pub fn f(x: Nat) -> Nat;
    pub fn same(x: String, y: String) -> bool;
    pub fn with_body() -> u8 { 1 }

    rules! {
        f(Z) = Z;
        f(S(x)) => x,
        f(Z) => Z;
        f(x, y) => x;
        f(S(x) | Z) => x;
        f(S(x, y)) => x;
        S(S(x)) => x;
        undeclared(x) => x;
        with_body() => 2;
        same(x, x) => true;
    }
}

fn main() {}
