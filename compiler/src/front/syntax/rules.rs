//! The rules in a `rules!`.

use super::attributes;
use super::tokens::{is_punct, name};
use super::tree::{Item, Rule};
use crate::front::error::{Errors, parse_error};
use crate::front::spans::Place;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use sized_rules_program::CollectVec;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Expr, Pat, Token, token};

/// Adds an item for each rule in the inside of a `rules!`.
pub fn parse(tokens: TokenStream, items: &mut Vec<Item>, errors: &mut Errors) {
    let ends_rule = |token: &TokenTree| is_punct(Some(token), ';');
    let mut tokens = tokens.into_iter().collect_vec();
    if let Some(last) = tokens.last().filter(|last| !ends_rule(last)) {
        tokens.extend(Token![;](last.span()).into_token_stream());
    }
    // Each is parsed by itself, so that one malformed rule does not hide the others.
    for tokens in tokens.split_inclusive(ends_rule) {
        let (before, stream) = (errors.failures(), TokenStream::from_iter(tokens.iter().cloned()));
        attributes::check_nested(stream.clone(), errors);
        items.push(match parse_rule(stream, errors.failures() != before) {
            Ok(rule) => Item::Rule(Box::new(rule)),
            Err(error) => {
                errors.report(error.into());
                let word = |token: &TokenTree| if let TokenTree::Ident(it) = token { Some(name(it)) } else { None };
                Item::MalformedRule(tokens.iter().filter_map(word).collect_vec())
            }
        });
    }
}

/// Parses one rule, with its `;`.
fn parse_rule(tokens: TokenStream, faulty: bool) -> syn::Result<Rule> {
    const FORM: &str = "a rule is written `f(patterns) => result;` or `f(patterns) if guard => result;`";
    let expected = |at: Span, what: &str| parse_error(at, &format!("expected {what}"), FORM);
    let parser = |input: ParseStream| {
        let attrs = input.call(Attribute::parse_outer)?;
        if !(input.peek(syn::Ident) && input.peek2(token::Paren)) {
            return Err(expected(input.span(), "a function applied to patterns"));
        }
        let head: Ident = input.parse()?;
        let content;
        let place = Place { start: head.span(), end: syn::parenthesized!(content in input).span.close() };
        let patterns = content.parse_terminated(Pat::parse_multi_with_leading_vert, Token![,])?;
        let guard = parse_guard(input)?;
        input.parse::<Token![=>]>().map_err(|error| expected(error.span(), "`=>`"))?;
        let body = input.parse()?;
        input.parse::<Token![;]>().map_err(|error| expected(error.span(), "`;` at the end of the rule"))?;
        Ok(Rule { attrs, head, patterns: patterns.into_iter().collect_vec(), guard, body, place, faulty })
    };
    parser.parse2(tokens)
}

pub fn parse_guard(input: ParseStream) -> syn::Result<Option<Expr>> {
    input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()
}
