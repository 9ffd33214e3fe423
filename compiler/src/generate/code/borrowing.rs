//! Chooses the parameters that are passed by reference, as Lean does (Ullrich and de Moura, 2019).
//!
//! A function that only reads a value then touches no reference count. One that keeps a part of it, or could reuse its
//! cells, must own it.
//!
//! ```text
//! len(Cons(_, xs)) => len(xs) + 1             borrows its list
//! push(x, xs) => Cons(x, xs)                  owns xs, which it keeps
//! inc(Cons(n, xs)) => Cons(n + 1, inc(xs))    owns its list, whose cells it reuses
//! ```
//!
//! Each parameter that is costly to clone starts as borrowed, and is made owned when a use needs that, until nothing changes.

use std::{iter, mem};

use sized_rules_program::{CollectVec, FunctionId, Type};

use super::liveness::Need;
use super::{Code, Kind, Operator, Test, ValueId};
use crate::generate::names::{Class, Names};

/// For each function, which parameters it borrows.
pub struct Borrowing(Vec<Vec<bool>>);

impl Borrowing {
    /// No parameter is borrowed until it is [inferred](Self::infer).
    pub fn new(names: &Names) -> Self {
        Self(names.program.functions.iter().map(|function| vec![false; function.arity]).collect_vec())
    }

    pub fn of(&self, function: FunctionId) -> &[bool] {
        &self.0[function.0]
    }

    /// Decides for functions that call each other, after their other callees.
    pub fn infer(&mut self, names: &Names, group: &[(FunctionId, Code)]) {
        for (id, code) in group {
            self.0[id.0] =
                code.values[..self.of(*id).len()].iter().map(|param| param.class == Class::Resource).collect_vec();
        }
        let mut changed = true;
        while mem::take(&mut changed) {
            for (id, code) in group {
                for param in self.must_own(names, *id, code) {
                    changed |= mem::take(&mut self.0[id.0][param]);
                }
            }
        }
    }

    /// The parameters of a function that it needs to own, given what its callees borrow so far.
    fn must_own(&self, names: &Names, id: FunctionId, code: &Code) -> Vec<usize> {
        let borrowed = self.of(id);
        if !borrowed.contains(&true) {
            return Vec::new();
        }
        // The borrowed parameter that a value is, or is a part of.
        let lender = |value: ValueId| {
            let outermost = iter::successors(Some(value), |&part| Some(code.parent(part)?.0)).last()?;
            (borrowed.get(outermost.0) == Some(&true)).then_some(outermost.0)
        };
        // `get(map, key)` keeps only one `T` out of its map. It is cheaper to clone that than to own the map.
        let keeping_needs_ownership = |value: &ValueId| {
            code.parent(*value).is_none() || !matches!(code[*value].ty, Type::Param(_) | Type::Opaque(_))
        };
        let (mut kept, mut owned) = (Vec::new(), Vec::new());
        code.body.walk(&mut |kind| match kind {
            Kind::Compute(compute) | Kind::Defer(compute, _) => {
                let operands = code.reads(kind).into_iter();
                match *code.computes(compute).0 {
                    Operator::Build(_) if names.handle(&code[compute.value].ty).is_none() => {
                        kept.extend(operands.filter(keeping_needs_ownership))
                    }
                    Operator::Build(_) | Operator::Apply => kept.extend(operands),
                    Operator::Call(callee, _) => {
                        kept.extend(operands.zip(self.of(callee)).filter(|(_, lent)| !**lent).map(|pair| pair.0))
                    }
                    _ => {}
                }
            }
            Kind::Yield(value) if keeping_needs_ownership(value) => kept.push(*value),
            Kind::Repeat(arguments) => {
                for (index, &argument) in arguments.iter().enumerate() {
                    if !borrowed[index] {
                        kept.push(argument);
                    } else if lender(argument).is_none() {
                        // The loop goes on with a new value, which no caller holds, so the parameter must own it.
                        owned.push(index);
                    }
                }
            }
            Kind::Switch(switch) => {
                let reuses = switch.cases.iter().any(|case| {
                    matches!(case.test, Test::Constructor(id) if case.body.entry.needs(Need::Cell(id.data)))
                        && !code.bound_by(switch.subject, case).is_empty()
                        && !case.body.entry.has(switch.subject)
                });
                kept.extend(reuses.then_some(switch.subject));
            }
            _ => {}
        });
        owned.extend(kept.into_iter().filter_map(lender));
        owned
    }
}
