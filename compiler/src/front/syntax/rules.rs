//! The rules in a `rules!`.

use super::attributes;
use super::tokens::name;
use super::tree::{Item, Rule};
use crate::front::error::Errors;
use crate::front::spans::Place;
use proc_macro2::{Ident, Punct, Spacing, Span, TokenStream, TokenTree};
use sized_rules_program::CollectVec;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Pat, Token, token};

/// Adds an item for each rule in the inside of a `rules!`.
pub fn parse(tokens: TokenStream, items: &mut Vec<Item>, errors: &mut Errors) {
    for tokens in split(tokens) {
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

/// Cuts the inside of a `rules!` after each `;`, so that one malformed rule does not hide the others.
fn split(tokens: TokenStream) -> Vec<Vec<TokenTree>> {
    let mut rules = Vec::new();
    let mut current = Vec::new();
    for token in tokens {
        let ends = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == ';');
        current.push(token);
        if ends {
            rules.push(std::mem::take(&mut current));
        }
    }
    if let Some(last) = current.last() {
        let mut end = Punct::new(';', Spacing::Alone);
        end.set_span(last.span());
        current.push(end.into());
        rules.push(current);
    }
    rules
}

/// Parses one rule, with its `;`.
fn parse_rule(tokens: TokenStream, faulty: bool) -> syn::Result<Rule> {
    const FORM: &str = "a rule is written `f(patterns) => result;` or `f(patterns) if guard => result;`";
    let expected = |at: Span, what: &str| syn::Error::new(at, format!("expected {what}\nhelp: {FORM}"));
    let parser = |input: ParseStream| {
        let attrs = input.call(Attribute::parse_outer)?;
        if !(input.peek(syn::Ident) && input.peek2(token::Paren)) {
            return Err(expected(input.span(), "a function applied to patterns"));
        }
        let head: Ident = input.parse()?;
        let content;
        let place = Place { start: head.span(), end: syn::parenthesized!(content in input).span.close() };
        let patterns =
            Punctuated::<Pat, Token![,]>::parse_terminated_with(&content, Pat::parse_multi_with_leading_vert)?;
        let guard = parse_guard(input)?;
        input.parse::<Token![=>]>().map_err(|error| expected(error.span(), "`=>`"))?;
        let body = input.parse()?;
        input.parse::<Token![;]>().map_err(|error| expected(error.span(), "`;` at the end of the rule"))?;
        Ok(Rule { attrs, head, patterns: patterns.into_iter().collect_vec(), guard, body, place, faulty })
    };
    parser.parse2(tokens)
}

/// Parses `if guard`, when it is there.
pub fn parse_guard(input: ParseStream) -> syn::Result<Option<Expr>> {
    input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()
}
