//! Inference of signatures and measures. It only proposes: [`sized_rules_checker::sizes`] judges what it adds as it judges what the
//! user wrote, so no fault here can make a looping program pass.
//!
//! Groups are taken callees first, and each gets only as much as it needs: a measure from what is known already; then
//! signatures for the functions that it calls, and a piecewise measure; then new weights for constructors.

mod closed_forms;
mod dimensions;
mod polyhedra;
mod ranking;
mod signatures;
mod syntax;
mod weights;

pub use closed_forms::solve_for_result;
use dimensions::Slots;
use ranking::{Effort, Measures};
pub use signatures::preconditions::{Demands, demands};
use sized_rules_checker::proof::closed_forms as closed;
use sized_rules_checker::prover::Log;
use sized_rules_checker::sizes::{self, Group, Precedence};
use sized_rules_program::collections::Set;
use sized_rules_program::{Decreases, Definition, FunctionId, Order, Program, SizeExpr, Span};
use weights::measures;

/// How many single sizes are put to the solver as measures, where polyhedra cannot follow a function.
const MOST_GUESSES: usize = 8;

/// A program on its way to having the annotations that its proof needs.
pub struct Inference<'a> {
    written: &'a Program,
    precedence: &'a Precedence,
    demands: &'a Demands,
    program: Program,
    /// For each group, whether its functions have had their signatures inferred.
    summarized: Vec<bool>,
    /// For each function, whether its closed form may replace its definition.
    replaceable: Vec<bool>,
}

impl<'a> Inference<'a> {
    /// Infers what the termination and the signatures of `written` need.
    pub fn run(written: &'a Program, precedence: &'a Precedence, demands: &'a Demands) -> Self {
        let mut inference = Self::start(written, precedence, demands);
        for (position, group) in precedence.groups.iter().enumerate() {
            inference.annotate(position);
            let only_numbers =
                |id: &FunctionId| written[*id].params().iter().all(|param| closed::is_number(written, &param.ty));
            if !inference.summarized[position]
                && group.functions.iter().any(|id| inference.replaceable[id.0] && only_numbers(id))
            {
                inference.summarize_if_exact(position);
            }
        }
        inference
    }

    /// Infers what one group needs, as if `written` had no other.
    pub fn run_group(written: &'a Program, precedence: &'a Precedence, position: usize) -> Self {
        static NONE: Demands = Demands::new();
        let mut inference = Self::start(written, precedence, &NONE);
        inference.annotate(position);
        inference
    }

    fn start(written: &'a Program, precedence: &'a Precedence, demands: &'a Demands) -> Self {
        let (summarized, replaceable) =
            (vec![false; precedence.groups.len()], closed::replaceable(written, precedence));
        let mut program = written.clone();
        demands.iter().for_each(|(id, signature)| program.functions[id.0].signature = Some(signature.clone()));
        Inference { written, precedence, demands, program, summarized, replaceable }
    }

