//! `#[measure]` functions: reads one linear equation for each constructor out of the function's definition.
//!
//! The function is evaluated once for each constructor, with the fields left unknown:
//!
//! ```text
//! #[measure] fn w(e: E) -> u64 {                              w(Add(l, r)) = 2 * w(l) + w(r)
//!     match e { Add(l, r) => 2 * w(l) + w(r), _ => 1 }        w(Num(n))    = 1
//! }                                                           w(Var(x))    = 1
//! ```

use crate::front::error::{Error, Errors, Result};
use crate::front::limits::MAX_PARTS;
use crate::front::spans::{Place, Spans};
use sized_rules_program::{
    Arithmetic, CollectVec, ConstructorId, Definition, Expr, ExprKind, Function, FunctionId, IntType, Literal, Local,
    LocalId, Map, Measure, Overflow, Pattern, PatternKind, Primitive, Program, Rule, SizeExpr, Span, Subject, Type,
};

const ADD: Primitive = Primitive::Arithmetic(Arithmetic::Add, Overflow::Panic);
const MUL: Primitive = Primitive::Arithmetic(Arithmetic::Mul, Overflow::Panic);
const TOO_LONG: &str = "has an equation that is too long";

/// Enters a measure for each of these functions. After an error there are no measures, and the functions are invalid.
pub fn define(program: &mut Program, functions: Vec<FunctionId>, spans: &Spans, errors: &mut Errors) {
    for &id in &functions {
        let function = &program[id];
        let ty = function.params().first().map_or(Type::Bool, |param| param.ty.clone());
        program.measures.push(Measure { name: function.name.clone(), ty, equations: Vec::new(), function: Some(id) });
    }
    let before = errors.failures();
    for (index, &id) in functions.iter().enumerate() {
        program.measures[index].equations = errors.recover(equations(&program[id], program, spans)).unwrap_or_default();
    }
    if errors.failures() == before
        && let Some(measure) = too_long_unfolded(program)
    {
        let function = &program[functions[measure]];
        let error = refusal(function, spans.place(function.span), TOO_LONG);
        errors.report(error.note("the measures of structs and tuples in it are unfolded"));
    }
    // Measures refer to each other by position, so one cannot be left out alone.
    if errors.failures() != before {
        program.measures.clear();
        for id in functions {
            program.functions[id.0].definition = Definition::Invalid;
        }
    }
}

/// A measure that has too many parts when the checker unfolds it. A struct or a tuple has no size of its own, so its
/// measure is replaced by its equation, and a chain of `m2(s) = m1(s.0) + m1(s.0)` doubles at each step.
fn too_long_unfolded(program: &Program) -> Option<usize> {
    let is_unfolded = |ty: &Type| !matches!(ty, Type::Data(id, _) if !id.is_builtin() && !program[*id].is_product());
    let fits = |measure: &Measure| {
        let (mut pending, mut parts) = (vec![measure], 0);
        while let Some(measure) = pending.pop().filter(|_| parts <= MAX_PARTS) {
            for (_, inner) in measure.equations.iter().flat_map(SizeExpr::subjects) {
                let unfolded = inner.map(|id| &program[id]).filter(|inner| is_unfolded(&inner.ty));
                parts += usize::from(unfolded.is_some());
                pending.extend(unfolded);
            }
        }
        parts <= MAX_PARTS
    };
    program.measures.iter().position(|measure| !fits(measure))
}

fn equations(function: &Function, program: &Program, spans: &Spans) -> Result<Vec<SizeExpr>> {
    if matches!(function.definition, Definition::Invalid) {
        return Err(Error::FollowOn);
    }
    let constructors: Vec<Option<ConstructorId>> = match function.params() {
        [Local { ty: Type::Data(data, _), .. }] => program.constructors(*data).map(Some).collect_vec(),
        [Local { ty: Type::Tuple(_), .. }] => vec![None],
        _ => Vec::new(),
    };
    if constructors.is_empty() || !is_unsigned(&function.result) {
        let problem = "must take one enum, struct or tuple, and give an unsigned integer";
        return Err(refusal(function, spans.place(function.span), problem));
    }
    let equation = |constructor| {
        let variables = Map::from_iter([(LocalId(0), Binding::Whole)]);
        let mut reader = Evaluator { program, spans, function, constructor, variables, fuel: MAX_PARTS };
        match &function.definition {
            Definition::Body(body) => reader.number(body),
            Definition::Rules(rules) => reader.only_rule(rules),
            Definition::Trusted | Definition::Invalid => Err(Error::FollowOn),
        }
    };
    constructors.into_iter().map(equation).collect()
}

/// What a variable stands for, when the argument is built by one known constructor.
#[derive(Clone, Copy)]
enum Binding<'a> {
    /// The argument.
    Whole,
    /// A field of the argument.
    Field(usize),
    Computed(&'a Expr),
}

/// Evaluates the function on one constructor with unknown fields.
struct Evaluator<'a> {
    program: &'a Program,
    spans: &'a Spans,
    function: &'a Function,
    /// A tuple has none.
    constructor: Option<ConstructorId>,
    variables: Map<LocalId, Binding<'a>>,
    /// A variable is expanded at each use, so an equation could double with each `let`.
    fuel: usize,
}

