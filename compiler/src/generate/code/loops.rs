//! Turns a function's calls of itself into a loop, where nothing follows them but constructors or unsigned additions.
//!
//! ```text
//! v3 = append(v2, ys)          defer Cons(v1, _)
//! v4 = Cons(v1, v3)            repeat with (v2, ys)
//! yield v4
//! ```
//!
//! A cell is so built before its last field, which the next turn fills in (tail recursion modulo cons). A sum is
//! accumulated: with no negative term, it overflows in one order just when it does in the other.

use std::iter;

use sized_rules_program::{Arithmetic, FunctionId, Overflow, Primitive, Set, Type};

use super::{Block, Code, Compute, Kind, Operator, Statement, ValueId, ValueShape};
use crate::generate::names::{Class, Names};

/// Makes the loops of a function, and sets [`Code::interleaves`].
pub fn introduce(names: &Names, id: FunctionId, code: &mut Code, body: &mut Block) {
    Loops { names, id, code }.rewrite(body);

    // The values of the result's type whose fields go into the result: both lists in `merge`, but one in `append`.
    let mut sources = Set::new();
    body.walk(&mut |kind| {
        if let Kind::Defer(compute, _) = kind {
            let source = |field| iter::successors(code.whole(field), |&part| code.whole(part)).last();
            let mut taken = code.reads(kind).into_iter().filter_map(source);
            sources.extend(taken.find(|&source| code[source].ty == code[compute.value].ty));
        }
    });
    code.interleaves = sources.len() > 1;
}

struct Loops<'a> {
    names: &'a Names<'a>,
    id: FunctionId,
    code: &'a Code,
}

/// How a yielded value comes from a recursive call, as `S(S(f(x)))` does from `f(x)`.
struct Chain {
    /// The position of the call, or of a choice that ends in such calls.
    call: usize,
    /// The statements that wrap its result, innermost first, each with the position of the operand that it wraps.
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
        // The links and then the call leave their places, the last first, and take that of the yield.
        block.statements.pop();
        for &(index, hole) in chain.links.iter().rev() {
            let Kind::Compute(link) = block.statements.remove(index).kind else {
                unreachable!("a link is an operation")
            };
            block.statements.push(Kind::Defer(link, hole).into());
        }
        match block.statements.remove(chain.call).kind {
            Kind::Compute(call) => block.statements.push(Kind::Repeat(self.code.computes(&call).1.to_vec()).into()),
            Kind::Choose(_, mut inner) => {
                self.rewrite(&mut inner);
                block.statements.append(&mut inner.statements);
            }
            _ => unreachable!("a chain starts with a call or a choice"),
        }
    }

    /// Whether a block whose yields are the function's would get a loop.
    fn can_loop(&self, block: &Block) -> bool {
        let in_switch = |statement: &Statement| match &statement.kind {
            Kind::Switch(switch) => switch.cases.iter().any(|case| self.can_loop(&case.body)),
            _ => false,
        };
        block.statements.iter().any(in_switch) || self.final_chain(block).is_some()
    }

    /// The chain for the value that the block yields at its end, if its call can be moved there.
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
        let chain = self.chain(statements, start, result, statements.len() - 1)?;
        (!statements[chain.call + 1..].iter().any(|statement| self.may_miss(&statement.kind))).then_some(chain)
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

    /// The chain from `start` on that ends in `value`, which only the statement at `user` may read.
    fn chain(&self, statements: &[Statement], start: usize, value: ValueId, user: usize) -> Option<Chain> {
        let binds = |statement: &Statement| match statement.kind {
            Kind::Compute(Compute { value: bound, .. }) | Kind::Choose(bound, _) => bound == value,
            _ => false,
        };
        let (at, mut is_shared) = (start + statements[start..user].iter().rposition(binds)?, false);
        for other in statements[start..user].iter().chain(&statements[user + 1..]) {
            other.kind.walk(&mut |kind| is_shared |= self.code.reads(kind).contains(&value));
        }
        match &statements[at].kind {
            _ if is_shared => None,
            Kind::Compute(compute) if self.repeats(compute) => Some(Chain { call: at, links: Vec::new() }),
            Kind::Compute(compute) if self.is_link(compute) => {
                let (_, operands) = self.code.computes(compute);
                let is_once = |&hole: &usize| operands.iter().filter(|other| **other == operands[hole]).count() == 1;
                let mut holes = (0..operands.len()).rev().filter(is_once);
                let (hole, mut chain) =
                    holes.find_map(|hole| Some((hole, self.chain(statements, start, operands[hole], at)?)))?;
                chain.links.push((at, hole));
                Some(chain)
            }
            Kind::Choose(_, inner) if self.code[value].ty == self.names.program[self.id].result => {
                // In `Cons(x, if p { f(a) } else { f(b) })` the choice moves behind the statements that follow it. It may
                // compute the same values as they do, so they must be cheap ones.
                let may_move = statements[at + 1..].iter().all(|statement| self.is_cheap(&statement.kind));
                (may_move && self.can_loop(inner)).then(|| Chain { call: at, links: Vec::new() })
            }
            _ => None,
        }
    }

    fn is_cheap(&self, statement: &Kind) -> bool {
        let Kind::Compute(compute) = statement else { return matches!(statement, Kind::Yield(_)) };
        let only_copies = matches!(self.code.computes(compute).0, Operator::Predecessor(_) | Operator::Build(_));
        self.is_link(compute) || only_copies && self.code[compute.value].class == Class::Copy
    }

    /// Whether this calls the same instance of the function, with the same closures.
    fn repeats(&self, compute: &Compute) -> bool {
        let (Operator::Call(callee, types), arguments) = self.code.computes(compute) else { return false };
        let keeps = |(index, &argument): (_, &ValueId)| argument.0 == index || !self.code[argument].ty.is_function();
        *callee == self.id
            && *types == self.names.own_types(self.id)
            && !compute.recall
            && arguments.iter().enumerate().all(keeps)
    }

    /// Whether the operation can be done before its operand from the recursive call is known.
    fn is_link(&self, compute: &Compute) -> bool {
        let (ty, result) = (&self.code[compute.value].ty, &self.names.program[self.id].result);
        match self.code.computes(compute).0 {
            Operator::Build(ValueShape::Constructor(_)) => {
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
