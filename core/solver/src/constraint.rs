//! Conjunctions of linear constraints, and the steps of variable elimination that every user of them shares.
//! For one, `2x + 4y - 3 >= 0` is tightened to `x + 2y - 2 >= 0`; and `x - y == 0` lets `y` replace `x` everywhere.

use sized_rules_program::{Bounded, Budget, CollectVec, GaveUp, Map};
use std::cmp::Ordering;

use crate::linear::multiply;
use crate::{Formula, Linear, Var};

/// The given constraints from which another was derived, one bit each. A contradiction is blamed on these alone. Past
/// 128 they share bits, which only overstates a set.
pub(crate) type Sources = u128;

pub(crate) fn source(index: usize) -> Sources {
    1 << (index % Sources::BITS as usize)
}

pub(crate) enum Outcome<T> {
    Feasible(T),
    /// These constraints have no common solution in the integers.
    Infeasible(Sources),
}

/// `expr == 0` or `expr >= 0`.
#[derive(Clone)]
pub(crate) struct Constraint {
    pub expr: Linear,
    pub equation: bool,
    pub sources: Sources,
}

/// A conjunction of constraints.
pub(crate) type System = Vec<Constraint>;

impl Constraint {
    pub fn zero(expr: Linear) -> Self {
        Self { expr, equation: true, sources: 0 }
    }

    pub fn non_negative(expr: Linear) -> Self {
        Self { expr, equation: false, sources: 0 }
    }

    /// The constraint that a formula is, if it is one.
    pub fn from_formula(formula: &Formula) -> Option<Self> {
        match formula {
            Formula::NonNegative(expr) => Some(Self::non_negative(expr.clone())),
            Formula::Zero(expr) => Some(Self::zero(expr.clone())),
            Formula::Constant(false) => Some(Self::non_negative(Linear::constant(-1))),
            _ => None,
        }
    }

    pub fn into_formula(self) -> Formula {
        if self.equation { Formula::zero(self.expr) } else { Formula::non_negative(self.expr) }
    }

    /// The sign that makes the first coefficient positive.
    fn orientation(&self) -> i128 {
        self.expr.terms()[0].1.signum()
    }

    /// Orders by linear form, regardless of its sign.
    fn compare_forms(&self, other: &Self) -> Ordering {
        let (left, right, sign) = (self.expr.terms(), other.expr.terms(), self.orientation() * other.orientation());
        for (a, b) in left.iter().zip(right) {
            if a.0.0 != b.0.0 || a.1 != sign * b.1 {
                return (a.0, a.1 * self.orientation()).cmp(&(b.0, b.1 * other.orientation()));
            }
        }
        left.len().cmp(&right.len())
    }
}

/// An equivalent conjunction in lowest terms, with one equation or at most two adjacent bounds on each linear form:
/// `2x >= 1, x >= 0, x <= 1` becomes `x = 1`.
pub(crate) fn tidy(constraints: System, budget: &mut Budget) -> Bounded<Outcome<System>> {
    let mut bounds = Vec::with_capacity(constraints.len());
    for Constraint { expr, equation, sources } in constraints {
        budget.spend(40 + 4 * expr.terms().len())?;
        let opposite = equation.then(|| expr.times(-1));
        for expr in std::iter::once(expr).chain(opposite) {
            let mut expr = expr.checked()?;
            match expr.content() {
                0 if expr.offset() < 0 => return Ok(Outcome::Infeasible(sources)),
                0 => continue,
                content => expr.divide(content),
            }
            bounds.push(Constraint { expr, equation: false, sources });
        }
    }
    bounds.sort_by(Constraint::compare_forms);
    let mut result = Vec::new();
    for group in bounds.chunk_by(|a, b| a.compare_forms(b).is_eq()) {
        let tightest = |sign| {
            let facing = group.iter().filter(|bound| bound.orientation() == sign);
            facing.min_by_key(|bound| (bound.expr.offset(), bound.sources.count_ones()))
        };
        match (tightest(1), tightest(-1)) {
            (Some(lower), Some(upper)) if lower.expr.offset() <= -upper.expr.offset() => {
                let sources = lower.sources | upper.sources;
                if lower.expr.offset() < -upper.expr.offset() {
                    return Ok(Outcome::Infeasible(sources));
                }
                result.push(Constraint { expr: lower.expr.clone(), equation: true, sources });
            }
            (lower, upper) => result.extend(lower.into_iter().chain(upper).cloned()),
        }
    }
    Ok(Outcome::Feasible(result))
}

/// The equation and the eligible variable in it that are nearest to being solved: least coefficient, then fewest others.
pub(crate) fn best_equation(constraints: &[Constraint], eligible: &dyn Fn(Var) -> bool) -> Option<(Constraint, Var)> {
    let candidates = constraints.iter().filter(|constraint| constraint.equation).filter_map(|equation| {
        let terms = equation.expr.terms().iter().filter(|term| eligible(term.0));
        let &(var, coefficient) = terms.clone().rev().min_by_key(|term| term.1.abs())?;
        Some(((coefficient.abs(), terms.count()), equation, var))
    });
    candidates.min_by_key(|candidate| candidate.0).map(|(_, equation, var)| (equation.clone(), var))
}

