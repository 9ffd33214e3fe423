//! The Rust items for one function.
//!
//! Calls inside the module go to the *inner* function, which may borrow its parameters and checks no precondition.
//! Where that is not what outside code must see, a wrapper has the user's name:
//!
//! ```text
//! pub fn len(xs: List) -> u64 { .. }   =>   pub fn len(xs: List) -> u64 { __fn_len(&xs) }
//!                                           fn __fn_len(xs: &List) -> u64 { .. }
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use sized_rules_program::{CollectVec, ExprKind, FunctionId, Traits, Type};

use super::calls::callees;
use super::code::Code;
use super::names::{Names, angled, hidden, mention, trait_paths};
use super::{Generator, lints, precondition};
use crate::front::lints::as_used;
use crate::front::module::{FunctionItem, Header};

/// `fn name<..>(params) -> result`, with the type parameters of `id`.
///
/// An unused function should be reported as dead code. `rustc` does that only if the first and last tokens of its signature
/// and body have the user's span, so they get that of `name`. The empty `where` gives the signature such a last token.
pub fn signature(names: &Names, id: FunctionId, name: &Ident, params: TokenStream, result: &Type) -> TokenStream {
    let (function, item) = (&names.program[id], names.item(id));
    let generics = item.generics.iter().zip(&function.generics).map(|(name, generic)| {
        // A bound that another implies, as `Ord` does `Eq`, is left out.
        let Traits { eq, partial_ord, ord, .. } = generic.bounds;
        let mut needed = Traits { eq: eq && !ord, partial_ord: partial_ord && !ord, ..generic.bounds };
        needed.partial_eq &= !eq && !partial_ord;
        let bounds = trait_paths(needed);
        quote!(#name: __rt::Clone #(+ #bounds)*)
    });
    let generics = angled(&generics.collect_vec());
    let result = (*result != Type::Tuple(Vec::new())).then(|| names.ty(result, &item.generics)).into_iter();
    quote_spanned!(name.span()=> fn #name #generics(#params) #(-> #result)* where)
}

/// The type of a parameter, as outside code sees it.
fn declared_type(names: &Names, ty: &Type, generics: &[Ident]) -> TokenStream {
    let Type::Function(params, result) = ty else { return names.ty(ty, generics) };
    let bound = names.callable(params, result, generics);
    quote!(impl #bound)
}

/// The function as the user declared it, around a body.
pub fn declared(names: &Names, id: FunctionId, summary: &str, body: TokenStream) -> TokenStream {
    let (FunctionItem { header, generics, .. }, function) = (names.item(id), &names.program[id]);
    let params = names.params(id);
    let types = function.params().iter().map(|param| declared_type(names, &param.ty, generics));
    let signature = signature(names, id, &header.ident, quote!(#(#params: #types),*), &function.result);
    let start = self::header(header, summary);
    quote_spanned!(header.ident.span()=> #start #signature { #body })
}

/// `let _ = f::<types>;`, which does nothing but keep a function from being dead code.
pub fn keep_alive(names: &Names, id: FunctionId, types: &[Type], generics: &[Ident]) -> TokenStream {
    let (name, turbofish) = (mention(&names.item(id).header.ident), names.turbofish(types, generics));
    if !names.program[id].takes_closure() {
        return quote!(let _ = self::#name #turbofish;);
    }
    // An `impl Fn` is an unnamed type parameter, which only an argument can fix.
    let fixed = |ty: &Type| if ty.is_function() { names.ty(&ty.instantiate(types), generics) } else { quote!(_) };
    let types = names.program[id].params().iter().map(|param| fixed(&param.ty));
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
        let (function, borrows) = (&self.names.program[id], self.borrowing.of(id).contains(&true));
        function.public && (borrows || self.names.program.has_precondition(function) || self.runs_outside_code(id))
    }

    /// Whether a function that is not trusted can run code that the macro has not seen: a closure, or a trusted function.
    pub fn runs_outside_code(&self, id: FunctionId) -> bool {
        self.names.item(id).trusted.is_none()
            && (self.names.program[id].takes_closure() || self.calls.functions[id.0].reaches_trusted)
    }

    pub fn is_dynamic(&self, id: FunctionId) -> bool {
        self.calls.functions[id.0].dynamic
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
    pub fn function(&self, id: FunctionId, summary: &str, body: TokenStream) -> TokenStream {
        let (names, source, function) = (&self.names, self.names.item(id), &self.names.program[id]);
        // A measure that only signatures use must not be reported as dead code.
        let types = vec![Type::Bool; source.generics.len()];
        let measure = names.program.measure_computed_by(id).map(|_| as_used(keep_alive(names, id, &types, &[])));
        if !self.is_wrapped(id) {
            let (header, inner) = (header(&source.header, summary), self.inner(id, &source.header.ident, body));
            return quote!(#header #inner #measure);
        }

        let (name, params) = (self.inner_name(id), names.params(id));
        let check = names.program.has_precondition(function).then(|| precondition::check(self, id));
        let lent = function.params().iter().zip(self.borrowing.of(id));
        let ampersands = lent.map(|(param, &borrowed)| (borrowed || param.ty.is_function()).then(|| quote!(&)));
        let (consume, room) = (lints::consume(names, id, &[]), self.entry_check(id));
        let turbofish = self.own_turbofish(id);
        let forward = quote!(#consume #room #check self::#name #turbofish(#(#ampersands #params),*));
        let (wrapper, inner) = (declared(names, id, summary, forward), self.inner(id, &name, body));
        let attrs = lints::only(&source.header.attrs, &["inline", "cold", "allow"]);
        quote!(#wrapper #[doc(hidden)] #(#attrs)* #inner #measure)
    }

    fn inner(&self, id: FunctionId, name: &Ident, body: TokenStream) -> TokenStream {
        let (names, source, function) = (&self.names, self.names.item(id), &self.names.program[id]);
        let Some((patterns, block)) = &source.trusted else {
            let consume = lints::consume(names, id, self.borrowing.of(id));
            let signature = self.inner_signature(id, name);
            return quote_spanned!(name.span()=> #signature { #consume #body });
        };
        let types = function.params().iter().map(|param| declared_type(names, &param.ty, &source.generics));
        let signature = signature(names, id, name, quote!(#(#patterns: #types),*), &function.result);
        // The braces decide the edition by which the last expression drops its temporaries.
        let statements = block.stream();
        quote_spanned!(block.span()=> #signature { #statements })
    }

    /// `::<T, U>` for a function's own type parameters.
    pub fn own_turbofish(&self, id: FunctionId) -> TokenStream {
        self.names.turbofish(&self.names.own_types(id), &self.names.item(id).generics)
    }

    /// The signature of the inner function, under some name.
    pub fn inner_signature(&self, id: FunctionId, name: &Ident) -> TokenStream {
        let (function, params) = (&self.names.program[id], self.names.params(id));
        let types = function.params().iter().zip(self.borrowing.of(id));
        let types = types.map(|(param, &borrowed)| self.param_type(id, &param.ty, borrowed));
        signature(&self.names, id, name, quote!(#(#params: #types),*), &function.result)
    }

    /// The type of a parameter of the inner function, or of a helper inside it.
    pub fn param_type(&self, id: FunctionId, ty: &Type, borrowed: bool) -> TokenStream {
        let generics = &self.names.item(id).generics;
        if ty.is_function() && !self.is_dynamic(id) {
            let ty = declared_type(&self.names, ty, generics);
            return quote!(#ty + __rt::Copy);
        }
        let ty = self.names.ty(ty, generics);
        // `__Lent` is `&`, under a name that keeps Clippy from advising against `&String` and its like.
        if borrowed { quote!(__Lent<'_, #ty>) } else { ty }
    }

    /// A [`keep_alive`] for each function that the user's source calls and `code` does not, because of a wrapper, of
    /// inlining or of a closed form.
    pub fn mentions(&self, id: FunctionId, code: Option<&Code>) -> TokenStream {
        let (names, generics) = (&self.names, &self.names.item(id).generics);
        let mut named = code.map(callees).unwrap_or_default();
        named.retain(|&callee| !self.is_wrapped(callee));
        named.insert(id);
        let mut statements = TokenStream::new();
        for expr in names.program[id].exprs() {
            if let ExprKind::Call(callee, types, _) = &expr.kind
                && named.insert(*callee)
            {
                statements.extend(keep_alive(names, *callee, types, generics));
            }
        }
        statements
    }
}
