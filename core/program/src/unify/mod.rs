//! Unification of simple types with variables, for the type inference of both rule modules and open terms.
//!
//! Types are the vertices of a graph, and those that have been made equal form one set of a union-find structure.
//! Nothing here recurses, so a type may be of any depth.
//!
//! ```text
//! with the variables a: ANY and n: NUMBER
//! (a, List<n>) = (bool, List<u8>)      binds a to bool, and n to u8
//! n = bool                             fails, since bool is no NUMBER
//! a = List<a>                          fails the occurs check
//! ```

mod kind;

pub use kind::{Class, Kind};

use crate::Budget;
use std::cell::Cell;

/// A type in a [`Unifier`]. They are numbered from 0 as they are made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Ty(pub usize);

/// When to check that no type contains itself.
#[derive(Clone, Copy)]
pub enum OccursCheck {
    /// Whenever a variable is bound, so that the error has a place and inference can go on after it. Each check walks a
    /// type as a tree, which doubles with each `let x = (x, x);`, so there is a limit. See [`Unifier::overflowed`].
    Eager {
        /// The most parts that one walk may visit.
        max_parts: u64,
    },
    /// Once, by [`Unifier::find_cycle`]. This is Huet's algorithm, which is nearly linear and needs no limit.
    Deferred,
}

/// Where [`Unifier::solve`] has stopped.
pub enum Progress {
    /// All equations hold.
    Solved,
    /// One cannot hold. The variables that were bound on the way stay bound.
    Mismatch,
    /// Two sets have been merged, and at least one was a variable. Equations may be left.
    Bound {
        /// The root of the merged set.
        root: Ty,
        /// The root that the other set had.
        absorbed: Ty,
    },
}

/// Only the `class` and `known` of a set's root count.
struct Vertex<Name> {
    parent: Ty,
    rank: u8,
    class: Class,
    /// The constructor and the parts, or `None` for a variable.
    known: Option<(Kind<Name>, Vec<Ty>)>,
}

/// Types with variables, and what is known of those. `Name` tells opaque types apart.
pub struct Unifier<Name> {
    vertices: Vec<Vertex<Name>>,
    check: OccursCheck,
    /// The equations that are left, the next one last.
    pending: Vec<(Ty, Ty)>,
    /// The known types that were merged into others since [`Self::begin`], on the assumption that their parts agree.
    assumed: Vec<Ty>,
    /// What the equations since [`Self::begin`] may still visit.
    budget: Budget,
    overflowed: Cell<bool>,
}

impl<Name: Copy + PartialEq> Unifier<Name> {
    /// One without types.
    pub fn new(check: OccursCheck) -> Self {
        let (vertices, pending, assumed) = (Vec::new(), Vec::new(), Vec::new());
        Self { vertices, check, pending, assumed, budget: Budget::UNLIMITED, overflowed: Cell::new(false) }
    }

    /// A new variable, or a `known` constructor with its parts. A known type of [`Class::ANY`] agrees with every type,
    /// as the stand-in for one that has an error must.
    pub fn add(&mut self, class: Class, known: Option<(Kind<Name>, Vec<Ty>)>) -> Ty {
        let ty = Ty(self.vertices.len());
        self.vertices.push(Vertex { parent: ty, rank: 0, class, known });
        ty
    }

    /// How many types have been added.
    pub fn count(&self) -> usize {
        self.vertices.len()
    }

    /// The type that stands for all those in the set of `ty`.
    pub fn root(&self, mut ty: Ty) -> Ty {
        while self.vertices[ty.0].parent.0 != ty.0 {
            ty = self.vertices[ty.0].parent;
        }
        ty
    }

    /// The constructor and the parts of `ty`, unless it is still a variable.
    pub fn known(&self, ty: Ty) -> Option<(Kind<Name>, &[Ty])> {
        let (kind, parts) = self.vertices[self.root(ty).0].known.as_ref()?;
        Some((*kind, parts))
    }

    /// The class that `ty` is in, or may end in.
    pub fn class(&self, ty: Ty) -> Class {
        self.vertices[self.root(ty).0].class
    }

    /// Makes two types equal, and says whether they can be.
    pub fn unify(&mut self, left: Ty, right: Ty) -> bool {
        self.begin(left, right);
        loop {
            match self.solve() {
                Progress::Solved => return true,
                Progress::Mismatch => return false,
                Progress::Bound { .. } => {}
            }
        }
    }

    /// Starts to unify two types in stages, for a caller that acts on each binding. It goes on with [`Self::solve`].
    pub fn begin(&mut self, left: Ty, right: Ty) {
        self.pending.clear();
        self.assumed.clear();
        self.budget = self.walk_budget();
        self.equate(left, right);
    }

    /// Adds an equation to the unification that is under way.
    pub fn equate(&mut self, left: Ty, right: Ty) {
        self.pending.push((left, right));
    }

