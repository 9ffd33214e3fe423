//! Expressions: the dispatch on their form, the forms that build and take apart data, and those that are refused.

use super::paths::Named;
use super::typer::Typer;
use crate::front::error::{Error, Result, count, unsupported};
use crate::front::spans::Place;
use crate::front::syntax::{member_name, place};
use crate::front::typed::{Kind, Operation, Statement, TypedExpr};
use sized_rules_program::{CollectVec, Constructor, ConstructorId, LocalId, Span, Type, Usage};
use syn::{Expr, Lit, Member, UnOp};

impl Typer<'_> {
    /// Checks an expression against a type. An error is recorded, and a stand-in comes back.
    pub fn check(&mut self, expr: &Expr, expected: &Type) -> TypedExpr {
        let place = place::of_expr(expr);
        let span = self.spans.add(place);
        let checked = self.shared.depth.enter(place, self.owner.name).and_then(|()| {
            let checked = self.form(expr, expected, span);
            self.shared.depth.leave();
            checked
        });
        checked.unwrap_or_else(|error| {
            self.give_up(error, expected);
            TypedExpr::new(Kind::Panic(String::new()), expected.clone(), span)
        })
    }

    /// Checks an expression of which nothing is expected.
    pub fn infer(&mut self, expr: &Expr) -> TypedExpr {
        let ty = self.fresh();
        self.check(expr, &ty)
    }

    /// The expression, once its type agrees with the expected one.
    pub fn typed(&mut self, kind: Kind, ty: Type, expected: &Type, span: Span) -> Result<TypedExpr> {
        self.expect(self.spans.place(span), &ty, expected)?;
        Ok(TypedExpr::new(kind, ty, span))
    }

    fn form(&mut self, expr: &Expr, expected: &Type, span: Span) -> Result<TypedExpr> {
        match expr {
            Expr::Paren(inner) => Ok(self.check(&inner.expr, expected)),
            Expr::Lit(literal) => self.literal_expr(&literal.lit, false, expected, span),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_) | UnOp::Not(_)) => self.unary(unary, expected, span),
            Expr::Binary(binary) => self.binary(binary, expected, span),
            Expr::Cast(cast) => self.cast(cast, expected, span),
            Expr::Path(path) => self.value(path, expected, span),
            Expr::Call(call) => self.call(call, expected, span),
            Expr::MethodCall(call) => self.method_call(call, expected, span),
            Expr::Closure(closure) => self.closure(closure, expected, span),
            Expr::Tuple(tuple) => self.tuple(tuple, expected, span),
            Expr::Struct(literal) => self.struct_literal(literal, expected, span),
            Expr::Field(field) => self.field(field, expected, span),
            Expr::Block(block) if block.label.is_none() => Ok(self.block(&block.block, expected)),
            Expr::If(branch) => self.if_else(branch, expected, span),
            Expr::Match(choice) => Ok(self.match_arms(choice, expected, span)),
            Expr::Return(exit) => self.return_value(exit, expected, span),
            Expr::Try(attempt) => self.question_mark(attempt, expected, span),
            Expr::Macro(call) => self.macro_call(&call.mac, expected, span),
            Expr::Let(test) => {
                // Its variables are bound all the same, so that their uses add no errors.
                let ty = self.declared.unknown_type();
                self.pattern(&test.pat, &ty);
                Err(refuse(expr))
            }
            _ => Err(refuse(expr)),
        }
    }

    pub fn literal_expr(&mut self, source: &Lit, negated: bool, expected: &Type, span: Span) -> Result<TypedExpr> {
        let (literal, ty) = self.literal(source, negated, span)?;
        self.typed(Kind::Literal(literal), ty, expected, span)
    }

    fn tuple(&mut self, tuple: &syn::ExprTuple, expected: &Type, span: Span) -> Result<TypedExpr> {
        let types = tuple.elems.iter().map(|_| self.fresh()).collect_vec();
        let ty = Type::Tuple(types.clone());
        self.unify(&ty, expected);
        let parts = tuple.elems.iter().zip(&types).map(|(part, ty)| self.check(part, ty)).collect_vec();
        self.typed(Kind::Strict(Operation::Tuple, parts), ty, expected, span)
    }

    pub fn field_index(&self, id: ConstructorId, member: &Member) -> Result<usize> {
        let (constructor, wanted) = (&self.program()[id], member_name(member));
        constructor.fields.iter().position(|field| field.name == wanted).ok_or_else(|| {
            let names = || constructor.fields.iter().map(|field| &*field.name);
            let listed = || format!("its fields are `{}`", names().collect_vec().join("`, `"));
            let help = self.errors.did_you_mean(&wanted, names()).or_else(|| names().next().map(|_| listed()));
            Error::new(place::of(member), format!("`{}` has no field `{wanted}`", constructor.name)).maybe_help(help)
        })
    }

    /// The position of each field that is written between braces. Without a `..` for the `rest`, none may be missing.
    pub fn field_indices(&self, id: ConstructorId, members: &[&Member], rest: bool, span: Span) -> Result<Vec<usize>> {
        let Constructor { name, fields, .. } = &self.program()[id];
        let mut indices = Vec::new();
        for member in members {
            let index = self.field_index(id, member)?;
            if indices.contains(&index) {
                let message = format!("the field `{}` is given twice", member_name(member));
                return Err(Error::new(place::of(member), message));
            }
            indices.push(index);
        }
        let is_missing = |index: &usize| !rest && !indices.contains(index);
        let missing = (0..fields.len()).filter(is_missing).map(|index| &*fields[index].name).collect_vec();
        if missing.is_empty() {
            return Ok(indices);
        }
        let message = format!("`{name}` is missing {}: `{}`", count(missing.len(), "field"), missing.join("`, `"));
        Err(Error::new(self.spans.place(span), message))
    }

    fn struct_literal(&mut self, source: &syn::ExprStruct, expected: &Type, span: Span) -> Result<TypedExpr> {
        let place = place::of_path(&source.path);
        let Named::Constructor(id, arguments) = self.resolve(&source.qself, &source.path, Usage::Braces, span)? else {
            return Err(Error::new(place, "expected a struct or a variant"));
        };
        if source.rest.is_some() && !self.program()[id.data].is_struct {
            return Err(Error::new(place, "`..base` works on a struct only").help("name every field of the variant"));
        }
        let members = source.fields.iter().map(|field| &field.member).collect_vec();
        let indices = self.field_indices(id, &members, source.rest.is_some(), span)?;
        let types = self.program().field_types(id, &arguments);
        let ty = Type::Data(id.data, arguments);
        self.unify(&ty, expected);

        let mut values =
            source.fields.iter().zip(&indices).map(|(it, index)| self.check(&it.expr, &types[*index])).collect_vec();
        let base = source.rest.as_ref().map(|base| self.check(base, &ty));
        let mut statements = Vec::new();
        // Fields run in the order written. That shows only when one returns, as in `Point { y: b?, x: a? }`.
        if values.iter().chain(&base).any(TypedExpr::returns) && (base.is_some() || !indices.is_sorted()) {
            let locals = values.into_iter().map(|value| self.hoist(value, &mut statements)).collect_vec();
            values = locals.into_iter().map(|local| self.variable(local)).collect_vec();
        }
        let mut fields = types.iter().map(|_| None).collect_vec();
        indices.into_iter().zip(values).for_each(|(index, value)| fields[index] = Some(value));
        if let Some(base) = base {
            let local = self.hoist(base, &mut statements);
            for (index, field) in fields.iter_mut().enumerate().filter(|(_, field)| field.is_none()) {
                let copied = Kind::Strict(Operation::Field(index), vec![self.variable(local)]);
                *field = Some(TypedExpr::new(copied, types[index].clone(), span));
            }
        }
        let kind = Kind::Strict(Operation::Construct(id), fields.into_iter().flatten().collect_vec());
        Ok(self.typed(kind, ty, expected, span)?.after(statements, span))
    }

    /// Evaluates `value` in a new statement, and gives the variable that then holds it.
    pub fn hoist(&mut self, value: TypedExpr, statements: &mut Vec<Statement>) -> LocalId {
        let local = self.add_local(String::new(), &value.ty, value.span);
        statements.push(Statement::binding(local, value));
        local
    }

    fn field(&mut self, source: &syn::ExprField, expected: &Type, span: Span) -> Result<TypedExpr> {
        let base = self.infer(&source.base);
        let ty = self.known(&base.ty, self.spans.place(base.span))?;
        let (index, field) = match (&ty, &source.member) {
            (Type::Tuple(parts), Member::Unnamed(at)) if (at.index as usize) < parts.len() => {
                (at.index as usize, parts[at.index as usize].clone())
            }
            (Type::Data(id, arguments), member) if self.program()[*id].is_struct => {
                let index = self.field_index(id.constructor(0), member)?;
                (index, self.program()[id.constructor(0)].fields[index].ty.instantiate(arguments))
            }
            (_, member) => {
                let help = match ty {
                    Type::Data(..) => Some("take an enum apart with `match` or `let`"),
                    Type::Opaque(_) => Some("the value is opaque: read its field in a `#[trusted]` function"),
                    _ => None,
                };
                let visible = if let Type::Opaque(_) = ty { " that the checker can see" } else { "" };
                let message = format!("{} has no field `{}`{visible}", self.show(&ty), member_name(member));
                return Err(Error::new(place::of(member), message).maybe_help(help));
            }
        };
        self.typed(Kind::Strict(Operation::Field(index), vec![base]), field, expected, span)
    }
}

