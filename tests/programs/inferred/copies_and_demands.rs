//! `same` is proved with a copy of `least`, and `go` with a precondition. If the original `least` got one too, from its
//! only other caller, its closed form would be wrong for the call in `same`, and `spin` would be an accepted loop.

#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
    pub enum Tree {
        Leaf,
        Node(Tree, Tree),
    }

    fn append<T>(a: List<T>, b: List<T>) -> List<T> {
        match a {
            Nil => b,
            Cons(x, rest) => Cons(x, append(rest, b)),
        }
    }

    fn go(i: Nat, n: Nat) -> Nat {
        if i == n { Z } else { go(S(i), n) }
    }

    fn least<T>(t: T, x: Nat, y: Nat) -> Nat {
        match (x, y) {
            (S(x), S(y)) => S(least(t, x, y)),
            _ => go(Z, Z),
        }
    }

    /// It is partial only so that it has no closed form of its own.
    #[partial]
    #[sig(fn(List, Nat[a]) -> Nat[a])]
    pub fn same(work: List<Tree>, y: Nat) -> Nat {
        match work {
            Nil => least(Leaf, S(y), y),
            Cons(Leaf, rest) => same(rest, y),
            Cons(Node(a, b), rest) => same(append(rest, Cons(a, Cons(b, Nil))), y),
        }
    }

    #[sig(fn(Nat[a]) -> Nat[a])]
    pub fn small(x: Nat) -> Nat {
        least(true, x, S(x))
    }

    pub fn spin(n: Nat) -> Nat {
        if same(Nil, n) == n { Z } else { spin(n) }
    }
}

#[test]
fn a_call_that_was_proved_on_a_copy_keeps_its_result() {
    assert_eq!(m::same(m::List::Nil, 2.into()), 2.into());
    assert_eq!((m::small(2.into()), m::spin(2.into())), (2.into(), 0.into()));
    let system = m::system();
    assert_eq!(system.normalize(&system.parse("same(Nil, 2)").unwrap()).to_string(), "2");
}
