//! How a term is stored, freed without recursion, and reused.

use super::{Head, Term};
use sized_rules_program::ConstructorId;
use std::borrow::Cow;
use std::cell::Cell;
use std::mem;
use std::rc::Rc;

// The order of the fields is fixed, so that the summary and the head share a cache line with the reference count.
#[repr(C)]
pub(super) struct TermNode {
    pub summary: Summary,
    pub head: Head,
    pub children: Children,
}

/// What is known of a whole term without a walk.
pub(super) struct Summary {
    /// See [`Term::loose`].
    pub loose: u32,
    pub size: u32,
    pub contents: u8,
    pub normal: Cell<bool>,
}

/// The bits of `Summary::contents`.
pub(super) const NOT_A_VALUE: u8 = 1;
pub(super) const FREE_VARIABLE: u8 = 2;
pub(super) const CAPTURE: u8 = 4;
pub(super) const CAPTURE_OUTSIDE_ARMS: u8 = 8;

/// A term of at most this many nodes is too shallow to threaten the stack, and too small to be worth a memo table.
pub const SMALL: usize = 48;

/// Most nodes have few children, and then take one allocation.
// With the length as the tag, `as_slice` needs one test.
#[repr(usize)]
pub(super) enum Children {
    One([Term; 1]) = 1,
    Two([Term; 2]) = 2,
    Three([Term; 3]) = 3,
    Other(Box<[Term]>) = 0,
}

impl Children {
    #[inline(always)]
    pub fn take(stack: &mut Vec<Term>, count: usize) -> Self {
        let mut pop = || stack.pop().expect("the children are on the stack");
        match count {
            1 => Self::One([pop()]),
            2 => {
                let second = pop();
                Self::Two([pop(), second])
            }
            3 => {
                let (third, second) = (pop(), pop());
                Self::Three([pop(), second, third])
            }
            _ => Self::Other(stack.drain(stack.len() - count..).collect()),
        }
    }

    #[inline]
    pub fn as_slice(&self) -> &[Term] {
        match self {
            Self::One(terms) => terms,
            Self::Two(terms) => terms,
            Self::Three(terms) => terms,
            Self::Other(terms) => terms,
        }
    }
}

impl Drop for TermNode {
    #[inline]
    fn drop(&mut self) {
        if self.summary.size as usize > SMALL {
            self.dismantle();
        }
    }
}

impl Summary {
    /// The summary of a constructor with these fields.
    #[inline(always)]
    fn of_data(children: &[Term]) -> Self {
        let (mut loose, mut size, mut contents, mut normal) = (0, 1_u32, 0, true);
        for child in children.iter().map(|child| &child.0.summary) {
            loose = child.loose.max(loose);
            size = size.saturating_add(child.size);
            contents |= child.contents;
            normal &= child.normal.get();
        }
        Self { loose, size, contents, normal: Cell::new(normal) }
    }
}

impl TermNode {
    #[inline]
    pub fn new(head: Head, children: Children) -> Self {
        let mut summary = Summary::of_data(children.as_slice());
        if !head.is_data() {
            summary.contents |= NOT_A_VALUE;
            summary.loose = summary.loose.saturating_sub(head.binders().len() as u32);
            match head {
                Head::Var(_) => summary.contents |= FREE_VARIABLE,
                Head::Bound(index) => summary.loose = index as u32 + 1,
                Head::Captured => summary.contents |= CAPTURE | CAPTURE_OUTSIDE_ARMS,
                Head::Arm(_) => summary.contents &= !CAPTURE_OUTSIDE_ARMS,
                _ => {}
            }
            let is_inert = matches!(head, Head::Var(_) | Head::Bound(_) | Head::Closure(_) | Head::Panic(_));
            *summary.normal.get_mut() &= is_inert;
        }
        Self { summary, head, children }
    }

    /// Drops the children in a loop, which allocates only where two large ones die together.
    fn dismantle(&mut self) {
        let mut others = Vec::new();
        let mut next = self.release(&mut others);
        while let Some(mut term) = next.or_else(|| others.pop()) {
            next = Rc::get_mut(&mut term.0).and_then(|node| node.release(&mut others));
        }
    }

    /// Gives up the children. Of the large ones that nothing else holds, returns one and adds the rest to `others`.
    fn release(&mut self, others: &mut Vec<Term>) -> Option<Term> {
        let mut next = None;
        self.take_children(|_, child| {
            if child.size() > SMALL && !child.is_shared() {
                others.extend(next.replace(child));
            }
        });
        next
    }

    #[inline(always)]
    fn take_children(&mut self, mut receive: impl FnMut(usize, Term)) {
        self.summary.size = 1;
        match mem::replace(&mut self.children, Children::Other(Box::default())) {
            Children::One([first]) => receive(0, first),
            Children::Two([first, second]) => {
                receive(0, first);
                receive(1, second);
            }
            Children::Three([first, second, third]) => {
                receive(0, first);
                receive(1, second);
                receive(2, third);
            }
            Children::Other(terms) => {
                terms.into_iter().enumerate().for_each(|(position, child)| receive(position, child))
            }
        }
    }
}

/// A free list of constructor nodes, which nothing else holds. When `append(Cons(x, xs), ys)` fires on an unshared
/// list, its `Cons` comes here, and then serves for the `Cons` of the right side without an allocation.
#[derive(Default)]
pub struct Spares(Vec<Term>);

impl Spares {
    const LIMIT: usize = 1 << 16;

    /// Hands over each child of `term` with its position. An unshared constructor gives its children up, and is kept.
    #[inline(always)]
    pub fn open(&mut self, mut term: Term, mut receive: impl FnMut(usize, Cow<Term>)) {
        if let Some(node) = Rc::get_mut(&mut term.0)
            && let Head::Construct(_) = node.head
            && self.0.len() < Self::LIMIT
        {
            node.take_children(
                #[inline(always)]
                |position, child| receive(position, Cow::Owned(child)),
            );
            self.0.push(term);
        } else {
            term.children().iter().enumerate().for_each(|(position, child)| receive(position, Cow::Borrowed(child)));
        }
    }

    /// A constructor whose fields are the last `count` terms of `stack`, which it removes.
    #[inline(always)]
    pub fn construct(&mut self, id: ConstructorId, stack: &mut Vec<Term>, count: usize) -> Term {
        let Some(mut term) = self.0.pop() else { return Term::from_stack(Head::Construct(id), stack, count) };
        let Some(TermNode { summary, head: Head::Construct(old), children }) = Rc::get_mut(&mut term.0) else {
            unreachable!("a spare is an unshared constructor")
        };
        (*old, *summary) = (id, Summary::of_data(&stack[stack.len() - count..]));
        // A spare has no children, and `forget` saves the call that would drop them.
        mem::forget(mem::replace(children, Children::take(stack, count)));
        term
    }
}
