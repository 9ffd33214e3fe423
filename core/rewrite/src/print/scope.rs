//! Names for bound variables. Each gets the name that it was written with, and a number after it if that is taken.

use crate::term::Term;
use sized_rules_program::Program;
use std::collections::HashMap;
use std::rc::Rc;

/// The variables that are bound at some point in the text of `root`.
pub struct Scope<'a> {
    root: &'a Term,
    program: &'a Program,
    /// The name given to each, and the name that it asked for.
    bound: Vec<(Rc<str>, Rc<str>)>,
    /// The names that a new variable cannot have, each with the last number that was put after it. Most terms have no
    /// binder, so this is empty until the first.
    taken: HashMap<Rc<str>, usize>,
}

impl<'a> Scope<'a> {
    pub fn new(root: &'a Term, program: &'a Program) -> Self {
        Self { root, program, bound: Vec::new(), taken: HashMap::new() }
    }

    /// The name of `Head::Bound(index)`.
    pub fn name(&self, index: usize) -> &str {
        self.bound.iter().rev().nth(index).map_or("_", |(name, _)| name)
    }

    pub fn bind(&mut self, names: &[Rc<str>]) {
        if self.taken.is_empty() {
            let mut reserved = self.root.free_variables();
            reserved.extend(self.program.functions.iter().map(|function| function.name.as_str().into()));
            for data in &self.program.data {
                reserved.extend(data.constructors.iter().map(|constructor| constructor.name.as_str().into()));
            }
            self.taken.extend(reserved.into_iter().map(|name| (name, 0)));
        }
        for wanted in names {
            let usable = wanted.starts_with(|first: char| !first.is_uppercase()) && &**wanted != "_";
            let wanted = if usable { wanted.clone() } else { "x".into() };
            let mut name = wanted.clone();
            while self.taken.contains_key(&name) {
                let number = self.taken.entry(wanted.clone()).or_default();
                *number += 1;
                name = format!("{wanted}{number}").into();
            }
            self.taken.insert(name.clone(), 0);
            self.bound.push((name, wanted));
        }
    }

    pub fn unbind(&mut self, count: usize) {
        for (name, wanted) in self.bound.drain(self.bound.len() - count..).rev() {
            self.taken.remove(&name);
            if let Some(number) = self.taken.get_mut(&wanted) {
                *number = number.saturating_sub(1);
            }
        }
    }
}
