//! Signatures for the functions of one group that have none. Each is kept only once the checker has proved it.

mod bounds;
pub mod preconditions;
pub mod relations;

use crate::infer::dimensions::{self, Slots};
use crate::infer::polyhedra::rows::Row;
use crate::infer::polyhedra::unions::{self, Cell};
use crate::infer::syntax;
use bounds::{PROPOSAL, Proposer};
use relations::{Partition, System};
use sized_rules_checker::sizes::{Derivation, Group, Terms};
use sized_rules_program::budget::{Bounded, GaveUp};
use sized_rules_program::limits::Limit;
use sized_rules_program::{
    Arrow, Claim, Comparison, FunctionId, MeasureId, Program, Signature, SizeExpr, SizeFormula, SizeIndex, SizedType,
    Span, Subject,
};

/// The budget for one attempt at the relations of a group, and how much more it gets for each function.
const BUDGET: (u64, u64) = (600_000, 400_000);

/// A signature with more cases than this costs its callers more than it gives.
const MOST_CELLS: usize = 6;

/// Gives each of `functions`, which are in `group`, the strongest signature that can be found and proved.
pub fn infer(program: &mut Program, group: &Group, functions: &[FunctionId]) {
    for &id in functions {
        let mut signature = dimensions::with_named_params(program, &program[id]);
        (signature.arrow.result, signature.arrow.ensures) = (SizedType::Any, None);
        signature
            .arrow
            .params
            .iter_mut()
            .filter(|sized| sized.arrow().is_some() && !bounds::is_demanding(sized))
            .for_each(|sized| *sized = SizedType::Any);
        program.functions[id.0].signature = Some(signature);
    }
    let mut inference = Inference { program, group, functions };
    let blank = inference.signatures();
    inference.held_bounds();
    if inference.relations().is_err() {
        // The solver copes with more cases than can be listed, so it is asked about plain bounds.
        inference.install(functions, blank);
        inference.bounds();
        inference.measure_bounds();
    }
    // The claims are proposals no longer, and now stand at their function.
    inference.each_bracket(&mut |index, _, span| Some((index, span)));
    for id in functions {
        let function = &mut program.functions[id.0];
        function
            .signature
            .iter_mut()
            .flat_map(|signature| &mut signature.arrow.ensures)
            .for_each(|claim| claim.span = function.span);
    }
}

struct Inference<'a> {
    program: &'a mut Program,
    group: &'a Group,
    functions: &'a [FunctionId],
}

