//! The front end, on source text.

mod alternatives;
mod fuzz;
mod limits;
mod refusals;
mod stages;

use proc_macro2::TokenStream;
use sized_rules_compiler::front;
use sized_rules_program::Program;

const PRELUDE: &str = "pub enum Nat { Z, S(Nat) } pub enum List<T> { Nil, Cons(T, List<T>) }";

/// The program and the errors of a module, as the macro would read it.
fn lower_tokens(module: TokenStream) -> (Option<Program>, Vec<String>) {
    stacker::grow(front::STACK_BYTES, || {
        let (module, errors) = front::lower(TokenStream::new(), module);
        (module.map(|module| module.program), errors.iter().map(ToString::to_string).collect())
    })
}

/// The errors of a module that holds `Nat`, `List` and these items.
fn errors(items: &str) -> Vec<String> {
    stacker::grow(front::STACK_BYTES, || lower_tokens(format!("mod m {{ {PRELUDE} {items} }}").parse().unwrap()).1)
}

#[track_caller]
fn assert_accepted(items: &str) {
    let errors = errors(items);
    assert!(errors.is_empty(), "{items:.300}\ngave {errors:#?}");
}

/// Asserts that there is exactly one error, so that none follows from it, and that it holds `phrase`.
#[track_caller]
fn assert_refused(items: &str, phrase: &str) {
    let errors = errors(items);
    assert!(matches!(&errors[..], [only] if only.contains(phrase)), "{items:.300}\nwanted {phrase:?}, got {errors:#?}");
}
