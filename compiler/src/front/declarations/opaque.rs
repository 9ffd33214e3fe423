//! The types that are carried without being looked into, each entered in the program when first met.

use super::context::Context;
use super::traits::Trait;
use proc_macro2::TokenStream;
use quote::quote;
use sized_rules_program::{Opaque, OpaqueId, Traits, Type};

/// The opaque types that have literals.
#[derive(Clone, Copy)]
pub enum Scalar {
    Char,
    F32,
    F64,
    Str,
    String,
}

impl Scalar {
    /// Its [`Opaque::name`].
    pub fn name(self) -> &'static str {
        match self {
            Self::Char => "char",
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::Str => "&'static str",
            Self::String => "String",
        }
    }
}

impl Context {
    /// One of the opaque types that have literals.
    pub fn scalar(&mut self, scalar: Scalar) -> Type {
        let traits = Trait::those(|wanted| match scalar {
            Scalar::Char | Scalar::Str => true,
            Scalar::F32 | Scalar::F64 => !matches!(wanted, Trait::Eq | Trait::Ord | Trait::Hash),
            Scalar::String => wanted != Trait::Copy,
        });
        Type::Opaque(self.opaque(scalar.name(), traits, || match scalar {
            Scalar::Char => quote!(::core::primitive::char),
            Scalar::F32 => quote!(::core::primitive::f32),
            Scalar::F64 => quote!(::core::primitive::f64),
            Scalar::Str => quote!(&'static ::core::primitive::str),
            Scalar::String => quote!(::std::string::String),
        }))
    }

    /// Whether a type is this scalar, and not an import that took its name.
    pub fn is_scalar(&self, ty: &Type, scalar: Scalar) -> bool {
        matches!(ty, Type::Opaque(id) if self.program[*id].name == scalar.name() && !self.foreign.contains_key(id))
    }

    /// The stand-in for a type that has an error. It agrees with every type.
    pub fn unknown_type(&mut self) -> Type {
        let id = self.opaque("{unknown}", Trait::those(|_| true), || quote!(__Unknown));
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
                opaques.push(Opaque { name: name.to_owned(), traits });
                self.opaques.push(tokens());
                opaques.len() - 1
            },
        ))
    }
}
