//! `system()`, and the conversions between the module's values and terms.
//!
//! ```text
//! mod m { enum List { .. } .. }   =>   pub fn system() -> System { __MODULE.system(module_path!(), b"\x01m..", ..) }
//!                                      impl Native<__Rules> for List { fn write(..) { .. } fn read(..) { .. } }
//!                                      impl TryFrom<&Term> for List { .. }
//! ```
//!
//! The program goes in as one byte string. Every function here is `#[inline]`, so a crate that never uses terms
//! generates no machine code for them, and the string stays out of its binary.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use sized_rules_kernel::Proved;
use sized_rules_program::{CollectVec, DataId, Definition, FieldStyle, FunctionId, Local, OpaqueId, Type};
use sized_rules_rewrite::image::Image;

use super::function::keep_alive;
use super::names::{Layout, Names, angled, hidden, mention, numbered};
use crate::front::module::MAX_TUPLE;

/// Every item for open terms. Without a proof, they are an outline that never runs.
pub fn items(names: &Names, proved: Option<&Proved>) -> TokenStream {
    let declared = (0..names.program.data.len()).map(DataId).filter(|id| !id.is_builtin());
    let conversions = declared.map(|id| data(names, id, proved.is_some()));
    let (imports, deprecations) = (imports(names), &names.deprecations);
    let system = proved.map_or_else(|| quote!(__rt::never()), |proved| system(names, proved));
    quote! {
        /// The rules of this module, as a rewrite system on terms with free variables.
        #[inline]
        pub fn system() -> __rt::terms::System {
            __System::get()
        }

        #[doc(hidden)]
        enum __System {}

        #deprecations
        const _: () = {
            use __rt::terms as __terms;

            pub enum __Rules {}

            impl __System {
                #[inline]
                fn get() -> __terms::System { #system }
            }

            impl __terms::Marker for __Rules {
                #[inline]
                fn system() -> __terms::System { __System::get() }
            }

            #(#conversions)*
            #imports
        };
    }
}

fn system(names: &Names, proved: &Proved) -> TokenStream {
    let image = Image::encode(proved.program(), &proved.closed_forms_on_terms(), &names.module.surface.abbreviations);
    let image = Literal::byte_string(&image);
    let hooks = names.program.function_ids().filter_map(|id| hook(names, id));
    let opaques = (0..names.program.opaques.len()).map(|index| names.module.surface.opaque(OpaqueId(index)));
    // A term can call any public function, so none is dead code in a program that calls `system()`.
    let reach = |id| keep_alive(names, id, &names.own_types(id), &vec![hidden("Any"); names.item(id).generics.len()]);
    let reachable = names.program.function_ids().filter(|&id| names.program[id].public).map(reach);
    quote! {
        static __MODULE: __terms::Embedded = __terms::Embedded::new();
        type __Any = __terms::Dynamic<__Rules>;
        #(#reachable)*
        let __opaques = &[#(<#opaques as __terms::Native<__Rules>>::ground as fn() -> _),*];
        __MODULE.system(::core::module_path!(), #image, __opaques, |__function, __call| match __function {
            #(#hooks)*
            _ => __rt::None,
        })
    }
}

/// The arm by which the rewriter runs a trusted function, with terms for its type parameters. A term cannot hold a
/// native closure, so there is no arm for a function with a parameter such as `impl Fn(&dyn Fn())`. Nor is there for
/// one that takes or returns a tuple too wide to convert.
fn hook(names: &Names, id: FunctionId) -> Option<TokenStream> {
    let function = &names.program[id];
    let is_wide = |ty: &Type| matches!(ty, Type::Tuple(parts) if parts.len() > MAX_TUPLE);
    if !matches!(function.definition, Definition::Trusted) || function.ty().mentions(&is_wide) {
        return None;
    }
    let generics = vec![hidden("Any"); function.generics.len()];
    let argument = |(index, Local { ty, .. }): (usize, &Local)| {
        let Type::Function(params, _) = ty else { return Some(quote!(__call.argument::<__Rules, _>(#index)?)) };
        let variables = numbered(params.len());
        let result = quote!(__call.apply::<__Rules, _>(#index, &[#(__call.write::<__Rules, _>(&#variables)),*]));
        (!params.iter().any(Type::is_function)).then(|| quote!(|#(#variables),*| #result))
    };
    let arguments = function.params().iter().enumerate().map(argument).collect::<Option<Vec<_>>>()?;
    let name = mention(&names.item(id).header.ident);
    let turbofish = (!generics.is_empty()).then(|| quote!(::<#(#generics),*>));
    let (index, result) = (id.0, quote!(self::#name #turbofish(#(#arguments),*)));
    Some(quote!(#index => __rt::Some(__call.result::<__Rules, _>(&#result)),))
}

/// The body of an impl of `Native`, which converts `self` and `__term`.
fn native(write: TokenStream, read: TokenStream) -> TokenStream {
    quote! {
        #[inline]
        fn write(&self, __conversion: &mut __terms::Conversion) -> __terms::Raw { #write }
        #[inline]
        fn read(__term: &__terms::Raw, __conversion: &mut __terms::Conversion) -> __rt::Option<Self> { #read }
    }
}

fn data(names: &Names, id: DataId, is_proved: bool) -> TokenStream {
    let (index, generics, ty) = (id.0, names.data_generics(id), names.data_type(id));
    let body = match names.layout(id) {
        _ if !is_proved => native(quote!(__rt::never()), quote!(__rt::never())),
        Layout::Counter(_) => native(
            quote!(__terms::numeral(#index, self.raw)),
            quote!(__rt::Some(Self { raw: __terms::read_numeral(#index, __term)? })),
        ),
        Layout::Inline | Layout::Handle => constructors(names, id),
    };
    let bounded = generics.iter().map(|name| quote!(#name: __terms::Native<__Rules>)).collect_vec();
    let (plain, bounded) = (angled(&generics), angled(&bounded));
    quote! {
        impl #plain __terms::Declared for #ty { type Module = __Rules; }

        impl #bounded __terms::Native<__Rules> for #ty { #body }

        impl #bounded __rt::TryFrom<&__terms::Term> for #ty {
            type Error = __terms::ConvertError;

            #[inline]
            fn try_from(__term: &__terms::Term) -> __rt::Result<Self, __terms::ConvertError> { __terms::convert(__term) }
        }
    }
}

fn constructors(names: &Names, data: DataId) -> TokenStream {
    let (data_index, is_handle) = (data.0, names.layout(data) == Layout::Handle);
    let (mut to_terms, mut from_terms) = (TokenStream::new(), TokenStream::new());
    for id in names.program.constructors(data) {
        let (index, fields, variant) = (id.index, names.field_variables(id), names.variant(id));
        let (pattern, terms) = (names.pattern(id, &fields), quote!([#(__conversion.write::<__Rules, _>(#fields)),*]));
        to_terms.extend(quote!(#pattern => __terms::construct(#data_index, #index, #terms),));

        let values = fields.iter().map(|field| quote!(__conversion.read::<__Rules, _>(#field)?)).collect_vec();
        let value = match names.program[id].style {
            _ if !is_handle => names.inline(id, TokenStream::new(), &values),
            FieldStyle::Unit => quote!(Self::#variant),
            FieldStyle::Positional | FieldStyle::Named => quote!(Self::#variant(#(#values),*)),
        };
        from_terms.extend(quote!((#index, [#(#fields),*]) => __rt::Some(#value),));
    }
    let inspected = if is_handle { quote!(self.raw.peek()) } else { quote!(self) };
    let is_open = is_handle || names.program[data].constructors.is_empty();
    let otherwise = is_open.then(|| quote!(_ => __rt::unreachable(),));
    let write = quote!(match #inspected { #to_terms #otherwise });
    let read = quote!(match __terms::destruct(#data_index, __term)? { #from_terms _ => __rt::None });
    if !is_handle {
        return native(write, read);
    }
    native(
        quote!(__conversion.write_cell(self, |__value| &__value.raw, |__conversion| #write)),
        quote!(__conversion.read_cell(__term, |__value: &Self| &__value.raw, |__conversion| #read)),
    )
}

/// The conversions for opaque types. An import may be another name for `u64`, say, or for an earlier import, and a
/// second impl for one type would be an error. The macro cannot see that, so it has `rustc` find out, by `Probe`. The
/// impl for an alias then gets a const argument of its own, and is never used.
fn imports(names: &Names) -> TokenStream {
    let opaques = &names.program.opaques;
    let ty = |index: usize| names.module.surface.opaque(OpaqueId(index));
    // A type that did not resolve is equal to every other for `rustc`, so an impl for it would clash with all of theirs.
    let is_real = |index: &usize| names.module.surface.unknown != Some(OpaqueId(*index));
    let import = |index: usize| {
        let (this, name, alias) = (ty(index), &opaques[index].name, index + 1);
        let earlier = (0..index).filter(is_real).map(ty);
        let body = native(quote!(__terms::opaque(#name, self)), quote!(__terms::read_opaque(__term)));
        let is_alias = quote!(<__terms::Probe<__Rules, #this>>::COVERED #(|| <__terms::Probe<#earlier, #this>>::SAME)*);
        quote! {
            impl __terms::Native<__Rules, { if #is_alias { #alias } else { 0 } }> for #this {
                #body
                #[inline]
                fn ground() -> __rt::Option<__terms::Ground> { __terms::opaque_type(#name) }
            }
        }
    };
    let imports = (0..opaques.len()).filter(is_real).map(import);
    let fallback = (!opaques.is_empty()).then(|| quote! { use __terms::Otherwise as _; });
    quote!(#(#imports)* #fallback)
}
