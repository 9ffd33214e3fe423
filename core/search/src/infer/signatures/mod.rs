//! Signatures for the functions of one group that have none. Each is kept only once the checker has proved it.
//!
//! | step | code | finds |
//! | --- | --- | --- |
//! | bounds on values that may be absent | `bounds` | `-> Option<List[< l]>` |
//! | relations between the other sizes | `relations` | `-> Nat[x + y]`, `ensures out_0 + out_1 == l` |
//! | simple bounds, if that has too many cases | `bounds` | `-> List[<= l]`, `ensures w(out) <= w(e)` |
//!
//! `preconditions` runs on the whole module once a proof has failed, and `closed_forms` on a finished signature.

mod bounds;
pub mod closed_forms;
pub mod preconditions;
mod relations;

use super::polyhedra::rows::Row;
use super::polyhedra::{Polyhedron, Union, unions};
use super::space::Space;
use super::{naming, syntax};
use bounds::{PROPOSAL, Places, Position, Proposer};
use relations::{Partition, System};
use sized_rules_program::limits::Limit;
use sized_rules_program::{
    Arrow, Bounded, Claim, CollectVec, Comparison, FunctionId, GaveUp, Group, MeasureId, Program, Signature, SizeExpr,
    SizeFormula, SizeIndex, SizedType, Span, Subject,
};

/// The budget for one attempt at the relations of a group, and how much more it gets for each function.
const BUDGET: (u64, u64) = (600_000, 400_000);

/// A signature with more cases than this costs its callers more than it gives.
const MOST_CASES: usize = 6;

/// Gives each of `functions`, which are in `group`, the strongest signature that can be found and proved.
pub fn infer(program: &mut Program, group: &Group, functions: &[FunctionId]) {
    for &id in functions {
        let arrow = &mut naming::name_params(program, id).arrow;
        (arrow.result, arrow.ensures) = (SizedType::Any, None);
        arrow.params.iter_mut().filter(|sized| bounds::is_free_arrow(sized)).for_each(|sized| *sized = SizedType::Any);
    }
    let mut search = Search { program, group, functions };
    let blank = search.signatures();
    search.nested_bounds();
    if search.relations().is_err() {
        // The solver copes with more cases than can be listed as polyhedra, so it is asked about simple bounds.
        search.install(blank);
        search.bounds();
        search.measure_bounds();
    }
    // What is left is proved, and takes the span of its function in place of a proposal's.
    search.edit(&mut |signature, own| {
        each_bracket(&mut signature.arrow, &mut |_, _| Some(own));
        signature.arrow.ensures.iter_mut().for_each(|claim| claim.span = own);
    });
}

/// The functions whose signatures are being inferred. Those signatures are tried out in `program` itself.
struct Search<'a> {
    program: &'a mut Program,
    group: &'a Group,
    functions: &'a [FunctionId],
}

