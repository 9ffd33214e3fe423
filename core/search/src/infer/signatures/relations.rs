//! How the sizes of results depend on those of arguments: abstract interpretation over unions of polyhedra.
//!
//! Each way to return is a clause, over the calls in the same group that it depends on. Clauses are applied until
//! nothing is added, with widening. Arguments for which that gives no result are stuck on open terms, where any size
//! will do; they get the least, so that the relation is total and callers never lose it to the side condition.

use crate::infer::dimensions::{self, Slot, Slots, outcomes, split_on_outcomes};
use crate::infer::polyhedra::dnf::{self, Cube, OpenCall, Question};
use crate::infer::polyhedra::rows::{self, Row};
use crate::infer::polyhedra::unions::Cell;
use crate::infer::polyhedra::{Constraints, Generators};
use sized_rules_checker::sizes::{Context, Derivation, Group, Path, ScopeId, Terms, Value};
use sized_rules_program::budget::{Bounded, Budget, GaveUp};
use sized_rules_program::collections::sort_by;
use sized_rules_program::{FunctionId, Program};
use sized_rules_solver::{Linear, Var};

const MOST_ROUNDS: usize = 24;

/// What decides whether two sets of points are kept apart.
#[derive(Clone, Copy, PartialEq)]
pub enum Partition {
    /// The values of `bool`s and of small enums.
    Coarse,
    /// Also the clause that gave them, and the one in which the recursion ended.
    Fine,
}

struct Clause {
    /// The function that returns, by its place among those being inferred.
    function: usize,
    cube: Cube,
    /// The same for each of the cube's calls.
    callees: Vec<usize>,
}

/// The clauses of the functions in one group.
pub struct System<'a> {
    slots: &'a [Slots],
    clauses: Vec<Clause>,
}

#[derive(Clone, PartialEq)]
struct Key {
    outcomes: Vec<i128>,
    /// The clause that gave the points; the one before it, if that is another function's; and the one in which the
    /// recursion ended.
    origin: [usize; 3],
}

struct Entry {
    key: Key,
    cell: Cell,
    /// How often it has grown, and the round in which it last did.
    changes: usize,
    round: usize,
}

/// The sizes of a call: those of the arguments in `scope`, and those of `result`.
pub fn call_sizes<'p>(
    derivation: &mut Derivation<'p>,
    callee: FunctionId,
    slots: &Slots,
    scope: ScopeId,
    result: &Value<'p>,
) -> Vec<Linear> {
    derivation.bind_result(callee, result, scope);
    dimensions::sizes_in(derivation, &slots.all(), scope)
}

/// The variables of `sizes`, and those that the ones from `first_derived` on are worked out from. The measure of an
/// `Option` is such a one, and the code that takes the `Option` apart never mentions it.
fn underlying(context: &Context, sizes: &[Linear], first_derived: u32) -> Vec<Var> {
    let mut pending: Vec<Var> = sizes.iter().flat_map(Linear::terms).map(|(var, _)| *var).collect();
    let mut found = Vec::new();
    while let Some(var) = pending.pop() {
        if !found.contains(&var) {
            found.push(var);
            let definitions = context.definitions_of(var).filter(|_| var.0 >= first_derived);
            pending.extend(definitions.flat_map(|(_, definition)| definition.free_vars()));
        }
    }
    found
}

impl<'a> System<'a> {
    /// Reads `functions`, which are in `group` and have these slots.
    pub fn new(
        program: &Program,
        group: &Group,
        functions: &[FunctionId],
        slots: &'a [Slots],
        budget: &mut Budget,
    ) -> Bounded<Self> {
        let mut clauses = Vec::new();
        for (function, &id) in functions.iter().enumerate() {
            let (mut derivation, findings) = Derivation::new(program, id, group, Terms::Open);
            let scope = derivation.scope();
            let (mut calls, mut callees) = (Vec::new(), Vec::new());
            for call in findings.calls {
                let Ok(callee) = functions.binary_search(&call.callee) else { continue };
                let first_derived = derivation.context().variable_count();
                let sizes = call_sizes(&mut derivation, call.callee, &slots[callee], call.scope, &call.result);
                let results = underlying(derivation.context(), &sizes[slots[callee].inputs.len()..], first_derived);
                calls.push(OpenCall { sizes, results });
                callees.push(callee);
            }
            for exit in findings.exits {
                budget.spend(10 * calls.len())?;
                let outputs = call_sizes(&mut derivation, id, &slots[function], scope, &exit.value);
                if outputs.iter().any(Linear::overflowed) {
                    return Err(GaveUp);
                }
                let path = split_on_outcomes(&exit.path, &slots[function].all(), &outputs);
                for cube in dnf::cubes(
                    &Question { context: derivation.context(), path: &path, outputs: &outputs, calls: &calls },
                    budget,
                )? {
                    clauses.push(Clause {
                        function,
                        callees: cube.calls.iter().map(|(call, _)| callees[*call]).collect(),
                        cube,
                    });
                }
            }
        }
        Ok(System { slots, clauses })
    }

