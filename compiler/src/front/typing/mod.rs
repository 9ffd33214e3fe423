//! Name resolution and simple type inference for one body, rule or constant.
//!
//! Types flow inward: each expression is checked against the type expected of it, which may be a variable. What can be
//! judged only once all types are known waits as a [`Need`].

mod call;
mod control;
mod expr;
mod literal;
mod names;
mod needs;
mod operators;
mod pattern;
mod range;
mod unify;

pub use expr::member_name;
pub use operators::comparison;
pub use pattern::is_variable;
pub use unify::Unifier;

use super::context::Context;
use super::desugar::Desugarer;
use super::error::{Error, Result, wrong_count};
use super::module::Place;
use super::typed::{Kind, Node, Statement};
use super::types::{self, Reader};
use super::{attributes, nesting, syntax};
use needs::Need;
use sized_rules_program::{Expr, Generic, Local, LocalId, Rule, Span, Type};
use unify::Class;

/// What a body, rule or constant belongs to.
pub struct Owner<'a> {
    pub name: &'a str,
    pub span: Span,
    pub generics: &'a [Generic],
    pub result: &'a Type,
    /// Its variables so far, which start with its parameters.
    pub locals: &'a mut Vec<Local>,
}

impl Owner<'_> {
    /// The same owner, for one more rule.
    pub fn again(&mut self) -> Owner<'_> {
        Owner { locals: self.locals, ..*self }
    }
}

/// The state of inference.
pub struct Checker<'a> {
    cx: &'a mut Context,
    owner: Owner<'a>,
    /// How many locals and failures there were at the start.
    first_local: usize,
    first_failure: usize,
    unifier: Unifier,
    /// The variables in scope, innermost last.
    scope: Vec<LocalId>,
    /// The type that a `return` must give here.
    returned: Type,
    needs: Vec<(Span, Type, Need)>,
}

impl<'a> Checker<'a> {
    /// Starts on one body, rule or constant of `owner`.
    pub fn new(cx: &'a mut Context, owner: Owner<'a>) -> Self {
        Self {
            first_local: owner.locals.len(),
            first_failure: cx.failures,
            unifier: Unifier::new(owner.generics.len()),
            scope: Vec::new(),
            returned: owner.result.clone(),
            needs: Vec::new(),
            cx,
            owner,
        }
    }

    /// A function's body, where `params` are its parameters as written.
    pub fn body(mut self, params: &[&syn::Pat], block: &syn::Block) -> Option<Expr> {
        let mut statements = Vec::new();
        for (index, param) in params.iter().enumerate() {
            statements.extend(self.parameter(LocalId(index), param));
        }
        let body = self.block(block, self.owner.result);
        let span = body.span;
        self.finish(|desugarer| desugarer.value(body.after(statements, span)), |body| vec![body])
    }

    /// A constant's value.
    pub fn constant(mut self, value: &syn::Expr) -> Option<Expr> {
        let value = self.check(value, self.owner.result);
        self.finish(|desugarer| desugarer.value(value), |value| vec![value])
    }

    /// A rule of a function with `arity` parameters.
    pub fn rule(mut self, rule: &syntax::Rule, arity: usize) -> Option<Rule> {
        if rule.patterns.len() != arity {
            self.cx.report(wrong_count(rule.place, self.owner.name, "argument", arity, rule.patterns.len()));
            return None;
        }
        let span = self.cx.spans.add(rule.place);
        let types: Vec<Type> = self.owner.locals[..arity].iter().map(|param| param.ty.clone()).collect();
        let patterns = self.left_side(&rule.patterns, &types);
        let guard = rule.guard.as_ref().map(|guard| self.guard(guard));
        let body = self.check(&rule.body, self.owner.result);
        attributes::apply_lints(self.cx, &rule.attrs, span);
        let lower = |desugarer: &mut Desugarer| Rule {
            patterns: patterns.into_iter().map(|pattern| desugarer.pattern(pattern)).collect(),
            guard: guard.map(|guard| desugarer.value(guard)),
            body: desugarer.value(body),
            span,
        };
        self.finish(lower, |rule| rule.guard.iter().chain([&rule.body]).collect())
    }

    /// Settles the types and desugars, unless there was an error. `roots` gives the expressions of the outcome.
    fn finish<T>(mut self, lower: impl FnOnce(&mut Desugarer) -> T, roots: fn(&T) -> Vec<&Expr>) -> Option<T> {
        self.settle();
        for local in &mut self.owner.locals[self.first_local..] {
            local.ty = self.unifier.resolve(&local.ty);
        }
        let Self { cx, owner, unifier, first_failure, .. } = self;
        let lowered = (cx.failures == first_failure)
            .then(|| lower(&mut Desugarer { cx, unifier: &unifier, locals: owner.locals }));
        let place = cx.spans.place(owner.span);
        if unifier.overflowed() {
            cx.report(types::too_large(place, &format!("a type in `{}`", owner.name)));
        }
        let lowered = lowered?;
        let mut pending: Vec<(&Expr, usize)> = roots(&lowered).into_iter().map(|root| (root, 1)).collect();
        while let Some((expr, depth)) = pending.pop() {
            if depth > nesting::MAX_DEPTH {
                cx.report(nesting::too_deep(place, owner.name));
                break;
            }
            if cx.mentions_unknown(&expr.ty) {
                cx.report(Error::FollowOn);
                break;
            }
            pending.extend(expr.children().into_iter().map(|child| (child, depth + 1)));
        }
        (cx.failures == first_failure).then_some(lowered)
    }

