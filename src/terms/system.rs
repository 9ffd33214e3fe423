//! What can be done with a module's rules at run time.

use super::elaborate::Elaborator;
use super::module::Module;
use super::{BuildError, Draft, ParseError, Raw, StepLimitError, Term, parse};
use sized_rules_program::Program;
use sized_rules_rewrite::Fuel;
use std::fmt;

/// The rules of one module, as a rewrite system on terms with free variables. Each module has a `system()`.
///
/// Rewriting any [`Term`] stops, under every strategy, at one normal form.
///
/// ```
/// #[sized_rules::sized_rules]
/// mod arith {
///     pub enum Nat { Z, S(Nat) }
///
///     pub fn plus(x: Nat, y: Nat) -> Nat;
///     rules! {
///         plus(Z, y) => y;
///         plus(S(x), y) => S(plus(x, y));
///     }
/// }
///
/// let system = arith::system();
/// let term = system.parse("plus(2, n)")?;
/// assert_eq!(system.normalize(&term).to_string(), "S(S(n))");
/// # Ok::<(), sized_rules::ParseError>(())
/// ```
///
/// # Panics
///
/// A method that is handed a term of another module's system panics.
#[derive(Clone, Copy)]
pub struct System(pub(super) &'static Module);

impl System {
    /// Reads a term in the expression syntax, over the module's public functions and constants. An unknown name
    /// that does not start with a capital is a free variable. The text may nest to any depth.
    ///
    /// # Errors
    ///
    /// When the text is malformed or the term is ill-typed.
    pub fn parse(&self, text: &str) -> Result<Term, ParseError> {
        parse::term(*self, text).map(|raw| self.wrap(raw)).map_err(|fault| ParseError::new(text, *fault))
    }

    /// Makes a term without going through text, with the checks of [`parse`](Self::parse).
    ///
    /// # Errors
    ///
    /// When a name is unknown or private, or the term is ill-typed.
    pub fn build(&self, draft: &Draft) -> Result<Term, BuildError> {
        let mut elaborator = Elaborator::new(*self);
        let raw = draft.elaborate(&mut elaborator).and_then(|()| elaborator.finish());
        raw.map(|raw| self.wrap(raw)).map_err(|fault| BuildError(fault.problem))
    }

    /// The normal form, under closures too.
    #[must_use]
    #[track_caller]
    pub fn normalize(&self, term: &Term) -> Term {
        self.normalize_on(&self.open(term), Fuel::UNLIMITED).expect("no run is that long")
    }

    /// The normal form, if at most `steps` rewrite steps reach it. Time and memory are then bounded too: one step
    /// that copies, compares or converts a very large term counts as several.
    ///
    /// # Errors
    ///
    /// When it takes more steps. The count is the same on every machine, but may change between releases.
    #[track_caller]
    pub fn normalize_within(&self, term: &Term, steps: u64) -> Result<Term, StepLimitError> {
        let raw = self.open(term);
        self.normalize_on(&raw, Fuel::for_term(steps, &raw)).ok_or(StepLimitError { steps })
    }

    /// Whether the normal forms agree, up to the names of bound variables.
    #[must_use]
    #[track_caller]
    pub fn convertible(&self, left: &Term, right: &Term) -> bool {
        self.normalize(left) == self.normalize(right)
    }

    fn normalize_on(&self, raw: &Raw, mut fuel: Fuel) -> Option<Term> {
        self.0.rewrite(|rewriter| rewriter.normalize(raw, &mut fuel)).ok().map(|raw| self.wrap(raw))
    }

    pub(super) fn program(self) -> &'static Program {
        &self.0.image.program
    }

    pub(super) fn wrap(self, raw: Raw) -> Term {
        Term::new(Some(self), raw)
    }

    /// The rewriter's form of `term`, which must be of this module or of none.
    #[track_caller]
    pub(super) fn open(self, term: &Term) -> Raw {
        if let Some(other) = term.system.filter(|other| *other != self) {
            panic!("the system of `{}` was handed a term of another module, `{}`", self.0.path, other.0.path);
        }
        term.raw()
    }
}

/// Two systems are equal when they are those of one module.
impl PartialEq for System {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for System {}

impl fmt::Debug for System {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "System({})", self.0.path)
    }
}
