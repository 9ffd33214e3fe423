//! Bounds on values that are not always there: under `Some`, in a container, or handed to a function argument.
//!
//! Every bound by a parameter is proposed, and those that the checker cannot prove are dropped until the rest prove
//! each other (Flanagan and Leino's Houdini). Meanwhile a type may have several brackets, which users cannot write.
//!
//! ```text
//! fn find(a: List, b: List) -> Option<List> { match a { Nil => None, Cons(_, rest) => Some(rest) } }
//!
//! proposed     Option<List[<= a][< a][<= b][< b]>
//! proved       Option<List[<= a][< a]>
//! joined       Option<List[< a]>
//! ```
//!
//! A bracket is *direct* if its value is always there, as in `List[<= a]` or `(List[<= a], _)`.

use crate::elaborate::derivation;
use crate::infer::space::{Dimension, has_size};
use crate::infer::syntax;
use sized_rules_program::Comparison::{Eq, Ge, Gt, Le, Lt};
use sized_rules_program::{
    Arrow, CollectVec, Comparison, DataId, Function, FunctionId, Group, Program, Signature, SizeExpr, SizeIndex,
    SizedType, Span, Type,
};

/// Proposals are told apart by spans that no source has, counting down from here.
const FIRST_PROPOSAL: u32 = u32::MAX;
const MOST_PROPOSALS: u32 = 64;

/// The span of a proposal that is judged as a whole.
pub const PROPOSAL: Span = Span(FIRST_PROPOSAL);

/// Where in a function proposals are refuted.
#[derive(Clone, Copy, PartialEq)]
pub enum Places {
    All,
    /// Only the first place where any fails. Later ones would be judged under assumptions that are known to be false.
    First,
}

/// Adds to `refuted` the proposals that the checker cannot prove in the function `id`.
pub fn refute(program: &Program, id: FunctionId, group: &Group, places: Places, refuted: &mut Vec<Span>) {
    let mut derivation = derivation(program, id);
    derivation.check_definition(group.recursion());
    let mut first = None;
    for obligation in derivation.obligations() {
        let is_proposal = obligation.claim.0 > u32::MAX / 2;
        let is_undecided = is_proposal && !refuted.contains(&obligation.claim);
        if is_undecided
            && first.is_none_or(|first| first == obligation.span)
            && !derivation.proves(&obligation.path, &obligation.goal)
        {
            refuted.push(obligation.claim);
            first = (places == Places::First).then_some(obligation.span);
        }
    }
}

/// Whether this is a function type that asks nothing of its result. One that does, such as `fn(List[l]) -> List[< l]`,
/// is a [precondition](super::preconditions), and is left as it is.
pub fn is_free_arrow(sized: &SizedType) -> bool {
    sized.arrow().is_some_and(|arrow| !arrow.constrains_result())
}

/// Adds proposals to signatures.
pub struct Proposer<'a> {
    program: &'a Program,
    count: u32,
    limit: u32,
}

/// Where a value is, which decides the bounds that it gets.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    /// In the result, and always there. It gets none, since [relations](super::relations) say more.
    Direct,
    /// In the result, under a type argument.
    Nested,
    /// In the result, under `Err`. It gets only `<=`, which 0 always meets. With `[< n][> n]` no value could be there,
    /// callers would assume nothing of the whole result, and the true bounds under `Ok` would fail too.
    Error,
    /// In an argument of a function-typed parameter.
    Passed,
}

impl<'a> Proposer<'a> {
    pub fn new(program: &'a Program) -> Self {
        Proposer { program, count: 0, limit: 0 }
    }

    pub fn has_proposed(&self) -> bool {
        self.count > 0
    }

    /// Proposes each bound by one of the `inputs`, taking the result to be at the position `at`.
    pub fn propose(&mut self, function: &Function, signature: &mut Signature, inputs: &[Dimension], at: Position) {
        signature.arrow.result = self.bounds_on(&function.result, at, inputs);
        for (sized, param) in signature.arrow.params.iter_mut().zip(function.params()) {
            if let (Type::Function(types, _), false) = (&param.ty, sized.arrow().is_some_and(Arrow::constrains_result))
            {
                let params = types.iter().map(|ty| self.bounded(ty, Position::Passed, inputs, 0)).collect_vec();
                *sized = SizedType::Arrow(Box::new(syntax::arrow(params, SizedType::Any)));
            }
        }
    }

