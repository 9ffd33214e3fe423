//! A decision procedure for Presburger arithmetic. It knows nothing of programs.
//!
//! ```text
//! prove       x >= 1, y = x - 1  ⊢  y < x        Valid
//! prove       x >= 0             ⊢  x >= 1       Refuted, by x = 0
//! eliminate   ∃y. x = 2y && y >= 1               x >= 2, and 2 divides x
//! ```
//!
//! | module | job |
//! | --- | --- |
//! | `quantifiers` | Names existential variables, and refines universal formulas by counter-example or eliminates them. |
//! | `project` | Model-based projection: one step of quantifier elimination. |
//! | `clauses`, `trail` | Turn a formula into clauses over bounds, and keep the bounds that hold so far. |
//! | `search` | Clause learning over bounds. It splits only the disjunctions that its current model breaks. |
//! | `simplex` | Refutes a conjunction over the rationals, or proposes a model. |
//! | `omega` | Pugh's Omega test: decides a conjunction over the integers when a few branches have not. |
//! | `hull` | Adds the convex hull of each disjunction to a search that drags on. |
//!
//! The procedure is complete, with two limits: its [`Budget`], and numbers of 128 bits. Reaching either gives no answer,
//! never a wrong one. Its heuristics work best when a variable is numbered after those that define it.

#![forbid(unsafe_code)]

mod clauses;
mod constraint;
pub mod define;
mod formula;
mod hull;
mod linear;
mod model;
mod omega;
mod project;
mod quantifiers;
mod search;
mod simplex;
mod simplify;
mod smtlib;
mod trail;
mod variables;

pub use formula::Formula;
pub use linear::{Linear, Var, gcd};
pub use model::Model;
pub use smtlib::smtlib;

use quantifiers::satisfy;
use sized_rules_program::{Bounded, Budget, GaveUp};

/// Whether hypotheses imply a goal.
#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    /// They do, for all integer values of the free variables.
    Valid,
    /// The hypotheses hold in this model and the goal does not.
    Refuted(Model),
    /// The budget ran out, or a number overflowed.
    OutOfBudget,
}

/// Decides whether the hypotheses imply the goal.
pub fn prove(hypotheses: &[Formula], goal: &Formula, budget: &mut Budget) -> Verdict {
    if let Formula::Constant(true) = goal {
        return Verdict::Valid;
    }
    // Negation recurses, so the goal's depth is checked first.
    let surveyed = variables::survey(std::slice::from_ref(goal), budget);
    match surveyed.and_then(|_| satisfy(&[hypotheses, &[goal.negated()]].concat(), budget)) {
        Ok(None) => Verdict::Valid,
        Ok(Some(model)) => Verdict::Refuted(model),
        Err(GaveUp) => Verdict::OutOfBudget,
    }
}

/// A model of the constraints in which the absolute values of the objectives are lexicographically smallest, or the best
/// one found within the budget. Of two opposite values it prefers the positive.
pub fn minimize(constraints: &[Formula], objective: &[Linear], budget: &mut Budget) -> Option<Model> {
    let mut best = satisfy(constraints, budget).ok()??;
    let mut constraints = constraints.to_vec();
    for expr in objective {
        let Ok(value) = shrink(&mut constraints, expr, &mut best, budget) else { break };
        constraints.push(expr.equals(value));
    }
    Some(best)
}

/// Moves `best` to a model in which `expr` is nearest to 0, and returns its value there.
fn shrink(constraints: &mut Vec<Formula>, expr: &Linear, best: &mut Model, budget: &mut Budget) -> Bounded<i128> {
    let mut try_range = |low: i128, high: i128, best: &mut Model| {
        constraints.push(Formula::and([expr.at_least(low), expr.at_most(high)]));
        let found = satisfy(constraints, budget);
        constraints.pop();
        Ok(found?.map(|model| *best = model).is_some())
    };
    let mut least = 0;
    loop {
        let value = best.checked(expr)?;
        if least >= value.abs() {
            let flipped = value < 0 && try_range(-value, -value, best)?;
            return Ok(if flipped { -value } else { value });
        }
        // Small values are the likeliest, so the radius doubles before it bisects.
        let radius = least + least.min((value.abs() - least) / 2);
        if !try_range(-radius, radius, best)? {
            least = radius + 1;
        }
    }
}

/// A simplified formula without quantifiers that is equivalent to `∃vars. formula`.
pub fn eliminate(vars: &[Var], formula: &Formula, budget: &mut Budget) -> Option<Formula> {
    let result = quantifiers::eliminate(&Formula::Exists(vars.into(), formula.clone().into()), budget).ok()?;
    Some(simplify::simplify(&result, budget).unwrap_or(result))
}
