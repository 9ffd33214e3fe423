//! Mutants of the modules in `tests/` and `examples/`, which use far more of the language than the grammar does.
//!
//! ```text
//! Cons(x, rest) if x > 0 => f(rest)        becomes        Cons(x, rest) => f(Cons(x, rest))
//! ```
//!
//! Most mutants are refused or harmless. One that is accepted and loops, or breaks its signature, is a fault.

mod corpus;
mod mutate;

pub use corpus::modules;

use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;

use crate::campaign::{Outcome, Trial, judge};
use crate::random::{Random, mix};

/// How many mutants are tried, each from the last that was accepted, before a fresh start.
const WALK: usize = 8;

/// An endless series of distinct, well-typed mutants of the modules under `root`, with what became of each.
pub fn trials(root: &Path, seed: u64) -> impl Iterator<Item = Trial> + use<> {
    let modules = modules(root, &["tests", "examples"]);
    assert!(!modules.is_empty(), "no module in the tests and examples of {}", root.display());
    let mut random = Random(mix(seed, 1));
    let (mut parent, mut mutants_left) = (modules[0].clone(), 0);
    let mut tried = BTreeSet::new();
    std::iter::repeat_with(move || {
        if mutants_left == 0 {
            (parent, mutants_left) = (random.pick(&modules).clone(), WALK);
        }
        mutants_left -= 1;
        let mut mutant = mutate::mutate(&parent, &mut random);
        // Some faults take two changes, of which either alone is refused.
        while random.below(4) == 0 {
            mutant = mutate::mutate(&mutant, &mut random);
        }
        let source = mutant.to_string();
        if !tried.insert(BuildHasherDefault::<DefaultHasher>::default().hash_one(&source)) {
            return None;
        }
        let outcome = judge(&source, None, &mut Random(random.next()));
        match outcome {
            Outcome::IllTyped(_) => return None,
            Outcome::Accepted(_) => parent = mutant,
            Outcome::Refused | Outcome::Faulty(..) => {}
        }
        Some(Trial { source, outcome })
    })
    .flatten()
}
