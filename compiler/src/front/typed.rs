//! The typed tree: what a surface language hands to desugaring.
//!
//! Every name is an id and every type is known, but the control flow is still the user's:
//!
//! ```text
//! { let n = first(xs)?; if n > 9 { return None; } Some(n) }
//!
//! Block([ n = Try(Strict(Call(first), [xs])),
//!         _ = If(Strict(>, [n, 9]), Block([], Return(None))) ],
//!       Strict(Construct(Some), [n]))
//! ```
//!
//! What depends on a declaration is spelled out: a constant is its value, `S` as an argument is `|x| S(x)`, and
//! `Point { y: 0, ..p }` has all its fields in order. Patterns are already those of the program.

use sized_rules_program::{
    ConstructorId, Expr, FunctionId, Literal, Local, LocalId, Pattern, PatternKind, Primitive, Span, Type,
};

pub struct Function {
    pub form: Form,
    /// Its body or its rules, but for those with a type error.
    pub clauses: Vec<Clause>,
    /// Whether an error has been reported in it. Its clauses are then desugared only to find more errors.
    pub faulty: bool,
}

#[derive(Clone, Copy)]
pub enum Form {
    Body,
    Rules,
    Trusted,
}

/// A rule. The body of a function and the value of a constant are clauses with no patterns and no guard.
pub struct Clause {
    /// The function's parameters, and then the variables of this clause.
    pub locals: Vec<Local>,
    pub patterns: Vec<Pattern>,
    pub guard: Option<TypedExpr>,
    pub body: TypedExpr,
    /// The place of a rule's left side.
    pub span: Span,
}

pub struct TypedExpr {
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

pub enum Kind {
    Local(LocalId),
    Literal(Literal),
    /// The value of a `const`.
    Constant(Expr),
    Panic(String),
    /// An operation that evaluates all its operands.
    Strict(Operation, Vec<TypedExpr>),
    Closure(Vec<LocalId>, Box<TypedExpr>),
    Block(Vec<Statement>, Box<TypedExpr>),
    Match(Box<TypedExpr>, Vec<Arm>),
    Return(Box<TypedExpr>),
    // The rest are short for a `match`.
    /// `if test { .. } else { .. }`
    If(Box<Test>, Box<TypedExpr>, Option<Box<TypedExpr>>),
    /// `matches!(value, pattern if guard)`
    Matches(Box<Test>),
    And(Box<TypedExpr>, Box<TypedExpr>),
    Or(Box<TypedExpr>, Box<TypedExpr>),
    Try(Box<Try>),
}

/// `operand?`
pub struct Try {
    pub operand: TypedExpr,
    /// A variable for what is inside `Some` or `Ok`, and one for what is inside `Err`.
    pub locals: (LocalId, Option<LocalId>),
    /// The type of the `None` or `Err` that it returns.
    pub returned: Type,
}

/// `let pattern = value && guard && ..`, or without a pattern a `value` that is a `bool`.
pub struct Test {
    pub value: TypedExpr,
    pub pattern: Option<Pattern>,
    pub guards: Vec<TypedExpr>,
}

/// What a [`Kind::Strict`] does with its operands.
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
    pub value: TypedExpr,
    pub otherwise: Option<TypedExpr>,
}

/// An arm of a `match`. Its guard does not return.
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<TypedExpr>,
    pub body: TypedExpr,
}

