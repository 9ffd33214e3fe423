//! Computes the value of a constant.
//!
//! ```text
//! (1 + 2, if 3 > 4 { None } else { Some(5) })        (3, Some(5))
//! usize::MAX / 2                                     stays as it is, since it depends on the target
//! ```

use crate::front::error::{Error, Result};
use crate::front::limits::MAX_PARTS;
use crate::front::spans::Spans;
use sized_rules_program::collections::Map;
use sized_rules_program::{Expr, ExprKind, Literal, LocalId, PatternKind, Primitive, Type};
use sized_rules_rewrite::{self as rewrite, Head};

/// The value of a constant's expression.
pub fn fold(expr: Expr, spans: &Spans) -> Result<Expr> {
    Folder { spans, fuel: MAX_PARTS, variables: Map::new() }.fold(expr)
}

struct Folder<'a> {
    spans: &'a Spans,
    /// How many more parts the value may have.
    fuel: usize,
    variables: Map<LocalId, Expr>,
}

impl Folder<'_> {
    fn fold(&mut self, expr: Expr) -> Result<Expr> {
        let Expr { kind, ty, span } = expr;
        let place = self.spans.place(span);
        let error = |message: &str| Error::new(place, message);
        let too_complex =
            || error("a constant can hold only literals, constructors, operators, `if` and other constants");
        let as_function = "write a function without parameters";
        self.fuel = self
            .fuel
            .checked_sub(1)
            .ok_or_else(|| error(&format!("this constant has more than {MAX_PARTS} parts")).help(as_function))?;
        let mut all = |parts: Vec<Expr>| parts.into_iter().map(|part| self.fold(part)).collect::<Result<Vec<_>>>();
        let kind = match kind {
            ExprKind::Literal(_) => kind,
            // Each use is folded again, so that `let x = (x, x);` counts its parts twice.
            ExprKind::Local(local) => return self.fold(self.variables.get(&local).ok_or_else(too_complex)?.clone()),
            ExprKind::Let(local, value, body) => {
                let value = self.fold(*value)?;
                self.variables.insert(local, value);
                return self.fold(*body);
            }
            ExprKind::Construct(id, fields) => ExprKind::Construct(id, all(fields)?),
            ExprKind::Tuple(parts) => ExprKind::Tuple(all(parts)?),
            ExprKind::Field(base, index) => match self.fold(*base)?.kind {
                ExprKind::Construct(_, mut parts) | ExprKind::Tuple(mut parts) => return Ok(parts.swap_remove(index)),
                _ => return Err(too_complex()),
            },
            ExprKind::Match(test, arms) => {
                let ExprKind::Literal(test) = self.fold(*test)?.kind else {
                    return Err(too_complex().help(as_function));
                };
                let arm = arms
                    .into_iter()
                    .find(|arm| !matches!(&arm.pattern.kind, PatternKind::Literal(other) if *other != test));
                let arm = arm.filter(|arm| {
                    arm.guard.is_none() && matches!(arm.pattern.kind, PatternKind::Literal(_) | PatternKind::Wildcard)
                });
                return self.fold(arm.ok_or_else(|| too_complex().help(as_function))?.body);
            }
            ExprKind::Primitive(primitive, operands) => {
                let operands = all(operands)?;
                match evaluate(primitive, &operands) {
                    Outcome::Value(literal) => ExprKind::Literal(literal),
                    Outcome::Unknown => ExprKind::Primitive(primitive, operands),
                    Outcome::Panics => return Err(error("this constant overflows or divides by zero")),
                }
            }
            _ => return Err(too_complex().help(as_function)),
        };
        Ok(Expr { kind, ty, span })
    }
}

enum Outcome {
    Value(Literal),
    Panics,
    /// It is left to run time.
    Unknown,
}

fn evaluate(primitive: Primitive, operands: &[Expr]) -> Outcome {
    let head = |operand: &Expr| match (&operand.kind, &operand.ty) {
        (ExprKind::Literal(Literal::Int(bits)), Type::Int(int)) => Some(Head::Int(Some(*int), *bits)),
        (ExprKind::Literal(Literal::Bool(value)), _) => Some(Head::Bool(*value)),
        (ExprKind::Literal(Literal::Char(value)), _) => Some(Head::Char(*value)),
        _ => None,
    };
    let Some(heads) = operands.iter().map(head).collect::<Option<Vec<_>>>().filter(|heads| !heads.is_empty()) else {
        return Outcome::Unknown;
    };
    // A result that overflows only on a narrow target is kept: `rustc` refuses the literal there.
    let [wide, narrow] = [64, 32].map(|width| rewrite::compute(width, primitive, heads.first(), heads.get(1)));
    match wide {
        _ if narrow.is_some() && narrow != wide => Outcome::Unknown,
        Some(Head::Int(_, bits)) => Outcome::Value(Literal::Int(bits)),
        Some(Head::Bool(value)) => Outcome::Value(Literal::Bool(value)),
        _ if matches!(primitive, Primitive::Compare(_)) => Outcome::Unknown,
        _ => Outcome::Panics,
    }
}
