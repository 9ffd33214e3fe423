//! Adds to each small disjunction the linear constraints that hold in all of its cases: its convex hull.
//!
//! After `n` branches in a row, such as `y == x - 1 ∨ y == x`, clause learning needs `2^n` conflicts to find that the last
//! value is at most the first, because no atom says `y <= x`. The hulls do say it. They follow from the formula, so the
//! limits in this module bear on speed alone.
//!
//! ```text
//! y = x - 1 || y = x      becomes      x - 1 <= y && y <= x && (y = x - 1 || y = x)
//! ```

use sized_rules_program::{Bounded, Budget, CollectVec, Set, sort_by_key};

use crate::constraint::{self, Bounds, Constraint, Outcome, Shadow, System, source};
use crate::search::Search;
use crate::variables::Fresh;
use crate::{Formula, Linear, Var};

const MAX_CASES: usize = 16;
const MAX_VARIABLES: usize = 24;
/// How many surrounding constraints a hull takes into account.
const MAX_CONTEXT: usize = 8;
/// How many constraints an elimination keeps.
const MAX_CONSTRAINTS: usize = 40;
/// How many constraints a hull adds to the formula.
const MAX_KEPT: usize = 5;
const MAX_COEFFICIENT: i128 = 1 << 20;

/// An equivalent of a formula without quantifiers. It takes at most a third of the budget.
pub(crate) fn strengthen(formula: &Formula, budget: &mut Budget) -> Bounded<Formula> {
    let allowance = budget.remaining() / 3;
    let mut hulls = Hulls { fresh: Fresh::avoiding(formula), context: Vec::new(), budget: Budget::new(allowance) };
    let result = hulls.conjunction(formula);
    budget.spend((allowance - hulls.budget.remaining()) as usize)?;
    Ok(result)
}

struct Hulls {
    fresh: Fresh,
    /// The constraints that hold where the current subformula stands.
    context: System,
    budget: Budget,
}

impl Hulls {
    fn conjunction(&mut self, formula: &Formula) -> Formula {
        let outer = self.context.len();
        self.context.extend(constraints_of(formula));
        let mut parts = Vec::new();
        for part in formula.conjuncts() {
            let Formula::Or(cases) = part else {
                parts.push(part.clone());
                continue;
            };
            let mut strengthened = Vec::new();
            for case in cases.iter() {
                strengthened.push(self.conjunction(case));
            }
            let hull = self.hull(&strengthened).unwrap_or_default();
            self.context.extend_from_slice(&hull);
            parts.extend(hull.into_iter().map(Constraint::into_formula));
            parts.push(Formula::or(strengthened));
        }
        self.context.truncate(outer);
        Formula::and(parts)
    }

    /// Constraints that follow from the context and any one of the cases.
    fn hull(&mut self, cases: &[Formula]) -> Bounded<System> {
        let cases: Vec<System> = cases.iter().map(|case| constraints_of(case).collect_vec()).collect_vec();
        let vars = variables(cases.iter().flatten());
        if cases.len() > MAX_CASES || !(2..=MAX_VARIABLES).contains(&vars.len()) {
            return Ok(Vec::new());
        }
        let context = self.nearby(&cases)?;
        let mut hull: Option<System> = None;
        for mut case in cases {
            case.extend_from_slice(&context);
            if let Some(case) = self.shadow(case, &|_| false)? {
                hull = match hull {
                    Some(hull) => self.join(&hull, &case)?,
                    None => Some(case),
                };
            }
        }
        let Some(mut hull) = hull else { return Ok(vec![Constraint::non_negative(Linear::constant(-1))]) };
        // The newest variable is likely the branch's result. The next hull may need its range, stated outright.
        let range = self.shadow(hull.clone(), &|var| Some(&var) != vars.last())?;
        hull.extend(range.unwrap_or_default());
        self.simplest(hull, context)
    }

    /// A few of the simplest constraints that say something new. The rest would slow the simplex method for little gain.
    fn simplest(&mut self, mut hull: System, context: System) -> Bounded<System> {
        let weight = |expr: &Linear| expr.terms().iter().map(|term| term.1.abs()).sum::<i128>();
        sort_by_key(&mut hull, |fact| (!fact.equation, weight(&fact.expr)));
        let mut known: Vec<Formula> = context.into_iter().map(Constraint::into_formula).collect_vec();
        let mut kept = Vec::new();
        for fact in hull {
            let formula = fact.clone().into_formula();
            if kept.len() < MAX_KEPT && !Search::implies(&known, &formula, &mut self.budget)? {
                known.push(formula);
                kept.push(fact);
            }
        }
        Ok(kept)
    }

