//! The syntax of patterns.

use super::lexer::Token;
use super::pattern_tree::{Form, PartId, Pattern};
use super::{Literal, Parser};
use crate::runtime::deep;
use crate::terms::Raw;
use crate::terms::elaborate::{Callee, Usage, bound_literal};
use crate::terms::error::{Outcome, Problem};
use crate::terms::types::Ty;
use sized_rules_program::ConstructorId;
use sized_rules_rewrite::Head;
use std::collections::BTreeSet;

/// How deep `|` may nest in a pattern, since the matcher recurses there.
const MAX_NESTED_ALTERNATIVES: usize = 32;

/// The pattern being read.
#[derive(Default)]
struct Reading<'a> {
    tree: Pattern,
    /// The variables that the alternatives being read have bound so far, in order and as a set.
    bound: Vec<&'a str>,
    is_bound: BTreeSet<&'a str>,
    /// How deep `|` nests in what was read last.
    nesting: usize,
}

impl<'a> Reading<'a> {
    /// Adds `name @ inner`, or else `name` alone.
    fn bind(&mut self, name: &'a str, inner: Option<PartId>, offset: usize) -> Outcome<PartId> {
        if !self.is_bound.insert(name) {
            return Err(Problem::Named(name.to_owned(), "is bound twice in one pattern").at(offset));
        }
        self.bound.push(name);
        let inner = inner.unwrap_or_else(|| self.tree.add_wildcard(offset));
        Ok(self.tree.add(Form::Variable(name.into()), vec![inner], offset))
    }

    /// Forgets the variables that were bound after the first `count`, and gives them.
    fn take_since(&mut self, count: usize) -> BTreeSet<&'a str> {
        self.bound.drain(count..).filter(|name| self.is_bound.remove(name)).collect()
    }

    /// Adds the pattern that matches exactly this value.
    fn value(&mut self, value: &Raw, offset: usize) -> PartId {
        let children = value.children().iter().map(|part| deep(|| self.value(part, offset))).collect();
        match value.head() {
            head @ (Head::Construct(_) | Head::Tuple) => self.tree.add(head.clone(), children, offset),
            head => self.tree.add(Form::Literal(Literal::Other(head.clone())), children, offset),
        }
    }
}

impl<'a> Parser<'a> {
    /// A pattern. A closure's parameter has no `alternatives` at its top.
    pub(super) fn pattern(&mut self, alternatives: bool) -> Outcome<Pattern> {
        let mut reading = Reading::default();
        if alternatives { self.alternatives(&mut reading) } else { self.single(&mut reading) }.map(|_| reading.tree)
    }

    fn alternatives(&mut self, reading: &mut Reading<'a>) -> Outcome<PartId> {
        self.eat("|")?;
        let (offset, count, beside) = (self.here(), reading.bound.len(), std::mem::take(&mut reading.nesting));
        let mut choices = vec![deep(|| self.single(reading))?];
        if self.at("|") {
            let first = reading.take_since(count);
            while self.eat("|")? {
                let offset = self.here();
                choices.push(deep(|| self.single(reading))?);
                if let Some(&name) = reading.take_since(count).symmetric_difference(&first).next() {
                    return Err(Problem::Named(name.to_owned(), "is not bound in all alternatives").at(offset));
                }
            }
            reading.bound.extend(&first);
            reading.is_bound.extend(first);
            reading.nesting += 1;
        }
        if reading.nesting > MAX_NESTED_ALTERNATIVES {
            return Err(Problem::Malformed("alternatives nest more than 32 deep in this pattern").at(offset));
        }
        reading.nesting = reading.nesting.max(beside);
        Ok(if let [only] = choices[..] { only } else { reading.tree.add(Head::Or, choices, offset) })
    }

    fn single(&mut self, reading: &mut Reading<'a>) -> Outcome<PartId> {
        let offset = self.here();
        match self.lexer.token {
            Token::Symbol("_") => self.lexer.advance().map(|()| reading.tree.add_wildcard(offset)),
            Token::Symbol("(") => {
                let (parts, rest, comma) = self.parts(reading)?;
                Ok(match (&parts[..], rest) {
                    (_, Some(before)) => reading.tree.add(Form::OpenTuple(before), parts, offset),
                    (&[only], None) if !comma => only,
                    _ => reading.tree.add(Head::Tuple, parts, offset),
                })
            }
            Token::Name(_) => self.named_pattern(reading, offset),
            Token::Symbol(".." | "..=") => self.range(None, reading, offset),
            _ => {
                let Some(literal) = self.signed_literal()? else { return self.expected("a pattern") };
                let low = reading.tree.add(Form::Literal(literal), Vec::new(), offset);
                self.range(Some(low), reading, offset)
            }
        }
    }

    fn signed_literal(&mut self) -> Outcome<Option<Literal>> {
        let negative = self.eat("-")?;
        self.literal(negative)
    }

    /// The patterns between parentheses, how many come before any `..`, and whether the last has a comma after it.
    fn parts(&mut self, reading: &mut Reading<'a>) -> Outcome<(Vec<PartId>, Option<usize>, bool)> {
        let (mut parts, mut rest, mut comma) = (Vec::new(), None, false);
        self.expect("(")?;
        self.list(")", &mut |parser| {
            if rest.is_none() && parser.at("..") && matches!(parser.lexer.peek()?, Token::Symbol("," | ")")) {
                rest = Some(parts.len());
                return parser.lexer.advance();
            }
            parts.push(parser.alternatives(reading)?);
            comma = parser.at(",");
            Ok(())
        })?;
        Ok((parts, rest, comma))
    }

