//! What the prover infers changes how fast a module runs, and never what it computes.

mod closed_forms;
mod coverage;
mod preconditions;
