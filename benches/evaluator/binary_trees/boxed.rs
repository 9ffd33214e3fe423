//! Boxed nodes, with no cell for a leaf.

struct Node(Option<Box<Node>>, Option<Box<Node>>);

fn build(depth: i64) -> Box<Node> {
    Box::new(if depth <= 0 { Node(None, None) } else { Node(Some(build(depth - 1)), Some(build(depth - 1))) })
}

fn count(node: &Node) -> u64 {
    1 + node.0.as_deref().map_or(0, count) + node.1.as_deref().map_or(0, count)
}

pub fn run(most: i64) -> u64 {
    let stretch = count(&build(most + 1));
    let lasting = build(most);
    let many = |depth| (0..1 << (most - depth + 4)).map(|_| count(&build(depth))).sum::<u64>();
    stretch + (4..=most).step_by(2).map(many).sum::<u64>() + count(&lasting)
}
