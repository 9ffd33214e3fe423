//! The traits of recursive enums, against what `derive` gives for the same declarations with `Box`.

use std::hash::{BuildHasher, RandomState};

#[sized_rules::sized_rules]
mod m {
    #[derive(Eq, Hash, PartialOrd, Ord)]
    pub enum Tree<T> {
        Pair(Tree<T>, Tree<T>),
        Empty,
        Named { item: T, rest: Tree<T> },
        Other,
    }
    #[derive(Eq, PartialOrd, Ord)]
    pub enum Down {
        Succ(Down),
        Zero,
    }
    #[derive(PartialOrd)]
    pub enum Up {
        Start,
        Next(Up),
    }
    pub enum Floats {
        End,
        More(f64, Floats),
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Tree<T> {
    Pair(Box<Tree<T>>, Box<Tree<T>>),
    Empty,
    Named { item: T, rest: Box<Tree<T>> },
    Other,
}

/// All small trees, in both representations.
fn trees(depth: u32) -> Vec<(m::Tree<u8>, Tree<u8>)> {
    let mut all = vec![(m::Tree::Empty, Tree::Empty), (m::Tree::Other, Tree::Other)];
    let smaller = if depth == 0 { Vec::new() } else { trees(depth - 1) };
    for (ours, theirs) in &smaller {
        let named = |item| (m::Tree::Named(item, ours.clone()), Tree::Named { item, rest: theirs.clone().into() });
        all.extend([1, 2].map(named));
        all.extend(smaller.iter().take(4).map(|(our_right, their_right)| {
            (
                m::Tree::Pair(ours.clone(), our_right.clone()),
                Tree::Pair(theirs.clone().into(), their_right.clone().into()),
            )
        }));
    }
    all
}

#[test]
fn printing_and_hashing() {
    let hasher = RandomState::new();
    for (ours, theirs) in trees(2) {
        assert_eq!(format!("{ours:?} {ours:#?} {ours:02x?}"), format!("{theirs:?} {theirs:#?} {theirs:02x?}"));
        assert_eq!(hasher.hash_one(&ours), hasher.hash_one(&theirs));
    }
}

#[test]
fn comparisons() {
    let all = trees(2);
    for ((a, x), (b, y)) in all.iter().flat_map(|left| all.iter().map(move |right| (left, right))) {
        assert_eq!((a == b, a.cmp(b), a.partial_cmp(b)), (x == y, x.cmp(y), x.partial_cmp(y)));
    }
}

#[test]
fn numbers_are_ordered_by_their_variants() {
    assert!(m::Up::from(2) < m::Up::from(3));
    assert!(m::Down::from(3) < m::Down::from(2));
    assert!(m::Down::Succ(m::Down::Zero).cmp(&m::Down::Zero).is_lt());
}

#[test]
fn a_nan_differs_from_itself_in_a_shared_cell() {
    let floats = m::Floats::More(f64::NAN, m::Floats::End);
    assert_ne!(floats, floats.clone());
}
