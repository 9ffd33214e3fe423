//! The built-in operations, and the one table that says what each is.
//!
//! A [`Row`] gives the spelling, the types and the panics of an operation, and then its value on exact integers. Both
//! parsers, both type checkers, the printer, the rewriter, the loop finder and the code generator read it. So a new
//! method of the integers needs only a variant of [`Arithmetic`], and a row for each form of it:
//!
//! ```text
//! Arithmetic(RemEuclid, Panic): method("rem_euclid").divides().checked("checked_rem_euclid")
//!     => ty.fit(a.quotient(b)?).and(a.floored(b.abs()))?.1;
//! ```
//!
//! The kernel takes its result for any value of the type, until `sizes/integers.rs` there states a fact about it.

mod row;

pub use row::{Notation, Output, Precedence, Row, Second};

use crate::unify::Class;
use crate::{Exact, Format, IntType};
use row::{comparison, infix, method, prefix};
use std::cmp::Ordering;

/// A built-in operation, with Rust's meaning. Overflow and division by zero panic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[expect(missing_docs, reason = "the table below says what the rest are")]
pub enum Primitive {
    /// Two values of any one type that has the trait.
    Compare(Comparison),
    /// Arithmetic on integers. Only the pairs in [`Primitive::ALL`] exist: there is no `saturating_rem`.
    Arithmetic(Arithmetic, Overflow),
    Not,
    BitAnd,
    BitOr,
    BitXor,
    Min,
    Max,
    AbsDiff,
    /// `as`, from an integer, `bool` or `char` to an integer type.
    Cast(IntType),
    /// `usize::MAX` or `isize::MAX`, with no operand. The bounds of the other types are literals.
    PointerMax,
    /// `isize::MIN`, with no operand.
    PointerMin,
}

/// An operation on integers. Another crate cannot list them all, and so must have a default for a new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant is named after Rust's method")]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Neg,
    Abs,
    Pow,
    Shl,
    Shr,
}

/// What an operation does when its result does not fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Overflow {
    /// The plain operator or method, also one that cannot overflow.
    Panic,
    /// `wrapping_*`.
    Wrap,
    /// `saturating_*`.
    Saturate,
}

/// A comparison operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[expect(missing_docs, reason = "each variant is named after Rust's method")]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

/// Turns each `primitive: row => value;` into an entry of a list, and an arm of two `match`es.
macro_rules! table {
    (|$ty:ident, $a:ident, $b:ident| $($variant:ident $(($($field:ident),*))?: $row:expr => $value:expr;)*) => {
        const _: () = {
            use self::{Arithmetic::*, Comparison::*, Overflow::*, Precedence::*};

            impl Primitive {
                /// Every operator and method.
                pub const ALL: &[Self] = &[$(Self::$variant $(($($field),*))?),*];

                /// How it is written, how it is typed, and when it panics.
                pub fn row(self) -> &'static Row {
                    match self {
                        $(Self::$variant $(($($field),*))? => const { &$row },)*
                        Self::Cast(_) => &Row::CAST,
                        Self::PointerMax | Self::PointerMin => &Row::BOUND,
                        Self::Arithmetic(..) => unreachable!("Rust has no such method"),
                    }
                }

                /// The value of an operator or method on integers, the first of which has the type `ty`. One with a
                /// single operand ignores `b`. Rust panics where this gives `None`, or a value outside the result's type.
                #[inline]
                pub fn value(self, $ty: Format, $a: Exact, $b: Exact) -> Option<Exact> {
                    Some(match self {
                        $(Self::$variant $(($($field),*))? => $value,)*
                        _ => return None,
                    })
                }
            }
        };
    };
}

