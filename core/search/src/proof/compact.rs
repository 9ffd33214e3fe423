//! The proof of a program whose guarded or-patterns are not written out.
//!
//! Five or-patterns under one guard make 32 copies of an arm, whose calls can exhaust the budgets of inference. The size
//! checker has no need of the copies: it lets the variables of `p | q` come from any alternative that fits, and knows of a
//! failed guard only that it failed for one such. That is true whichever alternatives are tried, and in whatever order. So
//! signatures, termination and coverage, once proved of [`Function::compact`], hold of the copies too.
//!
//! Confluence does not carry over, since the rewriter gives `p | q` its committed meaning. It is checked on the copies.
//!
//! [`Function::compact`]: sized_rules_program::Function::compact

use super::{OnFailure, Proved, prove_as_given};
use sized_rules_checker::confluence;
use sized_rules_checker::prover::Log;
use sized_rules_checker::sizes::Guards;
use sized_rules_program::{Definition, Program};

/// Proves `written` by way of its compact definitions. `None` if it has none, or if that fails.
pub fn prove(written: &Program, log: &Log) -> Option<Proved> {
    let is_valid = written.functions.iter().all(|function| !matches!(function.definition, Definition::Invalid));
    if !is_valid || written.functions.iter().all(|function| function.compact.is_none()) {
        return None;
    }
    let mut compact = written.clone();
    for function in &mut compact.functions {
        if let Some(definition) = function.compact.take() {
            function.definition = definition;
        }
    }

    let mut proved = prove_as_given(&compact, log, OnFailure::Stop).ok()?;
    for (function, written) in proved.program.functions.iter_mut().zip(&written.functions) {
        function.definition = written.definition.clone();
    }
    if !confluence::check(&proved.program, &mut Guards::new(&proved.program, log)).is_empty() {
        return None;
    }
    Some(proved)
}
