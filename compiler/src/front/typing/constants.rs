//! `const` items. Each is computed here and inlined where it is used, so the checker sees its value.

use super::constant_code;
use super::typer::{Owner, Typer};
use crate::front::declarations::TypeReader;
use crate::front::error::{Error, Errors, Result};
use crate::front::spans::{Place, Spans};
use crate::front::syntax::{is_public, name, place};
use crate::front::typed::Clause;
use quote::quote;
use sized_rules_program::{Expr, Program, Span};

/// Computes the value of the constant with this clause and name, or reports why it has none.
pub type Evaluate = fn(Clause, &str, &Program, &Spans, &mut Errors) -> Option<Expr>;

/// A `const` item. It is computed when first used, so the order of items does not matter.
#[derive(Clone)]
pub enum Constant {
    Pending,
    Computing,
    /// Its value, unless it has an error.
    Computed(Option<Expr>),
}

impl Typer<'_> {
    /// The value of the constant `name`, for a use at `place`.
    pub fn constant(&mut self, index: usize, place: Place, name: &str) -> Result<Expr> {
        if let Constant::Computing = self.shared.constants[index] {
            return Err(Error::new(place, format!("the constant `{name}` is defined in terms of itself")));
        }
        self.computed(index).ok_or(Error::FollowOn)
    }

    /// The value of a constant, unless it has an error.
    pub fn computed(&mut self, index: usize) -> Option<Expr> {
        if let Constant::Pending = self.shared.constants[index] {
            self.shared.constants[index] = Constant::Computing;
            self.shared.constants[index] = Constant::Computed(self.compute(self.names.constants[index]));
        }
        if let Constant::Computed(value) = &self.shared.constants[index] { value.clone() } else { None }
    }

    fn compute(&mut self, item: &syn::ItemConst) -> Option<Expr> {
        let syn::ItemConst { attrs, vis, ident, expr, .. } = item;
        let mut written = &*item.ty;
        while let syn::Type::Paren(inner) = written {
            written = &inner.elem;
        }
        let ty = TypeReader::new(self.names, self.declared, &[], self.errors).value(written, "a constant");
        let (name, span, before) = (name(ident), self.spans.add(ident.span()), self.errors.failures());
        let mut typer = self.start(Owner { name: &name, span, generics: &[], params: &[], result: &ty });
        let value = typer.check(expr, &ty);
        let clause = typer.finish(Vec::new(), None, value, span).filter(|_| self.errors.failures() == before)?;
        let value = (self.shared.evaluate)(clause, &name, self.declared.program(), self.spans, self.errors)?;

        if is_public(vis) {
            self.declared.check_public(&ty, &item.ty, &name, self.errors);
        }
        if let Some(tokens) = constant_code::tokens(self.program(), &value) {
            self.declared.pass_on(quote!(#(#attrs)* #vis const #ident: #written = #tokens;), quote!(let _ = &#ident;));
        } else if is_public(vis) {
            let message = format!("the constant `{name}` cannot be public, since Rust cannot build it at compile time");
            self.errors.refuse(place::of(written), message, "remove `pub`, or write a function without parameters");
        }
        Some(value)
    }
}

/// Moves a constant's value to the place where it is used.
pub fn place_at(value: &mut Expr, span: Span) {
    value.span = span;
    value.children_mut().into_iter().for_each(|part| place_at(part, span));
}
