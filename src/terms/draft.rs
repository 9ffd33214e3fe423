//! Building terms in Rust code.

use super::Term;
use super::elaborate::{Callee, Elaborator, Kept, LARGE, Path};
use super::error::{Outcome, Problem, check_arity};
use super::parse::{self, normalized};
use crate::runtime::deep;
use sized_rules_program::{IntType, Primitive, Usage};
use sized_rules_rewrite::{Head, Names};
use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

/// Up to this size, a draft is checked as it would be written out, so that a shared part may have a type for each use.
const LARGEST_COPIED: usize = 1 << 20;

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
pub struct Draft(Rc<DraftNode>);

struct DraftNode {
    form: Form,
    parts: Vec<Draft>,
    /// How many nodes it has when written out.
    size: usize,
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
        let parts: Vec<Draft> = parts.into_iter().collect();
        let own = if let Form::Term(term) = &form { term.size() } else { 1 };
        let size = parts.iter().map(|part| part.0.size).fold(own, usize::saturating_add);
        Self(Rc::new(DraftNode { form, parts, size }))
    }

    /// A name alone: a variable, a constructor such as `Nil` or `List::Nil`, or a function as a value.
    pub fn name(name: &str) -> Self {
        Self::new(Form::Name(normalized(name).into()), [])
    }

    /// A function, a constructor or a variable, with its arguments. Named fields come in the order of their
    /// declaration.
    pub fn call(name: &str, arguments: impl IntoIterator<Item = Draft>) -> Self {
        Self::new(Form::Call(normalized(name).into()), arguments)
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
        Self::new(Form::Closure(parameters.into_iter().map(|name| normalized(name.as_ref()).into()).collect()), [body])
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
        Self::new(Form::Field(normalized(name).into()), [self])
    }

    pub(super) fn elaborate(&self, out: &mut Elaborator) -> Outcome {
        let shares = self.0.size > LARGEST_COPIED;
        Walk { out, shares, scopes: HashMap::new(), kept: HashMap::new() }.draft(self, 0)
    }
}

/// Hands a draft to the elaborator.
struct Walk<'a> {
    out: &'a mut Elaborator,
    /// Whether a large part that the draft shares is checked just once.
    shares: bool,
    /// The number of each scope, by that of the scope around it and by the names that it adds. The outermost is 0. The
    /// bodies of two closures `|x| ..` side by side get one number, since a part means the same in both.
    scopes: HashMap<(usize, &'a [Rc<str>]), usize>,
    /// The shared parts that have been checked, by their scope.
    kept: HashMap<(*const DraftNode, usize), Kept>,
}

impl<'a> Walk<'a> {
    fn draft(&mut self, Draft(node): &'a Draft, scope: usize) -> Outcome {
        if !self.shares || node.size <= LARGE || Rc::strong_count(node) == 1 {
            return deep(|| self.node(node, scope));
        }
        let key = (Rc::as_ptr(node), scope);
        if let Some(kept) = self.kept.get(&key) {
            return self.out.push_again(kept, 0);
        }
        let start = self.out.begin_kept();
        deep(|| self.node(node, scope))?;
        self.kept.insert(key, self.out.keep(start));
        Ok(())
    }

    fn all(&mut self, parts: &'a [Draft], scope: usize) -> Outcome {
        parts.iter().try_for_each(|part| self.draft(part, scope))
    }

    fn node(&mut self, DraftNode { form, parts, .. }: &'a DraftNode, mut scope: usize) -> Outcome {
        let head = match form {
            Form::Term(term) => return self.out.embed_checked(&self.out.system.open(term)),
            Form::Name(name) => {
                let callee = resolve(name, Usage::Value, self.out)?;
                return self.out.value(callee, 0);
            }
            Form::Call(name) => {
                let callee = resolve(name, Usage::Call, self.out)?;
                self.out.begin_call(&callee, 0)?;
                self.all(parts, scope)?;
                return self.out.end_call(callee, parts.len(), 0);
            }
            Form::If => {
                self.draft(&parts[0], scope)?;
                for (value, branch) in [true, false].into_iter().zip(&parts[1..]) {
                    self.out.push(Head::Bool(value), 0, 0)?;
                    self.draft(branch, scope)?;
                    self.out.push(Head::Arm(Names(Rc::new([]))), 2, 0)?;
                }
                return self.out.push(Head::Match, 3, 0);
            }
            Form::Closure(names) => {
                names.iter().filter(|name| &***name != "_").try_for_each(|name| check_name(name))?;
                let next = self.scopes.len() + 1;
                scope = *self.scopes.entry((scope, names)).or_insert(next);
                Head::Closure(self.out.bind(names.clone()))
            }
            Form::Field(name) => parse::field(self.out.program, name, 0)?,
            Form::Operation(name) => Head::Primitive(operation(name, parts.len())?),
            Form::Head(head) => head.clone(),
        };
        self.all(parts, scope)?;
        self.out.push(head, parts.len(), 0)
    }
}

fn check_name(name: &str) -> Outcome {
    if parse::is_name(name) { Ok(()) } else { Err(Problem::Named(name.to_owned(), "is not a name").at(0)) }
}

fn resolve(path: &str, usage: Usage, out: &mut Elaborator) -> Outcome<Callee> {
    let (owner, name) = path.split_once("::").map_or((None, path), |(ty, name)| (Some(ty), name));
    check_name(name)?;
    let path = Path { owner, ..Path::bare(name, 0) };
    // A draft has no braces, so a struct goes before a variant of its name in every form.
    let is_struct =
        |callee: &Callee, out: &Elaborator| out.constructor_of(callee).is_some_and(|id| out.program[id.data].is_struct);
    match (out.resolve(&path, usage), out.resolve(&path, Usage::Braces)) {
        (Ok(callee), _) if out.constructor_of(&callee).is_none() => Ok(callee),
        (_, Ok(callee)) if is_struct(&callee, out) => Ok(callee),
        (callee, _) => callee,
    }
}

fn operation(name: &str, count: usize) -> Outcome<Primitive> {
    let cast = name.strip_prefix("as ").and_then(IntType::named).map(Primitive::Cast);
    let named = Primitive::ALL.iter().copied().filter(|it| it.row().spelling == name).chain(cast);
    let closest = named.min_by_key(|&primitive| primitive.row().arity() != count);
    let primitive = closest.ok_or_else(|| Problem::Unknown("operation", name.to_owned()).at(0))?;
    check_arity(name, primitive.row().arity(), count, 0).map(|()| primitive)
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

impl Drop for DraftNode {
    fn drop(&mut self) {
        deep(|| self.parts.clear());
    }
}
