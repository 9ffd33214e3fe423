//! The syntax of patterns. Shorthands are expanded as they are read:
//!
//! ```text
//! P { y, .. }      P { x: _, y: y @ _ }
//! 0..10            0..=9
//! ORIGIN           P { x: 0, y: 0 }
//! ```

use super::Parser;
use super::lexer::Token;
use super::pattern_tree::{Form, Pattern};
use crate::runtime::deep;
use crate::terms::Raw;
use crate::terms::elaborate::{Callee, Label, fill_gap};
use crate::terms::error::{Outcome, Problem, check_arity};
use sized_rules_program::{ConstructorId, Usage};
use sized_rules_rewrite::Head;
use std::collections::HashSet;

/// How deep `|` may nest in a pattern, since the matcher recurses there.
const MAX_NESTED_ALTERNATIVES: usize = 32;

/// What is tracked while a pattern is read.
#[derive(Default)]
struct Bindings<'a> {
    /// The variables that the alternatives being read have bound so far, in order and as a set.
    bound: Vec<&'a str>,
    is_bound: HashSet<&'a str>,
    /// How deep `|` nests in what was read last.
    nesting: usize,
}

impl<'a> Bindings<'a> {
    /// The pattern `name @ inner`.
    fn bind(&mut self, name: &'a str, inner: Pattern, offset: usize) -> Outcome<Pattern> {
        if !self.is_bound.insert(name) {
            return Err(Problem::Named(name.to_owned(), "is bound twice in one pattern").at(offset));
        }
        self.bound.push(name);
        Ok(Pattern { form: Form::Variable(name.into()), parts: vec![inner], offset })
    }

    /// Forgets the variables that were bound after the first `count`, and gives them.
    fn take_since(&mut self, count: usize) -> HashSet<&'a str> {
        self.bound.drain(count..).filter(|name| self.is_bound.remove(name)).collect()
    }
}

/// The pattern that matches exactly this value.
fn exactly(value: &Raw, offset: usize) -> Pattern {
    let parts = value.children().iter().map(|part| deep(|| exactly(part, offset))).collect();
    Pattern::new(value.head().clone(), parts, offset)
}

impl<'a> Parser<'a> {
    /// A pattern. A closure's parameter has no `alternatives` at its top.
    pub(super) fn pattern(&mut self, alternatives: bool) -> Outcome<Pattern> {
        let bindings = &mut Bindings::default();
        if alternatives { self.alternatives(bindings) } else { self.single(bindings) }
    }

    fn alternatives(&mut self, bindings: &mut Bindings<'a>) -> Outcome<Pattern> {
        self.eat("|")?;
        let (offset, count, beside) = (self.here(), bindings.bound.len(), std::mem::take(&mut bindings.nesting));
        let mut choices = vec![deep(|| self.single(bindings))?];
        if self.at("|") {
            let first = bindings.take_since(count);
            while self.eat("|")? {
                let offset = self.here();
                choices.push(deep(|| self.single(bindings))?);
                if let Some(&name) = bindings.take_since(count).symmetric_difference(&first).min() {
                    return Err(Problem::Named(name.to_owned(), "is not bound in all alternatives").at(offset));
                }
            }
            bindings.bound.extend(&first);
            bindings.is_bound.extend(first);
            bindings.nesting += 1;
        }
        if bindings.nesting > MAX_NESTED_ALTERNATIVES {
            return Err(Problem::Malformed("alternatives nest more than 32 deep in this pattern").at(offset));
        }
        bindings.nesting = bindings.nesting.max(beside);
        Ok(if choices.len() == 1 { choices.remove(0) } else { Pattern::new(Head::Or, choices, offset) })
    }

    fn single(&mut self, bindings: &mut Bindings<'a>) -> Outcome<Pattern> {
        let offset = self.here();
        match self.lexer.token {
            Token::Symbol("_") => self.lexer.advance().map(|()| Pattern::wildcard(offset)),
            Token::Symbol("(") => {
                let (mut parts, rest, comma) = self.parts(bindings)?;
                Ok(match rest {
                    Some(before) => Pattern::new(Label::OpenTuple(before), parts, offset),
                    None if parts.len() == 1 && !comma => parts.remove(0),
                    None => Pattern::new(Head::Tuple, parts, offset),
                })
            }
            Token::Name(_) => self.named_pattern(bindings, offset),
            Token::Symbol(".." | "..=") => self.range(None, offset),
            _ => {
                let Some(literal) = self.signed_literal()? else { return self.expected("a pattern") };
                self.range(Some(Pattern::new(literal, Vec::new(), offset)), offset)
            }
        }
    }

    fn signed_literal(&mut self) -> Outcome<Option<Label>> {
        let negative = self.eat("-")?;
        self.literal(negative)
    }

    /// The patterns between parentheses, how many come before any `..`, and whether the last has a comma after it.
    fn parts(&mut self, bindings: &mut Bindings<'a>) -> Outcome<(Vec<Pattern>, Option<usize>, bool)> {
        let (mut parts, mut rest) = (Vec::new(), None);
        self.expect("(")?;
        let (_, comma) = self.list(")", &mut |parser| {
            if rest.is_none() && parser.at("..") && matches!(parser.lexer.peek()?, Token::Symbol("," | ")")) {
                rest = Some(parts.len());
                return parser.lexer.advance();
            }
            parts.push(parser.alternatives(bindings)?);
            Ok(())
        })?;
        Ok((parts, rest, comma))
    }

