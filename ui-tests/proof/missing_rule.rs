#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    #[decreases(x)]
    pub fn half(x: Nat) -> Nat;
    rules! {
        half(Z) => Z;
        half(S(S(x))) => S(half(x));
    }
}

fn main() {}
