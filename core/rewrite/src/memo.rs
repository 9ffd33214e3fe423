//! What the machine has made of shared subterms, so that it walks each once and its result shares them too.
//!
//! The value of a subterm without bound variables is the same everywhere, and is kept for the whole run. The value of
//! any other depends on the environment, and is kept until the walk that met it ends.

use crate::machine::Mode;
use crate::term::Term;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// Where the machine meets a subterm.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    /// How many frames lay beneath the walk when it started. No variable changes its value during one walk.
    pub root: usize,
    /// The length of the environment, which grows as the walk goes under binders.
    pub variables: usize,
    pub mode: Mode,
}

/// By the address of a subterm, the [`Place::variables`] and the mode: the subterm, to keep it alive, and its value.
type Table = AddressMap<(usize, usize, Mode), (Term, Term)>;

#[derive(Default)]
pub(crate) struct Memo {
    closed: Table,
    /// The walks under way that have met a shared subterm, each by its root, the innermost last.
    open: Vec<(usize, Table)>,
}

impl Memo {
    #[inline]
    pub fn get(&self, place: Place, term: &Term) -> Option<Term> {
        if !term.is_worth_a_memo() {
            return None;
        }
        let (table, variables) = match term.loose() {
            0 => (&self.closed, 0),
            _ => (&self.open.last().filter(|(root, _)| *root == place.root)?.1, place.variables),
        };
        table.get(&(term.address(), variables, place.mode)).map(|(_, value)| value.clone())
    }

    pub fn insert(&mut self, place: Place, term: Term, value: Term) {
        if term.loose() == 0 {
            self.closed.insert((term.address(), 0, place.mode), (term, value));
            return;
        }
        let mut walk = self.open.pop_if(|(root, _)| *root == place.root).unwrap_or((place.root, Table::default()));
        walk.1.insert((term.address(), place.variables, place.mode), (term, value));
        self.open.push(walk);
    }

    #[inline]
    pub fn end_walk(&mut self, root: usize) {
        self.open.pop_if(|(last, _)| *last == root);
    }
}

/// A table whose keys are made of addresses. No input chooses those, so a quick hash is safe.
pub type AddressMap<K, V> = HashMap<K, V, BuildHasherDefault<AddressHasher>>;

/// The hasher of an [`AddressMap`].
#[derive(Default)]
pub struct AddressHasher(u64);

impl Hasher for AddressHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    #[inline]
    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    #[inline]
    fn write_u64(&mut self, word: u64) {
        self.0 = (self.0 ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32);
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}
