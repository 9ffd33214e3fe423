//! Normalises terms, innermost first, and checks at each call and return what the checker has claimed.
//!
//! As in the rewriter, what would panic is stuck, a rule fires on stuck arguments if its patterns allow, and the body of a
//! closure is normalised whether or not the closure is called. Outside code is made up: it is some pure function that
//! keeps its signature.

use std::cmp::Ordering;
use std::rc::Rc;
use std::slice;

use sized_rules_program::{
    Arm, Arrow, Definition, Expr, ExprKind, FunctionId, Literal, LocalId, Pattern, PatternKind, Program, Rule,
    SizedType, Type,
};

use super::contract::Bindings;
use super::sample::Sampler;
use super::value::{Size, Value, all, any};
use super::{Fault, Stop, primitive};
use crate::random::{Random, mix};

const MAX_STEPS: usize = 6000;
const MAX_EXTENT: usize = 300;
/// So many nested recursive calls on open terms, none of which lowers the measure's closed part, are taken for a loop.
const MAX_DOUBTFUL_CALLS: usize = 300;
/// How many results are tried for a trusted function. If none keeps its signature, it panics.
const TRUSTED_TRIES: usize = 30;

pub enum Callable<'p> {
    /// A closure from outside, with this result type and a seed for its results.
    Outside(Type, u64),
    Closure(&'p [LocalId], &'p Expr, Frame<'p>),
    /// An argument for a parameter of this type, in a call of this function.
    Checked(Value<'p>, &'p Arrow, Bindings<'p>, FunctionId),
}

/// A running call. A closure keeps the one that made it, whose measure its recursive calls must lower.
#[derive(Clone)]
pub struct Frame<'p> {
    function: FunctionId,
    locals: Vec<Option<Value<'p>>>,
    rank: Rc<[Size]>,
    /// How many recursive calls in a row have left the measure equal.
    level_calls: usize,
    doubtful_calls: usize,
}

pub struct Evaluator<'a, 'p> {
    pub program: &'p Program,
    /// Whether each function leads to a call of each other.
    pub reaches: &'a [Vec<bool>],
    pub random: &'a mut Random,
    pub steps: usize,
    /// Whether the term is open or any step was stuck. If not, native code does what the evaluator has done.
    pub got_stuck: bool,
    /// Whether outside code or an opaque value was made up, so that the rewriter cannot be held to the result.
    pub made_up: bool,
    /// How many times a measure was seen to fall, and a signature to hold.
    pub falls: usize,
    pub returns: usize,
}

type Evaluated<'p> = Result<Value<'p>, Stop>;

