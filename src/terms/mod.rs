//! Open terms at run time: the public face of the core's rewriter.
//!
//! The termination proof covers well-typed terms only, so every way to make a [`Term`] either starts from a native
//! value ([`native`]) or goes through the type checker ([`elaborate`]), as text ([`parse`]) or as a [`Draft`].

mod draft;
mod elaborate;
mod error;
mod module;
pub mod native;
mod parse;
mod steps;
mod system;
mod term;
pub mod trusted;
mod types;

pub use draft::Draft;
pub use error::{BuildError, ConvertError, ParseError, StepLimitError};
pub use module::Embedded;
pub use sized_rules_rewrite::Strategy;
pub use steps::{Rule, Step, Steps};
pub use system::System;
pub use term::{Term, TermView};

/// A term as the rewriter has it, which does not know its module.
pub type Raw = sized_rules_rewrite::Term;
