//! The search for faults. It tries random modules until one is accepted, then walks from mutant to accepted mutant, and so
//! spends its time along the border between what the checker accepts and what it refuses.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::panic::{AssertUnwindSafe, catch_unwind};

use proc_macro2::TokenStream;
use sized_rules_core::proof::prove;

use crate::front;
use crate::generate::{Genome, generate};
use crate::monitor::{Observations, observe};
use crate::random::{Random, mix};

/// How many mutants are tried before a fresh start.
const WALK: usize = 12;

/// What became of a module.
pub enum Outcome {
    /// The front end refused it, which is a flaw of the generator.
    IllTyped(String),
    Refused,
    Accepted(Observations),
    /// The kind of fault, and its particulars.
    Faulty(String, String),
}

pub struct Trial {
    /// The items of the module.
    pub source: String,
    pub outcome: Outcome,
}

/// Checks the items of a module, and runs it if it is accepted.
pub fn judge(source: &str, random: &mut Random) -> Outcome {
    let tokens = format!("mod m {{ {source} }}").parse().expect("balanced brackets");
    let judged = catch_unwind(AssertUnwindSafe(|| match front::lower(TokenStream::new(), tokens) {
        (Some(module), errors) if errors.is_empty() => match prove(&module.program) {
            Ok(proved) => match observe(&proved, random) {
                Ok(seen) => Outcome::Accepted(seen),
                Err((fault, details)) => Outcome::Faulty(format!("{fault:?}"), details),
            },
            Err(_) => Outcome::Refused,
        },
        (_, errors) => Outcome::IllTyped(errors[0].to_string()),
    }));
    judged.unwrap_or_else(|_| Outcome::Faulty("Panic".to_owned(), "see standard error".to_owned()))
}

/// An endless series of modules, no two in a row alike, with what became of each.
pub fn trials(seed: u64) -> impl Iterator<Item = Trial> {
    let mut random = Random(mix(seed, 0));
    let mut parent: Option<(Genome, Vec<u64>)> = None;
    let (mut mutants_left, mut tried) = (0, Vec::new());
    std::iter::repeat_with(move || {
        let genome = match &parent {
            Some((genome, choices)) if mutants_left > 0 => genome.mutated(choices, &mut random),
            _ => {
                tried.clear();
                Genome::new(random.next())
            }
        };
        let module = generate(&genome);
        if tried.contains(&module.source) {
            // A module with few choices runs out of new mutants.
            mutants_left -= usize::from(random.below(8) == 0);
            return None;
        }
        // The monitor has a generator of its own, so that how long it runs has no bearing on the modules.
        let outcome = judge(&module.source, &mut Random(random.next()));
        let exercised = matches!(&outcome, Outcome::Accepted(seen) if seen.exercised);
        mutants_left = if tried.is_empty() && exercised { WALK } else { mutants_left.saturating_sub(1) };
        if exercised {
            parent = Some((genome, module.choices));
        }
        tried.push(module.source.clone());
        Some(Trial { source: module.source, outcome })
    })
    .flatten()
}

/// Counts over many trials.
#[derive(Default)]
pub struct Tally {
    pub counts: BTreeMap<&'static str, usize>,
}

impl Tally {
    pub fn add(&mut self, outcome: &Outcome) {
        let counts: &[_] = match outcome {
            Outcome::IllTyped(_) => &[("ill typed", 1)],
            Outcome::Refused => &[("refused", 1)],
            Outcome::Faulty(..) => &[("faulty", 1)],
            Outcome::Accepted(seen) => &[
                ("accepted", 1),
                ("calls finished", seen.finished),
                ("calls cut short", seen.unfinished),
                ("calls rewritten at random", seen.rewritten),
                ("measures seen to fall", seen.falls),
                ("signatures seen to hold", seen.returns),
            ],
        };
        for &(name, count) in counts.iter().chain(&[("modules", 1)]) {
            *self.counts.entry(name).or_default() += count;
        }
    }
}

impl Display for Tally {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.counts.iter().try_for_each(|(name, count)| writeln!(f, "{name}: {count}"))
    }
}
