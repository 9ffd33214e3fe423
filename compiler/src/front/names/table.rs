//! What each name of the module means.

use crate::front::error::{Error, Errors};
use crate::front::module::VariantItem;
use crate::front::syntax::{self, name, place};
use proc_macro2::{Ident, TokenStream};
use sized_rules_program::{ConstructorId, DataId, FunctionId, Generic, Map, Scalar};
use syn::Pat;

/// The names of a module, and its items in the order of their ids.
#[derive(Default)]
pub struct Names<'a> {
    pub types: Map<String, TypeName>,
    pub values: Map<String, ValueName>,
    /// The constructors of the module's own types, by their bare names.
    pub constructors: Map<String, Vec<ConstructorId>>,
    /// The data types after `Option` and `Result`.
    pub data: Vec<NamedData<'a>>,
    pub functions: Vec<NamedFunction<'a>>,
    pub aliases: Vec<&'a syn::ItemType>,
    pub constants: Vec<&'a syn::ItemConst>,
    pub imports: Vec<Import>,
    /// The `use` items that have no error.
    pub uses: Vec<TokenStream>,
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

pub struct NamedData<'a> {
    pub id: DataId,
    pub source: &'a syntax::Data,
    /// Its type parameters, and their names as written.
    pub generics: (Vec<Generic>, Vec<Ident>),
    /// Those of its variants whose names were free.
    pub variants: Vec<&'a VariantItem>,
}

/// A function, with its rules from every `rules!`.
pub struct NamedFunction<'a> {
    pub source: &'a syntax::Function,
    pub rules: Vec<&'a syntax::Rule>,
    /// Whether an error has been reported in it, or in a rule that may be its own.
    pub faulty: bool,
}

/// A name that a `use` brings in.
pub struct Import {
    /// Its name in the module.
    pub ident: Ident,
    /// The last name of its path, which differs after an `as`.
    pub original: String,
    /// The built-in type that its path names, as `std::string::String` does and `crate::String` does not.
    pub scalar: Option<Scalar>,
}

impl Names<'_> {
    /// What a name means among the module's types, `Option` and `Result`.
    pub fn type_name(&self, name: &str) -> Option<TypeName> {
        self.types.get(name).copied().or_else(|| DataId::builtin(name).map(TypeName::Data))
    }

    /// Whether a bare name in a pattern is a variable. A capitalised one never is, so a misspelt constructor cannot
    /// match everything.
    pub fn is_variable(&self, name: &str) -> bool {
        !(name.starts_with(char::is_uppercase)
            || self.constructors.contains_key(name)
            || matches!(self.values.get(name), Some(ValueName::Constant(_))))
    }

    /// The name of each parameter that is a plain variable. For any other pattern it is empty.
    pub fn of_parameters(&self, patterns: &[&Pat], errors: &mut Errors) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for pattern in patterns {
            let plain = match pattern {
                Pat::Ident(syn::PatIdent { ident, by_ref: None, mutability: None, subpat: None, .. }) => name(ident),
                _ => String::new(),
            };
            let repeated = !plain.is_empty() && names.contains(&plain);
            if repeated {
                errors.report(Error::new(place::of_pattern(pattern), format!("two parameters are named `{plain}`")));
            }
            names.push(if !repeated && self.is_variable(&plain) { plain } else { String::new() });
        }
        names
    }

    /// Enters a type's name, unless it is taken.
    pub(super) fn declare_type(&mut self, ident: &Ident, meaning: TypeName, errors: &mut Errors) -> bool {
        let free = admit(ident, self.types.contains_key(&name(ident)), errors);
        self.types.entry(name(ident)).or_insert(if free { meaning } else { TypeName::Invalid });
        free
    }

    /// Enters the name of a function or a constant, unless it is taken.
    pub(super) fn declare_value(&mut self, ident: &Ident, meaning: ValueName, errors: &mut Errors) -> bool {
        let free = if name(ident) == "system" {
            let error = Error::new(ident.span(), "the name `system` is taken");
            errors.report(error.note("every rule module has a generated function `system()`").help(RENAME));
            false
        } else {
            admit(ident, self.values.contains_key(&name(ident)), errors)
        };
        self.values.entry(name(ident)).or_insert(if free { meaning } else { ValueName::Invalid });
        free
    }
}

/// The help for a name that cannot be used.
pub const RENAME: &str = "choose another name";

/// Whether a name can be defined. It is reported if it is `taken`, or if generated code may use it.
pub fn admit(ident: &Ident, taken: bool, errors: &mut Errors) -> bool {
    let reserved = name(ident).starts_with("__");
    if taken {
        errors.report(defined_twice(ident));
    } else if reserved {
        errors.refuse(ident.span(), "names that start with `__` are kept for generated code", RENAME);
    }
    !taken && !reserved
}

pub fn defined_twice(ident: &Ident) -> Error {
    Error::new(ident.span(), format!("the name `{ident}` is defined more than once"))
}
