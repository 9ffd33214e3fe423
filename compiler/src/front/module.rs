//! What the front end hands on: the typed program, and the user's own tokens for the generator to emit again.

use super::spans::Spans;
use proc_macro2::{Group, Ident, TokenStream};
use sized_rules_kernel::prover::Query;
use sized_rules_program::{DataId, FieldStyle, OpaqueId, Program, Set};
use sized_rules_rewrite::image::Abbreviations;
use std::rc::Rc;
use syn::{Attribute, Visibility};

/// The standard library gives no traits to longer tuples.
pub const MAX_TUPLE: usize = 12;

/// A rule module, read.
pub struct Module {
    /// What it means.
    pub program: Program,
    /// The arguments of `#[sized_rules(..)]`.
    pub options: Options,
    /// The start of the `mod` item, with its outer attributes.
    pub header: Header,
    /// Its inner attributes.
    pub inner_attrs: Vec<Attribute>,
    /// Where the program's spans point.
    pub spans: Spans,
    /// How it was written.
    pub surface: Surface,
    /// What was asked of the solver to make its run-time checks.
    pub queries: Vec<Query>,
}

/// The arguments of `#[sized_rules(..)]`.
#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Whether values must be `Send + Sync`.
    pub sync: bool,
}

/// What the program leaves out, and the generated module must have.
#[derive(Default)]
pub struct Surface {
    /// One entry for each of [`Program::data`] after `Option` and `Result`. See [`Surface::data`].
    pub data: Vec<DataItem>,
    /// One entry for each of [`Program::functions`].
    pub functions: Vec<FunctionItem>,
    /// One entry for each of [`Program::opaques`]: the type, as it can be written inside the module.
    pub opaques: Vec<TokenStream>,
    /// The `use`, `type` and `const` items, ready to emit as they are.
    pub verbatim: Vec<TokenStream>,
    /// The opaque types of which nothing is known but their traits.
    pub foreign: Set<OpaqueId>,
    /// The stand-in for a type that has an error.
    pub unknown: Option<OpaqueId>,
    /// The names of the types and constants. Generated code gives none of them to a variable, since Rust would read
    /// `let LIMIT = ..` as a test against the constant.
    pub item_names: Set<String>,
    /// The constants and aliases, for the parser of terms. The program holds them only in expanded form.
    pub abbreviations: Abbreviations,
}

impl Surface {
    /// The declaration of a data type. `Option` and `Result` have none.
    pub fn data(&self, id: DataId) -> Option<&DataItem> {
        self.data.get(id.0.checked_sub(DataId::RESULT.0 + 1)?)
    }

    pub fn opaque(&self, id: OpaqueId) -> &TokenStream {
        &self.opaques[id.0]
    }
}

/// What every item starts with. Its parts are shared: `syn` is built without `Clone`, to shorten the first build.
#[derive(Clone)]
pub struct Header {
    /// The attributes that pass through: docs, lints and hints such as `must_use`. Never a `derive`.
    pub attrs: Rc<[Attribute]>,
    pub vis: Rc<Visibility>,
    /// Its name, with any `r#`.
    pub ident: Ident,
}

/// An enum or a struct.
pub struct DataItem {
    pub header: Header,
    pub generics: Vec<Ident>,
    /// One entry for each constructor. A struct has one, with the struct's name and no attributes.
    pub variants: Vec<VariantItem>,
}

/// A variant. It and its fields have only the attributes that pass through.
pub struct VariantItem {
    pub attrs: Rc<[Attribute]>,
    pub ident: Ident,
    pub style: FieldStyle,
    pub fields: Vec<Rc<syn::Field>>,
}

pub struct FunctionItem {
    pub header: Header,
    pub generics: Vec<Ident>,
    /// A name for each parameter, all different. One is made up where the user wrote `_` or another pattern.
    pub params: Vec<Ident>,
    /// The patterns of the parameters and the body of a `#[trusted]` function, as they were written.
    pub trusted: Option<(Vec<TokenStream>, Group)>,
}
