//! The compiler behind `#[sized_rules]`.
//!
//! ```text
//! tokens --front--> Program --search and kernel---> Proved --generate--> Rust code
//!                      \--> on any error: the errors, and an outline of the module that keeps its users from adding more
//! ```
//!
//! This crate is internal, and its interface changes in any release. Depend on `sized-rules`.

#![forbid(unsafe_code)]

pub mod front;
pub mod generate;
mod obligations;
mod report;
mod stack;

use proc_macro2::TokenStream;
use sized_rules_kernel::Proved;
use sized_rules_kernel::prover::Log;
use sized_rules_program::{Diagnostic, Program};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

/// The search for a proof. The macro passes it in, so that Cargo can build its crate and this one side by side.
pub type Prove = fn(&Program, &Log) -> Result<Proved, Vec<Diagnostic>>;

/// What `#[sized_rules(options)] item` expands to. Only a procedural macro may call this.
pub fn expand(options: TokenStream, item: TokenStream, prove: Prove) -> TokenStream {
    let expansion = || stacker::grow(stack::for_source(&item), || compile(options, item, prove));
    catch_unwind(AssertUnwindSafe(expansion)).unwrap_or_else(|panic| report::internal_error(&*panic))
}

/// The whole pipeline. On any error only the module's outline is emitted, with no evaluator behind it.
fn compile(options: TokenStream, item: TokenStream, prove: Prove) -> TokenStream {
    let (module, errors) = front::lower(options, item);
    let Some(module) = module else { return report::errors(errors) };
    stack::with_room_for_patterns(&module.program, || prove_and_generate(&module, errors, prove))
}

/// The pipeline after the front end, which has found `errors`.
fn prove_and_generate(module: &front::Module, mut errors: Vec<syn::Error>, prove: Prove) -> TokenStream {
    let directory = obligations::directory();
    let log = if directory.is_some() { Log::recording() } else { Log::OFF };
    let proof = prove(&module.program, &log);
    let write =
        |path: PathBuf| obligations::write(&path, &module.program.name, &mut module.queries.iter().chain(&log.take()));
    if let Some(Err(message)) = directory.map(write) {
        errors.push(syn::Error::new(proc_macro2::Span::call_site(), message));
    }
    match proof {
        Ok(proved) if errors.is_empty() => {
            let warnings = report::warnings(&proved.warnings, &module.spans);
            return TokenStream::from_iter([generate::evaluator(module, &proved), warnings]);
        }
        Ok(_) => {}
        Err(failures) => errors.extend(failures.iter().map(|failure| front::render(failure, &module.spans))),
    }
    TokenStream::from_iter([report::errors(errors), generate::outline(module)])
}
