//! Splits a matrix of patterns column by column, as in Maranget's usefulness algorithm, to find the cases that it
//! leaves open and the rows that nothing reaches.

use super::inhabited::Inhabited;
use super::shape::{Pending, Shape, Tagging, Tags, Test, made_up};
use sized_rules_program::limits::Limit;
use sized_rules_program::{Pattern, PatternKind, Type};
use std::ops::ControlFlow;

/// How many rows one search may copy.
const BUDGET: usize = 2_000_000;

/// A rule's left side, or an arm's pattern.
pub(super) struct Clause<'p> {
    pub shapes: Vec<Shape<'p>>,
    /// Whether a guard or a repeated variable may turn away a value that has the shapes.
    pub conditional: bool,
}

/// Why a search ended early.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Halt {
    OutOfBudget,
    Enough,
}

/// Is given a case that no unconditional clause matches, and the clauses that may.
pub(super) type OnGap<'a> = dyn FnMut(Vec<Pattern>, &[usize]) -> ControlFlow<()> + 'a;

/// Reports disjoint cases that hold all the values that no unconditional clause matches.
pub(super) fn gaps<'p>(
    tagging: &Tagging<'p>,
    inhabited: &mut Inhabited<'p>,
    columns: &[Type],
    clauses: &[Clause<'p>],
    on_gap: &mut OnGap<'_>,
) -> Result<(), Halt> {
    if !columns.iter().all(|ty| inhabited.holds(ty)) {
        return Ok(());
    }
    let splitter = Splitter { tagging, clauses, budget: BUDGET };
    let rows = splitter.rows();
    GapSearch { splitter, inhabited, columns, path: Vec::new(), on_gap }.explore(rows).map(drop)
}

/// The clauses that match no value that gets past the earlier ones. Past the budget, none are reported.
pub(super) fn unreachable<'p>(tagging: &Tagging<'p>, clauses: &[Clause<'p>]) -> Vec<usize> {
    let mut splitter = Splitter { tagging, clauses, budget: BUDGET / 4 };
    let (rows, mut reached) = (splitter.rows(), vec![false; clauses.len()]);
    match splitter.reach(rows, &mut reached) {
        Ok(()) => (0..clauses.len()).filter(|clause| !reached[*clause]).collect(),
        Err(_) => Vec::new(),
    }
}

#[derive(Clone)]
struct Row<'s> {
    clause: usize,
    pending: Pending<'s>,
    /// Whether the row is here only to hide later ones, since another branch tells whether it is reached.
    bystander: bool,
}

impl Row<'_> {
    fn matches_anything(&self) -> bool {
        self.pending.iter().all(|shape| matches!(shape, Shape::Any))
    }
}

/// A matrix taken apart at its next column.
struct Split<'s> {
    /// The column's type, if any row tests it.
    ty: Option<&'s Type>,
    /// One entry for each alternative of each row: its test, and the rest of the row.
    rows: Vec<(Option<&'s Test<'s>>, Row<'s>)>,
    /// The entries without a test.
    wild: Vec<usize>,
    /// The intervals that no test cuts, each with the entries whose test it passes.
    tested: Vec<(Tags, Vec<usize>)>,
    /// The tags that pass no test.
    untested: Vec<Tags>,
}

struct Splitter<'s, 'p> {
    tagging: &'s Tagging<'p>,
    clauses: &'s [Clause<'p>],
    budget: usize,
}

