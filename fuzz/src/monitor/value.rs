//! Normal forms, and their sizes as the language reference defines them.

use std::cmp::Ordering;
use std::rc::Rc;

use sized_rules_program::{ConstructorId, DataId, Literal, Program, Scalar, Type, show_tuple};
use sized_rules_rewrite::{Head, Term};

use super::evaluate::Callable;
use crate::random::mix;

#[derive(Clone)]
pub enum Value<'p> {
    /// A free variable, or a term that no rule applies to. Two with one number are the same term.
    Stuck(usize),
    /// An integer, a `char`, or a `bool` as 0 or 1. Any other opaque value has a number as its stand-in.
    Number(i128),
    Node(Rc<Node<'p>>),
    Function(Rc<Callable<'p>>),
}

/// A constructor with its fields, or a tuple.
pub struct Node<'p> {
    pub constructor: Option<ConstructorId>,
    pub fields: Vec<Value<'p>>,
    height: Size,
    closed: bool,
    /// Its number of nodes as a tree, which sharing can make huge.
    pub extent: usize,
}

/// A size. A stuck term has every size: it counts as 0, and makes the result inexact.
#[derive(Clone, Copy)]
pub struct Size {
    pub value: i128,
    pub exact: bool,
}

impl Size {
    pub const UNKNOWN: Self = Self { value: 0, exact: false };

    pub fn of(value: i128) -> Self {
        Self { value, exact: true }
    }

    pub fn known(self) -> Option<i128> {
        self.exact.then_some(self.value)
    }

    pub fn map(self, function: impl FnOnce(i128) -> i128) -> Self {
        Self { value: function(self.value), ..self }
    }

    pub fn with(self, other: Self, function: impl FnOnce(i128, i128) -> i128) -> Self {
        Self { value: function(self.value, other.value), exact: self.exact && other.exact }
    }
}

impl<'p> Value<'p> {
    pub fn node(program: &Program, constructor: Option<ConstructorId>, fields: Vec<Self>) -> Self {
        let height = constructor.filter(|id| program[id.data].is_recursive()).map_or(Size::of(0), |id| {
            let family = program[id.data].family;
            let in_family = |ty: &Type| matches!(ty, Type::Data(other, _) if program[*other].family == family);
            let recursive = program[id].fields.iter().zip(&fields).filter(|(field, _)| field.ty.mentions(&in_family));
            let heights = recursive.map(|(field, value)| value.tallest(program, &field.ty, family));
            heights.reduce(|a, b| a.with(b, i128::max)).map_or(Size::of(0), |height| height.map(|height| height + 1))
        });
        let extent = 1 + fields.iter().map(Self::extent).sum::<usize>();
        Self::Node(Rc::new(Node { constructor, closed: fields.iter().all(Self::is_closed), fields, height, extent }))
    }

    /// The greatest height among the values of a family that this one is or holds.
    fn tallest(&self, program: &Program, ty: &Type, family: Option<DataId>) -> Size {
        if !ty.mentions(&|ty| matches!(ty, Type::Data(id, _) if program[*id].family == family)) {
            return Size::of(0);
        }
        let Self::Node(node) = self else { return Size::UNKNOWN };
        if matches!(ty, Type::Data(id, _) if program[*id].family == family && program[*id].is_recursive()) {
            return node.height;
        }
        let heights = node.typed_fields(program, ty).map(|(field, ty)| field.tallest(program, &ty, family));
        heights.fold(Size::of(0), |a, b| a.with(b, i128::max))
    }

    pub fn size(&self) -> Size {
        match self {
            Self::Number(value) => Size::of(*value),
            Self::Node(node) => node.height,
            Self::Stuck(_) | Self::Function(_) => Size::UNKNOWN,
        }
    }

    pub fn extent(&self) -> usize {
        if let Self::Node(node) = self { node.extent } else { 1 }
    }

    pub fn is_closed(&self) -> bool {
        match self {
            Self::Number(_) => true,
            Self::Node(node) => node.closed,
            Self::Stuck(_) | Self::Function(_) => false,
        }
    }

