//! The linear facts that are true of Rust's integer operations.
//!
//! An operation that panics is stuck, and a stuck term needs some size. So each fact here describes a *total*
//! extension of the operation: an overflow has its mathematical value, an unsigned difference stops at 0, and
//! dividing by 0 gives 0. No fact bounds a value by its type.
//!
//! ```text
//! for a, b: u32          the result r
//! a + b                  a + b, even past u32::MAX
//! a - b                  max(a - b, 0); and a >= b if native code returns
//! a % b                  0 if b = 0;  a if a < b;  else r < b && r <= a - b
//! a.wrapping_add(b)      a + b if that is at most u32::MAX, and never more than a + b
//! ```

use super::{Context, Derivation, Head, Sizes, Truth, Value};
use sized_rules_program::{Arithmetic, CollectVec, IntType, Overflow, Primitive, Type};
use sized_rules_solver::{Formula, Linear};

/// The narrowest `usize` that Rust has.
const NARROWEST_POINTER: u32 = 16;

/// Wider numbers leave the solver no room to calculate.
const WIDEST_SHIFT: u32 = 100;

impl Derivation<'_> {
    /// (symb) and (app) for a built-in operation.
    pub(super) fn primitive(&mut self, primitive: Primitive, operands: &[Value], ty: &Type) -> Value {
        self.term(Head::Primitive(primitive), operands, ty, &mut |this| {
            let Type::Int(int) = ty else {
                let test = this.logic(primitive, operands);
                return this.boolean(test);
            };
            let sizes = operands.iter().map(|operand| this.size(operand)).collect_vec();
            let size = match (primitive, operands.first().map(|operand| &operand.ty)) {
                (Primitive::Cast(_), Some(Type::Bool)) => sizes[0].clone(),
                (Primitive::Cast(_), Some(Type::Int(source))) => this.context.cast(&sizes[0], *source, *int),
                (Primitive::Cast(_), _) => this.context.truncated(&sizes[0], *int),
                _ => this.context.integer(primitive, &sizes, *int),
            };
            this.value(ty, Sizes::Number(size))
        })
    }

    fn logic(&mut self, primitive: Primitive, operands: &[Value]) -> Truth {
        if let (Primitive::Compare(comparison), [left, right]) = (primitive, operands) {
            return self.comparison(left, comparison, right);
        }
        let tests = operands.iter().map(|operand| self.truth(operand)).collect_vec();
        match (primitive, &tests[..]) {
            (Primitive::Not, [test]) => test.not(),
            (Primitive::BitAnd, _) => Truth::all(&tests),
            (Primitive::BitOr, _) => Truth::any(&tests),
            (Primitive::BitXor, [left, right]) => Truth::exact(left.holds.iff(&right.holds.negated())),
            _ => Truth::exact(self.context.flag()),
        }
    }
}

fn between(low: &Linear, size: &Linear, high: &Linear) -> Formula {
    Formula::and([Formula::le(low, size), Formula::le(size, high)])
}

/// Bounds that the type's values fill on every platform.
fn sure_range(int: IntType) -> (Linear, Linear) {
    let magnitude = int.bits.unwrap_or(NARROWEST_POINTER).min(WIDEST_SHIFT) - u32::from(int.signed);
    (Linear::constant(if int.signed { -(1 << magnitude) } else { 0 }), Linear::constant((1 << magnitude) - 1))
}

impl Context {
    /// A new integer, with facts that one value of its type satisfies.
    fn such_that<const N: usize>(&mut self, int: IntType, facts: impl FnOnce(&Linear) -> [Formula; N]) -> Linear {
        self.defined(|var| {
            let size = Linear::var(var);
            Formula::and(facts(&size).into_iter().chain((!int.signed).then(|| size.at_least(0))))
        })
    }

