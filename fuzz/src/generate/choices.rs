//! The choices behind a module, arranged so that one of them can be changed while the others stay.
//!
//! A choice is named by its place in the tree of the derivation, and is a hash of that name. A mutation salts one name.
//! The mutant is thus a derivation too, and as well typed as its parent.

use std::collections::BTreeMap;

use crate::random::{Random, mix};

/// Everything that determines a module.
#[derive(Clone)]
pub struct Genome {
    seed: u64,
    salts: BTreeMap<u64, u64>,
}

impl Genome {
    pub fn new(seed: u64) -> Self {
        Self { seed, salts: BTreeMap::new() }
    }

    /// The genome with one of these choices made again.
    pub fn mutated(&self, choices: &[u64], random: &mut Random) -> Self {
        let mut mutant = self.clone();
        mutant.salts.insert(*random.pick(choices), random.next());
        mutant
    }
}

pub struct Choices<'a> {
    genome: &'a Genome,
    /// The name of the last choice or subtree at each level of the derivation.
    path: Vec<u64>,
    /// The names of the choices made so far.
    pub made: Vec<u64>,
}

impl<'a> Choices<'a> {
    pub fn new(genome: &'a Genome) -> Self {
        Self { genome, path: vec![genome.seed], made: Vec::new() }
    }

    fn advance(&mut self) -> u64 {
        let name = self.path.last_mut().expect("the root is never left");
        *name = mix(*name, 0);
        *name
    }

    /// Starts a subtree, whose number of choices has no effect on those that follow it.
    pub fn enter(&mut self, label: &str) {
        let name = self.advance();
        self.path.push(label.bytes().fold(mix(name, 1), |name, byte| mix(name, byte.into())));
    }

    /// Starts a tree whose choices depend on nothing before it.
    pub fn restart(&mut self, label: &str) {
        self.path = vec![0];
        self.enter(label);
    }

    pub fn leave(&mut self) {
        self.path.pop();
    }

    /// Any number below the limit.
    pub fn below(&mut self, limit: usize) -> usize {
        let (name, salt) = self.name(limit);
        (mix(name, salt.unwrap_or(2)) % limit as u64) as usize
    }

    /// 0, until a mutation makes it any number below the limit.
    pub fn at_first_zero(&mut self, limit: usize) -> usize {
        self.name(limit).1.map_or(0, |salt| (salt % limit as u64) as usize)
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    fn name(&mut self, limit: usize) -> (u64, Option<u64>) {
        let name = self.advance();
        if limit > 1 {
            self.made.push(name);
        }
        (name, self.genome.salts.get(&name).copied())
    }
}
