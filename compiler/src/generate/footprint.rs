//! How much memory values take, which the [checks of the stack](super::stack) must allow for.
//!
//! Only `rustc` knows that of a type parameter or an imported type, so a footprint is a sum:
//!
//! ```text
//! (u64, Option<T>, List<T>, T)   =>   24 + 2 * size_of::<T>()       a word each for the number, the tag and the handle
//! ```

use sized_rules_program::{DataId, Map, Type};

use super::names::{Layout, Names};

const WORD: usize = 8;

/// An upper bound on a number of bytes, apart from padding.
#[derive(Clone, Default, PartialEq)]
pub struct Footprint {
    pub bytes: usize,
    /// How many values there are of each type whose size is unknown.
    pub unknown: Map<Type, usize>,
}

impl Footprint {
    pub fn of_bytes(bytes: usize) -> Self {
        Self { bytes, unknown: Map::new() }
    }

    /// Adds `count` times another.
    pub fn add(&mut self, count: usize, other: &Self) {
        self.combine(other, &|own, other| own.saturating_add(other.saturating_mul(count)));
    }

    /// Makes it at least as large as another.
    pub fn cover(&mut self, other: &Self) {
        self.combine(other, &usize::max);
    }

    fn combine(&mut self, other: &Self, combine: &dyn Fn(usize, usize) -> usize) {
        self.bytes = combine(self.bytes, other.bytes);
        for (ty, &count) in &other.unknown {
            let own = self.unknown.entry(ty.clone()).or_default();
            *own = combine(*own, count);
        }
    }
}

impl Names<'_> {
    /// The footprint of one value.
    pub fn footprint(&self, ty: &Type) -> Footprint {
        match ty {
            Type::Int(int) if int.bits == Some(128) => Footprint::of_bytes(2 * WORD),
            Type::Bool | Type::Int(_) | Type::Function(..) => Footprint::of_bytes(WORD),
            Type::Opaque(id) if !self.module.surface.foreign.contains(id) => Footprint::of_bytes(3 * WORD),
            Type::Opaque(_) | Type::Param(_) => Footprint { bytes: 0, unknown: Map::from_iter([(ty.clone(), 1)]) },
            Type::Tuple(parts) => self.total_footprint(parts.iter()),
            Type::Data(id, arguments) if self.layout(*id) == Layout::Inline => self.node_footprint(*id, arguments),
            Type::Data(..) => Footprint::of_bytes(WORD),
        }
    }

    /// The footprint of a constructor with its fields, which for a handle lies in its cell.
    pub fn node_footprint(&self, id: DataId, arguments: &[Type]) -> Footprint {
        let largest = self.largest_constructors[id.0].get_or_init(|| {
            let (constructors, mut largest) = (&self.program[id].constructors, Footprint::default());
            for constructor in constructors {
                largest.cover(&self.total_footprint(constructor.fields.iter().map(|field| &field.ty)));
            }
            largest.add(usize::from(constructors.len() > 1), &Footprint::of_bytes(WORD));
            largest
        });
        self.instance_footprint(largest, arguments)
    }

    /// A footprint with these types for its type parameters.
    pub fn instance_footprint(&self, generic: &Footprint, arguments: &[Type]) -> Footprint {
        let mut total = Footprint::of_bytes(generic.bytes);
        for (ty, &count) in &generic.unknown {
            total.add(count, &self.footprint(if let Type::Param(index) = ty { &arguments[*index] } else { ty }));
        }
        total
    }

    fn total_footprint<'a>(&self, types: impl Iterator<Item = &'a Type>) -> Footprint {
        let mut total = Footprint::default();
        types.for_each(|ty| total.add(1, &self.footprint(ty)));
        total
    }
}
