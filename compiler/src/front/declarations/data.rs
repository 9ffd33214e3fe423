//! Enums and structs: their fields, their derived traits, and the names that generated code adds to them.

use super::recursion::{self, FieldSite, field_types};
use super::table::Declarations;
use super::types::TypeReader;
use crate::front::error::{Error, Errors};
use crate::front::module::{DataItem, FieldItem, VariantItem};
use crate::front::names::traits::{self, Trait};
use crate::front::names::{NamedData, Names, RENAME, TypeName, defined_twice};
use crate::front::spans::{Place, Spans};
use crate::front::syntax::{is_public, name, place};
use proc_macro2::Ident;
use sized_rules_program::{Constructor, Data, DataId, Field, FieldStyle};

/// Enters every data type, and checks the types as a whole.
pub fn declare(names: &Names, declared: &mut Declarations, spans: &mut Spans, errors: &mut Errors) {
    // All are entered before any field is read, so that they can mention each other.
    let mut derives = Vec::new();
    for NamedData { id, source, generics: (generics, idents), .. } in &names.data {
        let (traits, asked) = traits::derived(&source.derives, errors);
        derives.push(asked);
        if !is_public(&source.header.vis) {
            declared.private_data.insert(*id);
        }
        declared.program.data.push(Data {
            name: name(&source.header.ident),
            span: spans.add(source.header.ident.span()),
            is_struct: source.is_struct,
            generics: generics.clone(),
            traits,
            constructors: Vec::new(),
            family: None,
        });
        declared.data.push(DataItem { header: source.header.clone(), generics: idents.clone(), variants: Vec::new() });
    }
    let mut sites = Vec::new();
    for (index, named) in names.data.iter().enumerate() {
        let variants = constructors(named, &mut sites, names, declared, spans, errors);
        declared.data[index].variants = variants;
    }

    let is_well_formed = recursion::check(declared, &sites, errors);
    for &NamedData { id, .. } in &names.data {
        declared.program.data[id.0].traits.copy |= declared.program.nat_shape(id).is_some();
    }
    let stored = recursion::reached_params(&declared.program, &|_| true);
    for (named, asked) in names.data.iter().zip(derives) {
        if is_well_formed {
            check_params(named, &stored[named.id.0], declared, errors);
        }
        check_derives(named.id, &asked, declared, spans, errors);
        check_generated_names(named, names, declared, spans, errors);
    }
    for site in &sites {
        let (ty, owner) = (site.ty(&declared.program).clone(), &declared.program[site.constructor.data]);
        errors.recover(declared.demand_bounds(&ty, &owner.generics.clone(), &|| place::of(site.source)));
    }
}

/// Enters the constructors of a data type, and adds their fields to `sites`.
fn constructors<'a>(
    named: &NamedData<'a>,
    sites: &mut Vec<FieldSite<'a>>,
    names: &Names,
    declared: &mut Declarations,
    spans: &mut Spans,
    errors: &mut Errors,
) -> Vec<VariantItem> {
    let (header, mut variants) = (&named.source.header, Vec::new());
    for syn::Variant { attrs, ident, fields: written, .. } in named.variants.iter().copied() {
        let (mut fields, mut items) = (Vec::<Field>::new(), Vec::new());
        for field in written {
            let field_name = field.ident.as_ref().map_or_else(|| fields.len().to_string(), name);
            if let Some(ident) = field.ident.as_ref().filter(|_| fields.iter().any(|other| other.name == field_name)) {
                errors.report(defined_twice(ident));
                continue;
            }
            let ty = TypeReader::new(names, declared, &named.generics.0, errors).value(&field.ty, "stored in data");
            if is_public(&header.vis) && (is_public(&field.vis) || !named.source.is_struct) {
                declared.check_public(&ty, &field.ty, &name(&header.ident), errors);
            }
            let constructor = named.id.constructor(variants.len());
            sites.push(FieldSite { constructor, index: fields.len(), source: &field.ty });
            fields.push(Field { name: field_name, ty });
            items.push(FieldItem { attrs: field.attrs.clone(), vis: field.vis.clone(), ident: field.ident.clone() });
        }
        let style = match written {
            syn::Fields::Named(_) => FieldStyle::Named,
            syn::Fields::Unnamed(_) => FieldStyle::Positional,
            syn::Fields::Unit => FieldStyle::Unit,
        };
        let span = spans.add(ident.span());
        declared.program.data[named.id.0].constructors.push(Constructor { name: name(ident), span, style, fields });
        variants.push(VariantItem { attrs: attrs.clone(), ident: ident.clone(), fields: items });
    }
    variants
}

fn check_params(named: &NamedData, stored: &[bool], declared: &Declarations, errors: &mut Errors) {
    if field_types(&declared.program[named.id]).any(|ty| declared.mentions_unknown(ty)) {
        return;
    }
    for (ident, _) in named.generics.1.iter().zip(stored).filter(|(_, stored)| !**stored) {
        let error = Error::new(ident.span(), format!("the type parameter `{ident}` is never stored in a field"));
        errors.report(error.help("remove it"));
    }
}

fn check_derives(
    id: DataId,
    asked: &[(Trait, Place)],
    declared: &mut Declarations,
    spans: &Spans,
    errors: &mut Errors,
) {
    let data = declared.program[id].clone();
    for &(wanted, place) in asked {
        let checked = if wanted == Trait::Copy && data.is_recursive() && declared.program.nat_shape(id).is_none() {
            Err(Error::new(place, format!("the recursive enum `{}` cannot be `Copy`", data.name))
                .help("remove `Copy`: `clone` takes constant time, and rules need no `clone` at all"))
        } else {
            let note = format!("to derive `{}`, every field of `{}` needs it", wanted.name(), data.name);
            field_types(&data)
                .try_for_each(|ty| declared.demand(ty, wanted, &[], place))
                .map_err(|error| error.note(note))
        };
        if errors.recover(checked).is_none() {
            declared.program.data[id.0].traits =
                Trait::those(|it| it != wanted && it.is_in(declared.program[id].traits));
        }
    }
    let place = spans.place(data.span);
    errors.recover(field_types(&data).try_for_each(|ty| declared.demand(ty, Trait::Debug, &[], place)));
}

/// A recursive enum `List` comes with a type `ListView` and with methods, whose names must be free.
fn check_generated_names(
    named: &NamedData,
    names: &Names,
    declared: &mut Declarations,
    spans: &Spans,
    errors: &mut Errors,
) {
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
                let ident = &mut declared.data[other.0 - names.data[0].id.0].header.ident;
                *ident = Ident::new(&format!("__{view}"), ident.span());
                ident.span().into()
            }
            TypeName::Import(index) => names.imports[index].ident.span().into(),
            TypeName::Alias(_) | TypeName::Invalid => spans.place(declared.program[id].span),
        };
        let error = Error::new(place, format!("the name `{view}` is taken"));
        errors.report(error.note(format!("it is the type that `{owner}::view` returns")).help(RENAME));
    }
    let is_list = declared.program.list_shape(id).is_some();
    for syn::Variant { ident, .. } in &named.variants {
        if name(ident) == "view" || name(ident) == "iter" && is_list {
            let error = Error::new(ident.span(), format!("the name `{ident}` is taken by a method of `{owner}`"));
            errors.report(error.help(RENAME));
        }
    }
}
