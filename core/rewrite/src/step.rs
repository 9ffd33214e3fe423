//! The rewrite relation itself: one step at the root of a term, by matching and substitution.
//!
//! ```text
//! rules! { f(S(n)) if odd(n) => g(n); }
//!
//! f(S(h(x)))        becomes g(h(x)) by rule 0, if odd(h(x)) normalizes to true
//! ```
//!
//! The guard is left to the caller, so nothing here runs the machine. The [index](super::index) only proposes rules,
//! each of which is then matched in full.

use crate::index::Decision;
use crate::lower::Clause;
use crate::pattern::{self, Fit};
use crate::term::{Head, Term};
use crate::{Call, Fuel, Rewriter, primitive};
use sized_rules_program::{Bounded, Definition, FunctionId};
use std::slice::from_ref;

/// A function's rules as terms, with their index.
pub(crate) struct Rules(Vec<Clause>, Decision);

/// A step at the root of a term, which may be taken if its guard normalizes to `true`.
pub(crate) struct Redex {
    pub reason: Reason,
    pub guard: Option<Reduct>,
    pub reduct: Reduct,
}

/// What a redex or its guard becomes, not built yet.
#[derive(Clone)]
pub(crate) enum Reduct {
    Ready(Term),
    /// The body of a binder, and the values of its variables.
    Instance(Term, Vec<Term>),
}

impl Reduct {
    pub fn build(&self, fuel: &mut Fuel) -> Bounded<Term> {
        match self {
            Self::Ready(term) => Ok(term.clone()),
            Self::Instance(body, values) => body.instantiate(values, fuel),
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

impl Reason {
    /// The position of the rule or arm to try when this one's guard has not given `true`. `value` is `None` if the
    /// guard is stuck. It may yet hold then, so a `match` must wait, whereas rules have no order.
    pub(crate) fn next_after(self, value: Option<bool>) -> Option<usize> {
        match (self, value) {
            (Self::Rule(_, position), _) | (Self::Arm(position), Some(false)) => Some(position + 1),
            _ => None,
        }
    }
}

impl Rewriter<'_> {
    /// The step at the root of `term`. Of rules and arms it takes the first that fits, from the position `first` on.
    pub(crate) fn redex(&self, term: &Term, first: usize, fuel: &mut Fuel) -> Bounded<Option<Redex>> {
        let step = |reason, reduct| Redex { reason, guard: None, reduct };
        Ok(match (term.head(), term.children()) {
            // The precondition was met when the earlier rules were tried.
            (Head::Call(function, _), arguments) if first > 0 => self.first_rule(*function, first, arguments, fuel)?,
            (Head::Call(function, site), arguments) => match self.call(*function, *site, arguments, fuel)? {
                Call::Rules => self.first_rule(*function, 0, arguments, fuel)?,
                Call::Returns(result) => Some(step(Reason::Trusted(*function), Reduct::Ready(result))),
                Call::Stuck => None,
            },
            (Head::Apply, [closure, arguments @ ..]) if matches!(closure.head(), Head::Closure(_)) => {
                Some(step(Reason::Beta, Reduct::Instance(closure.children()[0].clone(), arguments.to_vec())))
            }
            (Head::Let, [value, scope]) => {
                Some(step(Reason::Let, Reduct::Instance(scope.children()[0].clone(), vec![value.clone()])))
            }
            (Head::Match, [scrutinee, arms @ ..]) => first_arm(arms, first, scrutinee, fuel)?,
            (Head::Field(name), [whole]) => {
                primitive::field(self.program, name, whole).map(|part| step(Reason::Field, Reduct::Ready(part)))
            }
            (Head::Primitive(operation), operands) => {
                self.primitive(*operation, operands, fuel)?.map(|result| step(Reason::Primitive, Reduct::Ready(result)))
            }
            _ => None,
        })
    }

    fn first_rule(&self, id: FunctionId, first: usize, arguments: &[Term], fuel: &mut Fuel) -> Bounded<Option<Redex>> {
        let Rules(clauses, index) = self.entries[id.0].rules.get_or_init(|| {
            let clauses = Clause::all(self.program, &self.program[id]);
            let index = Decision::new(&clauses);
            Rules(clauses, index)
        });
        let candidates = index.candidates(arguments);
        for &position in &candidates[candidates.partition_point(|&position| position < first)..] {
            let Clause { patterns, variables, guard, body } = &clauses[position];
            let mut bindings = vec![None; *variables];
            if pattern::fit(patterns, arguments, &mut bindings, fuel)? == Fit::Match {
                let is_body = matches!(self.program[id].definition, Definition::Body(_));
                let reason = if is_body { Reason::Body(id) } else { Reason::Rule(id, position) };
                return Ok(Some(Redex::instance(reason, guard.as_ref(), body, bindings)));
            }
        }
        Ok(None)
    }
}

/// An arm is passed over only if no instance of the scrutinee can match it.
fn first_arm(arms: &[Term], first: usize, scrutinee: &Term, fuel: &mut Fuel) -> Bounded<Option<Redex>> {
    for (position, arm) in arms.iter().enumerate().skip(first) {
        let ((pattern, guard, body), mut bindings) = (arm.arm_parts(), vec![None; arm.head().binders().len()]);
        match pattern::fit(from_ref(pattern), from_ref(scrutinee), &mut bindings, fuel)? {
            Fit::Match => return Ok(Some(Redex::instance(Reason::Arm(position), guard, body, bindings))),
            Fit::Unknown => break,
            Fit::Clash => {}
        }
    }
    Ok(None)
}

impl Redex {
    fn instance(reason: Reason, guard: Option<&Term>, body: &Term, bindings: Vec<Option<Term>>) -> Self {
        let values: Vec<_> = bindings.into_iter().flatten().collect();
        let guard = guard.map(|guard| Reduct::Instance(guard.clone(), values.clone()));
        Self { reason, guard, reduct: Reduct::Instance(body.clone(), values) }
    }
}
