//! Piecewise ranking functions, where no affine component helps. A function's arguments are split into cases, and each
//! case gets affine components of its own.
//!
//! | split by | for example | a component |
//! | --- | --- | --- |
//! | a `bool` parameter | `x` goes up to 10 while `up`, and then down | `if up { 9 - x } else { x }` |
//! | a sign, or a comparison of sizes | `x` moves to 0 from either side | `if x >= 0 { x } else { -x }` |
//! | an invariant of the recursive calls | they all pass `x <= 10`, though the first call need not | `if x <= 10 { 0 } else { 1 }` |

use super::Search;
use crate::infer::polyhedra::rows::{self, Row};
use crate::infer::polyhedra::{Constraints, Polyhedron, Union, unions};
use crate::infer::space::Dimension;
use crate::infer::syntax;
use sized_rules_program::{Bounded, Budget, CollectVec, GaveUp, SizeExpr, SizeFormula};

const MOST_TESTS: usize = 3;
const MOST_INVARIANTS: usize = 3;

impl Search<'_> {
    /// Splits the locations of `function` by whether `test` is at least 0.
    fn split(&mut self, function: usize, test: Row, budget: &mut Budget) -> Bounded<()> {
        let mut opposite = rows::negated(&test);
        opposite[0] -= 1;
        for at_callee in [false, true] {
            for transition in std::mem::take(&mut self.remaining) {
                if (if at_callee { transition.to.0 } else { transition.from.0 }) != function {
                    self.remaining.push(transition);
                    continue;
                }
                for (answer, row) in [(true, &test), (false, &opposite)] {
                    let row = if at_callee { transition.after(row) } else { transition.before(row) };
                    let side = Constraints { equalities: Vec::new(), inequalities: vec![row] };
                    let Some(mut part) = transition.restricted(&side, budget)? else { continue };
                    (if at_callee { &mut part.to } else { &mut part.from }).1.push(answer);
                    self.remaining.push(part);
                }
            }
        }
        self.tests[function].push(test);
        Ok(())
    }

    /// Whether affine components finish the search.
    fn finish(&mut self, budget: &mut Budget) -> bool {
        self.affine(budget).is_ok() && self.is_done()
    }

    /// The finished search, if some piecewise measure finishes it.
    pub fn piecewise(mut self, budget: &mut Budget) -> Bounded<Self> {
        for (function, space) in self.spaces.iter().enumerate() {
            let mut tests = Vec::new();
            for (index, dimension) in space.iter().enumerate() {
                let at_least = |least: i128| rows::sparse(space.len() + 1, &[(0, -least), (index + 1, 1)]);
                tests.extend(dimension.cases().unwrap_or_default().skip(1).map(at_least));
            }
            tests.into_iter().take(MOST_TESTS).try_for_each(|test| self.split(function, test, budget))?;
        }
        if let Some(done) = self.try_tests(self.signs(), budget)? {
            return Ok(done);
        }
        // In `f(x + 1, x < 10)`, the invariant says what the `bool` means. That usually helps more than its two cases
        // alone, so it is tried first.
        let mut assuming = self.clone();
        if self.is_split() && assuming.assume_invariants(budget)? && assuming.finish(budget) {
            return Ok(assuming);
        }
        for _ in 0..=MOST_INVARIANTS {
            self.affine(budget)?;
            if self.is_done() {
                return Ok(self);
            }
            if !self.assume_invariants(budget)? {
                break;
            }
        }
        self.try_tests(self.comparisons(), budget)?.ok_or(GaveUp)
    }

    /// The finished search, if splitting by one of these sets of tests finishes it.
    fn try_tests(&self, choices: Vec<Vec<(usize, Row)>>, budget: &mut Budget) -> Bounded<Option<Self>> {
        for tests in choices {
            let mut attempt = self.clone();
            tests.into_iter().try_for_each(|(function, test)| attempt.split(function, test, budget))?;
            if attempt.finish(budget) {
                return Ok(Some(attempt));
            }
        }
        Ok(None)
    }

    /// Tests to split a lone function by: the sign of one integer, which is what an absolute value needs.
    fn signs(&self) -> Vec<Vec<(usize, Row)>> {
        let [space] = self.spaces else { return Vec::new() };
        let signed = (0..space.len()).filter(|&index| space[index].range.0.is_none());
        signed.take(MOST_TESTS).map(|index| vec![(0, rows::unit(space.len() + 1, index + 1))]).collect_vec()
    }

    /// An invariant of `function`: the arguments with which the remaining calls enter it, as a few polyhedra.
    fn invariant(&self, function: usize, budget: &mut Budget) -> Bounded<Union> {
        let (space, mut cases) = (&self.spaces[function], Union::new());
        let entering = self.remaining.iter().filter(|transition| transition.to.0 == function).collect_vec();
        for transition in &entering {
            let end = transition.length() - 1;
            cases.push(Polyhedron::new(transition.points.project(end - space.len()..end, budget)?, budget)?);
        }
        if let Ok(few) = unions::merge(cases.clone(), space, 6, budget) {
            return Ok(few);
        }
        let (mut locations, mut hulls) = (Vec::new(), Union::new());
        for (transition, case) in entering.into_iter().zip(cases) {
            if let Some(index) = locations.iter().position(|other| *other == &transition.to) {
                hulls[index] = hulls[index].hull(&case.generators, budget)?;
            } else {
                locations.push(&transition.to);
                hulls.push(case);
            }
        }
        Ok(hulls)
    }

    /// Adds a component that is 1 for arguments that no remaining call passes, and 0 for the others. Every call from
    /// the first kind makes it fall, so later components need only deal with the second. `false` if that is no gain.
    fn assume_invariants(&mut self, budget: &mut Budget) -> Bounded<bool> {
        let invariants = (0..self.spaces.len()).map(|function| self.invariant(function, budget));
        let (invariants, mut kept) = (invariants.collect::<Bounded<Vec<_>>>()?, Vec::new());
        for transition in &self.remaining {
            let widen = |rows: &[Row]| rows.iter().map(|row| transition.before(row)).collect_vec();
            let lift = |it: &Constraints| Constraints {
                equalities: widen(&it.equalities),
                inequalities: widen(&it.inequalities),
            };
            let cases = invariants[transition.from.0].iter().map(|case| lift(&case.constraints)).collect_vec();
            if cases.iter().any(|case| case.admits(&transition.points)) {
                kept.push(transition.clone());
                continue;
            }
            for case in &cases {
                kept.extend(transition.restricted(case, budget)?);
            }
        }
        if kept == self.remaining {
            return Ok(false);
        }
        self.remaining = kept;
        for ((components, invariant), space) in self.components.iter_mut().zip(&invariants).zip(self.spaces) {
            components.push(match syntax::formula(invariant, space) {
                SizeFormula::Constant(holds) => SizeExpr::Constant(i128::from(!holds)),
                holds => syntax::conditional(holds, SizeExpr::Constant(0), SizeExpr::Constant(1)),
            });
        }
        Ok(true)
    }

    /// Tests to split by: that one size is greater than another, or is positive. Each applies to the sizes at the same
    /// places in every function.
    fn comparisons(&self) -> Vec<Vec<(usize, Row)>> {
        let numbers =
            |space: &Vec<Dimension>| (1..=space.len()).filter(|index| !space[index - 1].is_truth()).collect_vec();
        let numbers = self.spaces.iter().map(numbers).collect_vec();
        // The test that a sum of `terms` is positive, in each function that has those sizes.
        let positive = |terms: &[(usize, i128)]| {
            let test = |(function, numbers): (usize, &Vec<usize>)| {
                let mut row = rows::sparse(self.spaces[function].len() + 1, &[(0, -1)]);
                for &(place, factor) in terms {
                    row[*numbers.get(place)?] = factor;
                }
                Some((function, row))
            };
            numbers.iter().enumerate().filter_map(test).collect_vec()
        };
        let (mut tests, count) = (Vec::new(), numbers.iter().map(Vec::len).max().unwrap_or(0).min(4));
        for first in 0..count {
            let others = (0..count).filter(|&second| second != first);
            tests.extend(others.map(|second| positive(&[(first, 1), (second, -1)])));
        }
        tests.extend((0..count).map(|first| positive(&[(first, 1)])));
        tests
    }
}
