//! The Rust types for a module's enums and structs.
//!
//! A type that is not recursive stays as it is written. A recursive enum becomes a struct, with a function for each
//! constructor, and a *view* to match on. Its values lie in counted cells, unless a number can stand for them:
//!
//! ```text
//! enum Nat { Z, S(Nat) }               =>   struct Nat { raw: u64 }
//!                                           enum NatView { Z, S(Nat) }
//!
//! enum List { Nil, Cons(u64, List) }   =>   struct List { raw: Handle<__NodeList> }
//!                                           enum __NodeList { Cons(u64, List) }                 what a cell holds
//!                                           enum ListView<'a> { Nil, Cons(&'a u64, &'a List) }
//!                                           impl List { const Nil; fn Cons(..); fn view(&self) -> ListView }
//! ```
//!
//! `List` gets its traits by deriving them on its view, which has the same variants in the same order. So they give
//! `derive`'s results, and the handle only has to check the stack on the way.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use sized_rules_program::{Chain, CollectVec, ConstructorId, Data, DataId, FieldStyle, Traits, Type};
use syn::ext::IdentExt;

use super::lints::{self, only};
use super::names::{Layout, Names, angled, derived, mention, trait_paths};
use crate::front::lints::as_used;
use crate::front::module::{DataItem, Header};

/// Every item for one data type.
pub fn declare(names: &Names, id: DataId) -> TokenStream {
    let Some(item) = names.module.surface.data(id) else { return TokenStream::new() };
    let (data, generics) = (&names.program[id], names.data_generics(id));
    let traits = Traits { debug: true, partial_eq: true, ..data.traits };
    let declaration = Declaration { names, id, data, item, ty: names.data_type(id), generics, traits };
    match names.layout(id) {
        Layout::Inline => declaration.inline(),
        Layout::Counter(chain) => declaration.counter(chain),
        Layout::Handle => declaration.handle(),
    }
}

