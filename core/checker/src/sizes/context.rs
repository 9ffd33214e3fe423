//! The paper's constraint `C`: what is known about the size variables at a point of a function.
//!
//! It has two parts. The *path* holds what a decided test or a matched constructor has shown, and is true only inside
//! a branch. The *definitions* describe fresh variables, and hold everywhere: each can be satisfied whatever the older
//! variables are, so none can ever make the context false.
//!
//! ```text
//! fn f(n: u32) -> u32 {             definition  n >= 0
//!     if n > 1 { g(n / 2) }         path        n > 1
//!     else { 0 }                    definition  0 <= n - 2q < 2, for the quotient q
//! }
//! ```
//!
//! What a callee's signature says of its result may not be satisfiable: no `r` has `0 <= r < n` if `n` is 0. So
//! [`Context::assume_if_satisfiable`] makes it a definition by weakening it, here to `n >= 1 ⊃ r < n`.

use std::ops::RangeFrom;
use std::rc::Rc;

use super::approximation::{Domain, Fact, Goal};
use super::checker::Checker;
use crate::prover::{Prover, Topic};
use sized_rules_program::{CollectVec, Set};
use sized_rules_solver::{Formula, Linear, Var, define};

/// The terms that the facts of a context are to hold of.
#[derive(Clone, Copy)]
pub enum Terms {
    /// Open terms, whose parts may be stuck. After `n - 1`, it is not known that `n >= 1`.
    Open,
    /// Closed values, in native code that returns. After `n - 1`, which has not panicked, `n >= 1`.
    Closed,
    /// Both at once. A free flag says which, and what holds only of closed values is assumed under that flag.
    Both,
}

/// The tests that lead to a point, innermost first.
#[derive(Clone, Default)]
pub struct Path(Option<Rc<(Formula, Path)>>);

impl Path {
    /// This path, and then `fact`.
    pub fn and(&self, fact: impl Into<Fact>) -> Path {
        let fact = fact.into().hypothesis();
        if fact == Formula::TRUE { self.clone() } else { Path(Some(Rc::new((fact, self.clone())))) }
    }

    /// Its facts, outermost first.
    pub fn facts(&self) -> Vec<Formula> {
        let links = std::iter::successors(self.0.as_deref(), |link| link.1.0.as_deref());
        let mut facts = links.map(|link| link.0.clone()).collect_vec();
        facts.reverse();
        facts
    }
}

/// The `α` of `∃α P`: the variables that were made for a value as it was opened.
#[derive(Default)]
pub struct Existential {
    pub vars: Vec<Var>,
    /// Their ranges, and the definitions of those that stand for a `max`, a quotient or the like.
    support: Vec<Formula>,
}

impl Existential {
    /// `∃α. body`.
    pub fn close(self, body: Formula) -> Formula {
        Formula::exists(self.vars, Formula::and(self.support.into_iter().chain([body])))
    }
}

/// Size variables and what is known of them.
pub struct Context {
    pub(super) prover: Prover,
    definitions: Vec<Formula>,
    /// For each variable, the definitions that describe it.
    described_by: Vec<Vec<usize>>,
    /// The tests that lead to the current point. [`Checker::at`] sets it for a branch.
    path: Path,
    /// Where new variables are noted. [`Checker::existentially`] sets it for one `∃`.
    existential: Option<Existential>,
    /// "The code at the current point runs natively, and returns": `false`, `true` or a free flag, as the [`Terms`]
    /// say. It is only ever replaced by a new free flag, which forgets what was known under it.
    returns: Formula,
}

impl Default for Context {
    fn default() -> Self {
        Context::new(Terms::Open, Prover::default())
    }
}

impl Context {
    pub(super) fn new(terms: Terms, prover: Prover) -> Self {
        let (definitions, described_by, path, existential) = Default::default();
        let mut context = Context { prover, definitions, described_by, path, existential, returns: Formula::FALSE };
        context.returns = match terms {
            Terms::Open => Formula::FALSE,
            Terms::Closed => Formula::TRUE,
            Terms::Both => context.flag(),
        };
        context
    }

    /// How many variables there are, which is also the number of the next.
    pub fn variable_count(&self) -> u32 {
        self.described_by.len() as u32
    }

    /// The tests that lead to the current point. Once a function has been walked, that is its precondition.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// That native code runs the current point, and returns.
    pub(super) fn returns(&self) -> &Formula {
        &self.returns
    }

    /// Adds the function's precondition to the path, for all that follows.
    pub(super) fn assume_precondition(&mut self, precondition: Fact) {
        self.path = self.path.and(precondition);
    }

