//! No version is kept, so the tree is boxed and changed in place.

type Tree = Option<Box<Node>>;

struct Node {
    red: bool,
    left: Tree,
    key: i64,
    value: bool,
    right: Tree,
}

fn is_red(tree: &Tree) -> bool {
    tree.as_ref().is_some_and(|node| node.red)
}

fn rotate_right(node: &mut Box<Node>) {
    let Some(mut child) = node.left.take() else { return };
    node.left = child.right.take();
    std::mem::swap(node, &mut child);
    node.right = Some(child);
}

fn rotate_left(node: &mut Box<Node>) {
    let Some(mut child) = node.right.take() else { return };
    node.right = child.left.take();
    std::mem::swap(node, &mut child);
    node.left = Some(child);
}

fn recolor(node: &mut Node) {
    node.red = true;
    node.left.iter_mut().chain(&mut node.right).for_each(|child| child.red = false);
}

fn add(tree: &mut Tree, key: i64, value: bool) {
    let Some(node) = tree else {
        *tree = Some(Box::new(Node { red: true, left: None, key, value, right: None }));
        return;
    };
    if key < node.key {
        if node.red || !is_red(&node.left) {
            return add(&mut node.left, key, value);
        }
        add(&mut node.left, key, value);
        match &mut node.left {
            Some(left) if left.red && is_red(&left.left) => {}
            Some(left) if left.red && is_red(&left.right) => rotate_left(left),
            _ => return,
        }
        rotate_right(node);
        recolor(node);
    } else if key > node.key {
        if node.red || !is_red(&node.right) {
            return add(&mut node.right, key, value);
        }
        add(&mut node.right, key, value);
        match &mut node.right {
            Some(right) if right.red && is_red(&right.left) => rotate_right(right),
            Some(right) if right.red && is_red(&right.right) => {}
            _ => return,
        }
        rotate_left(node);
        recolor(node);
    } else {
        node.value = value;
    }
}

fn marked(tree: &Tree) -> u64 {
    tree.as_ref().map_or(0, |node| marked(&node.left) + u64::from(node.value) + marked(&node.right))
}

pub fn run(keys: i64) -> u64 {
    let mut tree = None;
    for key in (1..=keys).rev() {
        add(&mut tree, key, key % 10 == 0);
        tree.iter_mut().for_each(|root| root.red = false);
    }
    marked(&tree)
}
