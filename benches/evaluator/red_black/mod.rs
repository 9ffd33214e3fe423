//! Insertion into a red-black tree, alone and while keeping earlier versions of the tree.

pub mod boxed;
pub mod counted;

#[sized_rules::sized_rules]
pub mod rules {
    #[derive(Clone, Copy)]
    enum Color {
        Red,
        Black,
    }
    enum Tree {
        Leaf,
        Node(Color, Tree, i64, bool, Tree),
    }
    enum Trees {
        Nil,
        Cons(Tree, Trees),
    }

    fn balance_left(left: Tree, key: i64, value: bool, right: Tree) -> Tree {
        match left {
            Node(Red, Node(Red, a, xk, xv, b), yk, yv, c) | Node(Red, a, xk, xv, Node(Red, b, yk, yv, c)) => {
                Node(Red, Node(Black, a, xk, xv, b), yk, yv, Node(Black, c, key, value, right))
            }
            _ => Node(Black, left, key, value, right),
        }
    }

    fn balance_right(left: Tree, key: i64, value: bool, right: Tree) -> Tree {
        match right {
            Node(Red, Node(Red, b, yk, yv, c), zk, zv, d) | Node(Red, b, yk, yv, Node(Red, c, zk, zv, d)) => {
                Node(Red, Node(Black, left, key, value, b), yk, yv, Node(Black, c, zk, zv, d))
            }
            _ => Node(Black, left, key, value, right),
        }
    }

    fn is_red(tree: Tree) -> bool {
        matches!(tree, Node(Red, ..))
    }

    #[decreases(tree)]
    fn add(tree: Tree, key: i64, value: bool) -> Tree {
        match tree {
            Leaf => Node(Red, Leaf, key, value, Leaf),
            Node(color, left, k, v, right) => {
                if key < k {
                    if color == Black && is_red(left) {
                        balance_left(add(left, key, value), k, v, right)
                    } else {
                        Node(color, add(left, key, value), k, v, right)
                    }
                } else if key > k {
                    if color == Black && is_red(right) {
                        balance_right(left, k, v, add(right, key, value))
                    } else {
                        Node(color, left, k, v, add(right, key, value))
                    }
                } else {
                    Node(color, left, key, value, right)
                }
            }
        }
    }

    fn insert(tree: Tree, key: i64, value: bool) -> Tree {
        match add(tree, key, value) {
            Node(_, left, k, v, right) => Node(Black, left, k, v, right),
            Leaf => Leaf,
        }
    }

    #[decreases(tree)]
    fn marked(tree: Tree) -> u64 {
        match tree {
            Leaf => 0,
            Node(_, left, _, value, right) => marked(left) + value as u64 + marked(right),
        }
    }

    #[decreases(trees)]
    fn length(trees: Trees) -> u64 {
        match trees {
            Nil => 0,
            Cons(_, rest) => 1 + length(rest),
        }
    }

    #[decreases(n)]
    fn fill(n: i64, every: i64, tree: Tree, kept: Trees) -> u64 {
        if n <= 0 {
            return marked(tree) + length(kept);
        }
        let tree = insert(tree, n, n % 10 == 0);
        fill(n - 1, every, tree, if every > 0 && n % every == 0 { Cons(tree, kept) } else { kept })
    }

    pub fn run(keys: i64, every: i64) -> u64 {
        fill(keys, every, Leaf, Nil)
    }
}
