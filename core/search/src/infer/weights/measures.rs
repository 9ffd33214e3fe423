//! Adds inferred `#[measure]`s to a program: one for each type that a weight has to be carried through.
//!
//! ```text
//! e_weight(Add(a, b)) = e_weight(a) + e_weight(b) + 1
//! option_weight(Some(e)) = e_weight(e) + 1        for a count of nodes, if a helper returns an Option<E>
//! ```

use super::interpretation::Scheme;
use crate::infer::space::MOST_CASES;
use crate::infer::{naming, syntax};
use sized_rules_program::{
    CollectVec, ConstructorId, FunctionId, Measure, MeasureId, Program, Set, SizeExpr, Subject, Type,
};

const MOST_TYPES: usize = 32;

/// A scheme, with a weight for each constructor that matters.
pub struct Weighting {
    pub scheme: Scheme,
    pub weights: Vec<(ConstructorId, i128)>,
}

impl Weighting {
    /// Adds a measure for each type with a weight that `functions` take or return.
    pub fn add_measures(&self, program: &mut Program, functions: &[FunctionId]) {
        let weighed = |ty: &Type| self.scheme.weighs(program, ty).then(|| self.generalized(program, ty));
        let types = types_to_measure(program, functions, &weighed);
        let first = program.measures.len();
        for ty in &types {
            let mut equations = Vec::new();
            for (constructor, fields) in variants(program, ty) {
                let terms = field_terms(&fields, |index, field| {
                    let position = types.iter().position(|other| *other == self.generalized(program, field))?;
                    let factor = constructor.map_or(1, |id| self.scheme.factor(program, id, index, field));
                    Some((factor, MeasureId(first + position)))
                });
                let own = self.weights.iter().find(|(other, _)| Some(*other) == constructor);
                equations.push(syntax::sum(terms, own.map_or(0, |(_, weight)| *weight)));
            }
            add(program, ty.clone(), equations);
        }
    }

    /// `ty` with a parameter for each part that has no weight, as `List<T0>` for `List<u8>`. The signature of a generic
    /// `append` can then speak of the weight.
    fn generalized(&self, program: &Program, ty: &Type) -> Type {
        fn visit(ty: &Type, weighs: &dyn Fn(&Type) -> bool, count: &mut usize) -> Type {
            let mut parts = || ty.arguments().iter().map(|ty| visit(ty, weighs, count)).collect_vec();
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
        let is_container = |ty: &Type| !ty.arguments().is_empty() && !is_measured(ty) && ty.mentions(&is_measured);
        let first = lifted.measures.len();
        let mut types = types_to_measure(program, functions, &|ty| is_container(ty).then(|| ty.clone()));
        types.truncate(MOST_TYPES.saturating_sub(first));
        let measure = |ty: &Type| {
            let position = types.iter().position(|other| other == ty);
            if is_measured(ty) { Some(base) } else { Some(MeasureId(first + position?)) }
        };
        for ty in &types {
            let mut equations = Vec::new();
            for (constructor, fields) in variants(program, ty) {
                let terms = field_terms(&fields, |_, field| Some((1, measure(field)?)));
                // If `w` is at least 3, `None` weighs 3 and `Some(e)` weighs `w(e) + 1`. Were `None` 0, no value would
                // weigh 1 to 3, and a signature that asks for such a weight could not be assumed.
                let weight = match constructor {
                    Some(id) if id.data.is_builtin() && terms.is_empty() => program.measure_ranges()[base.0].0,
                    Some(id) => id.data.is_builtin().into(),
                    None => 0,
                };
                equations.push(syntax::sum(terms, weight));
            }
            add(&mut lifted, ty.clone(), equations);
        }
    }
    (lifted.measures.len() > program.measures.len()).then_some(lifted)
}

/// The terms of an equation: for each field that counts, the multiple of a measure that `counts` gives.
fn field_terms(fields: &[Type], counts: impl Fn(usize, &Type) -> Option<(i128, MeasureId)>) -> Vec<(i128, SizeExpr)> {
    let term = |(index, field)| {
        counts(index, field).map(|(factor, measure)| (factor, SizeExpr::Measure(measure, Subject::Position(index))))
    };
    fields.iter().enumerate().filter_map(term).collect_vec()
}

/// The types that need a measure: what `select` makes of those in the interface of `functions`, and of the fields of
/// each one selected.
fn types_to_measure(program: &Program, functions: &[FunctionId], select: &dyn Fn(&Type) -> Option<Type>) -> Vec<Type> {
    // A tuple that is passed or returned has its parts named, and needs no measure of its own.
    let parts = |ty: &Type| if let Type::Tuple(parts) = ty { parts.clone() } else { vec![ty.clone()] };
    let (mut pending, mut types) = (interface(program, functions).flat_map(parts).collect_vec(), Vec::new());
    pending.reverse();
    while let Some(ty) = pending.pop().filter(|_| types.len() < MOST_TYPES) {
        if let Some(selected) = select(&ty).filter(|selected| !types.contains(selected)) {
            variants(program, &ty).iter().for_each(|(_, fields)| pending.extend_from_slice(fields));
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
    let Type::Data(id, arguments) = ty else { return vec![(None, ty.arguments().to_vec())] };
    program.constructors(*id).map(|id| (Some(id), program.field_types(id, arguments))).collect_vec()
}

/// Numbers the variants of each small enum that `functions` take or return, so that signatures and measures can tell
/// them apart as they do `true` and `false`. `false` if there is no such enum.
pub fn number_variants(program: &mut Program, functions: &[FunctionId]) -> bool {
    let before = program.measures.len();
    let data = |ty: &Type| if let Type::Data(id, _) = ty { Some(*id) } else { None };
    for id in Set::from_iter(interface(program, functions).filter_map(data)) {
        let (data, count) = (&program[id], program[id].constructors.len());
        let equations = (0..count as i128).map(SizeExpr::Constant).collect_vec();
        let ty = Type::Data(id, (0..data.generics.len()).map(Type::Param).collect_vec());
        let is_new = program.measures_of(&ty).all(|measure| program[measure].equations != equations);
        // Where there are only two variants and one is recursive, the height tells them apart.
        if is_new && !(data.is_recursive() && count == 2) && (2..=MOST_CASES).contains(&count) {
            add(program, ty, equations);
        }
    }
    program.measures.len() > before
}

fn add(program: &mut Program, ty: Type, equations: Vec<SizeExpr>) {
    let owner = if let Type::Data(id, _) = ty { program[id].name.to_lowercase() } else { "tuple".to_owned() };
    let is_table = equations.iter().all(|equation| matches!(equation, SizeExpr::Constant(_)));
    let base = format!("{owner}_{}", if is_table { "rank" } else { "weight" });
    let name = naming::fresh(&base, &|name| {
        program.functions.iter().any(|function| function.name == *name)
            || program.measures.iter().any(|measure| measure.name == *name)
    });
    program.measures.push(Measure { name, ty, equations, function: None });
}
