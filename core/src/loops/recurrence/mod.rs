//! Divergence without a repeated call: a condition on the sizes of a function's arguments that holds of a known call,
//! and under which the function neither returns nor panics.
//!
//! Each function that the call reaches gets two [regions](region): the arguments that it may be given, and the
//! arguments with the results that it may give. They start from a run's samples and take in the solver's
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
use super::run::Sample;
use crate::program::FunctionId;
use crate::solver::{self, Budget, Formula, Linear, Verdict};
use features::{Feature, Reader};
use paths::Path;
use region::{Region, Role};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The solver's steps for one attempt.
const ATTEMPT: u64 = 150_000;

/// The steps that a question is charged for being written down, for each formula in it.
const QUESTION: u64 = 20;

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
    thresholds: BTreeSet<i128>,
    fuel: usize,
    solver_steps: u64,
}

impl Prover {
    pub fn new(constants: &Constants, fuel: usize, solver_steps: u64) -> Self {
        let near = constants.numbers().into_iter().filter(|number| number.unsigned_abs() >> 100 == 0);
        let thresholds = near.flat_map(|number| [number, -number]).chain(-2..=4).collect();
        Self { shapes: Shapes::default(), paths: BTreeMap::new(), thresholds, fuel, solver_steps }
    }

    /// Tries to show that `start` diverges. The samples are calls that it was seen to lead to.
    pub fn prove(
        &mut self,
        heap: &mut Heap,
        start: &Call,
        samples: &BTreeMap<FunctionId, Vec<Sample>>,
        precision: Precision,
    ) -> Option<Invariant> {
        let steps = self.solver_steps.min(ATTEMPT);
        let mut attempt = Attempt {
            prover: self,
            heap,
            precision,
            start: start.function,
            regions: BTreeMap::new(),
            budget: Budget::new(steps),
        };
        let invariant = attempt.run(start, samples);
        self.solver_steps -= steps - attempt.budget.remaining();
        invariant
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

struct Attempt<'a, 'p> {
    prover: &'a mut Prover,
    heap: &'a mut Heap<'p>,
    precision: Precision,
    start: FunctionId,
    regions: BTreeMap<(FunctionId, Side), Region>,
    budget: Budget,
}

impl Attempt<'_, '_> {
    fn run(&mut self, start: &Call, samples: &BTreeMap<FunctionId, Vec<Sample>>) -> Option<Invariant> {
        self.observe(start.function, &start.arguments, None)?;
        for (function, samples) in samples {
            for sample in samples {
                // A sample only saves questions, so one that cannot be read is no loss.
                self.observe(*function, &sample.arguments, sample.result);
            }
        }
        // For each path, the versions of its regions when it was last found to keep them.
        let mut checked = BTreeMap::new();
        loop {
            let (mut is_stable, mut may_overflow) = (true, false);
            let entered = self.regions.iter().filter(|((_, side), region)| *side == Side::Entry && !region.is_empty());
            for function in entered.map(|((function, _), _)| *function).collect::<Vec<_>>() {
                for (index, path) in self.paths(function)?.iter().enumerate() {
                    let exits: usize = path.calls.iter().map(|it| self.region(it.function, Side::Exit).version).sum();
                    let version = exits + self.region(function, Side::Entry).version;
                    if checked.insert((function, index), version) != Some(version) {
                        self.follow(function, path)?;
                        is_stable = false;
                    }
                    may_overflow |= path.may_overflow;
                }
            }
            if is_stable && self.region(start.function, Side::Exit).is_empty() {
                let shape = self.prover.shapes.of(self.heap, start.function);
                let region = &self.regions[&(start.function, Side::Entry)];
                let condition = condition::show(self.heap.program, start.function, &shape.arguments, region);
                return Some(Invariant { condition, may_overflow });
            }
            self.region(start.function, Side::Exit).is_empty().then_some(())?;
        }
    }

    fn paths(&mut self, function: FunctionId) -> Option<Rc<[Path]>> {
        let Prover { paths, shapes, fuel, .. } = self.prover;
        paths.entry(function).or_insert_with(|| paths::of(self.heap, shapes, function, fuel).map(Rc::from)).clone()
    }

    fn region(&mut self, function: FunctionId, side: Side) -> &mut Region {
        self.regions.entry((function, side)).or_insert_with(|| {
            let shape = self.prover.shapes.of(self.heap, function);
            let role =
                |feature: &Feature, otherwise| if feature.kind.is_discrete() { Role::Discrete } else { otherwise };
            let arguments = shape.arguments.iter().map(|feature| role(feature, Role::Argument));
            let result = shape.result.iter().filter(|_| side == Side::Exit).map(|feature| role(feature, Role::Result));
            Region::new(arguments.chain(result).collect(), self.precision)
        })
    }

    fn add(&mut self, function: FunctionId, side: Side, point: &[i128]) -> Option<()> {
        self.region(function, side);
        self.regions.get_mut(&(function, side))?.add(point, &self.prover.thresholds)
    }

    fn observe(&mut self, function: FunctionId, arguments: &[Value], result: Option<Value>) -> Option<()> {
        let shape = self.prover.shapes.of(self.heap, function);
        let read = |heap: &Heap, features: &[Feature], values: &[Value]| -> Option<Vec<i128>> {
            Reader::default().all(heap, features, values)?.iter().map(Linear::as_constant).collect()
        };
        let mut point = read(self.heap, &shape.arguments, arguments)?;
        self.add(function, Side::Entry, &point)?;
        if let Some(result) = result {
            point.extend(read(self.heap, &shape.result, &[result])?);
            self.add(function, Side::Exit, &point)?;
        }
        Some(())
    }

    /// Grows the regions until they hold all that a path can lead to. `None` if it can end the run.
    fn follow(&mut self, function: FunctionId, path: &Path) -> Option<()> {
        let mut known = path.facts.clone();
        known.push(self.region(function, Side::Entry).contains(&path.arguments));
        for call in &path.calls {
            self.include(&known, call.function, Side::Entry, &call.arguments)?;
            let point = [&call.arguments[..], &call.result].concat();
            known.push(self.region(call.function, Side::Exit).contains(&point));
        }
        match &path.result {
            Some(result) if function != self.start => {
                self.include(&known, function, Side::Exit, &[&path.arguments[..], result].concat())
            }
            _ => (self.ask(&known, &Formula::Constant(false)) == Verdict::Valid).then_some(()),
        }
    }

    /// Grows a region until it holds the point wherever `known` does.
    fn include(&mut self, known: &[Formula], function: FunctionId, side: Side, point: &[Linear]) -> Option<()> {
        loop {
            let goal = self.region(function, side).contains(point);
            let model = match self.ask(known, &goal) {
                Verdict::Valid => return Some(()),
                Verdict::Refuted(model) => model,
                Verdict::OutOfBudget => return None,
            };
            self.add(function, side, &point.iter().map(|it| model.evaluate(it)).collect::<Option<Vec<_>>>()?)?;
        }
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
