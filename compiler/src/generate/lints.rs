//! Keeps the compiler's lints out of generated code.
//!
//! An `#[allow]` is an error under a `#[forbid]` of the same lint, so generated code has only those that the user has
//! written too. Most lints pass over tokens that have the macro's span. This file deals with the others.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use sized_rules_program::FunctionId;

use super::names::{Class, Names, mention};

/// The attributes for a copy of a variant or a field. If it has no docs, that is reported of the original alone.
pub fn documented(attrs: &[syn::Attribute]) -> TokenStream {
    quote!(#(#attrs)* #[doc = ""])
}

/// A statement that never runs. It moves each parameter of a function that is not `Copy` or `borrowed`, and calls a function
/// that is not `const`. Clippy would otherwise advise a reference or a `const fn`, which a rule module cannot have.
pub fn consume(names: &Names, id: FunctionId, borrowed: impl Fn(usize) -> bool) -> TokenStream {
    let params = names.program[id].params().iter().zip(&names.module.surface.function(id).params).enumerate();
    let owned = params.filter(|(index, (param, _))| names.class(&param.ty) != Class::Copy && !borrowed(*index));
    let owned: Vec<_> = owned.map(|(_, (_, name))| mention(name)).collect();
    quote!(if false { __rt::drop((#(#owned,)*)); __rt::unreachable() })
}

/// One of the user's own items, as it stands in the outline of a refused module. The outline has no function bodies, so an
/// import that only a body uses would be reported as unused. It gets the one `#[allow]` that is ours: that build fails anyway.
pub fn in_outline(item: &TokenStream) -> TokenStream {
    let is_import = item.clone().into_iter().any(|token| matches!(token, TokenTree::Ident(word) if word == "use"));
    let allow = is_import.then(|| quote!(#[allow(unused_imports)]));
    quote!(#allow #item)
}

/// `#[allow(deprecated)]`, for our items that name an imported type, if the user allows that on some item of the module.
pub fn deprecations(names: &Names) -> Option<TokenStream> {
    let surface = &names.module.surface;
    let variants = surface.data.iter().flat_map(|item| &item.variants);
    let attrs = (surface.functions.iter().map(|function| &function.header.attrs))
        .chain(surface.data.iter().map(|item| &item.header.attrs))
        .chain(variants.clone().map(|variant| &variant.attrs))
        .chain(variants.flat_map(|variant| &variant.fields).map(|field| &field.attrs));
    let written = attrs.flatten().map(ToTokens::to_token_stream).chain(surface.verbatim.iter().cloned());
    let allowed = written.flat_map(allowed_lints).find(|lint| lint == "deprecated" || lint == "warnings");
    allowed.map(|lint| quote!(#[allow(#lint)]))
}

/// The words in the `#[allow(..)]`s that some tokens start with.
fn allowed_lints(tokens: TokenStream) -> Vec<proc_macro2::Ident> {
    let attributes = |input: syn::parse::ParseStream| {
        let attrs = input.call(syn::Attribute::parse_outer)?;
        input.parse::<TokenStream>().map(|_| attrs)
    };
    let attrs = syn::parse::Parser::parse2(attributes, tokens).unwrap_or_default();
    let lists = attrs.into_iter().filter_map(|attr| match attr.meta {
        syn::Meta::List(list) if list.path.is_ident("allow") => Some(list.tokens),
        _ => None,
    });
    lists.flatten().filter_map(|token| if let TokenTree::Ident(word) = token { Some(word) } else { None }).collect()
}
