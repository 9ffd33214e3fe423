#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }

    #[sig(fn(Nat[a], Nat[b]) -> bool[a <= b])]
    #[decreases(a)]
    pub fn le(x: Nat, y: Nat) -> bool;
    rules! {
        le(Z, _) => true;
        le(S(_), Z) => false;
        le(S(x), S(y)) => le(x, y);
    }

    #[sig(fn(Nat[a], Nat[b]) -> Nat[c] ensures (a <= b && c == 0) || (a > b && a == b + c))]
    #[decreases(a)]
    pub fn minus(x: Nat, y: Nat) -> Nat;
    rules! {
        minus(Z, _) => Z;
        minus(x, Z) => x;
        minus(S(x), S(y)) => minus(x, y);
    }

    #[decreases(x + y)]
    pub fn gcd(x: Nat, y: Nat) -> Nat;
    rules! {
        gcd(Z, y) => y;
        gcd(x, Z) => x;
        gcd(S(x), S(y)) if le(y, x) => gcd(minus(x, y), S(y));
        gcd(S(x), S(y)) if le(S(x), y) => gcd(S(x), minus(y, x));
    }
}

#[test]
fn runs() {
    assert_eq!(u64::from(m::gcd(84.into(), 36.into())), 12);
    assert_eq!(u64::from(m::gcd(0.into(), 5.into())), 5);
}
