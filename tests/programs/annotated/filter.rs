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

    #[sig(fn(Nat[a], Nat[b]) -> bool[a <= b])]
    #[decreases(a)]
    pub fn le(x: Nat, y: Nat) -> bool;
    rules! {
        le(Z, _) => true;
        le(S(_), Z) => false;
        le(S(x), S(y)) => le(x, y);
    }

    #[sig(fn(_, List[a]) -> List[<= a])]
    #[decreases(a)]
    pub fn filter(f: fn(Nat) -> bool, l: List) -> List;

    /// Keeps each element that is greater than all before it.
    #[sig(fn(List[a]) -> List[<= a])]
    #[decreases(a)]
    pub fn records(l: List) -> List;

    rules! {
        filter(_, Nil) => Nil;
        filter(f, Cons(x, l)) if f(x) => Cons(x, filter(f, l));
        filter(f, Cons(x, l)) if !f(x) => filter(f, l);

        records(Nil) => Nil;
        records(Cons(x, l)) => Cons(x, records(filter(|y| !le(y, x), l)));
    }
}

fn list(items: &[u64]) -> m::List {
    items.iter().map(|&n| m::Nat::from(n)).collect()
}

#[test]
fn runs() {
    let limit = 3;
    assert_eq!(m::filter(|n| u64::from(n) < limit, list(&[4, 1, 3, 2])), list(&[1, 2]));
    assert_eq!(m::records(list(&[2, 1, 5, 5, 3, 9])), list(&[2, 5, 9]));
}
