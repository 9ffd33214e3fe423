//! The fourth stage: infers the simple types in each body, rule and constant, and gives the [typed tree](typed).
//!
//! Types flow inward: each expression is checked against the type expected of it, which may be a variable. What can be
//! judged only once all types are known is [deferred](needs).
//!
//! ```text
//! fn f(x: u8) -> Option<u8> { let n = 300; Some(n + x) }
//!
//! 300            has the type ?0, some number; deferred: 300 is a value of ?0
//! Some(..)       has the type Option<?1>, and Option<u8> is expected, so ?1 = u8
//! n + x          `x` is checked against the type of `n`, so ?0 = u8
//! at the end     "literal out of range for `u8`"
//! ```

mod call;
mod constant_code;
mod constants;
mod control;
mod expr;
mod literal;
mod needs;
mod operators;
mod paths;
mod pattern;
mod typer;
mod unify;

use crate::front::declarations::Declarations;
use crate::front::error::{Errors, check_count};
use crate::front::names::Names;
use crate::front::spans::Spans;
use crate::front::syntax::{self, Body, attributes};
use crate::front::typed::{self, Clause, Form};
use constants::{Constant, Evaluate};
use sized_rules_program::{CollectVec, Expr, Function, FunctionId, LocalId, Span, Type};
use typer::{Owner, Shared, Typer};

/// The typed tree of each function, and the value of each constant that has no error.
///
/// A constant may be a pattern or the end of a range, so its value is needed here already. `evaluate` computes it.
pub fn module(
    names: &Names,
    declared: &mut Declarations,
    evaluate: Evaluate,
    spans: &mut Spans,
    errors: &mut Errors,
) -> (Vec<typed::Function>, Vec<Option<Expr>>) {
    let constants = vec![Constant::Pending; names.constants.len()];
    let mut shared = Shared { constants, evaluate, depth: Default::default() };
    let nothing = Owner { name: "", span: Span::default(), generics: &[], params: &[], result: &Type::Bool };
    let mut top = Typer::new(nothing, names, declared, &mut shared, spans, errors);
    let functions = top.program().function_ids().map(|id| top.function(id)).collect_vec();
    (functions, (0..names.constants.len()).map(|index| top.computed(index)).collect_vec())
}

impl Typer<'_> {
    fn function(&mut self, id: FunctionId) -> typed::Function {
        let (named, before, first) = (&self.names.functions[id.0], self.errors.failures(), self.spans.upcoming());
        let Function { name, span, generics, locals, result, .. } = &self.program()[id].clone();
        let owner = Owner { name, span: *span, generics, params: locals, result };
        let (form, clauses) = match &named.source.body {
            _ if named.source.annotations.trusted => (Form::Trusted, Vec::new()),
            Body::Block(block) => (Form::Body, Vec::from_iter(self.start(owner).body(&named.source.params, block))),
            _ => (Form::Rules, named.rules.iter().filter_map(|rule| self.start(owner).rule(rule)).collect_vec()),
        };
        attributes::apply_lints(&named.source.header.attrs, first, self.spans);
        typed::Function { form, clauses, faulty: self.declared.faulty[id.0] || self.errors.failures() != before }
    }

    fn body(mut self, params: &[syn::PatType], block: &syn::Block) -> Option<Clause> {
        let params = params.iter().enumerate();
        let statements = params.filter_map(|(index, param)| self.parameter(LocalId(index), &param.pat)).collect_vec();
        let body = self.block(block, self.owner.result);
        let span = body.span;
        self.finish(Vec::new(), None, body.after(statements, span), span)
    }

    fn rule(mut self, rule: &syntax::Rule) -> Option<Clause> {
        let Owner { name, params, result, .. } = self.owner;
        self.errors.recover(check_count(rule.place, name, "argument", params.len(), rule.patterns.len()))?;
        let span = self.spans.add(rule.place);
        let patterns = self.left_side(&rule.patterns, params);
        let guard = rule.guard.as_ref().map(|guard| self.guard(guard));
        let body = self.check(&rule.body, result);
        attributes::apply_lints(&rule.attrs, span, self.spans);
        self.finish(patterns, guard, body, span)
    }
}
