//! Inference variables and unification.
//!
//! A variable is written as a `Type::Param` past the function's own type parameters, so no second kind of type is needed.

use crate::front::context::Context;
use crate::front::nesting::MAX_PARTS;
use crate::front::opaque::Scalar;
use crate::front::types;
use sized_rules_program::{Generic, IntType, Type};
use std::cell::Cell;

/// The types that a variable may become.
#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Any,
    /// An integer type or a nat-shaped type.
    Number,
    /// `f32` or `f64`.
    Float,
    /// `&'static str` or `String`.
    Text,
}

enum Slot {
    Free(Class),
    Bound(Type),
}

/// The variables of one body or rule.
pub struct Unifier {
    /// How many type parameters the function has.
    rigid: usize,
    slots: Vec<Slot>,
    /// Whether some type had too many parts. It was then cut short.
    overflowed: Cell<bool>,
}

impl Unifier {
    /// No variables yet, in a function with `rigid` type parameters.
    pub fn new(rigid: usize) -> Self {
        Self { rigid, slots: Vec::new(), overflowed: Cell::new(false) }
    }

    /// A new variable.
    pub fn fresh(&mut self, class: Class) -> Type {
        self.slots.push(Slot::Free(class));
        Type::Param(self.rigid + self.slots.len() - 1)
    }

    /// Whether some type had more than [`MAX_PARTS`] parts.
    pub fn overflowed(&self) -> bool {
        self.overflowed.get()
    }

    /// The type, or what it is bound to if it is a variable.
    pub fn head<'a>(&'a self, mut ty: &'a Type) -> &'a Type {
        while let Type::Param(index) = ty
            && *index >= self.rigid
            && let Slot::Bound(bound) = &self.slots[index - self.rigid]
        {
            ty = bound;
        }
        ty
    }

    /// The slot and class of a type that is still a variable.
    pub fn free(&self, ty: &Type) -> Option<(usize, Class)> {
        let Type::Param(index) = self.head(ty) else { return None };
        let slot = index.checked_sub(self.rigid)?;
        match self.slots[slot] {
            Slot::Free(class) => Some((slot, class)),
            Slot::Bound(_) => None,
        }
    }

    /// The type with every bound variable replaced.
    pub fn resolve(&self, ty: &Type) -> Type {
        self.resolve_within(ty, &mut { MAX_PARTS })
    }

    fn resolve_within(&self, ty: &Type, budget: &mut usize) -> Type {
        if !self.spend(budget) {
            return Type::Tuple(Vec::new());
        }
        let mut all = |types: &[Type]| types.iter().map(|ty| self.resolve_within(ty, budget)).collect();
        match self.head(ty) {
            Type::Data(id, arguments) if arguments.is_empty() => Type::Data(*id, Vec::new()),
            Type::Data(id, arguments) => Type::Data(*id, all(arguments)),
            Type::Tuple(parts) => Type::Tuple(all(parts)),
            Type::Function(params, result) => {
                Type::Function(all(params), Box::new(self.resolve_within(result, budget)))
            }
            simple => simple.clone(),
        }
    }

    fn spend(&self, budget: &mut usize) -> bool {
        self.overflowed.set(self.overflowed() || *budget == 0);
        *budget = budget.saturating_sub(1);
        !self.overflowed()
    }

    /// Makes two types equal, if they can be.
    pub fn unify(&mut self, cx: &Context, left: &Type, right: &Type) -> bool {
        self.unify_within(cx, left, right, &mut { MAX_PARTS })
    }

    fn unify_within(&mut self, cx: &Context, left: &Type, right: &Type, budget: &mut usize) -> bool {
        let (left, right) = (self.head(left), self.head(right));
        if left == right || !self.spend(budget) {
            return true;
        }
        let (left, right) = (left.clone(), right.clone());
        match (self.free(&left), self.free(&right)) {
            (Some((first, first_class)), Some((second, second_class))) => {
                let class = if first_class == Class::Any { second_class } else { first_class };
                if second_class != Class::Any && second_class != class {
                    return false;
                }
                // The newer points to the older, which keeps chains short.
                let (older, newer) = (first.min(second), first.max(second));
                self.slots[older] = Slot::Free(class);
                self.slots[newer] = Slot::Bound(Type::Param(self.rigid + older));
                true
            }
            (Some(variable), None) => self.bind(cx, variable, right),
            (None, Some(variable)) => self.bind(cx, variable, left),
            (None, None) => {
                let same_head = match (&left, &right) {
                    (Type::Tuple(left), Type::Tuple(right)) | (Type::Function(left, _), Type::Function(right, _)) => {
                        left.len() == right.len()
                    }
                    (Type::Data(left, _), Type::Data(right, _)) => left == right,
                    _ => return cx.is_unknown(&left) || cx.is_unknown(&right),
                };
                same_head
                    && types::inner(&left).zip(types::inner(&right)).all(|(a, b)| self.unify_within(cx, a, b, budget))
            }
        }
    }

    fn bind(&mut self, cx: &Context, (slot, class): (usize, Class), ty: Type) -> bool {
        let fits = match class {
            Class::Any => !self.occurs(slot, &ty, &mut { MAX_PARTS }),
            _ if cx.is_unknown(&ty) => true,
            Class::Number => {
                matches!(ty, Type::Int(_)) || matches!(ty, Type::Data(id, _) if cx.program.nat_shape(id).is_some())
            }
            Class::Float => cx.is_scalar(&ty, Scalar::F64) || cx.is_scalar(&ty, Scalar::F32),
            Class::Text => cx.is_scalar(&ty, Scalar::Str) || cx.is_scalar(&ty, Scalar::String),
        };
        if fits && !self.overflowed() {
            self.slots[slot] = Slot::Bound(ty);
        }
        fits
    }

    fn occurs(&self, slot: usize, ty: &Type, budget: &mut usize) -> bool {
        match self.head(ty) {
            Type::Param(index) => *index == self.rigid + slot,
            ty => self.spend(budget) && types::inner(ty).any(|part| self.occurs(slot, part, budget)),
        }
    }

    /// Gives each variable that nothing has fixed a type: Rust's default for a literal, and `()` otherwise.
    pub fn apply_defaults(&mut self, cx: &mut Context) {
        for slot in &mut self.slots {
            if let Slot::Free(class) = slot {
                *slot = Slot::Bound(match class {
                    Class::Any => Type::Tuple(Vec::new()),
                    Class::Number => Type::Int(IntType { signed: true, bits: Some(32) }),
                    Class::Float => cx.scalar(Scalar::F64),
                    Class::Text => cx.scalar(Scalar::Str),
                });
            }
        }
    }

    /// A type as it reads in a message.
    pub fn show(&self, cx: &Context, ty: &Type, generics: &[Generic]) -> String {
        match self.free(ty) {
            Some((_, Class::Number)) => "integer".to_owned(),
            Some((_, Class::Float)) => "floating-point number".to_owned(),
            Some((_, Class::Text)) => "`&'static str`".to_owned(),
            _ => format!("`{}`", cx.program.show_type(&self.resolve(ty), generics)),
        }
    }
}
