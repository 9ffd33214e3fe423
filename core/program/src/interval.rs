//! What a pattern asks of the root of a value, as an interval of numbers. Coverage, confluence, the rewriter's index
//! and the code generator all split a column of patterns by these.
//!
//! Each constant and each constructor has a [`Rank`] among those of its type. A nat-shaped value counts as a number, so
//! no numeral is ever unfolded:
//!
//! ```text
//! true           1..=1
//! Some(_)        1..=1
//! 'a'..='z'      97..=122
//! -1i8           2^127 - 1
//! S(S(_))        2..
//! ```
//!
//! [`cut`] makes the tests of a column disjoint. Each piece then passes a test as a whole, or fails it as a whole:
//!
//! ```text
//! the tests      0..=9, 5, 8..=20       on a u8
//! the pieces     0..=4, 5, 6..=7, 8..=9, 10..=20, 21..=255
//! ```

use crate::{ConstructorId, Literal, Pattern, PatternKind, Type, sort};
use std::ops::Range;

/// The number of a constant or a constructor within its type. Constants have the order of their ranks.
pub type Rank = u128;

/// The rank of a signed zero. Flipping this bit of a signed integer puts the negative ones first.
const SIGNED_ZERO: Rank = 1 << 127;

/// The rank of the integer 0 in a type.
fn zero(ty: &Type) -> Rank {
    if matches!(ty, Type::Int(int) if int.signed) { SIGNED_ZERO } else { 0 }
}

impl ConstructorId {
    /// Its rank, in a type that is not nat-shaped.
    #[inline]
    pub fn rank(self) -> Rank {
        self.index as Rank
    }
}

impl Literal {
    /// Its rank in `ty`. Strings and floats have none.
    pub fn rank(&self, ty: &Type) -> Option<Rank> {
        match *self {
            Self::Bool(value) => Some(value.into()),
            Self::Int(bits) => Some(bits.cast_unsigned() ^ zero(ty)),
            Self::Numeral(value) => Some(value.into()),
            Self::Char(value) => Some(value.into()),
            Self::Text(_) | Self::Float(_) => None,
        }
    }

    /// The constant that has this rank in `ty`, which is `bool`, `char`, an integer type or a nat-shaped type.
    pub fn of_rank(rank: Rank, ty: &Type) -> Option<Self> {
        match ty {
            Type::Bool => Some(Self::Bool(rank == 1)),
            Type::Int(_) => Some(Self::Int((rank ^ zero(ty)).cast_signed())),
            Type::Data(..) => u64::try_from(rank).ok().map(Self::Numeral),
            _ => char::from_u32(u32::try_from(rank).ok()?).map(Self::Char),
        }
    }
}

/// The ranks between two inclusive ends. It is empty if they are the wrong way round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Interval {
    /// The least rank.
    pub low: Rank,
    /// The greatest rank. For a nat-shaped type, `Rank::MAX` means that there is no greatest.
    pub high: Rank,
}

#[expect(missing_docs, reason = "the rest are what their names say")]
impl Interval {
    /// Every rank.
    pub const ALL: Self = Self { low: 0, high: Rank::MAX };

    pub fn only(rank: Rank) -> Self {
        Self { low: rank, high: rank }
    }

    /// From the least to the greatest constant of `bool`, `char`, an integer type or a nat-shaped type. `usize` and
    /// `isize` are taken to be as wide as any integer.
    pub fn of_type(ty: &Type) -> Self {
        match ty {
            Type::Bool => Self { low: 0, high: 1 },
            Type::Int(int) => {
                let width = Rank::MAX >> (128 - int.bits.unwrap_or(128));
                let low = if int.signed { SIGNED_ZERO - width / 2 - 1 } else { 0 };
                Self { low, high: low + width }
            }
            Type::Data(..) => Self::ALL,
            _ => Self { low: 0, high: char::MAX.into() },
        }
    }

    /// What a range matches, or a literal that has a rank. A range takes a missing end from its type.
    pub fn of(pattern: &Pattern) -> Option<Self> {
        Self::within(pattern, Self::of_type(&pattern.ty))
    }

