//! The first stage: tokens to a syntax tree.
//!
//! It refuses the items and attributes that the language leaves out, and goes on after a malformed body or rule:
//!
//! ```text
//! fn half(n: Nat) -> Nat;           Function, with `Body::Absent`
//! rules! { half(Z) => Z;            Rule
//!          half(S(Z)) = Z; }        MalformedRule(["half", "Z"]), and the error "expected `=>`"
//! static N: u8 = 1;                 Refused(N), and the error "a rule module cannot hold a `static`"
//! ```

pub mod attributes;
mod fragments;
mod functions;
mod nesting;
pub mod place;
mod rules;
mod tokens;
mod tree;

pub use rules::parse_guard;
pub use tokens::*;
pub use tree::*;

use crate::front::error::{Error, Errors, parse_error};
use crate::front::module::{Header, Options};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Token, token};

/// Parses `#[sized_rules(options)] item`. If its items cannot be told apart, that is the only error.
pub fn parse(options: TokenStream, item: TokenStream, errors: &mut Errors) -> Option<Source> {
    errors.recover(nesting::check(&item))?;
    let parser = |input: ParseStream| module(options, input, errors);
    let source = parser.parse2(fragments::in_items(item)).map_err(Error::from);
    if source.is_err() {
        *errors = Errors::default();
    }
    errors.recover(source)
}

fn module(options: TokenStream, input: ParseStream, errors: &mut Errors) -> syn::Result<Source> {
    let options = parse_options(options, errors);
    let attrs = attributes::pass_through(&input.call(Attribute::parse_outer)?, errors);
    let vis = input.parse()?;
    if !(input.peek(Token![mod]) && input.peek3(token::Brace)) {
        let help = "put the types and functions inside `#[sized_rules] mod name { .. }`";
        return Err(parse_error(input.span(), "`#[sized_rules]` goes on an inline module", help));
    }
    input.parse::<Token![mod]>()?;
    let header = Header { attrs, vis, ident: input.parse()? };
    let content;
    syn::braced!(content in input);
    let inner_attrs = attributes::pass_through(&content.call(Attribute::parse_inner)?, errors);
    let mut items = Vec::new();
    while !content.is_empty() {
        if functions::comes_next(&content)? {
            items.push(Item::Function(Box::new(functions::parse(&content, errors)?)));
        } else {
            add_item(content.parse()?, &mut items, errors);
        }
    }
    Ok(Source { options, header, inner_attrs, items })
}

fn parse_options(tokens: TokenStream, errors: &mut Errors) -> Options {
    let mut options = Options::default();
    for token in fragments::in_items(tokens) {
        match &token {
            TokenTree::Ident(ident) if ident == "sync" => options.sync = true,
            TokenTree::Punct(punct) if punct.as_char() == ',' => {}
            _ => {
                errors.refuse(token.span(), format!("unknown option `{token}`"), "the only option is `sync`");
                break;
            }
        }
    }
    options
}

fn add_item(item: syn::Item, items: &mut Vec<Item>, errors: &mut Errors) {
    match item {
        syn::Item::Enum(syn::ItemEnum { attrs, vis, ident, generics, variants, .. }) => {
            let (header, variants) = (Header { attrs, vis, ident }, Vec::from_iter(variants));
            items.push(data(Data { header, derives: Vec::new(), generics, is_struct: false, variants }, errors));
        }
        syn::Item::Struct(syn::ItemStruct { attrs, vis, ident, generics, fields, .. }) => {
            let variants = vec![syn::Variant { attrs: Vec::new(), ident: ident.clone(), fields, discriminant: None }];
            let header = Header { attrs, vis, ident };
            items.push(data(Data { header, derives: Vec::new(), generics, is_struct: true, variants }, errors));
        }
        syn::Item::Use(item) => {
            items.push(Item::Use(syn::ItemUse { attrs: attributes::pass_through(&item.attrs, errors), ..item }));
        }
        syn::Item::Type(item) => {
            items.push(Item::Alias(syn::ItemType { attrs: attributes::pass_through(&item.attrs, errors), ..item }));
        }
        syn::Item::Const(mut item) => {
            item.attrs = attributes::pass_through(&item.attrs, errors);
            attributes::check_nested(item.expr.to_token_stream(), errors);
            items.push(Item::Constant(item));
        }
        syn::Item::Macro(item) if item.mac.path.is_ident("rules") => {
            attributes::pass_through(&item.attrs, errors);
            rules::parse(item.mac.tokens, items, errors);
        }
        item => items.extend(refuse(&item, errors).cloned().map(Item::Refused)),
    }
}

/// Moves the `derive`s of a type out of its attributes, and checks the other attributes.
fn data(mut data: Data, errors: &mut Errors) -> Item {
    let Data { header, derives, variants, .. } = &mut data;
    for attr in header.attrs.extract_if(.., |attr| attr.path().is_ident("derive")) {
        let paths = attr.parse_args_with(Punctuated::<syn::Path, Token![,]>::parse_terminated);
        derives.extend(errors.recover(paths.map_err(Error::from)).unwrap_or_default());
    }
    header.attrs = attributes::pass_through(&header.attrs, errors);
    for variant in variants {
        variant.attrs = attributes::pass_through(&variant.attrs, errors);
        if let Some((_, value)) = &variant.discriminant {
            let help = "write a function from the enum to the number";
            errors.refuse(place::of(value), "a variant cannot have a discriminant in a rule module", help);
        }
        for field in &mut variant.fields {
            field.attrs = attributes::pass_through(&field.attrs, errors);
            if let Some((_, default)) = &field.default {
                errors.report(Error::new(place::of(default), "a field cannot have a default value"));
            }
        }
    }
    Item::Data(data)
}

/// Reports an item that the language leaves out, and gives the name that it would have defined.
fn refuse<'a>(item: &'a syn::Item, errors: &mut Errors) -> Option<&'a Ident> {
    use syn::Item::*;
    const OUTSIDE: &str = "move it out of the module";
    const FREE_FUNCTION: &str = "write a free function here, or move the `impl` out of the module";
    const WRITE_OUT: &str = "write out the items, since the checker cannot see what a macro expands to";
    let (place, what, help, ident) = match item {
        Impl(item) => (item.impl_token.span.into(), "an `impl` block", FREE_FUNCTION, None),
        Static(item) => (item.static_token.span.into(), "a `static`", "write a `const`", Some(&item.ident)),
        Mod(item) => (item.mod_token.span.into(), "another module", OUTSIDE, Some(&item.ident)),
        Trait(item) => (item.trait_token.span.into(), "a trait", OUTSIDE, Some(&item.ident)),
        Union(item) => (item.union_token.span.into(), "a `union`", "write an `enum`", Some(&item.ident)),
        Macro(item) => (place::of_path(&item.mac.path), "a macro other than `rules!`", WRITE_OUT, None),
        _ => (place::of(item), "this kind of item", OUTSIDE, None),
    };
    errors.refuse(place, format!("a rule module cannot hold {what}"), help);
    ident
}
