//! From a proved program to a Rust module.
//!
//! ```text
//! mod m {                                     mod m {
//!     pub enum List { Nil, Cons(u64, List) }      pub struct List { raw: Handle<__NodeList> }     data
//!     pub fn len(xs: List) -> u64 { .. }    =>    pub fn len(xs: List) -> u64 { __fn_len(&xs) }   function
//! }                                               fn __fn_len(xs: &List) -> u64 { .. }            code, emit
//!                                                 pub fn system() -> System { .. }                system
//!                                             }
//! ```
//!
//! `data` declares the types. Each function becomes `code`, which `emit` writes as safe Rust over the run-time
//! support in `sized_rules::__private`, and `function` gives it the interface that the user declared.
//!
//! The examples in this folder leave out the paths that `names` puts before each name, and what `lints` adds.

mod arithmetic;
mod calls;
mod code;
mod data;
mod emit;
mod footprint;
mod function;
mod lints;
mod names;
mod precondition;
mod stack;
mod system;
mod traversal;

use std::cell::RefCell;

use proc_macro2::TokenStream;
use quote::quote;
use sized_rules_kernel::Proved;
use sized_rules_program::{CollectVec, DataId, Definition, FunctionId, Set, SizeExpr};

use crate::front::module::{Header, Module};
use calls::Calls;
use code::borrowing::Borrowing;
use code::{flatten, lower};
use names::Names;
use stack::Checks;
use traversal::Traversal;

/// The module with its evaluator.
pub fn evaluator(module: &Module, proved: &Proved) -> TokenStream {
    let (program, names) = (proved.program(), Names::new(module, proved.program()));
    let closed_forms = program.function_ids().map(|id| closed_form(proved, id)).collect_vec();
    let is_compiled =
        |id: FunctionId| closed_forms[id.0].is_none() && !matches!(program[id].definition, Definition::Trusted);
    let mut generator = Generator {
        calls: Calls::new(&names, is_compiled),
        borrowing: Borrowing::new(&names),
        checks: Checks::new(&names),
        traversals: RefCell::default(),
        names,
    };

    let mut bodies = vec![TokenStream::new(); program.functions.len()];
    let mut openers = Set::new();
    for group in generator.calls.groups.clone() {
        let compiled = group.into_iter().filter(|&id| is_compiled(id));
        let group = compiled.map(|id| (id, lower::lower(&generator.names, &generator.calls, id))).collect_vec();
        generator.borrowing.infer(&generator.names, &group);
        generator.checks.place(&generator.names, &generator.calls, &group);
        for (id, mut code) in group {
            flatten::flatten(&mut code);
            let body = emit::body(&generator, id, &code, &mut openers);
            bodies[id.0] = generator.mentions(id, Some(&code));
            bodies[id.0].extend(generator.checked_body(id, body));
        }
    }

    let mut items = TokenStream::new();
    for (id, mut body) in program.function_ids().zip(bodies) {
        if let Some(form) = closed_forms[id.0] {
            body = generator.mentions(id, None);
            body.extend(arithmetic::closed_form(&generator.names, id, form));
        }
        items.extend(generator.function(id, &proved.summaries[id.0], body));
    }
    items.extend(openers.iter().map(|opener| opener.definition(&generator.names)));
    items.extend(generator.traversal_definitions());
    items.extend(system::items(&generator.names, Some(proved)));
    enclose(&generator.names, module.surface.verbatim.clone(), items)
}

/// The module's items with nothing behind them, so that one error in it causes no others where it is used.
pub fn outline(module: &Module) -> TokenStream {
    let names = Names::new(module, &module.program);
    let functions = module.program.function_ids().map(|id| function::declared(&names, id, "", quote!(__rt::never())));
    let verbatim = module.surface.verbatim.iter().map(lints::in_outline).collect_vec();
    enclose(&names, verbatim, functions.chain([system::items(&names, None)]).collect())
}

/// What the functions of a module are generated from.
struct Generator<'a> {
    names: Names<'a>,
    calls: Calls,
    borrowing: Borrowing,
    checks: Checks,
    /// The traversals that have been asked for.
    traversals: RefCell<Set<(Traversal, DataId)>>,
}

/// The arithmetic that replaces a function's definition, if one is proved equal to it. A definition without calls is
/// kept, since it takes constant time already.
fn closed_form(proved: &Proved, id: FunctionId) -> Option<&SizeExpr> {
    let (program, form) = (proved.program(), proved.closed_form(id)?);
    (!program.callees(id).is_empty() && arithmetic::fits(&program[id], form)).then_some(form)
}

/// The module, with its imports and types, around its other items.
fn enclose(names: &Names, verbatim: Vec<TokenStream>, items: TokenStream) -> TokenStream {
    let Module { header: Header { attrs, vis, ident }, inner_attrs, .. } = names.module;
    let (deprecations, verbatim) = (&names.deprecations, verbatim.into_iter().chain(names.aliases()));
    let data = (0..names.program.data.len()).map(|id| data::declare(names, DataId(id)));
    quote! {
        #(#attrs)* #vis mod #ident {
            #(#inner_attrs)*
            use ::sized_rules::__private as __rt;
            type __Lent<'a, T> = &'a T;
            #(#deprecations #verbatim)*
            #(#data)*
            #items
        }
    }
}
