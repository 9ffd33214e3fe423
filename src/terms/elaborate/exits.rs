//! `return`, which terms do not have.
//!
//! Where a term's value is that of the whole closure, `return e` is just `e`. Anywhere else, the branches that give a
//! value are tagged `Ok` and those that return are tagged `Err`, and a `match` tells them apart:
//!
//! ```text
//! let x = if c { return 1 } else { 2 }; rest       match if c { Err(1) } else { Ok(2) } { Ok(x) => rest, Err(r) => r }
//! ```

use super::{Elaborator, Entry, Label};
use crate::terms::error::{Outcome, Problem};
use crate::terms::types::{Class, Kind};
use sized_rules_program::{ConstructorId, DataId};
use sized_rules_rewrite::Head;
use std::mem;

/// The branches of a term that may return or panic. Each is the position of its root among the nodes. Of
/// `if a { return 1 } else if b { panic!() } else { 2 }`, `returns` has the `1` and `values` the `2`.
#[derive(Default)]
pub(super) struct Exits {
    returns: Vec<usize>,
    values: Vec<usize>,
    /// Where in the text its first `return` or `?` is.
    first_return: Option<usize>,
}

/// Moves the shorter list to the longer, so that a chain of branches takes linear time.
fn merge(kept: &mut Vec<usize>, mut other: Vec<usize>) {
    if kept.len() < other.len() {
        mem::swap(kept, &mut other);
    }
    kept.extend(other);
}

impl Entry {
    fn take_exits(&mut self) -> Box<Exits> {
        self.exits.take().unwrap_or_else(|| Box::new(Exits { values: vec![self.node], ..Exits::default() }))
    }

    fn first_return(&self) -> Option<usize> {
        self.exits.as_ref()?.first_return
    }
}

impl Exits {
    /// The exits of a node, which it takes from its children.
    pub(super) fn of(label: &Label, children: &mut [Entry]) -> Outcome<Option<Box<Self>>> {
        let (operands, branches) = children.split_at_mut(match label {
            Label::Head(Head::Panic(_)) => return Ok(Some(Box::default())),
            Label::Head(Head::Arm(_) | Head::Closure(_) | Head::Let) => children.len() - 1,
            Label::Head(Head::Match) | Label::Match(_) => 1,
            _ => children.len(),
        });
        // In `f(return 1)`, no branch could carry the tag.
        if let Some(place) = operands.iter().find_map(Entry::first_return) {
            let sentence = "in a term, `return` and `?` cannot be inside an operand, an argument, a field or a guard: \
                give that part a `let` of its own, as in `let x = e?;`";
            return Err(Problem::Malformed(sentence).at(place));
        }
        if branches.iter().all(|branch| branch.exits.is_none()) {
            return Ok(None);
        }
        let mut all = Self::default();
        for branch in branches {
            let exits = *branch.take_exits();
            merge(&mut all.returns, exits.returns);
            merge(&mut all.values, exits.values);
            all.first_return = all.first_return.into_iter().chain(exits.first_return).min();
        }
        Ok(Some(Box::new(all)))
    }
}

impl Elaborator {
    /// Whether every branch of the last term returns or panics.
    pub fn diverges(&self) -> bool {
        self.top().exits.as_ref().is_some_and(|exits| exits.values.is_empty())
    }

    /// Whether some branch of the last term returns.
    pub fn may_return(&self) -> bool {
        self.top().first_return().is_some()
    }

    /// Whether some branch of the last term returns or panics.
    pub fn may_exit(&self) -> bool {
        self.top().exits.is_some()
    }

    /// Makes a `return` of the last term. That is of any type, since it gives no value where it stands.
    pub fn push_return(&mut self, offset: usize) -> Outcome {
        self.ascribe(self.returned)?;
        let entry = self.stack.last_mut().expect("the value was pushed");
        let mut exits = entry.take_exits();
        merge(&mut exits.returns, mem::take(&mut exits.values));
        exits.first_return = Some(offset);
        (entry.ty, entry.exits) = (self.types.unknown(Class::DATA), Some(exits));
        Ok(())
    }

    /// Ends the body of a closure, or the whole term: what it returns is its value.
    pub fn end_body(&mut self) -> Outcome {
        if self.may_return() {
            self.ascribe(self.returned)?;
        }
        self.stack.last_mut().expect("the body was pushed").exits = None;
        Ok(())
    }

    /// Makes the last term give `Ok` of its value, or `Err` of what it returns.
    pub fn tag_exits(&mut self) {
        let entry = self.stack.last_mut().expect("the term was pushed");
        let Exits { returns, values, .. } = *entry.take_exits();
        let returned = if returns.is_empty() { self.types.unknown(Class::DATA) } else { self.returned };
        for (branches, tag) in [(values, ConstructorId::OK), (returns, ConstructorId::ERR)] {
            for branch in branches {
                let root = match (&self.nodes[branch].label, &self.nodes[branch].children[..]) {
                    (Label::Head(Head::Arm(_)), &[.., body]) => body,
                    _ => branch,
                };
                self.nodes[root].tag = Some(tag);
            }
        }
        entry.ty = self.types.known(Kind::Data(DataId::RESULT), vec![entry.ty, returned]);
    }
}
