//! Reduces formulas with quantifiers to questions without them.
//!
//! An existential variable is given a fresh name and left free. A universal formula is the negation of an existential one,
//! whose variables are first removed by substitution and exact shadows where possible. What remains is covered by
//! [projections](super::project): all of them for an inner quantifier, and for an outermost one only those that refute a
//! candidate model.
//!
//! ```text
//! x >= 0 && ∀y. x != 2y
//!
//! the search sees only x >= 0, and proposes x = 0
//! y = 0 refutes that, and projects to "2 divides x", whose negation is added
//! the search proposes an odd x, which no y refutes: a model
//! ```

use crate::constraint::{self, Bounds, Constraint, Outcome, Shadow};
use crate::project::project;
use crate::search::Search;
use crate::variables::{Fresh, survey};
use crate::{Formula, Linear, Model, Var};
use sized_rules_program::{Bounded, Budget, CollectVec};

/// A model of all the formulas, if they have one.
pub(crate) fn satisfy(formulas: &[Formula], budget: &mut Budget) -> Bounded<Option<Model>> {
    if !survey(formulas, budget)? {
        return Search::satisfy(formulas, budget);
    }
    let formula = Formula::and(formulas.iter().cloned());
    let mut remover = Remover::new(&formula, budget);
    let opened = remover.open(&formula, &mut Vec::new(), Timing::OnDemand)?;
    let Remover { mut fresh, deferred, .. } = remover;
    let mut search = Search::default();
    search.assert(&opened, budget)?;
    while let Some(mut model) = search.solve(budget)? {
        let mut refuted = false;
        for block in deferred.iter().filter(|block| model.value(block.denied) > 0) {
            if let Some(witness) = block.witness(&model, budget)? {
                let cases = project(&block.vars, &block.body, witness, &mut fresh, budget)?;
                search.assert(&cases.implies(block.allowed()), budget)?;
                refuted = true;
            }
        }
        if !refuted {
            model.retain(&|var| fresh.avoids(var));
            return Ok(Some(model));
        }
    }
    Ok(None)
}

/// An equivalent formula without quantifiers.
pub(crate) fn eliminate(formula: &Formula, budget: &mut Budget) -> Bounded<Formula> {
    survey(std::slice::from_ref(formula), budget)?;
    let result = Remover::new(formula, budget).close(formula, Timing::Now)?;
    survey(std::slice::from_ref(&result), budget)?;
    Ok(result)
}

/// When the projections of an existential formula are computed.
#[derive(Clone, Copy)]
enum Timing {
    Now,
    /// Only for a formula that is about to be negated, and is under no other universal quantifier.
    OnDemand,
}

/// A deferred `∃vars. body`. The search sees only the flag `denied`, and the formula must be false where that is
/// positive.
struct Block {
    denied: Var,
    vars: Vec<Var>,
    body: Formula,
}

impl Block {
    /// What stands for the block in the formula: that it is not denied.
    fn allowed(&self) -> Formula {
        Linear::var(self.denied).at_most(0)
    }

    /// The model with the block's variables changed so that its body holds, if that can be done.
    fn witness(&self, model: &Model, budget: &mut Budget) -> Bounded<Option<Model>> {
        charge(&self.body, budget)?;
        let fixed = &mut |var| (!self.vars.contains(&var)).then(|| Linear::constant(model.value(var)));
        Ok(Search::satisfy(&[self.body.substituted(fixed)], budget)?.map(|found| {
            let mut model = model.clone();
            self.vars.iter().for_each(|&var| model.set(var, found.value(var)));
            model
        }))
    }
}

/// Pays for one pass that rebuilds the formula.
fn charge(formula: &Formula, budget: &mut Budget) -> Bounded<()> {
    let mut occurrences = 1;
    formula.for_each_var(&mut |_| occurrences += 1);
    budget.spend(12 * occurrences)
}

struct Remover<'a> {
    fresh: Fresh,
    /// The fresh name of each bound variable in scope, innermost last.
    scope: Vec<(Var, Var)>,
    deferred: Vec<Block>,
    budget: &'a mut Budget,
}

impl<'a> Remover<'a> {
    fn new(formula: &Formula, budget: &'a mut Budget) -> Self {
        Self { fresh: Fresh::avoiding(formula), scope: Vec::new(), deferred: Vec::new(), budget }
    }

    /// The formula without quantifiers, but with its outer existential variables free and added to `opened`.
    fn open(&mut self, formula: &Formula, opened: &mut Vec<Var>, timing: Timing) -> Bounded<Formula> {
        match formula {
            Formula::And(parts) | Formula::Or(parts) => {
                let mut results = Vec::with_capacity(parts.len());
                for part in parts.iter() {
                    results.push(self.open(part, opened, timing)?);
                }
                Ok(Formula::connect(matches!(formula, Formula::And(_)), &mut results.into_iter()))
            }
            Formula::Exists(vars, body) => {
                for &var in vars.iter() {
                    let name = self.fresh.var();
                    self.scope.push((var, name));
                    opened.push(name);
                }
                let body = self.open(body, opened, timing);
                self.scope.truncate(self.scope.len() - vars.len());
                body
            }
            Formula::Forall(..) => Ok(self.close(&formula.negated(), timing)?.negated()),
            _ => self.renamed(formula),
        }
    }

