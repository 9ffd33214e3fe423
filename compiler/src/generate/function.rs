//! The Rust items for one function.
//!
//! Calls inside the module go to the *inner* function, which may borrow its parameters and checks no precondition.
//! Where that is not what outside code must see, a wrapper has the user's name:
//!
//! ```text
//! pub fn len(xs: List) -> u64 { .. }   =>   pub fn len(xs: List) -> u64 { __fn_len(&xs) }
//!                                           fn __fn_len(xs: &List) -> u64 { .. }
//! ```

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use sized_rules_program::{CollectVec, ExprKind, FunctionId, Local, Traits, Type};

use super::calls::callees;
use super::code::Code;
use super::names::{Names, angled, hidden, mention, trait_paths};
use super::traversal::Traversals;
use super::{Generator, lints, precondition};
use crate::front::lints::as_used;
use crate::front::module::{FunctionItem, Header};

/// `fn name<..>(..) -> .. { body }`, with the type parameters of `id`.
///
/// An unused function should be reported as dead code. `rustc` does that only if the first and last tokens of its signature
/// and body have the user's span, so they get that of `name`. The empty `where` gives the signature such a last token.
fn item(
    names: &Names,
    id: FunctionId,
    name: &Ident,
    params: &[TokenStream],
    result: &Type,
    body: Group,
) -> TokenStream {
    let (function, item) = (&names.program[id], names.item(id));
    let generics = item.generics.iter().zip(&function.generics).map(|(name, generic)| {
        // A bound that another implies, as `Ord` does `Eq`, is left out.
        let Traits { partial_eq, eq, partial_ord, ord, .. } = generic.bounds;
        let needed = Traits {
            partial_eq: partial_eq && !eq && !partial_ord,
            eq: eq && !ord,
            partial_ord: partial_ord && !ord,
            ..generic.bounds
        };
        let bounds = trait_paths(needed);
        quote!(#name: __rt::Clone #(+ #bounds)*)
    });
    let generics = angled(&generics.collect_vec());
    let result = (*result != Type::Tuple(Vec::new())).then(|| names.ty(result, &item.generics));
    let result = result.iter();
    quote_spanned!(name.span()=> fn #name #generics(#(#params),*) #(-> #result)* where #body)
}

fn braces(span: Span, body: TokenStream) -> Group {
    let mut braces = Group::new(Delimiter::Brace, body);
    braces.set_span(span);
    braces
}

/// The type of a parameter, as outside code sees it.
fn declared_type(names: &Names, ty: &Type, generics: &[Ident]) -> TokenStream {
    let Type::Function(params, result) = ty else { return names.ty(ty, generics) };
    let bound = names.callable(params, result, generics);
    quote!(impl #bound)
}

/// The function as the user declared it, around a body.
pub fn declared(names: &Names, id: FunctionId, summary: &str, body: TokenStream) -> TokenStream {
    let FunctionItem { header, generics, params, .. } = names.item(id);
    let params = params.iter().zip(names.program[id].params()).map(|(name, param)| {
        let (name, ty) = (mention(name), declared_type(names, &param.ty, generics));
        quote!(#name: #ty)
    });
    let (params, body): (Vec<_>, _) = (params.collect_vec(), braces(header.ident.span(), body));
    let item = item(names, id, &header.ident, &params, &names.program[id].result, body);
    let header = self::header(header, summary);
    quote!(#header #item)
}

/// `let _ = f::<types>;`, which does nothing but keep a function from being dead code.
pub fn keep_alive(names: &Names, id: FunctionId, types: &[Type], generics: &[Ident]) -> TokenStream {
    let (name, turbofish) = (mention(&names.item(id).header.ident), names.turbofish(types, generics));
    let params = names.program[id].params();
    let is_function = |param: &Local| matches!(param.ty, Type::Function(..));
    if !params.iter().any(is_function) {
        return quote!(let _ = self::#name #turbofish;);
    }
    // An `impl Fn` is an unnamed type parameter, which only an argument can fix.
    let ty = |param: &Local| names.ty(&param.ty.instantiate(types), generics);
    let types = params.iter().map(|param| if is_function(param) { ty(param) } else { quote!(_) });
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
        self.names.program[id].public
            && (self.has_precondition(id) || self.runs_outside_code(id) || self.borrowing.of(id).contains(&true))
    }

    /// Whether a function that is not trusted can run code that the macro has not seen: a closure, or a trusted function.
    pub fn runs_outside_code(&self, id: FunctionId) -> bool {
        let takes_closure = self.names.program[id].params().iter().any(|param| matches!(param.ty, Type::Function(..)));
        self.names.item(id).trusted.is_none() && (takes_closure || self.calls.reaches_trusted(id))
    }

    fn has_precondition(&self, id: FunctionId) -> bool {
        self.names.program.has_precondition(&self.names.program[id])
    }

    /// The name that calls inside the module use.
    pub fn inner_name(&self, id: FunctionId) -> Ident {
        if self.is_wrapped(id) {
            hidden(format_args!("fn_{}", self.names.program[id].name))
        } else {
            mention(&self.names.item(id).header.ident)
        }
    }

    /// The items for a function whose inner body is `body`. A trusted function has its own.
    pub fn function(&self, id: FunctionId, body: TokenStream, traversals: &Traversals) -> TokenStream {
        let (names, source) = (&self.names, self.names.item(id));
        let params = names.params(id);
        let inner = |name: &Ident| {
            let (params, body) = match &source.trusted {
                // The braces decide the edition by which the last expression drops its temporaries.
                Some((signature, body)) => (self.trusted_params(id, signature), braces(body.span(), body.stream())),
                None => {
                    let consume = lints::consume(names, id, &|index| self.borrowing.of(id)[index]);
                    (self.inner_params(id), braces(name.span(), quote!(#consume #body)))
                }
            };
            item(names, id, name, &params, &names.program[id].result, body)
        };
        let summary = self.proved.summary(id);
        // A measure that only signatures use must not be reported as dead code.
        let measure = names.program.measure_computed_by(id).map(|_| {
            let types = vec![Type::Bool; source.generics.len()];
            as_used(keep_alive(names, id, &types, &[]))
        });
        if !self.is_wrapped(id) {
            let (header, inner) = (header(&source.header, summary), inner(&source.header.ident));
            return quote!(#header #inner #measure);
        }

        let name = self.inner_name(id);
        let check = self.has_precondition(id).then(|| precondition::check(self, id, traversals));
        let arguments = params.iter().zip(names.program[id].params()).zip(self.borrowing.of(id));
        let arguments = arguments.map(|((name, param), &borrowed)| {
            if borrowed || matches!(param.ty, Type::Function(..)) { quote!(&#name) } else { quote!(#name) }
        });
        let (consume, room, turbofish) =
            (lints::consume(names, id, &|_| false), self.entry_check(id), self.own_types(id));
        let wrapper =
            declared(names, id, summary, quote!(#consume #room #check self::#name #turbofish(#(#arguments),*)));
        let is_kept =
            |attr: &&syn::Attribute| ["inline", "cold", "allow"].iter().any(|name| attr.path().is_ident(name));
        let (attrs, inner) = (source.header.attrs.iter().filter(is_kept), inner(&name));
        quote!(#wrapper #[doc(hidden)] #(#attrs)* #inner #measure)
    }

    /// A function of our own making, to stand inside the function `id`. It has the same type parameters.
    pub fn helper(
        &self,
        id: FunctionId,
        name: &Ident,
        params: &[TokenStream],
        result: &Type,
        body: TokenStream,
    ) -> TokenStream {
        item(&self.names, id, name, params, result, braces(name.span(), body))
    }

    /// `::<T, U>` for a function's own type parameters.
    pub fn own_types(&self, id: FunctionId) -> TokenStream {
        let generics = &self.names.item(id).generics;
        self.names.turbofish(&Vec::from_iter((0..generics.len()).map(Type::Param)), generics)
    }

    /// The parameters of the inner function.
    pub fn inner_params(&self, id: FunctionId) -> Vec<TokenStream> {
        let names = self.names.params(id).into_iter();
        let params = self.names.program[id].params().iter().zip(self.borrowing.of(id));
        let types = params.map(|(param, &borrowed)| self.param_type(id, &param.ty, borrowed));
        names.zip(types).map(|(name, ty)| quote!(#name: #ty)).collect_vec()
    }

    /// The type of a parameter of the inner function, or of a helper inside it.
    pub fn param_type(&self, id: FunctionId, ty: &Type, borrowed: bool) -> TokenStream {
        let generics = &self.names.item(id).generics;
        if matches!(ty, Type::Function(..)) && !self.calls.is_dynamic(id) {
            let ty = declared_type(&self.names, ty, generics);
            return quote!(#ty + __rt::Copy);
        }
        let ty = self.names.ty(ty, generics);
        // `__Lent` is `&`, under a name that keeps Clippy from advising against `&String` and its like.
        if borrowed { quote!(__Lent<'_, #ty>) } else { ty }
    }

    fn trusted_params(&self, id: FunctionId, signature: &syn::Signature) -> Vec<TokenStream> {
        let generics = &self.names.item(id).generics;
        let declare = |(input, param): (&syn::FnArg, &Local)| match input {
            syn::FnArg::Typed(syn::PatType { pat, .. }) => {
                let ty = declared_type(&self.names, &param.ty, generics);
                quote!(#pat: #ty)
            }
            syn::FnArg::Receiver(_) => unreachable!("the front end refuses `self`"),
        };
        signature.inputs.iter().zip(self.names.program[id].params()).map(declare).collect_vec()
    }

    /// A [`keep_alive`] for each function that the user's source calls and `code` does not, because of a wrapper, of
    /// inlining or of a closed form.
    pub fn mentions(&self, id: FunctionId, code: Option<&Code>) -> TokenStream {
        let (names, generics) = (&self.names, &self.names.item(id).generics);
        let mut named = code.map(callees).unwrap_or_default();
        named.retain(|&callee| !self.is_wrapped(callee));
        named.insert(id);
        let mut statements = TokenStream::new();
        names.program[id].walk(&mut |expr| {
            if let ExprKind::Call(callee, types, _) = &expr.kind
                && named.insert(*callee)
            {
                statements.extend(keep_alive(names, *callee, types, generics));
            }
        });
        statements
    }
}
