//! The precedence of the termination theorem, read off the call graph.
//!
//! If `main` calls `even`, and `even` and `odd` call each other, the groups are `{even, odd}` and then `{main}`. Only a
//! call inside a group needs a smaller measure.

use crate::{CollectVec, FunctionId, Program, graph};

/// Functions that all call each other, directly or not; or one function that does not call itself.
#[derive(Clone)]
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
pub struct CallGraph {
    /// The groups, each after all those that it calls.
    pub groups: Vec<Group>,
    callees: Vec<Vec<FunctionId>>,
    group_of: Vec<usize>,
}

impl CallGraph {
    /// The call graph of `program`.
    pub fn new(program: &Program) -> Self {
        let callees = program.function_ids().map(|id| program.callees(id)).collect_vec();
        let edges: Vec<Vec<usize>> = callees.iter().map(|ids| ids.iter().map(|id| id.0).collect_vec()).collect_vec();
        let group_of = graph::component_of(&edges);
        let count = group_of.iter().max().map_or(0, |last| last + 1);
        let mut groups = vec![Group { functions: Vec::new(), recursive: false }; count];
        for id in program.function_ids() {
            let group = &mut groups[group_of[id.0]];
            group.functions.push(id);
            group.recursive |= edges[id.0].iter().any(|&callee| group_of[callee] == group_of[id.0]);
        }
        CallGraph { groups, callees, group_of }
    }

    /// The functions that `caller` calls.
    pub fn callees(&self, caller: FunctionId) -> &[FunctionId] {
        &self.callees[caller.0]
    }

    /// The position of a function's group in [`CallGraph::groups`].
    pub fn group_of(&self, function: FunctionId) -> usize {
        self.group_of[function.0]
    }
}
