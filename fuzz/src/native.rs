//! Writes a program that holds the native code of accepted modules to the rewriter's results.

use crate::campaign::{Outcome, Trial};
use crate::monitor::Run;

const PRELUDE: &str = r#"#![allow(warnings)]
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};

fn expect<T: Debug + PartialEq>(what: &str, call: impl FnOnce() -> T, value: Option<T>, may_panic: bool) -> bool {
    let result = catch_unwind(AssertUnwindSafe(call)).ok();
    let agrees = result == value || result.is_none() && may_panic;
    if !agrees {
        println!("{what} gives {result:?} natively, but {value:?} by rewriting");
    }
    agrees
}
"#;

const MAIN: &str = r#"
fn main() {
    std::panic::set_hook(Box::new(|_| {}));
    let results: Vec<bool> = MODULES.iter().flat_map(|run| run()).collect();
    let differences = results.iter().filter(|agrees| !**agrees).count();
    println!("{} modules, {} calls, {differences} differences", MODULES.len(), results.len());
    std::process::exit((differences > 0).into());
}
"#;

/// The source of a program that compares so many modules, and fails on any difference.
pub fn program(trials: impl Iterator<Item = Trial>, count: usize) -> String {
    let accepted = trials.filter_map(|Trial { source, outcome }| match outcome {
        Outcome::Accepted(seen) if seen.exercised => Some((source, seen.runs)),
        _ => None,
    });
    let mut text = PRELUDE.to_owned();
    // Neighbours are mutants of each other, and would generate nearly the same code.
    for (index, (source, runs)) in accepted.step_by(6).take(count).enumerate() {
        text += &format!("\n#[sized_rules::sized_rules]\nmod m{index} {{\n{source}}}\n");
        text += &format!("fn run{index}() -> Vec<bool> {{\n    use m{index}::*;\n    vec![\n");
        for Run { call, value, may_panic } in runs {
            let value = value.map_or("None".to_owned(), |value| format!("Some({value})"));
            text += &format!("        expect(\"m{index}::{call}\", || {call}, {value}, {may_panic}),\n");
        }
        text += "    ]\n}\n";
    }
    let runs: Vec<_> = (0..count).map(|index| format!("run{index}")).collect();
    format!("{text}\nconst MODULES: &[fn() -> Vec<bool>] = &[{}];\n{MAIN}", runs.join(", "))
}
