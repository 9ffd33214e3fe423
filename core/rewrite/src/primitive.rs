//! The built-in operations and field access. What would panic natively has no result, and so stays stuck.

use crate::Fuel;
use crate::integer::{Exact, Format};
use crate::term::{Head, Term};
use sized_rules_program::budget::Bounded;
use sized_rules_program::{Comparison, IntType, Primitive, Program};
use std::cmp::Ordering;

/// The widths that `usize` may have, for a rewriter that does not know its target.
pub(crate) const ANY_POINTER_WIDTH: &[u32] = &[64, 32, 16];

/// Whether `comparison` holds of two values that compare as `order`.
pub fn holds(comparison: Comparison, order: Ordering) -> bool {
    match comparison {
        Comparison::Eq => order.is_eq(),
        Comparison::Ne => order.is_ne(),
        Comparison::Lt => order.is_lt(),
        Comparison::Le => order.is_le(),
        Comparison::Gt => order.is_gt(),
        Comparison::Ge => order.is_ge(),
    }
}

/// The result of an operation, if it has one and that is the same for all the `pointer_widths`.
pub(crate) fn apply(
    program: &Program,
    pointer_widths: &[u32],
    primitive: Primitive,
    operands: &[Term],
    fuel: &mut Fuel,
) -> Bounded<Option<Head>> {
    let (Primitive::Compare(comparison), [left, right]) = (primitive, operands) else {
        return Ok(compute_at_every_width(pointer_widths, primitive, operands));
    };
    let truth = match comparison {
        Comparison::Eq => left.equals(right, fuel)?,
        Comparison::Ne => left.equals(right, fuel)?.map(|equal| !equal),
        _ if left.is_value() && right.is_value() => {
            Some(left.order(right, program, fuel)?.is_some_and(|order| holds(comparison, order)))
        }
        _ => None,
    };
    Ok(truth.map(Head::Bool))
}

fn compute_at_every_width(pointer_widths: &[u32], primitive: Primitive, operands: &[Term]) -> Option<Head> {
    let mut operands = operands.iter().map(Term::head);
    let (left, right) = (operands.next(), operands.next());
    let result = compute(pointer_widths[0], primitive, left, right)?;
    let exists_at = |width: u32| {
        let fits = |head: &Head| match *head {
            Head::Int(ty, bits) => Format::of(ty, width).fit(Exact::from_bits(ty, bits)).is_some(),
            _ => true,
        };
        left.is_none_or(fits) && right.is_none_or(fits)
    };
    let agrees = |&width: &u32| !exists_at(width) || compute(width, primitive, left, right).as_ref() == Some(&result);
    pointer_widths[1..].iter().all(agrees).then_some(result)
}

/// An operation other than a comparison, on as many operands as it takes.
pub fn compute(pointer_width: u32, primitive: Primitive, left: Option<&Head>, right: Option<&Head>) -> Option<Head> {
    let cast = |ty: IntType, bits: i128| Head::Int(Some(ty), Format::of(Some(ty), pointer_width).wrap(bits));
    let pointer_bound = |signed: bool, low: bool| {
        let ty = Some(IntType { signed, bits: None });
        Head::Int(ty, Format::of(ty, pointer_width).bound(low).bits())
    };
    Some(match (primitive, left, right) {
        (Primitive::Not, Some(Head::Bool(a)), _) => Head::Bool(!a),
        (Primitive::BitAnd, Some(Head::Bool(a)), Some(Head::Bool(b))) => Head::Bool(a & b),
        (Primitive::BitOr, Some(Head::Bool(a)), Some(Head::Bool(b))) => Head::Bool(a | b),
        (Primitive::BitXor, Some(Head::Bool(a)), Some(Head::Bool(b))) => Head::Bool(a ^ b),
        (Primitive::Cast(ty), Some(&Head::Bool(value)), _) => cast(ty, value.into()),
        (Primitive::Cast(ty), Some(&Head::Char(value)), _) => cast(ty, u32::from(value).into()),
        (Primitive::Cast(ty), Some(&Head::Int(_, bits)), _) => cast(ty, bits),
        (Primitive::PointerMin, ..) => pointer_bound(true, true),
        // Its operand is a zero that tells `usize` from `isize`.
        (Primitive::PointerMax, Some(Head::Int(Some(ty), _)), _) => pointer_bound(ty.signed, false),
        (_, Some(&Head::Int(ty, a)), _) => {
            let (format, left) = (Format::of(ty, pointer_width), Exact::from_bits(ty, a));
            let right = right.map_or(Some(left), Head::number)?;
            let bits = match primitive {
                Primitive::Arithmetic(operation, overflow) => format.arithmetic(operation, overflow, left, right)?,
                Primitive::Not => format.wrap(!a),
                Primitive::BitAnd => a & right.bits(),
                Primitive::BitOr => a | right.bits(),
                Primitive::BitXor => a ^ right.bits(),
                Primitive::Min => left.min(right).bits(),
                Primitive::Max => left.max(right).bits(),
                Primitive::AbsDiff => {
                    let ty = ty.map(|ty| IntType { signed: false, ..ty });
                    let difference = left.max(right).plus(left.min(right).negated())?;
                    return Some(Head::Int(ty, Format::of(ty, pointer_width).fit(difference)?));
                }
                Primitive::Compare(_) | Primitive::Cast(_) | Primitive::PointerMax | Primitive::PointerMin => {
                    return None;
                }
            };
            Head::Int(ty, bits)
        }
        _ => return None,
    })
}

/// The field `name` of a tuple or a struct.
pub(crate) fn field(program: &Program, name: &str, whole: &Term) -> Option<Term> {
    let index = match *whole.head() {
        Head::Tuple => name.parse().ok()?,
        Head::Construct(id) => program[id].fields.iter().position(|field| field.name == name)?,
        _ => return None,
    };
    whole.children().get(index).cloned()
}
