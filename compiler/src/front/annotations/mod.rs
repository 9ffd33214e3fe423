//! The last stage: reads `#[measure]`, `#[sig]` and `#[decreases]` into the program.
//! `#[sig(fn(List[a]) -> List[<= a])]` becomes a `Signature` whose parameter binds variable 0, and whose result is bounded by it.
//!
//! It follows desugaring because a signature may name a measure, whose equations are read from a desugared definition.

mod measure;
mod run_time;
mod signature;
mod sizes;
mod written;

use crate::front::declarations::Declarations;
use crate::front::error::Errors;
use crate::front::limits::Depth;
use crate::front::names::Names;
use crate::front::spans::{Place, Spans};
use sized_rules_kernel::prover::Query;
use sized_rules_program::{CollectVec, Definition, Expr, Function, Local, Program, SizeVar, Type};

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
        let is_lost = |ty| declared.mentions_unknown(ty);
        if function.params().iter().any(|param| is_lost(&param.ty)) || is_lost(&function.result) {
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

/// Gives each public precondition its run-time check, and tells what was asked of the solver for that.
pub fn add_run_time_checks(program: &mut Program, spans: &Spans, errors: &mut Errors) -> Vec<Query> {
    let mut queries = Vec::new();
    for id in program.function_ids() {
        match errors.recover(run_time::check(program, id, spans, &mut queries)) {
            Some(check) => program.functions[id.0].run_time_check = check,
            None => program.functions[id.0].definition = Definition::Invalid,
        }
    }
    queries
}

/// Reads the annotations of one function.
struct Resolver<'a> {
    program: &'a Program,
    function: &'a Function,
    names: &'a Names<'a>,
    declared: &'a mut Declarations,
    constants: &'a [Option<Expr>],
    spans: &'a mut Spans,
    errors: &'a mut Errors,
    scope: Scope<'a>,
}

/// What a size can name at one point of an annotation.
#[derive(Default)]
struct Scope<'a> {
    /// All variables so far, which a [`SizeVar`] indexes.
    variables: Vec<Variable>,
    /// Those in scope, innermost last.
    visible: Vec<SizeVar>,
    /// The function's parameters, which only `#[decreases]` can name.
    params: &'a [Local],
    depth: Depth,
}

struct Variable {
    name: String,
    /// The type of the value that it names. A quantified variable has none.
    ty: Option<Type>,
    /// In how many brackets it stands alone.
    brackets: usize,
    /// A place where it stands under a measure.
    measured: Option<Place>,
}

impl Resolver<'_> {
    /// A type as it reads in this function.
    fn show(&self, ty: &Type) -> String {
        self.program.show_type(ty, &self.function.generics)
    }
}

impl Scope<'_> {
    /// Brings a new variable into scope.
    fn bind(&mut self, name: String, ty: Option<Type>) -> SizeVar {
        let variable = SizeVar(self.variables.len());
        self.variables.push(Variable { name, ty, brackets: 0, measured: None });
        self.visible.push(variable);
        variable
    }

    fn find(&self, name: &str) -> Option<SizeVar> {
        self.visible.iter().rev().copied().find(|variable| self.variables[variable.0].name == name)
    }
}
