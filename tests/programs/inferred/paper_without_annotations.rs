#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }
    pub enum List {
        Nil,
        Cons(Nat, List),
    }

    pub fn le(x: Nat, y: Nat) -> bool;
    rules! {
        le(Z, _) => true;
        le(S(_), Z) => false;
        le(S(x), S(y)) => le(x, y);
    }

    pub fn minus(x: Nat, y: Nat) -> Nat;
    rules! {
        minus(Z, _) => Z;
        minus(x, Z) => x;
        minus(S(x), S(y)) => minus(x, y);
    }

    pub fn div(x: Nat, y: Nat) -> Nat;
    pub fn append(xs: List, ys: List) -> List;
    pub fn pivot(x: Nat, l: List) -> (List, List);
    pub fn sort(l: List) -> List;
    /// Terminates only because `sort` keeps the length.
    pub fn last_standing(l: List) -> Nat;

    rules! {
        div(Z, _) => Z;
        div(S(x), y) => S(div(minus(x, y), y));

        append(Nil, ys) => ys;
        append(Cons(x, xs), ys) => Cons(x, append(xs, ys));

        pivot(_, Nil) => (Nil, Nil);
        pivot(x, Cons(y, l)) => {
            let z = pivot(x, l);
            if le(y, x) { (Cons(y, z.0), z.1) } else { (z.0, Cons(y, z.1)) }
        };

        sort(Nil) => Nil;
        sort(Cons(x, l)) => {
            let (low, high) = pivot(x, l);
            append(sort(low), Cons(x, sort(high)))
        };

        last_standing(Nil) => Z;
        last_standing(Cons(x, Nil)) => x;
        last_standing(Cons(_, Cons(y, l))) => last_standing(sort(Cons(y, l)));
    }
}

#[test]
fn runs() {
    assert_eq!(u64::from(m::div(12.into(), 3.into())), 3);
    assert_eq!(u64::from(m::last_standing([9u64, 4, 7, 1].into_iter().map(m::Nat::from).collect())), 7);
}
