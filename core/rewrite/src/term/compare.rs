//! The ways to compare terms: as syntax, by the language's `==`, and by its `<`.
//!
//! ```text
//! left            right           Rust's `==` on terms     the language's `==`
//! Cons(1, x)      Cons(1, x)      true                     stuck, since x may hold a NaN or never give a value
//! Cons(1, x)      Cons(1, y)      false                    stuck
//! Cons(1, x)      Cons(2, y)      false                    false
//! ```

use crate::Fuel;
use crate::term::{Head, Term, Visited};
use sized_rules_program::{Bounded, Exact, Program};
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// What two terms must have in common to count as identical. The names of bound variables never matter.
#[derive(Clone, Copy, PartialEq)]
enum Strictness {
    /// They read the same.
    Text,
    /// They also rewrite the same, after any substitution.
    Behaviour,
    /// They also hold the very same opaque values, whose `==` may overlook a difference.
    Copy,
}

/// Walks two terms side by side, from the left. A large pair of shared subterms comes only once.
struct Pairs<'a> {
    first: Option<(&'a Term, &'a Term)>,
    pending: Vec<(&'a Term, &'a Term)>,
    seen: Option<Visited>,
}

impl<'a> Pairs<'a> {
    fn new(left: &'a Term, right: &'a Term) -> Self {
        Self { first: Some((left, right)), pending: Vec::new(), seen: None }
    }

    fn next(&mut self) -> Option<(&'a Term, &'a Term)> {
        self.first.take().or_else(|| self.pending.pop())
    }

    /// Goes on to the children, unless it has done so for this pair before.
    #[inline]
    fn descend(&mut self, left: &'a Term, right: &'a Term, fuel: &mut Fuel) -> Bounded<()> {
        let shared = left.is_worth_a_memo() || right.is_worth_a_memo();
        if !shared || self.is_new(left, right) {
            fuel.visit(left.children().len())?;
            self.pending.extend(left.children().iter().zip(right.children()).rev());
        }
        Ok(())
    }

    fn is_new(&mut self, left: &Term, right: &Term) -> bool {
        self.seen.get_or_insert_default().insert((left.address(), right.address()))
    }
}

impl Head {
    /// The number that an integer or a numeral stands for.
    pub fn number(&self) -> Option<Exact> {
        match *self {
            Head::Int(ty, bits) => Some(Exact::from_bits(ty, bits)),
            Head::Numeral(_, n) => Some(Exact::from(i128::from(n))),
            _ => None,
        }
    }

    fn is_identical(&self, other: &Head, strictness: Strictness) -> bool {
        match (self, other) {
            (Head::Int(None, _), _) | (_, Head::Int(None, _)) => self.number() == other.number(),
            (Head::Opaque(left), Head::Opaque(right)) if strictness == Strictness::Copy => Rc::ptr_eq(left, right),
            (Head::Call(left, here), Head::Call(right, there)) if strictness != Strictness::Text => {
                left == right && here.proved == there.proved
            }
            _ => self == other,
        }
    }

    /// How two constants or constructors of one type compare, their fields aside. Numerals go by their number.
    pub(crate) fn order(&self, other: &Head) -> Option<Ordering> {
        match (self, other) {
            (Head::Construct(left), Head::Construct(right)) => Some(left.index.cmp(&right.index)),
            (Head::Bool(left), Head::Bool(right)) => Some(left.cmp(right)),
            (Head::Char(left), Head::Char(right)) => Some(left.cmp(right)),
            (Head::Text(left), Head::Text(right)) => Some(left.cmp(right)),
            (Head::Float(left), Head::Float(right)) => f64::from_bits(*left).partial_cmp(&f64::from_bits(*right)),
            (Head::Opaque(left), Head::Opaque(right)) => left.compare(&**right),
            (Head::Tuple, Head::Tuple) | (Head::Successor(_), Head::Successor(_)) => Some(Ordering::Equal),
            (Head::Successor(_), _) => Some(Ordering::Greater),
            (_, Head::Successor(_)) => Some(Ordering::Less),
            _ => Some(self.number()?.cmp(&other.number()?)),
        }
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        Fuel::unlimited(|fuel| self.is_identical(other, Strictness::Text, fuel))
    }
}

impl Eq for Term {}

/// Looks at the first few nodes only.
impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let mut pending = vec![self];
        for _ in 0..64 {
            let Some(term) = pending.pop().map(Term::unmarked) else { break };
            match term.head() {
                Head::Int(_, bits) => bits.hash(state),
                Head::Numeral(_, n) => i128::from(*n).hash(state),
                Head::Var(name) => name.hash(state),
                Head::Bool(value) => value.hash(state),
                Head::Construct(id) => id.hash(state),
                Head::Call(id, _) => id.hash(state),
                head => std::mem::discriminant(head).hash(state),
            }
            pending.extend(term.children().iter().rev());
        }
    }
}

impl Term {
    /// Whether the terms are equal and will stay so. `==` ignores marks, so it equates `match x { Z => f(0) }` with
    /// `match x { Z => Captured(f(0)) }`, although only the second can be rewritten.
    pub fn is_interchangeable(&self, other: &Term) -> bool {
        Fuel::unlimited(|fuel| self.is_interchangeable_on(other, fuel))
    }

