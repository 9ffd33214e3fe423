//! Inference of signatures and measures. It only proposes: the kernel judges what it adds as it judges what the user
//! wrote, and rejects a change to a written annotation or a new precondition on a public function.
//!
//! Groups of mutually recursive functions are taken callees first. `Inference::find_measures` tries these stages in
//! turn, so that each group gets only as much as its proof needs:
//!
//! | stage | code | needed by | gives |
//! | --- | --- | --- | --- |
//! | an affine ranking function | `ranking` | `up(i + 1, n)` if `i < n` | `#[decreases(n - i)]` |
//! | signatures of callees | `signatures` | `div(minus(x, y), y)` | `minus -> Nat[max(x - y, 0)]` |
//! | a piecewise ranking function | `ranking::piecewise` | `x` moving to 0 from either side | `if x >= 0 { x } else { -x }` |
//! | new sizes | `weights` | `Sub(a, b)` becoming `Add(a, Neg(b))` | a `#[measure]` in which `Sub` weighs 3 |
//!
//! All of them number a function's sizes by its `space`, compute with `polyhedra`, and word the result by `syntax` and
//! `naming`.

mod naming;
mod polyhedra;
mod ranking;
mod signatures;
mod space;
mod syntax;
mod weights;

pub use signatures::closed_forms::closed_form;
pub use signatures::preconditions::{Precondition, preconditions};
pub use space::has_size;

use crate::elaborate::check_group;
use ranking::{Effort, Ranking};
use sized_rules_program::{
    CallGraph, CollectVec, Decreases, Definition, FunctionId, Group, Local, Order, Program, Set, SizeExpr, Span,
    replaceable,
};
use weights::measures;

/// How many single sizes are put to the solver as measures, where polyhedra cannot follow a function.
const MOST_GUESSES: usize = 8;

/// A program on its way to having the annotations that its proof needs.
pub struct Inference<'a> {
    written: &'a Program,
    call_graph: &'a CallGraph,
    preconditions: &'a [Precondition],
    program: Program,
    /// For each group, whether its functions have had their signatures inferred.
    summarized: Vec<bool>,
}

impl<'a> Inference<'a> {
    /// Infers what the termination and the signatures of `written` need, given these `preconditions`.
    pub fn run(written: &'a Program, call_graph: &'a CallGraph, preconditions: &'a [Precondition]) -> Self {
        let mut inference = Self::start(written, call_graph, preconditions);
        let replaceable = replaceable(written, call_graph);
        let is_number = |param: &Local| written.is_number(&param.ty);
        let is_arithmetic = |&id: &FunctionId| replaceable[id.0] && written[id].params().iter().all(is_number);
        for (position, group) in call_graph.groups.iter().enumerate() {
            inference.annotate(position);
            if !inference.summarized[position] && group.functions.iter().any(is_arithmetic) {
                inference.summarize_if_exact(position, &replaceable);
            }
        }
        inference
    }

    /// Infers what one group needs, as if `written` had no other.
    pub fn run_group(written: &'a Program, call_graph: &'a CallGraph, position: usize) -> Self {
        let mut inference = Self::start(written, call_graph, &[]);
        inference.annotate(position);
        inference
    }

    fn start(written: &'a Program, call_graph: &'a CallGraph, preconditions: &'a [Precondition]) -> Self {
        let (mut program, summarized) = (written.clone(), vec![false; call_graph.groups.len()]);
        preconditions.iter().for_each(|(id, signature)| program.functions[id.0].signature = Some(signature.clone()));
        Inference { written, call_graph, preconditions, program, summarized }
    }

    /// The program with what has been inferred so far.
    pub fn program(&self) -> Program {
        let mut program = self.program.clone();
        for (function, written) in program.functions.iter_mut().zip(&self.written.functions) {
            naming::tidy(function, written);
        }
        program
    }

    /// Infers the signatures of `functions` and of all that they call. `false` if they had them all already.
    pub fn summarize(&mut self, functions: &[FunctionId]) -> bool {
        let mut groups = self.summarized_through(functions);
        groups.retain(|&position| !std::mem::replace(&mut self.summarized[position], true));
        groups.iter().for_each(|&position| self.infer_signatures(position));
        !groups.is_empty()
    }

