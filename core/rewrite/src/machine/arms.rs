//! How the machine matches patterns, and chooses an arm of a `match` or leaves it waiting.

use super::{Bodies, Frame, Machine, Mode, Next, Outcome};
use crate::pattern::{self, Fit};
use crate::term::Term;
use sized_rules_program::Bounded;

impl<'a> Machine<'a> {
    /// Binds `variables` more variables, by matching `patterns` against the last values.
    #[inline]
    pub(super) fn bind(&mut self, patterns: &[Term], variables: usize) -> Bounded<Fit> {
        let length = self.environment.len();
        self.environment.resize_with(length + variables, || None);
        let terms = &self.values[self.values.len() - patterns.len()..];
        let fit = pattern::fit(patterns, terms, &mut self.environment[length..], self.fuel)?;
        if fit != Fit::Match {
            self.environment.truncate(length);
        }
        Ok(fit)
    }

    /// Tries the children of a `match` from `first` on, with the scrutinee on the stack.
    pub(super) fn try_arms(&mut self, term: &Term, first: usize, bodies: Bodies<'a>) -> Outcome<'a> {
        let length = self.environment.len();
        for (index, arm) in term.children().iter().enumerate().skip(first) {
            let (pattern, guard, _) = arm.arm_parts();
            self.fuel.visit(pattern.size())?;
            match (self.bind(std::slice::from_ref(pattern), arm.head().binders().len())?, guard) {
                (Fit::Clash, _) => {}
                (Fit::Unknown, _) => break,
                (Fit::Match, None) => return self.take_arm(term, index, bodies, length),
                (Fit::Match, Some(guard)) => {
                    self.frames.push(Frame::ArmGuard(index as u32, term.clone(), bodies));
                    return Ok(Next::Walk(guard.clone()));
                }
            }
        }
        self.wait(term.clone())
    }

    /// Enters the child `arm` of a `match`. The environment had this `length` before the arm's variables.
    pub(super) fn take_arm(&mut self, term: &Term, arm: usize, bodies: Bodies<'a>, length: usize) -> Outcome<'a> {
        self.fuel.step()?;
        let scrutinee = self.pop();
        self.spares.open(scrutinee, |_, _| {});
        self.unbind_later(length);
        Ok(match bodies {
            Some((code, bodies)) => Next::Run(code, bodies[arm - 1]),
            None => Next::Walk(term.children()[arm].arm_parts().2.clone()),
        })
    }

    pub(super) fn wait(&mut self, term: Term) -> Outcome<'a> {
        self.frames.push(Frame::Walk(Mode::Wait, term, 1, self.root()));
        Ok(Next::Resume)
    }
}
