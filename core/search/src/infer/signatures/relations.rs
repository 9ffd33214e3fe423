//! How the sizes of results depend on those of arguments: abstract interpretation over unions of polyhedra.
//!
//! Each way to return is a Horn clause, over the calls in the same group that it depends on. Clauses are applied until
//! nothing is added, with widening.
//!
//! ```text
//! plus(Z, y) => y;                   P(0, y, y)
//! plus(S(x), y) => S(plus(x, y));    P(x + 1, y, r + 1) if P(x, y, r)
//!
//! round 1    x == 0 && out == y
//! round 2    0 <= x <= 1 && out == x + y
//! round 3    0 <= x && out == x + y        widened, and round 4 adds nothing
//! ```
//!
//! Some arguments may get no result, as 0 does from `pred(S(x)) => x`. Callers may assume a signature only where some
//! result meets it, so the relation is made total: such a call is a stuck term, which can have any size, and it is
//! given the least.

use crate::elaborate::derivation;
use crate::infer::polyhedra::dnf::{self, Disjunct, PendingCall, Query};
use crate::infer::polyhedra::rows::{self, Row};
use crate::infer::polyhedra::{Constraints, Generators, Polyhedron, Union};
use crate::infer::space::{self, Dimension, Space};
use sized_rules_kernel::sizes::{Context, Path};
use sized_rules_program::{Bounded, Budget, CollectVec, GaveUp, Group, Program, sort_by};
use sized_rules_solver::{Linear, Var};

const MOST_ROUNDS: usize = 24;

/// What decides whether two sets of points are kept apart.
#[derive(Clone, Copy, PartialEq)]
pub enum Partition {
    /// The values of `bool`s and of small enums.
    Coarse,
    /// Also the clause that gave them, and the one in which the recursion ended. That tells `minus(x, y)` where `x` ran
    /// out from where `y` did.
    Fine,
}

/// The clauses of the functions in one group. A function goes by the position of its space.
pub struct System<'a> {
    spaces: &'a [Space],
    /// The function that returns, and what holds then.
    clauses: Vec<(usize, Disjunct)>,
}

/// Points with the same key are joined into one polyhedron.
#[derive(PartialEq)]
struct Key {
    /// The values of the [discrete](space::discrete) dimensions.
    discrete: Vec<i128>,
    /// The clause that gave the points; the one before it, if that is another function's; and the one in which the
    /// recursion ended.
    origin: [usize; 3],
}

struct Entry {
    key: Key,
    case: Polyhedron,
    /// How often it has grown, and the round in which it last did.
    changes: usize,
    round: usize,
}

/// The variables of `sizes`, and those in the definitions of the ones from `first_derived` on. The weight of an
/// `Option` is defined by that of its content, and code that takes the `Option` apart mentions only the latter.
fn underlying(context: &Context, sizes: &[Linear], first_derived: u32) -> Vec<Var> {
    let mut pending = dnf::variables(sizes);
    let mut found = Vec::new();
    while let Some(var) = pending.pop() {
        if !found.contains(&var) {
            found.push(var);
            for (_, definition) in context.definitions_of(var).filter(|_| var.0 >= first_derived) {
                pending.append(&mut definition.free_vars());
            }
        }
    }
    found
}

impl<'a> System<'a> {
    /// Reads the functions of `group` that have these spaces. It gives up if it cannot tell all their cases apart.
    pub fn new(program: &Program, group: &Group, spaces: &'a [Space], budget: &mut Budget) -> Bounded<Self> {
        let mut clauses = Vec::new();
        for (function, space) in spaces.iter().enumerate() {
            let (mut derivation, mut calls) = (derivation(program, space.function), Vec::new());
            let scope = derivation.check_definition(group.recursion());
            let findings = std::mem::take(&mut derivation.found);
            for call in findings.calls {
                let Ok(callee) = spaces.binary_search_by_key(&call.callee, |space| space.function) else { continue };
                let first_derived = derivation.context.now();
                let sizes = spaces[callee].at(&mut derivation, &call.scope, &call.result);
                let results = underlying(&derivation.context, &sizes[spaces[callee].inputs.len()..], first_derived);
                calls.push(PendingCall { callee, sizes, results });
            }
            for exit in findings.exits {
                budget.spend(10 * calls.len())?;
                let outputs = space.at(&mut derivation, &scope, &exit.value);
                if outputs.iter().any(Linear::overflowed) {
                    return Err(GaveUp);
                }
                let path = space::split_into_cases(&exit.path, &space.all(), &outputs);
                let query = Query { context: &derivation.context, path: &path, outputs: &outputs, calls: &calls };
                clauses.extend(dnf::disjuncts(&query, budget)?.into_iter().map(|disjunct| (function, disjunct)));
            }
        }
        if clauses.iter().any(|(_, it)| it.is_approximate) { Err(GaveUp) } else { Ok(System { spaces, clauses }) }
    }

