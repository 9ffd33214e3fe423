//! The rules of Figure 1 for expressions, and conditions 7 and 8 of the theorem.
//!
//! An expression in tail position is checked against the result type, branch by branch. Any other gets one type:
//!
//! ```text
//! if n > 0 { n - 1 } else { 7 }
//!
//! check      max(n - 1, 0) on the path n > 0, and 7 on the path n <= 0
//! type_of    a new r, defined by (n > 0 && r = max(n - 1, 0)) || (n <= 0 && r = 7)
//! ```

use std::rc::Rc;

use super::{
    Callable, Derivation, Env, Expected, Frame, FunctionType, Head, Miss, Scope, Site, Sizes, Truth, Typed, Value,
};
use sized_rules_program::{Arrow, CollectVec, Definition, Expr, ExprKind, FunctionId, LocalId, Rule, Type};
use sized_rules_solver::Formula;

impl<'p> Derivation<'p> {
    /// (∀intro) for the function itself. Every call proves its precondition, so that needs no side condition.
    pub fn enter(&mut self) -> FunctionType<'p> {
        self.enter_as(self.program[self.function].arrow())
    }

    /// Likewise, were this its signature.
    pub fn enter_as(&mut self, arrow: Option<&'p Arrow>) -> FunctionType<'p> {
        let mut own = self.function_type(&self.program[self.function].ty(), arrow, Frame::default());
        let precondition = self.fresh_params(&mut own);
        self.context.path = self.context.path.and(precondition);
        own
    }

    /// Types the whole definition, and notes its calls of the `recursion`. Gives the scope of its parameters.
    pub fn check_definition(&mut self, recursion: &'p [FunctionId]) -> Scope {
        self.recursion = recursion;
        let own = self.enter();
        self.check_against(&own);
        own.frame.scope
    }

    pub(crate) fn check_against(&mut self, own: &FunctionType<'p>) {
        let (mut expected, params) = (self.expect(own, None), &own.frame.scope.positions);
        let function = &self.program[self.function];
        if let Definition::Body(body) = &function.definition {
            let locals = (0..function.arity).map(LocalId).collect_vec();
            self.check(body, &with_all(&Env::default(), &locals, params), &mut expected);
        }
        // Rules may overlap, so each is checked as if the others were not there.
        for rule in function.rules() {
            // Its terms are forgotten, so that the next has what returns from them anew. The parameters keep their parts.
            self.terms =
                std::mem::take(&mut self.terms).into_iter().filter(|it| matches!(it.0.1, Head::Field(_))).collect();
            self.apart(Formula::TRUE, |this| {
                let (fires, env) = this.fires(rule, params, Miss::Ignored);
                this.assuming(fires.when_true(), |this| this.check(&rule.body, &env, &mut expected));
            });
        }
        self.found.exits = expected.exits;
    }

    /// Whether a rule fires on `params`, and its variables.
    pub(crate) fn fires(&mut self, rule: &'p Rule, params: &[Value], miss: Miss) -> (Truth, Env) {
        let mut env = Env::default();
        let matched = self.match_all(&rule.patterns, params, &mut env, miss);
        (self.guarded(matched, rule.guard.as_ref(), &env), env)
    }

    /// Checks an expression in tail position.
    pub(super) fn check(&mut self, expr: &'p Expr, env: &Env, expected: &mut Expected<'_, 'p>) {
        match &expr.kind {
            // (let) and (∃elim)
            ExprKind::Let(local, value, body) => {
                let env = env.with((*local, self.type_of(value, env)));
                self.check(body, &env, expected);
            }
            // (if), where each branch knows its test.
            ExprKind::Match(..) => {
                for arm in self.branches(expr, env) {
                    self.apart(arm.taken.when_true(), |this| this.check(arm.body, &arm.env, expected));
                }
            }
            // A panic returns nothing, and as a stuck term it has every type that has a member.
            ExprKind::Panic(_) => {}
            _ => {
                let value = self.type_of(expr, env);
                self.returns(&value, expr.span, env, expected);
            }
        }
    }

    /// The sized type of an expression.
    pub(super) fn type_of(&mut self, expr: &'p Expr, env: &Env) -> Value {
        let (ty, site) = (&expr.ty, Site { callee: None, span: expr.span, env });
        let operands = match &expr.kind {
            ExprKind::Closure(..) | ExprKind::Let(..) | ExprKind::Match(..) => Vec::new(),
            _ => expr.children().into_iter().map(|operand| self.operand(operand, env)).collect_vec(),
        };
        match &expr.kind {
            // (var)
            ExprKind::Local(local) => lookup(env, *local).expect("the front end binds each variable"),
            // (symb), with (∀elim) and (app) for each operand.
            ExprKind::Literal(literal) => self.literal(literal, ty),
            ExprKind::Construct(id, _) => self.construct(*id, ty, &operands),
            ExprKind::Primitive(primitive, _) => self.primitive(*primitive, &operands, ty),
            ExprKind::Call(..) => self.call(expr, &operands, env),
            ExprKind::Apply(local, _) => {
                self.apply(&lookup(env, *local).expect("the front end binds each variable"), &operands, site)
            }
            // (pair)
            ExprKind::Tuple(_) => self.term(Head::Tuple, &operands, ty, &mut |this| {
                this.value(ty, Sizes::Parts(Formula::TRUE, operands.clone()))
            }),
            // (fst) and (snd)
            ExprKind::Field(_, index) => self.part(&operands[0], *index),
            // (let) and (∃elim)
            ExprKind::Let(local, value, body) => {
                let env = env.with((*local, self.type_of(value, env)));
                self.type_of(body, &env)
            }
            // (abs). A closure that is no argument is checked on all values: it is rewritten even if it is never called.
            ExprKind::Closure(params, body) => {
                let unchecked = self.closure(ty, params, body, env, false);
                let anything = self.function_type(ty, None, Frame::default());
                self.check_function(&unchecked, anything, site);
                self.closure(ty, params, body, env, true)
            }
            // (if)
            ExprKind::Match(..) => self.join_branches(expr, env),
            ExprKind::Panic(_) => self.unknown(ty),
        }
    }

    /// A closure that is an argument is checked later, against the type that the callee gives it.
    fn operand(&mut self, expr: &'p Expr, env: &Env) -> Value {
        match &expr.kind {
            ExprKind::Closure(params, body) => self.closure(&expr.ty, params, body, env, false),
            _ => self.type_of(expr, env),
        }
    }

    /// A closure. Two with the same body over the same values are one term, so the guards `all(|x| x > k, l)` and
    /// `!all(|y| y > k, l)` exclude each other.
    fn closure(&mut self, ty: &Type, params: &'p [LocalId], body: &'p Expr, env: &Env, checked: bool) -> Value {
        let sizes = self.callable(Callable::Closure { params, body, env: env.clone(), checked });
        let id = match prefix_form(params, body, env) {
            Some((head, captured)) => self.term(head, &captured, ty, &mut |this| this.value(ty, Sizes::None)).id,
            None => self.id(),
        };
        Rc::new(Typed { id, ty: ty.clone(), sizes })
    }

    pub(super) fn callable(&mut self, callable: Callable<'p>) -> Sizes {
        self.callables.push(callable);
        Sizes::Function(self.callables.len() - 1)
    }
}

