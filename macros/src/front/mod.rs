//! The front end: tokens to a typed program.

pub mod module;

pub use module::Module;

use proc_macro2::TokenStream;

/// Reads the module under `#[sized_rules(options)]`.
pub fn lower(_options: TokenStream, item: TokenStream) -> (Option<Module>, Vec<syn::Error>) {
    (None, vec![syn::Error::new_spanned(item, "the front end is not in place")])
}
