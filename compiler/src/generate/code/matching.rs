//! From patterns to switches: a backtracking automaton, whose size is linear in the patterns.
//!
//! Each rule or arm is a *row*. The rows that test one value are gathered into a switch, and the others follow it:
//!
//! ```text
//! (Some(0), _) => a          switch x { None => yield b, Some(v) => switch v { 0 => yield a } }
//! (None, _) => b             switch y { true => yield c }
//! (_, true) => c             yield d
//! _ => d
//! ```
//!
//! Rules may be gathered across the rules between them, since their order has no meaning. Arms may not.

use std::collections::VecDeque;
use std::mem;
use std::slice::from_ref;

use sized_rules_program::interval::{Interval, Rank};
use sized_rules_program::{
    Arm, CollectVec, Comparison, ConstructorId, DataId, Expr, Literal, LocalId, Map, Pattern, PatternKind, Rule, Type,
};

use super::lower::Lowering;
use super::{Kind, Operator, Test, ValueId, ValueShape};
use crate::generate::names::Layout;

/// `A | B => body` becomes two rows, unless the copies would hold more expressions than this in all.
const COPY_LIMIT: usize = 64;
/// How deep the switches that have further rows after them may nest, since [`flatten`](super::flatten) cannot move
/// their cases. Any deeper, each row gets switches of its own.
const BACKTRACK_LIMIT: usize = 100;

