//! Fragments that a `macro_rules!` has pasted into the module, rewritten as the plain Rust that means the same.
//!
//! A fragment arrives between invisible delimiters, which `syn` respects in some positions and ignores in others. So
//! they are all removed before parsing:
//!
//! | written | with | becomes |
//! | --- | --- | --- |
//! | `$e * 2` | `1 + 2` | `(1 + 2) * 2` |
//! | `y @ $p` | `1 \| 2` | `y @ (1 \| 2)` |
//! | `$s x` | `let x = 3` | `let x = 3; x` |
//! | `$path(1)` | `Wrap<u8>` | `Wrap::<u8>(1)` |
//! | `$f(x)` | `g` | `g(x)` |
//!
//! The body of a function is left alone until it is known not to be `#[trusted]`. A trusted body must go back to
//! `rustc` as the very stream that came in, since the invisible delimiters lose their meaning in any stream that is
//! taken apart.

use super::tokens::is_punct;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use sized_rules_program::CollectVec;
use syn::parse::Parser;
use syn::{Expr, MacroDelimiter, Pat, PathArguments, UnOp};

/// The tokens without invisible delimiters, but for those in the bodies of functions.
pub fn in_items(tokens: TokenStream) -> TokenStream {
    rewrite(tokens.clone(), Delimiter::None).unwrap_or(tokens)
}

/// The inside of a function's braces, without invisible delimiters.
pub fn in_body(tokens: TokenStream) -> TokenStream {
    rewrite(tokens.clone(), Delimiter::Brace).unwrap_or(tokens)
}

/// What stands between one pair of delimiters, rewritten. Nothing if it holds no fragment.
fn rewrite(tokens: TokenStream, delimiter: Delimiter) -> Option<TokenStream> {
    let tokens = tokens.into_iter().collect_vec();
    let holds_arms = tokens.windows(2).any(|pair| is_punct(pair.first(), '=') && is_punct(pair.last(), '>'));
    let (mut written, mut changed, mut in_signature) = (Vec::<TokenTree>::new(), false, false);
    for (index, token) in tokens.iter().enumerate() {
        let TokenTree::Group(group) = token else {
            let is_name = matches!(token, TokenTree::Ident(_)) && is_word(written.last(), "fn");
            in_signature = is_name || in_signature && !is_punct(Some(token), ';');
            written.push(token.clone());
            continue;
        };
        if in_signature && let Some(body) = block(group) {
            (changed, in_signature) = (changed || group.delimiter() == Delimiter::None, false);
            written.push(body.into());
            continue;
        }
        let inside = rewrite(group.stream(), group.delimiter());
        changed |= inside.is_some() || group.delimiter() == Delimiter::None;
        if group.delimiter() != Delimiter::None {
            written.push(inside.map_or_else(|| token.clone(), |inside| enclose(group.delimiter(), inside, group)));
            continue;
        }
        let follows_statement =
            written.last().is_none_or(|last| is_punct(Some(last), ';') || is_group(Some(last), Delimiter::Brace));
        let position = Position {
            is_alone: tokens.len() == 1,
            starts_statement: delimiter == Delimiter::Brace && !holds_arms && follows_statement,
            before: written.last(),
            after: &tokens[index + 1..],
        };
        let pasted = position.paste(inside.unwrap_or_else(|| group.stream()), group);
        written.extend(pasted);
    }
    changed.then(|| written.into_iter().collect())
}

/// The group if it is a block, or the block that it holds as a fragment.
fn block(group: &Group) -> Option<Group> {
    match group.delimiter() {
        Delimiter::Brace => Some(group.clone()),
        Delimiter::None => match &group.stream().into_iter().collect_vec()[..] {
            [TokenTree::Group(inner)] => block(inner),
            _ => None,
        },
        _ => None,
    }
}

/// Where a fragment stands.
struct Position<'a> {
    /// Whether it has a pair of delimiters to itself.
    is_alone: bool,
    starts_statement: bool,
    before: Option<&'a TokenTree>,
    after: &'a [TokenTree],
}

