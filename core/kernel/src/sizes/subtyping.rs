//! Between values and the types that a signature writes: assuming that a value has one, and (sub), requiring it.
//!
//! A variable that stands alone in a bracket is bound to the value there. That is the instance for (∀elim), and the
//! witness for (∃intro).
//!
//! ```text
//! the value     against                   binds     and requires
//! (x, y)        (Nat[a], Nat[<= a])       a = x     y <= x
//! Some(x)       Option<Nat[> 0]>                    x > 0
//! l             List<Nat[< n]>                      e < n, for a new e that is any element of l
//! ```

use std::rc::Rc;

use super::{Callable, Derivation, EnumSizes, Frame, Scope, Sizes, Typed, Value, is_present};
use crate::Detail;
use sized_rules_program::{CollectVec, SizeIndex, SizedType, Span, Subject, Type};
use sized_rules_solver::{Formula, Linear};

/// What one bracket or claim asks.
pub struct Requirement {
    pub goal: Formula,
    /// Where it was written.
    pub claim: Span,
    pub is_on_elements: bool,
}

/// What `a` in `List<Nat[a]>` is bound to. All the elements must then have its size.
#[derive(Clone, Copy)]
pub enum Binding {
    /// The value is being assumed, so the variable is new.
    Assumed,
    /// The value is being checked, so the variable is the size of one of its elements.
    Checked,
}

impl<'p> Derivation<'p> {
    /// A value of which nothing is known: (∃elim) on a simple type.
    pub(super) fn unknown(&mut self, ty: &Type) -> Value {
        self.fresh(&SizedType::Any, ty)
    }

    /// Likewise, with at least the parts that `sized` speaks of.
    pub(super) fn fresh(&mut self, sized: &SizedType, ty: &Type) -> Value {
        let is_builtin = matches!(ty, Type::Data(id, _) if id.is_builtin());
        let sizes = match ty {
            Type::Bool => Sizes::from_bit(self.context.within(0, Some(1))),
            Type::Int(int) if !int.signed => Sizes::Number(self.context.within(0, None)),
            Type::Int(_) => Sizes::Number(Linear::var(self.context.fresh())),
            Type::Opaque(id) if self.program[*id].is_textual() => Sizes::Number(Linear::var(self.context.fresh())),
            Type::Opaque(_) | Type::Param(_) | Type::Function(..) => Sizes::None,
            Type::Data(id, _) if !is_builtin && !self.program[*id].is_product() => {
                Sizes::Enum(self.fresh_enum(ty).into())
            }
            _ if !is_builtin && *sized == SizedType::Any && !self.keeps(Detail::Parts(ty)) => Sizes::None,
            _ => {
                let second = if is_builtin { self.context.within(0, Some(1)).at_least(1) } else { Formula::TRUE };
                let types = self.program.part_types(ty).into_iter().enumerate();
                Sizes::Parts(second, types.map(|(index, ty)| self.fresh(sized.part(index), &ty)).collect_vec())
            }
        };
        self.value(ty, sizes)
    }

    /// New variables for a value of an enum.
    pub(super) fn fresh_enum(&mut self, ty: &Type) -> EnumSizes {
        let Type::Data(id, arguments) = ty else { unreachable!("not an enum") };
        let height = if self.program[*id].is_recursive() { self.context.within(0, None) } else { Linear::ZERO };
        let is_tagged = self.layouts.classes(*id).count.iter().any(|&count| count > 1);
        let tag = if is_tagged { Linear::var(self.context.fresh()) } else { Linear::ZERO };
        let dimensions = self.layouts.dimensions(ty).iter().map(|it| self.context.within(it.1, it.2)).collect_vec();
        EnumSizes { origin: self.id(), height, tag, dimensions, elements: vec![None; arguments.len()], built: None }
    }

    /// Binds the variables that stand alone in `sized` to the parts of `value`.
    pub fn bind(&mut self, sized: &SizedType, value: &Value, scope: &mut Scope, binding: Binding) {
        if let SizedType::Indexed(inner, index, _) = sized {
            if let SizeIndex::Binds(var) = index {
                scope.variables.insert(var.0, value.clone());
            }
            return self.bind(inner, value, scope, binding);
        }
        let (SizedType::Arguments(parts) | SizedType::Fields(parts)) = sized else { return };
        let binds = |sized: &SizedType| sized.brackets().iter().any(|it| matches!(it.0, SizeIndex::Binds(_)));
        for (index, sized) in parts.iter().enumerate().filter(|(_, sized)| binds(sized)) {
            let part = match (&value.sizes, binding) {
                (Sizes::Enum(_), Binding::Assumed) => self.fresh(sized, &value.ty.arguments()[index]),
                (Sizes::Enum(_), Binding::Checked) => {
                    let elements = self.elements(value, index);
                    self.witness(&elements, &value.ty.arguments()[index])
                }
                _ => self.part(value, index),
            };
            self.bind(sized, &part, scope, binding);
        }
    }

