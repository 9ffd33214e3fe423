//! Calls: of the module's functions, and of function values.
//!
//! A function is known only by its signature, and a closure by its body: after `let f = |x| x + 1`, `f(n)` is `n + 1`.
//! A generic function cannot make values of a type parameter, so that stands for those that it is given:
//!
//! ```text
//! fn map<A, B>(f: fn(A) -> B, l: List<A>) -> List<B>
//!
//! map(|x| x + 1, l), where l: List<u32[< n]>      A = the elements of l, each below n
//!                                                 B = what the closure makes of those, each at most n
//! ```

use super::{
    Binding, Callable, Derivation, Env, Frame, FunctionType, Head, RecursiveCall, Set, Site, Sizes, Truth, Value,
    with_all,
};
use crate::{Detail, Extent, Question, Step};
use sized_rules_program::{CollectVec, Expr, ExprKind, Function, Span, Type};
use sized_rules_solver::{Formula, Linear};

type Choose<'a, 'p> = &'a mut dyn FnMut(&mut Derivation<'p>, &mut FunctionType<'p>);

impl<'p> Derivation<'p> {
    /// (symb), (∀elim) and (app) for one of the module's functions.
    pub(super) fn call(&mut self, expr: &'p Expr, arguments: &[Value], env: &Env) -> Value {
        let &ExprKind::Call(id, ref types, _) = &expr.kind else { unreachable!("not a call") };
        let (callee, head) = (&self.program[id], Head::Call(id, types.to_vec()));
        if let Some(measure) = self.program.measure_computed_by(id) {
            return self.term(head, arguments, &expr.ty, &mut |this| {
                let size = this.measure(&arguments[0], measure);
                this.value(&expr.ty, Sizes::Number(size))
            });
        }
        let frame = Frame { types: types.to_vec(), sets: vec![None; types.len()], ..Frame::default() };
        let mut of = self.function_type(&callee.ty(), callee.arrow(), frame);
        self.eliminate(&mut of, &head, arguments, &mut |this, of| {
            this.instantiate(callee, arguments, &mut of.frame, false);
            this.bind_params(of, arguments, Binding::Checked);
        });
        self.pass_arguments(&of, arguments, Site { callee: Some(id), span: expr.span, env });
        let result = self.term(head, arguments, &expr.ty, &mut |this| {
            this.instantiate(callee, arguments, &mut of.frame, true);
            this.open_result(&of)
        });
        let result = self.if_owed(result, &of, arguments);
        if self.recursion.binary_search(&id).is_ok() && !self.context.path.is_false() {
            let (path, scope, env) = (self.context.path.clone(), of.frame.scope, env.clone());
            self.found.calls.push(RecursiveCall { callee: id, expr, path, scope, result: result.clone(), env });
        }
        result
    }

    /// (app) for a function value.
    pub(super) fn apply(&mut self, function: &Value, arguments: &[Value], site: Site<'_>) -> Value {
        let Type::Function(_, ty) = &function.ty else { unreachable!("not a function") };
        let Sizes::Function(index) = function.sizes else {
            // Nothing is known of it, so it may have any precondition.
            self.require(site, Formula::FALSE, site.span, None);
            return self.unknown(ty);
        };
        let callable = self.callables[index].clone();
        let (arrow, scope) = match &callable {
            Callable::Parameter(arrow, scope) => (*arrow, scope.clone()),
            Callable::Closure { .. } => Default::default(),
        };
        let mut of = self.function_type(&function.ty, arrow, Frame { scope, ..Frame::default() });
        let term = [std::slice::from_ref(function), arguments].concat();
        self.eliminate(&mut of, &Head::Apply, &term, &mut |this, of| this.bind_params(of, arguments, Binding::Checked));
        self.pass_arguments(&of, arguments, Site { callee: None, ..site });
        let result = self.term(Head::Apply, &term, ty, &mut |this| match &callable {
            Callable::Parameter(..) => this.open_result(&of),
            // The body has its obligations where the closure is written or passed. Under `false` it has none again.
            Callable::Closure { params, body, env, .. } if this.keeps(Detail::Unfolding) => {
                this.apart(Formula::FALSE, |this| this.type_of(body, &with_all(env, params, arguments)))
            }
            Callable::Closure { .. } => this.unknown(ty),
        });
        self.if_owed(result, &of, arguments)
    }

    /// (∀elim): fixes the variables of a callee's type by `choose`. The occurrences of a call share their result, so if
    /// they owe anything, each must owe it of the first one's choice.
    fn eliminate(&mut self, of: &mut FunctionType<'p>, head: &Head, term: &[Value], choose: Choose<'_, 'p>) {
        let key = of.owes().then(|| (term.iter().map(|value| value.id).collect_vec(), head.clone()));
        match key.as_ref().and_then(|key| self.frames.get(key)) {
            Some(first) => of.frame = first.clone(),
            None => choose(self, of),
        }
        self.frames.extend(key.map(|key| (key, of.frame.clone())));
    }

