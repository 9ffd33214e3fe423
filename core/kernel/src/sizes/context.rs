//! The paper's constraint `C`: what is known about the size variables at a point of a function.
//!
//! ```text
//! fn f(n: u32) -> u32 {       definition   n >= 0
//!     if n > 1 {              path         n > 1, until the end of the branch
//!         g(n / 2 - k)        definition   0 <= n - 2q < 2, for the quotient q
//!     } ..                    returned     n > 1 ⊃ q >= k, since native code has not panicked
//! ```
//!
//! A *definition* can be satisfied by the choice of its own variables, whatever the others are, and so can never make
//! the context false. Where they are the sizes of a real value, it must be true of those. It is known in all that
//! follows it. A fact of the *path* is known only inside its branch. What has *returned* is true only of closed values in
//! native code, and so no proof of termination is given it.

use std::ops::Range;

use super::Renaming;
use sized_rules_program::{CollectVec, Map, Stack};
use sized_rules_solver::{Formula, Linear, Var, define};

/// The tests that lead to a point, innermost first.
#[derive(Clone, Default)]
pub struct Path(Stack<Formula>);

impl Path {
    /// This path, and then `fact`.
    pub fn and(&self, fact: Formula) -> Path {
        if fact == Formula::TRUE || self.is_false() { self.clone() } else { Path(self.0.with(fact)) }
    }

    /// Its facts, outermost first.
    pub fn facts(&self) -> Vec<Formula> {
        self.0.iter().cloned().collect_vec().into_iter().rev().collect_vec()
    }

    /// Whether it is plainly impossible, so that nothing is owed on it.
    pub(super) fn is_false(&self) -> bool {
        self.0.iter().next() == Some(&Formula::FALSE)
    }
}

/// Size variables and what is known of them. Variables and definitions are numbered in one sequence.
#[derive(Default)]
pub struct Context {
    /// For a variable, the definitions that are about it.
    described_by: Vec<Vec<u32>>,
    /// For a definition, the variables that it is about, and what it says.
    definitions: Vec<Option<(Range<u32>, Formula)>>,
    pub(crate) path: Path,
    pub(super) returned: Stack<(Path, Formula)>,
}

impl Context {
    /// The number of the next variable or definition.
    pub fn now(&self) -> u32 {
        self.definitions.len() as u32
    }

    /// A new variable of which nothing is known.
    pub fn fresh(&mut self) -> Var {
        self.described_by.push(Vec::new());
        self.definitions.push(None);
        Var(self.now() - 1)
    }

    /// Adds a fact that some values of `vars` satisfy, whatever the other variables are.
    pub(super) fn define(&mut self, vars: Range<u32>, definition: Formula) {
        if definition != Formula::TRUE {
            let Var(own) = self.fresh();
            vars.clone().for_each(|var| self.described_by[var as usize].push(own));
            self.definitions[own as usize] = Some((vars, definition));
        }
    }

    /// A new variable with a definition.
    pub(super) fn defined(&mut self, definition: impl FnOnce(Var) -> Formula) -> Linear {
        let var = self.fresh();
        self.define(var.0..var.0 + 1, definition(var));
        Linear::var(var)
    }

    /// A new truth value of which nothing is known.
    pub(super) fn flag(&mut self) -> Formula {
        Linear::var(self.fresh()).at_least(1)
    }

    /// `count` new conditions, of which exactly one holds.
    pub(super) fn selectors(&mut self, count: usize) -> Vec<Formula> {
        let tag = Linear::var(self.fresh());
        (0..count).map(|index| has_place(&tag, index, count)).collect_vec()
    }

    /// A new variable in a range that is not empty.
    pub(super) fn within(&mut self, low: i128, high: Option<i128>) -> Linear {
        let below = |var| high.map_or(Formula::TRUE, |high| Linear::var(var).at_most(high));
        self.defined(|var| Formula::and([Linear::var(var).at_least(low), below(var)]))
    }

    /// The greatest of `sizes`, or 0 when there are none.
    pub(super) fn max(&mut self, sizes: &[Linear]) -> Linear {
        match (sizes, sizes.iter().map(Linear::as_constant).collect::<Option<Vec<_>>>()) {
            ([only], _) => only.clone(),
            (_, Some(constants)) => Linear::constant(constants.into_iter().max().unwrap_or(0)),
            (_, None) => self.defined(|var| define::max(var, sizes)),
        }
    }

