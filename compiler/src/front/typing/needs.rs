//! The conditions on types that are judged once inference has finished.
//!
//! In `let n = 1; f(-n)` the `-` needs a signed type, and only the call of `f` says which type `n` has.

use super::literal::bounds;
use super::typer::Typer;
use crate::front::error::{Error, Result, misplaced_function};
use crate::front::names::traits::Trait;
use crate::front::spans::Place;
use sized_rules_program::unify::{Class, Kind};
use sized_rules_program::{Exact, IntType, Scalar, Set, Span, Traits, Type};

/// What must hold of a type.
pub enum Need {
    /// It is of the class that has this operator or method.
    Operand(Class, String),
    /// It can be converted by `as`.
    Castable,
    /// It has this trait.
    Trait(Trait),
    /// It can be a type argument with these bounds.
    Argument(Traits),
    /// It has this literal among its values.
    Holds(Exact),
    /// If it is `f32`, this literal fits.
    Finite(f32),
    /// Two of its values can be told identical, as this repeated variable demands.
    Comparable(String),
}

impl Typer<'_> {
    pub fn need(&mut self, span: Span, ty: &Type, need: Need) {
        self.needs.push((span, ty.clone(), need));
    }

    /// Fixes the remaining variables and judges each need.
    pub fn settle(&mut self) {
        let mut needs = std::mem::take(&mut self.needs);
        if self.has_failed() {
            // In `misspelt(3_000_000_000)` the error is why the type is still open, so the default `i32` is not to
            // blame.
            needs.retain(|(_, ty, _)| !self.unifier.resolve(ty).mentions(&|part| self.unifier.free(part).is_some()));
        }
        self.unifier.apply_defaults(self.declared);
        let mut refused = Set::new();
        for (span, ty, need) in needs {
            let ty = self.unifier.resolve(&ty);
            if self.declared.mentions_unknown(&ty) || self.unifier.overflowed() {
                self.errors.report(Error::FollowOn);
            } else if let Err(error) = self.judge(&ty, &need, self.spans.place(span)) {
                // A chain of operators on one wrong type is one mistake.
                let repeated = !matches!(need, Need::Holds(_) | Need::Finite(_)) && !refused.insert(ty);
                self.errors.report(if repeated { Error::FollowOn } else { error });
            }
        }
    }

    fn judge(&mut self, ty: &Type, need: &Need, place: Place) -> Result<()> {
        let (generics, class) = (self.owner.generics, Kind::<&str>::of(ty).map(|kind| kind.class(self.program())));
        match (need, ty) {
            (Need::Operand(wanted, _), _) if class.and_then(|class| class.meet(*wanted)).is_some() => Ok(()),
            (Need::Castable, Type::Int(_) | Type::Bool) => Ok(()),
            (Need::Operand(_, name), _) => {
                let help = match ty {
                    Type::Int(int) if int.signed => "it works on unsigned integers only",
                    Type::Int(_) => "it works on signed integers only",
                    Type::Opaque(_) => {
                        "an opaque value can only be compared: compute with it in a `#[trusted]` function"
                    }
                    _ => "it works on integers only: for other types, define a function and call that",
                };
                Err(Error::new(place, format!("cannot apply `{name}` to {}", self.show(ty))).help(help))
            }
            (Need::Castable, _) if self.program().is_scalar(ty, Scalar::Char) => Ok(()),
            (Need::Castable, _) => Err(Error::new(place, format!("cannot convert {} with `as`", self.show(ty)))
                .help("`as` takes an integer, a `bool` or a `char`: for other types, write a function")),
            (Need::Trait(wanted), _) => self.declared.demand(ty, *wanted, generics, place),
            (Need::Argument(_), Type::Function(..)) => {
                Err(misplaced_function(place, "stored in data or used as a type argument"))
            }
            (Need::Argument(bounds), _) => {
                Trait::each(*bounds).try_for_each(|wanted| self.declared.demand(ty, wanted, generics, place))
            }
            (Need::Holds(number), _) => {
                // The numerals of a nat-shaped type are those of `u64`.
                let int = if let Type::Int(int) = *ty { int } else { IntType { signed: false, bits: Some(64) } };
                let (min, max) = bounds(int);
                if (min..=max).contains(number) {
                    return Ok(());
                }
                let error = Error::new(place, format!("literal out of range for {}", self.show(ty)));
                Err(error.note(format!("its range is `{min}..={max}`")))
            }
            (Need::Finite(single), _) if single.is_infinite() && self.program().is_scalar(ty, Scalar::F32) => {
                Err(Error::new(place, "literal out of range for `f32`"))
            }
            (Need::Finite(_), _) => Ok(()),
            (Need::Comparable(name), _) => match self.incomparable_part(ty) {
                None => Ok(()),
                Some(part) => {
                    Err(Error::new(place, format!("`{name}` cannot be repeated, since it holds {}", self.show(&part)))
                        .note("a repeated variable must be made of the module's data, `bool` and integers")
                        .help(format!("use two variables and a guard, as in `if {name} == {name}2`")))
                }
            },
        }
    }

    fn incomparable_part(&self, ty: &Type) -> Option<Type> {
        let is_incomparable = |ty: &&Type| match ty {
            Type::Opaque(_) => !self.declared.is_unknown(ty),
            _ => matches!(ty, Type::Param(_) | Type::Function(..)),
        };
        self.program().stored_types(ty).into_iter().find(is_incomparable).cloned()
    }
}
