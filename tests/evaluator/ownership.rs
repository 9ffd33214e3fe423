//! Cells are updated in place only when nothing else can see them, and each payload is dropped once.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use m::{List, Tree};

#[sized_rules::sized_rules]
mod m {
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
    pub enum Tree<T> {
        Leaf,
        Node(Tree<T>, T, Tree<T>),
        Wrap(Option<(T, Tree<T>)>),
    }

    #[decreases(l)]
    pub fn map<A, B>(f: fn(A) -> B, l: List<A>) -> List<B> {
        match l {
            Nil => Nil,
            Cons(x, rest) => Cons(f(x), map(f, rest)),
        }
    }

    #[decreases(xs + ys)]
    pub fn merge<T: Ord>(xs: List<T>, ys: List<T>) -> List<T>;

    rules! {
        merge(Nil, ys) => ys;
        merge(xs, Nil) => xs;
        merge(Cons(x, xs), Cons(y, ys)) if x <= y => Cons(x, merge(xs, Cons(y, ys)));
        merge(Cons(x, xs), Cons(y, ys)) if x > y => Cons(y, merge(Cons(x, xs), ys));
    }

    fn rotate<T>(tree: Tree<T>) -> Tree<T> {
        match tree {
            Node(Node(a, x, b), y, c @ Leaf) => Node(a, x, Node(b, y, c)),
            Node(Leaf, x, Node(Leaf, y, Leaf)) => Node(Leaf, x, Wrap(Some((y, Leaf)))),
            other => other,
        }
    }

    #[decreases(tree)]
    pub fn insert<T: Ord>(tree: Tree<T>, item: T) -> Tree<T> {
        match tree {
            Leaf | Wrap(None) => Node(Leaf, item, Leaf),
            Wrap(Some((x, right))) if x < item => Wrap(Some((x, insert(right, item)))),
            Wrap(Some((x, right))) => {
                if x == item {
                    tree
                } else {
                    Node(Node(Leaf, item, Leaf), x, right)
                }
            }
            Node(left, x, right) if item < x => rotate(Node(insert(left, item), x, right)),
            Node(left, x, right) => {
                let right = if item == x { right } else { insert(right, item) };
                rotate(Node(left, x, right))
            }
        }
    }

    #[decreases(tree)]
    pub fn flatten<T>(tree: Tree<T>, rest: List<T>) -> List<T> {
        match tree {
            Leaf | Wrap(None) => rest,
            Wrap(Some((x, right))) => Cons(x, flatten(right, rest)),
            Node(left, x, right) => flatten(left, Cons(x, flatten(right, rest))),
        }
    }

    /// A part is captured while its whole, and its sibling, are passed on.
    pub fn pair_with_head<T>(l: List<T>) -> (List<(T, T)>, List<T>) {
        let Cons(head, rest) = l else { return (Nil, l) };
        let pair = |item| (head, item);
        (map(pair, rest), map(|(first, _)| first, map(pair, l)))
    }

    #[decreases(tree)]
    pub fn least<T>(tree: Tree<T>) -> Option<T> {
        match tree {
            Node(Leaf, x, _) | Wrap(Some((x, _))) => Some(x),
            Node(left, ..) => least(left),
            _ => None,
        }
    }
}

/// Counts the live payloads and the clones, and panics at one chosen clone.
#[derive(Debug, Default)]
struct Census {
    clones: Cell<usize>,
    fatal_clone: Cell<Option<usize>>,
}

#[derive(Debug)]
struct Payload(u32, Rc<Census>);

impl Clone for Payload {
    fn clone(&self) -> Self {
        let count = self.1.clones.replace(self.1.clones.get() + 1);
        if self.1.fatal_clone.get() == Some(count) {
            std::panic::resume_unwind(Box::new(()));
        }
        Self(self.0, self.1.clone())
    }
}

