//! Blocks, statements, early exits and closures.
//!
//! Every statement becomes a `let` or a `match`. The rest of a block is the last child of each statement before it, so
//! those nodes stay [`Open`] until the block ends.
//!
//! ```text
//! let (x, y) = p; rest          match p { (x, y) => rest }
//! let x = e?; rest              match e { Some(x) => rest, None => return None }
//! if c { return a; } rest       if c { return a } else { rest }
//! ```

use super::Parser;
use super::expr::{Before, infix};
use super::lexer::Token;
use super::pattern_tree::Pattern;
use crate::runtime::deep;
use crate::terms::elaborate::{Choice, Label};
use crate::terms::error::{Outcome, Problem};
use crate::terms::types::{Class, Kind};
use sized_rules_program::{ConstructorId, DataId, Precedence};
use sized_rules_rewrite::{Head, Names};
use std::mem;

/// A node that lacks only the body of its last binder.
pub(super) struct Open {
    pub form: Form,
    pub names: Names,
    pub offset: usize,
}

pub(super) enum Form {
    Let,
    /// A `match` with this many arms: one that takes a value apart, or the two of an `if`.
    Match(usize),
    /// A `match` whose other arm was read first, but comes second. That arm leaves the closure.
    MatchOrExit,
    /// A statement that always leaves. What follows it is checked and dropped.
    Exit,
}

