//! The parser for terms: recursive descent over Rust's expression syntax, on a stack that grows.
//!
//! It builds no tree of its own. Each node goes to the [`Elaborator`] as soon as its children have.
//!
//! ```text
//! f(a + 1, b)      push a,   push 1,   push + over 2,   push b,   push f over 2
//! ```

mod block;
mod branch;
mod expr;
mod lexer;
mod named;
mod names;
mod pattern;
mod pattern_tree;
mod types;

pub(super) use names::{is_name, normalized};

use super::elaborate::{Elaborator, Float, Label, Path};
use super::error::{Outcome, Problem};
use super::{Raw, System};
use lexer::{Lexer, Token};
use names::Spellings;
use sized_rules_program::{ConstructorId, Data, Exact, IntType, Program, Type};
use sized_rules_rewrite::Head;
use std::collections::HashSet;

pub(super) fn term(system: System, text: &str) -> Outcome<Raw> {
    let spellings = Spellings::new(text);
    let lexer = Lexer::new(text, &spellings)?;
    let mut parser = Parser { lexer, out: Elaborator::new(system), initializer: None, parameters: &[], updates: None };
    parser.statements(true)?;
    if parser.lexer.token != Token::End {
        return parser.expected("the end of the term");
    }
    parser.out.finish()
}

/// The head that reads a field, if some type may have it.
pub(super) fn field(program: &Program, name: &str, offset: usize) -> Outcome<Head> {
    let has_it = |data: &Data| data.is_struct && data.constructors[0].fields.iter().any(|field| field.name == name);
    match name.parse::<usize>() {
        Ok(index) => Ok(Head::Field(index.to_string().into())),
        Err(_) if program.data.iter().any(has_it) => Ok(Head::Field(name.into())),
        Err(_) => Err(Problem::Unknown("field", name.to_owned()).at(offset)),
    }
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    out: Elaborator,
    /// Where the value of the `let` at hand starts, to tell the `?` of `let x = e?;` from others.
    initializer: Option<usize>,
    /// The declared parameters of the closure that comes next, if it is the argument of a function.
    parameters: &'static [Type],
    /// The offset of each `{` that has a `..` in the place of a field. They are found when the first struct is met.
    updates: Option<HashSet<usize>>,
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

    /// Eats a symbol of one character, which may be the start of a longer one, as where `>>` ends two lists of types.
    fn eat_part(&mut self, part: char) -> Outcome<bool> {
        let found = matches!(self.lexer.token, Token::Symbol(symbol) if symbol.starts_with(part));
        if found { self.lexer.resume_at(self.here() + 1).map(|()| true) } else { Ok(false) }
    }

    fn expect(&mut self, symbol: &'static str) -> Outcome {
        if !self.at(symbol) {
            return Err(Problem::ExpectedSymbol(symbol, self.lexer.describe()).at(self.here()));
        }
        self.lexer.advance()
    }

    fn expected<T>(&self, wanted: &'static str) -> Outcome<T> {
        Err(Problem::Expected(wanted, self.lexer.describe()).at(self.here()))
    }

    fn name(&mut self) -> Outcome<&'a str> {
        let Token::Name(name) = self.lexer.token else { return self.expected("a name") };
        self.lexer.advance().map(|()| name)
    }

    /// `f`, `f::<T>`, `List::<T>::Nil` or `List::Nil::<T>`, each perhaps after `self::`.
    fn path(&mut self) -> Outcome<Path<'a>> {
        let offset = self.here();
        let mut path = Path::bare(self.name()?, offset);
        while self.eat("::")? {
            if path.arguments.is_empty() && self.eat("<")? {
                path.arguments = self.type_arguments()?;
            } else if path.owner.is_none_or(|owner| owner == "self") {
                (path.owner, path.name) = (Some(path.name), self.name()?);
            } else {
                return Err(Problem::Malformed("a term can name only the items of its module").at(offset));
            }
        }
        Ok(path)
    }

    /// Items with commas between them, and then `close`. Gives their number, and whether the last has a comma too.
    fn list(&mut self, close: &'static str, item: &mut dyn FnMut(&mut Self) -> Outcome) -> Outcome<(usize, bool)> {
        let (mut count, mut comma) = (0, true);
        while comma && !self.at(close) {
            item(self)?;
            (count, comma) = (count + 1, self.eat(",")?);
        }
        self.expect(close)?;
        Ok((count, comma))
    }

    /// A literal, if one comes next. Its `-` has been read if it is `negative`.
    fn literal(&mut self, negative: bool) -> Outcome<Option<Label>> {
        let head = match self.lexer.token {
            Token::Integer(magnitude, suffix) => {
                let number = Exact::new(negative, magnitude);
                // Only a `u128` holds what an `i128` cannot.
                let ty = suffix.or_else(|| number.fit(None).is_none().then_some(IntType::U128));
                let name = ty.map_or_else(String::new, |ty| format!("`{}`", ty.name()));
                let out_of_range = || Problem::OutOfRange { number: number.to_string(), ty: name }.at(self.here());
                Head::Int(ty, number.fit(ty).ok_or_else(out_of_range)?)
            }
            Token::Float(float) => {
                let signed =
                    if negative { Float { double: -float.double, single: -float.single, ..float } } else { float };
                return self.lexer.advance().map(|()| Some(Label::Float(signed)));
            }
            _ if negative => return self.expected("a number"),
            Token::Char(value) => Head::Char(value),
            Token::Text(ref text) => Head::Text(text.clone()),
            Token::Symbol(word @ ("true" | "false")) => Head::Bool(word == "true"),
            _ => return Ok(None),
        };
        self.lexer.advance().map(|()| Some(head.into()))
    }

    /// The name of a field or a method, or the position of a field in decimal.
    fn member_name(&mut self, wanted: &'static str) -> Outcome<String> {
        let name = match self.lexer.token {
            Token::Integer(index, None) => index.to_string(),
            Token::Name(name) => name.to_owned(),
            _ => return self.expected(wanted),
        };
        self.lexer.advance().map(|()| name)
    }

    /// Reads the `y:` of `P { y: 1, x }`, or the `x`. Gives the index of the field, and for `x` that variable too.
    /// `order` has the place in the text of each field of `id`: after both it is `[Some(1), Some(0)]`.
    fn field_name(&mut self, id: ConstructorId, order: &mut [Option<usize>]) -> Outcome<(usize, Option<&'a str>)> {
        let (offset, token, constructor) = (self.here(), self.lexer.token.clone(), &self.out.program[id]);
        let name = self.member_name("a name")?;
        let Some(index) = constructor.fields.iter().position(|field| field.name == name) else {
            return Err(Problem::NoField { ty: format!("`{}`", constructor.name), field: name }.at(offset));
        };
        let written = order.iter().flatten().count();
        if order[index].replace(written).is_some() {
            return Err(Problem::Named(name, "is given twice").at(offset));
        }
        match token {
            Token::Name(name) if !self.at(":") => Ok((index, Some(name))),
            _ => self.expect(":").map(|()| (index, None)),
        }
    }

    fn check_complete(&self, id: ConstructorId, order: &[Option<usize>], offset: usize) -> Outcome {
        let Some(index) = order.iter().position(Option::is_none) else { return Ok(()) };
        Err(Problem::Named(self.out.program[id].fields[index].name.clone(), "is missing among the fields").at(offset))
    }
}
