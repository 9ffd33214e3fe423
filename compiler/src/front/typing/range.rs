//! Range patterns, which the program holds with both ends inclusive.

use super::Checker;
use super::literal::bounds;
use super::needs::Need;
use crate::front::error::{Error, Result};
use crate::front::typed::Kind;
use sized_rules_program::{Expr, ExprKind, Literal, Operands, PatternKind, Primitive, Span, Type};
use syn::RangeLimits;

impl Checker<'_> {
    pub(super) fn range(&mut self, source: &syn::PatRange, expected: &Type, span: Span) -> Result<PatternKind> {
        let place = self.cx.spans.place(span);
        let inclusive = matches!(source.limits, RangeLimits::Closed(_));
        let low = source
            .start
            .as_ref()
            .map(|end| self.range_end(end, Primitive::PointerMin, expected))
            .transpose()?
            .flatten();
        if !inclusive && source.end.is_some() {
            self.cx.half_open.insert(span);
        }
        let own_bound = if inclusive { Primitive::PointerMax } else { Primitive::PointerMin };
        let high = source.end.as_ref().map(|end| self.range_end(end, own_bound, expected)).transpose()?.flatten();
        let int = match &*self.unifier.head(expected) {
            Type::Int(int) => Some(*int),
            _ => None,
        };
        let empty = || Error::new(place, "this range is empty");
        let is_char = [&low, &high].iter().any(|end| matches!(end, Some(Literal::Char(_))));
        if !is_char {
            self.need(span, expected, Need::Operand(Operands::Integers, "..".to_owned()));
        }
        let high = match high {
            None if !inclusive && source.end.is_some() => return Err(empty()),
            Some(Literal::Int(end)) if !inclusive => {
                if int.is_some_and(|int| end == bounds(int).0.bits()) {
                    return Err(empty());
                }
                let before = end.wrapping_sub(1);
                if int.is_none() && before < 0 {
                    self.need(span, expected, Need::Holds(before.into()));
                }
                Some(Literal::Int(before))
            }
            Some(Literal::Char(end)) if !inclusive => Some(Literal::Char(('\0'..end).next_back().ok_or_else(empty)?)),
            high => high,
        };
        let reversed = match (&low, &high) {
            (Some(Literal::Int(low)), Some(Literal::Int(high))) if int.is_some_and(|int| !int.signed) => {
                *low as u128 > *high as u128
            }
            (Some(low), Some(high)) => low > high,
            _ => false,
        };
        if reversed { Err(empty()) } else { Ok(PatternKind::Range(low, high)) }
    }

    /// An end of a range. It is missing when it is `own_bound`, the bound of a pointer-sized type on that side.
    fn range_end(&mut self, source: &syn::Expr, own_bound: Primitive, expected: &Type) -> Result<Option<Literal>> {
        let before = self.cx.failures;
        let end = self.check(source, expected);
        match end.kind {
            _ if self.cx.failures != before => Err(Error::FollowOn),
            Kind::Literal(literal) | Kind::Constant(Expr { kind: ExprKind::Literal(literal), .. }) => Ok(Some(literal)),
            Kind::Constant(Expr { kind: ExprKind::Primitive(bound, _), .. }) if bound == own_bound => Ok(None),
            _ => Err(Error::new(
                self.cx.spans.place(end.span),
                "an end of a range must be a number or a `char` that is the same on every target",
            )
            .help("match a variable here, and compare it in a guard")),
        }
    }
}
