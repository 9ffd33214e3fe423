#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    #[sig(fn(Nat[a]) -> Nat[b] ensures b < b)]
    #[decreases(a)]
    pub fn f(x: Nat) -> Nat;
    rules! {
        f(x) => f(f(x));
    }
}

fn main() {}
