//! Solves a signature's `ensures` for the result, so that the function can get a closed form.
//!
//! ```text
//! fn(Nat[a], Nat[b]) -> Nat[r] ensures r - b == a        gives the bracket  [a + b]
//! ```

use crate::infer::polyhedra::{Polyhedron, dnf, unions};
use crate::infer::space::{self, Space};
use sized_rules_checker::prover::Log;
use sized_rules_checker::sizes::Derivation;
use sized_rules_program::limits::Limit;
use sized_rules_program::{FunctionId, Program, SizeIndex};

const BUDGET: u64 = 500_000;

/// A bracket that gives the result outright. The checker confirms that it follows from `ensures`.
pub fn solve_for_result(program: &Program, id: FunctionId) -> Option<SizeIndex> {
    let mut space = Space::of(program, id);
    space.outputs.truncate(1);
    let (mut derivation, result) = Derivation::of_signature(program, id, &Log::OFF);
    let scope = derivation.scope();
    let sizes = space.at(&mut derivation, scope, &result);
    let path = space::split_into_cases(derivation.context().path(), &space.all(), &sizes);
    let budget = &mut Limit::Inference.budget(BUDGET);
    let (cases, _) = dnf::image(derivation.context(), &path, &sizes, budget).ok()?;
    let cases = cases.into_iter().map(|points| Polyhedron::new(points, budget).ok()).collect::<Option<_>>()?;
    unions::function(&unions::merge(cases, &space.all(), 8, budget).ok()?, &space.all(), budget).ok()?
}
