//! The two checks on the cases of a definition. The kernel runs them, and answers their questions about guards.
//!
//! | check | refuses |
//! | --- | --- |
//! | [`coverage`] | `f(S(x)) => x` with no rule for `f(Z)` |
//! | [`confluence`] | `f(Z) => 0` beside `f(_) => 1` |
//!
//! This crate is internal, and its interface changes in any release. Depend on `sized-rules`.

#![forbid(unsafe_code)]

pub mod confluence;
pub mod coverage;
mod oracle;
mod skeleton;

pub use oracle::Oracle;
