//! Writes a module's proof obligations as SMT-LIB 2 files, for users who want a second solver's word.

use sized_rules_program::Program;
use sized_rules_search::proof::Question;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const VARIABLE: &str = "SIZED_RULES_SMT_DIR";

/// The directory that the user has asked for the files in.
pub fn directory() -> Option<PathBuf> {
    env::var_os(VARIABLE).filter(|path| !path.is_empty()).map(PathBuf::from)
}

/// Writes one file for each question. On failure, gives the message for the user.
pub fn write(directory: &Path, program: &Program, questions: &[Question]) -> Result<(), String> {
    let write_all = || -> io::Result<()> {
        fs::create_dir_all(directory)?;
        for Question { function, smtlib, valid } in questions {
            let (module, function) = (&program.name, &program[*function].name);
            let expected = valid.map_or("unknown", |valid| if valid { "unsat" } else { "sat" });
            // Naming a file by its content keeps apart the modules, of any crates, that share the directory.
            let mut hasher = DefaultHasher::new();
            smtlib.hash(&mut hasher);
            let path = directory.join(format!("{module}-{function}-{:016x}.smt2", hasher.finish()));
            fs::write(path, format!("; an obligation of {module}::{function}\n; expected: {expected}\n{smtlib}"))?;
        }
        Ok(())
    };
    write_all().map_err(|error| format!("cannot write to `{}`, which `{VARIABLE}` names: {error}", directory.display()))
}
