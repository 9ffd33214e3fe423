#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Zero, Succ(Nat) }

    pub fn is_zero(x: Nat) -> bool;
    rules! {
        is_zero(Zerro) => true;
        is_zero(Succ(_)) => false;
    }
}

fn main() {}