    fn named_pattern(&mut self, bindings: &mut Bindings<'a>, offset: usize) -> Outcome<Pattern> {
        let path = self.path()?;
        let callee = self.out.resolve(&path, if self.at("{") { Usage::Braces } else { Usage::Pattern })?;
        match (self.out.constructor_of(&callee), callee) {
            (_, Callee::Variable(_)) => {
                let inner = if self.eat("@")? { deep(|| self.single(bindings))? } else { Pattern::wildcard(offset) };
                bindings.bind(path.name, inner, offset)
            }
            (_, Callee::Constant(value, ty)) => {
                let parts = vec![exactly(&self.computed(&value, offset)?, offset)];
                self.range(Some(Pattern { form: Form::Typed(ty), parts, offset }), offset)
            }
            (Some(id), Callee::Item { head, name, arity, given }) => {
                let parts = if self.eat("{")? {
                    self.named_fields(id, bindings)?
                } else {
                    self.positional_fields(arity, bindings)?
                };
                check_arity(name, arity, parts.len(), offset)?;
                Ok(Pattern { form: Form::Node(head.into(), given), parts, offset })
            }
            (None, Callee::Item { .. }) => Err(Problem::Malformed("a pattern cannot hold a function").at(offset)),
        }
    }

    /// The value of a constant. The macro leaves one such as `usize::MAX - 1` to be computed here.
    fn computed(&self, constant: &Raw, offset: usize) -> Outcome<Raw> {
        let value = self.out.system.normalize(&self.out.system.wrap(constant.clone())).raw();
        if value.is_value() { Ok(value) } else { Err(Problem::Malformed("this constant overflows").at(offset)) }
    }

    fn positional_fields(&mut self, arity: usize, bindings: &mut Bindings<'a>) -> Outcome<Vec<Pattern>> {
        let offset = self.here();
        let (mut fields, rest, _) = if self.at("(") { self.parts(bindings)? } else { return Ok(Vec::new()) };
        if let Some(before) = rest {
            fill_gap(&mut fields, before, arity, &|| Pattern::wildcard(offset));
        }
        Ok(fields)
    }

    fn named_fields(&mut self, id: ConstructorId, bindings: &mut Bindings<'a>) -> Outcome<Vec<Pattern>> {
        let (offset, mut order, mut rest) = (self.here(), vec![None; self.out.program[id].fields.len()], false);
        let mut fields: Vec<_> = order.iter().map(|_| Pattern::wildcard(offset)).collect();
        self.list("}", &mut |parser| {
            if parser.eat("..")? {
                rest = true;
                return Ok(());
            }
            let (offset, (index, variable)) = (parser.here(), parser.field_name(id, &mut order)?);
            fields[index] = match variable {
                Some(name) => bindings.bind(name, Pattern::wildcard(offset), offset)?,
                None => parser.alternatives(bindings)?,
            };
            Ok(())
        })?;
        if rest { Ok(fields) } else { self.check_complete(id, &order, offset).map(|()| fields) }
    }

    /// The literal or constant after `..` or `..=`, if one comes.
    fn range_end(&mut self) -> Outcome<Option<Head>> {
        let offset = self.here();
        let end = if let Token::Name(_) = self.lexer.token {
            let path = self.path()?;
            match self.out.resolve(&path, Usage::Pattern)? {
                Callee::Constant(constant, _) => Some(self.computed(&constant, offset)?.head().clone()),
                _ => None,
            }
        } else {
            match self.signed_literal()? {
                Some(Label::Head(head)) => Some(head),
                Some(_) => None,
                None => return Ok(None),
            }
        };
        let fault = || Problem::Malformed("the end of a range must be an integer or a `char`").at(offset);
        end.filter(|head| matches!(head, Head::Int(..) | Head::Char(_))).map(Some).ok_or_else(fault)
    }

    /// The constant `low`, or the range that starts with it.
    fn range(&mut self, mut low: Option<Pattern>, offset: usize) -> Outcome<Pattern> {
        let inclusive = self.eat("..=")?;
        let is_range = inclusive || self.eat("..")?;
        if let Some(low) = low.take_if(|_| !is_range) {
            return Ok(low);
        }
        let high = match self.range_end()? {
            None if inclusive => return self.expected("the end of the range"),
            None if low.is_none() => {
                let sentence = "`..` can stand only once, among the fields of a constructor or a tuple";
                return Err(Problem::Malformed(sentence).at(offset));
            }
            None => Head::Wildcard,
            Some(high) if inclusive => high,
            Some(high) => {
                self.out.half_open.insert(offset);
                predecessor(high).ok_or_else(|| Problem::Malformed("this range is empty").at(offset))?
            }
        };
        let low = low.unwrap_or_else(|| Pattern::wildcard(offset));
        Ok(Pattern::new(Head::Range, vec![low, Pattern::new(high, Vec::new(), offset)], offset))
    }
}

/// The integer or `char` before this one, if there is any.
fn predecessor(head: Head) -> Option<Head> {
    match head {
        Head::Int(ty, _) => Some(Head::Int(ty, head.number()?.minus(1.into())?.fit(ty)?)),
        Head::Char(end) => Some(Head::Char(('\0'..end).next_back()?)),
        _ => None,
    }
}
