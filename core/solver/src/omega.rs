//! Pugh's Omega test: decides a conjunction of linear constraints over the integers.
//!
//! It removes one variable at a time: by an equation if there is one, and else by pairing its lower bounds with its
//! upper bounds. That is exact if all on one side have the coefficient 1. Otherwise there are three things to try:
//!
//! ```text
//! y <= 3x, 2x <= z
//!
//! real shadow    2y <= 3z              a fraction lies between the bounds: if this has no solution, there is none
//! dark shadow    2y + 2 <= 3z          they are so far apart that an integer does: any solution of this extends to x
//! splinters      y = 3x                what is left lies close to a bound, on a few planes that are each tried
//! ```

use crate::constraint::{self, Bounds, Constraint, Outcome, Shadow, Sources, System};
use crate::linear::{in_range, multiply};
use crate::{Linear, Model, Var};
use sized_rules_program::{Bounded, Budget, GaveUp};

/// Each inexact elimination recurses. No budget would last through this many of them.
const MAX_DEPTH: usize = 200;

/// How to recover an eliminated variable from those that were left.
enum Step {
    Assign(Var, Linear),
    Between(Bounds),
}

/// A solution near 0, or else some of the constraints that contradict each other.
pub(crate) fn solve(constraints: System, budget: &mut Budget) -> Bounded<Outcome<Model>> {
    solve_at(constraints, 0, budget)
}

fn solve_at(mut constraints: System, depth: usize, budget: &mut Budget) -> Bounded<Outcome<Model>> {
    if depth > MAX_DEPTH {
        return Err(GaveUp);
    }
    let mut steps = Vec::new();
    let mut model = loop {
        constraints = match constraint::tidy(constraints, budget)? {
            Outcome::Feasible(constraints) => constraints,
            Outcome::Infeasible(sources) => return Ok(Outcome::Infeasible(sources)),
        };
        if let Some((equation, var)) = constraint::best_equation(&constraints, &|_| true) {
            let value = if equation.expr.coefficient(var).abs() == 1 {
                constraint::cancel(&mut constraints, var, &equation);
                Linear::var(var).cancelled(var, &equation.expr)
            } else {
                Linear::var(var).minus(&constraint::reduce(&mut constraints, var, &equation.expr, &|_| true))
            };
            steps.push(Step::Assign(var, value));
            continue;
        }
        let Some((var, occurrences)) = constraint::best_variable(&constraints, &|_| true) else {
            break Model::default();
        };
        if !occurrences.exact() {
            match solve_inexact(&constraints, var, depth + 1, budget)? {
                Outcome::Feasible(model) => break model,
                infeasible => return Ok(infeasible),
            }
        }
        let bounds = Bounds::extract(&mut constraints, var);
        constraints.extend(bounds.shadow(Shadow::Real, budget)?);
        steps.push(Step::Between(bounds));
    };
    for step in steps.iter().rev() {
        match step {
            Step::Assign(var, value) => model.set(*var, model.checked(value)?),
            Step::Between(bounds) => {
                let placed = place(bounds, &mut model)?;
                assert!(placed, "an exact shadow leaves room for its variable");
            }
        }
    }
    Ok(Outcome::Feasible(model))
}

/// Tries the real shadow, then the dark shadow, then each plane that could hold a solution between the two.
fn solve_inexact(constraints: &[Constraint], var: Var, depth: usize, budget: &mut Budget) -> Bounded<Outcome<Model>> {
    let mut rest = constraints.to_vec();
    let bounds = Bounds::extract(&mut rest, var);
    let mut blamed = bounds.all().fold(0, |sources, bound| sources | bound.sources);
    let sides = [splinters(&bounds.lower, &bounds.upper, var)?, splinters(&bounds.upper, &bounds.lower, var)?];
    let mut planes = sides.into_iter().min_by_key(|planes| count(planes)).unwrap_or_default();
    let mut shadows = [Shadow::Real, Shadow::Dark].as_slice();
    if let Some((plane, sources)) = narrowest_slab(constraints).filter(|(plane, _)| plane.count <= count(&planes)) {
        (planes, blamed, shadows) = (vec![plane], sources, &[Shadow::Real]);
    }
    for &shadow in shadows {
        let mut projected = bounds.shadow(shadow, budget)?;
        projected.extend_from_slice(&rest);
        match (solve_at(projected, depth, budget)?, shadow) {
            (Outcome::Feasible(mut model), _) => {
                if place(&bounds, &mut model)? {
                    return Ok(Outcome::Feasible(model));
                }
            }
            (infeasible, Shadow::Real) => return Ok(infeasible),
            (Outcome::Infeasible(sources), Shadow::Dark) => blamed |= sources,
        }
    }
    for Planes { expr, count } in planes {
        for distance in 0..count {
            let mut restricted = constraints.to_vec();
            restricted.push(Constraint::zero(expr.shifted(-distance)));
            match solve_at(restricted, depth, budget)? {
                Outcome::Infeasible(sources) => blamed |= sources,
                feasible => return Ok(feasible),
            }
        }
    }
    Ok(Outcome::Infeasible(blamed))
}

/// The planes `expr == 0` to `expr == count - 1`.
struct Planes<'a> {
    expr: &'a Linear,
    count: i128,
}

fn count(planes: &[Planes]) -> i128 {
    planes.iter().fold(0, |total, planes| total.saturating_add(planes.count))
}

/// The planes beside the `near` bounds that hold every solution outside the dark shadow.
fn splinters<'a>(near: &'a [Constraint], far: &[Constraint], var: Var) -> Bounded<Vec<Planes<'a>>> {
    let largest = far.iter().map(|bound| bound.expr.coefficient(var).abs()).max().unwrap_or(1);
    let planes = near.iter().map(|Constraint { expr, .. }| {
        let margin = in_range(multiply(expr.coefficient(var).abs() - 1, largest - 1))?;
        Ok(Planes { expr, count: (margin - 1).div_euclid(largest) + 1 })
    });
    planes.collect()
}

/// The fewest planes that fill the space between two opposite bounds, and so hold every solution: for
/// `0 <= 3x - 2y <= 1`, those where `3x - 2y` is 0 and 1.
fn narrowest_slab(constraints: &[Constraint]) -> Option<(Planes<'_>, Sources)> {
    let slabs = constraints.windows(2).filter_map(|pair| {
        let width = pair[0].expr.plus(&pair[1].expr).as_constant()?;
        Some((Planes { expr: &pair[0].expr, count: width.checked_add(1)? }, pair[0].sources | pair[1].sources))
    });
    slabs.min_by_key(|(planes, _)| planes.count)
}

/// Gives the variable the value nearest to 0 between its bounds, and tells whether there is one.
fn place(bounds: &Bounds, model: &mut Model) -> Bounded<bool> {
    model.set(bounds.var, 0);
    let (mut low, mut high) = (i128::MIN, i128::MAX);
    for bound in bounds.all() {
        let coefficient = bound.expr.coefficient(bounds.var);
        let room = model.checked(&bound.expr)?.div_euclid(coefficient.abs());
        if coefficient > 0 {
            low = low.max(-room);
        } else {
            high = high.min(room);
        }
    }
    model.set(bounds.var, low.max(high.min(0)));
    Ok(low <= high)
}
