//! Terms that exist already, as parts of a new one. They are checked again, and a large part that they share only once.
//!
//! A hundred rounds of `t = Node(t, t)` make a term of 101 nodes that has 2¹⁰⁰ leaves when written out. The first `t` of
//! each large node is checked and *kept*, and the second is pushed again with the same type.

use super::build::Instruction;
use super::{Callee, Elaborator};
use crate::terms::Raw;
use crate::terms::error::{Outcome, Problem};
use crate::terms::types::Ty;
use sized_rules_program::collections::sort;
use sized_rules_rewrite::Head;
use std::collections::HashMap;
use std::rc::Rc;

/// A shared part of more nodes than this is checked once, at one type.
pub(in crate::terms) const LARGE: usize = 4096;

/// A term that has been checked, and can be pushed again wherever its variables have the same places in the scope.
pub(in crate::terms) struct Kept {
    /// The argument of its [`Instruction::Again`].
    number: usize,
    ty: Ty,
    /// The variables that it takes from the scope, by their places, with their types.
    variables: Vec<(usize, Ty)>,
}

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
        let variables = levels.iter().map(|&level| (level, self.scope[level].1)).collect();
        self.code.push(Instruction::Keep);
        self.kept += 1;
        Kept { number: self.kept - 1, ty: self.last(), variables }
    }

    /// Pushes a term that was kept, without checking it again.
    pub fn push_again(&mut self, kept: &Kept, offset: usize) -> Outcome {
        for &(level, ty) in &kept.variables {
            self.types.unify(ty, self.scope[level].1, offset)?;
            self.uses.push(level);
        }
        self.emit(Instruction::Again(kept.number), kept.ty, offset);
        Ok(())
    }

    /// Pushes a whole term. Variables in scope capture its free variables.
    pub(super) fn embed(&mut self, term: &Raw, offset: usize) -> Outcome {
        enum Task<'a> {
            /// A term, and whether it is part of a pattern. That is never kept, since it gives its variables their types.
            Enter(&'a Raw, bool),
            /// Bring this many variables into scope. They get no names, so that they capture no free variable.
            Bind(usize),
            /// A term, and where it began if it is to be kept.
            Leave(&'a Raw, Option<usize>),
        }
        let (mut tasks, mut kept) = (vec![Task::Enter(term, false)], HashMap::new());
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(term, is_pattern) => {
                    if let Some(kept) = kept.get(&(term.address(), self.scope.len())).filter(|_| !is_pattern) {
                        self.push_again(kept, offset)?;
                        continue;
                    }
                    let is_kept = term.size() > LARGE && term.is_shared() && !is_pattern;
                    let (pattern, rest) = term.children().split_at(usize::from(matches!(term.head(), Head::Arm(_))));
                    tasks.push(Task::Leave(term, is_kept.then(|| self.begin_kept())));
                    rest.iter().rev().for_each(|child| tasks.push(Task::Enter(child, is_pattern)));
                    if let names @ [_, ..] = term.head().binders() {
                        tasks.push(Task::Bind(names.len()));
                    }
                    pattern.iter().for_each(|pattern| tasks.push(Task::Enter(pattern, true)));
                }
                Task::Bind(count) => drop(self.bind(vec![Rc::from(""); count])),
                Task::Leave(term, start) => {
                    match term.head() {
                        Head::Var(name) => self.value(Callee::Variable(name.clone()), offset)?,
                        head => self.push(head.clone(), term.children().len(), offset)?,
                    }
                    if let Some(start) = start {
                        kept.insert((term.address(), self.scope.len()), self.keep(start));
                    }
                }
            }
        }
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