    /// Brings a parameter into scope. When it is written as a pattern, a statement takes it apart.
    fn parameter(&mut self, local: LocalId, source: &syn::Pat) -> Option<Statement> {
        if !self.owner.locals[local.0].name.is_empty() {
            self.scope.push(local);
            return None;
        }
        if matches!(source, syn::Pat::Wild(_)) {
            return None;
        }
        let value = self.variable(local);
        Some(Statement { pattern: self.pattern(source, &value.ty), value, otherwise: None })
    }

    fn fresh(&mut self) -> Type {
        self.unifier.fresh(Class::ANY)
    }

    fn add_local(&mut self, name: String, ty: &Type, span: Span) -> LocalId {
        self.owner.locals.push(Local { name, ty: ty.clone(), span });
        LocalId(self.owner.locals.len() - 1)
    }

    /// A variable whose binding has an error. Its uses raise no more.
    fn lost_variable(&mut self, name: String) -> LocalId {
        let ty = self.cx.unknown_type();
        self.add_local(name, &ty, self.owner.span)
    }

    /// A use of a variable, placed at its binding.
    fn variable(&self, local: LocalId) -> Node {
        let Local { ty, span, .. } = &self.owner.locals[local.0];
        Node::new(Kind::Local(local), ty.clone(), *span)
    }

    /// Runs `inside`, and then drops the variables that it brought into scope.
    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let result = inside(self);
        self.scope.truncate(outer);
        result
    }

    fn read_types<T>(&mut self, read: impl FnOnce(&mut Reader) -> T) -> T {
        let unifier = &mut self.unifier;
        read(&mut Reader::new(self.cx, self.owner.generics).with_holes(&mut || unifier.fresh(Class::ANY)))
    }

    fn unify(&mut self, left: &Type, right: &Type) -> bool {
        self.unifier.unify(self.cx, left, right)
    }

    fn show(&self, ty: &Type) -> String {
        self.unifier.show(self.cx, ty, self.owner.generics)
    }

    /// Demands that what stands at `place` has the expected type.
    fn expect(&mut self, place: Place, found: &Type, expected: &Type) -> Result<()> {
        if self.unify(found, expected) { Ok(()) } else { Err(self.mismatch(place, found, expected)) }
    }

    fn mismatch(&self, place: Place, found: &Type, expected: &Type) -> Error {
        let (found_now, expected_now) = (self.unifier.resolve(found), self.unifier.resolve(expected));
        if self.cx.mentions_unknown(&found_now) || self.cx.mentions_unknown(&expected_now) {
            return Error::FollowOn;
        }
        let holds =
            |outer: &Type, inner: &Type| self.unifier.free(inner).is_some() && outer.mentions(&|ty| ty == inner);
        let help = match (&found_now, &expected_now) {
            (Type::Int(_), Type::Int(wanted)) => Some(format!("convert it with `as {}`", wanted.name())),
            (found, expected) if holds(found, expected) || holds(expected, found) => {
                Some("a type cannot contain itself, unless it is a recursive enum".to_owned())
            }
            (Type::Function(..), _) if !matches!(expected_now, Type::Function(..)) => {
                Some("give it its arguments".to_owned())
            }
            _ => None,
        };
        Error::new(place, format!("mismatched types: expected {}, found {}", self.show(expected), self.show(found)))
            .maybe_help(help)
    }

    /// The outermost form of a type that must be known by now.
    fn known(&self, ty: &Type, place: Place) -> Result<Type> {
        match &*self.unifier.head(ty) {
            ty if self.cx.is_unknown(ty) => Err(Error::FollowOn),
            ty if self.unifier.free(ty).is_none() => Ok(ty.clone()),
            _ if self.cx.failures != self.first_failure => Err(Error::FollowOn),
            _ => Err(Error::new(place, "type annotations needed: the type of this must be known here")
                .help("write the type where the variable is bound, as in `|x: T|` or `let x: T`")),
        }
    }

    /// Records an error. Whatever was expected there is now the stand-in, so that its uses raise no more.
    fn give_up(&mut self, error: Error, expected: &Type) {
        self.cx.report(error);
        let unknown = self.cx.unknown_type();
        self.unify(expected, &unknown);
    }
}

fn unit() -> Type {
    Type::Tuple(Vec::new())
}
