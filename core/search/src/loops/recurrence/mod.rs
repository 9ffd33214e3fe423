//! Divergence without a repeated call: a condition on the sizes of a function's arguments that holds of a known call,
//! and under which the function neither returns nor panics.
//!
//! Each function that the call reaches gets two [regions](region): the arguments that it may be given, and the
//! arguments with the results that it may give. They start from the known call alone and take in the solver's
//! counter-models, until every [path](paths) of every function keeps them. If no path that panics is then open, and the
//! first function has still no result, evaluation can only go on for ever. Helpers need no proof that they return: if
//! one does not, neither does its caller.

mod condition;
mod features;
mod paths;
mod region;

pub(super) use region::Precision;

use super::heap::{Heap, Value};
use super::inputs::Constants;
use super::machine::Call;

use features::{Feature, Reader};
use paths::{Path, Visit};
use region::{Region, Role};
use sized_rules_program::budget::Budget;
use sized_rules_program::{FunctionId, Span};
use sized_rules_solver::{self as solver, Formula, Linear, Verdict};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The solver's steps for one attempt.
const ATTEMPT: u64 = 3_000_000;

/// The steps that a question is charged for being written down, for each formula in it.
const QUESTION: u64 = 500;

/// A condition under which a function diverges.
pub(super) struct Invariant {
    /// In the syntax of expressions, over the names of the parameters.
    pub condition: String,
    /// Whether it treats integers as unbounded, so that an overflow may end the run.
    pub may_overflow: bool,
}

/// The features of a function's arguments and of its result.
struct Shape {
    arguments: Vec<Feature>,
    result: Vec<Feature>,
}

#[derive(Default)]
struct Shapes(BTreeMap<FunctionId, Rc<Shape>>);

impl Shapes {
    fn of(&mut self, heap: &Heap, id: FunctionId) -> Rc<Shape> {
        let function = &heap.program[id];
        let shape = || Shape {
            arguments: features::of_types(heap, function.params().iter().map(|param| &param.ty)),
            result: features::of_types(heap, [&function.result].into_iter()),
        };
        self.0.entry(id).or_insert_with(|| Rc::new(shape())).clone()
    }
}

/// Keeps what the attempts on one group share.
pub(super) struct Prover {
    shapes: Shapes,
    paths: BTreeMap<FunctionId, Option<Rc<[Path]>>>,
    thresholds: Rc<BTreeSet<i128>>,
    fuel: usize,
    solver_steps: u64,
}

impl Prover {
    pub fn new(constants: &Constants, fuel: usize) -> Self {
        let near = constants.numbers().into_iter().filter(|number| number.unsigned_abs() >> 100 == 0);
        let thresholds = near.flat_map(|number| [number, -number]).collect::<BTreeSet<_>>().into();
        Self { shapes: Shapes::default(), paths: BTreeMap::new(), thresholds, fuel, solver_steps: 0 }
    }

    /// Tries to show that `start` diverges.
    pub fn prove(&mut self, heap: &mut Heap, start: &Call, precision: Precision) -> Option<Invariant> {
        let mut attempt = |prover: &mut Self, ignored: &BTreeSet<usize>| {
            let steps = prover.solver_steps.min(ATTEMPT);
            let (regions, budget) = (BTreeMap::new(), Budget::new(steps));
            let mut attempt = Attempt {
                prover,
                heap,
                precision,
                start: Context { function: start.function, site: None, counter: None },
                ignored,
                regions,
                budget,
            };
            let found = attempt.run(&start.arguments);
            prover.solver_steps -= steps - attempt.budget.remaining();
            found
        };
        let mut ignored = BTreeSet::new();
        let mut best = attempt(self, &ignored)?;
        // The condition reads better without the features that the proof can do without.
        let shape = self.shapes.0[&start.function].clone();
        for feature in (0..shape.arguments.len()).rev() {
            ignored.insert(feature);
            match attempt(self, &ignored) {
                Some(simpler) => best = simpler,
                None => drop(ignored.remove(&feature)),
            }
        }
        let (region, may_overflow) = best;
        Some(Invariant {
            condition: condition::show(heap.program, start.function, &shape.arguments, &region),
            may_overflow,
        })
    }

    /// Allows the solver so many more steps.
    pub fn grant(&mut self, steps: usize) {
        self.solver_steps += steps as u64;
    }

    pub fn is_exhausted(&self) -> bool {
        self.solver_steps == 0
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    /// The arguments of calls.
    Entry,
    /// The arguments and the results of calls that return.
    Exit,
}

/// A function, as called from one place and from itself. Each has regions of its own, so that what a helper does for
/// one caller need not be said together with what it does for another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Context {
    function: FunctionId,
    /// `None` for the function that is to diverge.
    site: Option<Span>,
    /// The first feature of the arguments that is a small constant there, or is the caller's own counter.
    counter: Option<usize>,
}

struct Attempt<'a, 'p> {
    prover: &'a mut Prover,
    heap: &'a mut Heap<'p>,
    precision: Precision,
    start: Context,
    /// The features of its arguments that are left out of account.
    ignored: &'a BTreeSet<usize>,
    regions: BTreeMap<(Context, Side), Region>,
    budget: Budget,
}

