//! Looks for a loop in a recursive group whose termination proof failed, so that the error can show it.
//!
//! | search | finds |
//! | --- | --- |
//! | `run` | On small closed inputs, a call that repeats. |
//! | `narrowing` | A call pattern that leads to an instance of itself, on stuck and open terms too. |
//! | `recurrence` | For a run that never got to its end, a condition on sizes that keeps it going. |
//!
//! Nothing here bears on whether a module is accepted. But a loop is only claimed on evidence: a run, a replayed cycle,
//! or the solver's proof. Each search has a budget of steps.

mod compare;
mod heap;
mod inputs;
mod machine;
mod matching;
mod narrowing;

mod recurrence;
mod report;
mod run;
mod terms;

pub use report::{Extent, Loop, Reason};

use heap::Heap;
use inputs::{Constants, Inputs};
use machine::{Call, Stop};
use narrowing::Cycle;
use recurrence::{Precision, Prover};
use run::Run;
use sized_rules_program::{FunctionId, Program};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// The fuel for one run on a small input.
const SHORT_RUN: usize = 5_000;

/// The fuel for all such runs.
const ALL_RUNS: usize = 200_000;

/// The fuel for giving the first run that did not end a second chance.
const LONG_RUN: usize = 100_000;

/// The fuel for narrowing.
const NARROWING: usize = 150_000;

/// The fuel for listing the paths of functions.
const PATHS: usize = 50_000;

/// The solver's steps for finding an invariant, at first and again with the finer precisions.
const SOLVER: usize = 6_000_000;

/// How many of the runs that did not end are tried with each of the finer precisions.
const RETRIED: usize = 3;

const FINER: [Precision; 2] = [Precision::Parity, Precision::Signs];

/// Searches the groups of one program.
pub struct Finder<'p> {
    program: &'p Program,
    /// How many searches have found nothing at once. Each cuts the next one's budget, so many errors stay quick.
    costly: usize,
}

impl<'p> Finder<'p> {
    /// A finder for a program.
    pub fn new(program: &'p Program) -> Self {
        Self { program, costly: 0 }
    }

    /// A loop through the functions of `group`, if one can be found. One that native code runs into is preferred.
    pub fn find(&mut self, group: &[FunctionId]) -> Option<Loop> {
        let mut search = Search {
            heap: Heap::new(self.program),
            group: group.iter().copied().collect(),
            inputs: Inputs::new(Constants::of(group.iter().map(|function| &self.program[*function]))),
            divisor: 1 + self.costly,
            narrowed: None,
        };
        let found = search.natively().or_else(|| search.narrow().cloned());
        self.costly += usize::from(found.as_ref().is_none_or(|found| !found.extent.is_native()));
        found
    }
}

struct Search<'p> {
    heap: Heap<'p>,
    group: BTreeSet<FunctionId>,
    inputs: Inputs,
    divisor: usize,
    /// What narrowing gave, once it has run.
    narrowed: Option<Option<Loop>>,
}

