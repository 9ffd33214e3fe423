//! The types that are carried without being looked into, each entered in the program when first met.

use super::Declarations;
use proc_macro2::TokenStream;
use quote::quote;
use sized_rules_program::{Opaque, OpaqueId, Scalar, Traits, Type};

impl Declarations {
    /// One of the opaque types that have literals.
    pub fn scalar(&mut self, scalar: Scalar) -> Type {
        let id = self.opaque(scalar.name(), scalar.traits(), &|| match scalar {
            Scalar::Char => quote!(::core::primitive::char),
            Scalar::F32 => quote!(::core::primitive::f32),
            Scalar::F64 => quote!(::core::primitive::f64),
            Scalar::Str => quote!(&'static ::core::primitive::str),
            Scalar::String => quote!(::std::string::String),
        });
        self.program.opaques[id.0].scalar = Some(scalar);
        self.program.opaques[id.0].presumed = Some(scalar);
        Type::Opaque(id)
    }

    /// The stand-in for a type that has an error. It agrees with every type.
    pub fn unknown_type(&mut self) -> Type {
        let id = self.opaque("{unknown}", Traits::ALL, &|| quote!(__Unknown));
        self.surface.unknown = Some(id);
        Type::Opaque(id)
    }

    pub fn is_unknown(&self, ty: &Type) -> bool {
        matches!(ty, Type::Opaque(id) if self.surface.unknown == Some(*id))
    }

    pub fn mentions_unknown(&self, ty: &Type) -> bool {
        self.surface.unknown.is_some() && ty.mentions(&|ty| self.is_unknown(ty))
    }

    /// The opaque type of this name.
    pub(super) fn opaque(&mut self, name: &str, traits: Traits, tokens: &dyn Fn() -> TokenStream) -> OpaqueId {
        let known = self.program.opaques.iter().position(|opaque| opaque.name == name && opaque.traits == traits);
        if known.is_none() {
            self.program.opaques.push(Opaque { name: name.to_owned(), traits, scalar: None, presumed: None });
            self.surface.opaques.push(tokens());
        }
        OpaqueId(known.unwrap_or(self.surface.opaques.len() - 1))
    }
}
