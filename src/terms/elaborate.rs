//! Name resolution and type checking, for the parser and for drafts alike.
//!
//! A term comes in postfix order, one node at a time, and is checked on a stack of types. It is built only at the
//! end, when the types of its numerals are known.

use super::error::{Outcome, Problem};
use super::module::Item;
use super::native::type_of_payload;
use super::types::{Class, Kind, Projection, Ty, Types};
use super::{Raw, System};
use sized_rules_core::program::{
    Arithmetic, Comparison, ConstructorId, DataId, FieldStyle, Generic, IntType, Overflow, Primitive, Program, Traits,
};
use sized_rules_core::rewrite::{Exact, Head, Names};
use std::collections::HashMap;
use std::rc::Rc;

/// The most ways in which the alternatives of one guarded pattern may combine.
const MAX_WAYS: usize = 64;
/// A shared subterm of more nodes than this is checked once, at one type.
const LARGE: usize = 4096;

pub(super) struct Elaborator {
    pub system: System,
    pub program: &'static Program,
    pub types: Types,
    /// The terms that have no parent yet.
    stack: Vec<Entry>,
    /// The bound variables, the innermost last.
    scope: Vec<(Rc<str>, Ty)>,
    /// Where each name is in `scope`.
    levels: HashMap<Rc<str>, Vec<usize>>,
    free: HashMap<Rc<str>, Ty>,
    /// The types of the variables of the pattern at hand.
    slots: Vec<Ty>,
    code: Vec<Instruction>,
}

#[derive(Clone, Copy)]
struct Entry {
    ty: Ty,
    offset: usize,
    /// The place of a `return` that this term's value stands for. Such a term must be in tail position.
    exit: Option<usize>,
}

/// How to build the term, on a stack.
enum Instruction {
    Node(Head, usize, usize),
    Number(Exact, Ty, usize),
    Reorder(Vec<usize>),
    /// Keep the last term under the number of this instruction, for `Again`.
    Keep,
    Again(usize),
}

/// What a name stands for.
#[derive(Clone)]
pub(super) enum Callee {
    /// A function or a constructor: its head, name and number of arguments.
    Item(Head, &'static str, usize),
    Variable(Rc<str>),
}

fn reorder<T: Clone>(stack: &mut Vec<T>, order: &[usize]) {
    let given = stack.split_off(stack.len() - order.len());
    stack.extend(order.iter().map(|&index| given[index].clone()));
}

impl Elaborator {
    pub fn new(system: System) -> Self {
        Self {
            system,
            program: system.program(),
            types: Types::new(system.0),
            stack: Vec::new(),
            scope: Vec::new(),
            levels: HashMap::new(),
            free: HashMap::new(),
            slots: Vec::new(),
            code: Vec::new(),
        }
    }

    /// The constructor that `name` or `qualifier::name` stands for, if any.
    pub fn constructor(&self, qualifier: Option<&str>, name: &str, offset: usize) -> Outcome<Option<ConstructorId>> {
        let program = self.program;
        let found = match (qualifier, self.system.0.items.get(name)) {
            (Some(ty), _) => {
                self.data(ty).and_then(|data| program.constructors(data).find(|&id| program[id].name == name))
            }
            (None, Some(&Item::Constructor(id))) => Some(id),
            (None, Some(&Item::Ambiguous(id))) => {
                return Err(Problem::Ambiguous(name.to_owned(), program[id.data].name.clone()).at(offset));
            }
            (None, Some(Item::Function(_))) => return Ok(None),
            (None, None) => None,
        };
        match (found, qualifier) {
            (None, Some(ty)) => Err(Problem::Unknown("constructor", format!("{ty}::{name}")).at(offset)),
            (None, None) if name.starts_with(char::is_uppercase) => {
                Err(Problem::Unknown("constructor", name.to_owned()).at(offset))
            }
            _ => Ok(found),
        }
    }

    /// The module's own types come before `Option` and `Result`.
    pub fn data(&self, name: &str) -> Option<DataId> {
        self.program.data.iter().rposition(|data| data.name == name).map(DataId)
    }

    pub fn callee_of(&self, id: ConstructorId) -> Callee {
        let program = self.program;
        Callee::Item(Head::constructor(program, id), &program[id].name, program[id].fields.len())
    }

