//! From a function's definition to its code. Variables and `let`s disappear, since each stands for a numbered value,
//! and small helpers are inlined.
//!
//! ```text
//! let y = g(x);                         v1 = g(v0)
//! 1 + if p(y) { g(x) } else { 0 }       v2 = choose { v3 = p(v1); switch v3 { false => yield 0, true => yield v1 } }
//!                                       v4 = 1 + v2
//!                                       yield v4
//! ```

use std::collections::HashMap;
use std::mem;

use sized_rules_program::{CollectVec, Definition, Expr, ExprKind, FunctionId, Literal, LocalId, Map, Primitive, Type};

use super::builder::Key;
use super::fingerprint::{Unrepeated, fingerprint};
use super::liveness::{self, Live};
use super::scope::Scope;
use super::{Block, Closure, Code, Kind, Operator, Origin, Statement, ValueId, ValueShape, loops};
use crate::generate::calls::{Calls, last_computed};
use crate::generate::names::{Layout, Names};

/// The most expressions that are inlined into one function.
const INLINE_BUDGET: usize = 500;

/// The code of a function that has rules or a body, with its loops made and its liveness known.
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
        looping: true,
        inlinable: INLINE_BUDGET,
    };
    let params = names.program[id].params().iter().map(|param| lowering.given(param.ty.clone()));
    let (locals, types) = ((0..).map(LocalId).zip(params).collect(), names.own_types(id));
    lowering.enter(Frame { function: id, types, locals });
    let (mut code, mut body) = (lowering.code, Block::new(lowering.out));
    loops::introduce(names, id, &mut code, &mut body);
    liveness::annotate(names, &code, &mut body, &Live::default(), &Live::default());
    Code { body, ..code }
}

pub(super) struct Lowering<'a> {
    pub names: &'a Names<'a>,
    calls: &'a Calls,
    pub code: Code,
    pub scope: Scope,
    /// The block so far.
    pub out: Vec<Statement>,
    /// The calls attempted on the paths that have yielded. They count again after the enclosing choice.
    pub escaped: Vec<ValueId>,
    /// How many of the enclosing switches have further rows to try after them.
    pub backtracks: usize,
    /// The number for each key. A closure's body has its own, since it cannot use the values bound outside it.
    pub numbers: HashMap<Key, ValueId>,
    unrepeated: Unrepeated,
    /// The function itself, and those that are being inlined.
    frames: Vec<Frame>,
    /// Whether a recursive call here could be a turn of a loop.
    looping: bool,
    /// What is left of the [`INLINE_BUDGET`].
    inlinable: usize,
}

struct Frame {
    function: FunctionId,
    types: Vec<Type>,
    locals: Map<LocalId, ValueId>,
}

