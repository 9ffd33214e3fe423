//! Bounds on values that are not always there: under `Some`, in a container, or handed to a function argument.
//!
//! Every bound by a parameter is proposed, and those that the checker cannot prove are dropped until the rest prove
//! each other (Flanagan and Leino's Houdini).

use crate::infer::dimensions::{Slot, has_size};
use sized_rules_program::{
    Arrow, Comparison, DataId, Function, Program, Signature, SizeExpr, SizeIndex, SizedType, Span, Type,
};

/// Proposals are told apart by spans that no source has, counting down from here.
const FIRST_PROPOSAL: u32 = u32::MAX;
const MOST_PROPOSALS: u32 = 64;

/// The span of a proposal that is judged as a whole.
pub const PROPOSAL: Span = Span(FIRST_PROPOSAL);

/// Whether a claim was proposed by inference.
pub fn is_proposal(claim: Span) -> bool {
    claim.0 > u32::MAX / 2
}

/// Whether this is a function type with a [demand](super::preconditions) on its result, which is then left as it is.
pub fn is_demanding(sized: &SizedType) -> bool {
    sized.arrow().is_some_and(Arrow::constrains_result)
}

/// Adds proposals to signatures.
pub struct Proposer<'a> {
    program: &'a Program,
    result: Place,
    count: u32,
    limit: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// In the result, and always there.
    Result,
    /// In the result, under a type argument.
    Held,
    /// In the result, under `Err`. Some value must meet all the bounds here at once: callers assume nothing of a result
    /// that has no member, and the bounds under `Ok` would then fail with the false ones.
    Error,
    /// In an argument of a function-typed parameter.
    Passed,
}

impl<'a> Proposer<'a> {
    /// With `everywhere`, the sizes of the result that are always there get bounds too.
    pub fn new(program: &'a Program, everywhere: bool) -> Self {
        Proposer { program, result: if everywhere { Place::Held } else { Place::Result }, count: 0, limit: 0 }
    }

    /// Whether it has proposed anything.
    pub fn has_proposed(&self) -> bool {
        self.count > 0
    }

    /// Proposes each bound by one of the `inputs`.
    pub fn propose(&mut self, function: &Function, signature: &mut Signature, inputs: &[Slot]) {
        self.limit = self.count + MOST_PROPOSALS;
        signature.arrow.result = self.bounded(&function.result, self.result, inputs, 0);
        for (sized, param) in signature.arrow.params.iter_mut().zip(function.params()) {
            let (Type::Function(types, _), false) = (&param.ty, is_demanding(sized)) else { continue };
            let params = types.iter().map(|ty| self.bounded(ty, Place::Passed, inputs, 0)).collect();
            *sized =
                SizedType::Arrow(Box::new(Arrow { params, result: SizedType::Any, requires: None, ensures: None }));
        }
    }

    /// A type with each bound by one of the `inputs` on each of its sizes.
    pub fn bounds_on(&mut self, ty: &Type, inputs: &[Slot]) -> SizedType {
        self.limit = self.count + MOST_PROPOSALS;
        self.bounded(ty, Place::Held, inputs, 0)
    }

    /// `sized`, with one more proposal.
    pub fn bracket(&mut self, sized: SizedType, comparison: Comparison, bound: SizeExpr) -> SizedType {
        self.count += 1;
        SizedType::Indexed(Box::new(sized), SizeIndex::Compares(comparison, bound), Span(FIRST_PROPOSAL - self.count))
    }

    fn bounded(&mut self, ty: &Type, place: Place, inputs: &[Slot], depth: usize) -> SizedType {
        let mut each =
            |types: &[Type], place| types.iter().map(|ty| self.bounded(ty, place, inputs, depth + 1)).collect();
        let mut sized = match ty {
            _ if depth > 3 => return SizedType::Any,
            Type::Tuple(parts) => SizedType::Fields(each(parts, place)),
            Type::Data(id, arguments) => match self.program.product_fields(ty) {
                Some(fields) => {
                    SizedType::Fields(fields.iter().map(|ty| self.bounded(ty, place, inputs, depth + 1)).collect())
                }
                None if arguments.is_empty() || (place == Place::Passed && !id.is_builtin()) => SizedType::Any,
                None => {
                    let place = if place == Place::Result { Place::Held } else { place };
                    let argument = |(index, ty)| {
                        let is_error = (*id, index, place) == (DataId::RESULT, 1, Place::Held);
                        self.bounded(ty, if is_error { Place::Error } else { place }, inputs, depth + 1)
                    };
                    SizedType::Arguments(arguments.iter().enumerate().map(argument).collect())
                }
            },
            _ => SizedType::Any,
        };
        if place == Place::Result || *ty == Type::Bool || !has_size(self.program, ty) {
            return sized;
        }
        for input in inputs.iter().filter(|input| input.measure.is_none() && are_related(self.program, &input.ty, ty)) {
            let with =
                |comparisons: &[Comparison]| comparisons.iter().map(|comparison| (*comparison, input.expr())).collect();
            let bounds: Vec<_> = match ty {
                _ if place == Place::Passed => {
                    vec![(Comparison::Le, input.expr()), (Comparison::Le, predecessor(input.expr()))]
                }
                Type::Int(_) if place == Place::Error => Vec::new(),
                _ if place == Place::Error => with(&[Comparison::Le]),
                Type::Int(_) => with(&[Comparison::Le, Comparison::Lt, Comparison::Ge, Comparison::Gt]),
                _ => with(&[Comparison::Le, Comparison::Lt]),
            };
            for (comparison, bound) in bounds.into_iter().take((self.limit - self.count) as usize) {
                sized = self.bracket(sized, comparison, bound);
            }
        }
        sized
    }
}

