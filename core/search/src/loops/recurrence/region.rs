//! Sets of points that grow by leaps, so that adding points ends in finitely many steps.
//!
//! A region is a union of cells. Points fall into cells by a key, and a cell is the least set around its points that
//! is given by affine equations (Karr's domain), a congruence for each coordinate, and bounds on one or two coordinates
//! that are rounded out to thresholds.

use sized_rules_solver::{Formula, Linear, Var};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The greatest value of a [`Role::Counter`] that has a cell of its own.
pub(super) const SMALL: i128 = 4;

/// Congruences are modulo the divisors of this.
const MODULUS: i128 = 6;

/// What tells cells apart, beyond the discrete coordinates. A finer region can say more, and costs more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::loops) enum Precision {
    Plain,
    /// Which arguments are 0 or 1, and how neighbouring ones compare. Bounds may double a coordinate.
    Signs,
    /// Which arguments are even.
    Parity,
}

/// The part that a coordinate plays in keys.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Discrete,
    /// An argument that the caller gives as a constant. Cells by its small values make a product with it linear.
    Counter,
    Argument,
    Result,
    /// The region says nothing of it.
    Ignored,
}

pub(super) struct Region {
    roles: Vec<Role>,
    precision: Precision,
    thresholds: Rc<BTreeSet<i128>>,
    cells: BTreeMap<Vec<i128>, Cell>,
    /// How many times it has grown.
    pub version: usize,
}

