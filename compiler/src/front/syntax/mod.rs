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
use crate::front::module::{Header, Options, VariantItem};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use sized_rules_program::{CollectVec, FieldStyle};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Lifetime, Path, Token, Visibility, token};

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
    let attrs = attributes::pass_through(input.call(Attribute::parse_outer)?, errors);
    let vis: Visibility = input.parse()?;
    if !(input.peek(Token![mod]) && input.peek3(token::Brace)) {
        let help = "put the types and functions inside `#[sized_rules] mod name { .. }`";
        return Err(parse_error(input.span(), "`#[sized_rules]` goes on an inline module", help));
    }
    input.parse::<Token![mod]>()?;
    let header = Header { attrs: attrs.into(), vis: vis.into(), ident: input.parse()? };
    let content;
    syn::braced!(content in input);
    let inner_attrs = attributes::pass_through(content.call(Attribute::parse_inner)?, errors);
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
            let (header, derives) = data_header(attrs, vis, ident, errors);
            let variants = variants.into_iter().map(|written| variant(written, errors)).collect_vec();
            items.push(Item::Data(Data { header, derives, generics, is_struct: false, variants }));
        }
        syn::Item::Struct(syn::ItemStruct { attrs, vis, ident, generics, fields, .. }) => {
            let (header, derives) = data_header(attrs, vis, ident.clone(), errors);
            let variants = vec![variant(syn::Variant { attrs: Vec::new(), ident, fields, discriminant: None }, errors)];
            items.push(Item::Data(Data { header, derives, generics, is_struct: true, variants }));
        }
        syn::Item::Use(item) => {
            items.push(Item::Use(syn::ItemUse { attrs: attributes::pass_through(item.attrs, errors), ..item }));
        }
        syn::Item::Type(item) => {
            items.push(Item::Alias(syn::ItemType { attrs: attributes::pass_through(item.attrs, errors), ..item }));
        }
        syn::Item::Const(mut item) => {
            item.attrs = attributes::pass_through(item.attrs, errors);
            attributes::check_nested(item.expr.to_token_stream(), errors);
            add_static_lifetime(&mut item.ty);
            items.push(Item::Constant(item));
        }
        syn::Item::Macro(item) if item.mac.path.is_ident("rules") => {
            attributes::check(&item.attrs, errors);
            rules::parse(item.mac.tokens, items, errors);
        }
        item => items.extend(refuse(&item, errors).cloned().map(Item::Refused)),
    }
}

/// The start of a type, and its `derive`s, which are taken out of its attributes.
fn data_header(mut attrs: Vec<Attribute>, vis: Visibility, ident: Ident, errors: &mut Errors) -> (Header, Vec<Path>) {
    let mut derives = Vec::new();
    for attr in attrs.extract_if(.., |attr| attr.path().is_ident("derive")) {
        let paths = attr.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated);
        derives.extend(errors.recover(paths.map_err(Error::from)).unwrap_or_default());
    }
    (Header { attrs: attributes::pass_through(attrs, errors).into(), vis: vis.into(), ident }, derives)
}

fn variant(written: syn::Variant, errors: &mut Errors) -> VariantItem {
    let attrs = attributes::pass_through(written.attrs, errors).into();
    if let Some((_, value)) = &written.discriminant {
        let help = "write a function from the enum to the number";
        errors.refuse(place::of(value), "a variant cannot have a discriminant in a rule module", help);
    }
    let style = match written.fields {
        syn::Fields::Named(_) => FieldStyle::Named,
        syn::Fields::Unnamed(_) => FieldStyle::Positional,
        syn::Fields::Unit => FieldStyle::Unit,
    };
    let mut fields = Vec::new();
    for mut field in written.fields {
        field.attrs = attributes::pass_through(field.attrs, errors);
        if let Some((_, default)) = &field.default {
            errors.report(Error::new(place::of(default), "a field cannot have a default value"));
        }
        fields.push(field.into());
    }
    VariantItem { attrs, ident: written.ident, style, fields }
}

/// In the type of a constant, `&str` is `&'static str`.
fn add_static_lifetime(ty: &mut syn::Type) {
    match ty {
        syn::Type::Paren(inner) => add_static_lifetime(&mut inner.elem),
        syn::Type::Reference(it) if it.lifetime.is_none() => {
            it.lifetime = Some(Lifetime::new("'static", it.and_token.span))
        }
        _ => {}
    }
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