// Unless a row says otherwise, it takes two integers of one type, gives that type, and never panics.
table! {
    |ty, a, b|
    Compare(Eq): comparison("==") => (a == b).into();
    Compare(Ne): comparison("!=") => (a != b).into();
    Compare(Lt): comparison("<") => (a < b).into();
    Compare(Le): comparison("<=") => (a <= b).into();
    Compare(Gt): comparison(">") => (a > b).into();
    Compare(Ge): comparison(">=") => (a >= b).into();

    Not: prefix("!").on(Class::BITS) => ty.wrap(!a.bits());
    BitAnd: infix("&", BitAnd).on(Class::BITS) => ty.wrap(a.bits() & b.bits());
    BitOr: infix("|", BitOr).on(Class::BITS) => ty.wrap(a.bits() | b.bits());
    BitXor: infix("^", BitXor).on(Class::BITS) => ty.wrap(a.bits() ^ b.bits());

    Min: method("min") => a.min(b);
    Max: method("max") => a.max(b);

    Arithmetic(Add, Panic): infix("+", Sum).checked("checked_add") => a.plus(b)?;
    Arithmetic(Add, Wrap): method("wrapping_add") => ty.wrap(a.bits().wrapping_add(b.bits()));
    Arithmetic(Add, Saturate): method("saturating_add") => ty.clamp(a.plus(b), a.is_negative());

    Arithmetic(Sub, Panic): infix("-", Sum).checked("checked_sub") => a.minus(b)?;
    Arithmetic(Sub, Wrap): method("wrapping_sub") => ty.wrap(a.bits().wrapping_sub(b.bits()));
    Arithmetic(Sub, Saturate): method("saturating_sub") => ty.clamp(a.minus(b), a.is_negative());

    Arithmetic(Mul, Panic): infix("*", Product).checked("checked_mul") => a.times(b)?;
    Arithmetic(Mul, Wrap): method("wrapping_mul") => ty.wrap(a.bits().wrapping_mul(b.bits()));
    Arithmetic(Mul, Saturate): method("saturating_mul") => ty.clamp(a.times(b), a.is_negative() != b.is_negative());

    Arithmetic(Div, Panic): infix("/", Product).divides().checked("checked_div") => a.quotient(b)?;
    Arithmetic(Div, Wrap): method("wrapping_div").divides() => ty.wrap(a.quotient(b)?.bits());
    Arithmetic(Div, Saturate): method("saturating_div").divides() => ty.clamp(Some(a.quotient(b)?), false);

    // `MIN % -1` overflows because `MIN / -1` does.
    Arithmetic(Rem, Panic): infix("%", Product).divides().checked("checked_rem")
        => ty.fit(a.quotient(b)?).and(a.remainder(b))?;
    Arithmetic(Rem, Wrap): method("wrapping_rem").divides() => ty.wrap(a.remainder(b)?.bits());

    Arithmetic(Neg, Panic): prefix("-").on(Class::SIGNED).checked("checked_neg") => a.negated();
    Arithmetic(Neg, Wrap): method("wrapping_neg").unary() => ty.wrap(a.negated().bits());
    Arithmetic(Neg, Saturate): method("saturating_neg").unary().on(Class::SIGNED)
        => ty.clamp(Some(a.negated()), false);

    Arithmetic(Abs, Panic): method("abs").unary().on(Class::SIGNED).checked("checked_abs") => a.abs();
    Arithmetic(Abs, Wrap): method("wrapping_abs").unary().on(Class::SIGNED) => ty.wrap(a.abs().bits());
    Arithmetic(Abs, Saturate): method("saturating_abs").unary().on(Class::SIGNED) => ty.clamp(Some(a.abs()), false);
    AbsDiff: method("abs_diff").gives(Output::Unsigned) => a.minus(b)?.abs();

    Arithmetic(Pow, Panic): method("pow").by(Second::U32).checked("checked_pow") => a.pow(b.to_u32()?)?;
    Arithmetic(Pow, Wrap): method("wrapping_pow").by(Second::U32) => ty.wrap(a.bits().wrapping_pow(b.to_u32()?));
    Arithmetic(Pow, Saturate): method("saturating_pow").by(Second::U32)
        => ty.clamp(a.pow(b.to_u32()?), a.is_negative() && b.bits() % 2 == 1);

    Arithmetic(Shl, Panic): infix("<<", Shift).by(Second::Distance).checked("checked_shl")
        => ty.wrap(a.bits() << ty.distance(b)?);
    Arithmetic(Shl, Wrap): method("wrapping_shl").by(Second::U32) => ty.wrap(a.bits() << ty.masked_distance(b)?);
    Arithmetic(Shr, Panic): infix(">>", Shift).by(Second::Distance).checked("checked_shr")
        => a.shifted_right(ty.distance(b)?);
    Arithmetic(Shr, Wrap): method("wrapping_shr").by(Second::U32) => a.shifted_right(ty.masked_distance(b)?);
}

impl Primitive {
    /// The integers' method of this name.
    pub fn method(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|it| it.row().notation == Notation::Method && it.row().spelling == name)
    }

    /// Its spelling, with the type if it is a cast: `+`, `min` or `as u8`.
    pub fn name(self) -> String {
        if let Self::Cast(ty) = self { format!("as {}", ty.name()) } else { self.row().spelling.to_owned() }
    }
}

impl Comparison {
    /// The operator as it is written.
    pub fn symbol(self) -> &'static str {
        Primitive::Compare(self).row().spelling
    }

    /// Whether it holds of two values that compare as `order`.
    #[inline]
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Eq => order.is_eq(),
            Self::Ne => order.is_ne(),
            Self::Lt => order.is_lt(),
            Self::Le => order.is_le(),
            Self::Gt => order.is_gt(),
            Self::Ge => order.is_ge(),
        }
    }
}
