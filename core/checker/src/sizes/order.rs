//! The paper's `<_f`: orders on measures that are well-founded by construction.

use super::checker::Checker;
use super::value::ScopeId;
use sized_rules_program::{Decreases, Order};
use sized_rules_solver::{Formula, Linear};

impl Checker<'_> {
    /// A measure's components, in the order in which they are compared. Two multisets of one length compare as their
    /// members do from the greatest down, so a multiset is sorted.
    pub fn components(&mut self, decreases: &Decreases, scope: ScopeId) -> Vec<Linear> {
        let mut sizes: Vec<_> = decreases.components.iter().map(|component| self.size_expr(component, scope)).collect();
        if decreases.order == Order::Multiset {
            for end in 1..sizes.len() {
                for index in (0..end).rev() {
                    let pair = &sizes[index..index + 2];
                    let greater = self.context.max(pair);
                    sizes[index + 1] = pair[0].plus(&pair[1]).minus(&greater);
                    sizes[index] = greater;
                }
            }
        }
        sizes
    }
}

/// That the measure falls: some component that was at least 0 gets smaller, and none before it grows.
pub fn falls(before: &[Linear], after: &[Linear]) -> Formula {
    lexicographic(before, after, Formula::FALSE)
}

/// That the measure falls, or that no component grows.
pub fn does_not_grow(before: &[Linear], after: &[Linear]) -> Formula {
    lexicographic(before, after, Formula::TRUE)
}

fn lexicographic(before: &[Linear], after: &[Linear], tie: Formula) -> Formula {
    before.iter().zip(after).rev().fold(tie, |rest, (before, after)| {
        let falls = Formula::and([Formula::lt(after, before), Formula::ge(before, &Linear::constant(0))]);
        Formula::or([falls, Formula::and([Formula::le(after, before), rest])])
    })
}
