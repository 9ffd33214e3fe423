//! The symbols that terms are made of.

use sized_rules_program::{ConstructorId, DataId, FunctionId, IntType, Literal, Primitive, Program, Type};
use std::any::Any;
use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

/// The root symbol of a term. The comment on each variant lists its children after the colon.
#[derive(Clone, Debug, PartialEq)]
// A plain tag is quicker to test than one hidden in a field.
#[repr(u8)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub enum Head {
    /// A free variable.
    Var(Rc<str>),
    /// A bound variable, by the number of variables that were bound after it.
    Bound(usize),
    Bool(bool),
    /// An integer, stored as in [`Literal::Int`]. One whose type nothing fixes has none, and equals that number in any
    /// type.
    Int(Option<IntType>, i128),
    /// A closed value of a nat-shaped type, zero included.
    Numeral(DataId, u64),
    Char(char),
    Text(Rc<str>),
    /// A float, by the bits of the `f64`.
    Float(u64),
    /// A value that only outside code can look into.
    Opaque(Rc<dyn Payload>),
    /// The successor in a nat-shaped type: the predecessor.
    Successor(DataId),
    /// A constructor of any other type: its fields.
    Construct(ConstructorId),
    /// A tuple: its parts.
    Tuple,
    /// A field, by its name or its position in decimal: the tuple or struct.
    Field(Rc<str>),
    /// A call: its arguments.
    Call(FunctionId, Site),
    /// A call of a function value: that value, then the arguments.
    Apply,
    /// A closure, which binds its parameters: the body.
    Closure(Names),
    /// A `let`: the value, then a closure of one parameter.
    Let,
    /// A `match`: the scrutinee, then its [`Head::Arm`]s.
    Match,
    /// An arm, which binds its pattern's variables: the pattern, any guard, and the body.
    Arm(Names),
    /// A mark on a term that was substituted into an arm: that term. Inside an arm, only marked terms are rewritten. So
    /// `let y = f(0); match x { Z => g(y) }` becomes `match x { Z => g(Captured(f(0))) }`, where `f` may fire and `g`
    /// not.
    Captured,
    /// A built-in operation: its operands.
    Primitive(Primitive),
    /// A panic, with its message.
    Panic(Rc<str>),
    /// The pattern `_`.
    Wildcard,
    /// The pattern `x @ p`, where variables are numbered from the left: `p`.
    Bind(usize),
    /// A repeated variable in a left side, by the number of its [`Head::Bind`].
    Same(usize),
    /// An inclusive range pattern: both ends, with a wildcard for an open one.
    Range,
    /// The pattern `p | q`: the alternatives.
    Or,
}

/// What is known about a call from the place where it was written. It plays no part in `==`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Site {
    /// It is a call from inside the module of a public function with a precondition. That was proved, and needs no
    /// check.
    pub(crate) proved: bool,
    /// Its rule calls the same function elsewhere, so its result is worth keeping.
    pub(crate) repeated: bool,
}

impl PartialEq for Site {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// The variables that a closure or an arm binds. Only their number matters in a comparison.
#[derive(Clone, Debug)]
pub struct Names(pub Rc<[Rc<str>]>);

impl PartialEq for Names {
    fn eq(&self, other: &Self) -> bool {
        self.0.len() == other.0.len()
    }
}

/// A value of an opaque type.
pub trait Payload: Any + fmt::Debug {
    /// How it compares with another. `None` when they are unequal and have no order.
    fn compare(&self, other: &dyn Payload) -> Option<Ordering>;

    /// What its module calls its type.
    fn type_name(&self) -> &'static str;
}

impl PartialEq for dyn Payload {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::addr_eq(self, other) || self.compare(other) == Some(Ordering::Equal)
    }
}

impl Head {
    /// A call written outside the module.
    pub fn call(function: FunctionId) -> Self {
        Self::Call(function, Site::default())
    }

    /// The head for a constructor.
    pub fn constructor(program: &Program, id: ConstructorId) -> Self {
        match program.nat_shape(id.data) {
            Some(chain) if chain.end == id => Self::Numeral(id.data, 0),
            Some(_) => Self::Successor(id.data),
            None => Self::Construct(id),
        }
    }

    /// The constructor that it stands for. That of the numeral `2` is `S`.
    pub fn constructor_id(&self, program: &Program) -> Option<ConstructorId> {
        match *self {
            Self::Construct(id) => Some(id),
            Self::Numeral(id, 0) => Some(program.nat_shape(id)?.end),
            Self::Numeral(id, _) | Self::Successor(id) => Some(program.nat_shape(id)?.link),
            _ => None,
        }
    }

    /// The head for a literal of the type `ty`.
    pub fn literal(literal: &Literal, ty: &Type) -> Self {
        match (literal, ty) {
            (Literal::Bool(value), _) => Self::Bool(*value),
            (Literal::Int(value), Type::Int(int)) => Self::Int(Some(*int), *value),
            (Literal::Int(value), _) => Self::Int(None, *value),
            (Literal::Numeral(value), Type::Data(id, _)) => Self::Numeral(*id, *value),
            (Literal::Numeral(value), _) => Self::Int(None, i128::from(*value)),
            (Literal::Char(value), _) => Self::Char(*value),
            (Literal::Text(text), _) => Self::Text(text.as_str().into()),
            (Literal::Float(bits), _) => Self::Float(*bits),
        }
    }

    /// Whether this is a constructor or a constant: a head that no rewriting changes.
    #[inline]
    pub fn is_data(&self) -> bool {
        use Head::{Bool, Char, Construct, Float, Int, Numeral, Opaque, Successor, Text, Tuple};
        matches!(self, Construct(_) | Successor(_) | Tuple)
            || matches!(self, Bool(_) | Int(..) | Numeral(..) | Char(_) | Text(_) | Float(_) | Opaque(_))
    }

    /// The variables that it binds in its children.
    #[inline]
    pub fn binders(&self) -> &[Rc<str>] {
        match self {
            Self::Closure(names) | Self::Arm(names) => &names.0,
            _ => &[],
        }
    }
}
