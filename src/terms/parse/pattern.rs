//! The syntax of patterns. Shorthands are expanded as they are read:
//!
//! ```text
//! P { y, .. }      P { x: _, y: y @ _ }
//! 0..10            0..=9
//! ORIGIN           P { x: 0, y: 0 }
//! ```

use super::lexer::Token;
use super::pattern_tree::{Form, PartId, Pattern};
use super::{Literal, Parser};
use crate::runtime::deep;
use crate::terms::Raw;
use crate::terms::elaborate::{Callee, Usage, bound_literal, fill_gap};
use crate::terms::error::{Outcome, Problem};
use crate::terms::types::Ty;
use sized_rules_program::ConstructorId;
use sized_rules_rewrite::Head;
use std::collections::HashSet;

/// How deep `|` may nest in a pattern, since the matcher recurses there.
const MAX_NESTED_ALTERNATIVES: usize = 32;

/// The pattern being read.
#[derive(Default)]
struct PatternBuilder<'a> {
    tree: Pattern,
    /// The variables that the alternatives being read have bound so far, in order and as a set.
    bound: Vec<&'a str>,
    is_bound: HashSet<&'a str>,
    /// How deep `|` nests in what was read last.
    nesting: usize,
}

impl<'a> PatternBuilder<'a> {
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
    fn take_since(&mut self, count: usize) -> HashSet<&'a str> {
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
        let mut builder = PatternBuilder::default();
        if alternatives { self.alternatives(&mut builder) } else { self.single(&mut builder) }.map(|_| builder.tree)
    }

    fn alternatives(&mut self, builder: &mut PatternBuilder<'a>) -> Outcome<PartId> {
        self.eat("|")?;
        let (offset, count, beside) = (self.here(), builder.bound.len(), std::mem::take(&mut builder.nesting));
        let mut choices = vec![deep(|| self.single(builder))?];
        if self.at("|") {
            let first = builder.take_since(count);
            while self.eat("|")? {
                let offset = self.here();
                choices.push(deep(|| self.single(builder))?);
                if let Some(&name) = builder.take_since(count).symmetric_difference(&first).min() {
                    return Err(Problem::Named(name.to_owned(), "is not bound in all alternatives").at(offset));
                }
            }
            for &name in &first {
                builder.bound.push(name);
                builder.is_bound.insert(name);
            }
            builder.nesting += 1;
        }
        if builder.nesting > MAX_NESTED_ALTERNATIVES {
            return Err(Problem::Malformed("alternatives nest more than 32 deep in this pattern").at(offset));
        }
        builder.nesting = builder.nesting.max(beside);
        Ok(if let [only] = choices[..] { only } else { builder.tree.add(Head::Or, choices, offset) })
    }

    fn single(&mut self, builder: &mut PatternBuilder<'a>) -> Outcome<PartId> {
        let offset = self.here();
        match self.lexer.token {
            Token::Symbol("_") => self.lexer.advance().map(|()| builder.tree.add_wildcard(offset)),
            Token::Symbol("(") => {
                let (parts, rest, comma) = self.parts(builder)?;
                Ok(match (&parts[..], rest) {
                    (_, Some(before)) => builder.tree.add(Form::OpenTuple(before), parts, offset),
                    (&[only], None) if !comma => only,
                    _ => builder.tree.add(Head::Tuple, parts, offset),
                })
            }
            Token::Name(_) => self.named_pattern(builder, offset),
            Token::Symbol(".." | "..=") => self.range(None, builder, offset),
            _ => {
                let Some(literal) = self.signed_literal()? else { return self.expected("a pattern") };
                let low = builder.tree.add(Form::Literal(literal), Vec::new(), offset);
                self.range(Some(low), builder, offset)
            }
        }
    }

    fn signed_literal(&mut self) -> Outcome<Option<Literal>> {
        let negative = self.eat("-")?;
        self.literal(negative)
    }

    /// The patterns between parentheses, how many come before any `..`, and whether the last has a comma after it.
    fn parts(&mut self, builder: &mut PatternBuilder<'a>) -> Outcome<(Vec<PartId>, Option<usize>, bool)> {
        let (mut parts, mut rest) = (Vec::new(), None);
        self.expect("(")?;
        let (_, comma) = self.list(")", &mut |parser| {
            if rest.is_none() && parser.at("..") && matches!(parser.lexer.peek()?, Token::Symbol("," | ")")) {
                rest = Some(parts.len());
                return parser.lexer.advance();
            }
            parts.push(parser.alternatives(builder)?);
            Ok(())
        })?;
        Ok((parts, rest, comma))
    }

    fn named_pattern(&mut self, builder: &mut PatternBuilder<'a>, offset: usize) -> Outcome<PartId> {
        let path = self.path()?;
        let callee = self.out.resolve(&path, if self.at("{") { Usage::Braces } else { Usage::Pattern })?;
        match (self.out.constructor_of(&callee), callee) {
            (_, Callee::Variable(_)) => {
                let inner = if self.eat("@")? { Some(deep(|| self.single(builder))?) } else { None };
                builder.bind(path.name, inner, offset)
            }
            (_, Callee::Constant(value, ty)) => {
                let low = self.constant_pattern(&value, ty, builder, offset)?;
                self.range(Some(low), builder, offset)
            }
            (Some(id), Callee::Item { head, name, arity, given }) => {
                let fields = if self.eat("{")? {
                    self.named_fields(id, builder)?
                } else {
                    self.positional_fields(arity, builder)?
                };
                let (expected, found) = (arity, fields.len());
                if found != expected {
                    return Err(Problem::Arity { name: name.to_owned(), expected, found }.at(offset));
                }
                Ok(builder.tree.add(Form::Node(head, given), fields, offset))
            }
            (None, Callee::Item { .. }) => Err(Problem::Malformed("a pattern cannot hold a function").at(offset)),
        }
    }

    /// The value of a constant. The macro leaves one such as `usize::MAX - 1` to be computed here.
    fn computed(&self, constant: &Raw, offset: usize) -> Outcome<Raw> {
        let value = self.out.system.normalize(&self.out.system.wrap(constant.clone())).raw();
        if value.is_value() { Ok(value) } else { Err(Problem::Malformed("this constant overflows").at(offset)) }
    }

    fn constant_pattern(
        &mut self,
        constant: &Raw,
        ty: Ty,
        builder: &mut PatternBuilder,
        offset: usize,
    ) -> Outcome<PartId> {
        let value = builder.value(&self.computed(constant, offset)?, offset);
        Ok(builder.tree.add(Form::Typed(ty), vec![value], offset))
    }

    fn positional_fields(&mut self, arity: usize, builder: &mut PatternBuilder<'a>) -> Outcome<Vec<PartId>> {
        let offset = self.here();
        let (fields, rest, _) = if self.at("(") { self.parts(builder)? } else { return Ok(Vec::new()) };
        let Some(start) = rest else { return Ok(fields) };
        let gap = start..start + arity.saturating_sub(fields.len());
        Ok(fill_gap(fields, gap, builder.tree.add_wildcard(offset)))
    }

    fn named_fields(&mut self, id: ConstructorId, builder: &mut PatternBuilder<'a>) -> Outcome<Vec<PartId>> {
        let offset = self.here();
        let (mut order, mut written, mut rest) = (vec![None; self.out.program[id].fields.len()], Vec::new(), false);
        self.list("}", &mut |parser| {
            if parser.eat("..")? {
                rest = true;
                return Ok(());
            }
            let offset = parser.here();
            written.push(match parser.field_name(id, &mut order)? {
                Some(name) => builder.bind(name, None, offset)?,
                None => parser.alternatives(builder)?,
            });
            Ok(())
        })?;
        let mut fields = Vec::new();
        for (index, place) in order.into_iter().enumerate() {
            fields.push(match place {
                Some(place) => written[place],
                None if rest => builder.tree.add_wildcard(offset),
                None => return self.missing_field(id, index, offset),
            });
        }
        Ok(fields)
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
    fn range(&mut self, low: Option<PartId>, builder: &mut PatternBuilder, offset: usize) -> Outcome<PartId> {
        let inclusive = self.eat("..=")?;
        if let (false, Some(low)) = (inclusive || self.eat("..")?, low) {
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
        let ends =
            vec![low.unwrap_or_else(|| builder.tree.add_wildcard(offset)), builder.tree.add(high, Vec::new(), offset)];
        Ok(builder.tree.add(Head::Range, ends, offset))
    }
}

/// The integer or `char` before this one, if there is any.
fn predecessor(head: Head) -> Option<Head> {
    match head {
        Head::Int(Some(int), _) if head == bound_literal(int, true) => None,
        Head::Int(Some(int), bits) => Some(Head::Int(Some(int), bits.wrapping_sub(1))),
        Head::Int(None, bits) => Some(Head::Int(None, bits.checked_sub(1)?)),
        Head::Char(end) => Some(Head::Char(('\0'..end).next_back()?)),
        _ => None,
    }
}