impl Inference<'_> {
    fn signatures(&self) -> Vec<Signature> {
        self.functions.iter().filter_map(|&id| self.program[id].signature.clone()).collect()
    }

    fn install(&mut self, functions: &[FunctionId], signatures: Vec<Signature>) {
        functions
            .iter()
            .zip(signatures)
            .for_each(|(id, signature)| self.program.functions[id.0].signature = Some(signature));
    }

    /// Rewrites each bracket, given its span and that of its function.
    fn each_bracket(&mut self, change: &mut dyn FnMut(SizeIndex, Span, Span) -> Option<(SizeIndex, Span)>) {
        fn visit(arrow: &mut Arrow, change: &mut dyn FnMut(SizeIndex, Span) -> Option<(SizeIndex, Span)>) {
            for sized in arrow.params.iter_mut().chain([&mut arrow.result]) {
                match sized {
                    SizedType::Arrow(inner) => visit(inner, change),
                    _ => dimensions::rewrite(sized, change),
                }
            }
        }
        for id in self.functions {
            let function = &mut self.program.functions[id.0];
            if let Some(signature) = &mut function.signature {
                visit(&mut signature.arrow, &mut |index, span| change(index, span, function.span));
            }
        }
    }

    /// Proposed claims that the checker cannot prove: those that fail at the first place where any does. The places
    /// after it would be judged under assumptions that are known to be false.
    fn refuted(&self) -> Vec<Span> {
        self.refuted_in(self.functions)
    }

    fn refuted_in(&self, functions: &[FunctionId]) -> Vec<Span> {
        let mut refuted = Vec::new();
        for &id in functions {
            let (mut derivation, findings) = Derivation::new(self.program, id, self.group, Terms::Both);
            let mut place = None;
            for obligation in findings.obligations {
                let is_open = bounds::is_proposal(obligation.claim) && !refuted.contains(&obligation.claim);
                if is_open && place.is_none_or(|place| place == obligation.span) && !derivation.proves(&obligation) {
                    refuted.push(obligation.claim);
                    place = Some(obligation.span);
                }
            }
        }
        refuted
    }

    /// The signatures with every bound proposed, if there is any to propose.
    fn proposals(&self, everywhere: bool) -> Option<Vec<Signature>> {
        let mut proposed = self.signatures();
        let mut proposer = Proposer::new(self.program, everywhere);
        for (&id, signature) in self.functions.iter().zip(&mut proposed) {
            proposer.propose(&self.program[id], signature, &Slots::of(self.program, id).inputs);
        }
        proposer.has_proposed().then_some(proposed)
    }

    /// Finds the bounds on values that may be absent. They may rest on bounds on the others, for which
    /// [`Self::relations`] then has to find something at least as good.
    fn held_bounds(&mut self) {
        if self.proposals(false).is_some() {
            self.bounds();
            for id in self.functions {
                self.program.functions[id.0]
                    .signature
                    .iter_mut()
                    .for_each(|signature| bounds::remove_plain(&mut signature.arrow.result));
            }
        }
    }

    fn bounds(&mut self) {
        let (blank, Some(proposed)) = (self.signatures(), self.proposals(true)) else { return };
        self.install(self.functions, proposed);
        let mut plain = Vec::new();
        self.signatures().iter().for_each(|signature| bounds::plain_spans(&signature.arrow.result, &mut plain));
        while let all @ [_, ..] = &self.refuted()[..] {
            // Plain bounds that contradict each other say nothing, and so take true bounds down with them. They go first.
            let (first, later): (Vec<Span>, _) = all.iter().partition(|span| plain.contains(span));
            let refuted = if first.is_empty() { later } else { first };
            self.each_bracket(&mut |index, span, _| (!refuted.contains(&span)).then_some((index, span)));
        }
        let mut joined = self.signatures();
        for Signature { arrow, .. } in &mut joined {
            arrow
                .params
                .iter_mut()
                .filter(|sized| sized.arrow().is_some() && !bounds::is_demanding(sized))
                .chain([&mut arrow.result])
                .for_each(bounds::join_brackets);
        }
        self.install(self.functions, joined);
        if !self.refuted().is_empty() {
            self.install(self.functions, blank);
        }
    }

    /// Claims of each measure of a result that it is at most the sum of that measure over the arguments, if that holds.
    fn measure_bounds(&mut self) {
        for measure in (0..self.program.measures.len()).map(MeasureId) {
            let before = self.signatures();
            let mut claimed: Vec<_> = self.functions.iter().map(|&id| self.with_measure_bound(id, measure)).collect();
            while claimed.iter().any(Option::is_some) {
                let signatures =
                    claimed.iter().zip(&before).map(|(claimed, before)| claimed.as_ref().unwrap_or(before).clone());
                self.install(self.functions, signatures.collect());
                let fails = |index: &usize| {
                    claimed[*index].is_some() && !self.refuted_in(&self.functions[*index..=*index]).is_empty()
                };
                let Some(failing) = (0..claimed.len()).find(fails) else { break };
                claimed[failing] = None;
                self.install(self.functions, before.clone());
            }
        }
    }

    fn with_measure_bound(&self, id: FunctionId, measure: MeasureId) -> Option<Signature> {
        let (program, function) = (&*self.program, &self.program[id]);
        let inputs = Slots::of(program, id).inputs.into_iter().filter(|slot| slot.measure == Some(measure));
        let terms: Vec<_> = inputs.map(|slot| (1, slot.expr())).collect();
        if terms.is_empty() || !program[measure].ty.generalizes(&function.result) {
            return None;
        }
        // The result's one bracket must name it, so a bound that stood there joins the claim.
        let mut signature = function.signature.clone()?;
        let mut bound = None;
        if let SizedType::Indexed(inner, SizeIndex::Compares(comparison, expr), _) = signature.arrow.result.clone() {
            (signature.arrow.result, bound) = (*inner, Some((comparison, expr)));
        }
        dimensions::name_result(program, function, &mut signature);
        let SizedType::Indexed(_, SizeIndex::Binds(result), _) = signature.arrow.result else { return None };
        let (result, sum) = (Subject::Variable(result), syntax::sum(terms.into_iter(), 0));
        let mut claims: Vec<_> = signature.arrow.ensures.take().map(|claim| claim.formula).into_iter().collect();
        claims.extend(bound.map(|(comparison, expr)| SizeFormula::Compare(SizeExpr::Size(result), comparison, expr)));
        claims.push(SizeFormula::Compare(SizeExpr::Measure(measure, result), Comparison::Le, sum));
        signature.arrow.ensures = Some(Claim { formula: SizeFormula::And(claims), span: PROPOSAL });
        Some(signature)
    }

    fn relations(&mut self) -> Bounded<()> {
        let mut named = self.signatures();
        self.functions
            .iter()
            .zip(&mut named)
            .for_each(|(&id, signature)| dimensions::name_result(self.program, &self.program[id], signature));
        self.install(self.functions, named);
        let all = self.functions.iter().map(|&id| (id, Slots::of(self.program, id)));
        let (functions, slots): (Vec<_>, Vec<_>) = all.filter(|(_, slots)| !slots.outputs.is_empty()).unzip();
        let blank: Vec<_> = functions.iter().filter_map(|&id| self.program[id].signature.clone()).collect();
        let budget = || Limit::Inference.budget(BUDGET.0 + BUDGET.1 * functions.len() as u64);
        let system = System::new(self.program, self.group, &functions, &slots, &mut budget())?;
        if system.is_rough() {
            return Err(GaveUp);
        }
        let solve = |partition, hints: &[Vec<Row>]| -> Bounded<Vec<(Vec<Cell>, Option<SizeIndex>)>> {
            let budget = &mut budget();
            let mut found = Vec::new();
            for (cells, slots) in system.solve(partition, hints, budget)?.into_iter().zip(&slots) {
                let most = if partition == Partition::Fine { MOST_CELLS } else { 3 * MOST_CELLS };
                let cells = unions::merge(cells, &slots.all(), most, budget)?;
                let is_single = matches!(&slots.outputs[..], [only] if only.measure.is_none());
                let index = if is_single { unions::function(&cells, &slots.all(), budget)? } else { None };
                found.push((cells, index));
            }
            Ok(found)
        };

        let coarse = solve(Partition::Coarse, &vec![Vec::new(); slots.len()]).ok();
        let is_exact = coarse
            .iter()
            .flatten()
            .zip(&slots)
            .all(|((cells, index), slots)| index.is_some() || fixes_outputs(cells, slots));
        let fine = (system.is_small() && !(is_exact && coarse.is_some())).then(|| {
            let mut hints = vec![Vec::new(); slots.len()];
            for (hints, (cells, _)) in hints.iter_mut().zip(coarse.iter().flatten()) {
                hints.extend(cells.iter().flat_map(|cell| cell.constraints.inequalities.iter().cloned()));
            }
            solve(Partition::Fine, &hints).ok()
        });
        for solution in [fine.flatten(), coarse].into_iter().flatten() {
            let stated = blank.iter().zip(solution).zip(&slots);
            self.install(
                &functions,
                stated.map(|((blank, (cells, index)), slots)| state(blank, &cells, index, slots)).collect(),
            );
            if self.refuted().is_empty() {
                return Ok(());
            }
        }
        Err(GaveUp)
    }
}

