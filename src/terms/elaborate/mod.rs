//! Name resolution and type checking, for the parser and for drafts alike.
//!
//! A term comes in postfix order, one node at a time, and is checked on a stack of types. It is built only at the
//! end, when the types of its numerals are known:
//!
//! ```text
//! plus(2, n)           stack of types      in the end
//! push 2               {number}            the Nat 2
//! push n               {number}, _         n
//! push plus over 2     Nat                 plus(2, n)
//! ```

mod alternatives;
mod build;
mod embed;
mod exits;
mod names;
mod typing;

pub(super) use build::fill_gap;
pub(super) use embed::{Kept, LARGE};
pub(super) use names::{Callee, Path};

use super::System;
use super::error::Outcome;
use super::types::{Class, Ty, Types};
use exits::Exits;
use sized_rules_program::{ConstructorId, Program, Scalar};
use sized_rules_rewrite::{Head, Names};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

pub(super) struct Elaborator {
    pub system: System,
    pub program: &'static Program,
    pub types: Types,
    /// The type that a `return` gives, in the closure at hand or else in the whole term.
    pub returned: Ty,
    /// The offsets of the range patterns that exclude their end, which bears on the order of alternatives.
    pub half_open: HashSet<usize>,
    /// The terms that have no parent yet.
    stack: Vec<Entry>,
    /// The bound variables, the innermost last.
    scope: Vec<(Rc<str>, Ty)>,
    /// Where each name is in `scope`.
    levels: HashMap<Rc<str>, Vec<usize>>,
    /// The place in `scope` of each bound variable that has been used, in the order of use.
    uses: Vec<usize>,
    /// The types of the free variables.
    free: HashMap<Rc<str>, Ty>,
    /// The types of the variables of the pattern at hand.
    slots: Vec<Ty>,
    /// Every node that has been pushed, each after its children. Dead code stays here, since it may have errors too.
    nodes: Vec<CheckedNode>,
    /// How many nodes, reorderings and discards there have been. This limits how far [`alternatives`] may be written out.
    length: usize,
}

/// What a node is. Only a `Head` can stand in a term: the others become one when all types are known.
#[derive(Clone)]
pub(super) enum Label {
    Head(Head),
    Float(Float),
    /// `as`, to a type that may not be known yet.
    Cast(Ty),
    /// A tuple pattern with a `..` after this many parts.
    OpenTuple(usize),
    /// A `match` whose arms with both [alternatives] and a guard are yet to be written out.
    Match(Choice),
}

impl From<Head> for Label {
    fn from(head: Head) -> Self {
        Self::Head(head)
    }
}

/// A float as it reads at each width. Its type is not known yet, and going from `f64` to `f32` would round twice.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Float {
    pub double: f64,
    pub single: f32,
    /// `F32` after that suffix, and otherwise `F64`.
    pub ty: Scalar,
}

struct CheckedNode {
    label: Label,
    /// Positions in [`Elaborator::nodes`].
    children: Vec<usize>,
    ty: Ty,
    offset: usize,
    /// The `Ok` or `Err` to put around it. See [`exits`].
    tag: Option<ConstructorId>,
}

/// A term that has been checked.
struct Entry {
    /// The position of its root in [`Elaborator::nodes`].
    node: usize,
    /// That of its root, unless it is returned or tagged.
    ty: Ty,
    offset: usize,
    /// `None` if it always gives a value.
    exits: Option<Box<Exits>>,
}

/// Which alternatives an arm tries when its guard fails.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Choice {
    /// The next one that fits, as in a `match`.
    Backtracks,
    /// No other, as in an `if let`.
    Commits,
}

impl Elaborator {
    pub fn new(system: System) -> Self {
        let mut types = Types::new(system.0);
        Self {
            system,
            program: system.program(),
            returned: types.unknown(Class::DATA),
            types,
            half_open: HashSet::new(),
            stack: Vec::new(),
            scope: Vec::new(),
            levels: HashMap::new(),
            uses: Vec::new(),
            free: HashMap::new(),
            slots: Vec::new(),
            nodes: Vec::new(),
            length: 0,
        }
    }

    /// Brings variables into scope, until the closure or arm with the returned names is pushed. After a pattern,
    /// these are its variables.
    pub fn bind(&mut self, names: Vec<Rc<str>>) -> Names {
        let mut slots = std::mem::take(&mut self.slots).into_iter();
        for name in &names {
            self.levels.entry(name.clone()).or_default().push(self.scope.len());
            self.scope.push((name.clone(), slots.next().unwrap_or_else(|| self.types.unknown(Class::ANY))));
        }
        Names(names.into())
    }

    /// Takes the innermost variables out of scope.
    pub fn unbind(&mut self, count: usize) {
        for _ in 0..count {
            self.scope.pop().and_then(|(name, _)| self.levels.get_mut(&name)?.pop());
        }
    }

    /// Brings a variable into scope, for a `let` whose value is the last term.
    pub fn bind_last(&mut self, name: Rc<str>) -> Outcome<Names> {
        let names = self.bind(vec![name]);
        self.ascribe(self.bound(0)).map(|()| names)
    }

    /// The type of the bound variable with this index.
    pub fn bound(&self, index: usize) -> Ty {
        self.scope[self.scope.len() - 1 - index].1
    }

    pub fn last_type(&self) -> Ty {
        self.top().ty
    }

    fn top(&self) -> &Entry {
        &self.stack[self.stack.len() - 1]
    }

    /// Requires the last term to have the type `ty`.
    pub fn ascribe(&mut self, ty: Ty) -> Outcome {
        self.types.unify(ty, self.last_type(), self.top().offset)
    }

    /// Puts the last terms in another order: the one at `order[i]` among them comes to `i`.
    pub fn reorder(&mut self, order: &[usize]) {
        let mut given: Vec<_> = self.stack.drain(self.stack.len() - order.len()..).map(Some).collect();
        self.stack.extend(order.iter().map(|&index| given[index].take().expect("it is a permutation")));
        self.length += 1;
    }

    /// Drops the last term.
    pub fn discard(&mut self) {
        self.stack.pop();
        self.length += 1;
    }

    /// Pushes a node whose children are the last `count` terms.
    pub fn push(&mut self, label: impl Into<Label>, count: usize, offset: usize) -> Outcome {
        self.push_instance(label.into(), count, &[], offset)
    }

    /// As `push`, with the type arguments that were written for a function or a constructor.
    pub fn push_instance(&mut self, label: Label, count: usize, given: &[Ty], offset: usize) -> Outcome {
        let mut children = self.stack.split_off(self.stack.len() - count);
        let exits = Exits::of(&label, &mut children)?;
        let ty = self.infer(&label, &children, given, offset)?;
        match &label {
            Label::Head(Head::Bound(index)) => self.uses.push(self.scope.len() - 1 - index),
            Label::Head(head) => self.unbind(head.binders().len()),
            _ => {}
        }
        let children = children.iter().map(|child| child.node).collect();
        self.stack.push(Entry { node: self.nodes.len(), ty, offset, exits });
        self.nodes.push(CheckedNode { label, children, ty, offset, tag: None });
        self.length += 1;
        Ok(())
    }

    /// Pushes a `let` whose value and body are the last two terms. The body is under a closure that binds `names`.
    pub fn push_let(&mut self, names: Names, offset: usize) -> Outcome {
        self.push(Head::Closure(names), 1, offset)?;
        self.push(Head::Let, 2, offset)
    }
}
