//! Looks for a loop in a recursive group whose termination proof failed, so that the error can show it.
//!
//! | search | finds | example |
//! | --- | --- | --- |
//! | `run` | On small closed inputs, a call that repeats. | `f(n) => f(n >> 1)` repeats `f(-1)`. |
//! | `narrowing` | A call pattern that leads to an instance of itself. | `f(x, x) => f(S(x), S(x))` |
//! | `recurrence` | A condition on sizes that keeps a run going. | `f(x) if even(x) => f(S(S(x)))` keeps `x % 2 == 0`. |
//!
//! All three drive the interpreter in `machine`. Nothing here bears on whether a module is accepted. But a loop is only
//! claimed on evidence: a run, a replayed cycle, or the solver's proof. Each search has a budget of steps.

mod inputs;
mod machine;
mod narrowing;
mod recurrence;
mod report;
mod run;

pub use report::{Extent, Loop, Reason};

use std::cmp::Reverse;

use inputs::{Constants, Inputs};
use machine::{Call, Heap, Stop};
use recurrence::Precision::{self, Parity, Plain, Signs};
use recurrence::Prover;
use run::Run;
use sized_rules_program::{Budget, FunctionId, Program};

/// The fuel for one run on a small input.
const SHORT_RUN: u64 = 5_000;

/// The fuel for all such runs.
const ALL_RUNS: u64 = 200_000;

/// The fuel for giving the first run that did not end a second chance.
const LONG_RUN: u64 = 100_000;

/// The fuel for narrowing.
const NARROWING: u64 = 150_000;

/// The fuel for listing the paths of functions.
const PATHS: u64 = 50_000;

/// The solver's steps for finding a recurrent set, at first and again with the finer precisions.
const SOLVER: u64 = 6_000_000;

/// How many of the runs that did not end are tried with each of the finer precisions.
const RETRIED: usize = 3;

/// Searches the groups of one program.
pub struct Finder<'p> {
    program: &'p Program,
    /// How many searches have found no loop in native code. Each cuts the next one's budget, so many errors stay quick.
    costly: u64,
}

impl<'p> Finder<'p> {
    /// A finder for a program.
    pub fn new(program: &'p Program) -> Self {
        Self { program, costly: 0 }
    }

    /// A loop through the functions of `group`, which are sorted. One that native code runs into is preferred.
    pub fn find(&mut self, group: &[FunctionId]) -> Option<Loop> {
        let (heap, inputs) = (Heap::new(self.program), Inputs::new(Constants::of(self.program, group)));
        let mut search = Search { heap, group, inputs, divisor: 1 + self.costly, narrowed: None };
        let found = search.run_inputs().or_else(|| search.narrow().cloned());
        self.costly += u64::from(found.as_ref().is_none_or(|found| !found.extent.is_native()));
        found
    }
}

struct Search<'p> {
    heap: Heap<'p>,
    group: &'p [FunctionId],
    inputs: Inputs,
    /// What each budget is divided by.
    divisor: u64,
    /// What narrowing gave, once it has run.
    narrowed: Option<Option<Loop>>,
}

impl Search<'_> {
    /// Runs small inputs, smallest first, and looks into those that do not end.
    fn run_inputs(&mut self) -> Option<Loop> {
        let mut prover = Prover::new(&self.inputs.constants, PATHS / self.divisor, SOLVER / self.divisor);
        let (mut fuel, mut unfinished) = (Budget::new(ALL_RUNS / self.divisor), Vec::new());
        'sizes: for size in 0..=inputs::LARGEST {
            for call in self.calls(size) {
                let mark = self.heap.mark();
                let run = run::run(&mut self.heap, self.group, call, SHORT_RUN);
                fuel.charge(run.fuel_used + 20);
                match run.outcome {
                    Err(Stop::Repeats) => return run.repetition(&self.heap),
                    Err(Stop::OutOfFuel) => {
                        let by_narrowing = self.narrow().filter(|found| found.extent.is_native()).cloned();
                        let found = by_narrowing.or_else(|| self.recurrent_set(&mut prover, &run, Plain));
                        if found.is_some() {
                            return found;
                        }
                        unfinished.push(run);
                    }
                    _ => self.heap.release(mark),
                }
                if fuel.remaining() == 0 {
                    break 'sizes;
                }
            }
        }
        let long = run::run(&mut self.heap, self.group, unfinished.first()?.stack[0].clone(), LONG_RUN / self.divisor);
        let repeats = long.repetition(&self.heap);
        prover.steps.add(SOLVER / self.divisor);
        let finer = |run| [Parity, Signs].into_iter().find_map(|it| self.recurrent_set(&mut prover, run, it));
        repeats.or_else(|| unfinished.iter().take(RETRIED).find_map(finer))
    }

    /// The calls of the group whose arguments have this size and meet the precondition.
    fn calls(&mut self, size: usize) -> Vec<Call> {
        let mut calls = Vec::new();
        for &id in self.group {
            let function = &self.heap.program[id];
            let lists = self.inputs.lists(&mut self.heap, &inputs::parameter_types(function), size);
            let lawful = lists.iter().filter(|arguments| self.heap.meets_precondition(function, arguments));
            calls.extend(lawful.map(|arguments| Call::new(function.span, id, arguments.clone())));
        }
        calls
    }

    fn narrow(&mut self) -> Option<&Loop> {
        let Self { heap, group, inputs, divisor, narrowed } = self;
        narrowed.get_or_insert_with(|| narrowing::search(heap, group, &inputs.constants, NARROWING / *divisor)).as_ref()
    }

    /// Looks for a recurrent set of the function that has most calls on the stack of an unfinished run.
    fn recurrent_set(&mut self, prover: &mut Prover, run: &Run, precision: Precision) -> Option<Loop> {
        let mut calls_of = vec![Vec::new(); self.group.len()];
        for (depth, call) in run.stack.iter().enumerate() {
            self.group.binary_search(&call.function).into_iter().for_each(|function| calls_of[function].push(depth));
        }
        calls_of.retain(|depths| depths.len() > 1);
        let depths = calls_of.iter().max_by_key(|depths| (depths.len(), Reverse(depths[0])))?;
        let (reason, extent) = prover.prove(&mut self.heap, &run.stack[depths[0]], precision)?;
        let two_rounds = &run.stack[..=*depths.get(2).unwrap_or(&depths[1])];
        Some(Loop::new(&self.heap, two_rounds, reason, extent))
    }
}
