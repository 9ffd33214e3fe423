//! Matching a pattern against a term that may be stuck in places.

use super::term::{Head, SMALL, Term};
use super::{Fuel, OutOfFuel};
use std::cmp::Ordering;

/// The outcome of matching. For several patterns together, the least counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    /// No instance of the term matches.
    Clash,
    /// It depends on a part that is not a constructor yet.
    Unknown,
    /// The term matches.
    Match,
}

impl From<bool> for Fit {
    fn from(matches: bool) -> Self {
        if matches { Self::Match } else { Self::Clash }
    }
}

/// Matches `patterns` against `terms`, and puts the value of each variable in `bindings` at the variable's number.
pub(super) fn fit(
    patterns: &[Term],
    terms: &[Term],
    bindings: &mut [Option<Term>],
    fuel: &mut Fuel,
) -> Result<Fit, OutOfFuel> {
    let mut matcher = Matcher { bindings, deferred: Vec::new(), repeats: Vec::new() };
    let fit = matcher.completely(patterns, terms, SMALL);
    if fit == Fit::Match {
        for (slot, term) in &matcher.repeats {
            let Some(first) = &matcher.bindings[*slot] else { return Ok(Fit::Unknown) };
            if !first.is_interchangeable_on(term, fuel)? {
                return Ok(Fit::Unknown);
            }
        }
    }
    Ok(fit)
}

struct Matcher<'a> {
    bindings: &'a mut [Option<Term>],
    /// The parts that lie too deep for the native stack.
    deferred: Vec<(Term, Term)>,
    /// What each repeated variable met.
    repeats: Vec<(usize, Term)>,
}

impl Matcher<'_> {
    /// Recurses for `room` levels at a time.
    fn completely(&mut self, patterns: &[Term], terms: &[Term], room: usize) -> Fit {
        let start = self.deferred.len();
        let mut fit = self.all(patterns, terms, room);
        while self.deferred.len() > start
            && let Some((pattern, term)) = self.deferred.pop()
        {
            fit = fit.min(self.one(&pattern, &term, room));
        }
        fit
    }

    #[inline]
    fn all(&mut self, patterns: &[Term], terms: &[Term], room: usize) -> Fit {
        let mut fit = Fit::Match;
        for (pattern, term) in patterns.iter().zip(terms) {
            match self.one(pattern, term, room) {
                Fit::Clash => return Fit::Clash,
                Fit::Unknown => fit = Fit::Unknown,
                Fit::Match => {}
            }
        }
        fit
    }

    fn one(&mut self, mut pattern: &Term, term: &Term, room: usize) -> Fit {
        while let Head::Bind(slot) = *pattern.head() {
            self.bindings[slot] = Some(term.clone());
            pattern = &pattern.children()[0];
        }
        match (pattern.head(), term.head()) {
            (Head::Wildcard, _) => Fit::Match,
            _ if room == 0 => {
                self.deferred.push((pattern.clone(), term.clone()));
                Fit::Match
            }
            (Head::Construct(wanted), Head::Construct(found)) if wanted.index != found.index => Fit::Clash,
            (Head::Construct(_), Head::Construct(_))
            | (Head::Tuple, Head::Tuple)
            | (Head::Successor(_), Head::Successor(_)) => self.all(pattern.children(), term.children(), room - 1),
            (Head::Numeral(_, wanted), Head::Numeral(_, found)) => (wanted == found).into(),
            (Head::Successor(_), Head::Numeral(_, 0)) => Fit::Clash,
            (Head::Successor(_), &Head::Numeral(id, n)) => {
                self.one(&pattern.children()[0], &Term::leaf(Head::Numeral(id, n - 1)), room - 1)
            }
            _ => self.uncommon(pattern, term),
        }
    }

    fn uncommon(&mut self, pattern: &Term, term: &Term) -> Fit {
        match pattern.head() {
            Head::Same(slot) => {
                self.repeats.push((*slot, term.clone()));
                Fit::Match
            }
            Head::Or => self.any(pattern, term),
            _ if !term.head().is_data() => Fit::Unknown,
            Head::Range if !term.is_value() => Fit::Unknown,
            Head::Range => {
                let beyond =
                    |end: usize, side: Ordering| term.head().order(pattern.children()[end].head()) == Some(side);
                (!beyond(0, Ordering::Less) && !beyond(1, Ordering::Greater)).into()
            }
            _ => Fuel::unlimited(|fuel| pattern.equals(term, fuel)).map_or(Fit::Unknown, Fit::from),
        }
    }

    fn any(&mut self, pattern: &Term, term: &Term) -> Fit {
        let mut fit = Fit::Clash;
        for alternative in pattern.children() {
            let repeats = self.repeats.len();
            match self.completely(std::slice::from_ref(alternative), std::slice::from_ref(term), 4) {
                Fit::Match => return Fit::Match,
                // A later alternative might bind other values than this one will.
                Fit::Unknown if alternative.binds() => return Fit::Unknown,
                other => fit = fit.max(other),
            }
            self.repeats.truncate(repeats);
        }
        fit
    }
}

impl Term {
    fn binds(&self) -> bool {
        self.subterms().any(|part| matches!(part.head(), Head::Bind(_) | Head::Same(_)))
    }

    /// Whether this is a `p | q` whose alternatives may match one term with different bindings.
    pub fn is_ambiguous_choice(&self) -> bool {
        let starts_differently = |(index, alternative): (usize, &Term)| {
            matches!(alternative.head(), Head::Construct(_))
                && self.children()[..index].iter().all(|earlier| earlier.head() != alternative.head())
        };
        matches!(self.head(), Head::Or) && !self.children().iter().enumerate().all(starts_differently) && self.binds()
    }

    /// The patterns that this one stands for in turn, when a guard may refuse the first way in which it matches.
    pub fn ways(&self) -> impl Iterator<Item = Term> {
        let mut pending = vec![self.clone()];
        std::iter::from_fn(move || {
            loop {
                let pattern = pending.pop()?;
                let Some(position) = pattern.find(&Term::is_ambiguous_choice) else { return Some(pattern) };
                let alternatives = pattern.at(&position)?.children().iter().rev();
                pending.extend(alternatives.map(|alternative| pattern.replace(&position, alternative.clone())));
            }
        })
    }

    /// The position of the leftmost outermost subterm that passes `test`.
    fn find(&self, test: &dyn Fn(&Term) -> bool) -> Option<Vec<usize>> {
        let (mut pending, mut position) = (vec![(self, 0, None)], Vec::new());
        while let Some((term, depth, index)) = pending.pop() {
            position.truncate(depth);
            position.extend(index);
            if test(term) {
                return Some(position);
            }
            pending.extend(term.children().iter().enumerate().rev().map(|(i, child)| (child, position.len(), Some(i))));
        }
        None
    }
}
