//! Normalization: an environment machine that rewrites innermost, with its stacks on the heap.
//!
//! A right side is never copied to be rewritten later. The machine walks it with the matched values in an
//! environment, and builds only normal terms. It walks closure bodies and waiting arms in the same way, with
//! each of their variables standing for itself.

use super::lower::Code;
use super::pattern::{self, Fit};
use super::term::{Head, Hint, SMALL, Site, Term};
use super::{Assumptions, Call, Fuel, OutOfFuel, Rewriter, primitive, sizes};
use crate::program::FunctionId;

/// How many earlier calls of the same rule a repeated call is compared with.
const RECALLED: usize = 64;

pub(super) struct Machine<'a> {
    rewriter: &'a Rewriter<'a>,
    assumptions: &'a Assumptions,
    fuel: &'a mut Fuel,
    /// What remains to be done, the next thing last.
    frames: Vec<Frame<'a>>,
    /// The normal forms that are not yet part of their parent.
    values: Vec<Term>,
    /// The values of the variables. `None` is a variable of a binder that the machine has gone under.
    environment: Vec<Option<Term>>,
    /// The length of `environment` after each variable that stands for itself. A value must be shifted over those
    /// that came after it.
    binders: Vec<usize>,
    /// Repeated calls that have returned, with their results.
    results: Vec<(Term, Term)>,
    scope: Scope,
}

/// Where the entries of the right side or closure body being walked begin, in each of three stacks.
#[derive(Clone, Copy, Default)]
struct Scope {
    environment: usize,
    binders: usize,
    results: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Rewrite,
    /// Inside an arm: substitute, and rewrite captured values alone.
    Copy,
    /// A `match` that is not decided. Its arms are copied.
    Wait,
}

enum Frame<'a> {
    /// Go on with the children of a term from this one, and then with the term itself.
    Walk(Term, usize, Mode),
    /// Leave the current scope for this one.
    Return(Scope),
    /// Cut the environment back to this length.
    Unbind(usize),
    /// The guard of the first of these clauses has been normalized.
    RuleGuard(&'a Code, &'a [usize], FunctionId, Site),
    /// The guard of this child of a `match` has been normalized. The environment had this length before.
    ArmGuard(Term, usize, usize),
    /// Keep the result of this call.
    Keep(Term),
}

/// The term to rewrite next, if the value is not on the stack already.
type Next = Result<Option<Term>, OutOfFuel>;

impl<'a> Machine<'a> {
    pub fn normalize(
        rewriter: &'a Rewriter<'a>,
        assumptions: &'a Assumptions,
        fuel: &'a mut Fuel,
        term: &Term,
    ) -> Result<Term, OutOfFuel> {
        let mut machine = Machine {
            rewriter,
            assumptions,
            fuel,
            frames: Vec::new(),
            values: Vec::new(),
            environment: Vec::new(),
            binders: Vec::new(),
            results: Vec::new(),
            scope: Scope::default(),
        };
        machine.run(term.clone())?;
        Ok(machine.pop())
    }

    fn run(&mut self, term: Term) -> Result<(), OutOfFuel> {
        let mut next = Some(term);
        loop {
            next = match next {
                Some(term) if self.push_if_ready(&term, Mode::Rewrite)? => None,
                Some(term) => self.walk(term, 0, Mode::Rewrite)?,
                None => match self.frames.pop() {
                    Some(frame) => self.resume(frame)?,
                    None => return Ok(()),
                },
            };
        }
    }

    #[inline]
    fn resume(&mut self, frame: Frame<'a>) -> Next {
        match frame {
            Frame::Walk(term, child, mode) => return self.walk(term, child, mode),
            Frame::Return(outer) => {
                self.clear_scope();
                self.scope = outer;
            }
            Frame::Unbind(length) => self.environment.truncate(length),
            Frame::RuleGuard(code, clauses, function, site) => {
                return match self.pop().as_bool() {
                    Some(true) => self.fire(code, clauses[0]),
                    _ => self.try_rules(code, &clauses[1..], function, site),
                };
            }
            Frame::ArmGuard(term, arm, length) => {
                let verdict = self.pop().as_bool();
                if verdict == Some(true) {
                    return self.take_arm(&term.children()[arm], length);
                }
                self.environment.truncate(length);
                return if verdict.is_some() { self.try_arms(term, arm + 1) } else { self.wait(term) };
            }
            Frame::Keep(call) => self.results.push((call, self.values[self.values.len() - 1].clone())),
        }
        Ok(None)
    }

    #[inline]
    fn pop(&mut self) -> Term {
        self.values.pop().expect("each walk leaves a value")
    }

