//! The small language that every rule module is desugared to, and the vocabulary that the other crates share.
//!
//! A [`Program`] is a module after name resolution and simple type inference. `if`, `&&`, `||`, `?`, `return`,
//! `matches!` and `let` with a pattern are all [`ExprKind::Match`] in it, a function or constructor used as a value is
//! a closure that calls it, and aliases and constants are expanded:
//!
//! ```text
//! if n > LIMIT { map(xs, double) } else { xs }
//!
//! match n > 10 { true => map(xs, |x| double(x)), false => xs }
//! ```
//!
//! # Invariants
//!
//! - A program is well typed, and each id in it is in range. The front end sees to that, and no pass checks it again.
//! - A function whose definition has an error is [`Definition::Invalid`], so no expression stands for an error.
//! - No pass backtracks into an or-pattern: see [`PatternKind::Or`].
//! - This crate knows no Rust tokens and has no dependencies. It is compiled into the user's program as well as the
//!   macro.

#![forbid(unsafe_code)]

pub mod alternatives;
mod budget;
mod built_in;
mod call_graph;
mod collections;
mod diagnostic;
mod effects;
mod expr;
pub mod graph;
mod instance;
mod integer;
pub mod interval;
pub mod limits;
mod names;
mod notation;
mod primitive;
mod queries;
mod ranges;
mod signature;
mod stack;
mod subjects;
mod types;
pub mod unify;

pub use budget::{Bounded, Budget, GaveUp};
pub use built_in::Scalar;
pub use call_graph::{CallGraph, Group};
pub use collections::*;
pub use diagnostic::Diagnostic;
pub use effects::replaceable;
pub use expr::*;
pub use integer::{Exact, Format};
pub use names::*;
pub use notation::*;
pub use primitive::*;
pub use signature::*;
pub use stack::Stack;
pub use subjects::SizeTerm;
pub use types::*;

use std::ops::Index;

/// A place in the user's source, as an index into a table that the front end keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span(pub u32);

/// An index into [`Program::functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(pub usize);

/// A whole module.
#[derive(Clone, Debug)]
pub struct Program {
    /// The module's name.
    pub name: String,
    /// `Option`, `Result`, and then the module's enums and structs in source order.
    pub data: Vec<Data>,
    /// The types that are carried without being looked into.
    pub opaques: Vec<Opaque>,
    /// The functions in source order.
    pub functions: Vec<Function>,
    /// The `#[measure]`s, written or inferred.
    pub measures: Vec<Measure>,
}

/// A function, however it is defined.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub struct Function {
    /// Its name, without any `r#`.
    pub name: String,
    /// The place of its name.
    pub span: Span,
    /// Whether code outside the module can call it.
    pub public: bool,
    pub partial: bool,
    /// Its type parameters, which [`Type::Param`] indexes.
    pub generics: Vec<Generic>,
    /// How many parameters it takes. They are the first entries of `locals`.
    pub arity: usize,
    pub result: Type,
    /// Every variable that it binds. Each is bound in one place, or once in each alternative, as in `A(x) | B(x)`.
    pub locals: Vec<Local>,
    pub signature: Option<Signature>,
    /// What `signature` asks of outside code, with no quantifier. Only a public function with a precondition has this.
    pub run_time_check: Option<Signature>,
    pub decreases: Option<Decreases>,
    pub definition: Definition,
    /// The definition before its or-patterns were [written out](PatternKind::Or), if any were. It is for
    /// proofs alone, and cannot be run: it does not say which alternatives are tried, nor in which order.
    pub compact: Option<Definition>,
}

/// A variable of a function.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub struct Local {
    /// Its name. Empty when the front end made the variable up.
    pub name: String,
    pub ty: Type,
    pub span: Span,
}

/// What a function computes.
#[derive(Clone, Debug, PartialEq)]
pub enum Definition {
    /// Rewrite rules, whose order has no meaning. Their patterns bind all that they use, and the parameters go unused.
    Rules(Vec<Rule>),
    /// A body over the parameters.
    Body(Expr),
    /// Rust code that is not checked.
    Trusted,
    /// The front end has reported an error in it. Later passes skip it, and the program is never proved.
    Invalid,
}

/// `f(patterns) if guard => body`.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub struct Rule {
    pub patterns: Vec<Pattern>,
    pub guard: Option<Expr>,
    pub body: Expr,
    /// The place of the left side.
    pub span: Span,
}

impl Program {
    /// The ids of all functions, in source order.
    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len()).map(FunctionId)
    }
}

impl Function {
    /// Its parameters.
    pub fn params(&self) -> &[Local] {
        &self.locals[..self.arity]
    }

    /// Its simple type.
    pub fn ty(&self) -> Type {
        Type::Function(self.params().iter().map(|param| param.ty.clone()).collect(), Box::new(self.result.clone()))
    }

    /// Its sized type, if it has a signature.
    pub fn arrow(&self) -> Option<&Arrow> {
        self.signature.as_ref().map(|signature| &signature.arrow)
    }

    /// The signature by which its precondition is tested on closed values.
    pub fn precondition(&self) -> Option<&Signature> {
        self.run_time_check.as_ref().or(self.signature.as_ref())
    }

    /// Whether one of its parameters is a function.
    pub fn takes_closure(&self) -> bool {
        self.params().iter().any(|param| param.ty.is_function())
    }

    /// Every expression of the definition, parents first.
    pub fn exprs(&self) -> Vec<&Expr> {
        let mut found = if let Definition::Body(body) = &self.definition { body.subexprs() } else { Vec::new() };
        for rule in self.rules() {
            rule.guard.iter().chain([&rule.body]).for_each(|expr| found.append(&mut expr.subexprs()));
        }
        found
    }

    /// Its rules. It has none if it is defined in another way.
    pub fn rules(&self) -> &[Rule] {
        if let Definition::Rules(rules) = &self.definition { rules } else { &[] }
    }
}

macro_rules! index_by {
    ($($owner:ty, $id:ty => $field:ident: $item:ty;)*) => {$(
        impl Index<$id> for $owner {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0]
            }
        }
    )*};
}

index_by! {
    Program, FunctionId => functions: Function;
    Program, DataId => data: Data;
    Program, OpaqueId => opaques: Opaque;
    Program, MeasureId => measures: Measure;
    Function, LocalId => locals: Local;
}

impl Index<ConstructorId> for Program {
    type Output = Constructor;

    fn index(&self, id: ConstructorId) -> &Constructor {
        &self[id.data].constructors[id.index]
    }
}
