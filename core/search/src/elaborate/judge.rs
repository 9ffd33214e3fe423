//! Whether the kernel would accept a group of functions, and if not, each reason. Inference tries its guesses here, and
//! errors are worded from it.
//!
//! A call of another function may leave the measure level, so long as such calls form no cycle:
//!
//! ```text
//! #[decreases(n)] fn f(n: u32) -> u32 { g(n) }                                  n <= n: level
//! #[decreases(n)] fn g(n: u32) -> u32 { if n > 0 { f(n - 1) } else { 0 } }      n > 0 ⊃ n - 1 < n: falls
//! ```
//!
//! The only level call is from `f` to `g`, so the group is proved. With `f(n)` in `g` it would not be.

use sized_rules_kernel::sizes::{Derivation, Obligation, RecursiveCall, Scope};
use sized_rules_kernel::theorem::{falls, has_obligations, odd_one_out};
use sized_rules_program::graph::on_cycle;
use sized_rules_program::{CollectVec, FunctionId, Group, Program, Span};
use sized_rules_solver::{Formula, Linear, Verdict};

/// More failures than this in one function are not worth their time.
const MOST_FAILURES: usize = 5;

/// A condition of the theorem that was not proved. The scope is that of the function's parameters.
pub enum Unproved<'a, 'p> {
    /// An obligation of a signature, and the solver's answer.
    Obligation(&'a mut Derivation<'p>, &'a Scope, Obligation, Verdict),
    /// That the measure falls at a call.
    Decrease(&'a mut Derivation<'p>, &'a Scope, Decrease<'p>),
    /// That this function has a measure that can be compared with that of the first in its group.
    Comparable(FunctionId),
}

/// A recursive call at which the measure is not known to fall.
pub struct Decrease<'p> {
    pub call: RecursiveCall<'p>,
    /// The components of the caller's measure, and of the callee's.
    pub measures: [Vec<Linear>; 2],
    /// What was asked of them, and the solver's answer.
    pub goal: Formula,
    pub verdict: Verdict,
}

/// Whether a group keeps its signatures and terminates, assuming the signatures of the functions that it calls.
///
/// `report` is told the first few failures of each function. Without it, the check stops at the first failure.
#[must_use]
pub fn check_group<'p>(
    program: &'p Program,
    group: &'p Group,
    report: Option<&mut dyn FnMut(Unproved<'_, 'p>)>,
) -> bool {
    let derive = |&id| {
        let mut derivation = super::derivation(program, id);
        let scope = derivation.check_definition(group.recursion());
        (derivation, scope)
    };
    let mut functions =
        group.functions.iter().filter(|&&id| has_obligations(program, id, group)).map(derive).collect_vec();
    let mut check = GroupCheck { program, report, failures: Vec::new() };
    for (derivation, scope) in &mut functions {
        check.signatures(derivation, scope);
    }
    if check.report.is_some() || check.failures.is_empty() {
        match odd_one_out(program, group) {
            Some(function) => check.fail(Unproved::Comparable(function)),
            None => check.termination(&mut functions),
        }
    }
    check.failures.is_empty()
}

struct GroupCheck<'a, 'f, 'p> {
    program: &'p Program,
    report: Option<&'a mut (dyn FnMut(Unproved<'_, 'p>) + 'f)>,
    /// Where each failure is. A question is skipped only once there is one, and so cannot change the verdict.
    failures: Vec<(FunctionId, Span)>,
}

impl<'p> GroupCheck<'_, '_, 'p> {
    fn fail(&mut self, unproved: Unproved<'_, 'p>) {
        self.failures.push(match &unproved {
            Unproved::Obligation(derivation, _, obligation, _) => (derivation.function, obligation.span),
            Unproved::Decrease(derivation, _, decrease) => (derivation.function, decrease.call.expr.span),
            Unproved::Comparable(function) => (*function, self.program[*function].span),
        });
        if let Some(report) = &mut self.report {
            report(unproved);
        }
    }

    fn has_enough(&self, function: FunctionId) -> bool {
        let own = self.failures.iter().rev().take_while(|(failed, _)| *failed == function);
        if self.report.is_some() { own.count() >= MOST_FAILURES } else { !self.failures.is_empty() }
    }

    fn signatures(&mut self, derivation: &mut Derivation<'p>, scope: &Scope) {
        for obligation in derivation.obligations() {
            let has_failed_here = self.failures.last().is_some_and(|(_, span)| *span == obligation.span);
            if !has_failed_here && !self.has_enough(derivation.function) {
                match derivation.decide(&obligation.path, &obligation.goal) {
                    Verdict::Valid => {}
                    verdict => self.fail(Unproved::Obligation(derivation, scope, obligation, verdict)),
                }
            }
        }
    }

    /// No call may let the measure grow, and those that keep it level may form no cycle.
    fn termination(&mut self, functions: &mut [(Derivation<'p>, Scope)]) {
        let failures_before = self.failures.len();
        let (mut level_calls, mut level_edges) = (Vec::new(), Vec::new());
        for (position, (derivation, scope)) in functions.iter_mut().enumerate() {
            let caller = derivation.function;
            let before = derivation.components(caller, scope);
            for call in std::mem::take(&mut derivation.found.calls) {
                if self.has_enough(caller) {
                    break;
                }
                let after = derivation.components(call.callee, &call.scope);
                let goal = falls(&before, &after, false);
                let verdict = derivation.decide(&call.path, &goal);
                if matches!(verdict, Verdict::Valid) {
                    continue;
                }
                let decrease = Decrease { call, measures: [before.clone(), after], goal, verdict };
                if decrease.call.callee == caller {
                    self.fail(Unproved::Decrease(derivation, scope, decrease));
                    continue;
                }
                let goal = falls(&before, &decrease.measures[1], true);
                match derivation.decide(&decrease.call.path, &goal) {
                    Verdict::Valid => {
                        level_edges.push((caller.0, decrease.call.callee.0));
                        level_calls.push((position, decrease));
                    }
                    verdict => self.fail(Unproved::Decrease(derivation, scope, Decrease { goal, verdict, ..decrease })),
                }
            }
        }
        if let Some(index) = on_cycle(&level_edges).into_iter().position(|cyclic| cyclic)
            && self.failures.len() == failures_before
        {
            let (position, decrease) = level_calls.swap_remove(index);
            let (derivation, scope) = &mut functions[position];
            self.fail(Unproved::Decrease(derivation, scope, decrease));
        }
    }
}
