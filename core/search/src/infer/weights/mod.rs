//! New `#[measure]`s for calls at which no height falls: node counts, constructor weights, and ranks on finite enums.
//!
//! This is the search for a linear interpretation. How often each field counts is a [`Scheme`]. Schemes are enumerated,
//! which leaves the constants as a question for the solver.
//!
//! ```text
//! Node(Node(a, b), c) => flat(Node(a, Node(b, c)))
//!
//! each field once         2 Node + a + b + c     >  2 Node + a + b + c        no solution
//! the left field twice    3 Node + 4a + 2b + c   >  2 Node + 2a + 2b + c      Node = 1
//! ```

mod interpretation;
pub mod measures;

use interpretation::{Growth, Interpreter, Scheme, Unknown, Unknowns, WeighedCall, combine};
use measures::Weighting;
use sized_rules_program::graph::on_cycle;
use sized_rules_program::{
    Budget, CallGraph, CollectVec, ConstructorId, DataId, FunctionId, Group, Map, Program, Set, Span, Type,
};
use sized_rules_solver::{self as solver, Formula, Linear, Model, Var};

const SOLVER_STEPS: u64 = 300_000;
/// How many of the functions that a group calls get a bound on the weight of their result.
const MOST_HELPERS: usize = 32;
const MOST_MEASURES: usize = 3;

/// About how many expressions may be weighed, over all schemes.
const MOST_WORK: usize = 40_000;

/// Weightings under which some of the `unsolved` calls of a group get lighter, and none heavier. They are meant as the
/// components of a lexicographic measure: each deals with calls that those before it leave equal.
pub fn propose(program: &Program, call_graph: &CallGraph, group: &Group, mut unsolved: Vec<Span>) -> Vec<Weighting> {
    let mut functions = group.functions.clone();
    let mut next = 0;
    while let Some(&id) = functions.get(next).filter(|_| functions.len() < group.functions.len() + MOST_HELPERS) {
        let new = call_graph.callees(id).iter().filter(|callee| !functions.contains(callee)).collect_vec();
        functions.extend(new);
        next += 1;
    }
    let size = 1 + functions.iter().map(|&id| program[id].exprs().len()).sum::<usize>();
    let schemes = schemes(program, group).into_iter().take((MOST_WORK / (4 * size)).max(2));
    let mut schemes = schemes.map(|scheme| Problem::new(program, group, &functions, scheme));
    let mut problems: Vec<Problem<'_>> = Vec::new();

    let mut found = Vec::new();
    while found.len() < MOST_MEASURES {
        let mut complete = problems.iter_mut().find_map(|problem| problem.solve(&unsolved, true));
        while complete.is_none()
            && let Some(mut problem) = schemes.next()
        {
            complete = problem.solve(&unsolved, true);
            problems.push(problem);
        }
        let best = complete.or_else(|| problems.iter_mut().find_map(|problem| problem.solve(&unsolved, false)));
        let Some((weighting, solved)) = best else { break };
        unsolved.retain(|call| !solved.contains(call));
        found.push(weighting);
    }
    found
}

/// The number of constructors in the first kind of tree that the group takes, unless its height says as much.
pub fn node_count(program: &Program, group: &Group) -> Option<Weighting> {
    let is_chain = |id| program.nat_shape(id).or(program.list_shape(id)).is_some();
    let root = roots(program, group).into_iter().find(|&id| program[id].is_recursive() && !is_chain(id))?;
    let weights = constructors(program, &|id| !program[id].is_product()).into_iter().map(|id| (id, 1)).collect_vec();
    Some(Weighting { scheme: Scheme { root: Some(root), exception: None, relative: false }, weights })
}

/// One enum of each family that the group's parameters hold.
fn roots(program: &Program, group: &Group) -> Vec<DataId> {
    let mut roots: Vec<DataId> = Vec::new();
    let params = group.functions.iter().flat_map(|&id| program[id].params());
    for ty in params.flat_map(|param| program.held_types(&param.ty)) {
        if let Type::Data(id, _) = ty
            && !program[id].is_product()
            && !roots.iter().any(|&root| in_family(program, id, root))
        {
            roots.push(id);
        }
    }
    roots
}

fn in_family(program: &Program, id: DataId, root: DataId) -> bool {
    id == root || program.mentions_family(&Type::Data(id, Vec::new()), root)
}

