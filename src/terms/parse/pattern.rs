//! Patterns. A `let` has its pattern before its value, so they are built first and elaborated later.

use super::lexer::Token;
use super::{Parser, bound_literal};
use crate::runtime::deep;
use crate::terms::Raw;
use crate::terms::elaborate::Callee;
use crate::terms::error::{Outcome, Problem};
use sized_rules_core::program::ConstructorId;
use sized_rules_core::rewrite::{Head, Names};
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

/// How deep `|` may nest in a pattern, since the matcher recurses there.
const MAX_NESTED_ALTERNATIVES: usize = 32;

pub(super) struct Pattern {
    term: Raw,
    names: Vec<Rc<str>>,
    offset: usize,
}

impl Pattern {
    /// A pattern without parts or variables.
    pub fn leaf(head: Head, offset: usize) -> Self {
        Self { term: Raw::leaf(head), names: Vec::new(), offset }
    }

    /// The constructor `id` around this pattern.
    pub fn inside(self, id: ConstructorId) -> Self {
        Self { term: Raw::new(Head::Construct(id), vec![self.term]), ..self }
    }

    pub fn variable(name: &str, offset: usize) -> Self {
        Self { term: Raw::new(Head::Bind(0), vec![wildcard()]), names: vec![name.into()], offset }
    }

    /// The name that it binds if it is a plain variable, and an empty one if it is `_`.
    pub fn as_variable(&self) -> Option<Rc<str>> {
        match (self.term.head(), self.term.children()) {
            (Head::Wildcard, _) => Some("".into()),
            (Head::Bind(_), [inner]) if *inner.head() == Head::Wildcard => self.names.first().cloned(),
            _ => None,
        }
    }

    /// Whether it matches everything, as far as can be seen without types.
    pub fn is_irrefutable(&self, parser: &Parser) -> bool {
        self.term.subterms().all(|part| match part.head() {
            Head::Construct(id) => parser.out.program[id.data].constructors.len() == 1,
            head => matches!(head, Head::Wildcard | Head::Bind(_) | Head::Tuple),
        })
    }
}

fn wildcard() -> Raw {
    Raw::leaf(Head::Wildcard)
}

/// The variables of the pattern being read.
#[derive(Default)]
struct Variables<'a> {
    names: Vec<&'a str>,
    slots: HashMap<&'a str, usize>,
    /// The variables that the alternatives being read have bound so far, in order and as a set.
    bound: Vec<usize>,
    is_bound: BTreeSet<usize>,
    /// How deep `|` nests in what was read last.
    nesting: usize,
}

impl<'a> Variables<'a> {
    fn bind(&mut self, name: &'a str, offset: usize) -> Outcome<Head> {
        let slot = *self.slots.entry(name).or_insert_with(|| {
            self.names.push(name);
            self.names.len() - 1
        });
        if !self.is_bound.insert(slot) {
            return Err(Problem::Named(name.to_owned(), "is bound twice in one pattern").at(offset));
        }
        self.bound.push(slot);
        Ok(Head::Bind(slot))
    }

    /// Forgets the variables that were bound after the first `count`, and gives them.
    fn take_since(&mut self, count: usize) -> BTreeSet<usize> {
        self.bound.drain(count..).filter(|slot| self.is_bound.remove(slot)).collect()
    }
}

impl<'a> Parser<'a> {
    /// A pattern. A closure's parameter has no `alternatives` at its top.
    pub(super) fn pattern(&mut self, alternatives: bool) -> Outcome<Pattern> {
        let (offset, mut variables) = (self.here(), Variables::default());
        let term = if alternatives { self.alternatives(&mut variables)? } else { self.single(&mut variables)? };
        Ok(Pattern { term, names: variables.names.into_iter().map(Rc::from).collect(), offset })
    }

    /// Starts an arm: pushes its pattern, and brings its variables into scope.
    pub(super) fn open_arm(&mut self, pattern: Pattern) -> Outcome<Names> {
        self.out.embed(&pattern.term, pattern.offset)?;
        Ok(self.out.bind(pattern.names))
    }

    fn alternatives(&mut self, variables: &mut Variables<'a>) -> Outcome<Raw> {
        self.eat("|")?;
        let (offset, count, beside) = (self.here(), variables.bound.len(), std::mem::take(&mut variables.nesting));
        let mut choices = vec![deep(|| self.single(variables))?];
        if self.at("|") {
            let first = variables.take_since(count);
            while self.eat("|")? {
                let offset = self.here();
                choices.push(deep(|| self.single(variables))?);
                if let Some(&slot) = variables.take_since(count).symmetric_difference(&first).next() {
                    return Err(
                        Problem::Named(variables.names[slot].to_owned(), "is not bound in all alternatives").at(offset)
                    );
                }
            }
            variables.bound.extend(&first);
            variables.is_bound.extend(first);
            variables.nesting += 1;
        }
        if variables.nesting > MAX_NESTED_ALTERNATIVES {
            return Err(Problem::Malformed("alternatives nest more than 32 deep in this pattern").at(offset));
        }
        variables.nesting = variables.nesting.max(beside);
        Ok(if choices.len() == 1 { choices.remove(0) } else { Raw::new(Head::Or, choices) })
    }