/// `max(size - 1, 0)`. A closure may assume a bound only where some value meets it, and nothing is below 0.
fn predecessor(size: SizeExpr) -> SizeExpr {
    SizeExpr::Max(vec![SizeExpr::Sub(Box::new(size), Box::new(SizeExpr::Constant(1))), SizeExpr::Constant(0)])
}

/// Whether a value of one type is likely to be made from one of the other.
pub fn are_related(program: &Program, source: &Type, target: &Type) -> bool {
    match (source, target) {
        (Type::Data(source, _), Type::Data(target, _)) => program[*source].family == program[*target].family,
        (Type::Int(_), Type::Int(_)) => true,
        _ => false,
    }
}

/// Adds the spans of the *plain* brackets: those on values that are always there.
pub fn plain_spans(sized: &SizedType, spans: &mut Vec<Span>) {
    match sized {
        SizedType::Indexed(inner, _, span) => {
            spans.push(*span);
            plain_spans(inner, spans);
        }
        SizedType::Fields(parts) => parts.iter().for_each(|part| plain_spans(part, spans)),
        SizedType::Any | SizedType::Arguments(_) | SizedType::Arrow(_) => {}
    }
}

/// Removes the plain brackets.
pub fn remove_plain(sized: &mut SizedType) {
    while let SizedType::Indexed(inner, ..) = sized {
        *sized = std::mem::replace(inner, SizedType::Any);
    }
    if let SizedType::Fields(parts) = sized {
        parts.iter_mut().for_each(remove_plain);
    }
}

/// Joins the bounds on each value into the one bracket that the syntax allows.
pub fn join_brackets(sized: &mut SizedType) {
    let mut bounds = Vec::new();
    while let SizedType::Indexed(inner, SizeIndex::Compares(comparison, expr), _) = sized {
        bounds.insert(0, (*comparison, expr.clone()));
        *sized = std::mem::replace(inner, SizedType::Any);
    }
    match sized {
        SizedType::Arguments(parts) | SizedType::Fields(parts) => parts.iter_mut().for_each(join_brackets),
        SizedType::Arrow(arrow) => {
            arrow.params.iter_mut().for_each(join_brackets);
            if !arrow.params.iter().any(SizedType::constrains) {
                *sized = SizedType::Any;
            }
        }
        SizedType::Any | SizedType::Indexed(..) => {}
    }
    let with = |wanted: Comparison| {
        bounds.iter().filter(|(comparison, _)| *comparison == wanted).map(|(_, expr)| expr.clone()).collect::<Vec<_>>()
    };
    let exact = with(Comparison::Le).into_iter().find(|expr| with(Comparison::Ge).contains(expr));
    let strongest =
        [Comparison::Lt, Comparison::Gt, Comparison::Le, Comparison::Ge].into_iter().find_map(|comparison| {
            let all = with(comparison);
            let mut exprs: Vec<_> =
                all.iter().filter(|&expr| !all.contains(&predecessor(expr.clone()))).cloned().collect();
            let join =
                if matches!(comparison, Comparison::Lt | Comparison::Le) { SizeExpr::Min } else { SizeExpr::Max };
            Some((comparison, if exprs.len() > 1 { join(exprs) } else { exprs.pop()? }))
        });
    if let Some((comparison, expr)) = exact.map(|expr| (Comparison::Eq, expr)).or(strongest) {
        let inner = std::mem::replace(sized, SizedType::Any);
        *sized = SizedType::Indexed(Box::new(inner), SizeIndex::Compares(comparison, expr), PROPOSAL);
    }
}
