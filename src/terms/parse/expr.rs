//! Operators, calls and the other expressions without statements.

use super::lexer::Token;
use super::pattern::Pattern;
use super::{Parser, bound_literal, field, int_type};
use crate::runtime::deep;
use crate::terms::elaborate::Callee;
use crate::terms::error::{Outcome, Problem};
use sized_rules_core::program::{Arithmetic, ConstructorId, FieldStyle, Overflow, Primitive};
use sized_rules_core::rewrite::Head;
use sized_rules_core::rewrite::syntax::{Notation, Precedence, arity, notation, operations};

/// What may follow an expression.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Before {
    Anything,
    /// A block, so that `Name {` does not start a struct.
    Block,
}

fn infix(symbol: &str) -> Option<(Option<Primitive>, Precedence)> {
    match symbol {
        ")" | "," => None,
        "||" => Some((None, Precedence::Or)),
        "&&" => Some((None, Precedence::And)),
        "as" => Some((None, Precedence::Cast)),
        _ => operations().find_map(|primitive| match notation(primitive) {
            Notation::Infix(written, precedence) if written == symbol => Some((Some(primitive), precedence)),
            _ => None,
        }),
    }
}

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Outcome {
        self.binary(Precedence::Closure, Before::Anything)
    }

    /// An expression whose operators bind at least as tightly as `least`.
    pub(super) fn binary(&mut self, least: Precedence, before: Before) -> Outcome {
        let offset = self.here();
        deep(|| self.unary(before))?;
        self.operators(least, before, offset)
    }

    /// Goes on with an expression whose first operand, at `offset`, has been read.
    pub(super) fn continue_expr(&mut self, offset: usize) -> Outcome {
        self.postfix(offset)?;
        self.operators(Precedence::Closure, Before::Anything, offset)
    }

    fn operators(&mut self, least: Precedence, before: Before, offset: usize) -> Outcome {
        let mut compared = false;
        while let Token::Symbol(symbol) = self.lexer.token
            && let Some((primitive, precedence)) = infix(symbol).filter(|(_, precedence)| *precedence >= least)
        {
            if std::mem::replace(&mut compared, precedence == Precedence::Compare) && compared {
                return Err(Problem::Malformed("comparisons do not chain: use parentheses or `&&`").at(self.here()));
            }
            self.lexer.advance()?;
            match (primitive, precedence) {
                (Some(primitive), _) => {
                    self.binary(precedence.tighter(), before)?;
                    self.out.push(Head::Primitive(primitive), 2, offset)?;
                }
                (None, Precedence::Cast) => {
                    let name = if let Token::Name(name) = self.lexer.token { name } else { "" };
                    let Some(int) = int_type(name) else { return self.expected("an integer type") };
                    self.lexer.advance()?;
                    self.out.push(Head::Primitive(Primitive::Cast(int)), 1, offset)?;
                }
                (None, _) => self.logic(precedence, before, offset)?,
            }
        }
        Ok(())
    }

    /// The right side of `&&` or `||`, which make a `match` on the left side.
    fn logic(&mut self, precedence: Precedence, before: Before, offset: usize) -> Outcome {
        for value in [true, false] {
            let names = self.open_arm(Pattern::leaf(Head::Bool(value), offset))?;
            if value == (precedence == Precedence::And) {
                self.binary(precedence.tighter(), before)?;
            } else {
                self.out.push(Head::Bool(value), 0, offset)?;
            }
            self.out.push(Head::Arm(names), 2, offset)?;
        }
        self.out.push(Head::Match, 3, offset)
    }

    fn unary(&mut self, before: Before) -> Outcome {
        let offset = self.here();
        match self.lexer.token {
            Token::Symbol("-" | "!") => return self.prefixed(before),
            Token::Symbol("|" | "||" | "move") => return self.closure(before),
            Token::Symbol("return") => return self.exit(before),
            Token::Symbol("(") => self.parenthesized(),
            Token::Symbol("{") => self.block().map(drop),
            Token::Symbol("if") => self.whole_conditional(),
            Token::Symbol("match") => self.matching(),
            Token::Name(_) => self.named(before),
            _ => self.constant_expr(false, offset),
        }?;
        self.postfix(offset)
    }

    fn constant_expr(&mut self, negative: bool, offset: usize) -> Outcome {
        let Some(head) = self.literal(negative)? else { return self.expected("a term") };
        self.out.push(head, 0, offset)
    }

    fn prefixed(&mut self, before: Before) -> Outcome {
        let (offset, negative) = (self.here(), self.at("-"));
        self.lexer.advance()?;
        let is_number = matches!(self.lexer.token, Token::Integer(..) | Token::Float(_));
        if negative && is_number && self.lexer.peek()? != Token::Symbol(".") {
            return self.constant_expr(true, offset);
        }
        deep(|| self.unary(before))?;
        let primitive = if negative { Primitive::Arithmetic(Arithmetic::Neg, Overflow::Panic) } else { Primitive::Not };
        self.out.push(Head::Primitive(primitive), 1, offset)
    }

    fn parenthesized(&mut self) -> Outcome {
        let (offset, mut comma) = (self.here(), false);
        self.lexer.advance()?;
        let count = self.list(")", &mut |parser| {
            parser.expr()?;
            if let Some(ty) = parser.annotation()? {
                parser.out.ascribe(ty)?;
            }
            comma = parser.at(",");
            Ok(())
        })?;
        if count == 1 && !comma { Ok(()) } else { self.out.push(Head::Tuple, count, offset) }
    }

    fn postfix(&mut self, offset: usize) -> Outcome {
        loop {
            if self.eat("(")? {
                let count = self.list(")", &mut Self::expr)?;
                self.out.push(Head::Apply, count + 1, offset)?;
            } else if self.eat(".")? {
                self.member(offset)?;
            } else if self.at("?") && (self.initializer != Some(offset) || self.lexer.peek()? != Token::Symbol(";")) {
                return Err(Problem::Malformed("in a term, `?` must end a `let`, as in `let x = e?;`").at(self.here()));
            } else {
                return Ok(());
            }
        }
    }

    /// A field or a method, after its dot.
    fn member(&mut self, offset: usize) -> Outcome {
        let place = self.here();
        let name = match self.lexer.token {
            Token::Integer(index, None) => index.to_string(),
            Token::Name(name) => name.to_owned(),
            _ => return self.expected("a field or a method"),
        };
        self.lexer.advance()?;
        if !self.eat("(")? {
            return self.out.push(field(self.out.program, &name, place)?, 1, offset);
        }
        if name == "clone" {
            return self.expect(")");
        }
        let is_named = |it: &Primitive| matches!(notation(*it), Notation::Method(prefix, rest) if name.strip_prefix(prefix) == Some(rest));
        let Some(primitive) = operations().find(is_named) else {
            return Err(Problem::Unknown("method", name).at(place));
        };
        let (expected, found) = (arity(primitive) - 1, self.list(")", &mut Self::expr)?);
        if expected != found {
            return Err(Problem::Arity { name, expected, found }.at(place));
        }
        self.out.push(Head::Primitive(primitive), found + 1, offset)
    }

    fn named(&mut self, before: Before) -> Outcome {
        let offset = self.here();
        let Some(callee) = self.callee(before, offset)? else { return Ok(()) };
        self.out.begin_call(&callee, offset)?;
        let count = self.list(")", &mut Self::expr)?;
        self.out.end_call(callee, count, offset)
    }

    /// Reads up to the arguments of a call, or else the whole of an expression that starts with a name.
    fn callee(&mut self, before: Before, offset: usize) -> Outcome<Option<Callee>> {
        let path = self.path()?;
        if let Some((int, least)) = path.as_bound() {
            // As in a module, the bounds of the pointer-sized types are operations.
            return match (int.bits, least, int.signed) {
                (None, true, true) => self.out.push(Head::Primitive(Primitive::PointerMin), 0, offset),
                (None, false, _) => {
                    self.out.push(Head::Int(Some(int), 0), 0, offset)?;
                    self.out.push(Head::Primitive(Primitive::PointerMax), 1, offset)
                }
                _ => self.out.push(bound_literal(int, least), 0, offset),
            }
            .map(|()| None);
        }
        if self.eat("!")? {
            return self.macro_call(path.name, offset).map(|()| None);
        }
        match self.out.resolve(path.qualifier, path.name, offset)? {
            Callee::Item(Head::Construct(id), ..) if self.out.program[id].style == FieldStyle::Named => {
                if before == Before::Block || !self.eat("{")? {
                    return self.expected("fields in braces, with parentheses around the struct if a block follows");
                }
                self.fields(id, offset).map(|()| None)
            }
            callee if self.eat("(")? => Ok(Some(callee)),
            callee => self.out.value(callee, offset).map(|()| None),
        }
    }

    fn fields(&mut self, id: ConstructorId, offset: usize) -> Outcome {
        let mut order = vec![None; self.out.program[id].fields.len()];
        let count = self.list("}", &mut |parser| {
            let (offset, name) = (parser.here(), parser.field_name(id, &mut order)?);
            if parser.eat(":")? {
                parser.expr()
            } else {
                parser.out.value(parser.out.resolve(None, name, offset)?, offset)
            }
        })?;
        if let Some(index) = order.iter().position(Option::is_none) {
            return self.missing_field(id, index, offset);
        }
        self.out.reorder(order.into_iter().flatten().collect());
        self.out.push(Head::Construct(id), count, offset)
    }

    fn macro_call(&mut self, name: &str, offset: usize) -> Outcome {
        let prefix = match name {
            "matches" => return self.matches(offset),
            "panic" => "",
            "unreachable" => "internal error: entered unreachable code",
            "todo" => "not yet implemented",
            _ => return Err(Problem::Unknown("macro", format!("{name}!")).at(offset)),
        };
        self.expect("(")?;
        let message = match &self.lexer.token {
            Token::Text(text) => {
                let text = text.replace("{{", "{").replace("}}", "}");
                self.lexer.advance()?;
                self.eat(",")?;
                if prefix.is_empty() { text } else { format!("{prefix}: {text}") }
            }
            _ => if prefix.is_empty() { "explicit panic" } else { prefix }.to_owned(),
        };
        self.expect(")")?;
        self.out.push(Head::Panic(message.into()), 0, offset)
    }

    fn matches(&mut self, offset: usize) -> Outcome {
        self.expect("(")?;
        self.expr()?;
        self.expect(",")?;
        let (names, count) = self.arm_head()?;
        self.eat(",")?;
        self.expect(")")?;
        self.out.push(Head::Bool(true), 0, offset)?;
        self.out.push(Head::Arm(names), count + 1, offset)?;
        let names = self.open_arm(Pattern::leaf(Head::Wildcard, offset))?;
        self.out.push(Head::Bool(false), 0, offset)?;
        self.out.push(Head::Arm(names), 2, offset)?;
        self.out.push(Head::Match, 3, offset)
    }
}