    fn single(&mut self, variables: &mut Variables<'a>) -> Outcome<Raw> {
        let offset = self.here();
        if self.eat("_")? {
            return Ok(wildcard());
        }
        if self.eat("(")? {
            let (mut parts, mut comma) = (Vec::new(), false);
            self.list(")", &mut |parser| {
                parts.push(parser.alternatives(variables)?);
                comma = parser.at(",");
                Ok(())
            })?;
            return Ok(if parts.len() == 1 && !comma { parts.remove(0) } else { Raw::new(Head::Tuple, parts) });
        }
        let low = self.constant()?;
        if low.is_some() || self.at("..") || self.at("..=") {
            return self.range(low, offset);
        }
        let Token::Name(_) = self.lexer.token else { return self.expected("a pattern") };
        let path = self.path()?;
        let Some(id) = self.out.constructor(path.qualifier, path.name, offset)? else {
            let head = variables.bind(path.name, offset)?;
            return Ok(Raw::new(
                head,
                vec![if self.eat("@")? { deep(|| self.single(variables))? } else { wildcard() }],
            ));
        };
        let fields =
            if self.eat("{")? { self.named_fields(id, variables)? } else { self.positional_fields(id, variables)? };
        match self.out.callee_of(id) {
            Callee::Item(_, name, expected) if expected != fields.len() => {
                Err(Problem::Arity { name: name.to_owned(), expected, found: fields.len() }.at(offset))
            }
            _ => Ok(Raw::construct(self.out.program, id, fields)),
        }
    }

    fn positional_fields(&mut self, id: ConstructorId, variables: &mut Variables<'a>) -> Outcome<Vec<Raw>> {
        let (mut fields, mut rest) = (Vec::new(), None);
        if self.eat("(")? {
            self.list(")", &mut |parser| {
                if rest.is_none() && parser.at("..") && matches!(parser.lexer.peek()?, Token::Symbol("," | ")")) {
                    rest = Some(fields.len());
                    return parser.lexer.advance();
                }
                parser.alternatives(variables).map(|field| fields.push(field))
            })?;
        }
        if let Some(index) = rest {
            let missing = self.out.program[id].fields.len().saturating_sub(fields.len());
            fields.splice(index..index, vec![wildcard(); missing]);
        }
        Ok(fields)
    }

    fn named_fields(&mut self, id: ConstructorId, variables: &mut Variables<'a>) -> Outcome<Vec<Raw>> {
        let offset = self.here();
        let (mut order, mut written, mut rest) = (vec![None; self.out.program[id].fields.len()], Vec::new(), false);
        self.list("}", &mut |parser| {
            if parser.eat("..")? {
                rest = true;
                return Ok(());
            }
            let (offset, name) = (parser.here(), parser.field_name(id, &mut order)?);
            written.push(match parser.eat(":")? {
                true => parser.alternatives(variables)?,
                false => Raw::new(variables.bind(name, offset)?, vec![wildcard()]),
            });
            Ok(())
        })?;
        let field = |(index, place): (usize, Option<usize>)| match place {
            Some(place) => Ok(written[place].clone()),
            None if rest => Ok(wildcard()),
            None => self.missing_field(id, index, offset),
        };
        order.into_iter().enumerate().map(field).collect()
    }

    /// A literal or a bound such as `u8::MAX`, if one comes next.
    fn constant(&mut self) -> Outcome<Option<Head>> {
        if matches!(self.lexer.token, Token::Name(name) if super::int_type(name).is_some())
            && self.lexer.peek()? == Token::Symbol("::")
        {
            let bound = self.path()?.as_bound();
            return bound
                .map_or_else(|| self.expected("`MIN` or `MAX`"), |(int, least)| Ok(Some(bound_literal(int, least))));
        }
        let negative = self.eat("-")?;
        self.literal(negative)
    }

    /// The constant `low`, or the range that starts with it.
    fn range(&mut self, low: Option<Head>, offset: usize) -> Outcome<Raw> {
        let inclusive = self.eat("..=")?;
        if !inclusive && !self.eat("..")? {
            return Ok(Raw::leaf(low.unwrap_or(Head::Wildcard)));
        }
        let empty = || Problem::Malformed("this range is empty").at(offset);
        let high = match self.constant()? {
            None if inclusive => return self.expected("the end of the range"),
            None if low.is_none() => {
                return Err(Problem::Malformed("in a term, write out each part of a tuple pattern").at(offset));
            }
            Some(Head::Int(Some(int), bits))
                if !inclusive && Head::Int(Some(int), bits) == bound_literal(int, true) =>
            {
                return Err(empty());
            }
            Some(Head::Int(None, bits)) if !inclusive => Some(Head::Int(None, bits.checked_sub(1).ok_or_else(empty)?)),
            Some(Head::Int(ty, bits)) if !inclusive => Some(Head::Int(ty, bits.wrapping_sub(1))),
            Some(Head::Char(end)) if !inclusive => Some(Head::Char(('\0'..end).next_back().ok_or_else(empty)?)),
            high => high,
        };
        Ok(Raw::new(Head::Range, [low, high].map(|end| Raw::leaf(end.unwrap_or(Head::Wildcard))).into()))
    }
}
