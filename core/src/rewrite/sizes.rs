//! The sizes of closed values, for checking preconditions and for computing closed forms.

use super::integer::Exact;
use super::primitive::holds;
use super::term::{Head, Term};
use super::{Fuel, OutOfFuel};
use crate::program::{
    Function, MeasureId, Program, Signature, SizeExpr, SizeFormula, SizeIndex, SizedType, Subject, Type,
};
use std::collections::HashMap;

/// The size of a constant.
fn size_of_constant(term: &Term) -> Option<Exact> {
    // A nat-shaped value past the greatest numeral is a tower of successors on that.
    let (mut term, mut successors) = (term, 0_i128);
    while let (Head::Successor(_), [inner]) = (term.head(), term.children()) {
        (term, successors) = (inner, successors + 1);
    }
    let size = term.as_bool().map(|value| i128::from(value).into()).or_else(|| term.head().number())?;
    if successors == 0 { Some(size) } else { size.plus(successors.into()) }
}

/// Gives the size of a subject, or a measure of it.
type Lookup<'a> = dyn FnMut(Option<MeasureId>, Subject) -> Option<Exact> + 'a;

fn value(expr: &SizeExpr, lookup: &mut Lookup) -> Option<Exact> {
    match expr {
        SizeExpr::Constant(constant) => Some((*constant).into()),
        SizeExpr::Size(subject) => lookup(None, *subject),
        SizeExpr::Measure(measure, subject) => lookup(Some(*measure), *subject),
        SizeExpr::Add(left, right) => value(left, lookup)?.plus(value(right, lookup)?),
        SizeExpr::Sub(left, right) => value(left, lookup)?.plus(value(right, lookup)?.negated()),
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

fn truth(formula: &SizeFormula, lookup: &mut Lookup) -> Option<bool> {
    match formula {
        SizeFormula::Constant(constant) => Some(*constant),
        SizeFormula::Holds(subject) => Some(lookup(None, *subject)? != 0.into()),
        SizeFormula::Compare(left, comparison, right) => {
            Some(holds(*comparison, value(left, lookup)?.cmp(&value(right, lookup)?)))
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
pub(super) fn closed_form(form: &SizeExpr, result: &Type, arguments: &[Term]) -> Option<Head> {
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

/// Whether closed values meet a function's precondition.
pub fn meets_precondition(
    program: &Program,
    function: &Function,
    arguments: &[Term],
    fuel: &mut Fuel,
) -> Result<bool, OutOfFuel> {
    let Some(signature) = &function.signature else { return Ok(true) };
    // Each argument is walked as a tree, a few times at most.
    fuel.work(arguments.iter().map(Term::size).sum())?;
    let mut sizes = Sizes { program, fuel, bound: vec![None; signature.variables.len()], measured: HashMap::new() };
    let meets = sizes.check(function, signature, arguments) == Some(true);
    fuel.work(1).map(|()| meets)
}

struct Sizes<'a> {
    program: &'a Program,
    fuel: &'a mut Fuel,
    /// The value that each variable of the signature names, and its size.
    bound: Vec<Option<(Term, Exact)>>,
    /// By the address of a term, which the entry keeps alive.
    measured: HashMap<(MeasureId, usize), (Term, Option<Exact>)>,
}

impl Sizes<'_> {
    fn check(&mut self, function: &Function, signature: &Signature, arguments: &[Term]) -> Option<bool> {
        let params = signature.arrow.params.iter().zip(function.params()).zip(arguments);
        let mut pending: Vec<_> = params.map(|((sized, param), term)| (sized, param.ty.clone(), term)).collect();
        let mut constraints = Vec::new();
        while let Some((sized, ty, term)) = pending.pop() {
            match (sized, &ty) {
                (SizedType::Indexed(inner, index, _), _) => {
                    let size = self.size(term, &ty);
                    if let SizeIndex::Binds(variable) = index {
                        self.bound[variable.0].get_or_insert_with(|| (term.clone(), size));
                    }
                    constraints.push((index, size));
                    pending.push((inner, ty, term));
                }
                (SizedType::Fields(parts), _) => {
                    let fields = parts.iter().zip(self.fields(term, &ty));
                    pending.extend(fields.map(|(part, (field, ty))| (part, ty, field)));
                }
                (SizedType::Arguments(parts), Type::Data(id, types)) => {
                    let mut inside = vec![(term, Type::Data(*id, (0..types.len()).map(Type::Param).collect()))];
                    while let Some((term, ty)) = inside.pop() {
                        match ty {
                            Type::Param(index) => pending.push((&parts[index], types[index].clone(), term)),
                            _ => inside.extend(self.fields(term, &ty)),
                        }
                    }
                }
                _ => {}
            }
        }
        let lookup: &mut Lookup = &mut |measure, subject| {
            let Subject::Variable(variable) = subject else { return None };
            let (term, size) = self.bound[variable.0].clone()?;
            measure.map_or(Some(size), |measure| self.measure(measure, &term))
        };
        let meets = |(index, size): (&SizeIndex, Exact)| match index {
            SizeIndex::Binds(variable) => Some(lookup(None, Subject::Variable(*variable))? == size),
            SizeIndex::Compares(comparison, bound) => Some(holds(*comparison, size.cmp(&value(bound, lookup)?))),
            SizeIndex::Truth(formula) => Some(truth(formula, lookup)? == (size != 0.into())),
        };
        let all_met = constraints.into_iter().map(meets).all(|met| met == Some(true));
        Some(all_met && signature.arrow.requires.as_ref().map_or(Some(true), |claim| truth(&claim.formula, lookup))?)
    }

    /// The parts of a value, with their types.
    fn fields<'t>(&self, term: &'t Term, ty: &Type) -> impl Iterator<Item = (&'t Term, Type)> + use<'t> {
        term.children().iter().zip(match (term.head(), ty) {
            (Head::Construct(id), Type::Data(_, arguments)) => self.program.field_types(*id, arguments),
            (_, Type::Tuple(parts)) => parts.clone(),
            _ => Vec::new(),
        })
    }

    fn size(&self, term: &Term, ty: &Type) -> Exact {
        let (None, &Type::Data(id, ref arguments)) = (size_of_constant(term), ty) else {
            return size_of_constant(term).unwrap_or(0.into());
        };
        let family = self.program[id].family;
        let is_kin =
            |ty: &Type| matches!(ty, Type::Data(id, _) if family.is_some() && self.program[*id].family == family);
        // With its own parameters for arguments, the lists inside a `List<List<T>>` do not count toward its height.
        let generic = Type::Data(id, (0..arguments.len()).map(Type::Param).collect());
        let (mut pending, mut height) = (vec![(term, generic, 0)], 0);
        while let Some((term, ty, depth)) = pending.pop() {
            height = depth.max(height);
            let counts = is_kin(&ty) && matches!(ty, Type::Data(id, _) if self.program[id].is_recursive());
            let recursive = self.fields(term, &ty).filter(|(_, ty)| ty.mentions(&is_kin));
            pending.extend(recursive.map(|(field, ty)| (field, ty, depth + i128::from(counts))));
        }
        height.into()
    }

    fn measure(&mut self, measure: MeasureId, term: &Term) -> Option<Exact> {
        let program = self.program;
        let open = |term: &Term| match term.head() {
            Head::Tuple => Some((0, term.children().to_vec())),
            _ => term.as_constructor(program).map(|(id, fields)| (id.index, fields)),
        };
        let mut pending = vec![(measure, term.clone(), open(term)?)];
        while let Some((measure, term, (constructor, fields))) = pending.last() {
            self.fuel.work(1).ok()?;
            let mut missing = None;
            let result = value(&self.program[*measure].equations[*constructor], &mut |inner, subject| {
                let Subject::Position(index) = subject else { return None };
                let Some(inner) = inner else { return size_of_constant(&fields[index]) };
                let known = self.measured.get(&(inner, fields[index].address()));
                if known.is_none() {
                    missing = Some((inner, fields[index].clone()));
                }
                known?.1
            });
            if let Some((inner, field)) = missing {
                let parts = open(&field)?;
                pending.push((inner, field, parts));
            } else {
                self.measured.insert((*measure, term.address()), (term.clone(), result));
                pending.pop();
            }
        }
        self.measured[&(measure, term.address())].1
    }
}
