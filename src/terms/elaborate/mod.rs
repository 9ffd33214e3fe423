//! Name resolution and type checking, for the parser and for drafts alike.
//!
//! A term comes in postfix order, one node at a time, and is checked on a stack of types. It is built only at the
//! end, when the types of its numerals are known:
//!
//! ```text
//! plus(2, n)           stack of types      instruction       in the end
//! push 2               {number}            Number(2)         the Nat 2
//! push n               {number}, _         Node(n, 0)        n
//! push plus over 2     Nat                 Node(plus, 2)     plus(2, n)
//! ```

mod alternatives;
mod build;
mod embed;
mod exits;
mod names;
mod typing;

pub(super) use build::fill_gap;
pub(super) use embed::{Kept, LARGE};
pub(super) use names::{Callee, Path, Usage, bound_literal};

use super::System;
use super::error::Outcome;
use super::types::{Class, Kind, Projection, Ty, Types};
use build::Instruction;
use exits::Exits;
use sized_rules_program::{ConstructorId, Program, Scalar};
use sized_rules_rewrite::{Head, Names};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

pub(super) struct Elaborator {
    pub system: System,
    pub program: &'static Program,
    pub types: Types,
    /// The type that a `return` gives, in the closure at hand or else in the whole term.
    pub returned: Ty,
    /// The offsets of the range patterns that exclude their end, which bears on the order of alternatives.
    pub half_open: HashSet<usize>,
    /// The terms that have no parent yet.
    stack: Vec<Entry>,
    /// The bound variables, the innermost last.
    scope: Vec<(Rc<str>, Ty)>,
    /// Where each name is in `scope`.
    levels: HashMap<Rc<str>, Vec<usize>>,
    /// The place in `scope` of each bound variable that has been used, in the order of use.
    uses: Vec<usize>,
    /// The types of the free variables.
    free: HashMap<Rc<str>, Ty>,
    /// The types of the variables of the pattern at hand.
    slots: Vec<Ty>,
    code: Vec<Instruction>,
    /// How many of `code` are [`Instruction::Keep`].
    kept: usize,
    /// The `Ok` or `Err` to put around the result of the instruction at the same position. See [`exits`].
    tags: Vec<Option<ConstructorId>>,
}

/// A term that has been checked.
struct Entry {
    ty: Ty,
    offset: usize,
    /// The position of the instruction that builds its root, or for an arm the root of its body.
    root: usize,
    /// For an arm, the position of the instruction that builds the root of its pattern.
    pattern: usize,
    /// `None` if it always gives a value.
    exits: Option<Box<Exits>>,
}

/// Which alternatives an arm tries when its guard fails.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Choice {
    /// The next one that fits, as in a `match`.
    Backtracks,
    /// No other, as in an `if let`.
    Commits,
}

fn reorder<T>(stack: &mut Vec<T>, order: &[usize]) {
    let mut given: Vec<_> = order.iter().map(|_| stack.pop()).collect();
    for index in order {
        stack.push(given[order.len() - 1 - index].take().expect("it is a permutation"));
    }
}

impl Elaborator {
    pub fn new(system: System) -> Self {
        let mut types = Types::new(system.0);
        Self {
            system,
            program: system.program(),
            returned: types.unknown(Class::DATA),
            types,
            half_open: HashSet::new(),
            stack: Vec::new(),
            scope: Vec::new(),
            levels: HashMap::new(),
            uses: Vec::new(),
            free: HashMap::new(),
            slots: Vec::new(),
            code: Vec::new(),
            kept: 0,
            tags: Vec::new(),
        }
    }

    /// Brings variables into scope, until the closure or arm with the returned names is pushed. After a pattern,
    /// these are its variables.
    pub fn bind(&mut self, names: Vec<Rc<str>>) -> Names {
        let mut slots = std::mem::take(&mut self.slots).into_iter();
        for name in &names {
            self.levels.entry(name.clone()).or_default().push(self.scope.len());
            self.scope.push((name.clone(), slots.next().unwrap_or_else(|| self.types.unknown(Class::ANY))));
        }
        Names(names.into())
    }

    /// Takes the innermost variables out of scope.
    pub fn unbind(&mut self, count: usize) {
        for _ in 0..count {
            self.scope.pop().and_then(|(name, _)| self.levels.get_mut(&name)?.pop());
        }
    }

    /// Brings a variable into scope, for a `let` whose value is the last term.
    pub fn bind_last(&mut self, name: Rc<str>) -> Outcome<Names> {
        let names = self.bind(vec![name]);
        self.ascribe(self.bound(0)).map(|()| names)
    }

    /// The type of the bound variable with this index.
    pub fn bound(&self, index: usize) -> Ty {
        self.scope[self.scope.len() - 1 - index].1
    }

