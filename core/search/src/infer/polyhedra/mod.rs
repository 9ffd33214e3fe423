//! Convex polyhedra, by their constraints or by their generators, and Chernikova's conversion between the two.
//!
//! ```text
//! constraints    0 <= i, i <= n
//! generators     the vertex (0, 0), and the rays (0, 1) and (1, 1)
//! ```
//!
//! Intersection is easy on constraints. Hulls, projections and testing a bound are easy on generators.

pub mod dnf;
pub mod rows;
pub mod simplex;
pub mod unions;

use rows::{Row, dot};
use sized_rules_program::{Bounded, Budget, CollectVec, GaveUp, sort, sort_by};
use sized_rules_solver::Formula;

/// The most inequalities, since each ray has a bit for each in a `u128`. Also the most rays, whose pairs are compared.
const MOST_ROWS: usize = 128;

/// The points where each of `equalities` is 0 and each of `inequalities` is at least 0.
#[derive(Clone, Default)]
#[cfg_attr(test, derive(Debug))]
pub struct Constraints {
    pub equalities: Vec<Row>,
    pub inequalities: Vec<Row>,
}

/// The convex hull of some vertices, extended along rays and lines. A vertex is a ray whose entry 0, the denominator
/// of the others, is positive. With no vertex the polyhedron is empty.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Generators {
    pub lines: Vec<Row>,
    pub rays: Vec<Row>,
}

/// A polyhedron that is not empty, in both its forms.
#[derive(Clone)]
pub struct Polyhedron {
    pub generators: Generators,
    pub constraints: Constraints,
}

/// A union of polyhedra, which are its *cases*.
pub type Union = Vec<Polyhedron>;

impl Polyhedron {
    pub fn new(generators: Generators, budget: &mut Budget) -> Bounded<Self> {
        Ok(Polyhedron { constraints: generators.constraints(budget)?, generators })
    }

    pub fn hull(&self, other: &Generators, budget: &mut Budget) -> Bounded<Self> {
        let mut generators = self.generators.clone();
        generators.join(other);
        Self::new(generators, budget)
    }

    /// The projection on the first `count` variables.
    pub fn domain(&self, count: usize, budget: &mut Budget) -> Bounded<Self> {
        Self::new(self.generators.project(0..count, budget)?, budget)
    }

    /// Whether it may share an integer point with `other`.
    pub fn meets(&self, other: &Polyhedron, budget: &mut Budget) -> Bounded<bool> {
        let length = self.generators.rays[0].len();
        Ok(!self.constraints.and(&other.constraints).generators(length, budget)?.is_empty())
    }
}

impl Constraints {
    /// The same integer points, by generators with `length` entries. `2x >= 1` is first rounded to `x >= 1`.
    pub fn generators(&self, length: usize, budget: &mut Budget) -> Bounded<Generators> {
        if self.equalities.iter().any(|row| row[0].checked_rem(rows::divisor(&row[1..])).unwrap_or(row[0]) != 0) {
            return Ok(Generators::default());
        }
        let mut inequalities = vec![rows::unit(length, 0)];
        inequalities.extend(self.inequalities.iter().map(|row| match rows::divisor(&row[1..]) {
            0 | 1 => row.clone(),
            common => row.iter().map(|entry| entry.div_euclid(common)).collect_vec(),
        }));
        let (lines, rays) = dual(&self.equalities, &inequalities, length, budget)?;
        Ok(if rays.iter().any(|ray| ray[0] > 0) { Generators { lines, rays } } else { Generators::default() })
    }

    /// Whether the polyhedron holds all of `other`.
    pub fn admits(&self, other: &Generators) -> bool {
        self.equalities.iter().all(|row| other.is_zero(row)) && self.inequalities.iter().all(|row| other.satisfies(row))
    }

    /// Adds the constraints of `other`, with each of its variables replaced by a row of `images`.
    pub fn add_substituted(&mut self, other: &Constraints, images: &[Row], length: usize) -> Bounded<()> {
        for (own, new) in [(&mut self.equalities, &other.equalities), (&mut self.inequalities, &other.inequalities)] {
            for row in new {
                let mut result = rows::sparse(length, &[(0, row[0])]);
                for (factor, image) in row[1..].iter().zip(images).filter(|(factor, _)| **factor != 0) {
                    rows::add_multiple(&mut result, 1, *factor, image)?;
                }
                own.push(result);
            }
        }
        Ok(())
    }

