//! Finds the pairs of rules whose left sides may overlap, without trying every pair.
//!
//! ```text
//! 0: f(0..=5, true)        first column    0..=5 has rule 0, 5 has rule 1, 7 has rule 2, and `_` has rule 3
//! 1: f(5, _)               compared        0 with 1, and 3 with each other rule
//! 2: f(7, true)            pairs           (0, 1), (1, 3)
//! 3: f(_, false)
//! ```
//!
//! Rules are grouped by the test in their next column, and only groups whose tests can both pass are compared further.
//! The tests are not cut into disjoint pieces, as for coverage, so without `p | q` a pair goes down one branch at most.

use super::PAIR_COST;
use crate::skeleton::{Pending, Skeleton};
use sized_rules_program::interval::Interval;
use sized_rules_program::limits::Limit;
use sized_rules_program::{Bounded, Budget, CollectVec, Map};

/// The pairs of rules, lower index first, that have a value in common when repeated variables are ignored. A pair
/// may be listed several times.
pub(super) fn candidates(rules: &[Vec<Skeleton>], budget: &mut Budget) -> Bounded<Vec<(usize, usize)>> {
    let rows =
        rules.iter().enumerate().map(|(rule, skeletons)| Row { rule, pending: skeletons.iter().rev().collect_vec() });
    let mut search = Search { pairs: Vec::new(), budget };
    search.within(&rows.collect_vec())?;
    Ok(search.pairs)
}

#[derive(Clone)]
struct Row<'s> {
    rule: usize,
    pending: Pending<'s>,
}

/// Rows past their next column.
#[derive(Default)]
struct Groups<'s> {
    /// Those that test it, by their test, with its fields as new columns.
    tested: Map<Interval, Vec<Row<'s>>>,
    /// The same rows without those fields, to compare with rows that do not test it.
    skipped: Vec<Row<'s>>,
    /// Those that do not test it.
    wild: Vec<Row<'s>>,
}

struct Search<'b> {
    pairs: Vec<(usize, usize)>,
    budget: &'b mut Budget,
}

impl Search<'_> {
    fn group<'s>(&mut self, rows: &[Row<'s>]) -> Bounded<Groups<'s>> {
        let mut groups = Groups::default();
        for row in rows {
            let (skeleton, rest) = row.pending.split_last().expect("the rows have a column left");
            let rest = || Row { rule: row.rule, pending: rest.to_vec() };
            let (mut tests, mut is_wild) = (Vec::new(), false);
            skeleton.alternatives(&mut |test| match test {
                Some(test) => tests.push(test),
                None => is_wild = true,
            });
            Limit::Confluence.spend(self.budget, tests.len() + 1)?;
            if is_wild {
                groups.wild.push(rest());
            } else if !tests.is_empty() {
                groups.skipped.push(rest());
                for test in tests {
                    let mut row = rest();
                    row.pending.extend(test.fields.iter().rev());
                    groups.tested.entry(test.ranks).or_default().push(row);
                }
            }
        }
        Ok(groups)
    }

    /// Finds the pairs among `rows`.
    fn within(&mut self, rows: &[Row]) -> Bounded<()> {
        if rows.iter().all(|row| row.rule == rows[0].rule) {
            return Ok(());
        }
        if rows[0].pending.is_empty() {
            return self.across(rows, rows);
        }
        let groups = self.group(rows)?;
        self.within(&groups.wild)?;
        self.across(&groups.wild, &groups.skipped)?;
        for (ranks, rows) in &groups.tested {
            self.within(rows)?;
            for others in &starting_in(&groups.tested, *ranks)[1..] {
                self.across(rows, others)?;
            }
        }
        Ok(())
    }

    /// Finds the pairs with one row from each side.
    fn across(&mut self, left: &[Row], right: &[Row]) -> Bounded<()> {
        if left.is_empty() || right.is_empty() {
            return Ok(());
        }
        if left[0].pending.is_empty() {
            Limit::Confluence.spend(self.budget, left.len().saturating_mul(right.len()).saturating_mul(PAIR_COST))?;
            for one in left {
                for other in right.iter().filter(|other| other.rule != one.rule) {
                    self.pairs.push((one.rule.min(other.rule), one.rule.max(other.rule)));
                }
            }
            return Ok(());
        }
        let (left, right) = (self.group(left)?, self.group(right)?);
        self.across(&left.wild, &right.wild)?;
        self.across(&left.wild, &right.skipped)?;
        self.across(&right.wild, &left.skipped)?;
        for (ranks, rows) in &left.tested {
            starting_in(&right.tested, *ranks).iter().try_for_each(|others| self.across(rows, others))?;
        }
        for (ranks, rows) in &right.tested {
            // Equal tests were compared above.
            let equal = usize::from(left.tested.contains_key(ranks));
            starting_in(&left.tested, *ranks)[equal..].iter().try_for_each(|others| self.across(rows, others))?;
        }
        Ok(())
    }
}

/// The groups whose test overlaps `ranks` and does not sort before it. So `0..=5` finds itself and `5`, but `5` finds
/// only itself, and each two are compared once.
fn starting_in<'g, 's>(groups: &'g Map<Interval, Vec<Row<'s>>>, ranks: Interval) -> &'g [Vec<Row<'s>>] {
    let tests = groups.keys().as_slice();
    let start = tests.partition_point(|test| *test < ranks);
    &groups.values().as_slice()[start..tests.partition_point(|test| test.low <= ranks.high)]
}
