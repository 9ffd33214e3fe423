//! What the items that are passed on to `rustc` need, so that its lints judge them as they were written.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{AttrStyle, Attribute, Meta, parse_quote};

/// An attribute, with `allow` in the place of `expect`. `rustc` never sees checked code as it was written, so it would
/// find `#[expect(unused_variables)]` unfulfilled.
pub fn without_expectation(attr: Attribute) -> Attribute {
    let Meta::List(list) = &attr.meta else { return attr };
    let lints = &list.tokens;
    match attr.style {
        _ if !list.path.is_ident("expect") => attr,
        AttrStyle::Outer => parse_quote!(#[allow(#lints)]),
        AttrStyle::Inner(_) => parse_quote!(#![allow(#lints)]),
    }
}

/// An item that keeps all that some statements name from being dead code. They never run. Unlike `#[allow(dead_code)]`,
/// it may stand under a `#[forbid]`.
pub fn as_used(statements: TokenStream) -> TokenStream {
    quote!(const _: () = { #[used] static __USED: () = { let _ = || { #statements }; }; };)
}
