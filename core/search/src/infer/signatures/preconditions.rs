//! Preconditions for private functions: what all the calls in the module happen to guarantee.
//!
//! ```text
//! fn go(i: u64, n: u64) -> u64 { if i == n { 0 } else { go(i + 1, n) } }      loops from go(1, 0)
//! pub fn start(n: u64) -> u64 { go(0, n) }
//!
//! proposed     i >= 1, i >= 2, i <= n, n >= 1, n >= 2, n <= i
//! kept         requires i <= n
//! ```
//!
//! As in [`bounds`], each simple claim is proposed, and those that some call breaks are dropped. The claims are about
//! the sizes of the arguments, and about what a function among them returns.

use super::bounds::{self, Places, Position, Proposer, are_related};
use crate::elaborate::Problem;
use crate::infer::space::{Dimension, Space};
use crate::infer::{Inference, naming, reachable, syntax};
use sized_rules_program::{
    CallGraph, Claim, CollectVec, Comparison, FunctionId, Program, Set, Signature, SizeExpr, SizeFormula, SizeIndex,
    SizedType, Span, Subject, Type,
};

/// Each round checks every caller again, so there may be no more callers than this.
const MOST_CALLERS: usize = 64;

/// A function, with a signature that asks something of its arguments and says nothing else.
pub type Precondition = (FunctionId, Signature);

/// Preconditions for the private functions around the `failing` ones.
pub fn preconditions(problem: &Problem, call_graph: &CallGraph, failing: &Set<FunctionId>) -> Vec<Precondition> {
    let written = problem.program();
    let mut inference = Inference::start(written, call_graph, &[]);
    let mut candidates = around(written, call_graph, failing);
    // A call of `append::<Tree>` is checked against its copy, but runs `append`. So `append` may get no precondition.
    candidates.retain(|&id| !written[id].public && !problem.is_copied(id) && inference.lacks_signature(id));
    let calls_one = |id: &FunctionId| call_graph.callees(*id).iter().any(|id| candidates.contains(id));
    let callers = written.function_ids().filter(calls_one).collect_vec();
    if candidates.is_empty() || callers.len() > MOST_CALLERS {
        return Vec::new();
    }
    inference.summarize(&callers);
    let mut program = inference.program;

    let mut proposer = Proposer::new(written);
    candidates.iter().for_each(|&id| propose(&mut program, id, &mut proposer));
    loop {
        let mut refuted = Vec::new();
        for &id in &callers {
            bounds::refute(&program, id, &call_graph.groups[call_graph.group_of(id)], Places::All, &mut refuted);
        }
        if refuted.is_empty() {
            break;
        }
        for id in &candidates {
            let Some(signature) = &mut program.functions[id.0].signature else { continue };
            for sized in &mut signature.arrow.params {
                let sized = if let SizedType::Arrow(arrow) = sized { &mut arrow.result } else { sized };
                syntax::rewrite_brackets(sized, &mut |_, span| (!refuted.contains(&span)).then_some(span));
            }
        }
    }
    let stated = |&id: &FunctionId| Some((id, state(program[id].signature.clone()?, written[id].span)?));
    candidates.iter().filter_map(stated).collect_vec()
}

/// The failing functions, those that call them, and those that they hand a closure to. One that no public function
/// reaches is left out: any precondition would hold of it, and hide its loop.
fn around(program: &Program, call_graph: &CallGraph, failing: &[FunctionId]) -> Set<FunctionId> {
    let mut found = reachable(call_graph, failing, &|_| true);
    found.retain(|id| failing.contains(id) || program[*id].takes_closure());
    for group in &call_graph.groups {
        if group.functions.iter().any(|&id| call_graph.callees(id).iter().any(|id| found.contains(id))) {
            found.extend(group.functions.iter().copied());
        }
    }
    let public = program.function_ids().filter(|&id| program[id].public).collect_vec();
    let used = reachable(call_graph, &public, &|_| true);
    found.retain(|id| used.contains(id));
    found
}

