//! The types of one term while they are inferred: [unification](sized_rules_program::unify), and the constraints that
//! wait for a type to be known.
//!
//! A free variable has no declaration, so a term may read a field before anything tells what it is a field of:
//!
//! ```text
//! (p.x, norm(p))      p.x       p: a, and the field x of a is b
//!                     norm(p)   a = Point, which gives b = i32
//! ```

mod finish;

pub(super) use sized_rules_program::unify::{Class, Ty};

use super::error::{Outcome, Problem};
use super::module::Module;
use crate::runtime::deep;
use sized_rules_program::unify::{self, OccursCheck, Progress, Unifier};
use sized_rules_program::{DataId, IntType, Program, Scalar, Traits, Type};
use std::collections::BTreeMap;
use std::mem;
use std::rc::Rc;

/// A type constructor. An imported type or a `Vec` goes by its name in the module.
pub(super) type Kind = unify::Kind<&'static str>;

/// The one `Vec` that a term may hold though its module has none.
pub(super) const BYTES: &str = "Vec<u8>";

/// A type without variables.
pub struct Ground(pub(super) Kind, pub(super) Vec<Ground>);

/// A type that depends on another, and is found once that one is.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Projection {
    Field(Rc<str>),
    /// A part of a tuple, where the last is 1.
    FromEnd(usize),
    /// The unsigned type of the same width.
    Unsigned,
}

/// What is kept for each type beside the unifier.
struct Notes {
    /// Where in the text it arose.
    offset: usize,
    /// For a variable that is the root of its set: the types that wait for it. A text may ask for any number of
    /// fields in any order, which would take a sorted vector quadratic time.
    projections: BTreeMap<Projection, Ty>,
    /// Whether it was declared as `f32`. Terms have one type of float, and this tells where to round a literal.
    is_f32: bool,
}

pub(super) struct Types {
    program: &'static Program,
    opaques: &'static [Option<Ground>],
    unifier: Unifier<&'static str>,
    notes: Vec<Notes>,
    /// The traits that types must turn out to have, and where that was asked.
    bounds: Vec<(Ty, Traits, usize)>,
    /// The place to blame for the types that are made from now on.
    pub offset: usize,
}

impl Types {
    pub fn new(module: &'static Module) -> Self {
        Self {
            program: &module.image.program,
            opaques: &module.opaques,
            unifier: Unifier::new(OccursCheck::Deferred),
            notes: Vec::new(),
            bounds: Vec::new(),
            offset: 0,
        }
    }

    /// A new variable.
    pub fn unknown(&mut self, class: Class) -> Ty {
        self.notes.push(Notes { offset: self.offset, projections: BTreeMap::new(), is_f32: false });
        self.unifier.add(class, None)
    }

    /// A constructor with its parts. Terms have one type of string and one of float, as literals do.
    pub fn known(&mut self, kind: Kind, parts: Vec<Ty>) -> Ty {
        let (kind, class, is_f32) = match kind {
            Kind::Scalar(Scalar::Char) => (kind, Class::CHAR, false),
            Kind::Scalar(Scalar::Str) => (Kind::Scalar(Scalar::String), Class::OTHER, false),
            Kind::Scalar(Scalar::F32) => (Kind::Scalar(Scalar::F64), Class::OTHER, true),
            _ => (kind, kind.class(self.program), false),
        };
        self.notes.push(Notes { offset: self.offset, projections: BTreeMap::new(), is_f32 });
        self.unifier.add(class, Some((kind, parts)))
    }

    /// A type without parts.
    pub fn plain(&mut self, kind: Kind) -> Ty {
        self.known(kind, Vec::new())
    }

    /// The data type `id` with these first type arguments, and variables for the rest.
    pub fn instance(&mut self, id: DataId, given: &[Ty]) -> Ty {
        let arguments = self.padded(given, self.program[id].generics.len());
        self.known(Kind::Data(id), arguments)
    }

    /// `count` type arguments: those `given`, and then variables.
    pub fn padded(&mut self, given: &[Ty], count: usize) -> Vec<Ty> {
        let mut arguments = given.to_vec();
        arguments.resize_with(count, || self.unknown(Class::DATA));
        arguments
    }

    /// A declared type, with `arguments` for its type parameters.
    pub fn declared(&mut self, ty: &Type, arguments: &[Ty]) -> Ty {
        match (ty, Kind::of(ty)) {
            (_, Some(kind)) => {
                let parts = ty.parts().map(|part| deep(|| self.declared(part, arguments))).collect();
                self.known(kind, parts)
            }
            (Type::Opaque(id), None) => match &self.opaques[id.0] {
                Some(actual) => self.ground(actual),
                None => self.plain(Kind::Opaque(&self.program[*id].name)),
            },
            (Type::Param(index), None) => arguments[*index],
            _ => unreachable!("every other type has a constructor"),
        }
    }

    fn ground(&mut self, Ground(kind, parts): &Ground) -> Ty {
        let parts = parts.iter().map(|part| self.ground(part)).collect();
        self.known(*kind, parts)
    }

    /// The constructor of `ty`, if that is known by now.
    pub fn kind(&self, ty: Ty) -> Option<Kind> {
        Some(self.unifier.known(ty)?.0)
    }

    /// The parts of `ty`. A variable has none.
    pub fn arguments(&self, ty: Ty) -> Vec<Ty> {
        self.unifier.known(ty).map_or_else(Vec::new, |(_, parts)| parts.to_vec())
    }

