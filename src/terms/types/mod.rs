//! Simple types with unknowns, and their unification.
//!
//! Types form a graph under union-find, and the check that none contains itself comes last, so that inference is
//! nearly linear however deep the types are.

mod finish;
mod show;

use super::error::{Outcome, Problem};
use super::module::Module;
use sized_rules_program::{DataId, IntType, Program, Traits, Type};
use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Ty(usize);

/// A type, its arguments aside.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Bool,
    Int(IntType),
    Tuple,
    Data(DataId),
    Opaque(&'static str),
    /// Its arguments are the parameters and then the result.
    Function,
}

impl Kind {
    /// The type of that name. Terms have one kind of string, as literals do.
    pub fn opaque(name: &'static str) -> Self {
        Self::Opaque(if name == "&'static str" { "String" } else { name })
    }
}

/// A type without unknowns.
pub struct Ground(pub(super) Kind, pub(super) Vec<Ground>);

/// The kinds that an unknown type may still have, as a set of bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Class(u8);

impl Class {
    pub const SIGNED: Self = Self(1);
    pub const UNSIGNED: Self = Self(2);
    const NAT: Self = Self(4);
    const BOOL: Self = Self(8);
    const CHAR: Self = Self(16);
    pub const COMPOUND: Self = Self(32);
    const FUNCTION: Self = Self(64);
    pub const INTEGER: Self = Self(Self::SIGNED.0 | Self::UNSIGNED.0);
    pub const NUMBER: Self = Self(Self::INTEGER.0 | Self::NAT.0);
    pub const BITS: Self = Self(Self::INTEGER.0 | Self::BOOL.0);
    pub const CASTABLE: Self = Self(Self::BITS.0 | Self::CHAR.0);
    pub const RANGE: Self = Self(Self::NUMBER.0 | Self::CHAR.0);
    /// What can be stored, returned and chosen by a branch.
    pub const DATA: Self = Self(Self::FUNCTION.0 - 1);
    pub const ANY: Self = Self(Self::DATA.0 | Self::FUNCTION.0);
}

/// A type that depends on another, and is found once that one is.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Projection {
    Field(Rc<str>),
    /// A part of a tuple, where the last is 1.
    FromEnd(usize),
    /// The unsigned type of the same width.
    Unsigned,
}

enum Shape {
    Unknown(Class, BTreeMap<Projection, Ty>),
    Known(Kind, Vec<Ty>),
}

struct Node {
    parent: Ty,
    rank: u8,
    /// Where in the text it arose.
    offset: usize,
    shape: Shape,
}

pub(super) struct Types {
    program: &'static Program,
    opaques: &'static [Option<Ground>],
    nodes: Vec<Node>,
    /// The traits that types must turn out to have, and where that was asked.
    bounds: Vec<(Ty, Traits, usize)>,
    /// The types that were declared as `f32`. Terms have one type of float, and this tells where to round a literal.
    singles: HashSet<Ty>,
    /// The place to blame for the types that are made from now on.
    pub offset: usize,
}

