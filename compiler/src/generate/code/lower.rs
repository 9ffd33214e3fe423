//! From a function's definition to its code, numbering values on the way.

use std::collections::HashMap;
use std::mem;

use sized_rules_program::{Comparison, Definition, Expr, ExprKind, FunctionId, Literal, LocalId, Primitive, Type};

use super::fingerprint::{Fingerprint, Unrepeated, fingerprint};
use super::scope::Scope;
use super::{Block, Closure, Code, Compute, Facts, Kind, Operation, Operator, Origin, Shape, Statement, Test, Value};
use crate::generate::calls::{Calls, last_computed};
use crate::generate::names::{Layout, Names};

/// The most expressions that are inlined into one function.
const INLINE_BUDGET: usize = 500;

/// The code of a function that has rules or a body.
pub fn lower(names: &Names, calls: &Calls, id: FunctionId) -> Code {
    let mut lowering = Lowering {
        names,
        calls,
        code: Code::default(),
        scope: Scope::default(),
        out: Vec::new(),
        escaped: Vec::new(),
        backtracks: 0,
        numbers: HashMap::new(),
        unrepeated: Unrepeated::new(&names.program[id]),
        frames: Vec::new(),
        closure: 0,
        closures: 0,
        looping: true,
        budget: INLINE_BUDGET,
    };
    let params = names.program[id].params().iter().map(|param| lowering.given(param.ty.clone())).collect();
    lowering.enter(id, (0..names.program[id].generics.len()).map(Type::Param).collect(), params);
    Code { body: Block::new(lowering.out), ..lowering.code }
}

pub(super) struct Lowering<'a> {
    pub names: &'a Names<'a>,
    calls: &'a Calls,
    pub code: Code,
    pub scope: Scope,
    /// The block so far.
    pub out: Vec<Statement>,
    /// The calls attempted on the paths that have yielded.
    pub escaped: Vec<Value>,
    /// How many of the enclosing switches have further rows to try after them.
    pub backtracks: usize,
    /// Each closure body numbers its values apart.
    numbers: HashMap<(usize, Key), Value>,
    unrepeated: Unrepeated,
    /// The function itself, and those that are being inlined.
    frames: Vec<Frame>,
    /// The innermost closure, counted from 1, and how many there have been.
    closure: usize,
    closures: usize,
    /// Whether a recursive call here could be a turn of a loop.
    looping: bool,
    budget: usize,
}

struct Frame {
    function: FunctionId,
    types: Vec<Type>,
    locals: Vec<Option<Value>>,
}

/// What a value is recognised by.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Key {
    Operation(Operation, Type),
    Inlined(Value),
    /// An expression, with the type arguments and the values of its free variables.
    Source(Fingerprint, Type, Vec<Type>, Vec<Value>),
}

