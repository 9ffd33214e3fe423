//! How the machine makes calls, and runs their compiled right sides.
//! For `plus(S(x), y) => S(plus(x, y))` it binds `x` and `y`, pushes them, makes the call, and wraps the result in `S`.

use super::compile::{Code, Instruction, Use};
use super::{Frame, Machine, Next, Outcome};
use crate::pattern::Fit;
use crate::term::{Head, Site, Term};
use crate::{Call, Fuel, sizes};
use sized_rules_program::FunctionId;

/// How many earlier calls of the same rule a repeated call is compared with.
const RECALLED: usize = 64;

impl<'a> Machine<'a> {
    /// Runs instructions from `next` on, through calls and returns, for as long as they are what comes next.
    #[inline(never)]
    pub(super) fn execute(&mut self, mut code: &'a Code, mut next: usize) -> Outcome<'a> {
        loop {
            // `Move` is the commonest instruction, and this test is cheaper than the indirect jump of the `match`.
            while let Instruction::Move(index) = code.instructions[next] {
                let slot = self.environment.len() - 1 - index;
                self.values.push(self.environment[slot].take().expect("the variable is bound"));
                next += 1;
            }
            let instruction = &code.instructions[next];
            next += 1;
            let after = match instruction {
                Instruction::Copy(index) => {
                    let value = self.environment[self.environment.len() - 1 - index].clone();
                    self.values.push(value.expect("the variable is bound"));
                    continue;
                }
                Instruction::Move(_) => unreachable!("the loop above has run it"),
                Instruction::Constant(term) => {
                    self.values.push(term.clone());
                    continue;
                }
                Instruction::Construct(id, count) => {
                    self.fuel.work(1)?;
                    let term = self.spares.construct(*id, &mut self.values, *count);
                    self.values.push(term);
                    continue;
                }
                Instruction::Build(head, count) => {
                    self.fuel.work(1)?;
                    self.build(head.clone(), *count);
                    continue;
                }
                Instruction::Primitive(primitive, count) => {
                    match self.primitive(*primitive, *count)? {
                        Some(result) => self.replace(*count, result)?,
                        None => self.stuck(Head::Primitive(*primitive), *count)?,
                    };
                    continue;
                }
                Instruction::End => self.unwind(),
                Instruction::Call(function, site, count) => {
                    self.come_back(code, next);
                    self.call(*function, *site, *count)?
                }
                Instruction::Let(_, body) => {
                    self.come_back(code, next);
                    self.bind_last()?;
                    Next::Run(code, *body)
                }
                Instruction::Match(term, bodies) => {
                    self.come_back(code, next);
                    self.try_arms(term, 1, Some((code, bodies)))?
                }
                Instruction::Walk(term) => {
                    self.come_back(code, next);
                    Next::Walk(term.clone())
                }
            };
            let Next::Run(other, start) = after else { return Ok(after) };
            (code, next) = (other, start);
        }
    }

    /// Has the machine go on at `next` after the coming value, unless the block ends there.
    #[inline(always)]
    fn come_back(&mut self, code: &'a Code, next: usize) {
        if !matches!(code.instructions[next], Instruction::End) {
            self.suspend(|| Frame::Run(code, next));
        }
    }

    /// At the end of a block: returns to the calling block if there is one, without a trip through `Machine::run`.
    #[inline(always)]
    fn unwind(&mut self) -> Next<'a> {
        if let Some(&Frame::Return(outer)) = self.frames.last() {
            self.frames.pop();
            self.leave_scope(outer);
        }
        let Some(&Frame::Run(code, next)) = self.frames.last() else { return Next::Resume };
        self.frames.pop();
        Next::Run(code, next)
    }

