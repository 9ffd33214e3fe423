//! Function types: applying one, and checking a body or a closure against one.
//!
//! ```text
//! fn(u32[a], u32[b]) -> u32[< a] requires b <= a
//!
//! a call f(x, y)    pass_arguments   binds a = x and b = y, and requires y <= x
//!                   open_result      gives a new r, and assumes x >= 1 ⊃ r < x
//! a body            fresh_params     gives a new a and b, of which b <= a may be assumed
//!                   check_exits      requires e < a of each value e that it returns
//! ```

use super::approximation::Fact;
use super::checker::{Checker, Exit, ObligationKind};
use super::context::Existential;
use super::subtyping::{Binding, Requirement};
use super::value::{Callable, Env, Frame, ScopeId, Sizes, Value};
use sized_rules_program::{Arrow, Claim, CollectVec, SizeIndex, SizedType, Span, Subject, Type};
use sized_rules_solver::Formula;

/// A sized function type at one call or one body, with what its variables stand for there.
pub struct FunctionType<'p> {
    /// The simple types of its parameters and its result, with the type parameters left open.
    params: Vec<Type>,
    result: Type,
    /// `None` says nothing about sizes.
    arrow: Option<&'p Arrow>,
    pub frame: Frame<'p>,
}

impl<'p> FunctionType<'p> {
    fn param(&self, index: usize) -> &'p SizedType {
        self.arrow.map_or(&SizedType::Any, |arrow| &arrow.params[index])
    }
}

/// The code that has to meet a signature, and whose signature that is.
#[derive(Clone, Copy)]
pub struct Site<'a, 'p> {
    pub kind: ObligationKind,
    pub span: Span,
    pub env: &'a Env<'p>,
}

impl<'a, 'p> Site<'a, 'p> {
    /// Code that has to meet a type in the signature of the function being checked.
    pub fn own(span: Span, env: &'a Env<'p>) -> Self {
        Site { kind: ObligationKind::Signature, span, env }
    }
}

