//! Short campaigns, to run with every other test.

use std::process::Command;

/// Runs a campaign, which must find no fault. Gives its totals by name.
fn run(command: &str, modules: usize) -> impl Fn(&str) -> usize {
    let arguments = [command, &modules.to_string()];
    let output = Command::new(env!("CARGO_BIN_EXE_sized-rules-fuzz")).args(arguments).output().unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    println!("{report}{}", String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success());
    move |name| report.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": ")?.parse().ok()).unwrap_or(0)
}

/// A sample that lies to one side of the border would test nothing.
fn campaign(command: &str, modules: usize) {
    let count = run(command, modules);
    assert!(count("accepted") > modules / 5 && count("refused") > modules / 5);
    assert!(count("measures seen to fall") > 7 * modules && count("signatures seen to hold") > 7 * modules);
}

#[test]
fn generated_modules_keep_their_promises() {
    campaign("check", 1500);
}

#[test]
fn mutants_of_real_modules_keep_their_promises() {
    campaign("real", 150);
}

#[test]
fn modules_keep_their_promises_wherever_the_prover_gives_up() {
    campaign("give-up", 100);
}

#[test]
fn no_corrupted_certificate_proves_a_bad_module() {
    let count = run("corrupt", 5000);
    assert!(count("accepted") > 100 && count("refused") > 2500);
}
