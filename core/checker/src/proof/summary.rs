//! What was proved of a function, in a form that can be pasted back as its annotations.
//!
//! For `fn half(x: Nat) -> Nat`, it is "Proved to terminate:" and a block with `#[sig(fn(Nat[x]) -> Nat[x / 2])]` and
//! `#[decreases(x)]`. Each inferred `#[measure]` that those mention follows in a block of its own.

use super::SizeNotation;
use crate::sizes::Precedence;
use sized_rules_program::{CollectVec, Definition, FunctionId, Measure, MeasureId, Program, Set, Subject};

/// Markdown for the end of the function's rustdoc.
pub fn summary(program: &Program, precedence: &Precedence, id: FunctionId) -> String {
    let function = &program[id];
    let notation = SizeNotation::new(program, function);
    let is_recursive = precedence.groups[precedence.group_of(id)].recursive;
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

    let mut pending: Vec<MeasureId> = Vec::new();
    let mut note = |_: Subject, measure: Option<MeasureId>| pending.extend(measure);
    function.arrow().iter().for_each(|arrow| arrow.for_each_subject(&mut note));
    decreases.iter().flat_map(|decreases| &decreases.components).for_each(|size| size.for_each_subject(&mut note));
    let mut inferred = Set::new();
    while let Some(measure) = pending.pop() {
        let Measure { function, equations, .. } = &program[measure];
        if function.is_none() && inferred.insert(measure) {
            equations.iter().for_each(|equation| equation.for_each_subject(&mut |_, inner| pending.extend(inner)));
        }
    }
    let mut text = format!("{verdict}:\n\n```text\n{}\n```", lines.join("\n"));
    for measure in inferred {
        text += &format!("\n\n```text\n{}\n```", SizeNotation::measure(program, measure));
    }
    text
}
