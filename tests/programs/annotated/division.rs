#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }

    #[sig(fn(Nat[a], Nat) -> Nat[<= a])]
    #[decreases(a)]
    pub fn minus(x: Nat, y: Nat) -> Nat;

    #[sig(fn(Nat[a], Nat) -> Nat[<= a])]
    #[decreases(a)]
    pub fn div(x: Nat, y: Nat) -> Nat;

    rules! {
        minus(Z, _) => Z;
        minus(x, Z) => x;
        minus(S(x), S(y)) => minus(x, y);
        div(Z, _) => Z;
        div(S(x), y) => S(div(minus(x, y), y));
    }
}

#[test]
fn runs() {
    for x in 0..40u64 {
        for y in 0..9u64 {
            assert_eq!(u64::from(m::div(x.into(), y.into())), x.div_ceil(y + 1));
        }
    }
}
