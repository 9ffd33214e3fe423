#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    #[sig(fn(Nat[a], Nat[b]) -> Nat[c] ensures (a <= b && c == 0) || (a > b && a == b + c))]
    #[decreases(a)]
    pub fn minus(x: Nat, y: Nat) -> Nat;
    rules! {
        minus(Z, _) => Z;
        minus(x, Z) => x;
        minus(S(x), S(y)) => minus(x, y);
    }

    #[decreases(x)]
    pub fn div(x: Nat, y: Nat) -> Nat;
    rules! {
        div(Z, _) => Z;
        div(S(x), y) => S(div(minus(S(x), y), y));
    }
}

fn main() {}
