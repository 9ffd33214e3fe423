//! The order in which `rustc` makes the choices of an arm that has several or-patterns. Under a guard, the first
//! choice that passes wins, so the order decides the result.
//!
//! The choice that is made first varies slowest. `rustc` makes a choice only when the arm has nothing else left to
//! test, and each test that passes puts the patterns under it at the back of the arm's queue:
//!
//! ```text
//! (a | b, c | d)                 ac, ad, bc, bd
//! (Some(a | b), c | d)           ac, bc, ad, bd
//! (Some(a | b), Some(c | d))     ac, ad, bc, bd; but after an arm `(_, None)`: ac, bc, ad, bd
//! ```
//!
//! As the last line shows, the first arm that is left chooses the next test for all. So this file plays through how
//! `rustc` lowers the whole `match`, and notes when each or-pattern is reached. The Rust Reference does not fix this
//! order. The differential test in `fuzz` compares it with the compiler at hand.

use crate::interval::Interval;
use crate::{CollectVec, ConstructorId, Literal, Map, Pattern, PatternKind, Program, Set, Span, sort_by_key};
use std::collections::VecDeque;

/// When each or-pattern of a `match` is expanded, by its span: lower is earlier. Empty if the order cannot matter.
#[derive(Default)]
pub struct Order(Map<Span, usize>);

impl Order {
    /// The order in a `match` whose arms have these patterns, each with whether it has a guard. `half_open` has the
    /// spans of the ranges that exclude their end: `0..3` and `..3`, but not `0..=2` or `3..`.
    pub fn of(program: &Program, arms: &[(&Pattern, bool)], half_open: &Set<Span>) -> Self {
        let count_ors = |pattern: &Pattern| pattern.subpatterns().into_iter().filter(|part| is_or(part)).count();
        if !arms.iter().any(|&(pattern, is_guarded)| is_guarded && count_ors(pattern) > 1) {
            return Self::default();
        }
        let mut lowering = Lowering { program, half_open, places: Map::new(), order: Self::default() };
        let candidates = arms.iter().map(|(pattern, _)| lowering.candidate(Place(0), pattern)).collect();
        let mut pending = vec![candidates];
        while let Some(candidates) = pending.pop() {
            lowering.step(candidates, &mut pending);
        }
        lowering.order
    }

    /// Of two or-patterns in one arm, the one with the lower position is chosen first.
    pub fn position(&self, choice: Span) -> Option<usize> {
        self.0.get(&choice).copied()
    }
}

/// A part of the value that is matched.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place(usize);

/// What an arm or an alternative has yet to match, as in `rustc`: first patterns that test something, and then
/// or-patterns.
type Candidate<'p> = Vec<(Place, &'p Pattern)>;

/// What a pattern asks of the value at its place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Case<'p> {
    Variant(ConstructorId),
    Bool(bool),
    /// An integer or a `char`.
    Number(Interval),
    Range(Interval, Spelling),
    /// Any other constant.
    Equal(&'p Literal),
}

/// How a range was written. On a `u8`, `rustc` takes `..3`, `0..3`, `..=2` and `0..=2` for four different tests.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Spelling {
    has_start: bool,
    has_end: bool,
    is_half_open: bool,
}

impl<'p> Case<'p> {
    fn of(pattern: &'p Pattern, half_open: &Set<Span>) -> Option<Self> {
        match (&pattern.kind, Interval::of(pattern)) {
            (PatternKind::Range(start, end), Some(values)) => {
                let (has_start, has_end) = (start.is_some(), end.is_some());
                let is_half_open = half_open.contains(&pattern.span);
                Some(if values.is_single() && has_start && has_end && !is_half_open {
                    Self::Number(values)
                } else {
                    Self::Range(values, Spelling { has_start, has_end, is_half_open })
                })
            }
            (PatternKind::Construct(id, _), _) => Some(Self::Variant(*id)),
            (PatternKind::Literal(Literal::Bool(value)), _) => Some(Self::Bool(*value)),
            (PatternKind::Literal(Literal::Int(_) | Literal::Char(_)), Some(value)) => Some(Self::Number(value)),
            (PatternKind::Literal(literal), _) => Some(Self::Equal(literal)),
            _ => None,
        }
    }
}

fn is_or(pattern: &Pattern) -> bool {
    matches!(pattern.kind, PatternKind::Or(_))
}

struct Lowering<'p> {
    program: &'p Program,
    half_open: &'p Set<Span>,
    /// The place of each field of each variant of a place.
    places: Map<(Place, Option<ConstructorId>, usize), Place>,
    order: Order,
}

