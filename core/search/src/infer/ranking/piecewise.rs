//! Measures with cases, where no affine component helps: by the `bool` parameters, by whether the arguments are such
//! as a recursive call passes, and by one comparison of sizes.

use super::Search;
use super::transitions;
use crate::infer::polyhedra::rows::{self, Row};
use crate::infer::syntax;
use sized_rules_program::budget::{Bounded, Budget, GaveUp};
use sized_rules_program::{SizeExpr, SizeFormula};

const MOST_TESTS: usize = 3;
const MOST_INVARIANTS: usize = 3;

impl Search<'_> {
    fn split(&mut self, function: usize, test: Row, budget: &mut Budget) -> Bounded<()> {
        self.remaining = transitions::split(std::mem::take(&mut self.remaining), function, &test, budget)?;
        self.tests[function].push(test);
        Ok(())
    }

    /// The finished search, if some piecewise measure finishes it.
    pub fn piecewise(mut self, budget: &mut Budget) -> Bounded<Self> {
        for (function, slots) in self.slots.iter().enumerate() {
            let bounds = (0..slots.len()).flat_map(|index| {
                slots[index].outcomes().into_iter().flatten().skip(1).map(move |least| (index, least))
            });
            for (index, least) in bounds.take(MOST_TESTS) {
                self.split(function, difference(slots.len(), index, None, -least), budget)?;
            }
        }
        if let Some(done) = self.try_tests(self.signs(), budget)? {
            return Ok(done);
        }
        // A test that the caller made usually says more than the cases of the callee, so it is tried first.
        let mut assuming = self.clone();
        if self.tests.iter().any(|tests| !tests.is_empty())
            && assuming.assume_arrivals(budget)?
            && assuming.affine(budget).is_ok()
            && assuming.is_done()
        {
            return Ok(assuming);
        }
        for _ in 0..=MOST_INVARIANTS {
            self.affine(budget)?;
            if self.is_done() {
                return Ok(self);
            }
            if !self.assume_arrivals(budget)? {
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
            if attempt.affine(budget).is_ok() && attempt.is_done() {
                return Ok(Some(attempt));
            }
        }
        Ok(None)
    }

    /// Tests to split a lone function by: the sign of one integer, which is what an absolute value needs.
    fn signs(&self) -> Vec<Vec<(usize, Row)>> {
        let [slots] = self.slots else { return Vec::new() };
        let signed = (0..slots.len()).filter(|&index| slots[index].range.0.is_none());
        signed.take(MOST_TESTS).map(|index| vec![(0, difference(slots.len(), index, None, 0))]).collect()
    }

    /// Adds a component that is 1 for arguments that no remaining call passes, and 0 for the others. Every call from
    /// the first kind makes it fall, so later components need only deal with the second. `false` if that is no gain.
    fn assume_arrivals(&mut self, budget: &mut Budget) -> Bounded<bool> {
        let arrivals = self
            .slots
            .iter()
            .enumerate()
            .map(|(function, slots)| transitions::arrivals(&self.remaining, function, slots, budget));
        let cells = arrivals.collect::<Bounded<Vec<_>>>()?;
        let kept = transitions::starting_in(&self.remaining, &cells, budget)?;
        if kept == self.remaining {
            return Ok(false);
        }
        self.remaining = kept;
        for ((components, cells), slots) in self.components.iter_mut().zip(&cells).zip(self.slots) {
            components.push(match syntax::formula(cells.iter().map(|cell| &cell.constraints), slots) {
                SizeFormula::Constant(arrives) => SizeExpr::Constant(i128::from(!arrives)),
                arrives => syntax::conditional(arrives, SizeExpr::Constant(0), SizeExpr::Constant(1)),
            });
        }
        Ok(true)
    }

    /// Tests to split by: that one size is at least another, or is positive. Each applies to the sizes at the same
    /// places in every function.
    fn comparisons(&self) -> Vec<Vec<(usize, Row)>> {
        let numbers: Vec<Vec<usize>> = self
            .slots
            .iter()
            .map(|slots| (0..slots.len()).filter(|&index| !slots[index].is_truth()).collect())
            .collect();
        let count = numbers.iter().map(Vec::len).max().unwrap_or(0).min(4);
        let pairs = (0..count).flat_map(|first| {
            (0..count).filter(move |second| *second != first).map(move |second| (first, Some(second)))
        });
        let tests = pairs.chain((0..count).map(|first| (first, None))).map(|(first, second)| {
            let test = |(function, numbers): (usize, &Vec<usize>)| {
                let second = match second {
                    Some(second) => Some(*numbers.get(second)?),
                    None => None,
                };
                Some((function, difference(self.slots[function].len(), *numbers.get(first)?, second, -1)))
            };
            numbers.iter().enumerate().filter_map(test).collect()
        });
        tests.collect()
    }
}

/// The row for `first - second + constant`, over `count` sizes.
fn difference(count: usize, first: usize, second: Option<usize>, constant: i128) -> Row {
    let mut row = rows::unit(count + 1, first + 1);
    row[0] = constant;
    second.into_iter().for_each(|second| row[second + 1] = -1);
    row
}
