//! Rewrite rules and recursive functions, proved to terminate at compile time.

#![deny(unsafe_code)]

mod runtime;
mod terms;

pub use sized_rules_macros::sized_rules;
pub use terms::{
    BuildError, ConvertError, Draft, ParseError, Rule, Step, StepLimitError, Steps, Strategy, System, Term, TermView,
};

/// What generated code uses. It changes in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::runtime::*;

    /// What `system()` and the conversions to and from terms use.
    pub mod terms {
        pub use crate::terms::native::*;
        pub use crate::terms::trusted::{Dynamic, Invocation};
        pub use crate::terms::{ConvertError, Embedded, Raw, System, Term};
    }
}

#[cfg(doctest)]
#[doc = include_str!("../docs/terms.md")]
struct OpenTerms;

#[cfg(doctest)]
#[doc = include_str!("../docs/language.md")]
struct LanguageReference;

#[cfg(doctest)]
#[doc = include_str!("../docs/tutorial.md")]
struct Tutorial;