    fn named_pattern(&mut self, reading: &mut Reading<'a>, offset: usize) -> Outcome<PartId> {
        let path = self.path()?;
        let callee = self.out.resolve(&path, if self.at("{") { Usage::Braces } else { Usage::Pattern })?;
        match (self.out.constructor_of(&callee), callee) {
            (_, Callee::Variable(_)) => {
                let inner = if self.eat("@")? { Some(deep(|| self.single(reading))?) } else { None };
                reading.bind(path.name, inner, offset)
            }
            (_, Callee::Constant(value, ty)) => {
                let low = self.constant_pattern(&value, ty, reading, offset)?;
                self.range(Some(low), reading, offset)
            }
            (Some(id), Callee::Item { head, name, arity, given }) => {
                let fields = if self.eat("{")? {
                    self.named_fields(id, reading)?
                } else {
                    self.positional_fields(arity, reading)?
                };
                if fields.len() != arity {
                    return Err(
                        Problem::Arity { name: name.to_string(), expected: arity, found: fields.len() }.at(offset)
                    );
                }
                Ok(reading.tree.add(Form::Node(head, given), fields, offset))
            }
            (None, Callee::Item { .. }) => Err(Problem::Malformed("a pattern cannot hold a function").at(offset)),
        }
    }

    /// The value of a constant, which is yet to be computed if it depends on the width of `usize`.
    fn computed(&self, constant: &Raw, offset: usize) -> Outcome<Raw> {
        let value = self.out.system.normalize(&self.out.system.wrap(constant.clone())).raw();
        if value.is_value() { Ok(value) } else { Err(Problem::Malformed("this constant overflows").at(offset)) }
    }

    fn constant_pattern(&mut self, constant: &Raw, ty: Ty, reading: &mut Reading, offset: usize) -> Outcome<PartId> {
        let value = reading.value(&self.computed(constant, offset)?, offset);
        Ok(reading.tree.add(Form::Typed(ty), vec![value], offset))
    }

    fn positional_fields(&mut self, arity: usize, reading: &mut Reading<'a>) -> Outcome<Vec<PartId>> {
        let offset = self.here();
        let (mut fields, rest, _) = if self.at("(") { self.parts(reading)? } else { return Ok(Vec::new()) };
        if let Some(index) = rest {
            let missing = fields.len()..arity;
            fields.splice(index..index, missing.map(|_| reading.tree.add_wildcard(offset)));
        }
        Ok(fields)
    }

    fn named_fields(&mut self, id: ConstructorId, reading: &mut Reading<'a>) -> Outcome<Vec<PartId>> {
        let offset = self.here();
        let (mut order, mut written, mut rest) = (vec![None; self.out.program[id].fields.len()], Vec::new(), false);
        self.list("}", &mut |parser| {
            if parser.eat("..")? {
                rest = true;
                return Ok(());
            }
            let offset = parser.here();
            written.push(match parser.field_name(id, &mut order)? {
                Some(name) => reading.bind(name, None, offset)?,
                None => parser.alternatives(reading)?,
            });
            Ok(())
        })?;
        let field = |(index, place): (usize, Option<usize>)| match place {
            Some(place) => Ok(written[place]),
            None if rest => Ok(reading.tree.add_wildcard(offset)),
            None => self.missing_field(id, index, offset),
        };
        order.into_iter().enumerate().map(field).collect()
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
                Some(Literal::Other(head)) => Some(head),
                Some(Literal::Float(_)) => None,
                None => return Ok(None),
            }
        };
        let fault = || Problem::Malformed("the end of a range must be an integer or a `char`").at(offset);
        end.filter(|head| matches!(head, Head::Int(..) | Head::Char(_))).map(Some).ok_or_else(fault)
    }

    /// The constant `low`, or the range that starts with it.
    fn range(&mut self, low: Option<PartId>, reading: &mut Reading, offset: usize) -> Outcome<PartId> {
        let inclusive = self.eat("..=")?;
        if let (false, Some(low)) = (inclusive || self.eat("..")?, low) {
            return Ok(low);
        }
        let empty = || Problem::Malformed("this range is empty").at(offset);
        let high = self.range_end()?;
        if !inclusive && high.is_some() {
            self.out.half_open.insert(offset);
        }
        let high = match high {
            None if inclusive => return self.expected("the end of the range"),
            None if low.is_none() => {
                let sentence = "`..` can stand only once, among the fields of a constructor or a tuple";
                return Err(Problem::Malformed(sentence).at(offset));
            }
            Some(Head::Int(Some(int), bits))
                if !inclusive && Head::Int(Some(int), bits) == bound_literal(int, true) =>
            {
                return Err(empty());
            }
            Some(Head::Int(None, bits)) if !inclusive => Head::Int(None, bits.checked_sub(1).ok_or_else(empty)?),
            Some(Head::Int(ty, bits)) if !inclusive => Head::Int(ty, bits.wrapping_sub(1)),
            Some(Head::Char(end)) if !inclusive => Head::Char(('\0'..end).next_back().ok_or_else(empty)?),
            high => high.unwrap_or(Head::Wildcard),
        };
        let ends =
            vec![low.unwrap_or_else(|| reading.tree.add_wildcard(offset)), reading.tree.add(high, Vec::new(), offset)];
        Ok(reading.tree.add(Head::Range, ends, offset))
    }
}
