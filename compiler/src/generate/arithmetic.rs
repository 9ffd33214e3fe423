//! Size expressions and formulas as Rust, for preconditions and for closed forms.
//!
//! A closed form is arithmetic that is proved to give a function's result, and so runs in place of its recursion:
//!
//! ```text
//! double(Z) => Z; double(S(x)) => S(S(double(x)));   =>   Nat { raw: fit("double", try_from(x.raw as i128 * 2).ok()) }
//! ```

use proc_macro2::TokenStream;
use quote::quote;
use sized_rules_program::{
    CollectVec, Function, FunctionId, MeasureId, SizeExpr, SizeFormula, SizeTerm, SizeVar, Subject, Type,
};

use super::names::{Names, comparison_token, hidden, mention};

/// How deep the Rust for one size may nest.
const MAX_DEPTH: usize = 64;

/// A leaf that the caller writes as Rust. All numbers share one type, with `i128`'s operators and `From<i128>`.
pub enum Leaf {
    Constant(i128),
    /// The size of a subject, or a measure of it.
    Size(Subject, Option<MeasureId>),
    /// A `bool`: whether no value has this size, as none has `a` in an empty `List<u64[a]>`.
    IsAbsent(SizeVar),
}

pub type Leaves<'a> = &'a dyn Fn(Leaf) -> TokenStream;

pub fn expr(leaves: Leaves, expr: &SizeExpr) -> TokenStream {
    Writer::block(leaves, |writer| writer.expr(expr))
}

pub fn formula(leaves: Leaves, formula: &SizeFormula) -> TokenStream {
    Writer::block(leaves, |writer| writer.formula(formula))
}

/// Whether all of some `bool`s hold.
pub fn all(parts: Vec<TokenStream>) -> TokenStream {
    balanced(&parts, &|left, right| quote!((#left && #right))).unwrap_or_else(|| quote!(true))
}

/// Joins expressions in their order, in pairs and then pairs of pairs, so that the result is shallow.
fn balanced(parts: &[TokenStream], join: &dyn Fn(TokenStream, TokenStream) -> TokenStream) -> Option<TokenStream> {
    let [_, _, ..] = parts else { return parts.first().cloned() };
    let (left, right) = parts.split_at(parts.len().next_power_of_two() / 2);
    Some(join(balanced(left, join)?, balanced(right, join)?))
}

/// Writes one expression or formula. What lies too deep for `rustc` goes into closures that stand before it.
struct Writer<'a> {
    leaves: Leaves<'a>,
    depth: usize,
    closures: Vec<TokenStream>,
}

impl<'a> Writer<'a> {
    fn block(leaves: Leaves<'a>, write: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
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
            let parts = parts.iter().map(|part| this.expr(part)).collect_vec();
            balanced(&parts, &|left, right| quote!(#choose(#left, #right))).unwrap_or_default()
        };
        self.nested(|this| match expr {
            SizeExpr::Constant(value) => (this.leaves)(Leaf::Constant(*value)),
            SizeExpr::Size(subject) => (this.leaves)(Leaf::Size(*subject, None)),
            SizeExpr::Measure(measure, subject) => (this.leaves)(Leaf::Size(*subject, Some(*measure))),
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
        let leaf = self.leaves;
        self.nested(|this| match formula {
            SizeFormula::Constant(truth) => quote!(#truth),
            SizeFormula::Holds(it) => binary(leaf(Leaf::Size(*it, None)), quote!(!=), leaf(Leaf::Constant(0))),
            SizeFormula::Compare(left, comparison, right) => {
                binary(this.expr(left), comparison_token(*comparison), this.expr(right))
            }
            SizeFormula::Not(inner) => binary(quote!(), quote!(!), this.formula(inner)),
            SizeFormula::And(parts) => all(parts.iter().map(|part| this.formula(part)).collect_vec()),
            SizeFormula::Or(parts) => {
                let parts = parts.iter().map(|part| this.formula(part)).collect_vec();
                balanced(&parts, &|left, right| quote!((#left || #right))).unwrap_or_else(|| quote!(false))
            }
            SizeFormula::Iff(left, right) => binary(this.formula(left), quote!(==), this.formula(right)),
            SizeFormula::Absent(variable) => leaf(Leaf::IsAbsent(*variable)),
            SizeFormula::Exists(..) | SizeFormula::Forall(..) => {
                unreachable!("neither a closed form nor a run-time check has a quantifier")
            }
        })
    }
}

fn binary(left: TokenStream, operator: TokenStream, right: TokenStream) -> TokenStream {
    quote!((#left #operator #right))
}

/// The body of a function whose result is `form`, which must [fit](fits).
pub fn closed_form(names: &Names, id: FunctionId, form: &SizeExpr) -> TokenStream {
    let leaves = |leaf| match leaf {
        Leaf::Constant(value) => quote!((#value)),
        Leaf::Size(Subject::Position(index), None) => {
            let name = mention(&names.item(id).params[index]);
            let raw = names.is_counter(&names.program[id].locals[index].ty).then(|| quote!(.raw));
            quote!((#name #raw as __rt::i128))
        }
        _ => unreachable!("a closed form is over parameters"),
    };
    let value = expr(&leaves, form);
    let narrowed = names.fallible(id, "fit", quote!(__rt::TryFrom::try_from(#value).ok()));
    match &names.program[id].result {
        Type::Bool => quote!(#value != 0),
        Type::Int(_) => narrowed,
        counter => names.wrap(counter, &names.item(id).generics, narrowed),
    }
}

/// Whether `i128` holds every intermediate result of a closed form.
pub fn fits(function: &Function, expr: &SizeExpr) -> bool {
    let is_wide = |ty: &Type| matches!(ty, Type::Int(int) if int.bits == Some(128));
    let mut fits = !function.params().iter().any(|param| is_wide(&param.ty)) && magnitude(expr).is_some();
    SizeTerm::Expr(&mut expr.clone()).visit(&mut |term| {
        if let SizeTerm::Formula(SizeFormula::Compare(left, _, right)) = term {
            fits &= magnitude(left).and(magnitude(right)).is_some();
        }
    });
    fits
}

/// A bound on the absolute value, where no size is above 2^64. It leaves out the tests of `if`s.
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
        SizeExpr::If(_, then, otherwise) => Some(magnitude(then)?.max(magnitude(otherwise)?)),
    }
}