impl Parser<'_> {
    /// Ends these nodes, the innermost first, around the last term.
    pub(super) fn close(&mut self, mut open: Vec<Open>) -> Outcome {
        while let Some(Open { form, names, offset }) = open.pop() {
            match form {
                Form::Exit => self.out.discard(),
                Form::Let => self.out.push_let(names, offset)?,
                Form::Match(arms) => {
                    self.out.push(Head::Arm(names), 2, offset)?;
                    self.out.push(Label::Match(Choice::Commits), arms + 1, offset)?;
                }
                Form::MatchOrExit => {
                    self.out.push(Head::Arm(names), 2, offset)?;
                    self.out.reorder(&[1, 0]);
                    self.out.push(Head::Match, 3, offset)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn block(&mut self) -> Outcome {
        self.expect("{")?;
        deep(|| self.statements(false))?;
        self.expect("}")
    }

    /// The inside of a block, or the `whole` text.
    pub(super) fn statements(&mut self, whole: bool) -> Outcome {
        let at_end = |parser: &Self| if whole { parser.lexer.token == Token::End } else { parser.at("}") };
        // Unlike a block, the whole text is not `()` just because it is empty or ends in `;`.
        let (mut open, mut may_end) = (Vec::new(), !whole);
        loop {
            while self.eat(";")? {}
            let offset = self.here();
            if may_end && at_end(self) {
                self.out.push(Head::Tuple, 0, offset)?;
                break;
            }
            may_end = !whole;
            if self.eat("let")? {
                self.binding(&mut open, offset)?;
                continue;
            }
            let is_block_like = self.at_block_like();
            if self.at("if") {
                let count = open.len();
                if !self.conditional(&mut open, true)? {
                    may_end = true;
                    continue;
                }
                let branches = open.split_off(count);
                self.close(branches)?;
            } else if is_block_like {
                self.block_like()?;
            } else {
                self.expr()?;
            }
            let needs_semicolon = !is_block_like || self.goes_on();
            if is_block_like && needs_semicolon {
                self.continue_expr(offset)?;
            }
            if !self.at(";") {
                if needs_semicolon || at_end(self) {
                    break;
                }
                let unit = self.out.types.plain(Kind::Tuple);
                self.out.ascribe(unit)?;
            }
            while self.eat(";")? {}
            if self.out.diverges() && at_end(self) {
                break;
            }
            open.push(self.statement(offset)?);
        }
        self.close(open)
    }

    /// Whether a statement that starts with a block, an `if` or a `match` goes on after it. Rust reads `match .. {} - 1` as
    /// a statement and then `-1`, and so does a term if the `match` is a `()`. At any other type it is a subtraction.
    fn goes_on(&self) -> bool {
        let (types, ty) = (&self.out.types, self.out.last_type());
        let is_statement = self.out.diverges() || types.kind(ty) == Some(Kind::Tuple) && types.arguments(ty).is_empty();
        match self.lexer.token {
            Token::Symbol("." | "?") => true,
            Token::Symbol("(" | "-" | "|" | "||") => !is_statement,
            Token::Symbol(symbol) => infix(symbol).is_some(),
            _ => false,
        }
    }

    /// Makes a statement of the last term, whose value is not used.
    fn statement(&mut self, offset: usize) -> Outcome<Open> {
        if self.out.diverges() {
            Ok(Open { form: Form::Exit, names: Names([].into()), offset })
        } else if self.out.may_exit() {
            self.unless_exited(Pattern::wildcard(offset), offset)
        } else {
            Ok(Open { form: Form::Let, names: self.out.bind_last("".into())?, offset })
        }
    }

    /// Goes on where the last term gives a value, and matches that against `pattern`.
    fn unless_exited(&mut self, pattern: Pattern, offset: usize) -> Outcome<Open> {
        let may_return = self.out.may_return();
        self.out.tag_exits();
        if may_return {
            let names = self.open_arm(Pattern::variable("returned", offset).inside(ConstructorId::ERR))?;
            self.out.push(Head::Bound(0), 0, offset)?;
            self.out.push_return(offset)?;
            self.out.push(Head::Arm(names), 2, offset)?;
        }
        let form = if may_return { Form::MatchOrExit } else { Form::Match(1) };
        Ok(Open { form, names: self.open_arm(pattern.inside(ConstructorId::OK))?, offset })
    }

    /// If the last term may return, replaces it with a variable for its value where it does not. So `if e? { .. }` is
    /// read as `let v = e?; if v { .. }`.
    pub(super) fn catch_returns(&mut self, offset: usize) -> Outcome<Vec<Open>> {
        if !self.out.may_return() {
            return Ok(Vec::new());
        }
        let open = self.unless_exited(Pattern::variable("", offset), offset)?;
        self.out.push(Head::Bound(0), 0, offset).map(|()| vec![open])
    }

    /// A `let`, after its keyword.
    fn binding(&mut self, open: &mut Vec<Open>, offset: usize) -> Outcome {
        let (pattern, ty) = (self.pattern(true)?, self.annotation()?);
        self.expect("=")?;
        let start = Some(self.here());
        let outer = mem::replace(&mut self.initializer, start);
        self.expr()?;
        self.initializer = outer;
        open.append(&mut self.catch_returns(offset)?);
        let (place, is_try) = (self.here(), self.eat("?")?);
        if let Some(mut ty) = ty {
            if is_try {
                let wrapper = self.wrapper();
                ty = self.out.types.instance(wrapper, &[ty]);
            }
            self.out.ascribe(ty)?;
        }
        open.push(if is_try {
            self.question_mark(pattern, place)?
        } else if self.eat("else")? {
            let names = self.open_arm(Pattern::wildcard(place))?;
            self.block()?;
            if !self.out.diverges() {
                return Err(Problem::Malformed("the `else` of a `let` must end in `return` or a panic").at(place));
            }
            self.out.push(Head::Arm(names), 2, place)?;
            Open { form: Form::MatchOrExit, names: self.open_arm(pattern)?, offset }
        } else if let Some(name) = pattern.as_variable() {
            Open { form: Form::Let, names: self.out.bind_last(name)?, offset }
        } else {
            self.destructure(pattern, offset)?
        });
        self.expect(";")
    }

    /// Matches the last term against a pattern that must not fail.
    fn destructure(&mut self, pattern: Pattern, offset: usize) -> Outcome<Open> {
        if pattern.is_plainly_refutable(self.out.program) {
            return Err(Problem::Malformed("this pattern may not match: use `match` or `let .. else`").at(offset));
        }
        Ok(Open { form: Form::Match(1), names: self.open_arm(pattern)?, offset })
    }

    /// What `?` would take the last term for: a `Result` if it or the result is known to be one, and else an `Option`.
    fn wrapper(&self) -> DataId {
        let known = self.out.types.kind(self.out.last_type()).or_else(|| self.out.types.kind(self.out.returned));
        if known == Some(Kind::Data(DataId::RESULT)) { DataId::RESULT } else { DataId::OPTION }
    }

    /// Returns the last term if it is a failure, and otherwise matches what it holds against `pattern`.
    pub(super) fn question_mark(&mut self, pattern: Pattern, offset: usize) -> Outcome<Open> {
        let (success, failure, names) = if self.wrapper() == DataId::RESULT {
            let names = self.open_arm(Pattern::variable("error", offset).inside(ConstructorId::ERR))?;
            self.out.push(Head::Bound(0), 0, offset)?;
            (ConstructorId::OK, ConstructorId::ERR, names)
        } else {
            let names = self.open_arm(Pattern::new(Head::Construct(ConstructorId::NONE), Vec::new(), offset))?;
            (ConstructorId::SOME, ConstructorId::NONE, names)
        };
        self.out.push(Head::Construct(failure), names.0.len(), offset)?;
        self.out.push_return(offset)?;
        self.out.push(Head::Arm(names), 2, offset)?;
        Ok(Open { form: Form::MatchOrExit, names: self.open_arm(pattern.inside(success))?, offset })
    }

    /// `return`, with any value.
    pub(super) fn exit(&mut self, before: Before) -> Outcome {
        let offset = self.here();
        self.lexer.advance()?;
        match self.lexer.token {
            Token::Symbol(";" | "}" | "," | ")") | Token::End => self.out.push(Head::Tuple, 0, offset)?,
            _ => self.binary(Precedence::Closure, before)?,
        }
        self.out.push_return(offset)
    }

    /// `|(x, y), z| body` is read as `|p, z| match p { (x, y) => body }`.
    pub(super) fn closure(&mut self, before: Before) -> Outcome {
        let (offset, declared, mut params) = (self.here(), mem::take(&mut self.parameters), Vec::new());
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
        for (index, (place, pattern, ty)) in params.into_iter().enumerate() {
            depth -= 1;
            // A parameter that is known not to be a function hides none, as in `map(|len| len(rest) + len, l)`.
            let is_data = declared.get(index).is_some_and(|ty| !ty.is_function());
            if let Some(ty) = ty.or_else(|| is_data.then(|| self.out.types.unknown(Class::DATA))) {
                self.out.types.unify(ty, self.out.bound(depth), place)?;
            }
            if pattern.as_variable().is_none() {
                self.out.push(Head::Bound(depth), 0, place)?;
                let arm = self.destructure(pattern, place)?;
                depth += arm.names.0.len();
                open.push(arm);
            }
        }
        let result = if self.eat("->")? { Some(self.ty()?) } else { None };
        let returned = result.unwrap_or_else(|| self.out.types.unknown(Class::DATA));
        let outer = mem::replace(&mut self.out.returned, returned);
        if result.is_some() {
            self.block()?;
            self.out.ascribe(returned)?;
        } else {
            self.binary(Precedence::Closure, before)?;
        }
        self.close(open)?;
        self.out.end_body()?;
        self.out.returned = outer;
        self.out.push(Head::Closure(names), 1, offset)
    }
}