    pub fn resolve(&self, qualifier: Option<&str>, name: &str, offset: usize) -> Outcome<Callee> {
        if qualifier.is_none() && self.level(name).is_some() {
            return Ok(Callee::Variable(name.into()));
        }
        if let Some(id) = self.constructor(qualifier, name, offset)? {
            return Ok(self.callee_of(id));
        }
        let Some(&Item::Function(id)) = self.system.0.items.get(name) else { return Ok(Callee::Variable(name.into())) };
        let function = &self.program[id];
        if !function.public {
            return Err(Problem::Private(name.to_owned()).at(offset));
        }
        Ok(Callee::Item(Head::call(id), &function.name, function.arity))
    }

    fn level(&self, name: &str) -> Option<usize> {
        self.levels.get(name)?.last().copied()
    }

    /// Pushes a name that stands alone. A function, or a constructor with fields, is a closure that calls it.
    pub fn value(&mut self, callee: Callee, offset: usize) -> Outcome {
        let (head, count) = match callee {
            Callee::Variable(name) => {
                let head = self.level(&name).map_or(Head::Var(name), |level| Head::Bound(self.scope.len() - 1 - level));
                return self.push(head, 0, offset);
            }
            Callee::Item(Head::Construct(id), name, _) if self.program[id].style == FieldStyle::Named => {
                return Err(Problem::Named(name.to_owned(), "needs its fields, in braces").at(offset));
            }
            Callee::Item(head, _, 0) if head.is_data() => return self.push(head, 0, offset),
            Callee::Item(head, _, count) => (head, count),
        };
        let names = self.bind(vec![Rc::from(""); count]);
        (0..count).rev().try_for_each(|index| self.push(Head::Bound(index), 0, offset))?;
        self.push(head, count, offset)?;
        self.push(Head::Closure(names), 1, offset)
    }

    /// Comes before the arguments of a call.
    pub fn begin_call(&mut self, callee: &Callee, offset: usize) -> Outcome {
        if let Callee::Variable(_) = callee { self.value(callee.clone(), offset) } else { Ok(()) }
    }

