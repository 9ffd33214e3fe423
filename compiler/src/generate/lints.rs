//! Keeps the compiler's lints out of generated code.
//!
//! An `#[allow]` is an error under a `#[forbid]` of the same lint, so generated code has only those that the user has
//! written too. Most lints pass over tokens that have the macro's span. This file deals with the others, as in
//!
//! ```text
//! pub fn len(xs: List) -> u64 { if false { drop((xs,)); unreachable() } __fn_len(&xs) }
//! ```
//!
//! where Clippy would otherwise advise the user to take `xs` by reference.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use sized_rules_program::{CollectVec, FunctionId};
use syn::Attribute;
use syn::parse::{ParseStream, Parser};

use super::names::{Class, Names, mention};
use crate::front::module::Surface;

/// The attributes with one of these names.
pub fn only<'a>(attrs: &'a [Attribute], wanted: &'a [&str]) -> impl Iterator<Item = &'a Attribute> {
    attrs.iter().filter(|attr| wanted.iter().any(|name| attr.path().is_ident(name)))
}

/// The attributes for the view's copy of a variant or a field. An empty doc keeps `missing_docs` from firing on the copy.
pub fn documented(attrs: &[Attribute]) -> TokenStream {
    quote!(#(#attrs)* #[doc = ""])
}

/// A statement that never runs. It moves each parameter of a function that is not `Copy` or `borrowed`, and calls a function
/// that is not `const`. Clippy would otherwise advise a reference or a `const fn`, which a rule module cannot have.
pub fn consume(names: &Names, id: FunctionId, borrowed: &[bool]) -> TokenStream {
    let params = names.program[id].params();
    let is_owned = |&index: &usize| names.class(&params[index].ty) != Class::Copy && borrowed.get(index) != Some(&true);
    let owned = (0..params.len()).filter(is_owned).map(|index| mention(&names.item(id).params[index]));
    quote!(if false { __rt::drop((#(#owned,)*)); __rt::unreachable() })
}

/// One of the user's own items, as it stands in the outline of a refused module. The outline has no function bodies, so
/// an import that only a body uses would be reported as unused. It gets the one `#[allow]` that is ours: that build
/// fails anyway.
pub fn in_outline(item: &TokenStream) -> TokenStream {
    let is_import = item.clone().into_iter().any(|token| matches!(token, TokenTree::Ident(word) if word == "use"));
    let allow = is_import.then(|| quote!(#[allow(unused_imports)]));
    quote!(#allow #item)
}

/// `#[allow(deprecated)]`, for our items that name an imported type, if the user allows that on some item of the module.
pub fn deprecations(surface: &Surface) -> Option<TokenStream> {
    let leading = |input: ParseStream| Ok((input.call(Attribute::parse_outer)?, input.parse::<TokenStream>()?).0);
    let verbatim = surface.verbatim.iter().map(|item| leading.parse2(item.clone()).unwrap_or_default()).collect_vec();
    let variants = surface.data.iter().flat_map(|item| &item.variants);
    let mut lists = surface.functions.iter().map(|function| &*function.header.attrs).collect_vec();
    lists.extend(surface.data.iter().map(|item| &*item.header.attrs));
    lists.extend(variants.clone().map(|variant| &*variant.attrs));
    lists.extend(variants.flat_map(|variant| &variant.fields).map(|field| &*field.attrs));
    let allows = lists.into_iter().chain(verbatim.iter().map(Vec::as_slice)).flat_map(|attrs| only(attrs, &["allow"]));
    let mut allowed = allows.filter_map(|attr| attr.meta.require_list().ok()).flat_map(|list| list.tokens.clone());
    let lint = allowed.find(|token| matches!(token, TokenTree::Ident(it) if it == "deprecated" || it == "warnings"))?;
    Some(quote!(#[allow(#lint)]))
}
