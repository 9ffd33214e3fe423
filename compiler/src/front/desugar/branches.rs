//! Every branch becomes a `match`, so that later passes know one way to learn a fact from a test.
//!
//! | written | becomes |
//! | --- | --- |
//! | `if c { a }` | `match c { true => a, false => () }` |
//! | `if let p = v && c { a } else { b }` | `match v { p if c => a, _ => b }` |
//! | `matches!(v, p)` | `match v { p => true, _ => false }` |
//! | `a && b` | `match a { true => b, false => false }` |
//! | `r?` | `match r { Ok(x) => x, Err(e) => return Err(e) }` |

use crate::front::typed::{Arm, Kind, Operation, Test, Try, TypedExpr, binding, wildcard};
use sized_rules_program::{ConstructorId, Literal, Pattern, PatternKind, Set, Span, Type};

/// Turns the outermost form of `expr` into a `match`, if it is short for one. The pattern of an `if let` is noted in
/// `if_lets`, since it does not try another alternative when the condition after it fails.
pub fn to_match(expr: &mut TypedExpr, if_lets: &mut Set<Span>) {
    let span = expr.span;
    expr.kind = match std::mem::replace(&mut expr.kind, Kind::Panic(String::new())) {
        Kind::If(test, yes, no) => {
            if_lets.extend(test.pattern.as_ref().map(|pattern| pattern.span));
            choose(*test, *yes, no.map_or_else(|| TypedExpr::unit(span), |no| *no), span)
        }
        Kind::Matches(test) => choose(*test, truth(true, span), truth(false, span), span),
        Kind::And(left, right) => on_bool(*left, *right, truth(false, span)),
        Kind::Or(left, right) => on_bool(*left, truth(true, span), *right),
        Kind::Try(attempt) => question_mark(*attempt, span),
        other => other,
    };
}

fn choose(Test { value, pattern, guards }: Test, yes: TypedExpr, no: TypedExpr, span: Span) -> Kind {
    let Some(pattern) = pattern else { return on_bool(value, yes, no) };
    let both = |left, right| TypedExpr::new(on_bool(left, right, truth(false, span)), Type::Bool, span);
    let guard = guards.into_iter().reduce(both);
    let arms = vec![Arm { pattern, guard, body: yes }, arm(wildcard(&value.ty, span), no)];
    Kind::Match(Box::new(value), arms)
}

fn on_bool(test: TypedExpr, yes: TypedExpr, no: TypedExpr) -> Kind {
    let is = |value| Pattern { kind: PatternKind::Literal(Literal::Bool(value)), ty: Type::Bool, span: test.span };
    let arms = vec![arm(is(true), yes), arm(is(false), no)];
    Kind::Match(Box::new(test), arms)
}

fn question_mark(Try { operand, locals: (value, error), returned }: Try, span: Span) -> Kind {
    let (success, failure) = match error {
        None => (ConstructorId::SOME, ConstructorId::NONE),
        Some(_) => (ConstructorId::OK, ConstructorId::ERR),
    };
    let arguments = operand.ty.arguments();
    let case = |id, fields| Pattern { kind: PatternKind::Construct(id, fields), ty: operand.ty.clone(), span };
    let variable = |local, ty: &Type| TypedExpr::new(Kind::Local(local), ty.clone(), span);
    let fields = Vec::from_iter(error.map(|error| variable(error, &arguments[1])));
    let early = TypedExpr::new(Kind::Strict(Operation::Construct(failure), fields), returned, span);
    let exit = TypedExpr::new(Kind::Return(Box::new(early)), arguments[0].clone(), span);
    let arms = vec![
        arm(case(success, vec![binding(value, &arguments[0], span)]), variable(value, &arguments[0])),
        arm(case(failure, Vec::from_iter(error.map(|error| binding(error, &arguments[1], span)))), exit),
    ];
    Kind::Match(Box::new(operand), arms)
}

fn arm(pattern: Pattern, body: TypedExpr) -> Arm {
    Arm { pattern, guard: None, body }
}

fn truth(value: bool, span: Span) -> TypedExpr {
    TypedExpr::new(Kind::Literal(Literal::Bool(value)), Type::Bool, span)
}