    /// Pushes the value of a term that needs no walk.
    #[inline]
    fn push_if_ready(&mut self, term: &Term, mode: Mode) -> Result<bool, OutOfFuel> {
        if let Head::Bound(index) = *term.head() {
            let value = self.lookup(index)?;
            self.values.push(value);
            if mode != Mode::Rewrite {
                self.build(Head::Captured, 1);
            }
            return Ok(true);
        }
        let ready = term.loose() == 0
            && match mode {
                Mode::Rewrite => term.is_normal() && (self.assumptions.0.is_empty() || term.is_value()),
                Mode::Copy | Mode::Wait => !term.has_capture(),
            };
        if ready {
            self.values.push(term.clone());
        }
        Ok(ready)
    }

    #[inline]
    fn lookup(&mut self, index: usize) -> Result<Term, OutOfFuel> {
        let count = self.environment.len() - self.scope.environment;
        let entered = &self.binders[self.scope.binders..];
        if index >= count {
            return Ok(Term::leaf(Head::Bound(index - count + entered.len())));
        }
        let slot = self.environment.len() - 1 - index;
        let later = || entered.len() - entered.partition_point(|&length| length <= slot + 1);
        Ok(match &self.environment[slot] {
            Some(value) if value.loose() == 0 || entered.is_empty() => value.clone(),
            Some(value) => {
                self.fuel.work(value.size())?;
                value.shifted(later())
            }
            None => Term::leaf(Head::Bound(later())),
        })
    }

    /// Normalizes the children of `term` from `child` on, going down into the first that needs a walk of its own.
    fn walk(&mut self, mut term: Term, mut child: usize, mut mode: Mode) -> Next {
        loop {
            let mut children = term.children();
            let mut inner = mode;
            match term.head() {
                Head::Let | Head::Match if mode == Mode::Rewrite => children = &children[..1],
                Head::Match if mode == Mode::Wait => inner = Mode::Copy,
                Head::Captured => inner = Mode::Rewrite,
                Head::Closure(names) | Head::Arm(names) if child == 0 => {
                    for _ in 0..names.0.len() {
                        self.environment.push(None);
                        self.binders.push(self.environment.len());
                    }
                }
                _ => {}
            }
            while child < children.len() && self.push_if_ready(&children[child], inner)? {
                child += 1;
            }
            let Some(next) = children.get(child).cloned() else { return self.finish(term, mode) };
            self.frames.push(Frame::Walk(term, child + 1, mode));
            (term, child, mode) = (next, 0, inner);
        }
    }

    /// Rewrites at the root of `term`, now that the normal forms of its children are on the stack.
    #[inline]
    fn finish(&mut self, term: Term, mode: Mode) -> Next {
        self.fuel.work(1)?;
        let count = term.children().len();
        let result = match term.head() {
            head @ (Head::Closure(names) | Head::Arm(names)) => {
                self.environment.truncate(self.environment.len() - names.0.len());
                self.binders.truncate(self.binders.len() - names.0.len());
                self.build(head.clone(), count);
                return Ok(None);
            }
            head if mode == Mode::Copy || head.is_data() => {
                self.build(head.clone(), count);
                return Ok(None);
            }
            Head::Call(function, site) => return self.call(*function, site.0, count),
            Head::Captured => return Ok(None),
            Head::Match if mode == Mode::Rewrite => return self.try_arms(term, 1),
            Head::Let => {
                self.fuel.step()?;
                self.unbind_later(self.environment.len());
                let value = self.pop();
                self.environment.push(Some(value));
                return Ok(Some(term.children()[1].children()[0].clone()));
            }
            Head::Apply if matches!(self.last(count)[0].head(), Head::Closure(_)) => {
                self.fuel.step()?;
                self.open_scope();
                self.environment.extend(self.values.drain(self.values.len() + 1 - count..).map(Some));
                return Ok(Some(self.pop().children()[0].clone()));
            }
            Head::Primitive(operation) => self.rewriter.primitive(*operation, self.last(count)),
            Head::Field(name) => primitive::field(self.rewriter.program, name, &self.last(1)[0]),
            _ => None,
        };
        match result {
            Some(result) => self.replace(count, result),
            None => self.stuck(term.head().clone(), count),
        }
    }

    #[inline]
    fn last(&self, count: usize) -> &[Term] {
        &self.values[self.values.len() - count..]
    }

    #[inline]
    fn build(&mut self, head: Head, count: usize) {
        let term = Term::from_stack(head, &mut self.values, count);
        self.values.push(term);
    }

    /// Takes one step, from `count` operands to a normal result.
    fn replace(&mut self, count: usize, result: Term) -> Next {
        self.fuel.step()?;
        self.values.truncate(self.values.len() - count);
        self.values.push(result);
        Ok(None)
    }

    fn stuck(&mut self, head: Head, count: usize) -> Next {
        let term = Term::from_stack(head, &mut self.values, count);
        term.mark_normal();
        self.values.push(self.assumptions.value(&term).map_or(term, |value| Term::leaf(Head::Bool(value))));
        Ok(None)
    }

    /// Whether the value now being computed is also that of the whole scope.
    #[inline]
    fn in_tail_position(&self) -> bool {
        matches!(self.frames.last(), Some(Frame::Return(_)))
    }

