//! Removes statements and `return`.
//!
//! The code after a `return` or a panic moves into the arm that goes on, where the checker knows why it runs:
//!
//! ```text
//! match n == 0 { true => return 1, false => () };      match n == 0 {
//! f(n - 1)                                                 true => 1,
//!                                                          false => { let _ = (); f(n - 1) },
//!                                                      }
//! ```
//!
//! Code is never copied. When several arms go on and another exits, the `match` gives `Ok(value)` or `Err(returned)`,
//! and a second `match` tells the two apart:
//!
//! ```text
//! let x = match n {                       match (match n { 0 => { let r = 1; Err(r) }, 1 => Ok(a), _ => Ok(b) }) {
//!     0 => return 1, 1 => a, _ => b           Ok(value) => { let x = value; f(x) },
//! };                                          Err(returned) => returned,
//! f(x)                                    }
//! ```
//!
//! This is also where a function is refused as a value, since only here is it known where each value ends up.

use crate::front::error::{Errors, misplaced_function};
use crate::front::spans::Spans;
use crate::front::typed::{self, Exit, Kind, Operation, Statement, TypedExpr};
use sized_rules_program::{
    Arm, ConstructorId, DataId, Expr, ExprKind, Local, LocalId, Pattern, PatternKind, Program, Set, Span, Type,
    UNREACHABLE,
};

/// Desugars the clauses of one function.
pub struct Desugarer<'a> {
    pub program: &'a Program,
    pub spans: &'a Spans,
    pub errors: &'a mut Errors,
    /// The function's variables.
    pub locals: Vec<Local>,
    /// The patterns of its `if let`s.
    pub if_lets: Set<Span>,
}

/// What happens to the value of an expression: its continuation.
enum Next {
    /// It is the answer.
    Answer,
    /// It is bound, and the answer is the expression that follows.
    Bind(Pattern, Expr),
    /// It chooses among arms, which give the answer.
    Select(Vec<Arm>, Span),
}

/// What the code being built must give.
struct Answer {
    ty: Type,
    /// Whether `ty` is the `Result` that tells a value from a `return`.
    tagged: bool,
    /// The type of the value of a `return`.
    returned: Type,
}

impl Answer {
    /// A value that goes on, under the tag `Ok`, or one that is returned, under `Err`.
    fn give(&self, tag: ConstructorId, value: Expr) -> Expr {
        let span = value.span;
        if self.tagged { self.expr(ExprKind::Construct(tag, vec![value]), span) } else { value }
    }

    fn expr(&self, kind: ExprKind, span: Span) -> Expr {
        Expr { kind, ty: self.ty.clone(), span }
    }
}

