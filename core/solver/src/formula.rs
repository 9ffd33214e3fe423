//! Formulas of Presburger arithmetic. The constructors fold constants and flatten nested connectives.

use std::rc::Rc;

use sized_rules_program::{Comparison, Set};

use crate::linear::{Linear, Var, gcd};
use crate::model::Model;

/// A formula in negation normal form. An inner quantifier may bind a variable again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula {
    /// `true` or `false`.
    Constant(bool),
    /// `e >= 0`.
    NonNegative(Linear),
    /// `e == 0`.
    Zero(Linear),
    /// The positive constant divides the expression.
    Divides(i128, Linear),
    /// The positive constant does not divide the expression.
    NotDivides(i128, Linear),
    /// A conjunction.
    And(Rc<[Formula]>),
    /// A disjunction.
    Or(Rc<[Formula]>),
    /// `∃`, over the integers.
    Exists(Rc<[Var]>, Rc<Formula>),
    /// `∀`, over the integers.
    Forall(Rc<[Var]>, Rc<Formula>),
}

impl Formula {
    /// `true`.
    pub const TRUE: Self = Self::Constant(true);
    /// `false`.
    pub const FALSE: Self = Self::Constant(false);

    /// `expr >= 0`.
    pub fn non_negative(expr: Linear) -> Self {
        if let Some(value) = expr.as_constant() { Self::Constant(value >= 0) } else { Self::NonNegative(expr) }
    }

    /// `expr == 0`.
    pub fn zero(expr: Linear) -> Self {
        if let Some(value) = expr.as_constant() { Self::Constant(value == 0) } else { Self::Zero(expr) }
    }

    /// `divisor`, which must be positive, divides `expr`.
    pub fn divides(divisor: i128, expr: &Linear) -> Self {
        assert!(divisor > 0, "a divisor must be positive");
        let mut expr = expr.mapped(&|number| number.rem_euclid(divisor));
        let common = gcd(expr.content(), divisor);
        if expr.overflowed() {
            Self::Divides(divisor, expr)
        } else if expr.offset() % common != 0 {
            Self::FALSE
        } else if common == divisor {
            Self::TRUE
        } else {
            expr.divide(common);
            Self::Divides(divisor / common, expr)
        }
    }

    /// `left <= right`.
    pub fn le(left: &Linear, right: &Linear) -> Self {
        Self::non_negative(right.minus(left))
    }

    /// `left < right`.
    pub fn lt(left: &Linear, right: &Linear) -> Self {
        Self::non_negative(right.minus(left).shifted(-1))
    }

    /// `left >= right`.
    pub fn ge(left: &Linear, right: &Linear) -> Self {
        Self::le(right, left)
    }

    /// `left > right`.
    pub fn gt(left: &Linear, right: &Linear) -> Self {
        Self::lt(right, left)
    }

    /// `left == right`.
    pub fn eq(left: &Linear, right: &Linear) -> Self {
        Self::zero(left.minus(right))
    }

    /// `left != right`.
    pub fn ne(left: &Linear, right: &Linear) -> Self {
        Self::eq(left, right).negated()
    }

    /// The comparison of two numbers.
    pub fn compare(left: &Linear, comparison: Comparison, right: &Linear) -> Self {
        match comparison {
            Comparison::Eq => Self::eq(left, right),
            Comparison::Ne => Self::ne(left, right),
            Comparison::Lt => Self::lt(left, right),
            Comparison::Le => Self::le(left, right),
            Comparison::Gt => Self::gt(left, right),
            Comparison::Ge => Self::ge(left, right),
        }
    }

    /// The conjunction.
    pub fn and(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::connect(true, &mut parts.into_iter())
    }

    /// The disjunction.
    pub fn or(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::connect(false, &mut parts.into_iter())
    }

