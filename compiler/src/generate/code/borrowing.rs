//! Chooses the parameters that are passed by reference, as Lean does (Ullrich and de Moura, 2019).
//!
//! A function that only reads a value then touches no count. One that keeps a part of it, or could reuse its cells,
//! must own it.

use sized_rules_program::{FunctionId, Type};

use super::liveness::Need;
use super::{Code, Kind, Operator, Shape, Test, Value};
use crate::generate::names::{Class, Names};

/// For each function, which parameters it borrows.
pub struct Borrowing(Vec<Vec<bool>>);

impl Borrowing {
    /// No parameter is borrowed until it is [inferred](Self::infer).
    pub fn new(names: &Names) -> Self {
        Self(names.program.functions.iter().map(|function| vec![false; function.arity]).collect())
    }

    pub fn of(&self, function: FunctionId) -> &[bool] {
        &self.0[function.0]
    }

    /// Decides for functions that call each other, after their other callees.
    pub fn infer(&mut self, names: &Names, group: &[(FunctionId, Code)]) {
        for (id, code) in group {
            self.0[id.0]
                .iter_mut()
                .zip(&code.values)
                .for_each(|(borrowed, param)| *borrowed = param.class == Class::Resource);
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (id, code) in group {
                for param in self.must_own(names, *id, code) {
                    changed |= std::mem::take(&mut self.0[id.0][param]);
                }
            }
        }
    }

    fn must_own(&self, names: &Names, id: FunctionId, code: &Code) -> Vec<usize> {
        let borrowed = self.of(id);
        if !borrowed.contains(&true) {
            return Vec::new();
        }
        let lender = |mut value: Value| {
            while let Some((parent, _)) = code.parent(value) {
                value = parent;
            }
            (borrowed.get(value.0) == Some(&true)).then_some(value.0)
        };
        // A search that hands back one payload should clone that, and leave the structure alone.
        let is_structure = |value: &Value| {
            code.parent(*value).is_none() || !matches!(code[*value].ty, Type::Param(_) | Type::Opaque(_))
        };
        let (mut kept, mut owned) = (Vec::new(), Vec::new());
        code.body.walk(&mut |kind| match kind {
            Kind::Compute(compute) | Kind::Defer(compute, _) => {
                let operands = code.reads(kind).into_iter();
                match code.computes(compute).operator {
                    Operator::Build(_) if names.handle(&code[compute.value].ty).is_none() => {
                        kept.extend(operands.filter(is_structure))
                    }
                    Operator::Build(_) | Operator::Apply => kept.extend(operands),
                    Operator::Call(callee, _) => {
                        kept.extend(operands.zip(self.of(callee)).filter(|(_, lent)| !**lent).map(|pair| pair.0))
                    }
                    _ => {}
                }
            }
            Kind::Yield(value) if is_structure(value) => kept.push(*value),
            Kind::Repeat(arguments) => {
                for (index, &argument) in arguments.iter().enumerate() {
                    if !borrowed[index] {
                        kept.push(argument);
                    } else if lender(argument).is_none() {
                        // Nothing would own it in the next turn.
                        owned.push(index);
                    }
                }
            }
            Kind::Switch(switch) => {
                let reuses = switch.cases.iter().any(|case| {
                    matches!(case.test, Test::Constructor(id)
                        if case.body.entry.needs(Need::Cell(id.data))
                            && !code.fields(switch.subject, Shape::Constructor(id)).is_empty()
                            && !case.body.entry.has(switch.subject))
                });
                kept.extend(reuses.then_some(switch.subject));
            }
            _ => {}
        });
        owned.extend(kept.into_iter().filter_map(lender));
        owned
    }
}
