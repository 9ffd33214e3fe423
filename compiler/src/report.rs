//! Errors and warnings, as the tokens that make the compiler show them.

use crate::front::{self, Spans};
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use sized_rules_program::{Diagnostic, sort_by_key};
use std::any::Any;

/// Fails the build with these errors, in the order of the source.
pub fn errors(mut errors: Vec<syn::Error>) -> TokenStream {
    if errors.is_empty() {
        // The outline must never compile by itself.
        return internal_error(&"the module was refused without a reason");
    }
    sort_by_key(&mut errors, |error| {
        let start = error.span().unwrap();
        (start.line(), start.column())
    });
    errors.iter().map(syn::Error::to_compile_error).collect()
}

/// Shows each warning that the user has not allowed. A stable macro can warn only by using something deprecated.
pub fn warnings(warnings: &[Diagnostic], spans: &Spans) -> TokenStream {
    let warning = |diagnostic: &Diagnostic| {
        let text = front::render(diagnostic, spans).to_string();
        let usage = quote_spanned!(spans.place(diagnostic.span).start=> sized_rules_warning!());
        quote! {
            const _: () = {
                #[deprecated(note = #text)]
                macro_rules! sized_rules_warning { () => { () } }
                #usage
            };
        }
    };
    warnings.iter().filter(|diagnostic| !spans.is_silenced(diagnostic.span)).map(warning).collect()
}

/// Fails the build after a panic in the macro itself.
pub fn internal_error(panic: &dyn Any) -> TokenStream {
    let cause = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
    let message = format!(
        "internal error in sized-rules: {}\nnote: this is a bug in sized-rules, and nothing in this module was proved\n\
         help: please report it, with the module",
        cause.unwrap_or("no cause was given"),
    );
    syn::Error::new(Span::call_site(), message).to_compile_error()
}
