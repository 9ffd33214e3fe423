//! The module while it is being read: its names, the program so far, and the errors so far.

use super::constants::Constant;
use super::error::{Error, Result};
use super::imports::{self, Import};
use super::module::{Place, Spans};
use super::types::Alias;
use super::{attributes, data, nesting, suggest, syntax};
use proc_macro2::{Ident, TokenStream};
use sized_rules_program::collections::{Map, Set};
use sized_rules_program::{ConstructorId, DataId, FunctionId, OpaqueId, Program, Span};
use syn::Visibility;

/// After this many errors no more spellings are suggested, since each search reads every name.
const MAX_SUGGESTIONS: usize = 100;

/// Everything known about the module.
pub struct Context {
    pub program: Program,
    pub spans: Spans,
    pub errors: Vec<syn::Error>,
    /// How many errors there were, follow-on ones included. Work that raised this number has failed.
    pub failures: usize,
    pub opaques: Vec<TokenStream>,
    pub verbatim: Vec<TokenStream>,

    pub types: Map<String, TypeName>,
    pub values: Map<String, ValueName>,
    /// The constructors of the module's own types, by their bare names.
    pub constructors: Map<String, Vec<ConstructorId>>,
    pub imports: Vec<Import>,
    pub aliases: Vec<Alias>,
    pub constants: Vec<Constant>,
    pub private_data: Set<DataId>,
    /// The opaque types whose traits only `rustc` knows, and the traits that it has been asked to confirm.
    pub foreign: Map<OpaqueId, Set<&'static str>>,
    /// Each float literal read as an `f32`, in case that is its type. Going through `f64` would round twice.
    pub singles: Map<Span, f32>,
    /// The patterns of `if let`s, which do not try another alternative when the condition after them fails.
    pub if_lets: Set<Span>,
    /// The range patterns that exclude their end, which bears on the order of alternatives.
    pub half_open: Set<Span>,
    /// The stand-in for a type that has an error.
    pub unknown: Option<OpaqueId>,
    /// How deep the current recursion over the source is.
    pub depth: usize,
    /// Whether the current recursion has been too deep already.
    overran: bool,
}

/// What a name means as a type.
#[derive(Clone, Copy)]
pub enum TypeName {
    Data(DataId),
    Alias(usize),
    Import(usize),
    /// An item that was refused.
    Invalid,
}

/// What a name means as a value, unless it is a variable or a constructor.
#[derive(Clone, Copy)]
pub enum ValueName {
    Function(FunctionId),
    Constant(usize),
    /// An item that was refused.
    Invalid,
}

/// The items that are read after all names are known.
#[derive(Default)]
pub struct Items {
    pub data: Vec<syn::DeriveInput>,
    pub functions: Vec<syntax::Function>,
    pub rules: Vec<TokenStream>,
}

/// A name without its `r#`.
pub fn name(ident: &Ident) -> String {
    let text = ident.to_string();
    text.strip_prefix("r#").map(str::to_owned).unwrap_or(text)
}

/// Whether code outside the module can see an item.
pub fn is_public(vis: &Visibility) -> bool {
    match vis {
        Visibility::Public(_) => true,
        Visibility::Restricted(restricted) => !restricted.path.is_ident("self"),
        Visibility::Inherited => false,
    }
}

/// The error for a second definition of a name.
pub fn defined_twice(ident: &Ident) -> Error {
    Error::new(ident.span(), format!("the name `{ident}` is defined more than once"))
}

impl Context {
    /// A module that holds only `Option` and `Result`.
    pub fn new(name: String) -> Self {
        Self {
            program: Program::empty(name),
            spans: Spans::default(),
            errors: Vec::new(),
            failures: 0,
            opaques: Vec::new(),
            verbatim: Vec::new(),
            types: Map::new(),
            values: Map::new(),
            constructors: Map::new(),
            imports: Vec::new(),
            aliases: Vec::new(),
            constants: Vec::new(),
            private_data: Set::new(),
            foreign: Map::new(),
            if_lets: Set::new(),
            half_open: Set::new(),
            singles: Map::new(),
            unknown: None,
            depth: 0,
            overran: false,
        }
    }

    /// Records an error.
    pub fn report(&mut self, error: Error) {
        self.failures += 1;
        self.errors.extend(error.into_syn());
    }

