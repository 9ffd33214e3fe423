//! What `==` and `<` reveal.
//!
//! ```text
//! x == y, x < y    on integers    just that, of their sizes
//! x == y           on Nat         equal heights
//! x == y           on lists       equal heights, and a flag for the rest; if true, equal measures too
//! x < y            on lists       s < 0, for a variable s that `x > y` and `x <= y` share
//! ```

use super::{Derivation, Head, Sizes, Truth, Value};
use crate::Detail;
use sized_rules_program::{CollectVec, Comparison, Generic, Program, Scalar, Type};
use sized_rules_solver::{Formula, Linear};

impl Derivation<'_> {
    /// The truth of a comparison of two values of any one type.
    pub(super) fn comparison(&mut self, left: &Value, comparison: Comparison, right: &Value) -> Truth {
        let is_char = self.program.is_scalar(&left.ty, Scalar::Char);
        match comparison {
            Comparison::Eq => self.equal(left, right),
            Comparison::Ne => self.equal(left, right).not(),
            _ if is_char || matches!(left.ty, Type::Bool | Type::Int(_)) => {
                Truth::exact(Formula::compare(&self.size(left), comparison, &self.size(right)))
            }
            _ => self.order(left, comparison, right),
        }
    }

    /// An order on data says nothing of sizes, but two tests on the same two values may exclude each other.
    fn order(&mut self, left: &Value, comparison: Comparison, right: &Value) -> Truth {
        let pair = sorted(left, right);
        let is_total = is_totally_ordered(self.program, &left.ty, &self.program[self.function].generics);
        let sign = self.term(Head::Ordering, &pair, &left.ty, &mut |this| {
            let equal = is_total.then(|| this.equal(left, right).holds);
            let is_zero_if_equal = |sign| equal.map_or(Formula::TRUE, |equal| equal.iff(&Linear::var(sign).equals(0)));
            let sign = this.context.defined(is_zero_if_equal);
            this.value(&left.ty, Sizes::Number(sign))
        });
        let sign = self.size(&sign).times(if pair[0].id == left.id { 1 } else { -1 });
        let comparable = if is_total { Formula::TRUE } else { self.flag_for(Head::Comparable, &pair) };
        Truth::exact(Formula::and([comparable, Formula::compare(&sign, comparison, &Linear::ZERO)]))
    }

    /// The truth of `left == right`. The rewriter makes it true only of closed values, which have their real sizes.
    pub(super) fn equal(&mut self, left: &Value, right: &Value) -> Truth {
        match (&left.sizes, &right.sizes, &left.ty) {
            (Sizes::Number(left), Sizes::Number(right), _) => Truth::exact(Formula::eq(left, right)),
            (Sizes::Bool(left, _), Sizes::Bool(right, _), _) => {
                Truth::chosen(&[right.clone(), right.not()], &[left.clone(), left.not()])
            }
            (Sizes::Parts(..), Sizes::Parts(..), Type::Data(id, _)) if id.is_builtin() => {
                let both = self.program.constructors(*id).map(|constructor| {
                    let ((is_left, lefts), (is_right, rights)) =
                        (self.expand(left, constructor), self.expand(right, constructor));
                    Truth::all(&[is_left, is_right]).then(&self.all_equal(&lefts, &rights)).holds
                });
                Truth::exact(Formula::or(both.collect_vec()))
            }
            (Sizes::Parts(_, lefts), Sizes::Parts(_, rights), ty) if self.keeps(Detail::Whole(ty)) => {
                self.all_equal(lefts, rights)
            }
            (Sizes::Enum(lefts), Sizes::Enum(rights), Type::Data(id, _)) => {
                let built = lefts.built.as_ref().or(rights.built.as_ref());
                if let Some(&(index, _)) = built.filter(|_| self.keeps(Detail::Unfolding)) {
                    let (is_left, lefts) = self.expand_or_refute(left, id.constructor(index));
                    let (is_right, rights) = self.expand_or_refute(right, id.constructor(index));
                    return Truth::all(&[is_left, is_right]).then(&self.all_equal(&lefts, &rights));
                }
                let same_head =
                    Formula::and([Formula::eq(&lefts.height, &rights.height), Formula::eq(&lefts.tag, &rights.tag)]);
                let measures = lefts.dimensions.iter().zip(&rights.dimensions);
                let same_measures = Formula::and(measures.map(|(left, right)| Formula::eq(left, right)));
                let head_decides = self.program.nat_shape(*id).is_some()
                    || self.program[*id].constructors.iter().all(|constructor| constructor.fields.is_empty());
                let rest = if head_decides { Formula::TRUE } else { self.flag_for(Head::Equal, &sorted(left, right)) };
                Truth::with_evidence(Formula::and([same_head, rest]), same_measures)
            }
            _ => Truth::exact(self.flag_for(Head::Equal, &sorted(left, right))),
        }
    }

    fn all_equal(&mut self, lefts: &[Value], rights: &[Value]) -> Truth {
        Truth::all(&lefts.iter().zip(rights).map(|(left, right)| self.equal(left, right)).collect_vec())
    }

    /// An unknown truth value that is the same each time it is asked for.
    fn flag_for(&mut self, head: Head, values: &[Value]) -> Formula {
        let flag = self.term(head, values, &Type::Bool, &mut |this| this.unknown(&Type::Bool));
        self.truth(&flag).holds
    }
}

fn sorted(left: &Value, right: &Value) -> [Value; 2] {
    if left.id <= right.id { [left.clone(), right.clone()] } else { [right.clone(), left.clone()] }
}

fn is_totally_ordered(program: &Program, ty: &Type, generics: &[Generic]) -> bool {
    !ty.mentions(&|inner| match inner {
        Type::Param(index) => !generics[*index].bounds.ord,
        Type::Opaque(id) => !program[*id].traits.ord,
        Type::Data(id, _) => !program[*id].traits.ord,
        Type::Bool | Type::Int(_) | Type::Tuple(_) | Type::Function(..) => false,
    })
}
