//! Enums and structs: their fields, the families that recursion binds them into, and the shapes that are refused.

use super::context::{Context, TypeName, defined_twice, is_public, name};
use super::error::Error;
use super::module::{DataItem, FieldItem, Header, Place, VariantItem};
use super::nesting::MAX_PARTS;
use super::traits::{self, Trait};
use super::types::{self, Reader};
use super::{attributes, graph, place};
use proc_macro2::Ident;
use sized_rules_program::collections::Set;
use sized_rules_program::{Constructor, ConstructorId, Data, DataId, Field, FieldStyle, Traits, Type};
use syn::{DeriveInput, GenericParam};

/// Enters a data type without its constructors, so that other types can mention it.
pub fn declare(cx: &mut Context, item: &DeriveInput) {
    if !is_public(&item.vis) {
        cx.private_data.insert(DataId(cx.program.data.len()));
    }
    let data = Data {
        name: name(&item.ident),
        span: cx.spans.add(item.ident.span()),
        is_struct: matches!(item.data, syn::Data::Struct(_)),
        generics: types::generics(cx, &item.generics).0,
        traits: Traits::default(),
        constructors: Vec::new(),
        family: None,
    };
    cx.program.data.push(data);
}

/// A field, and its type as written.
struct FieldSite<'a> {
    constructor: ConstructorId,
    index: usize,
    source: &'a syn::Type,
}

impl FieldSite<'_> {
    fn ty<'c>(&self, cx: &'c Context) -> &'c Type {
        &cx.program[self.constructor].fields[self.index].ty
    }

    /// Reports the field, and cuts it off so that later passes meet only well-formed types.
    fn refuse(&self, cx: &mut Context, error: Error) {
        cx.report(error);
        let ConstructorId { data, index } = self.constructor;
        cx.program.data[data.0].constructors[index].fields[self.index].ty = cx.unknown_type();
    }
}

/// Reads the constructors of every declared data type, and checks the types as a whole.
pub fn define(cx: &mut Context, items: &[DeriveInput]) -> Vec<DataItem> {
    let first = cx.program.data.len() - items.len();
    let ids = || (first..first + items.len()).map(DataId);
    let mut sites = Vec::new();
    let mut derives = Vec::new();
    let mut surface = Vec::new();
    for (id, item) in ids().zip(items) {
        let (derive_attrs, attrs): (Vec<_>, Vec<_>) =
            item.attrs.iter().partition(|attr| attr.path().is_ident("derive"));
        let (traits, asked) = traits::derived(cx, &derive_attrs);
        cx.program.data[id.0].traits = traits;
        derives.push(asked);
        let header =
            Header { attrs: attributes::pass_through(cx, attrs), vis: item.vis.clone(), ident: item.ident.clone() };
        let mut generics: Vec<Ident> = Vec::new();
        for param in &item.generics.params {
            if let GenericParam::Type(param) = param
                && !generics.contains(&param.ident)
            {
                generics.push(param.ident.clone());
            }
        }
        surface.push(DataItem { header, generics, variants: define_variants(cx, id, item, &mut sites) });
    }

    find_families(cx);
    let before = cx.failures;
    refuse_irregular(cx, &sites);
    refuse_infinite(cx, &sites);
    refuse_explosive(cx, &sites);
    let is_cut = cx.failures != before;
    if is_cut {
        find_families(cx);
    }
    for id in ids() {
        cx.program.data[id.0].traits.copy |= cx.program.nat_shape(id).is_some();
    }
    let used = reached_params(cx, &|_| true);
    for ((id, item), asked) in ids().zip(&surface).zip(derives) {
        if !is_cut {
            check_params(cx, id, item, &used[id.0]);
        }
        check_derives(cx, id, &asked);
    }
    for id in ids() {
        check_generated_names(cx, id, &mut surface, first);
    }
    for site in &sites {
        let (ty, generics) = (site.ty(cx).clone(), cx.program[site.constructor.data].generics.clone());
        let checked = cx.demand_bounds(&ty, &generics, &|| place::of(site.source));
        cx.recover(checked);
    }
    surface
}

