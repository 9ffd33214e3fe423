//! Normalization: an environment machine that rewrites innermost, with its stacks on the heap.
//!
//! A [step](crate::step) copies a right side, only to rewrite the copy. The machine instead *runs* the
//! [compiled](compile) right side, with the matched values in an environment, and builds only normal terms:
//!
//! ```text
//! append(Nil, ys) => ys;  append(Cons(x, xs), ys) => Cons(x, append(xs, ys));
//!
//! on append(Cons(1, Nil), v)      values                 innermost variables     left to do
//! the arguments are normal        Cons(1, Nil), v
//! the second rule fires                                  x = 1, xs = Nil, ys = v
//! push x, xs and ys               1, Nil, v
//! call: the first rule fires      1                      ys = v                  build Cons
//! push ys, and return             1, v                                           build Cons
//! build Cons                      Cons(1, v)
//! ```
//!
//! A term that is not compiled, such as the input or the body of a closure, it *walks* to the same effect. When a walk
//! goes under a binder that has no argument yet, as in `|y| f(y)`, the variable stands for itself.

mod arms;
mod compile;
mod execute;
mod memo;

pub(crate) use compile::Code;

use crate::term::{Head, Site, Spares, Term};
use crate::{Fuel, Rewriter, primitive};
use memo::{Memo, Occurrence};
use sized_rules_program::{Bounded, Primitive};
use std::iter;

struct Machine<'a> {
    rewriter: &'a Rewriter<'a>,
    fuel: &'a mut Fuel,
    /// What remains to be done, the next thing last.
    frames: Vec<Frame<'a>>,
    /// The normal forms that are not yet part of their parent.
    values: Vec<Term>,
    /// The values of the variables. `None` is a variable of a binder that the machine has gone under.
    environment: Vec<Option<Term>>,
    /// The length of `environment` after each variable that stands for itself. Those binders stay in the result, so the
    /// loose variables of an older value are renumbered past them when it is looked up.
    binders: Vec<usize>,
    /// Repeated calls that have returned, with their results.
    results: Vec<(Term, Term)>,
    scope: Scope,
    spares: Spares,
    memo: Memo,
}

/// Where the current right side or closure body starts in the machine's three stacks of these names.
#[derive(Clone, Copy, Default)]
struct Scope {
    environment: usize,
    binders: usize,
    results: usize,
}

/// What a walk does to a term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mode {
    /// Normalize it.
    Rewrite,
    /// Inside an arm: substitute, and rewrite captured values alone.
    Copy,
    /// A `match` that is not decided. Its arms are copied.
    Wait,
}

/// Where the bodies of a `match`'s arms are, if it is compiled.
type Bodies<'a> = Option<(&'a Code, &'a Vec<usize>)>;

/// Something that the machine must come back to.
// The tag fills a word: with padding after it, each push would copy a word that was just written in part, and stall.
#[repr(usize)]
enum Frame<'a> {
    /// Go on with the children of a term from this one, and then with the term itself. The last number is the
    /// [`Occurrence::root`] of the walk.
    Walk(Mode, Term, usize, usize),
    /// Enter the value of this shared term in the memo.
    Remember(Occurrence, Term),
    /// Go on from this instruction.
    Run(&'a Code, usize),
    /// Leave the current scope for this one.
    Return(Scope),
    /// Cut the environment back to this length.
    Unbind(usize),
    /// The guard of the first of these clauses has been normalized.
    RuleGuard(Site, &'a Code, &'a [usize]),
    /// The guard of this child of a `match` has been normalized.
    ArmGuard(u32, Term, Bodies<'a>),
    /// Keep the result of this call.
    Keep(Term),
}

/// What the machine does next.
enum Next<'a> {
    /// The value is on the stack, for the last frame.
    Resume,
    Walk(Term),
    Run(&'a Code, usize),
}

type Outcome<'a> = Bounded<Next<'a>>;

impl Rewriter<'_> {
    /// The normal form of `term`, by the machine.
    pub fn normalize(&self, term: &Term, fuel: &mut Fuel) -> Bounded<Term> {
        let mut machine = Machine {
            rewriter: self,
            fuel,
            frames: Vec::new(),
            values: Vec::new(),
            environment: Vec::new(),
            binders: Vec::new(),
            results: Vec::new(),
            scope: Scope::default(),
            spares: Spares::default(),
            memo: Memo::default(),
        };
        machine.run(term.clone())
    }
}

