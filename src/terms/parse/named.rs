//! The expressions that start with a name: variables, constants, calls, structs and macros.

use super::Parser;
use super::expr::Before;
use super::lexer::Token;
use super::pattern_tree::Pattern;
use crate::terms::elaborate::{Callee, Choice, Label, Path};
use crate::terms::error::{Outcome, Problem};
use sized_rules_program::{ConstructorId, FieldStyle, Local, Type, Usage, panic_message};
use sized_rules_rewrite::{Head, Names};
use std::collections::HashSet;

impl Parser<'_> {
    pub(super) fn named(&mut self, before: Before) -> Outcome {
        let (offset, path) = (self.here(), self.path()?);
        if self.eat("!")? {
            return self.macro_call(path.name, offset);
        }
        if path.owner == Some("String") && self.out.program.data.iter().all(|data| data.name != "String") {
            return self.string(&path);
        }
        if self.at("{") && before == Before::Anything {
            return self.fields(&path);
        }
        match self.out.resolve(&path, if self.at("(") { Usage::Call } else { Usage::Value })? {
            Callee::Item { head: Head::Construct(id), .. } if self.out.program[id].style == FieldStyle::Named => {
                self.expected("fields in braces, with parentheses around the struct if a block follows")
            }
            callee if self.eat("(")? => self.call(callee, offset),
            callee => self.out.value(callee, offset),
        }
    }

    /// The arguments of a call, after their `(`.
    fn call(&mut self, callee: Callee, offset: usize) -> Outcome {
        self.out.begin_call(&callee, offset)?;
        let mut params = match callee {
            Callee::Item { head: Head::Call(id, _), .. } => self.out.program[id].params().iter(),
            _ => [].iter(),
        };
        let (count, _) = self.list(")", &mut |parser| {
            if let (Some(Local { ty: Type::Function(declared, _), .. }), Token::Symbol("|" | "move")) =
                (params.next(), &parser.lexer.token)
            {
                parser.parameters = declared;
            }
            parser.expr()
        })?;
        self.out.end_call(callee, count, offset)
    }

    /// The rest of `String::new()` or `String::from("literal")`.
    fn string(&mut self, path: &Path) -> Outcome {
        if !matches!(path.name, "new" | "from") {
            return Err(Problem::Unknown("function", format!("String::{}", path.name)).at(path.offset));
        }
        self.expect("(")?;
        let text = match self.lexer.token.clone() {
            _ if path.name == "new" => "".into(),
            Token::Text(text) => self.lexer.advance().and_then(|()| self.eat(",")).map(|_| text)?,
            _ => return self.expected("a string literal"),
        };
        self.expect(")")?;
        self.out.push(Head::Text(text), 0, path.offset)
    }

    /// Whether the braces that start here hold a `..base`. One pass over the rest of the text answers for all later braces
    /// too, since looking ahead from each would be quadratic in nested structs.
    fn has_base(&mut self) -> bool {
        let start = self.here();
        let search = || {
            let (mut lexer, mut open, mut found) = (self.lexer.clone(), Vec::new(), HashSet::new());
            let mut starts_field = false;
            loop {
                match lexer.token {
                    Token::Symbol("{" | "(" | "[" | "#[") => open.push(lexer.start),
                    Token::Symbol("}" | ")" | "]") => drop(open.pop()),
                    Token::Symbol("..") if starts_field => found.extend(open.last()),
                    _ => {}
                }
                starts_field = matches!(lexer.token, Token::Symbol("{" | ","));
                // A fault is reported when the parser gets there.
                if lexer.token == Token::End || lexer.advance().is_err() {
                    return found;
                }
            }
        };
        self.updates.get_or_insert_with(search).contains(&start)
    }

    /// The braces after a constructor. As in a module, `P { x: 1, ..e }` is `let p = e; P { x: 1, y: p.y }`.
    fn fields(&mut self, path: &Path) -> Outcome {
        let (callee, offset) = (self.out.resolve(path, Usage::Braces)?, path.offset);
        let (Some(id), Callee::Item { head, given, .. }) = (self.out.constructor_of(&callee), callee) else {
            return Err(Problem::Malformed("only a struct or a variant takes fields in braces").at(offset));
        };
        // The fields come first in the text, but stand inside that `let`.
        let has_base = self.has_base();
        self.out.bind(vec!["".into(); usize::from(has_base)]);
        self.expect("{")?;
        let mut order = vec![None; self.out.program[id].fields.len()];
        while !self.at("}") && !self.at("..") {
            let place = self.here();
            match self.field_name(id, &mut order)?.1 {
                Some(name) => {
                    let variable = self.out.resolve(&Path::bare(name, place), Usage::Value)?;
                    self.out.value(variable, place)?;
                }
                None => self.expr()?,
            }
            if !self.eat(",")? && !self.at("}") {
                return self.expected("`,` or `}`");
            }
        }
        let names = if has_base && self.at("..") { Some(self.base(id, &mut order)?) } else { None };
        self.expect("}")?;
        self.check_complete(id, &order, offset)?;
        self.out.reorder(&Vec::from_iter(order.iter().flatten().copied()));
        self.out.push_instance(head.into(), order.len(), &given, offset)?;
        let Some(names) = names else { return Ok(()) };
        self.out.ascribe(self.out.bound(0))?;
        self.out.push_let(names, offset)
    }

    /// Reads `..base`, puts it beneath the fields so far, and pushes those that are missing from `order`.
    fn base(&mut self, id: ConstructorId, order: &mut [Option<usize>]) -> Outcome<Names> {
        let (offset, program, written) = (self.here(), self.out.program, order.iter().flatten().count());
        if !program[id.data].is_struct {
            let sentence = "`..base` works on a struct only: name every field of the variant";
            return Err(Problem::Malformed(sentence).at(offset));
        }
        self.lexer.advance()?;
        self.out.unbind(1);
        self.expr()?;
        let ty = self.out.types.instance(id.data, &[]);
        self.out.ascribe(ty)?;
        let names = self.out.bind_last("".into())?;
        self.out.reorder(&Vec::from_iter([written].into_iter().chain(0..written)));
        let missing = program[id].fields.iter().zip(order).filter(|(_, place)| place.is_none());
        for (index, (field, place)) in missing.enumerate() {
            *place = Some(written + index);
            self.out.push(Head::Bound(0), 0, offset)?;
            self.out.push(Head::Field(field.name.as_str().into()), 1, offset)?;
        }
        Ok(names)
    }

    /// Eats the bracket after the name of a macro, and gives the one that closes it.
    fn open_macro(&mut self) -> Outcome<&'static str> {
        let (open, close) = [("[", "]"), ("{", "}")].into_iter().find(|(open, _)| self.at(open)).unwrap_or(("(", ")"));
        self.expect(open).map(|()| close)
    }

    fn macro_call(&mut self, name: &str, offset: usize) -> Outcome {
        if name == "matches" {
            return self.matches(offset);
        }
        let unknown = || Problem::Unknown("macro", format!("{name}!")).at(offset);
        let (mut message, close) = (panic_message(name, None).ok_or_else(unknown)?, self.open_macro()?);
        if let Token::Text(text) = &self.lexer.token {
            let sentence = "the message of a panic must be a plain literal, with `{{` and `}}` for braces";
            message = panic_message(name, Some(text)).ok_or_else(|| Problem::Malformed(sentence).at(self.here()))?;
            self.lexer.advance()?;
            self.eat(",")?;
        }
        self.expect(close)?;
        self.out.push(Head::Panic(message.into()), 0, offset)
    }

    /// `matches!(e, p if c)` is `match e { p if c => true, _ => false }`.
    fn matches(&mut self, offset: usize) -> Outcome {
        let close = self.open_macro()?;
        self.expr()?;
        let open = self.catch_returns(offset)?;
        self.expect(",")?;
        let (names, count) = self.arm_head()?;
        self.eat(",")?;
        self.expect(close)?;
        self.out.push(Head::Bool(true), 0, offset)?;
        self.out.push(Head::Arm(names), count + 1, offset)?;
        let names = self.open_arm(Pattern::wildcard(offset))?;
        self.out.push(Head::Bool(false), 0, offset)?;
        self.out.push(Head::Arm(names), 2, offset)?;
        self.out.push(Label::Match(Choice::Backtracks), 3, offset)?;
        self.close(open)
    }
}
