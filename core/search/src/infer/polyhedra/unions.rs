//! A relation between sizes as a union of polyhedra, its *cases*: keeping them few, and reading a function off them.
//!
//! ```text
//! merge       x == 0 && out == 0,  x >= 1 && out == x                 gives  x >= 0 && out == x
//! function    x <= y && out == 0,  x > y && out == x - y              gives  max(x - y, 0)
//! ```

use super::rows::{self, Row};
use super::{Polyhedron, Union};
use crate::infer::space::Dimension;
use crate::infer::syntax;
use sized_rules_program::{Bounded, Budget, Comparison, GaveUp, SizeExpr, SizeFormula, SizeIndex, sort_by_key};
use sized_rules_solver::{self as solver, Formula, Verdict};

/// The solver's steps to tell whether a hull adds a point.
const MERGING_STEPS: u64 = 20_000;

/// The same integer points in fewer cases, but no more than `most`.
pub fn merge(cases: Union, space: &[Dimension], most: usize, budget: &mut Budget) -> Bounded<Union> {
    let mut merged = Union::new();
    for mut case in cases {
        let mut index = 0;
        while index < merged.len() {
            match union(&merged[index], &case, space, budget)? {
                Some(both) => {
                    merged.remove(index);
                    (case, index) = (both, 0);
                }
                None => index += 1,
            }
        }
        merged.push(case);
        if merged.len() > 3 * most {
            return Err(GaveUp);
        }
    }
    if merged.len() > most { Err(GaveUp) } else { Ok(merged) }
}

/// The hull of two cases, if it has no other integer point and does no arithmetic on a `bool`, as in `out <= x + b`.
fn union(a: &Polyhedron, b: &Polyhedron, space: &[Dimension], budget: &mut Budget) -> Bounded<Option<Polyhedron>> {
    for (outer, inner) in [(a, b), (b, a)] {
        if outer.constraints.admits(&inner.generators) {
            return Ok(Some(outer.clone()));
        }
    }
    let hull = a.hull(&b.generators, budget)?;
    let mixes = |row: &Row| {
        let used = || space.iter().zip(&row[1..]).filter(|(_, factor)| **factor != 0);
        used().count() > 1 && used().any(|(dimension, _)| dimension.is_truth())
    };
    if hull.constraints.equalities.iter().chain(&hull.constraints.inequalities).any(mixes) {
        return Ok(None);
    }
    budget.spend(5_000)?;
    let either = Formula::or([a.constraints.formula(), b.constraints.formula()]);
    let verdict = solver::prove(&[hull.constraints.formula()], &either, &mut Budget::new(MERGING_STEPS));
    Ok(matches!(verdict, Verdict::Valid).then_some(hull))
}

/// The bracket that gives the last dimension as a function of the others, if the cases seem to be one.
pub fn function(cases: &Union, space: &[Dimension], budget: &mut Budget) -> Bounded<Option<SizeIndex>> {
    let last = space.len();
    let domains = cases.iter().map(|case| case.domain(last - 1, budget)).collect::<Bounded<Vec<_>>>()?;
    if !space[last - 1].is_truth() {
        return Ok(number(cases, &domains, space, budget)?.map(|expr| SizeIndex::Compares(Comparison::Eq, expr)));
    }
    let (mut where_false, mut where_true) = (Vec::new(), Vec::new());
    for (case, domain) in cases.iter().zip(domains) {
        let is = |value: i128| case.generators.is_zero(&rows::sparse(last + 1, &[(0, -value), (last, 1)]));
        match (is(0), is(1)) {
            (true, _) => where_false.push(domain),
            (_, true) => where_true.push(domain),
            _ => return Ok(None),
        }
    }
    for no in &where_false {
        for yes in &where_true {
            if no.meets(yes, budget)? {
                return Ok(None);
            }
        }
    }
    // The shorter of the two descriptions is kept: `x != y` rather than `x < y || x > y`.
    Ok(Some(SizeIndex::Truth(match syntax::formula(&where_false, space) {
        SizeFormula::Compare(left, Comparison::Eq, right) => SizeFormula::Compare(left, Comparison::Ne, right),
        no if (1..where_true.len()).contains(&where_false.len()) => SizeFormula::Not(Box::new(no)),
        _ => syntax::formula(&where_true, space),
    })))
}

/// A candidate for the last dimension, from a row that bounds it from above: `x - 2 * out >= 0` stands for `x / 2`.
struct Piece(Row);

impl Piece {
    fn divisor(&self) -> i128 {
        -self.0[self.0.len() - 1]
    }

    /// Whether the last dimension is at most this piece, and whether it is at least.
    fn bounds(&self, case: &Polyhedron) -> (bool, bool) {
        let mut other_side = rows::negated(&self.0);
        other_side[0] += self.divisor() - 1;
        (case.generators.satisfies(&self.0), case.generators.satisfies(&other_side))
    }

    fn is_exact(&self, case: &Polyhedron) -> bool {
        self.bounds(case) == (true, true)
    }

    fn expr(&self, space: &[Dimension]) -> SizeExpr {
        let dividend = syntax::expr(&self.0[..self.0.len() - 1], space);
        if self.divisor() == 1 { dividend } else { SizeExpr::Div(Box::new(dividend), self.divisor()) }
    }
}

/// The last dimension as one piece, as the `max` or `min` of two, or else as a chain of `if`s.
fn number(cases: &Union, domains: &Union, space: &[Dimension], budget: &mut Budget) -> Bounded<Option<SizeExpr>> {
    let last = space.len();
    let mut pieces = Vec::new();
    for Polyhedron { constraints, .. } in cases {
        constraints.equalities.iter().for_each(|row| pieces.push(Piece(rows::negated(row))));
        constraints.inequalities.iter().for_each(|row| pieces.push(Piece(row.clone())));
    }
    // Each parameter is a candidate too. In a case where `x` is 0, the equality `out == x` reads `out == 0`.
    (1..last).for_each(|index| pieces.push(Piece(rows::sparse(last + 1, &[(index, 1), (last, -1)]))));
    pieces.retain(|piece| piece.divisor() > 0 && cases.iter().any(|case| piece.is_exact(case)));
    if let Some(piece) = pieces.iter().find(|piece| cases.iter().all(|case| piece.is_exact(case))) {
        return Ok(Some(piece.expr(space)));
    }
    for (index, first) in pieces.iter().enumerate() {
        for second in &pieces[index + 1..] {
            if !cases.iter().all(|case| first.is_exact(case) || second.is_exact(case)) {
                continue;
            }
            let mut both = vec![first.expr(space), second.expr(space)];
            sort_by_key(&mut both, |expr| matches!(expr, SizeExpr::Constant(_)));
            if cases.iter().all(|case| first.bounds(case).1 && second.bounds(case).1) {
                return Ok(Some(SizeExpr::Max(both)));
            }
            if cases.iter().all(|case| first.bounds(case).0 && second.bounds(case).0) {
                return Ok(Some(SizeExpr::Min(both)));
            }
        }
    }
    let mut chain: Option<SizeExpr> = None;
    for (index, (case, domain)) in cases.iter().zip(domains).enumerate().rev() {
        let Some(piece) = pieces.iter().find(|piece| piece.is_exact(case)) else { return Ok(None) };
        for other in (0..index).filter(|&other| !piece.is_exact(&cases[other])) {
            if domain.meets(&domains[other], budget)? {
                return Ok(None);
            }
        }
        let (test, value) = (syntax::formula(std::slice::from_ref(domain), space), piece.expr(space));
        chain = Some(if let Some(rest) = chain { syntax::conditional(test, value, rest) } else { value });
    }
    Ok(chain)
}
