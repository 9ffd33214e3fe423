//! Rust's integer operations for every width, computed once on exact numbers.

use sized_rules_program::{Arithmetic, IntType, Overflow};
use std::cmp::Ordering;
use std::fmt;

/// A number that any of Rust's integer types can hold, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exact {
    /// Never set for zero.
    negative: bool,
    magnitude: u128,
}

impl From<i128> for Exact {
    #[inline]
    fn from(value: i128) -> Self {
        Self { negative: value < 0, magnitude: value.unsigned_abs() }
    }
}

impl Exact {
    /// The number with this sign and absolute value.
    #[inline]
    pub fn new(negative: bool, magnitude: u128) -> Self {
        Self { negative: negative && magnitude != 0, magnitude }
    }

    /// The number that a [`Head::Int`](super::Head::Int) stands for.
    #[inline]
    pub fn from_bits(ty: Option<IntType>, bits: i128) -> Self {
        if ty.is_none_or(|ty| ty.signed) { bits.into() } else { Self::new(false, bits as u128) }
    }

    /// The number as a [`Head::Int`](super::Head::Int) stores it, if `ty` has it on this machine.
    pub fn fit(self, ty: Option<IntType>) -> Option<i128> {
        Format::of(ty, usize::BITS).fit(self)
    }

    /// The least and the greatest value of `ty` on this machine.
    pub fn bounds(ty: IntType) -> (Self, Self) {
        let format = Format::of(Some(ty), usize::BITS);
        (format.bound(true), format.bound(false))
    }

    /// The number, if a numeral can hold it.
    pub fn to_u64(self) -> Option<u64> {
        u64::try_from(self.magnitude).ok().filter(|_| !self.negative)
    }

    pub(crate) fn is_negative(self) -> bool {
        self.negative
    }

    /// The number as a [`Literal::Int`](sized_rules_program::Literal::Int) stores it.
    pub fn bits(self) -> i128 {
        if self.negative { (self.magnitude as i128).wrapping_neg() } else { self.magnitude as i128 }
    }

    pub(crate) fn negated(self) -> Self {
        Self::new(!self.negative, self.magnitude)
    }

    pub(crate) fn plus(self, other: Self) -> Option<Self> {
        if self.negative == other.negative {
            return Some(Self::new(self.negative, self.magnitude.checked_add(other.magnitude)?));
        }
        let negative = if self.magnitude > other.magnitude { self.negative } else { other.negative };
        Some(Self::new(negative, self.magnitude.abs_diff(other.magnitude)))
    }

    pub(crate) fn times(self, other: Self) -> Option<Self> {
        Some(Self::new(self.negative != other.negative, self.magnitude.checked_mul(other.magnitude)?))
    }

    /// The quotient rounded toward zero, and the remainder.
    fn divided(self, by: Self) -> Option<(Self, Self)> {
        let quotient = Self::new(self.negative != by.negative, self.magnitude.checked_div(by.magnitude)?);
        Some((quotient, Self::new(self.negative, self.magnitude % by.magnitude)))
    }

    /// The quotient by a positive number rounded down, and the remainder.
    pub(crate) fn floored(self, by: Self) -> Option<(Self, Self)> {
        let (quotient, remainder) = self.divided(by)?;
        if remainder.negative {
            quotient.plus((-1).into()).zip(remainder.plus(by))
        } else {
            Some((quotient, remainder))
        }
    }
}

impl Ord for Exact {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let by_magnitude = self.magnitude.cmp(&other.magnitude);
        other.negative.cmp(&self.negative).then(if self.negative { by_magnitude.reverse() } else { by_magnitude })
    }
}

impl PartialOrd for Exact {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Exact {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}{}", if self.negative { "-" } else { "" }, self.magnitude)
    }
}

/// An integer type of known width.
#[derive(Clone, Copy)]
pub(crate) struct Format {
    signed: bool,
    width: u32,
}

impl Format {
    /// A number without a type is computed as an `i128`.
    pub fn of(ty: Option<IntType>, pointer_width: u32) -> Self {
        ty.map_or(Self { signed: true, width: 128 }, |ty| Self {
            signed: ty.signed,
            width: ty.bits.unwrap_or(pointer_width),
        })
    }

    /// The least value if `low`, and otherwise the greatest.
    pub fn bound(self, low: bool) -> Exact {
        let greatest = u128::MAX >> (128 - self.width + u32::from(self.signed));
        match (low, self.signed) {
            (false, _) => Exact::new(false, greatest),
            (true, true) => Exact::new(true, greatest + 1),
            (true, false) => Exact::new(false, 0),
        }
    }

    pub fn fit(self, value: Exact) -> Option<i128> {
        (value.magnitude <= self.bound(value.negative).magnitude).then(|| value.bits())
    }

    /// The value that has the low bits of `bits`.
    pub fn wrap(self, bits: i128) -> i128 {
        let spare = 128 - self.width;
        if self.signed { bits << spare >> spare } else { ((bits as u128) << spare >> spare) as i128 }
    }

    /// `None` where Rust panics. An operation with one operand ignores `right`.
    pub fn arithmetic(self, operation: Arithmetic, overflow: Overflow, left: Exact, right: Exact) -> Option<i128> {
        let (a, b) = (left.bits(), right.bits());
        // The exact result unless it is too large even for `Exact`, its sign in that case, and its low bits.
        let exactly = |value: Exact| (Some(value), value.negative, value.bits());
        let (exact, negative, low_bits) = match operation {
            Arithmetic::Add => (left.plus(right), left.negative, a.wrapping_add(b)),
            Arithmetic::Sub => (left.plus(right.negated()), left.negative, a.wrapping_sub(b)),
            Arithmetic::Mul => (left.times(right), left.negative != right.negative, a.wrapping_mul(b)),
            Arithmetic::Div => exactly(left.divided(right)?.0),
            Arithmetic::Rem => {
                let (quotient, remainder) = left.divided(right)?;
                // `MIN % -1` overflows because `MIN / -1` does.
                if overflow == Overflow::Panic {
                    self.fit(quotient)?;
                }
                exactly(remainder)
            }
            Arithmetic::Neg => exactly(left.negated()),
            Arithmetic::Abs => exactly(Exact::new(false, left.magnitude)),
            Arithmetic::Pow => {
                let exponent = u32::try_from(right.to_u64()?).ok()?;
                let negative = left.negative && exponent % 2 == 1;
                let exact = left.magnitude.checked_pow(exponent).map(|magnitude| Exact::new(negative, magnitude));
                (exact, negative, a.wrapping_pow(exponent))
            }
            Arithmetic::Shl | Arithmetic::Shr => return self.shift(operation, overflow, a, right),
        };
        exact.and_then(|value| self.fit(value)).or_else(|| match overflow {
            Overflow::Panic => None,
            Overflow::Wrap => Some(self.wrap(low_bits)),
            Overflow::Saturate => Some(self.bound(exact.map_or(negative, |value| value.negative)).bits()),
        })
    }

    fn shift(self, operation: Arithmetic, overflow: Overflow, bits: i128, amount: Exact) -> Option<i128> {
        let (amount, width) = (amount.to_u64()?, u64::from(self.width));
        let amount = (amount < width || overflow == Overflow::Wrap).then_some(amount % width)?;
        Some(match operation {
            Arithmetic::Shl => self.wrap(bits << amount),
            _ if self.signed => bits >> amount,
            _ => (bits as u128 >> amount) as i128,
        })
    }
}