    /// The value, or nothing once the error is recorded.
    pub fn recover<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.report(error)).ok()
    }

    /// A help line that names the candidate nearest to a misspelt name.
    pub fn did_you_mean<'a>(&self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
        self.nearest(name, candidates).map(|nearest| format!("did you mean `{nearest}`?"))
    }

    /// The candidate nearest to a misspelt name.
    pub fn nearest<'a>(&self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
        if self.errors.len() < MAX_SUGGESTIONS { suggest::nearest(name, candidates) } else { None }
    }

    /// Enters one more level of the source of `owner`. The caller leaves it by lowering `depth`.
    pub fn descend(&mut self, place: Place, owner: &str) -> Result<()> {
        self.overran &= self.depth > 0;
        if self.depth >= nesting::MAX_DEPTH {
            let again = std::mem::replace(&mut self.overran, true);
            return Err(if again { Error::FollowOn } else { nesting::too_deep(place, owner) });
        }
        self.depth += 1;
        Ok(())
    }

    /// Gives each item its name and its id, and refuses those that the language leaves out.
    pub fn declare(&mut self, source: Vec<syntax::Item>) -> Items {
        let mut items = Items::default();
        let mut uses = Vec::new();
        for item in source {
            match item {
                syntax::Item::Function(function) => {
                    if self.declare_value(&function.sig.ident, ValueName::Function(FunctionId(items.functions.len()))) {
                        items.functions.push(*function);
                    }
                }
                syntax::Item::Other(item) => match *item {
                    syn::Item::Enum(item) => self.declare_data(item.into(), &mut items),
                    syn::Item::Struct(item) => self.declare_data(item.into(), &mut items),
                    syn::Item::Use(item) => uses.push(item),
                    syn::Item::Type(item) => {
                        if self.declare_type(&item.ident, TypeName::Alias(self.aliases.len())) {
                            self.aliases.push(Alias::Pending(Box::new(item)));
                        }
                    }
                    syn::Item::Const(item) => {
                        if self.declare_value(&item.ident, ValueName::Constant(self.constants.len())) {
                            self.constants.push(Constant::Pending(Box::new(item)));
                        }
                    }
                    syn::Item::Macro(item) if item.mac.path.is_ident("rules") => {
                        attributes::pass_through(self, &item.attrs);
                        items.rules.push(item.mac.tokens);
                    }
                    item => {
                        let (error, ident) = syntax::refuse_item(&item);
                        self.report(error);
                        if let Some(ident) = ident {
                            self.types.entry(name(ident)).or_insert(TypeName::Invalid);
                            self.values.entry(name(ident)).or_insert(ValueName::Invalid);
                        }
                    }
                },
            }
        }
        uses.into_iter().for_each(|item| imports::declare(self, item));
        items
    }

    fn declare_data(&mut self, item: syn::DeriveInput, items: &mut Items) {
        if self.declare_type(&item.ident, TypeName::Data(DataId(self.program.data.len()))) {
            data::declare(self, &item);
            items.data.push(item);
        }
    }

    /// Enters a type's name, unless it is taken.
    pub fn declare_type(&mut self, ident: &Ident, meaning: TypeName) -> bool {
        let free = self.admit_name(ident, self.types.contains_key(&name(ident)));
        self.types.entry(name(ident)).or_insert(if free { meaning } else { TypeName::Invalid });
        free
    }

    fn declare_value(&mut self, ident: &Ident, meaning: ValueName) -> bool {
        let free = if name(ident) == "system" {
            let error = Error::new(ident.span(), "the name `system` is taken");
            self.report(
                error.note("every rule module has a generated function `system()`").help("choose another name"),
            );
            false
        } else {
            self.admit_name(ident, self.values.contains_key(&name(ident)))
        };
        self.values.entry(name(ident)).or_insert(if free { meaning } else { ValueName::Invalid });
        free
    }

    /// Reports a name that is `taken`, or that generated code may use.
    pub fn admit_name(&mut self, ident: &Ident, taken: bool) -> bool {
        let reserved = name(ident).starts_with("__");
        if taken {
            self.report(defined_twice(ident));
        } else if reserved {
            let error = Error::new(ident.span(), "names that start with `__` are kept for generated code");
            self.report(error.help("choose another name"));
        }
        !taken && !reserved
    }
}
