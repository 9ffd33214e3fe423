//! Open terms: sharing, memory, and text that means what it means in a module.

mod allocations;
mod sharing;
mod steps;

use sized_rules::{System, Term};

#[track_caller]
fn parse(system: System, text: &str) -> Term {
    match system.parse(text) {
        Ok(term) => term,
        Err(error) => panic!("{text}: {error}"),
    }
}

#[track_caller]
fn normalize(system: System, text: &str) -> Term {
    system.normalize(&parse(system, text))
}
