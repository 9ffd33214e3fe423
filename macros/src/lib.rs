//! The `#[sized_rules]` attribute. Depend on `sized-rules`, which exports it.

#![forbid(unsafe_code)]

use proc_macro::TokenStream;

/// Proves that the functions of a module terminate, and generates their evaluator.
#[proc_macro_attribute]
pub fn sized_rules(options: TokenStream, item: TokenStream) -> TokenStream {
    sized_rules_compiler::expand(options.into(), item.into(), sized_rules_search::prove_logging).into()
}
