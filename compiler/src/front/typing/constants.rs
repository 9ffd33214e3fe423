//! `const` items. Each is computed here and inlined where it is used, so the checker sees its value.

use super::context::{Context, is_public, name};
use super::error::{Error, Result};
use super::infer::{Checker, Owner};
use super::module::Place;
use super::nesting::MAX_PARTS;
use super::types::Reader;
use super::{attributes, constant_code, lints, place};
use quote::{ToTokens, quote};
use sized_rules_program::collections::Map;
use sized_rules_program::{Expr, ExprKind, Literal, LocalId, PatternKind, Primitive, Span, Type};
use sized_rules_rewrite::{self as rewrite, Head};

/// A `const` item. It is computed when first used, so the order of items does not matter.
pub enum Constant {
    Pending(Box<syn::ItemConst>),
    Computing,
    /// Constructors and literals, but for any arithmetic whose result depends on the width of `usize`.
    Computed(Expr),
    Invalid,
}

/// Computes each constant that nothing has used.
pub fn define(cx: &mut Context) {
    (0..cx.constants.len()).for_each(|index| cx.compute_constant(index));
}

/// Moves a constant's value to the place where it is used.
pub fn place_at(value: &mut Expr, span: Span) {
    value.span = span;
    if let ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) | ExprKind::Primitive(_, parts) = &mut value.kind {
        parts.iter_mut().for_each(|part| place_at(part, span));
    }
}

impl Context {
    /// The value of a constant.
    pub fn constant(&mut self, index: usize, place: Place, name: &str) -> Result<Expr> {
        self.compute_constant(index);
        match &self.constants[index] {
            Constant::Computed(value) => Ok(value.clone()),
            Constant::Computing => {
                Err(Error::new(place, format!("the constant `{name}` is defined in terms of itself")))
            }
            Constant::Pending(_) | Constant::Invalid => Err(Error::FollowOn),
        }
    }

    fn compute_constant(&mut self, index: usize) {
        self.constants[index] = match std::mem::replace(&mut self.constants[index], Constant::Computing) {
            Constant::Pending(item) => compute(self, &item).map_or(Constant::Invalid, Constant::Computed),
            other => other,
        };
    }
}

