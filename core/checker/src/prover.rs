//! The one way from the checks to the solver. It bounds the steps of each question, and logs it for another solver to
//! confirm. `clippy.toml` forbids the rest of this crate to call the solver.
//!
//! Each entry of the log is an implication. An elimination is relied on in both directions, so it makes two:
//!
//! ```text
//! eliminate r from  0 <= r && r < n       gives  n >= 1
//! logged as         (∃r. 0 <= r && r < n)  ⊃  n >= 1
//! and               n >= 1  ⊃  (∃r. 0 <= r && r < n)
//! ```

#![expect(clippy::disallowed_methods)]

use std::cell::RefCell;
use std::rc::Rc;

use sized_rules_program::Budget;
use sized_rules_program::limits::Limit;
use sized_rules_solver::{self as solver, Formula, Var, Verdict};

/// What a question is asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Topic {
    /// That a signature is kept, or that a measure falls.
    Obligation,
    /// Where a constraint is satisfiable, so that it may be assumed.
    SideCondition,
    /// That a formula follows from the definitions alone, and so may be replaced by `true`.
    Simplification,
    /// That guards exclude each other, cover every case, or never hold.
    Guards,
    /// A precondition without its quantifiers, to be checked at run time.
    Precondition,
}

impl Topic {
    /// The solver's steps for one question, but no more than `most`.
    fn steps(self, most: u64) -> u64 {
        let (limit, steps) = match self {
            Topic::Obligation => (Limit::Obligation, 20_000_000),
            Topic::SideCondition => (Limit::SideCondition, 50_000),
            Topic::Simplification => (Limit::Simplification, 50_000),
            Topic::Guards => (Limit::Guards, 5_000_000),
            Topic::Precondition => (Limit::Precondition, 2_000_000),
        };
        limit.allows(most.min(steps))
    }
}

/// An implication that the solver has been asked about.
pub struct Question {
    /// The name of the function that it comes from.
    pub function: String,
    /// What it was asked for.
    pub topic: Topic,
    /// The question in SMT-LIB 2: unsatisfiable exactly when the implication is valid.
    pub smtlib: String,
    /// Our solver's answer, unless it gave up.
    pub valid: Option<bool>,
}

/// Where questions are kept, if anywhere. Clones share one list.
#[derive(Clone, Default)]
pub struct Log(Option<Rc<RefCell<Vec<Question>>>>);

impl Log {
    /// A log that keeps nothing, and costs nothing.
    pub const OFF: Log = Log(None);

    /// A log that keeps every question.
    pub fn recording() -> Log {
        Log(Some(Rc::default()))
    }

    /// Takes out the questions so far.
    pub fn take(&self) -> Vec<Question> {
        self.0.as_ref().map_or_else(Vec::new, |questions| questions.take())
    }
}

/// Asks the solver about one function.
#[derive(Default)]
pub(crate) struct Prover {
    log: Log,
    /// Empty if the log is off.
    function: String,
}

impl Prover {
    pub fn new(log: &Log, function: &str) -> Prover {
        if log.0.is_some() { Prover { log: log.clone(), function: function.to_owned() } } else { Prover::default() }
    }

    /// Decides whether the hypotheses imply the goal. The steps come out of `shared`, which several questions draw on.
    pub fn decide(&self, topic: Topic, hypotheses: &[Formula], goal: &Formula, shared: &mut u64) -> Verdict {
        let allowed = topic.steps(*shared);
        let mut budget = Budget::new(allowed);
        let verdict = solver::prove(hypotheses, goal, &mut budget);
        *shared -= allowed - budget.remaining();
        let gave_up = matches!(verdict, Verdict::OutOfBudget);
        self.record(topic, hypotheses, goal, (!gave_up).then_some(matches!(verdict, Verdict::Valid)));
        verdict
    }

    /// Whether the hypotheses are shown to imply the goal.
    pub fn proves(&self, topic: Topic, hypotheses: &[Formula], goal: &Formula) -> bool {
        let mut unlimited = u64::MAX;
        self.decide(topic, hypotheses, goal, &mut unlimited) == Verdict::Valid
    }

    /// A formula without quantifiers that is equivalent to `∃vars. formula`, unless the solver gives up.
    pub fn eliminate(&self, topic: Topic, vars: &[Var], formula: &Formula) -> Option<Formula> {
        let result = solver::eliminate(vars, formula, &mut Budget::new(topic.steps(u64::MAX)));
        if self.log.0.is_some() {
            let quantified = Formula::Exists(vars.into(), formula.clone().into());
            match &result {
                Some(result) => {
                    self.record(topic, std::slice::from_ref(&quantified), result, Some(true));
                    self.record(topic, std::slice::from_ref(result), &quantified, Some(true));
                }
                None => self.record(topic, &[], &quantified, None),
            }
        }
        result
    }

    fn record(&self, topic: Topic, hypotheses: &[Formula], goal: &Formula, valid: Option<bool>) {
        if let Some(questions) = &self.log.0 {
            let (function, smtlib) = (self.function.clone(), solver::smtlib(hypotheses, goal));
            questions.borrow_mut().push(Question { function, topic, smtlib, valid });
        }
    }
}
