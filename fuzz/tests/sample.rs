//! A short campaign, to run with every other test.

use std::process::Command;

#[test]
fn accepted_modules_keep_their_promises() {
    let output = Command::new(env!("CARGO_BIN_EXE_sized-rules-fuzz")).args(["check", "1500"]).output().unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{report}{}", String::from_utf8_lossy(&output.stderr));

    let count = |name: &str| -> usize {
        report.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": ")?.parse().ok()).unwrap_or(0)
    };
    // A sample that lies to one side of the border tests nothing.
    assert!(count("accepted") > 300 && count("refused") > 300, "{report}");
    assert!(count("measures seen to fall") > 10_000 && count("signatures seen to hold") > 10_000, "{report}");
}
