//! The intermediate code of one function: flat statements over numbered values.
//!
//! ```text
//! len(Nil) => 0;                          switch v0 {
//! len(Cons(_, rest)) => len(rest) + 1;        Nil => yield 0
//!                                             Cons(v1, v2) => { v3 = len(v2); v4 = v3 + 1; yield v4 }
//!                                         }
//! ```
//!
//! Equal computations have one number, which is how a repeated call is computed once. A number can so be bound at
//! several places, but never where it is already in scope. Pattern matching is nested [`Switch`]es that fall through
//! to the next statement when nothing fits, so no rule has to be copied into several branches.
//!
//! The passes, in order: [`lower`] makes the code, [`loops`] turns calls into loops, [`liveness`] says what is still
//! needed after each statement, [`borrowing`] chooses how parameters are passed, and [`flatten`] bounds the nesting.
//! A *cell* is the allocation behind a value of a recursive enum.

pub mod borrowing;
mod builder;
mod fingerprint;
pub mod flatten;
pub mod liveness;
mod loops;
pub mod lower;
mod matching;
mod scope;
mod switch;

use std::ops::Index;

use sized_rules_program::interval::Interval;
use sized_rules_program::{CollectVec, ConstructorId, DataId, FunctionId, Literal, Map, Primitive, Type};

use super::names::{Class, Names};
use liveness::Live;

/// An index into [`Code::values`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ValueId(pub usize);

/// A function.
#[derive(Default)]
pub struct Code {
    /// The first values are its parameters.
    pub values: Vec<Facts>,
    /// The parts of each value that is taken apart.
    pub fields: Map<(ValueId, ValueShape), Vec<ValueId>>,
    pub body: Block,
    /// Whether its loop builds one result from the parts of several parameters, as `merge(xs, ys)` does. It then
    /// allocates new cells, which lie in memory in the order of the result. Reused ones would be more scattered after
    /// each round of a merge sort.
    pub interleaves: bool,
}

/// What holds of a value wherever it is bound.
pub struct Facts {
    pub ty: Type,
    pub class: Class,
    pub origin: Origin,
}

pub enum Origin {
    /// A parameter, a closure's name for what it captures, or the result of a [`Kind::Choose`].
    Given,
    /// A part of another value.
    Field(ValueId, ValueShape),
    /// The result of an operator on these operands.
    Computed(Operator, Vec<ValueId>),
    /// A closure, which borrows these values.
    Closure(Vec<ValueId>),
}