    /// Whether there were too many cases to tell them all apart.
    pub fn is_rough(&self) -> bool {
        self.clauses.iter().any(|clause| clause.cube.is_rough)
    }

    /// Whether the fine partition is likely to be affordable.
    pub fn is_small(&self) -> bool {
        self.clauses.len() <= 40 && self.clauses.iter().all(|clause| clause.callees.len() <= 2)
    }

    /// For each function, cells that hold every (arguments, result). `hints` are constraints for widening to try.
    pub fn solve(&self, partition: Partition, hints: &[Vec<Row>], budget: &mut Budget) -> Bounded<Vec<Vec<Cell>>> {
        let thresholds =
            self.slots.iter().zip(hints).map(|(slots, hints)| [thresholds(slots), hints.clone()].concat()).collect();
        let entries = self.slots.iter().map(|_| Vec::new()).collect();
        let mut fixpoint = Fixpoint { system: self, partition, thresholds, entries, round: 0 };
        fixpoint.run(budget)?;
        let mut stuck = Vec::new();
        for function in 0..self.slots.len() {
            for (index, points) in fixpoint.stuck_points(function, budget)?.into_iter().enumerate() {
                let origin = self.clauses.len() + index;
                stuck.push((function, fixpoint.key(function, &points, [origin; 3]), points));
            }
        }
        if fixpoint.absorb(stuck, budget)? {
            fixpoint.run(budget)?;
        }
        Ok(fixpoint.entries.into_iter().map(|entries| entries.into_iter().map(|entry| entry.cell).collect()).collect())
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
            for (index, clause) in self.system.clauses.iter().enumerate() {
                self.apply(index, clause, &mut found, budget)?;
            }
            if !self.absorb(found, budget)? {
                return Ok(());
            }
        }
        Err(GaveUp)
    }

    /// Applies a clause to each choice of cells for its calls of which one is new.
    fn apply(
        &self,
        index: usize,
        clause: &Clause,
        found: &mut Vec<(usize, Key, Generators)>,
        budget: &mut Budget,
    ) -> Bounded<()> {
        let cube = &clause.cube;
        let count =
            clause.callees.iter().try_fold(1usize, |count, &callee| count.checked_mul(self.entries[callee].len()));
        for mut code in 0..count.ok_or(GaveUp)? {
            budget.spend(10)?;
            let choose = |&callee: &usize| {
                let entries = &self.entries[callee];
                let entry = &entries[code % entries.len()];
                code /= entries.len();
                entry
            };
            let chosen: Vec<&Entry> = clause.callees.iter().map(choose).collect();
            if chosen.iter().map(|entry| entry.round).max().unwrap_or(0) != self.round {
                continue;
            }
            let mut constraints = cube.constraints.clone();
            for (entry, (_, sizes)) in chosen.iter().zip(&cube.calls) {
                constraints.add_substituted(&entry.cell.constraints, sizes, cube.length)?;
            }
            let points = constraints.generators(cube.length, budget)?.map(&cube.outputs, budget)?;
            if !points.is_empty() {
                let [last, _, base] = chosen.first().map_or([index; 3], |entry| entry.key.origin);
                let origin = [index, if clause.callees.first() == Some(&clause.function) { index } else { last }, base];
                found.push((clause.function, self.key(clause.function, &points, origin), points));
            }
        }
        Ok(())
    }

    fn key(&self, function: usize, points: &Generators, origin: [usize; 3]) -> Key {
        let slots = self.system.slots[function].all();
        let outcomes =
            outcomes(&slots).filter_map(|index| points.vertex().map(|vertex| vertex[index + 1] / vertex[0])).collect();
        Key { outcomes, origin: if self.partition == Partition::Fine { origin } else { [0; 3] } }
    }

    /// Ends a round: adds the points that it found, and tells whether any was new.
    fn absorb(&mut self, found: Vec<(usize, Key, Generators)>, budget: &mut Budget) -> Bounded<bool> {
        self.round += 1;
        let mut joined: Vec<(usize, Key, Generators)> = Vec::new();
        for (function, key, points) in found {
            budget.spend(50 * self.entries[function].len())?;
            if self.entries[function].iter().any(|entry| entry.cell.constraints.admits(&points)) {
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
            let entries = &mut self.entries[function];
            match entries.iter_mut().find(|entry| entry.key == key) {
                Some(entry) => {
                    entry.grow(&points, &self.thresholds[function], budget)?;
                    entry.round = self.round;
                }
                None => entries.push(Entry { key, cell: Cell::new(points, budget)?, changes: 0, round: self.round }),
            }
            let is_recursive = self.round > 1;
            if is_recursive && entries.len() > 16 {
                return Err(GaveUp);
            }
        }
        Ok(changed)
    }

    /// The arguments that no cell has a result for, each with the least result.
    fn stuck_points(&self, function: usize, budget: &mut Budget) -> Bounded<Vec<Generators>> {
        let Slots { inputs, outputs } = &self.system.slots[function];
        let mut context = Context::default();
        let mut sizes: Vec<Linear> = (0..inputs.len()).map(|_| Linear::var(context.fresh())).collect();
        let mut path = Path::default().and(ranges(inputs).formula());
        for entry in &self.entries[function] {
            path = path.and(entry.cell.domain(inputs.len(), budget)?.constraints.formula().negated());
        }
        let path = split_on_outcomes(&path, inputs, &sizes);
        sizes.extend(outputs.iter().map(|slot| Linear::constant(slot.range.0.unwrap_or(0))));
        let cubes = dnf::cubes(&Question { context: &context, path: &path, outputs: &sizes, calls: &[] }, budget)?;
        let mut found = cubes.iter().map(|cube| cube.image(budget)).collect::<Bounded<Vec<_>>>()?;
        found.retain(|points| !points.is_empty());
        Ok(found)
    }
}

