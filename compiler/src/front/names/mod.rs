//! The second stage: gives each item an id, and each rule to its function.
//!
//! ```text
//! use super::Token;                 types:         Token is Import(0), Nat is Data(2)
//! enum Nat { Z, S(Nat) }            constructors:  Z and S, of Data(2)
//! fn half(n: Nat) -> Nat;           values:        half is Function(0), with one rule
//! rules! { half(Z) => Z; }
//! ```
//!
//! Paths inside a body are looked up in this table during typing, since their meaning can depend on a type: `len(rest)`
//! calls a variable `len` only if that may be a function.

mod generics;
mod imports;
mod table;
pub mod traits;
mod trusted;

pub use table::{NamedData, NamedFunction, Names, RENAME, TypeName, ValueName, defined_twice};

use crate::front::error::{Error, Errors, Result};
use crate::front::syntax::{Body, Item, Source, name};
use proc_macro2::Ident;
use sized_rules_program::{DataId, FieldStyle, FunctionId, Set};

/// The names of a module. An item whose name is taken is left out.
pub fn resolve<'a>(source: &'a Source, errors: &mut Errors) -> Names<'a> {
    let mut names = Names::default();
    source.items.iter().for_each(|item| declare(&mut names, item, errors));
    for item in &source.items {
        match item {
            Item::Use(item) => imports::declare(&mut names, item, errors),
            Item::MalformedRule(words) => words.iter().for_each(|word| may_lack_rule(&mut names, word)),
            _ => {}
        }
    }
    declare_constructors(&mut names, errors);
    for item in &source.items {
        let Item::Rule(rule) = item else { continue };
        let owner = rule_owner(&names, &rule.head, errors);
        if let Ok(id) = owner {
            names.functions[id.0].faulty |= rule.faulty;
            names.functions[id.0].rules.push(rule);
        } else if let Some(meant) = errors.nearest(&name(&rule.head), &mut names.values.keys().map(String::as_str)) {
            let meant = meant.to_owned();
            may_lack_rule(&mut names, &meant);
        }
        errors.recover(owner);
    }
    for index in 0..names.functions.len() {
        names.functions[index].faulty |= trusted::names_checked_code(&names, names.functions[index].source, errors);
    }
    names
}

fn declare<'a>(names: &mut Names<'a>, item: &'a Item, errors: &mut Errors) {
    match item {
        Item::Function(source) => {
            let id = FunctionId(names.functions.len());
            if names.declare_value(&source.header.ident, ValueName::Function(id), errors) {
                names.functions.push(NamedFunction { source, rules: Vec::new(), faulty: source.faulty });
            }
        }
        Item::Data(source) => {
            let id = DataId(DataId::RESULT.0 + 1 + names.data.len());
            if names.declare_type(&source.header.ident, TypeName::Data(id), errors) {
                let generics = names.generics(&source.generics, errors);
                names.data.push(NamedData { id, source, generics, variants: Vec::new() });
            }
        }
        Item::Alias(item) => {
            if names.declare_type(&item.ident, TypeName::Alias(names.aliases.len()), errors) {
                names.aliases.push(item);
            }
        }
        Item::Constant(item) => {
            if names.declare_value(&item.ident, ValueName::Constant(names.constants.len()), errors) {
                names.constants.push(item);
            }
        }
        Item::Refused(ident) => {
            names.types.entry(name(ident)).or_insert(TypeName::Invalid);
            names.values.entry(name(ident)).or_insert(ValueName::Invalid);
        }
        Item::Use(_) | Item::Rule(_) | Item::MalformedRule(_) => {}
    }
}

fn declare_constructors(names: &mut Names, errors: &mut Errors) {
    for NamedData { id, source, variants, .. } in &mut names.data {
        let mut seen = Set::new();
        for variant in &source.variants {
            let ident = &variant.ident;
            if source.is_struct && variant.style != FieldStyle::Named && names.values.contains_key(&name(ident)) {
                errors.report(defined_twice(ident));
            }
            if table::admit(ident, !seen.insert(name(ident)), errors) {
                names.constructors.entry(name(ident)).or_default().push(id.constructor(variants.len()));
                variants.push(variant);
            }
        }
    }
}

/// Notes that a faulty rule may have been meant for this function, which must not be blamed for a missing case too.
fn may_lack_rule(names: &mut Names, function: &str) {
    if let Some(ValueName::Function(id)) = names.values.get(function) {
        names.functions[id.0].faulty = true;
    }
}

fn rule_owner(names: &Names, head: &Ident, errors: &Errors) -> Result<FunctionId> {
    let name = name(head);
    let error = |message: String| Error::new(head.span(), message);
    match names.values.get(&name) {
        Some(ValueName::Function(id)) if matches!(names.functions[id.0].source.body, Body::Absent) => Ok(*id),
        Some(ValueName::Function(_)) => Err(error(format!("`{name}` has a body, so it cannot have rules too"))
            .help("end its declaration with `;`, or move this rule into the body")),
        Some(ValueName::Invalid) => Err(Error::FollowOn),
        _ if names.constructors.contains_key(&name) => {
            Err(error(format!("`{name}` is a constructor, so it cannot have rules"))
                .help("declare a function that builds the value, and give the rules to that"))
        }
        _ => Err(error(format!("cannot find function `{name}` in this module")).help(
            (errors.did_you_mean(&name, names.values.keys().map(String::as_str)))
                .unwrap_or_else(|| format!("declare it outside `rules!`: `fn {name}(..) -> ..;`")),
        )),
    }
}
