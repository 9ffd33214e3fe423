//! The precedence of the termination theorem, read off the call graph.

use crate::program::{FunctionId, Program};

/// Functions that all call each other, directly or not; or one function that does not call itself.
#[derive(Clone, Debug)]
pub struct Group {
    /// The functions, sorted.
    pub functions: Vec<FunctionId>,
    /// Whether any of them calls any of them.
    pub recursive: bool,
}

impl Group {
    /// The functions whose calls need a measure.
    pub fn recursion(&self) -> &[FunctionId] {
        if self.recursive { &self.functions } else { &[] }
    }
}

/// A program's call graph.
pub struct Precedence {
    /// The groups, each after all those that it calls.
    pub groups: Vec<Group>,
    callees: Vec<Vec<FunctionId>>,
    group_of: Vec<usize>,
}

impl Precedence {
    /// The call graph of `program`.
    pub fn new(program: &Program) -> Self {
        let callees: Vec<_> = program.function_ids().map(|id| program.callees(id)).collect();
        let edges: Vec<Vec<usize>> = callees.iter().map(|ids| ids.iter().map(|id| id.0).collect()).collect();
        let group_of = components(&edges);
        let count = group_of.iter().max().map_or(0, |last| last + 1);
        let mut groups = vec![Group { functions: Vec::new(), recursive: false }; count];
        for id in program.function_ids() {
            let group = &mut groups[group_of[id.0]];
            group.functions.push(id);
            group.recursive |= edges[id.0].iter().any(|&callee| group_of[callee] == group_of[id.0]);
        }
        Precedence { groups, callees, group_of }
    }

    /// The functions that `caller` calls.
    pub fn callees(&self, caller: FunctionId) -> &[FunctionId] {
        &self.callees[caller.0]
    }

    /// The position of a function's group in [`Precedence::groups`].
    pub fn group_of(&self, function: FunctionId) -> usize {
        self.group_of[function.0]
    }
}

/// The strongly connected component of each node, numbered so that edges never lead to a greater number.
pub fn components(edges: &[Vec<usize>]) -> Vec<usize> {
    // Tarjan's algorithm, with its own stack.
    const UNSEEN: usize = usize::MAX;
    let (mut order, mut low, mut component) =
        (vec![UNSEEN; edges.len()], vec![0; edges.len()], vec![UNSEEN; edges.len()]);
    let (mut open, mut visited, mut count) = (Vec::new(), 0, 0);
    for root in 0..edges.len() {
        let mut trail = if order[root] == UNSEEN { vec![(root, 0)] } else { continue };
        while let Some((node, next)) = trail.pop() {
            if next == 0 {
                (order[node], low[node]) = (visited, visited);
                visited += 1;
                open.push(node);
            }
            if let Some(&target) = edges[node].get(next) {
                trail.push((node, next + 1));
                if order[target] == UNSEEN {
                    trail.push((target, 0));
                } else if component[target] == UNSEEN {
                    low[node] = low[node].min(order[target]);
                }
                continue;
            }
            if let Some(&(parent, _)) = trail.last() {
                low[parent] = low[parent].min(low[node]);
            }
            if low[node] == order[node] {
                while let Some(member) = open.pop_if(|member| order[*member] >= order[node]) {
                    component[member] = count;
                }
                count += 1;
            }
        }
    }
    component
}

/// For each of the `edges` between numbered nodes, whether it lies on a cycle.
pub fn on_cycle(edges: &[(usize, usize)]) -> Vec<bool> {
    let mut nodes: Vec<usize> = edges.iter().flat_map(|&(from, to)| [from, to]).collect();
    nodes.sort_unstable();
    nodes.dedup();
    let index = |node: usize| nodes.partition_point(|&other| other < node);
    let mut targets = vec![Vec::new(); nodes.len()];
    edges.iter().for_each(|&(from, to)| targets[index(from)].push(index(to)));
    let component = components(&targets);
    edges.iter().map(|&(from, to)| component[index(from)] == component[index(to)]).collect()
}
