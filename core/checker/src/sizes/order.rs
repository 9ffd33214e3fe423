//! The paper's `<_f`: orders on measures that are well-founded by construction.
//!
//! ```text
//! from (a, b) to (c, d)
//!
//! falls            (c < a && a >= 0) || (c <= a && d < b && b >= 0)
//! does not grow    that, or c <= a && d <= b
//! ```

use super::context::Context;
use sized_rules_program::Order;
use sized_rules_solver::{Formula, Linear};

/// A measure's components, in the order in which they are compared. Two multisets of one length compare as their
/// members do from the greatest down, so a multiset is sorted: `{a, b}` gives `max(a, b)` and `a + b - max(a, b)`.
pub fn arranged(context: &mut Context, order: Order, mut sizes: Vec<Linear>) -> Vec<Linear> {
    if order == Order::Multiset {
        for end in 1..sizes.len() {
            for index in (0..end).rev() {
                let pair = &sizes[index..index + 2];
                let greater = context.max(pair);
                sizes[index + 1] = pair[0].plus(&pair[1]).minus(&greater);
                sizes[index] = greater;
            }
        }
    }
    sizes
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
        let falls = Formula::and([Formula::lt(after, before), before.at_least(0)]);
        Formula::or([falls, Formula::and([Formula::le(after, before), rest])])
    })
}
