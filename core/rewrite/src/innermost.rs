//! Normalization by plain [steps](super::step), for the proof of confluence, which so need not trust the machine.
//!
//! It rewrites the leftmost innermost redex, and goes on from there and not from the root: what surrounds the redex is
//! kept as a stack of tasks. Terms that are stuck may be assumed to be true or false:
//!
//! ```text
//! assuming that odd(x) is true
//!
//! S(if odd(x) { plus(0, x) } else { 0 })
//! S(if true { plus(0, x) } else { 0 })         by the assumption
//! S(plus(0, x))                                by the first arm
//! S(x)                                         by a rule
//! ```
//!
//! A pair of rules that joins within its fuel must do so in every later release, so no step may be repeated that is
//! saved here: a normal form is not searched again, a large shared subterm is normalized once, and so is a call that
//! one rule makes twice, as in `f(S(n)) => max(f(n), f(n))`.

use crate::step::{Reason, Redex, Reduct};
use crate::term::{Head, Term};
use crate::{AddressMap, Fuel, Rewriter};
use sized_rules_program::Bounded;

impl Rewriter<'_> {
    /// The normal form of `term` by plain steps, where each normal term in `assumed` rewrites to its truth value.
    /// Every bound variable of `term` must have its binder in it.
    pub fn normalize_by_steps(&self, term: &Term, assumed: &[(Term, bool)], fuel: &mut Fuel) -> Bounded<Term> {
        let mut run = Normalizer {
            rewriter: self,
            assumed,
            fuel,
            tasks: vec![Task::Visit(term.clone(), false)],
            results: Vec::new(),
            known: AddressMap::default(),
            calls: vec![Vec::new()],
            opened: 0,
        };
        while let Some(task) = run.tasks.pop() {
            run.perform(task)?;
        }
        Ok(run.pop())
    }
}

/// Something left to do. A `bool` says whether the term is waiting: in an arm, and outside the values captured there.
enum Task {
    /// Push the result for this term.
    Visit(Term, bool),
    /// The results for this term's operands are on the stack: rewrite at its root.
    Contract(Term),
    /// The result for the guard of this term's redex is on the stack.
    Guarded(Term, Redex),
    /// The results for this waiting term's children are on the stack.
    Rebuild(Term),
    /// The results for the children of this undecided `match` are on the stack.
    Stuck(Term),
    /// The result for this closure's body is on the stack.
    Close(Term),
    /// The result for this shared term is on the stack.
    Remember(Term, bool),
    /// The result for this call is on the stack.
    Return(Term),
}

/// The result for a term that may be met again.
struct Known {
    result: Term,
    /// Keeps the term's address from being used for another.
    _term: Term,
    /// How many parameters were opened then. The term holds none of the later ones.
    opened: usize,
}

struct Normalizer<'a> {
    rewriter: &'a Rewriter<'a>,
    assumed: &'a [(Term, bool)],
    fuel: &'a mut Fuel,
    /// The next one is last.
    tasks: Vec<Task>,
    /// The results that are not yet part of their parent.
    results: Vec<Term>,
    /// By a term's address, and whether it is waiting.
    known: AddressMap<(usize, bool), Known>,
    /// For each call under way, the calls that it has made and may repeat, with their results.
    calls: Vec<Vec<(Term, Term)>>,
    /// How many parameters the enclosing closures have. They stand as the free variables `#0`, `#1` and so on, so that
    /// a normal form needs no renumbering when it moves under a binder, and stays `known`.
    opened: usize,
}

