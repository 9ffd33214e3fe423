//! Checks the rule modules in some source files, without compiling them.
//!
//! ```text
//! cargo run -p sized-rules-compiler --example check -- [-v] [--front] [--expand] FILE..
//! ```
//!
//! `-v` prints what was proved of each function. `--front` stops after names and simple types. `--expand` prints
//! the generated code.

use proc_macro2::TokenStream;
use quote::ToTokens;
use sized_rules_compiler::{front, generate};
use sized_rules_search::prove;
use std::process::ExitCode;
use std::time::Instant;

fn main() -> ExitCode {
    let (flags, paths): (Vec<String>, Vec<String>) = std::env::args().skip(1).partition(|word| word.starts_with('-'));
    let mut passed = true;
    for path in &paths {
        passed &= stacker::grow(front::STACK_BYTES, || check_file(path, &flags)).unwrap_or_else(|error| {
            println!("{path}: {error}");
            false
        });
    }
    if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn check_file(path: &str, flags: &[String]) -> Result<bool, Box<dyn std::error::Error>> {
    let mut passed = true;
    for item in syn::parse_file(&std::fs::read_to_string(path)?)?.items {
        let syn::Item::Mod(mut module) = item else { continue };
        let is_ours =
            |attr: &syn::Attribute| attr.path().segments.last().is_some_and(|last| last.ident == "sized_rules");
        if let Some(position) = module.attrs.iter().position(is_ours) {
            let attr = module.attrs.remove(position);
            let options = attr.meta.require_list().map(|list| list.tokens.clone()).unwrap_or_default();
            passed &= check_module(&format!("{path}: {}", module.ident), options, module.to_token_stream(), flags);
        }
    }
    Ok(passed)
}

fn check_module(title: &str, options: TokenStream, item: TokenStream, flags: &[String]) -> bool {
    let has = |flag: &str| flags.iter().any(|given| given == flag);
    let start = Instant::now();
    let (module, mut errors) = front::lower(options, item);
    let mut details = Vec::new();
    if let Some(module) = module.filter(|_| !has("--front")) {
        let render = |diagnostic| front::render(diagnostic, &module.spans);
        match &prove(&module.program) {
            Ok(proved) => {
                details.extend(proved.warnings.iter().flat_map(render).map(|warning| located("warning", &warning)));
                let functions = proved.program().function_ids().filter(|_| has("-v"));
                details.extend(
                    functions.map(|id| format!("fn {}: {}", proved.program()[id].name, proved.summaries[id.0])),
                );
                details.extend(has("--expand").then(|| generate::evaluator(&module, proved).to_string()));
            }
            Err(diagnostics) => errors.extend(diagnostics.iter().flat_map(render)),
        }
    }
    let verdict = match (errors.is_empty(), has("--front")) {
        (false, _) => "refused",
        (true, true) => "well typed",
        (true, false) => "proved",
    };
    println!("{title}: {verdict} in {} ms", start.elapsed().as_millis());
    for text in errors.iter().map(|error| located("error", error)).chain(details) {
        println!("  {}", text.replace('\n', "\n    "));
    }
    errors.is_empty()
}

fn located(level: &str, message: &syn::Error) -> String {
    format!("line {}: {level}: {message}", message.span().start().line)
}