    fn integer(&mut self, primitive: Primitive, operands: &[Linear], int: IntType) -> Linear {
        match (primitive, operands) {
            (Primitive::Arithmetic(operation, overflow), _) => self.arithmetic(operation, overflow, operands, int),
            (Primitive::Min, _) => self.min(operands),
            (Primitive::Max, _) => self.max(operands),
            (Primitive::AbsDiff, [a, b]) => self.max(&[a.minus(b), b.minus(a)]),
            (Primitive::Not, [a]) if int.signed => a.times(-1).shifted(-1),
            (Primitive::BitAnd, [a, b]) => match (low_mask(a), low_mask(b)) {
                (Some(modulus), _) => b.minus(&self.quotient(b, modulus).times(modulus)),
                (_, Some(modulus)) => a.minus(&self.quotient(a, modulus).times(modulus)),
                _ => self.such_that(int, |r| [a, b].map(|x| x.at_least(0).implies(between(&Linear::ZERO, r, x)))),
            },
            (Primitive::BitOr | Primitive::BitXor, [a, b]) => self.such_that(int, |r| {
                let lows =
                    if primitive == Primitive::BitOr { [a.clone(), b.clone()] } else { [a.minus(b), b.minus(a)] };
                lows.map(|low| Formula::and([a.at_least(0), b.at_least(0)]).implies(between(&low, r, &a.plus(b))))
            }),
            (Primitive::PointerMax, _) => self.such_that(int, |r| [Formula::ge(r, &sure_range(int).1)]),
            (Primitive::PointerMin, _) => self.such_that(int, |r| [Formula::le(r, &sure_range(int).0)]),
            _ => self.such_that(int, |_| []),
        }
    }

    fn arithmetic(&mut self, operation: Arithmetic, overflow: Overflow, operands: &[Linear], int: IntType) -> Linear {
        let exact = match (operation, operands) {
            (Arithmetic::Shl | Arithmetic::Shr, [a, b]) => return self.shift(operation, overflow, a, b, int),
            (Arithmetic::Add, [a, b]) => a.plus(b),
            (Arithmetic::Sub, [a, b]) => a.minus(b),
            (Arithmetic::Neg, [a]) => a.times(-1),
            (Arithmetic::Abs, [a]) => self.max(&[a.clone(), a.times(-1)]),
            (Arithmetic::Mul, [a, b]) => self.product(a, b, int),
            (Arithmetic::Div | Arithmetic::Rem, [a, b]) => self.division(operation, a, b, int),
            (Arithmetic::Pow, [a, b]) => self.power(a, b, int),
            _ => return self.such_that(int, |_| []),
        };
        let (low, high) = sure_range(int);
        let underflows = !int.signed && matches!(operation, Arithmetic::Sub | Arithmetic::Neg);
        match overflow {
            Overflow::Wrap => self.truncated(&exact, int),
            _ if underflows => {
                self.on_return(if overflow == Overflow::Panic { exact.at_least(0) } else { Formula::TRUE });
                self.max(&[exact, Linear::ZERO])
            }
            Overflow::Panic => exact,
            Overflow::Saturate => self.such_that(int, |r| {
                [
                    between(&low, &exact, &high).implies(Formula::eq(r, &exact)),
                    Formula::gt(&exact, &high).implies(between(&high, r, &exact)),
                    Formula::lt(&exact, &low).implies(between(&exact, r, &low)),
                ]
            }),
        }
    }

    /// `exact` with its high bits lost, unless it `fits`.
    fn wrapped(&mut self, exact: &Linear, fits: Formula, int: IntType) -> Linear {
        if fits == Formula::TRUE {
            return exact.clone();
        }
        let no_more = |r: &Linear| Formula::and([exact.at_least(0), Formula::le(r, exact)]);
        self.such_that(int, |r| [fits.implies(Formula::eq(r, exact)), Formula::or([no_more(r), exact.at_most(-1)])])
    }

    /// `exact` with its high bits lost, unless it is within the [`sure_range`].
    fn truncated(&mut self, exact: &Linear, int: IntType) -> Linear {
        let (low, high) = sure_range(int);
        self.wrapped(exact, between(&low, exact, &high), int)
    }

    fn cast(&mut self, size: &Linear, source: IntType, target: IntType) -> Linear {
        let (low, high) = sure_range(target);
        let spare = match (source.bits, target.bits) {
            (None, None) => Some(0),
            (None, Some(_)) => None,
            (Some(from), to) => to.unwrap_or(NARROWEST_POINTER).checked_sub(from),
        };
        let keeps_high = spare.is_some_and(|spare| spare > 0 || source.signed || !target.signed);
        let keeps_low = !source.signed || (target.signed && spare.is_some());
        let above = (!keeps_low).then(|| Formula::le(&low, size));
        let fits = Formula::and(above.into_iter().chain((!keeps_high).then(|| Formula::le(size, &high))));
        self.wrapped(size, fits, target)
    }

