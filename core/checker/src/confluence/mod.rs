//! Checks that two rules that can fire on the same term lead to the same result.
//!
//! Left sides hold only constructors, so rules overlap only at the root. If every such critical pair joins, rewriting
//! is locally confluent, and with termination it is confluent. A pair is harmless, too, if the [`Oracle`] shows that no
//! call passes both guards. A rule also overlaps with itself where the alternatives of a `p | q` bind differently.

mod index;
mod join;
mod unify;

use crate::oracle::Oracle;
use crate::skeleton::Ranking;
use join::{CriticalPair, Joiner};
use sized_rules_program::budget::{Bounded, Budget};
use sized_rules_program::diagnostic::Diagnostic;
use sized_rules_program::limits::Limit;
use sized_rules_program::{Definition, FunctionId, PatternKind, Program, Rule};
use sized_rules_rewrite::{Fuel, Head, Rewriter, Term};
use unify::{Detail, Unifier, Unifiers};

/// The steps for one function: rows indexed, patterns unified and terms rewritten.
const BUDGET: u64 = 3_000_000;

/// The rewrite steps for a first try at a pair, before the oracle is asked.
const QUICK_JOIN: u64 = 500;

/// The rewrite steps for a pair.
const JOIN: u64 = 100_000;

/// How many combinations of the values of range patterns are tried one by one.
const RANGE_CASES: u128 = 256;

/// How many overlaps of one function are reported.
const REPORTED: usize = 3;

/// The largest term that a message spells out.
const SHOWN_SIZE: usize = 100;

/// Checks the rules of each function.
pub fn check(program: &Program, oracle: &mut dyn Oracle) -> Vec<Diagnostic> {
    let (rewriter, mut errors) = (Rewriter::new(program), Vec::new());
    for id in program.function_ids() {
        let Definition::Rules(rules) = &program[id].definition else { continue };
        let (ranking, budget) = (Ranking::new(program), Budget::new(BUDGET));
        let mut checker = Checker { program, rewriter: &rewriter, id, rules, ranking, budget, overlaps: Vec::new() };
        let outcome = checker.check(oracle);
        errors.extend(checker.overlaps.iter().map(|overlap| overlap.diagnostic(program, id, rules)));
        if outcome.is_err() && checker.overlaps.is_empty() {
            let name = &program[id].name;
            let error =
                Diagnostic::new(program[id].span, format!("rules of `{name}` overlap in too many ways to check"));
            errors.push(
                error.help("make their patterns disjoint, or write a `match`, which takes the first arm that fits"),
            );
        }
    }
    errors
}

/// A critical pair that was not joined.
struct Overlap {
    rules: [usize; 2],
    pair: CriticalPair,
    /// Whether the results are normal forms. If not, the fuel ran out.
    finished: bool,
}

struct Checker<'a, 'p> {
    program: &'p Program,
    rewriter: &'a Rewriter<'p>,
    id: FunctionId,
    rules: &'p [Rule],
    ranking: Ranking<'p>,
    budget: Budget,
    overlaps: Vec<Overlap>,
}

