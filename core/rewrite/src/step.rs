//! Single steps. This file is the rewrite relation itself; the machine is a fast way to follow it to the end.

use crate::pattern::{self, Fit};
use crate::term::{Head, Term};
use crate::{Call, Fuel, Rewriter, primitive};
use sized_rules_program::FunctionId;
use sized_rules_program::budget::Bounded;
use std::collections::HashSet;
use std::ops::ControlFlow;
use std::rc::Rc;

/// Which redex to rewrite. Both take the leftmost of their kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// One that holds no other.
    Innermost,
    /// One that is inside no other.
    Outermost,
}

/// One rewrite, not carried out yet. All the steps from one term together take about as much memory as that term.
#[derive(Clone)]
pub struct Step {
    /// Why the subterm is a redex.
    pub reason: Reason,
    path: Path,
    reduct: Reduct,
}

impl Step {
    /// Where the redex is, as for [`Term::at`].
    pub fn position(&self) -> Vec<usize> {
        let links = || std::iter::successors(self.path.0.as_deref(), |(parent, _)| parent.0.as_deref());
        let mut position = Vec::with_capacity(links().count());
        position.extend(links().map(|(_, index)| index));
        position.reverse();
        position
    }

    /// The whole term after this step, given the one before.
    pub fn apply(&self, term: &Term) -> Term {
        term.replace(&self.position(), self.reduct.build())
    }
}

/// A position, as its parent's and the index of a child, so that positions share their beginnings.
#[derive(Clone, Default)]
struct Path(Option<Rc<(Path, usize)>>);

impl Drop for Path {
    fn drop(&mut self) {
        while let Some((mut parent, _)) = self.0.take().and_then(Rc::into_inner) {
            self.0 = parent.0.take();
        }
    }
}

/// What a redex becomes.
#[derive(Clone)]
enum Reduct {
    Ready(Term),
    /// The body of a binder, and the values of its variables.
    Instance(Term, Vec<Term>),
}

impl Reduct {
    fn build(&self) -> Term {
        match self {
            Self::Ready(term) => term.clone(),
            Self::Instance(body, values) => body.instantiate(values),
        }
    }
}

/// What justifies a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// A rule, by its position among those of its function.
    Rule(FunctionId, usize),
    /// A function's body.
    Body(FunctionId),
    /// A `#[trusted]` function's native code.
    Trusted(FunctionId),
    /// A closure meets its arguments.
    Beta,
    /// A `let` is substituted.
    Let,
    /// A `match` takes the arm at this position.
    Arm(usize),
    /// A field is read.
    Field,
    /// A built-in operation.
    Primitive,
}

type Contraction = Bounded<Option<(Reason, Reduct)>>;

