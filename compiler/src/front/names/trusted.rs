//! `#[trusted]` functions. Their bodies are any Rust, but must not lead back into the checked functions.

use super::context::{Context, TypeName, ValueName, name};
use super::error::Error;
use super::syntax::{self, is_punct};
use proc_macro2::TokenTree;
use sized_rules_program::collections::Set;
use sized_rules_program::{Definition, FunctionId};
use syn::Attribute;

/// The function as `rustc` will compile it. Its body is the stream that the user wrote, which must be passed on whole.
pub fn item(source: &syntax::Function, attrs: &[Attribute]) -> Option<syn::ItemFn> {
    let (brace_token, tokens) = source.body.clone()?;
    let stmts = vec![syn::Stmt::Expr(syn::Expr::Verbatim(tokens), None)];
    Some(syn::ItemFn {
        attrs: attrs.to_vec(),
        vis: source.vis.clone(),
        modifiers: syn::FnModifiers::default(),
        sig: source.sig.clone(),
        block: Box::new(syn::Block { brace_token, stmts }),
    })
}

/// Reports each checked function that the body names. It goes by tokens, so that no macro or local `use` can hide one.
pub fn check(
    cx: &mut Context,
    source: &syntax::Function,
    is_trusted: &dyn Fn(FunctionId) -> bool,
) -> Option<Definition> {
    let (_, body) = source.body.as_ref()?;
    let mut defines_macros = false;
    syntax::walk_tokens(body.clone(), &mut |token, _| {
        defines_macros |= matches!(token, TokenTree::Ident(ident) if ident == "macro_rules");
    });
    let mut reported = Set::new();
    syntax::walk_tokens(body.clone(), &mut |token, [last, earlier]| {
        let TokenTree::Ident(ident) = token else { return };
        // After a lone `.` stands a method or a field, unless a macro takes the `.` away.
        if is_punct(last, '.') && !is_punct(earlier, '.') && !defines_macros {
            return;
        }
        let written = name(ident);
        let imported = match cx.types.get(&written) {
            Some(TypeName::Import(index)) => Some(&cx.imports[*index].original),
            _ => None,
        };
        let is_checked = |name: &&String| {
            // The generated code has names of its own for the same things.
            let name = name.strip_prefix("__fn_").unwrap_or(name);
            matches!(name, "system" | "__System")
                || matches!(cx.values.get(name), Some(ValueName::Function(id)) if !is_trusted(*id))
        };
        let checked = [&written].into_iter().chain(imported).find(is_checked).cloned();
        if let Some(checked) = checked
            && reported.insert(checked.clone())
        {
            let message =
                format!("the `#[trusted]` function `{}` names the checked function `{checked}`", source.sig.ident);
            cx.report(
                Error::new(ident.span(), message)
                    .note("a call from unchecked code could close a loop that the checker cannot see")
                    .help("pass the result in as an argument; if this is another thing of the same name, rename one of them"),
            );
        }
    });
    reported.is_empty().then_some(Definition::Trusted)
}
