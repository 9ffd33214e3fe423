//! Decides whether the two sides of a critical pair rewrite to one term, given that both guards hold.
//!
//! ```text
//! guards                 results                          why they join
//! odd(x)                 x, if odd(x) { x } else { y }    odd(x) is assumed to be true
//! x >= y, x <= y         x, y                             x is replaced by y
//! odd(x), !odd(x)        x, y                             the guards contradict each other
//! ```
//!
//! The variables of a pair stand for any terms, stuck ones too: `plus(x, 0)` does not join with `x`, although they are
//! equal on every number. So only two things are used: plain rewrite steps, which hold for every instance, and what a
//! guard's having rewritten to `true` says of the terms in it.

use super::unify::Variable;
use sized_rules_program::{Bounded, CollectVec, Comparison, Map, Primitive, Program, Type};
use sized_rules_rewrite::{Fuel, Head, Rewriter, Term};
use std::cmp::Ordering;
use std::rc::Rc;

/// A call, and what two rules make of it.
#[derive(Clone)]
pub(super) struct CriticalPair {
    pub call: Term,
    pub guards: Vec<Term>,
    pub results: [Term; 2],
}

impl CriticalPair {
    fn is_joined(&self) -> bool {
        self.results[0].is_interchangeable(&self.results[1])
    }

    /// Its instance with `value` for `variable`.
    pub fn with(&self, variable: &str, value: &Term) -> Self {
        let substitute = |term: &Term| term.substitute(&|name| (name == variable).then(|| value.clone()));
        let guards = self.guards.iter().map(substitute).collect_vec();
        Self { call: substitute(&self.call), guards, results: self.results.each_ref().map(substitute) }
    }
}

pub(super) struct Joiner<'a, 'p> {
    pub program: &'p Program,
    pub rewriter: &'a Rewriter<'p>,
    pub variables: &'a Map<String, Variable<'p>>,
}

/// What follows from the guards of a pair.
enum Premise {
    Contradictory,
    /// They hold only where this variable equals this term.
    Equation(Rc<str>, Term),
    /// They hold only where these normal terms have these values.
    Facts(Vec<(Term, bool)>),
}

impl Joiner<'_, '_> {
    /// `None` if the pair joins or its guards cannot both hold. Otherwise the pair, with its results in normal form.
    pub fn unjoined(&self, mut pair: CriticalPair, fuel: &mut Fuel) -> Bounded<Option<CriticalPair>> {
        while !pair.is_joined() {
            match self.assume(&pair.guards, fuel)? {
                Premise::Contradictory => break,
                Premise::Equation(variable, value) => pair = pair.with(&variable, &value),
                Premise::Facts(assumptions) => {
                    for result in &mut pair.results {
                        *result = self.rewriter.normalize_by_steps(result, &assumptions, fuel)?;
                    }
                    return Ok((!pair.is_joined()).then_some(pair));
                }
            }
        }
        Ok(None)
    }

    /// Normalizes each guard under the ones before it, and takes it apart into facts.
    fn assume(&self, guards: &[Term], fuel: &mut Fuel) -> Bounded<Premise> {
        let (mut assumptions, mut at_most) = (Vec::new(), Vec::new());
        let mut pending = guards.iter().rev().map(|guard| (guard.clone(), true)).collect_vec();
        while let Some((fact, value)) = pending.pop() {
            let fact = self.rewriter.normalize_by_steps(&fact, &assumptions, fuel)?;
            let truth = Term::leaf(Head::Bool(value));
            match (fact.head(), fact.children()) {
                (Head::Bool(_), _) if fact == truth => continue,
                (Head::Bool(_), _) => return Ok(Premise::Contradictory),
                (Head::Var(name), _) => return Ok(Premise::Equation(name.clone(), truth)),
                (Head::Primitive(Primitive::Not), [inner]) => {
                    pending.push((inner.clone(), !value));
                    continue;
                }
                (Head::Primitive(Primitive::Compare(comparison)), [left, right]) => {
                    if left == right && self.is_structural(left) && comparison.holds(Ordering::Equal) != value {
                        return Ok(Premise::Contradictory);
                    }
                    for (low, high) in ordered(*comparison, value, left, right) {
                        if at_most.contains(&(high.clone(), low.clone()))
                            && let Some(equation) = self.equate(low, high).or_else(|| self.equate(high, low))
                        {
                            return Ok(equation);
                        }
                        at_most.push((low.clone(), high.clone()));
                    }
                }
                _ => pending.extend(implied_by(&fact, value).into_iter().flatten()),
            }
            assumptions.push((fact, value));
        }
        Ok(Premise::Facts(assumptions))
    }

    /// Whether the term is a variable of a structural type.
    fn is_structural(&self, term: &Term) -> bool {
        matches!(term.head(), Head::Var(name) if is_structural(self.program, self.variables[&**name].ty))
    }

    /// What follows when two terms compare as equal. They are then one closed value, if the type is structural.
    fn equate(&self, variable: &Term, term: &Term) -> Option<Premise> {
        let Head::Var(name) = variable.head() else { return None };
        (self.is_structural(variable) && !term.free_variables().contains(name))
            .then(|| Premise::Equation(name.clone(), term.clone()))
    }
}

/// The pairs `low <= high` that follow from the value of a comparison, where the order is total.
fn ordered<'t>(comparison: Comparison, value: bool, left: &'t Term, right: &'t Term) -> Vec<(&'t Term, &'t Term)> {
    match (comparison, value) {
        (Comparison::Eq, true) | (Comparison::Ne, false) => vec![(left, right), (right, left)],
        (Comparison::Le, true) | (Comparison::Gt, false) => vec![(left, right)],
        (Comparison::Ge, true) | (Comparison::Lt, false) => vec![(right, left)],
        _ => Vec::new(),
    }
}

/// The facts that must hold if an `if` has this `value`, where one branch is the opposite constant. `a && b` is
/// `if a { b } else { false }`, so it is true only if `b` and `a` both are.
fn implied_by(term: &Term, value: bool) -> Option<[(Term, bool); 2]> {
    let (Head::Match, [test, first, second]) = (term.head(), term.children()) else { return None };
    let branch = |arm: &Term| match arm.arm_parts() {
        (pattern, None, body) => Some((pattern.as_bool()?, body.clone())),
        _ => None,
    };
    let (first, second) = (branch(first)?, branch(second)?);
    let (outcome, body) = match (first.1.as_bool(), second.1.as_bool()) {
        (Some(constant), _) if constant != value => second,
        (_, Some(constant)) if constant != value => first,
        _ => return None,
    };
    Some([(body, value), (test.clone(), outcome)])
}

/// Whether values of the type that compare as equal are identical, and any two have an order. Floats fail both:
/// `0.0 == -0.0`, and NaN is unordered. Of a type parameter or an import nothing is known.
fn is_structural(program: &Program, ty: &Type) -> bool {
    program.stored_types(ty).into_iter().all(|ty| match ty {
        Type::Bool | Type::Int(_) | Type::Tuple(_) | Type::Data(..) => true,
        Type::Opaque(id) => program[*id].is_textual(),
        Type::Param(_) | Type::Function(..) => false,
    })
}
