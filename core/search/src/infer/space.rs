//! The sizes of a function that an annotation can speak of. They are the dimensions of the polyhedra that describe it.
//!
//! ```text
//! fn step(e: E, pair: (u8, bool)) -> E        with a #[measure] `w` on E
//!
//! inputs    e, w(e), pair_0, pair_1
//! outputs   out, w(out)
//! ```

use sized_rules_kernel::sizes::{Binding, Derivation, Path, Scope, Value};
use sized_rules_program::{CollectVec, FunctionId, Group, MeasureId, Program, SizeExpr, SizedType, Subject, Type};
use sized_rules_solver::{Formula, Linear};
use std::ops::Range;

/// An enum with more variants than this is not split into cases, as a `bool` is.
pub const MOST_CASES: usize = 4;

/// No more of a function's dimensions than this are split into cases.
const MOST_SPLITS: usize = 4;

/// One size of a parameter or of the result.
#[derive(Clone)]
pub struct Dimension {
    pub subject: Subject,
    pub measure: Option<MeasureId>,
    pub ty: Type,
    pub is_result: bool,
    /// Its least and its greatest value, where it has them.
    pub range: (Option<i128>, Option<i128>),
}

impl Dimension {
    pub fn expr(&self) -> SizeExpr {
        self.measure.map_or(SizeExpr::Size(self.subject), |measure| SizeExpr::Measure(measure, self.subject))
    }

    /// Its values, if they are so few that each is a case of its own: those of a `bool`, or the ranks of a small enum.
    pub fn cases(&self) -> Option<Range<i128>> {
        let (low, high) = (self.range.0?, self.range.1?);
        (high - low < MOST_CASES as i128).then(|| low..high + 1)
    }

    /// Whether it is the truth of a `bool`.
    pub fn is_truth(&self) -> bool {
        self.ty == Type::Bool
    }
}

/// The dimensions of a function.
pub struct Space {
    pub function: FunctionId,
    pub inputs: Vec<Dimension>,
    pub outputs: Vec<Dimension>,
}

impl Space {
    /// The dimensions that the function's signature has names for.
    pub fn of(program: &Program, id: FunctionId) -> Space {
        let (mut space, function) = (Space { function: id, inputs: Vec::new(), outputs: Vec::new() }, &program[id]);
        let Some(signature) = &function.signature else { return space };
        for (position, (sized, param)) in signature.arrow.params.iter().zip(function.params()).enumerate() {
            collect(program, sized, &param.ty, Some(Subject::Position(position)), true, &mut space.inputs);
        }
        collect(program, &signature.arrow.result, &function.result, None, false, &mut space.outputs);
        space
    }

    pub fn all(&self) -> Vec<Dimension> {
        [&self.inputs[..], &self.outputs].concat()
    }

    /// Whether the result has just one size, which a bracket can bound.
    pub fn is_single(&self) -> bool {
        matches!(&self.outputs[..], [only] if only.measure.is_none())
    }

    /// Its values at a call: those of the arguments in `scope`, and those of `result`.
    pub fn at(&self, derivation: &mut Derivation<'_>, scope: &Scope, result: &Value) -> Vec<Linear> {
        let scope = &mut scope.clone();
        if let Some(arrow) = derivation.program[self.function].arrow() {
            derivation.bind(&arrow.result, result, scope, Binding::Checked);
        }
        self.all().iter().map(|dimension| derivation.size_expr(&dimension.expr(), scope)).collect_vec()
    }
}

/// The inputs of each function of a group.
pub fn inputs(program: &Program, group: &Group) -> Vec<Vec<Dimension>> {
    group.functions.iter().map(|&id| Space::of(program, id).inputs).collect_vec()
}

/// The positions of the dimensions to split into [cases](Dimension::cases): results first.
pub fn discrete(space: &[Dimension]) -> Vec<usize> {
    (0..space.len()).rev().filter(|&index| space[index].cases().is_some()).take(MOST_SPLITS).collect_vec()
}

/// `path`, with a fact such as `b == 0 || b == 1` for each [`discrete`] dimension, so that its cases stay apart.
pub fn split_into_cases(path: &Path, space: &[Dimension], sizes: &[Linear]) -> Path {
    discrete(space).into_iter().fold(path.clone(), |path, index| {
        let values = space[index].cases().unwrap_or_default();
        path.and(Formula::or(values.map(|value| Formula::eq(&sizes[index], &Linear::constant(value)))))
    })
}

/// Whether a bracket on this type says anything.
pub fn has_size(program: &Program, ty: &Type) -> bool {
    matches!(ty, Type::Bool | Type::Int(_)) || matches!(ty, Type::Data(id, _) if program[*id].is_recursive())
}

/// The parts that have sizes of their own: those of a product, and in a parameter those of an `Option` or a `Result`.
pub fn parts(program: &Program, ty: &Type, is_param: bool) -> Vec<Type> {
    match ty {
        Type::Data(id, arguments) if id.is_builtin() && is_param => arguments.clone(),
        _ => program.product_fields(ty).unwrap_or_default(),
    }
}

/// Adds the dimensions that `sized` names. `fallback` stands for the whole value if it has no name.
pub fn collect(
    program: &Program,
    sized: &SizedType,
    ty: &Type,
    fallback: Option<Subject>,
    is_param: bool,
    space: &mut Vec<Dimension>,
) {
    if let Some(subject) = sized.variable().map(Subject::Variable).or(fallback) {
        let dimension = |measure, range| Dimension { subject, measure, ty: ty.clone(), is_result: !is_param, range };
        match ty {
            Type::Bool => space.push(dimension(None, (Some(0), Some(1)))),
            Type::Int(int) if int.signed => space.push(dimension(None, (None, None))),
            _ if has_size(program, ty) => space.push(dimension(None, (Some(0), None))),
            _ => {}
        }
        for measure in program.measures_of(ty).filter(|_| program.product_fields(ty).is_none()) {
            let (low, high) = program.measure_ranges()[measure.0];
            space.push(dimension(Some(measure), (Some(low), high)));
        }
    }
    if *sized != SizedType::Any {
        for (index, part) in parts(program, ty, is_param).iter().enumerate() {
            collect(program, sized.part(index), part, None, is_param, space);
        }
    }
}
