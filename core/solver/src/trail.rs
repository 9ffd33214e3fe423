//! The bounds that the search has assumed or deduced, in order, so that they can be explained and undone.
//!
//! A *column* is an integer quantity: a variable, or a linear form over variables. Each has two *sides*, the column itself
//! (`2 * column`) and its opposite (`2 * column + 1`), so that every bound is a lower bound on a side: `x <= 3` is `-x >= -3`.

/// `side >= bound`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Literal {
    pub side: usize,
    pub bound: i128,
}

impl Literal {
    pub fn negated(self) -> Self {
        Self { side: self.side ^ 1, bound: 1 - self.bound }
    }
}

/// The floor of a side that has no bound.
pub(crate) const UNBOUNDED: i128 = i128::MIN;

/// The greatest magnitude of a bound, which leaves room to negate it.
pub(crate) const MAX_BOUND: i128 = i128::MAX - 2;

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub literal: Literal,
    /// The number of decisions up to here.
    pub level: usize,
    /// The clause that forced the literal. There is none for a decision, and none is needed at level 0.
    pub reason: Option<usize>,
    /// The entry for the weaker bound that this one replaced.
    replaced: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Trail {
    pub entries: Vec<Entry>,
    /// The best bound on each side.
    pub floors: Vec<i128>,
    pub level: usize,
    latest: Vec<Option<usize>>,
}

impl Trail {
    pub fn add_column(&mut self) {
        self.floors.push(UNBOUNDED);
        self.floors.push(UNBOUNDED);
        self.latest.push(None);
        self.latest.push(None);
    }

    /// Whether the bounds so far make a literal true or false.
    pub fn truth(&self, literal: Literal) -> Option<bool> {
        let floors = self.floors.as_slice();
        if floors[literal.side] >= literal.bound {
            Some(true)
        } else if floors[literal.side ^ 1] > -literal.bound {
            Some(false)
        } else {
            None
        }
    }

    /// The best bound on a side that has one.
    pub fn bound(&self, side: usize) -> Literal {
        Literal { side, bound: self.floors[side] }
    }

    /// Records a literal whose truth is open.
    pub fn push(&mut self, literal: Literal, reason: Option<usize>) {
        let replaced = self.latest[literal.side].replace(self.entries.len());
        self.floors[literal.side] = literal.bound;
        self.entries.push(Entry { literal, level: self.level, reason, replaced });
    }

    /// The first entry that made a true literal true.
    pub fn cause(&self, literal: Literal) -> usize {
        let mut index = self.latest[literal.side].expect("a true literal has an entry");
        while let Some(earlier) = self.entries[index].replaced
            && self.entries[earlier].literal.bound >= literal.bound
        {
            index = earlier;
        }
        index
    }

    /// Undoes the decisions above a level, and what followed from them.
    pub fn backtrack(&mut self, level: usize) {
        self.level = level;
        while let Some(entry) = self.entries.pop_if(|entry| entry.level > level) {
            self.latest[entry.literal.side] = entry.replaced;
            self.floors[entry.literal.side] =
                entry.replaced.map_or(UNBOUNDED, |index| self.entries[index].literal.bound);
        }
    }
}