    /// Whether the two are the same term, if that is certain. They differ only at a clash of constructors.
    pub fn same(&self, other: &Self) -> Option<bool> {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => Some(a == b),
            (Self::Stuck(a), Self::Stuck(b)) if a == b => Some(true),
            (Self::Node(a), Self::Node(b)) if a.constructor != b.constructor => Some(false),
            (Self::Node(a), Self::Node(b)) => all(a.fields.iter().zip(&b.fields).map(|(a, b)| a.same(b))),
            _ => None,
        }
    }

    /// The derived order of two closed values.
    pub fn order(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Node(a), Self::Node(b)) => a.constructor.cmp(&b.constructor).then_with(|| {
                a.fields.iter().zip(&b.fields).fold(Ordering::Equal, |order, (a, b)| order.then_with(|| a.order(b)))
            }),
            _ => self.size().value.cmp(&other.size().value),
        }
    }

    /// Whether it holds a value that the rewriter has no term for: a made-up closure, or an opaque value's stand-in.
    pub fn has_stand_in(&self, program: &Program, ty: &Type) -> bool {
        match (self, ty) {
            (Self::Node(node), _) => node.typed_fields(program, ty).any(|(field, ty)| field.has_stand_in(program, &ty)),
            (_, Type::Opaque(id)) => program[*id].scalar != Some(Scalar::Char),
            _ => matches!(ty, Type::Function(..)),
        }
    }

    /// A number that depends only on the value, and is likely to differ for another.
    pub fn digest(&self) -> u64 {
        match self {
            Self::Number(value) => *value as u64,
            Self::Node(node) => {
                let head = node.constructor.map_or(0, |id| id.index as u64);
                node.fields.iter().fold(head, |digest, field| mix(digest, field.digest()))
            }
            Self::Stuck(_) | Self::Function(_) => 0,
        }
    }

    /// The value as a term for the rewriter.
    pub fn term(&self, program: &Program, ty: &Type) -> Term {
        match (self, ty) {
            (Self::Number(value), Type::Bool) => Term::leaf(Head::literal(&Literal::Bool(*value == 1), ty)),
            (Self::Number(value), Type::Opaque(id)) if program[*id].scalar == Some(Scalar::Char) => {
                Term::leaf(Head::Char(char::from_u32(*value as u32).expect("a `char`")))
            }
            (Self::Number(value), _) => Term::leaf(Head::literal(&Literal::Int(*value), ty)),
            (Self::Node(node), _) => {
                let fields = node.typed_fields(program, ty).map(|(field, ty)| field.term(program, &ty)).collect();
                match node.constructor {
                    Some(id) => Term::construct(program, id, fields),
                    None => Term::new(Head::Tuple, fields),
                }
            }
            (Self::Stuck(number), _) => Term::var(&format!("x{number}")),
            (Self::Function(_), _) => Term::var("closure"),
        }
    }

    /// A closed value as a Rust expression, for use where the module's items are in scope.
    pub fn rust(&self, program: &Program, ty: &Type) -> String {
        let Self::Node(node) = self else { return self.term(program, ty).display(program).to_string() };
        let fields: Vec<_> = node.typed_fields(program, ty).map(|(field, ty)| field.rust(program, &ty)).collect();
        match node.constructor {
            None => show_tuple(&fields),
            Some(id) if program[id.data].is_struct => program.show_constructor(id, &fields),
            Some(id) => format!("{}::{}", program[id.data].name, program.show_constructor(id, &fields)),
        }
    }
}

impl<'p> Node<'p> {
    /// The fields with their types, given the node's.
    fn typed_fields(&self, program: &Program, ty: &Type) -> impl Iterator<Item = (&Value<'p>, Type)> {
        self.fields.iter().zip(match (ty, self.constructor) {
            (Type::Data(_, arguments), Some(constructor)) => program.field_types(constructor, arguments),
            (Type::Tuple(parts), _) => parts.clone(),
            _ => unreachable!("a node is a tuple or data"),
        })
    }
}

/// Conjunction in three-valued logic, where `None` is unknown.
pub fn all(parts: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(true);
    for part in parts {
        match part {
            Some(false) => return Some(false),
            Some(true) => {}
            None => result = None,
        }
    }
    result
}

/// Disjunction in three-valued logic.
pub fn any(parts: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    all(parts.map(|part| part.map(|holds| !holds))).map(|none| !none)
}