    /// Where a call raises no obligation, as in a closure that is unfolded, its result has its type only if the precondition
    /// holds. That it was proved elsewhere is not enough: for `fn(Option<u32[a]>) -> u32[a] requires a == 5`, the call
    /// `p(None)` may have been proved with `a = 5`, and have `a = 0` here.
    fn if_owed(&mut self, result: Value, of: &FunctionType<'p>, arguments: &[Value]) -> Value {
        if !of.owes() || !self.context.path.is_false() {
            return result;
        }
        let is_met = Truth::exact(self.is_met(of, arguments));
        if self.lemma(is_met.holds.clone()) {
            return result;
        }
        let unknown = self.unknown(&result.ty);
        self.join(&result.ty, &[is_met.clone(), is_met.not()], &[result.clone(), unknown])
    }

    /// Narrows type parameters to sized types. Each new set holds all the values of its parameter, if the others do.
    fn instantiate(&mut self, callee: &'p Function, arguments: &[Value], frame: &mut Frame, is_after: bool) {
        if frame.types.is_empty() {
            return;
        }
        let question = Question::Instance { callee, types: &frame.types, is_after };
        let Some(Step::Instance(order)) = self.step(question) else { return self.reject(()) };
        for (param, extent) in order {
            // A closure of the type `fn(fn(T) -> u8) -> u8` could hand any value to the function that it is given.
            let takes_function =
                |ty: &Type| ty.is_function() && ty.parts().any(|it| it.is_function() && it.mentions_param(param));
            if param >= frame.types.len() || callee.params().iter().any(|local| takes_function(&local.ty)) {
                return self.reject(());
            }
            let data = callee.params().iter().zip(arguments).filter(|(local, _)| !local.ty.is_function());
            let given = data.map(|(local, argument)| self.held(param, &local.ty, argument)).collect_vec();
            let (given, ty) = (self.union(given), frame.types[param].clone());
            frame.sets[param] = match (extent, given.as_deref()) {
                (Extent::GivenOrMade, Some(_)) => {
                    let made = self.made(callee, arguments, frame, param);
                    let all = self.union(vec![given, made]);
                    self.inhabited(all, &ty)
                }
                (Extent::UpToGiven, Some([first])) if first.is_outright() => {
                    let bound = self.size(&first.value);
                    frame.sets[param] = self.up_to(&bound, &Formula::TRUE, &ty);
                    let made = self.made(callee, arguments, frame, param);
                    let (next, is_made) = self.open(&made, &ty);
                    let is_kept = is_made.implies(Formula::le(&self.size(&next), &bound));
                    // The result is shared with the call's other occurrences, so a bound that rests on the path must say so.
                    let here = Formula::and(self.context.path.facts());
                    let premise = [Formula::TRUE, here].into_iter().find(|it| self.lemma(it.implies(is_kept.clone())));
                    premise.and_then(|premise| self.up_to(&bound, &premise, &ty))
                }
                _ => None,
            };
        }
    }

    /// The values that are no greater than `bound` where `premise` holds.
    fn up_to(&mut self, bound: &Linear, premise: &Formula, ty: &Type) -> Set {
        let below = self.pack(&mut |this| {
            let value = this.unknown(ty);
            (value.clone(), premise.implies(Formula::le(&this.size(&value), bound)))
        });
        self.inhabited(below, ty)
    }

    /// The set where it has a member, and a wider one elsewhere: `head(Nil)` is stuck, and must be given some size.
    fn inhabited(&mut self, set: Set, ty: &Type) -> Set {
        if set.as_deref().is_none_or(|members| matches!(members, [only] if only.is_outright())) {
            return set;
        }
        self.pack(&mut |this| (this.witness(&set, ty), Formula::TRUE))
    }

    /// The values of a type parameter that the closures among the arguments return.
    fn made(&mut self, callee: &'p Function, arguments: &[Value], frame: &Frame, param: usize) -> Set {
        let mut sets = Vec::new();
        for (local, closure) in callee.params().iter().zip(arguments) {
            let Type::Function(_, output) = &local.ty else { continue };
            if output.mentions_param(param) {
                let of = self.function_type(&local.ty, None, frame.clone());
                let results = self.results(closure, of);
                sets.push(self.held_in(param, output, results, &frame.ty(output)));
            }
        }
        self.union(sets)
    }

    /// What a function value returns on the arguments that the type `of` allows.
    fn results(&mut self, function: &Value, mut of: FunctionType<'p>) -> Set {
        self.pack(&mut |this| {
            let is_allowed = this.fresh_params(&mut of);
            let site = Site { callee: None, span: Span::default(), env: &Env::default() };
            let value = this.apart(Formula::FALSE, |this| this.apply(function, &of.frame.scope.positions, site));
            (value, is_allowed)
        })
    }
}
