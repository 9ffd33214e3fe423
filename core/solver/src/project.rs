//! Model-based projection: from a model of `F`, a conjunction that holds in it and implies `∃vars. F`.
//!
//! It takes the steps of the Omega test, but where that tries every case, this follows the model into one. A formula has
//! finitely many such projections, so their disjunction reaches `∃vars. F`.
//!
//! ```text
//! ∃x. (x = 2y || x = z) && x >= 1
//!
//! in the model x = 2, y = 1, z = 0      y >= 1
//! in the model x = 1, y = 0, z = 1      z >= 1
//! ```

use crate::constraint::{self, Bounds, Constraint, Outcome, Shadow, System};
use crate::variables::Fresh;
use crate::{Formula, Linear, Model, Var};
use sized_rules_program::{Bounded, Budget, GaveUp};

struct Projection {
    vars: Vec<Var>,
    model: Model,
    constraints: System,
    /// Conjuncts of the result.
    finished: Vec<Formula>,
}

/// The formula must be free of quantifiers and true in the model.
pub(crate) fn project(
    vars: &[Var],
    formula: &Formula,
    model: Model,
    fresh: &mut Fresh,
    budget: &mut Budget,
) -> Bounded<Formula> {
    let mut projection = Projection { vars: vars.to_vec(), model, constraints: Vec::new(), finished: Vec::new() };
    projection.gather(formula, fresh, budget)?;
    while projection.step(budget)? {}
    Ok(Formula::and(projection.constraints.into_iter().map(Constraint::into_formula).chain(projection.finished)))
}

impl Projection {
    /// Collects atoms that are true in the model and together imply the formula.
    fn gather(&mut self, formula: &Formula, fresh: &mut Fresh, budget: &mut Budget) -> Bounded<()> {
        budget.spend(10)?;
        match formula {
            Formula::And(parts) => parts.iter().try_for_each(|part| self.gather(part, fresh, budget)),
            Formula::Or(parts) => {
                budget.spend(10 * parts.len())?;
                let holding = parts.iter().find(|part| part.evaluate(&self.model) == Some(true));
                self.gather(holding.ok_or(GaveUp)?, fresh, budget)
            }
            _ => self.gather_atom(formula, fresh),
        }
    }

    fn gather_atom(&mut self, atom: &Formula, fresh: &mut Fresh) -> Bounded<()> {
        match atom {
            Formula::Divides(divisor, expr) | Formula::NotDivides(divisor, expr)
                if expr.terms().iter().any(|term| self.vars.contains(&term.0)) =>
            {
                let quotient = fresh.var();
                self.vars.push(quotient);
                self.model.set(quotient, self.model.checked(expr)?.div_euclid(*divisor));
                let remainder = expr.combined(1, &Linear::var(quotient), -divisor);
                if let Formula::Divides(..) = atom {
                    self.constraints.push(Constraint::zero(remainder));
                } else {
                    self.constraints.push(Constraint::non_negative(remainder.shifted(-1)));
                    self.constraints.push(Constraint::non_negative(remainder.times(-1).shifted(divisor - 1)));
                }
            }
            _ => match Constraint::from_formula(atom) {
                Some(constraint) => self.constraints.push(constraint),
                None => self.finished.push(atom.clone()),
            },
        }
        Ok(())
    }

    /// Works toward removing one variable, and tells whether there was any left.
    fn step(&mut self, budget: &mut Budget) -> Bounded<bool> {
        let Outcome::Feasible(constraints) = constraint::tidy(std::mem::take(&mut self.constraints), budget)? else {
            unreachable!("the model satisfies every constraint");
        };
        self.constraints = constraints;
        let eligible = |var| self.vars.contains(&var);
        if let Some((equation, var)) = constraint::best_equation(&self.constraints, &eligible) {
            let coefficient = equation.expr.coefficient(var).abs();
            if coefficient == 1 || equation.expr.terms().iter().all(|term| term.0 == var || !eligible(term.0)) {
                self.finished.push(Formula::divides(coefficient, &equation.expr));
                constraint::cancel(&mut self.constraints, var, &equation);
            } else {
                let shift = constraint::reduce(&mut self.constraints, var, &equation.expr, &eligible);
                self.model.set(var, self.model.checked(&shift.plus(&Linear::var(var)))?);
            }
        } else if let Some((var, _)) = constraint::best_variable(&self.constraints, &eligible) {
            let bounds = Bounds::extract(&mut self.constraints, var);
            let shadow = bounds.shadow(Shadow::Dark, budget)?;
            if shadow.iter().all(|constraint| self.model.evaluate(&constraint.expr).is_some_and(|value| value >= 0)) {
                self.constraints.extend(shadow);
            } else {
                self.pin(bounds)?;
            }
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Slides the variable to one end of its range, and fixes its distance from the bound that stops it there. That distance
    /// is less than the bound's coefficient, so the end with the smaller coefficient has fewer cases.
    fn pin(&mut self, bounds: Bounds) -> Bounded<()> {
        let var = bounds.var;
        let mut ends = Vec::new();
        for side in [&bounds.lower, &bounds.upper] {
            let mut stops = Vec::new();
            for Constraint { expr, .. } in side {
                let (slack, coefficient) = (self.model.checked(expr)?, expr.coefficient(var).abs());
                stops.push((slack / coefficient, coefficient, expr, slack % coefficient));
            }
            ends.extend(stops.into_iter().min());
        }
        let (room, _, expr, distance) = ends.into_iter().min_by_key(|end| end.1).ok_or(GaveUp)?;
        self.model.set(var, self.model.checked(&Linear::var(var).shifted(-room * expr.coefficient(var).signum()))?);
        self.constraints.push(Constraint::zero(expr.shifted(-distance)));
        self.constraints.extend(bounds.all().cloned());
        Ok(())
    }
}
