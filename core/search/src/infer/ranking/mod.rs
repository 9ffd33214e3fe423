//! Lexicographic ranking functions, one component at a time (after Bradley, Manna and Sipma, and Alias et al.).
//!
//! Each component must grow along no [transition](transitions). The transitions along which it falls are then dealt
//! with, and the search goes on until those that remain form no cycle.
//!
//! ```text
//! the calls of ack(m, n)     m          n
//! ack(m - 1, 1)              falls
//! ack(m - 1, ack(..))        falls
//! ack(m, n - 1)              equal      falls        #[decreases(m, n)]
//! ```

pub mod completion;
mod farkas;
mod piecewise;
mod transitions;

use super::polyhedra::rows::{self, Row};
use super::space::{self, Dimension};
use super::syntax;
use farkas::{Aim, Component, Synthesis};
use sized_rules_program::limits::Limit;
use sized_rules_program::{Bounded, Budget, CollectVec, Comparison, GaveUp, Group, Program, SizeExpr, Span, graph};
use transitions::{Location, Transition};

/// The budget for one search.
const BUDGET: u64 = 6_000_000;
const MOST_COMPONENTS: usize = 24;

/// How far the search goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Affine,
    Piecewise,
}

pub struct Ranking {
    /// The components of each function's measure: a proof if no call is `unsolved`, and else the nearest miss.
    pub components: Vec<Vec<SizeExpr>>,
    /// `None` on success. Else the calls that the affine components do not deal with.
    pub unsolved: Option<Vec<Span>>,
    /// Whether the search had to ignore some of what the checker knows.
    pub is_approximate: bool,
}

/// Looks for measures for a group whose parameters have names.
pub fn rank(program: &Program, group: &Group, effort: Effort) -> Ranking {
    let budget = &mut Limit::Inference.budget(BUDGET);
    let spaces = &space::inputs(program, group);
    let sizes = spaces.iter().map(|space| space.iter().map(Dimension::expr).collect_vec()).collect_vec();
    let (tests, components) = (vec![Vec::new(); spaces.len()], vec![Vec::new(); spaces.len()]);
    let mut search = Search { spaces, tests, remaining: Vec::new(), components };
    let Ok((transitions, is_approximate)) = transitions::of(program, group, &sizes, budget) else {
        search.push(&Component::default());
        return Ranking { components: search.components, unsolved: Some(Vec::new()), is_approximate: true };
    };
    search.remaining = transitions;
    let is_approximate = search.affine(budget).is_err() || is_approximate;
    if !search.is_done() && effort == Effort::Piecewise {
        search = search.clone().piecewise(budget).unwrap_or(search);
    }
    let spans = search.remaining.iter().map(|transition| transition.site.1);
    let unsolved = (!search.is_done()).then(|| spans.collect_vec());
    if unsolved.is_some() {
        search.nearest_miss();
    }
    if search.components[0].is_empty() {
        search.push(&Component::default());
    }
    Ranking { components: search.components, unsolved, is_approximate }
}

#[derive(Clone)]
struct Search<'a> {
    spaces: &'a [Vec<Dimension>],
    /// For each function, the tests `row >= 0` that tell its locations apart.
    tests: Vec<Vec<Row>>,
    /// What the components so far leave equal.
    remaining: Vec<Transition>,
    components: Vec<Vec<SizeExpr>>,
}

