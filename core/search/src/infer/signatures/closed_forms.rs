//! Reads a closed form off a signature, solving its `ensures` for the result if need be.
//!
//! ```text
//! fn(Nat[a], Nat[b]) -> Nat[r] ensures r - b == a        gives the sum of the two parameters
//! ```

use crate::elaborate::derivation;
use crate::infer::polyhedra::{Polyhedron, dnf, unions};
use crate::infer::space::{self, Space};
use crate::infer::syntax;
use sized_rules_kernel::closed_forms;
use sized_rules_program::limits::Limit;
use sized_rules_program::{
    Comparison, FunctionId, Program, SizeExpr, SizeFormula, SizeIndex, SizeTerm, SizedType, Subject, Type,
};

const BUDGET: u64 = 500_000;

/// The result of a function as arithmetic on its parameters, if the kernel will agree that its signature fixes that.
pub fn closed_form(program: &Program, id: FunctionId) -> Option<SizeExpr> {
    let arrow = program[id].arrow()?;
    let SizedType::Indexed(_, index, _) = &arrow.result else { return None };
    let mut form = match if let SizeIndex::Binds(_) = index { solve_for_result(program, id)? } else { index.clone() } {
        SizeIndex::Compares(Comparison::Eq, expr) if program[id].result != Type::Bool => expr,
        SizeIndex::Truth(test) => syntax::conditional(test, SizeExpr::Constant(1), SizeExpr::Constant(0)),
        _ => return None,
    };
    SizeTerm::Expr(&mut form).visit(&mut |term| {
        if let SizeTerm::Expr(SizeExpr::Size(subject)) | SizeTerm::Formula(SizeFormula::Holds(subject)) = term
            && let Subject::Variable(var) = *subject
            && let Some(position) = arrow.params.iter().position(|sized| sized.variable() == Some(var))
        {
            *subject = Subject::Position(position);
        }
    });
    closed_forms::follows(derivation(program, id), &form).then_some(form)
}

/// A bracket that gives the result outright.
fn solve_for_result(program: &Program, id: FunctionId) -> Option<SizeIndex> {
    let (mut space, mut derivation) = (Space::of(program, id), derivation(program, id));
    space.outputs.truncate(1);
    let own = derivation.enter();
    let result = derivation.open_result(&own);
    let sizes = space.at(&mut derivation, &own.frame.scope, &result);
    let path = space::split_into_cases(&derivation.context.native_path(), &space.all(), &sizes);
    let budget = &mut Limit::Inference.budget(BUDGET);
    let (cases, _) = dnf::image(&derivation.context, &path, &sizes, budget).ok()?;
    let cases = cases.into_iter().map(|points| Polyhedron::new(points, budget).ok()).collect::<Option<_>>()?;
    unions::function(&unions::merge(cases, &space.all(), 8, budget).ok()?, &space.all(), budget).ok()?
}
