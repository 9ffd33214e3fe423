//! Literals, and the ranges of the integer types.

use super::needs::Need;
use super::typer::Typer;
use super::unify::Class;
use crate::front::error::{Error, Result, unsupported};
use sized_rules_program::{Exact, IntType, Literal, Operands, Scalar, Span, Type};
use syn::Lit;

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
            Lit::Int(number) if suffix.starts_with('f') => {
                return self.float(number.base10_digits(), suffix, negated, span);
            }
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
            self.need(span, &ty, Need::Operand(Operands::SignedIntegers, "-".to_owned()));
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
}
