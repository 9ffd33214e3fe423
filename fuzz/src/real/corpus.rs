//! Finds the rule modules in the project's own sources.

use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// A larger module is a test of size, and its mutants are slow to check.
const MOST_CHARACTERS: usize = 20_000;

/// The items of each module under `#[sized_rules]` in these folders, in the order of their paths.
pub fn modules(root: &Path, folders: &[&str]) -> Vec<TokenStream> {
    let (mut files, mut modules) = (Vec::new(), Vec::new());
    folders.iter().for_each(|folder| sources(&root.join(folder), &mut files));
    files.sort();
    for file in files {
        let tokens = fs::read_to_string(&file).ok().and_then(|text| text.parse().ok());
        find(tokens.unwrap_or_default(), &mut modules);
    }
    // A module with a `$` is written by a macro.
    modules.retain(|items| matches!(items.to_string(), text if text.len() <= MOST_CHARACTERS && !text.contains('$')));
    modules
}

fn sources(folder: &Path, files: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
        if path.is_dir() {
            sources(&path, files);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
}

fn find(tokens: TokenStream, modules: &mut Vec<TokenStream>) {
    let mut is_marked = false;
    for token in tokens {
        let TokenTree::Group(group) = token else { continue };
        match group.delimiter() {
            Delimiter::Bracket => is_marked |= group.stream().into_iter().any(|it| it.to_string() == "sized_rules"),
            Delimiter::Brace if std::mem::take(&mut is_marked) => modules.push(group.stream()),
            _ => find(group.stream(), modules),
        }
    }
}