    /// The intersection.
    pub fn and(&self, other: &Constraints) -> Constraints {
        Constraints {
            equalities: [&self.equalities[..], &other.equalities].concat(),
            inequalities: [&self.inequalities[..], &other.inequalities].concat(),
        }
    }

    /// The constraints for the solver, over variables numbered from 0.
    pub fn formula(&self) -> Formula {
        let equalities = self.equalities.iter().map(|row| Formula::zero(rows::linear(row)));
        Formula::and(equalities.chain(self.inequalities.iter().map(|row| Formula::non_negative(rows::linear(row)))))
    }
}

impl Generators {
    pub fn is_empty(&self) -> bool {
        self.vertex().is_none()
    }

    pub fn vertex(&self) -> Option<&Row> {
        self.rays.iter().find(|ray| ray[0] > 0)
    }

    /// Whether `row` is at least 0 at every point.
    pub fn satisfies(&self, row: &[i128]) -> bool {
        self.rays.iter().all(|ray| matches!(dot(row, ray), Ok(0..)))
            && self.lines.iter().all(|line| matches!(dot(row, line), Ok(0)))
    }

    /// Whether `row` is 0 at every point.
    pub fn is_zero(&self, row: &[i128]) -> bool {
        self.rays.iter().chain(&self.lines).all(|generator| matches!(dot(row, generator), Ok(0)))
    }

    /// Becomes the convex hull of itself and `other`.
    pub fn join(&mut self, other: &Generators) {
        for (own, new) in [(&mut self.lines, &other.lines), (&mut self.rays, &other.rays)] {
            own.extend_from_slice(new);
            sort(own);
            own.dedup();
        }
    }

    /// The image under an affine map, given by one row for each new variable.
    pub fn map(&self, outputs: &[Row], budget: &mut Budget) -> Bounded<Generators> {
        let mut apply = |generators: &[Row]| {
            let mut images = Vec::new();
            for generator in generators {
                budget.spend(outputs.len() * generator.len())?;
                let mut image = vec![generator[0]];
                for output in outputs {
                    image.push(dot(output, generator)?);
                }
                if rows::divisor(&image) != 0 {
                    rows::reduce(&mut image);
                    images.push(image);
                }
            }
            sort(&mut images);
            images.dedup();
            Ok(images)
        };
        Ok(Generators { lines: apply(&self.lines)?, rays: apply(&self.rays)? })
    }

    /// The projection on the variables in `range`, which counts from 0.
    pub fn project(&self, range: std::ops::Range<usize>, budget: &mut Budget) -> Bounded<Generators> {
        let length = self.vertex().map_or(0, Vec::len);
        let kept = (range.start + 1..length.min(range.end + 1)).map(|index| rows::unit(length, index)).collect_vec();
        self.map(&kept, budget)
    }

    /// The constraints of a polyhedron that is not empty. Each equality defines its last variable, which no other
    /// constraint mentions. Results come last, so that gives `out == x + y` and not `x == out - y`.
    pub fn constraints(&self, budget: &mut Budget) -> Bounded<Constraints> {
        let length = self.vertex().ok_or(GaveUp)?.len();
        let (mut pending, mut inequalities) = dual(&self.lines, &self.rays, length, budget)?;
        let mut equalities: Vec<Row> = Vec::new();
        for column in (1..length).rev() {
            let Some(position) = pending.iter().position(|row| row[column] != 0) else { continue };
            let pivot = pending.remove(position);
            let pivot = if pivot[column] < 0 { rows::negated(&pivot) } else { pivot };
            let others = pending.iter_mut().chain(&mut equalities).chain(&mut inequalities);
            for row in others.filter(|row| row[column] != 0) {
                let factor = -row[column];
                rows::add_multiple(row, pivot[column], factor, &pivot)?;
                rows::reduce(row);
            }
            equalities.insert(0, pivot);
        }
        inequalities.retain(|row| rows::divisor(&row[1..]) != 0);
        sort_by(&mut inequalities, &|a, b| a.iter().rev().map(|it| it.abs()).cmp(b.iter().rev().map(|it| it.abs())));
        Ok(Constraints { equalities, inequalities })
    }
}

