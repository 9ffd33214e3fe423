//! The front end: tokens to a program, in stages that each hand on a value.
//!
//! | stage | gives |
//! | --- | --- |
//! | `syntax` | The items and rules, parsed. |
//! | `names` | What each name means. |
//! | `declarations` | The data types, and the type of each function. |
//! | `typing` | The `typed` tree of every body and rule, and the values of the constants. |
//! | `desugar` | The program. |
//! | `annotations` | The program with its measures, `#[sig]`s and `#[decreases]`, and the run-time checks of preconditions. |
//!
//! No stage imports a later one, and `desugar` imports none but the typed tree, so another surface language can share
//! it.
//!
//! Whatever the language leaves out is refused here, so nothing reaches `rustc` unchecked. A faulty function becomes
//! `Definition::Invalid` and a faulty type becomes a stand-in, so one build reports every independent error.

mod annotations;
mod declarations;
mod desugar;
mod error;
mod limits;
pub(crate) mod lints;
pub(crate) mod module;
mod names;
mod spans;
mod suggest;
mod syntax;
mod typed;
mod typing;

pub use error::render;
pub use limits::STACK_BYTES;
pub use module::Module;
pub use spans::Spans;

use error::Errors;
use proc_macro2::TokenStream;
use sized_rules_program::Span;

/// Reads the module under `#[sized_rules(options)]`. It comes back even with errors, if it can be parsed and outlined.
pub fn lower(options: TokenStream, item: TokenStream) -> (Option<Module>, Vec<syn::Error>) {
    let mut errors = Errors::default();
    (run_stages(options, item, &mut errors), errors.found)
}

fn run_stages(options: TokenStream, item: TokenStream, errors: &mut Errors) -> Option<Module> {
    let mut spans = Spans::default();
    let source = syntax::parse(options, item, errors)?;
    let names = names::resolve(&source, errors);
    let mut declared = declarations::collect(&source, &names, &mut spans, errors);
    let (typed, constants) = typing::module(&names, &mut declared, desugar::constant, &mut spans, errors);
    let program = desugar::module(declared.program().clone(), typed, &spans, errors);
    let mut program = annotations::read(program, &names, &mut declared, &constants, &mut spans, errors);

    // Function types that nest too deeply get no outline: it would hold them too, and keep `rustc` busy for minutes.
    errors.recover(limits::check_function_types(&program, &spans))?;
    let queries = annotations::add_run_time_checks(&mut program, &spans, errors);
    for attrs in [&*source.header.attrs, &source.inner_attrs] {
        syntax::attributes::apply_lints(attrs, Span::default(), &mut spans);
    }
    let surface = declared.into_surface(&names, &constants, errors);
    let syntax::Source { options, header, inner_attrs, .. } = source;
    Some(Module { program, options, header, inner_attrs, spans, surface, queries })
}
