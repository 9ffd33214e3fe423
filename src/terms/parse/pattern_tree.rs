//! A pattern that has been read. A `let` has its pattern before its value, so patterns are kept and elaborated later.

use super::Parser;
use crate::runtime::deep;
use crate::terms::elaborate::Label;
use crate::terms::error::Outcome;
use crate::terms::types::Ty;
use sized_rules_program::{ConstructorId, Program};
use sized_rules_rewrite::{Head, Names};
use std::collections::HashMap;
use std::rc::Rc;

pub(super) struct Pattern {
    pub form: Form,
    pub parts: Vec<Pattern>,
    pub offset: usize,
}

pub(super) enum Form {
    /// A wildcard, a literal, a tuple, a range, alternatives, or a constructor with any type arguments.
    Node(Label, Vec<Ty>),
    /// `x @ p`.
    Variable(Rc<str>),
    /// Its one part, which has this type.
    Typed(Ty),
}

impl Pattern {
    pub fn new(label: impl Into<Label>, parts: Vec<Self>, offset: usize) -> Self {
        Self { form: Form::Node(label.into(), Vec::new()), parts, offset }
    }

    pub fn wildcard(offset: usize) -> Self {
        Self::new(Head::Wildcard, Vec::new(), offset)
    }

    pub fn variable(name: &str, offset: usize) -> Self {
        Self { form: Form::Variable(name.into()), parts: vec![Self::wildcard(offset)], offset }
    }

    /// The constructor `id` around this pattern.
    pub fn inside(self, id: ConstructorId) -> Self {
        let offset = self.offset;
        Self::new(Head::Construct(id), vec![self], offset)
    }

    /// The name that it binds if it is a plain variable, and an empty one if it is `_`.
    pub fn as_variable(&self) -> Option<Rc<str>> {
        let is_wildcard = |pattern: &Self| matches!(pattern.form, Form::Node(Label::Head(Head::Wildcard), _));
        match &self.form {
            Form::Variable(name) => is_wildcard(&self.parts[0]).then(|| name.clone()),
            _ => is_wildcard(self).then(|| "".into()),
        }
    }

    /// Whether it tests for one constant or one variant outside all alternatives, as `(Some(x), _)` does. `0..=9` and
    /// `Ok(x) | Err(x)` pass unchecked, like the arms of a `match`: the term is stuck on a value that they miss.
    pub fn is_plainly_refutable(&self, program: &Program) -> bool {
        let is_test = match self.form {
            Form::Node(Label::Head(Head::Or | Head::Range), _) => return false,
            Form::Node(Label::Head(Head::Construct(id)), _) => program[id.data].constructors.len() > 1,
            Form::Node(Label::Head(Head::Wildcard | Head::Tuple) | Label::OpenTuple(_), _) => false,
            Form::Node(..) => true,
            Form::Variable(_) | Form::Typed(_) => false,
        };
        is_test || self.parts.iter().any(|part| deep(|| part.is_plainly_refutable(program)))
    }
}

impl Drop for Pattern {
    fn drop(&mut self) {
        deep(|| self.parts.clear());
    }
}

impl Parser<'_> {
    /// Starts an arm: pushes its pattern, and brings its variables into scope.
    pub(super) fn open_arm(&mut self, pattern: Pattern) -> Outcome<Names> {
        let mut slots = HashMap::new();
        self.push_pattern(&pattern, &mut slots)?;
        let mut names = vec![Rc::default(); slots.len()];
        slots.into_iter().for_each(|(name, slot)| names[slot] = name);
        Ok(self.out.bind(names))
    }

    /// `slots` numbers the variables from the left. Named fields count in the order of their declaration, as they do in
    /// a module and in printed text.
    fn push_pattern(&mut self, pattern: &Pattern, slots: &mut HashMap<Rc<str>, usize>) -> Outcome {
        let (Pattern { form, parts, offset }, next) = (pattern, slots.len());
        if let Form::Variable(name) = form {
            slots.entry(name.clone()).or_insert(next);
        }
        parts.iter().try_for_each(|part| deep(|| self.push_pattern(part, slots)))?;
        match form {
            Form::Node(label, given) => self.out.push_instance(label.clone(), parts.len(), given, *offset),
            Form::Variable(name) => self.out.push(Head::Bind(slots[name]), 1, *offset),
            Form::Typed(ty) => self.out.ascribe(*ty),
        }
    }
}