impl TypedExpr {
    /// An expression, with what follows from its parts about its control flow.
    pub fn new(kind: Kind, ty: Type, span: Span) -> Self {
        let (exit, diverges) = match &kind {
            Kind::Local(_) | Kind::Literal(_) | Kind::Constant(_) | Kind::Closure(..) => (Exit::Never, false),
            Kind::Panic(_) => (Exit::Panics, true),
            Kind::Return(_) => (Exit::Returns, true),
            // In `f(panic!(), x)` the panic can stay where it is written: nothing in the other operands relies on it.
            Kind::Strict(_, operands) if operands.iter().any(Self::returns) => (Exit::Returns, false),
            Kind::Strict(..) => (Exit::Never, false),
            Kind::Block(statements, tail) => {
                let parts = statements.iter().flat_map(|it| it.otherwise.iter().chain([&it.value]));
                (parts.map(|part| part.exit).fold(tail.exit, Exit::max), tail.diverges)
            }
            Kind::Match(scrutinee, arms) => (
                arms.iter().map(|arm| arm.body.exit).fold(scrutinee.exit, Exit::max),
                arms.iter().all(|arm| arm.body.diverges),
            ),
            Kind::If(test, yes, Some(no)) => (test.value.exit.max(yes.exit).max(no.exit), yes.diverges && no.diverges),
            Kind::If(test, yes, None) => (test.value.exit.max(yes.exit), false),
            Kind::Matches(test) => (test.value.exit, false),
            Kind::And(left, right) | Kind::Or(left, right) => (left.exit.max(right.exit), false),
            Kind::Try(_) => (Exit::Returns, false),
        };
        Self { kind, ty, span, exit, diverges }
    }

    pub fn unit(span: Span) -> Self {
        Self::new(Kind::Strict(Operation::Tuple, Vec::new()), Type::Tuple(Vec::new()), span)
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

impl Statement {
    /// `let local = value;`
    pub fn binding(local: LocalId, value: TypedExpr) -> Self {
        Self { pattern: binding(local, &value.ty, value.span), value, otherwise: None }
    }
}

impl Clause {
    /// Visits each expression and each pattern, parents first. The parts that a visit leaves are those visited next.
    pub fn visit(&mut self, on_expr: &mut dyn FnMut(&mut TypedExpr), on_pattern: &mut dyn FnMut(&mut Pattern)) {
        let (mut exprs, mut patterns) = (vec![&mut self.body], Vec::from_iter(&mut self.patterns));
        exprs.extend(&mut self.guard);
        while let Some(expr) = exprs.pop() {
            on_expr(expr);
            expr.kind.push_parts(&mut exprs, &mut patterns);
        }
        while let Some(pattern) = patterns.pop() {
            on_pattern(pattern);
            patterns.extend(pattern.parts_mut());
        }
    }
}

impl Kind {
    fn push_parts<'a>(&'a mut self, exprs: &mut Vec<&'a mut TypedExpr>, patterns: &mut Vec<&'a mut Pattern>) {
        let mut push = |expr, more: &'a mut [TypedExpr], pattern: Option<&'a mut Pattern>| {
            exprs.push(expr);
            exprs.extend(more);
            patterns.extend(pattern);
        };
        match self {
            Self::Local(_) | Self::Literal(_) | Self::Constant(_) | Self::Panic(_) => {}
            Self::Strict(_, operands) => exprs.extend(&mut operands[..]),
            Self::Closure(_, inner) | Self::Return(inner) => exprs.push(inner),
            Self::Block(statements, tail) => {
                for Statement { pattern, value, otherwise } in statements {
                    push(value, otherwise.as_mut_slice(), Some(pattern));
                }
                exprs.push(tail);
            }
            Self::Match(scrutinee, arms) => {
                for Arm { pattern, guard, body } in arms {
                    push(body, guard.as_mut_slice(), Some(pattern));
                }
                exprs.push(scrutinee);
            }
            Self::If(test, yes, no) => {
                push(&mut test.value, &mut test.guards, test.pattern.as_mut());
                exprs.extend([yes].into_iter().chain(no).map(Box::as_mut));
            }
            Self::Matches(test) => push(&mut test.value, &mut test.guards, test.pattern.as_mut()),
            Self::And(left, right) | Self::Or(left, right) => exprs.extend([&mut **left, right]),
            Self::Try(attempt) => exprs.push(&mut attempt.operand),
        }
    }
}

pub fn wildcard(ty: &Type, span: Span) -> Pattern {
    Pattern { kind: PatternKind::Wildcard, ty: ty.clone(), span }
}

/// The pattern that is just a variable.
pub fn binding(local: LocalId, ty: &Type, span: Span) -> Pattern {
    Pattern { kind: PatternKind::Bind(local, Box::new(wildcard(ty, span))), ty: ty.clone(), span }
}
