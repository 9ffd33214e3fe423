//! The sizes of a function that an annotation can speak of, and the names that they go by.

use std::ops::RangeInclusive;

use super::weights::measures::MOST_OUTCOMES;
use sized_rules_checker::sizes::{self, Derivation, Path, ScopeId};
use sized_rules_program::{
    Arrow, Function, FunctionId, MeasureId, Program, Signature, SizeExpr, SizeFormula, SizeIndex, SizeTerm, SizeVar,
    SizedType, Span, Subject, Type,
};
use sized_rules_solver::{Formula, Linear};

/// No more parts of one function's parameters than this get a name, nor of its result.
const MOST_PARTS: usize = 16;

/// No more of a function's outcomes than this are split on.
const MOST_SPLITS: usize = 4;

/// One size of a parameter or of the result.
#[derive(Clone)]
pub struct Slot {
    pub subject: Subject,
    pub measure: Option<MeasureId>,
    pub ty: Type,
    pub is_result: bool,
    /// Its least and its greatest value, where it has them.
    pub range: (Option<i128>, Option<i128>),
}

impl Slot {
    /// The size as an expression.
    pub fn expr(&self) -> SizeExpr {
        self.measure.map_or(SizeExpr::Size(self.subject), |measure| SizeExpr::Measure(measure, self.subject))
    }

    /// Its values, if they are so few that each is a case of its own: those of a `bool`, or the ranks of a small enum.
    pub fn outcomes(&self) -> Option<RangeInclusive<i128>> {
        self.range
            .0
            .zip(self.range.1)
            .filter(|(low, high)| high - low < MOST_OUTCOMES as i128)
            .map(|(low, high)| low..=high)
    }

    /// Whether it is the truth of a `bool`.
    pub fn is_truth(&self) -> bool {
        self.ty == Type::Bool
    }
}

/// The slots of a function.
#[derive(Clone, Default)]
pub struct Slots {
    pub inputs: Vec<Slot>,
    pub outputs: Vec<Slot>,
}

impl Slots {
    /// The slots that the function's signature has names for.
    pub fn of(program: &Program, function: FunctionId) -> Slots {
        let (mut slots, function) = (Slots::default(), &program[function]);
        let Some(signature) = &function.signature else { return slots };
        for (position, (sized, param)) in signature.arrow.params.iter().zip(function.params()).enumerate() {
            collect(program, sized, &param.ty, Some(Subject::Position(position)), true, &mut slots.inputs);
        }
        collect(program, &signature.arrow.result, &function.result, None, false, &mut slots.outputs);
        slots
    }

    /// The inputs, and then the outputs.
    pub fn all(&self) -> Vec<Slot> {
        [&self.inputs[..], &self.outputs].concat()
    }
}

/// The values of `slots` in a scope.
pub fn sizes_in(derivation: &mut Derivation<'_>, slots: &[Slot], scope: ScopeId) -> Vec<Linear> {
    slots.iter().map(|slot| derivation.size_expr(&slot.expr(), scope)).collect()
}

/// The positions of the [outcomes](Slot::outcomes) to split on: results first.
pub fn outcomes(slots: &[Slot]) -> impl Iterator<Item = usize> {
    (0..slots.len()).rev().filter(|&index| slots[index].outcomes().is_some()).take(MOST_SPLITS)
}

/// `path`, split on the outcomes among `sizes`.
pub fn split_on_outcomes(path: &Path, slots: &[Slot], sizes: &[Linear]) -> Path {
    outcomes(slots).fold(path.clone(), |path, index| {
        let values = slots[index].outcomes().into_iter().flatten();
        path.and(Formula::or(values.map(|value| Formula::eq(&sizes[index], &Linear::constant(value)))))
    })
}

/// Whether a bracket on this type says anything.
pub fn has_size(program: &Program, ty: &Type) -> bool {
    matches!(ty, Type::Bool | Type::Int(_)) || matches!(ty, Type::Data(id, _) if program[*id].is_recursive())
}

/// The parts that have sizes of their own: those of a product, and perhaps those of an `Option` or a `Result`.
fn parts(program: &Program, ty: &Type, optional: bool) -> Vec<Type> {
    match ty {
        Type::Data(id, arguments) if id.is_builtin() && optional => arguments.clone(),
        _ => program.product_fields(ty).unwrap_or_default(),
    }
}

