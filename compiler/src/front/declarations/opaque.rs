//! The types that are carried without being looked into, each entered in the program when first met.

use super::context::Context;
use proc_macro2::TokenStream;
use quote::quote;
use sized_rules_program::{Opaque, OpaqueId, Traits, Type};

pub use sized_rules_program::Scalar;

impl Context {
    /// One of the opaque types that have literals.
    pub fn scalar(&mut self, scalar: Scalar) -> Type {
        let id = self.opaque(scalar.name(), scalar.traits(), || match scalar {
            Scalar::Char => quote!(::core::primitive::char),
            Scalar::F32 => quote!(::core::primitive::f32),
            Scalar::F64 => quote!(::core::primitive::f64),
            Scalar::Str => quote!(&'static ::core::primitive::str),
            Scalar::String => quote!(::std::string::String),
        });
        self.program.opaques[id.0].scalar = Some(scalar);
        Type::Opaque(id)
    }

    /// Whether a type is this scalar, and not an import that took its name.
    pub fn is_scalar(&self, ty: &Type, scalar: Scalar) -> bool {
        self.program.is_scalar(ty, scalar)
    }

    /// The stand-in for a type that has an error. It agrees with every type.
    pub fn unknown_type(&mut self) -> Type {
        let id = self.opaque("{unknown}", Traits::ALL, || quote!(__Unknown));
        self.unknown = Some(id);
        Type::Opaque(id)
    }

    /// Defines the stand-in for the outline. A type that holds a failed macro agrees with every other in `rustc` too,
    /// and an error that is raised twice is shown once.
    pub fn define_unknown(&mut self) {
        if let Some(error) = self.errors.first().filter(|_| self.unknown.is_some()).map(syn::Error::to_compile_error) {
            self.verbatim.push(quote!(pub type __Unknown = [(); #error];));
        }
    }

    /// Whether a type is the stand-in.
    pub fn is_unknown(&self, ty: &Type) -> bool {
        matches!(ty, Type::Opaque(id) if self.unknown == Some(*id))
    }

    /// Whether a type holds the stand-in.
    pub fn mentions_unknown(&self, ty: &Type) -> bool {
        self.unknown.is_some() && ty.mentions(&|ty| self.is_unknown(ty))
    }

    /// The opaque type of this name.
    pub fn opaque(&mut self, name: &str, traits: Traits, tokens: impl FnOnce() -> TokenStream) -> OpaqueId {
        let opaques = &mut self.program.opaques;
        OpaqueId(opaques.iter().position(|opaque| opaque.name == name && opaque.traits == traits).unwrap_or_else(
            || {
                opaques.push(Opaque { name: name.to_owned(), traits, scalar: None });
                self.opaques.push(tokens());
                opaques.len() - 1
            },
        ))
    }
}
