//! Which functions do nothing but compute their result. `len(rest) + 1` may overflow, but only if the result would;
//! `(f(n) + 200 + 200, true) == pair` may overflow whatever the result is.

use crate::{
    Arithmetic, CallGraph, CollectVec, Definition, Expr, ExprKind, Function, FunctionId, LocalId, Overflow, Primitive,
    Program, Set, Type,
};

/// For each function, whether skipping its recursion can hide no panic but an overflow of the result itself.
pub fn replaceable(program: &Program, call_graph: &CallGraph) -> Vec<bool> {
    let mut effects: Vec<Effects> = Vec::new();
    for (position, group) in call_graph.groups.iter().enumerate() {
        let mut own = Effects::default();
        for &id in &group.functions {
            own.read(&program[id]);
            let groups = call_graph.callees(id).iter().map(|&callee| call_graph.group_of(callee));
            groups.filter(|&other| other != position).for_each(|other| own.include(&effects[other]));
        }
        effects.push(own);
    }
    let is_replaceable = |id: FunctionId| {
        let (result, group) = (&program[id].result, call_graph.group_of(id));
        let Effects { may_panic, sums, tests_sums } = &effects[group];
        // In `len(rest) + 1`, the sum is unsigned and goes only into the result. So if it overflows, the result would too.
        let is_part_of_result = |ty: &Type| !tests_sums && ty == result && matches!(ty, Type::Int(int) if !int.signed);
        call_graph.groups[group].recursive
            && program.is_number(result)
            && !may_panic
            && sums.iter().all(is_part_of_result)
    };
    program.function_ids().map(is_replaceable).collect_vec()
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
        for expr in function.exprs() {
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
        }
    }
}