    /// Calls `function` on the last `count` values.
    #[inline(always)]
    pub(super) fn call(&mut self, function: FunctionId, site: Site, count: usize) -> Outcome<'a> {
        if site.repeated
            && let Some(result) = self.recall(function, count)
        {
            return self.replace(count, result);
        }
        let arguments = &self.values[self.values.len() - count..];
        match self.rewriter.call(function, site, arguments, self.fuel)? {
            Call::Rules => {
                let code = self.rewriter.code(function);
                if let Some(result) = self.closed_form(function, arguments) {
                    return self.replace(count, result);
                }
                let clauses = code.decision.candidates(arguments);
                self.open_scope();
                self.try_rules(code, clauses, site)
            }
            Call::Returns(result) => self.replace(count, result),
            Call::Stuck => self.stuck(Head::Call(function, site), count),
        }
    }

    /// The result of a call on constants, if the function has a closed form: `plus(2, 3)` is 5 in one step.
    #[inline(always)]
    fn closed_form(&self, function: FunctionId, arguments: &[Term]) -> Option<Term> {
        let form =
            self.rewriter.closed_forms.get(function.0)?.as_ref().filter(|_| arguments.iter().all(Term::is_value))?;
        let result = sizes::closed_form(form, &self.rewriter.program[function].result, arguments)?;
        Some(self.rewriter.constant(result))
    }

    /// The result of the same call earlier in this scope. If there is none, this one's will be kept.
    fn recall(&mut self, function: FunctionId, count: usize) -> Option<Term> {
        let arguments = self.last(count);
        let same = |(old, new): (&Term, &Term)| old.is_copy_of(new);
        let is_this =
            |call: &Term| *call.head() == Head::call(function) && call.children().iter().zip(arguments).all(same);
        let mut earlier = self.results[self.scope.results..].iter().rev().take(RECALLED);
        let result = earlier.find(|(call, _)| is_this(call)).map(|(_, result)| result.clone());
        if result.is_none() && !self.in_tail_position() {
            self.frames.push(Frame::Keep(Term::call(function, arguments.to_vec())));
        }
        result
    }

    /// Tries `clauses` on the last values, in a scope that is empty.
    #[inline(always)]
    pub(super) fn try_rules(&mut self, code: &'a Code, clauses: &'a [usize], site: Site) -> Outcome<'a> {
        for (tried, &index) in clauses.iter().enumerate() {
            let (prologue, clause) = &code.clauses[index];
            if let Some(bindings) = &prologue.bindings {
                let start = self.environment.len();
                (0..bindings.count).for_each(|_| self.environment.push(None));
                for (entry, argument, path) in &bindings.copies {
                    let argument = &self.values[self.values.len() - clause.patterns.len() + argument];
                    self.environment[start + entry] = argument.at(path).cloned();
                }
            } else if self.bind(&clause.patterns, clause.variables)? != Fit::Match {
                continue;
            }
            let Some(guard) = prologue.guard else { return self.fire(code, index) };
            self.fuel.work(Fuel::GUARD)?;
            self.suspend(|| Frame::RuleGuard(site, code, &clauses[tried..]));
            return Ok(Next::Run(code, guard));
        }
        self.stuck(Head::Call(code.function, site), self.rewriter.program[code.function].arity)
    }

    /// Moves the arguments into the environment, and goes to the right side of a clause that has matched.
    #[inline(always)]
    pub(super) fn fire(&mut self, code: &'a Code, clause: usize) -> Outcome<'a> {
        let (prologue, _) = &code.clauses[clause];
        self.fuel.step()?;
        let entries = &mut self.environment[self.scope.environment..];
        for usage in &prologue.uses {
            let argument = self.values.pop().expect("the arguments are on the stack");
            match usage {
                Use::Drop => self.spares.open(argument, |_, _| {}),
                Use::Bind(entry) => entries[*entry] = Some(argument),
                Use::Open(fields) => self.spares.open(
                    argument,
                    #[inline(always)]
                    |field, value| {
                        if let Some(&Some(entry)) = fields.get(field) {
                            entries[entry] = Some(value.into_owned());
                        }
                    },
                ),
            }
        }
        Ok(Next::Run(code, prologue.body))
    }
}