fn collect(
    program: &Program,
    sized: &SizedType,
    ty: &Type,
    fallback: Option<Subject>,
    is_param: bool,
    slots: &mut Vec<Slot>,
) {
    let subject = match sized {
        SizedType::Indexed(_, SizeIndex::Binds(var), _) => Some(Subject::Variable(*var)),
        _ => fallback,
    };
    if let Some(subject) = subject {
        let slot = |measure, range| Slot { subject, measure, ty: ty.clone(), is_result: !is_param, range };
        match ty {
            Type::Bool => slots.push(slot(None, (Some(0), Some(1)))),
            Type::Int(int) if int.signed => slots.push(slot(None, (None, None))),
            _ if has_size(program, ty) => slots.push(slot(None, (Some(0), None))),
            _ => {}
        }
        for measure in program.measures_of(ty).filter(|_| program.product_fields(ty).is_none()) {
            let (low, high) = sizes::measure_range(program, measure);
            slots.push(slot(Some(measure), (Some(low), high)));
        }
    }
    if *sized != SizedType::Any {
        for (index, part) in parts(program, ty, is_param).iter().enumerate() {
            collect(program, sized.part(index), part, None, is_param, slots);
        }
    }
}

/// The function's signature, or an empty one, with a variable for each size of its parameters that had none.
pub fn with_named_params(program: &Program, function: &Function) -> Signature {
    let mut signature = function.signature.clone().unwrap_or_else(|| {
        let arrow = Arrow {
            params: vec![SizedType::Any; function.arity],
            result: SizedType::Any,
            requires: None,
            ensures: None,
        };
        Signature { variables: Vec::new(), arrow, span: function.span }
    });
    let mut namer = Namer { program, function, variables: &mut signature.variables, left: MOST_PARTS, visits: 0 };
    for (sized, param) in signature.arrow.params.iter_mut().zip(function.params()) {
        namer.name(sized, &param.ty, &param.name, true);
    }
    signature
}

/// New variables for the parameters of a function-typed parameter, and the slots that they name.
pub fn name_closure_params(
    program: &Program,
    function: &Function,
    variables: &mut Vec<String>,
    types: &[Type],
) -> (Vec<SizedType>, Vec<Slot>) {
    let mut namer = Namer { program, function, variables, left: MOST_PARTS / 4, visits: 0 };
    let (mut params, mut slots) = (vec![SizedType::Any; types.len()], Vec::new());
    for (sized, ty) in params.iter_mut().zip(types) {
        namer.name(sized, ty, "given", false);
        collect(program, sized, ty, None, false, &mut slots);
    }
    (params, slots)
}

/// Gives a variable to each size of the result that is always there.
pub fn name_result(program: &Program, function: &Function, signature: &mut Signature) {
    let mut namer = Namer { program, function, variables: &mut signature.variables, left: MOST_PARTS / 4, visits: 0 };
    namer.name(&mut signature.arrow.result, &function.result, "out", false);
}

struct Namer<'a> {
    program: &'a Program,
    function: &'a Function,
    variables: &'a mut Vec<String>,
    left: usize,
    visits: usize,
}