impl<'s> Splitter<'s, '_> {
    fn rows(&self) -> Vec<Row<'s>> {
        let row = |(clause, it): (usize, &'s Clause)| Row {
            clause,
            pending: it.shapes.iter().rev().collect(),
            bystander: false,
        };
        self.clauses.iter().enumerate().map(row).collect()
    }

    fn spend(&mut self, steps: usize) -> Result<(), Halt> {
        if Limit::Coverage.is_reached(steps > self.budget) {
            return Err(Halt::OutOfBudget);
        }
        self.budget -= steps;
        Ok(())
    }

    fn catches_all(&self, row: &Row) -> bool {
        !self.clauses[row.clause].conditional && row.matches_anything()
    }

    fn split(&mut self, matrix: Vec<Row<'s>>) -> Result<Split<'s>, Halt> {
        let mut rows = Vec::new();
        for mut row in matrix {
            let shape = row.pending.pop().expect("a row that tests something has a column left");
            shape.alternatives(&mut |test| rows.push((test, row.clone())));
        }
        self.spend(rows.len())?;
        let wild = (0..rows.len()).filter(|entry| rows[*entry].0.is_none()).collect();
        let tests: Vec<_> = rows.iter().enumerate().filter_map(|(entry, row)| Some((entry, row.0?))).collect();
        let ty = tests.first().map(|(_, test)| test.ty);

        let mut cuts: Vec<_> = tests.iter().flat_map(|(_, it)| [it.tags.low, it.tags.high.wrapping_add(1)]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let mut pieces = Vec::new();
        for Tags { mut low, high } in ty.map(|ty| self.tagging.domain(ty)).unwrap_or_default() {
            for &cut in &cuts[cuts.partition_point(|cut| *cut <= low)..cuts.partition_point(|cut| *cut <= high)] {
                pieces.push((Tags { low, high: cut - 1 }, Vec::new()));
                low = cut;
            }
            pieces.push((Tags { low, high }, Vec::new()));
        }
        for (entry, test) in tests {
            let first = pieces.partition_point(|(tags, _)| tags.low < test.tags.low);
            for (_, entries) in pieces[first..].iter_mut().take_while(|(tags, _)| tags.low <= test.tags.high) {
                self.spend(1)?;
                entries.push(entry);
            }
        }
        let (untested, tested): (Vec<_>, _) = pieces.into_iter().partition(|(_, entries)| entries.is_empty());
        Ok(Split { ty, rows, wild, tested, untested: untested.into_iter().map(|(tags, _)| tags).collect() })
    }

    /// The matrix for the values that pass the tests of the entries `passed`, with their fields as new columns.
    fn branch(&mut self, split: &Split<'s>, passed: &[usize], wild: &[usize]) -> Result<Vec<Row<'s>>, Halt> {
        self.spend(passed.len() + wild.len())?;
        let arity = passed.first().and_then(|entry| split.rows[*entry].0).map_or(0, |test| test.fields.len());
        let mut entries = [passed, wild].concat();
        entries.sort();
        let row = |entry: usize| {
            let (test, mut row) = split.rows[entry].clone();
            match test {
                Some(test) => row.pending.extend(test.fields.iter().rev()),
                None => row.pending.resize(row.pending.len() + arity, &Shape::Any),
            }
            row
        };
        Ok(entries.into_iter().map(row).collect())
    }

    fn reach(&mut self, mut rows: Vec<Row<'s>>, reached: &mut [bool]) -> Result<(), Halt> {
        if let Some(last) = rows.iter().position(|row| self.catches_all(row)) {
            rows.truncate(last + 1);
        }
        for row in rows.iter().take_while(|row| row.matches_anything()) {
            reached[row.clause] = true;
        }
        let Some(last) = rows.iter().rposition(|row| !row.bystander && !reached[row.clause]) else { return Ok(()) };
        rows.truncate(last + 1);

        let mut split = self.split(rows)?;
        // A row without a test is hidden least where no test passes, so that branch decides it.
        let has_default = split.ty.is_none() || !split.untested.is_empty();
        if has_default {
            let rows = self.branch(&split, &[], &split.wild)?;
            self.reach(rows, reached)?;
            split.wild.iter().for_each(|entry| split.rows[*entry].1.bystander = true);
        }
        for (_, passed) in &split.tested {
            let needed = split.wild.partition_point(|entry| !has_default || Some(entry) < passed.last());
            let rows = self.branch(&split, passed, &split.wild[..needed])?;
            self.reach(rows, reached)?;
        }
        Ok(())
    }
}

/// What a branch knows of one column.
enum Step {
    Any,
    /// It has these tags, and the next steps are about its fields.
    Tested(Tags),
    /// It has one of these tags, and any fields.
    Untested {
        tags: Vec<Tags>,
        is_exact: bool,
    },
}

struct GapSearch<'s, 'p, 'a> {
    splitter: Splitter<'s, 'p>,
    inhabited: &'s mut Inhabited<'p>,
    columns: &'s [Type],
    path: Vec<Step>,
    on_gap: &'s mut OnGap<'a>,
}

impl<'s> GapSearch<'s, '_, '_> {
    /// Reports the gaps of a matrix whose columns all have values, and tells whether there were any.
    fn explore(&mut self, rows: Vec<Row<'s>>) -> Result<bool, Halt> {
        if rows.iter().any(|row| self.splitter.catches_all(row)) {
            return Ok(false);
        }
        if rows.iter().all(Row::matches_anything) {
            return self.report(&rows).map(|()| true);
        }
        let split = self.splitter.split(rows)?;
        let Some(ty) = split.ty else { return self.descend(Step::Any, &split, &[]) };

        let mut untested = split.untested.clone();
        if self.splitter.tagging.has_fields(ty) {
            let constructors = split.untested.iter().flat_map(|tags| tags.low..=tags.high);
            untested = constructors.map(|tag| Tags { low: tag, high: tag }).collect();
            untested.retain(|tags| self.has_values(ty, *tags));
            self.splitter.spend(untested.len())?;
        }
        // The rows without a test are in every branch: if they suffice alone, no branch has a gap.
        let mut found = !untested.is_empty();
        let is_exact = !self.splitter.tagging.is_text(ty);
        if found && !self.descend(Step::Untested { tags: untested, is_exact }, &split, &[])? {
            return Ok(false);
        }
        for (tags, passed) in &split.tested {
            found |= self.has_values(ty, *tags) && self.descend(Step::Tested(*tags), &split, passed)?;
        }
        Ok(found)
    }

    fn has_values(&mut self, ty: &Type, tags: Tags) -> bool {
        self.splitter.tagging.field_types(ty, tags.low).iter().all(|field| self.inhabited.holds(field))
    }

    fn descend(&mut self, step: Step, split: &Split<'s>, passed: &[usize]) -> Result<bool, Halt> {
        let rows = self.splitter.branch(split, passed, &split.wild)?;
        self.path.push(step);
        let found = self.explore(rows);
        self.path.pop();
        found
    }

    fn report(&mut self, rows: &[Row]) -> Result<(), Halt> {
        // The oracle's answer costs far more than a row does.
        self.splitter.spend(50)?;
        let mut steps = self.path.iter();
        let case = self.columns.iter().map(|ty| self.pattern(ty, &mut steps)).collect();
        // No pattern says "any other string", so such a case holds values that the rows of other branches match.
        let is_wider = |step: &Step| matches!(step, Step::Untested { is_exact: false, .. });
        let mut candidates: Vec<_> = match self.path.iter().any(is_wider) && !rows.is_empty() {
            true => (0..self.splitter.clauses.len()).collect(),
            false => rows.iter().map(|row| row.clause).collect(),
        };
        self.splitter.spend(candidates.len())?;
        candidates.dedup();
        if (self.on_gap)(case, &candidates).is_break() { Err(Halt::Enough) } else { Ok(()) }
    }

    fn pattern(&self, ty: &Type, steps: &mut std::slice::Iter<Step>) -> Pattern {
        let tagging = self.splitter.tagging;
        let with_fields = |tags: &Tags, steps: &mut std::slice::Iter<Step>| {
            let fields = tagging.field_types(ty, tags.low).iter().map(|field| self.pattern(field, steps)).collect();
            tagging.pattern(ty, *tags, fields)
        };
        match steps.next() {
            None | Some(Step::Any) => made_up(PatternKind::Wildcard, ty),
            Some(Step::Tested(tags)) => with_fields(tags, steps),
            Some(Step::Untested { tags: all, .. }) => {
                let mut alternatives: Vec<_> = all.iter().map(|tags| with_fields(tags, &mut [].iter())).collect();
                match alternatives.iter().position(|it| all.len() == 1 || matches!(it.kind, PatternKind::Wildcard)) {
                    Some(whole) => alternatives.swap_remove(whole),
                    None => made_up(PatternKind::Or(alternatives), ty),
                }
            }
        }
    }
}
