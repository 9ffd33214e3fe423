//! The fifth stage: the [typed tree](typed) to the program's smaller language. It knows no Rust syntax and no names.
//!
//! ```text
//! { let n = first(xs)?; Some(n + 1) }
//!
//! branches:    { let n = match first(xs) { Some(x) => x, None => return None }; Some(n + 1) }
//! exits:       match first(xs) { Some(x) => { let n = x; Some(n + 1) }, None => None }
//! ```
//!
//! After that, [`alternatives`] writes out the or-patterns that stand under a guard.

mod alternatives;
mod branches;
mod exits;
mod folding;
mod recursion;

use crate::front::error::Errors;
use crate::front::limits::{self, MAX_DEPTH};
use crate::front::spans::Spans;
use crate::front::typed::{self, Clause, Form, Kind, Operation};
use alternatives::Writer;
use exits::Desugarer;
use sized_rules_program::collections::Set;
use sized_rules_program::{Definition, Expr, Function, PatternKind, Program, Rule, Span};

/// The program of a module, without annotations. A function with an error stays `Definition::Invalid`.
pub fn module(module: typed::Module, spans: &Spans, errors: &mut Errors) -> Program {
    let mut program = module.declared;
    for (index, typed) in module.functions.into_iter().enumerate() {
        let Function { name, span, arity, locals, .. } = &program.functions[index];
        let (before, mut locals, mut if_lets) = (errors.failures(), locals.clone(), Set::new());
        let mut desugarer = Desugarer { program: &program, spans, errors, locals: &mut locals };
        let mut rules = Vec::new();
        for clause in typed.clauses {
            rules.push(rule(clause, (name, *span), *arity, &mut if_lets, &mut desugarer));
        }
        let mut definition = match typed.form {
            _ if typed.faulty || errors.failures() != before => continue,
            Form::Body => Definition::Body(rules.remove(0).body),
            Form::Rules => Definition::Rules(rules),
            Form::Trusted => Definition::Trusted,
        };
        let writer = Writer { program: &program, half_open: &module.half_open, if_lets: &if_lets, locals: &mut locals };
        if let Some(compact) = errors.recover(writer.write_out(&mut definition, name, spans)) {
            let function = &mut program.functions[index];
            (function.definition, function.compact, function.locals) = (definition, compact, locals);
        }
    }
    recursion::refuse_polymorphic(&mut program, spans, errors);
    program
}

/// The value of the constant `name`: constructors and literals, but for arithmetic that depends on the width of
/// `usize`.
pub fn constant(clause: Clause, name: &str, program: &Program, spans: &Spans, errors: &mut Errors) -> Option<Expr> {
    let (before, owner) = (errors.failures(), (name, clause.span));
    let mut desugarer = Desugarer { program, spans, errors, locals: &mut Vec::new() };
    let value = rule(clause, owner, 0, &mut Set::new(), &mut desugarer).body;
    if errors.failures() == before { errors.recover(folding::fold(value, spans)) } else { None }
}

/// Desugars a clause of `owner`, which has `arity` parameters. Its variables go after those of the clauses before it.
fn rule(
    mut clause: Clause,
    (owner, owner_span): (&str, Span),
    arity: usize,
    if_lets: &mut Set<Span>,
    desugarer: &mut Desugarer,
) -> Rule {
    // Only a body uses the parameters, and it is the only clause of its function, so they are never shifted.
    let shift = desugarer.locals.len() - arity;
    desugarer.locals.extend(clause.locals.drain(arity..));
    clause.visit(
        &mut |expr| {
            branches::to_match(expr, if_lets);
            match &mut expr.kind {
                Kind::Local(local) | Kind::Strict(Operation::Apply(local), _) => local.0 += shift,
                Kind::Closure(params, _) => params.iter_mut().for_each(|param| param.0 += shift),
                _ => {}
            }
        },
        &mut |pattern| {
            if let PatternKind::Bind(local, _) | PatternKind::Same(local) = &mut pattern.kind {
                local.0 += shift;
            }
        },
    );
    let (guard, body) = (clause.guard.map(|guard| desugarer.value(guard)), desugarer.value(clause.body));
    if guard.iter().chain([&body]).any(is_too_deep) {
        desugarer.errors.report(limits::too_deep(desugarer.spans.place(owner_span), owner));
    }
    Rule { patterns: clause.patterns, guard, body, span: clause.span }
}

/// A long block is flat in the source, but here each statement holds the rest.
fn is_too_deep(root: &Expr) -> bool {
    let mut pending = vec![(root, 1)];
    while let Some((expr, depth)) = pending.pop() {
        if depth > MAX_DEPTH {
            return true;
        }
        pending.extend(expr.children().into_iter().map(|child| (child, depth + 1)));
    }
    false
}
