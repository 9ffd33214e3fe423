//! Rewrite rules and recursive functions, proved to terminate at compile time.
//!
//! Put [`#[sized_rules]`](macro@sized_rules) on a module of data types, functions and rules. It compiles only if every
//! function terminates, and then becomes native code:
//!
//! ```
//! #[sized_rules::sized_rules]
//! mod numbers {
//!     pub fn gcd(x: u64, y: u64) -> u64 {
//!         if y == 0 { x } else { gcd(y, x % y) }
//!     }
//! }
//!
//! assert_eq!(numbers::gcd(1071, 462), 21);
//! ```
//!
//! Each module also gets a function `system()`. Its [`System`] rewrites [`Term`]s that may hold free variables.
//!
//! The `docs` folder of this package has a tutorial and the language reference.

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
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/terms.md")]
struct OpenTerms;

#[cfg(doctest)]
#[doc = include_str!("../docs/language.md")]
struct LanguageReference;

#[cfg(doctest)]
#[doc = include_str!("../docs/tutorial.md")]
struct Tutorial;
