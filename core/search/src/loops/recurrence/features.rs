//! The numbers by which a value is described: its constructor, its value or length, and how often a constructor occurs
//! in it. Each is linear in the features of the value's parts.
//!
//! ```text
//! the features of `l: List<bool>`       len(l)         count(false in l)
//! encoded for Cons(false, ?t)           1 + len(t)     1 + count(false in t)
//! ```

use crate::loops::machine::{Heap, Object, ValueId};
use sized_rules_program::{
    CollectVec, ConstructorId, DataId, FunctionId, Literal, Map, Program, Set, Type, sort_by_key,
};
use sized_rules_solver::{Formula, Linear, Var};
use std::rc::Rc;

/// How many features a list of values gets.
const MOST: usize = 20;

/// How far features reach into tuples, structs and other types that are not recursive.
const DEEPEST: usize = 2;

/// How many nodes are read for one feature.
const LARGEST: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// A `bool` as 0 or 1.
    Truth,
    /// The position of the constructor.
    Tag(DataId),
    /// The value of an integer.
    Integer { signed: bool },
    /// The value of a nat-shaped type.
    Natural,
    /// The length of a list-shaped value.
    Length,
    /// How often the constructor occurs, at any depth.
    Count(ConstructorId),
    /// How often `false` occurs, at any depth.
    Falsehoods,
}

impl Kind {
    /// Whether the number only tells cases apart.
    pub fn is_discrete(self) -> bool {
        matches!(self, Kind::Truth | Kind::Tag(_))
    }

    /// What holds of every number of this kind.
    pub fn range(self, program: &Program, number: &Linear) -> Formula {
        let most = match self {
            Kind::Integer { signed: true } => return Formula::TRUE,
            Kind::Truth => 1,
            Kind::Tag(data) => program[data].constructors.len() as i128 - 1,
            _ => return Formula::non_negative(number.clone()),
        };
        Formula::and([Formula::le(number, &Linear::constant(most)), Formula::non_negative(number.clone())])
    }

    /// The kind that gives the whole value of a type.
    pub fn of_number(heap: &Heap, ty: &Type) -> Option<Self> {
        match ty {
            Type::Int(int) => Some(Kind::Integer { signed: int.signed }),
            _ => heap.nat(ty).map(|_| Kind::Natural),
        }
    }
}

/// A constructor's position, and the position of one of its fields.
type Step = (usize, usize);

#[derive(Clone)]
pub struct Feature {
    /// Which value of the list it is about.
    pub position: usize,
    /// Which part of that value. Under another constructor than the path's, the feature is 0.
    path: Vec<Step>,
    /// That part as the user would write it, such as `pair.0`.
    pub place: String,
    pub kind: Kind,
}

/// The features of a function's arguments and of its result.
pub struct Interface {
    pub arguments: Vec<Feature>,
    pub result: Vec<Feature>,
}

/// Works out each function's interface once.
#[derive(Default)]
pub struct Interfaces(Map<FunctionId, Rc<Interface>>);

impl Interfaces {
    pub fn of(&mut self, heap: &Heap, id: FunctionId) -> Rc<Interface> {
        let function = &heap.program[id];
        let make = || {
            let arguments = of_values(heap, function.params().iter().map(|it| (&*it.name, &it.ty)).collect_vec());
            Rc::new(Interface { arguments, result: of_values(heap, vec![("", &function.result)]) })
        };
        self.0.entry(id).or_insert_with(make).clone()
    }
}

/// The features of a list of values with these names and types: counts last, and otherwise the outermost first.
fn of_values(heap: &Heap, values: Vec<(&str, &Type)>) -> Vec<Feature> {
    let mut features = Vec::new();
    for (position, (name, ty)) in values.into_iter().enumerate() {
        let whole = Feature { position, path: Vec::new(), place: name.to_owned(), kind: Kind::Truth };
        collect(heap, ty, &whole, &mut features);
    }
    sort_by_key(&mut features, |it| (matches!(it.kind, Kind::Count(_) | Kind::Falsehoods), it.path.len()));
    features.truncate(MOST);
    features
}

