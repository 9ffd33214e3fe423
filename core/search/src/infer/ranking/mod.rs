//! Lexicographic measures, one component at a time (after Bradley, Manna and Sipma, and Alias et al.).

pub mod completion;
mod farkas;
mod piecewise;
mod transitions;

use crate::infer::dimensions::{self, Slot, Slots};
use crate::infer::polyhedra::rows::{self, Row};
use crate::infer::syntax;
use farkas::{Aim, Component, Synthesis};
use sized_rules_checker::sizes::{Derivation, Group, ScopeId};
use sized_rules_program::budget::{Bounded, Budget, GaveUp};
use sized_rules_program::collections::sort_by_key;
use sized_rules_program::graph;
use sized_rules_program::limits::Limit;
use sized_rules_program::{Comparison, Expr, Program, SizeExpr};
use transitions::{Calls, Transition};

/// The budget for one search.
pub const BUDGET: u64 = 6_000_000;
const MOST_COMPONENTS: usize = 24;

/// How far the search goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Affine,
    Piecewise,
}

/// The outcome of a search.
pub struct Measures<'p> {
    /// The components of each function's measure: a proof if no call is `unsolved`, and else the nearest miss.
    pub components: Vec<Vec<SizeExpr>>,
    /// `None` on success. Else the calls that the affine components do not deal with.
    pub unsolved: Option<Vec<&'p Expr>>,
    /// Whether the search had to ignore some of what the checker knows.
    pub is_rough: bool,
}

/// Looks for measures for a group whose parameters have names.
pub fn rank<'p>(program: &'p Program, group: &'p Group, effort: Effort) -> Measures<'p> {
    let budget = &mut Limit::Inference.budget(BUDGET);
    let slots: Vec<_> = group.functions.iter().map(|&id| Slots::of(program, id).inputs).collect();
    let measure = |derivation: &mut Derivation<'p>, function: usize, scope: ScopeId| {
        dimensions::sizes_in(derivation, &slots[function], scope)
    };
    let mut search = Search {
        slots: &slots,
        tests: vec![Vec::new(); slots.len()],
        remaining: Vec::new(),
        components: vec![Vec::new(); slots.len()],
    };
    let Ok(Calls { transitions, sites, is_rough }) = transitions::read(program, group, &measure, budget) else {
        search.push(&Component::default());
        return Measures { components: search.components, unsolved: Some(Vec::new()), is_rough: true };
    };
    search.remaining = transitions;
    let is_rough = search.affine(budget).is_err() || is_rough;
    if !search.is_done() && effort == Effort::Piecewise {
        search = search.clone().piecewise(budget).unwrap_or(search);
    }
    let unsolved =
        (!search.is_done()).then(|| search.remaining.iter().map(|transition| sites[transition.site]).collect());
    if unsolved.is_some() {
        search.nearest_miss();
    }
    if search.components[0].is_empty() {
        search.push(&Component::default());
    }
    Measures { components: search.components, unsolved, is_rough }
}

/// A search in progress.
#[derive(Clone)]
pub struct Search<'a> {
    pub slots: &'a [Vec<Slot>],
    /// For each function, the rows whose signs tell its locations apart.
    pub tests: Vec<Vec<Row>>,
    /// What the components so far leave equal.
    pub remaining: Vec<Transition>,
    pub components: Vec<Vec<SizeExpr>>,
}

