//! Whether a type has one of the standard traits.
//!
//! `(u8, List<T>)` has `Ord` if `List` derives it and `T` has the bound. Of an imported type only `rustc` knows, so the
//! question becomes an assertion in the generated module.

use super::Declarations;
use crate::front::error::{Error, Result};
use crate::front::module::MAX_TUPLE;
use crate::front::names::traits::Trait;
use crate::front::spans::Place;
use quote::{format_ident, quote, quote_spanned};
use sized_rules_program::{Generic, OpaqueId, Type};

impl Declarations {
    /// Whether a type has a trait when the types inside it do.
    pub(super) fn has_itself(&self, ty: &Type, wanted: Trait, generics: &[Generic]) -> bool {
        match ty {
            Type::Bool | Type::Int(_) => true,
            Type::Tuple(parts) => parts.len() <= MAX_TUPLE || wanted == Trait::Copy,
            Type::Data(id, _) => wanted.is_in(self.program[*id].traits),
            Type::Param(index) => generics.get(*index).is_none_or(|generic| wanted.is_in(generic.bounds)),
            Type::Opaque(id) => wanted.is_in(self.program[*id].traits),
            Type::Function(..) => false,
        }
    }

    /// Demands a trait of a type. The parameters that `generics` leaves out are taken to have it.
    pub fn demand(&mut self, ty: &Type, wanted: Trait, generics: &[Generic], place: Place) -> Result<()> {
        if self.has_itself(ty, wanted, generics) {
            return ty.parts().try_for_each(|part| self.demand(part, wanted, generics, place));
        }
        let (shown, name) = (self.program.show_type(ty, generics), wanted.name());
        let help = match ty {
            Type::Opaque(id) if self.surface.foreign.contains(id) => {
                self.confirm(*id, wanted.path(), place);
                return Ok(());
            }
            Type::Param(_) => Some(format!("add the bound `{shown}: {name}`")),
            Type::Data(id, _) if wanted != Trait::Copy || !self.program[*id].is_recursive() => {
                Some(format!("add `{name}` to the `#[derive(..)]` of `{}`", self.program[*id].name))
            }
            Type::Tuple(_) => Some("use a struct in place of so long a tuple".to_owned()),
            _ => None,
        };
        Err(Error::new(place, format!("`{shown}` does not implement `{name}`")).maybe_help(help))
    }

    /// Demands the bounds of each data type in a type: `Set<f64>` needs `f64: Ord`, after `struct Set<T: Ord>`.
    pub fn demand_bounds(&mut self, ty: &Type, generics: &[Generic], place: &dyn Fn() -> Place) -> Result<()> {
        if let Type::Data(id, arguments) = ty {
            for (index, argument) in arguments.iter().enumerate() {
                Trait::each(self.program[*id].generics[index].bounds)
                    .try_for_each(|wanted| self.demand(argument, wanted, generics, place()))?;
            }
        }
        ty.parts().try_for_each(|part| self.demand_bounds(part, generics, place))
    }

    /// Notes that only `rustc` knows the traits of a type, and has it confirm those that every type needs.
    pub(super) fn declare_foreign(&mut self, id: OpaqueId, place: Place) {
        self.surface.foreign.insert(id);
        for path in [("clone", "Clone"), Trait::Debug.path(), Trait::PartialEq.path()] {
            self.confirm(id, path, place);
        }
    }

    /// Emits an assertion, so that a missing trait is reported at the user's own source.
    fn confirm(&mut self, id: OpaqueId, (module, name): (&str, &'static str), place: Place) {
        if self.confirmed.insert((id, name)) {
            let (module, name) = (format_ident!("{module}"), format_ident!("{name}"));
            let ty = self.surface.opaque(id).clone().into_iter().map(|mut token| {
                token.set_span(token.span().located_at(place.start));
                token
            });
            let call = quote_spanned!(place.start=> __used_in_rules::<#(#ty)*>());
            self.surface.verbatim.push(quote! {
                const _: () = {
                    const fn __used_in_rules<T: ::core::#module::#name>() {}
                    #call
                };
            });
        }
    }
}
