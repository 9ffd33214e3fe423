//! The built-in operations on types of up to 64 bits, written apart from the product's so as not to share its mistakes.

use std::cmp::Ordering;

use sized_rules_program::{Arithmetic, Comparison, IntType, Overflow, Primitive, Type};

use super::value::Value;

pub fn satisfies(order: Ordering, comparison: Comparison) -> bool {
    match comparison {
        Comparison::Eq => order.is_eq(),
        Comparison::Ne => order.is_ne(),
        Comparison::Lt => order.is_lt(),
        Comparison::Le => order.is_le(),
        Comparison::Gt => order.is_gt(),
        Comparison::Ge => order.is_ge(),
    }
}

/// The least and greatest values of a type. Those of 128 bits get the values of 64.
pub fn range(ty: IntType) -> (i128, i128) {
    let count = 1 << ty.bits.unwrap_or(usize::BITS).min(64);
    if ty.signed { (-count / 2, count / 2 - 1) } else { (0, count - 1) }
}

fn wrap(value: i128, ty: IntType) -> i128 {
    let (least, greatest) = range(ty);
    value.wrapping_sub(least).rem_euclid(greatest - least + 1) + least
}

/// The result, of type `ty`, unless the operation is stuck.
pub fn apply(primitive: Primitive, operands: &[Value], ty: &Type) -> Option<i128> {
    if let (Primitive::Compare(comparison), [a, b]) = (primitive, operands) {
        let order = match comparison {
            _ if a.is_closed() && b.is_closed() => a.order(b),
            Comparison::Eq | Comparison::Ne if a.same(b) == Some(false) => Ordering::Less,
            _ => return None,
        };
        return Some(satisfies(order, comparison).into());
    }
    let numbers: Vec<i128> = operands.iter().map(|operand| operand.size().known()).collect::<Option<_>>()?;
    Some(match (primitive, &numbers[..], ty) {
        (Primitive::Not, [a], Type::Bool) => 1 - a,
        (Primitive::Not, [a], &Type::Int(ty)) => wrap(!a, ty),
        (Primitive::BitAnd, [a, b], _) => a & b,
        (Primitive::BitOr, [a, b], _) => a | b,
        (Primitive::BitXor, [a, b], _) => a ^ b,
        (Primitive::Min, [a, b], _) => *a.min(b),
        (Primitive::Max, [a, b], _) => *a.max(b),
        (Primitive::AbsDiff, [a, b], _) => (a - b).abs(),
        (Primitive::Cast(ty), &[a], _) => wrap(a, ty),
        (Primitive::Arithmetic(operation, overflow), &[a, ..], &Type::Int(ty)) => {
            arithmetic(operation, overflow, a, numbers.get(1).copied().unwrap_or(0), ty)?
        }
        (Primitive::PointerMax, [], &Type::Int(ty)) => range(ty).1,
        (Primitive::PointerMin, [], &Type::Int(ty)) => range(ty).0,
        _ => unreachable!("{primitive:?} gives no {ty:?}"),
    })
}

fn arithmetic(operation: Arithmetic, overflow: Overflow, a: i128, b: i128, ty: IntType) -> Option<i128> {
    let (least, greatest) = range(ty);
    let (bits, wraps) = (i128::from(ty.bits.unwrap_or(usize::BITS)), overflow == Overflow::Wrap);
    let shift = if wraps { Some(b % bits) } else { (0..bits).contains(&b).then_some(b) };
    let exact = match operation {
        Arithmetic::Add => a + b,
        Arithmetic::Sub => a - b,
        Arithmetic::Mul if wraps => a.wrapping_mul(b),
        Arithmetic::Mul => a.saturating_mul(b),
        Arithmetic::Div => a.checked_div(b)?,
        Arithmetic::Rem => a.checked_rem(b).filter(|_| wraps || a / b <= greatest)?,
        Arithmetic::Neg => -a,
        Arithmetic::Abs => a.abs(),
        Arithmetic::Pow if wraps => a.wrapping_pow(b.try_into().ok()?),
        Arithmetic::Pow => a.saturating_pow(b.try_into().ok()?),
        Arithmetic::Shl => wrap(a << shift?, ty),
        Arithmetic::Shr => a >> shift?,
        _ => unimplemented!("the monitor has no arithmetic of its own for {operation:?}"),
    };
    match overflow {
        Overflow::Panic => (least..=greatest).contains(&exact).then_some(exact),
        Overflow::Wrap => Some(wrap(exact, ty)),
        Overflow::Saturate => Some(exact.clamp(least, greatest)),
    }
}
