//! Takes a matrix of patterns apart column by column, as in Maranget's usefulness algorithm (*Warnings for pattern
//! matching*, 2007). [`gaps`](super::gaps) and [`unreachable`](super::unreachable) are searches over its branches.
//!
//! The tests of the first column are cut into disjoint pieces. Each piece gets the rows that let it pass, with the
//! fields of its constructor in place of the column:
//!
//! ```text
//! Some(0..=5), true        None:   false        Some:   0..=5, true        Some(0..=2):   true
//! Some(3..),   _                                        3..,   _                          false
//! _,           false                                    _,     false       ..and so on for 3..=5 and 6..
//! ```

use crate::skeleton::{Pending, Ranking, Skeleton, Test};
use sized_rules_program::interval::{self, Interval};
use sized_rules_program::limits::Limit;
use sized_rules_program::{Bounded, Budget, CollectVec, Type, sort};

/// A rule's left side, or an arm's pattern.
pub(super) struct Clause<'p> {
    pub skeletons: Vec<Skeleton<'p>>,
    /// Whether a guard or a repeated variable may turn away a value that fits the skeletons.
    pub conditional: bool,
}

/// What is left of a clause in one branch.
#[derive(Clone)]
pub(super) struct Row<'s> {
    pub clause: usize,
    pending: Pending<'s>,
    /// For the search for unreachable rows: whether another branch tells if this row is reached, so that it is here
    /// only to hide later ones.
    pub only_hides: bool,
}

impl Row<'_> {
    pub fn matches_anything(&self) -> bool {
        self.pending.iter().all(|skeleton| matches!(skeleton, Skeleton::Any))
    }
}

/// A matrix taken apart at its next column.
pub(super) struct Split<'s> {
    /// The column's type, if any row tests it.
    pub ty: Option<&'s Type>,
    /// One for each alternative of each row: its test, and the rest of the row.
    pub entries: Vec<(Option<&'s Test<'s>>, Row<'s>)>,
    /// The entries without a test.
    pub wild: Vec<usize>,
    /// The pieces that pass some test, each with the entries whose test it passes.
    pub tested: Vec<(Interval, Vec<usize>)>,
    /// The pieces that pass none.
    pub untested: Vec<Interval>,
}

/// Makes the branches of one matrix, on a budget of rows copied.
pub(super) struct Splitter<'s, 'p> {
    pub ranking: &'s Ranking<'p>,
    pub clauses: &'s [Clause<'p>],
    pub budget: Budget,
}

impl<'s> Splitter<'s, '_> {
    /// The whole matrix.
    pub fn rows(&self) -> Vec<Row<'s>> {
        let pending = self.clauses.iter().map(|clause| clause.skeletons.iter().rev().collect_vec());
        pending.enumerate().map(|(clause, pending)| Row { clause, pending, only_hides: false }).collect_vec()
    }

    pub fn spend(&mut self, steps: usize) -> Bounded<()> {
        Limit::Coverage.spend(&mut self.budget, steps)
    }

    /// Whether the row takes every value of its branch.
    pub fn catches_all(&self, row: &Row) -> bool {
        !self.clauses[row.clause].conditional && row.matches_anything()
    }

    pub fn split(&mut self, rows: Vec<Row<'s>>) -> Bounded<Split<'s>> {
        let (mut entries, mut wild, mut tests, mut ty) = (Vec::new(), Vec::new(), Vec::new(), None);
        for mut row in rows {
            let skeleton = row.pending.pop().expect("a row that tests something has a column left");
            skeleton.alternatives(&mut |test| {
                match test {
                    Some(test) => {
                        ty.get_or_insert(test.ty);
                        tests.push(test.ranks);
                    }
                    None => wild.push(entries.len()),
                }
                entries.push((test, row.clone()));
            });
        }
        self.spend(entries.len())?;

        let pieces = ty.map_or_else(Vec::new, |ty| interval::cut(&self.ranking.domain(ty), &tests));
        let mut tested = pieces.iter().map(|&piece| (piece, Vec::new())).collect_vec();
        for (entry, (test, _)) in entries.iter().enumerate() {
            let Some(test) = test else { continue };
            let passing = &mut tested[test.ranks.select(&pieces)];
            self.spend(passing.len())?;
            passing.iter_mut().for_each(|(_, passed)| passed.push(entry));
        }
        let untested = tested.iter().filter(|(_, passed)| passed.is_empty()).map(|(piece, _)| *piece).collect_vec();
        tested.retain(|(_, passed)| !passed.is_empty());
        Ok(Split { ty, entries, wild, tested, untested })
    }

    /// The matrix for the values that pass the tests of the entries `passed`, with their fields as new columns.
    pub fn branch(&mut self, split: &Split<'s>, passed: &[usize], wild: &[usize]) -> Bounded<Vec<Row<'s>>> {
        self.spend(passed.len() + wild.len())?;
        let arity = passed.first().and_then(|entry| split.entries[*entry].0).map_or(0, |test| test.fields.len());
        let mut entries = [passed, wild].concat();
        sort(&mut entries);
        let mut rows = Vec::new();
        for entry in entries {
            let (test, mut row) = split.entries[entry].clone();
            match test {
                Some(test) => row.pending.extend(test.fields.iter().rev()),
                None => row.pending.resize(row.pending.len() + arity, &Skeleton::Any),
            }
            rows.push(row);
        }
        Ok(rows)
    }
}
