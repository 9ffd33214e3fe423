//! Whether guards exclude each other or cover every case, by logic and by sizes at once: a test that is written twice
//! has one truth value, and the signatures say how truth values depend on sizes.

use super::checker::Checker;
use super::judge::Reading;
use super::matching::Failure;
use super::value::{Env, Value};
use crate::oracle::Oracle;
use sized_rules_program::limits::Limit;
use sized_rules_program::{Definition, Expr, FunctionId, Pattern, Program, Rule};
use sized_rules_solver::{self as solver, Formula, Verdict};

const QUESTION_STEPS: u64 = 5_000_000;

/// Answers from the signatures of a program.
pub struct Guards<'p> {
    program: &'p Program,
    /// The functions of which something could not be shown, and which might gain from more signatures.
    pub doubted: Vec<FunctionId>,
}

impl<'p> Guards<'p> {
    pub fn new(program: &'p Program) -> Self {
        Guards { program, doubted: Vec::new() }
    }

    fn answer(&mut self, function: FunctionId, is_shown: bool) -> bool {
        self.doubted.extend((!is_shown).then_some(function));
        is_shown
    }

    /// Whether no call of `function` meets the facts that `suppose` gives about its rules and parameters.
    fn refutes(
        &self,
        function: FunctionId,
        suppose: impl FnOnce(&mut Checker<'p>, &'p [Rule], &[Value<'p>]) -> Formula,
    ) -> bool {
        let Definition::Rules(rules) = &self.program[function].definition else { return false };
        let mut checker = Checker::new(self.program, function, &[]);
        checker.rereading = true;
        let (_, params) = checker.enter_function();
        let supposed = suppose(&mut checker, rules, &params);
        is_impossible(&checker, &supposed)
    }
}

fn is_impossible(checker: &Checker<'_>, supposed: &Formula) -> bool {
    let facts = checker.context.hypotheses(&checker.context.path.and(supposed.clone()), &Formula::FALSE);
    solver::prove(&facts, &Formula::FALSE, &mut Limit::Guards.budget(QUESTION_STEPS)) == Verdict::Valid
}

impl Oracle for Guards<'_> {
    fn exclusive(&mut self, function: FunctionId, first: usize, second: usize) -> bool {
        let is_shown = self.refutes(function, |checker, rules, params| {
            Formula::and(
                [first, second].map(|rule| checker.fires(&rules[rule], params, Failure::Ignored).0.when_true()),
            )
        });
        self.answer(function, is_shown)
    }

    fn rules_cover(&mut self, function: FunctionId, case: &[Pattern], candidates: &[usize]) -> bool {
        let is_shown = self.refutes(function, |checker, rules, params| {
            checker.context.returns = Some(Formula::TRUE);
            let in_case = checker.fit_all(case, params, &mut Env::default(), Failure::Ignored).when_true();
            let fails = |&rule: &usize| checker.fires(&rules[rule], params, Failure::Wanted).0.when_false();
            Formula::and(candidates.iter().map(fails).chain([in_case]).collect::<Vec<_>>())
        });
        self.answer(function, is_shown)
    }

    fn arms_cover(&mut self, function: FunctionId, the_match: &Expr, case: &Pattern) -> bool {
        let mut checker = Checker::new(self.program, function, &[]);
        checker.context.returns = Some(checker.context.flag());
        checker.watched = Some((the_match, Vec::new()));
        let mut checker = Reading::with(checker).checker;
        let misses = checker.watched.take().map(|(_, misses)| misses).unwrap_or_default();
        let is_shown = !misses.is_empty()
            && misses.into_iter().all(|(path, value)| {
                checker.context.path = path;
                let in_case = checker.fit(case, &value, &mut Env::default(), Failure::Ignored).when_true();
                is_impossible(&checker, &in_case)
            });
        self.answer(function, is_shown)
    }

    fn never_fires(&mut self, function: FunctionId, rule: usize) -> bool {
        self.refutes(function, |checker, rules, params| {
            checker.fires(&rules[rule], params, Failure::Ignored).0.when_true()
        })
    }
}
