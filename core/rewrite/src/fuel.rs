//! The budget that bounds a run of the rewriter.

use crate::term::{SMALL, Term};
use sized_rules_program::{Bounded, Budget};

/// A [`Budget`] of rewrite steps, and two for the work between steps. Steps alone bound neither time nor memory: one
/// may build or compare large terms, and a guard that calls its own function recurses without taking any.
#[derive(Clone, Debug)]
pub struct Fuel {
    steps: Budget,
    /// How many more nodes may be built.
    work: Budget,
    /// How many more nodes may be read: to compare, match, measure or convert them. Only [`Fuel::for_term`] limits
    /// this, since the terms of a proof are small.
    visits: Budget,
}

impl Fuel {
    /// More than can ever be spent.
    pub const UNLIMITED: Self = Self::of(u64::MAX, u64::MAX, u64::MAX);
    /// Enough to compare small terms.
    pub(crate) const GLANCE: Self = Self::of(0, 0, 4 * SMALL as u64);
    /// The work that entering a guard counts as. It pays for the frames of a guard that calls its own function.
    pub(crate) const GUARD: usize = 8;

    const fn of(steps: u64, work: u64, visits: u64) -> Self {
        Self { steps: Budget::new(steps), work: Budget::new(work), visits: Budget::new(visits) }
    }

    /// Enough for `steps` steps on terms of ordinary size.
    pub fn new(steps: u64) -> Self {
        Self::of(steps, steps.saturating_add(16).saturating_mul(32), u64::MAX)
    }

    /// Enough for `steps` steps from `term`, and for a few passes over it. What it shares counts once.
    pub fn for_term(steps: u64, term: &Term) -> Self {
        let nodes: u64 = term.subterms().map(|part| 1 + part.children().len() as u64).sum();
        let work = Self::new(steps).work.remaining().saturating_add(4 * nodes + (1 << 20));
        Self::of(steps, work, work.saturating_mul(8))
    }

    /// The result of `job` on unlimited fuel.
    pub fn unlimited<R>(job: impl FnOnce(&mut Self) -> Bounded<R>) -> R {
        job(&mut { Self::UNLIMITED }).expect("no run is that long")
    }

    /// How many steps are left.
    pub fn steps(&self) -> u64 {
        self.steps.remaining()
    }

    /// How many more nodes may be read.
    pub fn visits(&self) -> u64 {
        self.visits.remaining()
    }

    /// Pays for reading this many nodes.
    #[inline]
    pub fn visit(&mut self, nodes: usize) -> Bounded<()> {
        self.visits.spend(nodes)
    }

    #[inline]
    pub(crate) fn step(&mut self) -> Bounded<()> {
        self.steps.spend(1)
    }

    #[inline]
    pub(crate) fn work(&mut self, nodes: usize) -> Bounded<()> {
        self.work.spend(nodes)
    }
}
