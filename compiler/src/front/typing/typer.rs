//! The state of inference for one body, rule or constant, and the steps that all typing rules share.

use super::constants::{Constant, Evaluate};
use super::needs::Need;
use super::pattern::Bindings;
use super::unify::{Class, Unifier};
use crate::front::declarations::{Declarations, TypeReader};
use crate::front::error::{Error, Errors, Result};
use crate::front::limits::{Depth, too_large};
use crate::front::names::Names;
use crate::front::spans::{Place, Spans};
use crate::front::typed::{Clause, Kind, Operation, Statement, TypedExpr};
use sized_rules_program::{Generic, Literal, Local, LocalId, Map, Pattern, PatternKind, Program, Scalar, Span, Type};

/// The function or constant that a clause belongs to.
#[derive(Clone, Copy)]
pub struct Owner<'a> {
    pub name: &'a str,
    pub span: Span,
    pub generics: &'a [Generic],
    pub params: &'a [Local],
    pub result: &'a Type,
}

/// What lasts from one clause to the next.
pub struct Shared {
    pub constants: Vec<Constant>,
    pub evaluate: Evaluate,
    /// It counts across clauses, since a constant is typed in the middle of the first one that uses it.
    pub depth: Depth,
}

/// Types one clause.
pub struct Typer<'a> {
    pub owner: Owner<'a>,
    pub names: &'a Names<'a>,
    pub declared: &'a mut Declarations,
    pub shared: &'a mut Shared,
    pub spans: &'a mut Spans,
    pub errors: &'a mut Errors,
    /// How many failures there were at the start.
    first_failure: usize,
    pub unifier: Unifier,
    /// The parameters, and the variables so far.
    pub locals: Vec<Local>,
    /// The variables in scope, innermost last.
    pub scope: Vec<LocalId>,
    pub bindings: Bindings,
    /// The type that a `return` must give here.
    pub returned: Type,
    pub needs: Vec<(Span, Type, Need)>,
    /// Each float literal read as an `f32`, in case that is its type. Going through `f64` would round twice.
    pub singles: Map<Span, f32>,
}

impl<'a> Typer<'a> {
    pub fn new(
        owner: Owner<'a>,
        names: &'a Names,
        declared: &'a mut Declarations,
        shared: &'a mut Shared,
        spans: &'a mut Spans,
        errors: &'a mut Errors,
    ) -> Self {
        Self {
            first_failure: errors.failures(),
            unifier: Unifier::new(owner.generics.len()),
            locals: owner.params.to_vec(),
            scope: Vec::new(),
            bindings: Bindings::default(),
            returned: owner.result.clone(),
            needs: Vec::new(),
            singles: Map::new(),
            owner,
            names,
            declared,
            shared,
            spans,
            errors,
        }
    }

    /// Starts on another clause of the same module.
    pub fn start<'b>(&'b mut self, owner: Owner<'b>) -> Typer<'b> {
        Typer::new(owner, self.names, self.declared, self.shared, self.spans, self.errors)
    }

    /// The clause with no inference variable left in it, unless it has an error.
    pub fn finish(
        mut self,
        patterns: Vec<Pattern>,
        guard: Option<TypedExpr>,
        body: TypedExpr,
        span: Span,
    ) -> Option<Clause> {
        self.settle();
        let mut clause = Clause { locals: std::mem::take(&mut self.locals), patterns, guard, body, span };
        clause.locals.iter_mut().for_each(|local| local.ty = self.unifier.resolve(&local.ty));
        let mut is_lost = false;
        if !self.has_failed() {
            let on_expr = &mut |expr: &mut TypedExpr| {
                expr.ty = self.unifier.resolve(&expr.ty);
                is_lost |= self.declared.mentions_unknown(&expr.ty);
                match &mut expr.kind {
                    Kind::Literal(literal) => self.fit_literal(literal, &expr.ty, expr.span),
                    Kind::Strict(Operation::Call(_, types), _) => {
                        types.iter_mut().for_each(|ty| *ty = self.unifier.resolve(ty));
                    }
                    Kind::Try(attempt) => attempt.returned = self.unifier.resolve(&attempt.returned),
                    _ => {}
                }
            };
            clause.visit(on_expr, &mut |pattern| {
                pattern.ty = self.unifier.resolve(&pattern.ty);
                if let PatternKind::Literal(literal) = &mut pattern.kind {
                    self.fit_literal(literal, &pattern.ty, pattern.span);
                }
            });
        }
        if self.unifier.overflowed() {
            let what = format!("a type in `{}`", self.owner.name);
            self.errors.report(too_large(self.spans.place(self.owner.span), &what));
        }
        let clause = (!self.has_failed()).then_some(clause);
        // It uses a type that has an error elsewhere, so it may hold further errors but must not be proved.
        if is_lost {
            self.errors.report(Error::FollowOn);
        }
        clause
    }

