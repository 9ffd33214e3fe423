//! The abstract domain of recurrent sets: sets of points that are widened as points are added, so that they soon stop
//! growing.
//!
//! ```text
//! add (0, 1)      x == 0 && y == 1
//! add (2, 1)      y == 1 && x >= 0 && x <= y + 1 && x % 2 == 0
//! add (4, 1)      y == 1 && x >= 0 && x % 2 == 0
//! ```
//!
//! A region is a union of disjuncts. Points fall into disjuncts by a key, and each is the least set around its points
//! that is given by affine equations (Karr's domain), a congruence for each coordinate, and bounds on one or two
//! coordinates that are rounded out to thresholds.

use sized_rules_program::{CollectVec, Map};
use sized_rules_solver::{Formula, Linear, Var, gcd};
use std::rc::Rc;

/// The greatest value of a [`Role::Counter`] that has a disjunct of its own.
pub const SMALL: i128 = 4;

/// Congruences are modulo the divisors of this.
const MODULUS: i128 = 6;

/// What tells disjuncts apart, beyond the discrete coordinates. A finer region can say more, and costs more.
#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    Plain,
    /// Which arguments are 0 or 1, and how neighbouring ones compare. Bounds may double a coordinate.
    Signs,
    /// Which arguments are even.
    Parity,
}

/// The part that a coordinate plays in keys.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A `bool` or a constructor. Each value has disjuncts of its own.
    Discrete,
    /// An argument that the caller gives as a constant. The result of `times(n, x)` is not linear, but with one
    /// disjunct for each small `n` it is `0`, `x`, `2 * x`..
    Counter,
    Argument,
    Result,
    /// The region says nothing of it.
    Ignored,
}

pub struct Region {
    roles: Vec<Role>,
    precision: Precision,
    thresholds: Rc<[i128]>,
    disjuncts: Map<Vec<i128>, Disjunct>,
    /// How many times it has grown.
    pub version: usize,
}

impl Region {
    pub fn new(roles: Vec<Role>, precision: Precision, thresholds: Rc<[i128]>) -> Self {
        Self { roles, precision, thresholds, disjuncts: Map::new(), version: 0 }
    }

    /// `None` if the point is too far out to compute with.
    pub fn add(&mut self, point: &[i128]) -> Option<()> {
        if point.iter().any(|coordinate| coordinate.unsigned_abs() >> 100 != 0) {
            return None;
        }
        let key = self.key(point);
        let disjunct = self.disjuncts.entry(key).or_insert_with(|| Disjunct::at(point, &self.roles, self.precision));
        disjunct.add(point, &self.thresholds)?;
        self.version += 1;
        Some(())
    }

    fn key(&self, point: &[i128]) -> Vec<i128> {
        let with = |role| point.iter().zip(&self.roles).filter(move |(_, it)| **it == role).map(|(value, _)| *value);
        let mut key = with(Role::Discrete).collect_vec();
        key.extend(with(Role::Counter).map(|value| value.clamp(-1, SMALL + 1)));
        let arguments = with(Role::Argument).take(3).collect_vec();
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

    /// For each disjunct, the conditions that define it, simplest first, with `Var(i)` for coordinate `i`.
    pub fn disjuncts(&self) -> impl Iterator<Item = Vec<Formula>> {
        self.disjuncts.values().map(|disjunct| disjunct.conditions(&identity(self.roles.len())))
    }

    /// That a point lies in the region.
    pub fn contains(&self, point: &[Linear]) -> Formula {
        Formula::or(self.disjuncts.values().map(|disjunct| Formula::and(disjunct.conditions(point))))
    }
}

/// The point whose coordinate `i` is `Var(i)`.
pub fn identity(dimension: usize) -> Vec<Linear> {
    (0..dimension).map(|index| Linear::var(Var(index as u32))).collect_vec()
}

/// `sum of factor * coordinate >= least`. A bound on one coordinate has 0 for its second factor.
struct Bound {
    terms: [(i128, usize); 2],
    least: i128,
}

struct Disjunct {
    first: Vec<i128>,
    /// Each is 0 on the disjunct.
    equations: Vec<Linear>,
    /// Each coordinate is as in `first`, modulo this. 0 if it never differs.
    moduli: Vec<i128>,
    bounds: Vec<Bound>,
}

impl Disjunct {
    fn at(point: &[i128], roles: &[Role], precision: Precision) -> Self {
        let heeded = || (0..point.len()).filter(|index| roles[*index] != Role::Ignored);
        let equations = heeded().map(|index| Linear::var(Var(index as u32)).shifted(-point[index])).collect_vec();
        let numbers = heeded().filter(|index| roles[*index] != Role::Discrete).collect_vec();
        let mut forms = numbers.iter().flat_map(|&i| [[(1, i), (0, i)], [(-1, i), (0, i)]]).collect_vec();
        for &i in &numbers {
            for &j in numbers.iter().filter(|&&j| j != i) {
                forms.push([(1, i), (-1, j)]);
                forms.extend((i < j).then_some([(1, i), (1, j)]));
                if precision == Precision::Signs {
                    forms.extend([[(1, i), (-2, j)], [(2, i), (-1, j)]]);
                }
            }
        }
        let bounds = forms.into_iter().map(|terms| Bound { terms, least: i128::MAX }).collect_vec();
        let moduli = roles.iter().map(|role| i128::from(*role == Role::Ignored)).collect_vec();
        Self { first: point.to_vec(), equations, moduli, bounds }
    }

    fn add(&mut self, point: &[i128], thresholds: &[i128]) -> Option<()> {
        // The first equation that the point breaks is dropped, and the others are combined with it so that they hold.
        let mut pivot: Option<(Linear, i128)> = None;
        for equation in std::mem::take(&mut self.equations) {
            let error = equation.substituted(&mut |var| Some(Linear::constant(point[var.0 as usize]))).as_constant()?;
            match &pivot {
                _ if error == 0 => self.equations.push(equation),
                None => pivot = Some((equation, error)),
                Some((pivot, its_error)) => {
                    let mut combined = equation.times(*its_error).minus(&pivot.times(error));
                    combined.divide(gcd(combined.content(), combined.offset()));
                    self.equations.push((!combined.overflowed()).then_some(combined)?);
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
            let below = || near.iter().chain(thresholds).filter(|least| **least <= value).max();
            value >= bound.least || below().map(|least| bound.least = *least).is_some()
        });
        Some(())
    }

    fn conditions(&self, point: &[Linear]) -> Vec<Formula> {
        let at_point = |equation: &Linear| equation.substituted(&mut |var| Some(point[var.0 as usize].clone()));
        let mut conditions = self.equations.iter().map(at_point).map(Formula::zero).collect_vec();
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
