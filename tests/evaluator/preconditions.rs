//! What a signature asks of its parameters is checked when outside code calls.

use std::panic::{UnwindSafe, catch_unwind};

use m::{List, Range, Tree};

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
        Tip,
        Node(List<(u8, Tree)>),
    }
    pub struct Range {
        pub low: i128,
        pub high: u128,
    }

    #[measure]
    fn weight(l: List<u8>) -> u64 {
        match l {
            Nil => 0,
            Cons(x, rest) => x as u64 + weight(rest),
        }
    }

    #[sig(fn(Nat[> 0], bool[b]) -> _ requires b)]
    pub fn positive(_n: Nat, _flag: bool) {}

    #[sig(fn(List[a], List[a]) -> _)]
    pub fn same_length<A, B>(_xs: List<A>, _ys: List<B>) {}

    #[sig(fn(List<Option<u8[< n]>>, u8[n]) -> _)]
    pub fn below(_items: List<Option<u8>>, _limit: u8) {}

    #[sig(fn(List<List[a]>) -> _ requires a >= 2)]
    pub fn rectangle(_rows: List<List<u8>>) {}

    #[sig(fn(Range { low: i128[a], high: u128[b] }) -> _ requires 2 * a < 3 * b && (b - a) % 2 == 0)]
    pub fn wide(_range: Range) {}

    #[sig(fn(Tree[2]) -> _)]
    pub fn two_high(_tree: Tree) {}

    #[sig(fn(List[a]) -> _ requires weight(a) <= 10)]
    pub fn light(_l: List<u8>) {}

    #[measure]
    fn nodes(n: Nat) -> u64 {
        match n {
            Z => 1,
            S(m) => nodes(m) + 1,
        }
    }

    #[sig(fn(Option<Nat[a]>, u64[n]) -> _ requires nodes(a) <= n)]
    pub fn room(_value: Option<Nat>, _n: u64) {}

    #[sig(fn(List<u8[a]>, List<u8[a]>, u8[2 * a]) -> _)]
    pub fn halves(_xs: List<u8>, _ys: List<u8>, _n: u8) {}

    #[sig(fn(Option<(u8[a], u8[> a])>, Option<u8[< a]>) -> _)]
    pub fn ordered(_pair: Option<(u8, u8)>, _less: Option<u8>) {}

    #[sig(fn(u8[> 0]) -> _)]
    #[trusted]
    pub fn log(n: u8) -> u32 {
        n.ilog2()
    }
}

fn passes<R>(call: impl FnOnce() -> R + UnwindSafe) -> bool {
    let Err(payload) = catch_unwind(call) else { return true };
    assert!(payload.downcast::<String>().unwrap().contains("precondition"));
    false
}

fn list<T, const N: usize>(items: [T; N]) -> List<T> {
    items.into_iter().collect()
}

#[test]
fn brackets_and_formulas() {
    let cases = [(1, true), (0, true), (1, false)];
    assert_eq!(cases.map(|(n, flag)| passes(|| m::positive(n.into(), flag))), [true, false, false]);
    let message = crate::panic_message(|| m::log(0));
    assert_eq!(message, "in `log`: the arguments break the precondition that its signature requires");
    assert_eq!(m::log(8), 3);
}

#[test]
fn a_variable_used_twice() {
    assert!(passes(|| m::same_length(list([1, 2]), list(['a', 'b']))));
    assert!(!passes(|| m::same_length(list([1, 2]), list(['a']))));
}

#[test]
fn inside_containers() {
    assert_eq!([3, 2].map(|limit| passes(|| m::below(list([Some(1), None, Some(2)]), limit))), [true, false]);
    assert!(passes(|| m::rectangle(list([list([1, 2]), list([3, 4])]))) && passes(|| m::rectangle(List::Nil)));
    assert!(!passes(|| m::rectangle(list([list([1, 2]), list([3, 4, 5])]))));
    assert!(!passes(|| m::rectangle(list([list([1])]))));
}

#[test]
fn sizes_are_exact() {
    let cases = [(i128::MAX, u128::MAX), (i128::MIN, u128::MAX - 1), (i128::MIN, u128::MAX), (6, 4)];
    assert_eq!(cases.map(|(low, high)| passes(|| m::wide(Range { low, high }))), [true, true, false, false]);
}

#[test]
fn heights_and_measures() {
    let above = |kid| Tree::Node(list([(0, Tree::Tip), (0, kid)]));
    let trees = [above(Tree::Tip), above(Tree::Node(List::Nil)), above(above(above(Tree::Tip)))];
    assert_eq!(trees.map(|tree| passes(|| m::two_high(tree))), [false, true, false]);
    assert_eq!([6, 7].map(|last| passes(|| m::light(list([4, last])))), [true, false]);
}

#[test]
fn an_absent_value_may_have_any_size_that_a_value_can_have() {
    let system = m::system();
    let fires = |text: String| system.normalize(&system.parse(&text).unwrap()).to_string() == "()";
    for (value, n, allowed) in [(None, 0, false), (None, 1, true), (Some(2), 2, false), (Some(2), 3, true)] {
        assert_eq!(passes(|| m::room(value.map(Into::into), n)), allowed);
        assert_eq!(fires(format!("room({value:?}, {n})")), allowed);
    }
    let cases = [(None, None, 200, true), (None, None, 7, false), (None, Some(3), 6, true), (None, Some(3), 8, false)];
    for (x, y, n, allowed) in cases.into_iter().chain([(Some(3), Some(3), 6, true), (Some(3), Some(4), 6, false)]) {
        let (xs, ys): (List<u8>, List<u8>) = (x.into_iter().collect(), y.into_iter().collect());
        assert_eq!(fires(format!("halves({xs:?}, {ys:?}, {n})")), allowed);
        assert_eq!(passes(|| m::halves(xs, ys, n)), allowed);
    }
    let cases = [
        (None, Some(9), true),
        (Some((1, 1)), None, false),
        (Some((1, 2)), Some(0), true),
        (Some((1, 2)), Some(1), false),
    ];
    for (pair, less, allowed) in cases {
        assert_eq!(passes(|| m::ordered(pair, less)), allowed);
        assert_eq!(fires(format!("ordered({pair:?}, {less:?})")), allowed);
    }
}
