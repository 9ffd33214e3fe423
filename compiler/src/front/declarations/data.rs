//! Enums and structs: their fields, their derived traits, and the names that generated code adds to them.

use super::Declarations;
use super::recursion::{self, FieldSite};
use super::types::TypeReader;
use crate::front::error::{Error, Errors};
use crate::front::module::{DataItem, VariantItem};
use crate::front::names::traits::{self, Trait};
use crate::front::names::{NamedData, Names, RENAME, TypeName, defined_twice};
use crate::front::spans::{Place, Spans};
use crate::front::syntax::{is_public, name, place};
use proc_macro2::Ident;
use sized_rules_program::{Constructor, Data, Field};

/// Enters every data type, and checks the types as a whole.
pub fn declare(names: &Names, declared: &mut Declarations, spans: &mut Spans, errors: &mut Errors) {
    // All are entered before any field is read, so that they can mention each other.
    let mut derives = Vec::new();
    for NamedData { source, generics: (generics, idents), .. } in &names.data {
        let (traits, asked) = traits::derived(&source.derives, errors);
        derives.push(asked);
        declared.program.data.push(Data {
            name: name(&source.header.ident),
            span: spans.add(source.header.ident.span()),
            is_struct: source.is_struct,
            generics: generics.clone(),
            traits,
            constructors: Vec::new(),
            family: None,
        });
        let item = DataItem { header: source.header.clone(), generics: idents.clone(), variants: Vec::new() };
        declared.surface.data.push(item);
    }
    let sites = declare_constructors(names, declared, spans, errors);

    let is_well_formed = recursion::check(declared, &sites, errors);
    for &NamedData { id, .. } in &names.data {
        declared.program.data[id.0].traits.copy |= declared.program.nat_shape(id).is_some();
    }
    let stored = recursion::reached_params(&declared.program, &|_| true);
    for (named, asked) in names.data.iter().zip(derives) {
        if is_well_formed {
            check_params(named, &stored[named.id.0], declared, errors);
        }
        check_derives(named, &asked, declared, errors);
        check_generated_names(named, names, declared, errors);
    }
    for site in &sites {
        let (ty, owner) = (site.ty(&declared.program).clone(), &declared.program[site.constructor.data]);
        errors.recover(declared.demand_bounds(&ty, &owner.generics.clone(), &|| place::of(site.source)));
    }
}

/// Enters the constructors of every data type, and gives their fields.
fn declare_constructors<'a>(
    names: &Names<'a>,
    declared: &mut Declarations,
    spans: &mut Spans,
    errors: &mut Errors,
) -> Vec<FieldSite<'a>> {
    let mut sites = Vec::new();
    for (index, NamedData { id, source, generics, variants }) in names.data.iter().enumerate() {
        for &VariantItem { ref attrs, ref ident, style, fields: ref written } in variants.iter().copied() {
            let constructor = id.constructor(declared.program[*id].constructors.len());
            let (mut fields, mut kept) = (Vec::<Field>::new(), Vec::new());
            for field in written {
                let field_name = field.ident.as_ref().map_or_else(|| fields.len().to_string(), name);
                if let Some(ident) = field.ident.as_ref().filter(|_| fields.iter().any(|it| it.name == field_name)) {
                    errors.report(defined_twice(ident));
                    continue;
                }
                let ty = TypeReader::new(names, declared, &generics.0, errors).value(&field.ty, "stored in data");
                if is_public(&source.header.vis) && (is_public(&field.vis) || !source.is_struct) {
                    declared.check_public(&ty, &field.ty, &name(&source.header.ident), errors);
                }
                sites.push(FieldSite { constructor, index: fields.len(), source: &field.ty });
                fields.push(Field { name: field_name, ty });
                kept.push(field.clone());
            }
            let span = spans.add(ident.span());
            declared.program.data[id.0].constructors.push(Constructor { name: name(ident), span, style, fields });
            let item = VariantItem { attrs: attrs.clone(), ident: ident.clone(), style, fields: kept };
            declared.surface.data[index].variants.push(item);
        }
    }
    sites
}

fn check_params(named: &NamedData, stored: &[bool], declared: &Declarations, errors: &mut Errors) {
    if declared.program[named.id].field_types().any(|ty| declared.mentions_unknown(ty)) {
        return;
    }
    for (ident, _) in named.generics.1.iter().zip(stored).filter(|(_, stored)| !**stored) {
        errors.refuse(ident.span(), format!("the type parameter `{ident}` is never stored in a field"), "remove it");
    }
}

fn check_derives(named: &NamedData, asked: &[(Trait, Place)], declared: &mut Declarations, errors: &mut Errors) {
    let (id, data) = (named.id, declared.program[named.id].clone());
    for &(wanted, place) in asked {
        let checked = if wanted == Trait::Copy && data.is_recursive() && declared.program.nat_shape(id).is_none() {
            Err(Error::new(place, format!("the recursive enum `{}` cannot be `Copy`", data.name))
                .help("remove `Copy`: `clone` takes constant time, and rules need no `clone` at all"))
        } else {
            let note = format!("to derive `{}`, every field of `{}` needs it", wanted.name(), data.name);
            data.field_types().try_for_each(|ty| declared.demand(ty, wanted, &[], place)).map_err(|it| it.note(note))
        };
        if errors.recover(checked).is_none() {
            *wanted.flag(&mut declared.program.data[id.0].traits) = false;
        }
    }
    let place = named.source.header.ident.span().into();
    errors.recover(data.field_types().try_for_each(|ty| declared.demand(ty, Trait::Debug, &[], place)));
}

/// A recursive enum `List` comes with a type `ListView` and with methods, whose names must be free.
fn check_generated_names(named: &NamedData, names: &Names, declared: &mut Declarations, errors: &mut Errors) {
    let id = named.id;
    if !declared.program[id].is_recursive() {
        return;
    }
    let owner = declared.program[id].name.clone();
    let view = format!("{owner}View");
    if let Some(meaning) = names.types.get(&view) {
        let place = match *meaning {
            TypeName::Data(other) => {
                // The outline must not define the name twice.
                let ident = &mut declared.surface.data[other.0 - names.data[0].id.0].header.ident;
                *ident = Ident::new(&format!("__{view}"), ident.span());
                ident.span()
            }
            TypeName::Import(index) => names.imports[index].ident.span(),
            TypeName::Alias(_) | TypeName::Invalid => named.source.header.ident.span(),
        };
        let error = Error::new(place, format!("the name `{view}` is taken"));
        errors.report(error.note(format!("it is the type that `{owner}::view` returns")).help(RENAME));
    }
    let is_list = declared.program.list_shape(id).is_some();
    for VariantItem { ident, .. } in &named.variants {
        if name(ident) == "view" || name(ident) == "iter" && is_list {
            errors.refuse(ident.span(), format!("the name `{ident}` is taken by a method of `{owner}`"), RENAME);
        }
    }
}