    /// A type with each bound by one of the `inputs` on each of its sizes.
    pub fn bounds_on(&mut self, ty: &Type, position: Position, inputs: &[Dimension]) -> SizedType {
        self.limit = self.count + MOST_PROPOSALS;
        self.bounded(ty, position, inputs, 0)
    }

    /// Adds one proposal to `sized`.
    pub fn bracket(&mut self, sized: &mut SizedType, comparison: Comparison, bound: SizeExpr) {
        self.count += 1;
        syntax::add_bracket(sized, SizeIndex::Compares(comparison, bound), Span(FIRST_PROPOSAL - self.count));
    }

    fn bounded(&mut self, ty: &Type, position: Position, inputs: &[Dimension], depth: usize) -> SizedType {
        let mut sized = match (ty, self.program.product_fields(ty)) {
            _ if depth > 3 => return SizedType::Any,
            (_, Some(fields)) => {
                SizedType::Fields(fields.iter().map(|ty| self.bounded(ty, position, inputs, depth + 1)).collect_vec())
            }
            (Type::Data(id, types), _) if !types.is_empty() && (position != Position::Passed || id.is_builtin()) => {
                let position = if position == Position::Direct { Position::Nested } else { position };
                let argument = |(index, ty)| {
                    let is_error = (*id, index, position) == (DataId::RESULT, 1, Position::Nested);
                    self.bounded(ty, if is_error { Position::Error } else { position }, inputs, depth + 1)
                };
                SizedType::Arguments(types.iter().enumerate().map(argument).collect_vec())
            }
            _ => SizedType::Any,
        };
        if position == Position::Direct || *ty == Type::Bool || !has_size(self.program, ty) {
            return sized;
        }
        for input in inputs.iter().filter(|input| input.measure.is_none() && are_related(self.program, &input.ty, ty)) {
            let size = || input.expr();
            let bounds = match (position, ty) {
                (Position::Passed, _) => vec![(Le, size()), (Le, predecessor(size()))],
                (Position::Error, Type::Int(_)) => Vec::new(),
                (Position::Error, _) => vec![(Le, size())],
                (_, Type::Int(_)) => vec![(Le, size()), (Lt, size()), (Ge, size()), (Gt, size())],
                _ => vec![(Le, size()), (Lt, size())],
            };
            for (comparison, bound) in bounds.into_iter().take((self.limit - self.count) as usize) {
                self.bracket(&mut sized, comparison, bound);
            }
        }
        sized
    }
}

/// `max(size - 1, 0)`. It stands in for `< size`, which no value meets when `size` is 0, so that a closure could not
/// assume it.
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

/// Removes the direct brackets.
pub fn remove_direct(sized: &mut SizedType) {
    while let SizedType::Indexed(inner, ..) = sized {
        *sized = std::mem::replace(inner, SizedType::Any);
    }
    if let SizedType::Fields(parts) = sized {
        parts.iter_mut().for_each(remove_direct);
    }
}

/// Joins the bounds on each value into the one bracket that the syntax allows: `[<= a][<= b]` is `[<= min(a, b)]`.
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
    let with = |wanted| bounds.iter().filter(|bound| bound.0 == wanted).map(|bound| bound.1.clone()).collect_vec();
    let exact = with(Le).into_iter().find(|expr| with(Ge).contains(expr));
    let strongest = [Lt, Gt, Le, Ge].into_iter().find_map(|comparison| {
        let all = with(comparison);
        let mut exprs = all.iter().filter(|&expr| !all.contains(&predecessor(expr.clone()))).cloned().collect_vec();
        let join = if matches!(comparison, Lt | Le) { SizeExpr::Min } else { SizeExpr::Max };
        Some((comparison, if exprs.len() > 1 { join(exprs) } else { exprs.pop()? }))
    });
    if let Some((comparison, expr)) = exact.map(|expr| (Eq, expr)).or(strongest) {
        syntax::add_bracket(sized, SizeIndex::Compares(comparison, expr), PROPOSAL);
    }
}
