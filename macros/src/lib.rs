//! The `#[sized_rules]` attribute. Depend on `sized-rules`, which exports it.

#![forbid(unsafe_code)]

#[allow(dead_code, unused_imports)]
mod front;

use proc_macro::TokenStream;

/// Proves that the functions of a module terminate, and generates their evaluator.
#[proc_macro_attribute]
pub fn sized_rules(options: TokenStream, item: TokenStream) -> TokenStream {
    let (_, errors) = stacker::grow(front::STACK_BYTES, || front::lower(options.into(), item.into()));
    errors.iter().map(syn::Error::to_compile_error).collect::<proc_macro2::TokenStream>().into()
}
