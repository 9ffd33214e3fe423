//! The meaning of size expressions and formulas, as the solver's terms.
//!
//! What is not linear gets a variable with a definition. So `max(a, b) <= n / 2` becomes `m <= q`, where `m` is defined
//! by `m >= a && m >= b && (m <= a || m <= b)`, and `q` by `0 <= n - 2q < 2`.

use super::checker::Checker;
use super::comparing::compare;
use super::truth::Truth;
use super::value::{ScopeId, Value};
use sized_rules_program::{CollectVec, IntType, SizeExpr, SizeFormula, Subject, Type};
use sized_rules_solver::{Formula, Linear};

const NATURAL: Type = Type::Int(IntType { signed: false, bits: None });

impl<'p> Checker<'p> {
    /// The value that a subject stands for.
    pub fn subject(&mut self, subject: Subject, scope: ScopeId) -> Value<'p> {
        let scope = &self.scopes[scope.0];
        let found = match subject {
            Subject::Variable(var) => scope.variables.get(&var.0),
            Subject::Position(position) => scope.positions.get(position),
        };
        found.cloned().unwrap_or_else(|| self.unknown(&Type::Int(IntType { signed: true, bits: None })))
    }

    /// The value of a size expression.
    pub fn size_expr(&mut self, expr: &SizeExpr, scope: ScopeId) -> Linear {
        match expr {
            SizeExpr::Constant(value) => Linear::constant(*value),
            SizeExpr::Size(subject) => {
                let value = self.subject(*subject, scope);
                self.size(&value)
            }
            SizeExpr::Measure(measure, subject) => {
                let value = self.subject(*subject, scope);
                self.measure(&value, *measure)
            }
            SizeExpr::Add(left, right) => self.size_expr(left, scope).plus(&self.size_expr(right, scope)),
            SizeExpr::Sub(left, right) => self.size_expr(left, scope).minus(&self.size_expr(right, scope)),
            SizeExpr::Scale(factor, inner) => self.size_expr(inner, scope).times(*factor),
            SizeExpr::Div(inner, divisor) => {
                let dividend = self.size_expr(inner, scope);
                self.context.quotient(&dividend, *divisor)
            }
            SizeExpr::Rem(inner, divisor) => {
                let dividend = self.size_expr(inner, scope);
                dividend.minus(&self.context.quotient(&dividend, *divisor).times(*divisor))
            }
            SizeExpr::Max(exprs) | SizeExpr::Min(exprs) => {
                let sizes = exprs.iter().map(|expr| self.size_expr(expr, scope)).collect_vec();
                if matches!(expr, SizeExpr::Max(_)) { self.context.max(&sizes) } else { self.context.min(&sizes) }
            }
            SizeExpr::If(test, then, otherwise) => {
                let test = self.size_formula(test, scope);
                let (then, otherwise) = (self.size_expr(then, scope), self.size_expr(otherwise, scope));
                self.context.conditional(&test, then, otherwise)
            }
        }
    }

    /// The truth of a formula over sizes.
    pub fn size_formula(&mut self, formula: &SizeFormula, scope: ScopeId) -> Formula {
        let mut all = |parts: &[SizeFormula]| parts.iter().map(|part| self.size_formula(part, scope)).collect_vec();
        match formula {
            SizeFormula::And(parts) => Formula::and(all(parts)),
            SizeFormula::Or(parts) => Formula::or(all(parts)),
            SizeFormula::Constant(truth) => Formula::Constant(*truth),
            SizeFormula::Holds(subject) => {
                let value = self.subject(*subject, scope);
                self.truth(&value).holds
            }
            SizeFormula::Compare(left, comparison, right) => {
                compare(&self.size_expr(left, scope), *comparison, &self.size_expr(right, scope))
            }
            SizeFormula::Not(inner) => self.size_formula(inner, scope).negated(),
            SizeFormula::Iff(left, right) => {
                // Each side is used twice, so nested ones would grow exponentially. As a `bool`, a large side gets a
                // variable.
                let [left, right] = [left, right].map(|side| {
                    let formula = self.size_formula(side, scope);
                    let value = self.boolean(Truth::exact(formula));
                    self.truth(&value).holds
                });
                left.iff(&right)
            }
            SizeFormula::Absent(_) => self.context.flag(),
            SizeFormula::Exists(vars, body) | SizeFormula::Forall(vars, body) => {
                // `∀x. P` is `¬∃x. ¬P`.
                let dual = |part: Formula| if let SizeFormula::Forall(..) = formula { part.negated() } else { part };
                let (body, bound) = self.existentially(|this| {
                    let inner = this.inner_scope(scope);
                    for var in vars {
                        let size = this.context.within(0, None);
                        let value = this.number(&NATURAL, size);
                        this.scopes[inner.0].variables.insert(var.0, value);
                    }
                    this.size_formula(body, inner)
                });
                dual(bound.close(dual(body)))
            }
        }
    }
}
