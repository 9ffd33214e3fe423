//! Adds inferred `#[measure]`s to a program.

use super::interpretation::Scheme;
use crate::infer::syntax;
use sized_rules_checker::sizes;
use sized_rules_program::collections::sort;
use sized_rules_program::{ConstructorId, DataId, FunctionId, Measure, MeasureId, Program, SizeExpr, Subject, Type};

const MOST_TYPES: usize = 32;

/// An enum with more variants than this is not treated as the outcome of a test.
pub const MOST_OUTCOMES: usize = 4;

/// A scheme, with a weight for each constructor that matters.
pub struct Weighting {
    pub scheme: Scheme,
    pub weights: Vec<(ConstructorId, i128)>,
}

impl Weighting {
    /// Adds a measure for each type with a weight that `functions` take or return.
    pub fn add_measures(&self, program: &mut Program, functions: &[FunctionId]) {
        let weighed = |ty: &Type| self.scheme.weighs(program, ty).then(|| self.generalized(program, ty));
        let types = types_to_measure(program, functions, MOST_TYPES, &weighed);
        let first = program.measures.len();
        for ty in &types {
            let equation = |(constructor, fields): (Option<ConstructorId>, Vec<Type>)| {
                let term = |(index, field): (usize, &Type)| {
                    let measure =
                        MeasureId(first + types.iter().position(|other| *other == self.generalized(program, field))?);
                    let factor = constructor.map_or(1, |id| self.scheme.factor(program, id, index, field));
                    Some((factor, SizeExpr::Measure(measure, Subject::Position(index))))
                };
                let weight =
                    self.weights.iter().find(|(other, _)| Some(*other) == constructor).map_or(0, |(_, weight)| *weight);
                syntax::sum(fields.iter().enumerate().filter_map(term), weight)
            };
            add(program, ty.clone(), variants(program, ty).into_iter().map(equation).collect());
        }
    }

    /// `ty` with a parameter for each part that has no weight, so that generic functions can keep the weight.
    fn generalized(&self, program: &Program, ty: &Type) -> Type {
        fn visit(ty: &Type, weighs: &dyn Fn(&Type) -> bool, count: &mut usize) -> Type {
            let mut parts = || ty.arguments().iter().map(|ty| visit(ty, weighs, count)).collect();
            match ty {
                Type::Data(id, _) if weighs(ty) => Type::Data(*id, parts()),
                Type::Tuple(_) if weighs(ty) => Type::Tuple(parts()),
                _ => Type::Param(std::mem::replace(count, *count + 1)),
            }
        }
        visit(ty, &|ty| self.scheme.weighs(program, ty), &mut 0)
    }
}

/// The program with each written measure extended to the containers in which `functions` take or return its values, so
/// that a signature can speak of it through an `Option`. `None` if there is no such container.
pub fn lift_written(program: &Program, functions: &[FunctionId]) -> Option<Program> {
    let mut lifted = program.clone();
    for base in (0..program.measures.len()).map(MeasureId).filter(|&id| program[id].function.is_some()) {
        let is_measured = |ty: &Type| program[base].ty.generalizes(ty);
        let is_container =
            |ty: &Type| matches!(ty, Type::Data(..) | Type::Tuple(_)) && !is_measured(ty) && ty.mentions(&is_measured);
        let first = lifted.measures.len();
        let types = types_to_measure(program, functions, MOST_TYPES.saturating_sub(first), &|ty| {
            is_container(ty).then(|| ty.clone())
        });
        let measure = |ty: &Type| {
            if is_measured(ty) {
                Some(base)
            } else {
                types.iter().position(|other| other == ty).map(|index| MeasureId(first + index))
            }
        };
        for ty in &types {
            let equation = |(constructor, fields): (Option<ConstructorId>, Vec<Type>)| {
                let terms: Vec<_> = fields
                    .iter()
                    .enumerate()
                    .filter_map(|(index, field)| {
                        Some((1, SizeExpr::Measure(measure(field)?, Subject::Position(index))))
                    })
                    .collect();
                // `Some` just outweighs `None`. With a gap between them, an exact signature could not be met at some sizes,
                // and would not be assumed there.
                let weight = match constructor {
                    Some(id) if id.data.is_builtin() && terms.is_empty() => sizes::measure_range(program, base).0,
                    Some(id) => id.data.is_builtin().into(),
                    None => 0,
                };
                syntax::sum(terms.into_iter(), weight)
            };
            add(&mut lifted, ty.clone(), variants(program, ty).into_iter().map(equation).collect());
        }
    }
    (lifted.measures.len() > program.measures.len()).then_some(lifted)
}

