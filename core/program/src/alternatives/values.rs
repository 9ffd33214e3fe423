//! Which values a pattern matches, as far as its form shows.

use crate::interval::Interval;
use crate::{Pattern, PatternKind, Program};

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
