#[sized_rules::sized_rules]
mod m {
    pub enum Tree { Leaf, Node(Tree, Tree) }

    #[measure]
    pub fn product(tree: Tree) -> u64 {
        match tree {
            Leaf => 2,
            Node(left, right) => product(left) * product(right),
        }
    }

    #[measure]
    pub fn nested(tree: Tree) -> u64 {
        match tree {
            Node(Leaf, _) => 1,
            _ => 0,
        }
    }

    #[measure]
    pub fn signed(tree: Tree) -> i64 { 0 }
}

fn main() {}
