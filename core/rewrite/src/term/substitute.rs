//! Traversals of terms: listing their parts, and substituting under binders and into arms.
//!
//! ```text
//! the body of `|x| (|y| g(x, y), match z { Z => x })`, with f(0) for x:
//!
//! (|y| g(f(0), y), match z { Z => Captured(f(0)) })
//! ```

use super::address::AddressHasher;
use super::{AddressMap, Head, SMALL, Term, Visited};
use crate::Fuel;
use sized_rules_program::Bounded;
use std::cell::Cell;
use std::collections::HashMap;
use std::hash::Hasher;
use std::rc::Rc;

/// Where a subterm stands in the term being traversed.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    /// How many variables are bound around it.
    pub depth: usize,
    /// Whether it is in an arm, and outside the values captured there.
    waiting: bool,
}

impl Place {
    fn inside(self, head: &Head) -> Self {
        let waiting = matches!(head, Head::Arm(_)) || self.waiting && !matches!(head, Head::Captured);
        Self { depth: self.depth + head.binders().len(), waiting }
    }

    /// `value`, from outside the traversed term, as it must be written here.
    fn receive(self, value: &Term) -> Term {
        let value = value.shifted(self.depth);
        if self.waiting { Term::new(Head::Captured, vec![value]) } else { value }
    }
}

/// In a term of more nodes than this, substitution makes one node of those that come out equal.
const LARGE: usize = 4096;

/// Hash-consing: the nodes that one traversal has made, by a hash of their children's addresses. `None` if they are not
/// kept.
///
/// An open value is renumbered for each binder that it moves under. So `g(|y| x, |z| x)` holds two copies of the value
/// of `x`, and unless the next renumbering merges them, a chain of such `let`s doubles the nodes at each link.
struct Interner(Option<AddressMap<u64, Vec<Term>>>);

impl Interner {
    fn intern(&mut self, term: Term) -> Term {
        let Some(table) = &mut self.0 else { return term };
        let addresses = || term.children().iter().map(Term::address);
        let mut hasher = AddressHasher::default();
        addresses().for_each(|address| hasher.write_usize(address));
        match *term.head() {
            Head::Bound(index) => hasher.write_usize(index),
            Head::Numeral(_, number) => hasher.write_u64(number),
            _ => {}
        }
        let is_twin = |other: &&Term| {
            let same_hints = match (term.head(), other.head()) {
                (Head::Call(_, here), Head::Call(_, there)) => here.proved == there.proved,
                (here, there) => here.binders() == there.binders(),
            };
            term.head() == other.head() && same_hints && addresses().eq(other.children().iter().map(Term::address))
        };
        let bucket = table.entry(hasher.finish()).or_default();
        bucket.iter().find(is_twin).cloned().unwrap_or_else(|| {
            bucket.push(term.clone());
            term.clone()
        })
    }
}

