//! Compiles and runs many generated functions at once.
//!
//! The items of a case stand on one line, so the line of an error tells which case to take out before trying again.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::generate::Case;

const PRELUDE: &str = include_str!("program/prelude.rs");
const HARNESS: &str = include_str!("program/harness.rs");

/// An error is a failure of the test itself.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// What became of a case.
pub enum Verdict {
    /// `rustc` refuses it without the attribute too.
    Invalid(String),
    /// It compiles only without the attribute.
    Refused(String),
    Differs(String),
    /// With the number of calls that had each kind of outcome.
    Agrees(Vec<(String, u64)>),
}

/// Runs `rustc` against one build of `sized-rules`.
pub struct Compiler {
    pub library: PathBuf,
    pub scratch: PathBuf,
}

/// A program, and the case that each of its lines belongs to.
#[derive(Default)]
struct Source {
    text: String,
    owners: Vec<Option<u64>>,
}

impl Source {
    fn add(&mut self, owner: Option<u64>, lines: &str) {
        for line in lines.lines() {
            self.text += &format!("{line}\n");
            self.owners.push(owner);
        }
    }

    fn module(&mut self, header: &str, cases: &[Case], items: fn(&Case) -> String) {
        self.add(None, &format!("{header}\n{PRELUDE}"));
        cases.iter().for_each(|case| self.add(Some(case.number), &items(case)));
        self.add(None, "}");
    }

    /// All but the attribute and the calls.
    fn without_attribute(cases: &[Case]) -> Self {
        let mut source = Self::default();
        source.add(None, "#![allow(warnings, arithmetic_overflow, unconditional_panic)]");
        source.module("pub mod plain {", cases, Case::items);
        source.module("pub mod lenient { use crate::{OrAny, any};", cases, Case::lenient_items);
        source.add(None, HARNESS);
        source
    }

    fn whole(cases: &[Case]) -> Self {
        let mut source = Self::without_attribute(cases);
        source.module("#[sized_rules::sized_rules] pub mod checked {", cases, Case::items);
        source.add(None, "any_data!(checked); fn main() { let system = checked::system(); run(&system, &[");
        cases.iter().for_each(|case| source.add(Some(case.number), &format!("case!({}),", case.call())));
        source.add(None, "]) }");
        source
    }
}

impl Compiler {
    /// Gives each case its verdict.
    pub fn judge(&self, mut cases: Vec<Case>) -> Result<Vec<(Case, Verdict)>> {
        let check = ["--crate-type=lib", "--emit=metadata"];
        let invalid = self.compile(&mut cases, Source::without_attribute, &check)?;
        let refused = self.compile(&mut cases, Source::whole, &["-Cdebuginfo=0", "-Ccodegen-units=1"])?;
        let mut verdicts: Vec<_> = invalid.into_iter().map(|(case, error)| (case, Verdict::Invalid(error))).collect();
        for (case, error) in refused {
            // The first check stops before code generation, where `rustc` can crash on plain code too.
            let alone = Source::without_attribute(std::slice::from_ref(&case));
            let is_ours = self.errors(&alone, &["--crate-type=lib", "--emit=obj", "-Clink-dead-code"])?.is_none();
            verdicts.push((case, if is_ours { Verdict::Refused(error) } else { Verdict::Invalid(error) }));
        }

        let output = Command::new(self.scratch.join("batch")).output()?;
        let report = String::from_utf8(output.stdout)?;
        let mut lines = report.lines();
        for case in cases {
            let line =
                lines.next().ok_or_else(|| format!("function {} ended the run: {}", case.number, output.status))?;
            let count =
                |entry: &str| entry.split_once('=').and_then(|(kind, n)| Some((kind.to_owned(), n.parse().ok()?)));
            verdicts.push(match line.strip_prefix("agrees ") {
                Some(counts) => (case, Verdict::Agrees(counts.split(';').filter_map(count).collect())),
                None => (case, Verdict::Differs(line.to_owned())),
            });
        }
        Ok(verdicts)
    }

    /// Takes cases out until the program compiles, and returns them with the first error of each.
    fn compile(
        &self,
        cases: &mut Vec<Case>,
        write: fn(&[Case]) -> Source,
        flags: &[&str],
    ) -> Result<Vec<(Case, String)>> {
        let mut removed = Vec::new();
        loop {
            let source = write(cases);
            let Some(errors) = self.errors(&source, flags)? else { return Ok(removed) };
            let blame = |error: &str| {
                let (line, message) = error.strip_prefix("batch.rs:")?.split_once(':')?;
                Some(((*source.owners.get(line.parse::<usize>().ok()? - 1)?)?, message.to_owned()))
            };
            let mut blamed: BTreeMap<u64, String> = errors.lines().rev().filter_map(blame).collect();
            if blamed.is_empty() {
                // A crash of the compiler names no line, so the case is found by bisection.
                let mut suspects = &cases[..];
                while suspects.len() > 1 {
                    let (first, second) = suspects.split_at(suspects.len() / 2);
                    suspects = if self.errors(&write(first), flags)?.is_some() { first } else { second };
                }
                if self.errors(&write(&[]), flags)?.is_some() || self.errors(&write(suspects), flags)?.is_none() {
                    return Err(format!("no one function is at fault for this:\n{errors}").into());
                }
                blamed.insert(suspects[0].number, errors.trim().replace('\n', " "));
            }
            for case in std::mem::take(cases) {
                match blamed.remove(&case.number) {
                    Some(error) => removed.push((case, error)),
                    None => cases.push(case),
                }
            }
        }
    }

    /// Compiles a program, and gives what `rustc` printed if that fails.
    fn errors(&self, source: &Source, flags: &[&str]) -> Result<Option<String>> {
        fs::write(self.scratch.join("batch.rs"), &source.text)?;
        let library = self.library.canonicalize()?;
        let output = Command::new("rustc")
            .current_dir(&self.scratch)
            .args(["batch.rs", "--edition=2024", "--error-format=short", "-Coverflow-checks=on"])
            .args(flags)
            .arg(format!("--extern=sized_rules={}", library.join("libsized_rules.rlib").display()))
            .arg(format!("-L{}", library.join("deps").display()))
            .output()?;
        Ok((!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned()))
    }
}
