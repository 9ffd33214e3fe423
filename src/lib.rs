//! Rewrite rules and recursive functions, proved to terminate at compile time.

pub use sized_rules_macros::sized_rules;