/// A trait that a type may lack, and how to find it among [`Traits`].
type Bound = (&'static str, fn(Traits) -> bool);
const BOUNDS: [Bound; 3] = [("Eq", |it| it.eq), ("PartialOrd", |it| it.partial_ord), ("Ord", |it| it.ord)];

impl Types {
    pub fn new(module: &'static Module) -> Self {
        Self {
            program: &module.image.program,
            opaques: &module.opaques,
            nodes: Vec::new(),
            bounds: Vec::new(),
            singles: HashSet::new(),
            offset: 0,
        }
    }

    fn add(&mut self, shape: Shape) -> Ty {
        let ty = Ty(self.nodes.len());
        self.nodes.push(Node { parent: ty, rank: 0, offset: self.offset, shape });
        ty
    }

    pub fn unknown(&mut self, class: Class) -> Ty {
        self.add(Shape::Unknown(class, BTreeMap::new()))
    }

    pub fn known(&mut self, kind: Kind, arguments: Vec<Ty>) -> Ty {
        if kind != Kind::Opaque("f32") {
            return self.add(Shape::Known(kind, arguments));
        }
        let ty = self.add(Shape::Known(Kind::Opaque("f64"), arguments));
        self.singles.insert(ty);
        ty
    }

    pub fn plain(&mut self, kind: Kind) -> Ty {
        self.known(kind, Vec::new())
    }

    /// A declared type, with `arguments` for its type parameters.
    pub fn declared(&mut self, ty: &Type, arguments: &[Ty]) -> Ty {
        let (kind, parts, last) = match ty {
            Type::Param(index) => return arguments[*index],
            Type::Bool => (Kind::Bool, &[][..], None),
            Type::Int(int) => (Kind::Int(*int), &[][..], None),
            Type::Opaque(id) => match &self.opaques[id.0] {
                Some(actual) => return self.ground(actual),
                None => (Kind::opaque(&self.program[*id].name), &[][..], None),
            },
            Type::Tuple(parts) => (Kind::Tuple, &parts[..], None),
            Type::Data(id, parts) => (Kind::Data(*id), &parts[..], None),
            Type::Function(params, result) => (Kind::Function, &params[..], Some(&**result)),
        };
        let parts =
            parts.iter().chain(last).map(|part| crate::runtime::deep(|| self.declared(part, arguments))).collect();
        self.known(kind, parts)
    }

    fn ground(&mut self, Ground(kind, parts): &Ground) -> Ty {
        let parts = parts.iter().map(|part| self.ground(part)).collect();
        self.known(*kind, parts)
    }

    pub fn require(&mut self, ty: Ty, traits: Traits) {
        if BOUNDS.iter().any(|(_, has)| has(traits)) {
            self.bounds.push((ty, traits, self.offset));
        }
    }

    fn root(&self, mut ty: Ty) -> Ty {
        while self.nodes[ty.0].parent != ty {
            ty = self.nodes[ty.0].parent;
        }
        ty
    }

    fn shape(&self, ty: Ty) -> &Shape {
        &self.nodes[self.root(ty).0].shape
    }

    pub fn kind(&self, ty: Ty) -> Option<Kind> {
        if let Shape::Known(kind, _) = self.shape(ty) { Some(*kind) } else { None }
    }

    pub fn arguments(&self, ty: Ty) -> Vec<Ty> {
        if let Shape::Known(_, arguments) = self.shape(ty) { arguments.clone() } else { Vec::new() }
    }

    pub fn may_be_function(&self, ty: Ty) -> bool {
        self.class(ty).0 & Class::FUNCTION.0 != 0
    }

    /// Whether a float is an `f32`. Ask after `finish`.
    pub fn is_f32(&self, ty: Ty) -> bool {
        self.singles.contains(&self.root(ty))
    }

    fn class(&self, ty: Ty) -> Class {
        match *self.shape(ty) {
            Shape::Unknown(class, _) => class,
            Shape::Known(Kind::Int(int), _) if int.signed => Class::SIGNED,
            Shape::Known(Kind::Int(_), _) => Class::UNSIGNED,
            Shape::Known(Kind::Data(id), _) if self.program.nat_shape(id).is_some() => Class::NAT,
            Shape::Known(Kind::Bool, _) => Class::BOOL,
            Shape::Known(Kind::Opaque("char"), _) => Class::CHAR,
            Shape::Known(Kind::Function, _) => Class::FUNCTION,
            Shape::Known(..) => Class::COMPOUND,
        }
    }

    /// The type that `projection` gives of `whole`.
    pub fn project(&mut self, whole: Ty, projection: Projection, offset: usize) -> Outcome<Ty> {
        let (of_whole, of_part) = match projection {
            Projection::Field(_) | Projection::FromEnd(_) => (Class::COMPOUND, Class::DATA),
            Projection::Unsigned => (Class::INTEGER, Class::UNSIGNED),
        };
        let part = self.unknown(of_part);
        let wanted = self.add(Shape::Unknown(of_whole, BTreeMap::from([(projection, part)])));
        self.unify(wanted, whole, offset).map(|()| part)
    }

    fn resolve(&mut self, whole: Ty, projection: &Projection) -> Result<Ty, Problem> {
        let program = self.program;
        let part = match (self.shape(whole), projection) {
            (&Shape::Known(Kind::Int(int), _), _) => Some(self.plain(Kind::Int(IntType { signed: false, ..int }))),
            (Shape::Known(Kind::Tuple, parts), Projection::Field(name)) => {
                name.parse().ok().and_then(|index: usize| parts.get(index).copied())
            }
            (Shape::Known(Kind::Tuple, parts), Projection::FromEnd(count)) => {
                parts.iter().rev().nth(count - 1).copied()
            }
            (Shape::Known(Kind::Data(id), arguments), Projection::Field(name)) if program[*id].is_struct => {
                let (fields, arguments) = (&program[id.constructor(0)].fields, arguments.clone());
                fields.iter().find(|field| *field.name == **name).map(|field| self.declared(&field.ty, &arguments))
            }
            _ => None,
        };
        part.ok_or_else(|| match projection {
            Projection::Field(name) => Problem::NoField { ty: self.show(whole), field: name.to_string() },
            _ => Problem::Mismatch { expected: self.show(whole), found: "a tuple with more parts".to_owned() },
        })
    }

    pub fn unify(&mut self, expected: Ty, found: Ty, offset: usize) -> Outcome {
        let (mut pending, mut joined) = (vec![(expected, found)], Vec::new());
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.root(left), self.root(right));
            if left == right {
                continue;
            }
            let class = Class(self.class(left).0 & self.class(right).0);
            let fits = match (self.shape(left), self.shape(right)) {
                (Shape::Known(first, these), Shape::Known(second, those)) => {
                    first == second && these.len() == those.len()
                }
                _ => class.0 != 0,
            };
            if !fits {
                // Parted again, the two types print as they were.
                joined.into_iter().for_each(|child: Ty| self.nodes[child.0].parent = child);
                return Err(Problem::Mismatch { expected: self.show(expected), found: self.show(found) }.at(offset));
            }
            let (root, child) =
                if self.nodes[left.0].rank < self.nodes[right.0].rank { (right, left) } else { (left, right) };
            self.nodes[root.0].rank = self.nodes[root.0].rank.max(self.nodes[child.0].rank + 1);
            self.nodes[child.0].parent = root;
            let [root_node, child_node] = self.nodes.get_disjoint_mut([root.0, child.0]).expect("the two differ");
            if let Shape::Unknown(..) = root_node.shape {
                std::mem::swap(&mut root_node.shape, &mut child_node.shape);
            }
            match (&mut root_node.shape, &mut child_node.shape) {
                (Shape::Known(_, these), Shape::Known(_, those)) => {
                    pending.extend(these.iter().copied().zip(those.iter().copied()));
                    joined.push(child);
                }
                (Shape::Unknown(root_class, kept), Shape::Unknown(_, others)) => {
                    *root_class = class;
                    if kept.len() < others.len() {
                        std::mem::swap(kept, others);
                    }
                    for (projection, part) in std::mem::take(others) {
                        pending.extend(kept.insert(projection, part).map(|other| (other, part)));
                    }
                }
                (_, Shape::Unknown(_, projections)) => {
                    for (projection, part) in std::mem::take(projections) {
                        pending.push((part, self.resolve(root, &projection).map_err(|problem| problem.at(offset))?));
                    }
                }
                (Shape::Unknown(..), Shape::Known(..)) => unreachable!("the known shape is at the root"),
            }
        }
        Ok(())
    }
}
