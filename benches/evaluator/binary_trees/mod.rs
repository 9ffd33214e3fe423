//! Builds and counts many full trees of each even depth, while one large tree stays alive.
//!
//! The two calls in `build` differ in a salt. Without it the rule module and GHC would make one subtree and share it.

pub mod boxed;

#[sized_rules::sized_rules]
pub mod rules {
    enum Tree {
        Leaf,
        Node(Tree, Tree),
    }

    #[decreases(depth)]
    fn build(depth: i64, salt: i64) -> Tree {
        if depth <= 0 { Node(Leaf, Leaf) } else { Node(build(depth - 1, salt), build(depth - 1, salt + 1)) }
    }

    #[decreases(tree)]
    fn count(tree: Tree) -> u64 {
        match tree {
            Leaf => 0,
            Node(left, right) => 1 + count(left) + count(right),
        }
    }

    #[decreases(trees)]
    fn many(trees: i64, depth: i64) -> u64 {
        if trees <= 0 { 0 } else { count(build(depth, trees)) + many(trees - 1, depth) }
    }

    #[decreases(most - depth)]
    fn each_depth(depth: i64, most: i64) -> u64 {
        if depth > most { 0 } else { many(1 << (most - depth + 4), depth) + each_depth(depth + 2, most) }
    }

    pub fn run(depth: i64) -> u64 {
        let stretch = count(build(depth + 1, 0));
        let lasting = build(depth, 0);
        let passing = each_depth(4, depth);
        stretch + passing + count(lasting)
    }
}
