//! A boxed list, sorted by relinking its nodes.

type List = Option<Box<Node>>;

struct Node {
    item: i64,
    rest: List,
}

fn random(length: i64) -> List {
    let (mut list, mut state) = (None, 1);
    let mut end = &mut list;
    for _ in 0..length {
        end = &mut end.insert(Box::new(Node { item: state, rest: None })).rest;
        state = state * 48271 % 2_147_483_647;
    }
    list
}

fn merge(mut xs: List, mut ys: List) -> List {
    let mut merged = None;
    let mut end = &mut merged;
    loop {
        let least = match (xs, ys) {
            (Some(mut x), Some(y)) if x.item <= y.item => {
                (xs, ys) = (x.rest.take(), Some(y));
                x
            }
            (Some(x), Some(mut y)) => {
                (xs, ys) = (Some(x), y.rest.take());
                y
            }
            (rest, None) | (None, rest) => {
                *end = rest;
                return merged;
            }
        };
        end = &mut end.insert(least).rest;
    }
}

/// Takes the first `length` elements off `list`, and sorts them.
fn sort(length: i64, list: &mut List) -> List {
    if length >= 2 {
        return merge(sort(length / 2, list), sort(length - length / 2, list));
    }
    let mut first = list.take()?;
    *list = first.rest.take();
    Some(first)
}

pub fn run(length: i64) -> u64 {
    let (mut list, mut state) = (sort(length, &mut random(length)), 0);
    while let Some(node) = list {
        (state, list) = ((state * 31 + node.item) % 1_000_000_007, node.rest);
    }
    state.unsigned_abs()
}
