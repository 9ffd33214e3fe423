//! The part of `sized-rules` that knows no Rust syntax: programs, the solver, the checker and the rewriter.
//!
//! This crate is internal, and its interface changes in any release. Depend on `sized-rules`.

#![forbid(unsafe_code)]

pub mod confluence;
pub mod coverage;
pub mod diagnostic;
pub mod graph;
mod infer;
pub mod loops;
pub mod oracle;
pub mod program;
pub mod proof;
pub mod rewrite;
mod sizes;
pub mod solver;