/// The constructors of the types that pass `test`.
fn constructors(program: &Program, test: &dyn Fn(DataId) -> bool) -> Vec<ConstructorId> {
    (0..program.data.len()).map(DataId).filter(|&id| test(id)).flat_map(|id| program.constructors(id)).collect_vec()
}

/// The schemes to try, simplest first: every field once, then one field twice, then one field not at all.
fn schemes(program: &Program, group: &Group) -> Vec<Scheme> {
    let (roots, mut schemes) = (roots(program, group), Vec::new());
    for relative in [false, true] {
        roots.iter().for_each(|&root| schemes.push(Scheme { root: Some(root), exception: None, relative }));
        schemes.push(Scheme { root: None, exception: None, relative });
    }
    for factor in [2, 0] {
        for &root in &roots {
            for id in constructors(program, &|id| in_family(program, id, root)) {
                for (index, field) in program[id].fields.iter().enumerate() {
                    if let Type::Data(..) | Type::Param(_) = field.ty {
                        let root = program.mentions_family(&field.ty, root).then_some(root);
                        schemes.push(Scheme { root, exception: Some((id, index, factor)), relative: false });
                    }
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
    bounds: Map<FunctionId, Vec<Linear>>,
    /// The recursive calls, each with its caller.
    calls: Vec<(FunctionId, WeighedCall)>,
}

impl<'p> Problem<'p> {
    fn new(program: &'p Program, group: &'p Group, functions: &[FunctionId], scheme: Scheme) -> Self {
        let mut growth = vec![None; program.functions.len()];
        for &id in functions.iter().filter(|&&id| scheme.weighs(program, &program[id].result)) {
            let source = program[id].params().iter().position(|it| scheme.relative && it.ty == program[id].result);
            growth[id.0] = Some((0..program[id].arity).map(|index| i128::from(Some(index) == source)).collect_vec());
        }
        let (unknowns, bounds, calls) = Default::default();
        let mut problem = Problem { program, group, scheme, unknowns, bounds, calls };
        // Each round raises a factor or gives up on a function, and a factor never passes 2.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            problem.bounds = Map::new();
            for id in functions.iter().rev() {
                while growth[id.0].is_some() && !problem.bound(*id, &mut growth) {
                    changed = true;
                }
            }
        }
        for &id in &group.functions {
            let calls = Interpreter::run(program, id, scheme, &growth, &mut problem.unknowns).calls.into_iter();
            problem.calls.extend(calls.filter(|call| group.functions.contains(&call.callee)).map(|call| (id, call)));
        }
        problem
    }

    /// Notes what the bound on a function's result needs of the unknowns. If no values of those would do, it counts
    /// some parameter once more, or else gives up the bound, and says `false`.
    fn bound(&mut self, id: FunctionId, growth: &mut Growth) -> bool {
        let own = self.unknowns.var(Unknown::Growth(id));
        let exits = Interpreter::run(self.program, id, self.scheme, growth, &mut self.unknowns).exits;
        let Some(factors) = &mut growth[id.0] else { return true };
        for (branch, weight) in exits {
            let params = branch.params.iter().map(|param| Some(branch.resolve(param))).collect_vec();
            let param_with = |test: &dyn Fn(Var) -> bool| {
                params.iter().flatten().position(|param| param.terms().iter().any(|(var, _)| test(*var)))
            };
            let is_loss = |margin: &Linear| !margin.terms().is_empty() && margin.terms().iter().all(|term| term.1 < 0);
            let both = combine(own.clone(), factors, &params).zip(weight);
            let to_raise = match both.map(|(allowed, weight)| branch.at_least_zero(&allowed.minus(&weight))) {
                None => None,
                Some(Err(atom)) => param_with(&|var| var == atom),
                // No constant bounds `len(Cons(_, t)) => S(len(t))`, but the parameter that loses a constructor does.
                Some(Ok(margin)) if is_loss(&margin) && factors.iter().all(|factor| *factor == 0) => {
                    param_with(&|var| (var.0 as usize) < self.unknowns.0.len())
                }
                Some(Ok(margin)) => {
                    self.bounds.entry(id).or_default().push(margin);
                    continue;
                }
            };
            match to_raise.filter(|&index| factors[index] < 2) {
                Some(index) => factors[index] += 1,
                None => growth[id.0] = None,
            }
            return false;
        }
        true
    }

    /// Weights under which all the `unsolved` calls get lighter, or if not `all`, some; and which ones do.
    fn solve(&mut self, unsolved: &[Span], all: bool) -> Option<(Weighting, Vec<Span>)> {
        let program = self.program;
        let calls = self.calls.iter().filter(|(_, call)| unsolved.contains(&call.span)).collect_vec();
        let cyclic = on_cycle(&calls.iter().map(|(caller, call)| (caller.0, call.callee.0)).collect_vec());
        if !cyclic.contains(&true) {
            return None;
        }
        // A parameter can count if it has a bound at every call. Each subset of those is tried, with a bit for each of
        // the first three and one for all the rest.
        let counts = |id: FunctionId, index: usize| {
            self.scheme.weighs(program, &program[id].locals[index].ty)
                && calls.iter().all(|(_, call)| call.callee != id || call.arguments[index].is_some())
        };
        let countable = |&id: &FunctionId| (0..program[id].arity).filter(|&index| counts(id, index)).collect_vec();
        let countable = self.group.functions.iter().map(countable).collect_vec();
        let most = countable.iter().map(Vec::len).max().filter(|most| *most > 0)?;
        for subset in (1..1i128 << most.min(4)).rev() {
            let mut measure = |id: FunctionId, weights: &[Option<Linear>]| {
                let mut factors = vec![0; weights.len()];
                let countable = &countable[self.group.functions.partition_point(|other| *other < id)];
                countable.iter().enumerate().for_each(|(place, &index)| factors[index] = subset >> place.min(3) & 1);
                combine(self.unknowns.var(Unknown::Offset(id)), &factors, weights)
            };
            // By how much a call gets lighter.
            let margin = |(caller, call): &&(FunctionId, WeighedCall)| {
                let params = call.branch.params.iter().cloned().map(Some).collect_vec();
                let fall = measure(*caller, &params)?.minus(&measure(call.callee, &call.arguments)?);
                call.branch.at_least_zero(&fall).ok()
            };
            let Some(margins) = calls.iter().map(margin).collect::<Option<Vec<_>>>() else { continue };
            let falls = margins.iter().zip(&cyclic).filter(|(_, cyclic)| **cyclic);
            let falls = falls.map(|(margin, _)| Formula::non_negative(margin.shifted(-1))).collect_vec();
            let goal = if all { Formula::and(falls.clone()) } else { Formula::or(falls.clone()) };
            let Some(mut model) = self.least_model(&margins, goal) else { continue };
            // The sum of two solutions is one too. So each call that can get lighter can do so along with the others.
            loop {
                let (done, left): (Vec<_>, _) = falls.iter().cloned().partition(|it| it.evaluate(&model) == Some(true));
                let more = Formula::and([Formula::and(done), Formula::or(left)]);
                let Some(better) = self.least_model(&margins, more) else { break };
                model = better;
            }
            let weight = |(index, unknown): (u32, &Unknown)| {
                if let Unknown::Weight(id) = unknown { Some((*id, model.value(Var(index)))) } else { None }
            };
            let weights = (0..).zip(&self.unknowns.0).filter_map(weight).collect_vec();
            let solved = (0..calls.len()).filter(|&at| model.evaluate(&margins[at]) > Some(0));
            return Some((Weighting { scheme: self.scheme, weights }, solved.map(|at| calls[at].1.span).collect_vec()));
        }
        None
    }

    /// The least constants at which `goal` holds and no margin is negative, with the bounds on the calls in the margins.
    fn least_model(&self, margins: &[Linear], goal: Formula) -> Option<Model> {
        if goal == Formula::FALSE {
            return None;
        }
        let (mut forms, mut used, mut total, mut next) = (margins.to_vec(), Set::new(), Linear::default(), 0);
        while let Some(form) = forms.get(next).cloned() {
            for &(var, _) in form.terms().iter().filter(|(var, _)| used.insert(*var)) {
                match self.unknowns.0[var.0 as usize] {
                    Unknown::Growth(id) => forms.extend(self.bounds.get(&id).into_iter().flatten().cloned()),
                    Unknown::Weight(_) => {
                        forms.push(Linear::var(var));
                        total = total.plus(&Linear::var(var));
                    }
                    Unknown::Offset(_) => {}
                }
            }
            next += 1;
        }
        let constraints = forms.into_iter().map(Formula::non_negative).chain([goal]).collect_vec();
        solver::minimize(&constraints, &[total], &mut Budget::new(SOLVER_STEPS))
    }
}
