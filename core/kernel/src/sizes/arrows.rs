//! Function types: applying one, and checking a body or a closure against one.
//!
//! ```text
//! fn(u32[a], u32[b]) -> u32[< a] requires b <= a
//!
//! a call f(x, y)    pass_arguments   binds a = x and b = y, and requires y <= x
//!                   open_result      gives a new r, and assumes x >= 1 ⊃ r < x
//! a body            fresh_params     gives a new a and b, of which b <= a may be assumed
//!                   returns          requires e < a of a value e that it returns
//! ```

use super::{Binding, Callable, Derivation, Env, Exit, Frame, Requirement, Scope, Site, Sizes, Value, with_all};
use sized_rules_program::{Arrow, Claim, CollectVec, FunctionId, SizeIndex, SizedType, Span, Subject, Type};
use sized_rules_solver::Formula;

/// A sized function type at one call or one body.
pub struct FunctionType<'p> {
    /// Each parameter's sized and simple type, and the result's, with the type parameters left open.
    params: Vec<(&'p SizedType, Type)>,
    result: (&'p SizedType, Type),
    pub(crate) arrow: Option<&'p Arrow>,
    pub frame: Frame,
}

impl FunctionType<'_> {
    /// Whether a call may have anything to prove of its arguments' sizes.
    pub(super) fn owes(&self) -> bool {
        self.arrow.is_some_and(Arrow::constrains_arguments)
    }
}

/// The result type of a body that is being checked, and the exits so far.
pub struct Expected<'a, 'p> {
    of: &'a FunctionType<'p>,
    /// Whose precondition it is, if the body is that of a closure.
    callee: Option<FunctionId>,
    /// That a new value has the result type. `None` where the certificate does without this premise.
    is_inhabited: Option<Formula>,
    pub exits: Vec<Exit>,
}

