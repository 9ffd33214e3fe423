//! Which of a graph's nodes reach each other.

/// For each node that lies on a cycle, the least node of its strongly connected component.
pub fn cycles(edges: &[Vec<usize>]) -> Vec<Option<usize>> {
    let mut leaders = vec![None; edges.len()];
    for members in sized_rules_program::graph::components(edges) {
        let leader = members.iter().copied().min().filter(|node| members.len() > 1 || edges[*node].contains(node));
        members.into_iter().for_each(|member| leaders[member] = leader);
    }
    leaders
}
