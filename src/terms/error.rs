//! What can go wrong with terms.

use std::error::Error;
use std::fmt;

/// Why text or a draft is not a term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Problem {
    /// What the grammar wants, and the token that came.
    Expected(&'static str, String),
    /// The symbol that the grammar wants, and the token that came.
    ExpectedSymbol(&'static str, String),
    /// A fault that one sentence describes.
    Malformed(&'static str),
    /// A kind of thing, and the name that none has.
    Unknown(&'static str, String),
    /// A kind of item, and the name of a private one.
    Private(&'static str, String),
    /// A variant's name, and one type that has it.
    Ambiguous(String, String),
    /// A wrong number of arguments or fields.
    Arity { name: String, expected: usize, found: usize },
    /// A wrong number of type arguments.
    TypeArity { name: String, expected: usize, found: usize },
    /// A field or variable, and what is wrong with it.
    Named(String, &'static str),
    /// Two types that differ, as `Types::show` prints them.
    Mismatch { expected: String, found: String },
    /// The type has no such field.
    NoField { ty: String, field: String },
    /// The type lacks a trait that a comparison or a bound asks for.
    MissingTrait { ty: String, name: &'static str },
    /// A literal is no value of its type.
    OutOfRange { number: String, ty: String },
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Expected(wanted, found) => write!(out, "expected {wanted}, found {found}"),
            Self::ExpectedSymbol(wanted, found) => write!(out, "expected `{wanted}`, found {found}"),
            Self::Malformed(sentence) => out.write_str(sentence),
            Self::Unknown(kind, name) => write!(out, "cannot find {kind} `{name}`"),
            Self::Private(kind, name) => write!(out, "{kind} `{name}` is private"),
            Self::Ambiguous(name, ty) => write!(out, "several types have a `{name}`: write it as in `{ty}::{name}`"),
            Self::Arity { name, expected, found } | Self::TypeArity { name, expected, found } => {
                let noun = if matches!(self, Self::Arity { .. }) { "argument" } else { "type argument" };
                write!(out, "`{name}` takes {expected} {noun}{}, not {found}", if *expected == 1 { "" } else { "s" })
            }
            Self::Named(name, fault) => write!(out, "`{name}` {fault}"),
            Self::Mismatch { expected, found } => write!(out, "mismatched types: expected {expected}, found {found}"),
            Self::NoField { ty, field } => write!(out, "no field `{field}` on {ty}"),
            Self::MissingTrait { ty, name } => write!(out, "{ty} does not implement `{name}`"),
            Self::OutOfRange { number, ty } => write!(out, "{number} is out of range for {ty}"),
        }
    }
}

/// A problem, at a byte offset of the text.
pub(super) struct Fault {
    pub problem: Problem,
    pub offset: usize,
}

/// The error is boxed to keep the parser's frames small.
pub(super) type Outcome<T = ()> = Result<T, Box<Fault>>;

impl Problem {
    pub fn at(self, offset: usize) -> Box<Fault> {
        Box::new(Fault { problem: self, offset })
    }
}

/// Requires a call of `name` to have as many arguments as it takes.
pub(super) fn check_arity(name: &str, expected: usize, found: usize, offset: usize) -> Outcome {
    if expected == found { Ok(()) } else { Err(Problem::Arity { name: name.to_owned(), expected, found }.at(offset)) }
}

/// The text is not a well-typed term. It prints as `line 1, column 6: what is wrong`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    problem: Box<Problem>,
    offset: usize,
    line: usize,
    column: usize,
}

impl ParseError {
    pub(super) fn new(text: &str, Fault { problem, offset }: Fault) -> Self {
        let before = text[..offset].trim_start_matches('\u{feff}');
        let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let column = 1 + before.chars().rev().take_while(|character| !matches!(character, '\n' | '\r')).count();
        Self { problem: Box::new(problem), offset, line, column }
    }

    /// The line of the fault, from 1. `\n`, `\r\n` and `\r` each end a line.
    #[must_use]
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column of the fault, in characters from 1.
    #[must_use]
    pub fn column(&self) -> usize {
        self.column
    }

    /// The place of the fault, in bytes from the start of the text.
    #[must_use]
    pub fn offset(&self) -> usize {
        self.offset
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "line {}, column {}: {}", self.line, self.column, self.problem)
    }
}

impl Error for ParseError {}

/// The [`Draft`](super::Draft) is not a well-typed term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BuildError(pub(super) Problem);

impl fmt::Display for BuildError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl Error for BuildError {}

/// The term is not a value of the type that `try_from` was asked for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConvertError {
    pub(super) wanted: &'static str,
    pub(super) is_value: bool,
}

impl fmt::Display for ConvertError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reason =
            if self.is_value { "it has another type" } else { "it is not made of constructors and constants alone" };
        write!(out, "the term is not a value of `{}`: {reason}", self.wanted)
    }
}

impl Error for ConvertError {}

/// The normal form was not reached within the limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StepLimitError {
    pub(super) steps: u64,
}

impl fmt::Display for StepLimitError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "no normal form was reached within {} steps", self.steps)
    }
}

impl Error for StepLimitError {}
