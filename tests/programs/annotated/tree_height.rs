#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }
    pub enum Tree {
        Leaf(Nat),
        Node(Tree, Tree),
    }

    #[sig(fn(Tree[a]) -> Tree[a])]
    #[decreases(a)]
    pub fn mirror(t: Tree) -> Tree;

    #[sig(fn(Tree[a]) -> Nat)]
    #[decreases(a)]
    pub fn weave(t: Tree) -> Nat;

    rules! {
        mirror(Leaf(n)) => Leaf(n);
        mirror(Node(l, r)) => Node(mirror(r), mirror(l));
        weave(Leaf(n)) => n;
        weave(Node(l, _)) => weave(mirror(l));
    }
}

#[test]
fn runs() {
    use m::{Nat, Tree, TreeView};
    let leaf = |n: u64| Tree::Leaf(n.into());
    let tree = Tree::Node(Tree::Node(leaf(1), leaf(2)), leaf(3));
    assert_eq!(m::weave(tree.clone()), Nat::from(2));
    let mirrored = m::mirror(tree);
    assert_eq!(format!("{mirrored:?}"), "Node(Leaf(3), Node(Leaf(2), Leaf(1)))");
    let TreeView::Node(left, _) = mirrored.view() else { panic!("not a node") };
    assert_eq!(*left, leaf(3));
}