impl<'a> Machine<'a> {
    fn run(&mut self, term: Term) -> Bounded<Term> {
        let mut next = Next::Walk(term);
        loop {
            next = match next {
                Next::Run(code, start) => self.execute(code, start)?,
                Next::Walk(term) if self.push_if_ready(&term, Mode::Rewrite)? => Next::Resume,
                Next::Walk(term) => self.walk(term, 0, Mode::Rewrite, self.root())?,
                Next::Resume => match self.frames.pop() {
                    Some(frame) => self.resume(frame)?,
                    None => return Ok(self.pop()),
                },
            };
        }
    }

    #[inline]
    fn resume(&mut self, frame: Frame<'a>) -> Outcome<'a> {
        match frame {
            Frame::Walk(mode, term, child, root) => return self.walk(term, child, mode, root),
            Frame::Remember(place, term) => self.memo.insert(place, term, self.values[self.values.len() - 1].clone()),
            Frame::Run(code, next) => return Ok(Next::Run(code, next)),
            Frame::Return(outer) => self.leave_scope(outer),
            Frame::Unbind(length) => self.environment.truncate(length),
            Frame::RuleGuard(site, code, clauses) => {
                if self.pop().as_bool() == Some(true) {
                    return self.fire(code, clauses[0]);
                }
                self.environment.truncate(self.scope.environment);
                return self.try_rules(code, &clauses[1..], site);
            }
            Frame::ArmGuard(arm, term, bodies) => {
                let (arm, verdict) = (arm as usize, self.pop().as_bool());
                let length = self.environment.len() - term.children()[arm].head().binders().len();
                if verdict == Some(true) {
                    return self.take_arm(&term, arm, bodies, length);
                }
                self.environment.truncate(length);
                return if verdict.is_some() { self.try_arms(&term, arm + 1, bodies) } else { self.wait(term) };
            }
            Frame::Keep(call) => self.results.push((call, self.values[self.values.len() - 1].clone())),
        }
        Ok(Next::Resume)
    }

    #[inline]
    fn pop(&mut self) -> Term {
        self.values.pop().expect("each walk leaves a value")
    }

    /// Pushes the value of a term that needs no walk.
    #[inline]
    fn push_if_ready(&mut self, term: &Term, mode: Mode) -> Bounded<bool> {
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
                Mode::Rewrite => term.is_normal(),
                Mode::Copy | Mode::Wait => !term.has_capture(),
            };
        if ready {
            self.values.push(term.clone());
        }
        Ok(ready)
    }

