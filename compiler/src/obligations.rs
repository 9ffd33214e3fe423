//! Writes the questions of a module's proof as SMT-LIB 2 files, for users who want a second solver's word.

use sized_rules_kernel::prover::{Query, Topic};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const VARIABLE: &str = "SIZED_RULES_SMT_DIR";

/// The directory that the user has asked for the files in.
pub fn directory() -> Option<PathBuf> {
    env::var_os(VARIABLE).filter(|path| !path.is_empty()).map(PathBuf::from)
}

/// Writes one file for each question. On failure, gives the message for the user.
pub fn write(directory: &Path, module: &str, questions: &mut dyn Iterator<Item = &Query>) -> Result<(), String> {
    let write_all = || -> io::Result<()> {
        fs::create_dir_all(directory)?;
        for Query { function, topic, smtlib, valid } in questions {
            let what = match topic {
                Topic::Obligation => "an obligation",
                Topic::Lemma => "a lemma",
                Topic::Guards => "a question about the guards",
                Topic::Precondition => "the run-time precondition",
            };
            let expected = valid.map_or("unknown", |valid| if valid { "unsat" } else { "sat" });
            // Naming a file by its content keeps apart the modules, of any crates, that share the directory.
            let mut hasher = DefaultHasher::new();
            smtlib.hash(&mut hasher);
            let path = directory.join(format!("{module}-{function}-{:016x}.smt2", hasher.finish()));
            fs::write(path, format!("; {what} of {module}::{function}\n; expected: {expected}\n{smtlib}"))?;
        }
        Ok(())
    };
    write_all().map_err(|error| format!("cannot write to `{}`, which `{VARIABLE}` names: {error}", directory.display()))
}
