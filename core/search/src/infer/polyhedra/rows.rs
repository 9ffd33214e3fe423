//! Dense rows of integers, with arithmetic that never wraps.
//!
//! As a linear form, `[3, 2, -1]` is `3 + 2x - y`. As a point, entry 0 is a denominator: `[2, 5, -2]` is `(5/2, -1)`,
//! and `[0, 1, 1]` is the direction `(1, 1)`. So the sign of a form at a point is that of their [`dot`] product.

use sized_rules_program::{Bounded, CollectVec, GaveUp};
use sized_rules_solver::{Linear, Var, gcd};

/// A linear form, or a point in homogeneous coordinates.
pub type Row = Vec<i128>;

/// The row of this length that is 0 but for these (index, value) pairs.
pub fn sparse(length: usize, entries: &[(usize, i128)]) -> Row {
    let mut row = vec![0; length];
    for &(index, value) in entries {
        row[index] = value;
    }
    row
}

/// The row of this length that is 1 at `index` and 0 elsewhere.
pub fn unit(length: usize, index: usize) -> Row {
    let mut row = vec![0; length];
    row[index] = 1;
    row
}

pub fn negated(row: &[i128]) -> Row {
    row.iter().map(|entry| entry.saturating_neg()).collect_vec()
}

// These loops run unoptimised, where an index costs far less than an iterator.

pub fn dot(left: &[i128], right: &[i128]) -> Bounded<i128> {
    let (mut sum, mut index) = (0i128, 0);
    while index < left.len() {
        if left[index] != 0 && right[index] != 0 {
            let Some(product) = left[index].checked_mul(right[index]) else { return Err(GaveUp) };
            let Some(next) = sum.checked_add(product) else { return Err(GaveUp) };
            sum = next;
        }
        index += 1;
    }
    Ok(sum)
}

/// `row = scale * row + factor * other`.
pub fn add_multiple(row: &mut [i128], scale: i128, factor: i128, other: &[i128]) -> Bounded<()> {
    let mut index = 0;
    while index < row.len() {
        if scale != 1 && row[index] != 0 {
            let Some(scaled) = row[index].checked_mul(scale) else { return Err(GaveUp) };
            row[index] = scaled;
        }
        if other[index] != 0 {
            let Some(product) = other[index].checked_mul(factor) else { return Err(GaveUp) };
            let Some(sum) = row[index].checked_add(product) else { return Err(GaveUp) };
            row[index] = sum;
        }
        if row[index] > LARGEST || row[index] < -LARGEST {
            return Err(GaveUp);
        }
        index += 1;
    }
    Ok(())
}

/// Entries stay this far from overflow, so that they can be negated and shifted freely.
const LARGEST: i128 = 1 << 120;

/// The greatest common divisor of the entries, or 0.
pub fn divisor(row: &[i128]) -> i128 {
    let (mut found, mut index) = (0, 0);
    while index < row.len() && found != 1 {
        found = gcd(found, row[index].saturating_abs());
        index += 1;
    }
    found
}

/// Divides out the common divisor.
pub fn reduce(row: &mut [i128]) {
    let common = divisor(row);
    if common > 1 {
        row.iter_mut().for_each(|entry| *entry /= common);
    }
}

/// The row as an expression, in which entry `i + 1` is the coefficient of variable `i`.
pub fn linear(row: &[i128]) -> Linear {
    let terms = (0u32..).zip(&row[1..]).filter(|(_, factor)| **factor != 0);
    terms.fold(Linear::constant(row[0]), |sum, (var, factor)| sum.plus(&Linear::var(Var(var)).times(*factor)))
}
