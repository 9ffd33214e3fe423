//! The matching constraints of Figure 3, and the branches of a `match`.
//!
//! ```text
//! match (n, k) {                 the arm knows
//!     (Z, _) => ..               n = 0
//!     (S(m), 0) if p(m)  => ..   n = m + 1, k = 0, and that its guard is true
//!     _ => ..                    that each arm above has failed: by its pattern, or by its guard
//! }
//! ```

use super::{Derivation, Env, Truth, Value, lookup};
use crate::{Question, Step};
use sized_rules_program::{CollectVec, ConstructorId, Expr, ExprKind, Literal, Map, Pattern, PatternKind};
use sized_rules_solver::Formula;

/// An arm, with whether it is the first that fits.
pub struct Branch<'p> {
    pub taken: Truth,
    pub env: Env,
    pub body: &'p Expr,
}

/// The outermost constructor or constant of a pattern, or of its part at `column` if it is a tuple. Patterns with
/// different ones exclude each other.
pub fn symbol(pattern: &Pattern, column: usize) -> Option<Result<ConstructorId, &Literal>> {
    match &pattern.kind {
        PatternKind::Bind(_, inner) => symbol(inner, column),
        PatternKind::Tuple(parts) => symbol(parts.get(column)?, 0),
        PatternKind::Construct(id, _) => Some(Ok(*id)),
        PatternKind::Literal(it) if !matches!(it, Literal::Numeral(_) | Literal::Float(_)) => Some(Err(it)),
        _ => None,
    }
}

/// Whether the caller needs to know what a failed match reveals.
#[derive(Clone, Copy)]
pub enum Miss {
    Ignored,
    Wanted,
}

impl<'p> Derivation<'p> {
    /// Whether `value` matches `pattern`, whose variables are added to `env`.
    pub(crate) fn match_pattern(&mut self, pattern: &Pattern, value: &Value, env: &mut Env, miss: Miss) -> Truth {
        match &pattern.kind {
            PatternKind::Wildcard => Truth::exact(Formula::TRUE),
            // Rule (1).
            PatternKind::Bind(local, inner) => {
                *env = env.with((*local, value.clone()));
                self.match_pattern(inner, value, env, miss)
            }
            // One stuck term can stand in two places with two sizes, so being identical tells only of closed values.
            PatternKind::Same(local) => {
                let is_same = self.context.flag();
                if let Some(first) = lookup(env, *local) {
                    let are_equal = self.equal(&first, value).holds;
                    self.context.on_return(is_same.iff(&are_equal));
                }
                Truth::exact(is_same)
            }
            // Rule (2'), and the like for other constants.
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
                let parts = self.parts(value, patterns.len());
                self.match_all(patterns, &parts, env, miss)
            }
            // Rules (2) and (3).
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
    pub(crate) fn match_all(&mut self, patterns: &[Pattern], values: &[Value], env: &mut Env, miss: Miss) -> Truth {
        Truth::all(
            &patterns.iter().zip(values).map(|(it, value)| self.match_pattern(it, value, env, miss)).collect_vec(),
        )
    }

    /// Whether `value` matches an or-pattern.
    fn match_any(&mut self, patterns: &[Pattern], value: &Value, env: &mut Env, miss: Miss) -> Truth {
        let mut envs = vec![Env::default(); patterns.len()];
        let tests =
            patterns.iter().zip(&mut envs).map(|(it, env)| self.match_pattern(it, value, env, miss)).collect_vec();
        let any = Truth::any(&tests);
        let Some(bound) = envs.first().filter(|env| env.iter().next().is_some()) else { return any };
        // The variables may come from any alternative that fits. On `(s, Some(1))` with `s` stuck,
        // `(Some(x), _) | (_, Some(x))` binds `x` by the second, though the sizes of `s` may fit the first.
        let (start, selectors) = (self.context.now(), self.context.selectors(patterns.len()));
        let selected = |fact: fn(&Truth) -> Formula| {
            Formula::or(selectors.iter().zip(&tests).map(|(it, test)| Formula::and([it.clone(), fact(test)])))
        };
        self.context.define(start..self.context.now(), any.holds.implies(selected(|test| test.holds.clone())));
        let cases = selectors.iter().cloned().map(Truth::exact).collect_vec();
        for (local, first) in bound.iter() {
            let values = envs.iter().filter_map(|env| lookup(env, *local)).collect_vec();
            // No data holds a function, so each alternative binds the same one.
            let joined = if first.ty.is_function() { value.clone() } else { self.join(&first.ty, &cases, &values) };
            *env = env.with((*local, joined));
        }
        if any.is_exact() {
            any
        } else {
            Truth::revealing(any.holds.clone(), selected(Truth::when_true), any.when_false())
        }
    }

    /// Whether a guard passes, once `matched`. Like the paper's conditions, it is typed first and assumed afterwards.
    pub(super) fn guarded(&mut self, matched: Truth, guard: Option<&'p Expr>, env: &Env) -> Truth {
        let Some(guard) = guard else { return matched };
        let value = self.assuming(matched.when_true(), |this| this.type_of(guard, env));
        matched.then(&self.truth(&value))
    }

    /// The arms of a `match`, each knowing that the earlier ones failed.
    pub(super) fn branches(&mut self, whole: &'p Expr, env: &Env) -> Vec<Branch<'p>> {
        let ExprKind::Match(scrutinee, arms) = &whole.kind else { unreachable!("not a `match`") };
        let (value, is_covering) = (self.type_of(scrutinee, env), std::ptr::eq(self.covering, whole));
        let column = if let Some(Step::Column(it)) = self.step(Question::Column(arms)) { it } else { self.reject(0) };
        // An arm for `Blue` need not be told that those for `Red` and `Green` failed. That keeps a long `match` linear.
        let (mut failed, mut by_symbol, mut branches) = (Vec::new(), Map::<_, Vec<Truth>>::new(), Vec::new());
        for (index, arm) in arms.iter().enumerate() {
            let (own, mut env) = (symbol(&arm.pattern, column), env.clone());
            let rivals = [None, own].into_iter().flat_map(|key| by_symbol.get(&key)).flatten();
            let earlier = if own.is_none() { Truth::all(&failed) } else { Truth::all(&rivals.cloned().collect_vec()) };
            let miss = if is_covering || index + 1 < arms.len() { Miss::Wanted } else { Miss::Ignored };
            let matched = self.match_pattern(&arm.pattern, &value, &mut env, miss);
            let fits = self.assuming(earlier.when_true(), |this| this.guarded(matched, arm.guard.as_ref(), &env));
            failed.push(fits.not());
            by_symbol.entry(own).or_default().push(fits.not());
            branches.push(Branch { taken: Truth::all(&[earlier, fits]), env, body: &arm.body });
        }
        if is_covering {
            self.found.misses.push((self.context.native_path().and(Truth::all(&failed).when_true()), value));
        }
        branches
    }
}
