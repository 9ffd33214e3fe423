//! What the front end hands on: the typed program, and the user's own tokens for the generator to emit again.

use proc_macro2::{Ident, TokenStream};
use sized_rules_program::collections::Set;
use sized_rules_program::{self as program, DataId, FunctionId, OpaqueId, Program};
use sized_rules_rewrite::image::Abbreviations;
use std::ops::Range;
use syn::{Attribute, Visibility};

/// The standard library gives no traits to longer tuples.
pub const MAX_TUPLE: usize = 12;

/// A rule module, read.
pub struct Module {
    /// What it means.
    pub program: Program,
    /// The arguments of `#[sized_rules(..)]`.
    pub options: Options,
    /// Where the program's spans point.
    pub spans: Spans,
    /// How it was written.
    pub surface: Surface,
}

/// The arguments of `#[sized_rules(..)]`.
#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Whether values must be `Send + Sync`.
    pub sync: bool,
}

/// The first and last token of a piece of source. A stable compiler cannot join the two into one span.
#[derive(Clone, Copy)]
pub struct Place {
    /// The first token.
    pub start: proc_macro2::Span,
    /// The last token.
    pub end: proc_macro2::Span,
}

impl From<proc_macro2::Span> for Place {
    fn from(span: proc_macro2::Span) -> Self {
        Self { start: span, end: span }
    }
}

/// The table that a [`program::Span`] indexes. The default span is the attribute itself.
pub struct Spans {
    places: Vec<Place>,
    /// The runs of spans that lie under an `#[allow(unreachable_patterns)]`.
    quiet: Vec<Range<program::Span>>,
}

impl Default for Spans {
    fn default() -> Self {
        Self { places: vec![proc_macro2::Span::call_site().into()], quiet: Vec::new() }
    }
}

impl Spans {
    /// Enters a place in the table.
    pub fn add(&mut self, place: impl Into<Place>) -> program::Span {
        let span = self.upcoming();
        self.places.push(place.into());
        span
    }

    /// The span that the next place will get.
    pub fn upcoming(&self) -> program::Span {
        program::Span(self.places.len() as u32)
    }

    /// Turns off the warnings at each place that was entered from `first` on.
    pub fn silence_from(&mut self, first: program::Span) {
        self.quiet.push(first..self.upcoming());
    }

    /// Whether the user has turned off the warnings at `span`.
    pub fn is_silenced(&self, span: program::Span) -> bool {
        self.quiet.iter().any(|run| run.contains(&span))
    }

    /// The tokens that `span` covers.
    pub fn place(&self, span: program::Span) -> Place {
        self.places[span.0 as usize]
    }

    /// The first token that `span` covers.
    pub fn start(&self, span: program::Span) -> proc_macro2::Span {
        self.place(span).start
    }
}

/// What the program leaves out, and the generated module must have.
pub struct Surface {
    /// The module itself. Its `attrs` are the outer ones.
    pub module: Header,
    /// The module's inner attributes.
    pub inner_attrs: Vec<Attribute>,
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
    /// The names of the items, which a pattern might take for a constant.
    pub item_names: Set<String>,
    /// The constants and aliases, which terms may name.
    pub abbreviations: Abbreviations,
}

impl Surface {
    /// The declaration of a data type. `Option` and `Result` have none.
    pub fn data(&self, id: DataId) -> Option<&DataItem> {
        self.data.get(id.0.checked_sub(DataId::RESULT.0 + 1)?)
    }

    /// The declaration of a function.
    pub fn function(&self, id: FunctionId) -> &FunctionItem {
        &self.functions[id.0]
    }

    /// An opaque type, as it can be written inside the module.
    pub fn opaque(&self, id: OpaqueId) -> &TokenStream {
        &self.opaques[id.0]
    }
}

/// What every item starts with.
#[derive(Clone)]
pub struct Header {
    /// The attributes that pass through: docs, lints and hints such as `must_use`. Never a `derive`.
    pub attrs: Vec<Attribute>,
    /// Its visibility.
    pub vis: Visibility,
    /// Its name, with any `r#`.
    pub ident: Ident,
}

/// An enum or a struct.
pub struct DataItem {
    /// Its attributes, visibility and name.
    pub header: Header,
    /// Its type parameters.
    pub generics: Vec<Ident>,
    /// One entry for each constructor. A struct has one, with the struct's name and no attributes.
    pub variants: Vec<VariantItem>,
}

/// A variant.
pub struct VariantItem {
    /// The attributes that pass through.
    pub attrs: Vec<Attribute>,
    /// Its name.
    pub ident: Ident,
    /// One entry for each field.
    pub fields: Vec<FieldItem>,
}

/// A field.
pub struct FieldItem {
    /// The attributes that pass through.
    pub attrs: Vec<Attribute>,
    /// Its visibility, which only a struct's field has.
    pub vis: Visibility,
    /// Its name, unless it is positional.
    pub ident: Option<Ident>,
}

/// A function.
pub struct FunctionItem {
    /// Its attributes, visibility and name.
    pub header: Header,
    /// Its type parameters.
    pub generics: Vec<Ident>,
    /// A name for each parameter, all different. One is made up where the user wrote `_` or another pattern.
    pub params: Vec<Ident>,
    /// A `#[trusted]` function as it was written, with only the attributes that pass through.
    pub trusted: Option<syn::ItemFn>,
}
