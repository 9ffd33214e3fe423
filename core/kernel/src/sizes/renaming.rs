//! New names for the variables that a [`Member`] binds, each with its definitions.
//!
//! ```text
//! ∃x q. x >= 0, 0 <= x - 2q < 2. Number(q)        becomes        y >= 0, 0 <= y - 2p < 2, and Number(p)
//! ```

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use super::{Derivation, EnumSizes, Member, Sizes, Value};
use sized_rules_program::{CollectVec, Map, Set};
use sized_rules_solver::Var;

/// Moves some `entries` of the stretch `old` to `start` and on, in their order.
pub struct Renaming {
    old: Range<u32>,
    pub entries: Vec<u32>,
    start: u32,
    /// The variables that it has been asked about.
    seen: RefCell<Vec<Var>>,
}

impl Renaming {
    fn place(&self, index: u32) -> u32 {
        self.start + self.entries.partition_point(|&entry| entry < index) as u32
    }

    pub fn var(&self, var: u32) -> u32 {
        self.seen.borrow_mut().push(Var(var));
        if self.old.contains(&var) { self.place(var) } else { var }
    }

    pub fn stretch(&self, vars: &Range<u32>) -> Range<u32> {
        if self.old.contains(&vars.start) { self.place(vars.start)..self.place(vars.end) } else { vars.clone() }
    }
}

impl Derivation<'_> {
    /// The same type, without the variables and definitions that it does not depend on. Otherwise each closure inside a
    /// closure would double the work.
    pub(super) fn trimmed(&mut self, member: &Member) -> Member {
        // A renaming of nothing finds the variables, free or bound.
        let survey = Renaming { old: 0..0, entries: Vec::new(), start: 0, seen: RefCell::default() };
        self.renamed_member(member, &survey, member.first, &mut Map::new());
        let definitions = self.context.reached(&member.bound, survey.seen.borrow().clone());
        definitions.values().for_each(|definition| drop(definition.renamed(&|var| survey.var(var))));
        let vars = survey.seen.take().into_iter().map(|var| var.0).filter(|var| member.bound.contains(var));
        let entries: Set<u32> = vars.chain(definitions.keys().copied()).collect();
        self.repeated(member, entries.to_vec())
    }

    /// The member over a new copy of these entries of its stretch, which must be all that it depends on.
    pub(super) fn repeated(&mut self, member: &Member, entries: Vec<u32>) -> Member {
        let how = Renaming { old: member.bound.clone(), entries, start: self.context.now(), seen: RefCell::default() };
        self.context.repeat(&how);
        self.renamed_member(member, &how, member.first, &mut Map::new())
    }

    fn renamed_member(&mut self, old: &Member, how: &Renaming, first: u32, done: &mut Map<u32, Value>) -> Member {
        let [guard, condition] = [&old.guard, &old.condition].map(|formula| formula.renamed(&|var| how.var(var)));
        let (bound, value) = (how.stretch(&old.bound), self.renamed(&old.value, how, first, done));
        Member { guard, bound, first: old.first, condition, value }
    }

    /// A value that is older than `first` mentions none of the variables. A shared one is `done` once.
    fn renamed(&mut self, value: &Value, how: &Renaming, first: u32, done: &mut Map<u32, Value>) -> Value {
        if let Some(done) = if value.id < first { Some(value) } else { done.get(&value.id) } {
            return done.clone();
        }
        let rename = &|var| how.var(var);
        let mut all = |values: &[Value]| values.iter().map(|it| self.renamed(it, how, first, done)).collect_vec();
        let sizes = match &value.sizes {
            Sizes::None | Sizes::Function(_) => Sizes::None,
            Sizes::Number(size) => Sizes::Number(size.renamed(rename)),
            Sizes::Bool(test, bit) => Sizes::Bool(test.renamed(rename), bit.as_ref().map(|bit| bit.renamed(rename))),
            Sizes::Parts(second, parts) => Sizes::Parts(second.renamed(rename), all(parts)),
            Sizes::Enum(old) => {
                let built = old.built.as_ref().map(|(index, fields)| (*index, all(fields)));
                let mut member = |member| self.renamed_member(member, how, first, done);
                let elements = old.elements.iter().map(|set| Some(set.as_ref()?.iter().map(&mut member).collect()));
                let (elements, origin) = (elements.collect_vec(), self.id());
                let (height, tag) = (old.height.renamed(rename), old.tag.renamed(rename));
                let dimensions = old.dimensions.iter().map(|size| size.renamed(rename)).collect_vec();
                Sizes::Enum(Rc::new(EnumSizes { origin, height, tag, dimensions, elements, built }))
            }
        };
        let new = self.value(&value.ty, sizes);
        done.entry(value.id).or_insert(new).clone()
    }
}
