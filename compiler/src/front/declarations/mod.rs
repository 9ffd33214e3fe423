//! The third stage: the types of the items. It reads no body, so that each body can be typed by itself afterwards.
//!
//! ```text
//! type Pair<T> = (T, T);                     (Param(0), Param(0))
//! enum Tree { Leaf, Node(Pair<Tree>) }       Data(2), recursive; `Node` has one field, (Data(2), Data(2))
//! fn show(tree: Tree) -> String { .. }       one parameter, Data(2); the result is Opaque(0)
//! ```

mod data;
mod functions;
mod opaque;
mod recursion;
mod traits;
mod types;

pub use types::{LIST_HELP, TypeReader};

use crate::front::error::Errors;
use crate::front::limits::Depth;
use crate::front::module::Surface;
use crate::front::names::{Names, TypeName, ValueName};
use crate::front::spans::Spans;
use crate::front::syntax::{Source, is_public, name, place};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use sized_rules_program::{DataId, Expr, Map, OpaqueId, Program, Set, Type};
use sized_rules_rewrite::image;

/// The data types, aliases and function types of a module. A type with an error is replaced by the stand-in.
pub fn collect(source: &Source, names: &Names, spans: &mut Spans, errors: &mut Errors) -> Declarations {
    let program = Program::empty(name(&source.header.ident));
    let surface = Surface { verbatim: names.uses.clone(), ..Surface::default() };
    let (aliases, depth, leaked, faulty, confirmed) = Default::default();
    let mut declared = Declarations { program, surface, aliases, depth, leaked, faulty, confirmed };
    data::declare(names, &mut declared, spans, errors);
    for index in 0..names.aliases.len() {
        TypeReader::new(names, &mut declared, &[], errors).resolve_alias(index);
    }
    (0..names.functions.len()).for_each(|index| functions::declare(index, names, &mut declared, spans, errors));
    declared
}

/// The types of a module's items. Later stages cannot change them. They can add only opaque types, since a body may be
/// the first to name `Vec<u8>`, and items for `rustc`.
pub struct Declarations {
    /// Its functions have parameters, but no definitions.
    program: Program,
    surface: Surface,
    /// The aliases that have been met, each with how many parameters it has and what it stands for. Those are missing
    /// while it is being resolved.
    aliases: Map<usize, Option<(usize, Type)>>,
    /// How many aliases are being resolved, each for the sake of the one before.
    depth: Depth,
    /// The private data types that have been reported as part of a public item.
    leaked: Set<DataId>,
    /// For each function, whether an error has been reported in it before its definition is typed.
    pub faulty: Vec<bool>,
    /// The traits of foreign types that `rustc` has been asked to confirm.
    confirmed: Set<(OpaqueId, &'static str)>,
}

impl Declarations {
    /// The module without the definitions of its functions.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// How many parameters an alias has, and what it stands for, once it is resolved.
    pub fn alias(&self, index: usize) -> Option<(usize, Type)> {
        self.aliases.get(&index)?.clone()
    }

    /// Passes on an alias or a constant, with a statement that uses it. Generated code has its own copy of what the
    /// item stands for, so a private one would look unused.
    pub fn pass_on(&mut self, item: TokenStream, usage: TokenStream) {
        self.surface.verbatim.extend([item, crate::front::lints::as_used(usage)]);
    }

    /// Reports a private type in the interface of the public item `owner`.
    pub fn check_public(&mut self, ty: &Type, source: &dyn ToTokens, owner: &str, errors: &mut Errors) {
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if let Type::Data(id, _) = ty
                && self.surface.data(*id).is_some_and(|item| !is_public(&item.header.vis))
                && self.leaked.insert(*id)
            {
                let name = &self.program[*id].name;
                let message = format!("the private type `{name}` is part of the public `{owner}`");
                errors.refuse(place::of(source), message, &format!("make `{name}` public, or `{owner}` private"));
            }
            pending.extend(ty.parts());
        }
    }

    /// What the generator needs beside the program. `constants` has the value of each constant that has no error.
    pub fn into_surface(mut self, names: &Names, constants: &[Option<Expr>], errors: &Errors) -> Surface {
        // The outline defines the stand-in by one of the errors. A type that holds a failed macro agrees with every
        // other in `rustc` too, and an error that is raised twice is shown once.
        if let (Some(_), Some(error)) = (self.surface.unknown, errors.found.first().map(syn::Error::to_compile_error)) {
            self.surface.verbatim.push(quote!(pub type __Unknown = [(); #error];));
        }
        for (name, meaning) in &names.types {
            self.surface.item_names.insert(name.clone());
            if let TypeName::Alias(index) = *meaning
                && let Some((arity, ty)) = self.alias(index)
            {
                self.surface.abbreviations.aliases.push(image::Alias { name: name.clone(), arity, ty });
            }
        }
        for (name, meaning) in names.values.iter().filter(|(_, meaning)| !matches!(meaning, ValueName::Function(_))) {
            self.surface.item_names.insert(name.clone());
            if let ValueName::Constant(index) = *meaning
                && let Some(value) = &constants[index]
            {
                let (ty, value) = (value.ty.clone(), is_public(&names.constants[index].vis).then(|| value.clone()));
                self.surface.abbreviations.constants.push(image::Constant { name: name.clone(), ty, value });
            }
        }
        self.surface
    }
}
