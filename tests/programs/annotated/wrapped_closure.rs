#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }

    #[decreases(n)]
    pub fn square_up(f: impl Fn(Nat) -> Nat, n: Nat) -> Nat;
    rules! {
        square_up(f, Z) => f(Z);
        square_up(f, S(n)) => square_up(|x| f(f(x)), n);
    }
}

#[test]
fn runs() {
    assert_eq!(u64::from(m::square_up(m::Nat::S, 6.into())), 64);
}
