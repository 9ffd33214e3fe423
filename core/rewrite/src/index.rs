//! A decision tree that narrows a function's rules down to those that its arguments may match.
//!
//! ```text
//! 0: zip(Nil, _)               first \ second         Nil                Cons    anything else
//! 1: zip(_, Nil)               Nil                    0, 1               0       0
//! 2: zip(Cons(..), Cons(..))   Cons                   1                  2       none
//!                              anything else          1                  none    none
//! ```
//!
//! The tree tests constructors and constants. It leaves ranges, alternatives, successors and repeated variables to
//! the matcher. A branch is built when first taken, since the whole tree can be exponentially large.

use crate::lower::Clause;
use crate::term::{Head, Term};
use sized_rules_program::interval::{self, Interval, Rank};
use sized_rules_program::sort_by_key;
use std::cell::OnceCell;
use std::rc::Rc;

pub(crate) enum Decision {
    /// The rules to try, in source order.
    Try(Vec<usize>),
    Switch(Box<Switch>),
}

pub(crate) struct Switch {
    /// An argument, and then the fields to go through.
    position: Rc<[usize]>,
    /// Sorted by key.
    cases: Vec<(Rank, Branch)>,
    /// The rules that ask for no particular key here. They belong to each case too.
    default: Branch,
}

#[derive(Default)]
struct Branch {
    rows: Vec<Row>,
    decision: OnceCell<Decision>,
}

/// A rule, with the parts of its left side that are still to be tested.
#[derive(Clone)]
struct Row {
    rule: usize,
    tests: Vec<(Rc<[usize]>, Term)>,
}

/// The rank of a constructor or constant. An integer in a term may have no type, so each is ranked as if it were
/// unsigned: the tree needs no order, as it tests only for equality.
#[inline]
fn key(head: &Head) -> Option<Rank> {
    match *head {
        Head::Construct(id) => Some(id.rank()),
        Head::Tuple => Some(0),
        Head::Bool(value) => Some(value.into()),
        Head::Int(_, bits) => Some(bits.cast_unsigned()),
        Head::Numeral(_, n) => Some(n.into()),
        Head::Char(value) => Some(value.into()),
        _ => None,
    }
}

/// The place of `head` among `cases`. Where every constructor has a case, that is the constructor's own index.
#[inline(always)]
fn case_for(head: &Head, cases: &[(Rank, Branch)]) -> Option<usize> {
    match head {
        Head::Construct(id) if cases.get(id.index).is_some_and(|case| case.0 == id.rank()) => Some(id.index),
        _ => search(head, cases),
    }
}

// Inlined, its `match` would merge with the test above into one indirect jump.
#[inline(never)]
fn search(head: &Head, cases: &[(Rank, Branch)]) -> Option<usize> {
    cases.binary_search_by_key(&key(head)?, |case| case.0).ok()
}

/// Whether the tree tests all that this pattern asks, as for `Cons(0, _)` but not for `1..=9`.
pub(crate) fn settles(pattern: &Term) -> bool {
    pattern.subterms().all(|part| matches!(part.head(), Head::Wildcard | Head::Bind(_)) || key(part.head()).is_some())
}

impl Row {
    fn add(&mut self, parent: &[usize], patterns: &[Term]) {
        for (index, mut pattern) in patterns.iter().enumerate() {
            while let Head::Bind(_) = pattern.head() {
                pattern = &pattern.children()[0];
            }
            if key(pattern.head()).is_some() {
                self.tests.push(([parent, &[index]].concat().into(), pattern.clone()));
            }
        }
    }
}

impl Decision {
    pub fn new(clauses: &[Clause]) -> Self {
        let row = |(rule, clause): (usize, &Clause)| {
            let mut row = Row { rule, tests: Vec::new() };
            row.add(&[], &clause.patterns);
            row
        };
        Self::among(clauses.iter().enumerate().map(row).collect())
    }

    fn among(mut rows: Vec<Row>) -> Self {
        sort_by_key(&mut rows, |row| row.rule);
        let Some((position, _)) = rows.iter().find_map(|row| row.tests.first()).cloned() else {
            return Self::Try(rows.iter().map(|row| row.rule).collect());
        };
        let (mut tests, mut tested, mut default) = (Vec::new(), Vec::new(), Branch::default());
        for mut row in rows {
            let Some(index) = row.tests.iter().position(|(other, _)| *other == position) else {
                default.rows.push(row);
                continue;
            };
            let (_, pattern) = row.tests.remove(index);
            row.add(&position, pattern.children());
            tests.push(Interval::only(key(pattern.head()).expect("only a pattern with a key is a test")));
            tested.push(row);
        }
        let pieces = interval::cut(&[Interval::ALL], &tests);
        let mut cases: Vec<_> = pieces.iter().map(|piece| (piece.low, Branch::default())).collect();
        for (test, row) in tests.iter().zip(tested) {
            cases[test.select(&pieces).start].1.rows.push(row);
        }
        cases.retain(|(_, case)| !case.rows.is_empty());
        Self::Switch(Box::new(Switch { position, cases, default }))
    }

    /// The rules that may match `arguments`.
    #[inline(always)]
    pub fn candidates(&self, arguments: &[Term]) -> &[usize] {
        let mut decision = self;
        loop {
            let Switch { position, cases, default } = match decision {
                Self::Try(rules) => return rules,
                Self::Switch(switch) => &**switch,
            };
            let tested = arguments[position[0]].at(&position[1..]);
            decision = match tested.and_then(|term| case_for(term.head(), cases)) {
                Some(index) => {
                    let case = &cases[index].1;
                    case.decision.get_or_init(|| Self::among([&case.rows[..], &default.rows].concat()))
                }
                None => default.decision.get_or_init(|| Self::among(default.rows.clone())),
            };
        }
    }
}
