//! The recursive calls of a group as a transition system over sizes. A primed size is the callee's.
//!
//! ```text
//! fn up(i: u64, n: u64) -> u64 { if i < n { up(i + 1, n) } else { i } }
//!
//! from up to up:    0 <= i < n,  i' == i + 1,  n' == n
//! ```

use crate::elaborate::derivation;
use crate::infer::polyhedra::rows::Row;
use crate::infer::polyhedra::{Constraints, Generators, dnf};
use sized_rules_program::limits::Limit;
use sized_rules_program::{Bounded, Budget, CollectVec, GaveUp, Group, Program, Set, SizeExpr, Span};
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
    /// Which of the caller's calls it is, and where that is written. Calls under an or-pattern may share a span.
    pub site: (usize, Span),
}

/// The recursive calls of a group, and whether there were too many cases to tell them all apart.
type Calls = (Vec<Transition>, bool);

/// The calls of a group, as transitions between the given `sizes` of each function.
pub fn of(program: &Program, group: &Group, sizes: &[Vec<SizeExpr>], budget: &mut Budget) -> Bounded<Calls> {
    let (mut found, mut is_approximate) = (Set::new(), false);
    for (from, &id) in group.functions.iter().enumerate() {
        let mut derivation = derivation(program, id);
        let scope = derivation.check_definition(group.recursion());
        let findings = std::mem::take(&mut derivation.found);
        let before = sizes[from].iter().map(|size| derivation.size_expr(size, &scope)).collect_vec();
        for (index, call) in findings.calls.into_iter().enumerate() {
            budget.add(Limit::Inference.allows(BUDGET_PER_CALL));
            let to = group.functions.partition_point(|&other| other < call.callee);
            let mut both = before.clone();
            sizes[to].iter().for_each(|size| both.push(derivation.size_expr(size, &call.scope)));
            if both.iter().any(Linear::overflowed) {
                return Err(GaveUp);
            }
            let (cases, is_rough) = dnf::image(&derivation.context, &call.path, &both, budget)?;
            let site = (index, call.expr.span);
            let transition = |points| Transition { from: (from, Vec::new()), to: (to, Vec::new()), points, site };
            found.extend(cases.into_iter().map(transition));
            is_approximate |= is_rough;
        }
    }
    Ok((Vec::from_iter(found), is_approximate))
}

/// The transitions as edges between the positions of their [`locations`].
pub fn edges(transitions: &[Transition]) -> Vec<(usize, usize)> {
    let locations = locations(transitions);
    let index = |location: &Location| locations.partition_point(|other| *other < location);
    transitions.iter().map(|transition| (index(&transition.from), index(&transition.to))).collect_vec()
}

/// The locations that the transitions leave or enter.
pub fn locations(transitions: &[Transition]) -> Set<&Location> {
    transitions.iter().flat_map(|transition| [&transition.from, &transition.to]).collect()
}

impl Transition {
    pub fn length(&self) -> usize {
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
    pub fn restricted(&self, extra: &Constraints, budget: &mut Budget) -> Bounded<Option<Transition>> {
        if extra.admits(&self.points) {
            return Ok(Some(self.clone()));
        }
        let points = self.points.constraints(budget)?.and(extra).generators(self.length(), budget)?;
        Ok((!points.is_empty()).then(|| Transition { points, ..self.clone() }))
    }
}