fn define_variants<'a>(
    cx: &mut Context,
    id: DataId,
    item: &'a DeriveInput,
    sites: &mut Vec<FieldSite<'a>>,
) -> Vec<VariantItem> {
    let variants = match &item.data {
        syn::Data::Struct(data) => return vec![define_constructor(cx, id, item, &item.ident, &data.fields, sites)],
        syn::Data::Enum(data) => &data.variants,
        syn::Data::Union(_) => return Vec::new(),
    };
    let mut names = Set::new();
    let mut surface = Vec::new();
    for variant in variants {
        let attrs = attributes::pass_through(cx, &variant.attrs);
        if let Some((_, value)) = &variant.discriminant {
            let error = Error::new(place::of(value), "a variant cannot have a discriminant in a rule module");
            cx.report(error.help("write a function from the enum to the number"));
        }
        if cx.admit_name(&variant.ident, !names.insert(name(&variant.ident))) {
            surface.push(VariantItem {
                attrs,
                ..define_constructor(cx, id, item, &variant.ident, &variant.fields, sites)
            });
        }
    }
    surface
}

fn define_constructor<'a>(
    cx: &mut Context,
    id: DataId,
    item: &DeriveInput,
    ident: &Ident,
    source: &'a syn::Fields,
    sites: &mut Vec<FieldSite<'a>>,
) -> VariantItem {
    let constructor = id.constructor(cx.program[id].constructors.len());
    let generics = cx.program[id].generics.clone();
    let mut fields: Vec<Field> = Vec::new();
    let mut surface = Vec::new();
    for field in source {
        let field_name = field.ident.as_ref().map_or_else(|| fields.len().to_string(), name);
        if let Some(ident) = field.ident.as_ref().filter(|_| fields.iter().any(|other| other.name == field_name)) {
            cx.report(defined_twice(ident));
            continue;
        }
        if let Some((_, default)) = &field.default {
            cx.report(Error::new(place::of(default), "a field cannot have a default value"));
        }
        let ty = Reader::new(cx, &generics).value(&field.ty, "stored in data");
        if is_public(&item.vis) && (is_public(&field.vis) || !cx.program[id].is_struct) {
            cx.check_public(&ty, &field.ty, &name(&item.ident));
        }
        sites.push(FieldSite { constructor, index: fields.len(), source: &field.ty });
        fields.push(Field { name: field_name, ty });
        let attrs = attributes::pass_through(cx, &field.attrs);
        surface.push(FieldItem { attrs, vis: field.vis.clone(), ident: field.ident.clone() });
    }
    let style = match source {
        syn::Fields::Named(_) => FieldStyle::Named,
        syn::Fields::Unnamed(_) => FieldStyle::Positional,
        syn::Fields::Unit => FieldStyle::Unit,
    };
    if cx.program[id].is_struct && style != FieldStyle::Named && cx.values.contains_key(&name(ident)) {
        cx.report(defined_twice(ident));
    }
    let span = cx.spans.add(ident.span());
    cx.program.data[id.0].constructors.push(Constructor { name: name(ident), span, style, fields });
    cx.constructors.entry(name(ident)).or_default().push(constructor);
    VariantItem { attrs: Vec::new(), ident: ident.clone(), fields: surface }
}

fn field_types(data: &Data) -> impl Iterator<Item = &Type> {
    data.constructors.iter().flat_map(|constructor| &constructor.fields).map(|field| &field.ty)
}

/// Calls `visit` on a type and on those inside it. It enters a type argument only where `enters` allows.
fn reach<'t>(ty: &'t Type, enters: &dyn Fn(DataId, usize) -> bool, visit: &mut dyn FnMut(&'t Type)) {
    visit(ty);
    for (index, part) in ty.parts().enumerate() {
        if !matches!(ty, Type::Data(id, _) if !enters(*id, index)) {
            reach(part, enters, visit);
        }
    }
}

