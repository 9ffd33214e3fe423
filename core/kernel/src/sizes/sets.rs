//! Sets of values: the elements of a container, and what a type parameter stands for. Each is a union of types
//! `∃α P. T`. (∃intro) packs one, and (∃elim) opens it by giving `α` new names.
//!
//! ```text
//! the elements of           open to                 which is a member if
//! List<u32[< n]>            x >= 0                  x < n
//! Cons(i, Cons(j, Nil))     x, which is i or j      true
//! Nil                       x                       false
//! ```

use std::rc::Rc;

use super::{Derivation, Described, Dimension, Frame, Member, Set, Sizes, Truth, Value, is_present};
use crate::Detail;
use sized_rules_program::{CollectVec, SizedType, Type};
use sized_rules_solver::{Formula, Linear};

/// The values of `set` where `condition` holds, and none elsewhere.
pub fn when(set: Set, condition: &Formula) -> Set {
    let guarded = |it: &Member| Member { guard: Formula::and([condition.clone(), it.guard.clone()]), ..it.clone() };
    Some(set?.iter().map(guarded).filter(|member| member.guard != Formula::FALSE).collect())
}

impl<'p> Derivation<'p> {
    /// (∃intro): the set of the values that `describe` can give. It binds all the variables that `describe` makes.
    pub(super) fn pack(&mut self, describe: &mut dyn FnMut(&mut Self) -> Described) -> Set {
        let (start, first) = (self.context.now(), self.values + 1);
        let (value, condition) = describe(self);
        let whole = Member { guard: Formula::TRUE, bound: start..self.context.now(), first, condition, value };
        Some(Rc::new([if whole.bound.is_empty() { whole } else { self.trimmed(&whole) }]))
    }

    pub(super) fn union(&mut self, sets: Vec<Set>) -> Set {
        let (mut members, mut seen) = (Vec::new(), sized_rules_program::Set::new());
        for set in sets {
            members.extend(set?.iter().filter(|it| !it.is_outright() || seen.insert(it.value.id)).cloned());
        }
        self.keeps(Detail::Members(&members)).then(|| members.into())
    }

    /// (∃elim): a new value, and what is true of it if it is a member of the set.
    pub(super) fn open(&mut self, set: &Set, ty: &Type) -> Described {
        let Some(members) = set.as_deref().filter(|members| !members.is_empty()) else {
            return (self.unknown(ty), Formula::Constant(set.is_none()));
        };
        let selectors = self.context.selectors(members.len());
        let (mut values, mut facts) = (Vec::new(), Vec::new());
        for (member, selected) in members.iter().zip(&selectors) {
            let Member { condition, value, .. } = self.repeated(member, member.bound.clone().collect_vec());
            facts.push(selected.implies(Formula::and([member.guard.clone(), condition])));
            values.push(value);
        }
        (self.join(ty, &selectors.into_iter().map(Truth::exact).collect_vec(), &values), Formula::and(facts))
    }

    /// A member of the set where it has one. Elsewhere it is some value, of which nothing may be taken for granted.
    pub(super) fn witness(&mut self, set: &Set, ty: &Type) -> Value {
        let start = self.context.now();
        let (value, is_member) = self.open(set, ty);
        if set.as_deref().is_some_and(|members| members.iter().any(Member::is_outright)) {
            self.context.define(start..self.context.now(), is_member);
        } else {
            self.assume_if_satisfiable(start, &is_member);
        }
        value
    }

    /// What an enum's value holds for one type argument.
    pub(super) fn elements(&mut self, container: &Value, index: usize) -> Set {
        let Sizes::Enum(sizes) = &container.sizes else { unreachable!("not an enum") };
        let ty = &container.ty.arguments()[index];
        if sizes.elements[index].is_some() || self.layouts.bounds(&container.ty, index).is_empty() {
            return sizes.elements[index].clone();
        }
        self.pack(&mut |this| {
            let element = this.unknown(ty);
            (element.clone(), this.is_within(&element, container, index))
        })
    }

    /// That no tree in a `List<Tree>` is taller than the list's tallest, nor weighs more than a sum of their weights.
    fn is_within(&mut self, element: &Value, container: &Value, index: usize) -> Formula {
        let bounds = self.layouts.bounds(&container.ty, index).into_iter();
        Formula::and(
            bounds.map(|(inner, outer)| {
                Formula::le(&self.dimension(element, &inner), &self.dimension(container, &outer))
            }),
        )
    }

