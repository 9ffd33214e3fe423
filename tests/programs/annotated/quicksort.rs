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

    #[sig(fn(List[a], List[b]) -> List[a + b])]
    #[decreases(a)]
    pub fn append(xs: List, ys: List) -> List;

    #[sig(fn(Nat, List[a]) -> (List[b], List[c]) ensures a == b + c)]
    #[decreases(a)]
    pub fn pivot(x: Nat, l: List) -> (List, List);

    #[sig(fn(List[a]) -> List[a])]
    #[decreases(a)]
    pub fn sort(l: List) -> List;

    rules! {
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
    }
}

#[test]
fn runs() {
    let mut numbers: Vec<u64> = (0..200).map(|i| i * 37 % 101).collect();
    let sorted = m::sort(numbers.iter().map(|&n| m::Nat::from(n)).collect());
    numbers.sort();
    assert_eq!(sorted.iter().map(|&n| u64::from(n)).collect::<Vec<_>>(), numbers);
}
