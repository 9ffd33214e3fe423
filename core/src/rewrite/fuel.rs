//! The budget that bounds a run of the rewriter.

use super::term::{SMALL, Term};

/// A budget of rewrite steps. It bounds the work between steps too, and with that the memory and the depth of guards.
#[derive(Clone, Debug)]
pub struct Fuel {
    steps: u64,
    /// How many more nodes may be built.
    work: u64,
    /// How many more nodes may be read: to compare, match, measure or convert them. Only [`Fuel::for_term`] limits
    /// this, since the terms of a proof are small.
    visits: u64,
}

/// The [`Fuel`] ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfFuel;

impl Fuel {
    /// More than can ever be spent.
    pub const UNLIMITED: Self = Self { steps: u64::MAX, work: u64::MAX, visits: u64::MAX };
    /// Enough to compare small terms.
    pub(super) const GLANCE: Self = Self { steps: 0, work: 0, visits: 4 * SMALL as u64 };
    /// The work that entering a guard counts as.
    pub(super) const GUARD: usize = 8;

    /// Enough for `steps` steps on terms of ordinary size.
    pub fn new(steps: u64) -> Self {
        Self { steps, work: steps.saturating_add(16).saturating_mul(32), visits: u64::MAX }
    }

    /// Enough for `steps` steps from `term`, and for a few passes over it. What it shares counts once.
    pub fn for_term(steps: u64, term: &Term) -> Self {
        let nodes: u64 = term.subterms().map(|part| 1 + part.children().len() as u64).sum();
        let work = Self::new(steps).work.saturating_add(4 * nodes + (1 << 20));
        Self { steps, work, visits: work.saturating_mul(8) }
    }

    /// The result of `job` on unlimited fuel.
    pub fn unlimited<R>(job: impl FnOnce(&mut Self) -> Result<R, OutOfFuel>) -> R {
        job(&mut { Self::UNLIMITED }).expect("no run is that long")
    }

    /// How many steps are left.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// How many more nodes may be read.
    pub fn visits(&self) -> u64 {
        self.visits
    }

    /// Pays for reading this many nodes.
    #[inline]
    pub fn visit(&mut self, nodes: usize) -> Result<(), OutOfFuel> {
        spend(&mut self.visits, nodes)
    }

    #[inline]
    pub(super) fn step(&mut self) -> Result<(), OutOfFuel> {
        self.steps = self.steps.checked_sub(1).ok_or(OutOfFuel)?;
        Ok(())
    }

    #[inline]
    pub(super) fn work(&mut self, nodes: usize) -> Result<(), OutOfFuel> {
        spend(&mut self.work, nodes)
    }
}

/// An account that cannot pay is left empty.
#[inline]
fn spend(account: &mut u64, amount: usize) -> Result<(), OutOfFuel> {
    let left = account.checked_sub(amount as u64);
    *account = left.unwrap_or(0);
    left.map(drop).ok_or(OutOfFuel)
}
