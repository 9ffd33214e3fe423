//! What the checker knows at a point, in disjunctive normal form: a union of polyhedra.
//!
//! ```text
//! facts       x != 0,  y == x - 1,  k >= 5          asked about: x, y
//! disjuncts   x >= 1 && y == x - 1,   x <= -1 && y == x - 1
//! ```
//!
//! Facts that do not bear on the sizes asked about are left out, as are divisibility and quantifiers. So the union may
//! be larger than the truth, never smaller. Between splits, intervals are propagated to rule out cases early.

use super::rows::{self, Row};
use super::{Constraints, Generators};
use sized_rules_kernel::sizes::{Context, Path};
use sized_rules_program::{Bounded, Budget, CollectVec, Map, Set};
use sized_rules_solver::{Formula, Linear, Var};

/// Once a point has this many disjuncts, its remaining disjunctions are ignored.
const MOST_DISJUNCTS: usize = 64;

/// A call to a function whose signature is still being inferred.
pub struct PendingCall {
    pub callee: usize,
    /// The sizes of its arguments, and then those of its result.
    pub sizes: Vec<Linear>,
    /// The variables that stand for its result.
    pub results: Vec<Var>,
}

/// One conjunction of linear constraints, over variables of its own.
pub struct Disjunct {
    /// The length of its rows.
    pub length: usize,
    pub constraints: Constraints,
    /// The sizes that were asked about.
    pub outputs: Vec<Row>,
    /// The pending calls that it depends on: the callee and the sizes of each.
    pub calls: Vec<(usize, Vec<Row>)>,
    /// Whether some disjunctions were ignored.
    pub is_approximate: bool,
}

/// What to split into disjuncts.
pub struct Query<'a> {
    pub context: &'a Context,
    pub path: &'a Path,
    pub outputs: &'a [Linear],
    pub calls: &'a [PendingCall],
}

/// The values that `sizes` take `at` the end of a path, as polyhedra that are not empty, and whether some disjunctions
/// were ignored.
pub fn image(context: &Context, at: &Path, sizes: &[Linear], budget: &mut Budget) -> Bounded<(Vec<Generators>, bool)> {
    let (mut found, mut is_approximate) = (Vec::new(), false);
    for disjunct in disjuncts(&Query { context, path: at, outputs: sizes, calls: &[] }, budget)? {
        let points = disjunct.constraints.generators(disjunct.length, budget)?.map(&disjunct.outputs, budget)?;
        found.extend((!points.is_empty()).then_some(points));
        is_approximate |= disjunct.is_approximate;
    }
    Ok((found, is_approximate))
}

pub fn disjuncts(query: &Query<'_>, budget: &mut Budget) -> Bounded<Vec<Disjunct>> {
    let mut state = State { todo: relevant_facts(query), ..State::default() };
    query.outputs.iter().for_each(|output| state.touch(output, query));
    let mut pending = vec![state];
    let mut found = Vec::new();
    while let Some(mut state) = pending.pop() {
        if !state.propagate(query, budget)? {
            continue;
        }
        let narrowest = (0..state.choices.len()).min_by_key(|&index| state.choices[index].len());
        match narrowest.filter(|_| found.len() + pending.len() < MOST_DISJUNCTS) {
            None => found.push(state.finish(query)),
            Some(index) => {
                for case in state.choices.remove(index).into_iter().rev() {
                    budget.spend(20 * (state.solved.len() + state.ranges.len() + state.choices.len()))?;
                    pending.push(State { todo: vec![case], ..state.clone() });
                }
            }
        }
    }
    Ok(found)
}

/// The facts of the path that share variables with the outputs, however indirectly.
fn relevant_facts(query: &Query<'_>) -> Vec<Formula> {
    let facts = query.path.facts().iter().flat_map(Formula::conjuncts).cloned().collect_vec();
    // Each fact, call and definition links its variables together.
    let mut links = facts.iter().map(Formula::free_vars).collect_vec();
    links.extend(query.calls.iter().map(|call| variables(&call.sizes)));
    let (mut pending, mut seen) = ([variables(query.outputs), links.concat()].concat(), Set::new());
    while let Some(var) = pending.pop() {
        for (_, definition) in query.context.definitions_of(var).filter(|(index, _)| seen.insert(*index)) {
            links.push(definition.free_vars());
            pending.extend(&links[links.len() - 1]);
        }
    }
    let mut links_of: Map<Var, Vec<usize>> = Map::new();
    for (index, link) in links.iter().enumerate() {
        link.iter().for_each(|var| links_of.entry(*var).or_default().push(index));
    }
    let mut relevant = links.iter().map(Vec::is_empty).collect_vec();
    let mut pending = variables(query.outputs);
    while let Some(var) = pending.pop() {
        for index in std::mem::take(links_of.entry(var).or_default()) {
            if !std::mem::replace(&mut relevant[index], true) {
                pending.extend(&links[index]);
            }
        }
    }
    facts.into_iter().zip(relevant).filter_map(|(fact, relevant)| relevant.then_some(fact)).collect_vec()
}

