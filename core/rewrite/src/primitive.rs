//! The built-in operations and field access. What would panic natively has no result, and so stays stuck.
//!
//! ```text
//! 200u8 + 55          255
//! 200u8 + 56          stuck
//! 60000usize * 2      120000 at run time, but stuck in the macro, where a usize may have 16 bits
//! ```

use crate::Fuel;
use crate::term::{Head, Term};
use sized_rules_program::{Bounded, Comparison, Exact, Format, IntType, Output, Primitive, Program};

/// The widths that `usize` may have, for a rewriter that does not know its target.
pub(crate) const ANY_POINTER_WIDTH: &[u32] = &[64, 32, 16];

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
            Some(left.order(right, program, fuel)?.is_some_and(|order| comparison.holds(order)))
        }
        _ => None,
    };
    Ok(truth.map(Head::Bool))
}

fn compute_at_every_width(pointer_widths: &[u32], primitive: Primitive, operands: &[Term]) -> Option<Head> {
    let mut operands = operands.iter().map(Term::head);
    let (left, right) = (operands.next(), operands.next());
    let result = compute(pointer_widths[0], primitive, left, right)?;
    // A width at which an operand does not fit has no say, since the program does not compile for such a target.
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

/// An operation on as many constants as it takes. Of comparisons, it does only those of integers.
pub fn compute(pointer_width: u32, primitive: Primitive, left: Option<&Head>, right: Option<&Head>) -> Option<Head> {
    let cast = |ty: IntType, bits: i128| Head::Int(Some(ty), Format::of(Some(ty), pointer_width).wrap(bits).bits());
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
            let value = primitive.value(format, left, right.map_or(Some(left), Head::number)?)?;
            let ty = match primitive.row().result {
                Output::Same => ty,
                Output::Unsigned => ty.map(|ty| IntType { signed: false, ..ty }),
                Output::Int(ty) => Some(ty),
                Output::Bool => return Some(Head::Bool(value == true.into())),
            };
            Head::Int(ty, Format::of(ty, pointer_width).fit(value)?)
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