/// A rule or an arm, with what is left to do before it fires.
#[derive(Clone)]
struct Row<'p> {
    /// Patterns that have not been looked at, last first.
    pending: Vec<(ValueId, &'p Pattern)>,
    /// Each test comes with the patterns for the fields that it binds.
    tests: Vec<(ValueId, Test, &'p [Pattern])>,
    bindings: Vec<(LocalId, ValueId)>,
    /// What no switch decides, in the order of evaluation.
    conditions: Vec<Condition<'p>>,
    guard: Option<&'p Expr>,
    outcome: Outcome<'p>,
    /// How many rows its alternatives have made of it.
    copies: usize,
}

#[derive(Clone, Copy)]
enum Condition<'p> {
    /// The value is this string or float.
    Equals(ValueId, ValueId),
    /// The value is that of a repeated variable.
    Repeats(ValueId, LocalId),
    /// Alternatives that get a `match` of their own, so that a large body is not copied for each.
    AnyOf(ValueId, &'p [Pattern]),
}

#[derive(Clone, Copy)]
enum Outcome<'p> {
    Body(&'p Expr),
    /// Yields `Some` of these variables, in the `match` of a [`Condition::AnyOf`].
    Report(&'p [LocalId]),
}

impl<'p> Row<'p> {
    fn new(values: &[ValueId], patterns: &'p [Pattern], guard: Option<&'p Expr>, outcome: Outcome<'p>) -> Self {
        let pending = values.iter().copied().zip(patterns).rev().collect_vec();
        Self { pending, tests: Vec::new(), bindings: Vec::new(), conditions: Vec::new(), guard, outcome, copies: 1 }
    }

    fn expect(&mut self, values: &[ValueId], patterns: &'p [Pattern]) {
        self.pending.extend(values.iter().copied().zip(patterns).rev());
    }

    /// Takes off the tests on `subject`, which has passed `test` and has these fields. `false` if the row cannot match
    /// then: it may test one value twice, as `(Some(_), None)` does in `match (x, x)`.
    fn pass(&mut self, subject: ValueId, test: Test, fields: &[ValueId]) -> bool {
        while let Some(index) = self.tests.iter().position(|other| other.0 == subject) {
            let (_, other, patterns) = self.tests.remove(index);
            if other != test {
                return false;
            }
            self.expect(fields, patterns);
        }
        true
    }

    fn test_on(&self, subject: ValueId) -> Option<Test> {
        self.tests.iter().find(|test| test.0 == subject).map(|test| test.1)
    }

    fn size(&self) -> usize {
        let body = if let Outcome::Body(body) = self.outcome { Some(body) } else { None };
        1 + self.guard.into_iter().chain(body).flat_map(Expr::subexprs).count()
    }

    /// Whether the patterns that are left are too many to copy.
    fn has_many_patterns(&self) -> bool {
        let mut left = self.pending.iter().map(|pending| from_ref(pending.1)).collect_vec();
        left.extend(self.tests.iter().map(|test| test.2));
        for condition in &self.conditions {
            if let Condition::AnyOf(_, alternatives) = condition {
                left.push(alternatives);
            }
        }
        let mut count = 0;
        while let Some(patterns) = left.pop().filter(|_| count <= COPY_LIMIT) {
            count += patterns.len();
            left.extend(patterns.iter().map(Pattern::parts));
        }
        count > COPY_LIMIT
    }
}

/// The variables that a pattern binds.
fn variables(pattern: &Pattern, found: &mut Vec<LocalId>) {
    if let PatternKind::Bind(local, _) = pattern.kind {
        found.push(local);
    }
    // All alternatives bind the same ones.
    let count = if let PatternKind::Or(_) = pattern.kind { 1 } else { usize::MAX };
    pattern.parts().iter().take(count).for_each(|part| variables(part, found));
}

impl Lowering<'_> {
    pub fn match_rules<'p>(&mut self, arguments: &[ValueId], rules: &'p [Rule]) {
        let row = |rule: &'p Rule| Row::new(arguments, &rule.patterns, rule.guard.as_ref(), Outcome::Body(&rule.body));
        self.match_or_panic(rules.iter().map(row).collect_vec(), false);
    }

    pub fn match_arms<'p>(&mut self, value: ValueId, arms: &'p [Arm]) {
        let row =
            |arm: &'p Arm| Row::new(&[value], from_ref(&arm.pattern), arm.guard.as_ref(), Outcome::Body(&arm.body));
        self.match_or_panic(arms.iter().map(row).collect_vec(), true);
    }

    fn match_or_panic(&mut self, rows: Vec<Row>, ordered: bool) {
        let backtracks = mem::take(&mut self.backtracks);
        self.match_rows(rows, ordered);
        self.backtracks = backtracks;
        if !self.ended() {
            self.push(Kind::Panic(self.function(), None));
        }
    }

    /// Tries the rows, and falls through if none fires.
    fn match_rows(&mut self, rows: Vec<Row>, ordered: bool) {
        let mut ready = VecDeque::new();
        rows.into_iter().for_each(|row| self.simplify(row, &mut ready));
        while !self.ended()
            && let Some(first) = ready.front()
        {
            // Of the values that the first row tests, take the one that the longest run of rows tests too.
            let reach = |subject| ready.iter().take_while(|row| row.test_on(subject).is_some()).count();
            let subjects = first.tests.iter().map(|test| test.0);
            // A tie goes to the leftmost.
            let subject = subjects.rev().max_by_key(|&subject| if first.tests.len() > 1 { reach(subject) } else { 0 });
            let Some(subject) = subject else {
                let row = ready.pop_front().expect("it has a first row");
                row.bindings.iter().for_each(|&(local, value)| self.set_local(local, value));
                self.fire(&row, &row.conditions);
                continue;
            };
            let rows = if self.backtracks < BACKTRACK_LIMIT { &mut ready } else { &mut ready.drain(..1).collect() };
            let (cases, backtracks) = (gather(rows, subject, ordered), usize::from(!ready.is_empty()));
            self.backtracks += backtracks;
            self.switch_on(subject, cases, ordered);
            self.backtracks -= backtracks;
        }
    }

    /// Turns the pending patterns of a row into tests and bindings. That may give no row, or several.
    fn simplify<'p>(&mut self, mut row: Row<'p>, ready: &mut VecDeque<Row<'p>>) {
        while let Some((value, pattern)) = row.pending.pop() {
            match &pattern.kind {
                PatternKind::Wildcard => {}
                PatternKind::Bind(local, inner) => {
                    row.bindings.push((*local, value));
                    row.pending.push((value, inner));
                }
                PatternKind::Same(local) => row.conditions.push(Condition::Repeats(value, *local)),
                PatternKind::Literal(literal @ (Literal::Text(_) | Literal::Float(_))) => {
                    let constant = self.literal(literal.clone(), self.code[value].ty.clone());
                    row.conditions.push(Condition::Equals(value, constant));
                }
                PatternKind::Literal(_) | PatternKind::Range(..) => {
                    let ranks = Interval::within(pattern, Interval::ALL).expect("any other constant has a rank");
                    row.tests.push((value, Test::Within(ranks), &[]));
                }
                PatternKind::Construct(id, _) if matches!(self.names.layout(id.data), Layout::Counter(_)) => {
                    self.count_successors(&mut row, value, pattern);
                }
                PatternKind::Construct(id, parts) if self.names.program[id.data].constructors.len() > 1 => {
                    match self.shape(value) {
                        Some((shape, fields)) if shape == ValueShape::Constructor(*id) => row.expect(&fields, parts),
                        Some(_) => return,
                        None => row.tests.push((value, Test::Constructor(*id), parts)),
                    }
                }
                PatternKind::Construct(_, parts) | PatternKind::Tuple(parts) => row.expect(&self.unpack(value), parts),
                PatternKind::Or(alternatives) => {
                    let copies = row.copies.saturating_mul(alternatives.len());
                    if copies.saturating_mul(row.size()) > COPY_LIMIT || row.has_many_patterns() {
                        row.conditions.push(Condition::AnyOf(value, alternatives));
                        continue;
                    }
                    for alternative in alternatives {
                        let mut row = Row { copies, ..row.clone() };
                        row.pending.push((value, alternative));
                        self.simplify(row, ready);
                    }
                    return;
                }
            }
        }
        if row.tests.iter().all(|test| !matches!(test.1, Test::Within(ranks) if ranks.is_empty())) {
            ready.push_back(row);
        }
    }

    /// Reads `S(S(p))` as one test on a number.
    fn count_successors<'p>(&mut self, row: &mut Row<'p>, value: ValueId, mut pattern: &'p Pattern) {
        let mut steps = 0;
        while let PatternKind::Construct(_, fields) = &pattern.kind
            && let [inner] = &fields[..]
        {
            (steps, pattern) = (steps + 1, inner);
        }
        let ranks = match pattern.kind {
            PatternKind::Construct(..) => Interval::only(0).successors(steps),
            // No value passes a test for more than a counter holds.
            PatternKind::Literal(Literal::Numeral(rest)) => {
                Interval::only(rest.into()).successors(steps).intersection(Interval { low: 0, high: u64::MAX.into() })
            }
            _ => {
                row.pending.push((self.predecessor(value, steps), pattern));
                Interval::ALL.successors(steps)
            }
        };
        row.tests.push((value, Test::Within(ranks), &[]));
    }

    /// Makes a switch whose cases try these rows. On a `bool` that is known, only one case is left.
    fn switch_on(&mut self, subject: ValueId, cases: Map<Test, Vec<Row>>, ordered: bool) {
        let (subject, negated) = self.without_negation(subject);
        let flip = |test| if negated { Test::truth(test == Test::truth(false)) } else { test };
        if let Some(known) = self.truth(subject) {
            let rows = cases.into_iter().find(|&(test, _)| flip(test) == Test::truth(known));
            return self.match_rows(rows.map(|(_, rows)| rows).unwrap_or_default(), ordered);
        }
        self.force(subject);
        let (tests, mut rows) = (cases.keys().map(|&test| flip(test)).collect_vec(), cases.into_values().collect_vec());
        self.switch(subject, &tests, &mut |this, case, fields| {
            if let Test::Constructor(_) = tests[case] {
                rows[case].retain_mut(|row| row.pass(subject, tests[case], fields));
            }
            this.match_rows(mem::take(&mut rows[case]), ordered);
        });
    }

    /// Checks the rest of a row whose tests have passed, and gives its outcome.
    fn fire(&mut self, row: &Row, conditions: &[Condition]) {
        let Some((&condition, rest)) = conditions.split_first() else {
            let guard = row.guard.map(|guard| self.guard(guard));
            let guard = guard.unwrap_or_else(|| self.literal(Literal::Bool(true), Type::Bool));
            return self.when(guard, &mut |this| match row.outcome {
                Outcome::Body(body) => this.tail(body),
                Outcome::Report(locals) => {
                    let parts = locals.iter().map(|&local| this.local(local)).collect_vec();
                    let parts = this.delay(Operator::Build(ValueShape::Tuple), parts, this.report_type(locals));
                    this.give_option(ConstructorId::SOME, vec![parts], this.report_type(locals));
                }
            });
        };
        let (left, right) = match condition {
            Condition::Equals(value, constant) => (value, constant),
            Condition::Repeats(value, local) => (self.local(local), value),
            Condition::AnyOf(value, alternatives) => {
                return self.any_of(value, alternatives, row.copies, &mut |this| this.fire(row, rest));
            }
        };
        let equal = self.compare(Comparison::Eq, left, right);
        self.when(equal, &mut |this| this.fire(row, rest));
    }

    /// Lowers a guard. If the body has the same closure, it makes it anew, so that [`flatten`](super::flatten) can move the
    /// body away from the guard.
    fn guard(&mut self, guard: &Expr) -> ValueId {
        let start = self.out.len();
        let value = self.value(guard);
        for statement in &self.out[start..] {
            if let Kind::Closure(closure) = &statement.kind {
                self.scope.unbind(closure.value);
            }
        }
        value
    }

    fn report_type(&self, locals: &[LocalId]) -> Type {
        Type::Tuple(locals.iter().map(|&local| self.local_type(local)).collect_vec())
    }

    /// Yields an `Option<ty>`.
    fn give_option(&mut self, id: ConstructorId, fields: Vec<ValueId>, ty: Type) {
        let option = self.delay(Operator::Build(ValueShape::Constructor(id)), fields, Type::Data(id.data, vec![ty]));
        self.give(option);
    }

    /// Does `then` with the variables of the first alternative that fits, and otherwise falls through.
    fn any_of(&mut self, value: ValueId, alternatives: &[Pattern], copies: usize, then: &mut dyn FnMut(&mut Self)) {
        let mut locals = Vec::new();
        alternatives.iter().take(1).for_each(|first| variables(first, &mut locals));
        let ty = self.report_type(&locals);
        let report = self.choose(None, Type::Data(DataId::OPTION, vec![ty.clone()]), |this| {
            let row = |pattern| Row { copies, ..Row::new(&[value], from_ref(pattern), None, Outcome::Report(&locals)) };
            this.match_rows(alternatives.iter().map(row).collect_vec(), true);
            if !this.ended() {
                this.give_option(ConstructorId::NONE, Vec::new(), ty);
            }
        });
        let mut bind = |this: &mut Self, _case, content: &[ValueId]| {
            let Some(&parts) = content.first() else { return };
            locals.iter().zip(this.unpack(parts)).for_each(|(&local, part)| this.set_local(local, part));
            then(this);
        };
        match self.shape(report) {
            Some((_, content)) => bind(self, 0, &content),
            None => self.switch(report, &[Test::Constructor(ConstructorId::SOME)], &mut bind),
        }
    }
}