impl Term {
    /// This term and all inside it, parents first. A large shared subterm comes only once.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let (mut pending, mut seen) = (vec![self], Visited::default());
        std::iter::from_fn(move || {
            loop {
                let term = pending.pop()?;
                if !term.is_worth_a_memo() || seen.insert((term.address(), 0)) {
                    pending.extend(term.children().iter().rev());
                    return Some(term);
                }
            }
        })
    }

    /// The names of its free variables, from the left, each once.
    pub fn free_variables(&self) -> Vec<Rc<str>> {
        let (mut names, mut seen) = (Vec::new(), HashMap::new());
        if self.has_free_variable() {
            for term in self.subterms() {
                if let Head::Var(name) = term.head()
                    && seen.insert(name.clone(), names.len()).is_none()
                {
                    names.push(name.clone());
                }
            }
        }
        names
    }

    /// This term with `value(x)` in place of each free variable `x` that has one.
    pub fn substitute(&self, value: &dyn Fn(&str) -> Option<Term>) -> Term {
        self.transform(&|term, place| match term.head() {
            Head::Var(name) => Some(value(name).map_or_else(|| term.clone(), |value| place.receive(&value))),
            _ => (!term.has_free_variable()).then(|| term.clone()),
        })
    }

    /// The subterm that a path of child positions leads to.
    #[inline]
    pub fn at(&self, position: &[usize]) -> Option<&Term> {
        position.iter().try_fold(self, |term, &index| term.children().get(index))
    }

    /// This term with `new` at `position`, which must exist.
    pub fn replace(&self, position: &[usize], new: Term) -> Term {
        let mut parents = vec![self];
        for &index in position {
            parents.push(&parents[parents.len() - 1].children()[index]);
        }
        position.iter().zip(parents).rev().fold(new, |new, (&index, parent)| {
            let mut children = parent.children().to_vec();
            children[index] = new;
            Term::new(parent.head().clone(), children)
        })
    }

    /// The body of a binder, with `values` in place of the variables that the binder binds. The constructors outside
    /// arms and binders count as work, but for as many as a small right side has: the step pays for those.
    pub fn instantiate(&self, values: &[Term], fuel: &mut Fuel) -> Bounded<Term> {
        let built = Cell::new(0_usize);
        let instance = self.transform(&|term, place| match *term.head() {
            Head::Bound(index) if index >= place.depth => Some(match values.iter().rev().nth(index - place.depth) {
                Some(value) => place.receive(value),
                None => Term::leaf(Head::Bound(index - values.len())),
            }),
            _ if term.loose() <= place.depth && (place.waiting || !term.has_stale_capture()) => Some(term.clone()),
            ref head => {
                let is_built = term.loose() > 0 && place.depth == 0 && !place.waiting && head.is_data();
                built.set(built.get() + usize::from(is_built));
                None
            }
        });
        fuel.work(built.get().saturating_sub(SMALL)).map(|()| instance)
    }

    /// The body of a binder, as it is written under another binder of `count` variables. The variable that had the
    /// index `i` there has `indices[i]`.
    pub fn rebind(&self, indices: &[usize], count: usize) -> Term {
        self.transform(&|term, place| match *term.head() {
            _ if term.loose() <= place.depth => Some(term.clone()),
            Head::Bound(index) => Some(Term::leaf(Head::Bound(match indices.get(index - place.depth) {
                Some(new) => new + place.depth,
                None => index - indices.len() + count,
            }))),
            _ => None,
        })
    }

    /// This term as it is written under `count` more bound variables.
    pub(crate) fn shifted(&self, count: usize) -> Term {
        if count == 0 || self.loose() == 0 { self.clone() } else { self.rebind(&[], count) }
    }

    /// Whether a walk may meet it again, and it is large enough for that to matter.
    pub(crate) fn is_worth_a_memo(&self) -> bool {
        self.size() > SMALL && self.is_shared()
    }

    /// Rebuilds the term, but for the subterms to which `replace` gives a result. Keeps sharing, and drops the marks
    /// on captured values that are no longer in an arm.
    pub(crate) fn transform(&self, replace: &dyn Fn(&Term, Place) -> Option<Term>) -> Term {
        let mut pending = vec![(self, Place::default(), false)];
        let mut results = Vec::new();
        let mut memo = AddressMap::default();
        let mut made = Interner((self.size() > LARGE).then(AddressMap::default));
        while let Some((term, place, entered)) = pending.pop() {
            let key = term.is_worth_a_memo().then(|| (term.address(), place));
            if entered {
                let result = made.intern(term.rebuilt(&mut results));
                memo.extend(key.map(|key| (key, result.clone())));
                results.push(result);
            } else if let Some(result) = replace(term, place).or_else(|| memo.get(&key?).cloned()) {
                results.push(if let Head::Bound(_) = result.head() { made.intern(result) } else { result });
            } else {
                if place.waiting || !matches!(term.head(), Head::Captured) {
                    pending.push((term, place, true));
                }
                let inside = place.inside(term.head());
                pending.extend(term.children().iter().rev().map(|child| (child, inside, false)));
            }
        }
        results.pop().expect("the root leaves a result")
    }
}
