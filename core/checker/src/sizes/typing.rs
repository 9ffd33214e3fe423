//! The bidirectional constraint generation of Figure 2, and the conditions of the termination theorem on each rule.
//!
//! `exits` is the checking mode (↓), for an expression in tail position. It keeps the branches apart. `infer` is the
//! inference mode (↑), for any other. It gives one sized type.
//!
//! ```text
//! if n > 0 { n - 1 } else { 7 }
//!
//! exits    max(n - 1, 0) on the path n > 0, and 7 on the path n <= 0
//! infer    a new r, defined by (n > 0 && r = max(n - 1, 0)) || (n <= 0 && r = 7)
//! ```

use std::rc::Rc;

use super::arrows::{FunctionType, Site};
use super::checker::{Checker, Exit, Head, ObligationKind, PrefixForm};
use super::matching::Miss;
use super::truth::Truth;
use super::value::{Callable, Env, Frame, ScopeId, Sizes, Typed, Value};
use sized_rules_program::{Arm, CollectVec, Definition, Expr, ExprKind, LocalId, Rule, Type};
use sized_rules_solver::Formula;

impl<'p> Checker<'p> {
    /// (↓∀intro) for the function itself: its parameters, with the path set to what its signature says of them.
    /// Every call proves that, so it needs no side condition.
    pub fn enter_function(&mut self) -> (FunctionType<'p>, Vec<Value<'p>>) {
        let function = &self.program[self.function];
        let fn_type = self.function_type(function.ty(), function.arrow(), Frame::default());
        let (params, precondition) = self.fresh_params(&fn_type);
        self.context.assume_precondition(precondition);
        (fn_type, params)
    }

    /// (type-check): checks the whole definition against its signature.
    pub fn check_definition(&mut self) -> (ScopeId, Vec<Exit<'p>>) {
        let (fn_type, params) = self.enter_function();
        let function = &self.program[self.function];
        let exits = match &function.definition {
            Definition::Rules(rules) => rules.iter().flat_map(|rule| self.rule_exits(rule, &params)).collect_vec(),
            Definition::Body(body) => {
                let locals = (0..function.arity).map(LocalId).collect_vec();
                self.exits(body, &Env::default().with_all(&locals, &params))
            }
            Definition::Trusted | Definition::Invalid => Vec::new(),
        };
        self.check_exits(&fn_type, &exits, ObligationKind::Signature);
        (fn_type.frame.scope, exits)
    }