    /// The part of the context that defines the variables of the cases, followed from the newest back to where they
    /// meet. For `r = a || r = b` that may be `b = a - 1`, without which the hull could not say `r <= a`.
    fn nearby(&mut self, cases: &[System]) -> Bounded<System> {
        let mut frontier = variables(cases.iter().flatten().filter(|fact| fact.expr.terms().len() > 1));
        let mut found: System = Vec::new();
        while let Some(var) = frontier.pop_last()
            && !frontier.is_empty()
            && found.len() < MAX_CONTEXT
        {
            self.budget.spend(2 * self.context.len())?;
            let ends_with_var =
                |fact: &&Constraint| matches!(fact.expr.terms(), [_, .., (newest, _)] if *newest == var);
            for fact in self.context.iter().filter(ends_with_var).take(MAX_CONTEXT - found.len()) {
                frontier.extend(fact.expr.terms().iter().map(|term| term.0).filter(|&other| other != var));
                found.push(fact.clone());
            }
        }
        let vars = variables(cases.iter().flatten().chain(&found));
        let ranges = self.context.iter().filter(|fact| matches!(fact.expr.terms(), [(var, _)] if vars.contains(var)));
        found.extend(ranges.cloned());
        Ok(found)
    }

    /// The hull of two conjunctions. A point `x` of either is `y + (x - y)`, where `y` satisfies the first with its constants
    /// scaled by `weight`, `x - y` satisfies the second scaled by `1 - weight`, and the weight is 0 or 1.
    fn join(&mut self, first: &[Constraint], second: &[Constraint]) -> Bounded<Option<System>> {
        let vars: Vec<Var> = variables(first.iter().chain(second)).into_iter().collect_vec();
        let copies: Vec<Var> = vars.iter().map(|_| self.fresh.var()).collect_vec();
        let weight = Linear::var(self.fresh.var());
        let scaled = |expr: &Linear| {
            let copy = expr.substituted(&mut |var| Some(Linear::var(copies[vars.binary_search(&var).ok()?])));
            copy.combined(1, &weight.shifted(-1), expr.offset())
        };
        let mut system =
            vec![Constraint::non_negative(weight.clone()), Constraint::non_negative(weight.times(-1).shifted(1))];
        system.extend(first.iter().map(|fact| Constraint { expr: scaled(&fact.expr), ..*fact }));
        system.extend(second.iter().map(|fact| Constraint { expr: fact.expr.minus(&scaled(&fact.expr)), ..*fact }));
        self.shadow(system, &|var| vars.binary_search(&var).is_err())
    }

    /// Consequences of the constraints that are free of the eligible variables, or nothing if they are contradictory.
    fn shadow(&mut self, mut system: System, eligible: &dyn Fn(Var) -> bool) -> Bounded<Option<System>> {
        let mut eliminated = 0;
        loop {
            system.retain(|fact| {
                !fact.expr.overflowed() && fact.expr.terms().iter().all(|term| term.1.abs() <= MAX_COEFFICIENT)
            });
            let Outcome::Feasible(tidied) = constraint::tidy(system, &mut self.budget)? else { return Ok(None) };
            system = tidied;
            if system.len() > MAX_CONSTRAINTS {
                sort_by_key(&mut system, |fact| fact.expr.terms().len());
                system.truncate(MAX_CONSTRAINTS);
            }
            if let Some((equation, var)) = constraint::best_equation(&system, eligible) {
                constraint::cancel(&mut system, var, &equation);
                eliminated = 0;
                continue;
            }
            let Some((var, _)) = constraint::best_variable(&system, eligible) else { return Ok(Some(system)) };
            if eliminated == 0 {
                system.iter_mut().enumerate().for_each(|(index, fact)| fact.sources = source(index));
            }
            eliminated += 1;
            // Chernikov's rule: after `k` eliminations, a sum of more than `k + 1` constraints is redundant.
            let shadow = Bounds::extract(&mut system, var).shadow(Shadow::Real, &mut self.budget)?;
            system.extend(shadow.into_iter().filter(|fact| fact.sources.count_ones() <= eliminated + 1));
        }
    }
}

fn constraints_of(formula: &Formula) -> impl Iterator<Item = Constraint> {
    formula.conjuncts().iter().filter_map(Constraint::from_formula)
}

fn variables<'a>(constraints: impl Iterator<Item = &'a Constraint>) -> Set<Var> {
    constraints.flat_map(|constraint| constraint.expr.terms()).map(|term| term.0).collect()
}
