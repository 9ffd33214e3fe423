#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    #[sig(fn(Nat[a], Nat[b]) -> Nat[a * b])]
    pub fn times(x: Nat, y: Nat) -> Nat;
    rules! {
        times(_, y) => y;
    }
}

fn main() {}
