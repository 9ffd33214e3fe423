//! The size of a `bool`, and the outcome of matching a pattern: a truth value, with what each answer reveals.
//!
//! For `n > 0` the answer is all that there is to know. For a pattern there may be more, which we call *evidence*. A
//! stuck list can be given a positive height and a measure `len` of 0, so the equation of `len` is known only once a
//! `Cons` has really been seen:
//!
//! ```text
//! l matches Cons(_, t)    holds         l > 0
//!                         when true     l > 0 && len(l) = len(t) + 1
//!                         when false    l <= 0
//! ```

use sized_rules_program::CollectVec;
use sized_rules_solver::Formula;

/// A truth value. A stuck one is given one of the two answers, and reveals nothing.
#[derive(Clone, PartialEq)]
pub struct Truth {
    /// When it counts as true.
    pub holds: Formula,
    /// What is known once it has been decided true, and once false, when that is more than `holds` says.
    pub evidence: Option<(Formula, Formula)>,
}

impl Truth {
    /// A test whose answer reveals just the answer.
    pub fn exact(holds: Formula) -> Truth {
        Truth { holds, evidence: None }
    }

    /// A test whose answers reveal `when_true` and `when_false`.
    pub fn revealing(holds: Formula, when_true: Formula, when_false: Formula) -> Truth {
        Truth { holds, evidence: Some((when_true, when_false)) }
    }

    /// A test whose answer `true` also reveals `evidence`.
    pub fn with_evidence(holds: Formula, evidence: Formula) -> Truth {
        if evidence == Formula::TRUE {
            return Truth::exact(holds);
        }
        Truth::revealing(holds.clone(), Formula::and([holds.clone(), evidence]), holds.negated())
    }

    /// Whether its answers reveal just the answer.
    pub fn is_exact(&self) -> bool {
        self.evidence.is_none()
    }

    /// What is known once it has been decided true.
    pub fn when_true(&self) -> Formula {
        self.evidence.as_ref().map_or(&self.holds, |(when_true, _)| when_true).clone()
    }

    /// What is known once it has been decided false.
    pub fn when_false(&self) -> Formula {
        self.evidence.as_ref().map_or_else(|| self.holds.negated(), |(_, when_false)| when_false.clone())
    }

    /// The opposite test.
    pub fn not(&self) -> Truth {
        let evidence = self.evidence.clone().map(|(when_true, when_false)| (when_false, when_true));
        Truth { holds: self.holds.negated(), evidence }
    }

    /// True when all are; false as soon as any one is, even while others are stuck.
    pub fn all(tests: &[Truth]) -> Truth {
        let holds = Formula::and(tests.iter().map(|test| test.holds.clone()));
        if tests.iter().all(Truth::is_exact) {
            return Truth::exact(holds);
        }
        let when_true = Formula::and(tests.iter().map(Truth::when_true));
        Truth::revealing(holds, when_true, Formula::or(tests.iter().map(Truth::when_false)))
    }

    /// True as soon as any one is; false when all are.
    pub fn any(tests: &[Truth]) -> Truth {
        Truth::all(&tests.iter().map(Truth::not).collect_vec()).not()
    }

    /// This test and then `next`, which is looked at only once this one is true.
    pub fn then(&self, next: &Truth) -> Truth {
        let holds = Formula::and([self.holds.clone(), next.holds.clone()]);
        if self.is_exact() && next.is_exact() {
            return Truth::exact(holds);
        }
        let when_false = Formula::or([self.when_false(), Formula::and([self.when_true(), next.when_false()])]);
        Truth::revealing(holds, Formula::and([self.when_true(), next.when_true()]), when_false)
    }

    /// The test that is `tests[i]` where `alternatives[i]` holds. Exactly one alternative must hold.
    pub fn chosen(alternatives: &[Truth], tests: &[Truth]) -> Truth {
        let cases = |of: fn(&Truth, &Truth) -> [Formula; 2]| {
            Formula::or(alternatives.iter().zip(tests).map(|(alternative, test)| Formula::and(of(alternative, test))))
        };
        let holds = cases(|alternative, test| [alternative.holds.clone(), test.holds.clone()]);
        if alternatives.iter().chain(tests).all(Truth::is_exact) {
            return Truth::exact(holds);
        }
        let when_true = cases(|alternative, test| [alternative.when_true(), test.when_true()]);
        Truth::revealing(holds, when_true, cases(|alternative, test| [alternative.when_true(), test.when_false()]))
    }

    /// With new names for its variables.
    pub fn renamed(&self, rename: &dyn Fn(u32) -> u32) -> Truth {
        let evidence = self.evidence.as_ref().map(|(yes, no)| (yes.renamed(rename), no.renamed(rename)));
        Truth { holds: self.holds.renamed(rename), evidence }
    }
}
