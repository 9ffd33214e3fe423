//! Linear expressions and formulas over integer variables.

use std::rc::Rc;

/// A variable that ranges over the integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// A linear expression. Its arithmetic never wraps: an overflow marks it, and no question about it is then decided.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    terms: Vec<(Var, i128)>,
    constant: i128,
    overflowed: bool,
}

/// A formula in negation normal form. An inner quantifier may bind a variable again.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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
