//! Symbolic execution: every way through a function, as linear facts about its arguments, its calls and its result.
//!
//! ```text
//! fn f(i: u64, n: u64) -> u64 { if i == n { 0 } else { f(i + 2, n) } }
//!
//! i == n                     no call            returns 0
//! i != n && j == i + 2       calls f(j, n) = r  returns r, and may overflow
//! ```
//!
//! A call is not followed: its result is a new unknown. What cannot be said in linear terms is left open, so the paths
//! hold every real run and maybe more. Integers are mathematical, and a path that relies on that is marked.

use super::features::{Encoder, Interfaces, Kind};
use crate::loops::machine::{Call, Heap, Interval, Machine, Object, Operation, Outcome, Stop, Strategy, ValueId};
use sized_rules_program::{
    Arithmetic, Budget, CollectVec, Comparison, Data, FunctionId, Literal, Overflow, Primitive, Span, Type,
};
use sized_rules_solver::{Formula, Linear};

/// The fuel for all the paths of one function.
const FUEL: u64 = 20_000;

pub struct Path {
    pub facts: Vec<Formula>,
    pub arguments: Vec<Linear>,
    /// In the order in which they are made.
    pub calls: Vec<PathCall>,
    /// `None` if the path ends in a panic, or in something that cannot be followed.
    pub result: Option<Vec<Linear>>,
    pub may_overflow: bool,
}

pub struct PathCall {
    pub site: Span,
    pub function: FunctionId,
    pub arguments: Vec<Linear>,
    pub result: Vec<Linear>,
}

/// All the paths of a function, unless they are too many. Takes the work from `budget`.
pub fn of(heap: &mut Heap, interfaces: &mut Interfaces, id: FunctionId, budget: &mut Budget) -> Option<Vec<Path>> {
    let (mut paths, mut scripts, mut fuel) = (Vec::new(), vec![Vec::new()], FUEL.min(budget.remaining()));
    let mark = heap.mark();
    while let Some(script) = scripts.pop() {
        let declared = &heap.program[id];
        let unknowns = declared.params().iter().map(|param| heap.unknown(&param.ty)).collect_vec();
        let call = Call::new(declared.span, id, unknowns);
        let mut machine = Machine::new(heap, Symbolic::default(), fuel, script.clone());
        let outcome = machine.unfold(&call, |_, _| ());
        let Machine { strategy: trace, fuel: left, .. } = machine;
        let used = fuel - left.remaining().saturating_sub(10);
        fuel -= used;
        budget.charge(used);
        match outcome {
            Err(Stop::Choose(ways)) => scripts.extend((0..ways).map(|way| [&script[..], &[way]].concat())),
            Err(Stop::OutOfFuel) => return None,
            outcome => paths.push(trace.path(heap, interfaces, &call, outcome.ok())?),
        }
        heap.release(mark);
    }
    Some(paths)
}

/// `Σ factor * value + constant`, compared with 0. It is encoded only when the path has ended, since its unknowns may
/// yet be refined: `x > y` reads `1 + z > y` once `x` has matched `S(z)`.
struct Fact {
    kind: Kind,
    terms: Vec<(i128, ValueId)>,
    constant: i128,
    comparison: Comparison,
}

#[derive(Default)]
struct Symbolic {
    facts: Vec<Fact>,
    calls: Vec<(Call, ValueId)>,
    may_overflow: bool,
}

impl Symbolic {
    fn path(self, heap: &Heap, interfaces: &mut Interfaces, call: &Call, result: Option<ValueId>) -> Option<Path> {
        let mut encoder = Encoder::default();
        let interface = interfaces.of(heap, call.function);
        let arguments = encoder.all(heap, &interface.arguments, &call.arguments)?;
        let mut calls = Vec::new();
        for (call, result) in &self.calls {
            let interface = interfaces.of(heap, call.function);
            let arguments = encoder.all(heap, &interface.arguments, &call.arguments)?;
            let result = encoder.all(heap, &interface.result, &[*result])?;
            calls.push(PathCall { site: call.site, function: call.function, arguments, result });
        }
        let result = result.and_then(|result| encoder.all(heap, &interface.result, &[result]));
        let mut facts = Vec::new();
        for fact in &self.facts {
            let mut sum = Linear::constant(fact.constant);
            for (factor, value) in &fact.terms {
                sum = sum.plus(&encoder.whole(heap, *value, fact.kind)?.times(*factor));
            }
            facts.push(Formula::compare(&sum, fact.comparison, &Linear::constant(0)));
        }
        facts.append(&mut encoder.facts);
        Some(Path { facts, arguments, calls, result, may_overflow: self.may_overflow })
    }
}

