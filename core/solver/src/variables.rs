//! What the solver must know of its input before it starts: that it is within limits, and which variables are unused.

use crate::{Formula, Var};
use sized_rules_program::{Bounded, Budget, GaveUp};

/// The passes over a formula recurse. At this depth they fit in a thread's default stack, unoptimised.
const MAX_DEPTH: usize = 600;

/// Tells whether the formulas hold a quantifier, and gives up on any that is too deep or too large, or has overflowed.
pub(crate) fn survey(formulas: &[Formula], budget: &mut Budget) -> Bounded<bool> {
    survey_at(formulas, 0, budget)
}

fn survey_at(formulas: &[Formula], depth: usize, budget: &mut Budget) -> Bounded<bool> {
    if depth > MAX_DEPTH {
        return Err(GaveUp);
    }
    budget.spend(4 * formulas.len())?;
    let mut quantified = false;
    for formula in formulas {
        match formula {
            Formula::Constant(_) => {}
            Formula::NonNegative(expr)
            | Formula::Zero(expr)
            | Formula::Divides(_, expr)
            | Formula::NotDivides(_, expr) => {
                if expr.overflowed() {
                    return Err(GaveUp);
                }
            }
            Formula::And(parts) | Formula::Or(parts) => quantified |= survey_at(parts, depth + 1, budget)?,
            Formula::Exists(_, body) | Formula::Forall(_, body) => {
                survey_at(std::slice::from_ref(body), depth + 1, budget)?;
                quantified = true;
            }
        }
    }
    Ok(quantified)
}

/// A supply of variables that are not free in some formulas.
pub(crate) struct Fresh {
    taken: Vec<Var>,
    last: u32,
}

impl Fresh {
    pub fn avoiding(formula: &Formula) -> Self {
        let taken = formula.free_vars();
        Self { last: taken.last().map_or(0, |var| var.0), taken }
    }

    pub fn var(&mut self) -> Var {
        loop {
            self.last = self.last.wrapping_add(1);
            if !self.avoids(Var(self.last)) {
                return Var(self.last);
            }
        }
    }

    /// Whether the variable is free in the formula.
    pub fn avoids(&self, var: Var) -> bool {
        self.taken.binary_search(&var).is_ok()
    }
}