impl<'p> Evaluator<'_, 'p> {
    fn stuck(&mut self) -> Value<'p> {
        self.got_stuck = true;
        Value::Stuck(self.random.below(usize::MAX))
    }

    pub fn call(&mut self, id: FunctionId, arguments: &[Value<'p>], caller: Option<&Frame<'p>>) -> Evaluated<'p> {
        let function = &self.program[id];
        let mut bindings = Bindings::new(self.program, arguments);
        let mut arguments = arguments.to_vec();
        if let Some(arrow) = function.signature.as_ref().map(|signature| &signature.arrow) {
            match bindings.admit(&arrow.params, &arguments, &arrow.requires) {
                Some(true) => {}
                Some(false) if caller.is_some() => return Err(Stop::Fault(Fault::Precondition, id)),
                None if caller.is_some() => {}
                _ => return Err(Stop::Inadmissible),
            }
            for (argument, ty) in arguments.iter_mut().zip(&arrow.params) {
                if let SizedType::Arrow(arrow) = ty {
                    *argument =
                        Value::Function(Rc::new(Callable::Checked(argument.clone(), arrow, bindings.clone(), id)));
                }
            }
        }
        let rank = match &function.decreases {
            Some(decreases) => bindings.rank(decreases).into(),
            // A `#[measure]` recurs on fields.
            None => arguments.iter().take(1).map(|argument| Size::of(argument.extent() as i128)).collect(),
        };
        let mut frame =
            Frame { function: id, locals: vec![None; function.locals.len()], rank, level_calls: 0, doubtful_calls: 0 };
        if let Some(caller) = caller.filter(|caller| self.reaches[id.0][caller.function.0]) {
            self.check_descent(caller, &mut frame)?;
        }
        let result = match &function.definition {
            Definition::Rules(rules) => self.rules(rules, &arguments, &mut frame)?,
            Definition::Body(body) => {
                frame.locals.iter_mut().zip(&arguments).for_each(|(local, argument)| *local = Some(argument.clone()));
                self.evaluate(body, &mut frame)?
            }
            Definition::Trusted => {
                let keeps = |result: &Value<'p>| {
                    function.signature.as_ref().map(|signature| &signature.arrow).is_none_or(|arrow| {
                        let result = slice::from_ref(result);
                        bindings.clone().admit(slice::from_ref(&arrow.result), result, &arrow.ensures) == Some(true)
                    })
                };
                return Ok(self.outside(&function.result, id.0 as u64, &arguments, keeps));
            }
            Definition::Invalid => unreachable!("a proved program has no such function"),
        };
        match &function.signature {
            Some(signature) => self.check_result(&signature.arrow, bindings, result, id),
            None => Ok(result),
        }
    }

    /// What outside code returns: a value that depends only on the seed and the arguments, and is `acceptable`.
    fn outside(
        &mut self,
        ty: &Type,
        seed: u64,
        arguments: &[Value<'p>],
        acceptable: impl Fn(&Value<'p>) -> bool,
    ) -> Value<'p> {
        self.made_up = true;
        // No value of a type parameter can be made up.
        if !arguments.iter().all(Value::is_closed) || ty.mentions(&|ty| matches!(ty, Type::Param(_))) {
            return self.stuck();
        }
        let random = &mut Random(arguments.iter().fold(seed, |seed, argument| mix(seed, argument.digest())));
        let mut sampler = Sampler { program: self.program, random, open: false };
        let found = (0..TRUSTED_TRIES).filter_map(|round| sampler.value(ty, (round + 2) % 4)).find(acceptable);
        found.unwrap_or_else(|| self.stuck())
    }

    fn check_descent(&mut self, caller: &Frame<'p>, callee: &mut Frame<'p>) -> Result<(), Stop> {
        let pairs = || callee.rank.iter().zip(caller.rank.iter());
        let deciding = pairs().position(|(new, old)| new.value != old.value);
        let order = deciding.map_or(Ordering::Equal, |index| callee.rank[index].value.cmp(&caller.rank[index].value));
        let exact =
            pairs().take(deciding.map_or(usize::MAX, |index| index + 1)).all(|(new, old)| new.exact && old.exact);
        callee.doubtful_calls = caller.doubtful_calls;
        match (order, exact) {
            (Ordering::Less, _) => self.falls += usize::from(exact),
            (Ordering::Equal, true) => callee.level_calls = caller.level_calls + 1,
            (Ordering::Greater, true) => return Err(Stop::Fault(Fault::Measure, caller.function)),
            (_, false) => callee.doubtful_calls += 1,
        }
        // Calls that keep the measure form no cycle, so a chain of them visits no function twice.
        let id = callee.function.0;
        let group = (0..self.reaches.len()).filter(|&other| self.reaches[id][other] && self.reaches[other][id]);
        if callee.level_calls >= group.count() {
            Err(Stop::Fault(Fault::Measure, caller.function))
        } else if callee.doubtful_calls > MAX_DOUBTFUL_CALLS {
            Err(Stop::Fault(Fault::Loop, caller.function))
        } else {
            Ok(())
        }
    }

    fn check_result(
        &mut self,
        arrow: &Arrow,
        bindings: Bindings<'p>,
        result: Value<'p>,
        id: FunctionId,
    ) -> Evaluated<'p> {
        if let Value::Stuck(_) = result {
            return Ok(result);
        }
        let admits = |value| bindings.clone().admit(slice::from_ref(&arrow.result), &[value], &arrow.ensures);
        // Once a stuck computation has been dropped, a result type is owed only if it has a member.
        let owed = || !self.got_stuck || (0..40).any(|size| admits(Value::Number(size)) == Some(true));
        match admits(result.clone()) {
            Some(false) if result.is_closed() && owed() => return Err(Stop::Fault(Fault::Signature, id)),
            Some(true) if arrow.result != SizedType::Any => self.returns += 1,
            _ => {}
        }
        Ok(result)
    }

    /// Tries every rule, and fires one of those that apply, or sometimes two to compare them.
    fn rules(&mut self, rules: &'p [Rule], arguments: &[Value<'p>], frame: &mut Frame<'p>) -> Evaluated<'p> {
        let (mut applicable, mut waiting) = (Vec::new(), false);
        for rule in rules {
            match self.fits(&rule.patterns, arguments, &rule.guard, frame)? {
                Some(true) => applicable.push((rule, frame.clone())),
                Some(false) => {}
                None => waiting = true,
            }
        }
        if applicable.is_empty() {
            return self.uncovered(waiting, frame);
        }
        let (chosen, mut bound) = applicable.swap_remove(self.random.below(applicable.len()));
        let result = self.evaluate(&chosen.body, &mut bound)?;
        if let Some((other, bound)) = applicable.first_mut()
            && self.evaluate(&other.body, bound)?.same(&result) == Some(false)
        {
            return Err(Stop::Fault(Fault::Confluence, frame.function));
        }
        Ok(result)
    }

    fn arms(&mut self, scrutinee: &Value<'p>, arms: &'p [Arm], frame: &mut Frame<'p>) -> Evaluated<'p> {
        for arm in arms {
            match self.fits(slice::from_ref(&arm.pattern), slice::from_ref(scrutinee), &arm.guard, frame)? {
                Some(true) => return self.evaluate(&arm.body, frame),
                Some(false) => {}
                None => return Ok(self.stuck()),
            }
        }
        self.uncovered(false, frame)
    }

    fn uncovered(&mut self, waiting: bool, frame: &Frame<'p>) -> Evaluated<'p> {
        if waiting || self.got_stuck || self.program[frame.function].partial {
            Ok(self.stuck())
        } else {
            Err(Stop::Fault(Fault::Coverage, frame.function))
        }
    }

    fn fits(
        &mut self,
        patterns: &[Pattern],
        values: &[Value<'p>],
        guard: &'p Option<Expr>,
        frame: &mut Frame<'p>,
    ) -> Result<Option<bool>, Stop> {
        Ok(match (self.match_all(patterns, values, frame), guard) {
            (Some(true), Some(guard)) => self.evaluate(guard, frame)?.size().known().map(|value| value == 1),
            (matched, _) => matched,
        })
    }

    fn match_all(&self, patterns: &[Pattern], values: &[Value<'p>], frame: &mut Frame<'p>) -> Option<bool> {
        all(patterns.iter().zip(values).map(|(pattern, value)| self.matches(pattern, value, frame)))
    }

    fn matches(&self, pattern: &Pattern, value: &Value<'p>, frame: &mut Frame<'p>) -> Option<bool> {
        match (&pattern.kind, value) {
            (PatternKind::Wildcard, _) => Some(true),
            (PatternKind::Bind(local, inner), _) => {
                frame.locals[local.0] = Some(value.clone());
                self.matches(inner, value, frame)
            }
            (PatternKind::Same(local), _) => frame.locals[local.0].as_ref()?.same(value),
            (PatternKind::Or(alternatives), _) => {
                any(alternatives.iter().map(|pattern| self.matches(pattern, value, frame)))
            }
            (PatternKind::Literal(Literal::Numeral(number)), _) if *number as usize > MAX_EXTENT => {
                value.is_closed().then_some(false)
            }
            (PatternKind::Literal(literal), _) => self.literal(literal, &pattern.ty).same(value),
            (PatternKind::Range(low, high), Value::Number(_)) => {
                let beyond = |end: &Option<Literal>, side| {
                    end.as_ref().is_some_and(|end| value.order(&self.literal(end, &pattern.ty)) == side)
                };
                Some(!beyond(low, Ordering::Less) && !beyond(high, Ordering::Greater))
            }
            (PatternKind::Construct(id, _), Value::Node(node)) if node.constructor != Some(*id) => Some(false),
            (PatternKind::Construct(_, parts) | PatternKind::Tuple(parts), Value::Node(node)) => {
                self.match_all(parts, &node.fields, frame)
            }
            _ => None,
        }
    }

    fn literal(&self, literal: &Literal, ty: &Type) -> Value<'p> {
        match (literal, ty) {
            (Literal::Bool(value), _) => Value::Number((*value).into()),
            (Literal::Int(value), _) => Value::Number(*value),
            (Literal::Char(value), _) => Value::Number(u32::from(*value).into()),
            (Literal::Numeral(value), Type::Data(id, _)) => {
                let chain = self.program.nat_shape(*id).expect("a numeral is nat-shaped");
                let zero = Value::node(self.program, Some(chain.end), Vec::new());
                (0..*value).fold(zero, |less, _| Value::node(self.program, Some(chain.link), vec![less]))
            }
            (Literal::Text(text), _) => {
                Value::Number(text.bytes().fold(0, |code, byte| code * 31 % 65_521 + i128::from(byte)))
            }
            (Literal::Numeral(bits) | Literal::Float(bits), _) => Value::Number((*bits).into()),
        }
    }

    fn evaluate_all(&mut self, exprs: &'p [Expr], frame: &mut Frame<'p>) -> Result<Vec<Value<'p>>, Stop> {
        exprs.iter().map(|expr| self.evaluate(expr, frame)).collect()
    }

    fn evaluate(&mut self, expr: &'p Expr, frame: &mut Frame<'p>) -> Evaluated<'p> {
        self.steps += 1;
        let local = |frame: &Frame<'p>, local: &LocalId| frame.locals[local.0].clone().expect("a variable in scope");
        let value = match &expr.kind {
            // A suspected loop gets the time to show itself.
            _ if self.steps > MAX_STEPS + 200 * frame.doubtful_calls => return Err(Stop::TooLong),
            // The monitor's numbers have no room for the results of 128 bits.
            _ if matches!(expr.ty, Type::Int(int) if int.bits == Some(128)) => return Err(Stop::TooLong),
            ExprKind::Local(id) => local(frame, id),
            ExprKind::Literal(Literal::Numeral(number)) if *number as usize > MAX_EXTENT => return Err(Stop::TooLong),
            ExprKind::Literal(literal) => {
                self.made_up |= matches!(literal, Literal::Text(_) | Literal::Float(_));
                self.literal(literal, &expr.ty)
            }
            ExprKind::Construct(id, fields) => Value::node(self.program, Some(*id), self.evaluate_all(fields, frame)?),
            ExprKind::Tuple(parts) => Value::node(self.program, None, self.evaluate_all(parts, frame)?),
            ExprKind::Field(inner, index) => match self.evaluate(inner, frame)? {
                Value::Node(node) => node.fields[*index].clone(),
                _ => self.stuck(),
            },
            ExprKind::Call(id, _, arguments) => {
                let arguments = self.evaluate_all(arguments, frame)?;
                self.call(*id, &arguments, Some(frame))?
            }
            ExprKind::Apply(id, arguments) => {
                let arguments = self.evaluate_all(arguments, frame)?;
                self.apply(&local(frame, id), &arguments)?
            }
            ExprKind::Closure(params, body) => {
                let closure = Value::Function(Rc::new(Callable::Closure(params, body, frame.clone())));
                let got_stuck = self.got_stuck;
                let free: Vec<_> = params.iter().map(|_| self.stuck()).collect();
                self.apply(&closure, &free)?;
                self.got_stuck = got_stuck;
                closure
            }
            ExprKind::Let(id, value, body) => {
                frame.locals[id.0] = Some(self.evaluate(value, frame)?);
                self.evaluate(body, frame)?
            }
            ExprKind::Match(scrutinee, arms) => {
                let scrutinee = self.evaluate(scrutinee, frame)?;
                self.arms(&scrutinee, arms, frame)?
            }
            ExprKind::Primitive(operation, operands) => {
                let operands = self.evaluate_all(operands, frame)?;
                primitive::apply(*operation, &operands, &expr.ty).map_or_else(|| self.stuck(), Value::Number)
            }
            ExprKind::Panic(_) => self.stuck(),
        };
        if value.extent() > MAX_EXTENT { Err(Stop::TooLong) } else { Ok(value) }
    }

    fn apply(&mut self, function: &Value<'p>, arguments: &[Value<'p>]) -> Evaluated<'p> {
        let Value::Function(callable) = function else { return Ok(self.stuck()) };
        match &**callable {
            Callable::Outside(result, seed) => Ok(self.outside(result, *seed, arguments, |_| true)),
            Callable::Closure(params, body, frame) => {
                let mut frame = frame.clone();
                params
                    .iter()
                    .zip(arguments)
                    .for_each(|(param, argument)| frame.locals[param.0] = Some(argument.clone()));
                self.evaluate(body, &mut frame)
            }
            Callable::Checked(inner, arrow, bindings, id) => {
                let mut bindings = bindings.clone();
                if bindings.admit(&arrow.params, arguments, &arrow.requires) == Some(false) {
                    return Err(Stop::Fault(Fault::Precondition, *id));
                }
                let result = self.apply(inner, arguments)?;
                self.check_result(arrow, bindings, result, *id)
            }
        }
    }
}
