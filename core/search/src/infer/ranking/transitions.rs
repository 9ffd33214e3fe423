//! The recursive calls of a group as a transition system over sizes.

use crate::infer::dimensions::Slot;
use crate::infer::polyhedra::dnf::{self, Question};
use crate::infer::polyhedra::rows::{self, Row};
use crate::infer::polyhedra::unions::{self, Cell};
use crate::infer::polyhedra::{Constraints, Generators};
use sized_rules_checker::sizes::{Derivation, Group, ScopeId, Terms};
use sized_rules_program::budget::{Bounded, Budget, GaveUp};
use sized_rules_program::collections::sort;
use sized_rules_program::graph::on_cycle;
use sized_rules_program::limits::Limit;
use sized_rules_program::{Expr, FunctionId, Program};
use sized_rules_solver::Linear;

/// A function of the group, by its position; and the answers to the tests that its arguments are split by.
pub type Location = (usize, Vec<bool>);

/// Some of the calls made at one place.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transition {
    pub from: Location,
    pub to: Location,
    /// The caller's sizes, and then the callee's.
    pub points: Generators,
    /// Where the call is written, by the order in which calls are read.
    pub site: usize,
}

/// The recursive calls of a group.
pub struct Calls<'p> {
    pub transitions: Vec<Transition>,
    /// The call at each site.
    pub sites: Vec<&'p Expr>,
    /// Whether there were too many cases to tell them all apart.
    pub is_rough: bool,
}

/// The calls of a group, as transitions between the sizes that `measure` gives for each function.
pub fn read<'p>(
    program: &'p Program,
    group: &'p Group,
    measure: &dyn Fn(&mut Derivation<'p>, usize, ScopeId) -> Vec<Linear>,
    budget: &mut Budget,
) -> Bounded<Calls<'p>> {
    let position = |id: FunctionId| group.functions.partition_point(|&other| other < id);
    let (mut transitions, mut sites, mut is_rough) = (Vec::new(), Vec::new(), false);
    for (from, &id) in group.functions.iter().enumerate() {
        let (mut derivation, findings) = Derivation::new(program, id, group, Terms::Open);
        let scope = derivation.scope();
        let before = measure(&mut derivation, from, scope);
        for call in findings.calls {
            budget.add(Limit::Inference.allows(BUDGET_PER_CALL));
            let to = position(call.callee);
            let outputs = [before.clone(), measure(&mut derivation, to, call.scope)].concat();
            if outputs.iter().any(Linear::overflowed) {
                return Err(GaveUp);
            }
            for cube in dnf::cubes(
                &Question { context: derivation.context(), path: &call.path, outputs: &outputs, calls: &[] },
                budget,
            )? {
                is_rough |= cube.is_rough;
                let points = cube.image(budget)?;
                if !points.is_empty() {
                    transitions.push(Transition {
                        from: (from, Vec::new()),
                        to: (to, Vec::new()),
                        points,
                        site: sites.len(),
                    });
                }
            }
            sites.push(call.expr);
        }
    }
    sort(&mut transitions);
    transitions.dedup();
    Ok(Calls { transitions, sites, is_rough })
}

/// More calls get more budget, so that a long function is no harder than a short one.
const BUDGET_PER_CALL: u64 = 20_000;

/// Whether each transition lies on a cycle of locations.
pub fn cyclic(transitions: &[Transition]) -> Vec<bool> {
    let locations = locations(transitions);
    let index = |location: &Location| locations.partition_point(|other| other < location);
    on_cycle(&transitions.iter().map(|transition| (index(&transition.from), index(&transition.to))).collect::<Vec<_>>())
}

/// The locations that the transitions leave or enter, sorted.
pub fn locations(transitions: &[Transition]) -> Vec<Location> {
    let mut all: Vec<_> =
        transitions.iter().flat_map(|transition| [transition.from.clone(), transition.to.clone()]).collect();
    sort(&mut all);
    all.dedup();
    all
}