impl<'p> Derivation<'p> {
    /// A new use of `arrow`, whose simple type is `ty`. It can see the variables and the type arguments of `frame`.
    pub(super) fn function_type(&self, ty: &Type, arrow: Option<&'p Arrow>, mut frame: Frame) -> FunctionType<'p> {
        let Type::Function(params, result) = ty else { unreachable!("not the type of a function") };
        let sized = |index: usize| arrow.map_or(&SizedType::Any, |arrow| &arrow.params[index]);
        let params = params.iter().enumerate().map(|(index, ty)| (sized(index), ty.clone())).collect_vec();
        frame
            .scope
            .measured
            .extend(arrow.filter(|_| !self.program.measures.is_empty()).map_or(vec![], Arrow::subjects));
        let result = (arrow.map_or(&SizedType::Any, |arrow| &arrow.result), (**result).clone());
        FunctionType { params, result, arrow, frame }
    }

    /// A `requires` or an `ensures`, if there is one.
    fn claim(&mut self, claim: Option<&Claim>, scope: &Scope) -> Option<Requirement> {
        let Claim { formula, span } = claim?;
        Some(Requirement { goal: self.size_formula(formula, scope), claim: *span, is_on_elements: false })
    }

    pub(super) fn bind_params(&mut self, of: &mut FunctionType<'p>, values: &[Value], binding: Binding) {
        of.params.iter().zip(values).for_each(|(it, value)| self.bind(it.0, value, &mut of.frame.scope, binding));
        of.frame.scope.positions = values.to_vec();
    }

    /// Gives the type new parameters, and tells what it says of them.
    pub(super) fn fresh_params(&mut self, of: &mut FunctionType<'p>) -> Formula {
        let values = of.params.iter().map(|(sized, ty)| self.fresh(sized, &of.frame.ty(ty))).collect_vec();
        self.bind_params(of, &values, Binding::Assumed);
        let pairs = of.params.iter().zip(&of.frame.scope.positions);
        let (params, mut facts): (Vec<_>, Vec<_>) =
            pairs.map(|((sized, ty), value)| self.describe(value, sized, ty, &of.frame)).unzip();
        facts.extend(self.claim(of.arrow.and_then(|it| it.requires.as_ref()), &of.frame.scope).map(|it| it.goal));
        of.frame.scope.positions = params;
        Formula::and(facts)
    }

    /// (app): requires what the type asks of the arguments, once its variables are bound.
    pub(super) fn pass_arguments(&mut self, of: &FunctionType<'p>, arguments: &[Value], site: Site<'_>) {
        if !self.context.path.is_false() {
            self.pass(of, arguments, site, &|_| true);
        }
    }

    /// Likewise, but of the closures it checks only those whose type `is_wanted`.
    fn pass(&mut self, of: &FunctionType<'p>, values: &[Value], site: Site, is_wanted: &dyn Fn(&SizedType) -> bool) {
        let (scope, pairs) = (&of.frame.scope, of.params.iter().zip(values));
        for ((sized, ty), closure) in pairs.clone().filter(|((sized, ty), _)| ty.is_function() && is_wanted(sized)) {
            self.check_function(closure, self.function_type(ty, sized.arrow(), of.frame.clone()), site);
        }
        let mut found = pairs.flat_map(|((sized, _), value)| self.requirements(sized, value, scope)).collect_vec();
        found.extend(self.claim(of.arrow.and_then(|arrow| arrow.requires.as_ref()), scope));
        found.into_iter().for_each(|it| self.require(site, it.goal, it.claim, None));
    }

    /// What a call in an unfolded closure would require, as a formula. Its new variables, such as the size of an element,
    /// are left free, so nothing follows from it unless it holds for all of them.
    ///
    /// The closures that the call is given were checked with the enclosing one, where a stuck term may have had other sizes.
    /// That matters only if their type names a variable of the call, so only those are checked again.
    pub(super) fn is_met(&mut self, of: &FunctionType<'p>, arguments: &[Value]) -> Formula {
        let chosen = &of.frame.scope.variables;
        let is_chosen = |it: &(Subject, _)| matches!(it.0, Subject::Variable(var) if chosen.contains_key(&var.0));
        let (path, found) = (std::mem::take(&mut self.context.path), std::mem::take(&mut self.found));
        let site = Site { callee: None, span: Span::default(), env: &Env::default() };
        self.pass(of, arguments, site, &|sized| sized.arrow().is_some_and(|it| it.subjects().iter().any(is_chosen)));
        self.context.path = path;
        let raised = std::mem::replace(&mut self.found, found).obligations;
        Formula::and(raised.into_iter().map(|it| Formula::and(it.path.facts()).implies(it.goal)))
    }

    /// A new result of a function of this type, and what the type says of it.
    fn fresh_result(&mut self, of: &FunctionType<'p>) -> (Value, Formula) {
        let ((sized, ty), mut frame) = (&of.result, of.frame.clone());
        let value = self.fresh(sized, &frame.ty(ty));
        self.bind(sized, &value, &mut frame.scope, Binding::Assumed);
        let (value, fact) = self.describe(&value, sized, ty, &frame);
        let ensures = self.claim(of.arrow.and_then(|arrow| arrow.ensures.as_ref()), &frame.scope);
        (value, Formula::and([fact].into_iter().chain(ensures.map(|it| it.goal))))
    }

    /// Assumes a condition on the variables from `start` on: where it is satisfiable, or native code has a value.
    fn assume(&mut self, start: u32, condition: Formula) {
        if self.assume_if_satisfiable(start, &condition) != Formula::TRUE {
            self.context.on_return(condition);
        }
    }

    /// (∃elim): the result of a call whose arguments have been passed.
    pub fn open_result(&mut self, of: &FunctionType<'p>) -> Value {
        let start = self.context.now();
        let (result, condition) = self.fresh_result(of);
        self.assume(start, condition);
        result
    }

    pub(super) fn expect<'a>(&mut self, of: &'a FunctionType<'p>, callee: Option<FunctionId>) -> Expected<'a, 'p> {
        let start = self.context.now();
        let condition = of.arrow.filter(|arrow| arrow.constrains_result()).map(|_| self.fresh_result(of).1);
        let is_inhabited = condition.filter(|condition| self.domain(start, condition).0 != Formula::TRUE);
        Expected { of, callee, is_inhabited, exits: Vec::new() }
    }