impl Search<'_> {
    /// Calls may leave the measure equal as long as they form no cycle.
    pub fn is_done(&self) -> bool {
        let edges: Vec<_> = self.remaining.iter().map(|transition| (transition.from.0, transition.to.0)).collect();
        !graph::on_cycle(&edges).contains(&true)
    }

    /// Adds components while one helps.
    pub fn affine(&mut self, budget: &mut Budget) -> Bounded<()> {
        while !self.is_done() {
            if self.components[0].len() >= MOST_COMPONENTS {
                return Err(GaveUp);
            }
            let cyclic = transitions::cyclic(&self.remaining);
            let is_split = self.tests.iter().any(|tests| !tests.is_empty());
            let next = match self.single_size(&cyclic, budget)? {
                None if is_split && cyclic.contains(&false) => None,
                None => self.synthesize(&cyclic, budget)?,
                found => found,
            };
            let Some(component) = next.or_else(|| cyclic.contains(&false).then(|| self.stages())) else { break };
            self.remaining = component.remainders(&self.remaining)?;
            self.push(&component);
        }
        Ok(())
    }

    /// The components that are one size in each function: the same in order, or the same by name or by type.
    fn single_sizes(&self) -> Vec<Component> {
        let locations = transitions::locations(&self.remaining);
        let pick = |choose: &dyn Fn(&[Slot]) -> Option<usize>| {
            let row = |location: &transitions::Location| {
                let slots = &self.slots[location.0];
                Some((
                    location.clone(),
                    rows::unit(slots.len() + 1, choose(slots).filter(|&index| !slots[index].is_truth())? + 1),
                ))
            };
            locations.iter().map(row).collect::<Option<_>>().map(Component)
        };
        let first = locations.first().map_or(&[][..], |location| &self.slots[location.0]);
        let by_order = (0..first.len()).filter_map(|index| pick(&|slots| (index < slots.len()).then_some(index)));
        let alike = |own: &Slot, other: &Slot| own.ty == other.ty && own.measure == other.measure;
        let by_type = first
            .iter()
            .filter(|_| self.slots.len() > 1)
            .filter_map(|own| pick(&|slots| slots.iter().position(|other| alike(own, other))));
        by_order.chain(by_type).collect()
    }

    /// The single size that deals with most of the transitions on cycles, if one deals with any.
    fn single_size(&self, cyclic: &[bool], budget: &mut Budget) -> Bounded<Option<Component>> {
        let mut best: Option<(usize, Component)> = None;
        for component in self.single_sizes() {
            budget.spend(100 * self.remaining.len())?;
            let solved = self.remaining.iter().zip(cyclic).try_fold(0, |count, (transition, &cyclic)| {
                component.remainder(transition).map(|left| count + usize::from(left.is_none() && cyclic))
            });
            if let Ok(solved) = solved
                && solved > best.as_ref().map_or(0, |(most, _)| *most)
            {
                best = Some((solved, component));
            }
        }
        Ok(best.map(|(_, component)| component))
    }

    fn synthesize(&self, cyclic: &[bool], budget: &mut Budget) -> Bounded<Option<Component>> {
        let widths: Vec<_> = self.slots.iter().map(Vec::len).collect();
        let synthesis = Synthesis::new(&self.remaining, &widths, budget)?;
        let mut targets: Vec<&Transition> =
            self.remaining.iter().zip(cyclic).filter_map(|(transition, cyclic)| cyclic.then_some(transition)).collect();
        targets.dedup_by(|later, earlier| {
            (&later.from, &later.to, &later.points) == (&earlier.from, &earlier.to, &earlier.points)
        });
        if widths.len() == 1
            && let Some((component, _)) = synthesis.solve(&targets, Aim::Whole, budget)?
        {
            return Ok(Some(component));
        }
        let mut partial = None;
        for target in targets {
            let Some((component, _)) = synthesis.solve(&[target], Aim::Part, budget)? else { continue };
            if let Some((whole, _)) = synthesis.solve(&[target], Aim::Whole, budget)? {
                return Ok(Some(whole));
            }
            partial.get_or_insert(component);
        }
        Ok(partial)
    }

    /// A constant for each location, which falls along each transition that lies on no cycle.
    fn stages(&self) -> Component {
        let locations = transitions::locations(&self.remaining);
        let index = |location| locations.partition_point(|other| other < location);
        let mut edges = vec![Vec::new(); locations.len()];
        self.remaining.iter().for_each(|transition| edges[index(&transition.from)].push(index(&transition.to)));
        let component = graph::component_of(&edges);
        let mut order: Vec<usize> = (0..locations.len()).collect();
        sort_by_key(&mut order, |&node| component[node]);
        let mut stage = vec![0; locations.len()];
        for node in order {
            for &target in edges[node].iter().filter(|&&target| component[target] != component[node]) {
                stage[component[node]] = stage[component[node]].max(stage[component[target]] + 1);
            }
        }
        Component(
            locations
                .iter()
                .enumerate()
                .map(|(node, location)| (location.clone(), vec![stage[component[node]]]))
                .collect(),
        )
    }

    fn push(&mut self, component: &Component) {
        for function in 0..self.slots.len() {
            let expr = self.piece(component, &mut (function, Vec::new()));
            self.components[function].push(expr.unwrap_or(SizeExpr::Constant(0)));
        }
    }

    /// The component at the locations that start with these answers. `None` where any value will do.
    fn piece(&self, component: &Component, location: &mut transitions::Location) -> Option<SizeExpr> {
        let slots = &self.slots[location.0];
        let Some(test) = self.tests[location.0].get(location.1.len()) else {
            return component.0.get(location).map(|row| syntax::expr(row, slots));
        };
        let [then, otherwise] = [true, false].map(|answer| {
            location.1.push(answer);
            let piece = self.piece(component, location);
            location.1.pop();
            piece
        });
        match (then, otherwise) {
            (Some(then), Some(otherwise)) => {
                Some(syntax::conditional(syntax::atom(test, Comparison::Ge, slots), then, otherwise))
            }
            (then, otherwise) => then.or(otherwise),
        }
    }

    /// Ends a failed search with the single size that deals with most calls, so that the error has a measure to show.
    fn nearest_miss(&mut self) {
        let score = |component: &Component| {
            let outcomes = self.remaining.iter().map(|transition| component.remainder(transition));
            outcomes.map(|outcome| outcome.map_or(1, |left| if left.is_none() { 4 } else { 0 })).sum::<usize>()
        };
        let is_new = |component: &Component| {
            let mut pieces = (0..self.slots.len())
                .filter_map(|function| Some((function, self.piece(component, &mut (function, Vec::new()))?)));
            pieces.any(|(function, piece)| !self.components[function].contains(&piece))
        };
        if let Some(best) = self.single_sizes().into_iter().filter(is_new).rev().max_by_key(score) {
            self.push(&best);
        }
    }
}
