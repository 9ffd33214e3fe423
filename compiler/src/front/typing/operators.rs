//! Operators, casts, and the methods of the integer types.
//! `a.abs_diff(b)` is looked up in the table of primitives, whose row says that two `i8`s give a `u8`.

use super::expr::no_mutation;
use super::needs::Need;
use super::typer::Typer;
use super::unify::Class;
use crate::front::error::{Error, Result, check_count, unsupported};
use crate::front::names::traits::Trait;
use crate::front::syntax::{operator, place, unbracketed};
use crate::front::typed::{Kind, Operation, TypedExpr};
use sized_rules_program::{
    Arithmetic, CollectVec, Comparison, IntType, Literal, Notation, Output, Overflow, Primitive, Scalar, Second, Span,
    Type,
};
use syn::{BinOp, Expr, Lit, UnOp};

/// As in Rust, a bare literal takes the type that it is cast to. So does one under `!`, `-` or at the end of a block,
/// where that matters only if it is no `i32`, as in `!0xffff_0000 as u64`.
fn takes_type_of_cast(operand: &TypedExpr) -> bool {
    let mut inner = operand;
    loop {
        inner = match &inner.kind {
            Kind::Literal(Literal::Int(value)) if i32::try_from(*value).is_err() => return true,
            Kind::Block(_, tail) => tail,
            Kind::Strict(Operation::Primitive(Primitive::Not | Primitive::Arithmetic(Arithmetic::Neg, _)), only) => {
                &only[0]
            }
            _ => return matches!(operand.kind, Kind::Literal(_)),
        };
    }
}