impl<'p> Strategy<'p> for Symbolic {
    fn call(machine: &mut Machine<'_, 'p, Self>, call: Call, result: &Type) -> Outcome<ValueId> {
        let result = machine.heap.unknown(result);
        machine.strategy.calls.push((call, result));
        Ok(result)
    }

    fn primitive(machine: &mut Machine<'_, 'p, Self>, step: &Operation) -> Outcome<ValueId> {
        if *step.ty == Type::Bool {
            step.operands.iter().try_for_each(|operand| machine.split(*operand, None))?;
        }
        match (machine.compute(step), step.primitive, step.operands) {
            (Err(Stop::Abandoned), Primitive::Compare(comparison), &[left, right]) => {
                let holds = machine.relates(left, comparison, right, step.ty)?;
                Ok(machine.heap.literal(Literal::Bool(holds), step.result))
            }
            (Err(Stop::Abandoned), ..) => machine.arithmetic(step),
            (outcome, ..) => outcome,
        }
    }

    fn identical(machine: &mut Machine<'_, 'p, Self>, _: &'p str, left: ValueId, right: ValueId) -> Outcome<bool> {
        machine.equal(left, right)
    }

    fn within(machine: &mut Machine<'_, 'p, Self>, unknown: ValueId, (low, high): Interval) -> Outcome<Option<bool>> {
        let Object::Unknown(ty, _) = machine.heap.get(unknown).clone() else { return Ok(None) };
        let Some(kind) = Kind::of_number(machine.heap, &ty) else { return Ok(Some(machine.choose(2)? == 0)) };
        for (end, comparison) in [(low, Comparison::Ge), (high, Comparison::Le)] {
            let Some(end) = end.map(|end| machine.heap.literal(end.clone(), &ty)) else { continue };
            if !machine.test(kind, unknown, comparison, end)? {
                return Ok(Some(false));
            }
        }
        Ok(Some(true))
    }
}

impl Machine<'_, '_, Symbolic> {
    fn assume(&mut self, kind: Kind, terms: &[(i128, ValueId)], constant: i128, comparison: Comparison) {
        self.strategy.facts.push(Fact { kind, terms: terms.to_vec(), constant, comparison });
    }

    /// Goes both ways on a comparison of numbers.
    fn test(&mut self, kind: Kind, left: ValueId, comparison: Comparison, right: ValueId) -> Outcome<bool> {
        let opposite = match comparison {
            Comparison::Eq => Comparison::Ne,
            Comparison::Ne => Comparison::Eq,
            Comparison::Lt => Comparison::Ge,
            Comparison::Le => Comparison::Gt,
            Comparison::Gt => Comparison::Le,
            Comparison::Ge => Comparison::Lt,
        };
        let holds = self.choose(2)? == 0;
        self.assume(kind, &[(1, left), (-1, right)], 0, if holds { comparison } else { opposite });
        Ok(holds)
    }

    fn relates(&mut self, left: ValueId, comparison: Comparison, right: ValueId, ty: &Type) -> Outcome<bool> {
        // `derive` ranks variants as they are declared, so in `enum Nat { S(Nat), Z }` zero is the greatest.
        let is_reversed = self.heap.nat(ty).is_some_and(|nat| nat.end.index == 1);
        match (comparison, Kind::of_number(self.heap, ty)) {
            (_, Some(kind)) if is_reversed => self.test(kind, right, comparison, left),
            (_, Some(kind)) => self.test(kind, left, comparison, right),
            (Comparison::Eq, None) => self.equal(left, right),
            (Comparison::Ne, None) => Ok(!self.equal(left, right)?),
            _ => Ok(self.choose(2)? == 0),
        }
    }

