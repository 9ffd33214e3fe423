//! The last stage: reads `#[measure]`, `#[sig]` and `#[decreases]` into the program.
//!
//! It follows desugaring because a signature may name a measure, whose equations are read from a desugared definition.

mod measure;
mod resolver;
mod signature;
mod sizes;
mod written;

use crate::front::declarations::Declarations;
use crate::front::error::Errors;
use crate::front::names::Names;
use crate::front::spans::Spans;
use resolver::{Resolver, Scope};
use sized_rules_program::{CollectVec, Definition, Expr, Program};

/// Adds the measures and the annotations. A function whose annotation has an error becomes `Definition::Invalid`.
pub fn read(
    mut program: Program,
    names: &Names,
    declared: &mut Declarations,
    constants: &[Option<Expr>],
    spans: &mut Spans,
    errors: &mut Errors,
) -> Program {
    let measures = program.function_ids().filter(|id| names.functions[id.0].source.annotations.measure).collect_vec();
    measure::define(&mut program, measures, spans, errors);
    for (index, named) in names.functions.iter().enumerate() {
        let (function, before) = (&program.functions[index], errors.failures());
        if function
            .params()
            .iter()
            .map(|param| &param.ty)
            .chain([&function.result])
            .any(|ty| declared.mentions_unknown(ty))
        {
            continue;
        }
        let scope = Scope::default();
        let mut resolver = Resolver { program: &program, function, names, declared, constants, spans, errors, scope };
        let annotations = resolver.annotations(&named.source.annotations);
        let function = &mut program.functions[index];
        (function.signature, function.decreases) = errors.recover(annotations).unwrap_or_default();
        if errors.failures() != before {
            function.definition = Definition::Invalid;
        }
    }
    // A wrong type in a signature may be an opaque one that nothing else names.
    program.opaques.clone_from(&declared.program().opaques);
    program
}