impl Typer<'_> {
    pub fn unary(&mut self, source: &syn::ExprUnary, expected: &Type, span: Span) -> Result<TypedExpr> {
        let primitive = match (&source.op, unbracketed(&source.expr)) {
            (UnOp::Neg(_), Expr::Lit(literal)) => return self.literal_expr(&literal.lit, true, expected, span),
            (UnOp::Neg(_), _) => Primitive::Arithmetic(Arithmetic::Neg, Overflow::Panic),
            _ => Primitive::Not,
        };
        let operand = self.infer(&source.expr);
        let ty = self.result_type(primitive, &operand.ty, span)?;
        self.typed(Kind::Strict(Operation::Primitive(primitive), vec![operand]), ty, expected, span)
    }

    pub fn binary(&mut self, source: &syn::ExprBinary, expected: &Type, span: Span) -> Result<TypedExpr> {
        if let BinOp::And(_) | BinOp::Or(_) = source.op {
            let (left, right) = (self.check(&source.left, &Type::Bool), self.check(&source.right, &Type::Bool));
            let kind = if let BinOp::And(_) = source.op { Kind::And } else { Kind::Or };
            return self.typed(kind(Box::new(left), Box::new(right)), Type::Bool, expected, span);
        }
        let primitive = operator(&source.op).ok_or_else(|| no_mutation(self.spans.place(span), "assignment is"))?;
        let left = self.infer(&source.left);
        let right = if primitive.row().second == Some(Second::Distance) {
            let amount = self.infer(&source.right);
            self.need(amount.span, &amount.ty, Need::Operand(Class::INTEGER, primitive.name()));
            amount
        } else {
            self.check(&source.right, &left.ty)
        };
        let result = self.result_type(primitive, &left.ty, span)?;
        self.typed(Kind::Strict(Operation::Primitive(primitive), vec![left, right]), result, expected, span)
    }

    pub fn cast(&mut self, source: &syn::ExprCast, expected: &Type, span: Span) -> Result<TypedExpr> {
        let target = self.read_types(|reader| reader.any(&source.ty));
        let operand = self.infer(&source.expr);
        self.expect(self.spans.place(span), &target, expected)?;
        let Type::Int(int) = self.known(&target, place::of(&source.ty))? else {
            let what = format!("a cast to {} is", self.show(&target));
            let help = "`as` gives an integer: for other types, write a function";
            return Err(unsupported(place::of(&source.ty), &what, help));
        };
        if takes_type_of_cast(&operand) && self.unifier.free(&operand.ty).is_some() {
            self.unify(&operand.ty, &target);
        }
        self.need(operand.span, &operand.ty, Need::Castable);
        self.typed(Kind::Strict(Operation::Primitive(Primitive::Cast(int)), vec![operand]), target, expected, span)
    }

    /// The types of a method's operands, the receiver first, and of its result.
    pub fn method_type(&mut self, method: Primitive, receiver: &Type, span: Span) -> Result<(Vec<Type>, Type)> {
        let operands = match method.row().second {
            None => vec![receiver.clone()],
            Some(Second::Same) => vec![receiver.clone(), receiver.clone()],
            Some(Second::U32 | Second::Distance) => vec![receiver.clone(), Type::Int(IntType::U32)],
        };
        Ok((operands, self.result_type(method, receiver, span)?))
    }

    /// The type of a primitive's result, given that of its first operand, which must be one that it works on.
    fn result_type(&mut self, primitive: Primitive, first: &Type, span: Span) -> Result<Type> {
        let need = match primitive {
            Primitive::Compare(Comparison::Eq | Comparison::Ne) => Need::Trait(Trait::PartialEq),
            Primitive::Compare(_) => Need::Trait(Trait::PartialOrd),
            _ => Need::Operand(primitive.row().first, primitive.name()),
        };
        self.need(span, first, need);
        Ok(match primitive.row().result {
            Output::Same => first.clone(),
            Output::Bool => Type::Bool,
            Output::Int(int) => Type::Int(int),
            Output::Unsigned => match self.known(first, self.spans.place(span))? {
                Type::Int(int) => Type::Int(IntType { signed: false, ..int }),
                _ => self.declared.unknown_type(),
            },
        })
    }

    pub fn method_call(&mut self, source: &syn::ExprMethodCall, expected: &Type, span: Span) -> Result<TypedExpr> {
        let name = source.method.to_string();
        let written = source.args.iter().collect_vec();
        if let Some(turbofish) = &source.turbofish {
            return Err(Error::new(place::of(turbofish), format!("`{name}` takes no type arguments here")));
        }
        match (&*name, unbracketed(&source.receiver)) {
            _ if !written.is_empty() => {}
            ("clone", receiver) | ("into", receiver @ Expr::Lit(_)) => return Ok(self.check(receiver, expected)),
            ("to_string" | "to_owned", receiver @ Expr::Lit(syn::ExprLit { lit: Lit::Str(_), .. })) => {
                let string = self.declared.scalar(Scalar::String);
                self.expect(self.spans.place(span), &string, expected)?;
                return Ok(self.check(receiver, &string));
            }
            _ => {}
        }
        let before = self.errors.failures();
        let receiver = self.infer(&source.receiver);
        let Some(method) = Primitive::method(&name) else {
            let is_first = self.errors.failures() == before;
            return Err(if is_first { self.no_method(source, &receiver.ty) } else { Error::FollowOn });
        };
        let (params, result) = self.method_type(method, &receiver.ty, span)?;
        check_count(source.method.span().into(), &name, "argument", params.len() - 1, written.len())
            .map_err(|error| self.skip_arguments(error, &written))?;
        let operands = [receiver].into_iter().chain(self.arguments(&written, &params[1..])).collect_vec();
        self.typed(Kind::Strict(Operation::Primitive(method), operands), result, expected, span)
    }

    fn no_method(&self, source: &syn::ExprMethodCall, receiver: &Type) -> Error {
        let name = source.method.to_string();
        let help = match &*self.unifier.head(receiver) {
            _ if self.names.values.contains_key(&name) => format!("call it as a function: `{name}(..)`"),
            Type::Int(_) => {
                let is_plain = |it: &&Primitive| {
                    it.row().notation == Notation::Method
                        && !matches!(it, Primitive::Arithmetic(_, Overflow::Wrap | Overflow::Saturate))
                };
                let plain = Primitive::ALL.iter().filter(is_plain).map(|it| it.name()).collect_vec();
                format!("integers have `{}`, `saturating_*` and `wrapping_*`", plain.join("`, `"))
            }
            Type::Opaque(_) => "the value is opaque: call the method in a `#[trusted]` function".to_owned(),
            _ => "use `match`, or write a function in the module".to_owned(),
        };
        unsupported(source.method.span(), &format!("the method `{name}` is"), &help)
    }
}