impl Lowering<'_> {
    fn frame(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    /// The function whose definition is being read, which may be an inlined one.
    pub fn function(&self) -> FunctionId {
        self.frame().function
    }

    /// The function whose code this is.
    pub fn outermost(&self) -> FunctionId {
        self.frames[0].function
    }

    pub fn local(&self, local: LocalId) -> ValueId {
        self.frame().locals[&local]
    }

    pub fn set_local(&mut self, local: LocalId, value: ValueId) {
        self.frames.last_mut().expect("a function has been entered").locals.insert(local, value);
    }

    pub fn local_type(&self, local: LocalId) -> Type {
        self.instantiate(&self.names.program[self.function()][local].ty)
    }

    fn instantiate(&self, ty: &Type) -> Type {
        ty.instantiate(&self.frame().types)
    }

    /// Lowers a function's definition, up to its yields.
    fn enter(&mut self, frame: Frame) {
        let (function, arguments) = (frame.function, frame.locals.values().copied().collect_vec());
        self.frames.push(frame);
        match &self.names.program[function].definition {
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
            ExprKind::Call(callee, types, arguments) => match self.call(*callee, types, arguments, &expr.ty) {
                (_, Some(inlined)) => return self.enter(inlined),
                (call, None) => call,
            },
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

    fn values(&mut self, exprs: &[Expr]) -> Vec<ValueId> {
        exprs.iter().map(|expr| self.value(expr)).collect_vec()
    }

    /// Lowers an expression that more work follows. A tuple or a predecessor may come back delayed.
    pub fn value(&mut self, expr: &Expr) -> ValueId {
        let looping = mem::replace(&mut self.looping, false);
        let value = self.last_value(expr);
        self.looping = looping;
        value
    }

    /// As [`value`](Self::value), but in the last field of a constructor, where a recursive call can still loop.
    fn last_value(&mut self, expr: &Expr) -> ValueId {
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
                let fields = fields.iter().enumerate().map(lower).collect_vec();
                match (self.names.layout(id.data), &fields[..]) {
                    (Layout::Counter(_), []) => self.literal(Literal::Numeral(0), ty),
                    (Layout::Counter(_), &[predecessor]) => self.successor(predecessor, ty),
                    _ => {
                        let value = self.build(ValueShape::Constructor(*id), fields, ty);
                        self.force(value)
                    }
                }
            }
            ExprKind::Tuple(parts) => {
                let parts = self.values(parts);
                self.build(ValueShape::Tuple, parts, ty)
            }
            ExprKind::Field(whole, index) => {
                let whole = self.value(whole);
                self.unpack(whole)[*index]
            }
            ExprKind::Call(callee, types, arguments) => match self.call(*callee, types, arguments, &expr.ty) {
                (call, Some(inlined)) => self.choose(Some(Key::Inlined(call)), ty, |this| this.enter(inlined)),
                (call, None) => self.force(call),
            },
            ExprKind::Apply(function, arguments) => {
                let operands = [self.local(*function)].into_iter().chain(self.values(arguments)).collect_vec();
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

    /// The key of a `match` or a closure, and its free variables.
    fn source_key(&self, expr: &Expr) -> (Key, Vec<LocalId>) {
        let (fingerprint, free) = fingerprint(expr);
        let values = free.iter().map(|&local| self.local(local)).collect_vec();
        (Key::Source(fingerprint, expr.ty.clone(), self.frame().types.clone(), values), free)
    }

    /// A delayed call, with the frame for its callee if that is to be inlined.
    fn call(&mut self, callee: FunctionId, types: &[Type], arguments: &[Expr], ty: &Type) -> (ValueId, Option<Frame>) {
        let (types, arguments) = (types.iter().map(|ty| self.instantiate(ty)).collect_vec(), self.values(arguments));
        let call = self.delay(Operator::Call(callee, types.clone()), arguments.clone(), self.instantiate(ty));
        // The result of a call that was attempted may be at hand.
        let is_new = !self.scope.was_attempted(call) && self.frames.iter().all(|frame| frame.function != callee);
        let cost = self.calls.inlining_cost(self.outermost(), callee, self.looping, self.frames.len() - 1);
        let Some(cost) = cost.filter(|&cost| is_new && cost < self.inlinable) else { return (call, None) };
        self.inlinable -= cost + 1;
        (call, Some(Frame { function: callee, types, locals: (0..).map(LocalId).zip(arguments).collect() }))
    }

    /// Lowers a closure. Its body gets values of its own for what it captures.
    fn closure(&mut self, expr: &Expr, params: &[LocalId], body: &Expr, ty: Type) -> ValueId {
        let (key, mut free) = self.source_key(expr);
        free.retain(|&local| !self.code.is_constant(self.local(local)));
        let outer = free.iter().map(|&local| self.force(self.local(local))).collect_vec();
        let value = self.number(key, ty, Origin::Closure(outer.clone()));
        if self.scope.is_bound(value) {
            return value;
        }
        let (start, mark, escaped) = (self.out.len(), self.scope.mark(), self.escaped.len());
        let numbers = mem::take(&mut self.numbers);
        let mut declare = |locals: &[LocalId]| {
            let values = locals.iter().map(|&local| self.given(self.local_type(local))).collect_vec();
            locals.iter().zip(&values).for_each(|(&local, &value)| self.set_local(local, value));
            values
        };
        let (captures, params) = (declare(&free), declare(params));
        self.tail(body);
        free.into_iter().zip(outer).for_each(|(local, value)| self.set_local(local, value));
        self.numbers = numbers;
        self.scope.rewind(mark);
        self.escaped.truncate(escaped);
        let body = Block::new(self.out.split_off(start));
        self.push(Kind::Closure(Closure { value, captures, params, body }));
        self.scope.bind(value);
        value
    }
}
