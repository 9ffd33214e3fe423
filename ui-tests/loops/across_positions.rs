#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    pub fn f(a: Nat, b: Nat) -> Nat;
    rules! {
        f(Z, b) => b;
        f(S(p), _) => f(S(p), p);
    }
}

fn main() {}