    /// The program with what has been inferred so far.
    pub fn program(&self) -> Program {
        let mut program = self.program.clone();
        for (function, written) in program.functions.iter_mut().zip(&self.written.functions) {
            dimensions::tidy(function, written);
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

    /// Infers the signatures of a group that no proof has asked about, and keeps them if they give a closed form.
    fn summarize_if_exact(&mut self, position: usize) {
        let functions = &self.precedence.groups[position].functions;
        let before: Vec<_> = functions.iter().map(|&id| self.program[id].signature.clone()).collect();
        self.summarize(functions);
        if functions
            .iter()
            .all(|&id| !self.replaceable[id.0] || closed::of(&self.program, id, solve_for_result, &Log::OFF).is_none())
        {
            functions.iter().zip(before).for_each(|(id, signature)| self.program.functions[id.0].signature = signature);
            self.summarized[position] = false;
        }
    }

    /// The groups that a proof of `functions` can learn from, callees first. A written signature hides what is behind it.
    fn summarized_through(&self, functions: &[FunctionId]) -> Vec<usize> {
        let mut seen: Set<FunctionId> = functions.iter().copied().collect();
        let mut pending = functions.to_vec();
        while let Some(id) = pending.pop() {
            pending.extend(
                self.precedence.callees(id).iter().filter(|&&callee| self.is_open(callee) && seen.insert(callee)),
            );
        }
        let groups: Set<_> =
            seen.into_iter().filter(|&id| self.is_open(id)).map(|id| self.precedence.group_of(id)).collect();
        groups.into_iter().collect()
    }

    /// Whether the function's signature is ours to infer.
    fn is_open(&self, id: FunctionId) -> bool {
        let function = &self.written[id];
        function.signature.is_none()
            && matches!(function.definition, Definition::Rules(_) | Definition::Body(_))
            && self.written.measure_computed_by(id).is_none()
    }

    fn infer_signatures(&mut self, position: usize) {
        let group = &self.precedence.groups[position];
        let open: Vec<_> = group.functions.iter().copied().filter(|&id| self.is_open(id)).collect();
        signatures::infer(&mut self.program, group, &open);
    }

    fn holds(&self, group: &Group) -> bool {
        sizes::check_group(&self.program, group, &Log::OFF, None)
    }

    fn annotate(&mut self, position: usize) {
        let (written, group) = (self.written, &self.precedence.groups[position]);
        if group.functions.iter().all(|&id| written.measure_computed_by(id).is_some()) {
            return;
        }
        let measured = group.recursion().iter().filter(|&&id| written[id].decreases.is_some()).count();
        if measured < group.recursion().len() {
            self.name_params(group);
            if measured == 0 { self.measure(group) } else { self.complete_measures(group) }
        }
        let has_signature = |id: &FunctionId| written[*id].signature.is_some() || self.demands.contains_key(id);
        let has_claims = |id: &FunctionId| has_signature(id) || self.precedence.callees(*id).iter().any(has_signature);
        let can_learn = |id: &FunctionId| self.precedence.callees(*id).iter().any(|&callee| self.is_open(callee));
        if (measured > 0 || group.functions.iter().any(has_claims))
            && group.functions.iter().any(can_learn)
            && !self.holds(group)
        {
            self.summarize(&group.functions);
            if !written.measures.is_empty()
                && !self.holds(group)
                && let Some(lifted) = measures::lift_written(&self.program, &self.called_by(group))
            {
                self.adopt_if(group, lifted, |_| true);
            }
        }
    }

    fn called_by(&self, group: &Group) -> Vec<FunctionId> {
        let called: Set<_> = group.functions.iter().flat_map(|&id| self.precedence.callees(id)).copied().collect();
        Vec::from_iter(called)
    }

    fn name_params(&mut self, group: &Group) {
        for &id in &group.functions {
            self.program.functions[id.0].signature =
                Some(dimensions::with_named_params(&self.program, &self.program[id]));
        }
    }

    fn set_measures(&mut self, group: &Group, measures: Vec<Vec<SizeExpr>>) {
        for (&id, components) in
            group.functions.iter().zip(measures).filter(|(id, _)| self.written[**id].decreases.is_none())
        {
            let function = &mut self.program.functions[id.0];
            function.decreases =
                Some(Decreases { order: Order::Lexicographic, components, variables: Vec::new(), span: function.span });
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
        let Measures { components, unsolved, is_rough } = ranking::rank(&self.program, group, effort);
        let Some(unsolved) = unsolved else {
            self.set_measures(group, components);
            return Ok(());
        };
        let unsolved = unsolved.iter().map(|call| call.span).collect();
        if is_rough {
            // The solver copes with more cases than can be listed, so it is asked about each single size.
            let inputs: Vec<_> = group.functions.iter().map(|&id| Slots::of(&self.program, id).inputs).collect();
            for index in 0..inputs.iter().map(Vec::len).min().unwrap_or(0).min(MOST_GUESSES) {
                self.set_measures(group, inputs.iter().map(|slots| vec![syntax::size(&slots[index])]).collect());
                if self.holds(group) {
                    return Ok(());
                }
            }
        }
        self.set_measures(group, components);
        Err(unsolved)
    }

    fn measure(&mut self, group: &Group) {
        if self.rank(group, Effort::Affine).is_ok() {
            return;
        }
        self.summarize(&group.functions);
        let Err(unsolved) = self.rank(group, Effort::Piecewise) else { return };
        let weightings = weights::propose(&self.program, self.precedence, group, unsolved);

        let mut weighted = self.program.clone();
        let called = self.called_by(group);
        weightings.iter().for_each(|weighting| weighting.add_measures(&mut weighted, &called));
        if !weightings.is_empty() && self.adopt(group, weighted.clone()) {
            return;
        }

        if measures::number_outcomes(&mut weighted, &called) && self.adopt(group, weighted) {
            return;
        }

        // The search for weights follows no test. Signatures do, as of a flag that says whether a pass changed anything.
        if let Some(count) = weights::node_count(&self.program, group) {
            let mut counted = self.program.clone();
            count.add_measures(&mut counted, &called);
            self.adopt(group, counted);
        }
    }

    fn with_program(&self, program: Program) -> Self {
        Inference { program, summarized: self.summarized.clone(), replaceable: self.replaceable.clone(), ..*self }
    }

    /// Goes on with `program`, which has more measures, if one that falls can be made of them.
    fn adopt(&mut self, group: &Group, program: Program) -> bool {
        let mut weighted = self.with_program(program);
        weighted.name_params(group);
        if weighted.rank(group, Effort::Affine).is_ok() && weighted.holds(group) {
            *self = weighted;
            return true;
        }
        self.adopt_if(group, weighted.program, |weighted| weighted.rank(group, Effort::Piecewise).is_ok())
    }

    /// Goes on with `program` if the group is proved after `finish`. Signatures are first inferred anew, to speak of its new
    /// measures, and the proofs that rest on those signatures must survive that.
    fn adopt_if(&mut self, group: &Group, program: Program, finish: impl FnOnce(&mut Self) -> bool) -> bool {
        let mut weighted = self.with_program(program);
        let redone = self.summarized_through(&group.functions);
        redone.iter().for_each(|&position| weighted.infer_signatures(position));
        let is_redone = |id: &FunctionId| redone.contains(&self.precedence.group_of(*id));
        let own = self.precedence.group_of(group.functions[0]);
        let rests_on_them = |(position, other): &(usize, &Group)| {
            (*position < own || self.summarized[*position])
                && other.functions.iter().flat_map(|&id| self.precedence.callees(id)).any(is_redone)
        };
        let mut affected = self.precedence.groups.iter().enumerate().filter(rests_on_them);
        let is_proved = finish(&mut weighted)
            && weighted.holds(group)
            && affected.all(|(_, other)| weighted.holds(other) || !self.holds(other));
        if is_proved {
            *self = weighted;
        }
        is_proved
    }
}
