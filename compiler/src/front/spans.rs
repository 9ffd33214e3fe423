//! Places in the source. The program knows no tokens, so its spans are indices into a table of places.

use sized_rules_program::{Set, Span};
use std::ops::Range;

/// The first and last token of a piece of source. A stable compiler cannot join the two into one span.
#[derive(Clone, Copy)]
pub struct Place {
    pub start: proc_macro2::Span,
    pub end: proc_macro2::Span,
}

impl From<proc_macro2::Span> for Place {
    fn from(span: proc_macro2::Span) -> Self {
        Self { start: span, end: span }
    }
}

/// The table that a [`Span`] indexes. The default span is the attribute itself.
pub struct Spans {
    places: Vec<Place>,
    /// The runs of spans that lie under an `#[allow(unreachable_patterns)]`.
    quiet: Vec<Range<Span>>,
    /// The range patterns that were written `a..b`. `rustc` orders alternatives by the spelling of their ranges.
    pub(super) half_open: Set<Span>,
}

impl Default for Spans {
    fn default() -> Self {
        Self { places: vec![proc_macro2::Span::call_site().into()], quiet: Vec::new(), half_open: Set::new() }
    }
}

impl Spans {
    /// Enters a place in the table.
    pub fn add(&mut self, place: impl Into<Place>) -> Span {
        let span = self.upcoming();
        self.places.push(place.into());
        span
    }

    /// The span that the next place will get.
    pub fn upcoming(&self) -> Span {
        Span(self.places.len() as u32)
    }

    /// Turns off the warnings at each place that was entered from `first` on.
    pub fn silence_from(&mut self, first: Span) {
        self.quiet.push(first..self.upcoming());
    }

    /// Whether the user has turned off the warnings at `span`.
    pub fn is_silenced(&self, span: Span) -> bool {
        self.quiet.iter().any(|run| run.contains(&span))
    }

    /// The tokens that `span` covers.
    pub fn place(&self, span: Span) -> Place {
        self.places[span.0 as usize]
    }
}
