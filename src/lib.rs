//! Rewrite rules and recursive functions, proved to terminate at compile time.

#![deny(unsafe_code)]

mod runtime;

pub use sized_rules_macros::sized_rules;

/// What generated code uses. It changes in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::runtime::*;
}
