#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    #[decreases(n)]
    pub fn go(k: fn(Nat) -> Nat, n: Nat) -> Nat;
    rules! {
        go(k, Z) => k(2);
        go(k, S(n)) => go(|x| go(k, x), n);
    }
}

fn main() {}