pub fn lookup(env: &Env, local: LocalId) -> Option<Value> {
    env.iter().find(|(other, _)| *other == local).map(|(_, value)| value.clone())
}

pub fn with_all(env: &Env, locals: &[LocalId], values: &[Value]) -> Env {
    locals.iter().zip(values).fold(env.clone(), |env, (local, value)| env.with((*local, value.clone())))
}

/// A closure as a head and the values that it captures, unless its body binds variables of its own.
fn prefix_form(params: &[LocalId], body: &Expr, env: &Env) -> Option<(Head, Vec<Value>)> {
    let (mut heads, mut captured) = (Vec::new(), Vec::new());
    for expr in body.subexprs() {
        heads.extend(matches!(expr.kind, ExprKind::Apply(..)).then(|| (Head::Apply, expr.ty.clone())));
        let head = match &expr.kind {
            ExprKind::Local(local) | ExprKind::Apply(local, _) => {
                captured.extend(lookup(env, *local));
                Head::Variable(params.iter().position(|param| param == local))
            }
            ExprKind::Literal(literal) => Head::Literal(literal.clone()),
            ExprKind::Construct(id, _) => Head::Construct(*id),
            ExprKind::Tuple(_) => Head::Tuple,
            ExprKind::Field(_, index) => Head::Field(*index),
            ExprKind::Call(id, types, _) => Head::Call(*id, types.clone()),
            ExprKind::Primitive(primitive, _) => Head::Primitive(*primitive),
            ExprKind::Closure(..) | ExprKind::Let(..) | ExprKind::Match(..) | ExprKind::Panic(_) => return None,
        };
        heads.push((head, expr.ty.clone()));
    }
    Some((Head::Closure(heads), captured))
}
