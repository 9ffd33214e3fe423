//! Patterns without their variables, where every test is an interval of *tags*.
//!
//! A constructor's tag is its position, and a number's is its rank in its type. A nat-shaped value counts as a number,
//! so `S(S(_))` is the interval from 2 up and no numeral is ever unfolded. Strings get tags as they are met.

use sized_rules_program::{Literal, Pattern, PatternKind, Program, Span, Type};
use std::collections::BTreeMap;

/// The tags between two inclusive ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Tags {
    pub low: u128,
    pub high: u128,
}

impl Tags {
    const ALL: Self = Self { low: 0, high: u128::MAX };

    fn only(tag: u128) -> Self {
        Self { low: tag, high: tag }
    }
}

/// The set of values that a pattern matches. A repeated variable counts as `_`.
#[derive(Debug)]
pub(crate) enum Shape<'p> {
    Any,
    Test(Test<'p>),
    Or(Vec<Shape<'p>>),
}

/// A test of a value's tag, and then of its fields.
#[derive(Debug)]
pub(crate) struct Test<'p> {
    pub ty: &'p Type,
    pub tags: Tags,
    pub fields: Vec<Shape<'p>>,
}

/// The shapes that are still to be matched in one row, with the next one last.
pub(crate) type Pending<'s> = Vec<&'s Shape<'s>>;

impl<'p> Shape<'p> {
    /// Calls `visit` on each alternative, with `None` for one that matches anything.
    pub fn alternatives<'s>(&'s self, visit: &mut impl FnMut(Option<&'s Test<'p>>)) {
        match self {
            Shape::Any => visit(None),
            Shape::Test(test) => visit(Some(test)),
            Shape::Or(alternatives) => alternatives.iter().for_each(|shape| shape.alternatives(visit)),
        }
    }

    /// The shape of `S(self)`.
    fn successor(self, ty: &'p Type) -> Self {
        let tags = match self {
            Shape::Any => Tags::ALL,
            Shape::Test(test) => test.tags,
            Shape::Or(all) => return Shape::Or(all.into_iter().map(|shape| shape.successor(ty)).collect()),
        };
        leaf(ty, Tags { low: tags.low + 1, high: tags.high.saturating_add(1) })
    }
}

fn leaf(ty: &Type, tags: Tags) -> Shape<'_> {
    if tags.low > tags.high { Shape::Or(Vec::new()) } else { Shape::Test(Test { ty, tags, fields: Vec::new() }) }
}

/// Flipping this bit orders signed integers as their tags are ordered.
const SIGN: u128 = 1 << 127;

/// Translates between patterns and tags.
pub(crate) struct Tagging<'p> {
    pub program: &'p Program,
    constants: Vec<Literal>,
    constant_tags: BTreeMap<Literal, u128>,
}