/// The data types that `reach` meets in a type.
fn reached_data(ty: &Type, enters: &dyn Fn(DataId, usize) -> bool) -> Vec<usize> {
    let mut found = Vec::new();
    reach(ty, enters, &mut |ty| {
        if let Type::Data(id, _) = ty {
            found.push(id.0);
        }
    });
    found
}

/// For each data type, which of its parameters end up in a field, going only through the types that `opens` allows.
fn reached_params(cx: &Context, opens: &dyn Fn(&Data) -> bool) -> Vec<Vec<bool>> {
    let mut reached: Vec<Vec<bool>> = cx.program.data.iter().map(|data| vec![false; data.generics.len()]).collect();
    loop {
        let mut changed = false;
        for (id, data) in
            cx.program.data.iter().enumerate().filter(|(_, data)| !data.generics.is_empty() && opens(data))
        {
            let mut found = reached[id].clone();
            for ty in field_types(data) {
                reach(ty, &|id, index| reached[id.0][index], &mut |ty| {
                    if let Type::Param(index) = ty {
                        found[*index] = true;
                    }
                });
            }
            changed |= found != reached[id];
            reached[id] = found;
        }
        if !changed {
            return reached;
        }
    }
}

fn find_families(cx: &mut Context) {
    let mentions = |data| field_types(data).flat_map(|ty| reached_data(ty, &|_, _| true)).collect();
    let families = graph::cycles(&cx.program.data.iter().map(mentions).collect::<Vec<_>>());
    for (data, family) in cx.program.data.iter_mut().zip(families) {
        data.family = family.map(DataId);
    }
}

/// Inside a family, every type must pass its own parameters on unchanged. Otherwise it unfolds without end.
fn refuse_irregular(cx: &mut Context, sites: &[FieldSite]) {
    for site in sites {
        let owner = &cx.program[site.constructor.data];
        let own: Vec<Type> = (0..owner.generics.len()).map(Type::Param).collect();
        let mut irregular = None;
        reach(site.ty(cx), &|_, _| true, &mut |ty| {
            if let Type::Data(id, arguments) = ty
                && owner.family.is_some()
                && cx.program[*id].family == owner.family
                && *arguments != own
            {
                irregular.get_or_insert(ty);
            }
        });
        let Some(irregular) = irregular else { continue };
        let error = if cx.mentions_unknown(irregular) {
            Error::FollowOn
        } else {
            let show = |ty: &Type| cx.program.show_type(ty, &owner.generics);
            let (whole, part) = (show(&Type::Data(site.constructor.data, own)), show(irregular));
            Error::new(place::of(site.source), format!("irregular data type: `{whole}` recurses through `{part}`"))
                .help("types that contain each other must have the same type parameters, and pass them on unchanged")
        };
        site.refuse(cx, error);
    }
}

/// Only a recursive enum is a handle. A cycle that passes through none has no finite layout.
fn refuse_infinite(cx: &mut Context, sites: &[FieldSite]) {
    let inline = reached_params(cx, &|data| !data.is_recursive());
    let held = |ty: &Type| reached_data(ty, &|id, index| inline[id.0][index]);
    let edges = |data: &Data| if data.is_recursive() { Vec::new() } else { field_types(data).flat_map(held).collect() };
    let cycles = graph::cycles(&cx.program.data.iter().map(edges).collect::<Vec<_>>());
    let mut reported = Set::new();
    for site in sites {
        let owner = site.constructor.data;
        let Some(cycle) = cycles[owner.0] else { continue };
        if held(site.ty(cx)).into_iter().any(|id| cycles[id] == Some(cycle)) {
            let name = &cx.program[owner].name;
            let error = Error::new(
                place::of(site.source),
                format!("`{name}` contains itself with no recursive enum in between"),
            )
            .help(format!("make `{name}` an enum: every cycle must pass through a recursive enum of the module"));
            site.refuse(cx, if reported.insert(cycle) { error } else { Error::FollowOn });
        }
    }
}