impl<'p> Checker<'_, 'p> {
    fn check(&mut self, oracle: &mut dyn Oracle) -> Bounded<()> {
        let skeletons: Vec<_> = self.rules.iter().map(|rule| self.ranking.skeletons(&rule.patterns)).collect();
        let mut pairs = index::candidates(&skeletons, &mut self.budget)?;
        for (index, rule) in self.rules.iter().enumerate() {
            if self.is_ambiguous(rule)? {
                pairs.insert((index, index));
            }
        }
        for (first, second) in pairs {
            let span = self.rules[second].span;
            let is_reported = self.overlaps.iter().any(|overlap| self.rules[overlap.rules[1]].span == span);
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
        let mut pending: Vec<_> = rule.patterns.iter().collect();
        while let Some(pattern) = pending.pop() {
            if let PatternKind::Or(alternatives) = &pattern.kind
                && pattern.binds()
            {
                let skeletons: Vec<_> =
                    alternatives.iter().map(|it| self.ranking.skeletons(std::slice::from_ref(it))).collect();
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
            let Some(general) = self.separate(rules, &unifier, pair.clone(), steps)? else { continue };
            if detail == Detail::Coarse || !general.finished {
                return Ok(Some(general));
            }
            // A range pattern matches only constants, so its values can be tried one by one.
            let (cases, is_all) = self.range_cases(pair, &unifier);
            for case in cases {
                if let overlap @ Some(_) = self.separate(rules, &unifier, case, steps)? {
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
            Term::from_expr(self.program, function, expr, &mut |local| unifier.bindings[side][&local].clone())
        };
        let rule = |side: usize| &self.rules[rules[side]];
        let guards: Vec<_> = (0..2).filter_map(|side| Some(term(side, rule(side).guard.as_ref()?))).collect();
        let results = [0, 1].map(|side| term(side, &rule(side).body));
        Limit::Confluence.spend(&mut self.budget, guards.iter().chain(&results).map(Term::size).sum())?;
        Ok(CriticalPair { call: Term::call(self.id, unifier.arguments.clone()), guards, results })
    }

    fn separate(
        &mut self,
        rules: [usize; 2],
        unifier: &Unifier<'p>,
        pair: CriticalPair,
        steps: u64,
    ) -> Bounded<Option<Overlap>> {
        let joiner = Joiner { program: self.program, rewriter: self.rewriter, variables: &unifier.variables };
        let steps = Limit::Join.allows(steps);
        let mut fuel = Fuel::new(steps);
        let outcome = joiner.separate(pair.clone(), &mut fuel);
        Limit::Confluence.spend(&mut self.budget, 20 + 4 * (steps - fuel.steps()) as usize)?;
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
            if let Some(values) = values.collect::<Option<Vec<_>>>() {
                cases = cases.iter().flat_map(|case| values.iter().map(|value| case.with(name, value))).collect();
                is_all &= high == range.high;
            }
        }
        (cases, is_all)
    }
}

impl Overlap {
    /// Whether the pair might join once an error that has been reported is mended.
    fn waits_for_invalid(&self, program: &Program) -> bool {
        let is_invalid = |term: &Term| matches!(term.head(), Head::Call(id, _) if matches!(program[*id].definition, Definition::Invalid));
        self.pair.results.iter().chain(&self.pair.guards).any(|term| term.subterms().any(is_invalid))
    }

    fn diagnostic(&self, program: &Program, id: FunctionId, rules: &[Rule]) -> Diagnostic {
        let used: Vec<_> = self.pair.results.iter().flat_map(Term::free_variables).collect();
        let is_idle = |name: &str| name.starts_with('_') && !used.iter().any(|used| **used == *name);
        let call = self.pair.call.substitute(&|name| is_idle(name).then(|| Term::var("_")));
        let show = |term: &Term| match term.size() {
            ..=SHOWN_SIZE => format!("`{}`", term.display(program)),
            _ => "a term too large to show".to_owned(),
        };
        let [first, second] = self.rules.map(|rule| &rules[rule]);
        let [one, other] = self.pair.results.each_ref().map(show);
        let mut error =
            Diagnostic::new(second.span, format!("rules of `{}` overlap on {}", program[id].name, show(&call)));
        error = if first.span == second.span {
            error
                .note(format!("the alternatives of this rule's `|` bind differently: one gives {one}, another {other}"))
        } else {
            let earlier = program.show_left_side(&program[id], first);
            let error = error.note(format!("this rule gives {other}, but the rule for `{earlier}` gives {one}"));
            error.related(first.span, "the other rule")
        };
        if !self.finished {
            error = error.note(format!("these did not rewrite to a common term within {JOIN} steps"));
        }
        if !self.pair.guards.is_empty() {
            error = error.note("cannot prove that a guard keeps one of them from firing there");
        }
        error.help("the order of rules means nothing: part them by patterns or a guard, or write a `match`, which takes the first arm that fits")
    }
}