impl PartialEq for Payload {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Payload {}

impl PartialOrd for Payload {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Payload {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.cmp(&other.0)
    }
}

fn list(census: &Rc<Census>, numbers: impl Iterator<Item = u32>) -> List<Payload> {
    numbers.map(|number| Payload(number, census.clone())).collect()
}

fn numbers(list: &List<Payload>) -> Vec<u32> {
    list.iter().map(|payload| payload.0).collect()
}

#[test]
fn an_unshared_list_is_updated_in_place() {
    let census = Rc::default();
    let input = list(&census, 0..100);
    let addresses = |list: &List<Payload>| list.iter().map(std::ptr::from_ref).collect::<Vec<_>>();
    let before = addresses(&input);
    let output = m::map(|Payload(number, census)| Payload(number + 1, census), input);
    assert_eq!((addresses(&output), census.clones.get()), (before, 0));
    assert_eq!(numbers(&m::merge(output, list(&census, 0..1))), Vec::from_iter(0..101));
    assert_eq!(census.clones.get(), 0);
}

#[test]
fn earlier_versions_stay_whole() {
    let census = Rc::<Census>::default();
    let (mut tree, mut model, mut versions) = (Tree::Leaf, std::collections::BTreeSet::new(), Vec::new());
    for step in 0..300 {
        let number = step * 37 % 211;
        tree = m::insert(tree, Payload(number, census.clone()));
        model.insert(number);
        if step % 7 == 0 {
            versions.push((tree.clone(), Vec::from_iter(model.clone())));
        }
    }
    drop(tree);
    for (tree, model) in versions {
        assert_eq!(numbers(&m::flatten(tree, List::Nil)), model);
    }
    assert_eq!(Rc::strong_count(&census), 1);
}

#[test]
fn a_search_clones_only_what_it_finds() {
    let census = Rc::<Census>::default();
    let tree = [5, 9, 3, 4, 2, 1].into_iter().fold(Tree::Leaf, |tree, n| m::insert(tree, Payload(n, census.clone())));
    census.clones.set(0);
    assert_eq!((m::least(tree.clone()).map(|payload| payload.0), census.clones.get()), (Some(1), 1));
}

#[test]
fn a_panic_at_any_clone_leaks_nothing_and_spoils_nothing() {
    let census = Rc::<Census>::default();
    let (evens, odds) = (list(&census, (0..12).step_by(2)), list(&census, (1..12).step_by(2)));
    let tree = odds.iter().fold(Tree::Leaf, |tree, item| m::insert(tree, item.clone()));
    let alive = Rc::strong_count(&census);
    for fatal in 0.. {
        census.clones.set(0);
        census.fatal_clone.set(Some(fatal));
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let flat = m::flatten(m::insert(tree.clone(), Payload(99, census.clone())), List::Nil);
            numbers(&m::pair_with_head(m::merge(evens.clone(), flat)).1)
        }));
        assert_eq!(Rc::strong_count(&census), alive);
        assert_eq!(numbers(&evens), [0, 2, 4, 6, 8, 10]);
        if let Ok(heads) = outcome {
            assert!(fatal > 20 && heads == [0; 13]);
            break;
        }
    }
}

#[test]
fn a_panic_in_a_payloads_drop_still_drops_the_others() {
    struct Bomb(bool, #[expect(dead_code, reason = "it is counted")] Rc<()>);
    impl Drop for Bomb {
        fn drop(&mut self) {
            assert!(!self.0);
        }
    }
    let token = Rc::new(());
    let bombs: List<_> = (0..10).map(|index| Bomb(index == 4, token.clone())).collect();
    assert!(catch_unwind(AssertUnwindSafe(|| drop(bombs))).is_err());
    assert_eq!(Rc::strong_count(&token), 1);
}

#[test]
fn large_and_aligned_payloads() {
    #[derive(Clone, Debug, PartialEq)]
    #[repr(align(64))]
    struct Aligned(u128);
    let wide = m::map(u128::from, (0..100_u8).collect());
    assert!(wide.iter().all(|item| std::ptr::from_ref(item).is_aligned()));
    let aligned = m::map(Aligned, wide);
    assert!(aligned.iter().all(|item| std::ptr::from_ref(item).is_aligned()));
    assert!(m::map(|large: [u128; 50]| large[49], m::map(|item| [item.0; 50], aligned)).iter().copied().eq(0..100));
}
