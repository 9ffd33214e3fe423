//! Generated code passes every lint that the user's own code passes, and has no `#[allow]` for a `#[forbid]` to refuse.

use crate::compiler::{assert_runs, compile, rustc};

// Here for Clippy, which sees only what Cargo builds.
#[forbid(clippy::all, clippy::pedantic, clippy::nursery, clippy::allow_attributes)]
#[path = "programs/tidy.rs"]
pub mod tidy;

/// `-Fname` for each lint that the compiler lists.
fn forbid_all() -> Vec<String> {
    let help = String::from_utf8(rustc().args(["-W", "help"]).output().unwrap().stdout).unwrap();
    let rows = help.lines().map(|line| Vec::from_iter(line.split_whitespace()));
    let lints = rows.filter(|row| matches!(row[..], [_, "allow" | "warn" | "deny", ..])).map(|row| row[0].to_owned());
    // The first is about the lints that only a nightly compiler has, and the second about the command line.
    lints.filter(|lint| lint != "unknown-lints" && lint != "linker-messages").map(|lint| format!("-F{lint}")).collect()
}

#[test]
fn every_lint_can_be_forbidden() {
    let lints = forbid_all();
    assert!(lints.len() > 200 && lints.contains(&"-Fmissing-docs".to_owned()));
    let library = include_str!("programs/tidy.rs");
    let program = format!("{library}\nfn main() {{ assert!(use_all()); }}");
    for (kind, source) in [("--crate-type=lib", library), ("--crate-type=bin", &program)] {
        let flags = [kind, "--edition=2024", "--emit=metadata", "-Aunknown-lints"];
        let flags = Vec::from_iter(flags.into_iter().chain(lints.iter().map(String::as_str)));
        compile("tidy", source, &flags).unwrap_or_else(|messages| panic!("{kind}:\n{messages}"));
    }
}

#[test]
fn the_tidy_module_runs() {
    assert!(tidy::use_all());
}

#[test]
fn expect_works_wherever_allow_does() {
    let source = include_str!("programs/expectations.rs");
    for level in ["allow", "expect"] {
        assert_runs("expectations", &source.replace("expect(", &format!("{level}(")), &["--edition=2024"]);
    }
}
