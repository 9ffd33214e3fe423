//! Literals and range patterns. The program holds a range with both ends inclusive: `1..5` is `1..=4`.

use super::needs::Need;
use super::pattern::COMPARE_HELP;
use super::typer::Typer;
use super::unify::Class;
use crate::front::error::{Error, Result, unsupported};
use crate::front::typed::Kind;
use sized_rules_program::{Exact, Expr, ExprKind, IntType, Literal, PatternKind, Primitive, Scalar, Span, Type};
use syn::{Lit, RangeLimits};

/// The least and the greatest value of a type. `usize` counts as 64 bits wide: on a narrower target `rustc` refuses the
/// literals that do not fit.
pub fn bounds(int: IntType) -> (Exact, Exact) {
    Exact::bounds(IntType { bits: int.bits.or(Some(64)), ..int })
}

impl Typer<'_> {
    /// A literal, after a `-` if `negated`, and its type.
    pub fn literal(&mut self, source: &Lit, negated: bool, span: Span) -> Result<(Literal, Type)> {
        let place = self.spans.place(span);
        let suffix = source.suffix();
        let bad_suffix = || Error::new(place, format!("invalid suffix `{suffix}` on a literal"));
        let (literal, ty) = match source {
            Lit::Float(number) => return self.float(number.base10_digits(), suffix, negated, span),
            Lit::Int(int) if suffix.starts_with('f') => return self.float(int.base10_digits(), suffix, negated, span),
            Lit::Int(number) => {
                let digits = number.base10_digits();
                let too_large = |_| Error::new(place, "this integer literal is too large for any type");
                let magnitude = digits.trim_start_matches('-').parse().map_err(too_large)?;
                let integer = Exact::new(negated != digits.starts_with('-'), magnitude);
                let ty = match suffix {
                    "" => self.unifier.fresh(Class::NUMBER),
                    _ => Type::Int(IntType::named(suffix).ok_or_else(bad_suffix)?),
                };
                self.need(span, &ty, Need::Holds(integer));
                return Ok((Literal::Int(integer.bits()), ty));
            }
            _ if !suffix.is_empty() => return Err(bad_suffix()),
            Lit::Bool(value) => (Literal::Bool(value.value), Type::Bool),
            Lit::Byte(value) => (Literal::Int(value.value().into()), Type::Int(IntType::U8)),
            Lit::Char(value) => (Literal::Char(value.value()), self.declared.scalar(Scalar::Char)),
            Lit::Str(value) => (Literal::Text(value.value()), self.unifier.fresh(Class::TEXT)),
            _ => {
                let help = "return the value from a `#[trusted]` function";
                return Err(unsupported(place, "this kind of literal is", help));
            }
        };
        if negated {
            self.need(span, &ty, Need::Operand(Class::SIGNED, "-".to_owned()));
        }
        Ok((literal, ty))
    }

    fn float(&mut self, digits: &str, suffix: &str, negated: bool, span: Span) -> Result<(Literal, Type)> {
        let place = self.spans.place(span);
        let ty = match suffix {
            "" => self.unifier.fresh(Class::FLOAT),
            "f32" => self.declared.scalar(Scalar::F32),
            "f64" => self.declared.scalar(Scalar::F64),
            _ => return Err(Error::new(place, format!("invalid suffix `{suffix}` on a literal"))),
        };
        let value = digits.parse::<f64>().ok().filter(|value| value.is_finite());
        let value = value.ok_or_else(|| Error::new(place, "literal out of range for `f64`"))?;
        let single: f32 = digits.parse().unwrap_or(f32::INFINITY);
        self.singles.insert(span, if negated { -single } else { single });
        self.need(span, &ty, Need::Finite(single));
        Ok((Literal::Float(if negated { -value } else { value }.to_bits()), ty))
    }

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
        if ![&low, &high].iter().any(|end| matches!(end, Some(Literal::Char(_)))) {
            self.need(span, expected, Need::Operand(Class::INTEGER, "..".to_owned()));
        }
        let least = int.map(|int| bounds(int).0.bits());
        let high = match high {
            None if !inclusive && source.end.is_some() => return Err(empty()),
            Some(Literal::Int(end)) if !inclusive && Some(end) == least => return Err(empty()),
            Some(Literal::Int(end)) if !inclusive => {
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
            (Some(Literal::Int(a)), Some(Literal::Int(b))) => Exact::from_bits(int, *a) > Exact::from_bits(int, *b),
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
