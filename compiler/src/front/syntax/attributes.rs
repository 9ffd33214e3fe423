//! Attributes. Only those that cannot change what is compiled pass through; ours are read; the rest are refused.

use super::place;
use super::tokens::{is_punct, path_text, walk_tokens};
use super::tree::Annotations;
use crate::front::error::{Error, Errors};
use crate::front::lints;
use crate::front::spans::Spans;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use sized_rules_program::{CollectVec, Span};
use syn::{Attribute, Meta};

const INERT: [&str; 10] =
    ["doc", "allow", "warn", "deny", "forbid", "expect", "must_use", "inline", "cold", "non_exhaustive"];
const TOOLS: [&str; 2] = ["rustfmt", "clippy"];
const OURS: [&str; 5] = ["sig", "decreases", "partial", "trusted", "measure"];

/// The attributes of a function: ours, and those that pass through.
pub fn of_function(attrs: Vec<Attribute>, errors: &mut Errors) -> (Annotations, Vec<Attribute>) {
    let mut found = Annotations::default();
    let is_ours = |attr: &Attribute| OURS.iter().any(|name| attr.path().is_ident(name));
    let (ours, others): (Vec<_>, Vec<_>) = attrs.into_iter().partition(is_ours);
    for attr in ours {
        let (name, place) = (path_text(attr.path()), place::of(&attr));
        let error = |problem: &str| Error::new(place, format!("`#[{name}]` {problem}"));
        let is_repeated = match (&*name, attr.meta) {
            ("sig", Meta::List(list)) => Ok(found.sig.replace(list).is_some()),
            ("decreases", Meta::List(list)) => Ok(found.decreases.replace(list).is_some()),
            ("partial", Meta::Path(_)) => Ok(std::mem::replace(&mut found.partial, true)),
            ("trusted", Meta::Path(_)) => Ok(std::mem::replace(&mut found.trusted, true)),
            ("measure", Meta::Path(_)) => Ok(std::mem::replace(&mut found.measure, true)),
            ("sig" | "decreases", _) => {
                Err(error("takes its argument in parentheses").help(format!("write `#[{name}(..)]`")))
            }
            _ => Err(error("takes no arguments")),
        };
        if errors.recover(is_repeated) == Some(true) {
            errors.report(error("is given twice"));
        }
    }
    (found, pass_through(others, errors))
}

/// The attributes that pass through. Each of the others is reported.
pub fn pass_through(attrs: Vec<Attribute>, errors: &mut Errors) -> Vec<Attribute> {
    attrs.into_iter().filter(|attr| admit(attr.path(), errors)).map(lints::without_expectation).collect_vec()
}

/// Reports each attribute that could not pass through, in a place where the others are dropped.
pub fn check(attrs: &[Attribute], errors: &mut Errors) {
    for attr in attrs {
        admit(attr.path(), errors);
    }
}

/// Turns off the warnings about dead rules and arms from `first` on, if these attributes ask for that.
pub fn apply_lints(attrs: &[Attribute], first: Span, spans: &mut Spans) {
    const LINTS: [&str; 3] = ["unreachable_patterns", "unused", "warnings"];
    let allows = |attr: &Attribute| match &attr.meta {
        Meta::List(list) if list.path.is_ident("allow") || list.path.is_ident("expect") => {
            list.tokens.clone().into_iter().any(|token| LINTS.contains(&&*token.to_string()))
        }
        _ => false,
    };
    if attrs.iter().any(allows) {
        spans.silence_from(first);
    }
}

/// Reports each attribute inside checked code that could not pass through. The others mean nothing there.
pub fn check_nested(tokens: TokenStream, errors: &mut Errors) {
    walk_tokens(tokens, &mut |token, [last, earlier]| {
        if let TokenTree::Group(group) = token
            && group.delimiter() == Delimiter::Bracket
            && (is_punct(last, '#') || is_punct(last, '!') && is_punct(earlier, '#'))
            && let Ok(meta) = syn::parse2::<Meta>(group.stream())
        {
            admit(meta.path(), errors);
        }
    });
}

fn admit(path: &syn::Path, errors: &mut Errors) -> bool {
    let name = path_text(path);
    if INERT.contains(&&*name) {
        return true;
    }
    // `#[rustfmt::skip]` is dropped, since after `use other as rustfmt;` it would name a macro that rewrites the item.
    if name.split_once("::").is_some_and(|(tool, _)| TOOLS.contains(&tool)) {
        return false;
    }
    let error = |problem: &str| Error::new(place::of_path(path), format!("`#[{name}]` {problem}"));
    errors.report(match &*name {
        "cfg" | "cfg_attr" => error("is not supported inside a rule module")
            .note("the checker must see exactly the code that is compiled")
            .help("put the `#[cfg]` on the whole module"),
        "derive" => error("goes on an enum or a struct"),
        "test" => error("is not supported in a rule module").help("put the tests outside the module"),
        "requires" | "ensures" => {
            Error::new(place::of_path(path), format!("`{name}` is a part of `#[sig]`, not an attribute"))
                .help("write it like `#[sig(fn(i64[n]) -> i64[r] requires n >= 0 ensures r <= n)]`")
        }
        _ if OURS.contains(&&*name) => error("goes on a function's declaration"),
        _ => {
            let nearest = errors.did_you_mean(&name, OURS.into_iter().chain(INERT).chain(["derive"]));
            let remove = "remove it: doc comments and lint attributes pass through, but macros do not";
            error("is not supported in a rule module").help(nearest.as_deref().unwrap_or(remove))
        }
    });
    false
}