impl Search<'_> {
    /// Runs small inputs, smallest first, and looks into those that do not end.
    fn natively(&mut self) -> Option<Loop> {
        let mut prover = Prover::new(&self.inputs.constants, PATHS / self.divisor);
        prover.grant(SOLVER / self.divisor);
        let (mut fuel, mut unfinished) = (ALL_RUNS / self.divisor, Vec::new());
        'sizes: for size in 0..=inputs::LARGEST {
            for call in self.calls(size) {
                let mark = self.heap.mark();
                let run = run::run(&mut self.heap, &self.group, call, SHORT_RUN);
                fuel = fuel.saturating_sub(run.fuel_used + 20);
                match run.outcome {
                    Err(Stop::Repeats) => return repetition(&self.heap, &run),
                    Err(Stop::OutOfFuel) => {
                        let by_narrowing = self.narrow().filter(|found| found.extent.is_native()).cloned();
                        if let found @ Some(_) =
                            by_narrowing.or_else(|| self.recur(&mut prover, &run, Precision::Plain))
                        {
                            return found;
                        }
                        unfinished.push(run);
                    }
                    _ => self.heap.release(mark),
                }
                if fuel == 0 {
                    break 'sizes;
                }
            }
        }
        let long = run::run(&mut self.heap, &self.group, unfinished.first()?.trail[0].clone(), LONG_RUN / self.divisor);
        prover.grant(SOLVER / self.divisor);
        let mut finer = unfinished.iter().take(RETRIED).flat_map(|run| FINER.map(|precision| (run, precision)));
        repetition(&self.heap, &long)
            .or_else(|| finer.find_map(|(run, precision)| self.recur(&mut prover, run, precision)))
    }

    /// The calls of the group whose arguments have this size and meet the precondition.
    fn calls(&mut self, size: usize) -> Vec<Call> {
        let mut calls = Vec::new();
        for &id in &self.group {
            let function = &self.heap.program[id];
            let lists = self.inputs.lists(&mut self.heap, &inputs::parameter_types(function), size);
            let lawful = lists.iter().filter(|arguments| self.heap.meets_precondition(function, arguments));
            calls.extend(lawful.map(|arguments| Call::new(function.span, id, arguments.clone())));
        }
        calls
    }

    fn narrow(&mut self) -> Option<&Loop> {
        let Self { heap, group, inputs, divisor, narrowed } = self;
        let accept = |heap: &mut Heap, cycle, budget: &mut usize| classify(heap, group, cycle, budget);
        narrowed
            .get_or_insert_with(|| narrowing::search(heap, group, &inputs.constants, NARROWING / *divisor, accept))
            .as_ref()
    }

    /// Looks for an invariant of the function that an unfinished run was deepest in.
    fn recur(&mut self, prover: &mut Prover, run: &Run, precision: Precision) -> Option<Loop> {
        let mut places: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (place, call) in run.trail.iter().enumerate().filter(|(_, call)| self.group.contains(&call.function)) {
            places.entry(call.function).or_default().push(place);
        }
        let places = places.into_values().max_by_key(|places| (places.len(), Reverse(places[0])))?;
        let &last = places[..places.len().min(3)].last().filter(|_| places.len() > 1 && !prover.is_exhausted())?;
        let invariant = prover.prove(&mut self.heap, &run.trail[places[0]], precision)?;
        let extent = if invariant.may_overflow { Extent::UntilOverflow } else { Extent::Native };
        Some(Loop::new(&self.heap, &run.trail[..=last], Reason::Invariant(invariant.condition), extent))
    }
}

fn repetition(heap: &Heap, run: &Run) -> Option<Loop> {
    matches!(run.outcome, Err(Stop::Repeats)).then(|| Loop::new(heap, &run.trail, Reason::Repeats, Extent::Native))
}

/// Runs a cycle's input as native code would, to say where the loop shows.
fn classify(heap: &mut Heap, group: &BTreeSet<FunctionId>, cycle: Cycle, budget: &mut usize) -> Option<Loop> {
    let extent = if cycle.closed {
        let mut input = cycle.calls[0].clone();
        input.arguments = heap.settled(&input.arguments, &mut BTreeMap::new());
        let run = run::run(heap, group, input, SHORT_RUN);
        *budget = budget.saturating_sub(run.fuel_used);
        match &run.outcome {
            Err(Stop::Repeats) => return repetition(heap, &run),
            _ if cycle.under_closure => Extent::UnderClosure,
            Err(Stop::Stuck(cause)) => Extent::stuck(heap, cause),
            Ok(_) => Extent::OtherRules,
            Err(_) => Extent::NativeOrPanic { arithmetic: run.arithmetic },
        }
    } else {
        Extent::OpenTerms
    };
    // The rewriter applies such a function to closed values only, so it may well stop where native code does.
    (extent.is_native() || !cycle.past_precondition)
        .then(|| Loop::new(heap, &cycle.calls, Reason::Instance(cycle.pattern), extent))
}