    /// The type of the last term.
    pub fn last(&self) -> Ty {
        self.top().ty
    }

    fn top(&self) -> &Entry {
        &self.stack[self.stack.len() - 1]
    }

    /// Requires the last term to have the type `ty`.
    pub fn ascribe(&mut self, ty: Ty) -> Outcome {
        self.types.unify(ty, self.last(), self.top().offset)
    }

    /// Puts the last terms in another order: the one at `order[i]` among them comes to `i`.
    pub fn reorder(&mut self, order: Vec<usize>) {
        reorder(&mut self.stack, &order);
        self.code.push(Instruction::Reorder(order));
    }

    /// Drops the last term.
    pub fn discard(&mut self) {
        self.stack.pop();
        self.code.push(Instruction::Discard);
    }

    /// Pushes a node whose children are the last `count` terms.
    pub fn push(&mut self, head: Head, count: usize, offset: usize) -> Outcome {
        self.push_instance(head, count, &[], offset)
    }

    /// As `push`, with the type arguments that were written for a function or a constructor.
    pub fn push_instance(&mut self, head: Head, count: usize, given: &[Ty], offset: usize) -> Outcome {
        self.types.offset = offset;
        let mut children = self.stack.split_off(self.stack.len() - count);
        let exits = Exits::of(&head, &mut children)?;
        let ty = self.infer(&head, &children, given, offset)?;
        self.unbind(head.binders().len());
        if let Head::Bound(index) = head {
            self.uses.push(self.scope.len() - 1 - index);
        }
        let instruction = match head {
            Head::Int(None, number) => Instruction::Number(number.into(), ty, offset),
            Head::Float(bits) => Instruction::Float(f64::from_bits(bits), f64::from_bits(bits) as f32, ty, offset),
            // A call that a rule made is marked as having its precondition proved, which holds only where it stood.
            Head::Call(function, _) => Instruction::Node(Head::call(function), count, offset),
            head => Instruction::Node(head, count, offset),
        };
        let (root, pattern) = match instruction {
            Instruction::Node(Head::Arm(_), ..) => (children[count - 1].root, children[0].root),
            _ => (self.code.len(), 0),
        };
        self.stack.push(Entry { ty, offset, root, pattern, exits });
        self.code.push(instruction);
        Ok(())
    }

    fn emit(&mut self, instruction: Instruction, ty: Ty, offset: usize) {
        self.stack.push(Entry { ty, offset, root: self.code.len(), pattern: 0, exits: None });
        self.code.push(instruction);
    }

    /// Pushes a float of the type `ty`, as it reads at each of the two widths.
    pub fn push_float(&mut self, double: f64, single: f32, ty: Scalar, offset: usize) -> Outcome {
        let ty = self.types.plain(Kind::Scalar(ty));
        self.emit(Instruction::Float(double, single, ty, offset), ty, offset);
        Ok(())
    }

    /// Casts the last term to `ty`, which may not be known yet.
    pub fn push_cast(&mut self, ty: Ty, offset: usize) -> Outcome {
        let operand = self.stack.split_off(self.stack.len() - 1);
        exits::forbid_returns(&operand)?;
        self.common(Class::CASTABLE, &operand)?;
        self.types.restrict(ty, Class::INTEGER, offset)?;
        self.emit(Instruction::Cast(ty, offset), ty, offset);
        Ok(())
    }

    /// Pushes a tuple pattern of the last `count` patterns, with a `..` after the first `before` of them.
    pub fn push_open_tuple(&mut self, before: usize, count: usize, offset: usize) -> Outcome {
        let ty = self.types.unknown(Class::OTHER);
        for (index, part) in self.stack.split_off(self.stack.len() - count).iter().enumerate() {
            let projection = if index < before {
                Projection::Field(index.to_string().into())
            } else {
                Projection::FromEnd(count - index)
            };
            let part_type = self.types.project(ty, projection, offset)?;
            self.expect(part_type, part)?;
        }
        self.emit(Instruction::OpenTuple { gap: before..before, count, ty, offset }, ty, offset);
        Ok(())
    }

    /// Pushes a `match` with this many arms. Those with both [alternatives] and a guard are written out in the end.
    pub fn push_match(&mut self, arms: usize, choice: Choice, offset: usize) -> Outcome {
        let patterns = self.stack[self.stack.len() - arms..].iter().map(|arm| arm.pattern).collect();
        self.push(Head::Match, arms + 1, offset)?;
        let root = self.top().root;
        self.code[root] = Instruction::Match(patterns, choice, offset);
        Ok(())
    }

    /// Pushes a `let` whose value and body are the last two terms. The body is under a closure that binds `names`.
    pub fn push_let(&mut self, names: Names, offset: usize) -> Outcome {
        self.push(Head::Closure(names), 1, offset)?;
        self.push(Head::Let, 2, offset)
    }
}
