//! New `#[measure]`s for calls at which no height falls: node counts, constructor weights, and ranks on finite enums.
//!
//! This is the search for a linear interpretation. How often each field counts is enumerated, which leaves the
//! constants as a question for the solver.

mod interpretation;
pub mod measures;

use interpretation::{Growth, Scheme, Unknown, Unknowns, WeighedCall, Weigher, combine};
use measures::Weighting;
use sized_rules_checker::sizes::{Group, Precedence};
use sized_rules_program::budget::Budget;
use sized_rules_program::graph::on_cycle;
use sized_rules_program::{DataId, FunctionId, Program, Span, Type};
use sized_rules_solver::{self as solver, Formula, Linear, Model, Var};

const SOLVER_STEPS: u64 = 300_000;
const MOST_HELPERS: usize = 32;
const MOST_MEASURES: usize = 3;

/// About how many expressions may be weighed, over all schemes.
const MOST_WORK: usize = 40_000;

/// Weightings under which some of the `open` calls of a group get lighter, and none heavier.
pub fn propose(program: &Program, precedence: &Precedence, group: &Group, mut open: Vec<Span>) -> Vec<Weighting> {
    let mut functions = group.functions.clone();
    let mut next = 0;
    while let Some(&id) = functions.get(next).filter(|_| functions.len() < group.functions.len() + MOST_HELPERS) {
        let new: Vec<_> = precedence.callees(id).iter().filter(|callee| !functions.contains(callee)).collect();
        functions.extend(new);
        next += 1;
    }
    let mut size = 1;
    functions.iter().for_each(|&id| program[id].walk(&mut |_| size += 1));
    let schemes = schemes(program, group).into_iter().take((MOST_WORK / (4 * size)).max(2));
    let mut schemes = schemes.map(|scheme| Problem::new(program, group, &functions, scheme));
    let mut problems: Vec<Problem<'_>> = Vec::new();

    let mut found = Vec::new();
    while found.len() < MOST_MEASURES {
        let mut complete = problems.iter_mut().find_map(|problem| problem.solve(&open, true));
        while complete.is_none()
            && let Some(mut problem) = schemes.next()
        {
            complete = problem.solve(&open, true);
            problems.push(problem);
        }
        let best = complete.or_else(|| problems.iter_mut().find_map(|problem| problem.solve(&open, false)));
        let Some((weighting, solved)) = best else { break };
        open.retain(|call| !solved.contains(call));
        found.push(weighting);
    }
    found
}

/// The number of constructors in the first kind of tree that the group takes, unless its height says as much.
pub fn node_count(program: &Program, group: &Group) -> Option<Weighting> {
    let is_tree =
        |&id: &DataId| program[id].is_recursive() && program.nat_shape(id).or(program.list_shape(id)).is_none();
    let root = roots(program, group).into_iter().find(is_tree)?;
    let enums = (0..program.data.len()).map(DataId).filter(|&id| !program[id].is_product());
    let weights = enums.flat_map(|id| program.constructors(id)).map(|id| (id, 1)).collect();
    Some(Weighting { scheme: Scheme { root: Some(root), exception: None, relative: false }, weights })
}

/// One enum of each family that the group's parameters hold.
fn roots(program: &Program, group: &Group) -> Vec<DataId> {
    let mut roots: Vec<DataId> = Vec::new();
    for ty in
        group.functions.iter().flat_map(|&id| program[id].params()).flat_map(|param| program.held_types(&param.ty))
    {
        if let Type::Data(id, _) = ty
            && !program[id].is_product()
            && !roots.iter().any(|&root| root == id || program.mentions_family(&Type::Data(id, Vec::new()), root))
        {
            roots.push(id);
        }
    }
    roots
}

/// The schemes to try, simplest first.
fn schemes(program: &Program, group: &Group) -> Vec<Scheme> {
    let (roots, mut schemes) = (roots(program, group), Vec::new());
    for relative in [false, true] {
        schemes.extend(roots.iter().copied().map(Some).chain([None]).map(|root| Scheme {
            root,
            exception: None,
            relative,
        }));
    }
    for factor in [2, 0] {
        for &root in &roots {
            let family = (0..program.data.len())
                .map(DataId)
                .filter(|&id| id == root || program.mentions_family(&Type::Data(id, Vec::new()), root));
            for id in family.flat_map(|id| program.constructors(id)) {
                for (index, field) in program[id]
                    .fields
                    .iter()
                    .enumerate()
                    .filter(|(_, field)| matches!(field.ty, Type::Data(..) | Type::Param(_)))
                {
                    let root = program.mentions_family(&field.ty, root).then_some(root);
                    schemes.push(Scheme { root, exception: Some((id, index, factor)), relative: false });
                }
            }
        }
    }
    schemes
}

