//! A pattern that has been read. A `let` has its pattern before its value, so patterns are kept and elaborated later.

use super::{Literal, Parser};
use crate::runtime::deep;
use crate::terms::error::Outcome;
use crate::terms::types::Ty;
use sized_rules_program::{ConstructorId, Program};
use sized_rules_rewrite::{Head, Names};
use std::collections::HashMap;
use std::rc::Rc;

/// Its parts, each after those inside it. They are in one list so that a deep pattern is dropped by a loop.
#[derive(Default)]
pub(super) struct Pattern(Vec<Part>);

/// A position in a [`Pattern`].
#[derive(Clone, Copy)]
pub(super) struct PartId(usize);

struct Part {
    form: Form,
    children: Vec<PartId>,
    offset: usize,
}

pub(super) enum Form {
    /// A wildcard, a tuple, a range, alternatives, or a constructor with any type arguments.
    Node(Head, Vec<Ty>),
    Literal(Literal),
    /// `x @ p`.
    Variable(Rc<str>),
    /// A tuple with a `..` after this many parts.
    OpenTuple(usize),
    /// Its child, which has this type.
    Typed(Ty),
}

impl From<Head> for Form {
    fn from(head: Head) -> Self {
        Self::Node(head, Vec::new())
    }
}

impl Pattern {
    /// Adds a part, which is the root until another is added.
    pub fn add(&mut self, form: impl Into<Form>, children: Vec<PartId>, offset: usize) -> PartId {
        self.0.push(Part { form: form.into(), children, offset });
        self.root()
    }

    pub fn add_wildcard(&mut self, offset: usize) -> PartId {
        self.add(Head::Wildcard, Vec::new(), offset)
    }

    fn root(&self) -> PartId {
        PartId(self.0.len() - 1)
    }

    /// A pattern without parts or variables.
    pub fn leaf(head: Head, offset: usize) -> Self {
        Self(vec![Part { form: head.into(), children: Vec::new(), offset }])
    }

    pub fn variable(name: &str, offset: usize) -> Self {
        Self::leaf(Head::Wildcard, offset).within(Form::Variable(name.into()))
    }

    /// The constructor `id` around this pattern.
    pub fn inside(self, id: ConstructorId) -> Self {
        self.within(Head::Construct(id).into())
    }

    fn within(mut self, form: Form) -> Self {
        self.add(form, vec![self.root()], self.0[self.root().0].offset);
        self
    }

    /// The name that it binds if it is a plain variable, and an empty one if it is `_`.
    pub fn as_variable(&self) -> Option<Rc<str>> {
        match &self.0[..] {
            [Part { form: Form::Node(Head::Wildcard, _), .. }] => Some("".into()),
            [Part { form: Form::Node(Head::Wildcard, _), .. }, Part { form: Form::Variable(name), .. }] => {
                Some(name.clone())
            }
            _ => None,
        }
    }

    /// Whether it tests for one constant or one variant outside all alternatives, as `(Some(x), _)` does. `0..=9` and
    /// `Ok(x) | Err(x)` pass unchecked, like the arms of a `match`: the term is stuck on a value that they miss.
    pub fn is_plainly_refutable(&self, program: &Program) -> bool {
        let mut pending = vec![self.root()];
        while let Some(Part { form, children, .. }) = pending.pop().map(|id| &self.0[id.0]) {
            match form {
                Form::Node(Head::Or | Head::Range, _) => {}
                Form::Node(Head::Construct(id), _) if program[id.data].constructors.len() > 1 => return true,
                Form::Node(Head::Numeral(..) | Head::Successor(_), _) | Form::Literal(_) => return true,
                _ => pending.extend(children),
            }
        }
        false
    }
}

/// The variables of a pattern, numbered from the left. Named fields count in the order of their declaration, as they
/// do in a module and in printed text.
#[derive(Default)]
struct Slots {
    names: Vec<Rc<str>>,
    numbers: HashMap<Rc<str>, usize>,
}

impl Parser<'_> {
    /// Starts an arm: pushes its pattern, and brings its variables into scope.
    pub(super) fn open_arm(&mut self, pattern: Pattern) -> Outcome<Names> {
        let mut slots = Slots::default();
        self.push_part(&pattern, pattern.root(), &mut slots)?;
        Ok(self.out.bind(slots.names))
    }

    fn push_part(&mut self, pattern: &Pattern, id: PartId, slots: &mut Slots) -> Outcome {
        let &Part { ref form, ref children, offset } = &pattern.0[id.0];
        if let Form::Variable(name) = form {
            slots.numbers.entry(name.clone()).or_insert_with(|| {
                slots.names.push(name.clone());
                slots.names.len() - 1
            });
        }
        for &child in children {
            deep(|| self.push_part(pattern, child, slots))?;
        }
        match form {
            Form::Node(head, given) => self.out.push_instance(head.clone(), children.len(), given, offset),
            Form::Literal(literal) => self.push_literal(literal.clone(), offset),
            Form::Variable(name) => self.out.push(Head::Bind(slots.numbers[name]), 1, offset),
            Form::OpenTuple(before) => self.out.push_open_tuple(*before, children.len(), offset),
            Form::Typed(ty) => self.out.ascribe(*ty),
        }
    }
}
