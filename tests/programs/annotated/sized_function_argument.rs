#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }

    #[sig(fn(fn(Nat[n]) -> Nat[<= n], Nat[a]) -> Nat[<= a])]
    fn twice(f: fn(Nat) -> Nat, x: Nat) -> Nat;

    #[sig(fn(Nat[a]) -> Nat[a / 2])]
    #[decreases(a)]
    fn half(x: Nat) -> Nat;

    #[sig(fn(Nat[a]) -> Nat)]
    #[decreases(a)]
    pub fn hops(x: Nat) -> Nat;

    rules! {
        twice(f, x) => f(f(x));
        half(Z) => Z;
        half(S(Z)) => Z;
        half(S(S(x))) => S(half(x));
        hops(Z) => Z;
        hops(S(x)) => S(hops(twice(half, x)));
    }
}

#[test]
fn runs() {
    // 100, 24, 5, 1, 0
    assert_eq!(u64::from(m::hops(100.into())), 4);
}
