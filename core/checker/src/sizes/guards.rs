//! Whether guards exclude each other or cover every case, by logic and by sizes at once: a test that is written twice
//! has one truth value, and the signatures say how truth values depend on sizes.
//!
//! ```text
//! f(a, b) if le(a, b) => ..     #[sig(fn(Nat[x], Nat[y]) -> bool[x <= y])] fn le
//! f(a, b) if lt(b, a) => ..     #[sig(fn(Nat[x], Nat[y]) -> bool[x < y])] fn lt
//!
//! exclusive, since a <= b && b < a is impossible; and they cover, since so is !(a <= b) && !(b < a)
//! ```

use super::checker::{Checker, Task};
use super::context::Terms;
use super::matching::Miss;
use super::value::{Env, Value};
use crate::oracle::Oracle;
use crate::prover::{Log, Topic};
use sized_rules_program::{CollectVec, Definition, Expr, FunctionId, Pattern, Program, Rule};
use sized_rules_solver::Formula;

/// Answers from the signatures of a program.
pub struct Guards<'p> {
    program: &'p Program,
    log: &'p Log,
    /// The functions of which something could not be shown, and which might gain from more signatures.
    pub unproved: Vec<FunctionId>,
}

impl<'p> Guards<'p> {
    /// An oracle that takes the signatures of `program` to be true.
    pub fn new(program: &'p Program, log: &'p Log) -> Self {
        Guards { program, log, unproved: Vec::new() }
    }

    fn answer(&mut self, function: FunctionId, is_shown: bool) -> bool {
        self.unproved.extend((!is_shown).then_some(function));
        is_shown
    }

    /// Whether no call of `function` meets the facts that `suppose` gives about its rules and parameters.
    fn refutes(
        &self,
        function: FunctionId,
        terms: Terms,
        suppose: impl FnOnce(&mut Checker<'p>, &'p [Rule], &[Value<'p>]) -> Formula,
    ) -> bool {
        let Definition::Rules(rules) = &self.program[function].definition else { return false };
        let mut checker = Checker::new(self.program, function, Task::Sizes, terms, self.log);
        let (_, params) = checker.enter_function();
        let supposed = suppose(&mut checker, rules, &params);
        is_impossible(&checker, supposed)
    }
}

fn is_impossible(Checker { context, .. }: &Checker<'_>, supposed: Formula) -> bool {
    let facts = context.hypotheses(&context.path().and(supposed), &Formula::FALSE);
    context.prover.proves(Topic::Guards, &facts, &Formula::FALSE)
}

impl Oracle for Guards<'_> {
    fn exclusive(&mut self, function: FunctionId, first: usize, second: usize) -> bool {
        let is_shown = self.refutes(function, Terms::Open, |checker, rules, params| {
            Formula::and([first, second].map(|rule| checker.fires(&rules[rule], params, Miss::Ignored).0.when_true()))
        });
        self.answer(function, is_shown)
    }

    fn rules_cover(&mut self, function: FunctionId, case: &[Pattern], candidates: &[usize]) -> bool {
        let is_shown = self.refutes(function, Terms::Closed, |checker, rules, params| {
            let in_case = checker.match_all(case, params, &mut Env::default(), Miss::Ignored).when_true();
            let fails = |&rule: &usize| checker.fires(&rules[rule], params, Miss::Wanted).0.when_false();
            Formula::and(candidates.iter().map(fails).chain([in_case]).collect_vec())
        });
        self.answer(function, is_shown)
    }

    fn arms_cover(&mut self, function: FunctionId, the_match: &Expr, case: &Pattern) -> bool {
        let mut checker = Checker::new(self.program, function, Task::Coverage(the_match), Terms::Both, self.log);
        let misses = checker.check().1.misses;
        let is_shown = !misses.is_empty()
            && misses.into_iter().all(|(path, value)| {
                checker.at(path, |checker| {
                    let in_case = checker.match_pattern(case, &value, &mut Env::default(), Miss::Ignored);
                    is_impossible(checker, in_case.when_true())
                })
            });
        self.answer(function, is_shown)
    }

    fn never_fires(&mut self, function: FunctionId, rule: usize) -> bool {
        self.refutes(function, Terms::Open, |checker, rules, params| {
            checker.fires(&rules[rule], params, Miss::Ignored).0.when_true()
        })
    }
}
