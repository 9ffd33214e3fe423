//! The parser for terms: recursive descent over Rust's expression syntax, on a stack that grows.
//!
//! It builds no tree of its own. Each node goes to the [`Elaborator`] as soon as its children have.

mod block;
mod expr;
mod lexer;
mod pattern;

pub(super) use lexer::{int_type, is_name};

use super::elaborate::Elaborator;
use super::error::{Outcome, Problem};
use super::types::{Class, Kind, Ty};
use super::{Raw, System};
use crate::runtime::deep;
use lexer::{Lexer, Token};
use sized_rules_core::program::{ConstructorId, IntType, Program};
use sized_rules_core::rewrite::{Exact, Head};

pub(super) fn term(system: System, text: &str) -> Outcome<Raw> {
    let mut parser = Parser { lexer: Lexer::new(text)?, out: Elaborator::new(system), initializer: None };
    parser.statements(true)?;
    if parser.lexer.token != Token::End {
        return parser.expected("the end of the term");
    }
    parser.out.finish()
}

/// The head that reads a field, if some type may have it.
pub(super) fn field(program: &Program, name: &str, offset: usize) -> Outcome<Head> {
    let mut fields = program.data.iter().filter(|data| data.is_struct).flat_map(|data| &data.constructors[0].fields);
    match name.parse::<usize>() {
        Ok(index) => Ok(Head::Field(index.to_string().into())),
        Err(_) if fields.any(|field| field.name == name) => Ok(Head::Field(name.into())),
        Err(_) => Err(Problem::Unknown("field", name.to_owned()).at(offset)),
    }
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    out: Elaborator,
    /// Where the value of the `let` at hand starts. Only the whole of that value may be followed by `?`.
    initializer: Option<usize>,
}

/// `name` or `qualifier::name`.
#[derive(Clone, Copy)]
struct Path<'a> {
    qualifier: Option<&'a str>,
    name: &'a str,
}

impl Path<'_> {
    /// The type, and whether it is the least value, of a path such as `u8::MAX`.
    fn as_bound(self) -> Option<(IntType, bool)> {
        Some((int_type(self.qualifier?)?, self.name == "MIN")).filter(|_| matches!(self.name, "MIN" | "MAX"))
    }
}

fn bound_literal(int: IntType, least: bool) -> Head {
    let (low, high) = Exact::bounds(int);
    Head::Int(Some(int), if least { low } else { high }.fit(Some(int)).unwrap_or_default())
}

impl<'a> Parser<'a> {
    fn here(&self) -> usize {
        self.lexer.start
    }

    fn at(&self, symbol: &str) -> bool {
        self.lexer.token == Token::Symbol(symbol)
    }

    fn eat(&mut self, symbol: &str) -> Outcome<bool> {
        if self.at(symbol) { self.lexer.advance().map(|()| true) } else { Ok(false) }
    }

    /// Eats a symbol of one character, which may be the start of a longer one.
    fn eat_part(&mut self, part: char) -> Outcome<bool> {
        let found = matches!(self.lexer.token, Token::Symbol(symbol) if symbol.starts_with(part));
        if found { self.lexer.split().map(|()| true) } else { Ok(false) }
    }

    fn expect(&mut self, symbol: &'static str) -> Outcome {
        if self.eat(symbol)? {
            Ok(())
        } else {
            Err(Problem::ExpectedSymbol(symbol, self.lexer.describe()).at(self.here()))
        }
    }

    fn expected<T>(&self, wanted: &'static str) -> Outcome<T> {
        Err(Problem::Expected(wanted, self.lexer.describe()).at(self.here()))
    }