/// Up to `most` types that need a measure: what `select` makes of those in the interface of `functions`, and of the fields
/// of each one selected.
fn types_to_measure(
    program: &Program,
    functions: &[FunctionId],
    most: usize,
    select: &dyn Fn(&Type) -> Option<Type>,
) -> Vec<Type> {
    // A tuple that is passed or returned has its parts named, and needs no measure of its own.
    let parts = |ty: &Type| if let Type::Tuple(parts) = ty { parts.clone() } else { vec![ty.clone()] };
    let mut pending: Vec<Type> = interface(program, functions).flat_map(parts).collect();
    pending.reverse();
    let mut types = Vec::new();
    while let Some(ty) = pending.pop().filter(|_| types.len() < most) {
        if let Some(selected) = select(&ty).filter(|selected| !types.contains(selected)) {
            pending.extend(variants(program, &ty).into_iter().flat_map(|(_, fields)| fields));
            types.push(selected);
        }
    }
    types
}

/// The types of the parameters and results of `functions`.
fn interface<'a>(program: &'a Program, functions: &'a [FunctionId]) -> impl Iterator<Item = &'a Type> {
    functions.iter().flat_map(|&id| program[id].params().iter().map(|param| &param.ty).chain([&program[id].result]))
}

/// The constructors of a data type, or the one of a tuple, each with the types of its fields.
fn variants(program: &Program, ty: &Type) -> Vec<(Option<ConstructorId>, Vec<Type>)> {
    match ty {
        Type::Data(id, arguments) => {
            program.constructors(*id).map(|id| (Some(id), program.field_types(id, arguments))).collect()
        }
        _ => vec![(None, ty.arguments().to_vec())],
    }
}

/// Numbers the variants of each small enum that `functions` take or return, so that signatures and measures can tell
/// them apart as they do `true` and `false`. `false` if there is no such enum.
pub fn number_outcomes(program: &mut Program, functions: &[FunctionId]) -> bool {
    let before = program.measures.len();
    let types = interface(program, functions);
    let mut enums: Vec<DataId> =
        types.filter_map(|ty| if let Type::Data(id, _) = ty { Some(*id) } else { None }).collect();
    sort(&mut enums);
    enums.dedup();
    for id in enums {
        let (data, count) = (&program[id], program[id].constructors.len());
        let equations: Vec<_> = (0..count as i128).map(SizeExpr::Constant).collect();
        let ty = Type::Data(id, (0..data.generics.len()).map(Type::Param).collect());
        let is_new = program.measures_of(&ty).all(|measure| program[measure].equations != equations);
        // Where there are only two variants and one is recursive, the height tells them apart.
        if is_new && !(data.is_recursive() && count == 2) && (2..=MOST_OUTCOMES).contains(&count) {
            add(program, ty, equations);
        }
    }
    program.measures.len() > before
}

fn add(program: &mut Program, ty: Type, equations: Vec<SizeExpr>) {
    let owner = if let Type::Data(id, _) = ty { program[id].name.to_lowercase() } else { "tuple".to_owned() };
    let is_table = equations.iter().all(|equation| matches!(equation, SizeExpr::Constant(_)));
    let base = format!("{owner}_{}", if is_table { "rank" } else { "weight" });
    let is_free = |name: &String| {
        program.functions.iter().all(|function| function.name != *name)
            && program.measures.iter().all(|measure| measure.name != *name)
    };
    let name =
        [base.clone()].into_iter().chain((2..).map(|number| format!("{base}{number}"))).find(is_free).unwrap_or(base);
    program.measures.push(Measure { name, ty, equations, function: None });
}
