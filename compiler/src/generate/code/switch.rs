//! Makes switches, and leaves out the tests on a `bool` whose value is known.
//!
//! ```text
//! f(x) if p(x) => a;           v1 = p(x)
//! f(x) if !p(x) => b;          switch v1 { true => yield a }
//!                              yield b
//! ```

use std::mem;

use sized_rules_program::{Literal, Primitive, Type};

use super::lower::Lowering;
use super::{Block, Case, Kind, Operator, Switch, Test, ValueId, ValueShape};

/// Lowers the body of a case, given its position and the fields that its test binds.
type CaseBody<'a, L> = &'a mut dyn FnMut(&mut L, usize, &[ValueId]);

impl Lowering<'_> {
    /// The value under any `!` on a `bool`, and whether it is the opposite.
    pub fn without_negation(&self, mut value: ValueId) -> (ValueId, bool) {
        let mut negated = false;
        while let Some((Operator::Primitive(Primitive::Not), operands)) = self.code.operation(value)
            && self.code[value].ty == Type::Bool
        {
            (value, negated) = (operands[0], !negated);
        }
        (value, negated)
    }

    /// The value of a `bool`, if it is known here.
    pub fn truth(&self, value: ValueId) -> Option<bool> {
        match self.code.operation(value) {
            Some((&Operator::Literal(Literal::Bool(truth)), _)) => Some(truth),
            _ if self.code[value].ty == Type::Bool => self.scope.passed(value).map(|test| test == Test::truth(true)),
            _ => None,
        }
    }

    /// Makes a switch with a case for each of the tests, which are in order.
    pub fn switch(&mut self, subject: ValueId, tests: &[Test], body: CaseBody<Self>) {
        let (mut cases, mut attempted) = (Vec::new(), Vec::new());
        for (index, &test) in tests.iter().enumerate() {
            let (outer, mark) = (mem::take(&mut self.out), self.scope.mark());
            self.scope.learn(subject, test);
            let fields = match test {
                Test::Constructor(id) => self.assume(subject, ValueShape::Constructor(id)),
                Test::Within(_) => Vec::new(),
            };
            body(self, index, &fields);
            let body = Block::new(mem::replace(&mut self.out, outer));
            let calls = if body.falls { &mut attempted } else { &mut self.escaped };
            calls.extend(self.scope.rewind(mark));
            cases.push(Case { test, body });
        }
        attempted.into_iter().for_each(|call| _ = self.scope.attempt(call));
        let exhaustive = match (&self.code[subject].ty, cases[0].test) {
            (_, Test::Constructor(id)) => cases.len() == self.names.program[id.data].constructors.len(),
            (Type::Bool, _) => cases.len() == 2,
            _ => {
                // Each test must start just after the one before, and the last must have no end.
                let next = cases.iter().try_fold(Some(0), |next, case| match case.test {
                    Test::Within(ranks) if next == Some(ranks.low) => Some(ranks.high.checked_add(1)),
                    _ => None,
                });
                next == Some(None)
            }
        };
        // Past `switch v { true => yield .. }`, it is known that `v` is false.
        if let [Case { test, body: Block { falls: false, .. } }] = cases[..]
            && self.code[subject].ty == Type::Bool
        {
            self.scope.learn(subject, Test::truth(test == Test::truth(false)));
        }
        self.push(Kind::Switch(Switch { subject, cases, exhaustive }));
    }

    /// Does `then` if a `bool` is true, and otherwise falls through.
    pub fn when(&mut self, condition: ValueId, then: &mut dyn FnMut(&mut Self)) {
        let (subject, negated) = self.without_negation(condition);
        match self.truth(subject) {
            Some(truth) if truth == negated => {}
            Some(_) => then(self),
            None => self.switch(subject, &[Test::truth(!negated)], &mut |this, _, _| then(this)),
        }
    }
}
