//! From an annotated program to a [`Certificate`]. This is the paper's Figure 2: it finds what the kernel checks.
//!
//! The typing rules exist once, in the kernel. We run them with our own [`choices`], and write those down. Inference and
//! the wording of errors run them in the same way, and read what is known from the [`Derivation`].

mod choices;
mod instances;
mod judge;
mod problem;

pub use judge::{Decrease, Unproved, check_group};
pub use problem::Problem;

use crate::infer;
use choices::{Choices, Record};
use sized_rules_kernel::prover::Log;
use sized_rules_kernel::sizes::Derivation;
use sized_rules_kernel::{Certificate, Elaborator, Proof, theorem};
use sized_rules_program::{CallGraph, FunctionId, Group, Program, graph, replaceable};

/// Our choices for one derivation.
pub fn elaborator(program: &Program) -> Box<dyn Elaborator + '_> {
    Box::new(Choices::new(program, None))
}

/// A derivation for the search's own use. No verdict rests on it.
pub fn derivation(program: &Program, id: FunctionId) -> Derivation<'_> {
    Derivation::new(program, id, elaborator(program), &Log::OFF)
}

/// The certificate for `program`, which is the problem's with annotations. Only the kernel will find out whether it holds.
pub fn certificate(problem: &Problem, call_graph: &CallGraph, program: Program) -> Certificate {
    let mut proofs = vec![Proof::default(); program.functions.len()];
    call_graph.groups.iter().for_each(|group| derive_group(&program, group, &mut proofs));
    let replaceable = replaceable(&program, call_graph);
    for (id, proof) in problem.written().function_ids().zip(&mut proofs) {
        proof.closed_form = replaceable[id.0].then(|| infer::closed_form(&program, id)).flatten();
    }
    Certificate { program, is_compact: problem.is_compact, copies: problem.copies.clone(), proofs }
}

/// Fills in the steps of a group's functions, and ranks that put each after those that it calls with a level measure.
fn derive_group(program: &Program, group: &Group, proofs: &mut [Proof]) {
    let mut level_calls = vec![Vec::new(); group.functions.len()];
    for (&id, level) in group.functions.iter().zip(&mut level_calls) {
        if !theorem::has_obligations(program, id, group) {
            continue;
        }
        let record = Record::default();
        let mut derivation =
            Derivation::new(program, id, Box::new(Choices::new(program, Some(record.clone()))), &Log::OFF);
        let scope = derivation.check_definition(group.recursion());
        let before = derivation.components(id, &scope);
        for call in std::mem::take(&mut derivation.found.calls) {
            let after = derivation.components(call.callee, &call.scope);
            if call.callee != id && !derivation.proves(&call.path, &theorem::falls(&before, &after, false)) {
                level.push(group.functions.partition_point(|&other| other < call.callee));
            }
        }
        proofs[id.0].steps = record.take();
    }
    for (id, rank) in group.functions.iter().zip(graph::component_of(&level_calls)) {
        proofs[id.0].rank = rank;
    }
}
