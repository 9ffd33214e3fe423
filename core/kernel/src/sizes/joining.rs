//! (if), where the value of a branching expression is used afterwards: one sized type, equal to that of a branch.
//!
//! ```text
//! let (x, y) = if c { (a, 0) } else { (b, 1) };
//!
//! a new x and y, defined by    (c && x = a && y = 0) || (!c && x = b && y = 1)
//! ```

use std::rc::Rc;

use super::{Derivation, Env, Member, Set, Sizes, Truth, Value, when};
use crate::Detail;
use sized_rules_program::{CollectVec, Expr, ExprKind, Type};
use sized_rules_solver::{Formula, Linear};

/// One join in progress.
struct Join<'a> {
    cases: &'a [Truth],
    /// For each case, the equations between its value and the joined one. Those of dimensions come second.
    equations: Vec<[Vec<Formula>; 2]>,
    /// That each dimension has its least value.
    least: Vec<Formula>,
}

impl<'p> Derivation<'p> {
    /// The value of a `match`. If no arm returns, the term is stuck, and takes the sizes of the first arm. To assume that
    /// an arm of `match o { Some(x) => x, None => panic!() }` returns would tell the code after it that `o` is `Some`.
    pub(super) fn join_branches(&mut self, whole: &'p Expr, env: &Env) -> Value {
        let (ty, mut cases, mut values) = (&whole.ty, Vec::new(), Vec::new());
        for arm in self.branches(whole, env).into_iter().filter(|arm| !matches!(arm.body.kind, ExprKind::Panic(_))) {
            values.push(self.assuming(arm.taken.when_true(), |this| this.type_of(arm.body, &arm.env)));
            cases.push(arm.taken);
        }
        let Some(first) = values.first().cloned() else { return self.unknown(ty) };
        let returns = Formula::or(cases.iter().map(|case| case.holds.clone()));
        let is_if = matches!(&cases[..], [then, otherwise] if then.holds.negated() == otherwise.holds);
        if !is_if && !self.lemma(returns.clone()) {
            cases.push(Truth::revealing(returns.negated(), Formula::FALSE, returns.clone()));
            values.push(first);
            self.context.on_return(returns);
        }
        let joined = self.join(ty, &cases, &values);
        self.stated(joined)
    }

    /// A new term that is stuck, or is `values[i]` where `cases[i]` holds. Exactly one case must hold.
    ///
    /// A stuck list may have height 1 and `len` 0, so that the `Cons` case holds of it though the equations of `Cons` fail.
    /// The joined value is then stuck too, and we may choose its measures: the least ones, which keep every upper bound.
    pub(super) fn join(&mut self, ty: &Type, cases: &[Truth], values: &[Value]) -> Value {
        if let ([only], true) = (values, cases[0].is_exact()) {
            return self.with_same_sizes(only);
        }
        let mut join = Join { cases, equations: vec![Default::default(); cases.len()], least: Vec::new() };
        let start = self.context.now();
        let joined = self.join_sizes(ty, values, &mut join);
        let mut definition = Vec::new();
        for (case, [plain, measured]) in cases.iter().zip(join.equations) {
            let mut measured = Formula::and(measured);
            if !case.is_exact() && measured != Formula::TRUE {
                let decided = Formula::and([case.when_true(), measured]);
                self.context.on_return(case.holds.implies(decided.clone()));
                measured = Formula::or([decided, Formula::and(join.least.clone())]);
            }
            definition.push(Formula::and([case.holds.clone(), Formula::and(plain), measured]));
        }
        self.context.define(start..self.context.now(), Formula::or(definition));
        joined
    }

    /// A value with the same sizes that is not known to be the same term: it may be stuck where `value` is not.
    fn with_same_sizes(&mut self, value: &Value) -> Value {
        let sizes = match &value.sizes {
            Sizes::Parts(..) if !self.keeps(Detail::Parts(&value.ty)) => return self.unknown(&value.ty),
            Sizes::Parts(second, parts) => {
                Sizes::Parts(second.clone(), parts.iter().map(|part| self.with_same_sizes(part)).collect_vec())
            }
            sizes => sizes.clone(),
        };
        self.value(&value.ty, sizes)
    }

