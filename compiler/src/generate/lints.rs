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
use quote::{ToTokens, quote};
use sized_rules_program::{CollectVec, FunctionId};

use super::names::{Class, Names, mention};

/// The attributes for the view's copy of a variant or a field. An empty doc keeps `missing_docs` from firing on the copy.
pub fn documented(attrs: &[syn::Attribute]) -> TokenStream {
    quote!(#(#attrs)* #[doc = ""])
}

/// A statement that never runs. It moves each parameter of a function that is not `Copy` or `borrowed`, and calls a function
/// that is not `const`. Clippy would otherwise advise a reference or a `const fn`, which a rule module cannot have.
pub fn consume(names: &Names, id: FunctionId, borrowed: &dyn Fn(usize) -> bool) -> TokenStream {
    let params = names.program[id].params().iter().zip(&names.item(id).params).enumerate();
    let owned = params.filter(|(index, (param, _))| names.class(&param.ty) != Class::Copy && !borrowed(*index));
    let owned = owned.map(|(_, (_, name))| mention(name)).collect_vec();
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
pub fn deprecations(names: &Names) -> Option<TokenStream> {
    let surface = &names.module.surface;
    let mut written = Vec::new();
    let mut add = |attrs: &[syn::Attribute]| attrs.iter().for_each(|attr| written.push(attr.to_token_stream()));
    surface.functions.iter().for_each(|function| add(&function.header.attrs));
    surface.data.iter().for_each(|item| add(&item.header.attrs));
    let variants = surface.data.iter().flat_map(|item| &item.variants);
    variants.clone().for_each(|variant| add(&variant.attrs));
    variants.for_each(|variant| variant.fields.iter().for_each(|field| add(&field.attrs)));
    let allowed = written.iter().chain(&surface.verbatim).find_map(allowed_deprecation);
    allowed.map(|lint| quote!(#[allow(#lint)]))
}

/// The first lint that covers deprecations, in the `#[allow(..)]`s that some tokens start with.
fn allowed_deprecation(tokens: &TokenStream) -> Option<TokenTree> {
    let attributes = |input: syn::parse::ParseStream| {
        let attrs = input.call(syn::Attribute::parse_outer)?;
        input.parse::<TokenStream>().map(|_| attrs)
    };
    let attrs = syn::parse::Parser::parse2(attributes, tokens.clone()).ok()?;
    let covers =
        |token: &TokenTree| matches!(token, TokenTree::Ident(lint) if lint == "deprecated" || lint == "warnings");
    attrs.iter().find_map(|attr| match &attr.meta {
        syn::Meta::List(list) if list.path.is_ident("allow") => list.tokens.clone().into_iter().find(covers),
        _ => None,
    })
}
