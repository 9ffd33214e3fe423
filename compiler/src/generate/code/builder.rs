//! Adds statements to the code, with one number for equal computations (value numbering).
//!
//! An operation is first *delayed*, which only gives it a number, and is *forced* where its result is needed. So what
//! is built only to be taken apart is never built:
//!
//! ```text
//! match (x, y) { (Z, _) => .. }        switch on x, with no tuple
//! S(n) => f(S(n))                      f(x), with no predecessor and no successor
//! ```

use sized_rules_program::interval::Interval;
use sized_rules_program::{CollectVec, Comparison, Literal, Primitive, Type};

use super::fingerprint::Symbol;
use super::lower::Lowering;
use super::{Block, Compute, Facts, Kind, Operator, Origin, Statement, Test, ValueId, ValueShape};

/// What a value is recognised by.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Key {
    Operation(Operator, Vec<ValueId>, Type),
    /// The result of inlining this call.
    Inlined(ValueId),
    /// An expression, with the type arguments and the values of its free variables.
    Source(Vec<Symbol>, Type, Vec<Type>, Vec<ValueId>),
}

impl Lowering<'_> {
    pub fn push(&mut self, kind: Kind) {
        self.out.push(kind.into());
    }

    /// Whether control cannot reach the end of the block so far.
    pub fn ended(&self) -> bool {
        self.out.last().is_some_and(|last| !last.kind.continues())
    }

    fn fresh(&mut self, ty: Type, origin: Origin) -> ValueId {
        self.scope.grow();
        self.code.values.push(Facts { class: self.names.class(&ty), ty, origin });
        ValueId(self.code.values.len() - 1)
    }

    pub fn given(&mut self, ty: Type) -> ValueId {
        let value = self.fresh(ty, Origin::Given);
        self.scope.bind(value);
        value
    }

    /// The value that has this key, which is new if none has yet.
    pub fn number(&mut self, key: Key, ty: Type, origin: Origin) -> ValueId {
        let next = ValueId(self.code.values.len());
        let value = *self.numbers.entry(key).or_insert(next);
        if value == next { self.fresh(ty, origin) } else { value }
    }

    /// The number of an operation, which is not done until it is [forced](Self::force).
    pub fn delay(&mut self, operator: Operator, operands: Vec<ValueId>, ty: Type) -> ValueId {
        let key = Key::Operation(operator.clone(), operands.clone(), ty.clone());
        self.number(key, ty, Origin::Computed(operator, operands))
    }

    /// Makes sure that a value is bound.
    pub fn force(&mut self, value: ValueId) -> ValueId {
        if self.scope.is_bound(value) || self.code.is_constant(value) {
            return value;
        }
        let (operator, operands) = self.code.operation(value).expect("only an operation is delayed");
        let is_call = matches!(operator, Operator::Call(..) | Operator::Apply);
        Vec::from(operands).into_iter().for_each(|operand| _ = self.force(operand));
        let recall = is_call && self.scope.attempt(value);
        self.push(Kind::Compute(Compute { value, within: self.function(), recall }));
        self.scope.bind(value);
        value
    }

    pub fn operate(&mut self, operator: Operator, operands: Vec<ValueId>, ty: Type) -> ValueId {
        let value = self.delay(operator, operands, ty);
        self.force(value)
    }

    pub fn literal(&mut self, literal: Literal, ty: Type) -> ValueId {
        self.delay(Operator::Literal(literal), Vec::new(), ty)
    }

    pub fn give(&mut self, value: ValueId) {
        self.force(value);
        self.push(Kind::Yield(value));
    }

    /// A value made of `parts`, delayed. If they are the fields of such a value, as in `Cons(x, xs) => Cons(x, xs)`, it
    /// is that value.
    pub fn build(&mut self, shape: ValueShape, parts: Vec<ValueId>, ty: Type) -> ValueId {
        if let Some(whole) = parts.first().and_then(|&first| self.code.whole(first))
            && self.code.fields(whole, shape) == parts
            && self.code[whole].ty == ty
        {
            return whole;
        }
        self.delay(Operator::Build(shape), parts, ty)
    }

    pub fn successor(&mut self, value: ValueId, ty: Type) -> ValueId {
        match self.code.operation(value) {
            Some((&Operator::Literal(Literal::Numeral(number)), _)) if number < u64::MAX => {
                self.literal(Literal::Numeral(number + 1), ty)
            }
            Some((&Operator::Predecessor(steps), operands)) => self.predecessor(operands[0], steps - 1),
            _ => self.operate(Operator::Successor, vec![value], ty),
        }
    }

    /// A nat-shaped value without some of its successors, delayed.
    pub fn predecessor(&mut self, value: ValueId, steps: u64) -> ValueId {
        match self.code.operation(value) {
            Some((Operator::Predecessor(more), &[whole])) => self.predecessor(whole, steps + more),
            _ if steps == 0 => value,
            _ => self.delay(Operator::Predecessor(steps), vec![value], self.code[value].ty.clone()),
        }
    }

    /// Compares by `==` and `<` alone where it can, so that the guards `x < y` and `x >= y` share one comparison.
    pub fn compare(&mut self, comparison: Comparison, left: ValueId, right: ValueId) -> ValueId {
        let total = match self.code[left].ty {
            Type::Param(index) => self.names.program[self.outermost()].generics[index].bounds.ord,
            ref ty => matches!(ty, Type::Int(_)) || self.names.is_counter(ty),
        };
        let (comparison, operands, negated) = match comparison {
            Comparison::Ne => (Comparison::Eq, [left, right], true),
            Comparison::Ge if total => (Comparison::Lt, [left, right], true),
            Comparison::Le if total => (Comparison::Lt, [right, left], true),
            Comparison::Gt if total => (Comparison::Lt, [right, left], false),
            _ => (comparison, [left, right], false),
        };
        let result = self.operate(Operator::Primitive(Primitive::Compare(comparison)), operands.to_vec(), Type::Bool);
        if negated { self.operate(Operator::Primitive(Primitive::Not), vec![result], Type::Bool) } else { result }
    }

    /// How a value is made, if that is known here.
    pub fn shape(&self, value: ValueId) -> Option<(ValueShape, Vec<ValueId>)> {
        if let Some((Operator::Build(shape), operands)) = self.code.operation(value) {
            return Some((*shape, operands.to_vec()));
        }
        let shape = match (self.scope.passed(value)?, &self.code[value].ty) {
            (Test::Constructor(id), _) => ValueShape::Constructor(id),
            (_, Type::Tuple(_)) => ValueShape::Tuple,
            _ => return None,
        };
        Some((shape, self.code.fields(value, shape).to_vec()))
    }

    /// Binds the fields of a value that is known to have a shape.
    pub fn assume(&mut self, value: ValueId, shape: ValueShape) -> Vec<ValueId> {
        if !self.code.fields.contains_key(&(value, shape)) {
            let types = match shape {
                ValueShape::Constructor(id) => self.names.program.field_types(id, self.code[value].ty.arguments()),
                ValueShape::Tuple => self.code[value].ty.arguments().to_vec(),
            };
            let fields = types.into_iter().map(|ty| self.fresh(ty, Origin::Field(value, shape))).collect_vec();
            self.code.fields.insert((value, shape), fields);
        }
        let fields = self.code.fields(value, shape).to_vec();
        fields.iter().for_each(|&field| self.scope.bind(field));
        fields
    }

    /// The parts of a tuple, or of a value whose type has one constructor.
    pub fn unpack(&mut self, value: ValueId) -> Vec<ValueId> {
        if let Some((_, parts)) = self.shape(value) {
            return parts;
        }
        let (shape, test) = match self.code[value].ty {
            Type::Data(id, _) => (ValueShape::Constructor(id.constructor(0)), Test::Constructor(id.constructor(0))),
            _ => (ValueShape::Tuple, Test::Within(Interval::ALL)),
        };
        self.scope.learn(value, test);
        self.push(Kind::Unpack(value, shape));
        self.assume(value, shape)
    }

    /// The value that `body` yields. A body without a switch needs no [`Kind::Choose`], and stays in the block.
    pub fn choose(&mut self, key: Option<Key>, ty: Type, body: impl FnOnce(&mut Self)) -> ValueId {
        let value = match key {
            Some(key) => self.number(key, ty, Origin::Given),
            None => self.fresh(ty, Origin::Given),
        };
        if self.scope.is_bound(value) {
            return value;
        }
        let (start, mark, escaped) = (self.out.len(), self.scope.mark(), self.escaped.len());
        body(self);
        if let Some(&Statement { kind: Kind::Yield(result), .. }) = self.out.last()
            && !self.out[start..].iter().any(|statement| matches!(statement.kind, Kind::Switch(_)))
        {
            self.out.pop();
            return result;
        }
        let block = Block::new(self.out.split_off(start));
        for call in self.scope.rewind(mark).into_iter().chain(self.escaped.drain(escaped..)) {
            self.scope.attempt(call);
        }
        self.push(Kind::Choose(value, block));
        self.scope.bind(value);
        value
    }
}
