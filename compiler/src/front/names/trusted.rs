//! `#[trusted]` functions. Their bodies are any Rust, but must not lead back into the checked functions:
//!
//! ```text
//! fn f(n: u8) -> u8 { t(n) }
//! #[trusted] fn t(n: u8) -> u8 { f(n) }     refused: the checker would see no cycle
//! ```

use super::table::{Names, TypeName, ValueName};
use crate::front::error::{Error, Errors};
use crate::front::syntax::{self, Body, is_punct, name};
use proc_macro2::TokenTree;
use sized_rules_program::{FunctionId, Set};

const WHY: &str = "a call from unchecked code could close a loop that the checker cannot see";
const HELP: &str = "pass the result in as an argument; if this is another thing of the same name, rename one of them";

/// Whether a trusted body names checked functions, each of which is reported. It goes by tokens, so that no macro or
/// local `use` can hide one.
pub fn names_checked_code(names: &Names, source: &syntax::Function, errors: &mut Errors) -> bool {
    let Body::Trusted(block) = &source.body else { return false };
    let (function, body) = (&source.header.ident, block.stream());
    let is_trusted = |id: FunctionId| names.functions[id.0].source.annotations.trusted;
    let mut defines_macros = false;
    syntax::walk_tokens(body.clone(), &mut |token, _| {
        defines_macros |= matches!(token, TokenTree::Ident(ident) if ident == "macro_rules");
    });
    let mut reported = Set::new();
    syntax::walk_tokens(body.clone(), &mut |token, [last, earlier]| {
        let TokenTree::Ident(ident) = token else { return };
        // `s.len()` names no function, but `0..len(s)` does, and so may `strip!(.len)` with a macro of the body's own.
        if is_punct(last, '.') && !is_punct(earlier, '.') && !defines_macros {
            return;
        }
        let written = name(ident);
        let imported = match names.types.get(&written) {
            Some(TypeName::Import(index)) => Some(&names.imports[*index].original),
            _ => None,
        };
        let is_checked = |name: &&String| {
            // The generated code has names of its own for the same things.
            let name = name.strip_prefix("__fn_").unwrap_or(name);
            matches!(name, "system" | "__System")
                || matches!(names.values.get(name), Some(ValueName::Function(id)) if !is_trusted(*id))
        };
        if let Some(checked) = [&written].into_iter().chain(imported).find(is_checked)
            && reported.insert(checked.clone())
        {
            let text = format!("the `#[trusted]` function `{function}` names the checked function `{checked}`");
            errors.report(Error::new(ident.span(), text).note(WHY).help(HELP));
        }
    });
    !reported.is_empty()
}
