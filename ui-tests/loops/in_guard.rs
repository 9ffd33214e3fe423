#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    #[partial]
    #[sig(fn(Nat[a]) -> bool[a > 0])]
    #[decreases(a)]
    pub fn positive(x: Nat) -> bool;
    rules! {
        positive(x) if positive(x) => true;
    }
}

fn main() {}
