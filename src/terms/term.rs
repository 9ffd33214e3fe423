//! Terms, and how to look into them.

use super::{Raw, System};
use sized_rules_program::{Notation, Program};
use sized_rules_rewrite::{Fuel, Head, Step};
use std::cell::OnceCell;
use std::fmt;
use std::rc::Rc;
use std::sync::LazyLock;

/// A well-typed expression over a module's data and functions, which may have free variables.
///
/// Get one from [`System::parse`], [`System::build`] or `Term::from(&value)`, and get a value back with
/// `T::try_from(&term)`. A term is immutable, `clone` is O(1), and everything works at any depth. It stays on the
/// thread that made it, since it may hold values that do.
///
/// It prints in the expression syntax. `==` compares syntax, up to the names of bound variables; see
/// [`System::convertible`] to compare normal forms.
#[derive(Clone)]
pub struct Term {
    /// `None` for a value of built-in types alone, which every system accepts.
    pub(super) system: Option<System>,
    /// The term itself, unless `deferred` is still to be applied to it.
    raw: Raw,
    deferred: Option<Rc<DeferredStep>>,
}

/// One of [`System::next_steps`]. Built, the term of each would have its own copy of the way down to its redex, so it is
/// built anew for each use.
struct DeferredStep {
    step: Step,
    /// The term after it, once [`Term::view`] has had to lend out names from that.
    viewed: OnceCell<Raw>,
}

/// The root of a [`Term`], with the terms directly inside it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum TermView<'a> {
    /// A free variable.
    Variable(&'a str),
    /// A `bool`, an integer or an opaque value. `try_from` gives it.
    Constant,
    /// A constructor's name and its fields, in the order of their declaration. The numeral `2` is `S(1)`.
    Constructor(&'a str, Vec<Term>),
    /// A tuple.
    Tuple(Vec<Term>),
    /// A function's name and its arguments.
    Call(&'a str, Vec<Term>),
    /// A variable or a closure, and the arguments that it is called with.
    Apply(Term, Vec<Term>),
    /// The names of a closure's parameters, and its body, in which they are free.
    Closure(Vec<String>, Term),
    /// A tuple or struct, and the name or position of the field that is read.
    Field(Term, &'a str),
    /// An operator or method as it is written (`+`, `wrapping_add`, `as u8`), and its operands.
    Operation(String, Vec<Term>),
    /// An `if` or a `match` that waits on this term. Its branches cannot be taken out: they may run only once chosen.
    Branch(Term),
    /// A `let` that binds this value and has not been substituted yet.
    Let(Term),
    /// A `panic!` and its message.
    Panic(&'a str),
}

impl Term {
    pub(super) fn new(system: Option<System>, raw: Raw) -> Self {
        Self { system, raw, deferred: None }
    }

    /// The term that `step` makes of `before`.
    pub(super) fn after(system: System, before: Raw, step: Step) -> Self {
        let deferred = Some(Rc::new(DeferredStep { step, viewed: OnceCell::new() }));
        Self { system: Some(system), raw: before, deferred }
    }

    pub(super) fn raw(&self) -> Raw {
        let Some(deferred) = &self.deferred else { return self.raw.clone() };
        deferred.viewed.get().cloned().unwrap_or_else(|| deferred.step.apply(&self.raw))
    }

    /// Takes the term apart by one level.
    #[must_use]
    pub fn view(&self) -> TermView<'_> {
        let program = self.program();
        let raw = self.deferred.as_ref().map_or(&self.raw, |it| it.viewed.get_or_init(|| it.step.apply(&self.raw)));
        let term = |raw: &Raw| Term::new(self.system, raw.clone());
        let terms = |raws: &[Raw]| raws.iter().map(term).collect();
        if let Some((id, fields)) = raw.as_constructor(program) {
            return TermView::Constructor(&program[id].name, terms(&fields));
        }
        match (raw.head(), raw.children()) {
            (Head::Var(name), _) => TermView::Variable(name),
            (Head::Tuple, parts) => TermView::Tuple(terms(parts)),
            (Head::Call(id, _), arguments) => TermView::Call(&program[*id].name, terms(arguments)),
            (Head::Apply, [callee, arguments @ ..]) => TermView::Apply(term(callee), terms(arguments)),
            (Head::Closure(_), [body]) => {
                let names = raw.binder_names(program);
                let variables: Vec<_> = names.iter().map(|name| Raw::var(name)).collect();
                TermView::Closure(names, term(&Fuel::unlimited(|fuel| body.instantiate(&variables, fuel))))
            }
            (Head::Field(name), [whole]) => TermView::Field(term(whole), name),
            (Head::Primitive(primitive), operands) if primitive.row().notation != Notation::Bound => {
                TermView::Operation(primitive.name(), terms(operands))
            }
            (Head::Match, [test, ..]) => TermView::Branch(term(test)),
            (Head::Let, [value, _]) => TermView::Let(term(value)),
            (Head::Panic(message), _) => TermView::Panic(message),
            _ => TermView::Constant,
        }
    }

    /// The names of its free variables, from the left, each once.
    #[must_use]
    pub fn free_variables(&self) -> Vec<String> {
        self.raw().free_variables().iter().map(ToString::to_string).collect()
    }

    /// Whether it is made of constructors and constants alone, so that it stands for a native value.
    #[must_use]
    pub fn is_value(&self) -> bool {
        self.raw().is_value()
    }

    /// About how many words it prints as, up to `u32::MAX`. Subterms are shared, so a few steps can make a term that
    /// is too large to print. This takes constant time, or the time of one step for a term of
    /// [`System::next_steps`].
    #[must_use]
    pub fn size(&self) -> usize {
        self.raw().size()
    }

    fn program(&self) -> &'static Program {
        static BUILT_IN: LazyLock<Program> = LazyLock::new(|| Program::empty(String::new()));
        self.system.map_or_else(|| &*BUILT_IN, System::program)
    }
}

/// There is no `Eq`: a numeral whose type nothing fixes equals that number in two types that differ.
impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.system.zip(other.system).is_none_or(|(left, right)| left == right) && self.raw() == other.raw()
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let raw = self.raw();
        let shown = raw.display(self.program());
        if out.width().is_some() { out.pad(&shown.to_string()) } else { shown.fmt(out) }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
