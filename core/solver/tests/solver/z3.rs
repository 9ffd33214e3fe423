//! Comparisons with z3. They need the `z3` command, so they run only with `--ignored`.

use std::io::Write;
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use sized_rules_program::Budget;
use sized_rules_solver::{Formula, Linear, Verdict, prove, smtlib};

use crate::random::{Generator, VARS};

/// Whether each script is satisfiable, or nothing where z3 runs out of time.
fn ask(scripts: &[String]) -> Vec<Option<bool>> {
    let mut answers = Vec::new();
    while answers.len() < scripts.len() {
        let batch = &scripts[answers.len()..scripts.len().min(answers.len() + 100)];
        let input = batch.join("(reset)\n");
        // z3 can overrun its limit for one script, so the process has a limit too.
        let mut command = Command::new("z3");
        command.args(["-in", "-t:500", "-T:20"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut z3 = command.spawn().expect("z3 is not installed");
        let mut stdin = z3.stdin.take().unwrap();
        let writer = thread::spawn(move || stdin.write_all(input.as_bytes()));
        let output = String::from_utf8(z3.wait_with_output().unwrap().stdout).unwrap();
        // The pipe breaks if z3 stops early. The scripts that it did not reach go in the next batch.
        let _ = writer.join().unwrap();
        let before = answers.len();
        answers.extend(output.lines().map(|line| match line {
            "sat" => Some(true),
            "unsat" => Some(false),
            "unknown" | "timeout" => None,
            _ => panic!("z3 said: {line}"),
        }));
        if answers.len() == before {
            answers.push(None);
        }
        answers.truncate(before + batch.len());
    }
    answers
}

/// Hypotheses and a goal, with no bounds on any variable.
fn question(seed: u64) -> (Vec<Formula>, Formula) {
    let mut generator = Generator::new(seed);
    generator.vars = 2 + generator.below(4);
    (generator.coefficients, generator.constants) =
        [(1, 5), (3, 10), (12, 100), (2, 1 << 64), (1_000_000, 1 << 40), (1 << 62, 1 << 64)][generator.below(6)];
    let quantifiers = generator.below(4);
    let count = if quantifiers == 0 { 2 + generator.below(8) } else { generator.below(3) };
    let hypotheses = (0..count).map(|_| generator.formula(1, quantifiers / 2)).collect();
    (hypotheses, generator.formula(2, quantifiers))
}

#[test]
#[ignore = "needs z3"]
fn random_formulas() {
    let count: u64 = env::var("FORMULAS").map_or(1000, |count| count.parse().unwrap());
    let (mut valid, mut evaluated, mut given_up) = (0, 0, 0);
    let (mut scripts, mut expected) = (Vec::new(), Vec::new());
    for seed in 0..count {
        let (mut hypotheses, goal) = question(seed);
        match prove(&hypotheses, &goal, &mut Budget::new(2_000_000)) {
            Verdict::Valid => {
                valid += 1;
                expected.push((seed, false));
            }
            Verdict::Refuted(model) => {
                let refutation = Formula::and(hypotheses.iter().cloned().chain([goal.negated()]));
                if let Some(holds) = refutation.evaluate(&model) {
                    assert!(holds, "seed {seed}: {model:?} refutes nothing");
                    evaluated += 1;
                }
                // With the model's values fixed, z3 checks the model as well as the verdict.
                hypotheses.extend(VARS.map(|var| Formula::eq(&Linear::var(var), &Linear::constant(model.value(var)))));
                expected.push((seed, true));
            }
            Verdict::OutOfBudget => {
                given_up += 1;
                continue;
            }
        }
        scripts.push(smtlib(&hypotheses, &goal));
    }
    let answers = ask(&scripts);
    let differing = expected.iter().zip(&answers).zip(&scripts).filter(|((ours, z3), _)| **z3 == Some(!ours.1));
    let differing: Vec<_> = differing.map(|((ours, _), script)| format!("; seed, sat: {ours:?}\n{script}")).collect();
    let compared = answers.iter().flatten().count();
    println!(
        "{count} formulas: {valid} valid, {} refuted ({evaluated} models evaluated directly), {given_up} given up; \
         z3 decided {compared} of the {} answered, and differs on {}",
        scripts.len() - valid,
        scripts.len(),
        differing.len(),
    );
    assert!(differing.is_empty(), "{}", differing.join("\n"));
    assert!(compared as u64 > count * 4 / 5, "too few formulas were compared");
}

/// Checks the obligations that the macro has written to `SIZED_RULES_SMT_DIR`.
#[test]
#[ignore = "needs z3"]
fn dumped_obligations() {
    let directory = env::var("SIZED_RULES_SMT_DIR").expect("SIZED_RULES_SMT_DIR names the obligations");
    let mut paths: Vec<_> = fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let scripts: Vec<_> = paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    assert!(!scripts.is_empty(), "no obligation was written");
    let mut compared = 0;
    for ((path, script), answer) in paths.iter().zip(&scripts).zip(ask(&scripts)) {
        let expected = script.lines().find_map(|line| line.strip_prefix("; expected: "));
        let expected = expected.unwrap_or_else(|| panic!("{} states no verdict", path.display()));
        if let Some(satisfiable) = answer.filter(|_| expected != "unknown") {
            assert_eq!(expected, if satisfiable { "sat" } else { "unsat" }, "{}", path.display());
            compared += 1;
        }
    }
    println!("z3 agrees on {compared} of {} obligations, and differs on none", scripts.len());
    assert!(compared > scripts.len() * 9 / 10, "too few obligations were compared");
}
