//! The general simplex method of Dutertre and de Moura: can the bounds on the trail hold over the rationals?
//!
//! Each row of the tableau gives one *basic* column in terms of the others. Those others are kept within their bounds.
//! When a basic column is out of its own, a *pivot* sets it to that bound and lets another column give way:
//!
//! ```text
//! s = x + y, with s >= 3, x <= 1, y <= 1       s = 0, x = 0, y = 0      s is too low
//! y = s - x                                    s = 3, x = 0, y = 3      y is too high
//! x = s - y                                    s = 3, x = 2, y = 1      x is too high
//! s cannot fall and y cannot rise, so the three bounds contradict each other
//! ```
//!
//! A column that is not basic always has an integer value, so a row needs one denominator and no type of fractions.

use crate::linear::{Linear, Var, add, in_range, multiply};
use crate::trail::{Literal, Trail, UNBOUNDED};
use sized_rules_program::{Bounded, Budget, CollectVec};

/// An equation that gives a basic column in terms of columns that are not. `Var(i)` stands for column `i`.
struct Row {
    basic: usize,
    /// Equal to 0. The basic column's coefficient is `-denominator`.
    equation: Linear,
    denominator: i128,
}

#[derive(Default)]
pub(crate) struct Simplex {
    rows: Vec<Row>,
    row_of: Vec<Option<usize>>,
    /// How many forms mention each column.
    uses: Vec<usize>,
    /// The value of each side, rounded down. A literal holds exactly if it holds of this.
    pub values: Vec<i128>,
}

impl Simplex {
    pub fn add_column(&mut self) {
        self.row_of.push(None);
        self.uses.push(0);
        self.values.push(0);
        self.values.push(0);
    }

    /// Makes a new column equal to a form over earlier ones.
    pub fn define(&mut self, column: usize, form: &Linear) -> Bounded<()> {
        let mut terms = Vec::with_capacity(form.terms().len() + 1);
        terms.extend_from_slice(form.terms());
        terms.push((Var(column as u32), -1));
        let mut equation = Linear::from_sorted(terms, 0);
        for &(var, _) in form.terms() {
            self.uses[var.0 as usize] += 1;
            if let Some(row) = self.row_of[var.0 as usize] {
                equation = equation.cancelled(var, &self.rows[row].equation).checked()?;
            }
        }
        self.uses[column] = 1;
        self.row_of[column] = Some(self.rows.len());
        self.rows.push(Row::new(column, equation));
        Ok(())
    }

    /// Moves the values within the bounds, or finds bounds that contradict each other.
    pub fn check(&mut self, trail: &Trail, budget: &mut Budget) -> Bounded<Option<Vec<Literal>>> {
        let floors = trail.floors.as_slice();
        self.clamp(floors, budget)?;
        // A greedy choice keeps rows short but may cycle. Bland's rule, which cannot, takes over after a while.
        let mut greedy_pivots = 4 * self.rows.len();
        loop {
            budget.spend(self.rows.len())?;
            let Some(side) = self.first_violated(floors) else { return Ok(None) };
            let index = self.row_of[side / 2].expect("only a basic column can be out of bounds");
            match self.entering(index, side, floors, greedy_pivots > 0) {
                Some(column) => self.pivot(index, column, trail.bound(side), budget)?,
                None => return Ok(Some(self.rows[index].explain(side, trail))),
            }
            greedy_pivots = greedy_pivots.saturating_sub(1);
        }
    }

    /// Puts the columns that are not basic within their bounds, and the basic ones where that leaves them.
    fn clamp(&mut self, floors: &[i128], budget: &mut Budget) -> Bounded<()> {
        let (row_of, uses, values) = (self.row_of.as_slice(), self.uses.as_slice(), self.values.as_mut_slice());
        budget.spend(row_of.len())?;
        let mut column = 0;
        while column < row_of.len() {
            if row_of[column].is_none() {
                // Going back to 0 is free for a column in no row, and it switches an unused selector off.
                let mut value = if uses[column] == 0 { 0 } else { values[2 * column] };
                if value < floors[2 * column] {
                    value = floors[2 * column];
                } else if -value < floors[2 * column + 1] {
                    value = -floors[2 * column + 1];
                }
                (values[2 * column], values[2 * column + 1]) = (value, -value);
            }
            column += 1;
        }
        for row in &self.rows {
            row.evaluate(values, budget)?;
        }
        Ok(())
    }

