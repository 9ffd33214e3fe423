//! Turns a function's calls of itself into a loop, where nothing follows them but constructors or unsigned additions.
//!
//! A cell is then built before its last field, which the next turn fills in. A sum is accumulated: with no negative
//! term, it overflows in one order just when it does in the other.

use std::mem;

use sized_rules_program::collections::Set;
use sized_rules_program::{Arithmetic, FunctionId, Overflow, Primitive, Type};

use super::{Block, Code, Compute, Kind, Operator, Shape, Statement, Value};
use crate::generate::names::{Class, Names};

pub fn introduce(names: &Names, id: FunctionId, code: &mut Code) {
    let mut body = mem::take(&mut code.body);
    Loops { names, id, code }.rewrite(&mut body);
    code.body = body;

    let mut sources = Set::new();
    code.body.walk(&mut |kind| {
        if let Kind::Defer(compute, _) = kind {
            let taken = code.reads(kind).into_iter().map(|field| (field, code.source(field)));
            let mut taken =
                taken.filter(|&(field, source)| field != source && code[source].ty == code[compute.value].ty);
            sources.extend(taken.next().map(|(_, source)| source));
        }
    });
    code.interleaves = sources.len() > 1;
}

struct Loops<'a> {
    names: &'a Names<'a>,
    id: FunctionId,
    code: &'a Code,
}

/// How a yielded value comes from a recursive call: a statement that makes the call, and then the statements that
/// wrap its result, innermost first, each with the position of the operand that it wraps.
struct Chain {
    call: usize,
    links: Vec<(usize, usize)>,
}

