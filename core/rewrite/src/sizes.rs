//! The values of size expressions and formulas, for checking preconditions and for computing closed forms.
//! With `a = 3` and `b = 5`, `max(a - b, 0)` is 0 and `a < b` is true.

use crate::term::{Head, Term};
use sized_rules_program::{Exact, MeasureId, SizeExpr, SizeFormula, Subject, Type};

/// The size of a constant.
pub(crate) fn size_of_constant(term: &Term) -> Option<Exact> {
    // A nat-shaped value past the greatest numeral is a tower of successors on that.
    let (mut term, mut successors) = (term, 0_i128);
    while let (Head::Successor(_), [inner]) = (term.head(), term.children()) {
        (term, successors) = (inner, successors + 1);
    }
    let size = term.as_bool().map(Exact::from).or_else(|| term.head().number())?;
    if successors == 0 { Some(size) } else { size.plus(successors.into()) }
}

/// Gives the size of a subject, or a measure of it.
pub(crate) type Lookup<'a> = dyn FnMut(Option<MeasureId>, Subject) -> Option<Exact> + 'a;

pub(crate) fn value(expr: &SizeExpr, lookup: &mut Lookup) -> Option<Exact> {
    match expr {
        SizeExpr::Constant(constant) => Some((*constant).into()),
        SizeExpr::Size(subject) => lookup(None, *subject),
        SizeExpr::Measure(measure, subject) => lookup(Some(*measure), *subject),
        SizeExpr::Add(left, right) => value(left, lookup)?.plus(value(right, lookup)?),
        SizeExpr::Sub(left, right) => value(left, lookup)?.minus(value(right, lookup)?),
        SizeExpr::Scale(factor, inner) => value(inner, lookup)?.times((*factor).into()),
        SizeExpr::Div(inner, by) => Some(value(inner, lookup)?.floored((*by).into())?.0),
        SizeExpr::Rem(inner, by) => Some(value(inner, lookup)?.floored((*by).into())?.1),
        SizeExpr::Max(parts) | SizeExpr::Min(parts) => {
            let pick = if let SizeExpr::Max(_) = expr { Exact::max } else { Exact::min };
            parts.iter().map(|part| value(part, lookup)).reduce(|best, next| Some(pick(best?, next?)))?
        }
        SizeExpr::If(test, yes, no) => value(if truth(test, lookup)? { yes } else { no }, lookup),
    }
}

pub(crate) fn truth(formula: &SizeFormula, lookup: &mut Lookup) -> Option<bool> {
    match formula {
        SizeFormula::Constant(constant) => Some(*constant),
        SizeFormula::Holds(subject) => Some(lookup(None, *subject)? != 0.into()),
        SizeFormula::Compare(left, comparison, right) => {
            Some(comparison.holds(value(left, lookup)?.cmp(&value(right, lookup)?)))
        }
        SizeFormula::Not(inner) => Some(!truth(inner, lookup)?),
        SizeFormula::And(parts) => parts.iter().try_fold(true, |all, part| Some(all && truth(part, lookup)?)),
        SizeFormula::Or(parts) => parts.iter().try_fold(false, |any, part| Some(any || truth(part, lookup)?)),
        SizeFormula::Iff(left, right) => Some(truth(left, lookup)? == truth(right, lookup)?),
        SizeFormula::Absent(var) => Some(lookup(None, Subject::Variable(*var)).is_none()),
        SizeFormula::Exists(..) | SizeFormula::Forall(..) => None,
    }
}

/// The result of a function that has this closed form, when its arguments are constants.
pub(crate) fn closed_form(form: &SizeExpr, result: &Type, arguments: &[Term]) -> Option<Head> {
    let size = value(form, &mut |_, subject| match subject {
        Subject::Position(index) => size_of_constant(&arguments[index]),
        Subject::Variable(_) => None,
    })?;
    match result {
        Type::Bool => Some(Head::Bool(size != 0.into())),
        Type::Data(id, _) => Some(Head::Numeral(*id, size.to_u64()?)),
        _ => None,
    }
}
