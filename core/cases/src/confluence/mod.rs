//! Checks that two rules that can fire on the same term lead to the same result.
//!
//! ```text
//! max(Z, y) => y;        both match max(Z, Z)        the critical pair (Z, Z) joins
//! max(x, Z) => x;
//!
//! or(true, _) => 1;      both match or(true, true)   the critical pair (1, 2) is an error
//! or(_, true) => 2;
//! ```
//!
//! Left sides hold only constructors, so rules overlap only at the root. If every such critical pair joins, rewriting
//! is locally confluent, and with termination it is confluent. A pair is harmless, too, if the [`Oracle`] shows that no
//! call passes both guards. A rule can also overlap with itself, as `f((n, _) | (_, n)) => n` does.
//!
//! `index` finds the rules that may overlap, `unify` the calls on which they do, and `join` rewrites their results.

mod index;
mod join;
mod overlap;
mod unify;

use crate::oracle::Oracle;
use crate::skeleton::Ranking;
use join::{CriticalPair, Joiner};
use overlap::Overlap;
use sized_rules_program::limits::Limit;
use sized_rules_program::{
    Bounded, Budget, CollectVec, Definition, Diagnostic, FunctionId, PatternKind, Program, Rule, sort,
};
use sized_rules_rewrite::{Fuel, Rewriter, Term};
use unify::{Detail, Unifier, Unifiers};

/// The steps for one function: rows indexed, patterns unified and terms rewritten.
const BUDGET: u64 = 3_000_000;

/// What a critical pair and a rewrite step count as in the [`BUDGET`], where a row of the index counts as 1.
const PAIR_COST: usize = 20;
const STEP_COST: usize = 4;

/// The rewrite steps for a first try at a pair, before the oracle is asked.
const QUICK_JOIN: u64 = 500;

/// The rewrite steps for a pair.
const JOIN: u64 = 100_000;

/// How many combinations of the values of range patterns are tried one by one.
const RANGE_CASES: u128 = 256;

/// How many overlaps of one function are reported.
const REPORTED: usize = 3;

/// Checks the rules of each function.
pub fn check(program: &Program, oracle: &mut dyn Oracle) -> Vec<Diagnostic> {
    let (rewriter, mut errors) = (Rewriter::new(program), Vec::new());
    for id in program.function_ids() {
        let Definition::Rules(rules) = &program[id].definition else { continue };
        let (ranking, budget) = (Ranking::new(program), Budget::new(BUDGET));
        let mut confluence =
            Confluence { program, rewriter: &rewriter, id, rules, ranking, budget, overlaps: Vec::new() };
        let outcome = confluence.check(oracle);
        errors.extend(confluence.overlaps.iter().map(|overlap| overlap.diagnostic(program, id, rules)));
        if outcome.is_err() && confluence.overlaps.is_empty() {
            let message = format!("rules of `{}` overlap in too many ways to check", program[id].name);
            let help = "make their patterns disjoint, or write a `match`, which takes the first arm that fits";
            errors.push(Diagnostic::new(program[id].span, message).help(help));
        }
    }
    errors
}

/// The check of one function.
struct Confluence<'a, 'p> {
    program: &'p Program,
    rewriter: &'a Rewriter<'p>,
    id: FunctionId,
    rules: &'p [Rule],
    ranking: Ranking<'p>,
    budget: Budget,
    overlaps: Vec<Overlap>,
}

