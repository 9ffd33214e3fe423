//! Linear expressions over integer variables.
//!
//! These are the solver's inner loops, and they run unoptimised inside the macro: hence indices rather than iterators.

use sized_rules_program::{Bounded, CollectVec, GaveUp, sort};

/// A variable that ranges over the integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Var(pub u32);

/// A linear expression. Its arithmetic never wraps: an overflow marks it, and no question about it is then decided.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Linear {
    terms: Vec<(Var, i128)>,
    constant: i128,
    overflowed: bool,
}

/// Stands for a result out of range. No expression holds it, so negating a coefficient is always safe.
pub(crate) const OVERFLOW: i128 = i128::MIN;

impl Linear {
    /// The constant 0.
    pub const ZERO: Self = Self { terms: Vec::new(), constant: 0, overflowed: false };
    const OVERFLOWED: Self = Self { terms: Vec::new(), constant: 0, overflowed: true };

    /// A constant. `i128::MIN` counts as an overflow.
    pub fn constant(value: i128) -> Self {
        Self::from_sorted(Vec::new(), value)
    }

    /// A variable.
    pub fn var(var: Var) -> Self {
        Self::from_sorted(vec![(var, 1)], 0)
    }

    pub(crate) fn from_sorted(terms: Vec<(Var, i128)>, constant: i128) -> Self {
        if constant == OVERFLOW { Self::OVERFLOWED } else { Self { terms, constant, overflowed: false } }
    }

    /// The variables in ascending order, each with its coefficient, which is not 0.
    pub fn terms(&self) -> &[(Var, i128)] {
        &self.terms
    }

    /// The constant term.
    pub fn offset(&self) -> i128 {
        self.constant
    }

    /// The value, if the expression has no variable and has not overflowed.
    pub fn as_constant(&self) -> Option<i128> {
        if self.terms.is_empty() && !self.overflowed { Some(self.constant) } else { None }
    }

    /// Whether an overflow has made the expression meaningless.
    pub fn overflowed(&self) -> bool {
        self.overflowed
    }

    /// The coefficient of a variable, 0 if it is absent.
    pub fn coefficient(&self, var: Var) -> i128 {
        lookup(&self.terms, var)
    }

    /// The terms whose coefficient is positive: `2x` for `2x - y + 1`.
    pub fn positive_terms(&self) -> Self {
        Self::from_sorted(self.terms.iter().copied().filter(|term| term.1 > 0).collect_vec(), 0)
    }

    /// `self + other`.
    pub fn plus(&self, other: &Self) -> Self {
        self.combined(1, other, 1)
    }

    /// `self - other`.
    pub fn minus(&self, other: &Self) -> Self {
        self.combined(1, other, -1)
    }

    /// `factor * self`.
    pub fn times(&self, factor: i128) -> Self {
        self.combined(factor, &Self::ZERO, 0)
    }

    /// `self + amount`.
    pub fn shifted(&self, amount: i128) -> Self {
        if self.overflowed {
            return Self::OVERFLOWED;
        }
        Self::from_sorted(self.terms.clone(), add(self.constant, amount))
    }

    /// `a * self + b * other`.
    pub(crate) fn combined(&self, a: i128, other: &Self, b: i128) -> Self {
        if self.overflowed || other.overflowed {
            return Self::OVERFLOWED;
        }
        let (left, right) = (self.terms.as_slice(), other.terms.as_slice());
        let (left_end, right_end) = (left.len(), right.len());
        let mut terms = Vec::with_capacity(left_end + right_end);
        let (mut i, mut j) = (0, 0);
        while i < left_end || j < right_end {
            let from_left = j == right_end || (i < left_end && left[i].0.0 <= right[j].0.0);
            let var = if from_left { left[i].0 } else { right[j].0 };
            let mut sum = 0;
            if from_left {
                sum = multiply(a, left[i].1);
                i += 1;
            }
            if j < right_end && right[j].0.0 == var.0 {
                sum = add(sum, multiply(b, right[j].1));
                j += 1;
            }
            if sum == OVERFLOW {
                return Self::OVERFLOWED;
            } else if sum != 0 {
                terms.push((var, sum));
            }
        }
        Self::from_sorted(terms, add(multiply(a, self.constant), multiply(b, other.constant)))
    }

