#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    pub fn plus(x: Nat, y: Nat) -> Nat;
    rules! {
        plus(Z, y) => y;
        plus(S(x), y) => S(plus(x, y));
    }

    #[partial]
    pub fn double(x: Nat) -> Nat;
    rules! {
        double(plus(x, y)) => plus(double(x), double(y));
    }
}

fn main() {}