/// Adds a bracket for each proposal to the function's signature.
fn propose(program: &mut Program, id: FunctionId, proposer: &mut Proposer<'_>) {
    let mut signature = naming::name_params(program, id).clone();
    // The `n` of `Option<Nat[n]>` may stand for no value, so nothing is asked of it.
    let is_direct = |subject: Subject| {
        let mut brackets = signature.arrow.params.iter().flat_map(SizedType::brackets);
        brackets.any(|it| matches!(it, (SizeIndex::Binds(var), _, false) if subject == Subject::Variable(*var)))
    };
    let mut inputs = Space::of(program, id).inputs;
    inputs.retain(|input| is_direct(input.subject) && input.measure.is_none() && !input.is_truth());

    let function = &program[id];
    let Signature { arrow, variables, .. } = &mut signature;
    for (sized, param) in arrow.params.iter_mut().zip(function.params()) {
        if let Type::Function(types, result) = &param.ty {
            let (params, own) = naming::name_closure_params(program, function, variables, types);
            let result = proposer.bounds_on(result, Position::Nested, &own);
            *sized = SizedType::Arrow(Box::new(syntax::arrow(params, result)));
        } else {
            constrain(program, sized, &inputs, proposer);
        }
    }
    program.functions[id.0].signature = Some(signature);
}

/// Proposes of each named size that it is at least 0, 1 or 2, and at most each other size of its kind.
fn constrain(program: &Program, sized: &mut SizedType, inputs: &[Dimension], proposer: &mut Proposer<'_>) {
    match sized {
        SizedType::Fields(parts) => parts.iter_mut().for_each(|part| constrain(program, part, inputs, proposer)),
        SizedType::Indexed(inner, SizeIndex::Binds(var), _) => {
            let Some(own) = inputs.iter().find(|it| it.subject == Subject::Variable(*var)) else { return };
            for least in (0..=2).filter(|&least| Some(least) > own.range.0) {
                proposer.bracket(inner, Comparison::Ge, SizeExpr::Constant(least));
            }
            for other in inputs.iter().filter(|it| it.subject != own.subject && are_related(program, &it.ty, &own.ty)) {
                proposer.bracket(inner, Comparison::Le, other.expr());
            }
        }
        _ => {}
    }
}

/// The proposals that are left, as a user would write them. `None` if there are none.
fn state(mut signature: Signature, span: Span) -> Option<Signature> {
    let arrow = &mut signature.arrow;
    let (mut claims, mut constrains_closure) = (Vec::new(), false);
    for sized in &mut arrow.params {
        if let SizedType::Arrow(inner) = sized {
            bounds::join_brackets(&mut inner.result);
            syntax::rewrite_brackets(&mut inner.result, &mut |_, _| Some(span));
            constrains_closure |= inner.constrains_result();
            if !inner.constrains_result() {
                *sized = SizedType::Any;
            }
            continue;
        }
        // `u64[>= 1][>= 2][<= n][i]` is read from left to right, and gives `i >= 2 && i <= n`.
        let mut bounds: Vec<(Comparison, SizeExpr)> = Vec::new();
        syntax::rewrite_brackets(sized, &mut |index, span| {
            if let SizeIndex::Compares(comparison, bound) = index {
                bounds.retain(|(earlier, _)| (*earlier, *comparison) != (Comparison::Ge, Comparison::Ge));
                bounds.push((*comparison, bound.clone()));
                return None;
            }
            if let SizeIndex::Binds(var) = *index {
                let size = || SizeExpr::Size(Subject::Variable(var));
                claims.extend(bounds.drain(..).map(|(op, bound)| SizeFormula::Compare(size(), op, bound)));
            }
            Some(span)
        });
    }
    (arrow.result, arrow.ensures) = (SizedType::Any, None);
    arrow.requires = (!claims.is_empty()).then_some(Claim { formula: SizeFormula::And(claims), span });
    (constrains_closure || arrow.requires.is_some()).then_some(signature)
}
