//! `#[sig]` and `#[decreases]`: which bracket binds which variable, and where each variable is in scope.

mod shape;
mod sizes;

use super::context::{Context, name};
use super::error::{Error, Result};
use super::place;
use shape::{ArrowShape, Bracket, Shape, ShapeParser};
use sized_rules_program::collections::sort_by_key;
use sized_rules_program::{
    Arrow, Claim, Comparison, Decreases, Definition, Function, FunctionId, Order, Signature, SizeIndex, SizeVar,
    SizedType, Span, Subject, Type,
};
use sizes::{Resolver, Variable};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Expr, MetaList, Token};

/// Reads a function's annotations into the program.
pub fn annotate(cx: &mut Context, id: FunctionId, sig: Option<&MetaList>, decreases: Option<&MetaList>) {
    if sig.is_none() && decreases.is_none() {
        return;
    }
    let function = &mut cx.program.functions[id.0];
    let definition = std::mem::replace(&mut function.definition, Definition::Invalid);
    let header = function.clone();
    function.definition = definition;
    if header.params().iter().map(|param| &param.ty).chain([&header.result]).any(|ty| cx.mentions_unknown(ty)) {
        return;
    }
    let mut resolver = Resolver::new(cx, &header.generics);
    let annotations = sig.map(|sig| resolver.signature(sig, &header)).transpose().and_then(|signature| {
        Ok((signature, decreases.map(|decreases| resolver.decreases(decreases, &header)).transpose()?))
    });
    if let Some(annotations) = cx.recover(annotations) {
        let function = &mut cx.program.functions[id.0];
        (function.signature, function.decreases) = annotations;
    }
}