impl Attempt<'_, '_> {
    /// The arguments on which the start diverges, and whether an overflow may come first.
    fn run(&mut self, arguments: &[Value]) -> Option<(Region, bool)> {
        let shape = self.prover.shapes.of(self.heap, self.start.function);
        self.include(&[], self.start, Side::Entry, &Reader::default().all(self.heap, &shape.arguments, arguments)?)?;
        // For each path, the versions of its regions when it was last found to keep them.
        let mut checked = BTreeMap::new();
        loop {
            let (mut is_stable, mut may_overflow) = (true, false);
            let entered = self.regions.iter().filter(|((_, side), region)| *side == Side::Entry && !region.is_empty());
            for context in entered.map(|((context, _), _)| *context).collect::<Vec<_>>() {
                for (index, path) in self.paths(context.function)?.iter().enumerate() {
                    let exit = |call| self.region(self.callee(context, path, call), Side::Exit).version;
                    let version =
                        path.calls.iter().map(exit).sum::<usize>() + self.region(context, Side::Entry).version;
                    if checked.insert((context, index), version) != Some(version) {
                        self.follow(context, path)?;
                        is_stable = false;
                    }
                    may_overflow |= path.may_overflow;
                }
            }
            if is_stable {
                return Some((self.regions.remove(&(self.start, Side::Entry))?, may_overflow));
            }
        }
    }

    fn callee(&self, caller: Context, path: &Path, call: &Visit) -> Context {
        let known = [self.start, caller].into_iter().find(|context| context.function == call.function);
        let is_small = |it: &Linear| it.as_constant().is_some_and(|it| (2..=region::SMALL).contains(&it));
        let handed_on = caller.counter.map(|index| &path.arguments[index]);
        let counter = call.arguments.iter().position(|it| is_small(it) || Some(it) == handed_on);
        known.unwrap_or(Context { function: call.function, site: Some(call.site), counter })
    }

    fn paths(&mut self, function: FunctionId) -> Option<Rc<[Path]>> {
        let Prover { paths, shapes, fuel, .. } = self.prover;
        paths.entry(function).or_insert_with(|| paths::of(self.heap, shapes, function, fuel).map(Rc::from)).clone()
    }

    fn region(&mut self, context: Context, side: Side) -> &mut Region {
        self.regions.entry((context, side)).or_insert_with(|| {
            let shape = self.prover.shapes.of(self.heap, context.function);
            let role =
                |feature: &Feature, otherwise| if feature.kind.is_discrete() { Role::Discrete } else { otherwise };
            let is_ignored = |index| context == self.start && self.ignored.contains(&index);
            let arguments = shape.arguments.iter().enumerate();
            let arguments = arguments.map(|(index, it)| match index {
                _ if is_ignored(index) => Role::Ignored,
                _ if context.counter == Some(index) => role(it, Role::Counter),
                _ => role(it, Role::Argument),
            });
            let result = shape.result.iter().filter(|_| side == Side::Exit).map(|feature| role(feature, Role::Result));
            Region::new(arguments.chain(result).collect(), self.precision, self.prover.thresholds.clone())
        })
    }

    /// Grows the regions until they hold all that a path can lead to. `None` if it can end the run.
    fn follow(&mut self, context: Context, path: &Path) -> Option<()> {
        let mut known = path.facts.clone();
        known.push(self.region(context, Side::Entry).contains(&path.arguments));
        for call in &path.calls {
            let callee = self.callee(context, path, call);
            self.include(&known, callee, Side::Entry, &call.arguments)?;
            known.push(self.region(callee, Side::Exit).contains(&[&call.arguments[..], &call.result].concat()));
        }
        match &path.result {
            Some(result) if context != self.start => {
                self.include(&known, context, Side::Exit, &[&path.arguments[..], result].concat())
            }
            _ => (self.ask(&known, &Formula::Constant(false)) == Verdict::Valid).then_some(()),
        }
    }

    /// Grows a region until it holds the point wherever `known` does.
    fn include(&mut self, known: &[Formula], context: Context, side: Side, point: &[Linear]) -> Option<()> {
        while !known.contains(&Formula::Constant(false)) {
            let goal = self.region(context, side).contains(point);
            let model = match self.ask(known, &goal) {
                Verdict::Valid => break,
                Verdict::Refuted(model) => model,
                Verdict::OutOfBudget => return None,
            };
            let point: Option<Vec<_>> = point.iter().map(|coordinate| model.evaluate(coordinate)).collect();
            self.region(context, side).add(&point?)?;
        }
        Some(())
    }

    fn ask(&mut self, known: &[Formula], goal: &Formula) -> Verdict {
        self.budget = Budget::new(self.budget.remaining().saturating_sub(QUESTION * known.len() as u64));
        match self.budget.remaining() {
            0 => Verdict::OutOfBudget,
            _ if known.contains(&Formula::Constant(false)) => Verdict::Valid,
            _ => solver::prove(known, goal, &mut self.budget),
        }
    }
}
