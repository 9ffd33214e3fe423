//! Measures for a group in which some functions have a written one and others do not.

use super::components::{Aim, Synthesis};
use super::fuel::{Attempt, Fuel, TooHard};
use super::ranking::FUEL;
use super::slots::{self, Slots};
use super::{express, rows, transitions};
use crate::program::{Order, Program, SizeExpr};
use crate::sizes::{Checker, Group, ScopeId};

/// Measures for the functions of a group that have none, in the shape of those that are written.
pub fn complete<'p>(program: &'p Program, group: &'p Group) -> Attempt<Vec<Vec<SizeExpr>>> {
    let fuel = &mut Fuel::new(FUEL);
    let written: Vec<_> = group.functions.iter().map(|&id| program[id].decreases.as_ref()).collect();
    let shape = written.iter().flatten().next().ok_or(TooHard)?;
    let length = shape.components.len();
    if written.iter().flatten().any(|other| other.order != Order::Lexicographic || other.components.len() != length) {
        return Err(TooHard);
    }
    // The sizes of a function with a measure are that measure's components.
    let slots: Vec<_> = group.functions.iter().map(|&id| Slots::of(program, id).inputs).collect();
    let measure = |checker: &mut Checker<'p>, function: usize, scope: ScopeId| match written[function] {
        Some(decreases) => checker.components(decreases, scope),
        None => slots::sizes_in(checker, &slots[function], scope),
    };
    let widths: Vec<_> = written
        .iter()
        .zip(&slots)
        .map(|(written, slots)| if written.is_some() { length } else { slots.len() })
        .collect();
    let mut remaining = transitions::read(program, group, &measure, fuel)?.transitions;
    let mut components = vec![Vec::new(); slots.len()];
    for index in 0..length {
        let mut synthesis = Synthesis::new(&remaining, &widths, fuel)?;
        (0..slots.len())
            .filter(|&function| written[function].is_some())
            .for_each(|function| synthesis.fix(&(function, Vec::new()), &rows::unit(length + 1, index + 1)));
        let mut targets = Vec::new();
        let mut best = synthesis.solve(&[], Aim::Whole, fuel)?.filter(|(_, scale)| *scale == 1).ok_or(TooHard)?.0;
        // A call of a function by itself has to fall, so those come first.
        remaining.sort_by_key(|transition| transition.from != transition.to);
        for target in &remaining {
            targets.push(target);
            match synthesis.solve(&targets, Aim::Whole, fuel)? {
                Some((component, 1)) => best = component,
                _ => drop(targets.pop()),
            }
        }
        remaining = best.remainders(&remaining)?;
        for (function, components) in components.iter_mut().enumerate() {
            let row = best.0.get(&(function, Vec::new())).filter(|_| written[function].is_none());
            components.push(row.map_or(SizeExpr::Constant(0), |row| express::expr(row, &slots[function])));
        }
    }
    Ok(components)
}
