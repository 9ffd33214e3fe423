//! Function types: applying one, and checking a body or a closure against one.

use super::approximation::Fact;
use super::checker::{Checker, Demand, Exit};
use super::context::Choice;
use super::subtyping::{Binding, Requirement};
use super::value::{Callable, Env, Frame, Instance, Scope, ScopeId, Shape, Value};
use sized_rules_program::{Arrow, Claim, SizeIndex, SizedType, Span, Subject, Type};
use sized_rules_solver::Formula;

/// A function type, and one use of its variables.
#[derive(Clone)]
pub struct Signed<'p> {
    /// `None` says nothing about sizes.
    pub arrow: Option<&'p Arrow>,
    pub frame: Frame<'p>,
}

impl<'p> Signed<'p> {
    fn param(&self, index: usize) -> &'p SizedType {
        self.arrow.map_or(&SizedType::Any, |arrow| &arrow.params[index])
    }

    fn result(&self) -> &'p SizedType {
        self.arrow.map_or(&SizedType::Any, |arrow| &arrow.result)
    }
}

/// The code that has to meet a signature, and whose signature that is.
#[derive(Clone, Copy)]
pub struct Site<'a, 'p> {
    pub demand: Demand,
    pub span: Span,
    pub env: &'a Env<'p>,
}

