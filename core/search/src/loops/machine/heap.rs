//! The values that the machine computes with: closed ones, unknowns, and thunks.
//! In `Cons(1, Cons(?, f(x)))`, the `?` is an unknown that a `match` may refine, and `f(x)` a thunk that it may force.

use sized_rules_program::{
    Chain, CollectVec, ConstructorId, DataId, Expr, FunctionId, Literal, LocalId, Map, Program, Type,
};
use std::rc::Rc;

/// An index into a [`Heap`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ValueId(usize);

pub type Values = Rc<[ValueId]>;

#[derive(Clone)]
pub enum Object<'p> {
    Literal(Literal, Type),
    /// `S(x)` is one only if `x` was no numeral when it was built: `S(2)` is the literal `3`.
    Construct(ConstructorId, Values),
    Tuple(Values),
    /// A closure expression, and what it captured.
    Closure(&'p Expr, Scope),
    /// A made-up closure with this many parameters, which returns the argument at an index.
    Projection(usize, usize),
    /// A made-up closure with this many parameters, which returns one value.
    Constant(usize, ValueId),
    /// A named value that nothing may look into: a closure's parameter, or an input of an imported type.
    Rigid(&'p str),
    /// A value that gets its constructor when a pattern asks for it. It has a name if a repeated variable has
    /// put it in two places, so that `f(x, x)` is not shown as `f(_, _)`.
    Unknown(Type, Option<&'p str>),
    /// An expression that is evaluated when its value is needed.
    Thunk(&'p Expr, Scope),
    /// What an unknown or a thunk has turned out to be.
    Alias(ValueId),
}

/// The variables in scope: a list in the heap, latest first.
#[derive(Clone, Copy, PartialEq)]
pub struct Scope {
    pub function: FunctionId,
    latest: Option<usize>,
    /// Whether a `p | q` could have bound them otherwise, as `(n, _) | (_, n)` can.
    pub ambiguous: bool,
}

impl Scope {
    pub fn empty(function: FunctionId) -> Self {
        Self { function, latest: None, ambiguous: false }
    }
}

/// How full a heap was.
#[derive(Clone, Copy)]
pub struct Mark(usize, usize);

/// An arena, so that deep values cost no recursion to drop and a failed attempt is undone at once.
pub struct Heap<'p> {
    pub program: &'p Program,
    nats: Vec<Option<Chain>>,
    objects: Vec<Object<'p>>,
    /// For each object, a number that equal closed values share.
    fingerprints: Vec<u64>,
    bindings: Vec<(LocalId, ValueId, Option<usize>)>,
}

impl<'p> Heap<'p> {
    pub fn new(program: &'p Program) -> Self {
        let nats = (0..program.data.len()).map(|index| program.nat_shape(DataId(index))).collect_vec();
        Self { program, nats, objects: Vec::new(), fingerprints: Vec::new(), bindings: Vec::new() }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.objects.len(), self.bindings.len())
    }

    /// Forgets all that was made since the mark. No older value may have been refined since.
    pub fn release(&mut self, mark: Mark) {
        self.objects.truncate(mark.0);
        self.fingerprints.truncate(mark.0);
        self.bindings.truncate(mark.1);
    }

    pub fn add(&mut self, object: Object<'p>) -> ValueId {
        self.fingerprints.push(match &object {
            Object::Literal(Literal::Bool(value), _) => u64::from(*value),
            Object::Literal(Literal::Int(value), _) => *value as u64,
            Object::Literal(Literal::Numeral(value), _) => *value,
            Object::Construct(id, parts) => self.fingerprint(id.index, parts),
            Object::Tuple(parts) => self.fingerprint(0, parts),
            _ => 0,
        });
        self.objects.push(object);
        ValueId(self.objects.len() - 1)
    }

    /// A number that is the same for equal lists of closed values under the same head.
    pub fn fingerprint(&self, head: usize, values: &[ValueId]) -> u64 {
        let mut sum = head as u64 + 1;
        for ValueId(index) in values {
            sum = (sum.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(23) ^ self.fingerprints[*index]).wrapping_add(1);
        }
        sum
    }

    pub fn unknown(&mut self, ty: &Type) -> ValueId {
        self.add(Object::Unknown(ty.clone(), None))
    }

    pub fn literal(&mut self, literal: Literal, ty: &Type) -> ValueId {
        self.add(Object::Literal(literal, ty.clone()))
    }

    pub fn numeral(&mut self, data: DataId, value: u64) -> ValueId {
        self.add(Object::Literal(Literal::Numeral(value), Type::Data(data, Vec::new())))
    }

    /// A constructor with its fields, or `None` for a successor past the greatest numeral.
    pub fn construct(&mut self, id: ConstructorId, fields: Vec<ValueId>) -> Option<ValueId> {
        let is_nat = self.nats[id.data.0].is_some();
        Some(match fields.first().map(|field| self.get(*field)) {
            None if is_nat => self.numeral(id.data, 0),
            Some(&Object::Literal(Literal::Numeral(n), _)) if is_nat => self.numeral(id.data, n.checked_add(1)?),
            _ => self.add(Object::Construct(id, fields.into())),
        })
    }

    /// Values that were refined piece by piece, built again as a run would have built them: `S(?)` with `? = 0` becomes
    /// the numeral `1`, and gets its fingerprint. `done` keeps what is shared.
    pub fn rebuilt(&mut self, values: &[ValueId], done: &mut Map<ValueId, ValueId>) -> Vec<ValueId> {
        let mut rebuild = |value: &ValueId| {
            let value = self.resolve(*value);
            if let Some(known) = done.get(&value) {
                return *known;
            }
            let parts = self.rebuilt(&Vec::from(self.parts(value)), done);
            let built = match *self.get(value) {
                Object::Construct(id, _) => self.construct(id, parts).unwrap_or(value),
                Object::Tuple(_) => self.add(Object::Tuple(parts.into())),
                _ => value,
            };
            *done.entry(value).or_insert(built)
        };
        values.iter().map(&mut rebuild).collect_vec()
    }

    /// The constructors of a nat-shaped type.
    pub fn nat(&self, ty: &Type) -> Option<Chain> {
        if let Type::Data(id, _) = ty { self.nats[id.0] } else { None }
    }

    /// Says what an unknown or a thunk is.
    pub fn refine(&mut self, value: ValueId, to: ValueId) {
        let (value, to) = (self.resolve(value), self.resolve(to));
        if value != to {
            self.objects[value.0] = Object::Alias(to);
        }
    }

    pub fn resolve(&self, mut value: ValueId) -> ValueId {
        while let Object::Alias(next) = self.objects[value.0] {
            value = next;
        }
        value
    }

    /// What a value is. Never an alias.
    pub fn get(&self, value: ValueId) -> &Object<'p> {
        &self.objects[self.resolve(value).0]
    }

    /// The number that a constant stands for, if it fits.
    pub fn number(&self, value: ValueId) -> Option<i128> {
        match *self.get(value) {
            Object::Literal(Literal::Bool(value), _) => Some(value.into()),
            Object::Literal(Literal::Int(bits), Type::Int(int)) if bits >= 0 || int.signed => Some(bits),
            Object::Literal(Literal::Numeral(value), _) => Some(value.into()),
            _ => None,
        }
    }

    /// The fields of a constructor or the parts of a tuple. Other values have none.
    pub fn parts(&self, value: ValueId) -> &[ValueId] {
        match self.get(value) {
            Object::Construct(_, parts) | Object::Tuple(parts) => parts,
            _ => &[],
        }
    }

    pub fn bind(&mut self, scope: &mut Scope, local: LocalId, value: ValueId) {
        self.bindings.push((local, value, scope.latest));
        scope.latest = Some(self.bindings.len() - 1);
    }

    pub fn lookup(&self, scope: Scope, local: LocalId) -> Option<ValueId> {
        let mut next = scope.latest;
        loop {
            let (bound, value, earlier) = self.bindings[next?];
            if bound.0 == local.0 {
                return Some(value);
            }
            next = earlier;
        }
    }
}