impl Search<'_> {
    /// Calls may leave the measure equal as long as they form no cycle.
    fn is_done(&self) -> bool {
        let edges = self.remaining.iter().map(|transition| (transition.from.0, transition.to.0)).collect_vec();
        !graph::on_cycle(&edges).contains(&true)
    }

    fn is_split(&self) -> bool {
        self.tests.iter().any(|tests| !tests.is_empty())
    }

    /// Adds components while one helps: a single size, or else a solution of the linear program, or else constants.
    fn affine(&mut self, budget: &mut Budget) -> Bounded<()> {
        while !self.is_done() {
            if self.components[0].len() >= MOST_COMPONENTS {
                return Err(GaveUp);
            }
            let cyclic = graph::on_cycle(&transitions::edges(&self.remaining));
            let next = match self.single_size(&cyclic, budget)? {
                None if self.is_split() && cyclic.contains(&false) => None,
                None => self.synthesize(&cyclic, budget)?,
                found => found,
            };
            let next = next.or_else(|| cyclic.contains(&false).then(|| self.topological_ranks()));
            let Some(component) = next else { break };
            self.remaining = component.remainders(&self.remaining)?;
            self.push(&component);
        }
        Ok(())
    }

    /// The components that are one size in each function: the one at the same position, or the first of the same type.
    fn single_sizes(&self) -> Vec<Component> {
        let locations = transitions::locations(&self.remaining);
        let pick = |choose: &dyn Fn(&[Dimension]) -> Option<usize>| {
            let mut component = Component::default();
            for &location in &locations {
                let space = &self.spaces[location.0];
                let index = choose(space).filter(|&index| !space[index].is_truth())?;
                component.0.insert(location.clone(), rows::unit(space.len() + 1, index + 1));
            }
            Some(component)
        };
        let first = locations.first().map_or(&[][..], |location| &self.spaces[location.0]);
        let by_place = (0..first.len()).filter_map(|index| pick(&|space| (index < space.len()).then_some(index)));
        let is_like = |own: &Dimension, other: &Dimension| own.ty == other.ty && own.measure == other.measure;
        let by_type = |own| pick(&|space| space.iter().position(|other| is_like(own, other)));
        by_place.chain(first.iter().filter(|_| self.spaces.len() > 1).filter_map(by_type)).collect_vec()
    }

    /// The single size that deals with most of the transitions on cycles, if one deals with any.
    fn single_size(&self, cyclic: &[bool], budget: &mut Budget) -> Bounded<Option<Component>> {
        let (mut best, mut most) = (None, 0);
        for component in self.single_sizes() {
            budget.spend(100 * self.remaining.len())?;
            let solved = self.remaining.iter().zip(cyclic).try_fold(0, |count, (transition, &cyclic)| {
                component.remainder(transition).map(|left| count + usize::from(left.is_none() && cyclic))
            });
            if let Some(solved) = solved.ok().filter(|solved| *solved > most) {
                (best, most) = (Some(component), solved);
            }
        }
        Ok(best)
    }

    /// A component that deals with all transitions on cycles at once, or else with one, or else with part of one.
    fn synthesize(&self, cyclic: &[bool], budget: &mut Budget) -> Bounded<Option<Component>> {
        let widths = self.spaces.iter().map(Vec::len).collect_vec();
        let synthesis = Synthesis::new(&self.remaining, &widths, budget)?;
        let mut targets = (0..cyclic.len()).filter(|&at| cyclic[at]).map(|at| &self.remaining[at]).collect_vec();
        targets.dedup_by(|a, b| (&a.from, &a.to, &a.points) == (&b.from, &b.to, &b.points));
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
    fn topological_ranks(&self) -> Component {
        let locations = transitions::locations(&self.remaining);
        let mut edges = vec![Vec::new(); locations.len()];
        transitions::edges(&self.remaining).into_iter().for_each(|(from, to)| edges[from].push(to));
        let (mut ranks, mut component) = (vec![-1; locations.len()], Component::default());
        for members in graph::components(&edges) {
            let rank = members.iter().flat_map(|&node| &edges[node]).map(|&next| ranks[next] + 1).max().unwrap_or(0);
            for node in members {
                ranks[node] = rank;
                component.0.insert(locations[node].clone(), vec![rank]);
            }
        }
        component
    }

    fn push(&mut self, component: &Component) {
        for function in 0..self.spaces.len() {
            let expr = self.piece(component, &(function, Vec::new()));
            self.components[function].push(expr.unwrap_or(SizeExpr::Constant(0)));
        }
    }

    /// The component at the locations that start with these answers, with an `if` for each further test. `None` where
    /// any value will do.
    fn piece(&self, component: &Component, location: &Location) -> Option<SizeExpr> {
        let space = &self.spaces[location.0];
        let Some(test) = self.tests[location.0].get(location.1.len()) else {
            return component.0.get(location).map(|row| syntax::expr(row, space));
        };
        let piece = |answer| self.piece(component, &(location.0, [&location.1[..], &[answer]].concat()));
        let test = syntax::atom(test, Comparison::Ge, space);
        match (piece(true), piece(false)) {
            (Some(then), Some(otherwise)) => Some(syntax::conditional(test, then, otherwise)),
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
            let piece = |function| self.piece(component, &(function, Vec::new()));
            (0..).zip(&self.components).any(|(function, old)| piece(function).is_some_and(|new| !old.contains(&new)))
        };
        if let Some(best) = self.single_sizes().into_iter().filter(is_new).rev().max_by_key(score) {
            self.push(&best);
        }
    }
}
