//! Finds the gaps of a [matrix](super::matrix): the cases that no unconditional clause matches.
//!
//! ```text
//! 0: f(Z, _)                   f(S(_), None)             no clause matches
//! 1: f(S(_), Some(0))          f(S(_), Some(1..))        clause 2 may
//! 2: f(S(x), Some(_)) if p(x)
//! ```
//!
//! The search goes down the branches, and notes at each column which values it has taken. Where no row is left that
//! tests anything, those notes spell the case.

use super::inhabited::Inhabited;
use super::matrix::{Clause, Row, Split, Splitter};
use crate::skeleton::{Ranked, Ranking};
use sized_rules_program::interval::{Interval, Rank};
use sized_rules_program::{Bounded, Budget, CollectVec, Pattern, PatternKind, Span, Type};
use std::slice::Iter;

/// How many rows the search may copy.
const BUDGET: u64 = 2_000_000;

/// How many rows a gap counts as, since the oracle will be asked about it.
const GAP_COST: usize = 50;

/// The most successors that a case is written with: `S(S(_))`, but `5..`.
const WRITTEN_SUCCESSORS: Rank = 4;

/// Is given a gap, and the conditional clauses that may match it. It ends the search by giving up.
pub(super) type OnGap<'a> = dyn FnMut(Vec<Pattern>, &[usize]) -> Bounded<()> + 'a;

/// Reports disjoint gaps that hold all the values that no unconditional clause matches.
pub(super) fn find<'p>(
    ranking: &Ranking<'p>,
    inhabited: &mut Inhabited<'p>,
    columns: &[Type],
    clauses: &[Clause<'p>],
    on_gap: &mut OnGap<'_>,
) -> Bounded<()> {
    if !columns.iter().all(|ty| inhabited.holds(ty)) {
        return Ok(());
    }
    let splitter = Splitter { ranking, clauses, budget: Budget::new(BUDGET) };
    let rows = splitter.rows();
    Search { splitter, inhabited, columns, path: Vec::new(), on_gap }.explore(rows).map(drop)
}

/// The values that a branch has taken in one column.
enum Taken {
    Any,
    /// Those of these ranks. The next columns of the path are their fields.
    Tested(Interval),
    /// Those that pass no test, with any fields.
    Untested(Vec<Interval>, Ranked),
}

struct Search<'s, 'p, 'a> {
    splitter: Splitter<'s, 'p>,
    inhabited: &'s mut Inhabited<'p>,
    columns: &'s [Type],
    path: Vec<Taken>,
    on_gap: &'s mut OnGap<'a>,
}

impl<'s> Search<'s, '_, '_> {
    /// Reports the gaps of a matrix whose columns all have values, and tells whether there were any.
    fn explore(&mut self, rows: Vec<Row<'s>>) -> Bounded<bool> {
        if rows.iter().any(|row| self.splitter.catches_all(row)) {
            return Ok(false);
        }
        if rows.iter().all(Row::matches_anything) {
            return self.report(&rows).map(|()| true);
        }
        let split = self.splitter.split(rows)?;
        let Some(ty) = split.ty else { return self.descend(Taken::Any, &split, &[]) };

        let (mut untested, ranked) = (split.untested.clone(), self.splitter.ranking.ranked(ty));
        if ranked == Ranked::Constructors {
            // Each is written on its own, and left out if it has no value, like `Some` of an empty type.
            for piece in std::mem::take(&mut untested) {
                untested.extend((piece.low..=piece.high).filter(|&rank| self.has_values(ty, rank)).map(Interval::only));
            }
            self.splitter.spend(untested.len())?;
        }
        // The rows without a test are in every branch: if they suffice alone, no branch has a gap.
        let mut found = !untested.is_empty();
        if found && !self.descend(Taken::Untested(untested, ranked), &split, &[])? {
            return Ok(false);
        }
        for (piece, passed) in &split.tested {
            found |= self.has_values(ty, piece.low) && self.descend(Taken::Tested(*piece), &split, passed)?;
        }
        Ok(found)
    }

    fn has_values(&mut self, ty: &Type, rank: Rank) -> bool {
        self.splitter.ranking.field_types(ty, rank).iter().all(|field| self.inhabited.holds(field))
    }

