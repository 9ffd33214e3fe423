//! A search that skips a check, or hands in more than annotations, gets no proof out of the checker.

use crate::{FIRST, with_program};
use sized_rules_checker::proof::closed_forms::Solve;
use sized_rules_checker::proof::{Problem, Proof, Proved};
use sized_rules_checker::prover::Log;
use sized_rules_program::{Comparison, Program, SizeExpr, SizeIndex};

const ENDS: &str = "#[decreases(n)] fn f(n: Nat) -> Nat { match n { Z => Z, S(m) => f(m) } }";
const LOOPS: &str = "#[decreases(n)] fn f(n: Nat) -> Nat { match n { Z => Z, S(m) => f(S(m)) } }";

/// Takes every step of a proof of `written`, with the annotations of `annotated`.
fn check(written: &Program, annotated: &Program, solve: Solve) -> Option<Proved> {
    let (problem, log) = (Problem::new(written), Log::OFF);
    let mut proof = Proof::new(&problem, annotated.clone(), &log);
    proof.check_sizes(&mut |_, _, _| {});
    proof.conclude(solve).ok()
}

#[test]
fn the_check_of_sizes_cannot_be_skipped() {
    let program = with_program(LOOPS, Program::clone);
    let (problem, log) = (Problem::new(&program), Log::OFF);
    assert!(Proof::new(&problem, program.clone(), &log).conclude(|_, _| None).is_err());
}

#[test]
fn a_definition_from_the_search_is_ignored() {
    let [ends, loops] = [ENDS, LOOPS].map(|items| with_program(items, Program::clone));
    assert!(check(&ends, &loops, |_, _| None).is_some());
    assert!(check(&loops, &ends, |_, _| None).is_none());
}

#[test]
fn a_closed_form_must_follow_from_the_signature() {
    let program = with_program(&format!("#[sig(fn(Nat) -> Nat[r] ensures r <= 0)] {ENDS}"), Program::clone);
    let closed_form = |solve| check(&program, &program, solve).unwrap().closed_form(FIRST).cloned();
    let zero: Solve = |_, _| Some(SizeIndex::Compares(Comparison::Eq, SizeExpr::Constant(0)));
    let one: Solve = |_, _| Some(SizeIndex::Compares(Comparison::Eq, SizeExpr::Constant(1)));
    assert_eq!(closed_form(zero), Some(SizeExpr::Constant(0)));
    assert_eq!(closed_form(one), None);
}
