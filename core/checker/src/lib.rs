//! The checks on which a proof rests.

#![forbid(unsafe_code)]

pub mod confluence;
pub mod coverage;
pub mod oracle;
pub mod proof;
pub mod prover;
pub mod sizes;
mod skeleton;
