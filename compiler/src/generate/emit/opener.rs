//! The methods that take a cell apart. There is one for each constructor and set of fields that some function needs.
//!
//! For the second field of `Cons`, the second constructor of `List`:
//!
//! ```text
//! fn __open1_1(self) -> (Slot<__NodeList>, List) {
//!     self.raw.open(
//!         |slot, Cons(_, rest)| (slot, rest),               the only reference: move the field, and keep the cell
//!         |&Cons(_, rest)| (Slot::NONE, rest.clone()),      shared: leave the cell as it is
//!     )
//! }
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sized_rules_program::{CollectVec, ConstructorId};

use crate::generate::names::{Names, hidden, numbered};

/// A method that gives a slot and some fields.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Opener {
    pub id: ConstructorId,
    /// The positions of those fields.
    pub kept: Vec<usize>,
    /// Whether the same constructor will be built again, with some of the same fields.
    pub updates: bool,
}

impl Opener {
    pub fn name(&self) -> Ident {
        let verb = if self.updates { "update" } else { "open" };
        hidden(self.kept.iter().fold(format!("{verb}{}", self.id.index), |name, field| format!("{name}_{field}")))
    }

    pub fn definition(&self, names: &Names) -> TokenStream {
        let (id, fields, generics) = (self.id, &names.program[self.id].fields, names.data_generics(self.id.data));
        let (all, kept) = (numbered(fields.len()), self.kept.iter().map(hidden).collect_vec());
        let some = all.iter().map(|field| if kept.contains(field) { quote!(#field) } else { quote!(_) });
        let take = |pattern: &TokenStream| quote!(let #pattern = __node else { __rt::unreachable() };);
        let take_some = take(&names.node(id, &some.collect_vec()));
        let clones = |fields: &[Ident]| fields.iter().map(|field| quote!(__rt::Clone::clone(#field))).collect_vec();
        let by_value = quote!(#take_some (__slot, #(#kept),*));
        let body = if self.updates {
            let (take_all, copy) = (take(&names.node(id, &all)), names.node(id, &clones(&all)));
            quote!(let (__slot, __node) = self.raw.open_to_update(|__node| { #take_all #copy }); #by_value)
        } else {
            let clones = clones(&kept);
            quote!(self.raw.open(|__slot, __node| { #by_value }, |__node| { #take_some (__rt::Slot::NONE, #(#clones),*) }))
        };

        let ty = names.data_type(id.data);
        let types = self.kept.iter().map(|&index| names.ty(&fields[index].ty, &generics));
        let (name, node, sync) = (self.name(), names.node_type(id.data), names.module.options.sync);
        quote! {
            impl<#(#generics: __rt::Clone),*> #ty {
                #[inline(always)]
                fn #name(self) -> (__rt::Slot<#node<#(#generics),*>, #sync>, #(#types),*) { #body }
            }
        }
    }
}
