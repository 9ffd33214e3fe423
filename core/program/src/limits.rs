//! Every place where the prover may give up, and a test mode that makes it give up there.
//!
//! Giving up may cost a proof, and must never make one. Real limits are seldom reached, so [`failing`] lets a test
//! reach them at will:
//!
//! ```text
//! let (_, uses) = failing(None, || prove(&looping));             // uses[Limit::SideCondition] is 3, say
//! failing(Some(Failure { limit: Limit::SideCondition, uses: 1..2 }), || prove(&looping))  // must still be refused
//! ```
//!
//! The search for a loop and the wording of errors have limits of their own, which have no bearing on the verdict.

use std::cell::RefCell;
use std::ops::Range;

use crate::{Bounded, Budget, GaveUp, Map};

/// A bound on the work of a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Limit {
    /// The solver's steps to find where a constraint is satisfiable.
    SideCondition,
    /// The solver's steps to find that a formula is a lemma.
    Simplification,
    /// The solver's steps for an obligation, or for the kernel's check of a lemma.
    Obligation,
    /// The solver's steps for a question about guards.
    Guards,
    /// How many closure bodies and sets of elements are unfolded.
    Unfolding,
    /// How many parts of a tuple or a struct are followed.
    Width,
    /// How large a test may be, and still reveal more than its answer.
    TestSize,
    /// The rows that the search for uncovered cases copies.
    Coverage,
    /// The steps of the search for overlapping rules.
    Confluence,
    /// The rewrite steps to join two overlapping rules.
    Join,
    /// The steps of one search for a signature, a measure or a closed form.
    Inference,
}

impl Limit {
    /// One use of the limit: the `steps` that it allows, or none if a test has this use fail.
    pub fn allows(self, steps: u64) -> u64 {
        if self.is_reached(false) { 0 } else { steps }
    }

    /// One use of the limit: a budget of the `steps` that it [allows](Self::allows).
    pub fn budget(self, steps: u64) -> Budget {
        Budget::new(self.allows(steps))
    }

    /// One use of the limit: takes `steps` from a budget, unless a test has this use fail.
    pub fn spend(self, budget: &mut Budget, steps: usize) -> Bounded<()> {
        if self.is_reached(false) { Err(GaveUp) } else { budget.spend(steps) }
    }

    /// One use of the limit: whether it is `reached`, or a test has this use fail.
    pub fn is_reached(self, reached: bool) -> bool {
        let fails = TRIAL.with_borrow_mut(|trial| {
            let Some((failure, uses)) = trial else { return false };
            let count = uses.entry(self).or_default();
            *count += 1;
            failure.as_ref().is_some_and(|failure| failure.limit == self && failure.uses.contains(&(*count - 1)))
        });
        reached || fails
    }
}

/// Some uses of a limit, counted from 0, at which it is taken to be reached.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "they are named above")]
pub struct Failure {
    pub limit: Limit,
    pub uses: Range<usize>,
}

/// How often each limit was used.
pub type Uses = Map<Limit, usize>;

thread_local! {
    /// While [`failing`] runs: its failure, and the uses so far.
    static TRIAL: RefCell<Option<(Option<Failure>, Uses)>> = const { RefCell::new(None) };
}

/// Runs `work` with a limit that fails, and counts the uses of all limits. For tests.
pub fn failing<T>(failure: Option<Failure>, work: impl FnOnce() -> T) -> (T, Uses) {
    TRIAL.set(Some((failure, Uses::new())));
    let result = work();
    (result, TRIAL.take().map(|(_, uses)| uses).unwrap_or_default())
}
