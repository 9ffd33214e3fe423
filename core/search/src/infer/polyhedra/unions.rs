//! A relation between sizes as a few polyhedra: keeping them few, and reading a function off them.

use super::rows::{self, Row};
use super::{Constraints, Generators};
use crate::infer::dimensions::Slot;
use crate::infer::syntax;
use sized_rules_program::Comparison;
use sized_rules_program::budget::{Bounded, Budget, GaveUp};
use sized_rules_program::collections::sort_by_key;
use sized_rules_program::{SizeExpr, SizeFormula, SizeIndex};
use sized_rules_solver::{self as solver, Formula, Verdict};

const MERGING_STEPS: u64 = 20_000;

/// A polyhedron that is not empty, in both its forms.
#[derive(Clone)]
pub struct Cell {
    pub generators: Generators,
    pub constraints: Constraints,
}

impl Cell {
    pub fn new(generators: Generators, budget: &mut Budget) -> Bounded<Cell> {
        Ok(Cell { constraints: generators.constraints(budget)?, generators })
    }

    /// The convex hull of two cells.
    pub fn hull(&self, other: &Generators, budget: &mut Budget) -> Bounded<Cell> {
        let mut generators = self.generators.clone();
        generators.join(other);
        Cell::new(generators, budget)
    }

    /// The projection on the first `count` variables.
    pub fn domain(&self, count: usize, budget: &mut Budget) -> Bounded<Cell> {
        Cell::new(self.generators.project(0..count, budget)?, budget)
    }

    /// Whether it may share an integer point with `other`.
    pub fn meets(&self, other: &Cell, budget: &mut Budget) -> Bounded<bool> {
        let length = self.generators.rays[0].len();
        Ok(!self.constraints.and(&other.constraints).generators(length, budget)?.is_empty())
    }
}

/// The same integer points in fewer cells, but no more than `most`.
pub fn merge(cells: Vec<Cell>, slots: &[Slot], most: usize, budget: &mut Budget) -> Bounded<Vec<Cell>> {
    let mut merged: Vec<Cell> = Vec::new();
    for mut cell in cells {
        let mut index = 0;
        while index < merged.len() {
            match union(&merged[index], &cell, slots, budget)? {
                Some(both) => {
                    merged.remove(index);
                    (cell, index) = (both, 0);
                }
                None => index += 1,
            }
        }
        merged.push(cell);
        if merged.len() > 3 * most {
            return Err(GaveUp);
        }
    }
    if merged.len() > most { Err(GaveUp) } else { Ok(merged) }
}

/// The hull of two cells, if it has no other integer point, and does no arithmetic on a `bool`.
fn union(left: &Cell, right: &Cell, slots: &[Slot], budget: &mut Budget) -> Bounded<Option<Cell>> {
    for (outer, inner) in [(left, right), (right, left)] {
        if outer.constraints.admits(&inner.generators) {
            return Ok(Some(outer.clone()));
        }
    }
    let hull = left.hull(&right.generators, budget)?;
    let mixes = |row: &Row| {
        let used = || slots.iter().zip(&row[1..]).filter(|(_, factor)| **factor != 0);
        used().count() > 1 && used().any(|(slot, _)| slot.is_truth())
    };
    if hull.constraints.equalities.iter().chain(&hull.constraints.inequalities).any(mixes) {
        return Ok(None);
    }
    budget.spend(5_000)?;
    let either = Formula::or([left.constraints.formula(), right.constraints.formula()]);
    let verdict = solver::prove(&[hull.constraints.formula()], &either, &mut Budget::new(MERGING_STEPS));
    Ok(matches!(verdict, Verdict::Valid).then_some(hull))
}

