#[sized_rules::sized_rules]
mod m {
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }

    #[sig(fn(List[a]) -> (List[(a + 1) / 2], List[a / 2]))]
    #[decreases(a)]
    fn deal<T>(l: List<T>) -> (List<T>, List<T>);

    #[sig(fn(List[a], List[b]) -> List[a + b])]
    #[decreases(a + b)]
    fn merge<T: Ord>(xs: List<T>, ys: List<T>) -> List<T>;

    #[sig(fn(List[a]) -> List[a])]
    #[decreases(a)]
    pub fn sort<T: Ord>(l: List<T>) -> List<T>;

    rules! {
        deal(Nil) => (Nil, Nil);
        deal(Cons(x, l)) => { let (a, b) = deal(l); (Cons(x, b), a) };

        merge(Nil, ys) => ys;
        merge(xs, Nil) => xs;
        merge(Cons(x, xs), Cons(y, ys)) if x <= y => Cons(x, merge(xs, Cons(y, ys)));
        merge(Cons(x, xs), Cons(y, ys)) if !(x <= y) => Cons(y, merge(Cons(x, xs), ys));

        sort(l @ (Nil | Cons(_, Nil))) => l;
        sort(l @ Cons(_, Cons(..))) => { let (a, b) = deal(l); merge(sort(a), sort(b)) };
    }
}

#[test]
fn runs() {
    let sorted = m::sort(["pear", "fig", "apple", "kiwi"].into_iter().collect());
    assert_eq!(sorted.iter().copied().collect::<Vec<_>>(), ["apple", "fig", "kiwi", "pear"]);
}
