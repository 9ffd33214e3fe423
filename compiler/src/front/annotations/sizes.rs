//! Size expressions and formulas. They are parsed as Rust expressions, and must be linear and of the right sort.
//!
//! ```text
//! w(a) + 2 * LIMIT        Add(Measure(w, a), Constant(20)), after `const LIMIT: u8 = 10;`
//! b == (a > 0)            Iff(Holds(b), Compare(a, >, 0)), if `b` names a `bool`
//! a * a                   refused: "a size must be linear"
//! ```

use crate::front::declarations::Declarations;
use crate::front::error::{Error, Errors, Result};
use crate::front::limits::Depth;
use crate::front::names::{Names, ValueName};
use crate::front::spans::{Place, Spans};
use crate::front::syntax::{self, name, place, unbracketed};
use sized_rules_program::{
    Comparison, Definition, ExprKind, Function, Literal, Program, SizeExpr, SizeFormula, SizeVar, Subject, Type,
};
use syn::{BinOp, Expr, Lit, Pat, Stmt, UnOp};

/// A variable of the signature.
pub struct Variable {
    pub name: String,
    /// The type of the value that it names. A quantified variable has none.
    ty: Option<Type>,
    /// In how many brackets it stands alone.
    pub brackets: usize,
    /// A place where it stands under a measure.
    pub measured: Option<Place>,
}

/// Reads the annotations of one function.
pub struct Resolver<'a> {
    pub program: &'a Program,
    pub function: &'a Function,
    pub names: &'a Names<'a>,
    pub declared: &'a mut Declarations,
    pub constants: &'a [Option<sized_rules_program::Expr>],
    pub spans: &'a mut Spans,
    pub errors: &'a mut Errors,
    pub scope: Scope,
}

/// What a size can name at one point of an annotation.
#[derive(Default)]
pub struct Scope {
    /// All variables so far, which a [`SizeVar`] indexes.
    pub variables: Vec<Variable>,
    /// Those in scope, innermost last.
    pub visible: Vec<SizeVar>,
    depth: Depth,
    /// The function's parameters, which only `#[decreases]` can name.
    pub params: Vec<(String, Subject, Type)>,
}

/// An expression with its sort.
enum Sorted {
    Number(SizeExpr),
    Formula(SizeFormula),
}