    /// Whether the fine partition is likely to be affordable.
    pub fn is_small(&self) -> bool {
        self.clauses.len() <= 40 && self.clauses.iter().all(|(_, clause)| clause.calls.len() <= 2)
    }

    /// For each function, cases that hold every (arguments, result). `hints` are constraints for widening to try.
    pub fn solve(&self, partition: Partition, hints: &[Vec<Row>], budget: &mut Budget) -> Bounded<Vec<Union>> {
        let thresholds = |(space, hints): (_, &Vec<Row>)| [thresholds(space), hints.clone()].concat();
        let thresholds = self.spaces.iter().zip(hints).map(thresholds).collect_vec();
        let entries = self.spaces.iter().map(|_| Vec::new()).collect_vec();
        let mut fixpoint = Fixpoint { system: self, partition, thresholds, entries, round: 0 };
        fixpoint.run(budget)?;
        let mut stuck = Vec::new();
        for function in 0..self.spaces.len() {
            for (origin, points) in (self.clauses.len()..).zip(fixpoint.stuck_points(function, budget)?) {
                stuck.push((function, fixpoint.key(function, &points, [origin; 3]), points));
            }
        }
        if fixpoint.absorb(stuck, budget)? {
            fixpoint.run(budget)?;
        }
        let cases = |entries: Vec<Entry>| entries.into_iter().map(|entry| entry.case).collect_vec();
        Ok(fixpoint.entries.into_iter().map(cases).collect_vec())
    }
}

struct Fixpoint<'a> {
    system: &'a System<'a>,
    partition: Partition,
    thresholds: Vec<Vec<Row>>,
    entries: Vec<Vec<Entry>>,
    round: usize,
}

impl Fixpoint<'_> {
    fn run(&mut self, budget: &mut Budget) -> Bounded<()> {
        for _ in 0..MOST_ROUNDS + 2 * self.entries.len() {
            let mut found = Vec::new();
            (0..self.system.clauses.len()).try_for_each(|index| self.apply(index, &mut found, budget))?;
            if !self.absorb(found, budget)? {
                return Ok(());
            }
        }
        Err(GaveUp)
    }

    /// Applies a clause to each choice of cases for its calls, if one of them grew in the last round.
    fn apply(&self, index: usize, found: &mut Vec<(usize, Key, Generators)>, budget: &mut Budget) -> Bounded<()> {
        let (function, ref clause) = self.system.clauses[index];
        let choices = clause.calls.iter().map(|(callee, _)| &self.entries[*callee]).collect_vec();
        let count = choices.iter().try_fold(1usize, |count, entries| count.checked_mul(entries.len()));
        for mut code in 0..count.ok_or(GaveUp)? {
            budget.spend(10)?;
            let mut chosen = Vec::new();
            for entries in &choices {
                chosen.push(&entries[code % entries.len()]);
                code /= entries.len();
            }
            if chosen.iter().map(|entry| entry.round).max().unwrap_or(0) != self.round {
                continue;
            }
            let mut constraints = clause.constraints.clone();
            for (entry, (_, sizes)) in chosen.iter().zip(&clause.calls) {
                constraints.add_substituted(&entry.case.constraints, sizes, clause.length)?;
            }
            let points = constraints.generators(clause.length, budget)?.map(&clause.outputs, budget)?;
            if !points.is_empty() {
                let [last, _, base] = chosen.first().map_or([index; 3], |entry| entry.key.origin);
                let before = if clause.calls.first().is_some_and(|call| call.0 == function) { index } else { last };
                found.push((function, self.key(function, &points, [index, before, base]), points));
            }
        }
        Ok(())
    }

    fn key(&self, function: usize, points: &Generators, origin: [usize; 3]) -> Key {
        let space = self.system.spaces[function].all();
        let value = |index: usize| points.vertex().map(|vertex| vertex[index + 1] / vertex[0]);
        let discrete = space::discrete(&space).into_iter().filter_map(value).collect_vec();
        Key { discrete, origin: if self.partition == Partition::Fine { origin } else { [0; 3] } }
    }

    /// Ends a round: adds the points that it found, and tells whether any was new.
    fn absorb(&mut self, found: Vec<(usize, Key, Generators)>, budget: &mut Budget) -> Bounded<bool> {
        self.round += 1;
        let mut joined: Vec<(usize, Key, Generators)> = Vec::new();
        for (function, key, points) in found {
            budget.spend(50 * self.entries[function].len())?;
            if self.entries[function].iter().any(|entry| entry.case.constraints.admits(&points)) {
                continue;
            }
            match joined.iter_mut().find(|(other, other_key, _)| *other == function && *other_key == key) {
                Some((_, _, known)) if known.rays.len() > 64 => {
                    *known = known.constraints(budget)?.generators(known.rays[0].len(), budget)?;
                    known.join(&points);
                }
                Some((_, _, known)) => known.join(&points),
                None => joined.push((function, key, points)),
            }
        }
        let changed = !joined.is_empty();
        for (function, key, points) in joined {
            let (entries, round) = (&mut self.entries[function], self.round);
            match entries.iter_mut().find(|entry| entry.key == key) {
                Some(entry) => {
                    entry.grow(&points, &self.thresholds[function], budget)?;
                    entry.round = round;
                }
                None => entries.push(Entry { key, case: Polyhedron::new(points, budget)?, changes: 0, round }),
            }
            let is_recursive = round > 1;
            if is_recursive && entries.len() > 16 {
                return Err(GaveUp);
            }
        }
        Ok(changed)
    }

    /// The arguments that no case has a result for, each with the least result.
    fn stuck_points(&self, function: usize, budget: &mut Budget) -> Bounded<Vec<Generators>> {
        let Space { inputs, outputs, .. } = &self.system.spaces[function];
        let mut context = Context::default();
        let mut sizes = (0..inputs.len()).map(|_| Linear::var(context.fresh())).collect_vec();
        let mut path = Path::default().and(ranges(inputs).formula());
        for entry in &self.entries[function] {
            path = path.and(entry.case.domain(inputs.len(), budget)?.constraints.formula().negated());
        }
        let path = space::split_into_cases(&path, inputs, &sizes);
        sizes.extend(outputs.iter().map(|dimension| Linear::constant(dimension.range.0.unwrap_or(0))));
        Ok(dnf::image(&context, &path, &sizes, budget)?.0)
    }
}

