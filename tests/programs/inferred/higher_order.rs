#[sized_rules::sized_rules]
mod m {
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
    pub enum Tree {
        Node(u32, List<Tree>),
    }

    pub fn map<A, B>(f: fn(A) -> B, l: List<A>) -> List<B>;
    rules! {
        map(_, Nil) => Nil;
        map(f, Cons(x, l)) => Cons(f(x), map(f, l));
    }

    pub fn keep<T>(p: impl Fn(T) -> bool, l: List<T>) -> List<T> {
        match l {
            Nil => Nil,
            Cons(x, rest) if p(x) => Cons(x, keep(p, rest)),
            Cons(_, rest) => keep(p, rest),
        }
    }

    pub fn append<T>(xs: List<T>, ys: List<T>) -> List<T> {
        match xs {
            Nil => ys,
            Cons(x, rest) => Cons(x, append(rest, ys)),
        }
    }

    pub fn sort(l: List<u32>) -> List<u32> {
        match l {
            Nil => Nil,
            Cons(p, rest) => append(sort(keep(|x| x < p, rest)), Cons(p, sort(keep(|x| x >= p, rest)))),
        }
    }

    pub fn prune(t: Tree) -> Tree {
        let Node(label, kids) = t;
        Node(label, map(prune, keep(|Node(n, _)| n > 0, kids)))
    }
}

#[test]
fn runs() {
    use m::{List, Tree};
    assert_eq!(m::sort([3, 1, 2].into_iter().collect()), (1..=3).collect::<List<u32>>());
    let tree = Tree::Node(1, List::Cons(Tree::Node(0, List::Nil), List::Nil));
    assert_eq!(m::prune(tree), Tree::Node(1, List::Nil));
}
