//! Writes out the or-patterns of a guarded arm, in the order in which Rust tries them.
//!
//! When a guard fails, Rust tries the next alternative that fits, with the values that it binds. With one arm for each
//! way of binding, no later pass has to backtrack:
//!
//! ```text
//! Some((x, _) | (_, x)) if x > 0 => x       Some((x, _)) if x > 0 => x
//!                                           Some((_, x)) if x > 0 => x
//! ```
//!
//! The front end writes out guarded arms and rules with this, and so does the parser of terms.

mod order;

pub use order::Order;

use crate::interval::Interval;
use crate::{CollectVec, LocalId, Pattern, PatternKind, Program, Span};

/// One way of binding the variables of an arm or a rule.
#[derive(Clone)]
pub struct Way {
    /// The patterns, with one alternative in the place of each or-pattern that binds a variable.
    pub patterns: Vec<Pattern>,
    /// For an `if let`: variables of `patterns`, each with the earlier alternatives that it must not match. The second
    /// way of `(x, 0) | (0, x)` is `v @ (0, x)`, where `v` must not match `(_, 0)`.
    pub exclusions: Vec<(LocalId, Pattern)>,
}

/// Lists the ways of an arm or a rule. Or-patterns are told apart by their spans.
pub struct Ways<'a> {
    /// The program that declares the patterns' constructors.
    pub program: &'a Program,
    /// Which choice is made first.
    pub order: &'a Order,
    /// Whether the first alternative that fits is the only one, as in an `if let`.
    pub commits: bool,
    /// Makes a variable for the value that a pattern matches.
    pub new_variable: &'a mut dyn FnMut(&Pattern) -> LocalId,
}

/// The most parts that a function or a term may grow to when its ways are written out, if it has `written` parts.
pub fn allowance(written: usize) -> usize {
    written.saturating_mul(64).saturating_add(10_000)
}

/// Whether an or-pattern in `pattern` binds a variable.
pub fn has_choice(pattern: &Pattern) -> bool {
    !choices(pattern).is_empty()
}

impl Ways<'_> {
    /// Each way for these patterns. The ways multiply, so count them first.
    pub fn of(mut self, patterns: Vec<Pattern>) -> Vec<Way> {
        let mut found = Vec::new();
        self.complete(Way { patterns, exclusions: Vec::new() }, &mut found);
        found
    }

    /// Adds to `found` each way of making the choices that are left in `way`.
    fn complete(&mut self, mut way: Way, found: &mut Vec<Way>) {
        let open = way.patterns.iter().flat_map(choices).map(|choice| choice.span);
        let Some(next) = open.min_by_key(|choice| self.order.position(*choice)) else { return found.push(way) };
        let PatternKind::Or(alternatives) = &mut choice_at(&mut way.patterns, next).kind else { return };
        let alternatives = std::mem::take(alternatives);
        for (index, alternative) in alternatives.iter().enumerate() {
            let (mut way, mut chosen) = (way.clone(), alternative.clone());
            let earlier = if self.commits { &alternatives[..index] } else { &[] };
            let rivals = earlier.iter().filter(|it| may_overlap(it, alternative)).collect_vec();
            if !rivals.is_empty() {
                let (ty, span) = (alternative.ty.clone(), alternative.span);
                let local = (self.new_variable)(alternative);
                // A lone rival keeps its own span, by which a term finds its literal or range again.
                let mut rivals = rivals.into_iter().map(without_variables).collect_vec();
                let excluded = match rivals.len() {
                    1 => rivals.remove(0),
                    _ => Pattern { kind: PatternKind::Or(rivals), ty: ty.clone(), span },
                };
                way.exclusions.push((local, excluded));
                chosen = Pattern { kind: PatternKind::Bind(local, Box::new(chosen)), ty, span };
            }
            *choice_at(&mut way.patterns, next) = chosen;
            self.complete(way, found);
            if self.commits && is_irrefutable(self.program, alternative) {
                break;
            }
        }
    }
}

/// The outermost or-patterns that bind a variable, from left to right.
fn choices(pattern: &Pattern) -> Vec<&Pattern> {
    match pattern.kind {
        PatternKind::Or(_) => Vec::from_iter(pattern.binds().then_some(pattern)),
        _ => pattern.parts().iter().flat_map(choices).collect_vec(),
    }
}

/// The or-pattern that was written at `span`.
fn choice_at(patterns: &mut [Pattern], span: Span) -> &mut Pattern {
    let mut pending = patterns.iter_mut().collect_vec();
    loop {
        let pattern = pending.pop().expect("the span is that of an or-pattern among these");
        if pattern.span == span && matches!(pattern.kind, PatternKind::Or(_)) {
            return pattern;
        }
        pending.extend(pattern.parts_mut());
    }
}

fn without_variables(pattern: &Pattern) -> Pattern {
    let mut pattern = pattern.clone();
    pattern.rewrite(&mut |part| {
        while let PatternKind::Bind(_, inner) = &mut part.kind {
            part.kind = std::mem::replace(&mut inner.kind, PatternKind::Wildcard);
        }
    });
    pattern
}

/// Whether some value may match both. `false` is certain.
pub fn may_overlap(left: &Pattern, right: &Pattern) -> bool {
    let all_parts = || left.parts().iter().zip(right.parts()).all(|(left, right)| may_overlap(left, right));
    match (&left.kind, &right.kind) {
        (PatternKind::Bind(..) | PatternKind::Or(_), _) => left.parts().iter().any(|part| may_overlap(part, right)),
        (_, PatternKind::Bind(..) | PatternKind::Or(_)) => may_overlap(right, left),
        (PatternKind::Construct(one, _), PatternKind::Construct(other, _)) => one == other && all_parts(),
        (PatternKind::Tuple(_), PatternKind::Tuple(_)) => all_parts(),
        (PatternKind::Literal(one), PatternKind::Literal(other)) => one == other,
        _ => Interval::of(left).zip(Interval::of(right)).is_none_or(|(left, right)| left.overlaps(right)),
    }
}

/// Whether it matches every value. `true` is certain.
fn is_irrefutable(program: &Program, pattern: &Pattern) -> bool {
    let mut parts = pattern.parts().iter().map(|part| is_irrefutable(program, part));
    match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Bind(..) | PatternKind::Tuple(_) => parts.all(|it| it),
        PatternKind::Construct(id, _) => program[id.data].is_product() && parts.all(|it| it),
        PatternKind::Or(_) => parts.any(|it| it),
        PatternKind::Same(_) | PatternKind::Literal(_) | PatternKind::Range(..) => false,
    }
}
