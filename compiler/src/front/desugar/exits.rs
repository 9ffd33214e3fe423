//! From a typed expression to the program's smaller language: no statements, no `return`, no inference variables.
//!
//! The code after a `return` or a panic moves into the arm that goes on, where the checker knows why it runs. Code is never
//! copied. When several arms go on and another exits, the `match` gives `Ok(value)` or `Err(returned)`, and a second
//! `match` tells the two apart.

use super::context::Context;
use super::infer::Unifier;
use super::opaque::Scalar;
use super::typed::{self, Exit, Kind, Node, Operation, Statement};
use super::types::misplaced_function;
use sized_rules_program::{Arm, DataId, Expr, ExprKind, Literal, Local, LocalId, Pattern, PatternKind, Span, Type};

const OK: usize = 0;
const ERR: usize = 1;

/// The message of `unreachable!()`.
pub const UNREACHABLE: &str = "internal error: entered unreachable code";

/// The state of one body or rule.
pub struct Desugarer<'a> {
    pub cx: &'a mut Context,
    pub unifier: &'a Unifier,
    /// The function's variables, whose types are resolved already.
    pub locals: &'a mut Vec<Local>,
}

/// What happens to the value of an expression.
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
}

impl Answer {
    fn give(&self, tag: usize, value: Expr) -> Expr {
        if !self.tagged {
            return value;
        }
        let span = value.span;
        Expr { kind: ExprKind::Construct(DataId::RESULT.constructor(tag), vec![value]), ty: self.ty.clone(), span }
    }

    fn expr(&self, kind: ExprKind, span: Span) -> Expr {
        Expr { kind, ty: self.ty.clone(), span }
    }
}

