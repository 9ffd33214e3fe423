//! Preconditions for private functions: what all the calls in the module happen to guarantee.
//!
//! `fn go(i, n) { if i == n { .. } else { go(i + 1, n) } }` loops in general, and not when it is only ever started from
//! 0. As in [`super::bounds`], each simple claim is proposed, and those that some call breaks are dropped. The claims are
//! about the sizes of the arguments, and about what a function among them returns.

use super::bounds::{self, Proposer};
use crate::infer::Inference;
use crate::infer::dimensions::{self, Slot, Slots};
use sized_rules_checker::sizes::{Derivation, Precedence, Terms};
use sized_rules_program::collections::{Map, Set};
use sized_rules_program::{
    Arrow, Claim, Comparison, FunctionId, Program, Signature, SizeExpr, SizeFormula, SizeIndex, SizedType, Span,
    Subject, Type,
};

const MOST_FUNCTIONS: usize = 64;

/// A signature for each function that asks something of its arguments, and so far says nothing else.
pub type Demands = Map<FunctionId, Signature>;

/// What the private functions around the `failing` ones may demand. The `exposed` ones have callers that are not in sight.
pub fn demands(
    written: &Program,
    precedence: &Precedence,
    failing: &Set<FunctionId>,
    exposed: &Set<FunctionId>,
) -> Demands {
    let none = Demands::new();
    let mut inference = Inference::start(written, precedence, &none);
    let mut takers = around(written, precedence, failing);
    takers.retain(|&id| !written[id].public && !exposed.contains(&id) && inference.is_open(id));
    let calls_one = |id: &FunctionId| precedence.callees(*id).iter().any(|callee| takers.contains(callee));
    let callers: Vec<_> = written.function_ids().filter(calls_one).collect();
    if takers.is_empty() || callers.len() > MOST_FUNCTIONS {
        return none;
    }
    inference.summarize(&callers);
    let mut program = inference.program;

    let mut proposer = Proposer::new(written, true);
    for &id in &takers {
        program.functions[id.0].signature = Some(dimensions::with_named_params(written, &program[id]));
        program.functions[id.0].signature = Some(propose(&program, id, &mut proposer));
    }
    while let refuted @ [_, ..] = &refuted(&program, precedence, &callers)[..] {
        for id in &takers {
            for sized in program.functions[id.0].signature.iter_mut().flat_map(|signature| &mut signature.arrow.params)
            {
                let sized = if let SizedType::Arrow(arrow) = sized { &mut arrow.result } else { sized };
                dimensions::rewrite(sized, &mut |index, span| (!refuted.contains(&span)).then_some((index, span)));
            }
        }
    }
    let stated = |id: FunctionId| Some((id, state(program[id].signature.clone()?, written[id].span)?));
    takers.into_iter().filter_map(stated).collect()
}

/// The failing functions, those that call them, and those that they hand a closure to. One that no public function
/// reaches is left out: any precondition would hold of it, and hide its loop.
fn around(program: &Program, precedence: &Precedence, failing: &Set<FunctionId>) -> Set<FunctionId> {
    let below = |roots: Set<FunctionId>| {
        let (mut pending, mut found) = (Vec::from_iter(roots.iter().copied()), roots);
        while let Some(id) = pending.pop() {
            pending.extend(precedence.callees(id).iter().filter(|&&callee| found.insert(callee)));
        }
        found
    };
    let takes_closure =
        |id: &FunctionId| program[*id].params().iter().any(|param| matches!(param.ty, Type::Function(..)));
    let mut found = failing.clone();
    found.extend(below(failing.clone()).into_iter().filter(takes_closure));
    for group in &precedence.groups {
        let mut callees = group.functions.iter().flat_map(|&id| precedence.callees(id));
        if callees.any(|callee| found.contains(callee)) {
            found.extend(group.functions.iter().copied());
        }
    }
    let reached = below(program.function_ids().filter(|&id| program[id].public).collect());
    found.retain(|id| reached.contains(id));
    found
}

