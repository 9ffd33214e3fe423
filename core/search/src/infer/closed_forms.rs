//! Results that a signature fixes as arithmetic, so that native code can skip the recursion.

use super::dimensions::{self, Slots};
use super::polyhedra::dnf::{self, Question};
use super::polyhedra::unions::{self, Cell};
use super::signatures::relations::call_sizes;
use super::syntax;
use sized_rules_checker::sizes::{Derivation, Precedence};
use sized_rules_program::budget::Budget;
use sized_rules_program::collections::Set;
use sized_rules_program::limits::Limit;
use sized_rules_program::{
    Arithmetic, Comparison, Definition, Expr, ExprKind, Function, FunctionId, LocalId, Overflow, Primitive, Program,
    SizeExpr, SizeFormula, SizeIndex, SizeTerm, SizedType, Subject, Type,
};
use sized_rules_solver::{self as solver, Verdict};

const BUDGET: u64 = 500_000;

/// Whether a value of this type *is* its size.
pub fn is_number(program: &Program, ty: &Type) -> bool {
    matches!(ty, Type::Bool | Type::Int(_)) || matches!(ty, Type::Data(id, _) if program.nat_shape(*id).is_some())
}

/// For each function, whether skipping its recursion can hide no panic but an overflow of the result itself.
pub fn skippable(program: &Program, precedence: &Precedence) -> Vec<bool> {
    let mut effects: Vec<Effects> = Vec::new();
    for (position, group) in precedence.groups.iter().enumerate() {
        let mut own = Effects::default();
        for &id in &group.functions {
            own.read(&program[id]);
            let groups = precedence.callees(id).iter().map(|&callee| precedence.group_of(callee));
            groups.filter(|&other| other != position).for_each(|other| own.include(&effects[other]));
        }
        effects.push(own);
    }
    let is_skippable = |id: FunctionId| {
        let (result, group) = (&program[id].result, precedence.group_of(id));
        let Effects { may_panic, sums, tests_sums } = &effects[group];
        // An unsigned sum that nothing tests is no greater than a result that depends on it.
        let is_part_of_result = |ty: &Type| !tests_sums && ty == result && matches!(ty, Type::Int(int) if !int.signed);
        precedence.groups[group].recursive
            && is_number(program, result)
            && !may_panic
            && sums.iter().all(is_part_of_result)
    };
    program.function_ids().map(is_skippable).collect()
}

/// What some functions, and those that they call, do that arithmetic on sizes would not.
#[derive(Default)]
struct Effects {
    /// Whether they may panic other than by the overflow of a sum. Any other work on integers counts as that.
    may_panic: bool,
    /// The types at which they add.
    sums: Set<Type>,
    /// Whether a sum may go where it can be tested, as in `(f(n) + 1, true) == pair` or `is_zero(f(n) + 1)`.
    tests_sums: bool,
}

impl Effects {
    fn include(&mut self, other: &Effects) {
        self.may_panic |= other.may_panic;
        self.sums.extend(other.sums.iter().cloned());
        self.tests_sums |= other.tests_sums;
    }

    fn read(&mut self, function: &Function) {
        self.may_panic |= function.partial
            || !matches!(function.definition, Definition::Rules(_) | Definition::Body(_))
            || function.params().iter().any(|param| matches!(param.ty, Type::Int(_) | Type::Function(..)));
        let holds_integer = |expr: &Expr| expr.ty.mentions(&|ty| matches!(ty, Type::Int(_)));
        // Parameters and the variables of patterns hold no sum, as long as none is passed to a function or matched.
        let mut computed = Set::<LocalId>::new();
        function.walk(&mut |expr| {
            let may_hold_sum = |expr: &Expr| match expr.kind {
                ExprKind::Literal(_) => false,
                ExprKind::Local(local) => computed.contains(&local) && holds_integer(expr),
                _ => holds_integer(expr),
            };
            match &expr.kind {
                ExprKind::Primitive(Primitive::Arithmetic(Arithmetic::Add, Overflow::Panic), _) => {
                    self.sums.insert(expr.ty.clone());
                }
                ExprKind::Primitive(_, operands) => {
                    self.may_panic |= operands.iter().any(|operand| matches!(operand.ty, Type::Int(_)));
                    self.tests_sums |= operands.iter().any(may_hold_sum);
                }
                ExprKind::Call(_, _, arguments) => self.tests_sums |= arguments.iter().any(may_hold_sum),
                ExprKind::Match(scrutinee, _) => self.may_panic |= holds_integer(scrutinee),
                ExprKind::Construct(_, fields) => self.may_panic |= fields.iter().any(holds_integer),
                ExprKind::Panic(_) => self.may_panic = true,
                ExprKind::Let(local, ..) => computed.extend([*local]),
                ExprKind::Closure(params, _) => computed.extend(params.iter().copied()),
                ExprKind::Local(_)
                | ExprKind::Literal(_)
                | ExprKind::Tuple(_)
                | ExprKind::Field(..)
                | ExprKind::Apply(..) => {}
            }
        });
    }
}