/// The error for an assignment or a `mut`.
pub fn no_mutation(place: impl Into<Place>, what: &str) -> Error {
    unsupported(place, what, "bind the new value with another `let`, or pass it to a recursive call")
}

fn refuse(expr: &Expr) -> Error {
    const RECURSE: &str = "write a recursive function: a tail call is compiled to a loop";
    const BY_VALUE: &str = "use the value itself: a variable can be used any number of times";
    const TRUSTED: &str = "move this code into a `#[trusted]` function, whose body is not checked";
    const RETURN: &str = "move the block into a function, and use `return`";
    const LIST: &str = "use a tuple, or a list declared in the module";
    const COMPARE: &str = "compare with its ends, or write `matches!(x, a..=b)`";
    const IF_LET: &str = "write `if let pattern = value`, with any other conditions after it, or nest two `if`s";
    let place = place::of(expr);
    match expr {
        Expr::While(inner) => unsupported(inner.while_token.span, "a `while` loop is", RECURSE),
        Expr::ForLoop(inner) => unsupported(inner.for_token.span, "a `for` loop is", RECURSE),
        Expr::Loop(inner) => unsupported(inner.loop_token.span, "a `loop` is", RECURSE),
        Expr::Break(_) | Expr::Continue(_) | Expr::Block(_) => {
            unsupported(place.start, "labels, `break` and `continue` are", RETURN)
        }
        Expr::Assign(_) => no_mutation(place, "assignment is"),
        Expr::Reference(_) | Expr::RawAddr(_) | Expr::Unary(_) => unsupported(place, "references are", BY_VALUE),
        Expr::Array(_) | Expr::Repeat(_) | Expr::Index(_) => unsupported(place, "arrays and indexing are", LIST),
        Expr::Range(_) => unsupported(place, "a range as a value is", COMPARE),
        Expr::Let(_) => unsupported(place, "`let` in this position is", IF_LET),
        Expr::Unsafe(inner) => unsupported(inner.unsafe_token.span, "`unsafe` is", TRUSTED),
        Expr::Infer(_) => {
            Error::new(place, "`_` is a pattern, and has no value").help("give the value a name on the left side")
        }
        _ => unsupported(place, "this kind of expression is", TRUSTED),
    }
}
