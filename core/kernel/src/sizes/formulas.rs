//! The meaning of size expressions and formulas, as the solver's terms.
//!
//! What is not linear gets a variable with a definition. So `max(a, b) <= n / 2` becomes `m <= q`, where `m` is defined
//! by `m >= a && m >= b && (m <= a || m <= b)`, and `q` by `0 <= n - 2q < 2`.

use super::{Derivation, Scope, Truth, Value};
use sized_rules_program::{CollectVec, FunctionId, IntType, Order, SizeExpr, SizeFormula, Subject, Type};
use sized_rules_solver::{Formula, Linear};

fn named<'s>(subject: &Subject, scope: &'s Scope) -> &'s Value {
    match subject {
        Subject::Variable(var) => &scope.variables[&var.0],
        Subject::Position(position) => &scope.positions[*position],
    }
}

impl Derivation<'_> {
    /// The value of a size expression.
    pub fn size_expr(&mut self, expr: &SizeExpr, scope: &Scope) -> Linear {
        match expr {
            SizeExpr::Constant(value) => Linear::constant(*value),
            SizeExpr::Size(subject) => self.size(named(subject, scope)),
            SizeExpr::Measure(measure, subject) => self.measure(named(subject, scope), *measure),
            SizeExpr::Add(left, right) => self.size_expr(left, scope).plus(&self.size_expr(right, scope)),
            SizeExpr::Sub(left, right) => self.size_expr(left, scope).minus(&self.size_expr(right, scope)),
            SizeExpr::Scale(factor, inner) => self.size_expr(inner, scope).times(*factor),
            SizeExpr::Div(inner, divisor) | SizeExpr::Rem(inner, divisor) => {
                let dividend = self.size_expr(inner, scope);
                let quotient = self.context.quotient(&dividend, *divisor);
                if matches!(expr, SizeExpr::Div(..)) { quotient } else { dividend.minus(&quotient.times(*divisor)) }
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
    pub fn size_formula(&mut self, formula: &SizeFormula, scope: &Scope) -> Formula {
        match formula {
            SizeFormula::And(parts) => Formula::and(parts.iter().map(|part| self.size_formula(part, scope))),
            SizeFormula::Or(parts) => Formula::or(parts.iter().map(|part| self.size_formula(part, scope))),
            SizeFormula::Constant(truth) => Formula::Constant(*truth),
            SizeFormula::Holds(subject) => self.truth(named(subject, scope)).holds,
            SizeFormula::Absent(_) => unreachable!("not well formed"),
            SizeFormula::Compare(left, comparison, right) => {
                Formula::compare(&self.size_expr(left, scope), *comparison, &self.size_expr(right, scope))
            }
            SizeFormula::Not(inner) => self.size_formula(inner, scope).negated(),
            // Each side is used twice, so nested ones could grow exponentially. As a `bool`, a side may get a variable.
            SizeFormula::Iff(left, right) => {
                let [left, right] = [left, right].map(|side| {
                    let test = Truth::exact(self.size_formula(side, scope));
                    self.boolean(test)
                });
                self.truth(&left).holds.iff(&self.truth(&right).holds)
            }
            // `∀x. P` is `¬∃x. ¬P`.
            SizeFormula::Exists(vars, body) | SizeFormula::Forall(vars, body) => {
                let dual = |part: Formula| if let SizeFormula::Forall(..) = formula { part.negated() } else { part };
                let (start, mut inner) = (self.context.now(), scope.clone());
                inner.variables.extend(vars.iter().map(|var| (var.0, self.unknown(&Type::Int(IntType::U128)))));
                let body = dual(self.size_formula(body, &inner));
                dual(self.exists(start, body))
            }
        }
    }

    /// The components of a function's `#[decreases]`, in the order in which they are compared. Two multisets of one length
    /// compare as their members do from the greatest down, so `{a, b}` gives `max(a, b)` and `a + b - max(a, b)`.
    pub fn components(&mut self, function: FunctionId, scope: &Scope) -> Vec<Linear> {
        let Some(decreases) = &self.program[function].decreases else { return Vec::new() };
        let mut sizes = decreases.components.iter().map(|it| self.size_expr(it, scope)).collect_vec();
        for end in (1..sizes.len()).filter(|_| decreases.order == Order::Multiset) {
            for index in (0..end).rev() {
                let greater = self.context.max(&sizes[index..index + 2]);
                sizes[index + 1] = sizes[index].plus(&sizes[index + 1]).minus(&greater);
                sizes[index] = greater;
            }
        }
        sizes
    }
}
