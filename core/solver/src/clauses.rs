//! Formulas without quantifiers, as clauses over bounds on columns.
//!
//! Atoms over one linear form share a column, so comparing their bounds relates them. A compound disjunct gets a
//! *selector*, a new column that implies it when positive. A selector rests at 0, so a disjunct that was not chosen costs
//! the search nothing.
//!
//! ```text
//! x + y >= 1 || (x >= 2 && x + y <= -1)
//!
//! columns    x, y, s = x + y, and a selector p
//! clauses    (s >= 1 || p >= 1), (x >= 2 || p <= 0), (s <= -1 || p <= 0)
//! ```

use sized_rules_program::{Bounded, Budget, GaveUp, Map};

use crate::linear::position;
use crate::simplex::Simplex;
use crate::trail::{Literal, MAX_BOUND, Trail};
use crate::{Formula, Linear, Model, Var};

pub(crate) struct Column {
    /// What the column equals, over columns that have no form themselves. `Var(i)` stands for column `i`.
    pub form: Option<Linear>,
    /// Whether it selects a disjunct. Its negation then ends each clause of that disjunct.
    pub selector: bool,
    /// The clauses that mention the column.
    pub clauses: Vec<usize>,
    /// The columns whose form ends with this one.
    last_in: Vec<usize>,
}

pub(crate) struct Clause {
    pub literals: Vec<Literal>,
    /// Whether it follows from the others, so that a model need not be checked against it.
    pub learned: bool,
}

#[derive(Default)]
pub(crate) struct Clauses {
    pub columns: Vec<Column>,
    pub clauses: Vec<Clause>,
    pub trail: Trail,
    pub simplex: Simplex,
    /// Whether the empty clause has been derived.
    pub contradictory: bool,
    /// The column of each variable, sorted by variable.
    variables: Vec<(Var, usize)>,
    /// The remainder of each form by each divisor.
    remainders: Map<(i128, Linear), Linear>,
}

impl Clauses {
    /// Adds `unless ∨ formula`. The trail must be at level 0.
    pub fn assert(&mut self, formula: &Formula, unless: Option<Literal>, budget: &mut Budget) -> Bounded<()> {
        budget.spend(30)?;
        match formula {
            Formula::And(parts) => {
                for part in parts.iter() {
                    self.assert(part, unless, budget)?;
                }
            }
            Formula::Or(parts) => {
                let mut literals = Vec::with_capacity(parts.len() + 1);
                for part in parts.iter() {
                    literals.push(self.disjunct(part, budget)?);
                }
                self.require(&literals, unless);
            }
            _ => self.assert_atom(formula, unless)?,
        }
        Ok(())
    }

    /// A literal that implies the formula, and that can be made true whenever the formula is.
    fn disjunct(&mut self, formula: &Formula, budget: &mut Budget) -> Bounded<Literal> {
        if let Formula::NonNegative(expr) = formula
            && !expr.terms().is_empty()
        {
            budget.spend(30)?;
            let expr = self.over_columns(expr)?;
            return self.literal(expr);
        }
        let selector = Literal { side: 2 * self.add_column(), bound: 1 };
        self.columns[selector.side / 2].selector = true;
        self.assert(formula, Some(selector.negated()), budget)?;
        Ok(selector)
    }

    fn assert_atom(&mut self, atom: &Formula, unless: Option<Literal>) -> Bounded<()> {
        match atom {
            Formula::Constant(true) => {}
            Formula::Constant(false) => self.require(&[], unless),
            Formula::NonNegative(expr) | Formula::Zero(expr) if !expr.terms().is_empty() => {
                let expr = self.over_columns(expr)?;
                if let Formula::Zero(_) = atom {
                    self.require_zero(expr, unless)?;
                } else {
                    let literal = self.literal(expr)?;
                    self.require(&[literal], unless);
                }
            }
            Formula::Divides(divisor, expr) | Formula::NotDivides(divisor, expr) if !expr.terms().is_empty() => {
                let remainder = self.remainder(expr, *divisor)?;
                for limit in [remainder.clone(), remainder.times(-1).shifted(divisor - 1)] {
                    let literal = self.literal(limit)?;
                    self.require(&[literal], unless);
                }
                let excess = remainder.shifted(-(-expr.offset()).rem_euclid(*divisor));
                if let Formula::Divides(..) = atom {
                    self.require_zero(excess, unless)?;
                } else {
                    let literals = [self.literal(excess.shifted(-1))?, self.literal(excess)?.negated()];
                    self.require(&literals, unless);
                }
            }
            _ => self.assert_atom(&Formula::Constant(atom.evaluate(&Model::default()).ok_or(GaveUp)?), unless)?,
        }
        Ok(())
    }

