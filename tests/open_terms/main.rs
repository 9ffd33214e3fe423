//! Open terms: sharing, memory, and text that means what it means in a module.

#![allow(uncommon_codepoints, reason = "names in terms are tested with combining marks")]

mod allocations;
mod alternatives;
mod imports;
mod names;
mod sharing;
mod steps;
mod stored;
mod syntax;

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
