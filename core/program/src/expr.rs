//! Expressions and patterns, with their simple types.

use crate::{ConstructorId, FunctionId, Primitive, Span, Type};

/// An index into [`Function::locals`](super::Function::locals).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalId(pub usize);

/// An expression. Native code evaluates it strictly.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "they are what their names say")]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

/// The forms of expression.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub enum ExprKind {
    Local(LocalId),
    Literal(Literal),
    /// A constructor with all its fields, in the order of their declaration.
    Construct(ConstructorId, Vec<Expr>),
    Tuple(Vec<Expr>),
    /// A part of a tuple, or a field of a struct.
    Field(Box<Expr>, usize),
    /// A call of one of the module's functions, with its type arguments and its arguments.
    Call(FunctionId, Vec<Type>, Vec<Expr>),
    /// A call of a function-typed variable.
    Apply(LocalId, Vec<Expr>),
    /// A closure. It can only be an argument or the value of a `Let`. The same goes for a `Local` that is a function.
    Closure(Vec<LocalId>, Box<Expr>),
    /// `let variable = value; body`.
    Let(LocalId, Box<Expr>, Box<Expr>),
    /// The first arm that fits. An `if` has the two arms `true` and `false`, in that order.
    Match(Box<Expr>, Vec<Arm>),
    Primitive(Primitive, Vec<Expr>),
    /// `panic!`, `unreachable!` or `todo!`, with the whole message.
    Panic(String),
}

/// An arm of a `match`.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub struct Arm {
    /// Its pattern, which holds no [`PatternKind::Same`].
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

/// A constant. Its expression or pattern has the type, which tells `1u8` from `1i64`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub enum Literal {
    Bool(bool),
    /// A machine integer. A `u128` is stored by its bits, so one above `i128::MAX` is negative here.
    Int(i128),
    /// A value of a [nat-shaped](crate::Chain) type: 2 stands for `S(S(Z))`.
    Numeral(u64),
    Char(char),
    /// A `&'static str` or a `String`.
    Text(String),
    /// An `f64` or `f32`, by the bits of the `f64`.
    Float(u64),
}

/// A pattern.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub struct Pattern {
    pub kind: PatternKind,
    /// The type of what it matches.
    pub ty: Type,
    pub span: Span,
}

/// The forms of pattern.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub enum PatternKind {
    Wildcard,
    /// `x @ p`. A plain variable is `x @ _`.
    Bind(LocalId, Box<Pattern>),
    /// A repeated variable in a rule's left side, as the second `x` of `eq(x, x)`. It matches a term identical to `x`.
    Same(LocalId),
    Literal(Literal),
    /// The integers or `char`s between two inclusive ends. A missing end is the type's own bound.
    Range(Option<Literal>, Option<Literal>),
    /// A constructor with all its fields, in the order of their declaration.
    Construct(ConstructorId, Vec<Pattern>),
    Tuple(Vec<Pattern>),
    /// `p | q`. All alternatives bind the same variables.
    ///
    /// It is a committed choice: the first alternative that fits binds them, and no other is ever tried. An arm or rule
    /// that has a guard or a [`Same`](Self::Same) holds no `Or` that binds a variable. The front end writes out
    /// `A(x) | B(x) if ok(x) => ..` as two adjacent arms, which have variables of their own and share their spans.
    Or(Vec<Pattern>),
}

impl Expr {
    /// The expressions directly inside this one, in source order.
    pub fn children(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Local(_) | ExprKind::Literal(_) | ExprKind::Panic(_) => Vec::new(),
            ExprKind::Construct(_, parts)
            | ExprKind::Tuple(parts)
            | ExprKind::Call(_, _, parts)
            | ExprKind::Apply(_, parts)
            | ExprKind::Primitive(_, parts) => parts.iter().collect(),
            ExprKind::Field(inner, _) | ExprKind::Closure(_, inner) => vec![inner],
            ExprKind::Let(_, value, body) => vec![value, body],
            ExprKind::Match(scrutinee, arms) => {
                let mut children = vec![&**scrutinee];
                for arm in arms {
                    children.extend(&arm.guard);
                    children.push(&arm.body);
                }
                children
            }
        }
    }

    /// As [`children`](Self::children), to change them.
    pub fn children_mut(&mut self) -> Vec<&mut Expr> {
        match &mut self.kind {
            ExprKind::Local(_) | ExprKind::Literal(_) | ExprKind::Panic(_) => Vec::new(),
            ExprKind::Construct(_, parts)
            | ExprKind::Tuple(parts)
            | ExprKind::Call(_, _, parts)
            | ExprKind::Apply(_, parts)
            | ExprKind::Primitive(_, parts) => parts.iter_mut().collect(),
            ExprKind::Field(inner, _) | ExprKind::Closure(_, inner) => vec![inner],
            ExprKind::Let(_, value, body) => vec![value, body],
            ExprKind::Match(scrutinee, arms) => {
                let mut children = vec![&mut **scrutinee];
                for arm in arms {
                    children.extend(&mut arm.guard);
                    children.push(&mut arm.body);
                }
                children
            }
        }
    }

    /// This expression and all inside it, parents first.
    pub fn subexprs(&self) -> Vec<&Expr> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(expr) = pending.pop() {
            found.push(expr);
            pending.extend(expr.children().into_iter().rev());
        }
        found
    }

    /// The function that it calls, if it is a [`Call`](ExprKind::Call).
    pub fn callee(&self) -> Option<FunctionId> {
        if let ExprKind::Call(callee, ..) = self.kind { Some(callee) } else { None }
    }
}

impl Pattern {
    /// Whether it binds a variable.
    pub fn binds(&self) -> bool {
        self.contains(|kind| matches!(kind, PatternKind::Bind(..)))
    }

    /// Whether it repeats a variable.
    pub fn repeats(&self) -> bool {
        self.contains(|kind| matches!(kind, PatternKind::Same(_)))
    }

    /// The patterns directly inside it.
    pub fn parts(&self) -> &[Pattern] {
        match &self.kind {
            PatternKind::Bind(_, inner) => std::slice::from_ref(inner),
            PatternKind::Construct(_, parts) | PatternKind::Tuple(parts) | PatternKind::Or(parts) => parts,
            _ => &[],
        }
    }

    /// As [`parts`](Self::parts), to change them.
    pub fn parts_mut(&mut self) -> &mut [Pattern] {
        match &mut self.kind {
            PatternKind::Bind(_, inner) => std::slice::from_mut(inner),
            PatternKind::Construct(_, parts) | PatternKind::Tuple(parts) | PatternKind::Or(parts) => parts,
            _ => &mut [],
        }
    }

    /// This pattern and all inside it, parents first.
    pub fn subpatterns(&self) -> Vec<&Pattern> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(pattern) = pending.pop() {
            found.push(pattern);
            pending.extend(pattern.parts().iter().rev());
        }
        found
    }

    /// Calls `change` on this pattern, and then on each part that it leaves, at any depth.
    pub fn rewrite(&mut self, change: &mut dyn FnMut(&mut Pattern)) {
        change(self);
        self.parts_mut().iter_mut().for_each(|part| part.rewrite(change));
    }

    /// Whether `test` holds of it or of a pattern inside it.
    fn contains(&self, test: fn(&PatternKind) -> bool) -> bool {
        test(&self.kind) || self.parts().iter().any(|part| part.contains(test))
    }
}
