//! Measures for a group in which some functions have a written one and others do not.
//!
//! ```text
//! #[decreases(n)] fn f(n: u64) -> u64 { if n == 0 { 0 } else { g(0, n - 1) } }
//! fn g(a: u64, k: u64) -> u64 { f(k) }                    gets #[decreases(k)]
//! ```
//!
//! It is the linear program of [`super::farkas`], with the written components held fixed.

use super::farkas::{Aim, Synthesis};
use super::{BUDGET, transitions};
use crate::infer::polyhedra::rows;
use crate::infer::space::{self, Dimension};
use crate::infer::syntax;
use sized_rules_program::limits::Limit;
use sized_rules_program::{Bounded, CollectVec, GaveUp, Group, Order, Program, SizeExpr, sort_by_key};

/// Measures for the functions of a group that have none, in the shape of those that are written.
pub fn complete(program: &Program, group: &Group) -> Bounded<Vec<Vec<SizeExpr>>> {
    let budget = &mut Limit::Inference.budget(BUDGET);
    let written = group.functions.iter().map(|&id| program[id].decreases.as_ref()).collect_vec();
    let shape = written.iter().flatten().next().ok_or(GaveUp)?;
    let length = shape.components.len();
    if written.iter().flatten().any(|other| other.order != Order::Lexicographic || other.components.len() != length) {
        return Err(GaveUp);
    }
    // The sizes of a function with a measure are that measure's components.
    let spaces = space::inputs(program, group);
    let sizes_of = |function: usize| match written[function] {
        Some(decreases) => decreases.components.clone(),
        None => spaces[function].iter().map(Dimension::expr).collect_vec(),
    };
    let sizes = (0..spaces.len()).map(sizes_of).collect_vec();
    let widths = sizes.iter().map(Vec::len).collect_vec();
    let (mut remaining, _) = transitions::of(program, group, &sizes, budget)?;
    let mut components = vec![Vec::new(); spaces.len()];
    for index in 0..length {
        let mut synthesis = Synthesis::new(&remaining, &widths, budget)?;
        (0..spaces.len())
            .filter(|&function| written[function].is_some())
            .for_each(|function| synthesis.fix(&(function, Vec::new()), &rows::unit(length + 1, index + 1)));
        // A solution that had to be scaled up is of no use, since the written components would be scaled with it.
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
            components.push(row.map_or(SizeExpr::Constant(0), |row| syntax::expr(row, &spaces[function])));
        }
    }
    Ok(components)
}
