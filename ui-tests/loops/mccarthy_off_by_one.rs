#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    #[sig(fn(Nat[a], Nat[b]) -> bool[a <= b])]
    #[decreases(a)]
    pub fn le(x: Nat, y: Nat) -> bool;
    rules! {
        le(Z, _) => true;
        le(S(_), Z) => false;
        le(S(x), S(y)) => le(x, y);
    }

    #[sig(fn(Nat[a], Nat[b]) -> Nat[a + b])]
    #[decreases(a)]
    pub fn plus(x: Nat, y: Nat) -> Nat;
    rules! {
        plus(Z, y) => y;
        plus(S(x), y) => S(plus(x, y));
    }

    #[sig(fn(Nat[a], Nat[b]) -> Nat[c] ensures (a <= b && c == 0) || (a > b && a == b + c))]
    #[decreases(a)]
    pub fn minus(x: Nat, y: Nat) -> Nat;
    rules! {
        minus(Z, _) => Z;
        minus(x, Z) => x;
        minus(S(x), S(y)) => minus(x, y);
    }

    #[sig(fn(Nat[a]) -> Nat[b] ensures (a <= 100 && b == 91) || (a > 100 && a == b + 10))]
    #[decreases(101 - a)]
    pub fn f(x: Nat) -> Nat;
    rules! {
        f(x) if le(x, 100) => f(f(plus(x, 10)));
        f(x) if !le(x, 100) => minus(x, 10);
    }
}

fn main() {}
