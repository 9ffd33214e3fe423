//! How operations are written: the one table that the printer and the term parser share.

use sized_rules_program::{Arithmetic, Comparison, IntType, Overflow, Primitive};

/// How tightly a form binds, from the loosest. The order is Rust's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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

/// The way to write an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `a + b`
    Infix(&'static str, Precedence),
    /// `-a`
    Prefix(&'static str),
    /// `a.wrapping_add(b)`, with the name in two parts.
    Method(&'static str, &'static str),
    /// `a as u8`
    Cast(IntType),
    /// `usize::MAX`
    Bound,
}

impl Notation {
    /// The operator, or the name of the method.
    pub fn name(self) -> Option<String> {
        match self {
            Self::Infix(symbol, _) | Self::Prefix(symbol) => Some(symbol.to_owned()),
            Self::Method(prefix, name) => Some(format!("{prefix}{name}")),
            Self::Cast(ty) => Some(format!("as {}", ty.name())),
            Self::Bound => None,
        }
    }
}

/// How many operands an operator or method has, its receiver included.
pub fn arity(primitive: Primitive) -> usize {
    match primitive {
        Primitive::Arithmetic(Arithmetic::Neg | Arithmetic::Abs, _) | Primitive::Not | Primitive::Cast(_) => 1,
        _ => 2,
    }
}

/// The way to write `primitive`.
pub fn notation(primitive: Primitive) -> Notation {
    use Notation::{Infix, Method, Prefix};
    match primitive {
        Primitive::Compare(comparison) => Infix(comparison.symbol(), Precedence::Compare),
        Primitive::Arithmetic(operation, overflow) => {
            let (name, plain) = match operation {
                Arithmetic::Add => ("add", Infix("+", Precedence::Sum)),
                Arithmetic::Sub => ("sub", Infix("-", Precedence::Sum)),
                Arithmetic::Mul => ("mul", Infix("*", Precedence::Product)),
                Arithmetic::Div => ("div", Infix("/", Precedence::Product)),
                Arithmetic::Rem => ("rem", Infix("%", Precedence::Product)),
                Arithmetic::Neg => ("neg", Prefix("-")),
                Arithmetic::Abs => ("abs", Method("", "abs")),
                Arithmetic::Pow => ("pow", Method("", "pow")),
                Arithmetic::Shl => ("shl", Infix("<<", Precedence::Shift)),
                Arithmetic::Shr => ("shr", Infix(">>", Precedence::Shift)),
            };
            match overflow {
                Overflow::Panic => plain,
                Overflow::Wrap => Method("wrapping_", name),
                Overflow::Saturate => Method("saturating_", name),
            }
        }
        Primitive::Not => Prefix("!"),
        Primitive::BitAnd => Infix("&", Precedence::BitAnd),
        Primitive::BitOr => Infix("|", Precedence::BitOr),
        Primitive::BitXor => Infix("^", Precedence::BitXor),
        Primitive::Min => Method("", "min"),
        Primitive::Max => Method("", "max"),
        Primitive::AbsDiff => Method("", "abs_diff"),
        Primitive::Cast(ty) => Notation::Cast(ty),
        Primitive::PointerMax | Primitive::PointerMin => Notation::Bound,
    }
}

/// Every operation that is an operator or a method.
pub fn operations() -> impl Iterator<Item = Primitive> {
    use Arithmetic::{Abs, Add, Div, Mul, Neg, Pow, Rem, Shl, Shr, Sub};
    use Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
    use Primitive::{AbsDiff, BitAnd, BitOr, BitXor, Max, Min, Not};
    let arithmetic = [Add, Sub, Mul, Div, Rem, Neg, Abs, Pow, Shl, Shr]
        .into_iter()
        .flat_map(|it| {
            [Overflow::Panic, Overflow::Wrap, Overflow::Saturate].map(|mode| Primitive::Arithmetic(it, mode))
        })
        .filter(|primitive| !matches!(primitive, Primitive::Arithmetic(Rem | Shl | Shr, Overflow::Saturate)));
    let comparisons = [Eq, Ne, Lt, Le, Gt, Ge].map(Primitive::Compare);
    comparisons.into_iter().chain(arithmetic).chain([Not, BitAnd, BitOr, BitXor, Min, Max, AbsDiff])
}

/// The integers' method of this name.
pub fn method(name: &str) -> Option<Primitive> {
    operations()
        .find(|&it| matches!(notation(it), Notation::Method(prefix, rest) if name.strip_prefix(prefix) == Some(rest)))
}