    fn name(&mut self) -> Outcome<&'a str> {
        let Token::Name(name) = self.lexer.token else { return self.expected("a name") };
        self.lexer.advance().map(|()| name)
    }

    fn path(&mut self) -> Outcome<Path<'a>> {
        let name = self.name()?;
        if !self.eat("::")? {
            return Ok(Path { qualifier: None, name });
        }
        if self.at("<") {
            return Err(
                Problem::Malformed("a term takes no type arguments: fix a type with `(e: Type)`").at(self.here())
            );
        }
        Ok(Path { qualifier: Some(name), name: self.name()? })
    }

    /// Items with commas between them and perhaps after them, and then `close`. Gives their number.
    fn list(&mut self, close: &'static str, item: &mut dyn FnMut(&mut Self) -> Outcome) -> Outcome<usize> {
        let mut count = 0;
        while !self.at(close) {
            item(self)?;
            count += 1;
            if !self.eat(",")? {
                break;
            }
        }
        self.expect(close).map(|()| count)
    }

    /// A literal, if one comes next. Its `-` has been read if it is `negative`.
    fn literal(&mut self, negative: bool) -> Outcome<Option<Head>> {
        let head = match self.lexer.token {
            Token::Integer(magnitude, suffix) => {
                let number = Exact::new(negative, magnitude);
                // Only a `u128` holds what an `i128` cannot.
                let ty = suffix.or_else(|| int_type("u128").filter(|_| number.fit(None).is_none()));
                let name = ty.map_or_else(String::new, |ty| format!("`{}`", ty.name()));
                let out_of_range = || Problem::OutOfRange { number: number.to_string(), ty: name }.at(self.here());
                Head::Int(ty, number.fit(ty).ok_or_else(out_of_range)?)
            }
            Token::Float(value) => Head::Float(if negative { -value } else { value }.to_bits()),
            _ if negative => return self.expected("a number"),
            Token::Char(value) => Head::Char(value),
            Token::Text(ref text) => Head::Text(text.clone()),
            Token::Symbol(word @ ("true" | "false")) => Head::Bool(word == "true"),
            _ => return Ok(None),
        };
        self.lexer.advance().map(|()| Some(head))
    }

    /// Reads the name of a field of `id`, and enters it in `order` as the next one written.
    fn field_name(&mut self, id: ConstructorId, order: &mut [Option<usize>]) -> Outcome<&'a str> {
        let (offset, name, constructor) = (self.here(), self.name()?, &self.out.program[id]);
        let Some(index) = constructor.fields.iter().position(|field| field.name == name) else {
            return Err(Problem::NoField { ty: format!("`{}`", constructor.name), field: name.to_owned() }.at(offset));
        };
        let written = order.iter().flatten().count();
        match order[index].replace(written) {
            Some(_) => Err(Problem::Named(name.to_owned(), "is given twice").at(offset)),
            None => Ok(name),
        }
    }

    fn missing_field<T>(&self, id: ConstructorId, index: usize, offset: usize) -> Outcome<T> {
        Err(Problem::Named(self.out.program[id].fields[index].name.clone(), "is missing among the fields").at(offset))
    }

    /// `: Type`, if that comes next.
    fn annotation(&mut self) -> Outcome<Option<Ty>> {
        if self.eat(":")? { self.ty().map(Some) } else { Ok(None) }
    }

    fn ty(&mut self) -> Outcome<Ty> {
        deep(|| {
            self.out.types.offset = self.here();
            let (kind, parts) = if self.eat("_")? {
                return Ok(self.out.types.unknown(Class::ANY));
            } else if self.eat("&")? {
                self.eat("static")?;
                return if self.name()? == "str" {
                    Ok(self.out.types.plain(Kind::opaque("String")))
                } else {
                    self.expected("`str`")
                };
            } else if self.eat("(")? {
                let mut comma = false;
                let parts = self.types(&mut |parser| comma = parser.at(","))?;
                if let ([only], false) = (&parts[..], comma) {
                    return Ok(*only);
                }
                (Kind::Tuple, self.storable(parts)?)
            } else if self.eat("fn")? || self.eat("impl")? && self.name()? == "Fn" {
                self.expect("(")?;
                let params = self.types(&mut |_| ())?;
                let result = if self.eat("->")? { self.ty()? } else { self.out.types.plain(Kind::Tuple) };
                (Kind::Function, [params, self.storable(vec![result])?].concat())
            } else {
                self.named_type()?
            };
            Ok(self.out.types.known(kind, parts))
        })
    }

    /// Types up to a `)`. Calls `after` at the end of each.
    fn types(&mut self, after: &mut dyn FnMut(&Self)) -> Outcome<Vec<Ty>> {
        let mut types = Vec::new();
        self.list(")", &mut |parser| parser.ty().map(|ty| types.push(ty)).map(|()| after(parser)))?;
        Ok(types)
    }

    fn storable(&mut self, types: Vec<Ty>) -> Outcome<Vec<Ty>> {
        for &ty in &types {
            let data = self.out.types.unknown(Class::DATA);
            self.out.types.unify(data, ty, self.out.types.offset)?;
        }
        Ok(types)
    }

    fn named_type(&mut self) -> Outcome<(Kind, Vec<Ty>)> {
        let (offset, program) = (self.here(), self.out.program);
        let Token::Name(name) = self.lexer.token else { return self.expected("a type") };
        self.lexer.advance()?;
        let mut arguments = Vec::new();
        if self.eat("<")? {
            while !self.eat_part('>')? {
                arguments.push(self.ty()?);
                if !self.eat(",")? && !matches!(self.lexer.token, Token::Symbol(">" | ">>" | ">=")) {
                    return self.expected("`,` or `>`");
                }
            }
        }
        let (kind, expected) = match self.out.data(name) {
            Some(id) => (Kind::Data(id), program[id].generics.len()),
            None if name == "bool" => (Kind::Bool, 0),
            None => {
                let is_bytes =
                    matches!(arguments[..], [only] if self.out.types.kind(only) == int_type("u8").map(Kind::Int));
                if name == "Vec" && is_bytes {
                    return Ok((Kind::opaque("Vec<u8>"), Vec::new()));
                }
                let mut opaques =
                    program.opaques.iter().map(|it| it.name.as_str()).chain(["char", "String", "f32", "f64"]);
                let kind = int_type(name).map(Kind::Int).or_else(|| opaques.find(|it| *it == name).map(Kind::opaque));
                (kind.ok_or_else(|| Problem::Unknown("type", name.to_owned()).at(offset))?, 0)
            }
        };
        // As in a `#[sig]`, type arguments may be left out altogether.
        if arguments.is_empty() {
            arguments.resize_with(expected, || self.out.types.unknown(Class::DATA));
        }
        if arguments.len() != expected {
            return Err(Problem::Arity { name: name.to_owned(), expected, found: arguments.len() }.at(offset));
        }
        Ok((kind, self.storable(arguments)?))
    }
}