    #[inline]
    fn clear_scope(&mut self) {
        self.environment.truncate(self.scope.environment);
        self.results.truncate(self.scope.results);
    }

    #[inline]
    fn open_scope(&mut self) {
        if self.in_tail_position() {
            self.clear_scope();
        } else {
            self.frames.push(Frame::Return(self.scope));
            self.scope =
                Scope { environment: self.environment.len(), binders: self.binders.len(), results: self.results.len() };
        }
    }

    fn unbind_later(&mut self, length: usize) {
        if !self.in_tail_position() {
            self.frames.push(Frame::Unbind(length));
        }
    }

    #[inline]
    fn call(&mut self, function: FunctionId, site: Site, count: usize) -> Next {
        let arguments = &self.values[self.values.len() - count..];
        if let Some(Some(form)) = self.rewriter.closed_forms.get(function.0)
            && arguments.iter().all(Term::is_value)
            && let Some(result) = sizes::closed_form(form, &self.rewriter.program[function].result, arguments)
        {
            return self.replace(count, Term::leaf(result));
        }
        if site.repeated {
            if let Some(result) = self.recall(function, arguments) {
                return self.replace(count, result);
            }
            if !self.in_tail_position() {
                self.frames.push(Frame::Keep(Term::call(function, arguments.to_vec())));
            }
        }
        match self.rewriter.call(function, site, arguments, self.fuel)? {
            Call::Rules(code) => {
                let clauses = code.decision.candidates(arguments);
                self.open_scope();
                self.try_rules(code, clauses, function, site)
            }
            Call::Returns(result) => self.replace(count, result),
            Call::Stuck => self.stuck(Head::Call(function, Hint(site)), count),
        }
    }

    /// The result of the same call earlier in this scope.
    fn recall(&self, function: FunctionId, arguments: &[Term]) -> Option<Term> {
        let same = |(old, new): (&Term, &Term)| old.size() == new.size() && old.is_identical(new, SMALL);
        let mut earlier = self.results[self.scope.results..].iter().rev().take(RECALLED);
        let found = earlier.find(|(call, _)| {
            matches!(call.head(), Head::Call(id, _) if *id == function)
                && call.children().iter().zip(arguments).all(same)
        });
        found.map(|(_, result)| result.clone())
    }

    /// Binds `variables` more variables, by matching `patterns` against the last values.
    #[inline]
    fn bind(&mut self, patterns: &[Term], variables: usize) -> Fit {
        let length = self.environment.len();
        self.environment.resize_with(length + variables, || None);
        let terms = &self.values[self.values.len() - patterns.len()..];
        let fit = pattern::fit(patterns, terms, &mut self.environment[length..]);
        if fit != Fit::Match {
            self.environment.truncate(length);
        }
        fit
    }

    fn try_rules(&mut self, code: &'a Code, clauses: &'a [usize], function: FunctionId, site: Site) -> Next {
        self.environment.truncate(self.scope.environment);
        for (tried, &index) in clauses.iter().enumerate() {
            let clause = &code.clauses[index];
            if self.bind(&clause.patterns, clause.variables) == Fit::Match {
                let Some(guard) = &clause.guard else { return self.fire(code, index) };
                // A guard that calls its own function again makes no step, so it must pay for its frame.
                self.fuel.work(Fuel::GUARD)?;
                self.frames.push(Frame::RuleGuard(code, &clauses[tried..], function, site));
                return Ok(Some(guard.clone()));
            }
        }
        self.stuck(Head::Call(function, Hint(site)), self.rewriter.program[function].arity)
    }

    #[inline]
    fn fire(&mut self, code: &Code, clause: usize) -> Next {
        let clause = &code.clauses[clause];
        self.fuel.step()?;
        self.values.truncate(self.values.len() - clause.patterns.len());
        Ok(Some(clause.body.clone()))
    }

    /// Tries the children of a `match` from `first` on, with the scrutinee on the stack.
    fn try_arms(&mut self, term: Term, first: usize) -> Next {
        let length = self.environment.len();
        for (index, arm) in term.children().iter().enumerate().skip(first) {
            let (pattern, guard, _) = arm.arm_parts();
            match (self.bind(std::slice::from_ref(pattern), arm.head().binders().len()), guard) {
                (Fit::Clash, _) => {}
                (Fit::Unknown, _) => break,
                (Fit::Match, None) => return self.take_arm(arm, length),
                (Fit::Match, Some(guard)) => {
                    self.frames.push(Frame::ArmGuard(term.clone(), index, length));
                    return Ok(Some(guard.clone()));
                }
            }
        }
        self.wait(term)
    }

    fn take_arm(&mut self, arm: &Term, length: usize) -> Next {
        self.fuel.step()?;
        self.pop();
        self.unbind_later(length);
        Ok(Some(arm.arm_parts().2.clone()))
    }

    fn wait(&mut self, term: Term) -> Next {
        self.frames.push(Frame::Walk(term, 1, Mode::Wait));
        Ok(None)
    }
}
