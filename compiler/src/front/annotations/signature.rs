//! `#[sig]` and `#[decreases]`: which bracket binds which variable, and where each variable is in scope.
//!
//! The first bracket in which a name stands alone binds it. Every other bracket makes a claim:
//!
//! ```text
//! fn(List[a], List[a]) -> List[r] ensures r <= a
//!         |        |           '- binds `r`, which only the result and `ensures` can name
//!         |        '- claims that the size is `a`
//!         '- binds `a`
//! ```

use super::sizes::lone_ident;
use super::written::{Bracket, Written, WrittenArrow};
use super::{Resolver, Variable};
use crate::front::error::{Error, Result};
use crate::front::names::ValueName;
use crate::front::syntax::{Annotations, place};
use sized_rules_program::{
    Arrow, Claim, CollectVec, Comparison, Decreases, Order, Signature, SizeIndex, SizedType, Type,
};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Expr, MetaList, Token};

impl Resolver<'_> {
    pub fn annotations(&mut self, source: &Annotations) -> Result<(Option<Signature>, Option<Decreases>)> {
        let signature = source.sig.as_ref().map(|sig| self.signature(sig)).transpose()?;
        Ok((signature, source.decreases.as_ref().map(|decreases| self.decreases(decreases)).transpose()?))
    }

    /// Reads a `#[sig]`. The variables of its parameters stay in scope, for `#[decreases]`.
    fn signature(&mut self, source: &MetaList) -> Result<Signature> {
        let function = self.function;
        let params = function.params().iter().map(|param| param.ty.clone()).collect_vec();
        let written = source.parse_args_with(|input: ParseStream| {
            let written = self.parse_arrow(input, &params, &function.result)?;
            input.parse::<Option<Token![,]>>().map(|_| written)
        })?;
        let arrow = self.arrow(&written)?;
        let variables = self.variable_names()?;
        if function.public
            && let Some(span) = arrow.demand_on_closures()
        {
            let message = format!("`{}` constrains a function-typed parameter, so it must be private", function.name);
            return Err(Error::new(self.spans.place(span), message)
                .note("a closure from outside the module cannot be checked")
                .help("remove `pub`, and call it from a public function that passes it a function of the module"));
        }
        Ok(Signature { variables, arrow, span: self.spans.add(place::of(&source.tokens)) })
    }

    fn arrow(&mut self, written: &WrittenArrow) -> Result<Arrow> {
        written.params.iter().for_each(|param| self.declare(param));
        // In `fn(fn(Nat[< a]) -> _, Nat[a])` the function type uses what a later parameter binds, so it is read last.
        let mut params = vec![SizedType::Any; written.params.len()];
        for functions in [false, true] {
            for (param, sized) in written.params.iter().zip(&mut params) {
                if matches!(param, Written::Arrow(_)) == functions {
                    *sized = self.sized(param)?;
                }
            }
        }
        let requires = self.claim(written.requires.as_ref())?;
        let universal = self.scope.visible.len();
        self.declare(&written.result);
        let result = self.sized(&written.result)?;
        let ensures = self.claim(written.ensures.as_ref())?;
        self.scope.visible.truncate(universal);
        Ok(Arrow { params, result, requires, ensures })
    }

    /// Brings into scope each variable that stands alone in a bracket for the first time. Those of an inner function
    /// type are its own.
    fn declare(&mut self, written: &Written) {
        match written {
            Written::Any | Written::Arrow(_) => {}
            Written::Arguments(parts) | Written::Fields(parts) => parts.iter().for_each(|part| self.declare(part)),
            Written::Indexed(inner, bracket) => {
                self.declare(inner);
                if let Some(name) = lone_name(bracket)
                    && self.scope.find(&name).is_none()
                    && !matches!(self.names.values.get(&name), Some(ValueName::Constant(_)))
                {
                    self.scope.bind(name, Some(bracket.ty.clone()));
                }
            }
        }
    }

    fn sized(&mut self, written: &Written) -> Result<SizedType> {
        let mut all = |parts: &[Written]| parts.iter().map(|part| self.sized(part)).collect::<Result<_>>();
        Ok(match written {
            Written::Any => SizedType::Any,
            Written::Arguments(parts) => SizedType::Arguments(all(parts)?),
            Written::Fields(parts) => SizedType::Fields(all(parts)?),
            Written::Arrow(arrow) => {
                let outer = self.scope.visible.len();
                let arrow = self.arrow(arrow)?;
                self.scope.visible.truncate(outer);
                SizedType::Arrow(Box::new(arrow))
            }
            Written::Indexed(inner, bracket) => {
                SizedType::Indexed(Box::new(self.sized(inner)?), self.index(bracket)?, self.spans.add(bracket.span))
            }
        })
    }

    /// Brackets are met here in the order in which `declare` met them, so the first with a lone variable binds it.
    fn index(&mut self, bracket: &Bracket) -> Result<SizeIndex> {
        if let Some(variable) = lone_name(bracket).and_then(|name| self.scope.find(&name)) {
            self.scope.variables[variable.0].brackets += 1;
            if self.scope.variables[variable.0].brackets == 1 {
                return Ok(SizeIndex::Binds(variable));
            }
        }
        match (bracket.comparison, &bracket.ty) {
            (None, Type::Bool) => Ok(SizeIndex::Truth(self.formula(&bracket.index)?)),
            (Some(_), Type::Bool) => Err(Error::new(bracket.span, "the bracket of a `bool` holds a formula")
                .help("write the whole comparison, as in `bool[a <= b]`")),
            (comparison, ty) => {
                self.check_has_size(ty, bracket.span.into())?;
                Ok(SizeIndex::Compares(comparison.unwrap_or(Comparison::Eq), self.number(&bracket.index)?))
            }
        }
    }

    fn claim(&mut self, source: Option<&Expr>) -> Result<Option<Claim>> {
        let Some(source) = source else { return Ok(None) };
        Ok(Some(Claim { formula: self.formula(source)?, span: self.spans.add(place::of(source)) }))
    }

    /// The names of the variables. It refuses `fn(E[a], E[a]) ensures w(a) > 0`: the two values share only a size, so
    /// `w(a)` could mean either.
    fn variable_names(&self) -> Result<Vec<String>> {
        for Variable { name, brackets, measured, .. } in &self.scope.variables {
            if let (2.., Some(place)) = (brackets, measured) {
                let message = format!("`{name}` is under a measure, so it must stand alone in exactly one bracket");
                return Err(Error::new(*place, message)
                    .note("values of equal size can have different measures")
                    .help("give each value a variable of its own, and relate them with `requires` or `ensures`"));
            }
        }
        Ok(self.scope.variables.iter().map(|variable| variable.name.clone()).collect_vec())
    }

    fn decreases(&mut self, source: &MetaList) -> Result<Decreases> {
        let place = place::of(source);
        let written = source.parse_args_with(Punctuated::<Expr, Token![,]>::parse_terminated)?;
        let is_multiset = |func| written.len() == 1 && lone_ident(func).is_some_and(|name| name == "multiset");
        let (order, written) = match written.first() {
            Some(Expr::Call(call)) if is_multiset(&call.func) => (Order::Multiset, &call.args),
            _ => (Order::Lexicographic, &written),
        };
        if written.is_empty() {
            return Err(Error::new(place, "`#[decreases]` needs at least one size")
                .help("remove it, and a measure is inferred"));
        }
        self.scope.params = self.function.params();
        let components = written.iter().map(|component| self.number(component)).collect::<Result<_>>()?;
        Ok(Decreases { order, components, variables: self.variable_names()?, span: self.spans.add(place) })
    }
}

fn lone_name(bracket: &Bracket) -> Option<String> {
    lone_ident(&bracket.index).filter(|_| bracket.comparison.is_none())
}