    fn product(&mut self, a: &Linear, b: &Linear, int: IntType) -> Linear {
        match (a.as_constant(), b.as_constant()) {
            (Some(factor), _) => b.times(factor),
            (_, Some(factor)) => a.times(factor),
            _ => self.such_that(int, |r| {
                [(a, b), (b, a)].map(|(x, y)| {
                    Formula::or([
                        Formula::and([x.equals(0), r.equals(0)]),
                        Formula::and([x.equals(1), Formula::eq(r, y)]),
                        Formula::and([x.at_least(2), y.at_least(0), Formula::ge(r, &y.times(2))]),
                        Formula::and([x.at_least(2), y.at_least(0).negated(), Formula::le(r, &y.times(2))]),
                        x.at_least(0).negated(),
                    ])
                })
            }),
        }
    }

    fn power(&mut self, base: &Linear, exponent: &Linear, int: IntType) -> Linear {
        self.such_that(int, |r| {
            [
                exponent.equals(0).implies(r.equals(1)),
                Formula::and([base.at_least(0), exponent.at_least(1)]).implies(Formula::ge(r, base)),
                exponent.equals(1).implies(Formula::eq(r, base)),
                base.at_least(2).implies(Formula::gt(r, exponent)),
            ]
        })
    }

    /// Signed division truncates: it divides the magnitudes, and then restores the sign.
    fn division(&mut self, operation: Arithmetic, a: &Linear, b: &Linear, int: IntType) -> Linear {
        if !int.signed {
            return self.natural_division(operation, a, b);
        }
        let [dividend, divisor] = [a, b].map(|x| self.max(&[x.clone(), x.times(-1)]));
        let magnitude = self.natural_division(operation, &dividend, &divisor);
        let positive = if operation == Arithmetic::Rem { a.at_least(0) } else { a.at_least(0).iff(&b.at_least(0)) };
        self.conditional(&positive, magnitude.clone(), magnitude.times(-1))
    }

    fn natural_division(&mut self, operation: Arithmetic, a: &Linear, b: &Linear) -> Linear {
        if let Some(divisor @ 1..) = b.as_constant() {
            let quotient = self.quotient(a, divisor);
            return if operation == Arithmetic::Div { quotient } else { a.minus(&quotient.times(divisor)) };
        }
        self.on_return(b.at_least(1));
        self.such_that(IntType { signed: false, bits: None }, |r| {
            let divides = [b.at_least(1), Formula::le(b, a)];
            let (small, large) = if operation == Arithmetic::Div {
                let by_one = Formula::and([b.equals(1), Formula::eq(r, a)]);
                let by_more = Formula::and([b.at_least(2), r.at_least(1), Formula::le(&r.times(2), a)]);
                (r.equals(0), Formula::or([by_one, by_more]))
            } else {
                (Formula::eq(r, a), Formula::and([Formula::lt(r, b), Formula::le(r, &a.minus(b))]))
            };
            [Formula::or([
                Formula::and([b.at_least(1).negated(), r.equals(0)]),
                Formula::and([Formula::lt(a, b), small]),
                Formula::and(divides.into_iter().chain([large])),
            ])]
        })
    }

    fn shift(&mut self, operation: Arithmetic, overflow: Overflow, a: &Linear, b: &Linear, int: IntType) -> Linear {
        // Past the width, a shift has its count masked, or else panics and so may have any size.
        let bits = if overflow == Overflow::Panic { WIDEST_SHIFT } else { int.bits.unwrap_or(NARROWEST_POINTER) };
        let width = Linear::constant(bits.min(WIDEST_SHIFT).into());
        let within_width = |least: i128| between(&Linear::constant(least), b, &width.shifted(-1));
        let factor = b.as_constant().filter(|_| within_width(0) == Formula::TRUE).map(|count| 1i128 << count);
        match (operation, factor) {
            (Arithmetic::Shr, Some(factor)) => self.quotient(a, factor),
            (Arithmetic::Shr, None) => self.such_that(int, |r| {
                [
                    a.at_least(0).implies(between(&Linear::ZERO, r, a)),
                    Formula::and([a.at_least(0), within_width(1)]).implies(Formula::le(&r.times(2), a)),
                    a.at_least(0).negated().implies(between(a, r, &Linear::constant(-1))),
                ]
            }),
            (_, Some(factor)) => self.truncated(&a.times(factor), int),
            (_, None) => self.such_that(int, |_| []),
        }
    }
}

/// `2^k`, if the size is the constant `2^k - 1`.
fn low_mask(size: &Linear) -> Option<i128> {
    let modulus = size.as_constant()?.checked_add(1)?;
    (modulus > 0 && modulus.count_ones() == 1).then_some(modulus)
}