/// Whether there is one cell, and it has an equation for each size of the result.
fn fixes_outputs(cells: &[Cell], slots: &Slots) -> bool {
    let defines_output = |row: &&Row| row[1 + slots.inputs.len()..].iter().any(|factor| *factor != 0);
    matches!(cells, [cell] if cell.constraints.equalities.iter().filter(defines_output).count() == slots.outputs.len())
}

/// `blank` with the relation stated: in the result's bracket if it fits there, and else in `ensures`.
fn state(blank: &Signature, cells: &[Cell], index: Option<SizeIndex>, slots: &Slots) -> Signature {
    let mut signature = blank.clone();
    let formula = syntax::formula(cells.iter().map(|cell| &cell.constraints), &slots.all());
    let index = index.or_else(|| match (&formula, &slots.outputs[..]) {
        (SizeFormula::Compare(left, comparison, right), [only]) if only.measure.is_none() && *left == only.expr() => {
            Some(SizeIndex::Compares(*comparison, right.clone()))
        }
        _ => None,
    });
    match (index, slots.outputs[0].subject) {
        (Some(stated), Subject::Variable(var)) => {
            dimensions::rewrite(&mut signature.arrow.result, &mut |index, span| {
                Some(if index == SizeIndex::Binds(var) { (stated.clone(), PROPOSAL) } else { (index, span) })
            })
        }
        _ if formula == SizeFormula::Constant(true) => {}
        _ => signature.arrow.ensures = Some(Claim { formula, span: PROPOSAL }),
    }
    signature
}
