//! `#[trusted]` functions. Their bodies are any Rust, but must not lead back into the checked functions.

use super::context::{Context, TypeName, ValueName, name};
use super::error::Error;
use super::syntax::{self, is_punct};
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use sized_rules_core::program::{Definition, FunctionId};
use std::collections::BTreeSet;
use syn::{Attribute, Expr};

/// The function as `rustc` will compile it.
pub fn item(source: &syntax::Function, attrs: &[Attribute]) -> Option<syn::ItemFn> {
    let (brace_token, tokens) = source.body.clone()?;
    let stmts = vec![syn::Stmt::Expr(syn::Expr::Verbatim(keep_grouping(tokens)), None)];
    Some(syn::ItemFn {
        attrs: attrs.to_vec(),
        vis: source.vis.clone(),
        modifiers: syn::FnModifiers::default(),
        sig: source.sig.clone(),
        block: Box::new(syn::Block { brace_token, stmts }),
    })
}

/// Puts real brackets around the operators that a `macro_rules!` has pasted in. `rustc` ignores the invisible ones in what
/// a procedural macro returns, and would read `$e * 2` as `1 + 2 * 2`.
fn keep_grouping(tokens: TokenStream) -> TokenStream {
    let (mut tokens, mut result) = (tokens.into_iter().peekable(), TokenStream::new());
    while let Some(token) = tokens.next() {
        let TokenTree::Group(group) = token else {
            result.extend([token]);
            continue;
        };
        let is_receiver = is_punct(tokens.peek(), '.') || is_punct(tokens.peek(), '?');
        let needs_brackets = group.delimiter() == Delimiter::None
            && match syn::parse2(group.stream()) {
                Ok(Expr::Binary(_) | Expr::Cast(_) | Expr::Range(_) | Expr::Closure(_)) => true,
                Ok(Expr::Unary(_) | Expr::Reference(_) | Expr::Lit(_)) => is_receiver,
                _ => false,
            };
        let delimiter = if needs_brackets { Delimiter::Parenthesis } else { group.delimiter() };
        let mut kept = Group::new(delimiter, keep_grouping(group.stream()));
        // Brackets that count as the macro's own get no `unused_parens` warning.
        kept.set_span(if needs_brackets { Span::call_site().located_at(group.span()) } else { group.span() });
        result.extend([TokenTree::Group(kept)]);
    }
    result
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
    let mut reported = BTreeSet::new();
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