impl<'p> Lowering<'p> {
    fn candidate(&mut self, place: Place, pattern: &'p Pattern) -> Candidate<'p> {
        let mut candidate = Vec::new();
        self.enqueue(place, pattern, &mut candidate);
        sort_by_key(&mut candidate, |(_, pattern)| is_or(pattern));
        candidate
    }

    /// Adds a pattern to a candidate, or its parts if it tests nothing itself.
    fn enqueue(&mut self, place: Place, pattern: &'p Pattern, candidate: &mut Candidate<'p>) {
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Range(..) if Interval::of(pattern) == Some(Interval::of_type(&pattern.ty)) => {}
            PatternKind::Bind(_, inner) => self.enqueue(place, inner, candidate),
            PatternKind::Tuple(_) => self.enqueue_fields(place, pattern, candidate),
            PatternKind::Construct(id, _) if self.program[id.data].constructors.len() == 1 => {
                self.enqueue_fields(place, pattern, candidate);
            }
            _ => candidate.push((place, pattern)),
        }
    }

    fn enqueue_fields(&mut self, place: Place, pattern: &'p Pattern, candidate: &mut Candidate<'p>) {
        let variant = if let PatternKind::Construct(id, _) = pattern.kind { Some(id) } else { None };
        let mut fields = pattern.parts().iter().enumerate().collect_vec();
        // Named fields count in the order written, which is the order in which they got their spans.
        sort_by_key(&mut fields, |(_, field)| field.span);
        for (index, field) in fields {
            let next = Place(self.places.len() + 1);
            let place = *self.places.entry((place, variant, index)).or_insert(next);
            self.enqueue(place, field, candidate);
        }
    }

    /// Makes one test or one round of choices, and adds the lists of candidates that are then left to `pending`.
    /// The list that is added last is lowered first.
    fn step(&mut self, mut candidates: VecDeque<Candidate<'p>>, pending: &mut Vec<VecDeque<Candidate<'p>>>) {
        while candidates.front().is_some_and(Vec::is_empty) {
            candidates.pop_front();
        }
        let Some(&(place, first)) = candidates.front().map(|candidate| &candidate[0]) else { return };
        let must_choose = |candidate: &Candidate| candidate.first().is_some_and(|(_, pattern)| is_or(pattern));
        let Some(test) = Case::of(first, self.half_open).filter(|_| !candidates.iter().any(must_choose)) else {
            let (mut expanded, mut later_choices) = (VecDeque::new(), Vec::new());
            while later_choices.is_empty()
                && let Some(mut candidate) = candidates.pop_front()
            {
                if !must_choose(&candidate) {
                    expanded.push_back(candidate);
                    continue;
                }
                let (place, choice) = candidate.remove(0);
                self.order.0.insert(choice.span, self.order.0.len());
                expanded.extend(choice.parts().iter().map(|alternative| self.candidate(place, alternative)));
                later_choices = candidate;
            }
            return pending.extend([candidates, [later_choices].into(), expanded]);
        };
        let mut branches = Branches::new();
        while let Some(candidate) = candidates.front_mut()
            && let Some(index) = candidate.iter().position(|(other, _)| *other == place)
            && let Some(case) = Case::of(candidate[index].1, self.half_open)
            && let Some(branch) = branch(test, place, case, &branches)
        {
            if branch.is_some() {
                let (_, passed) = candidate.remove(index);
                self.enqueue_fields(place, passed, candidate);
                sort_by_key(candidate, |(_, pattern)| is_or(pattern));
            }
            branches.entry(branch).or_default().extend(candidates.pop_front());
        }
        pending.push(candidates);
        pending.extend(branches.into_values());
    }
}

/// The candidates that go on after each outcome of a test. `None` is the outcome that all its cases fail.
type Branches<'p> = Map<Option<Case<'p>>, VecDeque<Candidate<'p>>>;

/// Where `case` can still hold after `test`: `Some(Some(_))` on that outcome, `Some(None)` if the test fails (`12` after
/// `0..=9`), and `None` if either way (`5..=12`), so that it must wait for a later test.
fn branch<'p>(test: Case<'p>, place: Place, case: Case<'p>, branches: &Branches) -> Option<Option<Case<'p>>> {
    match (test, case) {
        _ if test == case => Some(Some(case)),
        (Case::Variant(_), Case::Variant(_)) | (Case::Bool(_), Case::Bool(_)) => Some(Some(case)),
        (Case::Number(_), Case::Number(value)) => {
            let mut failed = branches.get(&None).into_iter().flatten().flatten().filter(|(other, _)| *other == place);
            let is_taken = failed.any(|(_, range)| Interval::of(range).is_some_and(|range| range.overlaps(value)));
            (!is_taken).then_some(Some(case))
        }
        (Case::Number(_), Case::Range(range, _)) => {
            let is_inside = |outcome: &_| matches!(outcome, Some(Case::Number(value)) if value.overlaps(range));
            (!branches.keys().any(is_inside)).then_some(None)
        }
        (Case::Range(range, _), Case::Number(other) | Case::Range(other, _)) => {
            (!range.overlaps(other)).then_some(None)
        }
        (Case::Equal(_), Case::Equal(_)) => Some(None),
        _ => None,
    }
}