/// The result of a function over the positions of its parameters, if its signature fixes it.
pub fn closed_form(program: &Program, id: FunctionId) -> Option<SizeExpr> {
    let function = &program[id];
    let arrow = &function.signature.as_ref()?.arrow;
    let index = match &arrow.result {
        SizedType::Indexed(_, SizeIndex::Binds(_), _) => solve_for_result(program, id)?,
        SizedType::Indexed(_, index, _) => index.clone(),
        _ => return None,
    };
    let mut expr = match index {
        SizeIndex::Compares(Comparison::Eq, expr) if function.result != Type::Bool => expr,
        SizeIndex::Truth(test) => syntax::conditional(test, SizeExpr::Constant(1), SizeExpr::Constant(0)),
        _ => return None,
    };
    let position = |subject: Subject| match subject {
        Subject::Position(position) => Some(position),
        Subject::Variable(var) => arrow
            .params
            .iter()
            .position(|sized| matches!(sized, SizedType::Indexed(_, index, _) if *index == SizeIndex::Binds(var))),
    };
    let mut is_arithmetic = true;
    SizeTerm::Expr(&mut expr).visit(&mut |term| match term {
        SizeTerm::Expr(SizeExpr::Size(subject)) | SizeTerm::Formula(SizeFormula::Holds(subject)) => {
            match position(*subject).filter(|&position| is_number(program, &function.locals[position].ty)) {
                Some(position) => *subject = Subject::Position(position),
                None => is_arithmetic = false,
            }
        }
        SizeTerm::Expr(SizeExpr::Measure(..))
        | SizeTerm::Formula(SizeFormula::Exists(..) | SizeFormula::Forall(..)) => is_arithmetic = false,
        _ => {}
    });
    is_arithmetic.then_some(expr)
}

/// A bracket that gives the result outright, and that the checker confirms to follow from `ensures`.
fn solve_for_result(program: &Program, id: FunctionId) -> Option<SizeIndex> {
    let mut slots = Slots::of(program, id);
    slots.outputs.truncate(1);
    let (mut derivation, result) = Derivation::of_signature(program, id);
    let scope = derivation.scope();
    let outputs = call_sizes(&mut derivation, id, &slots, scope, &result);
    let path = dimensions::split_on_outcomes(derivation.context().path(), &slots.all(), &outputs);
    let budget = &mut Limit::Inference.budget(BUDGET);
    let mut found = Vec::new();
    for cube in
        dnf::cubes(&Question { context: derivation.context(), path: &path, outputs: &outputs, calls: &[] }, budget)
            .ok()?
    {
        let points = cube.image(budget).ok()?;
        if !points.is_empty() {
            found.push(Cell::new(points, budget).ok()?);
        }
    }
    let index = unions::function(&unions::merge(found, &slots.all(), 8, budget).ok()?, &slots.all(), budget).ok()??;
    let claim = SizedType::Indexed(Box::new(SizedType::Any), index.clone(), program[id].span);
    let goal = derivation.brackets(&claim, &result);
    let facts = derivation.context().hypotheses(derivation.context().path(), &goal);
    matches!(solver::prove(&facts, &goal, &mut Budget::new(BUDGET)), Verdict::Valid).then_some(index)
}