impl<'p> Checker<'p> {
    /// A new use of `arrow`, whose simple type is `ty`. It has the type arguments of `outer`, and can see its variables.
    pub fn function_type(&mut self, ty: Type, arrow: Option<&'p Arrow>, outer: Frame<'p>) -> FunctionType<'p> {
        let Type::Function(params, result) = ty else { unreachable!("not the type of a function") };
        let scope = self.inner_scope(outer.scope);
        for used in arrow.filter(|_| !self.program.measures.is_empty()).map_or(Vec::new(), Arrow::subjects) {
            if let (Subject::Variable(var), Some(measure)) = used {
                self.scopes[scope.0].measures.push((var, measure));
            }
        }
        FunctionType { params, result: *result, arrow, frame: Frame { scope, ..outer } }
    }

    /// A `requires` or an `ensures`, if there is one.
    fn claim(&mut self, claim: Option<&Claim>, scope: ScopeId) -> Option<Requirement> {
        let Claim { formula, span } = claim?;
        Some(Requirement { formula: self.size_formula(formula, scope), claim: *span, element: None })
    }

    /// New parameters for a function of this type, and what the type lets it assume of them.
    pub fn fresh_params(&mut self, fn_type: &FunctionType<'p>) -> (Vec<Value<'p>>, Fact) {
        let scope = fn_type.frame.scope;
        let mut conditions = Vec::new();
        let describe = |(index, ty)| self.fresh_value(fn_type.param(index), ty, &fn_type.frame, &mut conditions, false);
        let params = fn_type.params.iter().enumerate().map(describe).collect_vec();
        self.bind_params(fn_type, &params, Binding::Assumed);
        for (index, param) in params.iter().enumerate() {
            conditions.push(self.brackets(fn_type.param(index), param, scope).into());
        }
        let requires = self.claim(fn_type.arrow.and_then(|arrow| arrow.requires.as_ref()), scope);
        (params, Fact::all(conditions.into_iter().chain(requires.map(|requires| requires.formula.into()))))
    }

    fn bind_params(&mut self, fn_type: &FunctionType<'p>, values: &[Value<'p>], binding: Binding) {
        self.scopes[fn_type.frame.scope.0].positions = values.to_vec();
        for (index, value) in values.iter().enumerate() {
            self.bind(fn_type.param(index), value, fn_type.frame.scope, binding);
        }
    }

    /// (↑∀elim), (↓∀elim) and (↑app): fixes the type's variables by the arguments, and requires what it asks of them.
    pub fn pass_arguments(&mut self, fn_type: &FunctionType<'p>, arguments: &[Value<'p>], site: Site<'_, 'p>) {
        let scope = fn_type.frame.scope;
        self.bind_params(fn_type, arguments, Binding::Checked);
        if !self.is_checking() {
            return;
        }
        let mut requirements = Vec::new();
        for (index, (argument, ty)) in arguments.iter().zip(&fn_type.params).enumerate() {
            if let Type::Function(..) = ty {
                let expected = self.function_type(ty.clone(), fn_type.param(index).arrow(), fn_type.frame.clone());
                self.check_function(argument, &expected, site);
            } else {
                requirements.extend(self.requirements(fn_type.param(index), argument, scope));
            }
        }
        requirements.extend(self.claim(fn_type.arrow.and_then(|arrow| arrow.requires.as_ref()), scope));
        for requirement in requirements {
            self.require(site, requirement.goal(), requirement.claim, None);
        }
    }

    /// A new result of a function of this type, with its variables, and what the type says of it.
    fn any_result(&mut self, fn_type: &FunctionType<'p>) -> ((Value<'p>, Fact), Existential) {
        let scope = self.inner_scope(fn_type.frame.scope);
        let sized = fn_type.arrow.map_or(&SizedType::Any, |arrow| &arrow.result);
        let frame = Frame { scope, instance: fn_type.frame.instance.clone() };
        self.existentially(|this| {
            let mut conditions = Vec::new();
            let result = this.fresh_value(sized, &fn_type.result, &frame, &mut conditions, false);
            this.bind(sized, &result, scope, Binding::Assumed);
            conditions.push(this.brackets(sized, &result, scope).into());
            let ensures = this.claim(fn_type.arrow.and_then(|arrow| arrow.ensures.as_ref()), scope);
            (result, Fact::all(conditions.into_iter().chain(ensures.map(|ensures| ensures.formula.into()))))
        })
    }

    /// (↑∃elim): the result of a call whose arguments have been passed.
    pub fn open_result(&mut self, fn_type: &FunctionType<'p>) -> Value<'p> {
        let first = self.context.variable_count();
        let ((result, condition), bound) = self.any_result(fn_type);
        self.context.open_existential(first.., &bound, condition);
        result
    }

    /// (↓∃intro) and (↓sub): requires that each exit has the result type.
    ///
    /// On open terms that is owed only where the type has a member, since only there do callers assume it:
    /// `-> u32[< n]` owes nothing if `n` is 0. A value that native code returns owes it always.
    pub fn check_exits(&mut self, fn_type: &FunctionType<'p>, exits: &[Exit<'p>], kind: ObligationKind) {
        let Some(arrow) = fn_type.arrow.filter(|arrow| arrow.constrains_result()) else { return };
        let ((_, condition), bound) = self.any_result(fn_type);
        let inhabited = self.context.domain(&bound, &condition).fact_or(Fact::NONE);
        for exit in exits {
            let owed = Fact::any([inhabited.clone(), exit.returns.clone().into()]);
            let site = Site { kind, span: exit.span, env: &exit.env };
            self.at(exit.path.clone(), |this| {
                for requirement in this.result_requirements(arrow, fn_type.frame.scope, &exit.value) {
                    let owed = if requirement.element.is_some() { Fact::NONE } else { owed.clone() };
                    this.require(site, requirement.goal().provided(owed), requirement.claim, Some(&exit.value));
                }
            });
        }
    }

    /// What the result type and the `ensures` of `arrow` ask of one returned value.
    fn result_requirements(&mut self, arrow: &'p Arrow, outer: ScopeId, value: &Value<'p>) -> Vec<Requirement> {
        let scope = self.inner_scope(outer);
        self.bind(&arrow.result, value, scope, Binding::Checked);
        let mut requirements = self.requirements(&arrow.result, value, scope);
        let ensures = self.claim(arrow.ensures.as_ref(), scope);
        let may_be_absent = arrow.result.brackets().iter().any(|it| matches!(it, (SizeIndex::Binds(_), _, true)))
            && requirements.iter().all(|found| found.element.is_none());
        let Some(claim) = arrow.ensures.as_ref().filter(|_| may_be_absent) else {
            requirements.extend(ensures);
            return requirements;
        };
        // Under `-> Option<Nat[r]> ensures r < n`, the `r` of a `None` may take any value that makes the claim true.
        let (formula, bound) = self.existentially(|this| {
            let frame = Frame { scope, ..Frame::default() };
            let stand_in = this.fresh_value(&arrow.result, &value.ty, &frame, &mut Vec::new(), false);
            this.bind(&arrow.result, &stand_in, scope, Binding::Assumed);
            Formula::and([this.brackets(&arrow.result, value, scope), this.size_formula(&claim.formula, scope)])
        });
        vec![Requirement { formula: bound.close(formula), claim: claim.span, element: None }]
    }

    /// (↓∀intro) and (↓abs): checks a function value against a function type.
    ///
    /// The rewriter works under closures, on parameters that are stuck. So the body assumes what the type says of its
    /// parameters only where some sizes satisfy it.
    pub fn check_function(&mut self, function: &Value<'p>, expected: &FunctionType<'p>, site: Site<'_, 'p>) {
        self.speculatively(|this| {
            let first = this.context.variable_count();
            let ((arguments, condition), bound) = this.existentially(|this| this.fresh_params(expected));
            this.context.open_existential(first.., &bound, condition);
            let exits = match this.sizes_of(function) {
                Sizes::Function(Callable::Closure { params, body, env, checked: false }) => {
                    this.exits(body, &env.with_all(params, &arguments))
                }
                _ => {
                    let value = this.apply(function, &arguments, site);
                    vec![Exit::new(&this.context, value, site.span, site.env)]
                }
            };
            this.check_exits(expected, &exits, site.kind);
        });
    }
}
