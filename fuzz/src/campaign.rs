//! The search for faults. It tries random modules until one is accepted, then walks from mutant to accepted mutant, and so
//! spends its time along the border between what the checker accepts and what it refuses.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::panic::{AssertUnwindSafe, catch_unwind};

use proc_macro2::TokenStream;
use sized_rules_kernel::Proved;
use sized_rules_program::Program;
use sized_rules_program::limits::{Failure, failing};
use sized_rules_search::{certificate, prove};

use crate::generate::{Genome, generate};
use crate::monitor::{Observations, observe};
use crate::random::{Random, mix};
use crate::{corrupt, front};

/// How many mutants are tried before a fresh start.
const WALK: usize = 12;

/// How many corrupted certificates are tried on one module.
const CORRUPTIONS: usize = 20;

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

fn lower(source: &str) -> (Option<front::Module>, Vec<syn::Error>) {
    front::lower(TokenStream::new(), format!("mod m {{ {source} }}").parse().expect("balanced brackets"))
}

/// Checks the items of a module, perhaps with a limit that fails, and runs it if it is accepted.
pub fn judge(source: &str, failure: Option<Failure>, random: &mut Random) -> Outcome {
    with_program(source, |program| match failing(failure.clone(), || prove(program)).0 {
        Ok(proved) => run(program, &proved, random),
        // A limit that fails once may do so in the kernel alone.
        Err(errors) => {
            match errors.iter().find(|error| error.message.starts_with("internal error") && failure.is_none()) {
                Some(error) => Outcome::Faulty("Rejected".to_owned(), error.notes[0].clone()),
                None => Outcome::Refused,
            }
        }
    })
}

fn with_program(source: &str, judge: impl FnOnce(&Program) -> Outcome) -> Outcome {
    let judged = catch_unwind(AssertUnwindSafe(|| match lower(source) {
        (Some(module), errors) if errors.is_empty() => judge(&module.program),
        (_, errors) if errors[0].to_string().contains("cannot be checked at run time") => Outcome::Refused,
        (_, errors) => Outcome::IllTyped(errors[0].to_string()),
    }));
    judged.unwrap_or_else(|_| Outcome::Faulty("Panic".to_owned(), "see standard error".to_owned()))
}

fn run(program: &Program, proved: &Proved, random: &mut Random) -> Outcome {
    match observe(program, proved, random) {
        Ok(seen) => Outcome::Accepted(seen),
        Err((fault, details)) => Outcome::Faulty(format!("{fault:?}"), details),
    }
}

/// For a module that is known to loop or to be wrong, being accepted is a fault whether or not a run shows that.
pub fn known_to_be_bad(Trial { source, outcome }: Trial) -> Trial {
    let is_accepted = matches!(outcome, Outcome::Accepted(_));
    Trial { source, outcome: if is_accepted { Outcome::Faulty("Accepted".to_owned(), String::new()) } else { outcome } }
}

/// Each of the modules [`CORRUPTIONS`] times, with its best certificate corrupted.
pub fn corrupted(sources: impl Iterator<Item = String>, seed: u64) -> impl Iterator<Item = Trial> {
    let mut random = Random(mix(seed, 3));
    sources.flat_map(move |source| {
        let (mut best, mut trials) = (None, Vec::new());
        for _ in 0..CORRUPTIONS {
            let outcome = with_program(&source, |program| {
                let proved = corrupt::check(program, best.get_or_insert_with(|| certificate(program)), &mut random);
                proved.map_or(Outcome::Refused, |proved| run(program, &proved, &mut random))
            });
            trials.push(Trial { source: source.clone(), outcome });
        }
        trials
    })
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
        let outcome = judge(&module.source, None, &mut Random(random.next()));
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

/// The modules of `trials` again, each with a random limit failing at a random use, or from there on.
pub fn giving_up(trials: impl Iterator<Item = Trial>, seed: u64) -> impl Iterator<Item = Trial> {
    let mut random = Random(mix(seed, 2));
    trials.filter_map(move |Trial { source, .. }| {
        let program = lower(&source).0?.program;
        let uses = Vec::from_iter(failing(None, || prove(&program)).1);
        let (limit, count) = *uses.get(random.below(uses.len().max(1)))?;
        let first = random.below(count);
        let uses = [first..first + 1, first..usize::MAX, 0..usize::MAX][random.below(3)].clone();
        let failure = Failure { limit, uses };
        let outcome = judge(&source, Some(failure.clone()), &mut random);
        Some(Trial { source: format!("// with {failure:?}\n{source}"), outcome })
    })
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
