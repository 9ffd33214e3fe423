//! Computes the value of a constant.
//!
//! ```text
//! (1 + 2, if 3 > 4 { None } else { Some(5) })        (3, Some(5))
//! usize::MAX / 2                                     stays as it is, since it depends on the target
//! ```

use crate::front::error::{Error, Result};
use crate::front::limits::MAX_PARTS;
use crate::front::spans::Spans;
use sized_rules_program::{Arm, Expr, ExprKind, Literal, LocalId, Map, PatternKind, Primitive};
use sized_rules_rewrite::{self as rewrite, Head};

const TOO_COMPLEX: &str = "a constant can hold only literals, constructors, operators, `if` and other constants";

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
        let as_function = |message: &str| Error::new(place, message).help("write a function without parameters");
        let too_large = || as_function(&format!("this constant has more than {MAX_PARTS} parts"));
        let too_complex = || Error::new(place, TOO_COMPLEX);
        self.fuel = self.fuel.checked_sub(1).ok_or_else(too_large)?;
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
                let ExprKind::Literal(test) = self.fold(*test)?.kind else { return Err(as_function(TOO_COMPLEX)) };
                let fails = |arm: &Arm| matches!(&arm.pattern.kind, PatternKind::Literal(other) if *other != test);
                let is_plain = |arm: &Arm| matches!(arm.pattern.kind, PatternKind::Literal(_) | PatternKind::Wildcard);
                let arm = arms.into_iter().find(|arm| !fails(arm)).filter(|arm| arm.guard.is_none() && is_plain(arm));
                return self.fold(arm.ok_or_else(|| as_function(TOO_COMPLEX))?.body);
            }
            ExprKind::Primitive(primitive, operands) => evaluate(primitive, all(operands)?)
                .ok_or_else(|| Error::new(place, "this constant overflows or divides by zero"))?,
            _ => return Err(as_function(TOO_COMPLEX)),
        };
        Ok(Expr { kind, ty, span })
    }
}

/// The value of an operation, or the operation itself if that is left to run time. Nothing if it panics.
fn evaluate(primitive: Primitive, operands: Vec<Expr>) -> Option<ExprKind> {
    let head = |operand: &Expr| match &operand.kind {
        ExprKind::Literal(it @ (Literal::Int(_) | Literal::Bool(_) | Literal::Char(_))) => {
            Some(Head::literal(it, &operand.ty))
        }
        _ => None,
    };
    let Some(heads) = operands.iter().map(head).collect::<Option<Vec<_>>>().filter(|heads| !heads.is_empty()) else {
        return Some(ExprKind::Primitive(primitive, operands));
    };
    // A result that overflows only on a narrow target is kept: `rustc` refuses the literal there.
    let [wide, narrow] = [64, 32].map(|width| rewrite::compute(width, primitive, heads.first(), heads.get(1)));
    match wide {
        _ if narrow.is_some() && narrow != wide => Some(ExprKind::Primitive(primitive, operands)),
        Some(Head::Int(_, bits)) => Some(ExprKind::Literal(Literal::Int(bits))),
        Some(Head::Bool(value)) => Some(ExprKind::Literal(Literal::Bool(value))),
        _ if matches!(primitive, Primitive::Compare(_)) => Some(ExprKind::Primitive(primitive, operands)),
        _ => None,
    }
}
