//! Sized types for the type parameters of a callee.
//!
//! A generic function cannot make values of a type parameter, so the parameter stands for the set of those that the
//! function is given: in its arguments, or by its closures. It can also get stuck, so the set must be inhabited.
//!
//! ```text
//! fn map<A, B>(f: fn(A) -> B, l: List<A>) -> List<B>
//!
//! map(|x| x + 1, l), where l: List<u32[< n]>      A = the elements of l, each below n
//!                                                 B = what the closure makes of those, each at most n
//! ```

use std::rc::Rc;

use super::approximation::Goal;
use super::checker::Checker;
use super::layout::Dimension;
use super::value::{Elements, Instance, Value};
use sized_rules_program::{CollectVec, Function, Type};
use sized_rules_solver::Formula;

/// A call, and the sets that have been settled for it so far.
struct GenericCall<'a, 'p> {
    callee: &'p Function,
    types: &'a [Type],
    arguments: &'a [Value<'p>],
    sets: Vec<Option<Elements<'p>>>,
}

impl<'p> GenericCall<'_, 'p> {
    fn instance(&self) -> Instance<'p> {
        Instance::new(
            self.types.to_vec(),
            self.sets.iter().map(|set| set.clone().unwrap_or(Elements::Any)).collect_vec(),
        )
    }

    /// The closures: each with the types that the callee gives its parameters and its result.
    fn closures(&self) -> impl Iterator<Item = (&Value<'p>, &'p [Type], &'p Type)> {
        self.callee.params().iter().zip(self.arguments).filter_map(|(local, argument)| match &local.ty {
            Type::Function(inputs, output) => Some((argument, &inputs[..], &**output)),
            _ => None,
        })
    }

    /// Whether a closure makes values of `param` from those of `source`.
    fn makes(&self, param: usize, source: usize) -> bool {
        let makers = self.closures().filter(|(_, _, output)| output.mentions_param(param));
        makers.flat_map(|(_, inputs, _)| inputs).any(|ty| ty.mentions_param(source))
    }

    /// Whether a closure is given a function over `param`, as in `k: fn(fn(T) -> u8) -> u8`. It could hand any value to
    /// that.
    fn escapes(&self, param: usize) -> bool {
        let mut inputs = self.closures().flat_map(|(_, inputs, _)| inputs);
        inputs.any(|ty| ty.is_function() && ty.mentions_param(param))
    }

    /// The values of `param` that the closures return.
    fn made(&self, param: usize) -> Elements<'p> {
        Elements::union(self.closures().map(|(closure, inputs, output)| {
            let results = Elements::Image(closure.clone(), inputs, self.instance());
            results.inside(param, output, &output.instantiate(self.types))
        }))
    }
}

impl<'p> Checker<'p> {
    /// The instance of `callee` at these type arguments and arguments.
    pub fn instantiate(&mut self, callee: &'p Function, types: &[Type], arguments: &[Value<'p>]) -> Instance<'p> {
        let mut call = GenericCall { callee, types, arguments, sets: vec![None; types.len()] };
        // The values of one parameter may come from a closure over another's, which is then settled first.
        while let Some(param) = (0..types.len()).find(|&param| {
            let waits_for = |other: usize| other != param && call.sets[other].is_none() && call.makes(param, other);
            call.sets[param].is_none() && !(0..types.len()).any(waits_for)
        }) {
            let set = if call.escapes(param) || matches!(types[param], Type::Param(_) | Type::Opaque(_)) {
                Elements::Any
            } else if call.makes(param, param) {
                self.accumulated(&mut call, param).unwrap_or(Elements::Any)
            } else {
                Elements::union([self.given(&call, param), call.made(param)])
            };
            call.sets[param] = Some(if matches!(set, Elements::Any) { set } else { Elements::Inhabited(Rc::new(set)) });
        }
        call.instance()
    }

    /// The values of `param` in the arguments that are not functions.
    fn given(&mut self, call: &GenericCall<'_, 'p>, param: usize) -> Elements<'p> {
        let params = call.callee.params().iter().zip(call.arguments);
        let data = params.filter(|(local, _)| !local.ty.is_function());
        let sets = data.map(|(local, argument)| self.values_of_param(param, &local.ty, argument)).collect_vec();
        Elements::union(sets)
    }

    /// For a parameter that closures make from itself, as the accumulator of a fold: the values that are no greater
    /// than the first one, if the closures keep to those. That is proved without the path, since the call's result is
    /// shared with its other occurrences.
    fn accumulated(&mut self, call: &mut GenericCall<'_, 'p>, param: usize) -> Option<Elements<'p>> {
        let ty = &call.types[param];
        let has_size =
            matches!(ty, Type::Int(_)) || matches!(ty, Type::Data(id, _) if self.program[*id].is_recursive());
        let Elements::One(first) = self.given(call, param) else { return None };
        let bound = has_size.then(|| self.size(&first))?;
        let set = Elements::Below(Rc::new(Elements::Any), Dimension::Tallest(ty.clone()), bound.clone());
        call.sets[param] = Some(Elements::Inhabited(Rc::new(set.clone())));
        let (next, member) = self.outside_existential(|this| this.open(&call.made(param), ty));
        let keeps = Goal::from(Formula::le(&self.size(&next), &bound)).provided(member);
        self.context.implies(keeps).then_some(set)
    }
}