    /// A [fresh](Self::fresh) value as one of the type `sized`, and what is then true of it. The variables of `sized` are
    /// bound already. `ty` is the simple type, with the type parameters of `frame` left open.
    pub(super) fn describe(&mut self, value: &Value, sized: &'p SizedType, ty: &Type, frame: &Frame) -> Described {
        let mut facts = Vec::new();
        let sizes = match (sized, ty, &value.sizes) {
            (SizedType::Indexed(inner, index, _), ..) => {
                let (value, fact) = self.describe(value, inner, ty, frame);
                let bracket = self.bracket(index, &value, &frame.scope);
                return (value, Formula::and([fact, bracket]));
            }
            (_, Type::Function(..), _) => self.callable(Callable::Parameter(sized.arrow(), frame.scope.clone())),
            (SizedType::Any, ..) if !frame.constrains(ty) => return (value.clone(), Formula::TRUE),
            (_, Type::Param(param), _) => return self.open(&frame.sets[*param], &value.ty),
            (.., Sizes::Parts(second, parts)) => {
                let types = self.program.part_types(ty);
                let described = parts.iter().enumerate().map(|(index, part)| {
                    let (part, fact) = self.describe(part, sized.part(index), &types[index], frame);
                    facts.push(is_present(value, index).implies(fact));
                    part
                });
                Sizes::Parts(second.clone(), described.collect_vec())
            }
            (.., Sizes::Enum(_)) => self.describe_enum(value, sized, ty, frame),
            (.., sizes) => sizes.clone(),
        };
        (Rc::new(Typed { id: value.id, ty: value.ty.clone(), sizes }), Formula::and(facts))
    }

    /// (sub): all that `sized` asks of `value`, once its variables are bound.
    pub(super) fn requirements(&mut self, sized: &SizedType, value: &Value, scope: &Scope) -> Vec<Requirement> {
        let mut found = Vec::new();
        if let SizedType::Indexed(inner, index, claim) = sized {
            found = self.requirements(inner, value, scope);
            found.push(Requirement { goal: self.bracket(index, value, scope), claim: *claim, is_on_elements: false });
        }
        let (SizedType::Arguments(parts) | SizedType::Fields(parts)) = sized else { return found };
        let is_container = matches!(value.sizes, Sizes::Enum(_));
        for (index, sized) in parts.iter().enumerate().filter(|(_, sized)| **sized != SizedType::Any) {
            let (part, premise) = if is_container {
                let elements = self.elements(value, index);
                self.open(&elements, &value.ty.arguments()[index])
            } else {
                (self.part(value, index), is_present(value, index))
            };
            for Requirement { goal, claim, is_on_elements } in self.requirements(sized, &part, scope) {
                let is_on_elements = is_on_elements || is_container;
                found.push(Requirement { goal: premise.implies(goal), claim, is_on_elements });
            }
        }
        found
    }

    /// What one bracket says of a value.
    fn bracket(&mut self, index: &SizeIndex, value: &Value, scope: &Scope) -> Formula {
        let var = match index {
            SizeIndex::Binds(var) => *var,
            SizeIndex::Compares(comparison, expr) => {
                return Formula::compare(&self.size(value), *comparison, &self.size_expr(expr, scope));
            }
            SizeIndex::Truth(formula) => return self.truth(value).holds.iff(&self.size_formula(formula, scope)),
        };
        // The variable may name another value than this one: another element, or a stand-in.
        let (named, mut same) = (&scope.variables[&var.0], Vec::new());
        if named != value {
            same.push(Formula::eq(&self.size(named), &self.size(value)));
            for measure in scope.measured.iter().filter(|it| it.0 == Subject::Variable(var)).filter_map(|it| it.1) {
                same.push(Formula::eq(&self.measure(named, measure), &self.measure(value, measure)));
            }
        }
        Formula::and(same)
    }
}

/// A value, and what is true of it if it has some type.
pub type Described = (Value, Formula);
