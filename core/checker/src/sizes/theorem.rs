//! The termination theorem for one group of functions: every rule keeps the signatures, and every call inside the
//! group is on smaller arguments.
//!
//! A call of another function may leave the measure level, so long as such calls form no cycle:
//!
//! ```text
//! #[decreases(n)] fn f(n: u32) -> u32 { g(n) }                                  n <= n: level
//! #[decreases(n)] fn g(n: u32) -> u32 { if n > 0 { f(n - 1) } else { 0 } }      n > 0 ⊃ n - 1 < n: falls
//! ```
//!
//! The only level call is from `f` to `g`, so the group is proved. With `f(n)` in `g` it would not be.

use super::checker::{Checker, Findings, Obligation, RecursiveCall, Task};
use super::context::Terms;
use super::derivation::Derivation;
use super::order;
use super::precedence::Group;
use crate::prover::Log;
use sized_rules_program::graph::on_cycle;
use sized_rules_program::{CollectVec, Definition, FunctionId, Program, Span};
use sized_rules_solver::{Formula, Linear, Verdict};

/// More failures than this in one function are not worth their time.
const MOST_FAILURES: usize = 5;

/// A condition of the theorem that was not proved.
pub enum Unproved<'a, 'p> {
    /// An obligation of a signature, and the solver's answer.
    Obligation(&'a mut Derivation<'p>, Obligation<'p>, Verdict),
    /// That the measure falls at a call.
    Decrease(&'a mut Derivation<'p>, Decrease<'p>),
    /// That this function has a measure that can be compared with that of the first in its group.
    Comparable(FunctionId),
}

/// A recursive call at which the measure is not known to fall.
pub struct Decrease<'p> {
    /// The call.
    pub call: RecursiveCall<'p>,
    /// The components of the caller's measure, and of the callee's.
    pub measures: [Vec<Linear>; 2],
    /// What was asked of them.
    pub goal: Formula,
    /// The solver's answer.
    pub verdict: Verdict,
}

/// Whether a group keeps its signatures and terminates, assuming the signatures of the functions that it calls.
///
/// `report` is told the first few failures of each function. Without it, the check stops at the first failure.
#[must_use]
pub fn check_group<'p>(
    program: &'p Program,
    group: &'p Group,
    log: &Log,
    report: Option<&mut dyn FnMut(Unproved<'_, 'p>)>,
) -> bool {
    let owing = group.functions.iter().filter(|&&id| has_obligations(program, id, group));
    let checker = |&id| Checker::new(program, id, Task::Termination(group.recursion()), Terms::Both, log);
    let mut functions = owing.map(checker).map(Derivation::of).collect_vec();
    let mut check = GroupCheck { program, report, failures: Vec::new() };
    for (derivation, findings) in &mut functions {
        check.signatures(derivation, std::mem::take(&mut findings.obligations));
    }
    if group.recursive && !functions.is_empty() && (check.report.is_some() || check.failures.is_empty()) {
        check.termination(group, &mut functions);
    }
    check.failures.is_empty()
}

/// Whether a function may have anything to prove.
fn has_obligations(program: &Program, id: FunctionId, group: &Group) -> bool {
    let arrow = |id: FunctionId| program[id].arrow();
    // A measure's equations recur only on fields, and its signature is those equations.
    let is_checked = !matches!(program[id].definition, Definition::Trusted | Definition::Invalid)
        && program.measure_computed_by(id).is_none();
    is_checked
        && (group.recursive
            || arrow(id).is_some_and(|arrow| arrow.constrains_result() || arrow.constrains_arguments())
            || program.callees(id).into_iter().filter_map(arrow).any(|arrow| arrow.constrains_arguments()))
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
            Unproved::Obligation(derivation, obligation, _) => (derivation.function(), obligation.span),
            Unproved::Decrease(derivation, decrease) => (derivation.function(), decrease.call.expr.span),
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

    fn signatures(&mut self, derivation: &mut Derivation<'p>, obligations: Vec<Obligation<'p>>) {
        for obligation in obligations {
            let has_failed_here = self.failures.last().is_some_and(|(_, span)| *span == obligation.span);
            if !has_failed_here && !self.has_enough(derivation.function()) {
                match derivation.decide(&obligation.path, &obligation.goal) {
                    Verdict::Valid => {}
                    verdict => self.fail(Unproved::Obligation(derivation, obligation, verdict)),
                }
            }
        }
    }

    /// The measures must have one shape. No call may let them grow, and those that keep them level may form no cycle.
    fn termination(&mut self, group: &Group, functions: &mut [(Derivation<'p>, Findings<'p>)]) {
        let program = self.program;
        let shape = |id: FunctionId| program[id].decreases.as_ref().map(|it| (it.order, it.components.len()));
        let first = group.functions[0];
        if let Some(&function) = group.functions.iter().find(|&&id| shape(id).is_none() || shape(id) != shape(first)) {
            return self.fail(Unproved::Comparable(function));
        }
        let measure_of = |id: FunctionId| program[id].decreases.as_ref().expect("each function has a shape");
        let failures_before = self.failures.len();
        let (mut level_calls, mut level_edges) = (Vec::new(), Vec::new());
        for (position, (derivation, findings)) in functions.iter_mut().enumerate() {
            let caller = derivation.function();
            let before = derivation.components(measure_of(caller), derivation.scope());
            for call in std::mem::take(&mut findings.calls) {
                if self.has_enough(caller) {
                    break;
                }
                let after = derivation.components(measure_of(call.callee), call.scope);
                let goal = order::falls(&before, &after);
                let verdict = derivation.decide(&call.path, &goal);
                if matches!(verdict, Verdict::Valid) {
                    continue;
                }
                let decrease = Decrease { call, measures: [before.clone(), after], goal, verdict };
                if decrease.call.callee == caller {
                    self.fail(Unproved::Decrease(derivation, decrease));
                    continue;
                }
                let goal = order::does_not_grow(&before, &decrease.measures[1]);
                match derivation.decide(&decrease.call.path, &goal) {
                    Verdict::Valid => {
                        level_edges.push((caller.0, decrease.call.callee.0));
                        level_calls.push((position, decrease));
                    }
                    verdict => self.fail(Unproved::Decrease(derivation, Decrease { goal, verdict, ..decrease })),
                }
            }
        }
        if let Some(index) = on_cycle(&level_edges).into_iter().position(|cyclic| cyclic)
            && self.failures.len() == failures_before
        {
            let (position, decrease) = level_calls.swap_remove(index);
            self.fail(Unproved::Decrease(&mut functions[position].0, decrease));
        }
    }
}
