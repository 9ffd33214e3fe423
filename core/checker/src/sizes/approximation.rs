//! What stands for a formula that the checker may have given up on working out.
//!
//! Giving up has a direction. If we cannot tell when a list has an element, we may *assume* only `true` of that, and to
//! *show* it we would have to prove `false`. Swap the two, and anything can be proved. So there is a type for each:
//!
//! | type | beside the formula that it stands for | after giving up | is taken by |
//! | --- | --- | --- | --- |
//! | `Formula` | equivalent | | all |
//! | [`Fact`] | perhaps weaker | `true` | what assumes: a definition, the path, the evidence of a test |
//! | [`Goal`] | perhaps stronger | `false` | what proves: an obligation |
//!
//! Neither converts to the other. The premise of an implication is of the kind opposite to the whole.

use sized_rules_solver::Formula;

/// A formula that may be assumed: it is true wherever the one that it stands for is.
#[derive(Clone, PartialEq)]
pub struct Fact(Formula);

/// A formula that must be shown: wherever it is true, so is the one that it stands for.
pub struct Goal(Formula);

impl From<Formula> for Fact {
    fn from(exact: Formula) -> Self {
        Fact(exact)
    }
}

impl From<Formula> for Goal {
    fn from(exact: Formula) -> Self {
        Goal(exact)
    }
}

impl Fact {
    /// Nothing is known.
    pub const NONE: Fact = Fact(Formula::TRUE);

    pub fn all(facts: impl IntoIterator<Item = Fact>) -> Fact {
        Fact(Formula::and(facts.into_iter().map(|fact| fact.0)))
    }

    pub fn any(facts: impl IntoIterator<Item = Fact>) -> Fact {
        Fact(Formula::or(facts.into_iter().map(|fact| fact.0)))
    }

    pub fn and(self, other: impl Into<Fact>) -> Fact {
        Fact::all([self, other.into()])
    }

    /// `premise ⊃ self`.
    pub fn provided(self, premise: impl Into<Goal>) -> Fact {
        Fact(premise.into().0.implies(self.0))
    }

    /// The formula, for use as a hypothesis and nowhere else.
    pub fn hypothesis(self) -> Formula {
        self.0
    }
}

impl Goal {
    /// `premise ⊃ self`.
    pub fn provided(self, premise: impl Into<Fact>) -> Goal {
        Goal(premise.into().0.implies(self.0))
    }

    /// The formula, for use as the conclusion to prove and nowhere else.
    pub fn conclusion(self) -> Formula {
        self.0
    }
}

/// Where a constraint is satisfiable: the paper's `∃α P`, if the solver could eliminate the quantifier.
pub struct Domain(Option<Formula>);

impl Domain {
    /// The domain that elimination gave, if it gave any.
    pub fn new(eliminated: Option<Formula>) -> Domain {
        Domain(eliminated)
    }

    /// Whether the constraint is known to be satisfiable whatever the other variables are.
    pub fn is_everywhere(&self) -> bool {
        self.0 == Some(Formula::TRUE)
    }

    /// What may be assumed once the constraint is known to be satisfiable. If the domain is unknown, that is
    /// `otherwise`.
    pub fn fact_or(self, otherwise: Fact) -> Fact {
        self.0.map_or(otherwise, Fact)
    }

    /// What it takes to show that the constraint is satisfiable.
    pub fn goal(&self) -> Goal {
        Goal(self.0.clone().unwrap_or(Formula::FALSE))
    }
}