    /// The expression with each variable replaced, all at once, by what `image` gives for it, if anything.
    pub fn substituted(&self, image: &mut dyn FnMut(Var) -> Option<Self>) -> Self {
        let mut result = self.clone();
        for &(var, coefficient) in &self.terms {
            if let Some(replacement) = image(var) {
                result = result.combined(1, &replacement.minus(&Self::var(var)), coefficient);
            }
        }
        result
    }

    /// The same expression with a new number for each variable. No two may get the same one.
    pub fn renamed(&self, rename: &dyn Fn(u32) -> u32) -> Self {
        let mut terms = self.terms.iter().map(|&(var, factor)| (Var(rename(var.0)), factor)).collect_vec();
        sort(&mut terms);
        Self { terms, ..*self }
    }

    /// A positive multiple of `self` plus the multiple of `other` that cancels `var`:
    /// `3x + y` by `2x - z` is `2y + 3z`.
    pub(crate) fn cancelled(&self, var: Var, other: &Self) -> Self {
        let (mine, theirs) = (self.coefficient(var), other.coefficient(var));
        self.combined(theirs.abs(), other, if theirs > 0 { -mine } else { mine })
    }

    /// The greatest common divisor of the coefficients, 0 if there are none.
    pub fn content(&self) -> i128 {
        let terms = self.terms.as_slice();
        let (mut divisor, mut i) = (0, 0);
        while i < terms.len() && divisor != 1 {
            divisor = gcd(terms[i].1, divisor);
            i += 1;
        }
        divisor
    }

    /// Divides by a positive divisor of the coefficients. The constant is rounded down, which keeps the meaning of
    /// `self >= 0` over the integers: `2x - 1` becomes `x - 1`.
    pub fn divide(&mut self, divisor: i128) {
        if divisor > 1 {
            for term in &mut self.terms {
                term.1 /= divisor;
            }
            self.constant = self.constant.div_euclid(divisor);
        }
    }

    /// The expression with a function applied to each coefficient and to the constant.
    pub(crate) fn mapped(&self, function: &dyn Fn(i128) -> i128) -> Self {
        let terms = self.terms.iter().map(|&(var, factor)| (var, function(factor))).filter(|term| term.1 != 0);
        Self { terms: terms.collect_vec(), constant: function(self.constant), overflowed: self.overflowed }
    }

    pub(crate) fn checked(self) -> Bounded<Self> {
        if self.overflowed { Err(GaveUp) } else { Ok(self) }
    }
}

/// Where a variable is in a sorted list, or else where it belongs.
pub(crate) fn position<T>(entries: &[(Var, T)], var: Var) -> Result<usize, usize> {
    let (mut low, mut high) = (0, entries.len());
    while low < high {
        let middle = (low + high) / 2;
        let found = entries[middle].0.0;
        if found == var.0 {
            return Ok(middle);
        } else if found < var.0 {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    Err(low)
}

/// A variable's number in a sorted list, 0 if it is absent.
pub(crate) fn lookup(entries: &[(Var, i128)], var: Var) -> i128 {
    if let Ok(index) = position(entries, var) { entries[index].1 } else { 0 }
}

/// The sum, or [`OVERFLOW`] if it or an operand is out of range.
pub(crate) fn add(a: i128, b: i128) -> i128 {
    match a.overflowing_add(b) {
        (sum, false) if a != OVERFLOW && b != OVERFLOW => sum,
        _ => OVERFLOW,
    }
}

/// The product, or [`OVERFLOW`] if it or an operand is out of range.
pub(crate) fn multiply(a: i128, b: i128) -> i128 {
    if a == 1 {
        return b;
    }
    match a.overflowing_mul(b) {
        (product, false) if a != OVERFLOW && b != OVERFLOW => product,
        _ => OVERFLOW,
    }
}

/// The result of [`add`] or [`multiply`], unless it overflowed.
pub(crate) fn in_range(value: i128) -> Bounded<i128> {
    if value == OVERFLOW { Err(GaveUp) } else { Ok(value) }
}

/// The greatest common divisor, which is never negative.
pub fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    if a < 0 { -a } else { a }
}