/// Takes the rows for one switch on `subject`, the first among them. A range that partly overlaps a case is left for a
/// later switch. A test on a number is taken off its row, and one on a constructor stays until its fields are bound.
fn gather<'p>(rows: &mut VecDeque<Row<'p>>, subject: ValueId, ordered: bool) -> Map<Test, Vec<Row<'p>>> {
    let (mut cases, mut skipped) = (Map::<Test, Vec<Row>>::new(), Vec::new());
    while let Some(mut row) = rows.pop_front() {
        let test = row.test_on(subject).filter(|&test| match test {
            Test::Within(ranks) => {
                // The cases are disjoint, so only the last one that starts early enough can overlap this test.
                let last = cases.last_up_to(&Test::Within(Interval { low: ranks.high, high: Rank::MAX }));
                !matches!(last, Some((&Test::Within(other), _)) if other != ranks && other.overlaps(ranks))
            }
            Test::Constructor(_) => true,
        });
        // A guarded rule stays behind the earlier ones: in `f(_, 0) => ..; f(1, n) if 9 / n > 1 => ..` the first is what
        // keeps the guard from panicking.
        let may_overtake = !ordered && row.guard.is_none();
        if let Some(test) = test.filter(|_| skipped.is_empty() || may_overtake) {
            row.tests.retain(|other| matches!(test, Test::Constructor(_)) || (other.0, other.1) != (subject, test));
            cases.entry(test).or_default().push(row);
        } else {
            skipped.push(row);
            if !may_overtake {
                break;
            }
        }
    }
    skipped.into_iter().rev().for_each(|row| rows.push_front(row));
    cases
}
