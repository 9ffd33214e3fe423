//! Satisfiability without quantifiers, by conflict-driven clause learning.
//!
//! Each round asks the simplex method for values within the bounds on the trail, and decides a literal in each clause that
//! those values break. Once they break none, they must be made whole: by branching a limited number of times, then by the
//! Omega test. Only branching invents literals, so the search ends.
//!
//! ```text
//! x >= 0, y >= 0, x + y <= 1, (x >= 2 || y >= 1)
//!
//! x = 0, y = 0 breaks the clause      decide x >= 2
//! the simplex method refutes that     learn x <= 1, so the clause forces y >= 1
//! x = 0, y = 1 breaks nothing         a model
//! ```

use crate::clauses::{Clause, Clauses};
use crate::constraint::{Constraint, Outcome, source};
use crate::trail::{Literal, MAX_BOUND, UNBOUNDED};
use crate::{Formula, Model, hull, omega};
use sized_rules_program::{Bounded, Budget, CollectVec};

/// The conflicts after which convex hulls are worth their cost.
const CONFLICTS_BEFORE_HULLS: usize = 40;

/// A conjunction of formulas without quantifiers, which may grow between questions.
#[derive(Default)]
pub(crate) struct Search {
    formulas: Vec<Formula>,
    problem: Clauses,
    /// How many entries of the trail, and how many clauses, have been propagated.
    propagated: (usize, usize),
    has_hulls: bool,
}

/// True literals that cannot all hold.
type Conflict = Vec<Literal>;

enum Round {
    Satisfied(Model),
    Conflict(Conflict),
    Decided,
}

impl Search {
    /// A model of all the formulas, if they have one.
    pub fn satisfy(formulas: &[Formula], budget: &mut Budget) -> Bounded<Option<Model>> {
        let mut search = Self::default();
        for formula in formulas {
            search.assert(formula, budget)?;
        }
        search.solve(budget)
    }

    pub fn implies(hypotheses: &[Formula], goal: &Formula, budget: &mut Budget) -> Bounded<bool> {
        Ok(Self::satisfy(&[hypotheses, &[goal.negated()]].concat(), budget)?.is_none())
    }

    /// Adds a formula. What has been learned so far is kept.
    pub fn assert(&mut self, formula: &Formula, budget: &mut Budget) -> Bounded<()> {
        if self.problem.trail.level > 0 {
            self.backtrack(0);
        }
        self.formulas.push(formula.clone());
        self.problem.assert(formula, None, budget)
    }

    pub fn solve(&mut self, budget: &mut Budget) -> Bounded<Option<Model>> {
        let mut branches = 8 + self.problem.columns.len();
        let mut conflicts = 0;
        while !self.problem.contradictory {
            match self.round(&mut branches, budget)? {
                Round::Satisfied(model) => return Ok(Some(model)),
                Round::Decided => {}
                Round::Conflict(conflict) => {
                    self.learn(&conflict, budget)?;
                    conflicts += 1;
                    if conflicts == CONFLICTS_BEFORE_HULLS && !self.has_hulls && !self.problem.contradictory {
                        let formula = hull::strengthen(&Formula::and(std::mem::take(&mut self.formulas)), budget)?;
                        *self = Self { has_hulls: true, ..Self::default() };
                        self.assert(&formula, budget)?;
                        branches = 8 + self.problem.columns.len();
                    }
                }
            }
        }
        Ok(None)
    }

    /// Propagates, finds values, and makes one batch of decisions if they are not yet a model.
    fn round(&mut self, branches: &mut usize, budget: &mut Budget) -> Bounded<Round> {
        if let Some(conflict) = self.propagate(budget)? {
            return Ok(Round::Conflict(conflict));
        }
        if let Some(conflict) = self.problem.simplex.check(&self.problem.trail, budget)? {
            return Ok(Round::Conflict(conflict));
        }
        let mut values = self.problem.simplex.values.clone();
        if let Some(round) = self.split(&values, budget)? {
            return Ok(round);
        }
        if let Some(literal) = self.branch(&values) {
            if *branches > 0 && literal.bound.abs() <= MAX_BOUND {
                *branches -= 1;
                self.decide(literal);
                if *branches == 0 {
                    // The branches led nowhere, and would only make the Omega test's work harder.
                    self.backtrack(0);
                }
                return Ok(Round::Decided);
            }
            if let Some(conflict) = self.make_whole(&mut values, budget)? {
                return Ok(Round::Conflict(conflict));
            }
            if let Some(round) = self.split(&values, budget)? {
                return Ok(round);
            }
        }
        Ok(Round::Satisfied(self.problem.model(&values)))
    }

