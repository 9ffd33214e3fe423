//! That annotations mean the same to a function and to its callers. These have no such meaning:
//!
//! ```text
//! fn(T[a]) -> u8[a]                 a `T` has a size for the caller, and none for the function
//! fn(Nat[a]) -> (Nat[r], Nat[r])    with `r` bound twice, it would claim what looks like no claim
//! w(Neg(e)) = w(e) - 1              a measure could then be negative
//! ```

use crate::Condition;
use sized_rules_program::{
    Arrow, CollectVec, Function, FunctionId, IntType, Map, Measure, Program, Set, SizeExpr, SizeFormula, SizeIndex,
    SizeTerm, SizedType, Subject, Type,
};

/// Condition 1 of the theorem for each signature, and that each measure is a function of sizes.
pub fn check(program: &Program) -> Result<(), (Condition, Option<FunctionId>)> {
    if !program.measures.iter().all(|measure| is_measure(program, measure)) {
        return Err((Condition::WellFormed, None));
    }
    let is_well_formed = |function: &Function| {
        let (mut names, params) = Names::of(program, function);
        function.arrow().is_none_or(|arrow| names.arrow(arrow, &params, &function.result))
            && function.decreases.iter().flat_map(|it| &it.components).all(|component| names.expr(component))
    };
    let faulty = program.function_ids().find(|&id| !is_well_formed(&program[id]));
    faulty.map_or(Ok(()), |id| Err((Condition::WellFormed, Some(id))))
}

/// Whether `expr` is arithmetic on those parameters of the function that are numbers.
pub fn is_arithmetic(program: &Program, function: &Function, expr: &SizeExpr) -> bool {
    let is_number = |subject| matches!(subject, Subject::Position(at) if program.is_number(&function.locals[at].ty));
    Names { may_quantify: false, ..Names::of(program, function).0 }.expr(expr)
        && expr.subjects().into_iter().all(|(subject, measure)| measure.is_none() && is_number(subject))
}

/// Whether each equation is built from naturals, unsigned fields and measures of fields, by `+`, `max` and multiples.
fn is_measure(program: &Program, measure: &Measure) -> bool {
    let variants = match &measure.ty {
        Type::Tuple(parts) => vec![parts.clone()],
        Type::Data(id, types) => program.constructors(*id).map(|id| program.field_types(id, types)).collect_vec(),
        _ => return false,
    };
    let mut is_monotone = variants.len() == measure.equations.len();
    for (fields, equation) in variants.into_iter().zip(&measure.equations) {
        is_monotone &= Names::new(program, fields.clone()).expr(equation);
        SizeTerm::Expr(&mut equation.clone()).visit(&mut |term| {
            is_monotone &= match term {
                SizeTerm::Expr(SizeExpr::Constant(number) | SizeExpr::Scale(number, _)) => *number >= 0,
                SizeTerm::Expr(SizeExpr::Size(Subject::Position(at))) => {
                    matches!(fields.get(*at), Some(Type::Int(int)) if !int.signed)
                }
                other => matches!(other, SizeTerm::Expr(SizeExpr::Measure(..) | SizeExpr::Add(..) | SizeExpr::Max(_))),
            }
        });
    }
    is_monotone
}

/// The types of the values that an annotation can name at one point.
#[derive(Clone)]
struct Names<'p> {
    program: &'p Program,
    positions: Vec<Type>,
    variables: Map<usize, Type>,
    /// The variables that brackets have bound so far, in scope or not.
    bound: Set<usize>,
    may_quantify: bool,
}

impl<'p> Names<'p> {
    fn new(program: &'p Program, positions: Vec<Type>) -> Self {
        Names { program, positions, variables: Map::new(), bound: Set::new(), may_quantify: true }
    }

    fn of(program: &'p Program, function: &Function) -> (Self, Vec<Type>) {
        let params = function.params().iter().map(|param| param.ty.clone()).collect_vec();
        (Names::new(program, params.clone()), params)
    }

    /// The variables of the parameters stay in scope afterwards, for a `#[decreases]`.
    fn arrow(&mut self, arrow: &Arrow, params: &[Type], result: &Type) -> bool {
        let pairs = || arrow.params.iter().zip(params);
        let are_params_well_formed = arrow.params.len() == params.len()
            && pairs().all(|(sized, ty)| self.declare(sized, ty))
            && pairs().all(|(sized, ty)| self.sized(sized, ty))
            && arrow.requires.iter().all(|claim| self.formula(&claim.formula));
        let mut after = self.clone();
        are_params_well_formed
            && after.declare(&arrow.result, result)
            && after.sized(&arrow.result, result)
            && arrow.ensures.iter().all(|claim| after.formula(&claim.formula))
    }