/// The bracket that gives the last slot as a function of the others, if the cells seem to be one.
pub fn function(cells: &[Cell], slots: &[Slot], budget: &mut Budget) -> Bounded<Option<SizeIndex>> {
    let last = slots.len();
    let domains = cells.iter().map(|cell| cell.domain(last - 1, budget)).collect::<Bounded<Vec<_>>>()?;
    if !slots[last - 1].is_truth() {
        return Ok(number(cells, &domains, slots, budget)?.map(|expr| SizeIndex::Compares(Comparison::Eq, expr)));
    }
    let mut sides: [Vec<&Cell>; 2] = [Vec::new(), Vec::new()];
    for (cell, domain) in cells.iter().zip(&domains) {
        let is_false = cell.generators.is_zero(&rows::unit(last + 1, last));
        let mut is_true = rows::unit(last + 1, last);
        is_true[0] = -1;
        if !is_false && !cell.generators.is_zero(&is_true) {
            return Ok(None);
        }
        sides[usize::from(!is_false)].push(domain);
    }
    for (no, yes) in sides[0].iter().flat_map(|no| sides[1].iter().map(move |yes| (no, yes))) {
        if no.meets(yes, budget)? {
            return Ok(None);
        }
    }
    let [no, yes] = sides.each_ref().map(|side| syntax::formula(side.iter().map(|domain| &domain.constraints), slots));
    Ok(Some(SizeIndex::Truth(match no {
        SizeFormula::Compare(left, Comparison::Eq, right) => SizeFormula::Compare(left, Comparison::Ne, right),
        no if (1..sides[1].len()).contains(&sides[0].len()) => syntax::not(no),
        _ => yes,
    })))
}

/// A candidate for the last variable: the floor of a row, in which that variable has a negative coefficient.
struct Piece(Row);

impl Piece {
    fn divisor(&self) -> i128 {
        -self.0[self.0.len() - 1]
    }

    /// Whether the last variable is at most this piece, and whether it is at least.
    fn bounds(&self, cell: &Cell) -> (bool, bool) {
        let mut other_side = rows::negated(&self.0);
        other_side[0] += self.divisor() - 1;
        (cell.generators.satisfies(&self.0), cell.generators.satisfies(&other_side))
    }

    fn is_exact(&self, cell: &Cell) -> bool {
        self.bounds(cell) == (true, true)
    }

    fn expr(&self, slots: &[Slot]) -> SizeExpr {
        let dividend = syntax::expr(&self.0[..self.0.len() - 1], slots);
        if self.divisor() == 1 { dividend } else { SizeExpr::Div(Box::new(dividend), self.divisor()) }
    }
}

fn number(cells: &[Cell], domains: &[Cell], slots: &[Slot], budget: &mut Budget) -> Bounded<Option<SizeExpr>> {
    let last = slots.len();
    // An equality has the other variables eliminated, so `out == x` may read `out == 0` where `x` is 0.
    let copies = (1..last).map(|index| (0..=last).map(|at| i128::from(at == index) - i128::from(at == last)).collect());
    let rows = cells.iter().flat_map(|cell| {
        cell.constraints
            .equalities
            .iter()
            .map(|row| rows::negated(row))
            .chain(cell.constraints.inequalities.iter().cloned())
    });
    let mut pieces: Vec<Piece> = rows.chain(copies).filter(|row: &Row| row[last] < 0).map(Piece).collect();
    pieces.retain(|piece| cells.iter().any(|cell| piece.is_exact(cell)));
    if let Some(piece) = pieces.iter().find(|piece| cells.iter().all(|cell| piece.is_exact(cell))) {
        return Ok(Some(piece.expr(slots)));
    }
    for (index, first) in pieces.iter().enumerate() {
        for second in pieces[index + 1..]
            .iter()
            .filter(|second| cells.iter().all(|cell| first.is_exact(cell) || second.is_exact(cell)))
        {
            let mut both = vec![first.expr(slots), second.expr(slots)];
            sort_by_key(&mut both, |expr| matches!(expr, SizeExpr::Constant(_)));
            if cells.iter().all(|cell| first.bounds(cell).1 && second.bounds(cell).1) {
                return Ok(Some(SizeExpr::Max(both)));
            }
            if cells.iter().all(|cell| first.bounds(cell).0 && second.bounds(cell).0) {
                return Ok(Some(SizeExpr::Min(both)));
            }
        }
    }
    let mut chain: Option<SizeExpr> = None;
    for (index, (cell, domain)) in cells.iter().zip(domains).enumerate().rev() {
        let Some(piece) = pieces.iter().find(|piece| piece.is_exact(cell)) else { return Ok(None) };
        for other in (0..index).filter(|&other| !piece.is_exact(&cells[other])) {
            if domain.meets(&domains[other], budget)? {
                return Ok(None);
            }
        }
        let test = syntax::formula([&domain.constraints].into_iter(), slots);
        chain =
            Some(chain.map_or_else(|| piece.expr(slots), |rest| syntax::conditional(test, piece.expr(slots), rest)));
    }
    Ok(chain)
}