/// Removes a variable by an equation. This loses only that its coefficient divides the rest of the equation:
/// by `2x = y`, `x >= 1` becomes `y >= 2`, and it is lost that `y` is even.
pub(crate) fn cancel(constraints: &mut [Constraint], var: Var, equation: &Constraint) {
    for constraint in constraints.iter_mut().filter(|constraint| constraint.expr.coefficient(var) != 0) {
        constraint.expr = constraint.expr.cancelled(var, &equation.expr);
        constraint.sources |= equation.sources;
    }
}

/// A step of Euclid's algorithm: a change of variable after which the equation's other eligible coefficients are
/// smaller than that of `var`. Returns the shift, where the old `var` is the new one minus the shift. For `x` in
/// `3x + 7y = 1` the shift is `2y`, which leaves `3x + y = 1`.
pub(crate) fn reduce(system: &mut [Constraint], var: Var, equation: &Linear, eligible: &dyn Fn(Var) -> bool) -> Linear {
    let divisor = equation.coefficient(var);
    let others = equation.terms().iter().filter(|term| term.0 != var && eligible(term.0));
    let quotients = others.map(|term| (term.0, term.1 / divisor));
    let shift = Linear::from_sorted(quotients.filter(|term| term.1 != 0).collect_vec(), 0);
    for constraint in system {
        constraint.expr = constraint.expr.combined(1, &shift, -constraint.expr.coefficient(var));
    }
    shift
}

/// How a variable occurs in inequalities: as the lower bounds, then as the upper bounds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Occurrences {
    count: [usize; 2],
    largest: [i128; 2],
}

impl Occurrences {
    /// Whether Fourier-Motzkin elimination is exact over the integers: one side has only unit coefficients.
    pub fn exact(self) -> bool {
        self.largest[0] <= 1 || self.largest[1] <= 1
    }

    /// The number of inequalities that elimination adds, less those that it removes.
    pub fn growth(self) -> isize {
        (self.count[0] * self.count[1]) as isize - (self.count[0] + self.count[1]) as isize
    }
}

/// The eligible variable that is best to eliminate from inequalities: an exact one if possible, with the least growth.
pub(crate) fn best_variable(constraints: &[Constraint], eligible: &dyn Fn(Var) -> bool) -> Option<(Var, Occurrences)> {
    let mut table: Map<Var, Occurrences> = Map::new();
    for &(var, coefficient) in constraints.iter().flat_map(|constraint| constraint.expr.terms()) {
        if eligible(var) {
            let (entry, side) = (table.entry(var).or_default(), usize::from(coefficient < 0));
            entry.count[side] += 1;
            entry.largest[side] = entry.largest[side].max(coefficient.abs());
        }
    }
    table.into_iter().min_by_key(|(_, found)| (!found.exact(), found.growth(), found.largest[0].min(found.largest[1])))
}

/// The inequalities that bound one variable.
pub(crate) struct Bounds {
    pub var: Var,
    pub lower: System,
    pub upper: System,
}

/// What is left of some bounds without their variable.
#[derive(Clone, Copy)]
pub(crate) enum Shadow {
    /// Necessary for an integer to lie between the bounds.
    Real,
    /// Sufficient for it.
    Dark,
}

impl Bounds {
    /// Takes out the constraints on a variable that is in no equation.
    pub fn extract(constraints: &mut System, var: Var) -> Self {
        let bounds = constraints.extract_if(.., |constraint| constraint.expr.coefficient(var) != 0);
        let (lower, upper) = bounds.partition(|bound| bound.expr.coefficient(var) > 0);
        Self { var, lower, upper }
    }

    pub fn all(&self) -> impl Iterator<Item = &Constraint> {
        self.lower.iter().chain(&self.upper)
    }

    /// What each lower bound and each upper bound say together: `y <= x` and `x <= z` give `y <= z`.
    pub fn shadow(&self, shadow: Shadow, budget: &mut Budget) -> Bounded<System> {
        budget.spend(self.lower.len().saturating_mul(self.upper.len()).checked_mul(20).ok_or(GaveUp)?)?;
        let mut result = Vec::new();
        for lower in &self.lower {
            for upper in &self.upper {
                let (a, b) = (lower.expr.coefficient(self.var), -upper.expr.coefficient(self.var));
                let margin = match shadow {
                    Shadow::Real => 0,
                    Shadow::Dark => multiply(1 - a, b - 1),
                };
                let expr = lower.expr.combined(b, &upper.expr, a).shifted(margin);
                result.push(Constraint { expr, equation: false, sources: lower.sources | upper.sources });
            }
        }
        Ok(result)
    }
}
