//! The matching constraints of Figure 3, and the branches of a `match`.
//!
//! ```text
//! match (n, k) {                 the arm knows
//!     (Z, _) => ..               n = 0
//!     (S(m), 0) if p(m)  => ..   n = m + 1, k = 0, and that its guard is true
//!     _ => ..                    that each arm above has failed: by its pattern, or by its guard
//! }
//! ```

use super::checker::{Checker, Task};
use super::truth::Truth;
use super::value::{Env, Value};
use sized_rules_program::{Arm, CollectVec, ConstructorId, Expr, Literal, LocalId, Map, Pattern, PatternKind, Set};
use sized_rules_solver::Formula;

/// An arm, with what is known inside it.
pub struct Branch<'p> {
    /// Whether this is the first arm that fits.
    pub taken: Truth,
    pub env: Env<'p>,
    pub body: &'p Expr,
}

/// The outermost symbol of a pattern. Patterns with different ones exclude each other.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Symbol<'p> {
    Constructor(ConstructorId),
    Literal(&'p Literal),
}

/// The symbol of a pattern, or of its part at `column` if it is a tuple.
fn symbol(pattern: &Pattern, column: usize) -> Option<Symbol<'_>> {
    match &pattern.kind {
        PatternKind::Bind(_, inner) => symbol(inner, column),
        PatternKind::Tuple(parts) => symbol(parts.get(column)?, 0),
        PatternKind::Construct(id, _) => Some(Symbol::Constructor(*id)),
        PatternKind::Literal(Literal::Numeral(_) | Literal::Float(_)) => None,
        PatternKind::Literal(literal) => Some(Symbol::Literal(literal)),
        _ => None,
    }
}

/// Whether the caller needs to know what a failed match reveals.
#[derive(Clone, Copy)]
pub enum Miss {
    Ignored,
    Wanted,
}

impl<'p> Checker<'p> {
    /// Whether `value` matches `pattern`, whose variables are added to `env`.
    pub fn match_pattern(&mut self, pattern: &Pattern, value: &Value<'p>, env: &mut Env<'p>, miss: Miss) -> Truth {
        match &pattern.kind {
            PatternKind::Wildcard => Truth::exact(Formula::TRUE),
            // Figure 3, rule (1).
            PatternKind::Bind(local, inner) => {
                *env = env.with(*local, value.clone());
                self.match_pattern(inner, value, env, miss)
            }
            PatternKind::Same(local) => match env.get(*local).cloned() {
                Some(first) if *self.context.returns() == Formula::TRUE => self.equal(&first, value),
                // One stuck term can stand in two places with two different sizes, so being identical reveals nothing.
                _ => Truth::exact(self.context.flag()),
            },
            // Figure 3, rule (2'), and the like for other constants.
            PatternKind::Literal(literal) => {
                let constant = self.literal(literal, &pattern.ty);
                self.equal(value, &constant)
            }
            PatternKind::Range(low, high) => {
                let size = self.size(value);
                let [low, high] = [low, high].map(|end| {
                    let end = self.literal(end.as_ref()?, &pattern.ty);
                    Some(self.size(&end))
                });
                let above = low.map(|low| Formula::ge(&size, &low));
                Truth::exact(Formula::and(above.into_iter().chain(high.map(|high| Formula::le(&size, &high)))))
            }
            PatternKind::Tuple(patterns) => {
                let parts = self.parts(value);
                self.match_all(patterns, parts, env, miss)
            }
            PatternKind::Construct(id, patterns) => {
                let (head, fields) = match miss {
                    Miss::Ignored => self.expand(value, *id),
                    Miss::Wanted => self.expand_or_refute(value, *id),
                };
                head.then(&self.match_all(patterns, &fields, env, miss))
            }
            PatternKind::Or(patterns) => self.match_any(patterns, value, env, miss),
        }
    }

