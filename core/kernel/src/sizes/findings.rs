//! What a derivation leaves to be proved. For `if n > 0 { f(n - 1) } else { 0 }` against `-> u32[<= n]`, those are two
//! exits with an obligation each, and one recursive call on the path `n > 0`.

use super::{Env, Path, Scope, Value};
use sized_rules_program::{Expr, FunctionId, Span};
use sized_rules_solver::Formula;

/// What the walk over a function finds.
#[derive(Default)]
pub struct Findings<'p> {
    /// What the signatures ask: the function's own, and those of its callees.
    pub(super) obligations: Vec<Obligation>,
    /// The calls that need a smaller measure.
    pub calls: Vec<RecursiveCall<'p>>,
    /// The ways in which the function returns.
    pub exits: Vec<Exit>,
    /// Each way past all the arms of the `match` that is being covered, with its scrutinee.
    pub(crate) misses: Vec<(Path, Value)>,
}

/// That `goal` follows from `path`. The rest is for the wording of an error.
#[expect(missing_docs, reason = "they are named above")]
pub struct Obligation {
    pub path: Path,
    pub goal: Formula,
    /// The function whose precondition it is. `None` if it comes from the signature of the function being checked.
    pub callee: Option<FunctionId>,
    /// The code that must meet it, and where the claim was written.
    pub span: Span,
    pub claim: Span,
    /// The value returned, if that is what it is about.
    pub result: Option<Value>,
    pub env: Env,
}

/// A call of a function of the same group.
#[expect(missing_docs, reason = "the rest are what their names say")]
pub struct RecursiveCall<'p> {
    pub callee: FunctionId,
    pub expr: &'p Expr,
    pub path: Path,
    /// The callee's parameters and signature variables.
    pub scope: Scope,
    pub result: Value,
    pub env: Env,
}

/// One way in which a function or a closure returns.
#[expect(missing_docs, reason = "they are what their names say")]
pub struct Exit {
    pub path: Path,
    pub value: Value,
}

/// The code that has to meet a signature, as in an [`Obligation`].
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub callee: Option<FunctionId>,
    pub span: Span,
    pub env: &'a Env,
}
