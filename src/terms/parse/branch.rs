//! `if` and `match`. An `if` is a `match` with two arms.
//!
//! ```text
//! if let Some(x) = e && x > 0 { a } else { b }        match e { Some(x) if x > 0 => a, _ => b }
//! ```

use super::Parser;
use super::block::{Form, Open};
use super::expr::Before;
use super::lexer::Token;
use super::pattern_tree::Pattern;
use crate::runtime::deep;
use crate::terms::elaborate::{Choice, Label};
use crate::terms::error::{Outcome, Problem};
use sized_rules_program::Precedence;
use sized_rules_rewrite::{Head, Names};

impl Parser<'_> {
    pub(super) fn at_block_like(&self) -> bool {
        matches!(self.lexer.token, Token::Symbol("{" | "if" | "match"))
    }

    /// A block, an `if` or a `match`, without any operator after it.
    pub(super) fn block_like(&mut self) -> Outcome {
        if self.at("if") {
            let mut open = Vec::new();
            self.conditional(&mut open, false)?;
            return self.close(open);
        }
        if self.at("match") { deep(|| self.matching()) } else { self.block() }
    }

    /// A chain of `if`s. Gives whether its last branch has been pushed. It has not for a `statement` such as
    /// `if c { return a; }`, whose branches all leave: there the rest of the block is the missing `else`.
    pub(super) fn conditional(&mut self, open: &mut Vec<Open>, statement: bool) -> Outcome<bool> {
        let mut all_leave = statement;
        while self.eat("if")? {
            let (offset, is_let) = (self.here(), self.eat("let")?);
            let pattern = if is_let { self.pattern(true)? } else { Pattern::new(Head::Bool(true), Vec::new(), offset) };
            if is_let {
                self.expect("=")?;
            }
            // The value of an `if let` ends before `&&`.
            self.binary(if is_let { Precedence::And.tighter() } else { Precedence::Closure }, Before::Block)?;
            open.append(&mut self.catch_returns(offset)?);
            let names = self.open_arm(pattern)?;
            let has_guard = is_let && self.let_guard()?;
            self.block()?;
            all_leave &= self.out.diverges();
            self.out.push(Head::Arm(names), 2 + usize::from(has_guard), offset)?;
            let (place, other) = (self.here(), if is_let { Head::Wildcard } else { Head::Bool(false) });
            let names = self.open_arm(Pattern::new(other, Vec::new(), offset))?;
            open.push(Open { form: Form::Match(2), names, offset: place });
            if !self.eat("else")? {
                return if all_leave { Ok(false) } else { self.out.push(Head::Tuple, 0, place).map(|()| true) };
            }
        }
        self.block().map(|()| true)
    }

    /// The conditions after the value of an `if let`. Gives whether there are any.
    fn let_guard(&mut self) -> Outcome<bool> {
        let has_guard = self.eat("&&")?;
        if has_guard {
            self.binary(Precedence::And, Before::Block)?;
        }
        if self.at("||") {
            let sentence = "`||` cannot follow an `if let`: put parentheses around the condition that it is part of";
            return Err(Problem::Malformed(sentence).at(self.here()));
        }
        Ok(has_guard)
    }

    /// The pattern and any guard of an arm. Gives its variables, and how many children it has so far.
    pub(super) fn arm_head(&mut self) -> Outcome<(Names, usize)> {
        let pattern = self.pattern(true)?;
        let names = self.open_arm(pattern)?;
        if self.eat("if")? { self.expr().map(|()| (names, 2)) } else { Ok((names, 1)) }
    }

    /// Passes over attributes such as `#[allow(unreachable_patterns)]`. Any other, like `cfg`, might change the term.
    fn lints(&mut self) -> Outcome {
        while self.eat("#[")? {
            if !matches!(self.lexer.token, Token::Name("allow" | "expect" | "warn" | "deny" | "forbid")) {
                return self.expected("the level of a lint, such as `allow`");
            }
            while !self.at("]") && self.lexer.token != Token::End {
                self.lexer.advance()?;
            }
            self.expect("]")?;
        }
        Ok(())
    }

    fn matching(&mut self) -> Outcome {
        let (offset, mut arms) = (self.here(), 0);
        self.lexer.advance()?;
        self.binary(Precedence::Closure, Before::Block)?;
        let open = self.catch_returns(offset)?;
        self.expect("{")?;
        while !self.eat("}")? {
            self.lints()?;
            let (place, (names, count)) = (self.here(), self.arm_head()?);
            self.expect("=>")?;
            let (start, needs_no_comma) = (self.here(), self.at_block_like());
            if needs_no_comma { self.block_like() } else { self.expr() }?;
            // In `0 => {} -1 => ..`, the `-` starts the next arm's pattern. So may a `(` or a `|`.
            if needs_no_comma && !matches!(self.lexer.token, Token::Symbol("(" | "-" | "|")) {
                self.continue_expr(start)?;
            }
            if !self.eat(",")? && !needs_no_comma && !self.at("}") {
                return self.expected("`,` or `}`");
            }
            self.out.push(Head::Arm(names), count + 1, place)?;
            arms += 1;
        }
        self.out.push(Label::Match(Choice::Backtracks), arms + 1, offset)?;
        self.close(open)
    }
}
