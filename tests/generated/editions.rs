//! A module works in a crate of any edition, and its trusted code has that edition's meaning.

use crate::compiler::assert_runs;

#[test]
fn older_editions_keep_their_names_and_their_meaning() {
    for edition in ["--edition=2018", "--edition=2021"] {
        assert_runs("older_edition", include_str!("programs/older_edition.rs"), &[edition]);
    }
}