    /// A value with new variables, which `join` equates with those of each of `values`.
    fn join_sizes(&mut self, ty: &Type, values: &[Value], join: &mut Join<'_>) -> Value {
        let mut sizes = match (&values[0].sizes, ty) {
            _ if values.iter().any(|value| matches!(value.sizes, Sizes::None | Sizes::Function(_))) => Sizes::None,
            (Sizes::Bool(..), _) => {
                return self.boolean(Truth::chosen(join.cases, &values.iter().map(|it| self.truth(it)).collect_vec()));
            }
            (Sizes::Number(_), _) => Sizes::Number(Linear::var(self.context.fresh())),
            (Sizes::Enum(_), _) => Sizes::Enum(Rc::new(self.fresh_enum(ty))),
            _ if !self.keeps(Detail::Whole(ty)) => Sizes::None,
            (_, Type::Data(id, _)) if id.is_builtin() => Sizes::Parts(self.context.flag(), Vec::new()),
            _ => Sizes::Parts(Formula::TRUE, Vec::new()),
        };
        for ([plain, measured], value) in join.equations.iter_mut().zip(values) {
            match (&sizes, &value.sizes) {
                (Sizes::Number(joined), Sizes::Number(size)) => plain.push(Formula::eq(joined, size)),
                (Sizes::Parts(joined, _), Sizes::Parts(second, _)) => plain.push(joined.iff(second)),
                (Sizes::Enum(joined), Sizes::Enum(own)) => {
                    plain.extend([Formula::eq(&joined.height, &own.height), Formula::eq(&joined.tag, &own.tag)]);
                    measured.extend(joined.dimensions.iter().zip(&own.dimensions).map(|(a, b)| Formula::eq(a, b)));
                }
                _ => return self.unknown(ty),
            }
        }
        if let Sizes::Parts(_, parts) = &mut sizes {
            for (index, ty) in self.program.part_types(ty).iter().enumerate() {
                let column = values.iter().map(|value| self.part(value, index)).collect_vec();
                parts.push(self.join_sizes(ty, &column, join));
            }
        } else if let Sizes::Enum(joined) = &mut sizes {
            let dimensions = self.layouts.dimensions(ty);
            join.least.extend(joined.dimensions.iter().zip(&*dimensions).map(|(size, it)| size.equals(it.1)));
            for (index, set) in Rc::make_mut(joined).elements.iter_mut().enumerate() {
                let sets = values.iter().map(|value| self.elements(value, index)).collect_vec();
                *set = join_sets(join.cases, &sets).and_then(|sets| self.union(sets));
            }
        }
        self.value(ty, sizes)
    }
}

/// The parts of the set that is `sets[i]` where `cases[i]` is taken. What several hold is listed once: otherwise each line
/// of `let l = if c { Cons(x, l) } else { l };` would double the description of `l`'s elements.
fn join_sets(cases: &[Truth], sets: &[Set]) -> Option<Vec<Set>> {
    let mut holders: Vec<(&Member, Vec<&Truth>)> = Vec::new();
    for (case, set) in cases.iter().zip(sets) {
        let earlier = holders.len();
        for member in set.as_deref()? {
            match holders[..earlier].iter_mut().find(|(other, _)| other.value == member.value && *other == member) {
                Some((_, holders)) => holders.push(case),
                None => holders.push((member, vec![case])),
            }
        }
    }
    let guarded = |(member, holders): (&Member, Vec<&Truth>)| {
        let is_in_all = holders.len() == cases.len() && cases.iter().all(Truth::is_exact);
        let taken = if is_in_all { Formula::TRUE } else { Formula::or(holders.iter().map(|case| case.when_true())) };
        when(Some(Rc::new([member.clone()])), &taken)
    };
    Some(holders.into_iter().map(guarded).collect_vec())
}
