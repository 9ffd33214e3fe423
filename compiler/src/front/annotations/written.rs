//! Parses a `#[sig]` beside the function's simple type, which it must agree with. Brackets stay unread.
//!
//! ```text
//! List<Nat[a]>[b]        Indexed(Arguments([Indexed(Any, [a])]), [b])
//! Pair<Nat[a]>           Fields([Indexed(Any, [a]), Indexed(Any, [a])]), after `struct Pair<T>(T, T);`
//! ```

use super::Resolver;
use crate::front::declarations::TypeReader;
use crate::front::error::{count, parse_error};
use crate::front::limits::MAX_PARTS;
use crate::front::names::TypeName;
use crate::front::syntax::{self, name, place};
use proc_macro2::{Ident, Span};
use sized_rules_program::{CollectVec, Comparison, DataId, FieldStyle, Type};
use std::rc::Rc;
use syn::parse::ParseStream;
use syn::{Error, Expr, Result, Token, token};

mod keyword {
    syn::custom_keyword!(requires);
    syn::custom_keyword!(ensures);
}

type Peek = fn(ParseStream) -> bool;

/// A sized type, with its brackets as written.
#[derive(Clone)]
pub enum Written {
    Any,
    Indexed(Box<Written>, Rc<Bracket>),
    Arguments(Vec<Written>),
    Fields(Vec<Written>),
    Arrow(Rc<WrittenArrow>),
}

/// `[index]` or `[<= index]`, on a value of type `ty`.
pub struct Bracket {
    pub comparison: Option<Comparison>,
    pub index: Expr,
    pub ty: Type,
    pub span: Span,
}

/// `fn(params) -> result requires .. ensures ..`
pub struct WrittenArrow {
    pub params: Vec<Written>,
    pub result: Written,
    pub requires: Option<Expr>,
    pub ensures: Option<Expr>,
}

