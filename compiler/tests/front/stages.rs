//! The stages of the front end depend on each other in one direction only.

use std::fs;
use std::path::Path;

const STAGES: [&str; 6] = ["syntax", "names", "declarations", "typing", "desugar", "annotations"];

/// Asserts that no file at or under `path` names one of the `forbidden` modules.
fn assert_free_of(path: &Path, forbidden: &[&str]) {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().for_each(|entry| assert_free_of(&entry.unwrap().path(), forbidden));
    }
    let text = fs::read_to_string(path).unwrap();
    for chain in text.split(|it: char| !it.is_alphanumeric() && !"_:".contains(it)).filter(|it| it.contains("::")) {
        assert!(!chain.split("::").any(|word| forbidden.contains(&word)), "{} names `{chain}`", path.display());
    }
    assert!(!text.contains("front::{"), "{} must import each module of `front` by itself", path.display());
}

#[test]
fn no_stage_imports_a_later_one() {
    let front = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/front");
    for entry in fs::read_dir(&front).unwrap().map(Result::unwrap).filter(|entry| entry.file_name() != "mod.rs") {
        // A file that is in no stage is for all to use, so it comes before the first.
        let later = STAGES.iter().position(|stage| entry.file_name() == *stage).map_or(0, |index| index + 1);
        assert_free_of(&entry.path(), &STAGES[later..]);
    }
    for part in ["typed.rs", "desugar"] {
        assert_free_of(&front.join(part), &["syn", "syntax", "names", "declarations", "typing"]);
    }
}
