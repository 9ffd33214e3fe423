//! The one way from the kernel to the solver. It bounds the steps of each question, and logs it for another solver to
//! confirm. `clippy.toml` forbids the rest of this crate to call the solver. If the solver gives up, the answer is no.

#![expect(clippy::disallowed_methods)]

use std::cell::RefCell;
use std::rc::Rc;

use sized_rules_program::Budget;
use sized_rules_program::limits::Limit;
use sized_rules_solver::{self as solver, Formula, Verdict};

/// The solver's steps for all the questions about one function: so many, and so many more for each.
const STEPS: (u64, u64) = (40_000_000, 200_000);

/// What a question is asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Topic {
    /// That a signature is kept, a measure falls, or a closed form follows.
    Obligation,
    /// What the certificate claims of the definitions alone, such as where a constraint is satisfiable.
    Lemma,
    /// That guards exclude each other, cover every case, or never hold.
    Guards,
    /// That what is checked at run time is the precondition. The front end asks this.
    Precondition,
}

/// An implication that the solver has been asked about.
pub struct Query {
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
#[derive(Clone)]
pub struct Log(Option<Rc<RefCell<Vec<Query>>>>);

impl Log {
    /// A log that keeps nothing, and costs nothing.
    pub const OFF: Log = Log(None);

    /// A log that keeps every question.
    pub fn recording() -> Log {
        Log(Some(Rc::default()))
    }

    /// Takes out the questions so far.
    pub fn take(&self) -> Vec<Query> {
        self.0.as_ref().map_or_else(Vec::new, |questions| questions.take())
    }
}

/// Asks the solver about one function.
pub(crate) struct Prover<'a> {
    log: Log,
    function: &'a str,
    steps: u64,
}

impl<'a> Prover<'a> {
    pub fn new(log: &Log, function: &'a str) -> Self {
        Prover { log: log.clone(), function, steps: STEPS.0 }
    }

    /// Decides whether the hypotheses imply the goal.
    pub fn decide(&mut self, topic: Topic, hypotheses: &[Formula], goal: &Formula) -> Verdict {
        if *goal == Formula::TRUE {
            return Verdict::Valid;
        }
        let (limit, most) =
            if topic == Topic::Guards { (Limit::Guards, 5_000_000) } else { (Limit::Obligation, 20_000_000) };
        let allowed = limit.allows(most.min(self.steps + STEPS.1));
        let mut budget = Budget::new(allowed);
        let verdict = solver::prove(hypotheses, goal, &mut budget);
        self.steps = self.steps + STEPS.1 + budget.remaining() - allowed;
        if let Some(queries) = &self.log.0 {
            let valid = (verdict != Verdict::OutOfBudget).then_some(verdict == Verdict::Valid);
            let (function, smtlib) = (self.function.to_owned(), solver::smtlib(hypotheses, goal));
            queries.borrow_mut().push(Query { function, topic, smtlib, valid });
        }
        verdict
    }
}