    fn require_zero(&mut self, expr: Linear, unless: Option<Literal>) -> Bounded<()> {
        if expr.offset() % expr.content() != 0 {
            self.require(&[], unless);
        } else {
            let literal = self.literal(expr)?;
            self.require(&[literal], unless);
            self.require(&[Literal { side: literal.side ^ 1, bound: -literal.bound }], unless);
        }
        Ok(())
    }

    /// `terms - divisor * q` for the terms of `expr`, where all atoms over these terms share the quotient `q`.
    fn remainder(&mut self, expr: &Linear, divisor: i128) -> Bounded<Linear> {
        let key = (divisor, self.over_columns(&expr.shifted(-expr.offset()))?);
        if let Some(remainder) = self.remainders.get(&key) {
            return Ok(remainder.clone());
        }
        let remainder = key.1.combined(1, &Linear::var(Var(self.add_column() as u32)), -divisor).checked()?;
        self.remainders.insert(key, remainder.clone());
        Ok(remainder)
    }

    /// Adds the clause of `literals` and `unless`. One of a single literal goes straight onto the trail.
    fn require(&mut self, literals: &[Literal], unless: Option<Literal>) {
        match (literals, unless) {
            ([], None) => self.contradictory = true,
            (&[literal], None) | (&[], Some(literal)) => match self.trail.truth(literal) {
                Some(holds) => self.contradictory |= !holds,
                None => self.trail.push(literal, None),
            },
            _ => {
                let mut literals = literals.to_vec();
                literals.extend(unless);
                self.add_clause(Clause { literals, learned: false });
            }
        }
    }

    pub fn add_clause(&mut self, clause: Clause) {
        let index = self.clauses.len();
        for literal in &clause.literals {
            let clauses = &mut self.columns[literal.side / 2].clauses;
            if clauses.last() != Some(&index) {
                clauses.push(index);
            }
        }
        self.clauses.push(clause);
    }

    fn add_column(&mut self) -> usize {
        self.trail.add_column();
        self.simplex.add_column();
        self.columns.push(Column { form: None, selector: false, clauses: Vec::new(), last_in: Vec::new() });
        self.columns.len() - 1
    }

    /// `expr` with each variable replaced by its column.
    fn over_columns(&mut self, expr: &Linear) -> Bounded<Linear> {
        if expr.overflowed() {
            return Err(GaveUp);
        }
        let mut terms = Vec::with_capacity(expr.terms().len());
        for &(var, coefficient) in expr.terms() {
            let column = match position(&self.variables, var) {
                Ok(index) => self.variables[index].1,
                Err(index) => {
                    let column = self.add_column();
                    self.variables.insert(index, (var, column));
                    column
                }
            };
            let (Ok(index) | Err(index)) = position(&terms, Var(column as u32));
            terms.insert(index, (Var(column as u32), coefficient));
        }
        Ok(Linear::from_sorted(terms, expr.offset()))
    }

    /// The literal for `expr >= 0`, where `expr` is over columns and is not constant.
    fn literal(&mut self, expr: Linear) -> Bounded<Literal> {
        let mut expr = expr.checked()?;
        expr.divide(expr.content());
        let bound = -expr.offset();
        if bound.abs() > MAX_BOUND {
            return Err(GaveUp);
        }
        let (last, coefficient) = expr.terms()[expr.terms().len() - 1];
        let sign = coefficient.signum();
        let column = match expr.terms() {
            [_] => last.0 as usize,
            _ => self.column_of(last, expr.combined(sign, &Linear::constant(bound), sign))?,
        };
        Ok(Literal { side: 2 * column + usize::from(coefficient < 0), bound })
    }

    /// The column that equals `form`, whose last term is in the column `last`.
    fn column_of(&mut self, last: Var, form: Linear) -> Bounded<usize> {
        for &column in &self.columns[last.0 as usize].last_in {
            if self.columns[column].form.as_ref() == Some(&form) {
                return Ok(column);
            }
        }
        let column = self.add_column();
        self.simplex.define(column, &form)?;
        self.columns[column].form = Some(form);
        self.columns[last.0 as usize].last_in.push(column);
        Ok(column)
    }

    /// The model that gives each variable the value of its column.
    pub fn model(&self, values: &[i128]) -> Model {
        let mut model = Model::default();
        for &(var, column) in &self.variables {
            model.set(var, values[2 * column]);
        }
        model
    }

    /// What a column stands for, over columns that have no form.
    pub fn expression(&self, column: usize) -> Linear {
        self.columns[column].form.clone().unwrap_or_else(|| Linear::var(Var(column as u32)))
    }
}
