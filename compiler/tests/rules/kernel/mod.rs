//! The kernel believes nothing in a certificate. Each test forges one thing in one, beside an honest twin that is accepted.

mod annotations;
mod closed_forms;
mod origin;
mod steps;

use std::cell::RefCell;

use sized_rules_kernel::prover::Log;
use sized_rules_kernel::sizes::{Context, Derivation};
use sized_rules_kernel::{
    Certificate, Condition, Elaborator, Proof, Proved, Question, Rejection, Step, Verdict, check,
};
use sized_rules_program::{CallGraph, Program};
use sized_rules_search::elaborator;

/// Changes one thing in a certificate.
type Forgery = fn(&mut Certificate);

/// Gives a step in place of the search's, for some questions.
type Lie = fn(&Question<'_>) -> Option<Step>;

const HONEST: Lie = |_| None;

/// The search's steps, but for a lie.
struct Liar<'a> {
    search: Box<dyn Elaborator + 'a>,
    lie: Lie,
    record: Option<&'a RefCell<Vec<Step>>>,
}

impl Elaborator for Liar<'_> {
    fn step(&mut self, question: Question<'_>, context: &Context) -> Option<Step> {
        let step = (self.lie)(&question).or_else(|| self.search.step(question, context))?;
        self.record.iter().for_each(|steps| steps.borrow_mut().push(step.clone()));
        Some(step)
    }
}

fn lowered(items: &str) -> Program {
    crate::with_program(items, Program::clone)
}

/// A certificate that infers nothing, and has no steps yet.
fn bare(program: &Program) -> Certificate {
    let proofs = program.functions.iter().map(|_| Proof::default());
    Certificate { program: program.clone(), is_compact: false, copies: Vec::new(), proofs: proofs.collect() }
}

/// The certificate with the steps that its own program calls for.
fn derived(mut certificate: Certificate, lie: Lie) -> Certificate {
    let Certificate { program, proofs, .. } = &mut certificate;
    for group in &CallGraph::new(program).groups {
        for &id in &group.functions {
            let steps = RefCell::default();
            let liar = Liar { search: elaborator(program), lie, record: Some(&steps) };
            let mut derivation = Derivation::new(program, id, Box::new(liar), &Log::OFF);
            let scope = derivation.check_definition(group.recursion());
            derivation.components(id, &scope);
            for call in std::mem::take(&mut derivation.found.calls) {
                derivation.components(call.callee, &call.scope);
            }
            proofs[id.0].steps = steps.take();
        }
    }
    certificate
}

fn verdict(written: &Program, certificate: &Certificate) -> Verdict {
    check(written, certificate, &elaborator, &Log::OFF)
}

/// The verdict on a module's own annotations, after a forgery.
fn forged(items: &str, forge: impl FnOnce(&mut Certificate)) -> Verdict {
    let written = lowered(items);
    let mut certificate = bare(&written);
    forge(&mut certificate);
    verdict(&written, &derived(certificate, HONEST))
}

#[track_caller]
fn assert_accepted(items: &str, verdict: Verdict) -> Proved {
    verdict.unwrap_or_else(|rejection| panic!("{items}\n{rejection:?}"))
}

/// `fuzz/mutants` looks for the line `is accepted`.
#[track_caller]
fn rejection(items: &str, verdict: Verdict) -> Rejection {
    let Err(rejection) = verdict else { panic!("{items}\nis accepted") };
    rejection
}

#[track_caller]
fn assert_rejected(items: &str, verdict: Verdict, condition: Condition) {
    let found = rejection(items, verdict);
    assert!(!found.faults.is_empty() && found.faults.iter().all(|it| it.0 == condition), "{items}\n{found:?}");
}

/// A forgery does not help `template` with the first text in place of `HOLE`. With the second it needs none.
#[track_caller]
fn twins(condition: Condition, template: &str, bad: &str, good: &str, forge: impl FnOnce(&mut Certificate)) {
    let [bad, good] = [bad, good].map(|text| template.replace("HOLE", text));
    assert_rejected(&bad, forged(&bad, forge), condition);
    assert_accepted(&good, forged(&good, |_| {}));
}