    /// Gives a literal the form that its type holds it in. Until then `3` is an integer, even if it is a `Nat`.
    fn fit_literal(&self, literal: &mut Literal, ty: &Type, span: Span) {
        match (&*literal, self.singles.get(&span)) {
            (&Literal::Int(value), _) if matches!(ty, Type::Data(..)) => *literal = Literal::Numeral(value as u64),
            (Literal::Float(_), Some(&single)) if self.program().is_scalar(ty, Scalar::F32) => {
                *literal = Literal::Float(f64::from(single).to_bits());
            }
            _ => {}
        }
    }

    pub fn has_failed(&self) -> bool {
        self.errors.failures() != self.first_failure
    }

    pub fn program(&self) -> &Program {
        self.declared.program()
    }

    /// Brings a parameter into scope. When it is written as a pattern, a statement takes it apart.
    pub fn parameter(&mut self, local: LocalId, source: &syn::Pat) -> Option<Statement> {
        if !self.locals[local.0].name.is_empty() {
            self.scope.push(local);
            return None;
        }
        if matches!(source, syn::Pat::Wild(_)) {
            return None;
        }
        let value = self.variable(local);
        Some(Statement { pattern: self.pattern(source, &value.ty), value, otherwise: None })
    }

    pub fn fresh(&mut self) -> Type {
        self.unifier.fresh(Class::ANY)
    }

    pub fn add_local(&mut self, name: String, ty: &Type, span: Span) -> LocalId {
        self.locals.push(Local { name, ty: ty.clone(), span });
        LocalId(self.locals.len() - 1)
    }

    /// A variable whose binding has an error. Its uses raise no more.
    pub fn lost_variable(&mut self, name: String) -> LocalId {
        let ty = self.declared.unknown_type();
        self.add_local(name, &ty, self.owner.span)
    }

    /// A use of a variable, placed at its binding.
    pub fn variable(&self, local: LocalId) -> TypedExpr {
        let Local { ty, span, .. } = &self.locals[local.0];
        TypedExpr::new(Kind::Local(local), ty.clone(), *span)
    }

    /// Runs `inside`, and then drops the variables that it brought into scope.
    pub fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let result = inside(self);
        self.scope.truncate(outer);
        result
    }

    /// Reads written types, in which each `_` is a new variable.
    pub fn read_types<T>(&mut self, read: impl FnOnce(&mut TypeReader) -> T) -> T {
        let hole = &mut || self.unifier.fresh(Class::ANY);
        let mut reader = TypeReader::new(self.names, self.declared, self.owner.generics, self.errors);
        reader.hole = Some(hole);
        read(&mut reader)
    }

    pub fn unify(&mut self, left: &Type, right: &Type) -> bool {
        self.unifier.unify(self.declared, left, right)
    }

    /// A type as it reads in a message.
    pub fn show(&self, ty: &Type) -> String {
        match self.unifier.free(ty) {
            Some(Class::NUMBER) => "integer".to_owned(),
            Some(Class::FLOAT) => "floating-point number".to_owned(),
            Some(Class::TEXT) => "`&'static str`".to_owned(),
            _ => format!("`{}`", self.program().show_type(&self.unifier.resolve(ty), self.owner.generics)),
        }
    }

    /// Demands that what stands at `place` has the expected type.
    pub fn expect(&mut self, place: Place, found: &Type, expected: &Type) -> Result<()> {
        if self.unify(found, expected) { Ok(()) } else { Err(self.mismatch(place, found, expected)) }
    }

    pub fn mismatch(&self, place: Place, found: &Type, expected: &Type) -> Error {
        let (found_now, expected_now) = (self.unifier.resolve(found), self.unifier.resolve(expected));
        if self.declared.mentions_unknown(&found_now) || self.declared.mentions_unknown(&expected_now) {
            return Error::FollowOn;
        }
        let holds =
            |outer: &Type, inner: &Type| self.unifier.free(inner).is_some() && outer.mentions(&|ty| ty == inner);
        let help = match (&found_now, &expected_now) {
            (Type::Int(_), Type::Int(wanted)) => Some(format!("convert it with `as {}`", wanted.name())),
            (found, expected) if holds(found, expected) || holds(expected, found) => {
                Some("a type cannot contain itself, unless it is a recursive enum".to_owned())
            }
            (Type::Function(..), Type::Function(..)) => None,
            (Type::Function(..), _) => Some("give it its arguments".to_owned()),
            _ => None,
        };
        Error::new(place, format!("mismatched types: expected {}, found {}", self.show(expected), self.show(found)))
            .maybe_help(help)
    }

    /// The outermost form of a type that must be known by now.
    pub fn known(&self, ty: &Type, place: Place) -> Result<Type> {
        match &*self.unifier.head(ty) {
            ty if self.declared.is_unknown(ty) => Err(Error::FollowOn),
            ty if self.unifier.free(ty).is_none() => Ok(ty.clone()),
            _ if self.has_failed() => Err(Error::FollowOn),
            _ => Err(Error::new(place, "type annotations needed: the type of this must be known here")
                .help("write the type where the variable is bound, as in `|x: T|` or `let x: T`")),
        }
    }

    /// Records an error. Whatever was expected there is now the stand-in, so that its uses raise no more.
    pub fn give_up(&mut self, error: Error, expected: &Type) {
        self.errors.report(error);
        let unknown = self.declared.unknown_type();
        self.unify(expected, &unknown);
    }
}
