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
use exits::Desugarer;
use sized_rules_program::{CollectVec, Definition, Expr, Function, PatternKind, Program, Rule, Set, Span};

/// Gives the `functions` of `program` their definitions. A function with an error stays `Definition::Invalid`.
pub fn module(mut program: Program, functions: Vec<typed::Function>, spans: &Spans, errors: &mut Errors) -> Program {
    for (index, typed) in functions.into_iter().enumerate() {
        let (Function { name, span, arity, locals, .. }, before) = (&program.functions[index], errors.failures());
        let mut desugarer = Desugarer { program: &program, spans, errors, locals: locals.clone(), if_lets: Set::new() };
        let clauses = typed.clauses.into_iter();
        let mut rules = clauses.map(|clause| rule(clause, name, *span, *arity, &mut desugarer)).collect_vec();
        let mut definition = match typed.form {
            _ if typed.faulty || desugarer.errors.failures() != before => continue,
            Form::Body => Definition::Body(rules.remove(0).body),
            Form::Rules => Definition::Rules(rules),
            Form::Trusted => Definition::Trusted,
        };
        let (compact, locals) = (desugarer.write_out(&mut definition, name), desugarer.locals);
        if let Some(compact) = errors.recover(compact) {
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
    let (before, span) = (errors.failures(), clause.span);
    let mut desugarer = Desugarer { program, spans, errors, locals: Vec::new(), if_lets: Set::new() };
    let value = rule(clause, name, span, 0, &mut desugarer).body;
    if errors.failures() == before { errors.recover(folding::fold(value, spans)) } else { None }
}

/// Desugars a clause of `owner`, which has `arity` parameters. Its variables go after those of the clauses before it.
fn rule(mut clause: Clause, owner: &str, owner_span: Span, arity: usize, desugarer: &mut Desugarer) -> Rule {
    // Only a body uses the parameters, and it is the only clause of its function, so they are never shifted.
    let shift = desugarer.locals.len() - arity;
    desugarer.locals.extend(clause.locals.drain(arity..));
    clause.visit(
        &mut |expr| {
            branches::to_match(expr, &mut desugarer.if_lets);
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
