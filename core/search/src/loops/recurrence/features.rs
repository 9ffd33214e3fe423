//! The numbers by which a value is described: its constructor, its value or length, and how often a constructor occurs
//! in it. Each is linear in the features of the value's parts.

use crate::loops::heap::{Heap, Node, Value};
use crate::loops::terms;
use sized_rules_program::{ConstructorId, DataId, Literal, Program, Type};
use sized_rules_solver::{Formula, Linear, Var};
use std::collections::{BTreeMap, BTreeSet};

/// How many features a list of values gets.
const MOST: usize = 20;

/// How far features reach into tuples, structs and other types that are not recursive.
const DEEPEST: usize = 2;

/// How many nodes are read for one feature.
const LARGEST: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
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
            Kind::Integer { signed: true } => return Formula::Constant(true),
            Kind::Truth => Some(1),
            Kind::Tag(data) => Some(program[data].constructors.len() as i128 - 1),
            _ => None,
        };
        let below = most.map(|most| Formula::le(number, &Linear::constant(most)));
        Formula::and(below.into_iter().chain([Formula::non_negative(number.clone())]))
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

#[derive(Clone, Debug)]
pub(super) struct Feature {
    /// Which value of the list it is about.
    pub position: usize,
    /// Which part of that value. Under another constructor than the path's, the feature is 0.
    path: Vec<Step>,
    /// The same path, as field accesses.
    pub suffix: String,
    pub kind: Kind,
}

/// The features of a list of values with these types.
pub(super) fn of_types<'t>(heap: &Heap, types: impl Iterator<Item = &'t Type>) -> Vec<Feature> {
    let mut features = Vec::new();
    for (position, ty) in types.enumerate() {
        collect(
            heap,
            ty,
            &Feature { position, path: Vec::new(), suffix: String::new(), kind: Kind::Truth },
            &mut features,
        );
    }
    features.sort_by_key(|feature| (matches!(feature.kind, Kind::Count(_) | Kind::Falsehoods), feature.path.len()));
    features.truncate(MOST);
    features
}

fn collect(heap: &Heap, ty: &Type, place: &Feature, features: &mut Vec<Feature>) {
    let program = heap.program;
    let mut add = |kind| features.push(Feature { kind, ..place.clone() });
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
                let held = held_types(program, ty);
                if held.contains(&Held::Bool) {
                    add(Kind::Falsehoods);
                }
                let is_plain = |held: &DataId| {
                    program[*held].constructors.len() > 1
                        && program.nat_shape(*held).or(program.list_shape(*held)).is_none()
                };
                let held = held
                    .into_iter()
                    .filter_map(|it| if let Held::Data(id) = it { Some(id) } else { None })
                    .filter(is_plain);
                held.flat_map(|held| program.constructors(held)).take(MOST).for_each(|id| add(Kind::Count(id)));
            } else {
                for id in program.constructors(*data).take(MOST) {
                    let fields = program[id].fields.iter().zip(program.field_types(id, arguments)).enumerate();
                    parts.extend(fields.map(|(index, (field, ty))| ((id.index, index), field.name.clone(), ty)));
                }
            }
        }
        _ => {}
    }
    for (step, name, ty) in parts.into_iter().take(MOST).filter(|_| place.path.len() < DEEPEST) {
        let (path, suffix) = ([&place.path[..], &[step]].concat(), format!("{}.{name}", place.suffix));
        collect(heap, &ty, &Feature { path, suffix, ..*place }, features);
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Held {
    Bool,
    Data(DataId),
}

/// The types whose values may occur in a value of `ty`, its type parameters aside.
fn held_types(program: &Program, ty: &Type) -> BTreeSet<Held> {
    let (mut held, mut pending) = (BTreeSet::new(), vec![ty]);
    while let Some(ty) = pending.pop() {
        if let Type::Tuple(inner) | Type::Data(_, inner) = ty {
            pending.extend(inner);
        }
        match ty {
            Type::Bool => drop(held.insert(Held::Bool)),
            Type::Data(data, _) if held.insert(Held::Data(*data)) => {
                pending.extend(program[*data].constructors.iter().flat_map(|it| &it.fields).map(|field| &field.ty));
            }
            _ => {}
        }
    }
    held
}

fn may_hold(program: &Program, ty: &Type, held: &Held) -> bool {
    ty.mentions(&|ty| matches!(ty, Type::Param(_))) || held_types(program, ty).contains(held)
}

/// Turns features of values into linear expressions, with a variable for each feature of an unknown.
#[derive(Default)]
pub(super) struct Reader {
    variables: BTreeMap<(Value, Vec<Step>, Kind), Var>,
    /// The range of each variable.
    pub facts: Vec<Formula>,
}

impl Reader {
    /// `None` if a value is too large to read.
    pub fn all(&mut self, heap: &Heap, features: &[Feature], values: &[Value]) -> Option<Vec<Linear>> {
        features.iter().map(|it| self.part(heap, values[it.position], &it.path, it.kind)).collect()
    }

    fn part(&mut self, heap: &Heap, value: Value, path: &[Step], kind: Kind) -> Option<Linear> {
        let Some((&(constructor, field), rest)) = path.split_first() else { return self.whole(heap, value, kind) };
        match heap.node(value) {
            Node::Unknown(..) => Some(self.variable(heap, value, path, kind)),
            Node::Construct(id, _) if id.index != constructor => Some(Linear::constant(0)),
            _ => self.part(heap, *heap.parts(value).get(field)?, rest, kind),
        }
    }

    pub fn whole(&mut self, heap: &Heap, value: Value, kind: Kind) -> Option<Linear> {
        let (mut sum, mut constant, mut pending) = (Linear::constant(0), 0, vec![value]);
        for _ in 0..LARGEST {
            let Some(value) = pending.pop() else { return Some(sum.shifted(constant)) };
            match (heap.node(value), kind) {
                (Node::Unknown(ty, _), Kind::Count(id)) if !may_hold(heap.program, ty, &Held::Data(id.data)) => {}
                (Node::Unknown(ty, _), Kind::Falsehoods) if !may_hold(heap.program, ty, &Held::Bool) => {}
                (Node::Unknown(..), _) => sum = sum.plus(&self.variable(heap, value, &[], kind)),
                (node, Kind::Count(counted)) => {
                    constant += i128::from(matches!(node, Node::Construct(id, _) if *id == counted));
                    pending.extend(heap.parts(value));
                }
                (node, Kind::Falsehoods) => {
                    constant += i128::from(matches!(node, Node::Literal(Literal::Bool(false), _)));
                    pending.extend(heap.parts(value));
                }
                (Node::Construct(id, _), Kind::Tag(_)) => constant = id.index as i128,
                (Node::Construct(_, fields), Kind::Natural | Kind::Length) => {
                    constant += i128::from(!fields.is_empty());
                    pending.extend(fields.last());
                }
                (Node::Literal(literal @ (Literal::Bool(_) | Literal::Int(_) | Literal::Numeral(_)), ty), _) => {
                    constant += terms::number(literal, ty)?;
                }
                _ => return None,
            }
        }
        None
    }

    fn variable(&mut self, heap: &Heap, unknown: Value, path: &[Step], kind: Kind) -> Linear {
        let fresh = Var(self.variables.len() as u32);
        let var = *self.variables.entry((heap.resolve(unknown), path.to_vec(), kind)).or_insert(fresh);
        if var == fresh {
            self.facts.push(kind.range(heap.program, &Linear::var(var)));
        }
        Linear::var(var)
    }
}
