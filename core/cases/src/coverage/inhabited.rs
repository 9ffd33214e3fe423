//! Which types have a value. A case that needs a value of an empty type cannot arise.
//!
//! ```text
//! enum Void {}                     no
//! enum Stream { More(Stream) }     no, since values are finite
//! Option<Void>                     yes, but `None` alone covers it
//! ```
//!
//! Each type is first taken to be empty, and is found to have a value once all the fields of some constructor do.

use sized_rules_program::{CollectVec, DataId, Map, Program, Type};

/// A data type, and for each of its type arguments whether it has a value.
type Instance = (DataId, Vec<bool>);

/// The least fixed point, computed for the types that are asked about.
pub(super) struct Inhabited<'p> {
    program: &'p Program,
    known: Map<Instance, bool>,
    /// The instances whose `false` may still turn to `true`.
    unsettled: Vec<Instance>,
}

impl<'p> Inhabited<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, known: Map::new(), unsettled: Vec::new() }
    }

    /// Whether `ty` has a value, when the type parameters in it do.
    pub fn holds(&mut self, ty: &Type) -> bool {
        loop {
            let answer = self.so_far(ty, &[]);
            if self.unsettled.is_empty() {
                return answer;
            }
            while self.improve() {}
            self.unsettled.clear();
        }
    }

    /// One pass over the unsettled instances, the latest first. Tells whether it learnt anything.
    fn improve(&mut self) -> bool {
        let (program, count) = (self.program, self.unsettled.len());
        let mut changed = false;
        for index in (0..count).rev() {
            let instance = self.unsettled[index].clone();
            let mut constructors = program[instance.0].constructors.iter();
            if !self.known[&instance]
                && constructors.any(|constructor| constructor.fields.iter().all(|it| self.so_far(&it.ty, &instance.1)))
            {
                self.known.insert(instance, true);
                changed = true;
            }
        }
        changed || self.unsettled.len() > count
    }

    /// Whether `ty` is known to have a value by now. `params` says so of the type parameters.
    fn so_far(&mut self, ty: &Type, params: &[bool]) -> bool {
        match ty {
            Type::Param(index) => params.get(*index).is_none_or(|inhabited| *inhabited),
            Type::Tuple(parts) => parts.iter().all(|part| self.so_far(part, params)),
            Type::Data(id, arguments) => {
                let instance: Instance =
                    (*id, arguments.iter().map(|argument| self.so_far(argument, params)).collect_vec());
                *self.known.entry(instance.clone()).or_insert_with(|| {
                    self.unsettled.push(instance);
                    false
                })
            }
            Type::Bool | Type::Int(_) | Type::Opaque(_) | Type::Function(..) => true,
        }
    }
}
