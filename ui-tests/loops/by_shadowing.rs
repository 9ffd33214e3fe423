#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    #[decreases(x)]
    pub fn f(x: Nat) -> Nat;
    rules! {
        f(Z) => Z;
        f(S(x)) => {
            let x = S(x);
            f(x)
        };
    }
}

fn main() {}