fn fmt(body: TokenStream) -> TokenStream {
    quote!(fn fmt(&self, __f: &mut __rt::Formatter<'_>) -> __rt::Formatted { #body })
}

struct Declaration<'a> {
    names: &'a Names<'a>,
    id: DataId,
    data: &'a Data,
    item: &'a DataItem,
    /// The type, applied to its parameters.
    ty: TokenStream,
    generics: Vec<Ident>,
    traits: Traits,
}

impl Declaration<'_> {
    fn constructors(&self) -> impl Iterator<Item = ConstructorId> + use<> {
        self.names.program.constructors(self.id)
    }

    fn field_types(&self, id: ConstructorId) -> Vec<TokenStream> {
        self.names.program[id].fields.iter().map(|field| self.names.ty(&field.ty, &self.generics)).collect_vec()
    }

    /// The fields of a constructor, each as `declare` makes it from its source and its type.
    fn fields(&self, id: ConstructorId, declare: &dyn Fn(&syn::Field, TokenStream) -> TokenStream) -> TokenStream {
        let fields = self.item.variants[id.index].fields.iter().zip(self.field_types(id));
        let fields = fields.map(|(field, ty)| declare(field, ty));
        match self.names.program[id].style {
            FieldStyle::Unit => TokenStream::new(),
            FieldStyle::Positional => quote!((#(#fields),*)),
            FieldStyle::Named => quote!({ #(#fields),* }),
        }
    }

    fn written_fields(&self, id: ConstructorId) -> TokenStream {
        self.fields(id, &|syn::Field { attrs, vis, ident, .. }, ty| {
            let ident = ident.iter();
            quote!(#(#attrs)* #vis #(#ident:)* #ty)
        })
    }

    /// The variants of the view, with `prefix` before the type of each field.
    fn view_variants(&self, prefix: &TokenStream) -> TokenStream {
        let variants = self.constructors().zip(&self.item.variants).map(|(id, variant)| {
            let fields = self.fields(id, &|syn::Field { attrs, ident, .. }, ty| {
                let (attrs, ident) = (lints::documented(attrs), ident.iter().map(derived));
                quote!(#attrs #(#ident:)* #prefix #ty)
            });
            let (attrs, ident) = (lints::documented(&variant.attrs), derived(&variant.ident));
            quote!(#attrs #ident #fields)
        });
        quote!(#(#variants),*)
    }

    fn inline(&self) -> TokenStream {
        let Header { attrs, vis, ident } = &self.item.header;
        let (derives, generics) = (trait_paths(self.traits), angled(&self.item.generics));
        let item = if self.data.is_struct {
            let fields = self.written_fields(self.id.constructor(0));
            let end = (self.data.constructors[0].style != FieldStyle::Named).then(|| quote!(;));
            quote_spanned!(ident.span()=> struct #ident #generics #fields #end)
        } else {
            let variants = self.constructors().zip(&self.item.variants).map(|(id, variant)| {
                let (attrs, ident, fields) = (&variant.attrs, &variant.ident, self.written_fields(id));
                quote!(#(#attrs)* #ident #fields)
            });
            quote_spanned!(ident.span()=> enum #ident #generics { #(#variants),* })
        };
        quote!(#(#attrs)* #[derive(__rt::Clone, #(#derives),*)] #vis #item)
    }

    /// The struct that stands for a recursive enum.
    fn wrapper(&self, derives: TokenStream, raw: TokenStream) -> TokenStream {
        let Header { attrs, vis, ident } = &self.item.header;
        let (generics, fields) = (angled(&self.item.generics), quote!(raw: #raw));
        let item = quote_spanned!(ident.span()=> struct #ident #generics { #fields });
        quote!(#(#attrs)* #derives #vis #item)
    }

    /// `impl Trait for Type { body }`, where each type parameter has `bound`.
    fn implement(&self, name: &TokenStream, bound: TokenStream, body: TokenStream) -> TokenStream {
        let generics = self.generics.iter().map(|generic| quote!(#generic: #bound)).collect_vec();
        let (generics, ty) = (angled(&generics), &self.ty);
        quote!(#[automatically_derived] impl #generics #name for #ty { #body })
    }

    fn view_name(&self) -> Ident {
        format_ident!("{}View", self.data.name)
    }

    /// The view, and the inherent items. `build` makes the `raw` of a constructor from its fields, and `view` is the
    /// body of the method of that name.
    fn interface(&self, build: &dyn Fn(ConstructorId, &[Ident]) -> TokenStream, view: TokenStream) -> TokenStream {
        let Header { attrs, vis, ident } = &self.item.header;
        let constructors = self.constructors().zip(&self.item.variants).map(|(id, variant)| {
            let (attrs, name) = (only(&variant.attrs, &["doc", "allow"]), derived(&variant.ident));
            let is_free = |name: &&Ident| !self.names.module.surface.item_names.contains(&name.unraw().to_string());
            let declared = variant.fields.iter().map(|field| field.ident.as_ref().filter(is_free)).enumerate();
            let params =
                declared.map(|(index, name)| name.map_or_else(|| format_ident!("_{index}"), mention)).collect_vec();
            let (types, raw) = (self.field_types(id), build(id, &params));
            if self.names.program[id].style == FieldStyle::Unit {
                quote!(#(#attrs)* pub const #name: Self = Self { raw: #raw };)
            } else {
                quote!(#(#attrs)* #[inline] pub fn #name(#(#params: #types),*) -> Self { Self { raw: #raw } })
            }
        });
        let borrows = self.names.layout(self.id) == Layout::Handle;
        let variants = self.view_variants(&if borrows { quote!(&'a) } else { TokenStream::new() });
        let (own, generics, ty) = (&self.generics, angled(&self.generics), &self.ty);
        let with = |lifetime: TokenStream| if borrows { quote!(<#lifetime #(, #own)*>) } else { generics.clone() };
        let (declared, applied) = (with(quote!('a)), with(quote!('_)));
        let (name, mut defined) = (self.view_name(), self.view_name());
        defined.set_span(derived(ident).span());
        let derives = trait_paths(Traits { copy: false, ..self.traits });
        // A crate that never calls `view` must not be told that it is dead code.
        let (path, types) = (self.names.data_path(self.id), self.names.turbofish(&vec![Type::Bool; own.len()], &[]));
        let used = as_used(quote!(let _ = #path #types::view;));
        let (attrs, allowed) = (only(attrs, &["non_exhaustive", "allow"]), only(attrs, &["allow"]));
        let doc = format!("The outermost constructor of a `{}`, with its fields.", self.data.name);
        quote! {
            #[doc = #doc]
            #(#attrs)*
            #[derive(#(#derives),*)]
            #vis enum #defined #declared { #variants }

            #used

            #(#allowed)*
            impl #generics #ty {
                #(#constructors)*

                /// The outermost constructor, with its fields.
                #[inline]
                pub fn view(&self) -> self::#name #applied { #view }
            }
        }
    }

    /// A constructor of the view, applied to `fields`.
    fn view_of(&self, id: ConstructorId, fields: &[impl quote::ToTokens]) -> TokenStream {
        let (view, variant, members) = (self.view_name(), self.names.variant(id), self.names.members(id));
        quote!(self::#view::#variant { #(#members: #fields),* })
    }

    fn counter(&self, chain: Chain) -> TokenStream {
        // For `enum Nat { S(Nat), Z }`, `derive` has `S(Z) < Z`, which is the reverse of the numbers' order.
        let reversed = chain.link.index == 0 && self.traits.partial_ord;
        let derived = Traits { debug: false, copy: true, ..self.traits };
        let derived =
            trait_paths(if reversed { Traits { partial_ord: false, ord: false, ..derived } } else { derived });
        let mut items = self.wrapper(quote!(#[derive(__rt::Clone, #(#derived),*)]), quote!(__rt::u64));

        let name = &self.names.program[chain.link].name;
        let build = |_, fields: &[Ident]| match fields {
            [predecessor] => quote!(__rt::fit(#name, #predecessor.raw.checked_add(1))),
            _ => quote!(0),
        };
        let zero = self.view_of(chain.end, &self.names.field_variables(chain.end));
        let successor = self.view_of(chain.link, &[quote!(Self { raw: self.raw - 1 })]);
        items.extend(self.interface(&build, quote!(if self.raw == 0 { #zero } else { #successor })));

        let ty = &self.ty;
        items.extend(quote! {
            impl __rt::From<__rt::u64> for #ty { #[inline] fn from(raw: __rt::u64) -> Self { Self { raw } } }
            impl __rt::From<#ty> for __rt::u64 { #[inline] fn from(value: #ty) -> Self { value.raw } }
        });
        for name in [quote!(__rt::Debug), quote!(__rt::Display)] {
            items.extend(self.implement(&name, quote!(), fmt(quote!(#name::fmt(&self.raw, __f)))));
        }
        if reversed {
            items.extend(self.orders(&|method| quote!(#method(&__other.raw, &self.raw))));
        }
        items
    }

    /// `PartialOrd` and `Ord`, as far as they are derived. `compare` makes the body from the method's path.
    fn orders(&self, compare: &dyn Fn(TokenStream) -> TokenStream) -> TokenStream {
        let implement = |name: TokenStream, method: TokenStream, result: TokenStream| {
            let body = compare(quote!(#name::#method));
            self.implement(
                &name,
                name.clone(),
                quote!(#[inline] fn #method(&self, __other: &Self) -> #result { #body }),
            )
        };
        let partial = || implement(quote!(__rt::PartialOrd), quote!(partial_cmp), quote!(__rt::Option<__rt::Ordering>));
        let total = || implement(quote!(__rt::Ord), quote!(cmp), quote!(__rt::Ordering));
        let (partial, total) = (self.traits.partial_ord.then(partial), self.traits.ord.then(total));
        quote!(#partial #total)
    }

    fn handle(&self) -> TokenStream {
        let names = self.names;
        let (node, generics, sync) = (names.node_type(self.id), angled(&self.generics), names.module.options.sync);
        let mut items = self.wrapper(quote!(), quote!(__rt::Handle<#node #generics, #sync>));

        let cells = || self.constructors().filter(|&id| !names.program[id].fields.is_empty());
        let variants = cells().map(|id| {
            let (variant, types) = (names.variant(id), self.field_types(id));
            quote!(#variant(#(#types),*))
        });
        // A cell is dropped by dropping its other fields, and going on with the last of its own type. So lists need no
        // stack.
        let links = cells().filter_map(|id| {
            let mut fields = self.names.field_variables(id);
            let pattern = names.node(id, &fields);
            let next = names.program[id].fields.iter().rposition(|field| names.handle(&field.ty) == Some(self.id))?;
            let next = fields.remove(next);
            Some(quote!(#pattern => { __rt::drop((#(#fields,)*)); __rt::Some(#next.raw) }))
        });
        items.extend(quote! {
            #[doc(hidden)]
            enum #node #generics { #(#variants),* }

            impl #generics __rt::Node<#sync> for #node #generics {
                #[inline]
                fn into_next(self) -> __rt::Option<__rt::Handle<Self, #sync>> {
                    match self { #(#links)* _ => __rt::None }
                }
            }
        });

        let build = |id: ConstructorId, fields: &[Ident]| {
            let (node, index) = (names.node(id, fields), Literal::usize_unsuffixed(id.index));
            if fields.is_empty() { quote!(__rt::Handle::constant(#index)) } else { quote!(__rt::Handle::new(#node)) }
        };
        let arms = self.constructors().map(|id| {
            let fields = self.names.field_variables(id);
            let (pattern, view) = (names.pattern(id, &fields), self.view_of(id, &fields));
            quote!(#pattern => #view,)
        });
        items.extend(self.interface(&build, quote!(match self.raw.peek() { #(#arms)* _ => __rt::unreachable() })));
        items.extend(self.handle_traits());
        items.extend(names.program.list_shape(self.id).map(|chain| self.list(chain)));
        items
    }

    fn handle_traits(&self) -> TokenStream {
        let clone = quote!(
            #[inline]
            fn clone(&self) -> Self {
                Self { raw: __rt::Clone::clone(&self.raw) }
            }
        );
        let mut items = self.implement(&quote!(__rt::Clone), quote!(), clone);
        let mut derive = |name: TokenStream, body| items.extend(self.implement(&name, name.clone(), body));

        derive(quote!(__rt::Debug), fmt(quote!(__rt::debug(&Self::view(self), __f))));
        // Two handles on one cell are equal without a look inside, but only under `Eq`: a NaN differs from itself.
        let shortcut = (self.traits.eq && self.generics.is_empty()).then(|| quote!(self.raw.is(&__other.raw) ||));
        let equal = quote!(#shortcut __rt::deep(|| Self::view(self) == Self::view(__other)));
        derive(quote!(__rt::PartialEq), quote!(#[inline] fn eq(&self, __other: &Self) -> __rt::bool { #equal }));
        if self.traits.eq {
            derive(quote!(__rt::Eq), quote!());
        }
        if self.traits.hash {
            let body = quote!(__rt::deep(|| __rt::Hash::hash(&Self::view(self), __state)));
            derive(quote!(__rt::Hash), quote!(fn hash<__H: __rt::Hasher>(&self, __state: &mut __H) { #body }));
        }
        items.extend(self.orders(&|method| quote!(__rt::deep(|| #method(&Self::view(self), &Self::view(__other))))));
        items
    }

    /// `iter` and `FromIterator`, for a type that is shaped like a list.
    fn list(&self, Chain { end, link }: Chain) -> TokenStream {
        let (generics, ty, sync) = (angled(&self.generics), &self.ty, self.names.module.options.sync);
        let element = self.field_types(link).swap_remove(0);
        let cell = self.names.node(link, &[quote!(__item), quote!(__rest)]);
        let end = Literal::usize_unsuffixed(end.index);
        quote! {
            impl #generics #ty {
                /// The elements, first to last.
                #[inline]
                pub fn iter(&self) -> impl __rt::Iterator<Item = &#element> + __rt::Clone {
                    let mut __list = self;
                    __rt::from_fn(move || {
                        let __rt::Peek::Cell(#cell) = __list.raw.peek() else { return __rt::None };
                        __list = __rest;
                        __rt::Some(__item)
                    })
                }
            }

            impl #generics __rt::FromIterator<#element> for #ty {
                fn from_iter<__I: __rt::IntoIterator<Item = #element>>(__items: __I) -> Self {
                    let mut __list = Self { raw: __rt::Handle::constant(#end) };
                    let mut __hole = &mut __list;
                    for __item in __items {
                        let __rest = Self { raw: __rt::Handle::constant(#end) };
                        let #cell = __hole.raw.extend(__rt::Slot::<(), #sync>::NONE, #cell);
                        __hole = __rest;
                    }
                    __list
                }
            }
        }
    }
}
