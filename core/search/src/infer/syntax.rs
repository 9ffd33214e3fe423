//! Builds annotations, and words rows and polyhedra as annotations that read well.
//!
//! ```text
//! over the dimensions a, b, out      as a formula
//! [0, 1, -1, -1] >= 0                out <= a - b
//! [-1, 1, -1, 0] >= 0                a > b
//! [0, 1, 0, 0] >= 0                  nothing, if `a` is unsigned
//! ```

use super::polyhedra::Polyhedron;
use super::polyhedra::rows::{self, Row};
use super::space::Dimension;
use sized_rules_program::{
    Arrow, CollectVec, Comparison, SizeExpr, SizeFormula, SizeIndex, SizedType, Span, sort_by_key,
};

/// A function type with no `requires` and no `ensures`.
pub fn arrow(params: Vec<SizedType>, result: SizedType) -> Arrow {
    Arrow { params, result, requires: None, ensures: None }
}

/// Turns `T` into `T[index]`.
pub fn add_bracket(sized: &mut SizedType, index: SizeIndex, span: Span) {
    *sized = SizedType::Indexed(Box::new(std::mem::replace(sized, SizedType::Any)), index, span);
}

/// What becomes of a bracket, which it may change: the span that it gets, or `None` to remove it.
pub type Rewrite<'a> = dyn FnMut(&mut SizeIndex, Span) -> Option<Span> + 'a;

/// Rewrites each bracket outside function types, innermost first. A `(_, _)` that is left becomes `_`.
pub fn rewrite_brackets(sized: &mut SizedType, change: &mut Rewrite) {
    match sized {
        SizedType::Indexed(inner, index, span) => {
            rewrite_brackets(inner, change);
            match change(index, *span) {
                Some(new) => *span = new,
                None => *sized = std::mem::replace(inner, SizedType::Any),
            }
        }
        SizedType::Fields(parts) | SizedType::Arguments(parts) => {
            parts.iter_mut().for_each(|part| rewrite_brackets(part, change));
            if parts.iter().all(|part| *part == SizedType::Any) {
                *sized = SizedType::Any;
            }
        }
        SizedType::Any | SizedType::Arrow(_) => {}
    }
}

pub fn conditional(test: SizeFormula, then: SizeExpr, otherwise: SizeExpr) -> SizeExpr {
    if then == otherwise { then } else { SizeExpr::If(Box::new(test), Box::new(then), Box::new(otherwise)) }
}

/// The sum of multiples of `terms`, plus a constant, with what is added before what is taken away.
pub fn sum(terms: Vec<(i128, SizeExpr)>, constant: i128) -> SizeExpr {
    let mut parts = Vec::new();
    for (factor, expr) in terms.into_iter().filter(|(factor, _)| *factor != 0) {
        parts.push((factor < 0, if factor.abs() == 1 { expr } else { SizeExpr::Scale(factor.abs(), Box::new(expr)) }));
    }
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

/// A dimension as a number: a `bool` is `if b { 1 } else { 0 }`.
pub fn size(dimension: &Dimension) -> SizeExpr {
    let bit = || conditional(SizeFormula::Holds(dimension.subject), SizeExpr::Constant(1), SizeExpr::Constant(0));
    if dimension.is_truth() { bit() } else { dimension.expr() }
}

/// A row as an expression over `space`.
pub fn expr(row: &[i128], space: &[Dimension]) -> SizeExpr {
    sum(row[1..].iter().copied().zip(space.iter().map(size)).collect_vec(), row[0])
}

/// Whether the ranges of the dimensions alone make `row` at least 0.
fn is_obvious(row: &[i128], space: &[Dimension]) -> bool {
    let least = row[1..].iter().zip(space).try_fold(row[0], |sum, (&factor, dimension)| match factor {
        0 => Some(sum),
        _ => sum.checked_add(factor.checked_mul(if factor > 0 { dimension.range.0 } else { dimension.range.1 }?)?),
    });
    least.is_some_and(|least| least >= 0)
}

/// That `row` is 0 (for [`Comparison::Eq`]) or at least 0, with a result on the left, or else its first dimension.
pub fn atom(row: &[i128], comparison: Comparison, space: &[Dimension]) -> SizeFormula {
    let Some(last) = (1..row.len()).rfind(|&index| row[index] != 0) else {
        return SizeFormula::Constant(row[0] == 0 || (row[0] > 0 && comparison != Comparison::Eq));
    };
    if space[last - 1].is_truth() && rows::divisor(&row[1..last]) == 0 {
        let holds = SizeFormula::Holds(space[last - 1].subject);
        let is_false = row[0] == 0 && (comparison == Comparison::Eq || row[last] < 0);
        return if is_false { SizeFormula::Not(Box::new(holds)) } else { holds };
    }
    let strict = comparison != Comparison::Eq && row[0] == -1;
    let mut row = row.to_vec();
    row[0] += i128::from(strict);
    let last = if space[last - 1].is_result { last } else { (1..last).find(|&index| row[index] != 0).unwrap_or(last) };
    let comparison = match (comparison, row[last] > 0, strict) {
        (Comparison::Eq, ..) => Comparison::Eq,
        (_, true, false) => Comparison::Ge,
        (_, true, true) => Comparison::Gt,
        (_, false, false) => Comparison::Le,
        (_, false, true) => Comparison::Lt,
    };
    let row = if row[last] < 0 { rows::negated(&row) } else { row };
    // `out <= a - b` reads better than `out + b <= a`.
    let stays = |index: usize| index > 0 && row[index] > 0 && space[index - 1].is_result == space[last - 1].is_result;
    let left: Row = (0..row.len()).map(|index| if stays(index) { row[index] } else { 0 }).collect_vec();
    let right: Row = left.iter().zip(&row).map(|(left, whole)| left - whole).collect_vec();
    SizeFormula::Compare(expr(&left, space), comparison, expr(&right, space))
}

/// A union of polyhedra, without the constraints that every value meets.
pub fn formula(cases: &[Polyhedron], space: &[Dimension]) -> SizeFormula {
    let mut disjuncts = Vec::new();
    for Polyhedron { constraints, .. } in cases {
        let mut atoms = constraints.equalities.iter().map(|row| atom(row, Comparison::Eq, space)).collect_vec();
        let telling = constraints.inequalities.iter().filter(|row| !is_obvious(row, space));
        atoms.extend(telling.map(|row| atom(row, Comparison::Ge, space)));
        match connect(atoms, true, SizeFormula::And) {
            always @ SizeFormula::Constant(true) => return always,
            disjunct => disjuncts.push(disjunct),
        }
    }
    connect(disjuncts, false, SizeFormula::Or)
}

fn connect(mut parts: Vec<SizeFormula>, empty: bool, join: fn(Vec<SizeFormula>) -> SizeFormula) -> SizeFormula {
    match parts.len() {
        0 => SizeFormula::Constant(empty),
        1 => parts.remove(0),
        _ => join(parts),
    }
}
