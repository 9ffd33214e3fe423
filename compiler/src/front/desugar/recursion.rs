//! Refuses polymorphic recursion. `fn f<T>(x: T) { f((x, x)) }` would need native code for `T`, `(T, T)`, and so on.

use crate::front::error::Errors;
use crate::front::spans::Spans;
use sized_rules_program::{CollectVec, Definition, ExprKind, Program, Type, graph};

/// Reports each recursive call that changes a type argument, and drops the definition that holds it.
pub fn refuse_polymorphic(program: &mut Program, spans: &Spans, errors: &mut Errors) {
    if program.functions.iter().all(|function| function.generics.is_empty()) {
        return;
    }
    let edges = |id| program.callees(id).iter().map(|callee| callee.0).collect_vec();
    let groups = graph::component_of(&program.function_ids().map(edges).collect_vec());
    for caller in program.function_ids() {
        let before = errors.failures();
        for expr in program[caller].exprs() {
            let &ExprKind::Call(callee, ref arguments, _) = &expr.kind else { continue };
            let is_generic = |ty: &Type| matches!(ty, Type::Param(_));
            let changes = |(index, ty): &(usize, &Type)| match caller == callee {
                true => **ty != Type::Param(*index),
                false => !is_generic(ty) && ty.mentions(&is_generic),
            };
            if groups[caller.0] == groups[callee.0]
                && let Some((index, ty)) = arguments.iter().enumerate().find(changes)
            {
                let (name, param) = (&program[callee].name, &program[callee].generics[index].name);
                let ty = program.show_type(ty, &program[caller].generics);
                let message = format!("polymorphic recursion: this call of `{name}` has `{param} = {ty}`");
                let help = "a recursive call must pass its type parameters on unchanged";
                errors.refuse(spans.place(expr.span), message, help);
            }
        }
        if errors.failures() != before {
            program.functions[caller.0].definition = Definition::Invalid;
        }
    }
}
