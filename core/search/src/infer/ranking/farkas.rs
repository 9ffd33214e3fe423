//! One component of a lexicographic ranking function: an affine form for each *location*, which is a function or one
//! case of it. No call makes it grow, and some call makes it fall from at least 0.
//!
//! An affine condition holds on a polyhedron if it holds at each vertex and along each ray (Farkas' lemma, in the form
//! that uses generators). So asking for a component `c + a * i + b * n` is a linear program in `c`, `a` and `b`:
//!
//! ```text
//! up(i + 1, n) if 0 <= i < n  (i, n, i', n')     it falls       from at least 0
//! vertex                      (0, 1, 1, 1)       -a >= 1        c + b >= 0
//! ray                         (0, 1, 0, 1)                      b >= 0
//! ray                         (1, 1, 1, 1)                      a + b >= 0          least solution: n - i
//! ```

use super::transitions::{self, Location, Transition};
use crate::infer::polyhedra::rows::{self, Row, dot};
use crate::infer::polyhedra::{Generators, simplex};
use sized_rules_program::{Bounded, Budget, CollectVec, GaveUp, Map, sort};

/// For each location, `[constant, coefficient of each size..]`. A location that is missing has 0.
#[derive(Default)]
pub struct Component(pub Map<Location, Row>);

impl Component {
    /// The part of a transition where this component stays equal, which is left for later ones: `None` if it always falls,
    /// and all of it if this one may be negative. `Err` if it may grow.
    pub fn remainder(&self, transition: &Transition) -> Bounded<Option<Transition>> {
        let at = |location| self.0.get(location).map_or(&[0][..], Vec::as_slice);
        let before = transition.before(at(&transition.from));
        let mut fall = before.clone();
        rows::add_multiple(&mut fall, 1, -1, &transition.after(at(&transition.to)))?;
        if !transition.points.satisfies(&fall) {
            return Err(GaveUp);
        }
        if !transition.points.satisfies(&before) {
            return Ok(Some(transition.clone()));
        }
        let rays = transition.points.rays.iter().filter(|ray| matches!(dot(&fall, ray), Ok(0))).cloned().collect_vec();
        let points = Generators { lines: transition.points.lines.clone(), rays };
        Ok((!points.is_empty()).then(|| Transition { points, ..transition.clone() }))
    }

    pub fn remainders(&self, transitions: &[Transition]) -> Bounded<Vec<Transition>> {
        transitions.iter().filter_map(|transition| self.remainder(transition).transpose()).collect()
    }
}

/// How much of a transition a component must deal with.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// It falls at every point.
    Whole,
    /// It falls at some point.
    Part,
}

/// The linear program whose solutions are the components that no transition makes grow.
pub struct Synthesis {
    /// For each location, where its coefficients start among the unknowns, and how many it has.
    unknowns: Map<Location, (usize, usize)>,
    /// What a unit of each unknown costs.
    costs: Vec<i128>,
    constraints: Vec<Row>,
}

impl Synthesis {
    /// `widths` has the number of sizes of each function.
    pub fn new(transitions: &[Transition], widths: &[usize], budget: &mut Budget) -> Bounded<Synthesis> {
        let mut synthesis = Synthesis { unknowns: Map::new(), costs: Vec::new(), constraints: Vec::new() };
        for location in transitions::locations(transitions) {
            let width = widths[location.0];
            synthesis.unknowns.insert(location.clone(), (1 + synthesis.costs.len(), 1 + width));
            // A constant is cheaper than a size, but not so cheap that a large one wins.
            synthesis.costs.push(1);
            synthesis.costs.resize(synthesis.costs.len() + width, 4);
        }
        for transition in transitions {
            budget.spend(transition.points.rays.len() * synthesis.costs.len())?;
            let falls = directions(transition).iter().map(|it| synthesis.row(transition, it, true)).collect_vec();
            synthesis.constraints.extend(falls);
        }
        sort(&mut synthesis.constraints);
        synthesis.constraints.dedup();
        Ok(synthesis)
    }

    /// The value at the start of `point`, less that at its end if `falling`, as a row over the unknowns.
    fn row(&self, transition: &Transition, point: &[i128], falling: bool) -> Row {
        let mut row = vec![0; 1 + self.costs.len()];
        let (start, width) = self.unknowns[&transition.from];
        row[start..start + width].copy_from_slice(&point[..width]);
        if falling {
            let start = self.unknowns[&transition.to].0;
            for (entry, value) in row[start..].iter_mut().zip(point[..1].iter().chain(&point[width..])) {
                *entry = entry.saturating_sub(*value);
            }
        }
        row
    }

    /// Holds the coefficients of a location at `row`.
    pub fn fix(&mut self, location: &Location, row: &[i128]) {
        let Some(&(start, _)) = self.unknowns.get(location) else { return };
        for (index, value) in row.iter().enumerate() {
            let equation = rows::sparse(1 + self.costs.len(), &[(0, -value), (start + index, 1)]);
            self.constraints.extend([rows::negated(&equation), equation]);
        }
    }

    /// The simplest component that falls along `targets`, and by how much it had to be scaled to be integral.
    pub fn solve(&self, targets: &[&Transition], aim: Aim, budget: &mut Budget) -> Bounded<Option<(Component, i128)>> {
        budget.spend(self.constraints.len() * self.costs.len() / 4)?;
        let mut constraints = self.constraints.clone();
        for target in targets {
            let mut total = vec![0; 1 + self.costs.len()];
            for point in directions(target) {
                constraints.push(self.row(target, &point, false));
                let mut fall = self.row(target, &point, true);
                rows::add_multiple(&mut total, 1, 1, &fall)?;
                if aim == Aim::Whole && point[0] > 0 {
                    fall[0] = -point[0];
                    constraints.push(fall);
                }
            }
            total[0] = -1;
            constraints.push(total);
        }
        let Some(point) = simplex::least_solution(&constraints, &self.costs, budget)? else { return Ok(None) };
        let rows = self.unknowns.iter().map(|(at, &(start, width))| (at.clone(), point[start..][..width].to_vec()));
        Ok(Some((Component(rows.collect()), point[0])))
    }
}

/// The vertices and rays of a transition, with each line as two rays.
fn directions(transition: &Transition) -> Vec<Row> {
    let Generators { lines, rays } = &transition.points;
    [rays.clone(), lines.clone(), lines.iter().map(|line| rows::negated(line)).collect_vec()].concat()
}
