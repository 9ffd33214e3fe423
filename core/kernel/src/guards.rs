//! The facts about sizes on which coverage and confluence rest: that guards exclude each other, or leave no gap.
//!
//! ```text
//! f(a, b) if le(a, b) => ..     #[sig(fn(Nat[x], Nat[y]) -> bool[x <= y])] fn le
//! f(a, b) if lt(b, a) => ..     #[sig(fn(Nat[x], Nat[y]) -> bool[x < y])] fn lt
//!
//! exclusive, since a <= b && b < a is impossible; and they cover, since so is !(a <= b) && !(b < a)
//! ```

use crate::Elaborate;
use crate::prover::Log;
use crate::sizes::{Derivation, Env, Miss, Path};
use sized_rules_cases::Oracle;
use sized_rules_program::{CollectVec, Expr, FunctionId, Pattern, Program};
use sized_rules_solver::Formula;

/// Answers from the signatures of a program, which the theorem then proves.
pub struct Guards<'a> {
    pub program: &'a Program,
    pub elaborate: Elaborate<'a>,
    pub log: &'a Log,
    /// The functions of which something was not shown.
    pub undecided: Vec<FunctionId>,
}

impl<'a> Guards<'a> {
    /// Whether no call of a function takes any of the paths that `suppose` gives.
    fn refutes(&mut self, id: FunctionId, suppose: &dyn Fn(&mut Derivation<'a>) -> Vec<Path>) -> bool {
        let mut derivation = Derivation::new(self.program, id, (self.elaborate)(self.program), self.log);
        let paths = suppose(&mut derivation);
        let is_shown = paths.iter().all(|path| derivation.refutes(path)) && derivation.is_justified();
        self.undecided.extend((!is_shown).then_some(id));
        is_shown
    }
}

impl Oracle for Guards<'_> {
    fn exclusive(&mut self, id: FunctionId, first: usize, second: usize) -> bool {
        let rules = self.program[id].rules();
        self.refutes(id, &|derivation| {
            let params = derivation.enter().frame.scope.positions;
            let both = [first, second].map(|rule| derivation.fires(&rules[rule], &params, Miss::Ignored).0.when_true());
            vec![derivation.context.path.and(Formula::and(both))]
        })
    }

    fn rules_cover(&mut self, id: FunctionId, case: &[Pattern], candidates: &[usize]) -> bool {
        let rules = self.program[id].rules();
        self.refutes(id, &|derivation| {
            let params = derivation.enter().frame.scope.positions;
            let in_case = derivation.match_all(case, &params, &mut Env::default(), Miss::Ignored).when_true();
            let fails = |&rule: &usize| derivation.fires(&rules[rule], &params, Miss::Wanted).0.when_false();
            let all_fail = Formula::and(candidates.iter().map(fails).chain([in_case]));
            vec![derivation.context.native_path().and(all_fail)]
        })
    }

    fn arms_cover(&mut self, id: FunctionId, the_match: &Expr, case: &Pattern) -> bool {
        self.refutes(id, &|derivation| {
            // Whether the function keeps its own signature has no bearing on this.
            let mut own = derivation.enter();
            (derivation.covering, own.arrow) = (the_match, None);
            derivation.check_against(&own);
            let misses = std::mem::take(&mut derivation.found.misses).into_iter();
            let mut in_case = |value| derivation.match_pattern(case, &value, &mut Env::default(), Miss::Ignored);
            misses.map(|(path, scrutinee)| path.and(in_case(scrutinee).when_true())).collect_vec()
        })
    }

    fn never_fires(&mut self, id: FunctionId, rule: usize) -> bool {
        let known = self.undecided.len();
        let is_dead = self.exclusive(id, rule, rule);
        self.undecided.truncate(known);
        is_dead
    }
}
