//! Which sizes the values of a type have.
//!
//! ```text
//! enum Expr { Num(u8), Var(u8), Neg(Expr), Call(List<Expr>) }
//!
//! Expr          a height, which is 0 for Num and Var; and a tag, to tell Num from Var and Neg from Call
//! List<Expr>    a height; one dimension for each measure of the list; and one for its tallest Expr
//! ```

use std::rc::Rc;

use sized_rules_program::{CollectVec, Constructor, DataId, Map, MeasureId, Program, Set, SizeExpr, Subject, Type};

/// The fields of a container are followed through this many types.
const MOST_HELD_TYPES: usize = 64;

/// A size of an enum's values besides their height.
#[derive(Clone, PartialEq)]
pub enum Dimension {
    /// A `#[measure]`.
    Measure(MeasureId),
    /// The greatest height among the values of this type that it holds, or 0. A `List<Tree>` has one if trees hold
    /// lists of trees.
    Tallest(Type),
}

/// A dimension with its least value, and its greatest if it has one.
pub type Bounded = (Dimension, i128, Option<i128>);

/// How the height and the tag tell a type's constructors apart.
pub struct Classes {
    /// For each constructor: whether it has a recursive field, and its index among those with the same answer.
    pub of: Vec<(bool, usize)>,
    /// How many constructors have no recursive field, and how many have one.
    pub count: [usize; 2],
}

/// Facts about a program's types, worked out when first asked for.
pub struct Layouts<'p> {
    program: &'p Program,
    dimensions: Map<Type, Rc<[Bounded]>>,
    classes: Map<DataId, Rc<Classes>>,
    nested: Map<DataId, bool>,
    ranges: Option<Vec<(i128, Option<i128>)>>,
}

impl<'p> Layouts<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (dimensions, classes, nested) = Default::default();
        Layouts { program, dimensions, classes, nested, ranges: None }
    }

    /// The dimensions of an enum type.
    pub fn dimensions(&mut self, ty: &Type) -> Rc<[Bounded]> {
        if let Some(known) = self.dimensions.get(ty) {
            return known.clone();
        }
        let ranges = self.ranges.get_or_insert_with(|| self.program.measure_ranges());
        let bounded = |id: MeasureId| (Dimension::Measure(id), ranges[id.0].0, ranges[id.0].1);
        let mut found = self.program.measures_of(ty).map(bounded).collect_vec();
        for held in self.program.held_types(ty) {
            // In `struct S(Rose<S>)` a rose lies inside the labels of another, and adds nothing to that one's height.
            let labels_itself = || held.arguments().iter().any(|label| self.program.held_types(label).contains(&held));
            if held != *ty && !labels_itself() && matches!(held, Type::Data(id, _) if self.is_nested(id)) {
                found.push((Dimension::Tallest(held), 0, None));
            }
        }
        self.dimensions.entry(ty.clone()).or_insert(found.into()).clone()
    }

    /// Whether `id` is a recursive enum whose family recurs through a type argument.
    fn is_nested(&mut self, id: DataId) -> bool {
        let program = self.program;
        *self.nested.entry(id).or_insert_with(|| {
            let wraps = |ty: &Type| matches!(ty, Type::Data(_, inner) if inner.iter().any(|ty| program.mentions_family(ty, id)));
            let family = program.data.iter().filter(|data| data.family == program[id].family);
            program[id].is_recursive() && family.flat_map(|data| data.field_types()).any(|ty| ty.mentions(&wraps))
        })
    }

    /// Whether each value that counts toward the [tallest](Dimension::Tallest) `held` of `ty` lies in a value of one of
    /// its type parameters. That is not so of `enum Pair<T> { P(T, Tree) }` at `T = Tree`.
    pub fn holds_only_in_arguments(&self, ty: &Type, held: &Type) -> bool {
        let (program, arguments) = (self.program, ty.arguments());
        let Type::Data(id, _) = ty else { return false };
        let mut pending = vec![Type::Data(*id, (0..arguments.len()).map(Type::Param).collect_vec())];
        let mut seen = Set::new();
        while let Some(declared) = pending.pop() {
            let actual = declared.instantiate(arguments);
            match &declared {
                Type::Param(_) => {}
                _ if actual == *held || seen.len() > MOST_HELD_TYPES => return false,
                _ if !program.held_types(&actual).contains(held) || !seen.insert(declared.clone()) => {}
                Type::Data(id, inner) => {
                    pending.extend(program.constructors(*id).flat_map(|id| program.field_types(id, inner)));
                }
                _ => pending.extend_from_slice(declared.arguments()),
            }
        }
        true
    }

    /// Each dimension of the values in one type argument of `ty` that is never above a dimension of the whole, with that.
    pub fn bounds(&mut self, ty: &Type, argument: usize) -> Vec<(Dimension, Dimension)> {
        let dimensions = self.dimensions(ty);
        let inner = |outer: &Dimension| match outer {
            Dimension::Tallest(_) => vec![outer.clone()],
            Dimension::Measure(id) => self.bounded_by(*id, ty, argument).into_iter().map(Dimension::Measure).collect(),
        };
        dimensions.iter().flat_map(|(outer, ..)| inner(outer).into_iter().map(|it| (it, outer.clone()))).collect_vec()
    }

    /// The measures of the values in one type argument of `ty` that are never above `measure` of the whole. With
    /// `total(Cons(x, t)) = weight(x) + total(t)`, no element's `weight` is above the `total`. Each equation must count
    /// them in every field of that type, and count `measure` in every field of the type itself.
    fn bounded_by(&self, measure: MeasureId, ty: &Type, argument: usize) -> Vec<MeasureId> {
        let (program, param) = (self.program, Type::Param(argument));
        let Type::Data(id, arguments) = ty else { return Vec::new() };
        let own = Type::Data(*id, (0..arguments.len()).map(Type::Param).collect_vec());
        let is_bounded = |inner: &MeasureId| {
            program[*id].constructors.iter().zip(&program[measure].equations).all(|(constructor, equation)| {
                constructor.fields.iter().enumerate().all(|(position, field)| match &field.ty {
                    ty if *ty == param => counts(equation, *inner, position),
                    ty if *ty == own => counts(equation, measure, position),
                    ty => !ty.mentions_param(argument),
                })
            })
        };
        program.measures_of(&arguments[argument]).filter(is_bounded).collect_vec()
    }

    pub fn classes(&mut self, id: DataId) -> Rc<Classes> {
        let program = self.program;
        let classify = || {
            let mut count = [0, 0];
            let place = |constructor: &Constructor| {
                let recursive = constructor.fields.iter().any(|field| program.mentions_family(&field.ty, id));
                count[usize::from(recursive)] += 1;
                (recursive, count[usize::from(recursive)] - 1)
            };
            let of = program[id].constructors.iter().map(place).collect_vec();
            Rc::new(Classes { of, count })
        };
        self.classes.entry(id).or_insert_with(classify).clone()
    }
}

/// Whether an equation is at least `measure` of the field at `position`. No part of an equation is negative.
fn counts(equation: &SizeExpr, measure: MeasureId, position: usize) -> bool {
    match equation {
        SizeExpr::Measure(found, subject) => (*found, *subject) == (measure, Subject::Position(position)),
        SizeExpr::Add(left, right) => counts(left, measure, position) || counts(right, measure, position),
        SizeExpr::Scale(factor, inner) => *factor > 0 && counts(inner, measure, position),
        SizeExpr::Max(sizes) => sizes.iter().any(|size| counts(size, measure, position)),
        _ => false,
    }
}
