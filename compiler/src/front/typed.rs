//! An expression between type inference and [desugaring](super::desugar).
//!
//! It differs from the program's `Expr` in three ways: its types may hold inference variables, it still has
//! statements, and it still has `return`.

use sized_rules_program::{
    ConstructorId, Expr, ExprKind, FunctionId, Literal, LocalId, Pattern, PatternKind, Primitive, Span, Type,
};

/// An expression.
pub struct Node {
    pub kind: Kind,
    pub ty: Type,
    pub span: Span,
    pub exit: Exit,
    /// Whether it plainly gives no value: each path ends in a `return` or a panic.
    pub diverges: bool,
}

/// How an expression may keep the code after it from running.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Never,
    /// By `panic!` and its like.
    Panics,
    /// By `return` or `?`, and perhaps by a panic too.
    Returns,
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
        let (exit, diverges) = match &kind {
            Kind::Local(_) | Kind::Literal(_) | Kind::Constant(_) | Kind::Closure(..) => (Exit::Never, false),
            Kind::Panic(_) => (Exit::Panics, true),
            Kind::Return(_) => (Exit::Returns, true),
            // An operand that panics can stay where it is written: nothing in the other operands relies on it.
            Kind::Strict(_, operands) => {
                (if operands.iter().any(Node::returns) { Exit::Returns } else { Exit::Never }, false)
            }
            Kind::Block(statements, tail) => {
                let parts =
                    statements.iter().flat_map(|statement| statement.otherwise.iter().chain([&statement.value]));
                (parts.map(|part| part.exit).fold(tail.exit, Exit::max), tail.diverges)
            }
            Kind::Match(scrutinee, arms) => (
                arms.iter().map(|arm| arm.body.exit).fold(scrutinee.exit, Exit::max),
                arms.iter().all(|arm| arm.body.diverges),
            ),
        };
        Self { kind, ty, span, exit, diverges }
    }

    /// Whether it may leave the enclosing function or closure with a value.
    pub fn returns(&self) -> bool {
        self.exit == Exit::Returns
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