impl Loops<'_> {
    /// Rewrites a block whose yields are the function's.
    fn rewrite(&self, block: &mut Block) {
        for statement in &mut block.statements {
            if let Kind::Switch(switch) = &mut statement.kind {
                switch.cases.iter_mut().for_each(|case| self.rewrite(&mut case.body));
            }
        }
        let Some(chain) = self.final_chain(block) else { return };
        let mut statements: Vec<_> = block.statements.drain(..).map(|statement| Some(statement.kind)).collect();
        statements.pop();
        let call = statements[chain.call].take();
        let links: Vec<_> = chain.links.iter().rev().map(|&(index, hole)| (statements[index].take(), hole)).collect();
        block.statements.extend(statements.into_iter().flatten().map(Statement::from));
        for (link, hole) in links {
            let Some(Kind::Compute(compute)) = link else { unreachable!("a link is an operation") };
            block.statements.push(Kind::Defer(compute, hole).into());
        }
        match call {
            Some(Kind::Compute(call)) => {
                block.statements.push(Kind::Repeat(self.code.computes(&call).operands.clone()).into())
            }
            Some(Kind::Choose(_, mut inner)) => {
                self.rewrite(&mut inner);
                block.statements.append(&mut inner.statements);
            }
            _ => unreachable!("a chain starts with a call or a choice"),
        }
    }

    /// Whether a block whose yields are the function's would get a loop.
    fn can_loop(&self, block: &Block) -> bool {
        let in_switch = |statement: &Statement| matches!(&statement.kind, Kind::Switch(switch) if switch.cases.iter().any(|case| self.can_loop(&case.body)));
        block.statements.iter().any(in_switch) || self.final_chain(block).is_some()
    }

    fn final_chain(&self, block: &Block) -> Option<Chain> {
        let statements = &block.statements;
        let Kind::Yield(result) = statements.last()?.kind else { return None };
        // A call cannot move past a switch, which might yield without it.
        let start =
            statements.iter().rposition(|statement| matches!(statement.kind, Kind::Switch(_))).map_or(0, |at| at + 1);
        let may_start = |statement: &Statement| match &statement.kind {
            Kind::Compute(compute) => self.repeats(compute),
            other => matches!(other, Kind::Choose(..)),
        };
        let start = start + statements[start..].iter().position(may_start)?;
        let mut chain = self.chain(&statements[start..], result, statements.len() - start - 1)?;
        chain.call += start;
        if statements[chain.call + 1..].iter().any(|statement| self.may_miss(&statement.kind)) {
            return None;
        }
        chain.links.iter_mut().for_each(|link| link.0 += start);
        Some(chain)
    }

    /// Whether a statement holds a `match` that only the checker knows to be covered. Its reason may be that an earlier
    /// call has returned, so no call can move past it:
    ///
    /// ```text
    /// let rest = f(x, rest);                  // by its signature, returns only if x > 0
    /// Cons(match x { S(y) => y }, rest)       // as a loop, this would run first, and miss `Z`
    /// ```
    fn may_miss(&self, statement: &Kind) -> bool {
        let mut found = false;
        statement.walk(&mut |kind| found |= matches!(kind, Kind::Panic(id, None) if !self.names.program[*id].partial));
        found
    }

    /// The chain that ends in `value`, which the statement at `user` reads.
    fn chain(&self, statements: &[Statement], value: Value, user: usize) -> Option<Chain> {
        let binds = |statement: &Statement| matches!(statement.kind, Kind::Compute(Compute { value: bound, .. }) | Kind::Choose(bound, _) if bound == value);
        let at = statements[..user].iter().rposition(binds)?;
        let chain = match &statements[at].kind {
            Kind::Compute(compute) if self.repeats(compute) => Chain { call: at, links: Vec::new() },
            Kind::Compute(compute) if self.is_link(compute) => {
                let operands = self.code.computes(compute).operands.iter().enumerate().rev();
                let once = |operand: &Value| {
                    self.code.computes(compute).operands.iter().filter(|other| *other == operand).count() == 1
                };
                let mut chains =
                    operands.filter(|(_, operand)| once(operand) && self.is_only_read_by(statements, **operand, at));
                let (hole, mut chain) =
                    chains.find_map(|(hole, &operand)| Some((hole, self.chain(statements, operand, at)?)))?;
                chain.links.push((at, hole));
                chain
            }
            Kind::Choose(_, inner) if self.code[value].ty == self.names.program[self.id].result => {
                // Its statements will move to the end, so what they pass must not be work that they share.
                let is_light = |statement: &Statement| match &statement.kind {
                    Kind::Compute(compute) => {
                        self.is_link(compute)
                            || self.code[compute.value].class == Class::Copy
                                && matches!(
                                    self.code.computes(compute).operator,
                                    Operator::Predecessor(_) | Operator::Build(_)
                                )
                    }
                    other => matches!(other, Kind::Yield(_)),
                };
                (statements[at + 1..].iter().all(is_light) && self.can_loop(inner))
                    .then(|| Chain { call: at, links: Vec::new() })?
            }
            _ => return None,
        };
        self.is_only_read_by(statements, value, user).then_some(chain)
    }

    fn is_only_read_by(&self, statements: &[Statement], value: Value, user: usize) -> bool {
        let mut read = false;
        for (_, statement) in statements.iter().enumerate().filter(|&(index, _)| index != user) {
            statement.kind.walk(&mut |kind| read |= self.code.reads(kind).contains(&value));
        }
        !read
    }

    /// Whether this calls the same instance of the function, with the same closures.
    fn repeats(&self, compute: &Compute) -> bool {
        let operation = self.code.computes(compute);
        let keeps = |(index, &argument): (usize, &Value)| {
            argument == Value(index) || !matches!(self.code[argument].ty, Type::Function(..))
        };
        matches!(&operation.operator, Operator::Call(callee, types)
            if *callee == self.id && types.iter().enumerate().all(|(index, ty)| *ty == Type::Param(index)))
            && !compute.recall
            && operation.operands.iter().enumerate().all(keeps)
    }

    fn is_link(&self, compute: &Compute) -> bool {
        let (ty, result) = (&self.code[compute.value].ty, &self.names.program[self.id].result);
        match self.code.computes(compute).operator {
            Operator::Build(Shape::Constructor(_)) => {
                self.names.handle(ty).is_some() && self.names.handle(result).is_some()
            }
            Operator::Successor => self.names.is_counter(result),
            Operator::Primitive(Primitive::Arithmetic(Arithmetic::Add, Overflow::Panic)) => {
                ty == result && matches!(ty, Type::Int(int) if !int.signed)
            }
            _ => false,
        }
    }
}
