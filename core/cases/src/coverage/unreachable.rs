//! Finds the arms of a `match` that no value reaches.
//!
//! ```text
//! 0..=9 => ..
//! 5 if p => ..       unreachable
//! 20 if p => ..
//! 20 => ..           reached, since the guard before it may fail
//! ```
//!
//! A row is reached if some branch of the [matrix](super::matrix) leaves it nothing to test, with only conditional rows
//! before it.

use super::matrix::{Clause, Row, Splitter};
use crate::skeleton::Ranking;
use sized_rules_program::{Bounded, Budget};

/// How many rows the search may copy. It only leads to warnings, so it gets less than the search for gaps.
const BUDGET: u64 = 500_000;

/// For each clause, whether a value that it matches may get past the earlier ones. Past the budget, all may.
pub(super) fn reached<'p>(ranking: &Ranking<'p>, clauses: &[Clause<'p>]) -> Vec<bool> {
    let mut splitter = Splitter { ranking, clauses, budget: Budget::new(BUDGET) };
    let (rows, mut reached) = (splitter.rows(), vec![false; clauses.len()]);
    if reach(&mut splitter, rows, &mut reached).is_err() {
        reached.fill(true);
    }
    reached
}

fn reach<'s>(splitter: &mut Splitter<'s, '_>, mut rows: Vec<Row<'s>>, reached: &mut [bool]) -> Bounded<()> {
    if let Some(last) = rows.iter().position(|row| splitter.catches_all(row)) {
        rows.truncate(last + 1);
    }
    for row in rows.iter().take_while(|row| row.matches_anything()) {
        reached[row.clause] = true;
    }
    let Some(last) = rows.iter().rposition(|row| !row.only_hides && !reached[row.clause]) else { return Ok(()) };
    rows.truncate(last + 1);

    let mut split = splitter.split(rows)?;
    // In `(1, a), (2, b), (_, c)` the last row has the fewest rivals where the first column is neither 1 nor 2. If there
    // is such a value, its branch alone tells whether that row is reached.
    let has_default = split.ty.is_none() || !split.untested.is_empty();
    if has_default {
        let rows = splitter.branch(&split, &[], &split.wild)?;
        reach(splitter, rows, reached)?;
        split.wild.iter().for_each(|entry| split.entries[*entry].1.only_hides = true);
    }
    for (_, passed) in &split.tested {
        let needed = split.wild.partition_point(|entry| !has_default || Some(entry) < passed.last());
        let rows = splitter.branch(&split, passed, &split.wild[..needed])?;
        reach(splitter, rows, reached)?;
    }
    Ok(())
}
