#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }

    #[decreases(x + y)]
    pub fn plus(x: Nat, y: Nat) -> Nat;

    #[partial]
    pub fn agreed(x: Nat, y: Nat) -> Nat;

    rules! {
        plus(Z, y) => y;
        plus(x, Z) => x;
        plus(S(x), y) => S(plus(x, y));
        plus(x, S(y)) => S(plus(x, y));
        agreed(x, x) => x;
    }
}

#[test]
fn runs() {
    assert_eq!(u64::from(m::plus(2.into(), 3.into())), 5);
    assert_eq!(u64::from(m::agreed(4.into(), 4.into())), 4);
    assert!(std::panic::catch_unwind(|| m::agreed(4.into(), 5.into())).is_err());
}
