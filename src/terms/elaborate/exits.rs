//! `return`, which terms do not have.
//!
//! Where a term's value is that of the whole closure, `return e` is just `e`. Anywhere else, the branches that give a
//! value are tagged `Ok` and those that return are tagged `Err`, and a `match` tells them apart:
//!
//! ```text
//! let x = if c { return 1 } else { 2 }; rest       match if c { Err(1) } else { Ok(2) } { Ok(x) => rest, Err(r) => r }
//! ```

use super::{Elaborator, Entry};
use crate::terms::error::{Outcome, Problem};
use crate::terms::types::{Class, Kind};
use sized_rules_program::DataId;
use sized_rules_rewrite::Head;
use std::mem;

#[derive(Clone, Copy)]
pub(super) struct ExitsId(usize);

/// The branches of a term, of which some return or panic. Each is given by the position of the instruction for its
/// root, and those that panic are left out.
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

impl Elaborator {
    fn take_exits(&mut self, entry: Entry) -> Exits {
        match entry.exits {
            Some(id) => mem::take(&mut self.exits[id.0]),
            None => Exits { values: vec![entry.root], ..Exits::default() },
        }
    }

    fn add_exits(&mut self, exits: Exits) -> Option<ExitsId> {
        self.exits.push(exits);
        Some(ExitsId(self.exits.len() - 1))
    }

    fn first_return(&self, entry: &Entry) -> Option<usize> {
        self.exits[entry.exits?.0].first_return
    }

    pub(super) fn forbid_returns(&self, operands: &[Entry]) -> Outcome {
        let sentence = "in a term, `return` and `?` cannot be inside an operand, an argument, a field or a guard: \
            give that part a `let` of its own, as in `let x = e?;`";
        let place = operands.iter().find_map(|operand| self.first_return(operand));
        place.map_or(Ok(()), |place| Err(Problem::Malformed(sentence).at(place)))
    }

    /// The exits of a node with these children.
    pub(super) fn join_exits(&mut self, head: &Head, children: &[Entry]) -> Outcome<Option<ExitsId>> {
        let (operands, branches) = children.split_at(match head {
            Head::Panic(_) => return Ok(self.add_exits(Exits::default())),
            Head::Arm(_) | Head::Closure(_) | Head::Let => children.len() - 1,
            Head::Match => 1,
            _ => children.len(),
        });
        self.forbid_returns(operands)?;
        if branches.iter().all(|branch| branch.exits.is_none()) {
            return Ok(None);
        }
        let mut all = Exits::default();
        for &branch in branches {
            let exits = self.take_exits(branch);
            merge(&mut all.returns, exits.returns);
            merge(&mut all.values, exits.values);
            all.first_return = all.first_return.into_iter().chain(exits.first_return).min();
        }
        Ok(self.add_exits(all))
    }

    /// Whether every branch of the last term returns or panics.
    pub fn diverges(&self) -> bool {
        self.top().exits.is_some_and(|id| self.exits[id.0].values.is_empty())
    }

    /// Whether some branch of the last term returns.
    pub fn may_return(&self) -> bool {
        self.first_return(&self.top()).is_some()
    }

    /// Whether some branch of the last term returns or panics.
    pub fn may_exit(&self) -> bool {
        self.top().exits.is_some()
    }

    /// Makes a `return` of the last term. That is of any type, since it gives no value where it stands.
    pub fn push_return(&mut self, offset: usize) -> Outcome {
        self.ascribe(self.returned)?;
        let entry = self.stack.pop().expect("the value was pushed");
        let mut exits = self.take_exits(entry);
        merge(&mut exits.returns, mem::take(&mut exits.values));
        let exits = self.add_exits(Exits { first_return: Some(offset), ..exits });
        self.stack.push(Entry { ty: self.types.unknown(Class::DATA), exits, ..entry });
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
        let entry = self.stack.pop().expect("the term was pushed");
        let Exits { returns, values, .. } = self.take_exits(entry);
        let returned = if returns.is_empty() { self.types.unknown(Class::DATA) } else { self.returned };
        for (index, branches) in [values, returns].into_iter().enumerate() {
            self.tags.extend(branches.into_iter().map(|root| (root, DataId::RESULT.constructor(index))));
        }
        let ty = self.types.known(Kind::Data(DataId::RESULT), vec![entry.ty, returned]);
        self.stack.push(Entry { ty, exits: None, ..entry });
    }
}
