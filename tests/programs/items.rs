//! Aliases, constants, imports and names, as outside code sees them.

use sized_rules::sized_rules;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tagged<T>(pub T);

#[sized_rules]
mod m {
    //! Inner documentation passes through.
    #![deny(unused)]

    use super::Tagged as Tag;
    use std::collections::BTreeSet;

    pub enum Nat {
        Z,
        S(Nat),
    }
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
    pub type Pairs<T> = List<(T, T)>;
    type Step = fn(u32) -> u32;

    #[derive(Copy)]
    pub enum Mode {
        Off,
        On { level: i8 },
    }
    pub struct Call {
        pub callee: Expr,
    }
    pub enum Expr {
        Name(String),
        Call(Call),
    }
    pub struct Rose {
        pub kids: List<Rose>,
    }

    pub const DIM: (Mode, Option<char>) = (On { level: -128 }, Some('é'));
    pub const GREETING: &str = "hello";
    pub const KIB: usize = 1 << 10;
    pub const ALMOST: usize = usize::MAX - 1;
    const TWO: Nat = S(1);

    pub fn is_dim(mode: Mode, mark: Option<char>) -> bool {
        matches!((mode, mark), DIM)
    }

    pub fn is_two(n: Nat) -> bool {
        matches!(n, TWO)
    }

    #[sig(fn(usize[n]) -> usize[<= KIB])]
    pub fn clamp(n: usize) -> usize {
        if n == ALMOST { 0 } else { n.min(KIB) }
    }

    pub fn twins<T>(x: T) -> Pairs<T> {
        Pairs::Cons((x, x), self::List::<_>::Nil)
    }

    fn twice(step: Step, (n, _): (u32, ())) -> u32 {
        step(step(n))
    }

    pub fn quadruple(twice: u32) -> u32 {
        twice(|n| n * 2, (twice, ()))
    }

    pub fn greet(expr: Expr) -> Expr {
        match expr {
            Name("") => Name("hello".to_string()),
            Name(_) => expr,
            Call(Call { callee }) => Call(Call { callee: greet(callee) }),
        }
    }

    pub fn is_leaf(rose: Rose) -> bool {
        rose.kids == Nil
    }

    pub fn least(a: Tag<Vec<u8>>, b: Tag<Vec<u8>>) -> Tag<Vec<u8>> {
        if a <= b { a } else { b }
    }

    #[trusted]
    pub fn distinct(mut list: List<u8>) -> usize {
        let mut seen = BTreeSet::new();
        while let ListView::Cons(&head, tail) = list.view() {
            seen.insert(head);
            list = tail.clone();
        }
        seen.len()
    }

    pub struct Both<T>(pub T, pub T);

    #[sig(fn(Both<Nat[<= a]>, Nat[a]) -> Nat[<= a])]
    pub fn first(both: Both<Nat>, _: Nat) -> Nat {
        both.0
    }
}

#[test]
fn constants_are_inlined_and_exported() {
    assert_eq!(m::DIM, (m::Mode::On { level: -128 }, Some('é')));
    assert!(m::is_dim(m::DIM.0, m::DIM.1) && !m::is_dim(m::Mode::Off, m::DIM.1));
    assert!(m::is_two(2.into()) && !m::is_two(3.into()));
    assert_eq!([5, 5000, m::ALMOST].map(m::clamp), [5, m::KIB, 0]);
}

#[test]
fn aliases_stand_for_their_types() {
    let twins: m::Pairs<char> = m::twins('a');
    assert_eq!(twins.iter().collect::<Vec<_>>(), [&('a', 'a')]);
    assert_eq!(m::quadruple(3), 12);
}

#[test]
fn a_struct_and_a_variant_share_a_name() {
    let call = |name: &str| m::Expr::Call(m::Call { callee: m::Expr::Name(name.to_owned()) });
    assert_eq!(m::greet(call("")), call(m::GREETING));
    assert_eq!(m::greet(call("bye")), call("bye"));
}

#[test]
fn a_struct_recurses_through_a_list() {
    let leaf = m::Rose { kids: m::List::Nil };
    assert!(m::is_leaf(leaf.clone()) && !m::is_leaf(m::Rose { kids: m::List::Cons(leaf, m::List::Nil) }));
}

#[test]
fn imports_serve_checked_and_trusted_code() {
    assert_eq!(m::least(Tagged(vec![2]), Tagged(vec![1, 9])), Tagged(vec![1, 9]));
    assert_eq!(m::distinct([1, 2, 1].into_iter().collect()), 2);
}

#[test]
fn sized_type_arguments_reach_the_fields_of_a_struct() {
    assert_eq!(m::first(m::Both(1.into(), 2.into()), 2.into()), 1.into());
    assert!(std::panic::catch_unwind(|| m::first(m::Both(1.into(), 3.into()), 2.into())).is_err());
}
