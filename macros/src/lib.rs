//! The `#[sized_rules]` attribute. Depend on `sized-rules`, which exports it.

#![forbid(unsafe_code)]

#[allow(dead_code)]
mod front;

use proc_macro::TokenStream;

/// Proves that the functions of a module terminate, and generates their evaluator.
#[proc_macro_attribute]
pub fn sized_rules(_options: TokenStream, _item: TokenStream) -> TokenStream {
    "::core::compile_error!(\"the front end is not in place\");".parse().unwrap_or_default()
}
