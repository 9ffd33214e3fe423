//! Versions share nodes, so they are counted, and copied only when another version has them too.

use std::rc::Rc;

type Tree = Option<Rc<Node>>;

#[derive(Clone)]
struct Node {
    red: bool,
    left: Tree,
    key: i64,
    value: bool,
    right: Tree,
}

fn red(tree: &Tree) -> Option<&Node> {
    tree.as_deref().filter(|node| node.red)
}

/// Lifts the child on one side above `node`.
fn rotate(node: &mut Rc<Node>, near: impl Fn(&mut Node) -> &mut Tree, far: impl Fn(&mut Node) -> &mut Tree) {
    let parent = Rc::make_mut(node);
    let Some(mut child) = near(parent).take() else { return };
    *near(parent) = far(Rc::make_mut(&mut child)).take();
    let parent = std::mem::replace(node, child);
    *far(Rc::make_mut(node)) = Some(parent);
}

fn balance(node: &mut Rc<Node>, near: impl Fn(&mut Node) -> &mut Tree, far: impl Fn(&mut Node) -> &mut Tree) {
    let Some(child) = near(Rc::make_mut(node)).as_mut().filter(|child| child.red) else { return };
    if red(near(Rc::make_mut(child))).is_none() {
        if red(far(Rc::make_mut(child))).is_none() {
            return;
        }
        rotate(child, &far, &near);
    }
    rotate(node, near, far);
    let top = Rc::make_mut(node);
    top.red = true;
    for child in top.left.iter_mut().chain(&mut top.right) {
        Rc::make_mut(child).red = false;
    }
}

fn add(tree: &mut Tree, key: i64, value: bool) {
    let Some(shared) = tree else {
        *tree = Some(Rc::new(Node { red: true, left: None, key, value, right: None }));
        return;
    };
    let node = Rc::make_mut(shared);
    if key == node.key {
        node.value = value;
        return;
    }
    let goes_left = key < node.key;
    let child = if goes_left { &mut node.left } else { &mut node.right };
    if node.red || red(child).is_none() {
        return add(child, key, value);
    }
    add(child, key, value);
    if goes_left {
        balance(shared, |node| &mut node.left, |node| &mut node.right);
    } else {
        balance(shared, |node| &mut node.right, |node| &mut node.left);
    }
}

fn count_marked(tree: &Tree) -> u64 {
    let Some(node) = tree else { return 0 };
    count_marked(&node.left) + u64::from(node.value) + count_marked(&node.right)
}

pub fn run(keys: i64, every: i64) -> u64 {
    let (mut tree, mut kept) = (None, Vec::new());
    for key in (1..=keys).rev() {
        add(&mut tree, key, key % 10 == 0);
        if let Some(root) = &mut tree {
            Rc::make_mut(root).red = false;
        }
        if key % every == 0 {
            kept.push(tree.clone());
        }
    }
    count_marked(&tree) + kept.len() as u64
}
