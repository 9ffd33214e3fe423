//! Rewriting one step at a time.

use super::{Raw, System, Term};
use sized_rules_program::Definition;
use sized_rules_rewrite::{self as rewrite, Fuel, Reason, Strategy};
use std::fmt;
use std::iter::FusedIterator;

/// The iterator that [`System::steps`] returns.
#[derive(Clone, Debug)]
#[must_use = "iterators are lazy and do nothing unless consumed"]
pub struct Steps {
    system: System,
    term: Raw,
    strategy: Strategy,
}

impl Iterator for Steps {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        let step = self.system.0.rewrite(|rewriter| rewriter.step(&self.term, self.strategy, &mut { Fuel::UNLIMITED }));
        let step = step.ok()??;
        self.term = step.apply(&self.term);
        let rule = Rule { system: self.system, reason: step.reason };
        Some(Step { term: self.system.wrap(self.term.clone()), rule, position: step.position() })
    }
}

impl FusedIterator for Steps {}

impl System {
    /// The steps from `term` to its normal form, one at a time.
    #[track_caller]
    pub fn steps(&self, term: &Term, strategy: Strategy) -> Steps {
        Steps { system: *self, term: self.open(term), strategy }
    }

    /// Every step that can be taken from `term`, outermost first: one for each redex. Use it to follow a strategy of
    /// your own.
    ///
    /// The steps share `term`, and the term of a step is built only while it is used. So the result takes memory linear
    /// in `term`, and one word for each entry of a [`Step::position`].
    #[must_use]
    #[track_caller]
    pub fn next_steps(&self, term: &Term) -> Vec<Step> {
        let raw = self.open(term);
        let steps = self.0.rewrite(|rewriter| rewriter.redexes(&raw, &mut { Fuel::UNLIMITED }));
        let deferred = |step: rewrite::Step| Step {
            rule: Rule { system: *self, reason: step.reason },
            position: step.position(),
            term: Term::after(*self, raw.clone(), step),
        };
        steps.into_iter().flatten().map(deferred).collect()
    }
}

/// One rewrite. It prints as a line of a trace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The whole term after the step.
    pub term: Term,
    /// What was applied.
    pub rule: Rule,
    /// Where: the way down from the root, counting arguments, fields and operands from 0. The body of a closure and
    /// the test of a branch are its part 0.
    pub position: Vec<usize>,
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}  by {} at ", self.term, self.rule)?;
        let Some((first, rest)) = self.position.split_first() else { return out.write_str("the root") };
        write!(out, "{first}")?;
        rest.iter().try_for_each(|index| write!(out, ".{index}"))
    }
}

/// What a [`Step`] applied: a rule, a function's body, or something built in. It prints as a few words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Rule {
    system: System,
    reason: Reason,
}

impl Rule {
    /// The name of the function whose call was rewritten, if it was a call.
    #[must_use]
    pub fn function(&self) -> Option<&'static str> {
        let (Reason::Rule(id, _) | Reason::Body(id) | Reason::Trusted(id)) = self.reason else { return None };
        Some(&self.system.program()[id].name)
    }

    /// If it was one of a function's `rules!`: which, counted from 0 as they are written.
    #[must_use]
    pub fn index(&self) -> Option<usize> {
        let Reason::Rule(id, index) = self.reason else { return None };
        let Definition::Rules(rules) = &self.system.program()[id].definition else { return None };
        // A rule whose alternatives are written out has several copies, which share its span.
        Some(rules[..=index].windows(2).filter(|pair| pair[0].span != pair[1].span).count())
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let function = self.function().unwrap_or_default();
        match self.reason {
            Reason::Rule(id, index) => {
                let (program, rules) = (self.system.program(), self.system.program()[id].rules());
                write!(out, "rule `{}`", self.system.0.rewrite(|_| program.show_left_side(&program[id], &rules[index])))
            }
            Reason::Body(_) => write!(out, "the body of `{function}`"),
            Reason::Trusted(_) => write!(out, "running `{function}`"),
            Reason::Beta => out.write_str("calling a closure"),
            Reason::Let => out.write_str("substituting a `let`"),
            Reason::Arm(index) => write!(out, "taking branch {}", index + 1),
            Reason::Field => out.write_str("reading a field"),
            Reason::Primitive => out.write_str("a built-in operation"),
        }
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
