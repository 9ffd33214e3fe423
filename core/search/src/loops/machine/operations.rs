//! Primitives, and the identity of values.

use super::{Cause, Machine, Object, Operation, Outcome, Stop, Strategy, ValueId};
use sized_rules_program::{CollectVec, ExprKind, IntType, Literal, Type};
use sized_rules_rewrite::{self as rewrite, Head, Term};

impl<'p, S: Strategy<'p>> Machine<'_, 'p, S> {
    /// The result of a primitive, if the operands are known well enough.
    pub fn compute(&mut self, step: &Operation) -> Outcome<ValueId> {
        let operands = step.operands.iter().map(|operand| self.heap.term(*operand)).collect_vec();
        self.fuel.charge(operands.iter().map(|operand| 2 * operand.size() as u64).sum());
        let result = rewrite::apply_primitive(self.heap.program, step.primitive, &operands);
        // With `usize`, having no result may only mean that it depends on the width.
        let is_portable = |ty: &Type| !matches!(ty, Type::Int(IntType { bits: None, .. }));
        match result.as_ref().map(Term::head) {
            Some(&Head::Bool(value)) => Ok(self.heap.literal(Literal::Bool(value), step.result)),
            Some(&Head::Int(_, bits)) => Ok(self.heap.literal(Literal::Int(bits), step.result)),
            _ if operands.iter().all(Term::is_value) && is_portable(step.ty) && is_portable(step.result) => {
                let by_zero = step.primitive.row().divides && matches!(operands[1].head(), Head::Int(_, 0));
                Err(Stop::Stuck(if by_zero { Cause::DivisionByZero } else { Cause::Overflow }(step.function)))
            }
            _ => Err(Stop::Abandoned),
        }
    }

    pub fn same(&mut self, left: ValueId, right: ValueId) -> Outcome<bool> {
        self.all_same(&[left], &[right])
    }

    /// Whether two lists are identical as they stand. Of values that are evaluated in full, the answer is exact.
    pub fn all_same(&mut self, left: &[ValueId], right: &[ValueId]) -> Outcome<bool> {
        let mut pending = left.iter().copied().zip(right.iter().copied()).collect_vec();
        while let Some((left, right)) = pending.pop() {
            self.tick()?;
            let heap = &*self.heap;
            if heap.resolve(left) == heap.resolve(right) {
                continue;
            }
            pending.extend(heap.parts(left).iter().copied().zip(heap.parts(right).iter().copied()));
            let same = match (heap.get(left), heap.get(right)) {
                (Object::Literal(one, _), Object::Literal(other, _)) => one == other,
                (Object::Construct(one, _), Object::Construct(other, _)) => one == other,
                (Object::Tuple(_), Object::Tuple(_)) => true,
                // `3` and `S(x)` are the same if the unknown `x` has since become `2`.
                (Object::Literal(numeral, _), Object::Construct(..))
                | (Object::Construct(..), Object::Literal(numeral, _)) => {
                    let built = if heap.parts(left).is_empty() { right } else { left };
                    let numeral = numeral.clone();
                    self.within(built, (Some(&numeral), Some(&numeral)))?
                }
                (&Object::Closure(one, here), &Object::Closure(other, there)) if std::ptr::eq(one, other) => {
                    for expr in one.subexprs() {
                        if let ExprKind::Local(local) | ExprKind::Apply(local, _) = expr.kind {
                            pending.extend(heap.lookup(here, local).zip(heap.lookup(there, local)));
                        }
                    }
                    true
                }
                _ => false,
            };
            if !same {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
