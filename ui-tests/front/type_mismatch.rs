#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    pub fn f(x: Nat) -> Nat;
    rules! {
        f(Z) => true;
        f(S(x)) => x;
    }
}

fn main() {}
