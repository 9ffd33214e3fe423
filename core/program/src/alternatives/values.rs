//! Which values a pattern matches, as far as its form shows.

use crate::{IntType, Literal, Pattern, PatternKind, Program, Type};

/// The values from `low` to `high`, inclusive, numbered so that the numbers have the order of the values.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Interval {
    low: u128,
    high: u128,
}

impl Interval {
    /// The values of a range, or of a literal that is an integer or a `char`.
    pub fn of(pattern: &Pattern) -> Option<Self> {
        let all = Self::all(&pattern.ty);
        let number = |literal: &Literal| match (literal, &pattern.ty) {
            (Literal::Int(value), Type::Int(int)) => Some(value.cast_unsigned() ^ u128::from(int.signed) << 127),
            (Literal::Char(value), _) => Some(u32::from(*value).into()),
            _ => None,
        };
        match &pattern.kind {
            PatternKind::Literal(literal) => number(literal).map(|value| Self { low: value, high: value }),
            PatternKind::Range(low, high) => Some(Self {
                low: low.as_ref().map_or(Some(all.low), number)?,
                high: high.as_ref().map_or(Some(all.high), number)?,
            }),
            _ => None,
        }
    }

    /// Every value of an integer type, or of `char`. A pointer-sized type is taken to be as wide as any.
    pub fn all(ty: &Type) -> Self {
        let Type::Int(IntType { signed, bits }) = *ty else {
            return Self { low: 0, high: u32::from(char::MAX).into() };
        };
        let greatest = u128::MAX >> (128 - bits.unwrap_or(128));
        let low = if signed { (1 << 127) - greatest / 2 - 1 } else { 0 };
        Self { low, high: low + greatest }
    }

    pub fn is_single(self) -> bool {
        self.low == self.high
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }
}

/// Whether some value may match both. `false` is certain.
pub fn may_overlap(left: &Pattern, right: &Pattern) -> bool {
    let all_parts = || left.parts().iter().zip(right.parts()).all(|(left, right)| may_overlap(left, right));
    match (&left.kind, &right.kind) {
        (PatternKind::Bind(..) | PatternKind::Or(_), _) => left.parts().iter().any(|part| may_overlap(part, right)),
        (_, PatternKind::Bind(..) | PatternKind::Or(_)) => may_overlap(right, left),
        (PatternKind::Construct(one, _), PatternKind::Construct(other, _)) => one == other && all_parts(),
        (PatternKind::Tuple(_), PatternKind::Tuple(_)) => all_parts(),
        (PatternKind::Literal(one), PatternKind::Literal(other)) => one == other,
        _ => Interval::of(left).zip(Interval::of(right)).is_none_or(|(left, right)| left.overlaps(right)),
    }
}

/// Whether it matches every value. `true` is certain.
pub fn is_irrefutable(program: &Program, pattern: &Pattern) -> bool {
    let mut parts = pattern.parts().iter().map(|part| is_irrefutable(program, part));
    match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Bind(..) | PatternKind::Tuple(_) => parts.all(|it| it),
        PatternKind::Construct(id, _) => program[id.data].is_product() && parts.all(|it| it),
        PatternKind::Or(_) => parts.any(|it| it),
        PatternKind::Same(_) | PatternKind::Literal(_) | PatternKind::Range(..) => false,
    }
}
