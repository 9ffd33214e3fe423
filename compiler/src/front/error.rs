//! The front end's errors, and the one layout that every message shares.

use super::spans::{Place, Spans};
use super::suggest;
use proc_macro2::{Punct, Spacing, TokenStream, TokenTree};
use sized_rules_program::Diagnostic;

/// After this many errors no more spellings are suggested, since each search reads every name.
const MAX_SUGGESTIONS: usize = 100;

/// Why a piece of source has no meaning.
pub enum Error {
    /// A mistake at this place, with its text.
    Found(Place, String),
    /// It depends on a mistake that is already reported, as `x.field` does when the type of `x` is misspelt.
    FollowOn,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn new(place: impl Into<Place>, message: impl Into<String>) -> Self {
        Self::Found(place.into(), message.into())
    }

    /// Adds a fact that explains the headline.
    pub fn note(self, note: impl AsRef<str>) -> Self {
        self.line("note", note.as_ref())
    }

    /// Says what to write instead.
    pub fn help(self, help: impl AsRef<str>) -> Self {
        self.line("help", help.as_ref())
    }

    /// Says what to write instead, when that is known.
    pub fn maybe_help(self, help: Option<impl AsRef<str>>) -> Self {
        help.into_iter().fold(self, Self::help)
    }

    fn line(mut self, label: &str, line: &str) -> Self {
        if let Self::Found(_, text) = &mut self {
            *text += &format!("\n{label}: {}", line.replace('\n', "\n      "));
        }
        self
    }

    /// The error as the compiler will show it.
    pub fn into_syn(self) -> Option<syn::Error> {
        let Self::Found(place, text) = self else { return None };
        // An error covers the tokens that it is made from, which is the only way to join two spans.
        let ends = [place.start, place.end].map(|span| {
            let mut token = Punct::new('.', Spacing::Alone);
            token.set_span(span);
            TokenTree::Punct(token)
        });
        Some(syn::Error::new_spanned(TokenStream::from_iter(ends), text))
    }
}

impl From<syn::Error> for Error {
    fn from(error: syn::Error) -> Self {
        Self::new(error.span(), error.to_string())
    }
}

/// The errors of a module. Each stage adds all that it finds.
#[derive(Default)]
pub struct Errors {
    pub found: Vec<syn::Error>,
    failures: usize,
}

impl Errors {
    pub fn report(&mut self, error: Error) {
        self.failures += 1;
        self.found.extend(error.into_syn());
    }

    /// Records an error with a help line.
    pub fn refuse(&mut self, place: impl Into<Place>, message: impl Into<String>, help: &str) {
        self.report(Error::new(place, message).help(help));
    }

    /// The value, or nothing once the error is recorded.
    pub fn recover<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.report(error)).ok()
    }

    /// How many errors there were, follow-on ones included. Work that raised this number has failed.
    pub fn failures(&self) -> usize {
        self.failures
    }

    /// A help line that names the candidate nearest to a misspelt name.
    pub fn did_you_mean<'a>(&self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
        self.nearest(name, &mut candidates.into_iter()).map(|nearest| format!("did you mean `{nearest}`?"))
    }

    /// The candidate nearest to a misspelt name.
    pub fn nearest<'a>(&self, name: &str, candidates: &mut dyn Iterator<Item = &'a str>) -> Option<&'a str> {
        if self.found.len() < MAX_SUGGESTIONS { suggest::nearest(name, candidates) } else { None }
    }
}

/// A later pass's diagnostic as the compiler will show it: its own message, and then one at its second place.
pub fn render(diagnostic: &Diagnostic, spans: &Spans) -> syn::Error {
    let headline = Error::new(spans.place(diagnostic.span), &diagnostic.message);
    let main = diagnostic.notes.iter().fold(headline, Error::note).maybe_help(diagnostic.help.as_ref());
    let mut error = main.into_syn().expect("a new error has a text");
    if let Some((span, label)) = &diagnostic.related {
        error.extend(Error::new(spans.place(*span), format!("{}: {label}", diagnostic.message)).into_syn());
    }
    error
}

/// `1 field` or `2 fields`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Demands that a list has the right length: "`f` takes 2 arguments, but 1 was given".
pub fn check_count(place: Place, name: &str, noun: &str, wanted: usize, given: usize) -> Result<()> {
    if given == wanted {
        return Ok(());
    }
    let verb = if given == 1 { "was" } else { "were" };
    Err(Error::new(place, format!("`{name}` takes {}, but {given} {verb} given", count(wanted, noun))))
}

/// An error with a help line, in the one form that can leave a parser of `syn`.
pub fn parse_error(span: proc_macro2::Span, message: &str, help: &str) -> syn::Error {
    syn::Error::new(span, format!("{message}\nhelp: {help}"))
}

/// The error for something that the language leaves out. `what` ends in "is" or "are".
pub fn unsupported(place: impl Into<Place>, what: &str, help: &str) -> Error {
    Error::new(place, format!("{what} not supported in a rule module")).help(help)
}

/// The error for a function in a place where only data may stand. `misuse` completes "a function cannot be".
pub fn misplaced_function(place: Place, misuse: &str) -> Error {
    Error::new(place, format!("a function cannot be {misuse}"))
        .note("a function can only be passed as an argument, called, or bound by `let`")
        .help("describe the function by an enum, and write a function that applies it")
}
