//! The least and the greatest value of a `#[measure]`. With `w(Leaf) = 2` and `w(Neg(e)) = w(e) + 1`, `w` is at least 2.

use crate::{CollectVec, Measure, Program, SizeExpr};

impl Program {
    /// For each measure, bounds that every constructor keeps, given that its fields do. So a stuck term can keep them too.
    pub fn measure_ranges(&self) -> Vec<(i128, Option<i128>)> {
        let least = least_measures(self);
        // A measure whose equations are all constants has an upper bound too. It needs one: `fn one(_: T) -> u32 { 1 }`
        // gives 1 even on a stuck argument, whose measure then can be nothing else.
        let greatest = |measure: &Measure| {
            let constant = |size: &SizeExpr| size.subjects().is_empty().then(|| least_value(size, &least));
            let table: Vec<i128> = measure.equations.iter().map(constant).collect::<Option<_>>()?;
            // `least_value` stops at the greatest number, which is then a lower bound only.
            table.into_iter().max().filter(|&greatest| greatest < i128::MAX)
        };
        least.iter().copied().zip(self.measures.iter().map(greatest)).collect_vec()
    }
}

/// The least value of each measure, or 0 if its type has no finite value. Bounds come down from infinity until no
/// equation is below them, which takes a round for each measure at most, since no equation is below a part of it.
fn least_measures(program: &Program) -> Vec<i128> {
    let mut least = vec![i128::MAX; program.measures.len()];
    loop {
        let before = least.clone();
        for (index, measure) in program.measures.iter().enumerate() {
            let lowest = measure.equations.iter().map(|size| least_value(size, &least)).min();
            least[index] = least[index].min(lowest.unwrap_or(0));
        }
        if least == before {
            if !least.contains(&i128::MAX) {
                return least;
            }
            least.iter_mut().filter(|bound| **bound == i128::MAX).for_each(|bound| *bound = 0);
        }
    }
}

/// The value of an equation when each measure in it is at its `least`.
fn least_value(size: &SizeExpr, least: &[i128]) -> i128 {
    match size {
        SizeExpr::Constant(value) => *value,
        SizeExpr::Measure(measure, _) => least[measure.0],
        SizeExpr::Add(left, right) => least_value(left, least).saturating_add(least_value(right, least)),
        SizeExpr::Scale(factor, inner) => factor.saturating_mul(least_value(inner, least)),
        SizeExpr::Max(sizes) => sizes.iter().map(|size| least_value(size, least)).max().unwrap_or(0),
        _ => 0,
    }
}
