//! Size expressions and formulas as Rust, for preconditions and for closed forms.
//!
//! A closed form is arithmetic that is proved to give a function's result, and so runs in place of its recursion:
//!
//! ```text
//! double(Z) => Z; double(S(x)) => S(S(double(x)));   =>   Nat { raw: fit("double", try_from(x.raw as i128 * 2).ok()) }
//! ```

use proc_macro2::TokenStream;
use quote::quote;
use sized_rules_program::{CollectVec, Function, FunctionId, MeasureId, SizeExpr, SizeFormula, SizeVar, Subject, Type};

use super::names::{Names, comparison_token, hidden, mention};

/// How deep the Rust for one size may nest.
const MAX_DEPTH: usize = 64;

/// Writes the leaves of an expression. The numbers all have one type, which has `i128`'s operators and is `From` it.
pub trait Leaves {
    fn constant(&self, value: i128) -> TokenStream;
    /// The size of a subject, or a measure of it.
    fn size(&self, subject: Subject, measure: Option<MeasureId>) -> TokenStream;
    /// A `bool`: whether no value has this size, as none has `a` in an empty `List<u64[a]>`.
    fn is_absent(&self, variable: SizeVar) -> TokenStream;
}

/// The Rust for a size.
pub fn expr(leaves: &dyn Leaves, expr: &SizeExpr) -> TokenStream {
    Writer::block(leaves, |writer| writer.expr(expr))
}

/// The Rust for a formula.
pub fn formula(leaves: &dyn Leaves, formula: &SizeFormula) -> TokenStream {
    Writer::block(leaves, |writer| writer.formula(formula))
}

/// Whether all of some `bool`s hold.
pub fn all(parts: Vec<TokenStream>) -> TokenStream {
    balanced(parts, &|left, right| quote!((#left && #right))).unwrap_or_else(|| quote!(true))
}

/// Joins expressions in their order, in pairs and then pairs of pairs, so that the result is shallow.
fn balanced(
    mut parts: Vec<TokenStream>,
    join: &dyn Fn(&TokenStream, &TokenStream) -> TokenStream,
) -> Option<TokenStream> {
    while parts.len() > 1 {
        parts = parts
            .chunks(2)
            .map(|pair| if let [left, right] = pair { join(left, right) } else { pair[0].clone() })
            .collect_vec();
    }
    parts.pop()
}

/// Writes one expression or formula. What lies too deep for `rustc` goes into closures that stand before it.
struct Writer<'a> {
    leaves: &'a dyn Leaves,
    depth: usize,
    closures: Vec<TokenStream>,
}

impl<'a> Writer<'a> {
    fn block(leaves: &'a dyn Leaves, write: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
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
            balanced(parts, &|left, right| quote!(#choose(#left, #right))).unwrap_or_default()
        };
        self.nested(|this| match expr {
            SizeExpr::Constant(value) => this.leaves.constant(*value),
            SizeExpr::Size(subject) => this.leaves.size(*subject, None),
            SizeExpr::Measure(measure, subject) => this.leaves.size(*subject, Some(*measure)),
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
            SizeFormula::Holds(subject) => {
                binary(this.leaves.size(*subject, None), quote!(!=), this.leaves.constant(0))
            }
            SizeFormula::Compare(left, comparison, right) => {
                binary(this.expr(left), comparison_token(*comparison), this.expr(right))
            }
            SizeFormula::Not(inner) => binary(quote!(), quote!(!), this.formula(inner)),
            SizeFormula::And(parts) => all(parts.iter().map(|part| this.formula(part)).collect_vec()),
            SizeFormula::Or(parts) => {
                let parts = parts.iter().map(|part| this.formula(part)).collect_vec();
                balanced(parts, &|left, right| quote!((#left || #right))).unwrap_or_else(|| quote!(false))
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
    id: FunctionId,
}

impl Leaves for Parameters<'_> {
    fn constant(&self, value: i128) -> TokenStream {
        quote!((#value))
    }

    fn size(&self, subject: Subject, measure: Option<MeasureId>) -> TokenStream {
        let (Subject::Position(index), None) = (subject, measure) else {
            unreachable!("a closed form is over parameters")
        };
        let name = mention(&self.names.item(self.id).params[index]);
        let raw = self.names.is_counter(&self.names.program[self.id].locals[index].ty).then(|| quote!(.raw));
        quote!((#name #raw as __rt::i128))
    }

    fn is_absent(&self, _: SizeVar) -> TokenStream {
        unreachable!("a closed form is over parameters")
    }
}

/// The body of a function whose result is `form`, which must [fit](fits).
pub fn closed_form(names: &Names, id: FunctionId, form: &SizeExpr) -> TokenStream {
    let value = expr(&Parameters { names, id }, form);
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