impl Lowering<'_> {
    fn frame(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    /// The function whose definition is being read.
    pub fn function(&self) -> FunctionId {
        self.frame().function
    }

    pub fn local(&self, local: LocalId) -> Value {
        self.frame().locals[local.0].expect("a variable is bound before it is used")
    }

    pub fn set_local(&mut self, local: LocalId, value: Value) {
        let innermost = self.frames.len() - 1;
        self.frames[innermost].locals[local.0] = Some(value);
    }

    pub fn local_type(&self, local: LocalId) -> Type {
        self.instantiate(&self.names.program[self.function()][local].ty)
    }

    fn instantiate(&self, ty: &Type) -> Type {
        ty.instantiate(&self.frame().types)
    }

    pub fn push(&mut self, kind: Kind) {
        self.out.push(kind.into());
    }

    /// Whether control cannot reach the end of the block so far.
    pub fn ended(&self) -> bool {
        self.out.last().is_some_and(|last| !last.kind.continues())
    }

    fn fresh(&mut self, ty: Type, origin: Origin) -> Value {
        self.scope.grow();
        self.code.values.push(Facts { class: self.names.class(&ty), ty, origin });
        Value(self.code.values.len() - 1)
    }

    fn given(&mut self, ty: Type) -> Value {
        let value = self.fresh(ty, Origin::Given);
        self.scope.bind(value);
        value
    }

    fn number(&mut self, key: Key, ty: Type, origin: Origin) -> Value {
        let next = Value(self.code.values.len());
        let value = *self.numbers.entry((self.closure, key)).or_insert(next);
        if value == next { self.fresh(ty, origin) } else { value }
    }

    /// The number of an operation, which is not done until it is [forced](Self::force).
    pub fn delay(&mut self, operator: Operator, operands: Vec<Value>, ty: Type) -> Value {
        let operation = Operation { operator, operands };
        self.number(Key::Operation(operation.clone(), ty.clone()), ty, Origin::Computed(operation))
    }

    /// Makes sure that a value is bound.
    pub fn force(&mut self, value: Value) -> Value {
        if self.scope.is_bound(value) || self.code.is_constant(value) {
            return value;
        }
        let operation = self.code.operation(value).expect("only an operation is delayed");
        let is_call = matches!(operation.operator, Operator::Call(..) | Operator::Apply);
        for operand in operation.operands.clone() {
            self.force(operand);
        }
        let recall = is_call && self.scope.attempt(value);
        self.push(Kind::Compute(Compute { value, within: self.function(), recall }));
        self.scope.bind(value);
        value
    }

    pub fn operate(&mut self, operator: Operator, operands: Vec<Value>, ty: Type) -> Value {
        let value = self.delay(operator, operands, ty);
        self.force(value)
    }

    pub fn literal(&mut self, literal: Literal, ty: Type) -> Value {
        self.delay(Operator::Literal(literal), Vec::new(), ty)
    }

    pub fn give(&mut self, value: Value) {
        self.force(value);
        self.push(Kind::Yield(value));
    }

    /// Lowers a function's definition, up to its yields.
    fn enter(&mut self, function: FunctionId, types: Vec<Type>, arguments: Vec<Value>) {
        let program = self.names.program;
        let mut locals: Vec<_> = arguments.iter().copied().map(Some).collect();
        locals.resize(program[function].locals.len(), None);
        self.frames.push(Frame { function, types, locals });
        match &program[function].definition {
            Definition::Rules(rules) => self.match_rules(&arguments, rules),
            Definition::Body(body) => self.tail(body),
            Definition::Trusted | Definition::Invalid => unreachable!("only a checked function is compiled"),
        }
        self.frames.pop();
    }

    /// Lowers an expression, and yields its value.
    pub fn tail(&mut self, expr: &Expr) {
        let expr = self.lets(expr);
        let value = match &expr.kind {
            ExprKind::Match(scrutinee, arms) => {
                let scrutinee = self.value(scrutinee);
                return self.match_arms(scrutinee, arms);
            }
            ExprKind::Panic(message) => return self.push(Kind::Panic(self.function(), Some(message.clone()))),
            ExprKind::Call(callee, types, arguments) => {
                let (types, arguments) = (self.types(types), self.values(arguments));
                let call =
                    self.delay(Operator::Call(*callee, types.clone()), arguments.clone(), self.instantiate(&expr.ty));
                if self.inlines(*callee, call) {
                    return self.enter(*callee, types, arguments);
                }
                call
            }
            _ => self.last_value(expr),
        };
        self.give(value);
    }

    /// Lowers the `let`s that an expression starts with, of which there may be very many, and gives the rest.
    fn lets<'e>(&mut self, mut expr: &'e Expr) -> &'e Expr {
        while let ExprKind::Let(local, value, body) = &expr.kind {
            let value = self.value(value);
            self.set_local(*local, value);
            expr = body;
        }
        expr
    }

    fn types(&self, types: &[Type]) -> Vec<Type> {
        types.iter().map(|ty| self.instantiate(ty)).collect()
    }

    fn values(&mut self, exprs: &[Expr]) -> Vec<Value> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    /// Lowers an expression that more work follows. A tuple or a predecessor may come back delayed.
    pub fn value(&mut self, expr: &Expr) -> Value {
        let looping = mem::replace(&mut self.looping, false);
        let value = self.last_value(expr);
        self.looping = looping;
        value
    }

    fn last_value(&mut self, expr: &Expr) -> Value {
        let expr = self.lets(expr);
        if let ExprKind::Local(local) = expr.kind {
            return self.local(local);
        }
        let ty = self.instantiate(&expr.ty);
        match &expr.kind {
            ExprKind::Local(_) | ExprKind::Let(..) => unreachable!("handled above"),
            ExprKind::Literal(literal) => self.literal(literal.clone(), ty),
            ExprKind::Construct(id, fields) => {
                let last = last_computed(fields);
                let lower =
                    |(index, field)| if Some(index) == last { self.last_value(field) } else { self.value(field) };
                let fields: Vec<_> = fields.iter().enumerate().map(lower).collect();
                match (self.names.layout(id.data), &fields[..]) {
                    (Layout::Counter(_), []) => self.literal(Literal::Numeral(0), ty),
                    (Layout::Counter(_), &[predecessor]) => self.successor(predecessor, ty),
                    _ => {
                        let value = self.build(Shape::Constructor(*id), fields, ty);
                        self.force(value)
                    }
                }
            }
            ExprKind::Tuple(parts) => {
                let parts = self.values(parts);
                self.build(Shape::Tuple, parts, ty)
            }
            ExprKind::Field(whole, index) => {
                let whole = self.value(whole);
                self.unpack(whole)[*index]
            }
            ExprKind::Call(callee, types, arguments) => {
                let (types, arguments) = (self.types(types), self.values(arguments));
                let call = self.delay(Operator::Call(*callee, types.clone()), arguments.clone(), ty.clone());
                if !self.inlines(*callee, call) {
                    return self.force(call);
                }
                self.choose(Some(Key::Inlined(call)), ty, |this| this.enter(*callee, types, arguments))
            }
            ExprKind::Apply(function, arguments) => {
                let operands = [self.local(*function)].into_iter().chain(self.values(arguments)).collect();
                self.operate(Operator::Apply, operands, ty)
            }
            ExprKind::Primitive(primitive, operands) => match (primitive, &self.values(operands)[..]) {
                (Primitive::Compare(comparison), &[left, right]) => self.compare(*comparison, left, right),
                (_, operands) => self.operate(Operator::Primitive(*primitive), operands.to_vec(), ty),
            },
            ExprKind::Closure(params, body) => self.closure(expr, params, body, ty),
            ExprKind::Match(..) | ExprKind::Panic(_) => {
                let key = (!self.unrepeated.contains(expr)).then(|| self.source_key(expr).0);
                self.choose(key, ty, |this| this.tail(expr))
            }
        }
    }

    fn source_key(&self, expr: &Expr) -> (Key, Vec<LocalId>) {
        let (fingerprint, free) = fingerprint(expr);
        let values = free.iter().map(|&local| self.local(local)).collect();
        (Key::Source(fingerprint, expr.ty.clone(), self.frame().types.clone(), values), free)
    }

    /// Decides whether to inline a call here, and pays for it.
    fn inlines(&mut self, callee: FunctionId, call: Value) -> bool {
        if self.scope.was_attempted(call) {
            return false;
        }
        let cost =
            self.calls.inlining_cost(self.names, self.frames[0].function, callee, self.looping, self.frames.len() - 1);
        let cost = cost.filter(|&cost| cost < self.budget && self.frames.iter().all(|frame| frame.function != callee));
        self.budget -= cost.map_or(0, |cost| cost + 1);
        cost.is_some()
    }

    /// A value made of `parts`, delayed. If they were taken from such a value, it is that one.
    fn build(&mut self, shape: Shape, parts: Vec<Value>, ty: Type) -> Value {
        if let Some(&Origin::Field(whole, _)) = parts.first().map(|&first| &self.code[first].origin)
            && self.code.fields(whole, shape) == parts
            && self.code[whole].ty == ty
        {
            return whole;
        }
        self.delay(Operator::Build(shape), parts, ty)
    }

    fn successor(&mut self, value: Value, ty: Type) -> Value {
        match self.code.operation(value).map(|operation| (&operation.operator, &operation.operands)) {
            Some((&Operator::Literal(Literal::Numeral(number)), _)) if number < u64::MAX => {
                self.literal(Literal::Numeral(number + 1), ty)
            }
            Some((&Operator::Predecessor(steps), operands)) => self.predecessor(operands[0], steps - 1),
            _ => self.operate(Operator::Successor, vec![value], ty),
        }
    }

    /// A nat-shaped value without some of its successors, delayed.
    pub fn predecessor(&mut self, value: Value, steps: u64) -> Value {
        let (value, steps) = match self.code.operation(value) {
            Some(Operation { operator: Operator::Predecessor(more), operands }) => (operands[0], steps + more),
            _ => (value, steps),
        };
        if steps == 0 {
            value
        } else {
            self.delay(Operator::Predecessor(steps), vec![value], self.code[value].ty.clone())
        }
    }

    /// Compares by `==` and `<` alone where it can, so that a guard and its opposite share one comparison.
    pub fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        let total = match self.code[left].ty {
            Type::Param(index) => self.names.program[self.frames[0].function].generics[index].bounds.ord,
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
    pub fn shape(&self, value: Value) -> Option<(Shape, Vec<Value>)> {
        if let Some(Operation { operator: Operator::Build(shape), operands }) = self.code.operation(value) {
            return Some((*shape, operands.clone()));
        }
        let shape = match (self.scope.passed(value)?, &self.code[value].ty) {
            (Test::Constructor(id), _) => Shape::Constructor(id),
            (_, Type::Tuple(_)) => Shape::Tuple,
            _ => return None,
        };
        Some((shape, self.code.fields(value, shape).to_vec()))
    }

    /// Binds the fields of a value that is known to have a shape.
    pub fn assume(&mut self, value: Value, shape: Shape) -> Vec<Value> {
        if !self.code.fields.contains_key(&(value, shape)) {
            let types = match (shape, &self.code[value].ty) {
                (Shape::Constructor(id), Type::Data(_, arguments)) => self.names.program.field_types(id, arguments),
                (_, Type::Tuple(parts)) => parts.clone(),
                _ => unreachable!("only data and tuples have fields"),
            };
            let fields = types.into_iter().map(|ty| self.fresh(ty, Origin::Field(value, shape))).collect();
            self.code.fields.insert((value, shape), fields);
        }
        self.scope.learn(value, if let Shape::Constructor(id) = shape { Test::Constructor(id) } else { Test::ANY });
        let fields = self.code.fields(value, shape).to_vec();
        fields.iter().for_each(|&field| self.scope.bind(field));
        fields
    }

    /// The parts of a tuple, or of a value whose type has one constructor.
    pub fn unpack(&mut self, value: Value) -> Vec<Value> {
        if let Some((_, parts)) = self.shape(value) {
            return parts;
        }
        let shape = if let Type::Data(id, _) = self.code[value].ty {
            Shape::Constructor(id.constructor(0))
        } else {
            Shape::Tuple
        };
        self.push(Kind::Unpack(value, shape));
        self.assume(value, shape)
    }

    /// The value that `body` yields.
    pub fn choose(&mut self, key: Option<Key>, ty: Type, body: impl FnOnce(&mut Self)) -> Value {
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

    fn closure(&mut self, expr: &Expr, params: &[LocalId], body: &Expr, ty: Type) -> Value {
        let (key, mut free) = self.source_key(expr);
        free.retain(|&local| !self.code.is_constant(self.local(local)));
        let outer: Vec<_> = free.iter().map(|&local| self.force(self.local(local))).collect();
        let value = self.number(key, ty, Origin::Closure(outer.clone()));
        if self.scope.is_bound(value) {
            return value;
        }
        let (start, mark, escaped) = (self.out.len(), self.scope.mark(), self.escaped.len());
        self.closures += 1;
        let enclosing = mem::replace(&mut self.closure, self.closures);
        let mut bind = |locals: &[LocalId]| -> Vec<Value> {
            let bind = |&local: &LocalId| {
                let value = self.given(self.local_type(local));
                self.set_local(local, value);
                value
            };
            locals.iter().map(bind).collect()
        };
        let (captures, params) = (bind(&free), bind(params));
        self.tail(body);
        free.into_iter().zip(outer).for_each(|(local, value)| self.set_local(local, value));
        self.closure = enclosing;
        self.scope.rewind(mark);
        self.escaped.truncate(escaped);
        let body = Block::new(self.out.split_off(start));
        self.push(Kind::Closure(Closure { value, captures, params, body }));
        self.scope.bind(value);
        value
    }
}
