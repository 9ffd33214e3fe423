//! Operations that are not linear, as formulas that fix a variable to the result.
//!
//! Each formula holds for exactly one value of its variable, whatever the operands are, so it can always be assumed.

use crate::{Formula, Linear, Var};

/// `var` is the greatest of the operands, of which there must be at least one.
pub fn max(var: Var, operands: &[Linear]) -> Formula {
    assert!(!operands.is_empty(), "a maximum needs an operand");
    let result = Linear::var(var);
    let attained = Formula::or(operands.iter().map(|operand| Formula::ge(operand, &result)));
    Formula::and(operands.iter().map(|operand| Formula::ge(&result, operand)).chain([attained]))
}

/// `var` is `then` if the condition holds, and `otherwise` if not.
pub fn choice(var: Var, condition: &Formula, then: &Linear, otherwise: &Linear) -> Formula {
    let result = Linear::var(var);
    Formula::or([
        Formula::and([condition.clone(), Formula::eq(&result, then)]),
        Formula::and([condition.negated(), Formula::eq(&result, otherwise)]),
    ])
}

/// `var` is `dividend / divisor`, rounded toward minus infinity. The divisor must not be 0.
pub fn quotient(var: Var, dividend: &Linear, divisor: i128) -> Formula {
    assert!(divisor != 0, "a divisor must not be 0");
    let remainder = dividend.minus(&Linear::var(var).times(divisor)).times(divisor.signum());
    let limit = Linear::constant(divisor).times(divisor.signum());
    Formula::and([Formula::lt(&remainder, &limit), Formula::non_negative(remainder)])
}
