//! What the machine has made of shared subterms, so that it walks each once and its result shares them too.
//!
//! In `(t, t)`, where both parts are one large node, `t` is normalized once and the two results are one node again.
//!
//! The value of a subterm that has no variable bound outside it is the same everywhere, and is kept for the whole run.
//! The value of any other depends on the environment, and is kept until the walk that met it ends.

use super::Mode;
use crate::term::{AddressMap, Term};

/// Where the machine meets a subterm.
#[derive(Clone, Copy)]
pub(super) struct Occurrence {
    /// How many frames lay beneath the walk when it started. No variable changes its value during one walk.
    pub root: usize,
    /// The length of the environment, which grows as the walk goes under binders.
    pub variables: usize,
    pub mode: Mode,
}

/// By the address of a subterm, the [`Occurrence::variables`] and the mode: the subterm, to keep it alive, and its
/// value.
type Table = AddressMap<(usize, usize, Mode), (Term, Term)>;

#[derive(Default)]
pub(super) struct Memo {
    closed: Table,
    /// The walks under way that have met a shared subterm, each by its root, the innermost last.
    open: Vec<(usize, Table)>,
}

impl Memo {
    #[inline]
    pub fn get(&self, place: Occurrence, term: &Term) -> Option<Term> {
        if !term.is_worth_a_memo() {
            return None;
        }
        let (table, variables) = match term.loose() {
            0 => (&self.closed, 0),
            _ => (&self.open.last().filter(|(root, _)| *root == place.root)?.1, place.variables),
        };
        table.get(&(term.address(), variables, place.mode)).map(|(_, value)| value.clone())
    }

    pub fn insert(&mut self, place: Occurrence, term: Term, value: Term) {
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
