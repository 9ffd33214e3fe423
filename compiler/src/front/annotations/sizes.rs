//! Size expressions and formulas. They are parsed as Rust expressions, and must be linear and of the right sort.
//!
//! ```text
//! w(a) + 2 * LIMIT        Add(Measure(w, a), Constant(20)), after `const LIMIT: u8 = 10;`
//! b == (a > 0)            Iff(Holds(b), Compare(a, >, 0)), if `b` names a `bool`
//! a * a                   refused: "a size must be linear"
//! ```

use super::Resolver;
use crate::front::error::{Error, Result};
use crate::front::names::ValueName;
use crate::front::spans::Place;
use crate::front::syntax::{self, name, place, unbracketed};
use Sorted::{Formula, Number};
use sized_rules_program::{
    CollectVec, Comparison, Definition, ExprKind, Literal, SizeExpr, SizeFormula, SizeVar, Subject, Type,
};
use syn::{BinOp, Expr, ExprUnary, Lit, Pat, Stmt, UnOp};

enum Sorted {
    Number(SizeExpr),
    Formula(SizeFormula),
}

impl Resolver<'_> {
    /// A size, such as `a + 1`. In `#[decreases]` a `bool` counts as 0 or 1.
    pub fn number(&mut self, source: &Expr) -> Result<SizeExpr> {
        match self.term(source)? {
            Number(number) => Ok(number),
            Formula(SizeFormula::Holds(subject)) if !self.scope.params.is_empty() => Ok(SizeExpr::Size(subject)),
            Formula(_) => Err(Error::new(place::of(source), "expected a number, found a truth value")
                .help("write `if .. { 1 } else { 0 }`")),
        }
    }

    /// A truth value, such as `a < b`.
    pub fn formula(&mut self, source: &Expr) -> Result<SizeFormula> {
        match self.term(source)? {
            Formula(formula) => Ok(formula),
            Number(_) => Err(Error::new(place::of(source), "expected a truth value, found a number")
                .help("compare it, as in `a > 0`")),
        }
    }

    fn term(&mut self, source: &Expr) -> Result<Sorted> {
        self.scope.depth.enter(place::of_expr(source), "this size")?;
        let term = self.form(source);
        self.scope.depth.leave();
        term
    }

    fn form(&mut self, source: &Expr) -> Result<Sorted> {
        match source {
            Expr::Paren(inner) => self.term(&inner.expr),
            Expr::Lit(syn::ExprLit { lit: Lit::Bool(truth), .. }) => Ok(Formula(SizeFormula::Constant(truth.value))),
            Expr::Lit(syn::ExprLit { lit: Lit::Int(number), .. }) => {
                Ok(Number(SizeExpr::Constant(number.base10_parse().map_err(|_| too_large(source))?)))
            }
            Expr::Path(_) => self.named(source),
            Expr::Unary(ExprUnary { op: UnOp::Not(_), expr, .. }) => Ok(Formula(not(self.formula(expr)?))),
            Expr::Unary(ExprUnary { op: UnOp::Neg(_), expr, .. }) => scale(-1, self.number(expr)?, source).map(Number),
            Expr::Binary(binary) => self.binary(binary, source),
            Expr::Call(call) => self.call(call),
            Expr::If(syn::ExprIf { cond, then_branch, else_branch: Some((_, otherwise)), .. }) => {
                let (test, yes) = (self.formula(cond)?, self.number(only_expr(then_branch)?)?);
                let no = if let Expr::Block(block) = &**otherwise { only_expr(&block.block)? } else { otherwise };
                Ok(Number(SizeExpr::If(Box::new(test), Box::new(yes), Box::new(self.number(no)?))))
            }
            Expr::Field(_) => {
                Err(not_a_size(source).help("name the field's size in the `#[sig]`, as in `Span { lo: u32[a], .. }`"))
            }
            _ => Err(not_a_size(source).help(GRAMMAR)),
        }
    }

    fn binary(&mut self, binary: &syn::ExprBinary, source: &Expr) -> Result<Sorted> {
        let (left, right) = (&*binary.left, &*binary.right);
        if let Some(comparison) = syntax::comparison(&binary.op) {
            let iff = |left, right| SizeFormula::Iff(Box::new(left), Box::new(right));
            return Ok(Formula(match (self.term(left)?, comparison) {
                (Number(left), _) => SizeFormula::Compare(left, comparison, self.number(right)?),
                (Formula(left), Comparison::Eq) => iff(left, self.formula(right)?),
                (Formula(left), Comparison::Ne) => not(iff(left, self.formula(right)?)),
                (Formula(_), _) => SizeFormula::Compare(self.number(left)?, comparison, self.number(right)?),
            }));
        }
        match binary.op {
            BinOp::And(_) => return Ok(Formula(SizeFormula::And(vec![self.formula(left)?, self.formula(right)?]))),
            BinOp::Or(_) => return Ok(Formula(SizeFormula::Or(vec![self.formula(left)?, self.formula(right)?]))),
            BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_) => {}
            _ => return Err(not_a_size(source).help(GRAMMAR)),
        }
        use SizeExpr::Constant;
        let constant = |value: Option<i128>| value.map(Constant).ok_or_else(|| too_large(source));
        let not_linear = |help| Err(Error::new(place::of(source), "a size must be linear").help(help));
        let number = match (&binary.op, self.number(left)?, self.number(right)?) {
            (BinOp::Add(_), Constant(left), Constant(right)) => constant(left.checked_add(right)),
            (BinOp::Sub(_), Constant(left), Constant(right)) => constant(left.checked_sub(right)),
            (BinOp::Add(_), left, right) => Ok(SizeExpr::Add(Box::new(left), Box::new(right))),
            (BinOp::Sub(_), left, right) => Ok(SizeExpr::Sub(Box::new(left), Box::new(right))),
            (BinOp::Mul(_), Constant(factor), other) | (BinOp::Mul(_), other, Constant(factor)) => {
                scale(factor, other, source)
            }
            (BinOp::Mul(_), ..) => {
                not_linear("one side of `*` must be a number; a bound or no bracket may be enough here")
            }
            (BinOp::Div(_), left, Constant(divisor @ 1..)) => Ok(SizeExpr::Div(Box::new(left), divisor)),
            (_, left, Constant(divisor @ 1..)) => Ok(SizeExpr::Rem(Box::new(left), divisor)),
            _ => not_linear("the right side of `/` or `%` must be a positive number"),
        };
        number.map(Number)
    }

    fn named(&mut self, source: &Expr) -> Result<Sorted> {
        let place = place::of_expr(source);
        if let Some(name) = lone_ident(source)
            && let Some(&ValueName::Constant(index)) = self.names.values.get(&name)
        {
            let value = self.constants[index].clone().ok_or(Error::FollowOn)?;
            return match (value.kind, value.ty) {
                (ExprKind::Literal(Literal::Bool(truth)), _) => Ok(Formula(SizeFormula::Constant(truth))),
                (ExprKind::Literal(Literal::Numeral(number)), _) => Ok(Number(SizeExpr::Constant(number.into()))),
                (ExprKind::Literal(Literal::Int(number)), Type::Int(int)) if int.signed || number >= 0 => {
                    Ok(Number(SizeExpr::Constant(number)))
                }
                _ => Err(Error::new(place, format!("the constant `{name}` is not a number that a size can use"))),
            };
        }
        match self.subject(source)? {
            (subject, Some(Type::Bool)) => Ok(Formula(SizeFormula::Holds(subject))),
            (subject, ty) => {
                ty.map_or(Ok(()), |ty| self.check_has_size(&ty, place))?;
                Ok(Number(SizeExpr::Size(subject)))
            }
        }
    }

    /// The value that a name stands for, and its type. A variable of the signature hides a parameter.
    fn subject(&self, source: &Expr) -> Result<(Subject, Option<Type>)> {
        let name =
            lone_ident(source).ok_or_else(|| Error::new(place::of(source), "expected a variable").help(GRAMMAR))?;
        if let Some(variable) = self.scope.find(&name) {
            return Ok((Subject::Variable(variable), self.scope.variables[variable.0].ty.clone()));
        }
        if let Some(index) = self.scope.params.iter().position(|param| param.name == name) {
            return Ok((Subject::Position(index), Some(self.scope.params[index].ty.clone())));
        }
        let variables = self.scope.visible.iter().map(|it| &*self.scope.variables[it.0].name);
        let names = variables.chain(self.scope.params.iter().map(|it| &*it.name));
        let help = self.errors.did_you_mean(&name, names).unwrap_or_else(|| match self.scope.params {
            [] => format!(
                "a variable is bound by standing alone in a bracket, as in `List[{name}]`; one that the result binds \
                 is known only in the result and in `ensures`"
            ),
            _ => "name a parameter, or a variable that the `#[sig]` binds in a parameter".to_owned(),
        });
        Err(Error::new(place::of(source), format!("cannot find the size `{name}`")).help(help))
    }

    /// Demands that the values of a type have one number as their size.
    pub fn check_has_size(&self, ty: &Type, place: Place) -> Result<()> {
        let help = match ty {
            Type::Int(_) => return Ok(()),
            Type::Data(id, _) if !id.is_builtin() && !self.program[*id].is_product() => return Ok(()),
            Type::Data(..) | Type::Tuple(_) => {
                "name the sizes of its parts in the `#[sig]`, as in `(List[a], u32[b])`, or use a `#[measure]`"
            }
            _ => "the types with a size are enums, integers and `bool`",
        };
        Err(Error::new(place, format!("`{}` has no size of its own", self.show(ty))).help(help))
    }

    fn call(&mut self, call: &syn::ExprCall) -> Result<Sorted> {
        let place = place::of(call);
        let function = lone_ident(&call.func).ok_or_else(|| not_a_size(&call.func).help(GRAMMAR))?;
        let own = if let Some(ValueName::Function(id)) = self.names.values.get(&function) { Some(*id) } else { None };
        let measure = own.and_then(|id| self.program.measure_computed_by(id));
        match (&*function, measure, &call.args.iter().map(unbracketed).collect_vec()[..]) {
            (_, Some(measure), [argument]) => {
                let (subject, ty) = self.subject(argument)?;
                let wanted = &self.program[measure].ty;
                if !ty.as_ref().is_some_and(|ty| wanted.generalizes(ty)) {
                    let found = ty.map_or("a number".to_owned(), |ty| format!("`{}`", self.show(&ty)));
                    let wanted = self.program.show_type(wanted, &[]);
                    let message = format!("mismatched types: `{function}` measures `{wanted}`, but this is {found}");
                    return Err(Error::new(place, message));
                }
                if let Subject::Variable(variable) = subject {
                    self.scope.variables[variable.0].measured = Some(place);
                }
                Ok(Number(SizeExpr::Measure(measure, subject)))
            }
            ("max" | "min", _, arguments @ [_, ..]) => {
                let numbers = arguments.iter().map(|argument| self.number(argument)).collect::<Result<_>>()?;
                Ok(Number(if function == "max" { SizeExpr::Max(numbers) } else { SizeExpr::Min(numbers) }))
            }
            ("exists" | "forall", _, [Expr::Closure(closure)]) => {
                let outer = self.scope.visible.len();
                let variables = closure.inputs.iter().map(|input| match input {
                    Pat::Ident(input) if input.subpat.is_none() => Ok(self.scope.bind(name(&input.ident), None)),
                    _ => Err(Error::new(place::of(input), "expected a variable")),
                });
                let variables: Vec<SizeVar> = variables.collect::<Result<_>>()?;
                let body = Box::new(self.formula(&closure.body)?);
                self.scope.visible.truncate(outer);
                let quantify = if function == "exists" { SizeFormula::Exists } else { SizeFormula::Forall };
                Ok(Formula(quantify(variables, body)))
            }
            (_, None, _) if own.is_some_and(|id| matches!(self.program[id].definition, Definition::Invalid)) => {
                Err(Error::FollowOn)
            }
            (_, None, _) if own.is_some() => Err(Error::new(place, format!("`{function}` is not a measure"))
                .help("only a function marked `#[measure]` can stand in a size")),
            _ if own.is_some() || BUILT_IN.contains(&&*function) => Err(not_a_size(call).help(GRAMMAR)),
            _ => {
                let known = self.program.measures.iter().map(|it| &*it.name).chain(BUILT_IN);
                let error = Error::new(place, format!("cannot find the measure `{function}`"));
                Err(error.help(self.errors.did_you_mean(&function, known).as_deref().unwrap_or(MEASURE_HELP)))
            }
        }
    }
}

