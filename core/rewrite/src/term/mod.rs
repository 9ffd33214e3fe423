//! Terms: immutable, shared trees with de Bruijn indices for bound variables.
//!
//! ```text
//! |x| |y| f(x, y, z)       Closure(Closure(Call(f, Bound(1), Bound(0), Var(z))))
//! ```
//!
//! A bound variable is *loose* in a subterm that does not hold its binder, as `x` is in `|y| f(x, y, z)`. Patterns are
//! terms too, so that the arms of a `match` are compared, printed and dropped like everything else.

mod address;
mod compare;
mod head;
mod node;
mod substitute;

pub use address::AddressMap;
pub(super) use address::Visited;
pub use head::{Head, Names, Payload, Site};
pub(super) use node::{SMALL, Spares};

use node::{CAPTURE, CAPTURE_OUTSIDE_ARMS, Children, FREE_VARIABLE, NOT_A_VALUE, TermNode};
use sized_rules_program::{ConstructorId, FunctionId, Program};
use std::fmt;
use std::rc::Rc;

/// A term. `clone` is O(1), and `==` holds up to the names of bound variables.
#[derive(Clone)]
pub struct Term(Rc<TermNode>);

#[expect(missing_docs, reason = "the rest are what their names say")]
impl Term {
    /// A term with these children. The successor of a numeral becomes a numeral.
    pub fn new(head: Head, mut children: Vec<Term>) -> Self {
        let count = children.len();
        Self::from_stack(head, &mut children, count)
    }

    pub fn leaf(head: Head) -> Self {
        Self::node(head, Children::Other(Box::default()))
    }

    /// A free variable.
    pub fn var(name: &str) -> Self {
        Self::leaf(Head::Var(name.into()))
    }

    pub fn call(function: FunctionId, arguments: Vec<Term>) -> Self {
        Self::new(Head::call(function), arguments)
    }

    pub fn construct(program: &Program, id: ConstructorId, fields: Vec<Term>) -> Self {
        Self::new(Head::constructor(program, id), fields)
    }

    /// A term whose children are the last `count` terms of `stack`, which it removes.
    pub fn from_stack(head: Head, stack: &mut Vec<Term>, count: usize) -> Self {
        let children = Children::take(stack, count);
        match (&head, &children) {
            (Head::Successor(id), Children::One([inner])) => match inner.head() {
                Head::Numeral(_, n) if *n < u64::MAX => Self::leaf(Head::Numeral(*id, n + 1)),
                _ => Self::node(head, children),
            },
            // A value or a variable cannot be rewritten, so it needs no mark. Substituting for the variable adds one.
            (Head::Captured, Children::One([inner]))
                if inner.is_value() || matches!(inner.head(), Head::Var(_) | Head::Bound(_)) =>
            {
                inner.clone()
            }
            _ => Self::node(head, children),
        }
    }

    /// This term with the last terms of `stack` as its children, which it removes. It is this very node if they are
    /// the children that it has.
    pub(crate) fn rebuilt(&self, stack: &mut Vec<Term>) -> Self {
        let (old, start) = (self.children(), stack.len() - self.children().len());
        if (0..old.len()).any(|index| old[index].address() != stack[start + index].address()) {
            return Self::from_stack(self.head().clone(), stack, old.len());
        }
        stack.truncate(start);
        self.clone()
    }

    fn node(head: Head, children: Children) -> Self {
        Self(Rc::new(TermNode::new(head, children)))
    }

    #[inline]
    pub fn head(&self) -> &Head {
        &self.0.head
    }

    #[inline]
    pub fn children(&self) -> &[Term] {
        self.0.children.as_slice()
    }

    /// The children that are normalized before a step at the root: all but the body of a `let` and the arms of a
    /// `match`.
    pub(crate) fn operands(&self) -> &[Term] {
        if let Head::Let | Head::Match = self.head() { &self.children()[..1] } else { self.children() }
    }

    /// Its constructor and fields, if it starts with one. A numeral is taken apart too.
    pub fn as_constructor(&self, program: &Program) -> Option<(ConstructorId, Vec<Term>)> {
        let id = self.head().constructor_id(program)?;
        let Head::Numeral(data, n @ 1..) = *self.head() else { return Some((id, self.children().to_vec())) };
        Some((id, vec![Self::leaf(Head::Numeral(data, n - 1))]))
    }

    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        if let Head::Bool(value) = self.head() { Some(*value) } else { None }
    }

    /// How many nodes it has when written out, up to `u32::MAX`. A numeral is one node.
    #[inline]
    pub fn size(&self) -> usize {
        self.0.summary.size as usize
    }

    /// Whether it is made of constructors and constants alone.
    #[inline]
    pub fn is_value(&self) -> bool {
        self.0.summary.contents & NOT_A_VALUE == 0
    }

    /// Whether it has no free variable, and none that is bound outside it.
    pub fn is_closed(&self) -> bool {
        !self.has_free_variable() && self.loose() == 0
    }

    /// Whether another term holds this very node, so that a traversal may meet it again.
    pub fn is_shared(&self) -> bool {
        Rc::strong_count(&self.0) > 1
    }

    /// The address of its root. While it lives, a term with the same address is this very term.
    #[inline]
    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    pub(super) fn has_free_variable(&self) -> bool {
        self.0.summary.contents & FREE_VARIABLE != 0
    }

    #[inline]
    pub(super) fn has_capture(&self) -> bool {
        self.0.summary.contents & CAPTURE != 0
    }

    /// Whether it has a [`Head::Captured`] mark outside its own arms, as the body of an arm that is taken may.
    pub(super) fn has_stale_capture(&self) -> bool {
        self.0.summary.contents & CAPTURE_OUTSIDE_ARMS != 0
    }

    /// One more than the greatest index of a loose variable, seen from its root. It is 0 if there is none.
    #[inline]
    pub(crate) fn loose(&self) -> usize {
        self.0.summary.loose as usize
    }

    /// Whether it is known to be in normal form.
    #[inline]
    pub(super) fn is_normal(&self) -> bool {
        self.0.summary.normal.get()
    }

    #[inline]
    pub(super) fn mark_normal(&self) {
        self.0.summary.normal.set(true);
    }

    /// This term without its [`Head::Captured`] marks.
    pub(crate) fn unmarked(&self) -> &Term {
        let mut term = self;
        while let (Head::Captured, [inner]) = (term.head(), term.children()) {
            term = inner;
        }
        term
    }

    /// The pattern, guard and body of an arm.
    pub fn arm_parts(&self) -> (&Term, Option<&Term>, &Term) {
        match self.children() {
            [pattern, body] => (pattern, None, body),
            [pattern, guard, body] => (pattern, Some(guard), body),
            _ => unreachable!("an arm has a pattern and a body"),
        }
    }
}

/// The heads in prefix order. [`Term::display`] is for people.
impl fmt::Debug for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_list().entries(self.subterms().map(Term::head)).finish()
    }
}
