//! The first and last token of a piece of syntax.
//!
//! `syn::spanned` prints the whole piece to find them, which is quadratic over a tree. Expressions and patterns are
//! asked at every node, so they are walked along their edges instead.

use crate::front::spans::Place;
use proc_macro2::Span;
use quote::ToTokens;
use syn::{Expr, Pat, Path};

/// The place of any syntax, at the cost of printing it.
pub fn of(syntax: &dyn ToTokens) -> Place {
    let mut spans = syntax.to_token_stream().into_iter().map(|token| token.span());
    let start = spans.next().unwrap_or_else(Span::call_site);
    Place { start, end: spans.last().unwrap_or(start) }
}

/// The place of a path's names.
pub fn of_path(path: &Path) -> Place {
    match (path.segments.first(), path.segments.last()) {
        (Some(first), Some(last)) => Place { start: first.ident.span(), end: last.ident.span() },
        _ => of(path),
    }
}

/// The place of an expression. For an `if` or a `match` it is the head, which is enough to find it by.
pub fn of_expr(expr: &Expr) -> Place {
    let last = match expr {
        Expr::If(inner) => &inner.cond,
        Expr::Match(inner) => &inner.expr,
        _ => expr,
    };
    Place { start: start(expr), end: end(last) }
}

fn start(mut expr: &Expr) -> Span {
    loop {
        expr = match expr {
            Expr::Binary(inner) => &inner.left,
            Expr::Call(inner) => &inner.func,
            Expr::Cast(inner) => &inner.expr,
            Expr::Field(inner) => &inner.base,
            Expr::MethodCall(inner) => &inner.receiver,
            Expr::Try(inner) => &inner.expr,
            Expr::Block(inner) => return inner.block.brace_token.span.open(),
            Expr::Closure(inner) => return inner.inputs_begin.span,
            Expr::If(inner) => return inner.if_token.span,
            Expr::Let(inner) => return inner.let_token.span,
            Expr::Macro(inner) => return of_path(&inner.mac.path).start,
            Expr::Match(inner) => return inner.match_token.span,
            Expr::Paren(inner) => return inner.paren_token.span.open(),
            Expr::Path(inner) => return of_path(&inner.path).start,
            Expr::Return(inner) => return inner.return_token.span,
            Expr::Struct(inner) => return of_path(&inner.path).start,
            Expr::Tuple(inner) => return inner.paren_token.span.open(),
            Expr::Unary(inner) => return of(&inner.op).start,
            _ => return of(expr).start,
        };
    }
}

fn end(mut expr: &Expr) -> Span {
    loop {
        expr = match expr {
            Expr::Binary(inner) => &inner.right,
            Expr::Closure(inner) => &inner.body,
            Expr::Let(inner) => &inner.expr,
            Expr::Unary(inner) => &inner.expr,
            Expr::If(syn::ExprIf { else_branch: Some((_, inner)), .. })
            | Expr::Return(syn::ExprReturn { expr: Some(inner), .. }) => inner,
            Expr::If(inner) => return inner.then_branch.brace_token.span.close(),
            Expr::Block(inner) => return inner.block.brace_token.span.close(),
            Expr::Call(inner) => return inner.paren_token.span.close(),
            Expr::Cast(inner) => return of(&inner.ty).end,
            Expr::Field(inner) => return of(&inner.member).end,
            Expr::Macro(inner) => return inner.mac.delimiter.span().close(),
            Expr::Match(inner) => return inner.brace_token.span.close(),
            Expr::MethodCall(inner) => return inner.paren_token.span.close(),
            Expr::Paren(inner) => return inner.paren_token.span.close(),
            Expr::Path(inner) => return of_path(&inner.path).end,
            Expr::Struct(inner) => return inner.brace_token.span.close(),
            Expr::Try(inner) => return inner.question_token.span,
            Expr::Tuple(inner) => return inner.paren_token.span.close(),
            _ => return of(expr).end,
        };
    }
}

pub fn of_pattern(pattern: &Pat) -> Place {
    match pattern {
        Pat::Ident(inner) => match &inner.subpat {
            Some((_, rest)) => Place { start: inner.ident.span(), end: of_pattern(rest).end },
            None => inner.ident.span().into(),
        },
        Pat::Or(inner) => match (inner.cases.first(), inner.cases.last()) {
            (Some(first), Some(last)) if inner.cases.len() > 1 => {
                Place { start: of_pattern(first).start, end: of_pattern(last).end }
            }
            _ => of(pattern),
        },
        Pat::Paren(inner) => inner.paren_token.span.join().into(),
        Pat::Path(inner) => of_path(&inner.path),
        Pat::Struct(inner) => Place { end: inner.brace_token.span.close(), ..of_path(&inner.path) },
        Pat::Tuple(inner) => inner.paren_token.span.join().into(),
        Pat::TupleStruct(inner) => Place { end: inner.paren_token.span.close(), ..of_path(&inner.path) },
        Pat::Wild(inner) => inner.underscore_token.span.into(),
        _ => of(pattern),
    }
}
