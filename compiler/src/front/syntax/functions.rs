//! Functions. `syn` cannot parse them as items, since they may lack a body.

use super::tree::{Annotations, Body, Function};
use super::{attributes, fragments, place};
use crate::front::error::{Error, Errors, unsupported};
use crate::front::module::Header;
use proc_macro2::{Delimiter, Group, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Block, FnArg, Signature, Token, Visibility, token};

pub fn comes_next(input: ParseStream) -> syn::Result<bool> {
    let ahead = input.fork();
    ahead.call(Attribute::parse_outer)?;
    ahead.parse::<Visibility>()?;
    Ok(ahead.peek(Token![fn]) || ahead.parse::<Signature>().is_ok())
}

/// Parses a function. It fails only if the end of the function cannot be found.
pub fn parse(input: ParseStream, errors: &mut Errors) -> syn::Result<Function> {
    let before = errors.failures();
    let (annotations, attrs) = attributes::of_function(input.call(Attribute::parse_outer)?, errors);
    let (vis, sig): (Visibility, Signature) = (input.parse()?, input.parse()?);
    let header = Header { attrs: attrs.into(), vis: vis.into(), ident: sig.ident.clone() };
    let body = match braces(input)? {
        None => Body::Absent,
        Some(group) if annotations.trusted => Body::Trusted(group),
        Some(group) => block(&group, errors).map_or(Body::Malformed, Body::Block),
    };
    check_form(&sig, &annotations, &body, errors);
    let mut params = Vec::new();
    for input in sig.inputs {
        if let FnArg::Typed(param) = input {
            attributes::check(&param.attrs, errors);
            params.push(param);
        }
    }
    let faulty = errors.failures() != before;
    Ok(Function { header, annotations, generics: sig.generics, params, result: sig.output, body, faulty })
}

/// The body as one token, or nothing for a `;`. A trusted body must not be taken apart: see [`fragments`].
fn braces(input: ParseStream) -> syn::Result<Option<Group>> {
    if input.parse::<Option<Token![;]>>()?.is_some() {
        return Ok(None);
    }
    input.step(|cursor| match cursor.token_tree() {
        Some((TokenTree::Group(body), rest)) if body.delimiter() == Delimiter::Brace => Ok((Some(body), rest)),
        _ => Err(cursor.error("expected curly braces")),
    })
}

fn block(body: &Group, errors: &mut Errors) -> Option<Block> {
    let tokens = fragments::in_body(body.stream());
    attributes::check_nested(tokens.clone(), errors);
    let stmts = errors.recover(Block::parse_within.parse2(tokens).map_err(Error::from))?;
    Some(Block { brace_token: token::Brace { span: body.delim_span() }, stmts })
}

/// Refuses the qualifiers that the language leaves out, and attributes that do not go together.
fn check_form(sig: &Signature, ours: &Annotations, body: &Body, errors: &mut Errors) {
    let is_plain = sig.constness.is_none() && sig.asyncness.is_none() && sig.abi.is_none() && sig.variadic.is_none();
    if !is_plain || !matches!(sig.safety, syn::Safety::Default) {
        let what = "a `const`, `async`, `unsafe` or `extern` function is";
        errors.report(unsupported(place::of(sig).start, what, "write a plain `fn`"));
    }
    if let Some(receiver) = sig.receiver() {
        errors.report(unsupported(place::of(receiver), "`self` is", "write an ordinary parameter"));
    }
    let conflicts = [
        (ours.trusted && matches!(body, Body::Absent), "is `#[trusted]`, so it needs a body"),
        (ours.trusted && ours.partial, "cannot be both `#[trusted]` and `#[partial]`"),
        (ours.trusted && ours.decreases.is_some(), "is `#[trusted]`, so its `#[decreases]` would not be checked"),
        (ours.measure && ours.trusted, "cannot be both a `#[measure]` and `#[trusted]`"),
        (ours.measure && ours.partial, "cannot be both a `#[measure]` and `#[partial]`"),
        (ours.measure && ours.sig.is_some(), "is a `#[measure]`, so its equations take the place of a `#[sig]`"),
    ];
    for (_, problem) in conflicts.iter().filter(|(applies, _)| *applies) {
        errors.report(Error::new(sig.ident.span(), format!("`{}` {problem}", sig.ident)));
    }
}