/// What a value with fields is built by.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ValueShape {
    Tuple,
    /// Never that of a nat-shaped type.
    Constructor(ConstructorId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Operator {
    Literal(Literal),
    Build(ValueShape),
    Successor,
    /// A nat-shaped value without this many successors, which it is known to have.
    Predecessor(u64),
    Primitive(Primitive),
    Call(FunctionId, Vec<Type>),
    /// The first operand is the function.
    Apply,
}

#[derive(Default)]
pub struct Block {
    pub statements: Vec<Statement>,
    /// Whether control can reach its end, and go on after the enclosing switch.
    pub falls: bool,
    /// What it needs at its start.
    pub entry: Live,
    /// Whether this body of a [`Kind::Choose`] or a closure is emitted as a function of its own.
    pub apart: bool,
    /// The number of statements at any depth. Only [`flatten`] keeps this and `depth` up to date.
    size: usize,
    /// The levels of blocks inside.
    depth: usize,
}

/// The name of a [`Kind::Section`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Label(pub usize);

pub struct Statement {
    pub kind: Kind,
    /// What is needed when control passes on to the next statement.
    pub after: Live,
}

pub enum Kind {
    Compute(Compute),
    /// Binds a value to what the block yields, as for `let x = match ..`. This is called a *choice*.
    Choose(ValueId, Block),
    Closure(Closure),
    /// Binds the fields of a value whose type has only one shape.
    Unpack(ValueId, ValueShape),
    Switch(Switch),
    /// Gives the result of the innermost [`Kind::Choose`], closure or function.
    Yield(ValueId),
    /// Does the operation with a hole for the operand at this position, as in `Cons(x, _)`. What the function goes on
    /// to yield fills the hole.
    Defer(Compute, usize),
    /// Starts the function again with these arguments.
    Repeat(Vec<ValueId>),
    /// Panics in the function, with a message or for want of a rule.
    Panic(FunctionId, Option<String>),
    /// Runs the block up to its one [`Kind::Leave`]. To reach its end instead is to fall out of the enclosing case.
    Section(Label, Block),
    /// Goes on after the section, with all that is bound here still in scope.
    Leave(Label),
}

/// Binds a value that has an [`Origin::Computed`].
#[derive(Clone, Copy)]
pub struct Compute {
    pub value: ValueId,
    /// The function that a panic names.
    pub within: FunctionId,
    /// Whether this call was already made on some of the paths that lead here, as in the guard of an earlier rule. Its
    /// result is then taken from a memo, if that is filled.
    pub recall: bool,
}

pub struct Closure {
    pub value: ValueId,
    /// The body's own name for each value that the closure borrows.
    pub captures: Vec<ValueId>,
    pub params: Vec<ValueId>,
    pub body: Block,
}

pub struct Switch {
    pub subject: ValueId,
    /// No two have a value in common.
    pub cases: Vec<Case>,
    /// Whether one of them always fits.
    pub exhaustive: bool,
}

pub struct Case {
    pub test: Test,
    pub body: Block,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Test {
    /// It also binds the fields.
    Constructor(ConstructorId),
    /// For a `bool`, a `char`, an integer or a nat-shaped value. The end that a range leaves open is that of
    /// [`Interval::ALL`], so that it is written as open again.
    Within(Interval),
}

impl Test {
    pub fn truth(value: bool) -> Self {
        Self::Within(Interval::only(value.into()))
    }
}

impl Index<ValueId> for Code {
    type Output = Facts;

    fn index(&self, value: ValueId) -> &Facts {
        &self.values[value.0]
    }
}

impl Code {
    pub fn operation(&self, value: ValueId) -> Option<(&Operator, &[ValueId])> {
        if let Origin::Computed(operator, operands) = &self[value].origin { Some((operator, operands)) } else { None }
    }

    /// The operation that a statement does.
    pub fn computes(&self, compute: &Compute) -> (&Operator, &[ValueId]) {
        self.operation(compute.value).expect("only an operation is computed")
    }

    /// A constant is never bound: it is written out wherever it is used.
    pub fn is_constant(&self, value: ValueId) -> bool {
        matches!(self.operation(value), Some((Operator::Literal(_) | Operator::Build(_), [])))
    }

    /// Whether this is a cell that can be static, such as `Cons(1, Nil)`: its fields are constants that allocate nothing.
    pub fn is_fixed(&self, names: &Names, value: ValueId) -> bool {
        let is_free = |&field: &ValueId| {
            self.is_constant(field) && !matches!(self[field], Facts { ty: Type::Opaque(_), class: Class::Resource, .. })
        };
        matches!(self.operation(value), Some((Operator::Build(_), operands)) if operands.iter().all(is_free))
            && names.handle(&self[value].ty).is_some()
            && !self[value].ty.mentions(&|ty| matches!(ty, Type::Param(_)))
            && !names.cell_holds_import(&self[value].ty)
    }

    /// The type of the cell that building this value takes, if an old one will do.
    pub fn reuses(&self, names: &Names, value: ValueId) -> Option<DataId> {
        names.handle(&self[value].ty).filter(|_| !self.interleaves && !self.is_fixed(names, value))
    }

    /// The value that this field lives inside. Only a [`Class::Resource`] does: any other field is copied out at once.
    pub fn parent(&self, value: ValueId) -> Option<(ValueId, ValueShape)> {
        match self[value] {
            Facts { origin: Origin::Field(parent, shape), class: Class::Resource, .. } => Some((parent, shape)),
            _ => None,
        }
    }

    /// The value that this one is a field of.
    pub fn whole(&self, field: ValueId) -> Option<ValueId> {
        if let Origin::Field(whole, _) = self[field].origin { Some(whole) } else { None }
    }

    pub fn fields(&self, value: ValueId, shape: ValueShape) -> &[ValueId] {
        self.fields.get(&(value, shape)).map_or(&[], Vec::as_slice)
    }

    /// The fields that a case binds.
    pub fn bound_by(&self, subject: ValueId, case: &Case) -> &[ValueId] {
        if let Test::Constructor(id) = case.test { self.fields(subject, ValueShape::Constructor(id)) } else { &[] }
    }

    /// The values that a statement reads itself, apart from the blocks inside it.
    pub fn reads(&self, kind: &Kind) -> Vec<ValueId> {
        match kind {
            Kind::Compute(compute) => self.computes(compute).1.to_vec(),
            Kind::Defer(compute, hole) => {
                let mut operands = self.computes(compute).1.to_vec();
                operands.remove(*hole);
                operands
            }
            Kind::Closure(closure) => self.borrowed_by(closure.value).to_vec(),
            Kind::Unpack(value, _) | Kind::Yield(value) | Kind::Switch(Switch { subject: value, .. }) => vec![*value],
            Kind::Repeat(arguments) => arguments.clone(),
            Kind::Choose(..) | Kind::Panic(..) | Kind::Section(..) | Kind::Leave(_) => Vec::new(),
        }
    }

    /// What a value captures, if it is a closure.
    pub fn borrowed_by(&self, value: ValueId) -> &[ValueId] {
        if let Origin::Closure(captured) = &self[value].origin { captured } else { &[] }
    }
}

impl From<Kind> for Statement {
    fn from(kind: Kind) -> Self {
        Self { kind, after: Live::default() }
    }
}

impl Kind {
    /// Whether control can go on to the next statement.
    pub fn continues(&self) -> bool {
        match self {
            Kind::Yield(_) | Kind::Repeat(_) | Kind::Panic(..) | Kind::Leave(_) => false,
            Kind::Switch(switch) => !switch.exhaustive || switch.cases.iter().any(|case| case.body.falls),
            _ => true,
        }
    }

    /// Calls `visit` on this statement and on all inside it, those of closures included.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Kind)) {
        visit(self);
        self.blocks().into_iter().for_each(|block| block.walk(visit));
    }

    /// The blocks directly inside it.
    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Kind::Choose(_, body) | Kind::Closure(Closure { body, .. }) | Kind::Section(_, body) => vec![body],
            Kind::Switch(switch) => switch.cases.iter().map(|case| &case.body).collect_vec(),
            _ => Vec::new(),
        }
    }

    fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Kind::Choose(_, body) | Kind::Closure(Closure { body, .. }) | Kind::Section(_, body) => vec![body],
            Kind::Switch(switch) => switch.cases.iter_mut().map(|case| &mut case.body).collect_vec(),
            _ => Vec::new(),
        }
    }
}

impl Block {
    pub fn new(statements: Vec<Statement>) -> Self {
        let falls = statements.last().is_none_or(|last| last.kind.continues());
        Self { statements, falls, ..Self::default() }
    }

    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Kind)) {
        self.statements.iter().for_each(|statement| statement.kind.walk(visit));
    }
}