    /// Whether a rule fires on `params`, and its variables.
    pub fn fires(&mut self, rule: &'p Rule, params: &[Value<'p>], miss: Miss) -> (Truth, Env<'p>) {
        let mut env = Env::default();
        let matched = self.match_all(&rule.patterns, params, &mut env, miss);
        (self.guarded(matched, rule.guard.as_ref(), &env), env)
    }

    /// The exits of one rule. Rules may overlap, so each is checked as if the others were not there.
    fn rule_exits(&mut self, rule: &'p Rule, params: &[Value<'p>]) -> Vec<Exit<'p>> {
        self.forget_terms();
        self.speculatively(|this| {
            let (fires, env) = this.fires(rule, params, Miss::Ignored);
            this.assuming(fires.when_true(), |this| this.exits(&rule.body, &env))
        })
    }

    /// Checking mode: the values that `expr` can return, each with its path, for (↓sub) to compare with a type.
    pub fn exits(&mut self, expr: &'p Expr, env: &Env<'p>) -> Vec<Exit<'p>> {
        match &expr.kind {
            // (↓∃elim)
            ExprKind::Let(local, value, body) => {
                let env = env.with(*local, self.infer(value, env));
                self.exits(body, &env)
            }
            // (↓if), with each branch knowing its test.
            ExprKind::Match(scrutinee, arms) => {
                let arms = self.branches(expr, scrutinee, arms, env).into_iter();
                arms.flat_map(|arm| self.assuming(arm.taken.when_true(), |this| this.exits(arm.body, &arm.env)))
                    .collect_vec()
            }
            // A panic returns nothing, and as a stuck term it has every type that has a member.
            ExprKind::Panic(_) => Vec::new(),
            _ => {
                let value = self.infer(expr, env);
                vec![Exit::new(&self.context, value, expr.span, env)]
            }
        }
    }

    /// Inference mode: the sized type of `expr`.
    pub fn infer(&mut self, expr: &'p Expr, env: &Env<'p>) -> Value<'p> {
        let ty = &expr.ty;
        match &expr.kind {
            // (↑var)
            ExprKind::Local(local) => self.local(*local, env),
            // (↑symb), with (↑app) and (↑∀elim) for each argument.
            ExprKind::Literal(literal) => self.literal(literal, ty),
            ExprKind::Construct(id, fields) => {
                let fields = self.infer_all(fields, env);
                self.construct(*id, ty, fields)
            }
            ExprKind::Primitive(primitive, operands) => {
                let operands = self.infer_all(operands, env);
                self.primitive(*primitive, &operands, ty)
            }
            ExprKind::Call(id, types, arguments) => {
                let arguments = self.infer_arguments(arguments, env);
                self.call(*id, types, &arguments, expr, env)
            }
            ExprKind::Apply(local, arguments) => {
                let (function, arguments) = (self.local(*local, env), self.infer_arguments(arguments, env));
                self.apply(&function, &arguments, Site::own(expr.span, env))
            }
            // (↑pair)
            ExprKind::Tuple(parts) => {
                let parts = self.infer_all(parts, env);
                self.shared(Head::Tuple, &parts, ty, |this| this.value(ty, Sizes::Product(parts.clone())))
            }
            // (↑fst) and (↑snd)
            ExprKind::Field(whole, index) => {
                let whole = self.infer(whole, env);
                self.parts(&whole).get(*index).cloned().unwrap_or_else(|| self.unknown(ty))
            }
            // (↑let)
            ExprKind::Let(local, value, body) => {
                let env = env.with(*local, self.infer(value, env));
                self.infer(body, &env)
            }
            // A closure that is not an argument is checked on all values: it is rewritten even if it is never called.
            ExprKind::Closure(params, body) => {
                if self.is_checking() {
                    let closure = self.closure(ty, params, body, env, false);
                    let anything = self.function_type(ty.clone(), None, Frame::default());
                    self.check_function(&closure, &anything, Site::own(expr.span, env));
                }
                self.closure(ty, params, body, env, true)
            }
            ExprKind::Match(scrutinee, arms) => self.infer_match(expr, scrutinee, arms, env),
            ExprKind::Panic(_) => self.unknown(ty),
        }
    }

    fn infer_all(&mut self, exprs: &'p [Expr], env: &Env<'p>) -> Vec<Value<'p>> {
        exprs.iter().map(|expr| self.infer(expr, env)).collect_vec()
    }

    fn local(&mut self, local: LocalId, env: &Env<'p>) -> Value<'p> {
        env.get(local).cloned().unwrap_or_else(|| self.unknown(&self.program[self.function][local].ty))
    }

    /// The arguments of a call. A closure among them is checked later, against the type that the callee gives it.
    fn infer_arguments(&mut self, exprs: &'p [Expr], env: &Env<'p>) -> Vec<Value<'p>> {
        let argument = |expr: &'p Expr| match &expr.kind {
            ExprKind::Closure(params, body) => self.closure(&expr.ty, params, body, env, false),
            _ => self.infer(expr, env),
        };
        exprs.iter().map(argument).collect_vec()
    }

    /// A closure. Two with the same body over the same values are the same term, so the guards `all(|x| x > k, l)` and
    /// `!all(|y| y > k, l)` exclude each other.
    fn closure(&mut self, ty: &Type, params: &'p [LocalId], body: &'p Expr, env: &Env<'p>, checked: bool) -> Value<'p> {
        let closure = self.value(ty, Sizes::Function(Callable::Closure { params, body, env: env.clone(), checked }));
        let Some((heads, captured)) = prefix_form(params, body, env) else { return closure };
        let identity = self.shared(Head::Closure(heads), &captured, ty, |_| closure.clone()).identity;
        Rc::new(Typed { identity, ty: ty.clone(), sizes: closure.sizes.clone() })
    }

    /// The value of a `match` that is not in tail position. If no arm returns, the term is stuck, and it is given the
    /// sizes of the first arm. To assume instead that some arm of `match o { Some(x) => x, None => panic!() }` returns
    /// would tell the code that follows that `o` is `Some`.
    fn infer_match(&mut self, expr: &'p Expr, scrutinee: &'p Expr, arms: &'p [Arm], env: &Env<'p>) -> Value<'p> {
        let mut alternatives = Vec::new();
        let mut values = Vec::new();
        for branch in self.branches(expr, scrutinee, arms, env) {
            if !matches!(branch.body.kind, ExprKind::Panic(_)) {
                values.push(self.assuming(branch.taken.when_true(), |this| this.infer(branch.body, &branch.env)));
                alternatives.push(branch.taken);
            }
        }
        let Some(first) = values.first().cloned() else { return self.unknown(&expr.ty) };
        let returns = Formula::or(alternatives.iter().map(|alternative| alternative.holds.clone()));
        let is_if = matches!(&alternatives[..], [then, otherwise] if then.holds.negated() == otherwise.holds);
        let returns = if is_if { Formula::TRUE } else { self.context.simplified(returns) };
        if returns != Formula::TRUE {
            alternatives.push(Truth::revealing(returns.negated(), Formula::FALSE, returns.clone()));
            values.push(first);
        }
        let start = self.context.variable_count();
        let merged = self.merge(&expr.ty, &alternatives, &values);
        self.context.on_return(start.., returns);
        merged
    }
}

/// A closure's body in prefix order and the values that it captures, unless it binds variables of its own.
fn prefix_form<'p>(params: &[LocalId], body: &Expr, env: &Env<'p>) -> Option<(PrefixForm, Vec<Value<'p>>)> {
    let (mut heads, mut captured) = (Vec::new(), Vec::new());
    for expr in body.subexprs() {
        let mut write = |head: Option<Head>| heads.push(head.map(|head| (head, expr.ty.clone())));
        if let ExprKind::Apply(..) = expr.kind {
            write(Some(Head::Apply));
        }
        write(match &expr.kind {
            ExprKind::Local(local) | ExprKind::Apply(local, _) => {
                captured.extend(env.get(*local).cloned());
                Some(Head::Variable(params.iter().position(|param| param == local)))
            }
            ExprKind::Literal(literal) => Some(Head::Literal(literal.clone())),
            ExprKind::Construct(id, _) => Some(Head::Construct(*id)),
            ExprKind::Tuple(_) => Some(Head::Tuple),
            ExprKind::Field(_, index) => Some(Head::Field(*index)),
            ExprKind::Call(id, types, _) => Some(Head::Call(*id, types.clone())),
            ExprKind::Primitive(primitive, _) => Some(Head::Primitive(*primitive)),
            ExprKind::Closure(..) | ExprKind::Let(..) | ExprKind::Match(..) | ExprKind::Panic(_) => None,
        });
    }
    Some((heads.into_iter().collect::<Option<_>>()?, captured))
}