    /// Comes after the `count` arguments of a call.
    pub fn end_call(&mut self, callee: Callee, count: usize, offset: usize) -> Outcome {
        match callee {
            Callee::Variable(_) => self.push(Head::Apply, count + 1, offset),
            Callee::Item(head, _, expected) if expected == count => self.push(head, count, offset),
            Callee::Item(_, name, expected) => {
                Err(Problem::Arity { name: name.to_owned(), expected, found: count }.at(offset))
            }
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

    /// The type of the bound variable with this index.
    pub fn bound(&self, index: usize) -> Ty {
        self.scope[self.scope.len() - 1 - index].1
    }

    /// The type of the last term.
    pub fn last(&self) -> Ty {
        self.stack[self.stack.len() - 1].ty
    }

    /// Requires the last term to have the type `ty`.
    pub fn ascribe(&mut self, ty: Ty) -> Outcome {
        self.expect(ty, self.stack[self.stack.len() - 1])
    }

    /// Notes that the last term is returned at this place, or with `None` that its closure has ended.
    pub fn set_exit(&mut self, exit: Option<usize>) {
        if let Some(last) = self.stack.last_mut() {
            last.exit = exit;
        }
    }

    /// Puts the last terms in another order: the one at `order[i]` among them comes to `i`.
    pub fn reorder(&mut self, order: Vec<usize>) {
        reorder(&mut self.stack, &order);
        self.code.push(Instruction::Reorder(order));
    }

    /// Pushes a node whose children are the last `count` terms.
    pub fn push(&mut self, head: Head, count: usize, offset: usize) -> Outcome {
        self.types.offset = offset;
        let children = self.stack.split_off(self.stack.len() - count);
        let tails = match head {
            Head::Arm(_) | Head::Closure(_) | Head::Let => count - 1,
            Head::Match => 1,
            _ => count,
        };
        if let Some(exit) = children[..tails].iter().find_map(|child| child.exit) {
            let sentence = "in a term, `return` and `?` must be in a block whose value is that of the whole closure";
            return Err(Problem::Malformed(sentence).at(exit));
        }
        let ty = self.infer(&head, &children, offset)?;
        for _ in head.binders() {
            self.scope.pop().and_then(|(name, _)| self.levels.get_mut(&name)?.pop());
        }
        self.stack.push(Entry { ty, offset, exit: children.iter().find_map(|child| child.exit) });
        self.code.push(match head {
            Head::Int(None, number) => Instruction::Number(number.into(), ty, offset),
            // What was proved of a call holds only where it stood.
            Head::Call(function, _) => Instruction::Node(Head::call(function), count, offset),
            head => Instruction::Node(head, count, offset),
        });
        Ok(())
    }

    /// Pushes a whole term or pattern. Variables in scope capture its free variables.
    pub fn embed(&mut self, term: &Raw, offset: usize) -> Outcome {
        enum Task<'a> {
            Enter(&'a Raw),
            Bind(&'a [Rc<str>]),
            Leave(&'a Raw),
        }
        // The variables of the term's own binders are found by index, and must not capture by name.
        let anonymous = |names: &[Rc<str>]| vec![Rc::from(""); names.len()];
        let is_kept = |term: &Raw| term.size() > LARGE && term.is_shared() && term.loose() == 0;
        let (mut tasks, mut kept) = (vec![Task::Enter(term)], HashMap::new());
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(term) if kept.contains_key(&(term.address(), self.scope.len())) => {
                    let (instruction, ty) = kept[&(term.address(), self.scope.len())];
                    self.code.push(Instruction::Again(instruction));
                    self.stack.push(Entry { ty, offset, exit: None });
                }
                Task::Enter(term) => {
                    let (pattern, rest) = term.children().split_at(usize::from(matches!(term.head(), Head::Arm(_))));
                    tasks.push(Task::Leave(term));
                    tasks.extend(rest.iter().rev().map(Task::Enter));
                    tasks.extend(Some(term.head().binders()).filter(|names| !names.is_empty()).map(Task::Bind));
                    tasks.extend(pattern.iter().map(Task::Enter));
                }
                Task::Bind(names) => drop(self.bind(anonymous(names))),
                Task::Leave(term) => {
                    match term.head() {
                        Head::Var(name) => self.value(Callee::Variable(name.clone()), offset)?,
                        head => self.push(head.clone(), term.children().len(), offset)?,
                    }
                    if is_kept(term) {
                        kept.insert((term.address(), self.scope.len()), (self.code.len(), self.last()));
                        self.code.push(Instruction::Keep);
                    }
                }
            }
        }
        Ok(())
    }

    /// Pushes a term that rewriting may have made. A private function assumes its precondition, so its arguments
    /// must stay what the module made them: nothing may be substituted into them.
    pub fn embed_checked(&mut self, term: &Raw) -> Outcome {
        let is_open = matches!(term.head(), Head::Closure(_))
            || term.free_variables().iter().any(|name| self.level(name).is_some());
        let private = term.subterms().find_map(|part| match part.head() {
            Head::Call(id, _) if !self.program[*id].public => Some(&self.program[*id].name),
            _ => None,
        });
        match private {
            Some(name) if is_open => Err(Problem::Private(name.clone()).at(0)),
            _ => self.embed(term, 0),
        }
    }

    fn expect(&mut self, ty: Ty, entry: Entry) -> Outcome {
        self.types.unify(ty, entry.ty, entry.offset)
    }

    /// The one type of `entries`, which must be of `class`.
    fn common(&mut self, class: Class, entries: &[Entry]) -> Outcome<Ty> {
        let ty = self.types.unknown(class);
        entries.iter().try_for_each(|&entry| self.expect(ty, entry)).map(|()| ty)
    }

    fn instantiate(&mut self, generics: &[Generic]) -> Vec<Ty> {
        let fresh = |generic: &Generic| {
            let ty = self.types.unknown(Class::DATA);
            self.types.require(ty, generic.bounds);
            ty
        };
        generics.iter().map(fresh).collect()
    }

    fn infer(&mut self, head: &Head, children: &[Entry], offset: usize) -> Outcome<Ty> {
        let program = self.program;
        Ok(match head {
            Head::Var(name) => *self.free.entry(name.clone()).or_insert_with(|| self.types.unknown(Class::ANY)),
            Head::Bound(index) => self.bound(*index),
            Head::Bool(_) => self.types.plain(Kind::Bool),
            Head::Int(None, _) => self.types.unknown(Class::NUMBER),
            Head::Int(Some(int), _) => self.types.plain(Kind::Int(*int)),
            Head::Char(_) => self.types.plain(Kind::Opaque("char")),
            Head::Text(_) => self.types.plain(Kind::Opaque("String")),
            Head::Float(_) => self.types.plain(Kind::Opaque("f64")),
            Head::Opaque(payload) => self.types.plain(Kind::opaque(type_of_payload(&**payload))),
            Head::Numeral(id, _) | Head::Successor(id) => {
                let arguments = self.instantiate(&program[*id].generics);
                let ty = self.types.known(Kind::Data(*id), arguments);
                children.iter().try_for_each(|&child| self.expect(ty, child))?;
                ty
            }
            Head::Construct(id) => {
                let arguments = self.instantiate(&program[id.data].generics);
                for (field, &child) in program[*id].fields.iter().zip(children) {
                    let ty = self.types.declared(&field.ty, &arguments);
                    self.expect(ty, child)?;
                }
                self.types.known(Kind::Data(id.data), arguments)
            }
            Head::Call(id, _) => {
                let arguments = self.instantiate(&program[*id].generics);
                for (param, &child) in program[*id].params().iter().zip(children) {
                    let ty = self.types.declared(&param.ty, &arguments);
                    self.expect(ty, child)?;
                }
                self.types.declared(&program[*id].result, &arguments)
            }
            Head::Tuple => {
                let parts = children.chunks(1).map(|child| self.common(Class::DATA, child)).collect::<Outcome<_>>()?;
                self.types.known(Kind::Tuple, parts)
            }
            Head::Field(name) => self.types.project(children[0].ty, Projection::Field(name.clone()), offset)?,
            Head::Apply => self.apply(children[0], &children[1..])?,
            Head::Let => self.apply(children[1], &children[..1])?,
            Head::Closure(names) => {
                let result = self.common(Class::DATA, children)?;
                let params = (0..names.0.len()).rev().map(|index| self.bound(index));
                self.types.known(Kind::Function, params.chain([result]).collect())
            }
            // An arm is typed as a function from what it matches.
            Head::Arm(_) => {
                let bool = self.types.plain(Kind::Bool);
                children[1..children.len() - 1].iter().try_for_each(|&guard| self.expect(bool, guard))?;
                self.types.known(Kind::Function, vec![children[0].ty, children[children.len() - 1].ty])
            }
            Head::Match => {
                let (scrutinee, result) = (self.common(Class::DATA, &children[..1])?, self.types.unknown(Class::DATA));
                for arm in &children[1..] {
                    let parts = self.types.arguments(arm.ty);
                    self.types.unify(parts[0], scrutinee, arm.offset)?;
                    self.types.unify(result, parts[1], arm.offset)?;
                }
                result
            }
            Head::Primitive(primitive) => self.primitive(*primitive, children, offset)?,
            Head::Captured => children[0].ty,
            Head::Panic(_) | Head::Wildcard | Head::Or => self.common(Class::DATA, children)?,
            Head::Range => self.common(Class::RANGE, children)?,
            Head::Bind(slot) | Head::Same(slot) => {
                while self.slots.len() <= *slot {
                    self.slots.push(self.types.unknown(Class::DATA));
                }
                children.iter().try_for_each(|&child| self.expect(self.slots[*slot], child))?;
                self.slots[*slot]
            }
        })
    }

    fn apply(&mut self, callee: Entry, arguments: &[Entry]) -> Outcome<Ty> {
        let result = self.types.unknown(Class::DATA);
        let params: Vec<_> = arguments.iter().map(|_| self.types.unknown(Class::ANY)).collect();
        let function = self.types.known(Kind::Function, [&params[..], &[result]].concat());
        self.expect(function, callee)?;
        params.into_iter().zip(arguments).try_for_each(|(param, &argument)| self.expect(param, argument))?;
        Ok(result)
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[Entry], offset: usize) -> Outcome<Ty> {
        use Arithmetic::{Abs, Neg, Pow, Shl, Shr};
        match primitive {
            Primitive::Compare(comparison) => {
                let ty = self.common(Class::DATA, operands)?;
                let partial_ord = !matches!(comparison, Comparison::Eq | Comparison::Ne);
                self.types.require(ty, Traits { partial_ord, ..Traits::default() });
                Ok(self.types.plain(Kind::Bool))
            }
            Primitive::Arithmetic(Neg | Abs, Overflow::Panic | Overflow::Saturate) | Primitive::Arithmetic(Abs, _) => {
                self.common(Class::SIGNED, operands)
            }
            Primitive::Arithmetic(Shl | Shr, Overflow::Panic) => {
                self.common(Class::INTEGER, &operands[1..])?;
                self.common(Class::INTEGER, &operands[..1])
            }
            Primitive::Arithmetic(Pow | Shl | Shr, _) => {
                let amount = self.types.plain(Kind::Int(IntType { signed: false, bits: Some(32) }));
                self.expect(amount, operands[1])?;
                self.common(Class::INTEGER, &operands[..1])
            }
            Primitive::Arithmetic(..) | Primitive::Min | Primitive::Max | Primitive::PointerMax => {
                self.common(Class::INTEGER, operands)
            }
            Primitive::Not | Primitive::BitAnd | Primitive::BitOr | Primitive::BitXor => {
                self.common(Class::BITS, operands)
            }
            Primitive::AbsDiff => {
                let ty = self.common(Class::INTEGER, operands)?;
                self.types.project(ty, Projection::Unsigned, offset)
            }
            Primitive::Cast(int) => self.common(Class::CASTABLE, operands).map(|_| self.types.plain(Kind::Int(int))),
            Primitive::PointerMin => Ok(self.types.plain(Kind::Int(IntType { signed: true, bits: None }))),
        }
    }

    /// The term that was pushed.
    pub fn finish(mut self) -> Outcome<Raw> {
        self.types.finish()?;
        let (mut terms, mut kept) = (Vec::<Raw>::new(), HashMap::new());
        for (index, instruction) in self.code.into_iter().enumerate() {
            let term = match instruction {
                Instruction::Node(Head::Match, count, offset) => {
                    let children = terms.split_off(terms.len() - count);
                    Raw::new(Head::Match, with_each_way(children, offset)?)
                }
                Instruction::Node(head, count, _) => Raw::from_stack(head, &mut terms, count),
                Instruction::Number(number, ty, offset) => {
                    let head = match self.types.kind(ty) {
                        Some(Kind::Data(id)) => number.to_u64().map(|number| Head::Numeral(id, number)),
                        Some(Kind::Int(int)) => number.fit(Some(int)).map(|bits| Head::Int(Some(int), bits)),
                        _ => number.fit(None).map(|bits| Head::Int(None, bits)),
                    };
                    let out_of_range = || Problem::OutOfRange { number: number.to_string(), ty: self.types.show(ty) };
                    Raw::leaf(head.ok_or_else(|| out_of_range().at(offset))?)
                }
                Instruction::Reorder(order) => {
                    reorder(&mut terms, &order);
                    continue;
                }
                Instruction::Keep => {
                    kept.insert(index, terms[terms.len() - 1].clone());
                    continue;
                }
                Instruction::Again(index) => kept[&index].clone(),
            };
            terms.push(term);
        }
        Ok(terms.pop().expect("one term was pushed"))
    }
}

/// The children of a `match`, with a guarded arm repeated for each way in which its alternatives can match.
fn with_each_way(children: Vec<Raw>, offset: usize) -> Outcome<Vec<Raw>> {
    let mut result = Vec::with_capacity(children.len());
    for child in children {
        let (Head::Arm(_), [pattern, _, _]) = (child.head(), child.children()) else {
            result.push(child);
            continue;
        };
        let mut ways = pattern.ways();
        result.extend(ways.by_ref().take(MAX_WAYS).map(|way| child.replace(&[0], way)));
        if ways.next().is_some() {
            return Err(Problem::Malformed("a pattern with a guard has too many alternatives that overlap").at(offset));
        }
    }
    Ok(result)
}