    /// A new variable of which nothing is known.
    pub fn fresh(&mut self) -> Var {
        let var = Var(self.variable_count());
        self.described_by.push(Vec::new());
        if let Some(bound) = &mut self.existential {
            bound.vars.push(var);
        }
        var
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

    /// A new variable with a definition, which must be satisfiable whatever the other variables are.
    pub(super) fn defined(&mut self, definition: impl FnOnce(Var) -> Formula) -> Linear {
        let var = self.fresh();
        self.define(var.0.., definition(var));
        Linear::var(var)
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
        let negated = sizes.iter().map(|size| size.times(-1)).collect_vec();
        self.max(&negated).times(-1)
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

    /// Adds a fact that some values of the newest variables, `vars`, satisfy whatever the older ones are.
    pub(super) fn define(&mut self, vars: RangeFrom<u32>, definition: impl Into<Fact>) {
        let definition = definition.into().hypothesis();
        if let Some(bound) = self.existential.as_mut().filter(|_| definition != Formula::TRUE) {
            bound.support.push(definition.clone());
        }
        self.assume(&(vars.start..self.variable_count()).map(Var).collect_vec(), definition.into());
    }

    /// Adds a fact that some values of `vars` satisfy, whatever the other variables are. No enclosing `∃` binds them.
    pub(super) fn assume(&mut self, vars: &[Var], fact: Fact) {
        let definition = fact.hypothesis();
        if definition != Formula::TRUE {
            for var in vars {
                self.described_by[var.0 as usize].push(self.definitions.len());
            }
            self.definitions.push(definition);
        }
    }

    /// Adds a fact about the newest variables that holds when native code gets past this point.
    pub(super) fn on_return(&mut self, vars: RangeFrom<u32>, fact: impl Into<Fact>) {
        let fact = fact.into();
        if self.returns != Formula::FALSE && fact != Fact::NONE {
            // On closed values a path holds exactly where its branch is taken, so it can stand as a premise.
            let here = Formula::and(self.path.facts().into_iter().chain([self.returns.clone()]));
            self.define(vars, fact.provided(here));
        }
    }

    /// That native code gets as far as this point. Later facts from [`Context::on_return`] go under a new flag, so they
    /// do not follow from it.
    pub(super) fn gets_here(&mut self) -> Formula {
        let later = self.flag();
        std::mem::replace(&mut self.returns, later)
    }

    /// `∃α. condition`, without the quantifier.
    pub(super) fn domain(&self, bound: &Existential, condition: &Fact) -> Domain {
        if *condition == Fact::NONE {
            return Domain::new(Some(Formula::TRUE));
        }
        let all = Formula::and(bound.support.iter().cloned().chain([condition.clone().hypothesis()]));
        let eliminated = self.prover.eliminate(Topic::SideCondition, &bound.vars, &all);
        Domain::new(eliminated.map(|domain| self.simplified(domain)))
    }

    /// The side condition of (∃elim) and (∀intro). A stuck term has every size, but it must have some size; so
    /// `condition` is assumed only where it is shown to be satisfiable.
    pub(super) fn assume_if_satisfiable(&mut self, bound: &Existential, condition: &Fact) -> Domain {
        let domain = self.domain(bound, condition);
        self.assume(&bound.vars, condition.clone().provided(domain.goal()));
        domain
    }

    /// Opens `∃α. condition` for a value whose variables are `vars`. If native code gets past this point then it has
    /// had a real value, so there `condition` holds outright.
    pub(super) fn open_existential(&mut self, vars: RangeFrom<u32>, bound: &Existential, condition: Fact) {
        if !self.assume_if_satisfiable(bound, &condition).is_everywhere() {
            self.on_return(vars, condition);
        }
    }

    /// An equivalent formula: `true` if the definitions are seen to imply it, which keeps later questions small.
    pub(super) fn simplified(&self, formula: Formula) -> Formula {
        if self.implies(formula.clone().into()) { Formula::TRUE } else { formula }
    }

    /// Whether the definitions alone are seen to imply the goal.
    pub(super) fn implies(&self, goal: Goal) -> bool {
        let goal = goal.conclusion();
        if let Formula::Constant(truth) = goal {
            return truth;
        }
        self.prover.proves(Topic::Simplification, &self.hypotheses(&Path::default(), &goal), &goal)
    }

    /// The definitions that describe `var`, each with its index among all definitions.
    pub fn definitions_of(&self, var: Var) -> impl Iterator<Item = (usize, &Formula)> {
        self.described_by[var.0 as usize].iter().map(|&index| (index, &self.definitions[index]))
    }

    /// The path, and the definitions that it or `goal` depends on. The others cannot matter.
    pub fn hypotheses(&self, path: &Path, goal: &Formula) -> Vec<Formula> {
        let mut facts = path.facts();
        let mut pending = Vec::new();
        facts.iter().chain([goal]).for_each(|fact| fact.for_each_var(&mut |var| pending.push(var)));
        let mut taken = Set::new();
        while let Some(var) = pending.pop() {
            for &index in &self.described_by[var.0 as usize] {
                if taken.insert(index) {
                    self.definitions[index].for_each_var(&mut |var| pending.push(var));
                }
            }
        }
        facts.extend(taken.into_iter().map(|index| self.definitions[index].clone()));
        facts
    }
}

/// The functions that change the context for a part of the walk, and then change it back.
impl Checker<'_> {
    /// Runs `work` at the end of `path`.
    pub fn at<T>(&mut self, path: Path, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context.path, path);
        let result = work(self);
        self.context.path = outer;
        result
    }

    /// Runs `work` in a branch that knows `fact`.
    pub fn assuming<T>(&mut self, fact: Formula, work: impl FnOnce(&mut Self) -> T) -> T {
        self.at(self.context.path.and(fact), work)
    }

    /// Runs `work` on code that native code may never run: a closure, or a rule that overlaps another. It gets its own
    /// flag for returning, so that a closure `|| n - 1` does not tell the code around it that `n >= 1`.
    pub fn speculatively<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let inner = if self.context.returns == Formula::FALSE { Formula::FALSE } else { self.context.flag() };
        let outer = std::mem::replace(&mut self.context.returns, inner);
        let result = work(self);
        self.context.returns = outer;
        result
    }

    /// Runs `open` under an `∃` that binds the variables that it makes.
    pub fn existentially<T>(&mut self, open: impl FnOnce(&mut Self) -> T) -> (T, Existential) {
        let outer = self.context.existential.replace(Existential::default());
        let result = open(self);
        (result, std::mem::replace(&mut self.context.existential, outer).unwrap_or_default())
    }

    /// Runs `work`, whose variables belong to values that exist already. An argument gets its variable when first asked
    /// for, which may be inside `∃r. r < n`; and that `∃` must not bind `n`.
    pub fn outside_existential<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.context.existential.take();
        let result = work(self);
        self.context.existential = outer;
        result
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
