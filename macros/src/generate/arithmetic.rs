//! Size expressions and formulas as Rust, for closed forms and for preconditions.

use proc_macro2::TokenStream;
use quote::quote;
use sized_rules_core::program::{Function, FunctionId, MeasureId, SizeExpr, SizeFormula, SizeVar, Subject, Type};

use super::names::{Names, comparison_token};

/// Says what the leaves of an expression are. They all have one type, which has `i128`'s operators and is `From` it.
pub trait Leaves {
    fn constant(&self, value: i128) -> TokenStream;
    fn size(&self, subject: Subject) -> TokenStream;
    fn measure(&self, measure: MeasureId, subject: Subject) -> TokenStream;
    /// A `bool`, unlike the others.
    fn is_absent(&self, variable: SizeVar) -> TokenStream;

    fn expr(&self, expr: &SizeExpr) -> TokenStream {
        let fold = |parts: &[SizeExpr], choose: TokenStream| {
            let parts = parts.iter().map(|part| self.expr(part));
            parts.reduce(|left, right| quote!(#choose(#left, #right))).unwrap_or_default()
        };
        let binary = |left, operator: TokenStream, right: TokenStream| {
            let left = self.expr(left);
            quote!((#left #operator #right))
        };
        match expr {
            SizeExpr::Constant(value) => self.constant(*value),
            SizeExpr::Size(subject) => self.size(*subject),
            SizeExpr::Measure(measure, subject) => self.measure(*measure, *subject),
            SizeExpr::Add(left, right) => binary(left, quote!(+), self.expr(right)),
            SizeExpr::Sub(left, right) => binary(left, quote!(-), self.expr(right)),
            SizeExpr::Scale(factor, inner) => binary(inner, quote!(*), quote!(#factor)),
            SizeExpr::Div(inner, divisor) => binary(inner, quote!(.), quote!(div_euclid(#divisor))),
            SizeExpr::Rem(inner, divisor) => binary(inner, quote!(.), quote!(rem_euclid(#divisor))),
            SizeExpr::Max(parts) => fold(parts, quote!(__rt::Ord::max)),
            SizeExpr::Min(parts) => fold(parts, quote!(__rt::Ord::min)),
            SizeExpr::If(test, then, otherwise) => {
                let (test, then, otherwise) = (self.formula(test), self.expr(then), self.expr(otherwise));
                quote!((if #test { #then } else { #otherwise }))
            }
        }
    }

    fn formula(&self, formula: &SizeFormula) -> TokenStream {
        let all = |parts: &[SizeFormula]| parts.iter().map(|part| self.formula(part)).collect::<Vec<_>>();
        let binary = |left: TokenStream, operator: TokenStream, right: TokenStream| quote!((#left #operator #right));
        match formula {
            SizeFormula::Constant(truth) => quote!(#truth),
            SizeFormula::Holds(subject) => binary(self.size(*subject), quote!(!=), self.constant(0)),
            SizeFormula::Compare(left, comparison, right) => {
                binary(self.expr(left), comparison_token(*comparison), self.expr(right))
            }
            SizeFormula::Not(inner) => binary(quote!(), quote!(!), self.formula(inner)),
            SizeFormula::And(parts) => {
                let parts = all(parts);
                quote!((true #(&& #parts)*))
            }
            SizeFormula::Or(parts) => {
                let parts = all(parts);
                quote!((false #(|| #parts)*))
            }
            SizeFormula::Iff(left, right) => binary(self.formula(left), quote!(==), self.formula(right)),
            SizeFormula::Absent(variable) => self.is_absent(*variable),
            SizeFormula::Exists(..) | SizeFormula::Forall(..) => unreachable!("the checker has eliminated quantifiers"),
        }
    }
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
