//! Range patterns, which the program holds with both ends inclusive: `1..5` is `1..=4`.

use super::literal::bounds;
use super::needs::Need;
use super::pattern::COMPARE_HELP;
use super::typer::Typer;
use crate::front::error::{Error, Result};
use crate::front::typed::Kind;
use sized_rules_program::{Expr, ExprKind, Literal, Operands, PatternKind, Primitive, Span, Type};
use syn::RangeLimits;

impl Typer<'_> {
    pub fn range(&mut self, source: &syn::PatRange, expected: &Type, span: Span) -> Result<PatternKind> {
        let place = self.spans.place(span);
        let inclusive = matches!(source.limits, RangeLimits::Closed(_));
        let low = self.range_end(source.start.as_deref(), Primitive::PointerMin, expected)?;
        if !inclusive && source.end.is_some() {
            self.spans.half_open.insert(span);
        }
        let own_bound = if inclusive { Primitive::PointerMax } else { Primitive::PointerMin };
        let high = self.range_end(source.end.as_deref(), own_bound, expected)?;
        let int = if let Type::Int(int) = *self.unifier.head(expected) { Some(int) } else { None };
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

    /// An end of a range. `own_bound` is the bound of a pointer-sized type on that side, which counts as no end:
    /// `1..=usize::MAX` is `1..`.
    fn range_end(&mut self, source: Option<&syn::Expr>, own_bound: Primitive, ty: &Type) -> Result<Option<Literal>> {
        let Some(source) = source else { return Ok(None) };
        let before = self.errors.failures();
        let end = self.check(source, ty);
        match end.kind {
            _ if self.errors.failures() != before => Err(Error::FollowOn),
            Kind::Literal(literal) | Kind::Constant(Expr { kind: ExprKind::Literal(literal), .. }) => Ok(Some(literal)),
            Kind::Constant(Expr { kind: ExprKind::Primitive(bound, _), .. }) if bound == own_bound => Ok(None),
            _ => {
                let message = "an end of a range must be a number or a `char` that is the same on every target";
                Err(Error::new(self.spans.place(end.span), message).help(COMPARE_HELP))
            }
        }
    }
}