impl Rewriter<'_> {
    /// The step that `strategy` takes, unless the term is normal.
    pub fn step(&self, term: &Term, strategy: Strategy, fuel: &mut Fuel) -> Bounded<Option<Step>> {
        let mut first = None;
        self.search(term, strategy, fuel, &mut |step| {
            first = Some(step);
            ControlFlow::Break(())
        })?;
        Ok(first)
    }

    /// A step for each redex, outermost first. Where several rules fit, it takes the first.
    pub fn redexes(&self, term: &Term, fuel: &mut Fuel) -> Bounded<Vec<Step>> {
        let mut steps = Vec::new();
        self.search(term, Strategy::Outermost, fuel, &mut |step| {
            steps.push(step);
            ControlFlow::Continue(())
        })?;
        Ok(steps)
    }

    fn search(
        &self,
        term: &Term,
        strategy: Strategy,
        fuel: &mut Fuel,
        found: &mut dyn FnMut(Step) -> ControlFlow<()>,
    ) -> Bounded<()> {
        struct Visit<'t> {
            term: &'t Term,
            /// Whether it is in an arm, and outside the values captured there.
            waiting: bool,
            /// How many redexes were found before it.
            redexes: usize,
        }
        let (mut path, mut position, mut redexes) = (vec![Visit { term, waiting: false, redexes: 0 }], Vec::new(), 0);
        // The path to each of the first few terms of `path`: as far down as a step has needed them.
        let mut links = vec![Path::default()];
        // The shared parts of waiting arms that hold no redex. Any other such part is marked as normal.
        let mut searched = HashSet::new();
        let mut child = 0;
        while let Some(&Visit { term, waiting, redexes: before }) = path.last() {
            fuel.work(1)?;
            let settled = term.is_normal() || waiting && (!term.has_capture() || searched.contains(&term.address()));
            let children = match term.head() {
                _ if settled => &[],
                Head::Let if !waiting => &term.children()[..1],
                _ => term.children(),
            };
            let active = !waiting && !settled;
            let turn = if strategy == Strategy::Outermost { 0 } else { children.len() };
            if active
                && child == turn
                && let Some((reason, reduct)) = self.contract(term, fuel)?
            {
                redexes += 1;
                fuel.step()?;
                for &index in &position[links.len() - 1..] {
                    links.push(Path(Some(Rc::new((links[links.len() - 1].clone(), index)))));
                }
                if found(Step { reason, path: links[position.len()].clone(), reduct }).is_break() {
                    break;
                }
            }
            if let Some(inner) = children.get(child) {
                let waiting = matches!(inner.head(), Head::Arm(_)) || waiting && !matches!(term.head(), Head::Captured);
                path.push(Visit { term: inner, waiting, redexes });
                position.push(std::mem::take(&mut child));
            } else {
                if active && redexes == before {
                    term.mark_normal();
                } else if !settled && redexes == before && term.is_worth_a_memo() {
                    searched.insert(term.address());
                }
                path.pop();
                links.truncate(path.len());
                child = position.pop().map_or(0, |index| index + 1);
            }
        }
        Ok(())
    }

    /// What `term` becomes by a step at its root. Guards are normalized, on `fuel`.
    fn contract(&self, term: &Term, fuel: &mut Fuel) -> Contraction {
        Ok(match (term.head(), term.children()) {
            (Head::Call(function, site), arguments) => match self.call(*function, site.0, arguments, fuel)? {
                Call::Rules(_) => return self.match_rules(*function, None, arguments, fuel),
                Call::Returns(result) => Some((Reason::Trusted(*function), Reduct::Ready(result))),
                Call::Stuck => None,
            },
            (Head::Apply, [closure, arguments @ ..]) if matches!(closure.head(), Head::Closure(_)) => {
                Some((Reason::Beta, Reduct::Instance(closure.children()[0].clone(), arguments.to_vec())))
            }
            (Head::Let, [value, scope]) => {
                Some((Reason::Let, Reduct::Instance(scope.children()[0].clone(), vec![value.clone()])))
            }
            (Head::Match, [scrutinee, arms @ ..]) => return self.try_arms(scrutinee, arms, fuel),
            (Head::Field(name), [whole]) => {
                primitive::field(self.program, name, whole).map(|part| (Reason::Field, Reduct::Ready(part)))
            }
            (Head::Primitive(operation), operands) => {
                self.primitive(*operation, operands, fuel)?.map(|result| (Reason::Primitive, Reduct::Ready(result)))
            }
            _ => None,
        })
    }

    /// What a call becomes by the rule at position `rule`, or by the first that fits if that is `None`.
    /// Any precondition is taken for granted.
    pub fn try_rules(
        &self,
        function: FunctionId,
        rule: Option<usize>,
        arguments: &[Term],
        fuel: &mut Fuel,
    ) -> Bounded<Option<(Reason, Term)>> {
        Ok(self.match_rules(function, rule, arguments, fuel)?.map(|(reason, reduct)| (reason, reduct.build())))
    }

    fn match_rules(
        &self,
        function: FunctionId,
        rule: Option<usize>,
        arguments: &[Term],
        fuel: &mut Fuel,
    ) -> Contraction {
        let code = self.code(function);
        let clauses = code.decision.candidates(arguments).iter().map(|&index| &code.clauses[index].0);
        for clause in clauses.filter(|clause| rule.is_none() || clause.rule == rule) {
            if let Ok(values) =
                self.enter(&clause.patterns, clause.variables, clause.guard.as_ref(), arguments, fuel)?
            {
                let reason = clause.rule.map_or(Reason::Body(function), |rule| Reason::Rule(function, rule));
                return Ok(Some((reason, Reduct::Instance(clause.body.clone(), values))));
            }
        }
        Ok(None)
    }

    fn try_arms(&self, scrutinee: &Term, arms: &[Term], fuel: &mut Fuel) -> Contraction {
        use std::slice::from_ref;
        for (index, arm) in arms.iter().enumerate() {
            let (pattern, guard, body) = arm.arm_parts();
            match self.enter(from_ref(pattern), arm.head().binders().len(), guard, from_ref(scrutinee), fuel)? {
                Ok(values) => return Ok(Some((Reason::Arm(index), Reduct::Instance(body.clone(), values)))),
                Err(Fit::Clash) => {}
                Err(_) => break,
            }
        }
        Ok(None)
    }

    /// The values of the variables if the patterns match and the guard holds, and otherwise whether that is final.
    fn enter(
        &self,
        patterns: &[Term],
        variables: usize,
        guard: Option<&Term>,
        terms: &[Term],
        fuel: &mut Fuel,
    ) -> Bounded<Result<Vec<Term>, Fit>> {
        let mut bindings = vec![None; variables];
        let mut fit = pattern::fit(patterns, terms, &mut bindings, fuel)?;
        let values: Vec<_> = bindings.into_iter().flatten().collect();
        if let (Fit::Match, Some(guard)) = (fit, guard) {
            fit = self.normalize(&guard.instantiate(&values), fuel)?.as_bool().map_or(Fit::Unknown, Fit::from);
        }
        Ok(if fit == Fit::Match { Ok(values) } else { Err(fit) })
    }
}
