//! Results that a proved signature fixes as arithmetic, so that the recursion can be skipped.
//!
//! ```text
//! #[sig(fn(Nat[a], Nat[b]) -> Nat[a + b])]
//! fn plus(x: Nat, y: Nat) -> Nat { match x { Z => y, S(x) => S(plus(x, y)) } }        has the closed form  x + y
//! ```
//!
//! The function must also be [replaceable](sized_rules_program::replaceable), so that no panic is lost.

use crate::sizes::Derivation;
use crate::well_formed::is_arithmetic;
use sized_rules_program::{ExprKind, Program, SizeExpr};
use sized_rules_solver::Formula;

/// Whether the function's signature implies that a native call returns `form`. A `bool` counts as 0 or 1.
pub fn follows(mut derivation: Derivation<'_>, form: &SizeExpr) -> bool {
    if !is_arithmetic(derivation.program, &derivation.program[derivation.function], form) {
        return false;
    }
    let own = derivation.enter();
    let result = derivation.open_result(&own);
    let goal = Formula::eq(&derivation.size(&result), &derivation.size_expr(form, &own.frame.scope));
    derivation.proves(&derivation.context.native_path(), &goal) && derivation.is_justified()
}

/// The closed `forms` that hold on terms too. A function that computes with integers, or calls one that does, has none:
/// `(u8::MAX + 1) - 1` is stuck, although its value would fit.
pub(crate) fn on_terms(program: &Program, mut forms: Vec<Option<SizeExpr>>) -> Vec<Option<SizeExpr>> {
    if forms.iter().all(Option::is_none) {
        return forms;
    }
    let (mut callers, mut unusable) = (vec![Vec::new(); forms.len()], Vec::new());
    for id in program.function_ids() {
        program[id].exprs().into_iter().for_each(|expr| match expr.kind {
            ExprKind::Call(callee, ..) => callers[callee.0].push(id),
            ExprKind::Primitive(primitive, _) if primitive.row().may_overflow() => unusable.push(id),
            _ => {}
        });
    }
    while let Some(id) = unusable.pop() {
        forms[id.0] = None;
        unusable.append(&mut callers[id.0]);
    }
    forms
}