    /// Solves equations up to the next binding of a variable.
    pub fn solve(&mut self) -> Progress {
        while let Some((left, right)) = self.pending.pop() {
            let (left, right) = (self.root(left), self.root(right));
            if left == right {
                continue;
            }
            if self.overflowed() || self.budget.spend(1).is_err() {
                self.overflowed.set(true);
                break;
            }
            let (this, that) = (&self.vertices[left.0], &self.vertices[right.0]);
            let (Some((kind, parts)), Some((other_kind, other_parts))) = (&this.known, &that.known) else {
                return self.bind(left, right);
            };
            if this.class == Class::ANY || that.class == Class::ANY {
                continue;
            }
            if kind != other_kind || parts.len() != other_parts.len() {
                return self.fail();
            }
            // The order of the parts decides which variables a message shows as bound after a mismatch.
            let pairs = parts.iter().copied().zip(other_parts.iter().copied());
            if let OccursCheck::Eager { .. } = self.check {
                self.pending.extend(pairs.rev());
            } else {
                self.pending.extend(pairs);
                // Merged before their parts, the two are not compared again, even if a part leads back to them.
                let (_, absorbed) = self.merge(left, right);
                self.assumed.push(absorbed);
            }
        }
        Progress::Solved
    }

    /// Merges two roots, of which at least one is a variable.
    fn bind(&mut self, left: Ty, right: Ty) -> Progress {
        let (variable, other) = if self.vertices[left.0].known.is_none() { (left, right) } else { (right, left) };
        let Some(common) = self.class(variable).meet(self.class(other)) else { return self.fail() };
        let class = if self.known(other).is_some() { self.class(other) } else { common };
        if matches!(self.check, OccursCheck::Eager { .. }) && self.occurs(variable, other) {
            return self.fail();
        }
        if self.overflowed() {
            return Progress::Solved;
        }
        let known = self.vertices[other.0].known.take();
        let (root, absorbed) = self.merge(left, right);
        (self.vertices[root.0].class, self.vertices[root.0].known) = (class, known);
        Progress::Bound { root, absorbed }
    }

    /// Union by rank. Gives the root that stays, and then the other.
    fn merge(&mut self, left: Ty, right: Ty) -> (Ty, Ty) {
        let (root, absorbed) =
            if self.vertices[left.0].rank < self.vertices[right.0].rank { (right, left) } else { (left, right) };
        self.vertices[root.0].rank = self.vertices[root.0].rank.max(self.vertices[absorbed.0].rank + 1);
        self.vertices[absorbed.0].parent = root;
        (root, absorbed)
    }

    /// Parts the known types that were merged. Or else `List<u8>` against `List<bool>` would print as the same twice.
    fn fail(&mut self) -> Progress {
        while let Some(ty) = self.assumed.pop() {
            self.vertices[ty.0].parent = ty;
        }
        Progress::Mismatch
    }

    fn occurs(&self, variable: Ty, ty: Ty) -> bool {
        let Some((_, parts @ [_, ..])) = self.known(ty) else { return false };
        let (mut pending, mut budget) = (parts.to_vec(), self.walk_budget());
        while let Some(ty) = pending.pop() {
            match self.known(ty) {
                Some((_, parts)) if self.visit(&mut budget) => pending.extend_from_slice(parts),
                None if self.root(ty) == variable => return true,
                _ => {}
            }
        }
        false
    }

    /// A reference to a type from inside that same type, if there is any.
    pub fn find_cycle(&self) -> Option<Ty> {
        #[derive(Clone, Copy)]
        enum Mark {
            New,
            Entered,
            Left,
        }
        let mut marks = vec![Mark::New; self.count()];
        // Depth first. A type is pushed a second time, with `true`, to be left after its parts.
        let mut pending: Vec<_> = (0..self.count()).rev().map(|index| (Ty(index), false)).collect();
        while let Some((ty, leaving)) = pending.pop() {
            let root = self.root(ty);
            match marks[root.0] {
                _ if leaving => marks[root.0] = Mark::Left,
                Mark::Left => {}
                Mark::Entered => return Some(ty),
                Mark::New => {
                    marks[root.0] = Mark::Entered;
                    pending.push((root, true));
                    for &part in self.known(root).map_or(&[][..], |(_, parts)| parts) {
                        pending.push((part, false));
                    }
                }
            }
        }
        None
    }

    /// The budget for one walk over a type.
    pub fn walk_budget(&self) -> Budget {
        if let OccursCheck::Eager { max_parts } = self.check { Budget::new(max_parts) } else { Budget::UNLIMITED }
    }

    /// Pays for one part in a walk over a type, and says whether the walk may go on.
    pub fn visit(&self, budget: &mut Budget) -> bool {
        self.overflowed.set(self.overflowed() || budget.spend(1).is_err());
        !self.overflowed()
    }

    /// Whether some type had too many parts. From then on all types agree and nothing is bound, so the caller must
    /// report it.
    pub fn overflowed(&self) -> bool {
        self.overflowed.get()
    }
}
