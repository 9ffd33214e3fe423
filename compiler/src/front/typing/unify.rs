//! Inference variables in [`Type`]s, on top of the [unifier](sized_rules_program::unify).
//!
//! A variable is written as a `Type::Param` past the function's own type parameters, so no second kind of type is
//! needed. In `fn f<T>`, `Param(0)` is `T`, and `Param(1)` is the first type in the unifier.

pub use sized_rules_program::unify::Class;

use crate::front::declarations::Declarations;
use crate::front::limits::MAX_PARTS;
use sized_rules_program::unify::{self, Kind, OccursCheck, Ty};
use sized_rules_program::{Budget, CollectVec, IntType, OpaqueId, Scalar, Type};
use std::borrow::Cow;

/// A type that agrees only with itself.
#[derive(Clone, Copy, PartialEq)]
enum Name {
    Param(usize),
    Opaque(OpaqueId),
}

/// The variables of one body or rule.
pub struct Unifier {
    /// How many type parameters the function has.
    rigid: usize,
    graph: unify::Unifier<Name>,
}

impl Unifier {
    /// No variables yet, in a function with `rigid` type parameters.
    pub fn new(rigid: usize) -> Self {
        Self { rigid, graph: unify::Unifier::new(OccursCheck::Eager { max_parts: MAX_PARTS as u64 }) }
    }

    pub fn fresh(&mut self, class: Class) -> Type {
        Type::Param(self.rigid + self.graph.add(class, None).0)
    }

    /// Whether some type had more than [`MAX_PARTS`] parts. It was then cut short.
    pub fn overflowed(&self) -> bool {
        self.graph.overflowed()
    }

    fn variable(&self, ty: &Type) -> Option<Ty> {
        match *ty {
            Type::Param(index) if index >= self.rigid => Some(Ty(index - self.rigid)),
            _ => None,
        }
    }

    /// The type, or what it is bound to if it is a variable. The parts of that are variables again.
    pub fn head<'a>(&self, ty: &'a Type) -> Cow<'a, Type> {
        let Some(variable) = self.variable(ty) else { return Cow::Borrowed(ty) };
        let written = |ty: &Ty| Type::Param(self.rigid + ty.0);
        let all = |parts: &[Ty]| if parts.is_empty() { Vec::new() } else { parts.iter().map(written).collect_vec() };
        Cow::Owned(match self.graph.known(variable) {
            None => written(&self.graph.root(variable)),
            Some((Kind::Bool, _)) => Type::Bool,
            Some((Kind::Int(int), _)) => Type::Int(int),
            Some((Kind::Opaque(Name::Param(index)), _)) => Type::Param(index),
            Some((Kind::Opaque(Name::Opaque(id)), _)) => Type::Opaque(id),
            Some((Kind::Scalar(_), _)) => unreachable!("in a module, every opaque type has an id"),
            Some((Kind::Tuple, parts)) => Type::Tuple(all(parts)),
            Some((Kind::Data(id), parts)) => Type::Data(id, all(parts)),
            Some((Kind::Function, parts)) => {
                let (result, params) = parts.split_last().expect("a function has a result");
                Type::Function(all(params), Box::new(written(result)))
            }
        })
    }

    /// The class of a type that is still a variable.
    pub fn free(&self, ty: &Type) -> Option<Class> {
        let variable = self.variable(ty)?;
        self.graph.known(variable).is_none().then(|| self.graph.class(variable))
    }

    /// The type with every bound variable replaced.
    pub fn resolve(&self, ty: &Type) -> Type {
        self.resolve_within(ty, &mut self.graph.walk_budget())
    }

    fn resolve_within(&self, ty: &Type, budget: &mut Budget) -> Type {
        if !self.graph.visit(budget) {
            return Type::Tuple(Vec::new());
        }
        let mut all = |types: &[Type]| types.iter().map(|ty| self.resolve_within(ty, budget)).collect_vec();
        match &*self.head(ty) {
            Type::Data(id, arguments) if arguments.is_empty() => Type::Data(*id, Vec::new()),
            Type::Data(id, arguments) => Type::Data(*id, all(arguments)),
            Type::Tuple(parts) => Type::Tuple(all(parts)),
            Type::Function(params, result) => {
                Type::Function(all(params), Box::new(self.resolve_within(result, budget)))
            }
            simple => simple.clone(),
        }
    }

    /// Makes two types equal, if they can be.
    pub fn unify(&mut self, declared: &Declarations, left: &Type, right: &Type) -> bool {
        left == right || {
            let (left, right) = (self.add(declared, left), self.add(declared, right));
            self.graph.unify(left, right)
        }
    }

    /// Enters a type in the graph.
    fn add(&mut self, declared: &Declarations, ty: &Type) -> Ty {
        let kind = match *ty {
            Type::Param(index) if index >= self.rigid => return Ty(index - self.rigid),
            Type::Param(index) => Kind::Opaque(Name::Param(index)),
            Type::Opaque(id) => Kind::Opaque(Name::Opaque(id)),
            _ => Kind::of(ty).expect("every other type has a constructor"),
        };
        let scalar = if let Type::Opaque(id) = ty { declared.program()[*id].scalar } else { None };
        let class = match scalar {
            _ if declared.is_unknown(ty) => Class::ANY,
            Some(Scalar::F32 | Scalar::F64) => Class::FLOAT,
            Some(Scalar::Str | Scalar::String) => Class::TEXT,
            _ => kind.class(declared.program()),
        };
        let parts = ty.parts().map(|part| self.add(declared, part)).collect_vec();
        self.graph.add(class, Some((kind, parts)))
    }

    /// Gives each variable that nothing has fixed a type: Rust's default for a literal, and `()` otherwise.
    pub fn apply_defaults(&mut self, declared: &mut Declarations) {
        for index in 0..self.graph.count() {
            let variable = Type::Param(self.rigid + index);
            let default = match self.free(&variable) {
                None => continue,
                Some(Class::NUMBER) => Type::Int(IntType { signed: true, bits: Some(32) }),
                Some(Class::FLOAT) => declared.scalar(Scalar::F64),
                Some(Class::TEXT) => declared.scalar(Scalar::Str),
                Some(_) => Type::Tuple(Vec::new()),
            };
            self.unify(declared, &variable, &default);
        }
    }
}
