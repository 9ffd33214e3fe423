//! The solver's expressions as errors show them: `x - 2y + 1 >= 0` reads `x >= 2 * y - 1`.

use sized_rules_program::sort_by_key;
use sized_rules_solver::{Linear, Var};

/// The user's name for a variable, if there is one.
pub type Names<'a> = &'a dyn Fn(Var) -> Option<String>;

/// A linear expression, with what is added before what is taken away. `None` if a variable has no name.
pub fn show_sum(sum: &Linear, names: Names) -> Option<String> {
    let mut parts = Vec::new();
    for &(var, factor) in sum.terms() {
        let name = names(var)?;
        parts.push((factor < 0, if factor.abs() == 1 { name } else { format!("{} * {name}", factor.abs()) }));
    }
    if sum.offset() != 0 || parts.is_empty() {
        parts.push((sum.offset() < 0, sum.offset().unsigned_abs().to_string()));
    }
    sort_by_key(&mut parts, |(negative, _)| *negative);
    let mut text = String::new();
    for (negative, part) in parts {
        text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(negative)];
        text += &part;
    }
    Some(text)
}

/// `sum symbol 0`, with no variable taken away on either side. `3 - x >= 0` needs the `mirrored` symbol: `x <= 3`.
pub fn show_comparison(sum: &Linear, [symbol, mirrored]: [&str; 2], names: Names) -> Option<String> {
    let left = sum.positive_terms();
    if left.terms().is_empty() {
        return Some(format!("{} {mirrored} {}", show_sum(&sum.times(-1).positive_terms(), names)?, sum.offset()));
    }
    Some(format!("{} {symbol} {}", show_sum(&left, names)?, show_sum(&left.minus(sum), names)?))
}
