//! Solves a signature's `ensures` for the result, so that the function can get a closed form.
//!
//! ```text
//! fn(Nat[a], Nat[b]) -> Nat[r] ensures r - b == a        gives the bracket  [a + b]
//! ```

use super::dimensions::{self, Slots};
use super::polyhedra::dnf::{self, Question};
use super::polyhedra::unions::{self, Cell};
use super::signatures::relations::call_sizes;
use sized_rules_checker::prover::Log;
use sized_rules_checker::sizes::Derivation;
use sized_rules_program::limits::Limit;
use sized_rules_program::{FunctionId, Program, SizeIndex};

const BUDGET: u64 = 500_000;

/// A bracket that gives the result outright. The checker confirms that it follows from `ensures`.
pub fn solve_for_result(program: &Program, id: FunctionId) -> Option<SizeIndex> {
    let mut slots = Slots::of(program, id);
    slots.outputs.truncate(1);
    let (mut derivation, result) = Derivation::of_signature(program, id, &Log::OFF);
    let scope = derivation.scope();
    let outputs = call_sizes(&mut derivation, id, &slots, scope, &result);
    let path = dimensions::split_on_outcomes(derivation.context().path(), &slots.all(), &outputs);
    let budget = &mut Limit::Inference.budget(BUDGET);
    let mut found = Vec::new();
    for cube in
        dnf::cubes(&Question { context: derivation.context(), path: &path, outputs: &outputs, calls: &[] }, budget)
            .ok()?
    {
        let points = cube.image(budget).ok()?;
        if !points.is_empty() {
            found.push(Cell::new(points, budget).ok()?);
        }
    }
    unions::function(&unions::merge(found, &slots.all(), 8, budget).ok()?, &slots.all(), budget).ok()?
}