    fn descend(&mut self, taken: Taken, split: &Split<'s>, passed: &[usize]) -> Bounded<bool> {
        let rows = self.splitter.branch(split, passed, &split.wild)?;
        self.path.push(taken);
        let found = self.explore(rows);
        self.path.pop();
        found
    }

    fn report(&mut self, rows: &[Row]) -> Bounded<()> {
        // No pattern says "any other string". Such a case is written `_`, and so holds values that the rows of other
        // branches match.
        let is_wider = self.path.iter().any(|taken| matches!(taken, Taken::Untested(_, Ranked::Interned)));
        let mut candidates: Vec<_> = match is_wider && !rows.is_empty() {
            true => (0..self.splitter.clauses.len()).collect_vec(),
            false => rows.iter().map(|row| row.clause).collect_vec(),
        };
        self.splitter.spend(GAP_COST + candidates.len())?;
        candidates.dedup();
        let case = patterns(self.splitter.ranking, self.columns, &mut self.path.iter());
        (self.on_gap)(case, &candidates)
    }
}

/// Patterns of these types, for the values that the next columns of a path have taken. Past its end they are `_`.
fn patterns(ranking: &Ranking, types: &[Type], path: &mut Iter<Taken>) -> Vec<Pattern> {
    let pattern = |ty| match path.next() {
        None | Some(Taken::Any) => unwritten(PatternKind::Wildcard, ty),
        Some(Taken::Tested(piece)) => piece_pattern(ranking, ty, *piece, path),
        Some(Taken::Untested(pieces, _)) => {
            let mut all = pieces.iter().map(|&it| piece_pattern(ranking, ty, it, &mut [].iter())).collect_vec();
            match all.iter().position(|it| pieces.len() == 1 || matches!(it.kind, PatternKind::Wildcard)) {
                Some(whole) => all.swap_remove(whole),
                None => unwritten(PatternKind::Or(all), ty),
            }
        }
    };
    types.iter().map(pattern).collect_vec()
}

/// A pattern that matches all the values of a piece with the fields that `path` has taken, and as few others as it can.
fn piece_pattern(ranking: &Ranking, ty: &Type, piece: Interval, path: &mut Iter<Taken>) -> Pattern {
    let fields = patterns(ranking, &ranking.field_types(ty, piece.low), path);
    let kind = match ty {
        Type::Tuple(_) => PatternKind::Tuple(fields),
        Type::Data(id, _) => match ranking.program.nat_shape(*id) {
            Some(nat) if piece.high == Rank::MAX && piece.low <= WRITTEN_SUCCESSORS => {
                let successor = |inner, _| unwritten(PatternKind::Construct(nat.link, vec![inner]), ty);
                return (0..piece.low).fold(unwritten(PatternKind::Wildcard, ty), successor);
            }
            Some(_) => constants(ranking, ty, Interval { low: piece.low.min(u64::MAX.into()), ..piece }),
            None => PatternKind::Construct(id.constructor(piece.low as usize), fields),
        },
        _ if ranking.ranked(ty) == Ranked::Interned && !piece.is_single() => PatternKind::Wildcard,
        _ => constants(ranking, ty, piece),
    };
    unwritten(kind, ty)
}

/// A literal or a range. An end of the type is left open, unless it is 0: `..=-1` and `1..`, but `0..=9`.
fn constants(ranking: &Ranking, ty: &Type, piece: Interval) -> PatternKind {
    let (all, is_signed) = (Interval::of_type(ty), matches!(ty, Type::Int(int) if int.signed));
    match ranking.literal(piece.low, ty) {
        Some(literal) if piece.is_single() => PatternKind::Literal(literal),
        low => PatternKind::Range(
            low.filter(|_| piece.low > all.low || !is_signed),
            ranking.literal(piece.high, ty).filter(|_| piece.high < all.high),
        ),
    }
}

/// A pattern that is not in the source.
fn unwritten(kind: PatternKind, ty: &Type) -> Pattern {
    Pattern { kind, ty: ty.clone(), span: Span::default() }
}
