//! The limit on or-patterns under a guard.
//!
//! A guard or a repeated variable must be tried with each way of binding the variables. These ways multiply, so they
//! are counted before they are written out: `(Ok(x) | Err(x), Ok(y) | Err(y)) if x > y` has four, and each copies the
//! arm.

use crate::front::error::{Error, Result};
use crate::front::spans::Spans;
use sized_rules_program::alternatives::allowance;
use sized_rules_program::{Definition, Expr, ExprKind, Pattern, PatternKind, Span};

/// Whether a definition has alternatives to write out. It is refused if that would make it grow too much.
pub fn check(definition: &Definition, name: &str, spans: &Spans) -> Result<bool> {
    let mut count = Count::default();
    let expanded = match definition {
        Definition::Rules(rules) => sum(rules.iter().map(|it| count.row(&it.patterns, it.guard.as_ref(), &it.body))),
        Definition::Body(body) => count.expr(body),
        Definition::Trusted | Definition::Invalid => 0,
    };
    if expanded <= allowance(count.written) {
        return Ok(count.worst.0 > 1);
    }
    Err(Error::new(spans.place(count.worst.1), format!("the alternatives in `{name}` combine in too many ways"))
        .note("a guard or a repeated variable is tried with each way in which `|` can bind the variables")
        .help("bind the variables first, as in `let (Ok(x) | Err(x)) = value;`, and test them afterwards"))
}

/// Each method gives the number of parts after writing out.
#[derive(Default)]
struct Count {
    /// The number of parts before.
    written: usize,
    /// The greatest number of ways, and the pattern that has it.
    worst: (usize, Span),
}

fn sum(sizes: impl Iterator<Item = usize>) -> usize {
    sizes.fold(0, usize::saturating_add)
}

impl Count {
    fn expr(&mut self, expr: &Expr) -> usize {
        self.written += 1;
        let ExprKind::Match(scrutinee, arms) = &expr.kind else {
            return sum(expr.children().into_iter().map(|child| self.expr(child))).saturating_add(1);
        };
        let rows = arms.iter().map(|arm| self.row(std::slice::from_ref(&arm.pattern), arm.guard.as_ref(), &arm.body));
        sum(rows).saturating_add(self.expr(scrutinee))
    }

    fn row(&mut self, patterns: &[Pattern], guard: Option<&Expr>, body: &Expr) -> usize {
        let ways = self.product(patterns);
        let size = sum(guard.into_iter().chain([body]).map(|expr| self.expr(expr)));
        let Some(first) = patterns.first().filter(|_| guard.is_some() || patterns.iter().any(Pattern::repeats)) else {
            return size;
        };
        self.worst = self.worst.max((ways, first.span));
        size.saturating_mul(ways)
    }

    fn product(&mut self, patterns: &[Pattern]) -> usize {
        patterns.iter().map(|pattern| self.ways(pattern)).fold(1, usize::saturating_mul)
    }

    fn ways(&mut self, pattern: &Pattern) -> usize {
        self.written += 1;
        match &pattern.kind {
            PatternKind::Or(alternatives) => {
                let ways = sum(alternatives.iter().map(|alternative| self.ways(alternative)));
                if pattern.binds() { ways } else { 1 }
            }
            _ => self.product(pattern.parts()),
        }
    }
}