impl Namer<'_> {
    fn name(&mut self, sized: &mut SizedType, ty: &Type, name: &str, is_param: bool) {
        self.visits += 1;
        if self.left == 0 || self.visits > 64 * MOST_PARTS {
            return;
        }
        let is_product = self.program.product_fields(ty).is_some();
        let types = parts(self.program, ty, is_param);
        let inner = if let SizedType::Indexed(inner, ..) = sized { &mut **inner } else { &mut *sized };
        if *inner == SizedType::Any && !types.is_empty() {
            let blank = vec![SizedType::Any; types.len()];
            *inner = if is_product { SizedType::Fields(blank) } else { SizedType::Arguments(blank) };
        }
        if let SizedType::Fields(parts) | SizedType::Arguments(parts) = inner {
            for (index, (part, part_type)) in parts.iter_mut().zip(&types).enumerate() {
                let field = match ty {
                    Type::Data(id, _) if is_product => self.program[id.constructor(0)].fields[index].name.clone(),
                    _ => index.to_string(),
                };
                self.name(part, part_type, &format!("{name}_{field}"), is_param);
            }
        }
        let is_measured = !is_product && self.program.measures_of(ty).next().is_some();
        if (has_size(self.program, ty) || is_measured) && !matches!(sized, SizedType::Indexed(..)) && self.left > 0 {
            self.left -= 1;
            let var = self.variable(name, is_param);
            let inner = std::mem::replace(sized, SizedType::Any);
            *sized = SizedType::Indexed(Box::new(inner), SizeIndex::Binds(var), self.function.span);
        }
    }

    fn variable(&mut self, wanted: &str, is_param: bool) -> SizeVar {
        let is_usable =
            !wanted.starts_with('_') && !["", "max", "min", "exists", "forall", "multiset"].contains(&wanted);
        let base = if is_usable { wanted } else { "size" };
        let is_own = |name: &str| is_param && name == wanted;
        let is_free = |name: &String| {
            !self.variables.contains(name)
                && (is_own(name) || self.function.params().iter().all(|param| param.name != *name))
        };
        let name = [base.to_owned()].into_iter().chain((2..).map(|number| format!("{base}{number}"))).find(is_free);
        self.variables.push(name.unwrap_or_default());
        SizeVar(self.variables.len() - 1)
    }
}

/// Replaces or removes each bracket outside function types, and drops the structure that is left saying nothing.
pub fn rewrite(sized: &mut SizedType, change: &mut dyn FnMut(SizeIndex, Span) -> Option<(SizeIndex, Span)>) {
    *sized = match std::mem::replace(sized, SizedType::Any) {
        SizedType::Indexed(mut inner, index, span) => {
            rewrite(&mut inner, change);
            match change(index, span) {
                Some((index, span)) => SizedType::Indexed(inner, index, span),
                None => *inner,
            }
        }
        mut other => {
            if let SizedType::Fields(parts) | SizedType::Arguments(parts) = &mut other {
                parts.iter_mut().for_each(|part| rewrite(part, change));
                if parts.iter().all(|part| *part == SizedType::Any) {
                    return;
                }
            }
            other
        }
    };
}

/// Removes the variables that inference has added to `original`, and that nothing uses.
pub fn tidy(function: &mut Function, original: &Function) {
    let written = original.signature.as_ref().map(|signature| signature.variables.len());
    let Some(signature) = &mut function.signature else { return };
    let mut used: Vec<bool> = (0..signature.variables.len()).map(|var| var < written.unwrap_or(0)).collect();
    // A measure can use a parameter's own name, and then needs no signature.
    let position = |var: SizeVar| {
        let names =
            |sized: &SizedType| matches!(sized, SizedType::Indexed(_, SizeIndex::Binds(bound), _) if *bound == var);
        signature
            .arrow
            .params
            .iter()
            .position(names)
            .filter(|&position| function.locals[position].name == signature.variables[var.0])
    };
    let inferred = function.decreases.iter_mut().filter(|_| original.decreases.is_none());
    let components = inferred.flat_map(|decreases| &mut decreases.components);
    let mut mark = |subject, _| {
        if let Subject::Variable(var) = subject {
            used[var.0] = true;
        }
    };
    for component in components {
        SizeTerm::Expr(component).visit(&mut |term| {
            if let SizeTerm::Expr(SizeExpr::Size(subject) | SizeExpr::Measure(_, subject))
            | SizeTerm::Formula(SizeFormula::Holds(subject)) = term
                && let Subject::Variable(var) = *subject
            {
                *subject = position(var).map_or(*subject, Subject::Position);
            }
        });
        component.for_each_subject(&mut mark);
    }
    signature.arrow.for_each_subject(&mut mark);
    for sized in signature.arrow.params.iter_mut().chain([&mut signature.arrow.result]) {
        rewrite(sized, &mut |index, span| {
            (!matches!(index, SizeIndex::Binds(var) if !used[var.0])).then_some((index, span))
        });
    }
    let Arrow { params, result, requires, ensures } = &signature.arrow;
    if written.is_none()
        && requires.is_none()
        && ensures.is_none()
        && params.iter().chain([result]).all(|sized| *sized == SizedType::Any)
    {
        function.signature = None;
    }
}
