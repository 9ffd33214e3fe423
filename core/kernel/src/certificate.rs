//! What the search hands to the kernel. None of it is believed.
//!
//! A body is in let-normal form: each compound expression and each join is a binding. The kernel walks the user's own
//! definition, so the terms are left out, and the [`Step`]s come in the order of evaluation:
//!
//! ```text
//! fn f(n: u32) -> u32 { g(n / 2) }          where g: fn(u32[a]) -> u32[< a]
//!
//! let two = 2          Let(Number(2))
//! let half = n / two   Let(Number(q))
//! let out = g(half)    Domain(q >= 1), Let(Number(r))        some r has r < q wherever q >= 1
//! ```

use sized_rules_program::{Arm, Function, FunctionId, Program, SizeExpr, Type};
use sized_rules_solver::{Formula, Var};

use crate::sizes::{Context, Member, Truth, Value};

/// A proof of a whole module.
#[derive(Clone)]
pub struct Certificate {
    /// The user's program with inferred annotations, and with `copies` after its functions.
    pub program: Program,
    /// Whether that program has each definition in its [compact](Function::compact) form.
    pub is_compact: bool,
    /// For each copy of a generic function: the original, and its type arguments.
    pub copies: Vec<(FunctionId, Vec<Type>)>,
    /// One for each function of `program`.
    pub proofs: Vec<Proof>,
}

/// The part of a certificate that is about one function.
#[derive(Clone, Default)]
pub struct Proof {
    /// Its typing derivation.
    pub steps: Vec<Step>,
    /// The last component of its measure. A call of a function of lower rank may leave the `#[decreases]` level.
    pub rank: usize,
    /// Arithmetic on its parameters that equals its result.
    pub closed_form: Option<SizeExpr>,
}

/// One step of a derivation. Each answers the [`Question`] of the same name.
#[derive(Clone)]
pub enum Step {
    /// The sized type of a binding or a join. It must be the one that the typing rule gives.
    Let(Value),
    /// Whether to keep a detail. Forgetting is the rule (sub), and is always allowed.
    Keep(bool),
    /// The witness `D` for the side condition of (∃elim) and (∀intro). The kernel proves `D ⊃ ∃α P`.
    Domain(Formula),
    /// Whether to use a formula that follows from the definitions alone. If so, the kernel proves it.
    Lemma(bool),
    /// The type parameters of a callee that get a sized type, in this order. The others keep the simple type.
    Instance(Vec<(usize, Extent)>),
    /// The column of a tuple by which the arms of a `match` are told apart.
    Column(usize),
}

/// The values that a type parameter stands for.
#[derive(Clone, Copy)]
pub enum Extent {
    /// Those that the arguments hold, and those that the closures return.
    GivenOrMade,
    /// Those no greater than the one value that is given, as for the accumulator of a fold.
    UpToGiven,
}

/// What the kernel needs next from a derivation.
#[expect(missing_docs, reason = "`Step` explains them")]
pub enum Question<'a> {
    Let(&'a Value),
    Keep(Detail<'a>),
    /// The `α` and the `P`.
    Domain(&'a [Var], &'a Formula),
    Lemma(&'a Formula),
    /// Asked before a call's closures are checked, and then after. A call that is repeated may reuse the first answers.
    Instance {
        callee: &'a Function,
        types: &'a [Type],
        is_after: bool,
    },
    Column(&'a [Arm]),
}

/// Something that a derivation may forget, to stay small.
pub enum Detail<'a> {
    /// The parts of a tuple or a struct, one level down.
    Parts(&'a Type),
    /// All its parts, through a join or `==`.
    Whole(&'a Type),
    /// The formulas of a test. Without them it is one variable.
    Test(&'a Truth),
    /// What is known of the elements of a container, or of the values of a type parameter.
    Members(&'a [Member]),
    /// What the body of a closure says of its result, or what a constructor says of `==`.
    Unfolding,
}

/// A source of steps: a list of them, or the search as it makes one. Any answer is safe.
pub trait Elaborator {
    /// The next step, given what is known so far.
    fn step(&mut self, question: Question<'_>, context: &Context) -> Option<Step>;
}

impl Elaborator for std::slice::Iter<'_, Step> {
    fn step(&mut self, _: Question<'_>, _: &Context) -> Option<Step> {
        self.next().cloned()
    }
}