impl Normalizer<'_> {
    fn perform(&mut self, task: Task) -> Bounded<()> {
        match task {
            Task::Visit(term, waiting) => self.visit(term, waiting)?,
            Task::Contract(term) => {
                self.results.extend_from_slice(&term.children()[term.operands().len()..]);
                let term = term.rebuilt(&mut self.results);
                if !matches!(term.head(), Head::Call(..)) {
                    self.contract(term, 0)?;
                } else if let Some(result) = self.recall(&term) {
                    self.results.push(result);
                } else {
                    self.calls.push(Vec::new());
                    self.tasks.push(Task::Return(term.clone()));
                    self.contract(term, 0)?;
                }
            }
            Task::Guarded(term, redex) => match self.pop().as_bool() {
                Some(true) => self.fire(redex.reduct)?,
                value => match redex.reason.next_after(value) {
                    Some(next) => self.contract(term, next)?,
                    None => self.leave(term)?,
                },
            },
            Task::Rebuild(term) => {
                let term = term.rebuilt(&mut self.results);
                self.results.push(term);
            }
            Task::Stuck(term) => {
                let term = term.rebuilt(&mut self.results);
                self.stuck(term)?;
            }
            Task::Close(closure) => self.close(closure.head()),
            Task::Remember(term, waiting) => self.remember(term, waiting),
            Task::Return(call) => {
                self.calls.pop();
                if let (true, Some(calls)) = (may_repeat(&call), self.calls.last_mut()) {
                    calls.push((call, self.results[self.results.len() - 1].clone()));
                }
            }
        }
        Ok(())
    }

    fn visit(&mut self, term: Term, waiting: bool) -> Bounded<()> {
        if term.is_value() || waiting && !term.has_capture() {
            self.results.push(term);
            return Ok(());
        }
        if let Some(Known { result, .. }) = self.known.get(&(term.address(), waiting)) {
            self.results.push(result.clone());
            return Ok(());
        }
        match term.head() {
            head if waiting => self.visit_all(term.children(), *head != Head::Captured, Task::Rebuild(term.clone())),
            Head::Captured => self.tasks.push(Task::Visit(term.unmarked().clone(), false)),
            Head::Closure(names) => {
                let levels = self.opened..self.opened + names.0.len();
                self.opened = levels.end;
                let params: Vec<_> = levels.map(|level| Term::var(&format!("#{level}"))).collect();
                let body = term.children()[0].instantiate(&params, self.fuel)?;
                self.visit_all(&[body], false, Task::Close(term));
            }
            _ => self.visit_all(term.operands(), false, Task::Contract(term.clone())),
        }
        Ok(())
    }

    fn visit_all(&mut self, terms: &[Term], waiting: bool, then: Task) {
        self.tasks.push(then);
        for term in terms.iter().rev() {
            if term.is_worth_a_memo() && !term.is_value() {
                self.tasks.push(Task::Remember(term.clone(), waiting));
            }
            self.tasks.push(Task::Visit(term.clone(), waiting));
        }
    }

    /// Makes a closure of the last result, whose parameters become bound variables again.
    fn close(&mut self, closure: &Head) {
        let end = self.opened;
        self.opened -= closure.binders().len();
        let body = self.pop().transform(&|term, place| {
            let is_older = |known: &Known| known.opened <= self.opened;
            if !term.has_free_variable() || self.known.get(&(term.address(), false)).is_some_and(is_older) {
                return Some(term.clone());
            }
            let Head::Var(name) = term.head() else { return None };
            let level = name.strip_prefix('#')?.parse().ok().filter(|level: &usize| *level >= self.opened)?;
            Some(Term::leaf(Head::Bound(end - 1 - level + place.depth)))
        });
        self.push_normal(Term::new(closure.clone(), vec![body]));
    }

    /// The result of the same call, if the call under way has made it before.
    fn recall(&self, call: &Term) -> Option<Term> {
        let earlier = self.calls.last().filter(|_| may_repeat(call))?;
        let same = earlier.iter().find(|(other, _)| other.size() == call.size() && other.is_interchangeable(call))?;
        Some(same.1.clone())
    }

    /// Rewrites a term whose operands are normal, by the first rule or arm that fits from the position `first` on.
    fn contract(&mut self, term: Term, first: usize) -> Bounded<()> {
        let Some(mut redex) = self.rewriter.redex(&term, first, self.fuel)? else { return self.leave(term) };
        let Some(guard) = redex.guard.take() else { return self.fire(redex.reduct) };
        if let Reason::Rule(..) = redex.reason {
            self.fuel.work(Fuel::GUARD)?;
        }
        let guard = guard.build(self.fuel)?;
        self.visit_all(&[guard], false, Task::Guarded(term, redex));
        Ok(())
    }

    fn fire(&mut self, reduct: Reduct) -> Bounded<()> {
        self.fuel.step()?;
        self.tasks.push(Task::Visit(reduct.build(self.fuel)?, false));
        Ok(())
    }

    /// Leaves a term whose operands are normal, and which is no redex.
    fn leave(&mut self, term: Term) -> Bounded<()> {
        match (term.head(), term.children()) {
            (Head::Match, [scrutinee, arms @ ..]) => {
                self.results.push(scrutinee.clone());
                self.visit_all(arms, true, Task::Stuck(term.clone()));
            }
            (head, _) if head.is_data() => self.push_normal(term),
            _ => self.stuck(term)?,
        }
        Ok(())
    }

    fn stuck(&mut self, term: Term) -> Bounded<()> {
        self.fuel.work(1)?;
        match self.assumed.iter().find(|(fact, _)| fact.is_interchangeable(&term)) {
            Some(&(_, value)) => self.results.push(Term::leaf(Head::Bool(value))),
            None => self.push_normal(term),
        }
        Ok(())
    }

    fn push_normal(&mut self, term: Term) {
        self.results.push(term.clone());
        if !term.is_value() {
            self.remember(term, false);
        }
    }

    /// Notes that the last result is that for `term`, unless that is known.
    fn remember(&mut self, term: Term, waiting: bool) {
        let result = self.results[self.results.len() - 1].clone();
        self.known.entry((term.address(), waiting)).or_insert(Known { result, _term: term, opened: self.opened });
    }

    fn pop(&mut self) -> Term {
        self.results.pop().expect("each visit leaves a result")
    }
}

fn may_repeat(call: &Term) -> bool {
    matches!(call.head(), Head::Call(_, site) if site.repeated)
}
