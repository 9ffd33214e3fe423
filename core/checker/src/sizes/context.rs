//! The paper's constraint `C`: what is known about the size variables at a point of a function.
//!
//! It has two parts. The *path* holds what a decided test or a matched constructor has shown, and is true only inside
//! a branch. The *definitions* describe fresh variables, and hold everywhere: each can be satisfied whatever the older
//! variables are, so none can ever make the context false. [`Context::choose`] is where a fact earns that standing.

use std::ops::Range;
use std::rc::Rc;

use super::approximation::{Domain, Fact, Goal};
use sized_rules_program::limits::Limit;
use sized_rules_solver::{self as solver, Formula, Linear, Var, Verdict};

/// The solver's steps for one side condition. Past them, its [`Domain`] is unknown.
const SIDE_CONDITION_STEPS: u64 = 50_000;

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
        let mut facts = Vec::new();
        let mut rest = self;
        while let Some(link) = &rest.0 {
            facts.push(link.0.clone());
            rest = &link.1;
        }
        facts.reverse();
        facts
    }
}

/// The variables of a value that is being opened (the `α` of `∃α P`), with their definitions.
#[derive(Default)]
pub struct Choice {
    /// The variables.
    pub vars: Vec<Var>,
    /// Their ranges, and the definitions of those that stand for a `max`, a quotient or the like.
    pub support: Vec<Formula>,
}

/// Size variables and what is known of them.
#[derive(Default)]
pub struct Context {
    definitions: Vec<Formula>,
    /// For each variable, the definitions that describe it.
    described_by: Vec<Vec<usize>>,
    /// The tests that lead to the point being checked.
    pub path: Path,
    /// Where new variables are noted, while a value is being opened.
    pub choice: Option<Choice>,
    /// A free flag that stands for "this call runs natively, on closed values, and returns". Signatures are proved
    /// with it both set and clear. Without one, only what holds of open terms is known.
    pub returns: Option<Formula>,
}

impl Context {
    /// How many variables there are.
    pub fn size(&self) -> u32 {
        self.described_by.len() as u32
    }

    /// Whether only closed values are being considered.
    pub fn is_closed(&self) -> bool {
        self.returns == Some(Formula::TRUE)
    }

    /// A new variable of which nothing is known.
    pub fn fresh(&mut self) -> Var {
        let var = Var(self.size());
        self.described_by.push(Vec::new());
        if let Some(choice) = &mut self.choice {
            choice.vars.push(var);
        }
        var
    }

    /// A new truth value of which nothing is known.
    pub fn flag(&mut self) -> Formula {
        Formula::gt(&Linear::var(self.fresh()), &Linear::constant(0))
    }

    /// A new variable with a definition, which must be satisfiable whatever the other variables are.
    pub fn defined(&mut self, definition: impl FnOnce(Var) -> Formula) -> Linear {
        let var = self.fresh();
        self.define(var.0..var.0 + 1, definition(var));
        Linear::var(var)
    }

    /// A new variable in a range that is not empty.
    pub fn within(&mut self, low: i128, high: Option<i128>) -> Linear {
        self.defined(|var| {
            let size = Linear::var(var);
            let below = high.map_or(Formula::TRUE, |high| Formula::le(&size, &Linear::constant(high)));
            Formula::and([Formula::ge(&size, &Linear::constant(low)), below])
        })
    }

    /// The greatest of `sizes`, or 0 when there are none.
    pub fn max(&mut self, sizes: &[Linear]) -> Linear {
        match sizes {
            [] => Linear::constant(0),
            [only] => only.clone(),
            _ => match sizes.iter().map(Linear::as_constant).collect::<Option<Vec<_>>>() {
                Some(constants) => Linear::constant(constants.into_iter().max().unwrap_or(0)),
                None => self.defined(|var| solver::define::max(var, sizes)),
            },
        }
    }

    /// The least of one or more `sizes`.
    pub fn min(&mut self, sizes: &[Linear]) -> Linear {
        let negated: Vec<_> = sizes.iter().map(|size| size.times(-1)).collect();
        self.max(&negated).times(-1)
    }

    /// `if test { then } else { otherwise }`.
    pub fn conditional(&mut self, test: &Formula, then: Linear, otherwise: Linear) -> Linear {
        match test {
            Formula::Constant(true) => then,
            Formula::Constant(false) => otherwise,
            _ => self.defined(|var| solver::define::choice(var, test, &then, &otherwise)),
        }
    }