/// The constraints of one scheme.
struct Problem<'p> {
    program: &'p Program,
    group: &'p Group,
    scheme: Scheme,
    unknowns: Unknowns,
    /// Forms that must be at least 0 for the bound on a function's result to hold.
    bounds: Vec<(FunctionId, Linear)>,
    calls: Vec<(FunctionId, WeighedCall)>,
}

impl<'p> Problem<'p> {
    fn new(program: &'p Program, group: &'p Group, functions: &[FunctionId], scheme: Scheme) -> Self {
        let weighs = |id: &&FunctionId| scheme.weighs(program, &program[**id].result);
        let start = |&id: &FunctionId| {
            let source =
                program[id].params().iter().position(|param| scheme.relative && param.ty == program[id].result);
            (id, (0..program[id].arity).map(|index| i128::from(Some(index) == source)).collect())
        };
        let mut growth: Growth = functions.iter().filter(weighs).map(start).collect();
        let mut problem =
            Problem { program, group, scheme, unknowns: Unknowns::default(), bounds: Vec::new(), calls: Vec::new() };
        // Each round raises a factor or gives up on a function, and a factor never passes 2.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            problem.bounds.clear();
            for id in functions.iter().rev() {
                while growth.contains_key(id) && !problem.bound(*id, &mut growth) {
                    changed = true;
                }
            }
        }
        for &id in &group.functions {
            let calls = Weigher::run(program, id, scheme, &growth, &mut problem.unknowns).calls;
            problem
                .calls
                .extend(calls.into_iter().filter(|call| group.functions.contains(&call.callee)).map(|call| (id, call)));
        }
        problem
    }

    /// Notes what the bound on a function's result needs. If the atoms alone break it: weakens it, and says `false`.
    fn bound(&mut self, id: FunctionId, growth: &mut Growth) -> bool {
        let own = self.unknowns.var(Unknown::Growth(id));
        let exits = Weigher::run(self.program, id, self.scheme, growth, &mut self.unknowns).exits;
        for (point, weight) in exits {
            let params: Vec<_> = point.params.iter().map(|param| Some(point.resolve(param))).collect();
            let allowed = combine(own.clone(), growth[&id].iter().copied(), &params);
            let mentions = |test: &dyn Fn(Var) -> bool| {
                params.iter().flatten().position(|param| param.terms().iter().any(|(var, _)| test(*var)))
            };
            let to_raise =
                match allowed.zip(weight).map(|(allowed, weight)| point.at_least_zero(&allowed.minus(&weight))) {
                    None => None,
                    Some(Err(atom)) => mentions(&|var| var == atom),
                    // A result that gains a constructor at each step is bounded by the argument that loses one.
                    Some(Ok(margin))
                        if margin.terms().iter().all(|(_, factor)| *factor < 0)
                            && !margin.terms().is_empty()
                            && growth[&id].iter().all(|factor| *factor == 0) =>
                    {
                        mentions(&|var| (var.0 as usize) < self.unknowns.0.len())
                    }
                    Some(Ok(margin)) => {
                        self.bounds.push((id, margin));
                        continue;
                    }
                };
            match to_raise.and_then(|index| growth.get_mut(&id)?.get_mut(index)).filter(|factor| **factor < 2) {
                Some(factor) => *factor += 1,
                None => drop(growth.remove(&id)),
            }
            return false;
        }
        true
    }

    /// Weights under which all the `open` calls get lighter, or if not `all`, some; and which ones do.
    fn solve(&mut self, open: &[Span], all: bool) -> Option<(Weighting, Vec<Span>)> {
        let program = self.program;
        let calls: Vec<_> = self.calls.iter().filter(|(_, call)| open.contains(&call.span)).collect();
        let cyclic = on_cycle(&calls.iter().map(|(caller, call)| (caller.0, call.callee.0)).collect::<Vec<_>>());
        if !cyclic.contains(&true) {
            return None;
        }
        // Which parameters count: all that have a bound at every call, or one alone, or all but one.
        let counts = |id: FunctionId, index: usize| {
            self.scheme.weighs(program, &program[id].locals[index].ty)
                && calls.iter().all(|(_, call)| call.callee != id || call.arguments[index].is_some())
        };
        let countable: Vec<Vec<usize>> = self
            .group
            .functions
            .iter()
            .map(|&id| (0..program[id].arity).filter(|&index| counts(id, index)).collect())
            .collect();
        let most = countable.iter().map(Vec::len).max().filter(|most| *most > 0)?;
        let subsets = (1..1u32 << most.min(4)).rev();
        subsets.into_iter().find_map(|subset| {
            let mut measure = |id: FunctionId, weights: &[Option<Linear>]| {
                let countable = &countable[self.group.functions.partition_point(|other| *other < id)];
                let chosen = |index: usize| {
                    countable
                        .iter()
                        .position(|other| *other == index)
                        .is_some_and(|place| subset >> place.min(3) & 1 == 1)
                };
                combine(self.unknowns.var(Unknown::Offset(id)), (0..).map(|index| i128::from(chosen(index))), weights)
            };
            let margin = |(caller, call): &&(FunctionId, WeighedCall)| {
                let params: Vec<_> = call.point.params.iter().cloned().map(Some).collect();
                call.point
                    .at_least_zero(&measure(*caller, &params)?.minus(&measure(call.callee, &call.arguments)?))
                    .ok()
            };
            let margins = calls.iter().map(margin).collect::<Option<Vec<_>>>()?;
            let falls = margins.iter().zip(&cyclic).filter(|(_, cyclic)| **cyclic);
            let falls: Vec<_> = falls.map(|(margin, _)| Formula::non_negative(margin.shifted(-1))).collect();
            let solve = |goal| least_model(&self.unknowns, &self.bounds, &margins, goal);
            let mut model = solve(if all { Formula::and(falls.clone()) } else { Formula::or(falls.clone()) })?;
            // Solutions add up, so as many calls as can get lighter at all do so together.
            loop {
                let (done, left): (Vec<_>, Vec<_>) =
                    falls.iter().cloned().partition(|falls| falls.evaluate(&model) == Some(true));
                let Some(better) = solve(Formula::and([Formula::and(done), Formula::or(left)])) else { break };
                model = better;
            }
            let weight = |(index, unknown): (u32, &Unknown)| {
                if let Unknown::Weight(id) = unknown { Some((*id, model.value(Var(index)))) } else { None }
            };
            let weights: Vec<_> =
                (0..).zip(&self.unknowns.0).filter_map(weight).filter(|(_, weight)| *weight > 0).collect();
            let solved = calls.iter().zip(&margins).filter(|(_, margin)| model.evaluate(margin) > Some(0));
            Some((Weighting { scheme: self.scheme, weights }, solved.map(|((_, call), _)| call.span).collect()))
        })
    }
}

