//! A module that uses most of the generator, and in which no lint finds fault.

/// The rules.
#[sized_rules::sized_rules]
pub mod rules {
    use std::time::Duration;

    /// A list.
    #[derive(Eq, PartialOrd, Ord, Hash)]
    pub enum List<T> {
        /// The empty list.
        Nil,
        /// A head and a tail.
        Cons(T, List<T>),
    }

    /// A number.
    #[derive(Eq, PartialOrd, Ord, Hash)]
    pub enum Nat {
        /// One more.
        S(Nat),
        /// Zero.
        Z,
    }

    /// A tree.
    #[non_exhaustive]
    pub enum Tree {
        /// A leaf.
        Leaf(Duration),
        /// A node.
        Node {
            /// Its label.
            label: String,
            /// Its children.
            children: List<Tree>,
        },
    }

    /// A range.
    #[derive(Copy, Eq, Hash, PartialOrd, Ord)]
    pub struct Window {
        /// Its start.
        pub from: u32,
        /// Its end.
        pub to: u32,
    }

    /// A type without values.
    #[derive(Copy, Eq)]
    pub enum Void {}

    #[forbid(dead_code, nonstandard_style)]
    enum Stack {
        Empty,
        Push { top: u8, rest: Stack },
    }

    /// A million.
    pub const MILLION: u32 = 1_000_000;
    /// Half of all addresses.
    pub const HALF: usize = usize::MAX / 2;
    const UNIT: Window = Window { from: 0, to: 1 };
    type Pair<T> = (T, T);

    /// The length.
    #[must_use]
    #[forbid(unreachable_code, unused_variables)]
    pub fn length<T>(list: List<T>) -> u64 {
        match list {
            Nil => 0,
            Cons(_, rest) => 1 + length(rest),
        }
    }

    /// Each element after `change`.
    pub fn map<A, B>(change: fn(A) -> B, list: List<A>) -> List<B>;

    /// The sum.
    #[must_use]
    pub fn add(left: Nat, right: Nat) -> Nat;

    rules! {
        map(_, Nil) => Nil;
        map(change, Cons(head, rest)) => Cons(change(head), map(change, rest));

        add(Z, right) => right;
        add(S(left), right) => S(add(left, right));
    }

    #[trusted]
    fn width(text: String) -> usize {
        text.into_bytes().len()
    }

    /// The width of the label.
    #[must_use]
    pub fn label_width(tree: Tree) -> usize {
        match tree {
            Node { label, .. } if label != "none" => width(label),
            _ => 0,
        }
    }

    #[measure]
    fn weight(stack: Stack) -> u64 {
        match stack {
            Empty => 0,
            Push { rest, .. } => weight(rest) + 1,
        }
    }

    #[decreases(weight(stack))]
    fn bottom(stack: Stack, last: u8) -> u8 {
        match stack {
            Empty => last,
            Push { top, rest } => bottom(rest, top),
        }
    }

    /// An element, which must be there.
    #[must_use]
    #[sig(fn(Nat[a], List<Nat[<= 9]>[b]) -> _ requires a <= b)]
    pub fn element(index: Nat, list: List<Nat>) -> Option<Nat> {
        let Cons(head, rest) = list else { return None };
        if let S(index) = index { element(index, rest) } else { Some(head) }
    }

    fn fail(_code: u8) -> Void {
        panic!("there is no such value")
    }

    /// Some arithmetic.
    #[must_use]
    pub fn mix(window: Window, code: u8, scale: f64) -> i64 {
        let pair: Pair<u32> = (window.to - window.from, UNIT.to);
        let shifted = map(|item: u32| item.min(pair.1) << 1, Cons(pair.0, Nil));
        if code == 7 {
            return length(Cons(fail(code), Nil)) as i64;
        }
        let stopped = if code == 9 { (todo!(), 1).1 } else { -3 };
        let sign = if scale < -0.5 { -1 } else { 1 };
        length(shifted) as i64 * sign + bottom(Push { top: code, rest: Empty }, 0) as i64 / stopped
    }
}

/// Calls each function, and says whether the results are right.
pub fn use_all() -> bool {
    use rules::{List, Nat, Tree, Window};
    let numbers = rules::map(Nat::from, (0..3).collect());
    rules::length(numbers.clone()) == 3
        && rules::element(rules::add(Nat::Z, 1.into()), numbers) == Some(1.into())
        && rules::label_width(Tree::Node("four".to_owned(), List::Nil)) == 4
        && rules::mix(Window { from: 1, to: rules::MILLION }, 6, 1.0) == -1
}
