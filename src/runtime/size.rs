//! Arithmetic on sizes, for checking a precondition when outside code calls.
//!
//! `requires a + b < c` must be false for three `u128::MAX`, and not overflow.

use core::ops::{Add, Mul, Neg, Sub};

/// A mathematical integer, in 256 bits: wide enough for linear expressions over `u128` and `i128`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Size {
    high: i128,
    low: u128,
}

impl Size {
    const ZERO: Self = Self { high: 0, low: 0 };

    /// The quotient by a positive divisor, rounded down.
    pub fn div_euclid(self, divisor: i128) -> Self {
        self.divide(divisor).0
    }

    /// The remainder by a positive divisor.
    pub fn rem_euclid(self, divisor: i128) -> Self {
        self.divide(divisor).1.into()
    }

    /// Long division: the high half at once, and the low half bit by bit.
    fn divide(self, divisor: i128) -> (Self, u128) {
        let high = self.high.div_euclid(divisor);
        let (mut rest, divisor) = (self.high.rem_euclid(divisor).unsigned_abs(), divisor.unsigned_abs());
        if rest == 0 {
            return (Self { high, low: self.low / divisor }, self.low % divisor);
        }
        let mut low = 0;
        for bit in (0..u128::BITS).rev() {
            rest = rest << 1 | self.low >> bit & 1;
            if rest >= divisor {
                rest -= divisor;
                low |= 1 << bit;
            }
        }
        (Self { high, low }, rest)
    }
}

impl From<u128> for Size {
    #[inline]
    fn from(low: u128) -> Self {
        Self { high: 0, low }
    }
}

impl From<i128> for Size {
    #[inline]
    fn from(value: i128) -> Self {
        Self { high: value >> 127, low: value.cast_unsigned() }
    }
}

impl Add for Size {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let (low, carry) = self.low.overflowing_add(other.low);
        let high = self.high.checked_add(other.high).and_then(|high| high.checked_add(carry.into()));
        Self { high: high.expect("integer overflow in a precondition"), low }
    }
}

impl Neg for Size {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { high: !self.high, low: !self.low } + 1_u128.into()
    }
}

impl Sub for Size {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul<i128> for Size {
    type Output = Self;

    fn mul(self, factor: i128) -> Self {
        let magnitude = factor.unsigned_abs();
        let bits = (0..u128::BITS - magnitude.leading_zeros()).rev();
        let product =
            bits.fold(Self::ZERO, |sum, bit| sum + sum + if magnitude >> bit & 1 == 1 { self } else { Self::ZERO });
        if factor < 0 { -product } else { product }
    }
}

#[cfg(test)]
mod tests {
    use super::Size;

    #[test]
    fn agrees_with_machine_arithmetic() {
        let samples = [0_i128, 1, -1, 7, -7, 12, -12, i64::MAX.into(), i64::MIN.into()];
        for (a, b) in samples.into_iter().flat_map(|a| samples.map(|b| (a, b))) {
            assert_eq!(Size::from(a) + b.into(), (a + b).into());
            assert_eq!(Size::from(a) - b.into(), (a - b).into());
            assert_eq!(Size::from(a) * b, (a * b).into());
            assert_eq!(Size::from(a).cmp(&b.into()), a.cmp(&b));
            if b > 0 {
                assert_eq!(Size::from(a).div_euclid(b), a.div_euclid(b).into());
                assert_eq!(Size::from(a).rem_euclid(b), a.rem_euclid(b).into());
            }
        }
    }

    #[test]
    fn goes_past_128_bits() {
        let big = Size::from(u128::MAX);
        assert!(big + big > big && -big < i128::MIN.into());
        assert_eq!((big * 1000 + 999_u128.into()).div_euclid(1000), big);
        assert_eq!((big * -1000 + 999_u128.into()).rem_euclid(1000), 999_u128.into());
    }
}