impl Resolver<'_> {
    /// A `sig`, for a function of this type.
    pub fn parse_arrow(&mut self, input: ParseStream, params: &[Type], result: &Type) -> Result<WrittenArrow> {
        const FORM: &str = "a signature is written `fn(List[a], _) -> List[<= a]`";
        let form = |error: Error| parse_error(error.span(), &error.to_string(), FORM);
        input.parse::<Token![fn]>().map_err(form)?;
        let params = self.parenthesized(input, params, "the function", "parameter")?;
        let result = if *result == Type::Tuple(Vec::new()) && !input.peek(Token![->]) {
            Written::Any
        } else {
            input.parse::<Token![->]>().map_err(form)?;
            self.parse_type(input, result)?
        };
        let requires = input.parse::<Option<keyword::requires>>()?.map(|_| input.parse()).transpose()?;
        let ensures = input.parse::<Option<keyword::ensures>>()?.map(|_| input.parse()).transpose()?;
        if !input.is_empty() && !input.peek(Token![,]) {
            let help = "after the result come one `requires` and then one `ensures`";
            return Err(parse_error(input.span(), "expected the end of the signature", help));
        }
        Ok(WrittenArrow { params, result, requires, ensures })
    }

    fn parse_type(&mut self, input: ParseStream, ty: &Type) -> Result<Written> {
        let start = input.span();
        let inner = match ty {
            _ if input.parse::<Option<Token![_]>>()?.is_some() => Written::Any,
            Type::Function(params, result) if input.peek(Token![fn]) => {
                return Ok(Written::Arrow(Rc::new(self.parse_arrow(input, params, result)?)));
            }
            Type::Tuple(parts) if input.peek(token::Paren) => {
                Written::Fields(self.parenthesized(input, parts, "the tuple", "part")?)
            }
            Type::Opaque(_) => {
                let written: syn::Type = input.parse()?;
                // `Vec` alone may stand for `Vec<u8>`.
                let head = if let syn::Type::Path(path) = &written { path.path.get_ident() } else { None };
                let is_bare = head.is_some_and(|head| self.show(ty).starts_with(&format!("{head}<")));
                let mut reader = TypeReader::new(self.names, self.declared, &self.function.generics, self.errors);
                if !is_bare && reader.any(&written) != *ty {
                    return Err(self.disagrees(start, ty));
                }
                Written::Any
            }
            _ if input.peek(syn::Ident) => self.parse_named(input, ty)?,
            _ => return Err(self.disagrees(start, ty)),
        };
        if !input.peek(token::Bracket) {
            return Ok(inner);
        }
        let content;
        let span = syn::bracketed!(content in input).span.join();
        if !matches!(ty, Type::Bool | Type::Int(_) | Type::Data(..)) && self.program.measures_of(ty).next().is_none() {
            let help = match ty {
                Type::Param(_) => "a type parameter carries sizes from arguments to result by itself",
                Type::Opaque(_) => {
                    "an opaque value has none: use a list such as `List<char>`, or an index and a length"
                }
                _ => "brackets go on a `bool`, an integer, an enum or a struct",
            };
            return Err(parse_error(span, &format!("`{}` has no size", self.show(ty)), help));
        }
        let bracket =
            Bracket { comparison: leading_comparison(&content)?, index: content.parse()?, ty: ty.clone(), span };
        Ok(Written::Indexed(Box::new(inner), Rc::new(bracket)))
    }

    fn parse_named(&mut self, input: ParseStream, ty: &Type) -> Result<Written> {
        let ident: Ident = input.parse()?;
        let written = name(&ident);
        let is_alias = matches!(self.names.type_name(&written), Some(TypeName::Alias(_)));
        let has_fields = |input: ParseStream| input.peek(token::Paren) || input.peek(token::Brace);
        let agrees = match (self.names.type_name(&written), ty) {
            (_, Type::Param(index)) if self.function.generics[*index].name == written => true,
            (Some(TypeName::Alias(index)), _) => self.declared.alias(index).is_some_and(|(_, it)| it.generalizes(ty)),
            (_, Type::Data(id, _)) => {
                let data = &self.program[*id];
                data.name == written || has_fields(input) && data.constructors.iter().any(|it| it.name == written)
            }
            _ => self.show(ty) == written,
        };
        if !agrees {
            return Err(self.disagrees(ident.span(), ty));
        }
        let Type::Data(id, arguments) = ty else { return Ok(Written::Any) };
        input.parse::<Option<Token![::]>>()?;
        if input.peek(Token![<]) {
            if is_alias {
                let help = format!("write `{}<..>`", self.program[*id].name);
                return Err(parse_error(input.span(), "an alias cannot take arguments in a signature", &help));
            }
            input.parse::<Token![<]>()?;
            let what = format!("`{written}`");
            let has = format!("{what} has {}", count(arguments.len(), "type argument"));
            let parts = self.list(input, arguments, |input| input.peek(Token![>]), &has, ident.span())?;
            input.parse::<Token![>]>()?;
            let problem = "holds itself or is too large, so its type arguments cannot have sizes";
            let error = || parse_error(ident.span(), &format!("{what} {problem}"), "name its fields instead");
            return self.applied(*id, parts, &mut { MAX_PARTS }).ok_or_else(error);
        }
        if has_fields(input) { self.fields(input, *id, arguments).map(Written::Fields) } else { Ok(Written::Any) }
    }

    /// A data type with sized arguments. A product has the sizes of its fields, so the arguments move into those.
    fn applied(&self, id: DataId, arguments: Vec<Written>, fuel: &mut usize) -> Option<Written> {
        let data = &self.program[id];
        if arguments.iter().all(|part| matches!(part, Written::Any)) {
            return Some(Written::Any);
        }
        if !data.is_product() {
            return Some(Written::Arguments(arguments));
        }
        let fields = data.family.is_none().then_some(&data.constructors[0].fields)?;
        let fields = fields.iter().map(|field| self.substitute(&field.ty, &arguments, fuel));
        fields.collect::<Option<_>>().map(Written::Fields)
    }

    fn substitute(&self, ty: &Type, arguments: &[Written], fuel: &mut usize) -> Option<Written> {
        *fuel = fuel.checked_sub(1)?;
        let inner = ty.parts().map(|part| self.substitute(part, arguments, fuel)).collect::<Option<_>>()?;
        match ty {
            Type::Param(index) => Some(arguments[*index].clone()),
            Type::Tuple(_) => Some(Written::Fields(inner)),
            Type::Data(id, _) => self.applied(*id, inner, fuel),
            _ => Some(Written::Any),
        }
    }

    fn fields(&mut self, input: ParseStream, id: DataId, arguments: &[Type]) -> Result<Vec<Written>> {
        let owner = &self.program[id].name;
        if !self.program[id].is_product() {
            let help =
                if id.is_builtin() { &format!("write `{owner}<..>`") } else { "state a `#[measure]` of it instead" };
            let message = "a signature can name fields only of a struct or a plain enum with one variant";
            return Err(parse_error(input.span(), message, help));
        }
        let constructor = &self.program[id.constructor(0)];
        let types = self.program.field_types(id.constructor(0), arguments);
        if input.peek(token::Paren) {
            if constructor.style == FieldStyle::Named {
                let help = format!("write `{owner} {{ field: .., .. }}`");
                return Err(parse_error(input.span(), &format!("`{owner}` has named fields"), &help));
            }
            return self.parenthesized(input, &types, &format!("`{owner}`"), "field");
        }
        let content;
        let span = syn::braced!(content in input).span.join();
        let mut parts = types.iter().map(|_| None).collect_vec();
        while !content.is_empty() && !content.peek(Token![..]) {
            let member: syn::Member = content.parse()?;
            let (field, at) = (syntax::member_name(&member), place::of(&member).start);
            let index = constructor.fields.iter().position(|it| it.name == field);
            let index = index.ok_or_else(|| Error::new(at, format!("`{owner}` has no field `{field}`")))?;
            content.parse::<Token![:]>()?;
            if parts[index].replace(self.parse_type(&content, &types[index])?).is_some() {
                return Err(Error::new(at, format!("the field `{field}` is given twice")));
            }
            if !content.is_empty() {
                content.parse::<Token![,]>()?;
            }
        }
        if content.parse::<Option<Token![..]>>()?.is_none()
            && let Some(index) = parts.iter().position(Option::is_none)
        {
            let field = &constructor.fields[index].name;
            let message = format!("`{owner}` is missing the field `{field}`");
            return Err(parse_error(span, &message, "end with `..` to leave fields out"));
        }
        Ok(parts.into_iter().map(|part| part.unwrap_or(Written::Any)).collect_vec())
    }

    fn parenthesized(&mut self, input: ParseStream, types: &[Type], what: &str, noun: &str) -> Result<Vec<Written>> {
        let content;
        let span = syn::parenthesized!(content in input).span.join();
        self.list(&content, types, |input| input.is_empty(), &format!("{what} has {}", count(types.len(), noun)), span)
    }

    /// One sized type for each of `types`, between commas. `has` says how many those are, for the error.
    fn list(&mut self, input: ParseStream, types: &[Type], ends: Peek, has: &str, span: Span) -> Result<Vec<Written>> {
        let wrong_count = |given: &str| Error::new(span, format!("{has}, but the signature gives {given}"));
        let mut parts = Vec::new();
        while !ends(input) {
            parts.push(self.parse_type(input, types.get(parts.len()).ok_or_else(|| wrong_count("more"))?)?);
            if !ends(input) {
                input.parse::<Token![,]>()?;
            }
        }
        if parts.len() == types.len() { Ok(parts) } else { Err(wrong_count(&parts.len().to_string())) }
    }

    fn disagrees(&self, span: Span, ty: &Type) -> Error {
        let ty = self.show(ty);
        Error::new(span, format!("the signature does not agree with the function's type: expected `{ty}` or `_`"))
    }
}

fn leading_comparison(input: ParseStream) -> Result<Option<Comparison>> {
    if !input.peek(Token![<]) && !input.peek(Token![>]) {
        return Ok(None);
    }
    let op: syn::BinOp = input.parse()?;
    let comparison = syntax::comparison(&op);
    comparison.map(Some).ok_or_else(|| Error::new(place::of(&op).start, "expected `<`, `<=`, `>` or `>=`"))
}