    /// Infers the signatures of a group that no proof has asked about, and keeps them if they give a closed form, as
    /// `Nat[x + y]` does for `plus`.
    fn summarize_if_exact(&mut self, position: usize, replaceable: &[bool]) {
        let functions = &self.call_graph.groups[position].functions;
        let before = functions.iter().map(|&id| self.program[id].signature.clone()).collect_vec();
        self.summarize(functions);
        if !functions.iter().any(|&id| replaceable[id.0] && closed_form(&self.program, id).is_some()) {
            functions.iter().zip(before).for_each(|(id, signature)| self.program.functions[id.0].signature = signature);
            self.summarized[position] = false;
        }
    }

    /// The groups that a proof of `functions` can learn from, callees first. A written signature hides those behind it.
    fn summarized_through(&self, functions: &[FunctionId]) -> Set<usize> {
        let mut below = reachable(self.call_graph, functions, &|id| self.lacks_signature(id));
        below.retain(|&id| self.lacks_signature(id));
        below.iter().map(|&id| self.call_graph.group_of(id)).collect()
    }

    /// Whether the function's signature is ours to infer.
    fn lacks_signature(&self, id: FunctionId) -> bool {
        let function = &self.written[id];
        function.signature.is_none()
            && matches!(function.definition, Definition::Rules(_) | Definition::Body(_))
            && self.written.measure_computed_by(id).is_none()
    }

    fn infer_signatures(&mut self, position: usize) {
        let group = &self.call_graph.groups[position];
        let open = group.functions.iter().copied().filter(|&id| self.lacks_signature(id)).collect_vec();
        signatures::infer(&mut self.program, group, &open);
    }

    /// Whether the checker proves the group with its annotations as they stand.
    fn holds(&self, group: &Group) -> bool {
        check_group(&self.program, group, None)
    }

    /// Infers the measures that a group lacks, and then what its written annotations need to be proved.
    fn annotate(&mut self, position: usize) {
        let (written, group) = (self.written, &self.call_graph.groups[position]);
        if group.functions.iter().all(|&id| written.measure_computed_by(id).is_some()) {
            return;
        }
        let measured = group.recursion().iter().filter(|&&id| written[id].decreases.is_some()).count();
        if measured < group.recursion().len() {
            self.name_params(group);
            if measured == 0 { self.find_measures(group) } else { self.complete_measures(group) }
        }
        let has_signature =
            |id: &FunctionId| written[*id].signature.is_some() || self.preconditions.iter().any(|(own, _)| own == id);
        let called = self.called_by(group);
        let has_claims = measured > 0 || group.functions.iter().chain(&called).any(has_signature);
        if has_claims && called.iter().any(|&id| self.lacks_signature(id)) && !self.holds(group) {
            self.summarize(&group.functions);
            if !written.measures.is_empty()
                && !self.holds(group)
                && let Some(lifted) = measures::lift_written(&self.program, &called)
            {
                self.adopt_if(group, lifted, &|_| true);
            }
        }
    }

    fn called_by(&self, group: &Group) -> Set<FunctionId> {
        group.functions.iter().flat_map(|&id| self.call_graph.callees(id)).copied().collect()
    }

    fn name_params(&mut self, group: &Group) {
        group.functions.iter().for_each(|&id| _ = naming::name_params(&mut self.program, id));
    }

    fn set_measures(&mut self, group: &Group, measures: Vec<Vec<SizeExpr>>) {
        for (&id, components) in group.functions.iter().zip(measures) {
            let (order, variables, span) = (Order::Lexicographic, Vec::new(), self.written[id].span);
            let inferred = Decreases { order, components, variables, span };
            self.program.functions[id.0].decreases = self.written[id].decreases.clone().or(Some(inferred));
        }
    }

    fn complete_measures(&mut self, group: &Group) {
        self.summarize(&group.functions);
        if let Ok(measures) = ranking::completion::complete(&self.program, group) {
            self.set_measures(group, measures);
        }
    }