    /// The least of one or more `sizes`.
    pub(super) fn min(&mut self, sizes: &[Linear]) -> Linear {
        self.max(&sizes.iter().map(|size| size.times(-1)).collect_vec()).times(-1)
    }

    /// `if test { then } else { otherwise }`.
    pub(super) fn conditional(&mut self, test: &Formula, then: Linear, otherwise: Linear) -> Linear {
        match test {
            Formula::Constant(true) => then,
            Formula::Constant(false) => otherwise,
            _ => self.defined(|var| define::choice(var, test, &then, &otherwise)),
        }
    }

    /// `dividend / divisor` rounded down, for a positive divisor.
    pub(super) fn quotient(&mut self, dividend: &Linear, divisor: i128) -> Linear {
        match dividend.as_constant() {
            Some(constant) => Linear::constant(constant.div_euclid(divisor)),
            None => self.defined(|var| define::quotient(var, dividend, divisor)),
        }
    }

    /// Repeats the entries of `renaming` at the end of the context, where it has placed them.
    pub(super) fn repeat(&mut self, renaming: &Renaming) {
        for &index in &renaming.entries {
            match self.definitions[index as usize].clone() {
                Some((vars, fact)) => self.define(renaming.stretch(&vars), fact.renamed(&|var| renaming.var(var))),
                None => _ = self.fresh(),
            }
        }
    }

    /// Adds a fact that holds once native code has got past the current point.
    pub(super) fn on_return(&mut self, fact: Formula) {
        if fact != Formula::TRUE {
            self.returned = self.returned.with((self.path.clone(), fact));
        }
    }

    /// What has returned. On closed values a path holds exactly where its branch is taken, so it can be a premise.
    pub(super) fn returned(&self) -> Formula {
        Formula::and(self.returned.iter().map(|(path, fact)| Formula::and(path.facts()).implies(fact.clone())))
    }

    /// What is known when native code gets to the current point.
    pub fn native_path(&self) -> Path {
        self.path.and(self.returned())
    }

    /// The definitions that are about `var`, each with its number.
    pub fn definitions_of(&self, var: Var) -> impl Iterator<Item = (u32, &Formula)> {
        let numbers = self.described_by[var.0 as usize].iter();
        numbers.filter_map(|&number| Some((number, &self.definitions[number as usize].as_ref()?.1)))
    }

    /// The definitions within a stretch that the `pending` variables depend on. The others can be satisfied afterwards.
    pub(super) fn reached(&self, stretch: &Range<u32>, mut pending: Vec<Var>) -> Map<u32, &Formula> {
        let mut taken = Map::new();
        while let Some(var) = pending.pop() {
            for (number, definition) in self.definitions_of(var) {
                if stretch.contains(&number) && taken.insert(number, definition).is_none() {
                    definition.for_each_var(&mut |var| pending.push(var));
                }
            }
        }
        taken
    }

    /// Likewise, those that `facts` depend on.
    pub(super) fn support(&self, stretch: Range<u32>, facts: &[Formula]) -> Vec<Formula> {
        let mut vars = Vec::new();
        facts.iter().for_each(|fact| fact.for_each_var(&mut |var| vars.push(var)));
        self.reached(&stretch, vars).into_values().cloned().collect_vec()
    }

    /// The path, and the definitions that it or `goal` depends on.
    pub fn hypotheses(&self, path: &Path, goal: &Formula) -> Vec<Formula> {
        let facts = path.facts();
        let support = self.support(0..self.now(), &[&facts[..], std::slice::from_ref(goal)].concat());
        [facts, support].concat()
    }
}

/// That `tag` picks the one at `place` out of `count` things. Every integer picks exactly one.
pub fn has_place(tag: &Linear, place: usize, count: usize) -> Formula {
    match (place == 0, place + 1 == count) {
        (true, true) => Formula::TRUE,
        (true, false) => tag.at_most(place as i128),
        (false, true) => tag.at_least(place as i128),
        (false, false) => tag.equals(place as i128),
    }
}
