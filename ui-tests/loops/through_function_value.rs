#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    pub fn apply(g: fn(Nat) -> Nat, x: Nat) -> Nat;
    #[decreases(x)]
    pub fn f(x: Nat) -> Nat;
    rules! {
        apply(g, x) => g(S(x));
        f(Z) => Z;
        f(S(n)) => apply(f, n);
    }
}

fn main() {}
