//! Calls: of the module's functions, and of function values.
//!
//! A function of the module and a function-typed parameter are known only by their signatures. A closure is known by its
//! body, which is walked again at each call: after `let f = |x| x + 1`, the size of `f(n)` is `n + 1`.

use super::arrows::Site;
use super::checker::{Checker, Head, ObligationKind};
use super::value::{Callable, Env, Frame, Instance, ScopeId, Sizes, Value};
use sized_rules_program::{CollectVec, Expr, FunctionId, SizedType, Type};
use sized_rules_solver::Formula;

impl<'p> Checker<'p> {
    /// (↑symb) and (↑app) for one of the module's functions.
    pub fn call(
        &mut self,
        id: FunctionId,
        types: &[Type],
        arguments: &[Value<'p>],
        expr: &'p Expr,
        env: &Env<'p>,
    ) -> Value<'p> {
        if let Some(measure) = self.program.measure_computed_by(id) {
            let size = self.measure(&arguments[0], measure);
            return self.number(&expr.ty, size);
        }
        let callee = &self.program[id];
        let instance = self.instantiate(callee, types, arguments);
        let fn_type = self.function_type(callee.ty(), callee.arrow(), Frame::new(instance));
        let site = Site { kind: ObligationKind::Precondition(id), span: expr.span, env };
        self.pass_arguments(&fn_type, arguments, site);
        let head = Head::Call(id, types.to_vec());
        let result = self.shared(head, arguments, &expr.ty, |this| this.open_result(&fn_type));
        self.note_call(id, expr, fn_type.frame.scope, &result, env);
        result
    }

    /// (↑app) for a function value.
    pub fn apply(&mut self, function: &Value<'p>, arguments: &[Value<'p>], site: Site<'_, 'p>) -> Value<'p> {
        let (Sizes::Function(callable), Type::Function(_, result)) = (self.sizes_of(function), &function.ty) else {
            return self.unknown(&function.ty);
        };
        let (arrow, scope) = match callable {
            Callable::Parameter(arrow, scope) => (*arrow, *scope),
            Callable::Closure { .. } => (None, ScopeId::default()),
            Callable::Unknown => {
                self.require(site, Formula::FALSE.into(), site.span, None);
                return self.unknown(result);
            }
        };
        let fn_type = self.function_type(function.ty.clone(), arrow, Frame { scope, ..Frame::default() });
        self.pass_arguments(&fn_type, arguments, Site::own(site.span, site.env));
        let term = [function].into_iter().chain(arguments).cloned().collect_vec();
        self.shared(Head::Apply, &term, result, |this| match callable {
            Callable::Parameter(..) => this.open_result(&fn_type),
            Callable::Closure { params, body, env, .. } if this.may_unfold() => {
                this.unchecked(|this| this.infer(body, &env.with_all(params, arguments)))
            }
            Callable::Closure { .. } | Callable::Unknown => this.unknown(result),
        })
    }

    /// What `function` returns on some arguments of these types: in `map(f, l)`, what `f` makes of an element of `l`.
    pub fn image(&mut self, function: &Value<'p>, params: &[Type], instance: &Instance<'p>, ty: &Type) -> Value<'p> {
        if !self.may_unfold() {
            return self.unknown(ty);
        }
        let frame = Frame::new(instance.clone());
        // The sets are inhabited, so they put no condition on the arguments.
        let describe = |param| self.fresh_value(&SizedType::Any, param, &frame, &mut Vec::new(), false);
        let arguments = params.iter().map(describe).collect_vec();
        let span = self.program[self.function].span;
        let value = self.unchecked(|this| this.apply(function, &arguments, Site::own(span, &Env::default())));
        self.with_same_sizes(&value)
    }
}
