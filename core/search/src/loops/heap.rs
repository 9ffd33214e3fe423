//! The values that the search computes with: closed ones, unknowns, and computations that are put off.

use sized_rules_program::{Chain, ConstructorId, DataId, Expr, FunctionId, Literal, LocalId, Program, Type};
use std::collections::BTreeMap;
use std::rc::Rc;

/// An index into a [`Heap`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Value(usize);

#[derive(Clone, Debug)]
pub(super) enum Node<'p> {
    Literal(Literal, Type),
    /// Never a nat-shaped value that was known in full when it was built: that is a numeral.
    Construct(ConstructorId, Rc<[Value]>),
    Tuple(Rc<[Value]>),
    /// A closure expression, and what it captured.
    Closure(&'p Expr, Scope),
    /// A made-up closure with this many parameters, which returns the argument at an index.
    Projection(usize, usize),
    /// A made-up closure with this many parameters, which returns one value.
    Constant(usize, Value),
    /// A named value that nothing may look into: a closure's parameter, or an input of an imported type.
    Rigid(&'p str),
    /// A value that gets its constructor when a pattern asks for it. It has a name if it stands in two places.
    Unknown(Type, Option<&'p str>),
    Delayed(&'p Expr, Scope),
    /// What an unknown or a delayed value has turned out to be.
    Alias(Value),
}

/// The variables in scope: a list in the heap, latest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Scope {
    pub function: FunctionId,
    latest: Option<usize>,
    /// Whether a `p | q` could have bound them otherwise.
    pub ambiguous: bool,
}

impl Scope {
    pub fn empty(function: FunctionId) -> Self {
        Self { function, latest: None, ambiguous: false }
    }
}

/// How full a heap was.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize, usize);

/// An arena, so that deep values cost no recursion to drop and a failed attempt is undone at once.
pub(super) struct Heap<'p> {
    pub program: &'p Program,
    nats: Vec<Option<Chain>>,
    nodes: Vec<Node<'p>>,
    /// For each node, a number that equal closed values share.
    fingerprints: Vec<u64>,
    bindings: Vec<(LocalId, Value, Option<usize>)>,
}

impl<'p> Heap<'p> {
    pub fn new(program: &'p Program) -> Self {
        let nats = (0..program.data.len()).map(|index| program.nat_shape(DataId(index))).collect();
        Self { program, nats, nodes: Vec::new(), fingerprints: Vec::new(), bindings: Vec::new() }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.nodes.len(), self.bindings.len())
    }

    /// Forgets all that was made since the mark. No older value may have been refined since.
    pub fn release(&mut self, mark: Mark) {
        self.nodes.truncate(mark.0);
        self.fingerprints.truncate(mark.0);
        self.bindings.truncate(mark.1);
    }

    pub fn add(&mut self, node: Node<'p>) -> Value {
        self.fingerprints.push(match &node {
            Node::Literal(Literal::Bool(value), _) => u64::from(*value),
            Node::Literal(Literal::Int(value), _) => *value as u64,
            Node::Literal(Literal::Numeral(value), _) => *value,
            Node::Construct(id, parts) => self.fingerprint(id.index, parts),
            Node::Tuple(parts) => self.fingerprint(0, parts),
            _ => 0,
        });
        self.nodes.push(node);
        Value(self.nodes.len() - 1)
    }

    /// A number that is the same for equal lists of closed values under the same head.
    pub fn fingerprint(&self, head: usize, values: &[Value]) -> u64 {
        let mut sum = head as u64 + 1;
        for value in values {
            sum =
                (sum.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(23) ^ self.fingerprints[value.0]).wrapping_add(1);
        }
        sum
    }

    pub fn unknown(&mut self, ty: &Type) -> Value {
        self.add(Node::Unknown(ty.clone(), None))
    }

    pub fn bool(&mut self, value: bool) -> Value {
        self.add(Node::Literal(Literal::Bool(value), Type::Bool))
    }

    pub fn numeral(&mut self, data: DataId, value: u64) -> Value {
        self.add(Node::Literal(Literal::Numeral(value), Type::Data(data, Vec::new())))
    }

    /// A constructor with its fields, or `None` for a successor past the greatest numeral.
    pub fn construct(&mut self, id: ConstructorId, fields: Vec<Value>) -> Option<Value> {
        if self.nats[id.data.0].is_some() {
            match fields.first().map(|field| self.node(*field)) {
                None => return Some(self.numeral(id.data, 0)),
                Some(&Node::Literal(Literal::Numeral(n), _)) => return Some(self.numeral(id.data, n.checked_add(1)?)),
                Some(_) => {}
            }
        }
        Some(self.add(Node::Construct(id, fields.into())))
    }

    /// Values that were refined piece by piece, built again as a run would have built them. Sharing is kept.
    pub fn settled(&mut self, values: &[Value], done: &mut BTreeMap<Value, Value>) -> Vec<Value> {
        let mut settle = |value: &Value| {
            let value = self.resolve(*value);
            if let Some(known) = done.get(&value) {
                return *known;
            }
            let parts = self.settled(&Vec::from(self.parts(value)), done);
            let built = match *self.node(value) {
                Node::Construct(id, _) => self.construct(id, parts).unwrap_or(value),
                Node::Tuple(_) => self.add(Node::Tuple(parts.into())),
                _ => value,
            };
            *done.entry(value).or_insert(built)
        };
        values.iter().map(&mut settle).collect()
    }

    /// The constructors of a nat-shaped type.
    pub fn nat(&self, ty: &Type) -> Option<Chain> {
        if let Type::Data(id, _) = ty { self.nats[id.0] } else { None }
    }

    /// Says what an unknown or a delayed value is.
    pub fn refine(&mut self, value: Value, to: Value) {
        let (value, to) = (self.resolve(value), self.resolve(to));
        if value != to {
            self.nodes[value.0] = Node::Alias(to);
        }
    }

    pub fn resolve(&self, mut value: Value) -> Value {
        while let Node::Alias(next) = self.nodes[value.0] {
            value = next;
        }
        value
    }

    /// What a value is. Never an alias.
    pub fn node(&self, value: Value) -> &Node<'p> {
        &self.nodes[self.resolve(value).0]
    }

    /// The fields of a constructor or the parts of a tuple. Other values have none.
    pub fn parts(&self, value: Value) -> &[Value] {
        match self.node(value) {
            Node::Construct(_, parts) | Node::Tuple(parts) => parts,
            _ => &[],
        }
    }

    pub fn bind(&mut self, scope: &mut Scope, local: LocalId, value: Value) {
        self.bindings.push((local, value, scope.latest));
        scope.latest = Some(self.bindings.len() - 1);
    }

    pub fn lookup(&self, scope: Scope, local: LocalId) -> Option<Value> {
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
