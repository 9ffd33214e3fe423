//! What to change in the code, for the common shapes of recursion that sizes cannot follow.
//! For `f(text, i + 1)` under `i < len(text)`, with a trusted `len`: "call it once, and pass the result as a parameter".

use sized_rules_program::{
    Comparison, Definition, Expr, ExprKind, Function, FunctionId, Primitive, Program, Scalar, Span, Type,
};

/// Advice on the recursive call at `call` in `function`, whose arguments come from `helpers`.
pub fn on_termination(program: &Program, function: &Function, call: Span, helpers: &[FunctionId]) -> Option<String> {
    let parts = function.exprs();
    let first = |advise: &dyn Fn(&Expr) -> Option<String>| parts.iter().find_map(|expr| advise(expr));
    first(&|expr| bound_from_outside(program, expr))
        .or_else(|| first(&|expr| changed_opaque(program, function, expr).filter(|_| expr.span == call)))
        .or_else(|| first(&|expr| test_for_change(program, expr).filter(|_| !helpers.is_empty())))
        .or_else(|| first(&|expr| whole_list_passed(program, function, expr, helpers)))
}

/// `i < len(text)`.
fn bound_from_outside(program: &Program, expr: &Expr) -> Option<String> {
    let ExprKind::Primitive(Primitive::Compare(_), operands) = &expr.kind else { return None };
    let callee = operands.iter().find_map(|operand| match &operand.kind {
        ExprKind::Call(callee, _, arguments) if arguments.iter().all(|it| matches!(it.ty, Type::Opaque(_))) => {
            Some(&program[*callee]).filter(|callee| matches!(callee.definition, Definition::Trusted))
        }
        _ => None,
    })?;
    let name = &callee.name;
    matches!(callee.result, Type::Int(_))
        .then(|| format!("a measure cannot mention `{name}(..)`: call it once, and pass the result as a parameter"))
}

/// A call on the rest of a `String`.
fn changed_opaque(program: &Program, function: &Function, expr: &Expr) -> Option<String> {
    let ExprKind::Call(_, _, arguments) = &expr.kind else { return None };
    let is_parameter = |it: &Expr| matches!(it.kind, ExprKind::Local(local) if local.0 < function.arity);
    let is_sequence =
        |ty: &Type| matches!(ty, Type::Opaque(id) if !program[*id].traits.copy || program.is_scalar(ty, Scalar::Str));
    let changed = arguments.iter().find(|argument| is_sequence(&argument.ty) && !is_parameter(argument))?;
    let has_sizes = function.params().iter().any(|param| !matches!(param.ty, Type::Opaque(_)));
    let name = program.show_type(&changed.ty, &[]);
    (!has_sizes)
        .then(|| format!("`{name}` has no size: recurse on a list of the module, or on an index below a length"))
}

/// `if next == current { .. }`.
fn test_for_change(program: &Program, expr: &Expr) -> Option<String> {
    use Comparison::{Eq, Ne};
    let ExprKind::Primitive(Primitive::Compare(Eq | Ne), operands) = &expr.kind else { return None };
    let is_tree =
        |ty: &Type| matches!(ty, Type::Data(id, _) if program[*id].is_recursive() && program.nat_shape(*id).is_none());
    operands.iter().all(|operand| is_tree(&operand.ty) && !matches!(operand.kind, ExprKind::Construct(..))).then(|| {
        "two values that differ may have one size: to repeat until nothing changes, have the step return `None` then".to_owned()
    })
}

/// `match input { Cons(c, _) if .. => f(skip(input)) }`.
fn whole_list_passed(program: &Program, function: &Function, expr: &Expr, helpers: &[FunctionId]) -> Option<String> {
    let ExprKind::Match(scrutinee, arms) = &expr.kind else { return None };
    let (&ExprKind::Local(list), Type::Data(data, _)) = (&scrutinee.kind, &scrutinee.ty) else { return None };
    program.list_shape(*data).filter(|_| !function[list].name.is_empty())?;
    let is_list = |argument: &Expr| matches!(argument.kind, ExprKind::Local(local) if local == list);
    let calls = arms.iter().flat_map(|arm| arm.body.subexprs()).filter(|it| it.children().into_iter().any(is_list));
    let helper = calls.filter_map(Expr::callee).rfind(|callee| helpers.contains(callee))?;
    let (helper, list) = (&program[helper].name, &function[list].name);
    Some(format!(
        "for all that sizes show, `{helper}` gives back the whole of `{list}`: if you can, pass it only the tail"
    ))
}
