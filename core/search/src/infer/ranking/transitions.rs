//! The recursive calls of a group as a transition system over sizes. A primed size is the callee's.
//!
//! ```text
//! fn up(i: u64, n: u64) -> u64 { if i < n { up(i + 1, n) } else { i } }
//!
//! from up to up:    0 <= i < n,  i' == i + 1,  n' == n
//! ```

use crate::infer::polyhedra::rows::{self, Row};
use crate::infer::polyhedra::{Constraints, Generators, Polyhedron, dnf, unions};
use crate::infer::space::Dimension;
use sized_rules_checker::sizes::{Derivation, Group, Terms};
use sized_rules_program::budget::{Bounded, Budget, GaveUp};
use sized_rules_program::collections::Set;
use sized_rules_program::graph::on_cycle;
use sized_rules_program::limits::Limit;
use sized_rules_program::{CollectVec, Program, SizeExpr, Span};
use sized_rules_solver::Linear;

/// More calls get more budget, so that a long function is no harder than a short one.
const BUDGET_PER_CALL: u64 = 20_000;

/// A function of the group, by its position, and the answers to the tests that its arguments are split by. With the one
/// test `x >= 0`, `(0, [false])` is the first function on negative `x`.
pub type Location = (usize, Vec<bool>);

/// The calls made at one place, in one case of what is known there.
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
#[derive(Default)]
pub struct Calls {
    pub transitions: Set<Transition>,
    /// The call at each site.
    pub sites: Vec<Span>,
    /// Whether there were too many cases to tell them all apart.
    pub is_approximate: bool,
}

/// The calls of a group, as transitions between the given `sizes` of each function.
pub fn of(program: &Program, group: &Group, sizes: &[Vec<SizeExpr>], budget: &mut Budget) -> Bounded<Calls> {
    let mut calls = Calls::default();
    for (from, &id) in group.functions.iter().enumerate() {
        let (mut derivation, findings) = Derivation::new(program, id, group, Terms::Open);
        let before = sizes[from].iter().map(|size| derivation.size_expr(size, derivation.scope())).collect_vec();
        for call in findings.calls {
            budget.add(Limit::Inference.allows(BUDGET_PER_CALL));
            let to = group.functions.partition_point(|&other| other < call.callee);
            let mut both = before.clone();
            sizes[to].iter().for_each(|size| both.push(derivation.size_expr(size, call.scope)));
            if both.iter().any(Linear::overflowed) {
                return Err(GaveUp);
            }
            let (cases, is_approximate) = dnf::image(derivation.context(), &call.path, &both, budget)?;
            for points in cases {
                let (from, to, site) = ((from, Vec::new()), (to, Vec::new()), calls.sites.len());
                calls.transitions.insert(Transition { from, to, points, site });
            }
            calls.is_approximate |= is_approximate;
            calls.sites.push(call.expr.span);
        }
    }
    Ok(calls)
}

/// Whether each transition lies on a cycle of locations.
pub fn cyclic(transitions: &[Transition]) -> Vec<bool> {
    let locations = locations(transitions);
    let index = |location: &Location| locations.partition_point(|other| *other < location);
    on_cycle(&transitions.iter().map(|transition| (index(&transition.from), index(&transition.to))).collect_vec())
}

/// The locations that the transitions leave or enter.
pub fn locations(transitions: &[Transition]) -> Set<&Location> {
    transitions.iter().flat_map(|transition| [&transition.from, &transition.to]).collect()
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
    mut transitions: Vec<Transition>,
    function: usize,
    test: &[i128],
    budget: &mut Budget,
) -> Bounded<Vec<Transition>> {
    let mut opposite = rows::negated(test);
    opposite[0] -= 1;
    for at_callee in [false, true] {
        for transition in std::mem::take(&mut transitions) {
            if (if at_callee { transition.to.0 } else { transition.from.0 }) != function {
                transitions.push(transition);
                continue;
            }
            for (answer, row) in [(true, test), (false, &opposite[..])] {
                let row = if at_callee { transition.after(row) } else { transition.before(row) };
                let side = Constraints { equalities: Vec::new(), inequalities: vec![row] };
                if let Some(mut part) = transition.restricted(&side, budget)? {
                    (if at_callee { &mut part.to } else { &mut part.from }).1.push(answer);
                    transitions.push(part);
                }
            }
        }
    }
    Ok(transitions)
}

/// An invariant of `function`: the arguments with which the transitions enter it, as a few polyhedra.
pub fn invariant(
    transitions: &[Transition],
    function: usize,
    space: &[Dimension],
    budget: &mut Budget,
) -> Bounded<Vec<Polyhedron>> {
    let mut all: Vec<(&Location, Polyhedron)> = Vec::new();
    for transition in transitions.iter().filter(|transition| transition.to.0 == function) {
        let end = transition.length() - 1;
        let arguments = transition.points.project(end - space.len()..end, budget)?;
        all.push((&transition.to, Polyhedron::new(arguments, budget)?));
    }
    if let Ok(few) = unions::merge(all.iter().map(|(_, case)| case.clone()).collect_vec(), space, 6, budget) {
        return Ok(few);
    }
    let mut hulls: Vec<(&Location, Polyhedron)> = Vec::new();
    for (location, case) in all {
        match hulls.iter_mut().find(|(other, _)| *other == location) {
            Some((_, hull)) => *hull = hull.hull(&case.generators, budget)?,
            None => hulls.push((location, case)),
        }
    }
    Ok(hulls.into_iter().map(|(_, case)| case).collect_vec())
}

/// The parts of the transitions that start inside the invariant of their function.
pub fn starting_in(
    transitions: &[Transition],
    invariants: &[Vec<Polyhedron>],
    budget: &mut Budget,
) -> Bounded<Vec<Transition>> {
    let mut kept = Vec::new();
    for transition in transitions {
        let widen = |rows: &[Row]| rows.iter().map(|row| transition.before(row)).collect_vec();
        let lift = |case: &Polyhedron| Constraints {
            equalities: widen(&case.constraints.equalities),
            inequalities: widen(&case.constraints.inequalities),
        };
        let lifted = invariants[transition.from.0].iter().map(lift).collect_vec();
        if lifted.iter().any(|case| case.admits(&transition.points)) {
            kept.push(transition.clone());
            continue;
        }
        for case in &lifted {
            kept.extend(transition.restricted(case, budget)?);
        }
    }
    Ok(kept)
}