impl Desugarer<'_> {
    /// An expression that is a whole body, or that does not return.
    pub fn value(&mut self, node: Node) -> Expr {
        self.refuse_function(&node, "returned, stored or chosen by a branch");
        self.any(node)
    }

    /// As `value`, in a place where a function may stand.
    fn any(&mut self, node: Node) -> Expr {
        let (ty, span) = (self.ty(&node.ty), node.span);
        let kind = match node.kind {
            Kind::Local(local) => ExprKind::Local(local),
            Kind::Literal(literal) => ExprKind::Literal(self.literal(literal, &ty, span)),
            Kind::Constant(value) => return value,
            Kind::Closure(params, body) => ExprKind::Closure(params, Box::new(self.value(*body))),
            Kind::Strict(operation, operands) if node.exit == Exit::Never => self.strict(operation, operands),
            kind => {
                if matches!(ty, Type::Function(..)) {
                    self.cx.report(misplaced_function(
                        self.cx.spans.place(span),
                        "chosen by a branch or computed by a block",
                    ));
                    return Expr { kind: ExprKind::Tuple(Vec::new()), ty, span };
                }
                let returned = ty.clone();
                return self.branch(Node { kind, ..node }, Next::Answer, &Answer { ty, tagged: false }, &returned);
            }
        };
        Expr { kind, ty, span }
    }

    fn strict(&mut self, operation: Operation, operands: Vec<Node>) -> ExprKind {
        let (operation, takes_functions) = match operation {
            Operation::Call(function, types) => {
                (Operation::Call(function, types.iter().map(|ty| self.ty(ty)).collect()), true)
            }
            Operation::Apply(_) => (operation, true),
            _ => (operation, false),
        };
        let mut lowered = Vec::with_capacity(operands.len());
        for operand in operands {
            lowered.push(if takes_functions { self.any(operand) } else { self.value(operand) });
        }
        operation.apply(lowered)
    }

    /// Evaluates `node` and goes on with `next`. A `return` in it gives a value of type `returned`.
    fn flow(&mut self, node: Node, next: Next, answer: &Answer, returned: &Type) -> Expr {
        if !matches!(next, Next::Bind(..)) {
            self.refuse_function(&node, "returned, matched or chosen by a branch");
        }
        if node.exit != Exit::Never || node.diverges {
            return self.branch(node, next, answer, returned);
        }
        let value = self.any(node);
        self.resume(value, next, answer)
    }

    /// As `flow`, by taking the node apart.
    fn branch(&mut self, node: Node, next: Next, answer: &Answer, returned: &Type) -> Expr {
        let span = node.span;
        match node.kind {
            Kind::Panic(message) => answer.expr(ExprKind::Panic(message), span),
            Kind::Return(value) if answer.tagged => {
                let (pattern, value_again) = self.temporary(returned.clone(), span);
                self.flow(*value, Next::Bind(pattern, answer.give(ERR, value_again)), answer, returned)
            }
            Kind::Return(value) => self.flow(*value, Next::Answer, answer, returned),
            Kind::Block(statements, tail) => {
                let mut rest = self.flow(*tail, next, answer, returned);
                for statement in statements.into_iter().rev() {
                    rest = self.statement(statement, rest, answer, returned);
                }
                rest
            }
            Kind::Match(scrutinee, arms) => {
                let going_on = arms.iter().filter(|arm| !arm.body.diverges).count();
                if going_on <= 1 || matches!(next, Next::Answer) {
                    let arms = self.arms(arms, next, answer, returned);
                    return self.flow(*scrutinee, Next::Select(arms, span), answer, returned);
                }
                if arms.iter().any(|arm| arm.body.exit != Exit::Never) {
                    return self.join(Node { kind: Kind::Match(scrutinee, arms), ..node }, next, answer, returned);
                }
                let (statement, scrutinee) = self.name(*scrutinee);
                let rest = Node::new(Kind::Match(Box::new(scrutinee), arms), node.ty, span);
                self.branch(rest.after(vec![statement], span), next, answer, returned)
            }
            Kind::Strict(operation, mut operands) => {
                // The operands up to the last that may return are named first, which keeps their order.
                let later = operands.split_off(operands.iter().rposition(Node::returns).map_or(0, |last| last + 1));
                let (statements, mut named): (Vec<_>, Vec<_>) = operands.into_iter().map(|it| self.name(it)).unzip();
                named.extend(later);
                let rest = Node::new(Kind::Strict(operation, named), node.ty, span);
                self.flow(rest.after(statements, span), next, answer, returned)
            }
            Kind::Local(_) | Kind::Literal(_) | Kind::Constant(_) | Kind::Closure(..) => {
                self.flow(node, next, answer, returned)
            }
        }
    }

    /// `next` goes to the first arm that gives a value. Either no other does, or it is `Next::Answer`.
    fn arms(&mut self, arms: Vec<typed::Arm>, mut next: Next, answer: &Answer, returned: &Type) -> Vec<Arm> {
        let mut lowered = Vec::with_capacity(arms.len());
        for arm in arms {
            let next = if arm.body.diverges { Next::Answer } else { std::mem::replace(&mut next, Next::Answer) };
            let guard = arm.guard.map(|guard| self.value(guard));
            lowered.push(Arm {
                pattern: self.pattern(arm.pattern),
                guard,
                body: self.flow(arm.body, next, answer, returned),
            });
        }
        lowered
    }

    fn join(&mut self, node: Node, next: Next, answer: &Answer, returned: &Type) -> Expr {
        let (ty, span) = (self.ty(&node.ty), node.span);
        let tagged = Answer { ty: Type::Data(DataId::RESULT, vec![ty.clone(), returned.clone()]), tagged: true };
        let returns = node.returns();
        let outcome = self.branch(node, Next::Answer, &tagged, returned);
        let arm = |tag, inner, body| {
            let kind = PatternKind::Construct(DataId::RESULT.constructor(tag), vec![inner]);
            Arm { pattern: Pattern { kind, ty: tagged.ty.clone(), span }, guard: None, body }
        };
        let (went_on, value) = self.temporary(ty, span);
        let (left, result) = self.temporary(returned.clone(), span);
        let exit =
            if returns { answer.give(ERR, result) } else { answer.expr(ExprKind::Panic(UNREACHABLE.to_owned()), span) };
        let arms = vec![arm(OK, went_on, self.resume(value, next, answer)), arm(ERR, left, exit)];
        answer.expr(ExprKind::Match(Box::new(outcome), arms), span)
    }

    fn statement(&mut self, statement: Statement, rest: Expr, answer: &Answer, returned: &Type) -> Expr {
        let pattern = self.pattern(statement.pattern);
        let span = pattern.span;
        let next = match statement.otherwise {
            None => Next::Bind(pattern, rest),
            Some(otherwise) => {
                let other = Pattern { kind: PatternKind::Wildcard, ty: pattern.ty.clone(), span: otherwise.span };
                let otherwise =
                    Arm { pattern: other, guard: None, body: self.flow(otherwise, Next::Answer, answer, returned) };
                Next::Select(vec![Arm { pattern, guard: None, body: rest }, otherwise], span)
            }
        };
        self.flow(statement.value, next, answer, returned)
    }

    fn resume(&mut self, value: Expr, next: Next, answer: &Answer) -> Expr {
        let (arms, span) = match next {
            Next::Answer => return answer.give(OK, value),
            Next::Bind(pattern, rest) if self.only_projects(&pattern) => return self.project(pattern, value, rest),
            Next::Bind(pattern, body) => {
                let span = pattern.span;
                (vec![Arm { pattern, guard: None, body }], span)
            }
            Next::Select(arms, span) => (arms, span),
        };
        answer.expr(ExprKind::Match(Box::new(value), arms), span)
    }

    /// Whether a pattern names parts of a value without testing it. Such a `let` does not wait in the rewriter.
    fn only_projects(&self, pattern: &Pattern) -> bool {
        match &pattern.kind {
            PatternKind::Wildcard => true,
            PatternKind::Bind(_, inner) => self.only_projects(inner),
            PatternKind::Construct(id, _) if !self.cx.program[id.data].is_product() => false,
            PatternKind::Construct(_, parts) | PatternKind::Tuple(parts) => {
                parts.iter().all(|it| self.only_projects(it))
            }
            PatternKind::Same(_) | PatternKind::Literal(_) | PatternKind::Range(..) | PatternKind::Or(_) => false,
        }
    }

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
                        let field = Expr {
                            kind: ExprKind::Field(Box::new(whole()), index),
                            ty: part.ty.clone(),
                            span: part.span,
                        };
                        rest = self.project(part, field, rest);
                    }
                }
            }
            kind @ PatternKind::Bind(..) => rest = self.project(Pattern { kind, ty: ty.clone(), span }, whole(), rest),
            _ => {}
        }
        Expr { ty: rest.ty.clone(), kind: ExprKind::Let(local, Box::new(value), Box::new(rest)), span }
    }

    /// A pattern with its types resolved.
    pub fn pattern(&mut self, mut pattern: Pattern) -> Pattern {
        let mut pending = vec![&mut pattern];
        while let Some(part) = pending.pop() {
            part.ty = self.ty(&part.ty);
            if let PatternKind::Literal(literal) = &mut part.kind {
                *literal = self.literal(literal.clone(), &part.ty, part.span);
            }
            pending.extend(part.parts_mut());
        }
        pattern
    }

    /// A statement that evaluates `value`, and the variable that then holds it.
    fn name(&mut self, value: Node) -> (Statement, Node) {
        let (ty, span) = (self.ty(&value.ty), value.span);
        let local = self.local(ty.clone(), span);
        (
            Statement { pattern: typed::binding(local, ty.clone(), span), value, otherwise: None },
            Node::new(Kind::Local(local), ty, span),
        )
    }

    /// A new variable, as a pattern and as an expression.
    fn temporary(&mut self, ty: Type, span: Span) -> (Pattern, Expr) {
        let local = self.local(ty.clone(), span);
        (typed::binding(local, ty.clone(), span), Expr { kind: ExprKind::Local(local), ty, span })
    }

    fn local(&mut self, ty: Type, span: Span) -> LocalId {
        self.locals.push(Local { name: String::new(), ty, span });
        LocalId(self.locals.len() - 1)
    }

    /// A literal as its type holds it.
    fn literal(&self, literal: Literal, ty: &Type, span: Span) -> Literal {
        match (literal, ty) {
            (Literal::Int(value), Type::Data(..)) => Literal::Numeral(value as u64),
            (Literal::Float(bits), _) if self.cx.is_scalar(ty, Scalar::F32) => {
                Literal::Float(self.cx.singles.get(&span).map_or(bits, |&single| f64::from(single).to_bits()))
            }
            (literal, _) => literal,
        }
    }

    fn ty(&self, ty: &Type) -> Type {
        self.unifier.resolve(ty)
    }

    fn refuse_function(&mut self, node: &Node, misuse: &str) {
        if matches!(*self.unifier.head(&node.ty), Type::Function(..))
            && matches!(node.kind, Kind::Local(_) | Kind::Closure(..))
        {
            self.cx.report(misplaced_function(self.cx.spans.place(node.span), misuse));
        }
    }
}
