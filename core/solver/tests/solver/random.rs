//! Seeded random formulas.

use sized_rules_solver::{Formula, Linear, Var};

/// Sparse and large, as a caller's may be.
pub const VARS: [Var; 5] = [Var(0), Var(7), Var(8), Var(1_000_000), Var(u32::MAX)];

pub struct Generator {
    state: u64,
    /// How many of [`VARS`] to use.
    pub vars: usize,
    /// The greatest magnitude of a coefficient.
    pub coefficients: i128,
    /// The greatest magnitude of a constant.
    pub constants: i128,
    /// If set, quantified variables range over `-radius..=radius`.
    pub radius: Option<i128>,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self { state: seed, vars: 3, coefficients: 4, constants: 8, radius: None }
    }

    /// SplitMix64.
    pub fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) % limit as u64) as usize
    }

    fn number(&mut self, magnitude: i128) -> i128 {
        let magnitude = if self.below(2) == 0 { magnitude } else { magnitude.min(2) };
        let wide = (0..4).fold(0, |wide, _| wide << 30 | self.below(1 << 30) as i128);
        wide % (2 * magnitude + 1) - magnitude
    }

    pub fn linear(&mut self) -> Linear {
        let mut expr = Linear::constant(self.number(self.constants));
        for _ in 0..=self.below(3) {
            expr = expr.plus(&Linear::var(VARS[self.below(self.vars)]).times(self.number(self.coefficients)));
        }
        expr
    }

    pub fn atom(&mut self) -> Formula {
        let (expr, divisor) = (self.linear(), 2 + self.below(5) as i128);
        match self.below(12) {
            0 | 1 => Formula::Zero(expr),
            2 => Formula::Zero(expr).negated(),
            3 => Formula::Divides(divisor, expr),
            4 => Formula::NotDivides(divisor, expr),
            _ => Formula::NonNegative(expr),
        }
    }

    /// A formula of at most this depth, with quantifiers nested at most `quantifiers` deep.
    pub fn formula(&mut self, depth: usize, quantifiers: usize) -> Formula {
        if quantifiers > 0 && depth > 0 && self.below(3) > 0 {
            let var = VARS[self.below(self.vars)];
            let range = self.radius.map_or(Formula::TRUE, |radius| within(var, radius));
            let body = self.formula(depth, quantifiers - 1);
            return match self.below(2) {
                0 => Formula::exists(vec![var], Formula::and([range, body])),
                _ => Formula::Forall([var].into(), range.implies(body).into()),
            };
        }
        if depth == 0 || self.below(6) == 0 {
            return self.atom();
        }
        let parts: Vec<_> = (0..2 + self.below(2)).map(|_| self.formula(depth - 1, quantifiers)).collect();
        if self.below(2) == 0 { Formula::and(parts) } else { Formula::or(parts) }
    }
}

pub fn within(var: Var, radius: i128) -> Formula {
    let (var, radius) = (Linear::var(var), Linear::constant(radius));
    Formula::and([Formula::le(&var, &radius), Formula::ge(&var, &radius.times(-1))])
}