    pub fn may_be_function(&self, ty: Ty) -> bool {
        self.unifier.class(ty).meet(Class::FUNCTION).is_some()
    }

    /// Whether a float has been unified with an `f32`. Ask after `finish`.
    pub fn is_f32(&self, ty: Ty) -> bool {
        self.notes[self.unifier.root(ty).0].is_f32
    }

    /// The type that `projection` gives of `whole`.
    pub fn project(&mut self, whole: Ty, projection: Projection, offset: usize) -> Outcome<Ty> {
        let (of_whole, of_part) = match projection {
            Projection::Field(_) | Projection::FromEnd(_) => (Class::OTHER, Class::DATA),
            Projection::Unsigned => (Class::INTEGER, Class::UNSIGNED),
        };
        let (part, wanted) = (self.unknown(of_part), self.unknown(of_whole));
        self.notes[wanted.0].projections.insert(projection, part);
        self.unify(wanted, whole, offset)?;
        Ok(part)
    }

    /// As `project`, of a type that is known.
    fn resolve(&mut self, whole: Ty, projection: &Projection, offset: usize) -> Outcome<Ty> {
        let program = self.program;
        let part = match (self.unifier.known(whole), projection) {
            (Some((Kind::Int(int), _)), _) => Some(self.plain(Kind::Int(IntType { signed: false, ..int }))),
            (Some((Kind::Tuple, parts)), Projection::Field(name)) => {
                name.parse().ok().and_then(|index: usize| parts.get(index).copied())
            }
            (Some((Kind::Tuple, parts)), Projection::FromEnd(count)) => {
                parts.len().checked_sub(*count).map(|index| parts[index])
            }
            (Some((Kind::Data(id), arguments)), Projection::Field(name)) if program[id].is_struct => {
                let (fields, arguments) = (&program[id.constructor(0)].fields, arguments.to_vec());
                fields.iter().find(|field| *field.name == **name).map(|field| self.declared(&field.ty, &arguments))
            }
            _ => None,
        };
        let problem = match (part, projection) {
            (Some(part), _) => return Ok(part),
            (None, Projection::Field(name)) => Problem::NoField { ty: self.show(whole), field: name.to_string() },
            (None, _) => Problem::Mismatch { expected: self.show(whole), found: "a tuple with more parts".to_owned() },
        };
        Err(problem.at(offset))
    }

    /// Makes two types equal, or blames the text at `offset`.
    pub fn unify(&mut self, expected: Ty, found: Ty, offset: usize) -> Outcome {
        self.unifier.begin(expected, found);
        loop {
            match self.unifier.solve() {
                Progress::Solved => return Ok(()),
                Progress::Bound { root, absorbed } => self.merge_projections(root, absorbed, offset)?,
                Progress::Mismatch => {
                    return Err(Problem::Mismatch { expected: self.show(expected), found: self.show(found) }.at(offset));
                }
            }
        }
    }

    /// Requires `ty` to be of `class`.
    pub fn restrict(&mut self, ty: Ty, class: Class, offset: usize) -> Outcome {
        let wanted = self.unknown(class);
        self.unify(wanted, ty, offset)
    }

    /// Resolves the projections of two merged sets if their type is known, and otherwise pools them at the root.
    fn merge_projections(&mut self, root: Ty, absorbed: Ty, offset: usize) -> Outcome {
        let mut kept = mem::take(&mut self.notes[root.0].projections);
        let mut moved = mem::take(&mut self.notes[absorbed.0].projections);
        // Moving the smaller table keeps this nearly linear. A known type has an empty one, and that is what it keeps.
        let is_known = self.unifier.known(root).is_some();
        if if is_known { moved.is_empty() } else { kept.len() < moved.len() } {
            mem::swap(&mut kept, &mut moved);
        }
        for (projection, part) in moved {
            if is_known {
                let actual = self.resolve(root, &projection, offset)?;
                self.unifier.equate(part, actual);
            } else if let Some(other) = kept.insert(projection, part) {
                self.unifier.equate(other, part);
            }
        }
        self.notes[root.0].projections = kept;
        Ok(())
    }

    /// A type for a message: in backquotes, or described in words.
    pub fn show(&self, ty: Ty) -> String {
        let words = match self.unifier.class(ty) {
            _ if self.kind(ty).is_some() => return format!("`{}`", self.outline(ty, &mut 24)),
            Class::SIGNED => "a signed integer",
            Class::UNSIGNED => "an unsigned integer",
            Class::INTEGER => "an integer",
            Class::NUMBER => "a number",
            Class::BITS => "an integer or a `bool`",
            Class::CASTABLE => "an integer, a `bool` or a `char`",
            Class::RANGE => "a number or a `char`",
            Class::OTHER => "a tuple or a struct",
            _ => "a value that is not a function",
        };
        words.to_owned()
    }

    /// The first `budget` parts of a type, with `_` for each variable and for the rest.
    fn outline(&self, ty: Ty, budget: &mut usize) -> String {
        let (Some((kind, parts)), 1..) = (self.unifier.known(ty), *budget) else {
            let class = self.unifier.class(ty);
            return if class.meet(Class::NUMBER) == Some(class) { "{number}" } else { "_" }.to_owned();
        };
        *budget -= 1;
        let parts: Vec<_> = parts.iter().take(16).map(|&part| self.outline(part, budget)).collect();
        kind.show(self.program, &parts)
    }
}
