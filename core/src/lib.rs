//! The part of `sized-rules` that knows no Rust syntax: programs, the solver, the checker and the rewriter.
//!
//! This crate is internal, and its interface changes in any release. Depend on `sized-rules`.

#![forbid(unsafe_code)]

pub mod program;
pub mod rewrite;

#[cfg(feature = "prover")]
pub mod confluence;
#[cfg(feature = "prover")]
pub mod coverage;
#[cfg(feature = "prover")]
pub mod diagnostic;
#[cfg(feature = "prover")]
pub mod graph;
#[cfg(feature = "prover")]
mod infer;
#[cfg(feature = "prover")]
pub mod limits;
#[cfg(feature = "prover")]
pub mod loops;
#[cfg(feature = "prover")]
pub mod oracle;
#[cfg(feature = "prover")]
pub mod proof;
#[cfg(feature = "prover")]
mod sizes;
#[cfg(feature = "prover")]
pub mod solver;
