#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    pub fn choose(x: Nat, y: Nat) -> Nat;
    rules! {
        choose(x, _) => x;
        choose(_, S(y)) => y;
    }
}

fn main() {}