    /// The value of `Head::Bound(index)`.
    #[inline]
    fn lookup(&mut self, index: usize) -> Bounded<Term> {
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

    /// The [`Occurrence::root`] of a walk that starts now. Whatever gives a variable a value also adds a frame to undo
    /// that, so a walk right on top of another is in the same environment.
    fn root(&self) -> usize {
        match self.frames.last() {
            Some(&Frame::Walk(.., root) | &Frame::Remember(Occurrence { root, .. }, _)) => root,
            _ => self.frames.len(),
        }
    }

    /// Normalizes the children of `term` from `child` on, going down into the first that needs a walk of its own.
    fn walk(&mut self, mut term: Term, mut child: usize, mut mode: Mode, root: usize) -> Outcome<'a> {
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
            let place = Occurrence { root, variables: self.environment.len(), mode: inner };
            while let Some(next) = children.get(child) {
                if !self.push_if_ready(next, inner)? {
                    let Some(value) = self.memo.get(place, next) else { break };
                    self.values.push(value);
                }
                child += 1;
            }
            let Some(next) = children.get(child) else {
                if self.frames.len() == root {
                    self.memo.end_walk(root);
                }
                return self.finish(term, mode);
            };
            let (is_shared, next) = (next.is_worth_a_memo(), next.clone());
            self.frames.push(Frame::Walk(mode, term, child + 1, root));
            if is_shared {
                self.frames.push(Frame::Remember(place, next.clone()));
            }
            (term, child, mode) = (next, 0, inner);
        }
    }

    /// Rewrites at the root of `term`, now that the normal forms of its children are on the stack.
    #[inline]
    fn finish(&mut self, term: Term, mode: Mode) -> Outcome<'a> {
        self.fuel.work(1)?;
        let count = term.children().len();
        self.fuel.visit(count)?;
        let result = match term.head() {
            head @ (Head::Closure(names) | Head::Arm(names)) => {
                self.environment.truncate(self.environment.len() - names.0.len());
                self.binders.truncate(self.binders.len() - names.0.len());
                self.build(head.clone(), count);
                return Ok(Next::Resume);
            }
            head if mode == Mode::Copy || head.is_data() => {
                self.build(head.clone(), count);
                return Ok(Next::Resume);
            }
            Head::Call(function, site) => return self.call(*function, *site, count),
            Head::Captured => return Ok(Next::Resume),
            Head::Match if mode == Mode::Rewrite => return self.try_arms(&term, 1, None),
            Head::Let => {
                self.bind_last()?;
                return Ok(Next::Walk(term.children()[1].children()[0].clone()));
            }
            Head::Apply if matches!(self.last(count)[0].head(), Head::Closure(_)) => {
                self.fuel.step()?;
                self.open_scope();
                self.environment.extend(self.values.drain(self.values.len() + 1 - count..).map(Some));
                return Ok(Next::Walk(self.pop().children()[0].clone()));
            }
            Head::Primitive(operation) => self.primitive(*operation, count)?,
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

    /// The result of an operation on the last `count` values, if it has one.
    #[inline]
    fn primitive(&mut self, operation: Primitive, count: usize) -> Bounded<Option<Term>> {
        self.rewriter.primitive(operation, &self.values[self.values.len() - count..], self.fuel)
    }

    #[inline]
    fn build(&mut self, head: Head, count: usize) {
        let term = Term::from_stack(head, &mut self.values, count);
        self.values.push(term);
    }

    /// Takes one step, from `count` operands to a normal result.
    fn replace(&mut self, count: usize, result: Term) -> Outcome<'a> {
        self.fuel.step()?;
        self.values.truncate(self.values.len() - count);
        self.values.push(result);
        Ok(Next::Resume)
    }

    /// Builds a term from the last `count` values, at whose root no step is possible.
    fn stuck(&mut self, head: Head, count: usize) -> Outcome<'a> {
        self.fuel.work(1)?;
        let term = Term::from_stack(head, &mut self.values, count);
        term.mark_normal();
        self.values.push(term);
        Ok(Next::Resume)
    }

    /// Whether the value now being computed is also that of the whole scope.
    #[inline]
    fn in_tail_position(&self) -> bool {
        matches!(self.frames.last(), Some(Frame::Return(_)))
    }

    #[inline(always)]
    fn clear_scope(&mut self) {
        self.environment.truncate(self.scope.environment);
        if self.results.len() > self.scope.results {
            self.results.truncate(self.scope.results);
        }
    }

    #[inline]
    fn leave_scope(&mut self, outer: Scope) {
        self.clear_scope();
        self.scope = outer;
    }

    /// Adds a frame, and builds it in place. `push` would build it on the native stack and copy it, which is slower.
    #[inline(always)]
    fn suspend(&mut self, frame: impl FnOnce() -> Frame<'a>) {
        self.frames.extend(iter::once_with(frame));
    }

    /// Starts an empty scope for a call. A tail call reuses that of its caller, so a loop needs no more frames.
    #[inline(always)]
    fn open_scope(&mut self) {
        if self.in_tail_position() {
            self.clear_scope();
        } else {
            let outer = self.scope;
            self.suspend(|| Frame::Return(outer));
            self.scope =
                Scope { environment: self.environment.len(), binders: self.binders.len(), results: self.results.len() };
        }
    }

    /// Has the environment cut back to `length` after the next value, unless the whole scope ends then.
    fn unbind_later(&mut self, length: usize) {
        if !self.in_tail_position() {
            self.suspend(|| Frame::Unbind(length));
        }
    }

    /// Takes the step of a `let` whose value is the last one.
    fn bind_last(&mut self) -> Bounded<()> {
        self.fuel.step()?;
        self.unbind_later(self.environment.len());
        let value = self.pop();
        self.environment.push(Some(value));
        Ok(())
    }
}
