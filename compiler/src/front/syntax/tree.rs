//! The syntax tree: our own types for items and rules, and those of `syn` for what is inside them.

use crate::front::module::{Header, Options, VariantItem};
use crate::front::spans::Place;
use proc_macro2::{Group, Ident};
use syn::{Attribute, Expr, MetaList, Pat, PatType};

/// The module under the attribute. Its items hold only the attributes that pass through to `rustc`.
pub struct Source {
    pub options: Options,
    pub header: Header,
    pub inner_attrs: Vec<Attribute>,
    pub items: Vec<Item>,
}

pub enum Item {
    Data(Data),
    Function(Box<Function>),
    Alias(syn::ItemType),
    Constant(syn::ItemConst),
    Use(syn::ItemUse),
    /// One of the rules in a `rules!`.
    Rule(Box<Rule>),
    /// A rule that could not be parsed, by the names in it.
    MalformedRule(Vec<String>),
    /// An item that the language leaves out, such as a `static`, by the name that it would have defined.
    Refused(Ident),
}

/// An enum or a struct.
pub struct Data {
    pub header: Header,
    pub derives: Vec<syn::Path>,
    pub generics: syn::Generics,
    pub is_struct: bool,
    /// A struct has one, with the struct's name.
    pub variants: Vec<VariantItem>,
}

pub struct Function {
    pub header: Header,
    pub annotations: Annotations,
    pub generics: syn::Generics,
    pub params: Vec<PatType>,
    pub result: syn::ReturnType,
    pub body: Body,
    /// Whether an error has been reported in it.
    pub faulty: bool,
}

/// The attributes of a function that are ours.
#[derive(Default)]
pub struct Annotations {
    pub sig: Option<MetaList>,
    pub decreases: Option<MetaList>,
    pub partial: bool,
    pub trusted: bool,
    pub measure: bool,
}

/// What follows the signature of a function.
pub enum Body {
    /// A `;`. The function is defined by rules.
    Absent,
    Block(syn::Block),
    /// The body of a `#[trusted]` function, as `rustc` will compile it. It is not parsed.
    Trusted(Group),
    /// A block that could not be parsed.
    Malformed,
}

/// `head(patterns) if guard => body;`
pub struct Rule {
    pub attrs: Vec<Attribute>,
    pub head: Ident,
    pub patterns: Vec<Pat>,
    pub guard: Option<Expr>,
    pub body: Expr,
    /// The place of the left side.
    pub place: Place,
    /// Whether an error has been reported in it.
    pub faulty: bool,
}
