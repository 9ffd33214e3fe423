//! Terms that exist already, as parts of a new one. They are checked again, and a large part that they share only once.
//!
//! A hundred rounds of `t = Node(t, t)` make a term of 101 nodes that has 2¹⁰⁰ leaves when written out. The first `t` of
//! each large node is checked and *kept*, and the second is pushed again with the same type.

use super::{Callee, Elaborator, Entry};
use crate::runtime::deep;
use crate::terms::Raw;
use crate::terms::error::{Outcome, Problem};
use crate::terms::types::Ty;
use sized_rules_program::sort;
use sized_rules_rewrite::Head;
use std::collections::HashMap;
use std::rc::Rc;

/// A shared part of more nodes than this is checked once, at one type.
pub(in crate::terms) const LARGE: usize = 4096;

/// A term that has been checked, and can be pushed again wherever its variables have the same places in the scope.
pub(in crate::terms) struct Kept {
    node: usize,
    /// The variables that it takes from the scope, by their places, with their types.
    variables: Vec<(usize, Ty)>,
}

/// The parts of one term that have been kept, by their address and the length of the scope.
type KeptParts = HashMap<(usize, usize), Kept>;

impl Elaborator {
    /// Comes before a term that will be kept.
    pub fn begin_kept(&self) -> usize {
        self.uses.len()
    }

    /// Keeps the last term. `start` is what `begin_kept` gave.
    pub fn keep(&mut self, start: usize) -> Kept {
        let mut levels = self.uses.split_off(start);
        levels.retain(|&level| level < self.scope.len());
        sort(&mut levels);
        levels.dedup();
        self.uses.extend(&levels);
        Kept { node: self.top().node, variables: levels.iter().map(|&level| (level, self.scope[level].1)).collect() }
    }

    /// Pushes a term that was kept, without checking it again.
    pub fn push_again(&mut self, kept: &Kept, offset: usize) -> Outcome {
        for &(level, ty) in &kept.variables {
            self.types.unify(ty, self.scope[level].1, offset)?;
            self.uses.push(level);
        }
        self.stack.push(Entry { node: kept.node, ty: self.nodes[kept.node].ty, offset, exits: None });
        Ok(())
    }

    /// Pushes a whole term. Variables in scope capture its free variables.
    pub(super) fn embed(&mut self, term: &Raw, offset: usize) -> Outcome {
        self.embed_part(term, false, &mut HashMap::new(), offset)
    }

    /// A part of a pattern is never kept, since it gives its variables their types.
    fn embed_part(&mut self, term: &Raw, in_pattern: bool, kept: &mut KeptParts, offset: usize) -> Outcome {
        let (key, start) = ((term.address(), self.scope.len()), self.begin_kept());
        let is_kept = term.size() > LARGE && term.is_shared() && !in_pattern;
        if is_kept && let Some(kept) = kept.get(&key) {
            return self.push_again(kept, offset);
        }
        let (pattern, rest) = term.children().split_at(usize::from(matches!(term.head(), Head::Arm(_))));
        pattern.iter().try_for_each(|pattern| self.embed_part(pattern, true, kept, offset))?;
        if let names @ [_, ..] = term.head().binders() {
            // They get no names, so that they capture no free variable.
            self.bind(vec![Rc::from(""); names.len()]);
        }
        rest.iter().try_for_each(|part| deep(|| self.embed_part(part, in_pattern, kept, offset)))?;
        match term.head() {
            Head::Var(name) => self.value(Callee::Variable(name.clone()), offset)?,
            head => self.push(head.clone(), term.children().len(), offset)?,
        }
        kept.extend(is_kept.then(|| (key, self.keep(start))));
        Ok(())
    }

    /// Pushes a term that rewriting may have made. A private function assumes its precondition, so its arguments
    /// must stay what the module made them: a stuck `private(n)` is refused under `|n| ..`, which could put any value for `n`.
    pub fn embed_checked(&mut self, term: &Raw) -> Outcome {
        let is_open = matches!(term.head(), Head::Closure(_))
            || term.free_variables().iter().any(|name| self.level(name).is_some());
        let private = term.subterms().find_map(|part| match part.head() {
            Head::Call(id, _) if !self.program[*id].public => Some(&self.program[*id].name),
            _ => None,
        });
        match private {
            Some(name) if is_open => Err(Problem::Private("function", name.clone()).at(0)),
            _ => self.embed(term, 0),
        }
    }
}
