#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    #[decreases(100 - x)]
    pub fn up(x: Nat) -> Nat;
    rules! {
        up(x) => up(S(x));
    }
}

fn main() {}
