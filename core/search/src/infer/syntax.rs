//! Polyhedra and rows as annotations that read well.

use super::dimensions::Slot;
use super::polyhedra::Constraints;
use super::polyhedra::rows::{self, Row};
use sized_rules_program::collections::sort_by_key;
use sized_rules_program::{Comparison, SizeExpr, SizeFormula};

/// `if test { then } else { otherwise }`.
pub fn conditional(test: SizeFormula, then: SizeExpr, otherwise: SizeExpr) -> SizeExpr {
    if then == otherwise { then } else { SizeExpr::If(Box::new(test), Box::new(then), Box::new(otherwise)) }
}

/// The sum of multiples of `terms`, plus a constant, with what is added before what is taken away.
pub fn sum(terms: impl Iterator<Item = (i128, SizeExpr)>, constant: i128) -> SizeExpr {
    let scaled = |(factor, expr): (i128, SizeExpr)| {
        (factor < 0, if factor.abs() == 1 { expr } else { SizeExpr::Scale(factor.abs(), Box::new(expr)) })
    };
    let mut parts: Vec<_> = terms.filter(|(factor, _)| *factor != 0).map(scaled).collect();
    if parts.is_empty() {
        return SizeExpr::Constant(constant);
    }
    parts.extend((constant != 0).then(|| (constant < 0, SizeExpr::Constant(constant.abs()))));
    sort_by_key(&mut parts, |(negative, _)| *negative);
    let (negative, first) = parts.remove(0);
    let first = match first {
        SizeExpr::Scale(factor, inner) if negative => SizeExpr::Scale(-factor, inner),
        first if negative => SizeExpr::Scale(-1, Box::new(first)),
        first => first,
    };
    parts.into_iter().fold(first, |sum, (negative, part)| {
        (if negative { SizeExpr::Sub } else { SizeExpr::Add })(Box::new(sum), Box::new(part))
    })
}

/// A slot as a number.
pub fn size(slot: &Slot) -> SizeExpr {
    if slot.is_truth() {
        conditional(SizeFormula::Holds(slot.subject), SizeExpr::Constant(1), SizeExpr::Constant(0))
    } else {
        slot.expr()
    }
}

/// A row as an expression over `slots`.
pub fn expr(row: &[i128], slots: &[Slot]) -> SizeExpr {
    sum(row[1..].iter().copied().zip(slots.iter().map(size)), row[0])
}

/// Whether the ranges of the slots alone make `row` at least 0.
pub fn is_obvious(row: &[i128], slots: &[Slot]) -> bool {
    let least = row[1..].iter().zip(slots).try_fold(row[0], |sum, (&factor, slot)| match factor {
        0 => Some(sum),
        _ => sum.checked_add(factor.checked_mul(if factor > 0 { slot.range.0 } else { slot.range.1 }?)?),
    });
    least.is_some_and(|least| least >= 0)
}

/// That `row` is 0 (for [`Comparison::Eq`]) or at least 0, with a result on the left, or else its first variable.
pub fn atom(row: &[i128], comparison: Comparison, slots: &[Slot]) -> SizeFormula {
    let Some(last) = (1..row.len()).rfind(|&index| row[index] != 0) else {
        return SizeFormula::Constant(row[0] == 0 || (row[0] > 0 && comparison != Comparison::Eq));
    };
    if slots[last - 1].is_truth() && rows::divisor(&row[1..last]) == 0 {
        let holds = SizeFormula::Holds(slots[last - 1].subject);
        return if row[0] == 0 && (comparison == Comparison::Eq || row[last] < 0) { not(holds) } else { holds };
    }
    let strict = comparison != Comparison::Eq && row[0] == -1;
    let mut row = row.to_vec();
    row[0] += i128::from(strict);
    let last = if slots[last - 1].is_result { last } else { (1..last).find(|&index| row[index] != 0).unwrap_or(last) };
    let comparison = match (comparison, row[last] > 0, strict) {
        (Comparison::Eq, ..) => Comparison::Eq,
        (_, true, false) => Comparison::Ge,
        (_, true, true) => Comparison::Gt,
        (_, false, false) => Comparison::Le,
        (_, false, true) => Comparison::Lt,
    };
    let row = if row[last] < 0 { rows::negated(&row) } else { row };
    // `out <= a - b` reads better than `out + b <= a`.
    let stays = |index: usize| index > 0 && row[index] > 0 && slots[index - 1].is_result == slots[last - 1].is_result;
    let left: Row = (0..row.len()).map(|index| if stays(index) { row[index] } else { 0 }).collect();
    let right: Row = left.iter().zip(&row).map(|(left, whole)| left - whole).collect();
    SizeFormula::Compare(expr(&left, slots), comparison, expr(&right, slots))
}

/// A negation.
pub fn not(formula: SizeFormula) -> SizeFormula {
    SizeFormula::Not(Box::new(formula))
}

/// The conjuncts of a polyhedron, without those that every value of the slots meets.
pub fn conjuncts(cell: &Constraints, slots: &[Slot]) -> Vec<SizeFormula> {
    let equalities = cell.equalities.iter().map(|row| atom(row, Comparison::Eq, slots));
    let inequalities = cell.inequalities.iter().filter(|row| !is_obvious(row, slots));
    equalities.chain(inequalities.map(|row| atom(row, Comparison::Ge, slots))).collect()
}

/// A union of polyhedra.
pub fn formula<'a>(cells: impl Iterator<Item = &'a Constraints>, slots: &[Slot]) -> SizeFormula {
    let connect =
        |mut parts: Vec<SizeFormula>, empty: bool, join: fn(Vec<SizeFormula>) -> SizeFormula| match parts.len() {
            0 => SizeFormula::Constant(empty),
            1 => parts.remove(0),
            _ => join(parts),
        };
    let cases: Vec<_> = cells.map(|cell| connect(conjuncts(cell, slots), true, SizeFormula::And)).collect();
    if cases.contains(&SizeFormula::Constant(true)) {
        SizeFormula::Constant(true)
    } else {
        connect(cases, false, SizeFormula::Or)
    }
}