    pub(crate) fn is_interchangeable_on(&self, other: &Term, fuel: &mut Fuel) -> Bounded<bool> {
        Ok(self.is_identical(other, Strictness::Behaviour, fuel)? && self.waits_in_same_places(other, fuel)?)
    }

    /// Whether nothing can tell the terms apart. It may say no if they are large.
    pub(crate) fn is_copy_of(&self, other: &Term) -> bool {
        self.size() == other.size()
            && self.is_identical(other, Strictness::Copy, &mut { Fuel::GLANCE }) == Ok(true)
            && self.waits_in_same_places(other, &mut { Fuel::GLANCE }) == Ok(true)
    }

    /// For equal terms: whether each part that might be a redex is kept from rewriting by an arm in both, or in
    /// neither.
    fn waits_in_same_places(&self, other: &Term, fuel: &mut Fuel) -> Bounded<bool> {
        if !self.has_capture() && !other.has_capture() {
            return Ok(true);
        }
        let (mut pending, mut seen) = (vec![[(self, false), (other, false)]], Visited::default());
        while let Some(pair) = pending.pop() {
            let pair = pair.map(|(term, waits)| (term.unmarked(), waits && !matches!(term.head(), Head::Captured)));
            let [(left, left_waits), (right, right_waits)] = pair;
            if left_waits != right_waits
                && !left.head().is_data()
                && !matches!(left.head(), Head::Var(_) | Head::Bound(_))
            {
                return Ok(false);
            }
            // An address is even, which leaves its lowest bit for the flag.
            let key = (left.address() | usize::from(left_waits), right.address() | usize::from(right_waits));
            if !left.is_value() && key.0 != key.1 && seen.insert(key) {
                fuel.visit(left.children().len())?;
                let is_arm = matches!(left.head(), Head::Arm(_));
                let children = left.children().iter().zip(right.children());
                pending.extend(
                    children.map(|(left, right)| [(left, left_waits || is_arm), (right, right_waits || is_arm)]),
                );
            }
        }
        Ok(true)
    }

    fn is_identical(&self, other: &Term, strictness: Strictness, fuel: &mut Fuel) -> Bounded<bool> {
        let mut pairs = Pairs::new(self, other);
        while let Some(marked) = pairs.next() {
            let (left, right) = (marked.0.unmarked(), marked.1.unmarked());
            // A mark may be shared where the term under it is not.
            let has_mark = [marked.0, marked.1].iter().any(|term| matches!(term.head(), Head::Captured));
            if left.address() == right.address() || has_mark && !pairs.is_new(marked.0, marked.1) {
                continue;
            }
            if left.children().len() != right.children().len() || !left.head().is_identical(right.head(), strictness) {
                return Ok(false);
            }
            pairs.descend(left, right, fuel)?;
        }
        Ok(true)
    }

    /// The value of `self == other`: true of equal values, false where constructors clash, and otherwise unknown.
    pub fn equals(&self, other: &Term, fuel: &mut Fuel) -> Bounded<Option<bool>> {
        let mut pairs = Pairs::new(self, other);
        while let Some((left, right)) = pairs.next() {
            let clash = match (left.head(), right.head()) {
                (Head::Successor(_), Head::Numeral(_, n)) => left.exceeds(*n, fuel)?,
                (Head::Numeral(_, n), Head::Successor(_)) => right.exceeds(*n, fuel)?,
                (first, second) if first.is_data() && second.is_data() => {
                    pairs.descend(left, right, fuel)?;
                    first.order(second) != Some(Ordering::Equal)
                }
                _ => false,
            };
            if clash {
                return Ok(Some(false));
            }
        }
        Ok((self.is_value() && other.is_value()).then_some(true))
    }

    /// Whether this tower of successors differs from `n` for sure, as `S(S(x))` does from 1 whatever `x` stands for.
    fn exceeds(&self, n: u64, fuel: &mut Fuel) -> Bounded<bool> {
        let (mut term, mut height) = (self, 0);
        while let (Head::Successor(_), [inner], true) = (term.head(), term.children(), height <= n) {
            fuel.visit(1)?;
            (term, height) = (inner, height + 1);
        }
        Ok(height > n || term.is_value())
    }

    /// How two values compare under a derived `PartialOrd`.
    pub fn order(&self, other: &Term, program: &Program, fuel: &mut Fuel) -> Bounded<Option<Ordering>> {
        let mut pairs = Pairs::new(self, other);
        while let Some((left, right)) = pairs.next() {
            let order = left.head().order(right.head());
            if order != Some(Ordering::Equal) {
                let (&Head::Numeral(id, _) | &Head::Successor(id)) = left.head() else { return Ok(order) };
                // `derive` ranks variants as they are declared, so in `enum N { S(N), Z }` zero is the greatest.
                let is_reversed = program.nat_shape(id).is_some_and(|chain| chain.end.index != 0);
                return Ok(if is_reversed { order.map(Ordering::reverse) } else { order });
            }
            pairs.descend(left, right, fuel)?;
        }
        Ok(Some(Ordering::Equal))
    }
}