impl Resolver<'_> {
    /// Brings a new variable into scope.
    pub fn bind(&mut self, name: String, ty: Option<Type>) -> SizeVar {
        let variable = SizeVar(self.scope.variables.len());
        self.scope.variables.push(Variable { name, ty, brackets: 0, measured: None });
        self.scope.visible.push(variable);
        variable
    }

    /// The variable of this name that is in scope.
    pub fn find(&self, name: &str) -> Option<SizeVar> {
        self.scope.visible.iter().rev().copied().find(|variable| self.scope.variables[variable.0].name == name)
    }

    /// Whether the module has a `const` of this name.
    pub fn is_constant(&self, name: &str) -> bool {
        matches!(self.names.values.get(name), Some(ValueName::Constant(_)))
    }

    /// A size, such as `a + 1`. In `#[decreases]` a `bool` counts as 0 or 1.
    pub fn number(&mut self, source: &Expr) -> Result<SizeExpr> {
        match self.term(source)? {
            Sorted::Number(number) => Ok(number),
            Sorted::Formula(SizeFormula::Holds(subject)) if !self.scope.params.is_empty() => {
                Ok(SizeExpr::Size(subject))
            }
            Sorted::Formula(_) => Err(Error::new(place::of(source), "expected a number, found a truth value")
                .help("write `if .. { 1 } else { 0 }`")),
        }
    }

    /// A truth value, such as `a < b`.
    pub fn formula(&mut self, source: &Expr) -> Result<SizeFormula> {
        match self.term(source)? {
            Sorted::Formula(formula) => Ok(formula),
            Sorted::Number(_) => Err(Error::new(place::of(source), "expected a truth value, found a number")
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
            Expr::Lit(syn::ExprLit { lit: Lit::Bool(truth), .. }) => {
                Ok(Sorted::Formula(SizeFormula::Constant(truth.value)))
            }
            Expr::Lit(syn::ExprLit { lit: Lit::Int(number), .. }) => {
                Ok(Sorted::Number(SizeExpr::Constant(number.base10_parse().map_err(|_| too_large(source))?)))
            }
            Expr::Path(_) => self.named(source),
            Expr::Unary(syn::ExprUnary { op: UnOp::Not(_), expr, .. }) => Ok(Sorted::Formula(not(self.formula(expr)?))),
            Expr::Unary(syn::ExprUnary { op: UnOp::Neg(_), expr, .. }) => {
                scale(-1, self.number(expr)?, source).map(Sorted::Number)
            }
            Expr::Binary(binary) => self.binary(binary, source),
            Expr::Call(call) => self.call(call),
            Expr::If(syn::ExprIf { cond, then_branch, else_branch: Some((_, otherwise)), .. }) => {
                let (test, yes) = (self.formula(cond)?, self.number(only_expr(then_branch)?)?);
                let no = self.number(if let Expr::Block(block) = &**otherwise {
                    only_expr(&block.block)?
                } else {
                    otherwise
                })?;
                Ok(Sorted::Number(SizeExpr::If(Box::new(test), Box::new(yes), Box::new(no))))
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
            return Ok(Sorted::Formula(match (self.term(left)?, comparison) {
                (Sorted::Number(left), _) => SizeFormula::Compare(left, comparison, self.number(right)?),
                (Sorted::Formula(left), Comparison::Eq) => iff(left, self.formula(right)?),
                (Sorted::Formula(left), Comparison::Ne) => not(iff(left, self.formula(right)?)),
                (Sorted::Formula(_), _) => SizeFormula::Compare(self.number(left)?, comparison, self.number(right)?),
            }));
        }
        match binary.op {
            BinOp::And(_) => {
                return Ok(Sorted::Formula(SizeFormula::And(vec![self.formula(left)?, self.formula(right)?])));
            }
            BinOp::Or(_) => {
                return Ok(Sorted::Formula(SizeFormula::Or(vec![self.formula(left)?, self.formula(right)?])));
            }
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
        number.map(Sorted::Number)
    }

    fn named(&mut self, source: &Expr) -> Result<Sorted> {
        let place = place::of_expr(source);
        if let Some(name) = lone_ident(source)
            && let Some(&ValueName::Constant(index)) = self.names.values.get(&name)
        {
            let value = self.constants[index].clone().ok_or(Error::FollowOn)?;
            return match (value.kind, value.ty) {
                (ExprKind::Literal(Literal::Bool(truth)), _) => Ok(Sorted::Formula(SizeFormula::Constant(truth))),
                (ExprKind::Literal(Literal::Numeral(number)), _) => {
                    Ok(Sorted::Number(SizeExpr::Constant(number.into())))
                }
                (ExprKind::Literal(Literal::Int(number)), Type::Int(int)) if int.signed || number >= 0 => {
                    Ok(Sorted::Number(SizeExpr::Constant(number)))
                }
                _ => Err(Error::new(place, format!("the constant `{name}` is not a number that a size can use"))),
            };
        }
        match self.subject(source)? {
            (subject, Some(Type::Bool)) => Ok(Sorted::Formula(SizeFormula::Holds(subject))),
            (subject, ty) => {
                ty.map_or(Ok(()), |ty| self.check_has_size(&ty, place))?;
                Ok(Sorted::Number(SizeExpr::Size(subject)))
            }
        }
    }

    /// The value that a name stands for, and its type. A variable of the signature hides a parameter.
    fn subject(&self, source: &Expr) -> Result<(Subject, Option<Type>)> {
        let name =
            lone_ident(source).ok_or_else(|| Error::new(place::of(source), "expected a variable").help(GRAMMAR))?;
        if let Some(variable) = self.find(&name) {
            return Ok((Subject::Variable(variable), self.scope.variables[variable.0].ty.clone()));
        }
        if let Some((_, subject, ty)) = self.scope.params.iter().find(|param| param.0 == name) {
            return Ok((*subject, Some(ty.clone())));
        }
        let visible = self
            .scope
            .visible
            .iter()
            .map(|it| &*self.scope.variables[it.0].name)
            .chain(self.scope.params.iter().map(|it| &*it.0));
        let help = self.errors.did_you_mean(&name, visible).unwrap_or_else(|| match self.scope.params.is_empty() {
            true => format!("a variable is bound by standing alone in a bracket, as in `List[{name}]`; one that the result binds is known only in the result and in `ensures`"),
            false => "name a parameter, or a variable that the `#[sig]` binds in a parameter".to_owned(),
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
        Err(Error::new(
            place,
            format!("`{}` has no size of its own", self.program.show_type(ty, &self.function.generics)),
        )
        .help(help))
    }

    fn call(&mut self, call: &syn::ExprCall) -> Result<Sorted> {
        let place = place::of(call);
        let function = lone_ident(&call.func).ok_or_else(|| not_a_size(&call.func).help(GRAMMAR))?;
        let own = match self.names.values.get(&function) {
            Some(ValueName::Function(id)) => Some((*id, self.program.measure_computed_by(*id))),
            _ => None,
        };
        match (&*function, own, &Vec::from_iter(call.args.iter().map(unbracketed))[..]) {
            (_, Some((_, Some(measure))), [argument]) => {
                let (subject, ty) = self.subject(argument)?;
                let wanted = &self.program[measure].ty;
                if !ty.as_ref().is_some_and(|ty| wanted.generalizes(ty)) {
                    let found = ty.map_or("a number".to_owned(), |ty| {
                        format!("`{}`", self.program.show_type(&ty, &self.function.generics))
                    });
                    let wanted = self.program.show_type(wanted, &[]);
                    let message = format!("mismatched types: `{function}` measures `{wanted}`, but this is {found}");
                    return Err(Error::new(place, message));
                }
                if let Subject::Variable(variable) = subject {
                    self.scope.variables[variable.0].measured = Some(place);
                }
                Ok(Sorted::Number(SizeExpr::Measure(measure, subject)))
            }
            ("max" | "min", _, arguments @ [_, ..]) => {
                let numbers = arguments.iter().map(|argument| self.number(argument)).collect::<Result<_>>()?;
                Ok(Sorted::Number(if function == "max" { SizeExpr::Max(numbers) } else { SizeExpr::Min(numbers) }))
            }
            ("exists" | "forall", _, [Expr::Closure(closure)]) => {
                let outer = self.scope.visible.len();
                let variables = closure.inputs.iter().map(|input| match input {
                    Pat::Ident(input) if input.subpat.is_none() => Ok(self.bind(name(&input.ident), None)),
                    _ => Err(Error::new(place::of(input), "expected a variable")),
                });
                let variables: Vec<SizeVar> = variables.collect::<Result<_>>()?;
                let body = Box::new(self.formula(&closure.body)?);
                self.scope.visible.truncate(outer);
                Ok(Sorted::Formula(if function == "exists" {
                    SizeFormula::Exists(variables, body)
                } else {
                    SizeFormula::Forall(variables, body)
                }))
            }
            (_, Some((id, None)), _) if matches!(self.program[id].definition, Definition::Invalid) => {
                Err(Error::FollowOn)
            }
            (_, Some((_, None)), _) => Err(Error::new(place, format!("`{function}` is not a measure"))
                .help("only a function marked `#[measure]` can stand in a size")),
            ("max" | "min" | "exists" | "forall" | "multiset", ..) | (_, Some(_), _) => {
                Err(not_a_size(call).help(GRAMMAR))
            }
            _ => {
                let names = self
                    .program
                    .measures
                    .iter()
                    .map(|it| &*it.name)
                    .chain(["max", "min", "exists", "forall", "multiset"]);
                let help = self.errors.did_you_mean(&function, names);
                Err(Error::new(place, format!("cannot find the measure `{function}`")).help(help.as_deref().unwrap_or(
"a name alone stands for its size, such as a list's length; any other size is a `#[measure]` function")))
            }
        }
    }
}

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