impl Search<'_> {
    fn signatures(&self) -> Vec<Signature> {
        self.functions.iter().filter_map(|&id| self.program[id].signature.clone()).collect_vec()
    }

    fn install(&mut self, signatures: Vec<Signature>) {
        for (id, signature) in self.functions.iter().zip(signatures) {
            self.program.functions[id.0].signature = Some(signature);
        }
    }

    /// Changes each signature, given the span of its function.
    fn edit(&mut self, change: &mut dyn FnMut(&mut Signature, Span)) {
        for id in self.functions {
            let function = &mut self.program.functions[id.0];
            change(function.signature.as_mut().expect("its parameters have been named"), function.span);
        }
    }

    /// Some of the proposals that the checker cannot prove in `functions`, if there are any.
    fn refuted(&self, functions: &[FunctionId]) -> Vec<Span> {
        let mut refuted = Vec::new();
        functions.iter().for_each(|&id| bounds::refute(self.program, id, self.group, Places::First, &mut refuted));
        refuted
    }

    /// The signatures with every bound proposed, if there is any to propose.
    fn proposals(&self, result: Position) -> Option<Vec<Signature>> {
        let mut proposed = self.signatures();
        let mut proposer = Proposer::new(self.program);
        for (&id, signature) in self.functions.iter().zip(&mut proposed) {
            proposer.propose(&self.program[id], signature, &Space::of(self.program, id).inputs, result);
        }
        proposer.has_proposed().then_some(proposed)
    }

    /// Finds the bounds on values that may be absent. Their proofs may need direct bounds, as that of `Some(f(x).0)`
    /// does. Those are taken out again, and [`Self::relations`] has to find something at least as strong.
    fn nested_bounds(&mut self) {
        if self.proposals(Position::Direct).is_some() {
            self.bounds();
            self.edit(&mut |signature, _| bounds::remove_direct(&mut signature.arrow.result));
        }
    }

    /// Finds bounds on all values, direct or not.
    fn bounds(&mut self) {
        let (blank, Some(proposed)) = (self.signatures(), self.proposals(Position::Nested)) else { return };
        let brackets = proposed.iter().flat_map(|signature| signature.arrow.result.brackets());
        let direct = brackets.filter_map(|(_, span, is_nested)| (!is_nested).then_some(span)).collect_vec();
        self.install(proposed);
        loop {
            let mut refuted = self.refuted(self.functions);
            if refuted.is_empty() {
                break;
            }
            // Of a result that no value can meet, as `[< n][> n]`, nothing is assumed. So true nested bounds may have
            // failed only for that, and the direct ones go first.
            if refuted.iter().any(|span| direct.contains(span)) {
                refuted.retain(|span| direct.contains(span));
            }
            self.edit(&mut |signature, _| {
                each_bracket(&mut signature.arrow, &mut |_, span| (!refuted.contains(&span)).then_some(span));
            });
        }
        self.edit(&mut |Signature { arrow, .. }, _| {
            arrow.params.iter_mut().filter(|sized| bounds::is_free_arrow(sized)).for_each(bounds::join_brackets);
            bounds::join_brackets(&mut arrow.result);
        });
        if !self.refuted(self.functions).is_empty() {
            self.install(blank);
        }
    }

    /// Claims `w(out) <= w(a) + w(b)` for each measure `w`, of those functions for which it holds.
    fn measure_bounds(&mut self) {
        for measure in (0..self.program.measures.len()).map(MeasureId) {
            let before = self.signatures();
            let mut claimed = self.functions.iter().map(|&id| self.with_measure_bound(id, measure)).collect_vec();
            loop {
                let current = claimed.iter().zip(&before).map(|(new, old)| new.as_ref().unwrap_or(old).clone());
                self.install(current.collect_vec());
                let fails = |&at: &usize| claimed[at].is_some() && !self.refuted(&self.functions[at..=at]).is_empty();
                let Some(failing) = (0..claimed.len()).find(fails) else { break };
                claimed[failing] = None;
            }
        }
    }

    fn with_measure_bound(&self, id: FunctionId, measure: MeasureId) -> Option<Signature> {
        let (program, function) = (&*self.program, &self.program[id]);
        let inputs = Space::of(program, id).inputs.into_iter().filter(|dimension| dimension.measure == Some(measure));
        let terms = inputs.map(|dimension| (1, dimension.expr())).collect_vec();
        if terms.is_empty() || !program[measure].ty.generalizes(&function.result) {
            return None;
        }
        // The claim needs `-> E[out]`, and a type has one bracket. So an `E[<= e]` that stood there becomes `out <= e`.
        let mut signature = function.signature.clone()?;
        let mut bound = None;
        if let SizedType::Indexed(inner, SizeIndex::Compares(comparison, expr), _) = signature.arrow.result.clone() {
            (signature.arrow.result, bound) = (*inner, Some((comparison, expr)));
        }
        naming::name_result(program, function, &mut signature);
        let (result, sum) = (Subject::Variable(signature.arrow.result.variable()?), syntax::sum(terms, 0));
        let mut claims = signature.arrow.ensures.take().map(|claim| claim.formula).into_iter().collect_vec();
        claims.extend(bound.map(|(comparison, expr)| SizeFormula::Compare(SizeExpr::Size(result), comparison, expr)));
        claims.push(SizeFormula::Compare(SizeExpr::Measure(measure, result), Comparison::Le, sum));
        signature.arrow.ensures = Some(Claim { formula: SizeFormula::And(claims), span: PROPOSAL });
        Some(signature)
    }

    /// Finds how the direct sizes of results depend on the arguments.
    fn relations(&mut self) -> Bounded<()> {
        let (mut spaces, mut blank) = (Vec::new(), self.signatures());
        for (&id, signature) in self.functions.iter().zip(&mut blank) {
            naming::name_result(self.program, &self.program[id], signature);
            self.program.functions[id.0].signature = Some(signature.clone());
            spaces.extend(Some(Space::of(self.program, id)).filter(|space| !space.outputs.is_empty()));
        }
        let budget = || Limit::Inference.budget(BUDGET.0 + BUDGET.1 * spaces.len() as u64);
        let system = System::new(self.program, self.group, &spaces, &mut budget())?;
        let solve = |partition, hints: &[Vec<Row>]| -> Bounded<Vec<Relation>> {
            let (budget, mut found) = (&mut budget(), Vec::new());
            for (cases, space) in system.solve(partition, hints, budget)?.into_iter().zip(&spaces) {
                let most = if partition == Partition::Fine { MOST_CASES } else { 3 * MOST_CASES };
                let cases = unions::merge(cases, &space.all(), most, budget)?;
                let function = if space.is_single() { unions::function(&cases, &space.all(), budget)? } else { None };
                found.push(Relation { space, cases, function });
            }
            Ok(found)
        };

        let mut hints = vec![Vec::new(); spaces.len()];
        let coarse = solve(Partition::Coarse, &hints).ok();
        for (hints, relation) in hints.iter_mut().zip(coarse.as_deref().unwrap_or_default()) {
            relation.cases.iter().for_each(|case| hints.extend_from_slice(&case.constraints.inequalities));
        }
        let is_exact = coarse.as_ref().is_some_and(|coarse| coarse.iter().all(Relation::is_exact));
        let fine = if system.is_small() && !is_exact { solve(Partition::Fine, &hints).ok() } else { None };
        for solution in [fine, coarse].into_iter().flatten() {
            self.install(blank.clone());
            solution.into_iter().for_each(|relation| relation.state(self.program));
            if self.refuted(self.functions).is_empty() {
                return Ok(());
            }
        }
        Err(GaveUp)
    }
}