/// The function's signature with a bracket for each proposal.
fn propose(program: &Program, id: FunctionId, proposer: &mut Proposer<'_>) -> Signature {
    let function = &program[id];
    let mut signature = dimensions::with_named_params(program, function);
    let mut present = Set::new();
    for sized in &signature.arrow.params {
        sized.for_each_index(false, &mut |index, in_argument| {
            if let (SizeIndex::Binds(var), false) = (index, in_argument) {
                present.insert(Subject::Variable(*var));
            }
        });
    }
    let mut inputs = Slots::of(program, id).inputs;
    inputs.retain(|slot| present.contains(&slot.subject) && slot.measure.is_none() && !slot.is_truth());

    let Signature { arrow, variables, .. } = &mut signature;
    for (sized, param) in arrow.params.iter_mut().zip(function.params()) {
        if let Type::Function(types, result) = &param.ty {
            let (params, own) = dimensions::name_closure_params(program, function, variables, types);
            let result = proposer.bounds_on(result, &own);
            *sized = SizedType::Arrow(Box::new(Arrow { params, result, requires: None, ensures: None }));
        } else {
            constrain(program, sized, &inputs, proposer);
        }
    }
    signature
}

/// Proposes of each named size that it is at least 0, 1 or 2, and at most each other size of its kind.
fn constrain(program: &Program, sized: &mut SizedType, inputs: &[Slot], proposer: &mut Proposer<'_>) {
    match sized {
        SizedType::Fields(parts) => parts.iter_mut().for_each(|part| constrain(program, part, inputs, proposer)),
        SizedType::Indexed(inner, SizeIndex::Binds(var), _) => {
            let Some(own) = inputs.iter().find(|slot| slot.subject == Subject::Variable(*var)) else { return };
            let lower = (0..=2)
                .filter(|&least| Some(least) > own.range.0)
                .map(|least| (Comparison::Ge, SizeExpr::Constant(least)));
            let others = inputs
                .iter()
                .filter(|other| other.subject != own.subject && bounds::are_related(program, &other.ty, &own.ty));
            for (comparison, bound) in lower.chain(others.map(|other| (Comparison::Le, other.expr()))) {
                **inner = proposer.bracket(std::mem::replace(inner, SizedType::Any), comparison, bound);
            }
        }
        _ => {}
    }
}

/// The proposals that some call is not proved to meet.
fn refuted(program: &Program, precedence: &Precedence, callers: &[FunctionId]) -> Vec<Span> {
    let mut refuted = Vec::new();
    for &id in callers {
        let (mut derivation, findings) =
            Derivation::new(program, id, &precedence.groups[precedence.group_of(id)], Terms::Both);
        for obligation in findings.obligations {
            let is_open = bounds::is_proposal(obligation.claim) && !refuted.contains(&obligation.claim);
            if is_open && !derivation.proves(&obligation) {
                refuted.push(obligation.claim);
            }
        }
    }
    refuted
}

/// The proposals that are left, as a user would write them. `None` if there are none.
fn state(mut signature: Signature, span: Span) -> Option<Signature> {
    let arrow = &mut signature.arrow;
    let (mut claims, mut constrains_closure) = (Vec::new(), false);
    for sized in &mut arrow.params {
        if let SizedType::Arrow(inner) = sized {
            bounds::join_brackets(&mut inner.result);
            dimensions::rewrite(&mut inner.result, &mut |index, _| Some((index, span)));
            constrains_closure |= inner.constrains_result();
            if !inner.constrains_result() {
                *sized = SizedType::Any;
            }
            continue;
        }
        // Brackets come innermost first, so the bounds on a value come just before its name, and the lower ones in order.
        let mut bounds: Vec<(Comparison, SizeExpr)> = Vec::new();
        dimensions::rewrite(sized, &mut |index, span| match index {
            SizeIndex::Compares(comparison, bound) => {
                bounds.retain(|(earlier, _)| (*earlier, comparison) != (Comparison::Ge, Comparison::Ge));
                bounds.push((comparison, bound));
                None
            }
            SizeIndex::Binds(var) => {
                let size = SizeExpr::Size(Subject::Variable(var));
                claims.extend(
                    bounds.drain(..).map(|(comparison, bound)| SizeFormula::Compare(size.clone(), comparison, bound)),
                );
                Some((index, span))
            }
            SizeIndex::Truth(_) => Some((index, span)),
        });
    }
    (arrow.result, arrow.ensures) = (SizedType::Any, None);
    arrow.requires = (!claims.is_empty()).then_some(Claim { formula: SizeFormula::And(claims), span });
    (constrains_closure || arrow.requires.is_some()).then_some(signature)
}
