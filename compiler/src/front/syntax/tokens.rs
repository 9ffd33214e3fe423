//! Small questions about tokens and `syn` trees, which every stage that reads them asks.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use sized_rules_program::{CollectVec, Comparison, Notation, Primitive, Row};
use syn::{BinOp, Expr, Member, Visibility};

/// A name without its `r#`.
pub fn name(ident: &Ident) -> String {
    let text = ident.to_string();
    text.strip_prefix("r#").map(str::to_owned).unwrap_or(text)
}

/// The name of a field, or its position in decimal.
pub fn member_name(member: &Member) -> String {
    match member {
        Member::Named(ident) => name(ident),
        Member::Unnamed(position) => position.index.to_string(),
    }
}

/// A path's names, as they read in a message.
pub fn path_text(path: &syn::Path) -> String {
    path.segments.iter().map(|segment| segment.ident.to_string()).collect_vec().join("::")
}

/// The segments of a path after any `self::`. A path that starts with `::` has none that mean anything here.
pub fn local_segments(path: &syn::Path) -> Vec<&syn::PathSegment> {
    if path.leading_colon.is_some() {
        return Vec::new();
    }
    let skipped = path.segments.len() > 1 && path.segments[0].ident == "self";
    path.segments.iter().skip(usize::from(skipped)).collect_vec()
}

/// Whether code outside the module can see an item.
pub fn is_public(vis: &Visibility) -> bool {
    match vis {
        Visibility::Public(_) => true,
        Visibility::Restricted(restricted) => !restricted.path.is_ident("self"),
        Visibility::Inherited => false,
    }
}

/// The meaning of a binary operator that evaluates both sides.
pub fn operator(op: &BinOp) -> Option<Primitive> {
    let spelling = op.to_token_stream().to_string();
    let is_spelled = |row: &Row| matches!(row.notation, Notation::Infix(_)) && row.spelling == spelling;
    Primitive::ALL.iter().copied().find(|it| is_spelled(it.row()))
}

pub fn comparison(op: &BinOp) -> Option<Comparison> {
    if let Primitive::Compare(comparison) = operator(op)? { Some(comparison) } else { None }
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

pub fn is_punct(token: Option<&TokenTree>, mark: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == mark)
}