/// Each occurrence of a variable in `sizes`.
pub fn variables(sizes: &[Linear]) -> Vec<Var> {
    sizes.iter().flat_map(Linear::terms).map(|(var, _)| *var).collect_vec()
}

/// An interval, whose missing ends are infinite.
#[derive(Clone, Copy, Default)]
struct Range {
    low: Option<i128>,
    high: Option<i128>,
}

impl Range {
    fn meet(self, other: Range) -> Range {
        let high = self.high.zip(other.high).map(|(left, right)| left.min(right)).or(self.high).or(other.high);
        Range { low: self.low.max(other.low), high }
    }

    /// `self + factor * other`.
    fn plus(self, factor: i128, other: Range) -> Range {
        let (low, high) = if factor > 0 { (other.low, other.high) } else { (other.high, other.low) };
        let end = |own: Option<i128>, other: Option<i128>| own?.checked_add(other?.checked_mul(factor)?);
        Range { low: end(self.low, low), high: end(self.high, high) }
    }
}

/// A disjunct in the making.
#[derive(Clone, Default)]
struct State {
    todo: Vec<Formula>,
    /// Disjunctions not split yet.
    choices: Vec<Vec<Formula>>,
    /// Variables that equations have removed, in terms of those that are left.
    solved: Vec<(Var, Linear)>,
    /// Bounds on [normalized] forms.
    ranges: Vec<(Linear, Range)>,
    /// The variables met so far, and the definitions and the calls that they have brought in.
    touched: Set<Var>,
    definitions: Set<u32>,
    calls: Set<usize>,
}

/// `expr` as `factor * form + constant`, where the form's coefficients are coprime and the first is positive. So
/// `4y - 2x + 1` is `-2 * (x - 2y) + 1`, and shares its interval with `x - 2y`.
fn normalized(expr: &Linear) -> (i128, Linear) {
    let mut form = expr.shifted(-expr.offset());
    let content = form.content();
    form.divide(content);
    if form.terms()[0].1 > 0 { (content, form) } else { (-content, form.times(-1)) }
}

impl State {
    /// Takes in the definitions of the variables of `expr`.
    fn touch(&mut self, expr: &Linear, query: &Query<'_>) {
        for &(var, _) in expr.terms() {
            if !self.touched.insert(var) {
                continue;
            }
            let new = query.context.definitions_of(var).filter(|(index, _)| self.definitions.insert(*index));
            self.todo.extend(new.map(|(_, definition)| definition.clone()));
            if let Some(index) = query.calls.iter().position(|call| call.results.contains(&var))
                && self.calls.insert(index)
            {
                query.calls[index].sizes.iter().for_each(|size| self.touch(size, query));
            }
        }
    }

    /// `expr` without the solved variables.
    fn resolve(&self, expr: &Linear) -> Linear {
        expr.substituted(&mut |var| {
            let position = self.solved.binary_search_by_key(&var, |(solved, _)| *solved).ok()?;
            Some(self.solved[position].1.clone())
        })
    }

    /// Assumes all that needs no split. `false` when that is contradictory.
    fn propagate(&mut self, query: &Query<'_>, budget: &mut Budget) -> Bounded<bool> {
        loop {
            while let Some(fact) = self.todo.pop() {
                budget.spend(60)?;
                match &fact {
                    Formula::Constant(false) => return Ok(false),
                    Formula::And(parts) => self.todo.extend(parts.iter().cloned()),
                    Formula::Or(parts) => self.choices.push(parts.to_vec()),
                    Formula::NonNegative(expr) | Formula::Zero(expr) => {
                        self.touch(expr, query);
                        if !self.assume(&self.resolve(expr), matches!(fact, Formula::Zero(_))) {
                            return Ok(false);
                        }
                    }
                    _ => {}
                }
            }
            for mut choice in std::mem::take(&mut self.choices) {
                budget.spend(100 * choice.len())?;
                let mut holds = false;
                choice.retain(|case| {
                    let truth = if holds { None } else { self.truth(case) };
                    holds |= truth == Some(true);
                    truth != Some(false)
                });
                match choice.len() {
                    _ if holds => {}
                    0 => return Ok(false),
                    1 => self.todo.append(&mut choice),
                    _ => self.choices.push(choice),
                }
            }
            if self.todo.is_empty() {
                return Ok(true);
            }
        }
    }