/// Adds the features of the same part of a value that `part` is about.
fn collect(heap: &Heap, ty: &Type, part: &Feature, features: &mut Vec<Feature>) {
    let program = heap.program;
    let mut add = |kind| features.push(Feature { kind, ..part.clone() });
    let mut parts = Vec::new();
    match (ty, Kind::of_number(heap, ty)) {
        (_, Some(kind)) => add(kind),
        (Type::Bool, _) => add(Kind::Truth),
        (Type::Tuple(types), _) => {
            parts.extend(types.iter().enumerate().map(|(index, ty)| ((0, index), index.to_string(), ty.clone())));
        }
        (Type::Data(data, arguments), _) => {
            if program.list_shape(*data).is_some() {
                add(Kind::Length);
            } else if program[*data].constructors.len() > 1 {
                add(Kind::Tag(*data));
            }
            if program[*data].is_recursive() {
                let (bools, mut data) = contents(program, ty);
                if bools {
                    add(Kind::Falsehoods);
                }
                let is_chain = |id| program.nat_shape(id).or(program.list_shape(id)).is_some();
                data.retain(|&id| program[id].constructors.len() > 1 && !is_chain(id));
                data.iter().flat_map(|&id| program.constructors(id)).take(MOST).for_each(|id| add(Kind::Count(id)));
            } else {
                for id in program.constructors(*data).take(MOST) {
                    let fields = program[id].fields.iter().zip(program.field_types(id, arguments)).enumerate();
                    parts.extend(fields.map(|(index, (field, ty))| ((id.index, index), field.name.clone(), ty)));
                }
            }
        }
        _ => {}
    }
    for (step, name, ty) in parts.into_iter().take(MOST).filter(|_| part.path.len() < DEEPEST) {
        let (path, place) = ([&part.path[..], &[step]].concat(), format!("{}.{name}", part.place));
        collect(heap, &ty, &Feature { path, place, ..*part }, features);
    }
}

/// Whether a `bool` may occur in a value, at any depth, and which data types may.
fn contents(program: &Program, ty: &Type) -> (bool, Set<DataId>) {
    let stored = program.stored_types(ty);
    let data = stored.iter().filter_map(|ty| if let Type::Data(id, _) = ty { Some(*id) } else { None });
    (stored.contains(&&Type::Bool), data.collect())
}

/// Whether the number can be other than 0 for a value of this type.
fn may_count(program: &Program, ty: &Type, kind: Kind) -> bool {
    let is_generic = || ty.mentions(&|ty| matches!(ty, Type::Param(_)));
    match kind {
        Kind::Count(id) => is_generic() || contents(program, ty).1.contains(&id.data),
        Kind::Falsehoods => is_generic() || contents(program, ty).0,
        _ => true,
    }
}

/// Turns features of values into linear expressions, with a variable for each feature of an unknown.
#[derive(Default)]
pub struct Encoder {
    variables: Map<(ValueId, Vec<Step>, Kind), Var>,
    /// The range of each variable.
    pub facts: Vec<Formula>,
}

impl Encoder {
    /// `None` if a value is too large to read.
    pub fn all(&mut self, heap: &Heap, features: &[Feature], values: &[ValueId]) -> Option<Vec<Linear>> {
        features.iter().map(|it| self.part(heap, values[it.position], &it.path, it.kind)).collect()
    }

    fn part(&mut self, heap: &Heap, value: ValueId, path: &[Step], kind: Kind) -> Option<Linear> {
        let Some((&(constructor, field), rest)) = path.split_first() else { return self.whole(heap, value, kind) };
        match heap.get(value) {
            Object::Unknown(..) => Some(self.variable(heap, value, path, kind)),
            Object::Construct(id, _) if id.index != constructor => Some(Linear::constant(0)),
            _ => self.part(heap, *heap.parts(value).get(field)?, rest, kind),
        }
    }

    pub fn whole(&mut self, heap: &Heap, value: ValueId, kind: Kind) -> Option<Linear> {
        let (mut sum, mut constant, mut pending) = (Linear::constant(0), 0, vec![value]);
        for _ in 0..LARGEST {
            let Some(value) = pending.pop() else { return Some(sum.shifted(constant)) };
            match (heap.get(value), kind) {
                (Object::Unknown(ty, _), _) if !may_count(heap.program, ty, kind) => {}
                (Object::Unknown(..), _) => sum = sum.plus(&self.variable(heap, value, &[], kind)),
                (object, Kind::Count(counted)) => {
                    constant += i128::from(matches!(object, Object::Construct(id, _) if *id == counted));
                    pending.extend(heap.parts(value));
                }
                (object, Kind::Falsehoods) => {
                    constant += i128::from(matches!(object, Object::Literal(Literal::Bool(false), _)));
                    pending.extend(heap.parts(value));
                }
                (Object::Construct(id, _), Kind::Tag(_)) => constant = id.index as i128,
                (Object::Construct(_, fields), Kind::Natural | Kind::Length) => {
                    constant += i128::from(!fields.is_empty());
                    pending.extend(fields.last());
                }
                _ => constant += heap.number(value)?,
            }
        }
        None
    }

    fn variable(&mut self, heap: &Heap, unknown: ValueId, path: &[Step], kind: Kind) -> Linear {
        let fresh = Var(self.facts.len() as u32);
        let var = *self.variables.entry((heap.resolve(unknown), path.to_vec(), kind)).or_insert(fresh);
        if var == fresh {
            self.facts.push(kind.range(heap.program, &Linear::var(var)));
        }
        Linear::var(var)
    }
}
