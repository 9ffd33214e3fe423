//! Runs `rustc` on a program, for tests that need their own edition, lints or debug info.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// The compiler, with no arguments yet.
pub fn rustc() -> Command {
    Command::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()))
}

/// Compiles a program that depends on this crate. It gives the path of the output, or the compiler's messages.
pub fn compile(name: &str, source: &str, flags: &[&str]) -> Result<PathBuf, String> {
    let test = env::current_exe().unwrap();
    let dependencies = test.parent().unwrap();
    let is_ours = |path: &PathBuf| {
        path.extension().is_some_and(|it| it == "rlib")
            && path.file_name().is_some_and(|it| it.to_string_lossy().starts_with("libsized_rules-"))
    };
    // Cargo has just brought one of them up to date, so the newest is too.
    let libraries = fs::read_dir(dependencies).unwrap().map(|entry| entry.unwrap().path()).filter(is_ours);
    let library = libraries.max_by_key(|path| path.metadata().unwrap().modified().unwrap()).unwrap();

    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("generated");
    let (input, output) =
        (folder.join(format!("{name}.rs")), folder.join(format!("{name}{}", env::consts::EXE_SUFFIX)));
    fs::create_dir_all(&folder).unwrap();
    fs::write(&input, source).unwrap();
    let mut command = rustc();
    command.arg(input).arg("-o").arg(&output).args(flags).env_remove("SIZED_RULES_SMT_DIR");
    command.arg(format!("--extern=sized_rules={}", library.display()));
    let run = command.arg(format!("-Ldependency={}", dependencies.display())).output().unwrap();
    if run.status.success() { Ok(output) } else { Err(String::from_utf8_lossy(&run.stderr).into_owned()) }
}

/// Asserts that a program compiles, and runs to its end.
#[track_caller]
pub fn assert_runs(name: &str, source: &str, flags: &[&str]) {
    let program = compile(name, source, flags).unwrap_or_else(|messages| panic!("{name} {flags:?}:\n{messages:.4000}"));
    let run = Command::new(program).output().unwrap();
    assert!(run.status.success(), "{name} {flags:?}: {}\n{}", run.status, String::from_utf8_lossy(&run.stderr));
}
