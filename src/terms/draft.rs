//! Building terms in Rust code.

use super::elaborate::{Callee, Elaborator};
use super::error::{Outcome, Problem};
use super::{Term, parse};
use crate::runtime::deep;
use sized_rules_core::program::Primitive;
use sized_rules_core::rewrite::syntax::{arity, notation, operations};
use sized_rules_core::rewrite::{Head, Names};
use std::fmt;
use std::rc::Rc;

/// A term that has not been checked yet. [`System::build`](super::System::build) checks the whole of it at once.
///
/// Names mean what they do in text. A [`Term`] converts into a draft, and a closure around it binds its free
/// variables. A private function never gets arguments from outside, so a term that calls one cannot be bound in that
/// way, and a closure that calls one cannot be used again.
///
/// ```
/// use sized_rules::Draft;
///
/// #[sized_rules::sized_rules]
/// mod arith {
///     pub enum Nat { Z, S(Nat) }
///
///     pub fn double(n: Nat) -> Nat {
///         match n { Z => Z, S(m) => S(S(double(m))) }
///     }
/// }
///
/// let draft = Draft::call("double", [Draft::call("S", [Draft::name("n")])]);
/// assert_eq!(arith::system().build(&draft)?.to_string(), "double(S(n))");
/// assert!(arith::system().build(&Draft::call("double", [true.into()])).is_err());
/// # Ok::<(), sized_rules::BuildError>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Draft(Rc<Node>);

struct Node {
    form: Form,
    parts: Vec<Draft>,
}

#[derive(Debug)]
enum Form {
    Term(Term),
    Head(Head),
    Name(String),
    Call(String),
    Closure(Vec<Rc<str>>),
    Field(String),
    Operation(String),
    If,
}

impl Draft {
    fn new(form: Form, parts: impl IntoIterator<Item = Draft>) -> Self {
        Self(Rc::new(Node { form, parts: parts.into_iter().collect() }))
    }

    /// A name alone: a variable, a constructor such as `Nil` or `List::Nil`, or a function as a value.
    pub fn name(name: &str) -> Self {
        Self::new(Form::Name(name.to_owned()), [])
    }

    /// A function, a constructor or a variable, with its arguments. Named fields come in the order of their
    /// declaration.
    pub fn call(name: &str, arguments: impl IntoIterator<Item = Draft>) -> Self {
        Self::new(Form::Call(name.to_owned()), arguments)
    }

    /// A numeral, of whichever integer or nat-shaped type its place asks for.
    pub fn number(value: impl Into<i128>) -> Self {
        Self::new(Form::Head(Head::Int(None, value.into())), [])
    }

    /// A tuple.
    pub fn tuple(parts: impl IntoIterator<Item = Draft>) -> Self {
        Self::new(Form::Head(Head::Tuple), parts)
    }

    /// `|parameters| body`.
    pub fn closure(parameters: impl IntoIterator<Item = impl AsRef<str>>, body: Draft) -> Self {
        Self::new(Form::Closure(parameters.into_iter().map(|name| name.as_ref().into()).collect()), [body])
    }

    /// An operator or method as it is written (`+`, `==`, `!`, `wrapping_add`, `as u8`), with all its operands.
    pub fn operation(name: &str, operands: impl IntoIterator<Item = Draft>) -> Self {
        Self::new(Form::Operation(name.to_owned()), operands)
    }

    /// `if test { yes } else { no }`.
    pub fn branch(test: Draft, yes: Draft, no: Draft) -> Self {
        Self::new(Form::If, [test, yes, no])
    }

    /// This closure or variable, called with `arguments`.
    pub fn apply(self, arguments: impl IntoIterator<Item = Draft>) -> Self {
        Self::new(Form::Head(Head::Apply), [self].into_iter().chain(arguments))
    }

    /// A field of this tuple or struct, by its position in decimal or its name.
    pub fn field(self, name: &str) -> Self {
        Self::new(Form::Field(name.to_owned()), [self])
    }

    pub(super) fn elaborate(&self, out: &mut Elaborator) -> Outcome {
        let Node { form, parts } = &*self.0;
        let all =
            |parts: &[Draft], out: &mut Elaborator| parts.iter().try_for_each(|part| deep(|| part.elaborate(out)));
        let head = match form {
            Form::Term(term) => return out.embed_checked(&out.system.open(term)),
            Form::Name(name) => return out.value(resolve(name, out)?, 0),
            Form::Call(name) => {
                let callee = resolve(name, out)?;
                out.begin_call(&callee, 0)?;
                all(parts, out)?;
                return out.end_call(callee, parts.len(), 0);
            }
            Form::If => {
                all(&parts[..1], out)?;
                for (value, branch) in [(true, &parts[1..2]), (false, &parts[2..])] {
                    out.push(Head::Bool(value), 0, 0)?;
                    all(branch, out)?;
                    out.push(Head::Arm(Names(Rc::new([]))), 2, 0)?;
                }
                return out.push(Head::Match, 3, 0);
            }
            Form::Closure(names) => {
                names.iter().filter(|name| &***name != "_").try_for_each(|name| check_name(name))?;
                Head::Closure(out.bind(names.clone()))
            }
            Form::Field(name) => parse::field(out.program, name, 0)?,
            Form::Operation(name) => Head::Primitive(operation(name, parts.len())?),
            Form::Head(head) => head.clone(),
        };
        all(parts, out)?;
        out.push(head, parts.len(), 0)
    }
}

fn check_name(name: &str) -> Outcome {
    if parse::is_name(name) { Ok(()) } else { Err(Problem::Named(name.to_owned(), "is not a name").at(0)) }
}

fn resolve(path: &str, out: &Elaborator) -> Outcome<Callee> {
    let (qualifier, name) = path.split_once("::").map_or((None, path), |(ty, name)| (Some(ty), name));
    check_name(name)?;
    out.resolve(qualifier, name, 0)
}

fn operation(name: &str, count: usize) -> Outcome<Primitive> {
    let cast = name.strip_prefix("as ").and_then(parse::int_type).map(Primitive::Cast);
    let named = operations().filter(|&it| notation(it).name().is_some_and(|it| it == name)).chain(cast);
    match named.min_by_key(|&primitive| arity(primitive) != count) {
        Some(primitive) if arity(primitive) == count => Ok(primitive),
        Some(primitive) => {
            Err(Problem::Arity { name: name.to_owned(), expected: arity(primitive), found: count }.at(0))
        }
        None => Err(Problem::Unknown("operation", name.to_owned()).at(0)),
    }
}

impl From<Term> for Draft {
    fn from(term: Term) -> Self {
        Self::new(Form::Term(term), [])
    }
}

impl From<&Term> for Draft {
    fn from(term: &Term) -> Self {
        term.clone().into()
    }
}

impl From<bool> for Draft {
    fn from(value: bool) -> Self {
        Self::new(Form::Head(Head::Bool(value)), [])
    }
}

impl fmt::Debug for Draft {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Draft").field(&self.0.form).finish_non_exhaustive()
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        deep(|| self.parts.clear());
    }
}