impl<'p> Checker<'p> {
    /// A new use of `arrow`, which can see the variables of `outer`.
    pub fn signed(&mut self, arrow: Option<&'p Arrow>, outer: Option<ScopeId>, instance: Instance<'p>) -> Signed<'p> {
        let mut scope = outer.map_or_else(Scope::default, |outer| self.scopes[outer.0].clone());
        if let Some(arrow) = arrow.filter(|_| !self.program.measures.is_empty()) {
            arrow.for_each_subject(&mut |subject, measure| {
                if let (Subject::Variable(var), Some(measure)) = (subject, measure) {
                    scope.measures.push((var, measure));
                }
            });
        }
        Signed { arrow, frame: Frame { scope: self.scope(scope), instance } }
    }

    fn claim(&mut self, claim: Option<&Claim>, scope: ScopeId) -> Option<Requirement> {
        claim.map(|claim| Requirement {
            formula: self.size_formula(&claim.formula, scope),
            claim: claim.span,
            element: None,
        })
    }

    /// New parameters for a function of this type, and what the type lets it assume of them.
    pub fn enter<'t>(&mut self, signed: &Signed<'p>, types: impl Iterator<Item = &'t Type>) -> (Vec<Value<'p>>, Fact) {
        let scope = signed.frame.scope;
        let mut conditions = Vec::new();
        let describe = |(index, ty)| self.describe(signed.param(index), ty, &signed.frame, &mut conditions, false);
        let params: Vec<_> = types.enumerate().map(describe).collect();
        self.bind_params(signed, &params, Binding::Assumed);
        for (index, param) in params.iter().enumerate() {
            conditions.extend(self.brackets(signed.param(index), param, scope).into_iter().map(Fact::from));
        }
        let requires = self.claim(signed.arrow.and_then(|arrow| arrow.requires.as_ref()), scope);
        (params, Fact::all(conditions.into_iter().chain(requires.map(|requires| requires.formula.into()))))
    }

    fn bind_params(&mut self, signed: &Signed<'p>, values: &[Value<'p>], binding: Binding) {
        self.scopes[signed.frame.scope.0].positions = values.to_vec();
        for (index, value) in values.iter().enumerate() {
            self.bind(signed.param(index), value, signed.frame.scope, binding);
        }
    }

    /// (↑∀elim), (↓∀elim) and (↑app): fixes the type's variables by the arguments, and demands what it asks of them.
    pub fn pass<'t>(
        &mut self,
        signed: &Signed<'p>,
        types: impl Iterator<Item = &'t Type>,
        arguments: &[Value<'p>],
        site: Site<'_, 'p>,
    ) {
        let scope = signed.frame.scope;
        self.bind_params(signed, arguments, Binding::Checked);
        if self.rereading {
            return;
        }
        let mut requirements = Vec::new();
        for (index, (argument, ty)) in arguments.iter().zip(types).enumerate() {
            if let Type::Function(params, result) = ty {
                let expected = self.signed(signed.param(index).arrow(), Some(scope), signed.frame.instance.clone());
                self.check_function(argument, &expected, params, result, site);
            } else {
                requirements.extend(self.requirements(signed.param(index), argument, scope));
            }
        }
        requirements.extend(self.claim(signed.arrow.and_then(|arrow| arrow.requires.as_ref()), scope));
        for requirement in requirements {
            let claim = requirement.claim;
            self.demand(site, requirement.goal(), claim, None);
        }
    }

    /// A new result of a function of this type, with its variables, and what the type says of it.
    fn any_result(&mut self, signed: &Signed<'p>, declared: &Type) -> ((Value<'p>, Fact), Choice) {
        let scope = self.scope(self.scopes[signed.frame.scope.0].clone());
        let frame = Frame { scope, instance: signed.frame.instance.clone() };
        self.recorded(|this| {
            let mut conditions = Vec::new();
            let result = this.describe(signed.result(), declared, &frame, &mut conditions, false);
            this.bind(signed.result(), &result, scope, Binding::Assumed);
            conditions.extend(this.brackets(signed.result(), &result, scope).into_iter().map(Fact::from));
            let ensures = this.claim(signed.arrow.and_then(|arrow| arrow.ensures.as_ref()), scope);
            (result, Fact::all(conditions.into_iter().chain(ensures.map(|ensures| ensures.formula.into()))))
        })
    }

    /// (↑∃elim): the result of a call whose arguments have been passed.
    pub fn open_result(&mut self, signed: &Signed<'p>, declared: &Type) -> Value<'p> {
        let first = self.context.size();
        let ((result, condition), choice) = self.any_result(signed, declared);
        if !self.context.choose(&choice, &condition).is_everywhere() {
            self.context.on_return(first..self.context.size(), condition);
        }
        result
    }

    /// (↓∃intro) and (↓sub): demands that each exit has the result type.
    ///
    /// On open terms that is owed only where the type has a member, since only there do callers assume it.
    /// A value that native code returns owes it always.
    pub fn leave(&mut self, signed: &Signed<'p>, declared: &Type, exits: &[Exit<'p>], demand: Demand) {
        let Some(arrow) = signed.arrow.filter(|arrow| arrow.constrains_result()) else { return };
        let ((_, condition), choice) = self.any_result(signed, declared);
        let inhabited = self.context.domain(&choice, &condition).fact_or(Fact::NONE);
        for exit in exits {
            let owed = Fact::any([inhabited.clone(), exit.returns.clone().into()]);
            self.at(exit.path.clone(), |this| {
                for requirement in this.result_requirements(arrow, signed.frame.scope, &exit.value) {
                    let claim = requirement.claim;
                    let owed = if requirement.element.is_some() { Fact::NONE } else { owed.clone() };
                    let goal = requirement.goal().provided(owed);
                    this.demand(Site { demand, span: exit.span, env: &exit.env }, goal, claim, Some(&exit.value));
                }
            });
        }
    }

    fn result_requirements(&mut self, arrow: &'p Arrow, outer: ScopeId, value: &Value<'p>) -> Vec<Requirement> {
        let scope = self.scope(self.scopes[outer.0].clone());
        self.bind(&arrow.result, value, scope, Binding::Checked);
        let mut requirements = self.requirements(&arrow.result, value, scope);
        let ensures = self.claim(arrow.ensures.as_ref(), scope);
        let may_be_absent =
            arrow.result.has_index(|index, in_argument| in_argument && matches!(index, SizeIndex::Binds(_)))
                && requirements.iter().all(|found| found.element.is_none());
        let Some(claim) = ensures.as_ref().map(|ensures| ensures.claim).filter(|_| may_be_absent) else {
            requirements.extend(ensures);
            return requirements;
        };
        // A variable that names an absent part, as in `None`, may take any value that makes the claim true.
        let (formula, choice) = self.recorded(|this| {
            let frame = Frame { scope, instance: Instance::default() };
            let stand_in = this.describe(&arrow.result, &value.ty, &frame, &mut Vec::new(), false);
            this.bind(&arrow.result, &stand_in, scope, Binding::Assumed);
            let mut all = this.brackets(&arrow.result, value, scope);
            all.extend(this.claim(arrow.ensures.as_ref(), scope).map(|ensures| ensures.formula));
            Formula::and(all)
        });
        let formula = Formula::exists(choice.vars, Formula::and(choice.support.into_iter().chain([formula])));
        vec![Requirement { formula, claim, element: None }]
    }

    /// (↓∀intro) and (↓abs): checks a function value against a function type.
    ///
    /// The rewriter works under closures, on parameters that are stuck. So the body assumes what the type says of its
    /// parameters only where some sizes satisfy it.
    pub fn check_function(
        &mut self,
        function: &Value<'p>,
        expected: &Signed<'p>,
        params: &[Type],
        result: &Type,
        site: Site<'_, 'p>,
    ) {
        self.optionally(|this| {
            let first = this.context.size();
            let ((arguments, condition), choice) = this.recorded(|this| this.enter(expected, params.iter()));
            if !this.context.choose(&choice, &condition).is_everywhere() {
                this.context.on_return(first..this.context.size(), condition);
            }
            let exits = match this.shape(function) {
                Shape::Function(Callable::Closure { params, body, env, checked: false }) => {
                    this.exits(body, &env.with_all(params, &arguments))
                }
                _ => {
                    let value = this.apply(function, &arguments, site);
                    vec![this.exit(value, site.span, site.env)]
                }
            };
            this.leave(expected, result, &exits, site.demand);
        });
    }
}
