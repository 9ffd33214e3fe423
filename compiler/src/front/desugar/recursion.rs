//! Refuses polymorphic recursion. `fn f<T>(x: T) { f((x, x)) }` would need native code for `T`, `(T, T)`, and so on.

use crate::front::error::Errors;
use crate::front::spans::Spans;
use sized_rules_program::{Definition, ExprKind, FunctionId, Program, Type, graph};

/// Reports each recursive call that changes a type argument, and drops the definition that holds it.
pub fn refuse_polymorphic(program: &mut Program, spans: &Spans, errors: &mut Errors) {
    if program.functions.iter().all(|function| function.generics.is_empty()) {
        return;
    }
    let mut calls = Vec::new();
    let mut edges = vec![Vec::new(); program.functions.len()];
    for (caller, function) in program.functions.iter().enumerate() {
        function.walk(&mut |expr| {
            if let ExprKind::Call(callee, arguments, _) = &expr.kind {
                edges[caller].push(callee.0);
                if !arguments.is_empty() {
                    calls.push((FunctionId(caller), *callee, arguments.clone(), expr.span));
                }
            }
        });
    }
    let groups = graph::component_of(&edges);
    for (caller, callee, arguments, span) in calls {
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
            errors.refuse(spans.place(span), message, "a recursive call must pass its type parameters on unchanged");
            program.functions[caller.0].definition = Definition::Invalid;
        }
    }
}
