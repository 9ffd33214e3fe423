//! The Rust items for one function.
//!
//! Calls inside the module go to the *inner* function, which may borrow its parameters and checks no precondition.
//! Where that is not what outside code must see, a wrapper has the user's name.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use sized_rules_core::program::{ExprKind, FunctionId, Local, Traits, Type};

use super::code::{Code, Kind, Operator};
use super::names::{Names, angled, hidden, mention, trait_paths};
use super::traversal::Traversals;
use super::{Generator, precondition};
use crate::front::module::{FunctionItem, Header};

/// `fn name<..>(..) -> .. { body }`. A function is reported as dead code only if its signature and its body start
/// and end with the user's tokens, so those have the span of `name`. The empty `where` is there to be the last.
fn item(names: &Names, id: FunctionId, name: &Ident, params: &[TokenStream], body: TokenStream) -> TokenStream {
    let (function, item) = (&names.program[id], names.module.surface.function(id));
    let generics = angled(item.generics.iter().zip(&function.generics).map(|(name, generic)| {
        let Traits { partial_eq, eq, partial_ord, ord, .. } = generic.bounds;
        let implied = Traits {
            partial_eq: partial_eq && !eq && !partial_ord,
            eq: eq && !ord,
            partial_ord: partial_ord && !ord,
            ..generic.bounds
        };
        let bounds = trait_paths(implied);
        quote!(#name: __rt::Clone #(+ #bounds)*)
    }));
    let result = (function.result != Type::Tuple(Vec::new())).then(|| names.ty(&function.result, &item.generics));
    let result = result.iter();
    quote_spanned!(name.span()=> fn #name #generics(#(#params),*) #(-> #result)* where { #body })
}

/// The type of a parameter, as outside code sees it.
fn declared_type(names: &Names, ty: &Type, generics: &[Ident]) -> TokenStream {
    let Type::Function(params, result) = ty else { return names.ty(ty, generics) };
    let bound = names.callable(params, result, generics);
    quote!(impl #bound)
}

/// The function as the user declared it, around a body.
pub fn declared(names: &Names, id: FunctionId, summary: &str, body: TokenStream) -> TokenStream {
    let FunctionItem { header, generics, params, .. } = names.module.surface.function(id);
    let params = params.iter().zip(names.program[id].params()).map(|(name, param)| {
        let (name, ty) = (mention(name), declared_type(names, &param.ty, generics));
        quote!(#name: #ty)
    });
    let (header, item) =
        (self::header(header, summary), item(names, id, &header.ident, &params.collect::<Vec<_>>(), body));
    quote!(#header #item)
}

/// A statement that does nothing but name a function, at these type arguments, so that it is not dead code.
pub fn keep_alive<'a>(
    names: &Names,
    id: FunctionId,
    types: &[Type],
    params: impl Iterator<Item = &'a Type> + Clone,
    generics: &[Ident],
) -> TokenStream {
    let (name, turbofish) =
        (mention(&names.module.surface.function(id).header.ident), names.turbofish(types, generics));
    let is_function = |ty: &Type| matches!(ty, Type::Function(..));
    if !params.clone().any(is_function) {
        return quote!(let _ = self::#name #turbofish;);
    }
    // An `impl Fn` is an unnamed type parameter, which only an argument can fix.
    let types = params.map(|ty| if is_function(ty) { names.ty(ty, generics) } else { quote!(_) });
    quote!(let _ = || self::#name #turbofish(#(__rt::never::<#types>()),*);)
}

fn header(Header { attrs, vis, .. }: &Header, summary: &str) -> TokenStream {
    // Rustdoc strips the indentation that all lines share, and `///` lines have one space.
    let summary = (!summary.is_empty()).then(|| format!("\n {}", summary.replace('\n', "\n "))).into_iter();
    quote!(#(#attrs)* #(#[doc = #summary])* #vis)
}

impl Generator<'_> {
    /// Whether outside code cannot call the inner function itself.
    fn is_wrapped(&self, id: FunctionId) -> bool {
        let function = &self.names.program[id];
        let takes_closure = function.params().iter().any(|param| matches!(param.ty, Type::Function(..)));
        let is_trusted = self.names.module.surface.function(id).trusted.is_some();
        function.public
            && (self.has_precondition(id) || takes_closure && !is_trusted || self.borrowing.of(id).contains(&true))
    }

    fn has_precondition(&self, id: FunctionId) -> bool {
        self.names.program.has_precondition(&self.names.program[id])
    }

    /// The name that calls inside the module use.
    pub fn inner_name(&self, id: FunctionId) -> Ident {
        if self.is_wrapped(id) {
            hidden(format_args!("fn_{}", self.names.program[id].name))
        } else {
            mention(&self.names.module.surface.function(id).header.ident)
        }
    }

    /// The items for a function whose inner body is `body`. A trusted function has its own.
    pub fn function(&self, id: FunctionId, body: TokenStream, traversals: &Traversals) -> TokenStream {
        let (names, source) = (&self.names, self.names.module.surface.function(id));
        let params: Vec<_> = source.params.iter().map(mention).collect();
        let (inner_params, body, lints) = match &source.trusted {
            Some(trusted) => {
                let statements = &trusted.block.stmts;
                (self.trusted_params(id, trusted), quote!(#(#statements)*), None)
            }
            None => (
                self.inner_params(id, &params),
                body,
                Some(quote!(#[allow(unreachable_code, clippy::all, clippy::pedantic)])),
            ),
        };
        let summary = self.proved.summary(id);
        if !self.is_wrapped(id) {
            // A measure may be used in signatures alone.
            let measure = names.program.measure_computed_by(id).map(|_| quote!(#[allow(dead_code)]));
            let (header, item) =
                (header(&source.header, summary), item(names, id, &source.header.ident, &inner_params, body));
            return quote!(#measure #lints #header #item);
        }

        let name = self.inner_name(id);
        let check = self.has_precondition(id).then(|| precondition::check(self, id, &params, traversals));
        let arguments = params.iter().zip(names.program[id].params()).zip(self.borrowing.of(id));
        let arguments = arguments.map(|((name, param), &borrowed)| {
            if borrowed || matches!(param.ty, Type::Function(..)) { quote!(&#name) } else { quote!(#name) }
        });
        let own_instance = self.own_instance(id);
        let wrapper = declared(names, id, summary, quote!(#check #own_instance(#(#arguments),*)));
        let is_kept =
            |attr: &&syn::Attribute| ["inline", "cold", "allow"].iter().any(|name| attr.path().is_ident(name));
        let (attrs, inner) = (source.header.attrs.iter().filter(is_kept), item(names, id, &name, &inner_params, body));
        quote!(#lints #wrapper #lints #[doc(hidden)] #(#attrs)* #inner)
    }

    /// The inner function, at its own type parameters.
    pub fn own_instance(&self, id: FunctionId) -> TokenStream {
        let generics = &self.names.module.surface.function(id).generics;
        let types: Vec<_> = (0..generics.len()).map(Type::Param).collect();
        let (name, turbofish) = (self.inner_name(id), self.names.turbofish(&types, generics));
        quote!(self::#name #turbofish)
    }

    fn inner_params(&self, id: FunctionId, params: &[Ident]) -> Vec<TokenStream> {
        let (names, generics) = (&self.names, &self.names.module.surface.function(id).generics);
        let params = params.iter().zip(names.program[id].params()).zip(self.borrowing.of(id));
        let declare = |((name, param), &borrowed): ((&Ident, &Local), &bool)| match &param.ty {
            ty @ Type::Function(..) if !self.calls.is_dynamic(id) => {
                let ty = declared_type(names, ty, generics);
                quote!(#name: #ty + __rt::Copy)
            }
            ty => {
                let (reference, ty) = (borrowed.then(|| quote!(&)), names.ty(ty, generics));
                quote!(#name: #reference #ty)
            }
        };
        params.map(declare).collect()
    }

    fn trusted_params(&self, id: FunctionId, trusted: &syn::ItemFn) -> Vec<TokenStream> {
        let generics = &self.names.module.surface.function(id).generics;
        let declare = |(input, param): (&syn::FnArg, &Local)| match input {
            syn::FnArg::Typed(syn::PatType { pat, .. }) => {
                let ty = declared_type(&self.names, &param.ty, generics);
                quote!(#pat: #ty)
            }
            syn::FnArg::Receiver(_) => unreachable!("the front end refuses `self`"),
        };
        trusted.sig.inputs.iter().zip(self.names.program[id].params()).map(declare).collect()
    }

    /// Statements that name each function that the user's source calls and `code` does not, because of a wrapper, of
    /// inlining or of a closed form. Without them it would be reported as dead code.
    pub fn mentions(&self, id: FunctionId, code: Option<&Code>) -> TokenStream {
        let (names, generics) = (&self.names, &self.names.module.surface.function(id).generics);
        let mut named = BTreeSet::from([id]);
        if let Some(code) = code {
            code.body.walk(&mut |kind| {
                if let Kind::Compute(compute) = kind
                    && let Operator::Call(callee, _) = code.computes(compute).operator
                    && !self.is_wrapped(callee)
                {
                    named.insert(callee);
                }
            });
        }
        let mut statements = TokenStream::new();
        names.program[id].walk(&mut |expr| {
            let ExprKind::Call(callee, types, arguments) = &expr.kind else { return };
            if !named.insert(*callee) {
                return;
            }
            statements.extend(keep_alive(
                names,
                *callee,
                types,
                arguments.iter().map(|argument| &argument.ty),
                generics,
            ));
        });
        statements
    }
}
