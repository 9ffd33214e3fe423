//! Integers of every width, so that each operation is written once: on exact numbers, and then fitted to a type.
//!
//! ```text
//! 200 + 100 as a u8     exact 300     fit: none     wrap: 44     clamp: 255
//! ```

use crate::IntType;
use std::cmp::Ordering;
use std::fmt;

/// A number that any of Rust's integer types can hold, or its negation.
#[derive(Clone, Copy, PartialEq, Eq)]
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

impl From<bool> for Exact {
    #[inline]
    fn from(value: bool) -> Self {
        Self { negative: false, magnitude: value.into() }
    }
}

// An operation gives `None` if it divides by zero, or if its result is too large even for this type.
#[expect(missing_docs, reason = "the rest are what their names say")]
impl Exact {
    #[inline]
    pub fn new(negative: bool, magnitude: u128) -> Self {
        Self { negative: negative && magnitude != 0, magnitude }
    }

    /// The number that a [`Literal::Int`](crate::Literal::Int) stands for. One without a type is read as an `i128`.
    #[inline]
    pub fn from_bits(ty: Option<IntType>, bits: i128) -> Self {
        if ty.is_none_or(|ty| ty.signed) { bits.into() } else { Self::new(false, bits as u128) }
    }

    /// Its [bits](Self::bits), if `ty` has it on this machine.
    pub fn fit(self, ty: Option<IntType>) -> Option<i128> {
        Format::of(ty, usize::BITS).fit(self)
    }

    /// The least and the greatest value of `ty` on this machine.
    pub fn bounds(ty: IntType) -> (Self, Self) {
        let format = Format::of(Some(ty), usize::BITS);
        (format.bound(true), format.bound(false))
    }

    /// The number, if a numeral can hold it.
    #[inline]
    pub fn to_u64(self) -> Option<u64> {
        u64::try_from(self.magnitude).ok().filter(|_| !self.negative)
    }

    #[inline]
    pub(crate) fn to_u32(self) -> Option<u32> {
        self.to_u64()?.try_into().ok()
    }

    #[inline]
    pub fn is_negative(self) -> bool {
        self.negative
    }

    /// The number as a [`Literal::Int`](crate::Literal::Int) stores it: its low 128 bits, in two's complement.
    #[inline]
    pub fn bits(self) -> i128 {
        if self.negative { (self.magnitude as i128).wrapping_neg() } else { self.magnitude as i128 }
    }

    #[inline]
    pub(crate) fn negated(self) -> Self {
        Self::new(!self.negative, self.magnitude)
    }

    #[inline]
    pub(crate) fn abs(self) -> Self {
        Self::new(false, self.magnitude)
    }

    #[inline]
    pub fn plus(self, other: Self) -> Option<Self> {
        if self.negative == other.negative {
            return Some(Self::new(self.negative, self.magnitude.checked_add(other.magnitude)?));
        }
        let negative = if self.magnitude > other.magnitude { self.negative } else { other.negative };
        Some(Self::new(negative, self.magnitude.abs_diff(other.magnitude)))
    }

    #[inline]
    pub fn minus(self, other: Self) -> Option<Self> {
        self.plus(other.negated())
    }

    #[inline]
    pub fn times(self, other: Self) -> Option<Self> {
        Some(Self::new(self.negative != other.negative, self.magnitude.checked_mul(other.magnitude)?))
    }

    pub(crate) fn pow(self, exponent: u32) -> Option<Self> {
        Some(Self::new(self.negative && exponent % 2 == 1, self.magnitude.checked_pow(exponent)?))
    }

    /// Rounded toward zero.
    #[inline]
    pub(crate) fn quotient(self, by: Self) -> Option<Self> {
        Some(Self::new(self.negative != by.negative, self.magnitude.checked_div(by.magnitude)?))
    }

    #[inline]
    pub(crate) fn remainder(self, by: Self) -> Option<Self> {
        Some(Self::new(self.negative, self.magnitude.checked_rem(by.magnitude)?))
    }

    /// The quotient by a positive number rounded down, and the remainder.
    pub fn floored(self, by: Self) -> Option<(Self, Self)> {
        let (quotient, remainder) = (self.quotient(by)?, self.remainder(by)?);
        if remainder.negative {
            quotient.plus((-1).into()).zip(remainder.plus(by))
        } else {
            Some((quotient, remainder))
        }
    }

    #[inline]
    pub(crate) fn shifted_right(self, distance: u32) -> Self {
        if self.negative { (self.bits() >> distance).into() } else { Self::new(false, self.magnitude >> distance) }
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
pub struct Format {
    signed: bool,
    width: u32,
}

impl Format {
    /// `ty`, where `usize` has `pointer_width` bits. A number without a type is computed as an `i128`.
    #[inline]
    pub fn of(ty: Option<IntType>, pointer_width: u32) -> Self {
        ty.map_or(Self { signed: true, width: 128 }, |ty| Self {
            signed: ty.signed,
            width: ty.bits.unwrap_or(pointer_width),
        })
    }

    /// The least value if `low`, and otherwise the greatest.
    #[inline]
    pub fn bound(self, low: bool) -> Exact {
        let greatest = u128::MAX >> (128 - self.width + u32::from(self.signed));
        match (low, self.signed) {
            (false, _) => Exact::new(false, greatest),
            (true, true) => Exact::new(true, greatest + 1),
            (true, false) => Exact::new(false, 0),
        }
    }

    /// The [bits](Exact::bits) of `value`, if the type has it.
    #[inline]
    pub fn fit(self, value: Exact) -> Option<i128> {
        (value.magnitude <= self.bound(value.negative).magnitude).then(|| value.bits())
    }

    /// The value that has the low bits of `bits`.
    #[inline]
    pub fn wrap(self, bits: i128) -> Exact {
        let spare = 128 - self.width;
        if self.signed { (bits << spare >> spare).into() } else { Exact::new(false, (bits as u128) << spare >> spare) }
    }

    /// The value that is nearest to `exact`. If that was too large to compute, `is_negative` gives its sign.
    #[inline]
    pub(crate) fn clamp(self, exact: Option<Exact>, is_negative: bool) -> Exact {
        match exact {
            Some(value) if self.fit(value).is_some() => value,
            Some(value) => self.bound(value.negative),
            None => self.bound(is_negative),
        }
    }

    /// The distance of a plain shift, which must be less than the width.
    #[inline]
    pub(crate) fn distance(self, amount: Exact) -> Option<u32> {
        amount.to_u32().filter(|&amount| amount < self.width)
    }

    /// The distance of a wrapping shift.
    #[inline]
    pub(crate) fn masked_distance(self, amount: Exact) -> Option<u32> {
        Some(amount.to_u32()? % self.width)
    }
}