    /// (∃intro) and (sub): requires that a returned value has the result type.
    ///
    /// On open terms that is owed only where the type has a member, since only there do callers assume it: `-> u32[< n]`
    /// owes nothing if `n` is 0. Native code owes it always, and so do the elements of a container.
    pub(super) fn returns(&mut self, value: &Value, span: Span, env: &Env, expected: &mut Expected<'_, 'p>) {
        expected.exits.push(Exit { path: self.context.path.clone(), value: value.clone() });
        let Some(arrow) = expected.of.arrow.filter(|arrow| arrow.constrains_result()) else { return };
        let owed = expected.is_inhabited.clone().map_or(Formula::TRUE, |it| Formula::or([it, self.context.returned()]));
        for Requirement { goal, claim, is_on_elements } in self.postcondition(arrow, value, &expected.of.frame.scope) {
            let goal = if is_on_elements { goal } else { owed.implies(goal) };
            self.require(Site { callee: expected.callee, span, env }, goal, claim, Some(value));
        }
    }

    /// What the result type and the `ensures` ask of one value. Its own sizes are the witnesses of the type's variables.
    fn postcondition(&mut self, arrow: &'p Arrow, value: &Value, outer: &Scope) -> Vec<Requirement> {
        let (sized, scope) = (&arrow.result, &mut outer.clone());
        self.bind(sized, value, scope, Binding::Checked);
        let mut found = self.requirements(sized, value, scope);
        let may_be_absent = sized.brackets().iter().any(|it| matches!(it, (SizeIndex::Binds(_), _, true)))
            && found.iter().all(|it| !it.is_on_elements);
        let Some(ensures) = arrow.ensures.as_ref().filter(|_| may_be_absent) else {
            found.extend(self.claim(arrow.ensures.as_ref(), scope));
            return found;
        };
        // Under `-> Option<Nat[r]> ensures r < n`, the `r` of a `None` may take any value that makes the claim true.
        let start = self.context.now();
        let stand_in = self.fresh(sized, &value.ty);
        self.bind(sized, &stand_in, scope, Binding::Assumed);
        let goals = self.requirements(sized, value, scope).into_iter().chain(self.claim(Some(ensures), scope));
        let goal = self.exists(start, Formula::and(goals.map(|it| it.goal)));
        vec![Requirement { goal, claim: ensures.span, is_on_elements: false }]
    }

    /// (∀intro) and (abs): checks a function value against a function type.
    ///
    /// The rewriter works under closures, on parameters that are stuck. So the body assumes what the type says of its
    /// parameters only where some sizes satisfy it.
    pub(super) fn check_function(&mut self, function: &Value, mut of: FunctionType<'p>, site: Site<'_>) {
        if self.context.path.is_false() {
            return;
        }
        let (outer, start) = (std::mem::take(&mut self.context.returned), self.context.now());
        let condition = self.fresh_params(&mut of);
        self.assume(start, condition);
        let (mut expected, arguments) = (self.expect(&of, site.callee), &of.frame.scope.positions);
        if let Sizes::Function(index) = function.sizes
            && let Callable::Closure { params, body, env, checked: false } = self.callables[index].clone()
        {
            self.check(body, &with_all(&env, params, arguments), &mut expected);
        } else {
            let value = self.apply(function, arguments, site);
            self.returns(&value, site.span, site.env, &mut expected);
        }
        self.context.returned = outer;
    }
}
