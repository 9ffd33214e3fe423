// f(Z) rewrites to f(pred(Z)), then to f(pred(pred(Z))), and so on.
#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    #[partial]
    #[sig(fn(Nat[a]) -> Nat[b] ensures a == b + 1)]
    pub fn pred(x: Nat) -> Nat;
    #[decreases(x)]
    pub fn f(x: Nat) -> Nat;
    rules! {
        pred(S(x)) => x;
        f(x) => f(pred(x));
    }
}

fn main() {}
