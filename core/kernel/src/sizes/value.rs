//! Sized types. The outer quantifiers of a value's type are open, and those inside a container are not.
//!
//! ```text
//! n + 1              Number(n + 1)
//! (n, n > 0)         Parts(true, [Number(n), Bool(n > 0)])
//! Cons(n, Nil)       Enum { height: 1, elements: [{n}] }
//! List<u32[< n]>     Enum { height: h, elements: [{∃x. x < n. Number(x)}] }
//! ```

use std::ops::Range;
use std::rc::Rc;

use super::Truth;
use sized_rules_program::{Arrow, Expr, LocalId, Map, MeasureId, Stack, Subject, Type};
use sized_rules_solver::{Formula, Linear};

/// A term and its sized type. Cloning shares it.
pub type Value = Rc<Typed>;

/// A term and its sized type.
#[derive(Clone)]
pub struct Typed {
    /// Which term this is. Two with one number have one normal form, and an older one has a lower number.
    pub id: u32,
    /// Its simple type.
    pub ty: Type,
    /// Its sizes.
    pub sizes: Sizes,
}

impl PartialEq for Typed {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

/// The sizes of a value, by the kind of its type.
#[derive(Clone, PartialEq)]
pub enum Sizes {
    /// A type parameter, an opaque value, or a product whose parts are not kept.
    None,
    /// An integer. A `char` or a string has one too, so that tests on it can exclude each other.
    Number(Linear),
    /// A `bool`, with the 0 or 1 that stands for it if it has one.
    Bool(Truth, Option<Linear>),
    /// The fields of a product; or one part for each type argument of an `Option` or a `Result`, and whether that is
    /// the second constructor. A part that is absent still has sizes, which mean nothing.
    Parts(Formula, Vec<Value>),
    /// Any other enum.
    Enum(Rc<EnumSizes>),
    /// An index into the derivation's `callables`.
    Function(usize),
}

impl Sizes {
    /// The `bool` that a 0 or a 1 stands for.
    pub(super) fn from_bit(bit: Linear) -> Self {
        Sizes::Bool(Truth::exact(bit.at_least(1)), Some(bit))
    }
}

/// The sizes of a value of an enum.
#[derive(Clone, Default, PartialEq)]
pub struct EnumSizes {
    /// Two values with one origin have the same fields, wherever both are made by a constructor.
    pub origin: u32,
    /// The paper's size.
    pub height: Linear,
    /// Tells apart the constructors that the height does not, such as `Add(..)` and `Mul(..)`.
    pub tag: Linear,
    /// One size for each of the type's [dimensions](super::layout::Dimension).
    pub dimensions: Vec<Linear>,
    /// What it holds, for each type argument.
    pub elements: Vec<Set>,
    /// Its constructor and its fields, where the program has just applied one.
    pub built: Option<(usize, Vec<Value>)>,
}

/// A set of values, as a union. `None` is every value of the type.
pub type Set = Option<Rc<[Member]>>;

/// The type `∃α P. T` where `guard` holds, and no value elsewhere.
#[derive(Clone, PartialEq)]
pub struct Member {
    pub(super) guard: Formula,
    /// The `α`: a stretch of the context, with the definitions in it.
    pub bound: Range<u32>,
    /// The number of the first value that may mention them.
    pub(super) first: u32,
    pub(super) condition: Formula,
    pub(super) value: Value,
}

/// A function value.
#[derive(Clone)]
pub enum Callable<'p> {
    /// A closure. One that is `checked` has met its obligations for all arguments.
    Closure { params: &'p [LocalId], body: &'p Expr, env: Env, checked: bool },
    /// A function-typed parameter, known by its signature.
    Parameter(Option<&'p Arrow>, Scope),
}

/// What the names in size expressions stand for: `a` in `Nat[a]`, or the parameter `n` in `#[decreases(n)]`.
#[derive(Clone, Default)]
pub struct Scope {
    /// By signature variable.
    pub variables: Map<usize, Value>,
    /// By position.
    pub positions: Vec<Value>,
    /// Each subject of the signature, with the measure that is taken of it.
    pub(super) measured: Vec<(Subject, Option<MeasureId>)>,
}

/// One use of a signature or of a data type: what its size variables and its type parameters stand for.
#[derive(Clone, Default)]
pub struct Frame {
    pub scope: Scope,
    /// Empty where the type parameters are those of the function that is being checked.
    pub types: Vec<Type>,
    pub sets: Vec<Set>,
    /// Whether the values that it describes are fields of one that has its sizes already.
    pub is_of_fields: bool,
}

impl Frame {
    /// `declared` with its type parameters filled in.
    pub fn ty(&self, declared: &Type) -> Type {
        if self.types.is_empty() { declared.clone() } else { declared.instantiate(&self.types) }
    }

    /// Whether the sets say anything of the values of type `declared`.
    pub fn constrains(&self, declared: &Type) -> bool {
        self.sets.iter().enumerate().any(|(param, set)| set.is_some() && declared.mentions_param(param))
    }
}

/// The paper's `Γ`: the values of the variables in scope, innermost first.
pub type Env = Stack<(LocalId, Value)>;