/// [`syntax::rewrite_brackets`] throughout a function type.
fn each_bracket(arrow: &mut Arrow, change: &mut syntax::Rewrite) {
    for sized in arrow.params.iter_mut().chain([&mut arrow.result]) {
        match sized {
            SizedType::Arrow(inner) => each_bracket(inner, change),
            _ => syntax::rewrite_brackets(sized, change),
        }
    }
}

/// What has been found between the arguments and the result of one function.
struct Relation<'a> {
    space: &'a Space,
    cases: Union,
    /// The result's bracket, if the cases amount to a function.
    function: Option<SizeIndex>,
}

impl Relation<'_> {
    /// Whether it is a function, or one case with an equation for each size of the result.
    fn is_exact(&self) -> bool {
        let Space { inputs, outputs, .. } = self.space;
        let defines_output = |row: &&Row| row[1 + inputs.len()..].iter().any(|factor| *factor != 0);
        let defined = |case: &Polyhedron| case.constraints.equalities.iter().filter(defines_output).count();
        self.function.is_some() || matches!(&self.cases[..], [case] if defined(case) == outputs.len())
    }

    /// Puts it in the result's bracket if it fits there, and else in `ensures`.
    fn state(self, program: &mut Program) {
        let Some(signature) = &mut program.functions[self.space.function.0].signature else { return };
        let formula = syntax::formula(&self.cases, &self.space.all());
        let is_result = |expr: &SizeExpr| self.space.is_single() && self.space.outputs[0].expr() == *expr;
        let index = self.function.or_else(|| match &formula {
            SizeFormula::Compare(left, op, right) if is_result(left) => Some(SizeIndex::Compares(*op, right.clone())),
            _ => None,
        });
        match (index, self.space.outputs[0].subject) {
            (Some(stated), Subject::Variable(var)) => {
                syntax::rewrite_brackets(&mut signature.arrow.result, &mut |index, span| {
                    if *index != SizeIndex::Binds(var) {
                        return Some(span);
                    }
                    *index = stated.clone();
                    Some(PROPOSAL)
                });
            }
            _ if formula == SizeFormula::Constant(true) => {}
            _ => signature.arrow.ensures = Some(Claim { formula, span: PROPOSAL }),
        }
    }
}