    /// As [`Interval::of`], but a range takes a missing end from `bounds`.
    pub fn within(pattern: &Pattern, bounds: Self) -> Option<Self> {
        let end = |end: &Option<Literal>, bound| end.as_ref().map_or(Some(bound), |end| end.rank(&pattern.ty));
        match &pattern.kind {
            PatternKind::Literal(literal) => literal.rank(&pattern.ty).map(Self::only),
            PatternKind::Range(low, high) => Some(Self { low: end(low, bounds.low)?, high: end(high, bounds.high)? }),
            _ => None,
        }
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn is_single(self) -> bool {
        self.low == self.high
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn overlaps(self, other: Self) -> bool {
        !self.intersection(other).is_empty()
    }

    /// What `S(..S(p))` matches with `count` successors, if `p` matches this.
    pub fn successors(self, count: u64) -> Self {
        Self { low: self.low + Rank::from(count), high: self.high.saturating_add(count.into()) }
    }

    /// What `x` may be if `S(x)` lies in this finite interval. `None` if it holds no successor.
    pub fn predecessors(self) -> Option<Self> {
        Some(Self { low: self.low.saturating_sub(1), high: self.high.checked_sub(1)? })
    }

    /// The positions of the pieces that pass this test, which must be one of those by which they were [`cut`].
    pub fn select(self, pieces: &[Self]) -> Range<usize> {
        pieces.partition_point(|piece| piece.low < self.low)..pieces.partition_point(|piece| piece.low <= self.high)
    }
}

/// Cuts `domain`, whose intervals are disjoint and in order, wherever a test starts or ends. The pieces are in order
/// too.
pub fn cut(domain: &[Interval], tests: &[Interval]) -> Vec<Interval> {
    let mut starts = Vec::new();
    for test in tests {
        // A test without an end wraps round to 0, where nothing is cut.
        starts.extend([test.low, test.high.wrapping_add(1)]);
    }
    sort(&mut starts);
    let mut pieces = Vec::new();
    for &(mut rest) in domain {
        for &start in &starts {
            if rest.low < start && start <= rest.high {
                pieces.push(Interval { low: rest.low, high: start - 1 });
                rest.low = start;
            }
        }
        pieces.push(rest);
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{IntType, Span};

    fn int(signed: bool, bits: u32) -> Type {
        Type::Int(IntType { signed, bits: Some(bits) })
    }

    fn intervals(ends: &[(Rank, Rank)]) -> Vec<Interval> {
        ends.iter().map(|&(low, high)| Interval { low, high }).collect()
    }

    #[test]
    fn ranks_keep_the_order_of_integers_and_span_their_type() {
        for (ty, values) in [
            (int(true, 8), [-128, -1, 0, 127]),
            (int(true, 128), [i128::MIN, -1, 0, i128::MAX]),
            (int(false, 128), [0, i128::MAX, i128::MIN, -1]),
        ] {
            let ranks = values.map(|bits| Literal::Int(bits).rank(&ty).unwrap());
            assert!(ranks.is_sorted());
            assert_eq!(Interval::of_type(&ty), Interval { low: ranks[0], high: ranks[3] });
            assert_eq!(ranks.map(|rank| Literal::of_rank(rank, &ty)), values.map(|bits| Some(Literal::Int(bits))));
        }
    }

    #[test]
    fn an_open_range_ends_at_the_bounds() {
        let kind = PatternKind::Range(Some(Literal::Int(3)), None);
        let pattern = Pattern { kind, ty: int(false, 8), span: Span::default() };
        assert_eq!(Interval::of(&pattern), Some(Interval { low: 3, high: 255 }));
        assert_eq!(Interval::within(&pattern, Interval::ALL), Some(Interval::ALL.successors(3)));
    }

    #[test]
    fn zero_is_no_successor() {
        assert_eq!(Interval::only(0).predecessors(), None);
        assert_eq!(Interval { low: 0, high: 3 }.predecessors(), Some(Interval { low: 0, high: 2 }));
    }

    #[test]
    fn each_test_selects_the_pieces_that_it_overlaps() {
        let tests = intervals(&[(0, 9), (5, 5), (8, 20), (5, 5), (15, Rank::MAX)]);
        let pieces = cut(&intervals(&[(0, 11), (18, 255)]), &tests);
        assert_eq!(pieces, intervals(&[(0, 4), (5, 5), (6, 7), (8, 9), (10, 11), (18, 20), (21, 255)]));
        for test in tests {
            for (position, &piece) in pieces.iter().enumerate() {
                assert_eq!(test.select(&pieces).contains(&position), test.overlaps(piece));
                assert!(!test.overlaps(piece) || test.intersection(piece) == piece);
            }
        }
    }
}
