//! Size annotations: `#[sig]`, `#[decreases]` and `#[measure]`, whether written or inferred.
//!
//! ```text
//! fn(Nat[a], Nat) -> Nat[<= a]
//!
//! Arrow { params: [Indexed(Any, Binds(a)), Any], result: Indexed(Any, Compares(Le, Size(a))) }
//! ```

use crate::{Comparison, FunctionId, Span, Type};

/// An index into [`Signature::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SizeVar(pub usize);

/// An index into [`Program::measures`](super::Program::measures).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MeasureId(pub usize);

/// A `#[sig]`. Its shape agrees with the function's simple type.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub struct Signature {
    /// The name of each variable. Each is bound once: by a [`SizeIndex::Binds`], or by an `exists` or a `forall`.
    pub variables: Vec<String>,
    pub arrow: Arrow,
    pub span: Span,
}

/// `fn(params) -> result requires .. ensures ..`: the paper's `∀α P. T ⇒ ∃β Q. U`.
///
/// A variable bound in `params` is in scope in the whole arrow, so `fn(Nat[< b], Nat[b])` is allowed. One bound in
/// `result` is in scope in `result` and `ensures`. One bound by an arrow among the `params` is local to that arrow.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "they are named above")]
pub struct Arrow {
    pub params: Vec<SizedType>,
    pub result: SizedType,
    pub requires: Option<Claim>,
    pub ensures: Option<Claim>,
}

/// A formula, and where it was written.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "they are what their names say")]
pub struct Claim {
    pub formula: SizeFormula,
    pub span: Span,
}

/// What a signature says about the sizes in one value. It means something only together with the value's simple type.
#[derive(Clone, Debug, PartialEq)]
pub enum SizedType {
    /// Nothing.
    Any,
    /// A bracket on a `bool`, an integer or a data type, and what is said of its parts: `List<Nat[a]>[n]`.
    Indexed(Box<SizedType>, SizeIndex, Span),
    /// One entry for each type argument of an enum that is not a product.
    Arguments(Vec<SizedType>),
    /// One entry for each part of a tuple, or for each field of a [product](super::Data::is_product).
    Fields(Vec<SizedType>),
    /// A function-typed parameter.
    Arrow(Box<Arrow>),
}

/// The inside of a bracket.
#[derive(Clone, Debug, PartialEq)]
pub enum SizeIndex {
    /// A variable that names this value and its size, as the first `a` of `fn(Nat[a]) -> Nat[a]`.
    Binds(SizeVar),
    /// A bound on the size, as in `Nat[<= a]`. `Nat[a + 1]` has [`Comparison::Eq`].
    Compares(Comparison, SizeExpr),
    /// The `bool` is the truth value of the formula, as in `bool[a < b]`.
    Truth(SizeFormula),
}

/// A value that a size expression speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// A variable of the signature.
    Variable(SizeVar),
    /// In `#[decreases]`, a parameter by its position. In a measure's equation, a field by its position.
    Position(usize),
}

/// A linear expression over sizes, on the mathematical integers.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub enum SizeExpr {
    Constant(i128),
    /// The size of a value. A `bool` counts as 0 or 1.
    Size(Subject),
    /// A measure of a value.
    Measure(MeasureId, Subject),
    Add(Box<SizeExpr>, Box<SizeExpr>),
    /// A difference, not truncated.
    Sub(Box<SizeExpr>, Box<SizeExpr>),
    /// A multiple. Negation is the multiple by -1.
    Scale(i128, Box<SizeExpr>),
    /// The quotient by a positive constant, rounded down.
    Div(Box<SizeExpr>, i128),
    /// The remainder by a positive constant, never negative.
    Rem(Box<SizeExpr>, i128),
    /// The greatest of one or more.
    Max(Vec<SizeExpr>),
    /// The least of one or more.
    Min(Vec<SizeExpr>),
    If(Box<SizeFormula>, Box<SizeExpr>, Box<SizeExpr>),
}

/// A formula of Presburger arithmetic over sizes.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub enum SizeFormula {
    Constant(bool),
    /// The truth of a `bool` value.
    Holds(Subject),
    Compare(SizeExpr, Comparison, SizeExpr),
    Not(Box<SizeFormula>),
    And(Vec<SizeFormula>),
    Or(Vec<SizeFormula>),
    /// `==` on formulas.
    Iff(Box<SizeFormula>, Box<SizeFormula>),
    /// `exists`, over the naturals.
    Exists(Vec<SizeVar>, Box<SizeFormula>),
    /// `forall`, over the naturals.
    Forall(Vec<SizeVar>, Box<SizeFormula>),
    /// That a variable names no value, as the `a` of `Option<Nat[a]>` when the argument is `None`. Users cannot write
    /// this. The front end puts it in the run-time precondition of a public function, ahead of every use of such a
    /// variable.
    Absent(SizeVar),
}

/// A `#[decreases]`, over the parameters and the variables that the signature binds in them.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub struct Decreases {
    pub order: Order,
    pub components: Vec<SizeExpr>,
    /// The names of the signature's variables, and then of those that an `exists` or a `forall` in a component binds.
    /// An inferred `#[decreases]` binds none, and leaves this empty.
    pub variables: Vec<String>,
    pub span: Span,
}

/// A well-founded order on tuples of sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The first component that changes decides.
    Lexicographic,
    /// The multiset extension.
    Multiset,
}

/// A `#[measure]`: a size for the values of a data type beside their height, such as the number of leaves of a tree.
#[derive(Clone, Debug, PartialEq)]
pub struct Measure {
    /// Its name.
    pub name: String,
    /// The data type or tuple that it measures. A [`Type::Param`] in it stands for any type.
    pub ty: Type,
    /// Its value for each constructor: constants `>= 0`, sizes of unsigned fields and measures of fields, joined by
    /// `Add`, `Max` and `Scale` with a factor `>= 0`.
    pub equations: Vec<SizeExpr>,
    /// The function that computes it, from which the front end has read the equations. An inferred measure has none.
    pub function: Option<FunctionId>,
}
