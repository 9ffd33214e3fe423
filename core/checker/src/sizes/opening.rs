//! (∃elim): giving a value of a constrained type its own size variables.
//!
//! The paper opens an existential type at a `let`. Here every intermediate result is opened, so calls can nest.
//!
//! ```text
//! a value of                               gets                        and is of that type if
//! (u32[< n], bool)                         x >= 0, and b in 0..=1      x < n
//! the elements of Cons(i, Cons(j, Nil))    x, which is i or j          true
//! the elements of Nil                      x                           false
//! ```

use std::rc::Rc;

use super::approximation::Fact;
use super::checker::Checker;
use super::context::Context;
use super::layout::{Dimension, Layouts};
use super::measuring::holds_part;
use super::value::{Callable, Elements, EnumSizes, Frame, Sizes, Value};
use sized_rules_program::{CollectVec, SizedType, Type};
use sized_rules_solver::{Formula, Linear};

impl<'p> Checker<'p> {
    /// A new value with variables for all that `sized` speaks of, or for all its parts if `eager`. That its parts of a
    /// type parameter are members of that parameter's set goes to `conditions`. The brackets of `sized` are left to
    /// [`Checker::brackets`].
    pub fn fresh_value(
        &mut self,
        sized: &'p SizedType,
        declared: &Type,
        frame: &Frame<'p>,
        conditions: &mut Vec<Fact>,
        eager: bool,
    ) -> Value<'p> {
        let ty = frame.instance.ty(declared);
        if !eager
            && *sized == SizedType::Any
            && !declared.is_function()
            && (!frame.instance.constrains(declared) || self.layouts.is_wide(declared) && !self.may_unfold())
        {
            return self.unknown(&ty);
        }
        if let Type::Param(index) = declared
            && frame.instance.0.is_some()
        {
            let (value, member) = self.open(&frame.instance.set(*index), &ty);
            conditions.push(member);
            return value;
        }
        let sizes = self.fresh_sizes(sized, declared, frame, conditions, eager);
        self.value(&ty, sizes)
    }

    /// The sizes of the value that [`Checker::fresh_value`] makes.
    pub fn fresh_sizes(
        &mut self,
        sized: &'p SizedType,
        declared: &Type,
        frame: &Frame<'p>,
        conditions: &mut Vec<Fact>,
        eager: bool,
    ) -> Sizes<'p> {
        if let SizedType::Indexed(inner, ..) = sized {
            // A measure of a product is worked out from its parts.
            return self.fresh_sizes(inner, declared, frame, conditions, true);
        }
        let eager = eager && !self.layouts.is_wide(declared);
        if let Some(fields) = self.program.product_fields(declared) {
            let part = |(index, field)| self.fresh_value(sized.part(index), field, frame, conditions, eager);
            return Sizes::Product(fields.iter().enumerate().map(part).collect_vec());
        }
        match declared {
            Type::Bool => Sizes::from_bit(self.context.within(0, Some(1))),
            Type::Int(int) if !int.signed => Sizes::Number(self.context.within(0, None)),
            Type::Int(_) => Sizes::Number(Linear::var(self.context.fresh())),
            Type::Opaque(id) if self.program[*id].is_textual() => Sizes::Number(Linear::var(self.context.fresh())),
            Type::Opaque(_) | Type::Param(_) | Type::Tuple(_) => Sizes::Opaque,
            Type::Function(..) => Sizes::Function(Callable::Parameter(sized.arrow(), frame.scope)),
            Type::Data(id, arguments) if id.is_builtin() => {
                let second = self.context.within(0, Some(1)).at_least(1);
                let parts = arguments.iter().enumerate().map(|(index, argument)| {
                    let mut inner = Vec::new();
                    let part = self.fresh_value(sized.part(index), argument, frame, &mut inner, eager);
                    conditions.push(Fact::all(inner).provided(holds_part(&second, arguments.len(), index)));
                    part
                });
                Sizes::Sum(second.clone(), parts.collect_vec())
            }
            Type::Data(..) => self.layouts.describe_enum(&mut self.context, sized, declared, frame),
        }
    }

    /// A new value of type `ty`, and what is true of it if it is a member of the set.
    pub fn open(&mut self, elements: &Elements<'p>, ty: &Type) -> (Value<'p>, Fact) {
        let elements = if self.may_unfold() { elements } else { &Elements::Any };
        match elements {
            Elements::Any => {
                (self.fresh_value(&SizedType::Any, ty, &Frame::default(), &mut Vec::new(), true), Fact::NONE)
            }
            Elements::One(value) => (self.with_same_sizes(value), Fact::NONE),
            Elements::When(condition, inner) => {
                let (value, member) = self.open(inner, ty);
                (value, Fact::from(condition.clone()).and(member))
            }
            Elements::Union(sets) if sets.is_empty() => (self.open(&Elements::Any, ty).0, Formula::FALSE.into()),
            Elements::Union(sets) => {
                let selectors = self.context.selectors(sets.len());
                let (values, members): (Vec<_>, Vec<_>) = sets.iter().map(|set| self.open(set, ty)).unzip();
                let members = selectors.iter().zip(members).map(|(selected, member)| member.provided(selected.clone()));
                (self.select(ty, &selectors, &values), Fact::all(members))
            }
            Elements::Described(sized, declared, frame) => {
                let mut conditions = Vec::new();
                let value = self.fresh_value(sized, declared, frame, &mut conditions, true);
                let brackets = self.brackets(sized, &value, frame.scope);
                (value, Fact::all(conditions).and(brackets))
            }
            Elements::Below(inner, dimension, bound) => {
                let (value, member) = self.open(inner, ty);
                let size = match dimension {
                    Dimension::Tallest(held) => self.tallest(&value, held),
                    Dimension::Measure(measure) => self.measure(&value, *measure),
                };
                (value, member.and(Formula::le(&size, bound)))
            }
            Elements::Inside { outer, declared, ty: outer_ty, param } => {
                let (outer, outer_member) = self.open(outer, outer_ty);
                let inner = self.values_of_param(*param, declared, &outer);
                let (value, member) = self.open(&inner, ty);
                (value, outer_member.and(member))
            }
            Elements::Image(function, params, instance) => {
                (self.outside_existential(|this| this.image(function, params, instance, ty)), Fact::NONE)
            }
            Elements::Inhabited(inner) => (self.witness(inner, ty), Fact::NONE),
        }
    }

    /// A member of the set where it has one, and any value where it has none.
    pub fn witness(&mut self, elements: &Elements<'p>, ty: &Type) -> Value<'p> {
        let ((value, member), bound) = self.existentially(|this| this.open(elements, ty));
        if elements.lists_a_member() {
            self.context.assume(&bound.vars, member);
        } else {
            self.context.assume_if_satisfiable(&bound, &member);
        }
        value
    }

    /// A value with the same sizes that is not known to be the same term: it may be stuck where `value` is not.
    pub fn with_same_sizes(&mut self, value: &Value<'p>) -> Value<'p> {
        let sizes = match self.sizes_of(value) {
            Sizes::Product(_) if self.layouts.is_wide(&value.ty) => return self.unknown(&value.ty),
            Sizes::Product(parts) => Sizes::Product(parts.iter().map(|part| self.with_same_sizes(part)).collect_vec()),
            sizes => sizes.clone(),
        };
        self.value(&value.ty, sizes)
    }
}

impl<'p> Layouts<'p> {
    /// New variables for a value of an enum, whose `arguments` are left to fill in.
    pub fn fresh_enum(&mut self, context: &mut Context, ty: &Type) -> EnumSizes<'p> {
        let mut sizes = EnumSizes::default();
        if let Type::Data(id, _) = ty {
            if self.program[*id].is_recursive() {
                sizes.height = context.within(0, None);
            }
            if self.classes(*id).count.iter().any(|&count| count > 1) {
                sizes.tag = Linear::var(context.fresh());
            }
        }
        sizes.dimensions = self.ranges(ty).into_iter().map(|(low, high)| context.within(low, high)).collect_vec();
        sizes
    }

    fn describe_enum(
        &mut self,
        context: &mut Context,
        sized: &'p SizedType,
        declared: &Type,
        frame: &Frame<'p>,
    ) -> Sizes<'p> {
        let ty = frame.instance.ty(declared);
        let mut described = self.fresh_enum(context, &ty);
        let dimensions = self.dimensions(&ty);
        for (index, argument) in declared.arguments().iter().enumerate() {
            let sized = sized.part(index);
            let (mut elements, is_free) = match argument {
                _ if *sized == SizedType::Any && !frame.instance.constrains(argument) => (Elements::Any, true),
                Type::Param(param) => (frame.instance.set(*param), false),
                _ => (Elements::Described(sized, Rc::new(argument.clone()), frame.clone()), *sized == SizedType::Any),
            };
            // If nothing is known of the trees in a `List<Tree>`, each is said to be no taller than the list's tallest.
            // If something is, as in `List<Tree[< n]>`, it is the other way round: the tallest is one of them.
            for (dimension, size) in dimensions.iter().zip(&described.dimensions) {
                match dimension {
                    Dimension::Tallest(_) if is_free => {
                        elements = Elements::Below(Rc::new(elements), dimension.clone(), size.clone());
                    }
                    Dimension::Tallest(_) => described.unlinked.set(true),
                    Dimension::Measure(measure) if is_free => {
                        for inner in self.bounded_by(*measure, &ty, index) {
                            elements = Elements::Below(Rc::new(elements), Dimension::Measure(inner), size.clone());
                        }
                    }
                    Dimension::Measure(_) => {}
                }
            }
            described.arguments.push(elements);
        }
        Sizes::Enum(Rc::new(described))
    }
}
