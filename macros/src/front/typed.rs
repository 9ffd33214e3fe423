//! An expression between type inference and [desugaring](super::desugar).
//!
//! It differs from the program's `Expr` in three ways: its types may hold inference variables, it still has
//! statements, and it still has `return`.

use sized_rules_core::program::{
    ConstructorId, Expr, ExprKind, FunctionId, Literal, LocalId, Pattern, PatternKind, Primitive, Span, Type,
};

/// An expression.
pub struct Node {
    pub kind: Kind,
    pub ty: Type,
    pub span: Span,
    /// Whether it may leave the enclosing function or closure.
    pub returns: bool,
    /// Whether it plainly gives no value: each path ends in a `return` or a panic.
    pub diverges: bool,
}

/// The forms of expression.
pub enum Kind {
    Local(LocalId),
    /// An integer literal is `Literal::Int` until its type is known, even if that is nat-shaped.
    Literal(Literal),
    /// The value of a `const`.
    Constant(Expr),
    Panic(String),
    /// An operation that evaluates all its operands.
    Strict(Operation, Vec<Node>),
    Closure(Vec<LocalId>, Box<Node>),
    Block(Vec<Statement>, Box<Node>),
    Match(Box<Node>, Vec<Arm>),
    Return(Box<Node>),
}

/// What a [`Kind::Strict`] does with its operands.
#[derive(Clone)]
pub enum Operation {
    Construct(ConstructorId),
    Tuple,
    Field(usize),
    Call(FunctionId, Vec<Type>),
    Apply(LocalId),
    Primitive(Primitive),
}

/// `let pattern = value else { otherwise };`. An expression statement has the pattern `_`.
pub struct Statement {
    pub pattern: Pattern,
    pub value: Node,
    pub otherwise: Option<Node>,
}

/// An arm of a `match`. Its guard does not return.
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Node>,
    pub body: Node,
}

impl Node {
    /// An expression, with what follows from its parts about its control flow.
    pub fn new(kind: Kind, ty: Type, span: Span) -> Self {
        let (returns, diverges) = match &kind {
            Kind::Local(_) | Kind::Literal(_) | Kind::Constant(_) | Kind::Closure(..) => (false, false),
            Kind::Panic(_) => (false, true),
            Kind::Return(_) => (true, true),
            Kind::Strict(_, operands) => (operands.iter().any(|operand| operand.returns), false),
            Kind::Block(statements, tail) => {
                let returns =
                    |it: &Statement| it.value.returns || it.otherwise.as_ref().is_some_and(|node| node.returns);
                (tail.returns || statements.iter().any(returns), tail.diverges)
            }
            Kind::Match(scrutinee, arms) => {
                (scrutinee.returns || arms.iter().any(|arm| arm.body.returns), arms.iter().all(|arm| arm.body.diverges))
            }
        };
        Self { kind, ty, span, returns, diverges }
    }

    /// This expression after some statements.
    pub fn after(self, statements: Vec<Statement>, span: Span) -> Self {
        if statements.is_empty() {
            return self;
        }
        let ty = self.ty.clone();
        Self::new(Kind::Block(statements, Box::new(self)), ty, span)
    }
}

impl Operation {
    /// The operation applied, in the program's form.
    pub fn apply(self, mut operands: Vec<Expr>) -> ExprKind {
        match self {
            Self::Construct(constructor) => ExprKind::Construct(constructor, operands),
            Self::Tuple => ExprKind::Tuple(operands),
            Self::Field(index) => ExprKind::Field(Box::new(operands.swap_remove(0)), index),
            Self::Call(function, types) => ExprKind::Call(function, types, operands),
            Self::Apply(local) => ExprKind::Apply(local, operands),
            Self::Primitive(primitive) => ExprKind::Primitive(primitive, operands),
        }
    }
}

/// The pattern that is just a variable.
pub fn binding(local: LocalId, ty: Type, span: Span) -> Pattern {
    let any = Pattern { kind: PatternKind::Wildcard, ty: ty.clone(), span };
    Pattern { kind: PatternKind::Bind(local, Box::new(any)), ty, span }
}