impl<'p> Confluence<'_, 'p> {
    fn check(&mut self, oracle: &mut dyn Oracle) -> Bounded<()> {
        let skeletons = self.rules.iter().map(|rule| self.ranking.skeletons(&rule.patterns)).collect_vec();
        let mut pairs = index::candidates(&skeletons, &mut self.budget)?;
        for (index, rule) in self.rules.iter().enumerate() {
            if self.is_ambiguous(rule)? {
                pairs.push((index, index));
            }
        }
        sort(&mut pairs);
        pairs.dedup();
        for (first, second) in pairs {
            let span = self.rules[second].span;
            let is_reported = self.overlaps.iter().any(|overlap| self.rules[overlap.rules[1]].span == span);
            // The cheapest first: a short try at joining, then the oracle, and only then every `p | q` on all the fuel.
            if is_reported
                || self.overlap([first, second], Detail::Coarse, QUICK_JOIN)?.is_none()
                || first != second && oracle.exclusive(self.id, first, second)
            {
                continue;
            }
            let overlap = self.overlap([first, second], Detail::Exact, JOIN)?;
            self.overlaps.extend(overlap.filter(|overlap| !overlap.waits_for_invalid(self.program)));
            if self.overlaps.len() == REPORTED {
                break;
            }
        }
        Ok(())
    }

    /// Whether the rule has a `p | q` that binds variables, with alternatives that share a value.
    fn is_ambiguous(&mut self, rule: &'p Rule) -> Bounded<bool> {
        let mut pending = rule.patterns.iter().collect_vec();
        while let Some(pattern) = pending.pop() {
            if let PatternKind::Or(alternatives) = &pattern.kind
                && pattern.binds()
            {
                let skeletons =
                    alternatives.iter().map(|it| self.ranking.skeletons(std::slice::from_ref(it))).collect_vec();
                if !index::candidates(&skeletons, &mut self.budget)?.is_empty() {
                    return Ok(true);
                }
            }
            pending.extend(pattern.parts());
        }
        Ok(false)
    }

    /// The first critical pair of two rules that does not join.
    fn overlap(&mut self, rules: [usize; 2], detail: Detail, steps: u64) -> Bounded<Option<Overlap>> {
        let sides = rules.map(|rule| &self.rules[rule].patterns[..]);
        let mut unifiers = Unifiers::new(&self.program[self.id], sides, detail);
        while let Some(unifier) = unifiers.next(&mut self.ranking, &mut self.budget)? {
            let pair = self.critical_pair(rules, &unifier)?;
            let Some(general) = self.unjoined(rules, &unifier, pair.clone(), steps)? else { continue };
            if detail == Detail::Coarse || !general.finished {
                return Ok(Some(general));
            }
            // `f(n @ 5..=9) => n < 10` and `f(_) => true` differ on the variable `n`. But a range matches only constants,
            // and they agree on each of the five.
            let (cases, is_all) = self.range_cases(pair, &unifier);
            for case in cases {
                if let overlap @ Some(_) = self.unjoined(rules, &unifier, case, steps)? {
                    return Ok(overlap);
                }
            }
            if !is_all {
                return Ok(Some(general));
            }
        }
        Ok(None)
    }

    fn critical_pair(&mut self, rules: [usize; 2], unifier: &Unifier) -> Bounded<CriticalPair> {
        let function = &self.program[self.id];
        let term = |side: usize, expr| {
            Term::from_expr(self.program, &function.locals, expr, &mut |local| unifier.bindings[side][&local].clone())
        };
        let rule = |side: usize| &self.rules[rules[side]];
        let guards = (0..2).filter_map(|side| Some(term(side, rule(side).guard.as_ref()?))).collect_vec();
        let results = [0, 1].map(|side| term(side, &rule(side).body));
        Limit::Confluence.spend(&mut self.budget, guards.iter().chain(&results).map(Term::size).sum())?;
        Ok(CriticalPair { call: Term::call(self.id, unifier.arguments.clone()), guards, results })
    }

    /// The overlap, unless the pair joins within `steps`.
    fn unjoined(
        &mut self,
        rules: [usize; 2],
        unifier: &Unifier<'p>,
        pair: CriticalPair,
        steps: u64,
    ) -> Bounded<Option<Overlap>> {
        let joiner = Joiner { program: self.program, rewriter: self.rewriter, variables: &unifier.variables };
        let steps = Limit::Join.allows(steps);
        let mut fuel = Fuel::new(steps);
        let outcome = joiner.unjoined(pair.clone(), &mut fuel);
        Limit::Confluence.spend(&mut self.budget, PAIR_COST + STEP_COST * (steps - fuel.steps()) as usize)?;
        Ok(match outcome {
            Ok(pair) => pair.map(|pair| Overlap { rules, pair, finished: true }),
            Err(_) => Some(Overlap { rules, pair, finished: false }),
        })
    }

    /// Instances of a pair with constants for the variables of range patterns, and whether they are all there are.
    fn range_cases(&self, pair: CriticalPair, unifier: &Unifier) -> (Vec<CriticalPair>, bool) {
        let (mut cases, mut is_all) = (vec![pair], true);
        for (name, variable) in &unifier.variables {
            let Some(range) = variable.range else { continue };
            let high = range.high.min(range.low.saturating_add(RANGE_CASES / cases.len() as u128 - 1));
            let values = (range.low..=high).map(|rank| unify::constant(&self.ranking, rank, variable.ty));
            let Some(values) = values.collect::<Option<Vec<_>>>() else { continue };
            for case in std::mem::take(&mut cases) {
                values.iter().for_each(|value| cases.push(case.with(name, value)));
            }
            is_all &= high == range.high;
        }
        (cases, is_all)
    }
}