/// The least constants at which `goal` holds and no margin is negative, with the bounds that those rest on.
fn least_model(
    unknowns: &Unknowns,
    bounds: &[(FunctionId, Linear)],
    margins: &[Linear],
    goal: Formula,
) -> Option<Model> {
    if goal == Formula::FALSE {
        return None;
    }
    let mut forms = margins.to_vec();
    let mut used: Vec<Var> = Vec::new();
    let mut next = 0;
    while let Some(form) = forms.get(next).cloned() {
        for &(var, _) in form.terms() {
            if !used.contains(&var) {
                used.push(var);
                match unknowns.0[var.0 as usize] {
                    Unknown::Growth(id) => {
                        forms.extend(bounds.iter().filter(|(owner, _)| *owner == id).map(|(_, form)| form.clone()))
                    }
                    Unknown::Weight(_) => forms.push(Linear::var(var)),
                    Unknown::Offset(_) => {}
                }
            }
        }
        next += 1;
    }
    let weights = used.iter().filter(|var| matches!(unknowns.0[var.0 as usize], Unknown::Weight(_)));
    let total = weights.fold(Linear::default(), |sum, var| sum.plus(&Linear::var(*var)));
    let constraints: Vec<_> = forms.into_iter().map(Formula::non_negative).chain([goal]).collect();
    solver::minimize(&constraints, &[total], &mut Budget::new(SOLVER_STEPS))
}
