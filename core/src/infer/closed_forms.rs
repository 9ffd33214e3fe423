//! Results that a signature fixes as arithmetic, so that native code can skip the recursion.

use super::cells::{self, Cell};
use super::cubes::{self, Question};
use super::express;
use super::fuel::Fuel;
use super::relations::call_sizes;
use super::slots::{self, Slots};
use crate::program::{
    Arithmetic, Comparison, Definition, ExprKind, FunctionId, Overflow, Primitive, Program, SizeExpr, SizeFormula,
    SizeIndex, SizeTerm, SizedType, Subject, Type,
};
use crate::sizes::{Checker, Precedence};
use crate::solver::{self, Budget, Formula, Verdict};

const FUEL: u64 = 500_000;

/// Whether a value of this type *is* its size.
pub fn is_number(program: &Program, ty: &Type) -> bool {
    matches!(ty, Type::Bool | Type::Int(_)) || matches!(ty, Type::Data(id, _) if program.nat_shape(*id).is_some())
}

/// For each function, whether skipping its recursion can hide no panic but an overflow of the result itself.
pub fn skippable(program: &Program, precedence: &Precedence) -> Vec<bool> {
    // For a function that cannot panic otherwise: the types at which it or its callees add. Sums of unsigned integers
    // that nothing tests are no greater than a result that depends on them.
    let mut additions: Vec<Option<Vec<Type>>> = Vec::new();
    for (position, group) in precedence.groups.iter().enumerate() {
        let mut types = Some(Vec::new());
        for function in group.functions.iter().map(|&id| &program[id]) {
            let mut is_safe =
                !function.partial && matches!(function.definition, Definition::Rules(_) | Definition::Body(_));
            is_safe &= !function.params().iter().any(|param| matches!(param.ty, Type::Int(_) | Type::Function(..)));
            let mut own = Vec::new();
            function.walk(&mut |expr| match &expr.kind {
                ExprKind::Primitive(Primitive::Arithmetic(Arithmetic::Add, Overflow::Panic), _) => {
                    own.push(expr.ty.clone())
                }
                ExprKind::Primitive(_, operands) => {
                    is_safe &= operands.iter().all(|operand| !matches!(operand.ty, Type::Int(_)))
                }
                ExprKind::Match(scrutinee, _) => is_safe &= !scrutinee.ty.mentions(&|ty| matches!(ty, Type::Int(_))),
                ExprKind::Construct(_, fields) => {
                    is_safe &= !fields.iter().any(|field| field.ty.mentions(&|ty| matches!(ty, Type::Int(_))))
                }
                ExprKind::Call(callee, ..) if precedence.group_of(*callee) != position => {
                    match &additions[precedence.group_of(*callee)] {
                        Some(theirs) => own.extend_from_slice(theirs),
                        None => is_safe = false,
                    }
                }
                ExprKind::Panic(_) => is_safe = false,
                _ => {}
            });
            types = types.filter(|_| is_safe).map(|types| [types, own].concat());
            types.iter_mut().for_each(Vec::dedup);
        }
        additions.push(types);
    }
    let is_skippable = |id: FunctionId| {
        let (result, group) = (&program[id].result, precedence.group_of(id));
        let adds_safely = |ty: &Type| ty == result && matches!(ty, Type::Int(int) if !int.signed);
        precedence.groups[group].recursive
            && is_number(program, result)
            && additions[group].as_ref().is_some_and(|types| types.iter().all(adds_safely))
    };
    program.function_ids().map(is_skippable).collect()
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
        SizeIndex::Truth(test) => express::conditional(test, SizeExpr::Constant(1), SizeExpr::Constant(0)),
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
    let mut checker = Checker::new(program, id, &[]);
    checker.context.returns = Some(Formula::TRUE);
    let (signed, _) = checker.enter_function();
    let (result, scope) = (checker.open_result(&signed, &program[id].result), signed.frame.scope);
    let outputs = call_sizes(&mut checker, id, &slots, scope, &result);
    let path = slots::split_on_outcomes(&checker.context.path, &slots.all(), &outputs);
    let fuel = &mut Fuel(FUEL);
    let mut found = Vec::new();
    for cube in
        cubes::cubes(&Question { context: &checker.context, path: &path, outputs: &outputs, calls: &[] }, fuel).ok()?
    {
        let points = cube.image(fuel).ok()?;
        if !points.is_empty() {
            found.push(Cell::new(points, fuel).ok()?);
        }
    }
    let index = cells::function(&cells::merge(found, &slots.all(), 8, fuel).ok()?, &slots.all(), fuel).ok()??;
    let claim = SizedType::Indexed(Box::new(SizedType::Any), index.clone(), program[id].span);
    let goal = Formula::and(checker.brackets(&claim, &result, scope));
    let facts = checker.context.hypotheses(&checker.context.path, &goal);
    matches!(solver::prove(&facts, &goal, &mut Budget::new(FUEL)), Verdict::Valid).then_some(index)
}
