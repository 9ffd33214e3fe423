//! Operators, fields, methods, literals and tuples. Operators are read by precedence climbing.
//!
//! ```text
//! -a.abs() + b * c      (-(a.abs())) + (b * c)
//! a && b                match a { true => b, false => false }
//! ```

use super::lexer::Token;
use super::pattern_tree::Pattern;
use super::{Parser, field};
use crate::runtime::deep;
use crate::terms::elaborate::Label;
use crate::terms::error::{Outcome, Problem, check_arity};
use sized_rules_program::{Arithmetic, IntType, Notation, Overflow, Precedence, Primitive, Row};
use sized_rules_rewrite::Head;

const MISPLACED_LET: &str =
    "`let` cannot stand here: write `if let pattern = value`, with any other conditions after it, or nest two `if`s";

/// What may follow an expression.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Before {
    Anything,
    /// A block, so that `Name {` does not start a struct.
    Block,
}

/// The operation and precedence of an infix symbol. `&&`, `||` and `as` are no single primitive.
pub(super) fn infix(symbol: &str) -> Option<(Option<Primitive>, Precedence)> {
    match symbol {
        ")" | "," => None,
        "||" => Some((None, Precedence::Or)),
        "&&" => Some((None, Precedence::And)),
        "as" => Some((None, Precedence::Cast)),
        _ => Primitive::ALL.iter().find_map(|&primitive| match *primitive.row() {
            Row { notation: Notation::Infix(precedence), spelling, .. } if spelling == symbol => {
                Some((Some(primitive), precedence))
            }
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
                (None, Precedence::Cast) => self.cast(offset)?,
                (None, _) => self.logic(precedence, before, offset)?,
            }
        }
        Ok(())
    }

    /// The type after `as`.
    fn cast(&mut self, offset: usize) -> Outcome {
        // An integer type has no arguments, so a `<` after it is a comparison.
        if let Token::Name(name) = self.lexer.token
            && let Some(int) = IntType::named(name)
        {
            self.lexer.advance()?;
            return self.out.push(Head::Primitive(Primitive::Cast(int)), 1, offset);
        }
        let ty = self.ty()?;
        self.out.push(Label::Cast(ty), 1, offset)
    }

    /// The right side of `&&` or `||`, which make a `match` on the left side.
    fn logic(&mut self, precedence: Precedence, before: Before, offset: usize) -> Outcome {
        let open = self.catch_returns(offset)?;
        for value in [true, false] {
            let names = self.open_arm(Pattern::new(Head::Bool(value), Vec::new(), offset))?;
            if value == (precedence == Precedence::And) {
                self.binary(precedence.tighter(), before)?;
            } else {
                self.out.push(Head::Bool(value), 0, offset)?;
            }
            self.out.push(Head::Arm(names), 2, offset)?;
        }
        self.out.push(Head::Match, 3, offset)?;
        self.close(open)
    }

    fn unary(&mut self, before: Before) -> Outcome {
        let offset = self.here();
        match self.lexer.token {
            Token::Symbol("-" | "!") => return self.prefixed(before),
            Token::Symbol("|" | "||" | "move") => return self.closure(before),
            Token::Symbol("return") => return self.exit(before),
            Token::Symbol("(") => self.parenthesized(),
            Token::Symbol("{" | "if" | "match") => self.block_like(),
            Token::Symbol("let") => return Err(Problem::Malformed(MISPLACED_LET).at(offset)),
            Token::Name(_) => self.named(before),
            _ => self.constant_expr(false, offset),
        }?;
        self.postfix(offset)
    }

    fn constant_expr(&mut self, negative: bool, offset: usize) -> Outcome {
        let Some(literal) = self.literal(negative)? else { return self.expected("a term") };
        let is_text = matches!(literal, Label::Head(Head::Text(_)));
        self.out.push(literal, 0, offset)?;
        // A literal has the type that its place asks for, so `"a".to_string()` is just `"a"`.
        if self.at(".")
            && let Token::Name(name) = self.lexer.peek()?
            && (name == "into" || is_text && matches!(name, "to_string" | "to_owned"))
        {
            self.lexer.advance()?;
            self.lexer.advance()?;
            self.expect("(")?;
            self.expect(")")?;
        }
        Ok(())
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
        let offset = self.here();
        self.lexer.advance()?;
        let (count, comma) = self.list(")", &mut |parser| {
            parser.expr()?;
            if let Some(ty) = parser.annotation()? { parser.out.ascribe(ty) } else { Ok(()) }
        })?;
        if count == 1 && !comma { Ok(()) } else { self.out.push(Head::Tuple, count, offset) }
    }

    fn postfix(&mut self, offset: usize) -> Outcome {
        loop {
            if self.eat("(")? {
                let (count, _) = self.list(")", &mut Self::expr)?;
                self.out.push(Head::Apply, count + 1, offset)?;
            } else if self.eat(".")? {
                self.member(offset)?;
            } else if self.at("?") && (self.initializer != Some(offset) || self.lexer.peek()? != Token::Symbol(";")) {
                // `e?` is `let v = e?; v`. The `?` of `let x = e?;` is left to that `let`, which needs no `v`.
                let place = self.here();
                self.lexer.advance()?;
                let mut open = self.catch_returns(place)?;
                open.push(self.question_mark(Pattern::variable("", place), place)?);
                self.out.push(Head::Bound(0), 0, place)?;
                self.close(open)?;
            } else {
                return Ok(());
            }
        }
    }

    /// A field or a method, after its dot.
    fn member(&mut self, offset: usize) -> Outcome {
        let place = self.here();
        let name = self.member_name("a field or a method")?;
        if !self.eat("(")? {
            return self.out.push(field(self.out.program, &name, place)?, 1, offset);
        }
        let primitive = match &*name {
            "clone" => return self.expect(")"),
            "into" | "to_string" | "to_owned" => Err(Problem::Named(name.clone(), "works only on a string literal")),
            _ => Primitive::method(&name).ok_or_else(|| Problem::Unknown("method", name.clone())),
        };
        let primitive = primitive.map_err(|problem| problem.at(place))?;
        let (found, _) = self.list(")", &mut Self::expr)?;
        check_arity(&name, primitive.row().arity() - 1, found, place)?;
        self.out.push(Head::Primitive(primitive), found + 1, offset)
    }
}