/// The lines and extreme rays of the cone where all `zero` rows vanish and no `positive` row is negative.
fn dual(zero: &[Row], positive: &[Row], length: usize, budget: &mut Budget) -> Bounded<(Vec<Row>, Vec<Row>)> {
    if positive.len() > MOST_ROWS {
        return Err(GaveUp);
    }
    let mut lines = (0..length).map(|index| rows::unit(length, index)).collect_vec();
    // Each ray, with the set of inequalities so far that are 0 along it.
    let mut rays: Vec<(Row, u128)> = Vec::new();
    for row in zero {
        budget.spend(lines.len() * length)?;
        cut_lines(row, &mut lines, &mut rays)?;
    }
    for (index, row) in positive.iter().enumerate() {
        budget.spend((lines.len() + rays.len() + 4) * length)?;
        let bit = 1 << index;
        if let Some(line) = cut_lines(row, &mut lines, &mut rays)? {
            rays.iter_mut().for_each(|(_, saturated)| *saturated |= bit);
            rays.push((line, bit - 1));
        } else {
            rays = cut_rays(row, bit, rays, budget)?;
        }
    }
    Ok((lines, rays.into_iter().map(|(ray, _)| ray).collect_vec()))
}

/// If some line crosses the hyperplane of `row`: removes it, moves all else onto the hyperplane along it, and returns
/// its positive half.
fn cut_lines(row: &[i128], lines: &mut Vec<Row>, rays: &mut [(Row, u128)]) -> Bounded<Option<Row>> {
    for position in 0..lines.len() {
        let slope = dot(row, &lines[position])?;
        if slope == 0 {
            continue;
        }
        let line = lines.remove(position);
        let line = if slope < 0 { rows::negated(&line) } else { line };
        for other in lines[position..].iter_mut().chain(rays.iter_mut().map(|(ray, _)| ray)) {
            let height = dot(row, other)?;
            if height != 0 {
                rows::add_multiple(other, slope.saturating_abs(), height.saturating_neg(), &line)?;
                rows::reduce(other);
            }
        }
        return Ok(Some(line));
    }
    Ok(None)
}

/// Keeps the rays on the positive side of `row`, and adds one on the hyperplane between each adjacent pair across it.
fn cut_rays(row: &[i128], bit: u128, rays: Vec<(Row, u128)>, budget: &mut Budget) -> Bounded<Vec<(Row, u128)>> {
    let heights = rays.iter().map(|(ray, _)| dot(row, ray)).collect::<Bounded<Vec<_>>>()?;
    let mut kept = Vec::new();
    for below in (0..rays.len()).filter(|&index| heights[index] < 0) {
        for above in (0..rays.len()).filter(|&index| heights[index] > 0) {
            budget.spend(rays.len())?;
            let common = rays[below].1 & rays[above].1;
            if rays.iter().filter(|(_, saturated)| saturated & common == common).nth(2).is_none() {
                let mut between = rays[below].0.clone();
                rows::add_multiple(&mut between, heights[above], heights[below].saturating_neg(), &rays[above].0)?;
                rows::reduce(&mut between);
                kept.push((between, common | bit));
            }
        }
    }
    for ((ray, saturated), height) in rays.into_iter().zip(heights) {
        if height >= 0 {
            kept.push((ray, if height == 0 { saturated | bit } else { saturated }));
        }
    }
    if kept.len() > MOST_ROWS { Err(GaveUp) } else { Ok(kept) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conversion_keeps_the_integer_points() {
        let mut seed = 1u64;
        let mut next = move || {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            i128::from(seed >> 33) % 7 - 3
        };
        let budget = &mut Budget::new(u64::MAX);
        for round in 0..200 {
            let mut rows = |count: usize| (0..count).map(|_| (0..4).map(|_| next()).collect()).collect();
            let original = Constraints { equalities: rows(usize::from(round % 3 == 0)), inequalities: rows(round % 6) };
            let generators = original.generators(4, budget).unwrap();
            let again = (!generators.is_empty()).then(|| generators.constraints(budget).unwrap());
            for code in 0..343 {
                let point = Generators {
                    lines: Vec::new(),
                    rays: vec![vec![1, code % 7 - 3, code / 7 % 7 - 3, code / 49 - 3]],
                };
                assert_eq!(
                    original.admits(&point),
                    again.as_ref().is_some_and(|again| again.admits(&point)),
                    "{original:?}"
                );
            }
        }
    }
}