const BUILT_IN: [&str; 5] = ["max", "min", "exists", "forall", "multiset"];

const MEASURE_HELP: &str =
    "a name alone stands for its size, such as a list's length; any other size is a `#[measure]` function";

const GRAMMAR: &str = "sizes are built from variables, numbers, `measure(a)`, `+ - * / %`, `max(..)`, `min(..)` and `if`;\n\
                       formulas from comparisons, `&& || !`, `exists(|k| ..)` and `forall(|k| ..)`";

/// The name that an expression is, if it is no more than that.
pub fn lone_ident(expr: &Expr) -> Option<String> {
    match expr {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident().map(name),
        _ => None,
    }
}

fn not(formula: SizeFormula) -> SizeFormula {
    SizeFormula::Not(Box::new(formula))
}

fn scale(factor: i128, number: SizeExpr, source: &Expr) -> Result<SizeExpr> {
    match number {
        SizeExpr::Constant(value) => value.checked_mul(factor).map(SizeExpr::Constant).ok_or_else(|| too_large(source)),
        number => Ok(SizeExpr::Scale(factor, Box::new(number))),
    }
}

fn only_expr(block: &syn::Block) -> Result<&Expr> {
    match &block.stmts[..] {
        [Stmt::Expr(expr, None)] => Ok(expr),
        _ => Err(not_a_size(block).help(GRAMMAR)),
    }
}

fn not_a_size(source: &dyn quote::ToTokens) -> Error {
    Error::new(place::of(source), "this is not a size or a formula")
}

fn too_large(source: &Expr) -> Error {
    Error::new(place::of(source), "this number is too large for a size").note("the limit is that of `i128`")
}