    fn first_violated(&self, floors: &[i128]) -> Option<usize> {
        let values = self.values.as_slice();
        let (mut side, end) = (0, values.len());
        while side < end {
            if values[side] < floors[side] {
                return Some(side);
            }
            side += 1;
        }
        None
    }

    /// A column of the row that has room to raise the violated side.
    fn entering(&self, index: usize, violated: usize, floors: &[i128], greedy: bool) -> Option<usize> {
        let (mut best, mut least) = (None, usize::MAX);
        for &(var, coefficient) in self.rows[index].equation.terms() {
            let (column, blocker) = (var.0 as usize, blocking_side(var, coefficient, violated));
            if column == violated / 2 || self.values[blocker] <= floors[blocker] {
                continue;
            } else if !greedy {
                return Some(column);
            }
            // A unit coefficient keeps the values whole, and a column with no bound ahead will not have to leave again.
            let cost = 4 * usize::from(coefficient.abs() != 1) + 2 * usize::from(floors[blocker] != UNBOUNDED);
            if cost + self.uses[column] <= least {
                (best, least) = (Some(column), cost + self.uses[column]);
            }
        }
        best
    }

    /// Sets a row's basic column to the bound that it broke, and makes `entering` basic in its place.
    fn pivot(&mut self, index: usize, entering: usize, broken: Literal, budget: &mut Budget) -> Bounded<()> {
        let (rows, values) = (self.rows.as_mut_slice(), self.values.as_mut_slice());
        (values[broken.side], values[broken.side ^ 1]) = (broken.bound, -broken.bound);
        (self.row_of[broken.side / 2], self.row_of[entering]) = (None, Some(index));
        let (var, equation) = (Var(entering as u32), std::mem::take(&mut rows[index].equation));
        budget.spend(2 * rows.len())?;
        let (mut other, end) = (0, rows.len());
        while other < end {
            let row = &mut rows[other];
            if row.equation.coefficient(var) != 0 {
                budget.spend(8 + 2 * (row.equation.terms().len() + equation.terms().len()))?;
                *row = Row::new(row.basic, row.equation.cancelled(var, &equation).checked()?);
                row.evaluate(values, budget)?;
            }
            other += 1;
        }
        rows[index] = Row::new(entering, equation);
        rows[index].evaluate(values, budget)
    }
}

impl Row {
    fn new(basic: usize, mut equation: Linear) -> Self {
        let mut denominator = -equation.coefficient(Var(basic as u32));
        if denominator < 0 {
            (equation, denominator) = (equation.times(-1), -denominator);
        }
        if denominator > 1 {
            let content = equation.content();
            equation.divide(content);
            denominator /= content;
        }
        Self { basic, equation, denominator }
    }

    fn evaluate(&self, values: &mut [i128], budget: &mut Budget) -> Bounded<()> {
        let terms = self.equation.terms();
        let (mut sum, mut i, end) = (0, 0, terms.len());
        budget.spend(end)?;
        while i < end {
            let column = terms[i].0.0 as usize;
            if column != self.basic && values[2 * column] != 0 {
                sum = add(sum, multiply(terms[i].1, values[2 * column]));
            }
            i += 1;
        }
        let sum = in_range(sum)?;
        (values[2 * self.basic], values[2 * self.basic + 1]) = match self.denominator {
            1 => (sum, -sum),
            denominator => (sum.div_euclid(denominator), (-sum).div_euclid(denominator)),
        };
        Ok(())
    }

    /// The violated bound, and those that hold the row's other columns in place.
    fn explain(&self, violated: usize, trail: &Trail) -> Vec<Literal> {
        let terms = self.equation.terms().iter();
        terms.map(|&(var, coefficient)| trail.bound(blocking_side(var, coefficient, violated))).collect_vec()
    }
}

/// The side of a term whose bound keeps the violated side from rising. For the basic column, that is the violated side.
fn blocking_side(var: Var, coefficient: i128, violated: usize) -> usize {
    2 * var.0 as usize + ((coefficient > 0) as usize ^ (violated & 1))
}