impl<'a> Evaluator<'a> {
    fn binding(&self, expr: &'a Expr) -> Binding<'a> {
        match &expr.kind {
            ExprKind::Local(local) => self.variables.get(local).copied().unwrap_or(Binding::Computed(expr)),
            ExprKind::Field(base, index) if matches!(self.binding(base), Binding::Whole) => Binding::Field(*index),
            _ => Binding::Computed(expr),
        }
    }

    fn number(&mut self, expr: &'a Expr) -> Result<SizeExpr> {
        self.fuel = self.fuel.checked_sub(1).ok_or_else(|| self.error(self.function.span, TOO_LONG))?;
        let expr = match self.binding(expr) {
            Binding::Field(index) if is_unsigned(&expr.ty) => return Ok(SizeExpr::Size(Subject::Position(index))),
            Binding::Computed(expr) if is_unsigned(&expr.ty) => expr,
            _ => return Err(self.not_linear(expr.span)),
        };
        match &expr.kind {
            ExprKind::Literal(Literal::Int(value)) if *value >= 0 => Ok(SizeExpr::Constant(*value)),
            ExprKind::Let(local, value, body) => {
                // In `let unused = w(e); 1` the call runs although nothing uses it, so it must be linear too.
                if let Binding::Computed(value) = self.binding(value) {
                    self.number(value)?;
                }
                self.variables.insert(*local, self.binding(value));
                self.number(body)
            }
            ExprKind::Match(scrutinee, arms) if matches!(self.binding(scrutinee), Binding::Whole) => {
                for arm in arms {
                    if self.matches(&arm.pattern)? {
                        return self.case(arm.guard.as_ref(), &arm.body);
                    }
                }
                Err(self.no_equation(expr.span))
            }
            ExprKind::Call(callee, _, arguments) => {
                match (self.program.measure_computed_by(*callee), arguments.first().map(|it| self.binding(it))) {
                    (Some(id), Some(Binding::Field(index))) => Ok(SizeExpr::Measure(id, Subject::Position(index))),
                    _ => Err(self.not_linear(expr.span)),
                }
            }
            ExprKind::Primitive(Primitive::Cast(target), operands) if widens(&operands[0].ty, *target) => {
                self.number(&operands[0])
            }
            ExprKind::Primitive(primitive @ (Primitive::Max | ADD | MUL), operands) => {
                match (*primitive, self.number(&operands[0])?, self.number(&operands[1])?) {
                    (Primitive::Max, left, right) => Ok(SizeExpr::Max(vec![left, right])),
                    (ADD, left, right) => Ok(SizeExpr::Add(Box::new(left), Box::new(right))),
                    (_, SizeExpr::Constant(factor), other) | (_, other, SizeExpr::Constant(factor)) => {
                        Ok(SizeExpr::Scale(factor, Box::new(other)))
                    }
                    _ => Err(self.not_linear(expr.span)),
                }
            }
            _ => Err(self.not_linear(expr.span)),
        }
    }

    /// Rules have no order, so a second one for the same constructor could fire too.
    fn only_rule(&mut self, rules: &'a [Rule]) -> Result<SizeExpr> {
        let mut equation = None;
        for rule in rules {
            if self.matches(&rule.patterns[0])? {
                if equation.is_some() {
                    return Err(self.not_one_equation(rule.span));
                }
                equation = Some(self.case(rule.guard.as_ref(), &rule.body)?);
            }
        }
        equation.ok_or_else(|| self.no_equation(self.function.span))
    }

    fn case(&mut self, guard: Option<&Expr>, body: &'a Expr) -> Result<SizeExpr> {
        if let Some(guard) = guard { Err(self.not_one_equation(guard.span)) } else { self.number(body) }
    }

    fn matches(&mut self, pattern: &Pattern) -> Result<bool> {
        match &pattern.kind {
            PatternKind::Wildcard => Ok(true),
            PatternKind::Bind(local, inner) => {
                self.variables.insert(*local, Binding::Whole);
                self.matches(inner)
            }
            PatternKind::Or(choices) => choices.iter().try_fold(false, |met, it| Ok(met || self.matches(it)?)),
            PatternKind::Construct(id, _) if Some(*id) != self.constructor => Ok(false),
            PatternKind::Construct(_, fields) | PatternKind::Tuple(fields) => {
                for (index, field) in fields.iter().enumerate() {
                    match &field.kind {
                        PatternKind::Wildcard => {}
                        PatternKind::Bind(local, inner) if matches!(inner.kind, PatternKind::Wildcard) => {
                            self.variables.insert(*local, Binding::Field(index));
                        }
                        _ => return Err(self.not_one_equation(field.span)),
                    }
                }
                Ok(true)
            }
            PatternKind::Literal(Literal::Numeral(0)) => {
                Ok(self.constructor.is_some_and(|id| self.program[id].fields.is_empty()))
            }
            _ => Err(self.not_one_equation(pattern.span)),
        }
    }

    fn error(&self, span: Span, problem: &str) -> Error {
        refusal(self.function, self.spans.place(span), problem)
    }

    fn no_equation(&self, span: Span) -> Error {
        let name = self.constructor.map_or("(..)", |id| &self.program[id].name);
        self.error(span, &format!("has no equation for `{name}`"))
    }

    fn not_linear(&self, span: Span) -> Error {
        self.error(span, "must be linear").help(
            "build each equation from numbers, unsigned fields and measures of fields, with `+`, `max` and `*` by a number",
        )
    }

    fn not_one_equation(&self, span: Span) -> Error {
        self.error(span, "must have one equation for each constructor")
            .help("match each constructor once and each field with a variable or `_`, and use no guard")
    }
}

fn refusal(measure: &Function, place: Place, problem: &str) -> Error {
    Error::new(place, format!("the measure `{}` {problem}", measure.name))
}

fn is_unsigned(ty: &Type) -> bool {
    matches!(ty, Type::Int(int) if !int.signed)
}

/// Whether a cast keeps every value on every target, where a pointer has from 16 to 64 bits.
fn widens(source: &Type, target: IntType) -> bool {
    matches!(source, Type::Int(source) if *source == target || source.bits.unwrap_or(64) <= target.bits.unwrap_or(16))
}