    /// `dividend / divisor` rounded down, for a positive divisor.
    pub fn quotient(&mut self, dividend: &Linear, divisor: i128) -> Linear {
        match dividend.as_constant() {
            Some(constant) => Linear::constant(constant.div_euclid(divisor)),
            None => self.defined(|var| solver::define::quotient(var, dividend, divisor)),
        }
    }

    /// Adds a fact that some values of `vars` satisfy, whatever the other variables are.
    pub fn define(&mut self, vars: Range<u32>, definition: impl Into<Fact>) {
        self.describe(vars.map(Var), definition.into());
    }

    fn describe(&mut self, vars: impl Iterator<Item = Var>, definition: Fact) {
        let definition = definition.hypothesis();
        if definition == Formula::TRUE {
            return;
        }
        for var in vars {
            self.described_by[var.0 as usize].push(self.definitions.len());
        }
        if let Some(choice) = &mut self.choice {
            choice.support.push(definition.clone());
        }
        self.definitions.push(definition);
    }

    /// Adds a fact that holds when native code gets past this point.
    pub fn on_return(&mut self, vars: Range<u32>, fact: impl Into<Fact>) {
        let fact = fact.into();
        if let Some(returns) = self.returns.as_ref().filter(|_| fact != Fact::NONE) {
            // On closed values a path holds exactly where its branch is taken, so it can stand as a premise.
            let here = Formula::and(self.path.facts().into_iter().chain([returns.clone()]));
            self.define(vars, fact.provided(here));
        }
    }

    /// That native code gets as far as this point. Facts from [`Context::on_return`] that are added later do not follow
    /// from it, as they would from the flag `returns`.
    pub fn gets_here(&mut self) -> Formula {
        let later = self.flag();
        self.returns.replace(later).unwrap_or(Formula::TRUE)
    }

    /// `∃α. condition`, where `α` are the chosen variables.
    pub fn domain(&self, choice: &Choice, condition: &Fact) -> Domain {
        if *condition == Fact::NONE {
            return Domain::new(Some(Formula::TRUE));
        }
        let all = Formula::and(choice.support.iter().cloned().chain([condition.clone().hypothesis()]));
        let budget = &mut Limit::SideCondition.budget(SIDE_CONDITION_STEPS);
        Domain::new(solver::eliminate(&choice.vars, &all, budget).map(|domain| self.simplified(domain)))
    }

    /// The side condition of (∃elim) and (∀intro). A stuck term has every size, but it must have some size; so
    /// `condition` is assumed only where it is shown to be satisfiable.
    pub fn choose(&mut self, choice: &Choice, condition: &Fact) -> Domain {
        let domain = self.domain(choice, condition);
        self.assume(choice, condition.clone().provided(domain.goal()));
        domain
    }

    /// Adds a fact that some values of the chosen variables satisfy, whatever the other variables are.
    pub fn assume(&mut self, choice: &Choice, fact: Fact) {
        let outer = self.choice.take();
        self.describe(choice.vars.iter().copied(), fact);
        self.choice = outer;
    }

    /// An equivalent formula: `true` if the definitions are seen to imply it, which keeps later questions small.
    pub fn simplified(&self, formula: Formula) -> Formula {
        if self.implies(formula.clone().into()) { Formula::TRUE } else { formula }
    }

    /// Whether the definitions alone are seen to imply the goal.
    pub fn implies(&self, goal: Goal) -> bool {
        let goal = goal.conclusion();
        if let Formula::Constant(truth) = goal {
            return truth;
        }
        let budget = &mut Limit::Simplification.budget(SIDE_CONDITION_STEPS);
        solver::prove(&self.hypotheses(&Path::default(), &goal), &goal, budget) == Verdict::Valid
    }

    /// The definitions that describe `var`, each with a number that is its own.
    pub fn definitions_of(&self, var: Var) -> impl Iterator<Item = (usize, &Formula)> {
        self.described_by[var.0 as usize].iter().map(|&index| (index, &self.definitions[index]))
    }

    /// The path, and the definitions that it or `goal` depends on. The others cannot matter.
    pub fn hypotheses(&self, path: &Path, goal: &Formula) -> Vec<Formula> {
        let mut facts = path.facts();
        let mut pending = Vec::new();
        facts.iter().chain([goal]).for_each(|fact| fact.for_each_var(&mut |var| pending.push(var)));
        let mut taken = std::collections::BTreeSet::new();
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