impl Transition {
    fn length(&self) -> usize {
        self.points.rays[0].len()
    }

    /// A row over the caller's sizes, as one over the points.
    pub fn before(&self, row: &[i128]) -> Row {
        [row, &vec![0; self.length() - row.len()]].concat()
    }

    /// A row over the callee's sizes, as one over the points.
    pub fn after(&self, row: &[i128]) -> Row {
        [&row[..1], &vec![0; self.length() - row.len()], &row[1..]].concat()
    }

    /// The part that meets more constraints, if there is one.
    fn restricted(&self, extra: &Constraints, budget: &mut Budget) -> Bounded<Option<Transition>> {
        if extra.admits(&self.points) {
            return Ok(Some(self.clone()));
        }
        let points = self.points.constraints(budget)?.and(extra).generators(self.length(), budget)?;
        Ok((!points.is_empty()).then(|| Transition { points, ..self.clone() }))
    }
}

/// Splits the locations of `function` by whether `test` is at least 0.
pub fn split(
    transitions: Vec<Transition>,
    function: usize,
    test: &[i128],
    budget: &mut Budget,
) -> Bounded<Vec<Transition>> {
    let mut opposite = rows::negated(test);
    opposite[0] -= 1;
    let mut current = transitions;
    for at_callee in [false, true] {
        let mut next = Vec::new();
        for transition in current {
            if (if at_callee { transition.to.0 } else { transition.from.0 }) != function {
                next.push(transition);
                continue;
            }
            for (answer, row) in [(true, test), (false, &opposite[..])] {
                let row = if at_callee { transition.after(row) } else { transition.before(row) };
                if let Some(mut part) =
                    transition.restricted(&Constraints { equalities: Vec::new(), inequalities: vec![row] }, budget)?
                {
                    (if at_callee { &mut part.to } else { &mut part.from }).1.push(answer);
                    next.push(part);
                }
            }
        }
        current = next;
    }
    Ok(current)
}

/// The arguments with which the transitions enter `function`, as a few cells.
pub fn arrivals(
    transitions: &[Transition],
    function: usize,
    slots: &[Slot],
    budget: &mut Budget,
) -> Bounded<Vec<Cell>> {
    let mut all: Vec<(&Location, Cell)> = Vec::new();
    for transition in transitions.iter().filter(|transition| transition.to.0 == function) {
        let end = transition.length() - 1;
        all.push((&transition.to, Cell::new(transition.points.project(end - slots.len()..end, budget)?, budget)?));
    }
    if let Ok(few) = unions::merge(all.iter().map(|(_, cell)| cell.clone()).collect(), slots, 6, budget) {
        return Ok(few);
    }
    let mut hulls: Vec<(&Location, Cell)> = Vec::new();
    for (location, cell) in all {
        match hulls.iter_mut().find(|(other, _)| *other == location) {
            Some((_, hull)) => *hull = hull.hull(&cell.generators, budget)?,
            None => hulls.push((location, cell)),
        }
    }
    Ok(hulls.into_iter().map(|(_, cell)| cell).collect())
}

/// The parts of the transitions that start inside the cells of their function.
pub fn starting_in(transitions: &[Transition], cells: &[Vec<Cell>], budget: &mut Budget) -> Bounded<Vec<Transition>> {
    let mut kept = Vec::new();
    for transition in transitions {
        let widen = |rows: &[Row]| rows.iter().map(|row| transition.before(row)).collect();
        let lift = |cell: &Cell| Constraints {
            equalities: widen(&cell.constraints.equalities),
            inequalities: widen(&cell.constraints.inequalities),
        };
        let lifted: Vec<_> = cells[transition.from.0].iter().map(lift).collect();
        if lifted.iter().any(|cell| cell.admits(&transition.points)) {
            kept.push(transition.clone());
            continue;
        }
        for cell in &lifted {
            kept.extend(transition.restricted(cell, budget)?);
        }
    }
    Ok(kept)
}
