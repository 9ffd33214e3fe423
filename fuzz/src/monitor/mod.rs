//! Runs a proved program on random terms, and watches for anything that the proof rules out.
//!
//! Its evaluator shares no code with the checker or the rewriter. The rewriter is then held to the same results.

mod contract;
mod evaluate;
mod primitive;
mod strategies;
mod value;

use sized_rules_core::program::{ConstructorId, ExprKind, FunctionId, Program, Type};
use sized_rules_core::proof::Proved;
use sized_rules_core::rewrite::{Fuel, Host, OutOfFuel, Rewriter, Term};

use crate::random::Random;
use evaluate::Evaluator;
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
    fn call(&self, _: FunctionId, _: &[Term], _: &mut Fuel) -> Result<Option<Term>, OutOfFuel> {
        Ok(None)
    }
}

/// Calls each function that takes only data, or describes the first fault that this reveals.
pub fn observe(proved: &Proved, random: &mut Random) -> Result<Observations, (Fault, String)> {
    let program = proved.program();
    let closed_forms = proved.closed_forms_on_terms();
    let (reaches, rewriter) = (reachability(program), Rewriter::hosted(program, &closed_forms, &NothingTrusted));
    let mut seen = Observations::default();
    for id in program.function_ids() {
        let function = &program[id];
        if function
            .params()
            .iter()
            .any(|param| param.ty.mentions(&|ty| matches!(ty, Type::Function(..) | Type::Param(_))))
        {
            continue;
        }
        // The library's functions are met in many modules, so each gets fewer runs.
        for round in 0..if id.0 == 0 { 40 } else { 10 } {
            let (depth, open) = (round / 2 % 5, round % 3 == 2);
            let arguments: Vec<_> =
                function.params().iter().map(|param| sample(program, &param.ty, depth, open, random)).collect();
            let typed = || arguments.iter().zip(function.params().iter().map(|param| &param.ty));
            let term = Term::call(id, typed().map(|(value, ty)| value.term(program, ty)).collect());
            let mut evaluator = Evaluator {
                program,
                reaches: &reaches,
                random,
                steps: 0,
                got_stuck: !term.is_closed(),
                falls: 0,
                returns: 0,
            };
            let result = evaluator.call(id, &arguments, None);
            let Evaluator { got_stuck, falls, returns, steps, .. } = evaluator;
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
            if !function.public || round % 4 != 1 || steps > strategies::MAX_STEPS {
                continue;
            }
            let expected = value.is_closed().then(|| value.term(program, &function.result));
            let agreed = strategies::agree(program, &rewriter, &term, expected.as_ref(), !got_stuck, random);
            if agreed.map_err(|details| (Fault::Rewriter, details))? {
                seen.rewritten += 1;
                if arguments.iter().all(Value::is_closed) {
                    let arguments: Vec<_> = typed().map(|(value, ty)| value.rust(program, ty)).collect();
                    let value = expected.map(|_| value.rust(program, &function.result));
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
            program[id].walk(&mut |expr| {
                if let ExprKind::Call(callee, ..) = expr.kind
                    && !std::mem::replace(&mut reached[callee.0], true)
                {
                    pending.push(callee);
                }
            });
        }
        reached
    };
    program.function_ids().map(reached_from).collect()
}

/// A random value, mostly small or at the edge of its type. With `open`, parts of it are free variables.
fn sample<'p>(program: &Program, ty: &Type, depth: usize, open: bool, random: &mut Random) -> Value<'p> {
    if open && random.below(4) == 0 {
        return Value::Stuck(random.below(1 << 30));
    }
    let (constructor, types) = match ty {
        Type::Bool => return Value::Number(random.below(2) as i128),
        Type::Int(int) => {
            let (least, greatest) = primitive::range(*int);
            let small = random.below(2 + 3 * depth) as i128;
            let edges = [least, greatest, greatest - 1, greatest / 2 + 1, random.below(256) as i128];
            // Counting down from a huge number beside a free variable would look like a loop.
            let edges = if open { &edges[4..] } else { &edges };
            let choices = [small, small, small, if int.signed { -small } else { small }, *random.pick(edges)];
            return Value::Number((*random.pick(&choices)).clamp(least, greatest));
        }
        Type::Tuple(parts) => (None, parts.clone()),
        Type::Data(id, arguments) => {
            let mut constructors: Vec<_> = program.constructors(*id).collect();
            if program[*id].is_recursive() {
                let wants_leaf = depth == 0 || random.below(6) == 0;
                let is_leaf =
                    |id: ConstructorId| program[id].fields.iter().all(|field| matches!(field.ty, Type::Int(_)));
                constructors.retain(|&id| is_leaf(id) == wants_leaf);
            }
            let constructor = *random.pick(&constructors);
            (Some(constructor), program.field_types(constructor, arguments))
        }
        _ => unimplemented!("the grammar has no parameter of type {ty:?}"),
    };
    let depth = depth - usize::from(depth > 0 && constructor.is_some_and(|id| program[id.data].is_recursive()));
    Value::node(program, constructor, types.iter().map(|ty| sample(program, ty, depth, open, random)).collect())
}
