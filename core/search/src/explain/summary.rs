//! What was proved of a function, in a form that can be pasted back as its annotations.
//!
//! For `fn half(x: Nat) -> Nat`, it is "Proved to terminate:" and a block with `#[sig(fn(Nat[x]) -> Nat[x / 2])]` and
//! `#[decreases(x)]`. Each inferred `#[measure]` that those mention follows in a block of its own.

use super::SizeNotation;
use sized_rules_program::{Arrow, CallGraph, CollectVec, Definition, FunctionId, Program, Set, SizeExpr};

/// Markdown for the end of the function's rustdoc.
pub fn summary(program: &Program, call_graph: &CallGraph, id: FunctionId) -> String {
    let function = &program[id];
    let notation = SizeNotation::new(program, function);
    let is_recursive = call_graph.groups[call_graph.group_of(id)].recursive;
    let verdict = match function.definition {
        Definition::Trusted => "Trusted to terminate, not proved",
        _ if program.measure_computed_by(id).is_some() => "Proved to terminate, as a measure",
        _ if is_recursive => "Proved to terminate",
        _ => "Proved to terminate, with no recursion",
    };
    let decreases = function.decreases.as_ref().filter(|_| is_recursive);
    let mut lines = notation.signature().map(|signature| format!("#[sig({signature})]")).into_iter().collect_vec();
    lines.extend(decreases.map(|decreases| format!("#[decreases({})]", notation.decreases(decreases))));
    if lines.is_empty() {
        return format!("{verdict}.");
    }

    let mut pending = function.arrow().map_or(Vec::new(), Arrow::subjects);
    pending.extend(decreases.iter().flat_map(|decreases| &decreases.components).flat_map(SizeExpr::subjects));
    let mut inferred = Set::new();
    while let Some((_, measure)) = pending.pop() {
        if let Some(id) = measure.filter(|&id| program[id].function.is_none() && inferred.insert(id)) {
            pending.extend(program[id].equations.iter().flat_map(SizeExpr::subjects));
        }
    }
    let mut text = format!("{verdict}:\n\n```text\n{}\n```", lines.join("\n"));
    for measure in inferred {
        text += &format!("\n\n```text\n{}\n```", SizeNotation::measure(program, measure));
    }
    text
}