    /// Decides a literal in each clause that the values break, if there is any. The last clauses, the goal's, come first.
    fn split(&mut self, values: &[i128], budget: &mut Budget) -> Bounded<Option<Round>> {
        let mut round = None;
        for index in (0..self.problem.clauses.len()).rev() {
            let Clause { literals, learned: false } = &self.problem.clauses[index] else { continue };
            budget.spend(2 * literals.len())?;
            if !self.breaks(values, literals) {
                continue;
            }
            // Propagation has left no clause with every literal false.
            let open = literals.iter().copied().filter(|&literal| self.problem.trail.truth(literal).is_none());
            let literal = open.min_by_key(|&literal| self.disruption(values, literal)).expect("an open literal");
            self.decide(literal);
            if let Some(conflict) = self.propagate(budget)? {
                return Ok(Some(Round::Conflict(conflict)));
            }
            round = Some(Round::Decided);
        }
        Ok(round)
    }

    /// Whether no literal holds of the values, or has been made true since they were found.
    fn breaks(&self, values: &[i128], literals: &[Literal]) -> bool {
        let floors = self.problem.trail.floors.as_slice();
        for literal in literals {
            if values[literal.side] >= literal.bound || floors[literal.side] >= literal.bound {
                return false;
            }
        }
        true
    }

    /// How far the values are from satisfying a disjunct. A variable's own bound is easier to meet than a form's.
    fn disruption(&self, values: &[i128], disjunct: Literal) -> usize {
        let weight = |literal: Literal| if self.problem.columns[literal.side / 2].form.is_some() { 3 } else { 1 };
        let column = &self.problem.columns[disjunct.side / 2];
        if !column.selector {
            return weight(disjunct);
        }
        let clauses = column.clauses.iter().map(|&index| &self.problem.clauses[index]);
        let implied = clauses.filter(|clause| !clause.learned).filter_map(|clause| clause.literals.split_last());
        let broken = implied.filter(|&(&unless, rest)| unless == disjunct.negated() && self.breaks(values, rest));
        broken.filter_map(|(_, rest)| rest.first()).map(|&literal| weight(literal)).sum()
    }

    /// A bound that moves a variable with a fractional value toward 0.
    fn branch(&self, values: &[i128]) -> Option<Literal> {
        let is_fractional = |&column: &usize| values[2 * column] != -values[2 * column + 1];
        let columns = &self.problem.columns;
        let column = (0..columns.len()).find(|column| is_fractional(column) && columns[*column].form.is_none())?;
        let side = 2 * column + usize::from(values[2 * column] >= 0);
        Some(Literal { side, bound: values[side] + 1 })
    }

    /// Replaces the values by integers within the bounds, or finds bounds that no integers meet.
    fn make_whole(&self, values: &mut [i128], budget: &mut Budget) -> Bounded<Option<Conflict>> {
        let trail = &self.problem.trail;
        let bounds = (0..values.len()).map(|side| trail.bound(side)).filter(|literal| literal.bound != UNBOUNDED);
        let constraints = bounds.clone().enumerate().map(|(index, Literal { side, bound })| {
            let expr = self.problem.expression(side / 2).times(if side % 2 == 0 { 1 } else { -1 }).shifted(-bound);
            Constraint { expr, equation: false, sources: source(index) }
        });
        match omega::solve(constraints.collect_vec(), budget)? {
            Outcome::Feasible(model) => {
                for column in 0..self.problem.columns.len() {
                    let value = model.checked(&self.problem.expression(column))?;
                    (values[2 * column], values[2 * column + 1]) = (value, -value);
                }
                Ok(None)
            }
            Outcome::Infeasible(sources) => {
                let used = bounds.enumerate().filter(|(index, _)| sources & source(*index) != 0);
                Ok(Some(used.map(|(_, literal)| literal).collect_vec()))
            }
        }
    }