    pub(crate) fn connect(conjunction: bool, parts: &mut dyn Iterator<Item = Self>) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Self::Constant(value) if value == conjunction => {}
                Self::Constant(_) => return part,
                Self::And(inner) if conjunction => kept.extend_from_slice(&inner),
                Self::Or(inner) if !conjunction => kept.extend_from_slice(&inner),
                _ => kept.push(part),
            }
        }
        match kept.len() {
            0 => Self::Constant(conjunction),
            1 => kept.remove(0),
            _ if conjunction => Self::And(kept.into()),
            _ => Self::Or(kept.into()),
        }
    }

    /// `∃vars. body`.
    pub fn exists(vars: Vec<Var>, body: Self) -> Self {
        if vars.is_empty() || matches!(body, Self::Constant(_)) { body } else { Self::Exists(vars.into(), body.into()) }
    }

    /// The negation.
    pub fn negated(&self) -> Self {
        match self {
            Self::And(parts) => Self::or(parts.iter().map(Self::negated)),
            Self::Or(parts) => Self::and(parts.iter().map(Self::negated)),
            Self::Exists(vars, body) => Self::Forall(vars.clone(), body.negated().into()),
            Self::Forall(vars, body) => Self::Exists(vars.clone(), body.negated().into()),
            _ => self.negated_atom(),
        }
    }

    /// This is kept out of [`negated`](Self::negated) so that the frames of that recursion stay small.
    fn negated_atom(&self) -> Self {
        let negative = |expr: &Linear| Self::non_negative(expr.combined(-1, &Linear::constant(1), -1));
        match self {
            Self::Constant(value) => Self::Constant(!value),
            Self::NonNegative(expr) => negative(expr),
            Self::Zero(expr) => Self::or([Self::non_negative(expr.shifted(-1)), negative(expr)]),
            Self::Divides(divisor, expr) => Self::NotDivides(*divisor, expr.clone()),
            Self::NotDivides(divisor, expr) => Self::Divides(*divisor, expr.clone()),
            _ => unreachable!("not an atom"),
        }
    }

    /// `self ⊃ conclusion`.
    pub fn implies(&self, conclusion: Self) -> Self {
        Self::or([self.negated(), conclusion])
    }

    /// That the two have one truth value.
    pub fn iff(&self, other: &Self) -> Self {
        Self::or([Self::and([self.clone(), other.clone()]), Self::and([self.negated(), other.negated()])])
    }

    /// The parts of a conjunction; any other formula is its own only part.
    pub fn conjuncts(&self) -> &[Self] {
        if let Self::And(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// Visits each free occurrence of a variable.
    pub fn for_each_var(&self, visit: &mut dyn FnMut(Var)) {
        match self {
            Self::Constant(_) => {}
            Self::NonNegative(expr) | Self::Zero(expr) | Self::Divides(_, expr) | Self::NotDivides(_, expr) => {
                for term in expr.terms() {
                    visit(term.0);
                }
            }
            Self::And(parts) | Self::Or(parts) => {
                for part in parts.iter() {
                    part.for_each_var(visit);
                }
            }
            Self::Exists(bound, body) | Self::Forall(bound, body) => body.for_each_var(&mut |var| {
                if !bound.contains(&var) {
                    visit(var);
                }
            }),
        }
    }

    /// The free variables, in ascending order.
    pub fn free_vars(&self) -> Vec<Var> {
        let mut vars = Set::new();
        self.for_each_var(&mut |var| _ = vars.insert(var));
        vars.to_vec()
    }

    /// Whether it has no quantifier, and each divisor in it is positive.
    pub fn is_plain(&self) -> bool {
        match self {
            Self::Constant(_) | Self::NonNegative(_) | Self::Zero(_) => true,
            Self::Divides(divisor, _) | Self::NotDivides(divisor, _) => *divisor > 0,
            Self::And(parts) | Self::Or(parts) => parts.iter().all(Self::is_plain),
            Self::Exists(..) | Self::Forall(..) => false,
        }
    }

    /// Whether it has more than `limit` parts. It looks at no more than that.
    pub fn is_larger_than(&self, limit: usize) -> bool {
        let mut pending = vec![self];
        for _ in 0..limit {
            match pending.pop() {
                None => return false,
                Some(Self::And(parts) | Self::Or(parts)) => pending.extend(parts.iter()),
                Some(Self::Exists(_, body) | Self::Forall(_, body)) => pending.push(body),
                Some(_) => {}
            }
        }
        !pending.is_empty()
    }

    /// The same formula with a new number for each variable, free or bound. No two may get the same one.
    pub fn renamed(&self, rename: &dyn Fn(u32) -> u32) -> Self {
        let all = |parts: &[Formula]| parts.iter().map(|part| part.renamed(rename)).collect();
        let bound = |vars: &[Var]| vars.iter().map(|var| Var(rename(var.0))).collect();
        match self {
            Self::Constant(_) => self.clone(),
            Self::NonNegative(expr) => Self::NonNegative(expr.renamed(rename)),
            Self::Zero(expr) => Self::Zero(expr.renamed(rename)),
            Self::Divides(divisor, expr) => Self::Divides(*divisor, expr.renamed(rename)),
            Self::NotDivides(divisor, expr) => Self::NotDivides(*divisor, expr.renamed(rename)),
            Self::And(parts) => Self::And(all(parts)),
            Self::Or(parts) => Self::Or(all(parts)),
            Self::Exists(vars, body) => Self::Exists(bound(vars), body.renamed(rename).into()),
            Self::Forall(vars, body) => Self::Forall(bound(vars), body.renamed(rename).into()),
        }
    }

    /// The truth value in a model, unless finding it meets a quantifier or an overflow.
    pub fn evaluate(&self, model: &Model) -> Option<bool> {
        Some(match self {
            Self::Constant(value) => *value,
            Self::NonNegative(expr) => model.evaluate(expr)? >= 0,
            Self::Zero(expr) => model.evaluate(expr)? == 0,
            Self::Divides(divisor, expr) => model.evaluate(expr)? % divisor == 0,
            Self::NotDivides(divisor, expr) => model.evaluate(expr)? % divisor != 0,
            Self::And(parts) | Self::Or(parts) => {
                let conjunction = matches!(self, Self::And(_));
                for part in parts.iter() {
                    if part.evaluate(model)? != conjunction {
                        return Some(!conjunction);
                    }
                }
                conjunction
            }
            Self::Exists(..) | Self::Forall(..) => return None,
        })
    }

    /// [`Linear::substituted`] in each atom of a formula without quantifiers.
    pub(crate) fn substituted(&self, image: &mut dyn FnMut(Var) -> Option<Linear>) -> Self {
        match self {
            Self::And(parts) => Self::and(parts.iter().map(|part| part.substituted(image))),
            Self::Or(parts) => Self::or(parts.iter().map(|part| part.substituted(image))),
            _ => self.substituted_atom(image),
        }
    }

    fn substituted_atom(&self, image: &mut dyn FnMut(Var) -> Option<Linear>) -> Self {
        match self {
            Self::Constant(_) => self.clone(),
            Self::NonNegative(expr) => Self::non_negative(expr.substituted(image)),
            Self::Zero(expr) => Self::zero(expr.substituted(image)),
            Self::Divides(divisor, expr) => Self::divides(*divisor, &expr.substituted(image)),
            Self::NotDivides(divisor, expr) => Self::divides(*divisor, &expr.substituted(image)).negated(),
            _ => unreachable!("quantifiers are removed before any substitution"),
        }
    }
}

impl Linear {
    /// `self >= low`.
    pub fn at_least(&self, low: i128) -> Formula {
        Formula::ge(self, &Linear::constant(low))
    }

    /// `self <= high`.
    pub fn at_most(&self, high: i128) -> Formula {
        Formula::le(self, &Linear::constant(high))
    }

    /// `self == value`.
    pub fn equals(&self, value: i128) -> Formula {
        Formula::eq(self, &Linear::constant(value))
    }
}