    /// The enum case of [`Self::describe`], where `ty` is the type with the parameters of `frame` left open.
    pub(super) fn describe_enum(&mut self, value: &Value, sized: &'p SizedType, ty: &Type, frame: &Frame) -> Sizes {
        let Sizes::Enum(sizes) = &value.sizes else { unreachable!("not an enum") };
        let (mut described, mut is_linked) = ((**sizes).clone(), false);
        for (index, (declared, ty)) in ty.arguments().iter().zip(value.ty.arguments()).enumerate() {
            let (sized, is_plain) = (sized.part(index), *sized.part(index) == SizedType::Any);
            is_linked |= !is_plain || matches!(declared, Type::Param(_)) && frame.constrains(declared);
            described.elements[index] = match declared {
                _ if is_plain && !frame.constrains(declared) => None,
                Type::Param(param) => frame.sets[*param].clone(),
                _ if is_plain && self.program.holds_a_cycle(declared) => None,
                _ => self.pack(&mut |this| {
                    let element = this.fresh(sized, ty);
                    let (element, fact) = this.describe(&element, sized, declared, frame);
                    let bounds = is_plain.then(|| this.is_within(&element, value, index));
                    (element, Formula::and([fact].into_iter().chain(bounds)))
                }),
            };
        }
        // In `List<Tree[< n]>` the tallest tree is one of those, or else its height counts as 0. That takes choosing 0 for
        // a stuck tail. We may for a parameter or a result, since no annotation can name that size. We may not for a field,
        // whose size follows from its parent's.
        is_linked &= !frame.is_of_fields;
        for ((dimension, ..), tallest) in self.layouts.dimensions(&value.ty).iter().zip(&sizes.dimensions) {
            if let (Dimension::Tallest(held), &[(var, _)], true) = (dimension, tallest.terms(), is_linked)
                && self.layouts.holds_only_in_arguments(&value.ty, held)
            {
                let cases = value.ty.arguments().iter().zip(&described.elements).map(|(ty, set)| {
                    let (element, is_member) = self.open(set, ty);
                    Formula::and([is_member, Formula::eq(tallest, &self.tallest(&element, held))])
                });
                let link = Formula::or([Linear::var(var).equals(0)].into_iter().chain(cases));
                self.context.define(var.0..var.0 + 1, link);
            }
        }
        Sizes::Enum(Rc::new(described))
    }

    /// The values of a type parameter that `value` holds, where `declared` is its type with the parameters left open.
    pub(super) fn held(&mut self, param: usize, declared: &Type, value: &Value) -> Set {
        if *declared == Type::Param(param) {
            return self.pack(&mut |_| (value.clone(), Formula::TRUE));
        } else if !declared.mentions_param(param) {
            return Some(Rc::new([]));
        }
        // A struct that holds itself through a container would be unfolded without end.
        let is_cyclic = matches!(declared, Type::Data(id, _) if self.program[*id].family.is_some());
        let types = self.program.part_types(declared).into_iter().enumerate();
        let sets = match &value.sizes {
            Sizes::Parts(_, parts) if !is_cyclic && self.keeps(Detail::Parts(&value.ty)) => {
                types.map(|(at, ty)| when(self.held(param, &ty, &parts[at]), &is_present(value, at))).collect_vec()
            }
            Sizes::Enum(_) => (types.filter(|(_, ty)| ty.mentions_param(param)))
                .map(|(at, declared)| {
                    let outer = self.elements(value, at);
                    self.held_in(param, &declared, outer, &value.ty.arguments()[at])
                })
                .collect_vec(),
            _ => return None,
        };
        self.union(sets)
    }

    /// Likewise, those that the members of a set hold: the `T`s of the elements of a `List<(T, u8)>`.
    pub(super) fn held_in(&mut self, param: usize, declared: &Type, outer: Set, ty: &Type) -> Set {
        if *declared == Type::Param(param) || outer.is_none() {
            return outer;
        }
        let own = ty.argument_for(param, declared);
        self.pack(&mut |this| {
            let (holder, is_member) = this.open(&outer, ty);
            let inner = this.held(param, declared, &holder);
            let (value, is_held) = this.open(&inner, own);
            (value, Formula::and([is_member, is_held]))
        })
    }
}

impl Member {
    /// Whether it is just one value, on no condition.
    pub fn is_outright(&self) -> bool {
        self.bound.is_empty() && self.guard == Formula::TRUE && self.condition == Formula::TRUE
    }
}
