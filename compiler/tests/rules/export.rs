//! Each kind of question that the kernel asks the solver is in the SMT export.

use super::with_program;
use sized_rules_compiler::front;
use sized_rules_kernel::prover::{Log, Topic};
use sized_rules_search::prove_logging;

/// The scripts on `topic` that the proof of a module logs for `f`, and that our solver found unsatisfiable.
fn claims(topic: Topic, items: &str) -> Vec<String> {
    let log = Log::recording();
    assert!(with_program(items, |program| prove_logging(program, &log).is_ok()), "{items}");
    let claims = log.take().into_iter().filter(|question| question.function == "f" && question.valid == Some(true));
    claims.filter(|question| question.topic == topic).map(|question| question.smtlib).collect()
}

#[test]
fn each_implication_is_logged() {
    let cases = [
        (Topic::Obligation, "fn f(n: u32) -> u32 { if n > 0 { f(n - 1) } else { 0 } }"),
        (
            Topic::Lemma,
            "fn f(n: Nat, c: Color) -> u8 { let k = match c { Red => 0, Green => 1, Blue => 2 }; match n { Z => k, S(m) => f(m, c) } }",
        ),
        (
            Topic::Lemma,
            "#[sig(fn(u32[n]) -> u32[< n])] #[decreases(n)] fn f(n: u32) -> u32 { if n > 1 { f(n / 2) } else { n - 1 } }",
        ),
        (Topic::Guards, "fn f(n: u32) -> u32 { match n { a if a > 0 => 1, a if a == 0 => 0 } }"),
    ];
    for (topic, items) in cases {
        assert!(!claims(topic, items).is_empty(), "{topic:?}");
    }
}

#[test]
fn a_run_time_check_is_exported_in_both_directions() {
    let module = "mod m { #[sig(fn(Option<u32[a]>, u32[b]) -> _ requires a < b)] pub fn f(x: Option<u32>, y: u32) {} }";
    let queries = front::lower(Default::default(), module.parse().unwrap()).0.unwrap().queries;
    for direction in ["(assert (exists", "(assert (not (exists"] {
        assert!(queries.iter().any(|query| query.topic == Topic::Precondition && query.smtlib.contains(direction)));
    }
}
