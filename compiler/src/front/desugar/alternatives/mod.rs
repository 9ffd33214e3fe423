//! Or-patterns under a condition, written out so that no later pass has to backtrack.
//!
//! When a guard fails, Rust binds the variables by the next alternative and runs the guard again. So an arm or rule
//! with a guard or a repeated variable becomes one for each way of binding its variables, in their [`Order`]:
//!
//! ```text
//! (x, _) | (_, x) if x > 0 => x,       (x, _) if x > 0 => x,
//!                                      (_, y) if y > 0 => y,
//! ```
//!
//! `if let` does not try again: the first alternative that fits is the only one. Its copies test for that, wherever two
//! alternatives may share a value, and the `else` branch stays a single arm:
//!
//! ```text
//! if let (x, 0) | (_, x) = p && x > 0 { a } else { b }
//!
//! match p {
//!     (x, 0) if x > 0 => a,
//!     t @ (_, y) if match t { (_, 0) => false, _ => y > 0 } => a,
//!     _ => b,
//! }
//! ```
//!
//! Each copy has variables of its own and the spans of the original, by which later passes report a fault only once.

mod limit;

use super::exits::Desugarer;
use crate::front::error::Result;
use crate::front::typed::wildcard;
use sized_rules_program::alternatives::{Order, Way, Ways, has_choice};
use sized_rules_program::{
    Arm, CollectVec, Definition, Expr, ExprKind, Literal, Local, LocalId, Map, Pattern, PatternKind, Rule, Type,
};
use std::mem::take;

impl Desugarer<'_> {
    /// Establishes the contract of [`PatternKind::Or`] in the definition of the function `name`. If that changes it,
    /// the original comes back.
    pub fn write_out(&mut self, definition: &mut Definition, name: &str) -> Result<Option<Definition>> {
        if !limit::check(definition, name, self.spans)? {
            return Ok(None);
        }
        let original = definition.clone();
        match definition {
            Definition::Rules(rules) => *rules = take(rules).into_iter().flat_map(|it| self.rule(it)).collect_vec(),
            Definition::Body(body) => self.expr(body),
            Definition::Trusted | Definition::Invalid => {}
        }
        Ok(Some(original))
    }

    fn rule(&mut self, mut rule: Rule) -> Vec<Rule> {
        rule.guard.iter_mut().chain([&mut rule.body]).for_each(|expr| self.expr(expr));
        if rule.guard.is_none() && !rule.patterns.iter().any(Pattern::repeats) {
            return vec![rule];
        }
        // The order of rules has no meaning.
        self.copies(rule, &Order::default(), false)
    }

    fn expr(&mut self, expr: &mut Expr) {
        expr.children_mut().into_iter().for_each(|child| self.expr(child));
        let ExprKind::Match(_, arms) = &mut expr.kind else { return };
        if !arms.iter().any(|arm| arm.guard.is_some() && has_choice(&arm.pattern)) {
            return;
        }
        let patterns = arms.iter().map(|arm| (&arm.pattern, arm.guard.is_some())).collect_vec();
        let order = Order::of(self.program, &patterns, &self.spans.half_open);
        for arm in take(arms) {
            if arm.guard.is_none() {
                arms.push(arm);
                continue;
            }
            let span = arm.pattern.span;
            let rule = Rule { patterns: vec![arm.pattern], guard: arm.guard, body: arm.body, span };
            let copies = self.copies(rule, &order, self.if_lets.contains(&span));
            arms.extend(copies.into_iter().map(|Rule { mut patterns, guard, body, .. }| Arm {
                pattern: Pattern { span, ..patterns.remove(0) },
                guard,
                body,
            }));
        }
    }

    /// One copy of `rule` for each way. If it `commits`, as `if let` does, at most one copy can get as far as the
    /// user's guard.
    fn copies(&mut self, rule: Rule, order: &Order, commits: bool) -> Vec<Rule> {
        if !rule.patterns.iter().any(has_choice) {
            return vec![rule];
        }
        let program = self.program;
        let new_variable = &mut |pattern: &Pattern| self.local(pattern.ty.clone(), pattern.span);
        let ways = Ways { program, order, commits, new_variable }.of(rule.patterns);
        let copy = |Way { patterns, exclusions }| {
            let guard = rule.guard.clone().map(|guard| exclusions.into_iter().rfold(guard, unless_matches));
            let mut copy = Rule { patterns, guard, body: rule.body.clone(), span: rule.span };
            Renaming { locals: &mut self.locals, fresh: Map::new() }.rule(&mut copy);
            copy
        };
        ways.into_iter().map(copy).collect_vec()
    }
}

/// `match local { excluded => false, _ => guard }`. Its arms share a span, so neither is reported as dead.
fn unless_matches(guard: Expr, (local, excluded): (LocalId, Pattern)) -> Expr {
    let (ty, span) = (excluded.ty.clone(), excluded.span);
    let value = Expr { kind: ExprKind::Local(local), ty: ty.clone(), span };
    let no = Expr { kind: ExprKind::Literal(Literal::Bool(false)), ty: Type::Bool, span };
    let arm = |pattern, body| Arm { pattern, guard: None, body };
    let arms = vec![arm(excluded, no), arm(wildcard(&ty, span), guard)];
    Expr { kind: ExprKind::Match(Box::new(value), arms), ty: Type::Bool, span }
}

/// Gives each variable that a copy binds a new id.
struct Renaming<'a> {
    locals: &'a mut Vec<Local>,
    fresh: Map<LocalId, LocalId>,
}

impl Renaming<'_> {
    fn rule(&mut self, rule: &mut Rule) {
        rule.patterns.iter_mut().for_each(|pattern| self.pattern(pattern));
        let mut pending = rule.guard.iter_mut().chain([&mut rule.body]).collect_vec();
        while let Some(expr) = pending.pop() {
            match &mut expr.kind {
                ExprKind::Local(local) | ExprKind::Apply(local, _) => *local = *self.fresh.get(local).unwrap_or(local),
                ExprKind::Let(local, ..) => self.bind(local),
                ExprKind::Closure(params, _) => params.iter_mut().for_each(|param| self.bind(param)),
                ExprKind::Match(_, arms) => arms.iter_mut().for_each(|arm| self.pattern(&mut arm.pattern)),
                _ => {}
            }
            pending.extend(expr.children_mut());
        }
    }

    fn pattern(&mut self, pattern: &mut Pattern) {
        if let PatternKind::Bind(local, _) | PatternKind::Same(local) = &mut pattern.kind {
            self.bind(local);
        }
        pattern.parts_mut().iter_mut().for_each(|part| self.pattern(part));
    }

    fn bind(&mut self, local: &mut LocalId) {
        *local = *self.fresh.entry(*local).or_insert_with(|| {
            self.locals.push(self.locals[local.0].clone());
            LocalId(self.locals.len() - 1)
        });
    }
}