fn compute(cx: &mut Context, item: &syn::ItemConst) -> Option<Expr> {
    let syn::ItemConst { vis, ident, expr, .. } = item;
    let attrs = attributes::pass_through(cx, &item.attrs);
    attributes::check_nested(cx, expr.to_token_stream());
    let mut written = (*item.ty).clone();
    while let syn::Type::Paren(inner) = written {
        written = *inner.elem;
    }
    if let syn::Type::Reference(reference) = &mut written {
        reference.lifetime.get_or_insert_with(|| syn::Lifetime::new("'static", reference.and_token.span));
    }
    let ty = Reader::new(cx, &[]).value(&written, "a constant");
    let (name, span) = (name(ident), cx.spans.add(ident.span()));
    let owner = Owner { name: &name, span, generics: &[], result: &ty, locals: &mut Vec::new() };
    let value = Checker::new(cx, owner).constant(expr)?;
    let value = fold(cx, value, &mut Folding { fuel: MAX_PARTS, variables: Map::new() });
    let value = cx.recover(value)?;

    if is_public(vis) {
        cx.check_public(&ty, &item.ty, &name);
    }
    let ty = &written;
    match constant_code::tokens(cx, &value) {
        // Checked code holds its own copy, so a private constant would look unused.
        Some(tokens) => cx
            .verbatim
            .extend([quote!(#(#attrs)* #vis const #ident: #ty = #tokens;), lints::as_used(quote!(let _ = &#ident;))]),
        None if is_public(vis) => cx.report(
            Error::new(
                place::of(ty),
                format!("the constant `{name}` cannot be public, since Rust cannot build it at compile time"),
            )
            .help("remove `pub`, or write a function without parameters"),
        ),
        None => {}
    }
    Some(value)
}

/// The state of computing one constant.
struct Folding {
    /// How many more parts it may have.
    fuel: usize,
    variables: Map<LocalId, Expr>,
}

/// Evaluates a constant's expression.
fn fold(cx: &Context, expr: Expr, state: &mut Folding) -> Result<Expr> {
    let Expr { kind, ty, span } = expr;
    let error = |message: &str| Error::new(cx.spans.place(span), message);
    let too_complex = || error("a constant can hold only literals, constructors, operators, `if` and other constants");
    let as_function = "write a function without parameters";
    state.fuel = state
        .fuel
        .checked_sub(1)
        .ok_or_else(|| error(&format!("this constant has more than {MAX_PARTS} parts")).help(as_function))?;
    let mut all = |parts: Vec<Expr>| parts.into_iter().map(|part| fold(cx, part, state)).collect::<Result<Vec<_>>>();
    let kind = match kind {
        ExprKind::Literal(_) => kind,
        // Each use is folded again, so that its parts are counted.
        ExprKind::Local(local) => return fold(cx, state.variables.get(&local).ok_or_else(too_complex)?.clone(), state),
        ExprKind::Let(local, value, body) => {
            let value = fold(cx, *value, state)?;
            state.variables.insert(local, value);
            return fold(cx, *body, state);
        }
        ExprKind::Construct(id, fields) => ExprKind::Construct(id, all(fields)?),
        ExprKind::Tuple(parts) => ExprKind::Tuple(all(parts)?),
        ExprKind::Field(base, index) => match fold(cx, *base, state)?.kind {
            ExprKind::Construct(_, mut parts) | ExprKind::Tuple(mut parts) => return Ok(parts.swap_remove(index)),
            _ => return Err(too_complex()),
        },
        ExprKind::Match(test, arms) => {
            let ExprKind::Literal(test) = fold(cx, *test, state)?.kind else {
                return Err(too_complex().help(as_function));
            };
            let arm = arms
                .into_iter()
                .find(|arm| !matches!(&arm.pattern.kind, PatternKind::Literal(other) if *other != test));
            let arm = arm.filter(|arm| {
                arm.guard.is_none() && matches!(arm.pattern.kind, PatternKind::Literal(_) | PatternKind::Wildcard)
            });
            return fold(cx, arm.ok_or_else(|| too_complex().help(as_function))?.body, state);
        }
        ExprKind::Primitive(primitive, operands) => {
            let operands = all(operands)?;
            match evaluate(primitive, &operands) {
                Outcome::Value(literal) => ExprKind::Literal(literal),
                Outcome::Unknown => ExprKind::Primitive(primitive, operands),
                Outcome::Panics => return Err(error("this constant overflows or divides by zero")),
            }
        }
        _ => return Err(too_complex().help(as_function)),
    };
    Ok(Expr { kind, ty, span })
}

enum Outcome {
    Value(Literal),
    Panics,
    /// It is left to run time.
    Unknown,
}

fn evaluate(primitive: Primitive, operands: &[Expr]) -> Outcome {
    let head = |operand: &Expr| match (&operand.kind, &operand.ty) {
        (ExprKind::Literal(Literal::Int(bits)), Type::Int(int)) => Some(Head::Int(Some(*int), *bits)),
        (ExprKind::Literal(Literal::Bool(value)), _) => Some(Head::Bool(*value)),
        (ExprKind::Literal(Literal::Char(value)), _) => Some(Head::Char(*value)),
        _ => None,
    };
    let Some(heads) = operands.iter().map(head).collect::<Option<Vec<_>>>().filter(|heads| !heads.is_empty()) else {
        return Outcome::Unknown;
    };
    // A result that overflows only on a narrow target is kept: `rustc` refuses the literal there.
    let [wide, narrow] = [64, 32].map(|width| rewrite::compute(width, primitive, heads.first(), heads.get(1)));
    match wide {
        _ if narrow.is_some() && narrow != wide => Outcome::Unknown,
        Some(Head::Int(_, bits)) => Outcome::Value(Literal::Int(bits)),
        Some(Head::Bool(value)) => Outcome::Value(Literal::Bool(value)),
        _ if matches!(primitive, Primitive::Compare(_)) => Outcome::Unknown,
        _ => Outcome::Panics,
    }
}
