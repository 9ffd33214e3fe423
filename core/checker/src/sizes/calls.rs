//! Calls: of the module's functions, and of function values.

use super::arrows::Site;
use super::checker::{Checker, Demand, Head, RecursiveCall};
use super::value::{Callable, Env, Instance, Shape, Value};
use sized_rules_program::{Expr, FunctionId, SizedType, Type};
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
        let signed = self.signed(callee.signature.as_ref().map(|signature| &signature.arrow), None, instance);
        let site = Site { demand: Demand::Precondition(id), span: expr.span, env };
        self.pass(&signed, callee.params().iter().map(|param| &param.ty), arguments, site);
        let head = Head::Call(id, types.to_vec());
        let result = self.shared(head, arguments, &expr.ty, |this| this.open_result(&signed, &callee.result));
        if !self.rereading && self.group.binary_search(&id).is_ok() {
            let (path, scope, env) = (self.context.path.clone(), signed.frame.scope, env.clone());
            self.calls.push(RecursiveCall { callee: id, expr, path, scope, result: result.clone(), env });
        }
        result
    }

    /// (↑app) for a function value.
    pub fn apply(&mut self, function: &Value<'p>, arguments: &[Value<'p>], site: Site<'_, 'p>) -> Value<'p> {
        let (Shape::Function(callable), Type::Function(types, result)) = (self.shape(function), &function.ty) else {
            return self.unknown(&function.ty);
        };
        let signed = match callable {
            Callable::Parameter(arrow, scope) => self.signed(*arrow, Some(*scope), Instance::default()),
            Callable::Closure { .. } => self.signed(None, None, Instance::default()),
            Callable::Unknown => {
                self.demand(site, Formula::FALSE.into(), site.span, None);
                return self.unknown(result);
            }
        };
        self.pass(&signed, types.iter(), arguments, Site { demand: Demand::Signature, ..site });
        let term: Vec<_> = [function].into_iter().chain(arguments).cloned().collect();
        self.shared(Head::Apply, &term, result, |this| match callable {
            Callable::Parameter(..) => this.open_result(&signed, result),
            Callable::Closure { params, body, env, .. } if this.may_reread() => {
                this.reread(|this| this.infer(body, &env.with_all(params, arguments)))
            }
            Callable::Closure { .. } | Callable::Unknown => this.unknown(result),
        })
    }

    /// What `function` returns on some arguments of these types.
    pub fn image(&mut self, function: &Value<'p>, params: &[Type], instance: &Instance<'p>, ty: &Type) -> Value<'p> {
        if !self.may_reread() {
            return self.unknown(ty);
        }
        let frame = self.empty_frame(instance.clone());
        // The sets are inhabited, so they put no condition on the arguments.
        let describe = |param| self.describe(&SizedType::Any, param, &frame, &mut Vec::new(), false);
        let arguments: Vec<_> = params.iter().map(describe).collect();
        let site = Site { demand: Demand::Signature, span: self.program[self.function].span, env: &Env::default() };
        let value = self.reread(|this| this.apply(function, &arguments, site));
        self.alike(&value)
    }

    fn reread<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.rereading, true);
        let result = self.optionally(work);
        self.rereading = outer;
        result
    }
}
