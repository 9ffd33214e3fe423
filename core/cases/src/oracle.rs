//! What coverage and confluence need to know about guards. Patterns alone cannot tell that these two rules leave no
//! gap, or that they never fire together:
//!
//! ```text
//! f(n) if n < 5 => ..;        rules_cover(f, [_], [0, 1])
//! f(n) if n >= 5 => ..;       exclusive(f, 0, 1)
//! ```

use sized_rules_program::{Expr, FunctionId, Pattern};

/// Answers questions about guards and preconditions, by logic and by sizes. `false` always means "not proved".
///
/// After a `false`, more signatures may be inferred and the question asked again. So ask only what the patterns alone
/// do not settle.
pub trait Oracle {
    /// No call meets the precondition, matches both rules (by index) and passes both guards.
    fn exclusive(&mut self, function: FunctionId, first: usize, second: usize) -> bool;

    /// No closed call that meets the precondition and whose arguments match `case` is left without a rule.
    /// Only the rules at the indices `candidates` can match such a call.
    ///
    /// A case binds no variable. It may hold `p | q`, and a `Range` of `Numeral`s for a nat-shaped type.
    fn rules_cover(&mut self, function: FunctionId, case: &[Pattern], candidates: &[usize]) -> bool;

    /// Likewise for this `Match` expression of the function (identified by address), knowing the path that leads to it.
    fn arms_cover(&mut self, function: FunctionId, the_match: &Expr, case: &Pattern) -> bool;

    /// The rule's guard can never hold.
    fn never_fires(&mut self, function: FunctionId, rule: usize) -> bool;
}