impl<'p> Tagging<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, constants: Vec::new(), constant_tags: BTreeMap::new() }
    }

    pub fn shapes(&mut self, patterns: &'p [Pattern]) -> Vec<Shape<'p>> {
        patterns.iter().map(|pattern| self.shape(pattern)).collect()
    }

    pub fn shape(&mut self, pattern: &'p Pattern) -> Shape<'p> {
        let ty = &pattern.ty;
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Same(_) => Shape::Any,
            PatternKind::Bind(_, inner) => self.shape(inner),
            PatternKind::Literal(literal) => leaf(ty, Tags::only(self.tag(literal, ty))),
            PatternKind::Range(low, high) => {
                let bounds = self.bounds(ty);
                let low = low.as_ref().map_or(bounds.low, |low| self.tag(low, ty));
                let high = high.as_ref().map_or(bounds.high, |high| self.tag(high, ty));
                leaf(ty, Tags { low, high })
            }
            PatternKind::Construct(_, fields) if self.is_nat(ty) => match fields.first() {
                Some(predecessor) => self.shape(predecessor).successor(ty),
                None => leaf(ty, Tags::only(0)),
            },
            PatternKind::Construct(id, fields) => {
                Shape::Test(Test { ty, tags: Tags::only(id.index as u128), fields: self.shapes(fields) })
            }
            PatternKind::Tuple(parts) => Shape::Test(Test { ty, tags: Tags::only(0), fields: self.shapes(parts) }),
            PatternKind::Or(alternatives) => Shape::Or(self.shapes(alternatives)),
        }
    }

    fn is_nat(&self, ty: &Type) -> bool {
        matches!(ty, Type::Data(id, _) if self.program.nat_shape(*id).is_some())
    }

    fn is_char(&self, ty: &Type) -> bool {
        matches!(ty, Type::Opaque(id) if self.program[*id].is_textual() && self.program[*id].name == "char")
    }

    /// Whether the type's tags are given out as its constants are met.
    pub fn is_text(&self, ty: &Type) -> bool {
        matches!(ty, Type::Opaque(_)) && !self.is_char(ty)
    }

    fn tag(&mut self, literal: &Literal, ty: &Type) -> u128 {
        match literal {
            Literal::Bool(value) => u128::from(*value),
            Literal::Int(value) => value.cast_unsigned() ^ sign(ty),
            Literal::Numeral(value) => u128::from(*value),
            Literal::Char(value) => u128::from(*value),

            Literal::Text(_) | Literal::Float(_) => *self.constant_tags.entry(literal.clone()).or_insert_with(|| {
                self.constants.push(literal.clone());
                self.constants.len() as u128 - 1
            }),
        }
    }

    /// The constant with this tag, in a type whose values are written as literals.
    pub fn literal(&self, tag: u128, ty: &Type) -> Option<Literal> {
        match ty {
            Type::Bool => Some(Literal::Bool(tag == 1)),
            Type::Int(_) => Some(Literal::Int((tag ^ sign(ty)).cast_signed())),
            _ if self.is_nat(ty) => u64::try_from(tag).ok().map(Literal::Numeral),
            _ if self.is_char(ty) => char::from_u32(u32::try_from(tag).ok()?).map(Literal::Char),
            Type::Opaque(_) => self.constants.get(usize::try_from(tag).ok()?).cloned(),
            _ => None,
        }
    }

    /// The least and the greatest tag of a type that has a pattern other than `_`. `usize` may have any width.
    fn bounds(&self, ty: &Type) -> Tags {
        match ty {
            Type::Bool => Tags { low: 0, high: 1 },
            Type::Int(int) => {
                let width = u128::MAX >> (128 - int.bits.unwrap_or(128));
                let low = if int.signed { SIGN - width / 2 - 1 } else { 0 };
                Tags { low, high: low + width }
            }
            Type::Tuple(_) => Tags::only(0),
            Type::Data(id, _) if !self.is_nat(ty) => {
                Tags { low: 0, high: self.program[*id].constructors.len() as u128 - 1 }
            }
            _ if self.is_char(ty) => Tags { low: 0, high: u128::from(char::MAX) },
            _ => Tags::ALL,
        }
    }

    /// All the tags of such a type, in order.
    pub fn domain(&self, ty: &Type) -> Vec<Tags> {
        let bounds = self.bounds(ty);
        if self.is_char(ty) {
            vec![Tags { high: 0xD7FF, ..bounds }, Tags { low: 0xE000, ..bounds }]
        } else {
            vec![bounds]
        }
    }

    /// Whether each tag of the type is a constructor, which may have fields.
    pub fn has_fields(&self, ty: &Type) -> bool {
        matches!(ty, Type::Tuple(_) | Type::Data(..)) && !self.is_nat(ty)
    }

    /// The types of the fields under a tag.
    pub fn field_types(&self, ty: &Type, tag: u128) -> Vec<Type> {
        match ty {
            Type::Tuple(parts) => parts.clone(),
            Type::Data(id, arguments) if !self.is_nat(ty) => {
                self.program.field_types(id.constructor(tag as usize), arguments)
            }
            _ => Vec::new(),
        }
    }

    /// A pattern that matches all the values with these tags and fields, and as few others as patterns allow.
    pub fn pattern(&self, ty: &Type, tags: Tags, fields: Vec<Pattern>) -> Pattern {
        let kind = match ty {
            Type::Tuple(_) => PatternKind::Tuple(fields),
            Type::Data(id, _) => match self.program.nat_shape(*id) {
                Some(nat) if tags.high == u128::MAX && tags.low <= 4 => {
                    let successor = |inner, _| made_up(PatternKind::Construct(nat.link, vec![inner]), ty);
                    return (0..tags.low).fold(made_up(PatternKind::Wildcard, ty), successor);
                }
                Some(_) => self.interval(ty, Tags { low: tags.low.min(u64::MAX.into()), ..tags }),
                None => PatternKind::Construct(id.constructor(tags.low as usize), fields),
            },
            _ if self.is_text(ty) && tags.low != tags.high => PatternKind::Wildcard,
            _ => self.interval(ty, tags),
        };
        made_up(kind, ty)
    }

    fn interval(&self, ty: &Type, tags: Tags) -> PatternKind {
        let bounds = self.bounds(ty);
        match self.literal(tags.low, ty) {
            Some(literal) if tags.low == tags.high => PatternKind::Literal(literal),
            low => {
                let low = low.filter(|_| tags.low > bounds.low || sign(ty) == 0);
                let high = self.literal(tags.high, ty).filter(|_| tags.high < bounds.high);
                PatternKind::Range(low, high)
            }
        }
    }
}

fn sign(ty: &Type) -> u128 {
    if matches!(ty, Type::Int(int) if int.signed) { SIGN } else { 0 }
}

/// A pattern that is not in the source.
pub(crate) fn made_up(kind: PatternKind, ty: &Type) -> Pattern {
    Pattern { kind, ty: ty.clone(), span: Span::default() }
}
