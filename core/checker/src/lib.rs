//! All that can say "proved". A bug here can accept a loop, so what only guesses or explains belongs in the search.
//!
//! | check | refuses |
//! | --- | --- |
//! | [`sizes`] | `f(S(x)) => f(S(x))`, whose measure does not fall; a `#[sig]` that is not kept |
//! | [`coverage`] | `f(S(x)) => x` with no rule for `f(Z)` |
//! | [`confluence`] | `f(Z) => 0` beside `f(_) => 1` |
//!
//! [`proof`] runs all three and makes the [`Proved`](proof::Proved). They reach the solver only through [`prover`].
//!
//! This crate is internal, and its interface changes in any release. Depend on `sized-rules`.

#![forbid(unsafe_code)]

pub mod confluence;
pub mod coverage;
pub mod oracle;
pub mod proof;
pub mod prover;
pub mod sizes;
mod skeleton;