impl Entry {
    /// Takes in more points. Once no more equalities are lost, it widens: of its old bounds and the `thresholds`, only
    /// those that still hold are kept.
    fn grow(&mut self, points: &Generators, thresholds: &[Row], budget: &mut Budget) -> Bounded<()> {
        let hull = self.case.hull(points, budget)?;
        self.changes += 1;
        if self.changes < 2 || hull.constraints.equalities.len() < self.case.constraints.equalities.len() {
            self.case = hull;
            return Ok(());
        }
        let thresholds = if self.changes < 8 { thresholds } else { &[] };
        let length = hull.generators.rays[0].len();
        budget.spend(thresholds.len() * length)?;
        let bounds = self.case.constraints.inequalities.iter().chain(thresholds);
        let mut inequalities = bounds.filter(|row| hull.generators.satisfies(row)).cloned().collect_vec();
        // Of the bounds on one form, only the tightest matters.
        sort_by(&mut inequalities, &|left, right| (&left[1..], left[0]).cmp(&(&right[1..], right[0])));
        inequalities.dedup_by(|later, earlier| later[1..] == earlier[1..]);
        let widened = Constraints { equalities: hull.constraints.equalities.clone(), inequalities };
        self.case = Polyhedron::new(widened.generators(length, budget)?, budget)?;
        Ok(())
    }
}

/// The bounds that each dimension has by its type.
fn ranges(space: &[Dimension]) -> Constraints {
    let mut inequalities = Vec::new();
    for (index, dimension) in space.iter().enumerate() {
        let row = |sign: i128, bound: i128| rows::sparse(space.len() + 1, &[(0, -sign * bound), (index + 1, sign)]);
        inequalities.extend(dimension.range.0.map(|low| row(1, low)));
        inequalities.extend(dimension.range.1.map(|high| row(-1, high)));
    }
    Constraints { equalities: Vec::new(), inequalities }
}

/// Bounds for widening to keep where they hold: `a >= 0`, `a >= out`, `a >= out_0 + out_1` and
/// `a + b >= out_0 + out_1`, each also off by one. Plain sizes are compared with plain sizes, and measures with measures.
fn thresholds(space: &Space) -> Vec<Row> {
    let all = space.all();
    let numbers = (0..all.len()).filter(|&index| !all[index].is_truth()).collect_vec();
    let (inputs, outputs) = numbers.split_at(numbers.partition_point(|&index| index < space.inputs.len()));
    let mut found = Vec::new();
    let mut compare = |greater: &[usize], lesser: &[usize]| {
        let mut form = vec![0; all.len()];
        greater.iter().for_each(|&index| form[index] += 1);
        lesser.iter().for_each(|&index| form[index] -= 1);
        if rows::divisor(&form) != 0 {
            found.extend([-1, 0, 1].map(|slack| [&[slack], &form[..]].concat()));
        }
    };
    let is_measure = |index: usize| all[index].measure.is_some();
    for &greater in &numbers {
        compare(&[greater], &[]);
        compare(&[greater], outputs);
        for &lesser in numbers.iter().filter(|&&lesser| is_measure(lesser) == is_measure(greater)) {
            compare(&[greater], &[lesser]);
        }
    }
    for measured in [false, true] {
        let side = |indices: &[usize]| indices.iter().copied().filter(|&it| is_measure(it) == measured).collect_vec();
        compare(&side(inputs), &side(outputs));
    }
    [found, ranges(&all).inequalities].concat()
}