impl Region {
    pub fn new(roles: Vec<Role>, precision: Precision, thresholds: Rc<BTreeSet<i128>>) -> Self {
        Self { roles, precision, thresholds, cells: BTreeMap::new(), version: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// `None` if the point is too far out to compute with.
    pub fn add(&mut self, point: &[i128]) -> Option<()> {
        if point.iter().any(|coordinate| coordinate.unsigned_abs() >> 100 != 0) {
            return None;
        }
        let key = self.key(point);
        let cell = self.cells.entry(key).or_insert_with(|| Cell::at(point, &self.roles, self.precision));
        cell.add(point, &self.thresholds)?;
        self.version += 1;
        Some(())
    }

    fn key(&self, point: &[i128]) -> Vec<i128> {
        let with = |role| point.iter().zip(&self.roles).filter(move |(_, it)| **it == role).map(|(value, _)| *value);
        let mut key: Vec<_> = with(Role::Discrete).collect();
        key.extend(with(Role::Counter).map(|value| value.clamp(-1, SMALL + 1)));
        let arguments: Vec<_> = with(Role::Argument).take(3).collect();
        match self.precision {
            Precision::Plain => {}
            Precision::Signs => {
                key.extend(arguments.iter().map(|value| *value.clamp(&-1, &2)));
                key.extend(arguments.windows(2).map(|pair| (pair[0] - pair[1]).signum()));
            }
            Precision::Parity => key.extend(arguments.iter().map(|value| value & 1)),
        }
        key
    }

    /// For each cell, the conditions that define it, simplest first, with `Var(i)` for coordinate `i`.
    pub fn cells(&self) -> impl Iterator<Item = Vec<Formula>> {
        self.cells.values().map(|cell| cell.conditions(&identity(self.roles.len())))
    }

    /// That a point lies in the region.
    pub fn contains(&self, point: &[Linear]) -> Formula {
        Formula::or(self.cells.values().map(|cell| Formula::and(cell.conditions(point))))
    }
}

/// The point whose coordinate `i` is `Var(i)`.
pub(super) fn identity(dimension: usize) -> Vec<Linear> {
    (0..dimension).map(|index| Linear::var(Var(index as u32))).collect()
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// An equation without the common factor of its numbers.
fn reduced(equation: &Linear) -> Option<Linear> {
    if equation.overflowed() {
        return None;
    }
    let common = equation.terms().iter().fold(equation.offset(), |common, (_, factor)| gcd(common, *factor)).max(1);
    let term = |sum: Linear, (var, factor): &(Var, i128)| sum.plus(&Linear::var(*var).times(factor / common));
    Some(equation.terms().iter().fold(Linear::constant(equation.offset() / common), term))
}

/// `sum of factor * coordinate >= least`. A bound on one coordinate has 0 for its second factor.
struct Bound {
    terms: [(i128, usize); 2],
    least: i128,
}

struct Cell {
    first: Vec<i128>,
    /// Each is 0 on the cell.
    equations: Vec<Linear>,
    /// Each coordinate is as in `first`, modulo this. 0 if it never differs.
    moduli: Vec<i128>,
    bounds: Vec<Bound>,
}

impl Cell {
    fn at(point: &[i128], roles: &[Role], precision: Precision) -> Self {
        let heeded = || (0..point.len()).filter(|index| roles[*index] != Role::Ignored);
        let equations = heeded().map(|index| Linear::var(Var(index as u32)).shifted(-point[index])).collect();
        let numbers: Vec<_> = heeded().filter(|index| roles[*index] != Role::Discrete).collect();
        let mut directions: Vec<_> = numbers.iter().flat_map(|&i| [[(1, i), (0, i)], [(-1, i), (0, i)]]).collect();
        for (&i, &j) in numbers.iter().flat_map(|i| numbers.iter().map(move |j| (i, j))).filter(|(i, j)| i != j) {
            directions.push([(1, i), (-1, j)]);
            directions.extend((i < j).then_some([(1, i), (1, j)]));
            if precision == Precision::Signs {
                directions.extend([[(1, i), (-2, j)], [(2, i), (-1, j)]]);
            }
        }
        let bounds = directions.into_iter().map(|terms| Bound { terms, least: i128::MAX }).collect();
        let moduli = roles.iter().map(|role| i128::from(*role == Role::Ignored)).collect();
        Self { first: point.to_vec(), equations, moduli, bounds }
    }

    fn add(&mut self, point: &[i128], thresholds: &BTreeSet<i128>) -> Option<()> {
        let mut pivot: Option<(Linear, i128)> = None;
        for equation in std::mem::take(&mut self.equations) {
            let mut terms = equation.terms().iter();
            let error = terms.try_fold(equation.offset(), |sum, (var, factor)| {
                sum.checked_add(factor.checked_mul(point[var.0 as usize])?)
            })?;
            match &pivot {
                _ if error == 0 => self.equations.push(equation),
                None => pivot = Some((equation, error)),
                Some((pivot, its_error)) => {
                    self.equations.push(reduced(&equation.times(*its_error).minus(&pivot.times(error)))?);
                }
            }
        }
        for (index, modulus) in self.moduli.iter_mut().enumerate() {
            if point[index] != self.first[index] {
                *modulus = gcd(gcd(*modulus, MODULUS), point[index] - self.first[index]);
            }
        }
        self.bounds.retain_mut(|bound| {
            let [(a, i), (b, j)] = bound.terms;
            let value = a * point[i] + b * point[j];
            // Each threshold that a bound may rest at on its way out costs a question, so they are few.
            let near: &[i128] = match (a, b) {
                (1, 0) => &[4, 3, 2, 1, 0],
                (_, 0) => &[1, 0, -1],
                _ => &[2, 1, 0, -1],
            };
            let below = near.iter().find(|least| **least <= value).max(thresholds.range(..=value).next_back());
            value >= bound.least || below.map(|least| bound.least = *least).is_some()
        });
        Some(())
    }

    fn conditions(&self, point: &[Linear]) -> Vec<Formula> {
        let mut conditions = Vec::new();
        for equation in &self.equations {
            conditions.push(Formula::zero(equation.substituted(&mut |var| Some(point[var.0 as usize].clone()))));
        }
        for bound in self.bounds.iter().filter(|bound| !self.is_implied(bound)) {
            let [(a, i), (b, j)] = bound.terms;
            conditions.push(Formula::non_negative(point[i].times(a).plus(&point[j].times(b)).shifted(-bound.least)));
        }
        for (index, modulus) in self.moduli.iter().enumerate().filter(|(_, modulus)| **modulus > 1) {
            conditions.push(Formula::divides(*modulus, &point[index].shifted(-self.first[index])));
        }
        conditions
    }

    /// Whether a bound plainly follows from the equations, or from the bounds on its coordinates alone.
    fn is_implied(&self, bound: &Bound) -> bool {
        let least = |(factor, index): (i128, usize)| match self.moduli[index] {
            _ if factor == 0 => Some(0),
            0 => Some(factor * self.first[index]),
            _ if bound.terms[1].0 == 0 => None,
            _ => {
                let mut single = self.bounds.iter().take_while(|it| it.terms[1].0 == 0);
                single.find(|it| it.terms[0] == (factor.signum(), index))?.least.checked_mul(factor.abs())
            }
        };
        least(bound.terms[0]).zip(least(bound.terms[1])).is_some_and(|(a, b)| a.saturating_add(b) >= bound.least)
    }
}
