//! Random values of any type: the arguments of a run, and what outside code returns during it.

use std::rc::Rc;

use sized_rules_program::{ConstructorId, Program, Type};

use super::evaluate::Callable;
use super::primitive;
use super::value::Value;
use crate::random::Random;

/// A type with no value that is nested less deeply than this is taken to have none.
const DEEPEST_LEAF: usize = 6;

pub struct Sampler<'a> {
    pub program: &'a Program,
    pub random: &'a mut Random,
    /// Whether some parts are to be free variables.
    pub open: bool,
}

impl Sampler<'_> {
    /// A value of about this depth, with numbers that are mostly small or at the edge of their type.
    pub fn value<'p>(&mut self, ty: &Type, depth: usize) -> Option<Value<'p>> {
        let program = self.program;
        if self.open && self.random.below(4) == 0 {
            return Some(Value::Stuck(self.random.below(1 << 30)));
        }
        let (constructor, types) = match ty {
            Type::Bool => return Some(Value::Number(self.random.below(2) as i128)),
            Type::Int(int) => {
                let (least, greatest) = primitive::range(*int);
                let small = self.random.below(2 + 3 * depth) as i128;
                let edges = [least, greatest, greatest - 1, greatest / 2 + 1, self.random.below(256) as i128];
                // Counting down from a huge number beside a free variable would look like a loop.
                let edges = if self.open { &edges[4..] } else { &edges };
                let choices = [small, small, small, if int.signed { -small } else { small }, *self.random.pick(edges)];
                return Some(Value::Number((*self.random.pick(&choices)).clamp(least, greatest)));
            }
            Type::Opaque(_) | Type::Param(_) => {
                return Some(Value::Number((*self.random.pick(b"ab019 ()+-*,")).into()));
            }
            Type::Function(_, result) => {
                return Some(Value::Function(Rc::new(Callable::Outside((**result).clone(), self.random.next()))));
            }
            Type::Tuple(parts) => (None, parts.clone()),
            Type::Data(id, arguments) => {
                let least = |id: ConstructorId| (0..DEEPEST_LEAF).find(|&depth| self.ends_within(id, arguments, depth));
                let mut constructors: Vec<_> =
                    program.constructors(*id).filter_map(|id| Some((least(id)?, id))).collect();
                let leaf = constructors.iter().map(|(least, _)| *least).min()?;
                if program[*id].is_recursive() {
                    let wants_leaf = depth == 0 || self.random.below(6) == 0;
                    let is_leaf = |least: usize| least == leaf;
                    if wants_leaf || constructors.iter().any(|(least, _)| !is_leaf(*least)) {
                        constructors.retain(|(least, _)| is_leaf(*least) == wants_leaf);
                    }
                }
                let constructor = self.random.pick(&constructors).1;
                (Some(constructor), program.field_types(constructor, arguments))
            }
        };
        let depth = depth - usize::from(depth > 0 && constructor.is_some_and(|id| program[id.data].is_recursive()));
        let fields = types.iter().map(|ty| self.value(ty, depth)).collect::<Option<_>>()?;
        Some(Value::node(program, constructor, fields))
    }

    /// Whether the constructor makes a value with at most `depth` recursive enums inside each other below it.
    fn ends_within(&self, id: ConstructorId, arguments: &[Type], depth: usize) -> bool {
        self.program.field_types(id, arguments).iter().all(|ty| self.has_value_within(ty, depth))
    }

    fn has_value_within(&self, ty: &Type, depth: usize) -> bool {
        match ty {
            Type::Tuple(parts) => parts.iter().all(|part| self.has_value_within(part, depth)),
            Type::Data(id, arguments) => depth
                .checked_sub(usize::from(self.program[*id].is_recursive()))
                .is_some_and(|depth| self.program.constructors(*id).any(|id| self.ends_within(id, arguments, depth))),
            _ => true,
        }
    }
}