impl Entry {
    /// Takes in more points. Once the dimension has stopped growing, only the bounds that have held so far are kept.
    fn grow(&mut self, points: &Generators, thresholds: &[Row], budget: &mut Budget) -> Bounded<()> {
        let hull = self.cell.hull(points, budget)?;
        self.changes += 1;
        if self.changes < 2 || hull.constraints.equalities.len() < self.cell.constraints.equalities.len() {
            self.cell = hull;
            return Ok(());
        }
        let thresholds = if self.changes < 8 { thresholds } else { &[] };
        let length = hull.generators.rays[0].len();
        budget.spend(thresholds.len() * length)?;
        let stable =
            self.cell.constraints.inequalities.iter().chain(thresholds).filter(|row| hull.generators.satisfies(row));
        // Of the bounds on one form, only the tightest matters.
        let mut inequalities: Vec<Row> = stable.cloned().collect();
        sort_by(&mut inequalities, &|left, right| (&left[1..], left[0]).cmp(&(&right[1..], right[0])));
        inequalities.dedup_by(|later, earlier| later[1..] == earlier[1..]);
        let widened = Constraints { equalities: hull.constraints.equalities.clone(), inequalities };
        self.cell = Cell::new(widened.generators(length, budget)?, budget)?;
        Ok(())
    }
}

/// The bounds that each slot has by its type.
pub fn ranges(slots: &[Slot]) -> Constraints {
    let mut inequalities = Vec::new();
    for (index, slot) in slots.iter().enumerate() {
        for (bound, sign) in [(slot.range.0, 1), (slot.range.1, -1)] {
            let Some(bound) = bound else { continue };
            let mut row = vec![0; slots.len() + 1];
            (row[0], row[index + 1]) = (-sign * bound, sign);
            inequalities.push(row);
        }
    }
    Constraints { equalities: Vec::new(), inequalities }
}

/// The bounds that programs mostly turn on: one size against 0 or against another, and the sums of the two sides.
fn thresholds(slots: &Slots) -> Vec<Row> {
    let all = slots.all();
    let length = all.len() + 1;
    let numbers: Vec<usize> = (1..length).filter(|index| !all[index - 1].is_truth()).collect();
    let (inputs, outputs) = numbers.split_at(numbers.partition_point(|&index| index <= slots.inputs.len()));
    let mut forms: Vec<Row> = Vec::new();
    let mut compare = |greater: &[usize], lesser: &[usize]| {
        forms.push(
            (0..length)
                .map(|index| i128::from(greater.contains(&index)) - i128::from(lesser.contains(&index)))
                .collect(),
        );
    };
    for &greater in &numbers {
        compare(&[greater], &[]);
        compare(&[greater], outputs);
        let alike = |other: &&usize| {
            **other != greater && all[**other - 1].measure.is_some() == all[greater - 1].measure.is_some()
        };
        numbers.iter().filter(alike).for_each(|&lesser| compare(&[greater], &[lesser]));
    }
    for measured in [false, true] {
        let side = |indices: &[usize]| {
            indices.iter().copied().filter(|index| all[index - 1].measure.is_some() == measured).collect::<Vec<_>>()
        };
        compare(&side(inputs), &side(outputs));
    }
    let shifted = forms
        .into_iter()
        .filter(|form| rows::divisor(form) != 0)
        .flat_map(|form| [-1, 0, 1].map(|slack| [&[slack], &form[1..]].concat()));
    shifted.chain(ranges(&all).inequalities).collect()
}
