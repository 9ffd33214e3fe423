//! The declarations of a module, and the tokens that the generator needs to emit them again.

use crate::front::error::{Error, Errors};
use crate::front::limits::Depth;
use crate::front::module::{DataItem, FunctionItem, Surface};
use crate::front::names::{Names, TypeName, ValueName};
use crate::front::syntax::{Source, is_public, place};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use sized_rules_program::collections::{Map, Set};
use sized_rules_program::{DataId, Expr, FunctionId, OpaqueId, Program, Type};
use sized_rules_rewrite::image::{self, Abbreviations};

/// The types of a module's items. Later stages cannot change them. They can add only opaque types, since a body may be
/// the first to name `Vec<u8>`, and items for `rustc`.
pub struct Declarations {
    /// Its functions have parameters, but no definitions.
    pub(super) program: Program,
    pub(super) aliases: Vec<Alias>,
    /// How many aliases are being resolved, each for the sake of the one before.
    pub(super) depth: Depth,
    /// The private data types that no error has been reported for yet.
    pub(super) private_data: Set<DataId>,
    /// The functions in which an error has been reported, here or earlier.
    pub(super) faulty: Vec<bool>,
    /// The opaque types whose traits only `rustc` knows, and the traits that it has been asked to confirm.
    pub(super) foreign: Map<OpaqueId, Set<&'static str>>,
    // The rest is as in `Surface`.
    pub(super) unknown: Option<OpaqueId>,
    pub(super) data: Vec<DataItem>,
    pub(super) functions: Vec<FunctionItem>,
    pub(super) opaques: Vec<TokenStream>,
    pub(super) verbatim: Vec<TokenStream>,
}

/// A `type` item. It is resolved when first used, so the order of items does not matter.
#[derive(Clone)]
pub enum Alias {
    Pending,
    Resolving,
    /// How many parameters it has, and what it stands for.
    Resolved(usize, Type),
}

impl Declarations {
    pub(super) fn new(name: String, names: &Names) -> Self {
        Self {
            program: Program::empty(name),
            aliases: vec![Alias::Pending; names.aliases.len()],
            depth: Depth::default(),
            private_data: Set::new(),
            faulty: Vec::new(),
            foreign: Map::new(),
            unknown: None,
            data: Vec::new(),
            functions: Vec::new(),
            opaques: Vec::new(),
            verbatim: names.uses.clone(),
        }
    }

    /// The module without the definitions of its functions.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Whether an error has been reported in a function before its definition is typed.
    pub fn is_faulty(&self, id: FunctionId) -> bool {
        self.faulty[id.0]
    }

    /// How many parameters an alias has, and what it stands for, once it is resolved.
    pub fn alias(&self, index: usize) -> Option<(usize, &Type)> {
        if let Alias::Resolved(arity, ty) = &self.aliases[index] { Some((*arity, ty)) } else { None }
    }

    /// Passes on an alias or a constant, with a statement that uses it. Generated code has its own copy of what the
    /// item stands for, so a private one would look unused.
    pub fn pass_on(&mut self, item: TokenStream, usage: TokenStream) {
        self.verbatim.extend([item, crate::front::lints::as_used(usage)]);
    }

    /// Reports a private type in the interface of the public item `owner`.
    pub fn check_public(&mut self, ty: &Type, source: &dyn ToTokens, owner: &str, errors: &mut Errors) {
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if let Type::Data(id, _) = ty
                && self.private_data.remove(id)
            {
                let name = &self.program[*id].name;
                let error =
                    Error::new(place::of(source), format!("the private type `{name}` is part of the public `{owner}`"));
                errors.report(error.help(format!("make `{name}` public, or `{owner}` private")));
            }
            pending.extend(ty.parts());
        }
    }

    /// What the generator needs beside the program. `constants` has the value of each constant that has no error.
    pub fn into_surface(
        mut self,
        source: &Source,
        names: &Names,
        constants: &[Option<Expr>],
        errors: &Errors,
    ) -> Surface {
        // The outline defines the stand-in by one of the errors. A type that holds a failed macro agrees with every
        // other in `rustc` too, and an error that is raised twice is shown once.
        if let (Some(_), Some(error)) = (self.unknown, errors.found.first().map(syn::Error::to_compile_error)) {
            self.verbatim.push(quote!(pub type __Unknown = [(); #error];));
        }
        let mut abbreviations = Abbreviations { constants: Vec::new(), aliases: Vec::new() };
        let mut item_names = Set::new();
        for (name, meaning) in &names.types {
            item_names.insert(name.clone());
            if let TypeName::Alias(index) = *meaning
                && let Some((arity, ty)) = self.alias(index)
            {
                abbreviations.aliases.push(image::Alias { name: name.clone(), arity, ty: ty.clone() });
            }
        }
        for (name, meaning) in names.values.iter().filter(|(_, meaning)| !matches!(meaning, ValueName::Function(_))) {
            item_names.insert(name.clone());
            if let ValueName::Constant(index) = *meaning
                && let Some(value) = &constants[index]
            {
                let (ty, value) = (value.ty.clone(), is_public(&names.constants[index].vis).then(|| value.clone()));
                abbreviations.constants.push(image::Constant { name: name.clone(), ty, value });
            }
        }
        let Self { data, functions, opaques, verbatim, foreign, unknown, .. } = self;
        let (module, inner_attrs, foreign) =
            (source.header.clone(), source.inner_attrs.clone(), foreign.keys().copied().collect());
        Surface { module, inner_attrs, data, functions, opaques, verbatim, foreign, unknown, item_names, abbreviations }
    }
}