    /// Sets the best measures that `effort` finds. If they are no proof, returns the calls that they do not deal with.
    fn rank(&mut self, group: &Group, effort: Effort) -> Result<(), Vec<Span>> {
        let Ranking { components, unsolved, is_approximate } = ranking::rank(&self.program, group, effort);
        if unsolved.is_some() && is_approximate {
            // The solver copes with more cases than can be listed as polyhedra, so it is asked about each single size.
            let spaces = space::inputs(&self.program, group);
            for index in 0..spaces.iter().map(Vec::len).min().unwrap_or(0).min(MOST_GUESSES) {
                self.set_measures(group, spaces.iter().map(|space| vec![syntax::size(&space[index])]).collect_vec());
                if self.holds(group) {
                    return Ok(());
                }
            }
        }
        self.set_measures(group, components);
        unsolved.map_or(Ok(()), Err)
    }

    /// Tries each method of proof on a group that has no `#[decreases]`, cheapest first. If all fail, the group is left
    /// with the nearest miss, for the error to show.
    fn find_measures(&mut self, group: &Group) {
        if self.rank(group, Effort::Affine).is_ok() {
            return;
        }
        self.summarize(&group.functions);
        let Err(unsolved) = self.rank(group, Effort::Piecewise) else { return };

        let weightings = weights::propose(&self.program, self.call_graph, group, unsolved);
        let (mut weighted, called) = (self.program.clone(), self.called_by(group));
        weightings.iter().for_each(|weighting| weighting.add_measures(&mut weighted, &called));
        if !weightings.is_empty() && self.adopt(group, weighted.clone()) {
            return;
        }
        if measures::number_variants(&mut weighted, &called) && self.adopt(group, weighted) {
            return;
        }
        // Last, try a plain count of nodes. The search for weights ignores conditions, so it misses
        // `let (next, changed) = pass(e); if changed { fix(next) }`, where `next` is smaller only if `changed`.
        if let Some(count) = weights::node_count(&self.program, group) {
            let mut counted = self.program.clone();
            count.add_measures(&mut counted, &called);
            self.adopt(group, counted);
        }
    }

    fn with_program(&self, program: Program) -> Self {
        Inference { program, summarized: self.summarized.clone(), ..*self }
    }

    /// Goes on with `program`, which has more `#[measure]`s, if the group can be ranked over them.
    fn adopt(&mut self, group: &Group, program: Program) -> bool {
        let mut trial = self.with_program(program);
        trial.name_params(group);
        if trial.rank(group, Effort::Affine).is_ok() && trial.holds(group) {
            *self = trial;
            return true;
        }
        self.adopt_if(group, trial.program, &|trial| trial.rank(group, Effort::Piecewise).is_ok())
    }

    /// Goes on with `program` if the group is proved after `finish`. The signatures of its callees are first inferred
    /// anew, to speak of the new `#[measure]`s. Other groups may call those too, and must keep their proofs.
    fn adopt_if(&mut self, group: &Group, program: Program, finish: &dyn Fn(&mut Self) -> bool) -> bool {
        let mut trial = self.with_program(program);
        let redone = self.summarized_through(&group.functions);
        redone.iter().for_each(|&position| trial.infer_signatures(position));
        let own = self.call_graph.group_of(group.functions[0]);
        let is_affected = |(position, other): &(usize, &Group)| {
            (*position < own || self.summarized[*position])
                && self.called_by(other).iter().any(|&id| redone.contains(&self.call_graph.group_of(id)))
        };
        let mut affected = self.call_graph.groups.iter().enumerate().filter(is_affected);
        let is_proved = finish(&mut trial)
            && trial.holds(group)
            && affected.all(|(_, other)| trial.holds(other) || !self.holds(other));
        if is_proved {
            *self = trial;
        }
        is_proved
    }
}

/// `roots`, and all that they call through functions that pass `test`.
fn reachable(call_graph: &CallGraph, roots: &[FunctionId], test: &dyn Fn(FunctionId) -> bool) -> Set<FunctionId> {
    let (mut found, mut pending) = (Set::new(), roots.to_vec());
    while let Some(id) = pending.pop() {
        if found.insert(id) {
            pending.extend(call_graph.callees(id).iter().filter(|&&callee| test(callee)));
        }
    }
    found
}