    /// Assumes that an expression without solved variables is 0, or at least 0. `false` when that is contradictory.
    fn assume(&mut self, expr: &Linear, is_zero: bool) -> bool {
        if expr.overflowed() {
            return true;
        }
        if let Some(value) = expr.as_constant() {
            return value == 0 || (value > 0 && !is_zero);
        }
        let (factor, form) = normalized(expr);
        let bound = expr.offset().div_euclid(factor.abs());
        let mut range = match (factor > 0, is_zero) {
            (_, true) if expr.offset() % factor != 0 => return false,
            (_, true) => Range { low: Some(-expr.offset() / factor), high: Some(-expr.offset() / factor) },
            (true, false) => Range { low: Some(-bound), high: None },
            (false, false) => Range { low: None, high: Some(bound) },
        };
        if let Some(position) = self.ranges.iter().position(|(known, _)| *known == form) {
            range = range.meet(self.ranges.swap_remove(position).1);
        }
        let unit = form.terms().iter().rev().find(|(_, factor)| factor.abs() == 1);
        match (range.low.zip(range.high), unit) {
            (Some((low, high)), _) if low > high => return false,
            (Some((low, high)), Some(&(var, sign))) if low == high => {
                self.solve(var, Linear::var(var).minus(&form.shifted(-low).times(sign)));
            }
            _ => self.ranges.push((form, range)),
        }
        true
    }

    fn solve(&mut self, var: Var, value: Linear) {
        for (_, known) in self.solved.iter_mut().filter(|(_, known)| known.coefficient(var) != 0) {
            *known = known.substituted(&mut |other| (other == var).then(|| value.clone()));
        }
        self.solved.insert(self.solved.partition_point(|(other, _)| *other < var), (var, value));
        for (form, range) in self.ranges.extract_if(.., |(form, _)| form.coefficient(var) != 0) {
            self.todo.extend(range.low.map(|low| Formula::ge(&form, &Linear::constant(low))));
            self.todo.extend(range.high.map(|high| Formula::le(&form, &Linear::constant(high))));
        }
    }

    /// The truth of a formula, where the bounds so far settle it.
    fn truth(&self, formula: &Formula) -> Option<bool> {
        match formula {
            Formula::Constant(truth) => Some(*truth),
            Formula::NonNegative(expr) | Formula::Zero(expr) => {
                let Range { low, high } = self.range(&self.resolve(expr));
                let (is_zero, low, high) = (matches!(formula, Formula::Zero(_)), low.unwrap_or(-1), high.unwrap_or(1));
                if high < 0 || (is_zero && low > 0) {
                    Some(false)
                } else {
                    (low >= 0 && (!is_zero || high == 0)).then_some(true)
                }
            }
            Formula::And(parts) | Formula::Or(parts) => {
                let decisive = matches!(formula, Formula::Or(_));
                let mut all = Some(!decisive);
                for part in parts.iter() {
                    match self.truth(part) {
                        Some(truth) if truth == decisive => return Some(decisive),
                        Some(_) => {}
                        None => all = None,
                    }
                }
                all
            }
            _ => None,
        }
    }

    fn range(&self, expr: &Linear) -> Range {
        if expr.overflowed() {
            return Range::default();
        }
        let of = |terms: &[(Var, i128)]| {
            self.ranges.iter().find(|(form, _)| form.terms() == terms).map(|(_, range)| *range).unwrap_or_default()
        };
        let offset = Range { low: Some(expr.offset()), high: Some(expr.offset()) };
        let by_terms = expr.terms().iter().fold(offset, |sum, &(var, factor)| sum.plus(factor, of(&[(var, 1)])));
        if expr.terms().len() < 2 {
            return by_terms;
        }
        let (factor, form) = normalized(expr);
        by_terms.meet(offset.plus(factor, of(form.terms())))
    }

    fn finish(&self, query: &Query<'_>) -> Disjunct {
        let resolve = |sizes: &[Linear]| sizes.iter().map(|size| self.resolve(size)).collect_vec();
        let outputs = resolve(query.outputs);
        let calls = self.calls.iter().map(|&index| &query.calls[index]);
        let calls = calls.map(|call| (call.callee, resolve(&call.sizes))).collect_vec();
        // A variable that is only bounded, and that nothing else mentions, would double the vertices for nothing.
        let joint = self.ranges.iter().map(|(form, _)| form).filter(|form| form.terms().len() > 1);
        let mentioned = outputs.iter().chain(calls.iter().flat_map(|(_, sizes)| sizes)).chain(joint);
        let vars: Set<_> = mentioned.flat_map(Linear::terms).map(|(var, _)| *var).collect();
        let dense = |size: &Linear| {
            let mut row = rows::sparse(vars.len() + 1, &[(0, size.offset())]);
            size.terms().iter().for_each(|(var, factor)| row[1 + vars.partition_point(|other| other < var)] = *factor);
            row
        };
        let mut constraints = Constraints::default();
        for (form, range) in self.ranges.iter().filter(|(form, _)| vars.contains(&form.terms()[0].0)) {
            constraints.inequalities.extend(range.low.map(|low| dense(&form.shifted(-low))));
            constraints.inequalities.extend(range.high.map(|high| dense(&form.times(-1).shifted(high))));
        }
        let calls = calls.iter().map(|(callee, sizes)| (*callee, sizes.iter().map(dense).collect_vec())).collect_vec();
        let (outputs, is_approximate) = (outputs.iter().map(dense).collect_vec(), !self.choices.is_empty());
        Disjunct { length: vars.len() + 1, constraints, outputs, calls, is_approximate }
    }
}