    /// Whether each value matches its pattern.
    pub fn match_all(&mut self, patterns: &[Pattern], values: &[Value<'p>], env: &mut Env<'p>, miss: Miss) -> Truth {
        let tests = patterns.iter().zip(values).map(|(pattern, value)| self.match_pattern(pattern, value, env, miss));
        Truth::all(&tests.collect_vec())
    }

    /// Whether `value` matches an or-pattern.
    fn match_any(&mut self, patterns: &[Pattern], value: &Value<'p>, env: &mut Env<'p>, miss: Miss) -> Truth {
        let mut envs = vec![Env::default(); patterns.len()];
        let test = |(pattern, env)| self.match_pattern(pattern, value, env, miss);
        let tests = patterns.iter().zip(&mut envs).map(test).collect_vec();
        let any = Truth::any(&tests);
        let locals: Vec<LocalId> = envs.iter().take(1).flat_map(|env| env.iter().map(|(local, _)| local)).collect_vec();
        if locals.is_empty() {
            return any;
        }
        // The variables may come from any alternative that fits. On `(s, Some(1))` with `s` stuck,
        // `(Some(x), _) | (_, Some(x))` binds `x` by the second, though the sizes of `s` may fit the first.
        let first = self.context.variable_count();
        let selectors = self.context.selectors(patterns.len());
        let selected = |fact: fn(&Truth) -> Formula| {
            let cases = selectors.iter().zip(&tests);
            Formula::or(cases.map(|(selected, test)| Formula::and([selected.clone(), fact(test)])))
        };
        let definition = any.holds.clone().implies(selected(|test| test.holds.clone()));
        self.context.define(first.., definition);
        for local in locals {
            let values = envs.iter().filter_map(|env| env.get(local).cloned()).collect_vec();
            // A function cannot be merged, and need not be: no data holds one, so each alternative binds the same.
            let is_function = values[0].ty.is_function();
            let value = if is_function { value.clone() } else { self.select(&values[0].ty, &selectors, &values) };
            *env = env.with(local, value);
        }
        if any.is_exact() {
            return any;
        }
        Truth::revealing(any.holds.clone(), selected(Truth::when_true), any.when_false())
    }

    /// Whether a guard passes, once `matched`. Like the paper's conditions, it is typed first and assumed afterwards.
    pub fn guarded(&mut self, matched: Truth, guard: Option<&'p Expr>, env: &Env<'p>) -> Truth {
        let Some(guard) = guard else { return matched };
        let value = self.assuming(matched.when_true(), |this| this.infer(guard, env));
        matched.then(&self.truth(&value))
    }

    /// The arms of a `match`, each knowing that the earlier ones failed.
    pub fn branches(&mut self, whole: &Expr, scrutinee: &'p Expr, arms: &'p [Arm], env: &Env<'p>) -> Vec<Branch<'p>> {
        let value = self.infer(scrutinee, env);
        // In a `match` on a tuple, the arms are told apart by the column with the most distinct symbols.
        let variety =
            |column: &usize| arms.iter().filter_map(|arm| symbol(&arm.pattern, *column)).collect::<Set<_>>().len();
        let column = (0..scrutinee.ty.arguments().len()).rev().max_by_key(variety).unwrap_or(0);
        let mut failed: Vec<Truth> = Vec::new();
        // An arm for `Blue` need not be told that those for `Red` and `Green` failed. That keeps a long `match` linear.
        let mut by_symbol: Map<Option<Symbol<'p>>, Vec<Truth>> = Map::new();
        let mut branches = Vec::new();
        let is_covering = matches!(self.task, Task::Coverage(the_match) if std::ptr::eq(the_match, whole));

        for (index, arm) in arms.iter().enumerate() {
            let earlier = match symbol(&arm.pattern, column) {
                None => Truth::all(&failed),
                own => {
                    let rivals = [None, own].into_iter().flat_map(|key| by_symbol.get(&key)).flatten();
                    Truth::all(&rivals.cloned().collect_vec())
                }
            };
            let mut env = env.clone();
            let miss = if is_covering || index + 1 < arms.len() { Miss::Wanted } else { Miss::Ignored };
            let matched = self.match_pattern(&arm.pattern, &value, &mut env, miss);
            let fits = self.assuming(earlier.when_true(), |this| this.guarded(matched, arm.guard.as_ref(), &env));
            failed.push(fits.not());
            by_symbol.entry(symbol(&arm.pattern, column)).or_default().push(fits.not());
            branches.push(Branch { taken: Truth::all(&[earlier, fits]), env, body: &arm.body });
        }
        if is_covering {
            self.note_miss(Truth::all(&failed).when_true(), value);
        }
        branches
    }
}
