//! The termination theorem, for one group of functions that call each other. Its ten conditions, in the paper's order:
//!
//! | | condition | where |
//! | --- | --- | --- |
//! | 1 | A signature is `∀α P. T ⇒ ∃β Q. U`, and `U` holds no function. | `well_formed` |
//! | 2 | The order on measures is well founded. | [`falls`], by construction |
//! | 3 | The functions of a group have one order. | [`odd_one_out`] |
//! | 4, 5 | A left side has a pattern for each parameter, and gives its matching constraints. | `sizes::matching` |
//! | 6 | No function calls a later group. | [`CallGraph`](sized_rules_program::CallGraph), by construction |
//! | 7, 8 | A guard is typed. Then the right side has the result type, given the guard. | `sizes::typing` |
//! | 9 | An earlier group's function has its signature. | `sizes::calls` |
//! | 10 | One of this group has it only on smaller arguments. | [`check`] |

use crate::Proof;
use crate::prover::Log;
use crate::sizes::Derivation;
use sized_rules_program::{Definition, FunctionId, Group, Program};
use sized_rules_solver::{Formula, Linear};

/// Checks a group, given the signatures of the earlier ones. The error is a function that fails.
pub fn check(program: &Program, group: &Group, proofs: &[Proof], log: &Log) -> Result<(), FunctionId> {
    odd_one_out(program, group).map_or(Ok(()), Err)?;
    for &id in group.functions.iter().filter(|&&id| has_obligations(program, id, group)) {
        let mut derivation = Derivation::new(program, id, Box::new(proofs[id.0].steps.iter()), log);
        let scope = derivation.check_definition(group.recursion());
        let before = derivation.components(id, &scope);
        for call in std::mem::take(&mut derivation.found.calls) {
            let after = derivation.components(call.callee, &call.scope);
            let goal = falls(&before, &after, proofs[call.callee.0].rank < proofs[id.0].rank);
            if !derivation.proves(&call.path, &goal) {
                return Err(id);
            }
        }
        if !derivation.is_justified() {
            return Err(id);
        }
    }
    Ok(())
}

/// A function of a recursive group that has no measure, or one of another order or length than the first function's.
pub fn odd_one_out(program: &Program, group: &Group) -> Option<FunctionId> {
    let shape = |id: FunctionId| program[id].decreases.as_ref().map(|it| (it.order, it.components.len()));
    let is_odd = |id| shape(id).is_none() || shape(id) != shape(group.functions[0]);
    group.recursion().iter().copied().find(|&id| has_obligations(program, id, group) && is_odd(id))
}

/// Whether a function may have anything to prove.
pub fn has_obligations(program: &Program, id: FunctionId, group: &Group) -> bool {
    let arrow = |id: FunctionId| program[id].arrow();
    // The equations of a `#[measure]` recur only on fields, and take the place of its signature.
    matches!(program[id].definition, Definition::Rules(_) | Definition::Body(_))
        && program.measure_computed_by(id).is_none()
        && (group.recursive
            || arrow(id).is_some_and(|arrow| arrow.constrains_result() || arrow.constrains_arguments())
            || program.callees(id).into_iter().filter_map(arrow).any(|arrow| arrow.constrains_arguments()))
}

/// That some component that was at least 0 gets smaller, and none before it grows; `or_is_level`, that none grows.
/// From `(a, b)` to `(c, d)` that is `(c < a && a >= 0) || (c <= a && d < b && b >= 0)`.
pub fn falls(before: &[Linear], after: &[Linear], or_is_level: bool) -> Formula {
    before.iter().zip(after).rev().fold(Formula::Constant(or_is_level), |rest, (before, after)| {
        let falls = Formula::and([Formula::lt(after, before), before.at_least(0)]);
        Formula::or([falls, Formula::and([Formula::le(after, before), rest])])
    })
}