    /// Goes both ways on `==`. Two unknowns of a recursive type or a large enum are not split, and leave no fact.
    fn equal(&mut self, left: ValueId, right: ValueId) -> Outcome<bool> {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            self.tick()?;
            let number = [left, right].into_iter().find_map(|value| match self.heap.get(value) {
                Object::Literal(_, ty) | Object::Unknown(ty, _) => Kind::of_number(self.heap, ty),
                _ => None,
            });
            let is_large = |data: &Data| data.family.is_some() || data.constructors.len() > 4;
            let is_open = |value| match self.heap.get(value) {
                Object::Unknown(Type::Data(id, _), _) => is_large(&self.heap.program[*id]),
                Object::Unknown(ty, _) => !matches!(ty, Type::Bool | Type::Tuple(_)),
                _ => false,
            };
            let equal = match number {
                Some(kind) => self.test(kind, left, Comparison::Eq, right)?,
                None if is_open(left) && is_open(right) => self.choose(2)? == 0,
                None => {
                    self.split(left, None)?;
                    self.split(right, None)?;
                    pending.extend(self.heap.parts(left).iter().copied().zip(self.heap.parts(right).iter().copied()));
                    match (self.heap.get(left), self.heap.get(right)) {
                        (Object::Construct(one, _), Object::Construct(other, _)) => one == other,
                        (Object::Tuple(_), _) => true,
                        (Object::Literal(one, Type::Bool), Object::Literal(other, _)) => one == other,
                        _ => self.choose(2)? == 0,
                    }
                }
            };
            if !equal {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn arithmetic(&mut self, step: &Operation) -> Outcome<ValueId> {
        use Arithmetic::{Add, Div, Mul, Neg, Rem, Sub};
        let kind = Kind::of_number(self.heap, step.result).ok_or(Stop::Abandoned)?;
        let result = self.heap.unknown(step.result);
        let constants = step.operands.iter().map(|operand| self.heap.number(*operand)).collect_vec();
        let mut terms = match (step.primitive, step.operands, &constants[..]) {
            (Primitive::Arithmetic(Add, Overflow::Panic), &[a, b], _) => vec![(1, a), (1, b)],
            (Primitive::Arithmetic(Sub, Overflow::Panic), &[a, b], _) => {
                if kind == (Kind::Integer { signed: false }) && !self.test(kind, a, Comparison::Ge, b)? {
                    return Err(Stop::Abandoned);
                }
                vec![(1, a), (-1, b)]
            }
            (Primitive::Arithmetic(Neg, Overflow::Panic), &[a], _) => vec![(-1, a)],
            (Primitive::Arithmetic(Mul, Overflow::Panic), &[a, _], &[_, Some(factor)])
            | (Primitive::Arithmetic(Mul, Overflow::Panic), &[_, a], &[Some(factor), _]) => vec![(factor, a)],
            (Primitive::Arithmetic(operation @ (Div | Rem), _), &[a, _], &[_, Some(divisor @ 1..)]) => {
                let other = self.heap.unknown(step.result);
                let (quotient, remainder) = if operation == Div { (result, other) } else { (other, result) };
                // The remainder has the sign of the dividend.
                let sign = if self.choose(2)? == 0 { 1 } else { -1 };
                self.assume(kind, &[(sign, a)], 0, Comparison::Ge);
                self.assume(kind, &[(sign, remainder)], 0, Comparison::Ge);
                self.assume(kind, &[(sign, remainder)], -divisor, Comparison::Lt);
                self.assume(kind, &[(divisor, quotient), (1, remainder), (-1, a)], 0, Comparison::Eq);
                return Ok(result);
            }
            (Primitive::Min, &[a, b], _) => return Ok(if self.test(kind, a, Comparison::Le, b)? { a } else { b }),
            (Primitive::Max, &[a, b], _) => return Ok(if self.test(kind, a, Comparison::Ge, b)? { a } else { b }),
            (other, ..) if other.row().may_overflow() || other.row().divides => return Err(Stop::Abandoned),
            // The rest never panic.
            _ => return Ok(result),
        };
        terms.push((-1, result));
        self.assume(kind, &terms, 0, Comparison::Eq);
        self.strategy.may_overflow = true;
        Ok(result)
    }
}
