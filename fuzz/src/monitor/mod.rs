//! Runs a proved program on random terms, and watches for anything that the proof rules out.
//!
//! Its evaluator shares no code with the checker or the rewriter. The rewriter is then held to the same results.

mod contract;
mod evaluate;
mod primitive;
mod sample;
mod strategies;
mod value;

use sized_rules_kernel::Proved;
use sized_rules_program::{Arrow, Bounded, Definition, ExprKind, Function, FunctionId, IntType, Program, Type};
use sized_rules_rewrite::{Fuel, Host, Rewriter, Term};

use crate::random::Random;
use evaluate::Evaluator;
use sample::Sampler;
use value::Value;

/// A broken promise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    /// A recursive call did not lower the measure.
    Measure,
    /// Recursion on an open term went on without progress.
    Loop,
    /// A result broke its signature.
    Signature,
    /// A call inside the module broke a precondition.
    Precondition,
    /// A public function has a precondition that its author did not write.
    Interface,
    /// No rule or arm applied in a function that is not partial.
    Coverage,
    /// Two rules gave different results.
    Confluence,
    /// The rewriter's normal form depends on its strategy, or differs from the monitor's value.
    Rewriter,
}

/// Why a run has no result.
enum Stop {
    Fault(Fault, FunctionId),
    TooLong,
    /// The arguments are not known to meet the precondition.
    Inadmissible,
}

/// A call of a public function on closed values, as Rust expressions.
pub struct Run {
    pub call: String,
    /// The rewriter's normal form, unless it is stuck.
    pub value: Option<String>,
    /// Whether a computation failed on the way, be it one that the value does not depend on.
    pub may_panic: bool,
}

#[derive(Default)]
pub struct Observations {
    pub runs: Vec<Run>,
    /// How many calls ran to their end, how many of those were also rewritten at random, and how many were cut short.
    pub finished: usize,
    pub rewritten: usize,
    pub unfinished: usize,
    /// How many times a measure was seen to fall, and a signature to hold.
    pub falls: usize,
    pub returns: usize,
    /// Whether either was seen in a call of the first function.
    pub exercised: bool,
}

/// The host of a module that has no native code.
struct NothingTrusted;

impl Host for NothingTrusted {
    fn call(&self, _: FunctionId, _: &[Term], _: &mut Fuel) -> Bounded<Option<Term>> {
        Ok(None)
    }
}

/// Whether any values of the parameters' types may be tried. A made-up closure keeps no promise about its result.
fn can_be_called(function: &Function) -> bool {
    let mut params = function.signature.iter().flat_map(|signature| &signature.arrow.params);
    !params.any(|sized| sized.arrow().is_some_and(Arrow::constrains_result))
        && !matches!(function.definition, Definition::Trusted)
}

/// Calls each function, or describes the first fault that this reveals.
pub fn observe(written: &Program, proved: &Proved, random: &mut Random) -> Result<Observations, (Fault, String)> {
    let program = proved.program();
    let closed_forms = proved.closed_forms_on_terms();
    let (reaches, rewriter) = (reachability(program), Rewriter::hosted(program, &closed_forms, &NothingTrusted));
    let mut seen = Observations::default();
    for id in program.function_ids().filter(|&id| can_be_called(&program[id])) {
        let function = &program[id];
        if program.checks_precondition(function) && !written.has_precondition(&written[id]) {
            return Err((Fault::Interface, format!("in `{}`", function.name)));
        }
        let bytes = vec![Type::Int(IntType { signed: false, bits: Some(8) }); function.generics.len()];
        let types: Vec<_> = function.params().iter().map(|param| param.ty.instantiate(&bytes)).collect();
        let result_type = function.result.instantiate(&bytes);
        // A generated module starts with its own function. The library's are met in many modules, and get fewer runs.
        for round in 0..if id.0 == 0 { 40 } else { 15 } {
            let (depth, mut sampler) = (round / 2 % 5, Sampler { program, random, open: round % 3 == 2 });
            let Some(arguments) = types.iter().map(|ty| sampler.value(ty, depth)).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let typed = || arguments.iter().zip(&types);
            let term = Term::call(id, typed().map(|(value, ty)| value.term(program, ty)).collect());
            let mut evaluator = Evaluator {
                program,
                reaches: &reaches,
                random,
                steps: 0,
                got_stuck: !arguments.iter().all(|value| value.is_closed() || matches!(value, Value::Function(_))),
                made_up: arguments.iter().zip(&types).any(|(value, ty)| value.has_stand_in(program, ty)),
                falls: 0,
                returns: 0,
            };
            let result = evaluator.call(id, &arguments, None);
            let Evaluator { got_stuck, made_up, falls, returns, steps, .. } = evaluator;
            seen.falls += falls;
            seen.returns += returns;
            seen.exercised |= id.0 == 0 && falls + returns > 0;
            let value = match result {
                Ok(value) => value,
                Err(Stop::Inadmissible) => continue,
                Err(Stop::TooLong) => {
                    seen.unfinished += 1;
                    continue;
                }
                Err(Stop::Fault(fault, culprit)) => {
                    return Err((fault, format!("in `{}`, from {}", program[culprit].name, term.display(program))));
                }
            };
            seen.finished += 1;
            if !function.public || made_up || round % 4 != 1 || steps > strategies::MAX_STEPS {
                continue;
            }
            let expected = value.is_closed().then(|| value.term(program, &result_type));
            let agreed = strategies::agree(program, &rewriter, &term, expected.as_ref(), !got_stuck, random);
            if agreed.map_err(|details| (Fault::Rewriter, details))? {
                seen.rewritten += 1;
                if function.generics.is_empty() && arguments.iter().all(Value::is_closed) {
                    let arguments: Vec<_> = typed().map(|(value, ty)| value.rust(program, ty)).collect();
                    let value = expected.map(|_| value.rust(program, &result_type));
                    seen.runs.push(Run {
                        call: format!("{}({})", function.name, arguments.join(", ")),
                        value,
                        may_panic: got_stuck,
                    });
                }
            }
        }
    }
    Ok(seen)
}

fn reachability(program: &Program) -> Vec<Vec<bool>> {
    let reached_from = |start: FunctionId| {
        let (mut reached, mut pending) = (vec![false; program.functions.len()], vec![start]);
        while let Some(id) = pending.pop() {
            for expr in program[id].exprs() {
                if let ExprKind::Call(callee, ..) = expr.kind
                    && !std::mem::replace(&mut reached[callee.0], true)
                {
                    pending.push(callee);
                }
            }
        }
        reached
    };
    program.function_ids().map(reached_from).collect()
}
