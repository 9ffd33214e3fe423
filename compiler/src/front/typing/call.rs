//! Calls, closures, and functions used as values.
//! In `map(|x| x + 1, bytes)`, the type `List<u8>` of `bytes` gives `x` the type `u8`.

use super::constants;
use super::paths::Named;
use super::typer::Typer;
use crate::front::error::{Error, Result, check_count, unsupported};
use crate::front::syntax::{place, unbracketed};
use crate::front::typed::{Kind, Operation, TypedExpr};
use sized_rules_program::{CollectVec, FieldStyle, Function, Literal, LocalId, Scalar, Span, Type, Usage};
use syn::{Expr, Lit, Pat, ReturnType};

/// Something that can be called, with its type.
struct Callee {
    name: String,
    operation: Operation,
    params: Vec<Type>,
    result: Type,
}

impl Typer<'_> {
    /// A path that is not called. A function or a constructor with fields becomes a closure: `S` is `|x| S(x)`.
    pub fn value(&mut self, source: &syn::ExprPath, expected: &Type, span: Span) -> Result<TypedExpr> {
        let callee = match self.resolve(&source.qself, &source.path, Usage::Value, span)? {
            Named::Local(local) => {
                return self.typed(Kind::Local(local), self.locals[local.0].ty.clone(), expected, span);
            }
            Named::Constant(mut value) => {
                constants::place_at(&mut value, span);
                let ty = value.ty.clone();
                return self.typed(Kind::Constant(value), ty, expected, span);
            }
            Named::Constructor(id, arguments) if self.program()[id].style == FieldStyle::Unit => {
                let kind = Kind::Strict(Operation::Construct(id), Vec::new());
                return self.typed(kind, Type::Data(id.data, arguments), expected, span);
            }
            named => self.callee(named, 0, span)?,
        };
        let params = callee.params.iter().map(|ty| self.add_local(String::new(), ty, span)).collect_vec();
        let arguments = params.iter().map(|param| self.variable(*param)).collect_vec();
        let body = TypedExpr::new(Kind::Strict(callee.operation, arguments), callee.result.clone(), span);
        let ty = Type::Function(callee.params, Box::new(callee.result));
        self.typed(Kind::Closure(params, Box::new(body)), ty, expected, span)
    }

    /// `arity` is the number of arguments at hand, which fixes the type of a variable that is still open.
    fn callee(&mut self, named: Named, arity: usize, span: Span) -> Result<Callee> {
        let place = self.spans.place(span);
        let program = self.declared.program();
        match named {
            Named::Function(id, arguments) => {
                let Function { name, result, .. } = &program[id];
                let params = program[id].params().iter().map(|param| param.ty.instantiate(&arguments)).collect_vec();
                let result = result.instantiate(&arguments);
                Ok(Callee { name: name.clone(), operation: Operation::Call(id, arguments), params, result })
            }
            Named::Constructor(id, arguments) => {
                self.check_style(id, FieldStyle::Positional, place)?;
                let (name, params) = (program[id].name.clone(), program.field_types(id, &arguments));
                Ok(Callee { name, operation: Operation::Construct(id), params, result: Type::Data(id.data, arguments) })
            }
            Named::Method(int, method) => {
                let (params, result) = self.method_type(method, &Type::Int(int), span)?;
                Ok(Callee { name: method.name(), operation: Operation::Primitive(method), params, result })
            }
            Named::Local(local) => {
                let (name, ty) = (self.locals[local.0].name.clone(), self.locals[local.0].ty.clone());
                if self.unifier.free(&ty).is_some() {
                    let function =
                        Type::Function((0..arity).map(|_| self.fresh()).collect_vec(), Box::new(self.fresh()));
                    self.unify(&ty, &function);
                }
                match self.unifier.head(&ty).into_owned() {
                    Type::Function(params, result) => {
                        let name = if name.is_empty() { "|..|".to_owned() } else { name };
                        Ok(Callee { name, operation: Operation::Apply(local), params, result: *result })
                    }
                    ty if self.declared.is_unknown(&ty) => Err(Error::FollowOn),
                    ty => Err(Error::new(place, format!("expected a function, found {}", self.show(&ty)))),
                }
            }
            Named::Constant(_) => Err(Error::new(place, "expected a function, found a constant")),
        }
    }

    pub fn call(&mut self, source: &syn::ExprCall, expected: &Type, span: Span) -> Result<TypedExpr> {
        let mut statements = Vec::new();
        let named = match unbracketed(&source.func) {
            Expr::Path(path) => {
                if let Some(method) = string_constructor(path).filter(|_| !self.names.types.contains_key("String")) {
                    return self.string(source, method == "new", expected, span);
                }
                let span = self.spans.add(place::of_path(&path.path));
                self.resolve(&path.qself, &path.path, Usage::Call, span)
            }
            other => {
                let function = self.infer(other);
                Ok(Named::Local(self.hoist(function, &mut statements)))
            }
        };
        let written = source.args.iter().collect_vec();
        let callee = named.and_then(|named| self.callee(named, written.len(), span)).and_then(|callee| {
            check_count(self.spans.place(span), &callee.name, "argument", callee.params.len(), written.len())?;
            Ok(callee)
        });
        let callee = callee.map_err(|error| self.skip_arguments(error, &written))?;
        // A clash is reported after the arguments, so that `Some(true)` is found to be `Option<bool>` and not
        // `Option<_>`.
        self.unify(&callee.result, expected);
        let arguments = self.arguments(&written, &callee.params);
        let call = self.typed(Kind::Strict(callee.operation, arguments), callee.result, expected, span)?;
        Ok(call.after(statements, span))
    }

    /// Reports a call that cannot be made, and looks for independent errors in its arguments.
    pub fn skip_arguments(&mut self, error: Error, written: &[&Expr]) -> Error {
        self.errors.report(error);
        for argument in written {
            self.infer(argument);
        }
        Error::FollowOn
    }

    /// Closures are checked last, as Rust does, so that the other arguments give their parameters types.
    pub fn arguments(&mut self, written: &[&Expr], params: &[Type]) -> Vec<TypedExpr> {
        let mut arguments = Vec::with_capacity(written.len());
        for (argument, ty) in written.iter().zip(params) {
            let is_closure = matches!(unbracketed(argument), Expr::Closure(_));
            arguments.push(if is_closure { None } else { Some(self.check(argument, ty)) });
        }
        let all = arguments.into_iter().enumerate();
        all.map(|(index, argument)| argument.unwrap_or_else(|| self.check(written[index], &params[index])))
            .collect_vec()
    }

    /// `String::new()` or `String::from("literal")`.
    fn string(&mut self, source: &syn::ExprCall, is_new: bool, expected: &Type, span: Span) -> Result<TypedExpr> {
        let text = match source.args.iter().collect_vec()[..] {
            [] if is_new => String::new(),
            [Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. })] if !is_new => text.value(),
            _ => {
                let help = "build any other string in a `#[trusted]` function";
                return Err(unsupported(self.spans.place(span), "a string that is not a literal is", help));
            }
        };
        let ty = self.declared.scalar(Scalar::String);
        self.typed(Kind::Literal(Literal::Text(text)), ty, expected, span)
    }

    pub fn closure(&mut self, source: &syn::ExprClosure, expected: &Type, span: Span) -> Result<TypedExpr> {
        if source.asyncness.is_some() || source.constness.is_some() || source.lifetimes.is_some() {
            return Err(unsupported(self.spans.place(span), "this kind of closure is", "write a plain `|x| ..`"));
        }
        let (patterns, params): (Vec<_>, Vec<_>) = source.inputs.iter().map(|input| self.annotated(input)).unzip();
        let result = match source.output {
            ReturnType::Default => self.fresh(),
            ReturnType::Type(..) => self.read_types(|reader| reader.result(&source.output)),
        };
        let ty = Type::Function(params.clone(), Box::new(result.clone()));
        self.expect(self.spans.place(span), &ty, expected)?;

        let outer = std::mem::replace(&mut self.returned, result.clone());
        let kind = self.scoped(|this| {
            let (mut locals, mut statements) = (Vec::new(), Vec::new());
            let names = this.names.of_parameters(&patterns, this.errors);
            for ((pattern, ty), name) in patterns.iter().zip(&params).zip(names) {
                let span = this.spans.add(place::of_pattern(pattern));
                locals.push(this.add_local(name, ty, span));
                statements.extend(this.parameter(LocalId(this.locals.len() - 1), pattern));
            }
            Kind::Closure(locals, Box::new(this.check(&source.body, &result).after(statements, span)))
        });
        self.returned = outer;
        Ok(TypedExpr::new(kind, ty, span))
    }

    /// The pattern and the type of `pattern` or `pattern: Type`.
    pub fn annotated<'s>(&mut self, source: &'s Pat) -> (&'s Pat, Type) {
        match source {
            Pat::Type(typed) => (&typed.pat, self.read_types(|reader| reader.any(&typed.ty))),
            _ => (source, self.fresh()),
        }
    }
}

/// The `new` or `from` of `String::new`, `<String>::new` and the like.
fn string_constructor(source: &syn::ExprPath) -> Option<&syn::Ident> {
    let (is_string, method) = match (&source.qself, &source.path.segments.iter().collect_vec()[..]) {
        (None, &[owner, method]) => (owner.ident == "String", method),
        (Some(owner), &[method]) => (matches!(&*owner.ty, syn::Type::Path(ty) if ty.path.is_ident("String")), method),
        _ => return None,
    };
    Some(&method.ident).filter(|method| is_string && (*method == "new" || *method == "from"))
}
