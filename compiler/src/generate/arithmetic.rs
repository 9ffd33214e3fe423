//! Size expressions and formulas as Rust, for closed forms and for preconditions.

use proc_macro2::TokenStream;
use quote::quote;
use sized_rules_program::{Function, FunctionId, MeasureId, SizeExpr, SizeFormula, SizeVar, Subject, Type};

use super::names::{Names, comparison_token, hidden};

/// How deep the Rust for one size may nest.
const MAX_DEPTH: usize = 64;

/// Says what the leaves of an expression are. They all have one type, which has `i128`'s operators and is `From` it.
pub trait Leaves {
    fn constant(&self, value: i128) -> TokenStream;
    fn size(&self, subject: Subject) -> TokenStream;
    fn measure(&self, measure: MeasureId, subject: Subject) -> TokenStream;
    /// A `bool`, unlike the others.
    fn is_absent(&self, variable: SizeVar) -> TokenStream;

    fn expr(&self, expr: &SizeExpr) -> TokenStream {
        Writer::block(self, |writer| writer.expr(expr))
    }

    fn formula(&self, formula: &SizeFormula) -> TokenStream {
        Writer::block(self, |writer| writer.formula(formula))
    }
}

/// Whether all of some `bool`s hold.
pub fn all(parts: impl IntoIterator<Item = TokenStream>) -> TokenStream {
    balanced(parts, |left, right| quote!((#left && #right))).unwrap_or_else(|| quote!(true))
}

/// Joins expressions in their order, in pairs and then pairs of pairs, so that the result is shallow.
fn balanced(
    parts: impl IntoIterator<Item = TokenStream>,
    join: impl Fn(&TokenStream, &TokenStream) -> TokenStream,
) -> Option<TokenStream> {
    let mut parts = Vec::from_iter(parts);
    while parts.len() > 1 {
        parts = parts
            .chunks(2)
            .map(|pair| pair.get(1).map_or_else(|| pair[0].clone(), |right| join(&pair[0], right)))
            .collect();
    }
    parts.pop()
}

/// Writes one expression or formula. What lies too deep for `rustc` goes into closures that stand before it.
struct Writer<'a, L: ?Sized> {
    leaves: &'a L,
    depth: usize,
    closures: Vec<TokenStream>,
}

impl<'a, L: Leaves + ?Sized> Writer<'a, L> {
    fn block(leaves: &'a L, write: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let mut writer = Self { leaves, depth: 0, closures: Vec::new() };
        let (value, closures) = (write(&mut writer), writer.closures);
        if closures.is_empty() { value } else { quote!(({ #(#closures)* #value })) }
    }

    fn nested(&mut self, write: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        self.depth += 1;
        let (value, is_deep) = (write(self), self.depth.is_multiple_of(MAX_DEPTH));
        self.depth -= 1;
        if !is_deep {
            return value;
        }
        let name = hidden(format_args!("e{}", self.closures.len()));
        self.closures.push(quote!(let #name = || #value;));
        quote!(#name())
    }

    fn expr(&mut self, expr: &SizeExpr) -> TokenStream {
        let choose = |this: &mut Self, parts: &[SizeExpr], choose: TokenStream| {
            let parts = parts.iter().map(|part| this.expr(part));
            balanced(parts, |left, right| quote!(#choose(#left, #right))).unwrap_or_default()
        };
        self.nested(|this| match expr {
            SizeExpr::Constant(value) => this.leaves.constant(*value),
            SizeExpr::Size(subject) => this.leaves.size(*subject),
            SizeExpr::Measure(measure, subject) => this.leaves.measure(*measure, *subject),
            SizeExpr::Add(left, right) => binary(this.expr(left), quote!(+), this.expr(right)),
            SizeExpr::Sub(left, right) => binary(this.expr(left), quote!(-), this.expr(right)),
            SizeExpr::Scale(factor, inner) => binary(this.expr(inner), quote!(*), quote!(#factor)),
            SizeExpr::Div(inner, divisor) => binary(this.expr(inner), quote!(.), quote!(div_euclid(#divisor))),
            SizeExpr::Rem(inner, divisor) => binary(this.expr(inner), quote!(.), quote!(rem_euclid(#divisor))),
            SizeExpr::Max(parts) => choose(this, parts, quote!(__rt::Ord::max)),
            SizeExpr::Min(parts) => choose(this, parts, quote!(__rt::Ord::min)),
            SizeExpr::If(test, then, otherwise) => {
                let (test, then, otherwise) = (this.formula(test), this.expr(then), this.expr(otherwise));
                quote!((if #test { #then } else { #otherwise }))
            }
        })
    }

    fn formula(&mut self, formula: &SizeFormula) -> TokenStream {
        self.nested(|this| match formula {
            SizeFormula::Constant(truth) => quote!(#truth),
            SizeFormula::Holds(subject) => binary(this.leaves.size(*subject), quote!(!=), this.leaves.constant(0)),
            SizeFormula::Compare(left, comparison, right) => {
                binary(this.expr(left), comparison_token(*comparison), this.expr(right))
            }
            SizeFormula::Not(inner) => binary(quote!(), quote!(!), this.formula(inner)),
            SizeFormula::And(parts) => all(parts.iter().map(|part| this.formula(part))),
            SizeFormula::Or(parts) => {
                let parts = parts.iter().map(|part| this.formula(part));
                balanced(parts, |left, right| quote!((#left || #right))).unwrap_or_else(|| quote!(false))
            }
            SizeFormula::Iff(left, right) => binary(this.formula(left), quote!(==), this.formula(right)),
            SizeFormula::Absent(variable) => this.leaves.is_absent(*variable),
            SizeFormula::Exists(..) | SizeFormula::Forall(..) => unreachable!("the checker has eliminated quantifiers"),
        })
    }
}

fn binary(left: TokenStream, operator: TokenStream, right: TokenStream) -> TokenStream {
    quote!((#left #operator #right))
}

/// The parameters of a function, as `i128`s.
struct Parameters<'a> {
    names: &'a Names<'a>,
    function: &'a Function,
    idents: &'a [proc_macro2::Ident],
}

impl Leaves for Parameters<'_> {
    fn constant(&self, value: i128) -> TokenStream {
        quote!((#value))
    }

    fn size(&self, subject: Subject) -> TokenStream {
        let Subject::Position(index) = subject else { unreachable!("a closed form is over parameters") };
        let (name, raw) =
            (&self.idents[index], self.names.is_counter(&self.function.locals[index].ty).then(|| quote!(.raw)));
        quote!((#name #raw as __rt::i128))
    }

    fn measure(&self, _: MeasureId, _: Subject) -> TokenStream {
        unreachable!("a closed form has no measure")
    }

    fn is_absent(&self, _: SizeVar) -> TokenStream {
        unreachable!("a closed form is over parameters")
    }
}

/// The body of a function whose result is `expr`, which must [fit](fits).
pub fn closed_form(
    names: &Names,
    id: FunctionId,
    params: &[proc_macro2::Ident],
    generics: &[proc_macro2::Ident],
    expr: &SizeExpr,
) -> TokenStream {
    let function = &names.program[id];
    let value = Parameters { names, function, idents: params }.expr(expr);
    let narrowed = names.fallible(id, "fit", quote!(__rt::TryFrom::try_from(#value).ok()));
    match &function.result {
        Type::Bool => quote!(#value != 0),
        Type::Int(_) => narrowed,
        counter => names.wrap(counter, generics, narrowed),
    }
}

/// Whether `i128` holds every intermediate result of a closed form.
pub fn fits(function: &Function, expr: &SizeExpr) -> bool {
    let is_wide = |ty: &Type| matches!(ty, Type::Int(int) if int.bits == Some(128));
    !function.params().iter().any(|param| is_wide(&param.ty)) && magnitude(expr).is_some()
}

/// A bound on the absolute value, where no size is above 2^64.
fn magnitude(expr: &SizeExpr) -> Option<i128> {
    match expr {
        SizeExpr::Constant(value) => value.checked_abs(),
        SizeExpr::Size(_) => Some(1 << 64),
        SizeExpr::Measure(..) => None,
        SizeExpr::Add(left, right) | SizeExpr::Sub(left, right) => magnitude(left)?.checked_add(magnitude(right)?),
        SizeExpr::Scale(factor, inner) => magnitude(inner)?.checked_mul(factor.checked_abs()?),
        SizeExpr::Div(inner, divisor) | SizeExpr::Rem(inner, divisor) => Some(magnitude(inner)?.max(*divisor)),
        SizeExpr::Max(parts) | SizeExpr::Min(parts) => {
            parts.iter().try_fold(0, |most, part| Some(magnitude(part)?.max(most)))
        }
        SizeExpr::If(test, then, otherwise) => is_bounded(test).then_some(magnitude(then)?.max(magnitude(otherwise)?)),
    }
}

fn is_bounded(formula: &SizeFormula) -> bool {
    match formula {
        SizeFormula::Constant(_) | SizeFormula::Holds(_) | SizeFormula::Absent(_) => true,
        SizeFormula::Compare(left, _, right) => magnitude(left).and(magnitude(right)).is_some(),
        SizeFormula::Not(inner) => is_bounded(inner),
        SizeFormula::And(parts) | SizeFormula::Or(parts) => parts.iter().all(is_bounded),
        SizeFormula::Iff(left, right) => is_bounded(left) && is_bounded(right),
        SizeFormula::Exists(..) | SizeFormula::Forall(..) => false,
    }
}
