//! The front end: tokens to a typed program.
//!
//! Whatever the language leaves out is refused here, so nothing reaches `rustc` unchecked. A faulty function becomes
//! `Definition::Invalid` and a faulty type becomes a stand-in, so one build reports every independent error.

mod abbreviations;
#[path = "desugar/alternatives/mod.rs"]
mod alternatives;
#[path = "syntax/attributes.rs"]
mod attributes;
#[path = "typing/constant_code.rs"]
mod constant_code;
#[path = "typing/constants.rs"]
mod constants;
#[path = "names/mod.rs"]
mod context;
#[path = "declarations/data.rs"]
mod data;
#[path = "desugar/exits.rs"]
mod desugar;
mod error;
#[path = "syntax/fragments.rs"]
mod fragments;
#[path = "declarations/functions.rs"]
mod functions;
mod graph;
#[path = "names/imports.rs"]
mod imports;
#[path = "typing/mod.rs"]
mod infer;
pub mod lints;
#[path = "annotations/measure.rs"]
mod measure;
pub mod module;
#[path = "syntax/nesting.rs"]
mod nesting;
#[path = "declarations/opaque.rs"]
mod opaque;
#[path = "syntax/place.rs"]
mod place;
#[path = "annotations/mod.rs"]
mod signature;
mod suggest;
mod syntax;
#[path = "declarations/traits.rs"]
mod traits;
#[path = "names/trusted.rs"]
mod trusted;
mod typed;
#[path = "declarations/types.rs"]
mod types;

pub use error::render;
pub use module::Module;

use context::{Context, ValueName};
use error::Error;
use module::{Options, Surface};
use proc_macro2::{TokenStream, TokenTree};
use sized_rules_program::Span;

/// The stack that is enough for every pass over a module that keeps within the limits of [`nesting`].
pub const STACK_BYTES: usize = 256 << 20;

/// Reads the module under `#[sized_rules(options)]`. It comes back even with errors, if it can be parsed and outlined.
pub fn lower(options: TokenStream, item: TokenStream) -> (Option<Module>, Vec<syn::Error>) {
    let source = match nesting::check(&item).and_then(|()| syntax::parse_module(fragments::in_items(item))) {
        Ok(source) => source,
        Err(error) => return (None, error.into_syn().into_iter().collect()),
    };
    let mut cx = Context::new(context::name(&source.header.ident));
    let options = read_options(&mut cx, fragments::in_items(options));
    let items = cx.declare(source.items);
    let public_constants = abbreviations::public_constants(&cx);

    let data = data::define(&mut cx, &items.data);
    types::define_aliases(&mut cx);
    let functions = functions::define(&mut cx, items.functions, items.rules);
    constants::define(&mut cx);
    if let Err(error) = nesting::check_orders(&cx.program, &cx.spans) {
        // No outline is given: its signatures would hold that type too, and keep `rustc` busy for minutes.
        cx.report(error);
        return (None, cx.errors);
    }

    let module = attributes::header(&mut cx, source.header);
    let inner_attrs = attributes::pass_through(&mut cx, &source.inner_attrs);
    attributes::apply_lints(&mut cx, &[&module.attrs[..], &inner_attrs].concat(), Span::default());
    cx.define_unknown();
    let abbreviations = abbreviations::collect(&cx, &public_constants);
    let Context { program, spans, errors, opaques, verbatim, foreign, unknown, types, values, .. } = cx;
    let constants =
        values.into_iter().filter(|(_, value)| !matches!(value, ValueName::Function(_))).map(|(name, _)| name);
    let (foreign, item_names) = (foreign.keys().copied().collect(), types.keys().cloned().chain(constants).collect());
    let surface = Surface {
        module,
        inner_attrs,
        data,
        functions,
        opaques,
        verbatim,
        foreign,
        unknown,
        item_names,
        abbreviations,
    };
    (Some(Module { program, options, spans, surface }), errors)
}

fn read_options(cx: &mut Context, tokens: TokenStream) -> Options {
    let mut options = Options::default();
    for token in tokens {
        match &token {
            TokenTree::Ident(ident) if ident == "sync" => options.sync = true,
            TokenTree::Punct(punct) if punct.as_char() == ',' => {}
            _ => {
                cx.report(
                    Error::new(token.span(), format!("unknown option `{token}`")).help("the only option is `sync`"),
                );
                break;
            }
        }
    }
    options
}
