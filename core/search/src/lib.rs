//! The search for annotations and for loops.

#![forbid(unsafe_code)]

mod infer;
pub mod loops;
pub mod proof;
mod sorted;