    /// Brings the variables of `sized` into scope, if it has the shape of `ty` and they are new.
    fn declare(&mut self, sized: &SizedType, ty: &Type) -> bool {
        let parts = match (sized, ty) {
            (SizedType::Any, _) | (SizedType::Arrow(_), Type::Function(..)) => return true,
            (SizedType::Indexed(inner, index, _), _) if has_size(ty) => {
                if let SizeIndex::Binds(var) = index {
                    self.variables.insert(var.0, ty.clone());
                }
                let is_new = !matches!(index, SizeIndex::Binds(var) if !self.bound.insert(var.0));
                return is_new && self.declare(inner, ty);
            }
            (SizedType::Fields(parts), _) if self.program.product_fields(ty).is_some() => parts,
            (SizedType::Arguments(parts), Type::Data(id, _)) if !self.program[*id].is_product() => parts,
            _ => return false,
        };
        let types = self.program.part_types(ty);
        parts.len() == types.len() && parts.iter().zip(&types).all(|(part, ty)| self.declare(part, ty))
    }

    fn sized(&self, sized: &SizedType, ty: &Type) -> bool {
        match (sized, ty) {
            (SizedType::Indexed(inner, index, _), _) => {
                self.sized(inner, ty)
                    && match index {
                        SizeIndex::Binds(_) => true,
                        SizeIndex::Compares(_, expr) => self.expr(expr),
                        SizeIndex::Truth(formula) => *ty == Type::Bool && self.formula(formula),
                    }
            }
            (SizedType::Arrow(arrow), Type::Function(params, result)) => {
                Names { positions: params.clone(), ..self.clone() }.arrow(arrow, params, result)
            }
            (SizedType::Fields(parts) | SizedType::Arguments(parts), _) => {
                parts.iter().zip(self.program.part_types(ty)).all(|(part, ty)| self.sized(part, &ty))
            }
            _ => true,
        }
    }

    /// The type of a subject that is in scope.
    fn ty(&self, subject: &Subject) -> Option<&Type> {
        match subject {
            Subject::Variable(var) => self.variables.get(&var.0),
            Subject::Position(at) => self.positions.get(*at),
        }
    }

    fn expr(&self, expr: &SizeExpr) -> bool {
        match expr {
            SizeExpr::Constant(_) => true,
            SizeExpr::Size(subject) => self.ty(subject).is_some_and(has_size),
            SizeExpr::Measure(id, subject) => self.ty(subject).is_some_and(|ty| self.program[*id].ty.generalizes(ty)),
            SizeExpr::Add(left, right) | SizeExpr::Sub(left, right) => self.expr(left) && self.expr(right),
            SizeExpr::Scale(_, inner) => self.expr(inner),
            SizeExpr::Div(inner, divisor) | SizeExpr::Rem(inner, divisor) => *divisor > 0 && self.expr(inner),
            SizeExpr::Max(exprs) | SizeExpr::Min(exprs) => !exprs.is_empty() && exprs.iter().all(|it| self.expr(it)),
            SizeExpr::If(test, then, otherwise) => self.formula(test) && self.expr(then) && self.expr(otherwise),
        }
    }

    fn formula(&self, formula: &SizeFormula) -> bool {
        match formula {
            SizeFormula::Constant(_) => true,
            SizeFormula::Holds(subject) => self.ty(subject) == Some(&Type::Bool),
            SizeFormula::Absent(_) => false,
            SizeFormula::Compare(left, _, right) => self.expr(left) && self.expr(right),
            SizeFormula::Not(inner) => self.formula(inner),
            SizeFormula::And(parts) | SizeFormula::Or(parts) => parts.iter().all(|part| self.formula(part)),
            SizeFormula::Iff(left, right) => self.formula(left) && self.formula(right),
            SizeFormula::Exists(vars, body) | SizeFormula::Forall(vars, body) => {
                let mut inner = self.clone();
                inner.variables.extend(vars.iter().map(|var| (var.0, Type::Int(IntType::U128))));
                self.may_quantify && inner.formula(body)
            }
        }
    }
}

/// Whether all functions give a value of this type the same size. Each numbers its strings in its own way.
fn has_size(ty: &Type) -> bool {
    matches!(ty, Type::Bool | Type::Int(_) | Type::Data(..) | Type::Tuple(_))
}
