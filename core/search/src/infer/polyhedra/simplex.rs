//! Linear programming over the rationals, by the dual simplex method in exact integers.
//!
//! ```text
//! minimize |x| + 3|y|  where  2x + 2y >= 3, y <= -1        gives x = 5/2, y = -1
//! ```
//!
//! The solver's own simplex only finds some point. The least one matters here, since it is the measure that users read.

use super::rows::{self, Row};
use sized_rules_program::{Bounded, Budget, CollectVec};

/// A point, in homogeneous coordinates, at which every row is at least 0 and the weighted sum of the absolute values
/// is least. `None` if there is no such point.
pub fn least_solution(constraints: &[Row], weights: &[i128], budget: &mut Budget) -> Bounded<Option<Row>> {
    // Each unknown is the difference of two that are not negative. With all of those 0 the cost is least, so the
    // dual method needs no first phase. A row reads `denominator * basic = constant + Σ entry * nonbasic`.
    let columns = 2 * weights.len();
    let expand = |row: &Row| [&row[..], &rows::negated(&row[1..]), &[1]].concat();
    let mut tableau = constraints.iter().map(expand).collect_vec();
    let mut cost: Row = [&[0], weights, weights, &[1]].concat();
    let mut nonbasic = (0..columns).collect_vec();
    let mut basic = (columns..columns + tableau.len()).collect_vec();
    // Bland's rule, which never cycles.
    while let Some(leaving) = (0..tableau.len()).filter(|&at| tableau[at][0] < 0).min_by_key(|&at| basic[at]) {
        let row = &tableau[leaving];
        // The column with the least `cost / row` enters.
        let key = |column: usize, other: usize| (cost[column].saturating_mul(row[other]), nonbasic[column - 1]);
        let entering = (1..=columns).filter(|&column| row[column] > 0).min_by(|&a, &b| key(a, b).cmp(&key(b, a)));
        let Some(column) = entering else { return Ok(None) };

        let (slope, denominator) = (row[column], row[columns + 1]);
        let mut solved = rows::negated(row);
        (solved[column], solved[columns + 1]) = (denominator, 0);
        for other in tableau.iter_mut().chain([&mut cost]).filter(|other| other[column] != 0) {
            budget.spend(columns)?;
            let factor = std::mem::take(&mut other[column]);
            rows::add_multiple(other, slope, factor, &solved)?;
            rows::reduce(other);
        }
        solved[columns + 1] = slope;
        tableau[leaving] = solved;
        std::mem::swap(&mut basic[leaving], &mut nonbasic[column - 1]);
    }
    let mut point = rows::unit(weights.len() + 1, 0);
    for (row, &var) in tableau.iter().zip(&basic).filter(|(row, var)| **var < columns && row[0] != 0) {
        let mut term = vec![0; point.len()];
        term[1 + var % weights.len()] = if var < weights.len() { row[0] } else { -row[0] };
        let common = point[0];
        rows::add_multiple(&mut point, row[columns + 1], common, &term)?;
        rows::reduce(&mut point);
    }
    Ok(Some(point))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_cheapest_point_or_none() {
        let solve = |rows: &[Row]| least_solution(rows, &[1, 3], &mut Budget::new(10_000)).unwrap();
        // 2x + 2y >= 3 and y <= -1
        assert_eq!(solve(&[vec![-3, 2, 2], vec![-1, 0, -1]]), Some(vec![2, 5, -2]));
        // x > y and y >= x
        assert_eq!(solve(&[vec![-1, 1, -1], vec![0, -1, 1]]), None);
    }
}