/// Each generic type on the way down from a field can double its arguments, or the number of types below it.
fn refuse_explosive(cx: &mut Context, sites: &[FieldSite]) {
    let mut harmless = Set::new();
    for site in sites {
        let (mut pending, mut seen, mut parts) = (vec![site.ty(cx).clone()], Set::new(), 0);
        while let Some(ty) = pending.pop().filter(|_| parts <= MAX_PARTS) {
            if let Type::Data(id, arguments) = &ty {
                if arguments.is_empty() || harmless.contains(&ty) || !seen.insert(ty.clone()) {
                    continue;
                }
                reach(&ty, &|_, _| true, &mut |_| parts += 1);
                pending.extend(field_types(&cx.program[*id]).map(|field| field.instantiate(arguments)));
            }
            pending.extend_from_slice(ty.arguments());
        }
        if parts <= MAX_PARTS {
            harmless.extend(seen);
        } else {
            let message = format!("the generic types in this field unfold to more than {MAX_PARTS} parts");
            site.refuse(
                cx,
                Error::new(place::of(site.source), message).help("give a type argument a name, as a struct"),
            );
        }
    }
}

fn check_params(cx: &mut Context, id: DataId, item: &DataItem, used: &[bool]) {
    if field_types(&cx.program[id]).any(|ty| cx.mentions_unknown(ty)) {
        return;
    }
    for (ident, _) in item.generics.iter().zip(used).filter(|(_, used)| !**used) {
        let error = Error::new(ident.span(), format!("the type parameter `{ident}` is never stored in a field"));
        cx.report(error.help("remove it"));
    }
}

fn check_derives(cx: &mut Context, id: DataId, asked: &[(Trait, Place)]) {
    let data = cx.program[id].clone();
    for &(wanted, place) in asked {
        let checked = if wanted == Trait::Copy && data.is_recursive() && cx.program.nat_shape(id).is_none() {
            Err(Error::new(place, format!("the recursive enum `{}` cannot be `Copy`", data.name))
                .help("remove `Copy`: `clone` takes constant time, and rules need no `clone` at all"))
        } else {
            let note = format!("to derive `{}`, every field of `{}` needs it", wanted.name(), data.name);
            field_types(&data).try_for_each(|ty| cx.demand(ty, wanted, &[], place)).map_err(|error| error.note(note))
        };
        if cx.recover(checked).is_none() {
            cx.program.data[id.0].traits = Trait::those(|it| it != wanted && it.is_in(cx.program[id].traits));
        }
    }
    let place = cx.spans.place(data.span);
    let checked = field_types(&data).try_for_each(|ty| cx.demand(ty, Trait::Debug, &[], place));
    cx.recover(checked);
}

/// A recursive enum comes with a view type and with methods, whose names must be free.
fn check_generated_names(cx: &mut Context, id: DataId, items: &mut [DataItem], first: usize) {
    if !cx.program[id].is_recursive() {
        return;
    }
    let owner = cx.program[id].name.clone();
    let view = format!("{owner}View");
    if let Some(meaning) = cx.types.get(&view) {
        let place = match *meaning {
            TypeName::Data(other) => {
                // The outline must not define the name twice.
                let ident = &mut items[other.0 - first].header.ident;
                *ident = Ident::new(&format!("__{view}"), ident.span());
                ident.span().into()
            }
            TypeName::Import(index) => cx.imports[index].ident.span().into(),
            TypeName::Alias(_) | TypeName::Invalid => cx.spans.place(cx.program[id].span),
        };
        let error = Error::new(place, format!("the name `{view}` is taken"));
        cx.report(error.note(format!("it is the type that `{owner}::view` returns")).help("choose another name"));
    }
    let is_list = cx.program.list_shape(id).is_some();
    for VariantItem { ident, .. } in &items[id.0 - first].variants {
        if name(ident) == "view" || name(ident) == "iter" && is_list {
            let error = Error::new(ident.span(), format!("the name `{ident}` is taken by a method of `{owner}`"));
            cx.report(error.help("choose another name"));
        }
    }
}
