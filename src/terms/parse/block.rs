//! Blocks, closures and branches: the expressions that bind variables.
//!
//! All of them become `let` and `match`. The rest of a block is the last child of each statement before it, so
//! those nodes stay [`Open`] until the block ends.

use super::Parser;
use super::expr::Before;
use super::lexer::Token;
use super::pattern::Pattern;
use crate::runtime::deep;
use crate::terms::error::{Outcome, Problem};
use crate::terms::types::{Class, Kind};
use sized_rules_core::program::DataId;
use sized_rules_core::rewrite::syntax::Precedence;
use sized_rules_core::rewrite::{Head, Names};

/// A node that lacks only the body of its last binder.
struct Open {
    form: Form,
    names: Names,
    offset: usize,
}

enum Form {
    Let,
    /// A `match` with this many arms.
    Match(usize),
    /// A `match` whose other arm was read first, but comes second. That arm leaves the closure.
    MatchOrExit,
}

impl Parser<'_> {
    fn close(&mut self, open: Vec<Open>) -> Outcome {
        for Open { form, names, offset } in open.into_iter().rev() {
            if let Form::Let = form {
                self.out.push(Head::Closure(names), 1, offset)?;
                self.out.push(Head::Let, 2, offset)?;
                continue;
            }
            self.out.push(Head::Arm(names), 2, offset)?;
            let arms = if let Form::Match(arms) = form { arms } else { 2 };
            if let Form::MatchOrExit = form {
                self.out.reorder(vec![1, 0]);
            }
            self.out.push(Head::Match, arms + 1, offset)?;
        }
        Ok(())
    }

    /// A block. Gives whether it ends by leaving.
    pub(super) fn block(&mut self) -> Outcome<bool> {
        self.expect("{")?;
        let leaves = deep(|| self.statements(false))?;
        self.expect("}").map(|()| leaves)
    }

    /// The inside of a block, or the `whole` text. Gives whether it ends by leaving.
    pub(super) fn statements(&mut self, whole: bool) -> Outcome<bool> {
        let mut open = Vec::new();
        let leaves = loop {
            let offset = self.here();
            if self.eat("let")? {
                open.push(self.binding(offset)?);
            } else if self.at("if") {
                let count = open.len();
                if self.conditional(&mut open, true)? {
                    let branches = open.split_off(count);
                    self.close(branches)?;
                    self.continue_expr(offset)?;
                    break false;
                }
                self.eat(";")?;
            } else if self.at("}") && !whole {
                self.out.push(Head::Tuple, 0, offset)?;
                break false;
            } else {
                let is_panic = matches!(self.lexer.token, Token::Name("panic" | "unreachable" | "todo"));
                let leaves = self.at("return") || is_panic && self.lexer.peek()? == Token::Symbol("!");
                self.expr()?;
                if leaves {
                    self.eat(";")?;
                }
                break leaves;
            }
        };
        self.close(open).map(|()| leaves)
    }

    /// A `let`, after its keyword.
    fn binding(&mut self, offset: usize) -> Outcome<Open> {
        let (pattern, ty) = (self.pattern(true)?, self.annotation()?);
        self.expect("=")?;
        let start = Some(self.here());
        let outer = std::mem::replace(&mut self.initializer, start);
        self.expr()?;
        self.initializer = outer;
        let (place, is_try) = (self.here(), self.eat("?")?);
        if let Some(ty) = ty {
            let wrapper = self.wrapper();
            let error = (wrapper == DataId::RESULT).then(|| self.out.types.unknown(Class::DATA));
            let ty = if is_try {
                self.out.types.known(Kind::Data(wrapper), [ty].into_iter().chain(error).collect())
            } else {
                ty
            };
            self.out.ascribe(ty)?;
        }
        let open = if is_try {
            self.question_mark(pattern, place)?
        } else if self.eat("else")? {
            let names = self.open_arm(Pattern::leaf(Head::Wildcard, place))?;
            if !self.block()? {
                return Err(Problem::Malformed("the `else` of a `let` must end in `return` or a panic").at(place));
            }
            self.out.push(Head::Arm(names), 2, place)?;
            Open { form: Form::MatchOrExit, names: self.open_arm(pattern)?, offset }
        } else if let Some(name) = pattern.as_variable() {
            let (value, names) = (self.out.last(), self.out.bind(vec![name]));
            self.out.types.unify(self.out.bound(0), value, offset)?;
            Open { form: Form::Let, names, offset }
        } else {
            self.destructure(pattern, offset)?
        };
        self.expect(";").map(|()| open)
    }

    /// Matches the last term against a pattern that must not fail.
    fn destructure(&mut self, pattern: Pattern, offset: usize) -> Outcome<Open> {
        if !pattern.is_irrefutable(self) {
            return Err(Problem::Malformed("this pattern may not match: use `match` or `let .. else`").at(offset));
        }
        Ok(Open { form: Form::Match(1), names: self.open_arm(pattern)?, offset })
    }

    /// What `?` would take the last term for: a `Result` if that is known, and otherwise an `Option`.
    fn wrapper(&self) -> DataId {
        let is_result = self.out.types.kind(self.out.last()) == Some(Kind::Data(DataId::RESULT));
        if is_result { DataId::RESULT } else { DataId::OPTION }
    }

    fn question_mark(&mut self, pattern: Pattern, offset: usize) -> Outcome<Open> {
        let wrapper = self.wrapper();
        let fields = usize::from(wrapper == DataId::RESULT);
        let (success, failure) = (wrapper.constructor(1 - fields), wrapper.constructor(fields));
        let names = self.open_arm(match fields {
            0 => Pattern::leaf(Head::Construct(failure), offset),
            _ => Pattern::variable("error", offset).inside(failure),
        })?;
        (0..fields).try_for_each(|index| self.out.push(Head::Bound(index), 0, offset))?;
        self.out.push(Head::Construct(failure), fields, offset)?;
        self.out.set_exit(Some(offset));
        self.out.push(Head::Arm(names), 2, offset)?;
        Ok(Open { form: Form::MatchOrExit, names: self.open_arm(pattern.inside(success))?, offset })
    }

    /// `return`, which in tail position is just its value.
    pub(super) fn exit(&mut self, before: Before) -> Outcome {
        let offset = self.here();
        self.lexer.advance()?;
        match self.lexer.token {
            Token::Symbol(";" | "}" | "," | ")") | Token::End => self.out.push(Head::Tuple, 0, offset)?,
            _ => self.binary(Precedence::Closure, before)?,
        }
        self.out.set_exit(Some(offset));
        Ok(())
    }

    pub(super) fn whole_conditional(&mut self) -> Outcome {
        let mut open = Vec::new();
        self.conditional(&mut open, false)?;
        self.close(open)
    }

    /// A chain of `if`s. Gives whether it has its last `else`. As a `statement` whose branches all leave it need not,
    /// and the rest of the block takes that place.
    fn conditional(&mut self, open: &mut Vec<Open>, statement: bool) -> Outcome<bool> {
        let mut may_end = statement;
        while self.eat("if")? {
            let offset = self.here();
            let (pattern, other) = match self.eat("let")? {
                true => (self.pattern(true).and_then(|pattern| self.expect("=").map(|()| pattern))?, Head::Wildcard),
                false => (Pattern::leaf(Head::Bool(true), offset), Head::Bool(false)),
            };
            self.binary(Precedence::Closure, Before::Block)?;
            let names = self.open_arm(pattern)?;
            may_end &= self.block()?;
            self.out.push(Head::Arm(names), 2, offset)?;
            let (place, names) = (self.here(), self.open_arm(Pattern::leaf(other, offset))?);
            open.push(Open { form: Form::Match(2), names, offset: place });
            if may_end && !self.at("else") {
                return Ok(false);
            }
            self.expect("else")?;
        }
        self.block().map(|_| true)
    }

    /// The pattern and any guard of an arm. Gives its variables, and how many children it has so far.
    pub(super) fn arm_head(&mut self) -> Outcome<(Names, usize)> {
        let pattern = self.pattern(true)?;
        let names = self.open_arm(pattern)?;
        if self.eat("if")? { self.expr().map(|()| (names, 2)) } else { Ok((names, 1)) }
    }

    pub(super) fn matching(&mut self) -> Outcome {
        let (offset, mut arms) = (self.here(), 0);
        self.lexer.advance()?;
        self.binary(Precedence::Closure, Before::Block)?;
        self.expect("{")?;
        while !self.eat("}")? {
            let (place, (names, count)) = (self.here(), self.arm_head()?);
            self.expect("=>")?;
            let (start, needs_no_comma) =
                (self.here(), matches!(self.lexer.token, Token::Symbol("{" | "if" | "match")));
            match self.lexer.token {
                Token::Symbol("{") => self.block().map(drop),
                Token::Symbol("if") => self.whole_conditional(),
                Token::Symbol("match") => deep(|| self.matching()),
                _ => self.expr(),
            }?;
            // The next arm's pattern may start like a call, a subtraction or an alternative.
            if needs_no_comma && !matches!(self.lexer.token, Token::Symbol("(" | "-" | "|")) {
                self.continue_expr(start)?;
            }
            if !self.eat(",")? && !needs_no_comma && !self.at("}") {
                return self.expected("`,` or `}`");
            }
            self.out.push(Head::Arm(names), count + 1, place)?;
            arms += 1;
        }
        self.out.push(Head::Match, arms + 1, offset)
    }

    pub(super) fn closure(&mut self, before: Before) -> Outcome {
        let (offset, mut params) = (self.here(), Vec::new());
        self.eat("move")?;
        if !self.eat_part('|')? {
            return self.expected("`|`");
        }
        while !self.eat_part('|')? {
            params.push((self.here(), self.pattern(false)?, self.annotation()?));
            if !self.eat(",")? && !self.at("|") && !self.at("||") {
                return self.expected("`,` or `|`");
            }
        }
        let names =
            self.out.bind(params.iter().map(|(_, pattern, _)| pattern.as_variable().unwrap_or_default()).collect());
        let (mut open, mut depth) = (Vec::new(), params.len());
        for (place, pattern, ty) in params {
            depth -= 1;
            if let Some(ty) = ty {
                self.out.types.unify(ty, self.out.bound(depth), place)?;
            }
            if pattern.as_variable().is_none() {
                self.out.push(Head::Bound(depth), 0, place)?;
                let arm = self.destructure(pattern, place)?;
                depth += arm.names.0.len();
                open.push(arm);
            }
        }
        if self.eat("->")? {
            let ty = self.ty()?;
            self.block()?;
            self.out.ascribe(ty)?;
        } else {
            self.binary(Precedence::Closure, before)?;
        }
        self.close(open)?;
        self.out.set_exit(None);
        self.out.push(Head::Closure(names), 1, offset)
    }
}
