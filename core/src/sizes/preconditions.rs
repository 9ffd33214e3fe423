//! Preconditions in a form that can be checked at run time: with no quantifier.

use super::checker::Checker;
use super::context::Path;
use super::value::ScopeId;
use crate::program::{
    Comparison, FunctionId, Program, Signature, SizeExpr, SizeFormula, SizeIndex, SizeTerm, SizedType, Subject,
};
use crate::solver::{self, Budget, Formula, Linear, Var};

const ELIMINATION_STEPS: u64 = 2_000_000;

/// The function's signature with the quantifiers eliminated from what it asks of its arguments.
/// `None` if that is past the solver's budget.
pub fn without_quantifiers(program: &Program, id: FunctionId, written: &Signature) -> Option<Signature> {
    let mut signature = written.clone();
    let mut terms: Vec<_> =
        signature.arrow.requires.iter_mut().map(|claim| SizeTerm::Formula(&mut claim.formula)).collect();
    let mut pending: Vec<&mut SizedType> = signature.arrow.params.iter_mut().collect();
    while let Some(sized) = pending.pop() {
        match sized {
            SizedType::Indexed(inner, index, _) => {
                pending.push(inner);
                match index {
                    SizeIndex::Compares(_, expr) => terms.push(SizeTerm::Expr(expr)),
                    SizeIndex::Truth(formula) => terms.push(SizeTerm::Formula(formula)),
                    SizeIndex::Binds(_) => {}
                }
            }
            SizedType::Arguments(parts) | SizedType::Fields(parts) => pending.extend(parts),
            SizedType::Any | SizedType::Arrow(_) => {}
        }
    }
    let mut is_done = true;
    for term in terms {
        term.visit(&mut |term| {
            if let SizeTerm::Formula(formula @ (SizeFormula::Exists(..) | SizeFormula::Forall(..))) = term {
                let mut checker = Checker::new(program, id, &[]);
                let scope = checker.enter_function().0.frame.scope;
                let plain = checker.eliminate(formula, scope);
                is_done &= plain.is_some();
                **formula = plain.unwrap_or(SizeFormula::Constant(false));
            }
        });
    }
    is_done.then_some(signature)
}

impl Checker<'_> {
    fn eliminate(&mut self, formula: &SizeFormula, scope: ScopeId) -> Option<SizeFormula> {
        let mut sizes: Vec<SizeExpr> = Vec::new();
        formula.for_each_subject(&mut |subject, measure| {
            let size = measure.map_or(SizeExpr::Size(subject), |measure| SizeExpr::Measure(measure, subject));
            let is_free =
                matches!(subject, Subject::Variable(var) if self.scopes[scope.0].variables.contains_key(&var.0));
            if is_free && !sizes.contains(&size) {
                sizes.push(size);
            }
        });
        let mut facts = vec![self.size_formula(formula, scope)];
        let mut names: Vec<(Var, SizeExpr)> = Vec::new();
        for size in sizes {
            let (value, var) = (self.size_expr(&size, scope), self.context.fresh());
            facts.push(Formula::eq(&Linear::var(var), &value));
            names.push((var, size));
        }
        let whole = Formula::and(facts);
        let whole = Formula::and(self.context.hypotheses(&Path::default(), &whole).into_iter().chain([whole]));
        let others: Vec<_> =
            whole.free_vars().into_iter().filter(|var| names.iter().all(|(named, _)| named != var)).collect();
        written(&solver::eliminate(&others, &whole, &mut Budget::new(ELIMINATION_STEPS))?, &names)
    }
}

/// A formula of the solver, in the syntax of signatures.
fn written(formula: &Formula, names: &[(Var, SizeExpr)]) -> Option<SizeFormula> {
    let expr = |linear: &Linear| {
        linear.terms().iter().try_fold(SizeExpr::Constant(linear.offset()), |sum, (var, factor)| {
            let size = names.iter().find(|(named, _)| named == var).filter(|_| !linear.overflowed())?.1.clone();
            Some(SizeExpr::Add(Box::new(sum), Box::new(SizeExpr::Scale(*factor, Box::new(size)))))
        })
    };
    let against_zero = |expr, comparison| SizeFormula::Compare(expr, comparison, SizeExpr::Constant(0));
    let all = |parts: &[Formula]| parts.iter().map(|part| written(part, names)).collect::<Option<Vec<_>>>();
    Some(match formula {
        Formula::Constant(truth) => SizeFormula::Constant(*truth),
        Formula::NonNegative(linear) => against_zero(expr(linear)?, Comparison::Ge),
        Formula::Zero(linear) => against_zero(expr(linear)?, Comparison::Eq),
        Formula::Divides(divisor, linear) => {
            against_zero(SizeExpr::Rem(Box::new(expr(linear)?), *divisor), Comparison::Eq)
        }
        Formula::NotDivides(divisor, linear) => {
            against_zero(SizeExpr::Rem(Box::new(expr(linear)?), *divisor), Comparison::Ne)
        }
        Formula::And(parts) => SizeFormula::And(all(parts)?),
        Formula::Or(parts) => SizeFormula::Or(all(parts)?),
        Formula::Exists(..) | Formula::Forall(..) => return None,
    })
}
