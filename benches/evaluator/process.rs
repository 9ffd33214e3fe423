//! Builds the peers, and measures whole processes.

use std::io::read_to_string;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

use wait4::Wait4;

use crate::Workload;

/// The languages take turns this many times, and the shortest time of each counts.
const ROUNDS: usize = 3;
/// The dynamic linker finds it by this name.
const MIMALLOC: &str = "libmimalloc.so.2";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Rules,
    Rust,
    /// The same Rust, with mimalloc in place of the C library's allocator.
    Mimalloc,
    OCaml,
    Haskell,
}

#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    pub result: u64,
    /// Wall time.
    pub seconds: f64,
    /// The peak of resident memory.
    pub megabytes: f64,
}

/// How a peer is built.
struct Compiler {
    program: &'static str,
    flags: &'static [&'static str],
    source: &'static str,
    package: &'static str,
}

impl Language {
    fn compiler(self) -> Option<Compiler> {
        match self {
            Self::Rules | Self::Rust | Self::Mimalloc => None,
            Self::OCaml => Some(Compiler {
                program: "ocamlopt",
                flags: &["-O3", "-inline", "200"],
                source: "peer.ml",
                package: "ocaml-nox",
            }),
            Self::Haskell => Some(Compiler { program: "ghc", flags: &["-O2"], source: "peer.hs", package: "ghc" }),
        }
    }

    /// The rule module and Rust, and then the peers that are installed.
    pub fn available() -> Vec<Self> {
        let is_installed = |language: &Self| {
            let (found, needed, package) = match language.compiler() {
                Some(Compiler { program, package, .. }) => {
                    (Command::new(program).arg("--version").output().is_ok(), program, package)
                }
                None if *language == Self::Mimalloc => (mimalloc_is_loaded(), MIMALLOC, "libmimalloc2.0"),
                None => return true,
            };
            if !found {
                eprintln!("notice: {language:?} is skipped, since there is no `{needed}` (Debian's {package})");
            }
            found
        };
        [Self::Rules, Self::Rust, Self::Mimalloc, Self::OCaml, Self::Haskell].into_iter().filter(is_installed).collect()
    }

    /// The command that runs a workload.
    fn command(self, workload: &Workload) -> Result<Command, String> {
        // Only the rule module makes its own room on the stack.
        let limit = if self == Self::Rules { "" } else { "ulimit -s $(ulimit -H -s); " };
        // The shell sets it, so that only the workload pays for loading it.
        let preload = if self == Self::Mimalloc { format!("export LD_PRELOAD={MIMALLOC}; ") } else { String::new() };
        let mut command = Command::new("sh");
        command.args(["-c", &format!("{limit}{preload}exec \"$@\""), "sh"]).stdout(Stdio::piped());
        match self.compiler() {
            Some(compiler) => command.arg(compiler.build(workload)?),
            None => {
                let language = if self == Self::Rules { "rules" } else { "rust" };
                command.arg(env::current_exe().map_err(text)?).args(["--child", language, workload.name])
            }
        };
        command.args(workload.arguments.iter().map(i64::to_string));
        Ok(command)
    }
}

impl Compiler {
    fn build(&self, workload: &Workload) -> Result<PathBuf, String> {
        let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/evaluator").join(workload.folder);
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(self.program).join(workload.folder);
        fs::create_dir_all(&folder).map_err(text)?;
        fs::copy(sources.join(self.source), folder.join(self.source)).map_err(text)?;
        let mut command = Command::new(self.program);
        let output =
            command.args(self.flags).args([self.source, "-o", "peer"]).current_dir(&folder).output().map_err(text)?;
        if output.status.success() {
            Ok(folder.join("peer"))
        } else {
            Err(text(String::from_utf8_lossy(&output.stderr)))
        }
    }
}

/// The dynamic linker skips a library that it cannot find, so this asks a process what it has mapped.
fn mimalloc_is_loaded() -> bool {
    let maps = Command::new("cat").arg("/proc/self/maps").env("LD_PRELOAD", MIMALLOC).output();
    maps.is_ok_and(|maps| String::from_utf8_lossy(&maps.stdout).contains("libmimalloc"))
}

fn text(problem: impl ToString) -> String {
    problem.to_string()
}

fn run(command: &mut Command) -> Result<Measurement, String> {
    let start = Instant::now();
    let mut child = command.spawn().map_err(text)?;
    let printed = child.stdout.take().map(read_to_string).transpose().map_err(text)?.unwrap_or_default();
    let usage = child.wait4().map_err(text)?;
    let seconds = start.elapsed().as_secs_f64();
    let result = printed.trim().parse().ok().filter(|_| usage.status.success());
    let result = result.ok_or_else(|| format!("{command:?} ended with {} and printed {printed:?}", usage.status))?;
    Ok(Measurement { result, seconds, megabytes: usage.rusage.maxrss as f64 / 1e6 })
}

/// One measurement for each language.
pub fn measure(workload: &Workload, languages: &[Language]) -> Result<Vec<Measurement>, String> {
    let mut commands = languages.iter().map(|language| language.command(workload)).collect::<Result<Vec<_>, _>>()?;
    let mut best = commands.iter_mut().map(run).collect::<Result<Vec<_>, _>>()?;
    for _ in 1..ROUNDS {
        for (command, best) in commands.iter_mut().zip(&mut best) {
            best.seconds = best.seconds.min(run(command)?.seconds);
        }
    }
    Ok(best)
}
