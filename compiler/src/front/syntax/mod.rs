//! Parses what `syn` has no type for: a module whose functions may lack a body, and the rules in `rules!`.

use super::error::{Error, Result};
use super::module::{Header, Place};
use super::place;
use proc_macro2::{Delimiter, Ident, Punct, Spacing, Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Pat, Token, Visibility, token};

/// An inline module.
pub struct Source {
    pub header: Header,
    pub inner_attrs: Vec<Attribute>,
    pub items: Vec<Item>,
}

/// An item of the module.
pub enum Item {
    Function(Box<Function>),
    Other(Box<syn::Item>),
}

/// A function. Its body stays as tokens, since a trusted one is never parsed as the rule language.
pub struct Function {
    pub attrs: Vec<Attribute>,
    pub vis: Visibility,
    pub sig: syn::Signature,
    pub body: Option<(token::Brace, TokenStream)>,
}

/// `head(patterns) if guard => body;`
pub struct Rule {
    pub attrs: Vec<Attribute>,
    pub head: Ident,
    pub patterns: Vec<Pat>,
    pub guard: Option<Expr>,
    pub body: Expr,
    /// The place of the left side.
    pub place: Place,
}

/// Parses the item under the attribute.
pub fn parse_module(tokens: TokenStream) -> Result<Source> {
    let parser = |input: ParseStream| {
        let attrs = input.call(Attribute::parse_outer)?;
        let vis = input.parse()?;
        if !(input.peek(Token![mod]) && input.peek3(token::Brace)) {
            let found = input.span();
            input.parse::<TokenStream>()?;
            return Ok(Err(Error::new(found, "`#[sized_rules]` goes on an inline module")
                .help("put the types and functions inside `#[sized_rules] mod name { .. }`")));
        }
        input.parse::<Token![mod]>()?;
        let header = Header { attrs, vis, ident: input.parse()? };
        let content;
        syn::braced!(content in input);
        let inner_attrs = content.call(Attribute::parse_inner)?;
        let mut items = Vec::new();
        while !content.is_empty() {
            items.push(parse_item(&content)?);
        }
        Ok(Ok(Source { header, inner_attrs, items }))
    };
    parser.parse2(tokens)?
}

fn parse_item(input: ParseStream) -> syn::Result<Item> {
    let ahead = input.fork();
    ahead.call(Attribute::parse_outer)?;
    ahead.parse::<Visibility>()?;
    if !(ahead.peek(Token![fn]) || ahead.parse::<syn::Signature>().is_ok()) {
        return Ok(Item::Other(input.parse()?));
    }
    let (attrs, vis, sig) = (input.call(Attribute::parse_outer)?, input.parse()?, input.parse()?);
    let body = if input.parse::<Option<Token![;]>>()?.is_some() {
        None
    } else {
        // Parsing its contents would take the stream apart: see `fragments`.
        Some(input.step(|cursor| match cursor.token_tree() {
            Some((TokenTree::Group(body), rest)) if body.delimiter() == Delimiter::Brace => {
                Ok(((token::Brace { span: body.delim_span() }, body.stream()), rest))
            }
            _ => Err(cursor.error("expected curly braces")),
        })?)
    };
    Ok(Item::Function(Box::new(Function { attrs, vis, sig, body })))
}

/// Parses the inside of a function's braces.
pub fn parse_body(tokens: TokenStream) -> Result<Vec<syn::Stmt>> {
    Ok(syn::Block::parse_within.parse2(tokens)?)
}

/// Cuts the inside of a `rules!` after each `;`, so that one malformed rule does not hide the others.
pub fn split_rules(tokens: TokenStream) -> Vec<Vec<TokenTree>> {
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
pub fn parse_rule(tokens: TokenStream) -> Result<Rule> {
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
        Ok(Rule { attrs, head, patterns: patterns.into_iter().collect(), guard, body, place })
    };
    Ok(parser.parse2(tokens)?)
}

/// Parses `if guard`, when it is there.
pub fn parse_guard(input: ParseStream) -> syn::Result<Option<Expr>> {
    input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()
}

/// The error for an item that the language leaves out, and the name that the item would have defined.
pub fn refuse_item(item: &syn::Item) -> (Error, Option<&Ident>) {
    use syn::Item::*;
    const OUTSIDE: &str = "move it out of the module";
    let (place, what, help, ident) = match item {
        Impl(item) => (
            item.impl_token.span.into(),
            "an `impl` block",
            "write a free function here, or move the `impl` out of the module",
            None,
        ),
        Static(item) => (item.static_token.span.into(), "a `static`", "write a `const`", Some(&item.ident)),
        Mod(item) => (item.mod_token.span.into(), "another module", OUTSIDE, Some(&item.ident)),
        Trait(item) => (item.trait_token.span.into(), "a trait", OUTSIDE, Some(&item.ident)),
        Union(item) => (item.union_token.span.into(), "a `union`", "write an `enum`", Some(&item.ident)),
        Macro(item) => (
            place::of_path(&item.mac.path),
            "a macro other than `rules!`",
            "write out the items, since the checker cannot see what a macro expands to",
            None,
        ),
        _ => (place::of(item), "this kind of item", OUTSIDE, None),
    };
    (Error::new(place, format!("a rule module cannot hold {what}")).help(help), ident)
}

/// Calls `visit` on each token at any depth, with the two tokens before it in its group, the nearer first.
pub fn walk_tokens(tokens: TokenStream, visit: &mut dyn FnMut(&TokenTree, [Option<&TokenTree>; 2])) {
    let mut before = [None, None];
    for token in tokens {
        visit(&token, [before[0].as_ref(), before[1].as_ref()]);
        if let TokenTree::Group(group) = &token {
            walk_tokens(group.stream(), visit);
        }
        before = [Some(token), before[0].take()];
    }
}

/// An expression without the brackets around it.
pub fn unbracketed(mut expr: &Expr) -> &Expr {
    while let Expr::Paren(inner) = expr {
        expr = &inner.expr;
    }
    expr
}

/// Whether the token is this punctuation mark.
pub fn is_punct(token: Option<&TokenTree>, mark: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == mark)
}