impl Position<'_> {
    /// The tokens that stand for a fragment here. `rustc` does not say what kind it is, so that is told from its form.
    fn paste(&self, fragment: TokenStream, original: &Group) -> TokenStream {
        let semicolon = syn::Token![;](original.span());
        let statement = || quote!(#fragment #semicolon);
        let bracketed = || enclose(Delimiter::Parenthesis, fragment.clone(), original).into();
        if fragment.clone().into_iter().any(|token| is_word(Some(&token), "let"))
            && matches!(syn::parse2(statement()), Ok(syn::Stmt::Local(_)))
        {
            return statement();
        }
        // In `x as $t < y`, the `<` opens no type arguments.
        if is_word(self.before, "as") && is_punct(self.after.first(), '<') {
            return bracketed();
        }
        let is_or_pattern = || matches!(Pat::parse_multi_with_leading_vert.parse2(fragment.clone()), Ok(Pat::Or(_)));
        match syn::parse2::<Expr>(fragment.clone()) {
            Ok(expr) if self.ends_statement(&expr) => statement(),
            Ok(expr) if !self.is_alone && self.may_come_apart(&expr) => bracketed(),
            Ok(_) => fragment,
            Err(_) if !self.is_alone && is_or_pattern() => bracketed(),
            Err(_) => syn::parse2(fragment.clone()).map_or(fragment, with_turbofish),
        }
    }

    /// Whether the fragment is a whole statement that needs a `;`, as in `$s x` with `$s` = `f(1)`.
    fn ends_statement(&self, expr: &Expr) -> bool {
        let is_followed = match self.after.first() {
            None => false,
            next @ Some(TokenTree::Punct(_)) => {
                is_punct(next, '#') || is_punct(next, '!') && !is_punct(self.after.get(1), '=')
            }
            // In `f(1) (x, y)` the brackets hold no arguments, since no call gives a function.
            next if is_group(next, Delimiter::Parenthesis) => {
                matches!(expr, Expr::Call(_) | Expr::MethodCall(_) | Expr::Macro(_) | Expr::Try(_) | Expr::Return(_))
            }
            next => !is_word(next, "as"),
        };
        let needs_semicolon = match expr {
            Expr::Path(_) | Expr::Block(_) | Expr::If(_) | Expr::Match(_) => false,
            Expr::Macro(call) => !matches!(call.mac.delimiter, MacroDelimiter::Brace(_)),
            _ => true,
        };
        self.starts_statement && is_followed && needs_semicolon
    }

    /// Whether the tokens around an expression could take a part of it for their own, as `* 2` would of `1 + 2`.
    fn may_come_apart(&self, expr: &Expr) -> bool {
        match expr {
            // These may be patterns, types or attributes too, which allow brackets in fewer places.
            Expr::Path(_) | Expr::Macro(_) | Expr::Infer(_) | Expr::Tuple(_) | Expr::Paren(_) | Expr::Assign(_) => {
                false
            }
            Expr::Call(call) => !matches!(*call.func, Expr::Path(_)),
            Expr::Range(range) => range.start.is_some() || range.end.is_some(),
            // In `rustc` these end a statement, just as if they were written in place.
            Expr::Block(_) | Expr::If(_) | Expr::Match(_) => false,
            // A negative number may be the end of a range pattern, where it cannot have brackets.
            Expr::Lit(literal) => literal.to_token_stream().to_string().starts_with('-') && self.is_receiver(),
            Expr::Unary(syn::ExprUnary { op: UnOp::Neg(_), expr, .. }) if matches!(**expr, Expr::Lit(_)) => {
                self.is_receiver()
            }
            _ => true,
        }
    }

    fn is_receiver(&self) -> bool {
        is_punct(self.after.first(), '.') && !is_punct(self.after.get(1), '.')
    }
}

/// `Wrap<u8>` as `Wrap::<u8>`, the form that expressions, patterns and types all take.
fn with_turbofish(mut ty: syn::TypePath) -> TokenStream {
    for segment in &mut ty.path.segments {
        if let PathArguments::AngleBracketed(arguments) = &mut segment.arguments {
            arguments.colon2_token = Some(syn::Token![::](arguments.lt_token.span));
        }
    }
    ty.into_token_stream()
}

fn enclose(delimiter: Delimiter, inside: TokenStream, original: &Group) -> TokenTree {
    let mut group = Group::new(delimiter, inside);
    group.set_span(original.span());
    group.into()
}

fn is_word(token: Option<&TokenTree>, word: &str) -> bool {
    matches!(token, Some(TokenTree::Ident(ident)) if ident == word)
}

fn is_group(token: Option<&TokenTree>, delimiter: Delimiter) -> bool {
    matches!(token, Some(TokenTree::Group(group)) if group.delimiter() == delimiter)
}
