#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    #[sig(fn(fn(Nat[n]) -> Nat[<= n], Nat[a]) -> Nat[<= a])]
    fn twice(f: fn(Nat) -> Nat, x: Nat) -> Nat;
    pub fn grow(x: Nat) -> Nat;
    rules! {
        twice(f, x) => f(f(x));
        grow(x) => twice(|y| S(y), x);
    }
}

fn main() {}