    fn renamed(&mut self, atom: &Formula) -> Bounded<Formula> {
        self.budget.spend(10 + self.scope.len())?;
        let name = |var| self.scope.iter().rfind(|entry| entry.0 == var);
        Ok(atom.substituted(&mut |var| name(var).map(|entry| Linear::var(entry.1))))
    }

    /// The formula without quantifiers, and with no new free variable but those that stand for deferred blocks.
    fn close(&mut self, formula: &Formula, timing: Timing) -> Bounded<Formula> {
        charge(formula, self.budget)?;
        let mut vars = Vec::new();
        let body = self.open(formula, &mut vars, Timing::Now)?;
        self.exists(&vars, &body, timing)
    }

    /// Removes `∃vars` from a body that has no quantifier, working on each independent part by itself.
    fn exists(&mut self, vars: &[Var], body: &Formula, timing: Timing) -> Bounded<Formula> {
        let conjuncts = self.solve_cheaply(vars, body)?;
        let mut results = Vec::new();
        for (vars, body) in components(vars, conjuncts, self.budget)? {
            results.push(match &body {
                _ if vars.is_empty() => body,
                Formula::Or(parts) => {
                    let mut cases = Vec::with_capacity(parts.len());
                    for part in parts.iter() {
                        cases.push(self.exists(&vars, part, timing)?);
                    }
                    Formula::or(cases)
                }
                _ => self.cover(vars, body, timing)?,
            });
        }
        Ok(Formula::and(results))
    }

    /// The conjuncts that are left after removing each variable that needs no case split.
    fn solve_cheaply(&mut self, vars: &[Var], body: &Formula) -> Bounded<Vec<Formula>> {
        let (mut constraints, mut others) = (Vec::new(), body.clone());
        loop {
            charge(&others, self.budget)?;
            let mut compound = Vec::new();
            for conjunct in others.conjuncts() {
                match Constraint::from_formula(conjunct) {
                    Some(constraint) => constraints.push(constraint),
                    None => compound.push(conjunct.clone()),
                }
            }
            others = Formula::and(compound);
            constraints = match constraint::tidy(constraints, self.budget)? {
                Outcome::Feasible(constraints) => constraints,
                Outcome::Infeasible(_) => return Ok(vec![Formula::FALSE]),
            };
            if let Some((equation, var)) = constraint::best_equation(&constraints, &|var| vars.contains(&var))
                && equation.expr.coefficient(var).abs() == 1
            {
                constraint::cancel(&mut constraints, var, &equation);
                let value = Linear::var(var).cancelled(var, &equation.expr);
                others = others.substituted(&mut |other| (other == var).then(|| value.clone()));
                continue;
            }
            let mut entangled = others.free_vars();
            let equations = constraints.iter().filter(|constraint| constraint.equation);
            entangled.extend(equations.flat_map(|equation| equation.expr.terms()).map(|term| term.0));
            match constraint::best_variable(&constraints, &|var| vars.contains(&var) && !entangled.contains(&var)) {
                Some((var, occurrences)) if occurrences.exact() => {
                    let shadow = Bounds::extract(&mut constraints, var).shadow(Shadow::Real, self.budget)?;
                    constraints.extend(shadow);
                }
                _ => break,
            }
        }
        Ok(constraints
            .into_iter()
            .map(Constraint::into_formula)
            .chain(others.conjuncts().iter().cloned())
            .collect_vec())
    }

    /// `∃vars. body` as the disjunction of its projections.
    fn cover(&mut self, vars: Vec<Var>, body: Formula, timing: Timing) -> Bounded<Formula> {
        if let Timing::OnDemand = timing {
            let block = Block { denied: self.fresh.var(), vars, body };
            let allowed = block.allowed();
            self.deferred.push(block);
            return Ok(allowed);
        }
        let mut search = Search::default();
        search.assert(&body, self.budget)?;
        let mut cases = Vec::new();
        while let Some(model) = search.solve(self.budget)? {
            let case = project(&vars, &body, model, &mut self.fresh, self.budget)?;
            search.assert(&case.negated(), self.budget)?;
            cases.push(case);
        }
        Ok(Formula::or(cases))
    }
}

/// Groups conjuncts so that no two groups share any of `vars`. Each group comes with those that it mentions.
fn components(vars: &[Var], conjuncts: Vec<Formula>, budget: &mut Budget) -> Bounded<Vec<(Vec<Var>, Formula)>> {
    let mut groups: Vec<(Vec<Var>, Vec<Formula>)> = Vec::new();
    for conjunct in conjuncts {
        budget.spend(groups.len() + vars.len())?;
        let mut own = conjunct.free_vars();
        own.retain(|var| vars.contains(var));
        let (mut joined, mut parts) = (own.clone(), Vec::new());
        for (vars, earlier) in groups.extract_if(.., |group| own.iter().any(|var| group.0.contains(var))) {
            joined.extend(vars.into_iter().filter(|var| !own.contains(var)));
            parts.extend(earlier);
        }
        parts.push(conjunct);
        groups.push((joined, parts));
    }
    Ok(groups.into_iter().map(|(vars, parts)| (vars, Formula::and(parts))).collect_vec())
}