impl Resolver<'_> {
    /// Reads a `#[sig]`. The variables of its parameters stay in scope, for `#[decreases]`.
    fn signature(&mut self, source: &MetaList, function: &Function) -> Result<Signature> {
        let params: Vec<Type> = function.params().iter().map(|param| param.ty.clone()).collect();
        let mut parser = ShapeParser { cx: self.cx, generics: &function.generics };
        let shape = source.parse_args_with(|input: ParseStream| {
            let shape = parser.arrow(input, &params, &function.result)?;
            input.parse::<Option<Token![,]>>().map(|_| shape)
        })?;
        let arrow = self.arrow(&shape)?;
        self.check_measured()?;
        if function.public
            && let Some(span) = arrow.params.iter().find_map(|param| demand_on_function(param, true))
        {
            let message = format!("`{}` constrains a function-typed parameter, so it must be private", function.name);
            return Err(Error::new(self.cx.spans.place(span), message)
                .note("a closure from outside the module cannot be checked")
                .help("remove `pub`, and call it from a public function that passes it a function of the module"));
        }
        let variables = self.variables.iter().map(|variable| variable.name.clone()).collect();
        Ok(Signature { variables, arrow, span: self.cx.spans.add(place::of(&source.tokens)) })
    }

    fn arrow(&mut self, shape: &ArrowShape) -> Result<Arrow> {
        shape.params.iter().for_each(|param| self.declare(param));
        // A function type may use a variable that a parameter to its right binds, so those are read first.
        let mut order: Vec<_> = shape.params.iter().enumerate().collect();
        sort_by_key(&mut order, |(_, param)| matches!(param, Shape::Arrow(_)));
        let mut params = vec![SizedType::Any; order.len()];
        for (position, param) in order {
            params[position] = self.sized(param)?;
        }
        let requires = self.claim(shape.requires.as_ref())?;
        let universal = self.scope.len();
        self.declare(&shape.result);
        let result = self.sized(&shape.result)?;
        let ensures = self.claim(shape.ensures.as_ref())?;
        self.scope.truncate(universal);
        Ok(Arrow { params, result, requires, ensures })
    }

    /// Brings into scope each variable that stands alone in a bracket for the first time. An inner arrow waits.
    fn declare(&mut self, shape: &Shape) {
        match shape {
            Shape::Any | Shape::Arrow(_) => {}
            Shape::Arguments(parts) | Shape::Fields(parts) => parts.iter().for_each(|part| self.declare(part)),
            Shape::Indexed(inner, bracket) => {
                self.declare(inner);
                if let Some(name) = lone_name(bracket)
                    && self.find(&name).is_none()
                    && !self.is_constant(&name)
                {
                    self.bind(name, Some(bracket.ty.clone()));
                }
            }
        }
    }

    fn sized(&mut self, shape: &Shape) -> Result<SizedType> {
        let mut all = |parts: &[Shape]| parts.iter().map(|part| self.sized(part)).collect::<Result<_>>();
        Ok(match shape {
            Shape::Any => SizedType::Any,
            Shape::Arguments(parts) => SizedType::Arguments(all(parts)?),
            Shape::Fields(parts) => SizedType::Fields(all(parts)?),
            Shape::Arrow(arrow) => {
                let outer = self.scope.len();
                let arrow = self.arrow(arrow)?;
                self.scope.truncate(outer);
                SizedType::Arrow(Box::new(arrow))
            }
            Shape::Indexed(inner, bracket) => {
                SizedType::Indexed(Box::new(self.sized(inner)?), self.index(bracket)?, self.cx.spans.add(bracket.span))
            }
        })
    }

    /// Brackets are met here in the order in which `declare` met them, so the first with a lone variable binds it.
    fn index(&mut self, bracket: &Bracket) -> Result<SizeIndex> {
        if let Some(variable) = lone_name(bracket).and_then(|name| self.find(&name)) {
            self.variables[variable.0].brackets += 1;
            if self.variables[variable.0].brackets == 1 {
                return Ok(SizeIndex::Binds(variable));
            }
        }
        match (bracket.comparison, &bracket.ty) {
            (None, Type::Bool) => Ok(SizeIndex::Truth(self.formula(&bracket.index)?)),
            (Some(_), Type::Bool) => Err(Error::new(bracket.span, "the bracket of a `bool` holds a formula")
                .help("write the whole comparison, as in `bool[a <= b]`")),
            (comparison, ty) => {
                self.check_has_size(ty, bracket.span.into())?;
                Ok(SizeIndex::Compares(comparison.unwrap_or(Comparison::Eq), self.number(&bracket.index)?))
            }
        }
    }

    fn claim(&mut self, source: Option<&Expr>) -> Result<Option<Claim>> {
        source
            .map(|source| Ok(Claim { formula: self.formula(source)?, span: self.cx.spans.add(place::of(source)) }))
            .transpose()
    }

    /// A measure speaks of one value, and two brackets with one variable only share a size.
    fn check_measured(&self) -> Result<()> {
        let ambiguous = |variable: &Variable| {
            variable.measured.filter(|_| variable.brackets > 1).map(|place| (variable.name.clone(), place))
        };
        self.variables.iter().find_map(ambiguous).map_or(Ok(()), |(name, place)| {
            Err(Error::new(
                place,
                format!("`{name}` is under a measure, so it must stand alone in exactly one bracket"),
            )
            .note("values of equal size can have different measures")
            .help("give each value a variable of its own, and relate them with `requires` or `ensures`"))
        })
    }

    fn decreases(&mut self, source: &MetaList, function: &Function) -> Result<Decreases> {
        let place = place::of(source);
        let written = source.parse_args_with(Punctuated::<Expr, Token![,]>::parse_terminated)?;
        let (order, written) = match written.first() {
            Some(Expr::Call(call))
                if written.len() == 1 && lone_ident(&call.func).is_some_and(|name| name == "multiset") =>
            {
                (Order::Multiset, &call.args)
            }
            _ => (Order::Lexicographic, &written),
        };
        if written.is_empty() {
            return Err(Error::new(place, "`#[decreases]` needs at least one size")
                .help("remove it, and a measure is inferred"));
        }
        let params = function.params().iter().enumerate();
        self.params =
            params.map(|(index, param)| (param.name.clone(), Subject::Position(index), param.ty.clone())).collect();
        let components = written.iter().map(|component| self.number(component)).collect::<Result<_>>()?;
        self.check_measured()?;
        let variables = self.variables.iter().map(|variable| variable.name.clone()).collect();
        Ok(Decreases { order, components, variables, span: self.cx.spans.add(place) })
    }

    fn find(&self, name: &str) -> Option<SizeVar> {
        self.scope.iter().rev().copied().find(|variable| self.variables[variable.0].name == name)
    }
}

fn lone_ident(expr: &Expr) -> Option<String> {
    match expr {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident().map(name),
        _ => None,
    }
}

fn lone_name(bracket: &Bracket) -> Option<String> {
    lone_ident(&bracket.index).filter(|_| bracket.comparison.is_none())
}

/// The first claim in a parameter's type that unchecked code would have to keep. `outside` says whether the function
/// that the parameter stands for comes from there. A function that is handed to it comes from the other side.
fn demand_on_function(param: &SizedType, outside: bool) -> Option<Span> {
    let SizedType::Arrow(arrow) = param else { return None };
    let (types, claim) =
        if outside { (std::slice::from_ref(&arrow.result), &arrow.ensures) } else { (&*arrow.params, &arrow.requires) };
    (types.iter().find_map(first_bracket))
        .or(claim.as_ref().map(|claim| claim.span))
        .or_else(|| arrow.params.iter().find_map(|inner| demand_on_function(inner, !outside)))
}

fn first_bracket(ty: &SizedType) -> Option<Span> {
    match ty {
        SizedType::Any | SizedType::Arrow(_) => None,
        SizedType::Indexed(_, _, span) => Some(*span),
        SizedType::Arguments(parts) | SizedType::Fields(parts) => parts.iter().find_map(first_bracket),
    }
}
