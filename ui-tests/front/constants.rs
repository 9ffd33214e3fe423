#[sized_rules::sized_rules]
mod m {
    pub enum Tree { Leaf, Node(Tree, Tree) }

    const BIG: u8 = 200 + 100;
    const LOOP: u8 = LOOP + 1;
    const CALLED: u8 = one();
    pub const SMALL: Tree = Node(Leaf, Leaf);

    fn one() -> u8 { 1 }
}

fn main() {}