    fn decide(&mut self, literal: Literal) {
        self.problem.trail.level += 1;
        self.problem.trail.push(literal, None);
    }

    fn backtrack(&mut self, level: usize) {
        self.problem.trail.backtrack(level);
        self.propagated.0 = self.propagated.0.min(self.problem.trail.entries.len());
    }

    /// Records the last open literal of each clause whose others are false, until none is left or a clause is false.
    fn propagate(&mut self, budget: &mut Budget) -> Bounded<Option<Conflict>> {
        while self.propagated.1 < self.problem.clauses.len() {
            self.propagated.1 += 1;
            if let Some(conflict) = self.visit(self.propagated.1 - 1, budget)? {
                return Ok(Some(conflict));
            }
        }
        while let Some(entry) = self.problem.trail.entries.get(self.propagated.0) {
            let Literal { side, bound } = entry.literal;
            self.propagated.0 += 1;
            // A stronger bound further along the trail will visit the same clauses.
            if self.problem.trail.floors[side] > bound {
                continue;
            }
            for position in 0..self.problem.columns[side / 2].clauses.len() {
                if let Some(conflict) = self.visit(self.problem.columns[side / 2].clauses[position], budget)? {
                    return Ok(Some(conflict));
                }
            }
        }
        Ok(None)
    }

    /// Records the last open literal of one clause, or gives the conflict if it has none.
    fn visit(&mut self, index: usize, budget: &mut Budget) -> Bounded<Option<Conflict>> {
        let literals = self.problem.clauses[index].literals.as_slice();
        let (mut open, mut i, end) = (None, 0, literals.len());
        budget.spend(1 + end)?;
        while i < end {
            match (self.problem.trail.truth(literals[i]), open) {
                (Some(false), _) => {}
                (None, None) => open = Some(literals[i]),
                _ => return Ok(None),
            }
            i += 1;
        }
        let Some(literal) = open else {
            return Ok(Some(literals.iter().map(|literal| literal.negated()).collect_vec()));
        };
        self.problem.trail.push(literal, Some(index));
        Ok(None)
    }

    /// Learns from a conflict, by the first unique implication point. Each forced literal of the last level is replaced
    /// by those that forced it, until one of that level is left. The others then refute it, so the search jumps back to
    /// them.
    fn learn(&mut self, conflict: &[Literal], budget: &mut Budget) -> Bounded<()> {
        let trail = &self.problem.trail;
        // Indices into the trail, in ascending order.
        let mut causes: Vec<usize> = Vec::new();
        let blame = |causes: &mut Vec<usize>, literal: Literal| {
            let cause = trail.cause(literal);
            if trail.entries[cause].level > 0
                && let Err(position) = causes.binary_search(&cause)
            {
                causes.insert(position, cause);
            }
        };
        budget.spend(8 * conflict.len())?;
        for &literal in conflict {
            blame(&mut causes, literal);
        }
        while let Some(last) = causes.pop() {
            let entry = trail.entries[last];
            let level = causes.last().map_or(0, |&cause| trail.entries[cause].level);
            if level < entry.level {
                let refuted = entry.literal.negated();
                let others = causes.iter().rev().map(|&cause| trail.entries[cause].literal.negated());
                let literals = std::iter::once(refuted).chain(others).collect_vec();
                self.backtrack(level);
                // Propagation visits a new clause first, and so records the refutation.
                self.problem.add_clause(Clause { literals, learned: true });
                return Ok(());
            }
            let reason = &self.problem.clauses[entry.reason.expect("a decision is the first entry of its level")];
            budget.spend(8 * reason.literals.len())?;
            for &literal in reason.literals.iter().filter(|&&literal| literal != entry.literal) {
                blame(&mut causes, literal.negated());
            }
        }
        self.problem.contradictory = true;
        Ok(())
    }
}
