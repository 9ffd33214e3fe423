//! Attributes. Only those that cannot change what is compiled pass through; ours are read; the rest are refused.

use super::context::Context;
use super::error::Error;
use super::module::Header;
use super::{lints, place, syntax, types};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use sized_rules_program::Span;
use syn::{Attribute, Meta, MetaList};

const INERT: [&str; 10] =
    ["doc", "allow", "warn", "deny", "forbid", "expect", "must_use", "inline", "cold", "non_exhaustive"];
const TOOLS: [&str; 2] = ["rustfmt", "clippy"];
const OURS: [&str; 5] = ["sig", "decreases", "partial", "trusted", "measure"];

/// The attributes of a function.
#[derive(Default)]
pub struct FunctionAttrs {
    /// Those that pass through.
    pub kept: Vec<Attribute>,
    pub sig: Option<MetaList>,
    pub decreases: Option<MetaList>,
    pub partial: bool,
    pub trusted: bool,
    pub measure: bool,
}

/// Reads the attributes of a function.
pub fn of_function(cx: &mut Context, attrs: Vec<Attribute>) -> FunctionAttrs {
    let mut found = FunctionAttrs::default();
    let mut others = Vec::new();
    for attr in attrs {
        let name = attr.path().get_ident().map(ToString::to_string).unwrap_or_default();
        let error = |problem: &str| Error::new(place::of(&attr), format!("`#[{name}]` {problem}"));
        let repeated = match (&*name, &attr.meta) {
            ("sig", Meta::List(list)) => found.sig.replace(list.clone()).is_some(),
            ("decreases", Meta::List(list)) => found.decreases.replace(list.clone()).is_some(),
            ("partial", Meta::Path(_)) => std::mem::replace(&mut found.partial, true),
            ("trusted", Meta::Path(_)) => std::mem::replace(&mut found.trusted, true),
            ("measure", Meta::Path(_)) => std::mem::replace(&mut found.measure, true),
            ("sig" | "decreases", _) => {
                cx.report(error("takes its argument in parentheses").help(format!("write `#[{name}(..)]`")));
                continue;
            }
            ("partial" | "trusted" | "measure", _) => {
                cx.report(error("takes no arguments"));
                continue;
            }
            _ => {
                others.push(attr);
                continue;
            }
        };
        if repeated {
            cx.report(error("is given twice"));
        }
    }
    found.kept = pass_through(cx, &others);
    found
}

/// A header with only the attributes that pass through.
pub fn header(cx: &mut Context, header: Header) -> Header {
    Header { attrs: pass_through(cx, &header.attrs), ..header }
}

/// The attributes that pass through. Each of the others is reported.
pub fn pass_through<'a>(cx: &mut Context, attrs: impl IntoIterator<Item = &'a Attribute>) -> Vec<Attribute> {
    attrs.into_iter().filter(|attr| admit(cx, attr.path())).map(lints::without_expectation).collect()
}

/// Turns off the warnings about dead rules and arms from `first` on, if these attributes ask for that.
pub fn apply_lints(cx: &mut Context, attrs: &[Attribute], first: Span) {
    const LINTS: [&str; 3] = ["unreachable_patterns", "unused", "warnings"];
    let allows = |attr: &Attribute| match &attr.meta {
        Meta::List(list) if list.path.is_ident("allow") || list.path.is_ident("expect") => {
            list.tokens.clone().into_iter().any(|token| LINTS.contains(&&*token.to_string()))
        }
        _ => false,
    };
    if attrs.iter().any(allows) {
        cx.spans.silence_from(first);
    }
}

/// Reports each attribute inside checked code that could not pass through. The others mean nothing there.
pub fn check_nested(cx: &mut Context, tokens: TokenStream) {
    syntax::walk_tokens(tokens, &mut |token, [last, earlier]| {
        if let TokenTree::Group(group) = token
            && group.delimiter() == Delimiter::Bracket
            && (syntax::is_punct(last, '#') || syntax::is_punct(last, '!') && syntax::is_punct(earlier, '#'))
            && let Ok(meta) = syn::parse2::<Meta>(group.stream())
        {
            admit(cx, meta.path());
        }
    });
}

fn admit(cx: &mut Context, path: &syn::Path) -> bool {
    let name = types::path_text(path);
    if INERT.contains(&&*name) {
        return true;
    }
    // A tool's attribute is dropped, since an import could give the tool's name to a macro.
    if name.split_once("::").is_some_and(|(tool, _)| TOOLS.contains(&tool)) {
        return false;
    }
    let error = |message: String| Error::new(place::of_path(path), message);
    cx.report(match &*name {
        "cfg" | "cfg_attr" => error(format!("`#[{name}]` is not supported inside a rule module"))
            .note("the checker must see exactly the code that is compiled")
            .help("put the `#[cfg]` on the whole module"),
        "derive" => error("`#[derive]` goes on an enum or a struct".to_owned()),
        "test" => {
            error("`#[test]` is not supported in a rule module".to_owned()).help("put the tests outside the module")
        }
        "requires" | "ensures" => error(format!("`{name}` is a part of `#[sig]`, not an attribute"))
            .help("write it like `#[sig(fn(i64[n]) -> i64[r] requires n >= 0 ensures r <= n)]`"),
        _ if OURS.contains(&&*name) => error(format!("`#[{name}]` goes on a function's declaration")),
        _ => error(format!("`#[{name}]` is not supported in a rule module")).help(
            cx.did_you_mean(&name, OURS.into_iter().chain(INERT).chain(["derive"])).unwrap_or_else(|| {
                "remove it: doc comments and lint attributes pass through, but macros do not".to_owned()
            }),
        ),
    });
    false
}
