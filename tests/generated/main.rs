//! Generated code fits the crate that it stands in: it is flat enough for `rustc`, checks the stack where it must, and
//! suits any lints and edition.

mod compiler;
mod editions;
mod lints;
mod long;
mod stack;
