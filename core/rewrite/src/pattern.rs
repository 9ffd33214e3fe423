//! Matching a pattern against a term that may be stuck in places.
//!
//! ```text
//! (Cons(x, _), 0)   against   (Cons(f(y), Nil), 0)     Match, with x = f(y)
//!                             (f(y), 0)                Unknown
//!                             (f(y), 1)                Clash
//! ```

use crate::Fuel;
use crate::term::{Head, SMALL, Term};
use sized_rules_program::Bounded;
use std::cmp::Ordering;

/// The outcome of matching. For several patterns together, the least counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    /// No instance of the term matches.
    Clash,
    /// It depends on a part that is not a constructor yet.
    Unknown,
    Match,
}

impl From<bool> for Fit {
    fn from(matches: bool) -> Self {
        if matches { Self::Match } else { Self::Clash }
    }
}

/// Matches `patterns` against `terms`, and puts the value of each variable in `bindings` at the variable's number.
pub(crate) fn fit(patterns: &[Term], terms: &[Term], bindings: &mut [Option<Term>], fuel: &mut Fuel) -> Bounded<Fit> {
    let mut matcher = Matcher { bindings, deferred: Vec::new(), repeats: Vec::new(), fuel: None };
    let fit = matcher.completely(patterns, terms, SMALL);
    if fit != Fit::Match || matcher.repeats.is_empty() {
        return Ok(fit);
    }
    matcher.fuel = Some(fuel);
    let (patterns, terms): (Vec<_>, Vec<_>) = matcher.repeats.drain(..).unzip();
    let fit = matcher.completely(&patterns, &terms, SMALL);
    // Fuel that ran out in a comparison is still out.
    fuel.visit(1).map(|()| fit)
}

struct Matcher<'a> {
    bindings: &'a mut [Option<Term>],
    /// The parts that lie too deep for the native stack.
    deferred: Vec<(Term, Term)>,
    /// The repeated variables, and the alternatives that hold one. They are matched last, when all is bound.
    repeats: Vec<(Term, Term)>,
    /// Pays for comparing the values of repeated variables. It is `None` until their turn has come.
    fuel: Option<&'a mut Fuel>,
}

impl Matcher<'_> {
    /// Recurses for `room` levels at a time, and then goes on with what it deferred.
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

    /// The cases that are kept out of `one`, so that its frame stays small.
    fn uncommon(&mut self, pattern: &Term, term: &Term) -> Fit {
        match pattern.head() {
            Head::Same(slot) => {
                let Some(fuel) = &mut self.fuel else { return self.postpone(pattern, term) };
                let first = self.bindings[*slot].as_ref().expect("a repeated variable has a first occurrence");
                if first.is_interchangeable_on(term, fuel) == Ok(true) { Fit::Match } else { Fit::Unknown }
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

    fn postpone(&mut self, pattern: &Term, term: &Term) -> Fit {
        self.repeats.push((pattern.clone(), term.clone()));
        Fit::Match
    }

    /// The first alternative that fits binds the variables, and no other is tried afterwards.
    fn any(&mut self, pattern: &Term, term: &Term) -> Fit {
        let (mut fit, repeats) = (Fit::Clash, self.repeats.len());
        for alternative in pattern.children() {
            let outcome = self.completely(std::slice::from_ref(alternative), std::slice::from_ref(term), 4);
            if self.repeats.len() > repeats {
                self.repeats.truncate(repeats);
                return self.postpone(pattern, term);
            }
            match outcome {
                Fit::Match => return Fit::Match,
                // This alternative may yet fit, and would then bind other values than a later one does now.
                Fit::Unknown if alternative.subterms().any(|part| matches!(part.head(), Head::Bind(_))) => {
                    return Fit::Unknown;
                }
                other => fit = fit.max(other),
            }
        }
        fit
    }
}
