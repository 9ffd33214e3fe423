//! Measures for a group in which some functions have a written one and others do not.

use super::BUDGET;
use super::farkas::{Aim, Synthesis};
use super::transitions;
use crate::infer::dimensions::{self, Slots};
use crate::infer::polyhedra::rows;
use crate::infer::syntax;
use sized_rules_checker::sizes::{Derivation, Group, ScopeId};
use sized_rules_program::budget::{Bounded, GaveUp};
use sized_rules_program::collections::sort_by_key;
use sized_rules_program::limits::Limit;
use sized_rules_program::{Order, Program, SizeExpr};

/// Measures for the functions of a group that have none, in the shape of those that are written.
pub fn complete<'p>(program: &'p Program, group: &'p Group) -> Bounded<Vec<Vec<SizeExpr>>> {
    let budget = &mut Limit::Inference.budget(BUDGET);
    let written: Vec<_> = group.functions.iter().map(|&id| program[id].decreases.as_ref()).collect();
    let shape = written.iter().flatten().next().ok_or(GaveUp)?;
    let length = shape.components.len();
    if written.iter().flatten().any(|other| other.order != Order::Lexicographic || other.components.len() != length) {
        return Err(GaveUp);
    }
    // The sizes of a function with a measure are that measure's components.
    let slots: Vec<_> = group.functions.iter().map(|&id| Slots::of(program, id).inputs).collect();
    let measure = |derivation: &mut Derivation<'p>, function: usize, scope: ScopeId| match written[function] {
        Some(decreases) => derivation.components(decreases, scope),
        None => dimensions::sizes_in(derivation, &slots[function], scope),
    };
    let widths: Vec<_> = written
        .iter()
        .zip(&slots)
        .map(|(written, slots)| if written.is_some() { length } else { slots.len() })
        .collect();
    let mut remaining = transitions::read(program, group, &measure, budget)?.transitions;
    let mut components = vec![Vec::new(); slots.len()];
    for index in 0..length {
        let mut synthesis = Synthesis::new(&remaining, &widths, budget)?;
        (0..slots.len())
            .filter(|&function| written[function].is_some())
            .for_each(|function| synthesis.fix(&(function, Vec::new()), &rows::unit(length + 1, index + 1)));
        let mut targets = Vec::new();
        let mut best = synthesis.solve(&[], Aim::Whole, budget)?.filter(|(_, scale)| *scale == 1).ok_or(GaveUp)?.0;
        // A call of a function by itself has to fall, so those come first.
        sort_by_key(&mut remaining, |transition| transition.from != transition.to);
        for target in &remaining {
            targets.push(target);
            match synthesis.solve(&targets, Aim::Whole, budget)? {
                Some((component, 1)) => best = component,
                _ => drop(targets.pop()),
            }
        }
        remaining = best.remainders(&remaining)?;
        for (function, components) in components.iter_mut().enumerate() {
            let row = best.0.get(&(function, Vec::new())).filter(|_| written[function].is_none());
            components.push(row.map_or(SizeExpr::Constant(0), |row| syntax::expr(row, &slots[function])));
        }
    }
    Ok(components)
}
