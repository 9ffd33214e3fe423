//! A decision procedure for Presburger arithmetic. It knows nothing of programs.

mod formula;

pub use formula::{Formula, Linear, Var};
