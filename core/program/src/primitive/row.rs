//! The columns of the table of primitives, and the words that its rows are written in.

use crate::IntType;
use crate::unify::Class;

/// What the passes need to know of a [`Primitive`](super::Primitive).
pub struct Row {
    /// Its operator, or the name of its method.
    pub spelling: &'static str,
    /// Whether it is written infix, prefix or as a method.
    pub notation: Notation,
    /// The types that its first operand may have.
    pub first: Class,
    /// The type of its second operand, if it has one.
    pub second: Option<Second>,
    /// The type of its result.
    pub result: Output,
    /// If it can panic with "integer overflow": Rust's method that gives `None` there, which generated code calls.
    pub checked: Option<&'static str>,
    /// Whether it panics with "division by zero" when its second operand is 0.
    pub divides: bool,
}

/// The way to write an operation.
#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    /// `a + b`
    Infix(Precedence),
    /// `-a`
    Prefix,
    /// `a.wrapping_add(b)`
    Method,
    /// `a as u8`
    Cast,
    /// `usize::MAX`
    Bound,
}

/// How tightly a form binds, from the loosest. The order is Rust's.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
#[expect(missing_docs, reason = "each variant is named after its operators")]
pub enum Precedence {
    Closure,
    Or,
    And,
    Compare,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
    Cast,
    Prefix,
    Postfix,
}

impl Precedence {
    /// The next level, which the right operand of a left-associative operator must reach.
    pub fn tighter(self) -> Self {
        use Precedence::{And, BitAnd, BitOr, BitXor, Cast, Compare, Or, Postfix, Prefix, Product, Shift, Sum};
        [Or, And, Compare, BitOr, BitXor, BitAnd, Shift, Sum, Product, Cast, Prefix, Postfix, Postfix][self as usize]
    }
}

/// The type of a second operand.
#[derive(Clone, Copy, PartialEq)]
pub enum Second {
    /// That of the first.
    Same,
    /// `u32`, as for the exponent of `pow`.
    U32,
    /// Any integer type, as on the right of `<<`. The [checked](field@Row::checked) method takes it as a `u32`.
    Distance,
}

/// The type of a result.
#[derive(Clone, Copy)]
pub enum Output {
    /// That of the first operand.
    Same,
    /// The unsigned type of the first operand's width.
    Unsigned,
    /// `bool`.
    Bool,
    /// This one, whatever the operands.
    Int(IntType),
}

pub const fn method(spelling: &'static str) -> Row {
    let (first, second, result) = (Class::INTEGER, Some(Second::Same), Output::Same);
    Row { spelling, notation: Notation::Method, first, second, result, checked: None, divides: false }
}

pub const fn infix(spelling: &'static str, precedence: Precedence) -> Row {
    Row { notation: Notation::Infix(precedence), ..method(spelling) }
}

pub const fn prefix(spelling: &'static str) -> Row {
    Row { notation: Notation::Prefix, ..method(spelling).unary() }
}

pub const fn comparison(spelling: &'static str) -> Row {
    infix(spelling, Precedence::Compare).on(Class::DATA).gives(Output::Bool)
}

impl Row {
    pub(super) const CAST: Self = Self { notation: Notation::Cast, ..prefix("as").on(Class::CASTABLE) };
    pub(super) const BOUND: Self = Self { notation: Notation::Bound, ..prefix("") };

    /// How many operands an operator or method has, its receiver included.
    pub fn arity(&self) -> usize {
        1 + usize::from(self.second.is_some())
    }

    /// Whether it panics when its result does not fit.
    pub fn may_overflow(&self) -> bool {
        self.checked.is_some()
    }

    pub(super) const fn on(self, first: Class) -> Self {
        Self { first, ..self }
    }

    pub(super) const fn unary(self) -> Self {
        Self { second: None, ..self }
    }

    pub(super) const fn by(self, second: Second) -> Self {
        Self { second: Some(second), ..self }
    }

    pub(super) const fn gives(self, result: Output) -> Self {
        Self { result, ..self }
    }

    pub(super) const fn checked(self, method: &'static str) -> Self {
        Self { checked: Some(method), ..self }
    }

    pub(super) const fn divides(self) -> Self {
        Self { divides: true, ..self }
    }
}
