//! Divergence without a repeated call. It is shown by a *recurrent set*: a condition on the sizes of a function's
//! arguments that holds of a known call and again at each next call, and under which the function neither returns nor
//! panics.
//!
//! ```text
//! fn f(i: u64, n: u64) -> u64 { if i == n { 0 } else { f(i + 2, n) } }
//!
//! the known call                          i == 0 && n == 1
//! widened by f(2, 1) and f(4, 1)          n == 1 && i % 2 == 0, which the call keeps, and which rules out `i == n`
//! ```
//!
//! Each function that the call reaches gets two [regions](region): the arguments that it may be given, and the
//! arguments with the results that it may give. They start from the known call alone and take in the solver's
//! counter-models, until every [path](paths) of every function keeps them. If no path that panics can then be taken,
//! and the first function has still no result, evaluation can only go on for ever. Helpers need no proof that they
//! return: if one does not, neither does its caller.

mod condition;
mod features;
mod paths;
mod region;

pub use region::Precision;

use super::inputs::Constants;
use super::machine::{Call, Heap, ValueId};
use super::{Extent, Reason};
use features::{Encoder, Feature, Interfaces};
use paths::{Path, PathCall};
use region::{Region, Role};
use sized_rules_program::{Budget, CollectVec, FunctionId, Map, Set, Span};
use sized_rules_solver::{self as solver, Formula, Linear, Verdict};
use std::rc::Rc;

/// The solver's steps for one attempt.
const ATTEMPT: u64 = 3_000_000;

/// The steps that a question is charged for being written down, for each formula in it.
const QUESTION: u64 = 500;

/// Keeps what the attempts on one group share.
pub struct Prover {
    interfaces: Interfaces,
    paths: Map<FunctionId, Option<Rc<[Path]>>>,
    /// The numbers in the source and their negations. Bounds are widened to them.
    thresholds: Rc<[i128]>,
    /// For listing paths.
    fuel: Budget,
    /// For the solver.
    pub steps: Budget,
}

impl Prover {
    pub fn new(constants: &Constants, fuel: u64, steps: u64) -> Self {
        let near = constants.numbers().into_iter().filter(|number| number.unsigned_abs() >> 100 == 0);
        let thresholds: Set<_> = near.flat_map(|number| [number, -number]).collect();
        let (fuel, steps) = (Budget::new(fuel), Budget::new(steps));
        Self { interfaces: Interfaces::default(), paths: Map::new(), thresholds: thresholds[..].into(), fuel, steps }
    }

    /// Tries to show that `call` diverges.
    pub fn prove(&mut self, heap: &mut Heap, call: &Call, precision: Precision) -> Option<(Reason, Extent)> {
        let features = &self.interfaces.of(heap, call.function).arguments;
        let start = Context { function: call.function, site: None, counter: None };
        let mut attempt = |ignored: &[bool]| {
            let steps = Some(self.steps.remaining().min(ATTEMPT)).filter(|steps| *steps > 0)?;
            let (regions, budget) = (Map::new(), Budget::new(steps));
            let mut attempt = Attempt { prover: self, heap, precision, start, ignored, regions, budget };
            let found = attempt.run(&call.arguments);
            attempt.prover.steps.charge(steps - attempt.budget.remaining());
            found
        };
        let mut ignored = vec![false; features.len()];
        let mut best = attempt(&ignored)?;
        // The condition reads better without the features that the proof can do without.
        for feature in (0..features.len()).rev() {
            ignored[feature] = true;
            match attempt(&ignored) {
                Some(simpler) => best = simpler,
                None => ignored[feature] = false,
            }
        }
        let (region, may_overflow) = best;
        let extent = if may_overflow { Extent::UntilOverflow } else { Extent::Native };
        Some((Reason::Invariant(condition::show(heap.program, features, &region)), extent))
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
    /// The first feature of the arguments that is a small constant there, as in `times(2, x)`, or that hands on the
    /// caller's own counter. See [`Role::Counter`].
    counter: Option<usize>,
}

struct Attempt<'a, 'p> {
    prover: &'a mut Prover,
    heap: &'a mut Heap<'p>,
    precision: Precision,
    start: Context,
    /// For each feature of its arguments, whether it is left out of account.
    ignored: &'a [bool],
    regions: Map<(Context, Side), Region>,
    budget: Budget,
}

impl Attempt<'_, '_> {
    /// The arguments on which the start diverges, and whether an overflow may come first.
    fn run(&mut self, arguments: &[ValueId]) -> Option<(Region, bool)> {
        let interface = self.prover.interfaces.of(self.heap, self.start.function);
        let point = Encoder::default().all(self.heap, &interface.arguments, arguments)?;
        self.include(&[], self.start, Side::Entry, &point)?;
        // For each path, the versions of its regions when it was last found to keep them.
        let mut checked = Map::new();
        loop {
            let (mut is_stable, mut may_overflow) = (true, false);
            let entered = self.regions.iter().filter(|((_, side), region)| *side == Side::Entry && region.version > 0);
            for context in entered.map(|((context, _), _)| *context).collect_vec() {
                for (index, path) in self.paths(context.function)?.iter().enumerate() {
                    let exit = |call| self.region(self.callee(context, path, call), Side::Exit).version;
                    let exits: usize = path.calls.iter().map(exit).sum();
                    let version = exits + self.region(context, Side::Entry).version;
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

    fn callee(&self, caller: Context, path: &Path, call: &PathCall) -> Context {
        let known = [self.start, caller].into_iter().find(|context| context.function == call.function);
        let is_small = |it: &Linear| it.as_constant().is_some_and(|it| (2..=region::SMALL).contains(&it));
        let handed_on = caller.counter.map(|index| &path.arguments[index]);
        let counter = call.arguments.iter().position(|it| is_small(it) || Some(it) == handed_on);
        known.unwrap_or(Context { function: call.function, site: Some(call.site), counter })
    }

    fn paths(&mut self, function: FunctionId) -> Option<Rc<[Path]>> {
        let Prover { paths, interfaces, fuel, .. } = self.prover;
        paths.entry(function).or_insert_with(|| paths::of(self.heap, interfaces, function, fuel).map(Rc::from)).clone()
    }

    fn region(&mut self, context: Context, side: Side) -> &mut Region {
        self.regions.entry((context, side)).or_insert_with(|| {
            let interface = self.prover.interfaces.of(self.heap, context.function);
            let role = |it: &Feature, otherwise| if it.kind.is_discrete() { Role::Discrete } else { otherwise };
            let argument = |(index, feature)| match index {
                _ if context == self.start && self.ignored[index] => Role::Ignored,
                _ => role(feature, if context.counter == Some(index) { Role::Counter } else { Role::Argument }),
            };
            let mut roles = interface.arguments.iter().enumerate().map(argument).collect_vec();
            if side == Side::Exit {
                roles.extend(interface.result.iter().map(|feature| role(feature, Role::Result)));
            }
            Region::new(roles, self.precision, self.prover.thresholds.clone())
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
            _ => (self.ask(&known, &Formula::FALSE) == Verdict::Valid).then_some(()),
        }
    }

    /// Grows a region until it holds the point wherever `known` does.
    fn include(&mut self, known: &[Formula], context: Context, side: Side, point: &[Linear]) -> Option<()> {
        while !known.contains(&Formula::FALSE) {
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
        self.budget.charge(QUESTION * known.len() as u64);
        match self.budget.remaining() {
            0 => Verdict::OutOfBudget,
            _ if known.contains(&Formula::FALSE) => Verdict::Valid,
            _ => solver::prove(known, goal, &mut self.budget),
        }
    }
}
