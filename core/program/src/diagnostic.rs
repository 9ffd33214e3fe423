//! What the user reads. Each pass keeps its errors as data, and renders them to this form last.

use crate::Span;

/// A message about one place in the user's source.
#[derive(Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// The place that the message is about.
    pub span: Span,
    /// The headline, on one line.
    pub message: String,
    /// Facts that explain the headline. A note may run over several lines.
    pub notes: Vec<String>,
    /// What to write instead.
    pub help: Option<String>,
    /// A second place that takes part, such as the claim that a call breaks, with its label.
    pub related: Option<(Span, String)>,
}

#[expect(missing_docs, reason = "each sets the fields of its name")]
impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), notes: Vec::new(), help: None, related: None }
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related = Some((span, label.into()));
        self
    }
}
