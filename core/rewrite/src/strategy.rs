//! Finds the [steps](super::step) that a term can take, so that it can be rewritten one step at a time.
//!
//! ```text
//! plus(0, plus(0, x))        outermost: at the root        innermost: at the position [1]
//! ```
//!
//! A guard is no part of a trace, so the machine normalizes it.

use crate::step::{Reason, Redex, Reduct};
use crate::term::{Head, Term, Visited};
use crate::{Fuel, Rewriter};
use sized_rules_program::Bounded;
use std::rc::Rc;

/// Which redex to rewrite next. Among those that qualify, the leftmost is taken.
// `sized_rules` exports this type, so unlike the rest of this crate it must stay compatible.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// One that holds no other: arguments before the call.
    Innermost,
    /// One that is inside no other: the call before its arguments.
    Outermost,
}

/// One rewrite, not carried out yet. All the steps from one term together take about as much memory as that term.
#[derive(Clone)]
pub struct Step {
    /// Why the subterm is a redex.
    pub reason: Reason,
    path: Path,
    reduct: Reduct,
}

impl Step {
    /// Where the redex is, as for [`Term::at`].
    pub fn position(&self) -> Vec<usize> {
        let links = || std::iter::successors(self.path.0.as_deref(), |(parent, _)| parent.0.as_deref());
        let mut position = Vec::with_capacity(links().count());
        position.extend(links().map(|(_, index)| index));
        position.reverse();
        position
    }

    /// The whole term after this step, given the one before.
    pub fn apply(&self, term: &Term) -> Term {
        term.replace(&self.position(), Fuel::unlimited(|fuel| self.reduct.build(fuel)))
    }
}

/// A position, as its parent's and the index of a child, so that positions share their beginnings.
#[derive(Clone, Default)]
struct Path(Option<Rc<(Path, usize)>>);

impl Drop for Path {
    fn drop(&mut self) {
        while let Some((mut parent, _)) = self.0.take().and_then(Rc::into_inner) {
            self.0 = parent.0.take();
        }
    }
}

impl Rewriter<'_> {
    /// The step that `strategy` takes, unless the term is normal.
    pub fn step(&self, term: &Term, strategy: Strategy, fuel: &mut Fuel) -> Bounded<Option<Step>> {
        Ok(self.search(term, strategy, 1, fuel)?.pop())
    }

    /// A step for each redex, outermost first. Where several rules fit, it takes the first.
    pub fn redexes(&self, term: &Term, fuel: &mut Fuel) -> Bounded<Vec<Step>> {
        self.search(term, Strategy::Outermost, usize::MAX, fuel)
    }

    /// The steps for the first `wanted` redexes.
    fn search(&self, term: &Term, strategy: Strategy, wanted: usize, fuel: &mut Fuel) -> Bounded<Vec<Step>> {
        struct Visit<'t> {
            term: &'t Term,
            /// Whether it is in an arm, and outside the values captured there.
            waiting: bool,
            /// How many redexes were found before it.
            redexes: usize,
        }
        let mut path = vec![Visit { term, waiting: false, redexes: 0 }];
        let (mut steps, mut position, mut child) = (Vec::new(), Vec::new(), 0);
        // The path to each of the first few terms of `path`: as far down as a step has needed them.
        let mut links = vec![Path::default()];
        // The shared parts of waiting arms that hold no redex. Any other such part is marked as normal.
        let mut searched = Visited::default();
        while let Some(&Visit { term, waiting, redexes: before }) = path.last() {
            fuel.work(1)?;
            let settled =
                term.is_normal() || waiting && (!term.has_capture() || searched.contains(&(term.address(), 0)));
            let children = match term.head() {
                _ if settled => &[],
                Head::Let if !waiting => &term.children()[..1],
                _ => term.children(),
            };
            let active = !waiting && !settled;
            let turn = if strategy == Strategy::Outermost { 0 } else { children.len() };
            if active
                && child == turn
                && let Some(Redex { reason, reduct, .. }) = self.contract(term, fuel)?
            {
                fuel.step()?;
                for &index in &position[links.len() - 1..] {
                    links.push(Path(Some(Rc::new((links[links.len() - 1].clone(), index)))));
                }
                steps.push(Step { reason, path: links[position.len()].clone(), reduct });
                if steps.len() == wanted {
                    break;
                }
            }
            if let Some(inner) = children.get(child) {
                let waiting = matches!(inner.head(), Head::Arm(_)) || waiting && !matches!(term.head(), Head::Captured);
                path.push(Visit { term: inner, waiting, redexes: steps.len() });
                position.push(std::mem::take(&mut child));
            } else {
                if active && steps.len() == before {
                    term.mark_normal();
                } else if !settled && steps.len() == before && term.is_worth_a_memo() {
                    searched.insert((term.address(), 0));
                }
                path.pop();
                links.truncate(path.len());
                child = position.pop().map_or(0, |index| index + 1);
            }
        }
        Ok(steps)
    }

    /// The first step at the root of `term` whose guard holds.
    fn contract(&self, term: &Term, fuel: &mut Fuel) -> Bounded<Option<Redex>> {
        let mut next = Some(0);
        while let Some(first) = next
            && let Some(redex) = self.redex(term, first, fuel)?
        {
            let Some(guard) = &redex.guard else { return Ok(Some(redex)) };
            match self.normalize(&Fuel::unlimited(|fuel| guard.build(fuel)), fuel)?.as_bool() {
                Some(true) => return Ok(Some(redex)),
                value => next = redex.reason.next_after(value),
            }
        }
        Ok(None)
    }
}
