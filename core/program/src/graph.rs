//! Which of a graph's nodes reach each other: Tarjan's algorithm, with an explicit stack.
//!
//! ```text
//! edges          0 -> 1, 1 -> 0, 1 -> 2
//! components     [2], [0, 1]
//! ```

use crate::{CollectVec, sort};

/// The strongly connected components. Each comes after those that it has an edge to.
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const DONE: usize = usize::MAX;
    let mut components = Vec::new();
    // The lowest position on `open`, counted from 1, that each node is known to reach. It is 0 until the node is
    // visited.
    let mut low = vec![0; edges.len()];
    // The visited nodes that have no component yet.
    let mut open = Vec::new();
    for root in 0..edges.len() {
        // The depth-first search: each node, its next edge, and its position on `open`.
        let mut path = if low[root] == 0 { vec![(root, 0, 0)] } else { Vec::new() };
        while let Some((node, next, position)) = path.last_mut() {
            let node = *node;
            if low[node] == 0 {
                open.push(node);
                (low[node], *position) = (open.len(), open.len());
            }
            if let Some(&target) = edges[node].get(*next) {
                if low[target] == 0 {
                    path.push((target, 0, 0));
                } else {
                    low[node] = low[node].min(low[target]);
                    *next += 1;
                }
                continue;
            }
            if low[node] == *position {
                let members = open.split_off(*position - 1);
                members.iter().for_each(|&member| low[member] = DONE);
                components.push(members);
            }
            path.pop();
        }
    }
    components
}

/// For each node, the position of its component among [`components`].
pub fn component_of(edges: &[Vec<usize>]) -> Vec<usize> {
    let mut positions = vec![0; edges.len()];
    for (position, members) in components(edges).into_iter().enumerate() {
        members.into_iter().for_each(|member| positions[member] = position);
    }
    positions
}

/// For each of the `edges` between numbered nodes, whether it lies on a cycle.
pub fn on_cycle(edges: &[(usize, usize)]) -> Vec<bool> {
    let mut nodes = edges.iter().flat_map(|&(from, to)| [from, to]).collect_vec();
    sort(&mut nodes);
    nodes.dedup();
    let index = |node: usize| nodes.partition_point(|&other| other < node);
    let mut targets = vec![Vec::new(); nodes.len()];
    edges.iter().for_each(|&(from, to)| targets[index(from)].push(index(to)));
    let component = component_of(&targets);
    edges.iter().map(|&(from, to)| component[index(from)] == component[index(to)]).collect_vec()
}