impl Desugarer<'_> {
    /// An expression that is a whole body, or that does not return.
    pub fn value(&mut self, expr: TypedExpr) -> Expr {
        self.refuse_function(&expr, "returned, stored or chosen by a branch");
        self.any(expr)
    }

    /// As `value`, in a place where a function may stand.
    fn any(&mut self, expr: TypedExpr) -> Expr {
        let (ty, span) = (expr.ty.clone(), expr.span);
        let kind = match expr.kind {
            Kind::Local(local) => ExprKind::Local(local),
            Kind::Literal(literal) => ExprKind::Literal(literal),
            Kind::Constant(value) => return value,
            Kind::Closure(params, body) => ExprKind::Closure(params, Box::new(self.value(*body))),
            Kind::Strict(operation, operands) if expr.exit == Exit::Never => self.strict(operation, operands),
            kind => {
                if ty.is_function() {
                    let misuse = "chosen by a branch or computed by a block";
                    self.errors.report(misplaced_function(self.spans.place(span), misuse));
                    return Expr { kind: ExprKind::Tuple(Vec::new()), ty, span };
                }
                let answer = Answer { returned: ty.clone(), ty, tagged: false };
                return self.branch(TypedExpr { kind, ..expr }, Next::Answer, &answer);
            }
        };
        Expr { kind, ty, span }
    }

    fn strict(&mut self, operation: Operation, operands: Vec<TypedExpr>) -> ExprKind {
        let takes_functions = matches!(operation, Operation::Call(..) | Operation::Apply(_));
        let mut lowered = Vec::with_capacity(operands.len());
        for operand in operands {
            lowered.push(if takes_functions { self.any(operand) } else { self.value(operand) });
        }
        match operation {
            Operation::Construct(constructor) => ExprKind::Construct(constructor, lowered),
            Operation::Tuple => ExprKind::Tuple(lowered),
            Operation::Field(index) => ExprKind::Field(Box::new(lowered.swap_remove(0)), index),
            Operation::Call(function, types) => ExprKind::Call(function, types, lowered),
            Operation::Apply(local) => ExprKind::Apply(local, lowered),
            Operation::Primitive(primitive) => ExprKind::Primitive(primitive, lowered),
        }
    }

    /// Evaluates `expr` and goes on with `next`.
    fn flow(&mut self, expr: TypedExpr, next: Next, answer: &Answer) -> Expr {
        if !matches!(next, Next::Bind(..)) {
            self.refuse_function(&expr, "returned, matched or chosen by a branch");
        }
        if expr.exit != Exit::Never || expr.diverges {
            return self.branch(expr, next, answer);
        }
        let value = self.any(expr);
        self.resume(value, next, answer)
    }

    /// As `flow`, by taking the expression apart.
    fn branch(&mut self, expr: TypedExpr, next: Next, answer: &Answer) -> Expr {
        let span = expr.span;
        match expr.kind {
            Kind::Panic(message) => answer.expr(ExprKind::Panic(message), span),
            Kind::Return(value) if answer.tagged => {
                let (pattern, value_again) = self.temporary(answer.returned.clone(), span);
                self.flow(*value, Next::Bind(pattern, answer.give(ConstructorId::ERR, value_again)), answer)
            }
            Kind::Return(value) => self.flow(*value, Next::Answer, answer),
            Kind::Block(statements, tail) => {
                let mut rest = self.flow(*tail, next, answer);
                for statement in statements.into_iter().rev() {
                    rest = self.statement(statement, rest, answer);
                }
                rest
            }
            Kind::Match(scrutinee, arms) => {
                let going_on = arms.iter().filter(|arm| !arm.body.diverges).count();
                if going_on <= 1 || matches!(next, Next::Answer) {
                    let arms = self.arms(arms, next, answer);
                    return self.flow(*scrutinee, Next::Select(arms, span), answer);
                }
                if arms.iter().any(|arm| arm.body.exit != Exit::Never) {
                    return self.join(TypedExpr { kind: Kind::Match(scrutinee, arms), ..expr }, next, answer);
                }
                let (statement, scrutinee) = self.name(*scrutinee);
                let rest = TypedExpr::new(Kind::Match(Box::new(scrutinee), arms), expr.ty, span);
                self.branch(rest.after(vec![statement], span), next, answer)
            }
            Kind::Strict(operation, mut operands) => {
                // `f(a, b?, c)` becomes `{ let x = a; let y = b?; f(x, y, c) }`, which keeps the order of evaluation.
                let later = operands.split_off(operands.iter().rposition(TypedExpr::returns).map_or(0, |it| it + 1));
                let (statements, mut named): (Vec<_>, Vec<_>) = operands.into_iter().map(|it| self.name(it)).unzip();
                named.extend(later);
                let rest = TypedExpr::new(Kind::Strict(operation, named), expr.ty, span);
                self.flow(rest.after(statements, span), next, answer)
            }
            Kind::Local(_) | Kind::Literal(_) | Kind::Constant(_) | Kind::Closure(..) => self.flow(expr, next, answer),
            _ => unreachable!("every branch is a `match` by now"),
        }
    }

    /// `next` goes to the first arm that gives a value. Either no other does, or it is `Next::Answer`.
    fn arms(&mut self, arms: Vec<typed::Arm>, mut next: Next, answer: &Answer) -> Vec<Arm> {
        let mut lowered = Vec::with_capacity(arms.len());
        for arm in arms {
            let next = if arm.body.diverges { Next::Answer } else { std::mem::replace(&mut next, Next::Answer) };
            let guard = arm.guard.map(|guard| self.value(guard));
            lowered.push(Arm { pattern: arm.pattern, guard, body: self.flow(arm.body, next, answer) });
        }
        lowered
    }

    /// As `branch`, for a `match` in which several arms go on and another exits: the second case of the header.
    fn join(&mut self, expr: TypedExpr, next: Next, answer: &Answer) -> Expr {
        let (ty, span, returned) = (expr.ty.clone(), expr.span, answer.returned.clone());
        let tagged =
            Answer { ty: Type::Data(DataId::RESULT, vec![ty.clone(), returned.clone()]), tagged: true, returned };
        let returns = expr.returns();
        let outcome = self.branch(expr, Next::Answer, &tagged);
        let arm = |tag, inner, body| {
            let kind = PatternKind::Construct(tag, vec![inner]);
            Arm { pattern: Pattern { kind, ty: tagged.ty.clone(), span }, guard: None, body }
        };
        let (went_on, value) = self.temporary(ty, span);
        let (left, result) = self.temporary(answer.returned.clone(), span);
        let unreachable = answer.expr(ExprKind::Panic(UNREACHABLE.to_owned()), span);
        let exit = if returns { answer.give(ConstructorId::ERR, result) } else { unreachable };
        let rest = self.resume(value, next, answer);
        let arms = vec![arm(ConstructorId::OK, went_on, rest), arm(ConstructorId::ERR, left, exit)];
        answer.expr(ExprKind::Match(Box::new(outcome), arms), span)
    }

    fn statement(&mut self, statement: Statement, rest: Expr, answer: &Answer) -> Expr {
        let (span, pattern) = (statement.pattern.span, statement.pattern);
        let next = match statement.otherwise {
            None => Next::Bind(pattern, rest),
            Some(otherwise) => {
                let other = typed::wildcard(&pattern.ty, otherwise.span);
                let otherwise = Arm { pattern: other, guard: None, body: self.flow(otherwise, Next::Answer, answer) };
                Next::Select(vec![Arm { pattern, guard: None, body: rest }, otherwise], span)
            }
        };
        self.flow(statement.value, next, answer)
    }

    /// Goes on with `next`, for a value that cannot exit.
    fn resume(&mut self, value: Expr, next: Next, answer: &Answer) -> Expr {
        let (arms, span) = match next {
            Next::Answer => return answer.give(ConstructorId::OK, value),
            Next::Bind(pattern, rest) if self.only_projects(&pattern) => return self.project(pattern, value, rest),
            Next::Bind(pattern, body) => {
                let span = pattern.span;
                (vec![Arm { pattern, guard: None, body }], span)
            }
            Next::Select(arms, span) => (arms, span),
        };
        answer.expr(ExprKind::Match(Box::new(value), arms), span)
    }

    /// Whether a pattern names parts of a value without testing it, as `(a, b)` does. It needs no `match`, on which the
    /// rewriter would be stuck if the value were a variable.
    fn only_projects(&self, pattern: &Pattern) -> bool {
        match &pattern.kind {
            PatternKind::Same(_) | PatternKind::Literal(_) | PatternKind::Range(..) | PatternKind::Or(_) => false,
            PatternKind::Construct(id, _) if !self.program[id.data].is_product() => false,
            _ => pattern.parts().iter().all(|part| self.only_projects(part)),
        }
    }

    /// `let (a, b) = value; rest` as `let t = value; let a = t.0; let b = t.1; rest`.
    fn project(&mut self, pattern: Pattern, value: Expr, mut rest: Expr) -> Expr {
        let Pattern { kind, ty, span } = pattern;
        let (local, inner) = match kind {
            PatternKind::Bind(local, inner) => (local, inner.kind),
            kind => (self.local(ty.clone(), span), kind),
        };
        let whole = || Expr { kind: ExprKind::Local(local), ty: ty.clone(), span };
        match inner {
            PatternKind::Construct(_, parts) | PatternKind::Tuple(parts) => {
                for (index, part) in parts.into_iter().enumerate().rev() {
                    if !matches!(part.kind, PatternKind::Wildcard) {
                        let kind = ExprKind::Field(Box::new(whole()), index);
                        let field = Expr { kind, ty: part.ty.clone(), span: part.span };
                        rest = self.project(part, field, rest);
                    }
                }
            }
            kind @ PatternKind::Bind(..) => rest = self.project(Pattern { kind, ty: ty.clone(), span }, whole(), rest),
            _ => {}
        }
        Expr { ty: rest.ty.clone(), kind: ExprKind::Let(local, Box::new(value), Box::new(rest)), span }
    }

    /// A statement that evaluates `value`, and the variable that then holds it.
    fn name(&mut self, value: TypedExpr) -> (Statement, TypedExpr) {
        let (ty, span) = (value.ty.clone(), value.span);
        let local = self.local(ty.clone(), span);
        (Statement::binding(local, value), TypedExpr::new(Kind::Local(local), ty, span))
    }

    /// A new variable, as a pattern and as an expression.
    fn temporary(&mut self, ty: Type, span: Span) -> (Pattern, Expr) {
        let local = self.local(ty.clone(), span);
        (typed::binding(local, &ty, span), Expr { kind: ExprKind::Local(local), ty, span })
    }

    pub fn local(&mut self, ty: Type, span: Span) -> LocalId {
        self.locals.push(Local { name: String::new(), ty, span });
        LocalId(self.locals.len() - 1)
    }

    fn refuse_function(&mut self, expr: &TypedExpr, misuse: &str) {
        if expr.ty.is_function() && matches!(expr.kind, Kind::Local(_) | Kind::Closure(..)) {
            self.errors.report(misplaced_function(self.spans.place(expr.span), misuse));
        }
    }
}
