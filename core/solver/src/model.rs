//! Assignments of integers to variables.

use crate::linear::{Linear, Var, add, in_range, lookup, multiply, position};
use sized_rules_program::{Bounded, GaveUp};

/// A value for every variable. All but finitely many are 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model {
    /// Sorted, and without zeros, so that equal models compare equal.
    values: Vec<(Var, i128)>,
}

impl Model {
    /// The value of a variable.
    pub fn value(&self, var: Var) -> i128 {
        lookup(&self.values, var)
    }

    /// Changes the value of a variable.
    pub fn set(&mut self, var: Var, value: i128) {
        match (position(&self.values, var), value) {
            (Ok(index), 0) => drop(self.values.remove(index)),
            (Ok(index), _) => self.values[index].1 = value,
            (Err(_), 0) => {}
            (Err(index), _) => self.values.insert(index, (var, value)),
        }
    }

    /// The value of an expression, unless it overflows.
    pub fn evaluate(&self, expr: &Linear) -> Option<i128> {
        self.checked(expr).ok()
    }

    pub(crate) fn checked(&self, expr: &Linear) -> Bounded<i128> {
        if expr.overflowed() {
            return Err(GaveUp);
        }
        let mut sum = expr.offset();
        for &(var, coefficient) in expr.terms() {
            sum = add(sum, multiply(coefficient, self.value(var)));
        }
        in_range(sum)
    }

    /// Resets to 0 each variable that `keep` rejects.
    pub(crate) fn retain(&mut self, keep: &dyn Fn(Var) -> bool) {
        self.values.retain(|entry| keep(entry.0));
    }
}
