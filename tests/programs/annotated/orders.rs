#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }

    #[decreases(x, y)]
    pub fn ackermann(x: Nat, y: Nat) -> Nat;

    #[decreases(multiset(x, y))]
    pub fn spread(x: Nat, y: Nat) -> Nat;

    #[decreases(x + y)]
    pub fn zigzag(x: Nat, y: Nat) -> Nat;

    #[decreases(x)]
    pub fn even(x: Nat) -> bool;
    #[decreases(x)]
    pub fn odd(x: Nat) -> bool;

    rules! {
        ackermann(Z, y) => S(y);
        ackermann(S(x), Z) => ackermann(x, 1);
        ackermann(S(x), S(y)) => ackermann(x, ackermann(S(x), y));

        spread(Z, Z) => Z;
        spread(S(x), Z) => S(spread(x, x));
        spread(x, S(y)) => S(spread(y, x));

        zigzag(Z, y) => y;
        zigzag(S(x), y) => S(zigzag(y, x));

        even(Z) => true;
        even(S(x)) => odd(x);
        odd(x) => !even(x);
    }
}

#[test]
fn runs() {
    assert_eq!(u64::from(m::ackermann(3.into(), 3.into())), 61);
    assert_eq!(u64::from(m::spread(2.into(), 0.into())), 3);
    assert_eq!(u64::from(m::zigzag(4.into(), 7.into())), 11);
    assert!(m::even(10.into()) && m::odd(7.into()));
}
