//! Shortens a formula, by dropping each atom that the rest of it makes redundant: `x >= 1 && (x >= 0 || y = 2)` becomes
//! `x >= 1`.

use crate::Formula;
use crate::search::Search;
use sized_rules_program::{Bounded, Budget};

/// An equivalent of a formula without quantifiers, in which no atom can be replaced by `true` or `false`.
pub(crate) fn simplify(formula: &Formula, budget: &mut Budget) -> Bounded<Formula> {
    let mut current = formula.clone();
    loop {
        let next = simplify_under(&current, &mut Vec::new(), budget)?;
        if next == current {
            return Ok(next);
        }
        current = next;
    }
}

/// The result agrees with the formula wherever the context holds.
fn simplify_under(formula: &Formula, context: &mut Vec<Formula>, budget: &mut Budget) -> Bounded<Formula> {
    let (Formula::And(parts) | Formula::Or(parts)) = formula else { return simplify_atom(formula, context, budget) };
    let conjunction = matches!(formula, Formula::And(_));
    let (mut parts, outer) = (parts.to_vec(), context.len());
    for index in 0..parts.len() {
        // A part matters only where its siblings leave the result open.
        let siblings = parts[..index].iter().chain(&parts[index + 1..]);
        context.extend(siblings.map(|sibling| if conjunction { sibling.clone() } else { sibling.negated() }));
        parts[index] = simplify_under(&parts[index], context, budget)?;
        context.truncate(outer);
    }
    Ok(Formula::connect(conjunction, &mut parts.into_iter()))
}

fn simplify_atom(atom: &Formula, context: &[Formula], budget: &mut Budget) -> Bounded<Formula> {
    Ok(match atom {
        Formula::Constant(_) => atom.clone(),
        _ if Search::implies(context, atom, budget)? => Formula::TRUE,
        _ if Search::implies(context, &atom.negated(), budget)? => Formula::FALSE,
        _ => atom.clone(),
    })
}
