//! From a function's rules to instructions for the machine, which has a stack of values and an environment.
//!
//! ```text
//! append(Cons(x, xs), ys) => Cons(x, append(xs, ys))
//!
//! prologue    open the first argument into x and xs, and bind the second to ys
//! body        Move(x), Move(xs), Move(ys), Call(append, 2), Construct(Cons, 2), End
//! ```
//!
//! The instructions do what walking the right side would do, in the same environment. So anything unusual, such as a
//! closure or a `match` that must wait, is simply handed back to the walk.

use crate::index::{self, Decision};
use crate::lower::Clause;
use crate::term::{Head, SMALL, Site, Term};
use sized_rules_program::{ConstructorId, FunctionId, Primitive, Set, sort_by_key};
use std::slice;

/// Arms of more nodes than this are taken to read every variable. In a long chain of `else if`, each arm holds all the
/// later ones, so searching them all would take quadratic time.
const LARGEST_SEARCHED: usize = 512;

/// A function, ready to be called.
pub(crate) struct Code {
    pub(super) function: FunctionId,
    pub(super) clauses: Vec<(Prologue, Clause)>,
    pub(super) decision: Decision,
    /// Blocks in postfix order, each of which pushes one value and ends in [`Instruction::End`].
    pub(super) instructions: Vec<Instruction>,
}

/// How the machine enters a clause. `guard` and `body` are where their blocks start.
pub(super) struct Prologue {
    /// How to fill the environment without the matcher, if the index has already tested all that the patterns ask.
    pub bindings: Option<Bindings>,
    pub guard: Option<usize>,
    /// What becomes of each argument once the clause fires, the last one first.
    pub uses: Vec<Use>,
    pub body: usize,
}

/// The entries that a clause adds to the environment. Those that are never read stay empty.
pub(super) struct Bindings {
    pub count: usize,
    /// The entries that no [`Use`] fills, each with the place of its value: an argument, then a path of fields.
    pub copies: Vec<(usize, usize, Vec<usize>)>,
}

/// What becomes of an argument. Moving its parts into the environment saves counting their references up and down.
#[derive(Clone)]
pub(super) enum Use {
    Drop,
    /// It becomes this entry.
    Bind(usize),
    /// Its fields become these entries.
    Open(Vec<Option<usize>>),
}

/// A number after a head says how many values it takes from the stack.
#[repr(u8)]
pub(super) enum Instruction {
    /// Push the variable with this index.
    Copy(usize),
    /// The same, for the last time. Letting go of it now frees memory while it is still in the cache.
    Move(usize),
    Constant(Term),
    Construct(ConstructorId, usize),
    Build(Head, usize),
    Call(FunctionId, Site, usize),
    Primitive(Primitive, usize),
    /// Bind the last value as this `let` does, and run the block of its body.
    Let(Term, usize),
    /// Decide this `match` on the last value. Each arm's body has a block.
    Match(Term, Vec<usize>),
    /// Hand this term to the walk.
    Walk(Term),
    End,
}

impl Code {
    pub fn new(function: FunctionId, clauses: Vec<Clause>) -> Self {
        let (decision, mut instructions) = (Decision::new(&clauses), Vec::new());
        let clauses = clauses.into_iter().map(|clause| (prologue(&clause, &mut instructions), clause)).collect();
        Self { function, clauses, decision, instructions }
    }
}

fn prologue(clause: &Clause, instructions: &mut Vec<Instruction>) -> Prologue {
    let is_settled = clause.patterns.iter().all(index::settles);
    let mut matched = Matched { variables: vec![Vec::new(); clause.variables], parts: Vec::new() };
    if is_settled {
        matched.collect(&clause.patterns, &mut Vec::new());
    }
    let start = instructions.len();
    let mut compiler =
        Compiler { instructions, parts: &matched.parts, pending: Vec::new(), variables: clause.variables };
    let guard = clause.guard.as_ref().map(|guard| compiler.blocks(guard, false));
    let body = compiler.blocks(&clause.body, true);

    let (mut read, mut all_read) = (Set::new(), false);
    for instruction in &instructions[start..] {
        match instruction {
            Instruction::Copy(index) | Instruction::Move(index) => drop(read.insert(*index)),
            Instruction::Let(..) | Instruction::Match(..) | Instruction::Walk(_) => all_read = true,
            _ => {}
        }
    }
    // The environment holds the reusable parts first, so that they change no variable's index. An entry that nothing
    // reads gets an empty position.
    let positions = matched.variables.into_iter().rev().chain(matched.parts.into_iter().map(|(_, position)| position));
    let is_read = |index: usize| read.contains(&index) || all_read && index < clause.variables;
    let mut bindings: Vec<_> =
        positions.enumerate().map(|(index, at)| if is_read(index) { at } else { Vec::new() }).collect();
    while bindings.len() > clause.variables && bindings.last().is_some_and(Vec::is_empty) {
        bindings.pop();
    }
    bindings.reverse();
    let mut uses = vec![Use::Drop; clause.patterns.len()];
    let bindings = is_settled.then(|| {
        let read = bindings.iter().enumerate().filter_map(|(entry, position)| Some((entry, position.split_first()?)));
        let mut copies: Vec<_> = read.map(|(entry, (&argument, path))| (entry, argument, path.to_vec())).collect();
        // A guard needs its variables while the arguments must still be there for the next clause.
        if guard.is_none() {
            sort_by_key(&mut copies, |(_, _, path)| path.len());
            copies.retain(|(entry, argument, path)| !uses[*argument].claim(*entry, path));
        }
        Bindings { count: bindings.len(), copies }
    });
    uses.reverse();
    Prologue { bindings, guard, uses, body }
}

impl Use {
    /// Takes on the filling of `entry` from the part at `path`, if that fits with what it does already.
    fn claim(&mut self, entry: usize, path: &[usize]) -> bool {
        match (&mut *self, path) {
            (Self::Drop, []) => *self = Self::Bind(entry),
            (Self::Drop, [_]) => {
                *self = Self::Open(Vec::new());
                return self.claim(entry, path);
            }
            (Self::Open(fields), &[field]) if fields.get(field).is_none_or(Option::is_none) => {
                fields.resize(fields.len().max(field + 1), None);
                fields[field] = Some(entry);
            }
            _ => return false,
        }
        true
    }
}

/// What a left side finds in the arguments, and where.
struct Matched {
    variables: Vec<Vec<usize>>,
    /// Constructor terms over the variables. A right side that writes one of them again need not build it, as the
    /// `Cons(y, ys)` of `insert(x, Cons(y, ys)) if x <= y => Cons(x, Cons(y, ys))`.
    parts: Vec<(Term, Vec<usize>)>,
}

impl Matched {
    /// Gives the term that each pattern matches, unless one of them has a wildcard.
    fn collect(&mut self, patterns: &[Term], position: &mut Vec<usize>) -> Option<Vec<Term>> {
        let mut terms = Vec::new();
        for (index, pattern) in patterns.iter().enumerate() {
            position.push(index);
            terms.push(self.one(pattern, position));
            position.pop();
        }
        terms.into_iter().collect()
    }

    fn one(&mut self, pattern: &Term, position: &mut Vec<usize>) -> Option<Term> {
        match *pattern.head() {
            Head::Wildcard => None,
            Head::Bind(slot) => {
                self.one(&pattern.children()[0], position);
                self.variables[slot].clone_from(position);
                Some(Term::leaf(Head::Bound(self.variables.len() - 1 - slot)))
            }
            ref head => {
                let term = Term::new(head.clone(), self.collect(pattern.children(), position)?);
                if !term.is_value() && self.parts.len() < SMALL {
                    self.parts.push((term.clone(), position.clone()));
                }
                Some(term)
            }
        }
    }
}

struct Compiler<'a> {
    instructions: &'a mut Vec<Instruction>,
    variables: usize,
    parts: &'a [(Term, Vec<usize>)],
    /// The bodies that have no block yet, with the instruction that enters each and whether it ends the scope.
    pending: Vec<(&'a Term, usize, bool)>,
}

impl<'a> Compiler<'a> {
    /// Compiles `term` and the bodies inside it. Nothing reads the variables after it if it `ends_scope`.
    fn blocks(&mut self, term: &'a Term, ends_scope: bool) -> usize {
        let first = self.block(term, ends_scope, self.parts);
        while let Some((body, user, ends_scope)) = self.pending.pop() {
            let start = self.block(body, ends_scope, &[]);
            match &mut self.instructions[user] {
                Instruction::Let(_, block) => *block = start,
                Instruction::Match(_, blocks) => blocks.push(start),
                _ => unreachable!("nothing else has blocks"),
            }
        }
        first
    }

    fn block(&mut self, root: &'a Term, ends_scope: bool, parts: &[(Term, Vec<usize>)]) -> usize {
        let start = self.instructions.len();
        let mut tasks = vec![(root, false)];
        while let Some((term, entered)) = tasks.pop() {
            let (children, here) = (term.children(), self.instructions.len());
            let is_last = ends_scope && tasks.is_empty();
            let instruction = match *term.head() {
                Head::Bound(index) => Instruction::Copy(index),
                _ if term.is_value() => Instruction::Constant(term.clone()),
                Head::Closure(_) | Head::Apply | Head::Field(_) | Head::Panic(_) => Instruction::Walk(term.clone()),
                _ if !entered => {
                    if let Some(part) = parts.iter().position(|(part, _)| part.size() == term.size() && part == term) {
                        self.instructions.push(Instruction::Copy(self.variables + part));
                        continue;
                    }
                    tasks.push((term, true));
                    tasks.extend(term.operands().iter().rev().map(|operand| (operand, false)));
                    continue;
                }
                Head::Call(function, site) => Instruction::Call(function, site, children.len()),
                Head::Primitive(primitive) => Instruction::Primitive(primitive, children.len()),
                Head::Let => {
                    self.pending.push((&children[1].children()[0], here, is_last));
                    Instruction::Let(term.clone(), 0)
                }
                Head::Match => {
                    self.pending.extend(children[1..].iter().rev().map(|arm| (arm.arm_parts().2, here, is_last)));
                    Instruction::Match(term.clone(), Vec::new())
                }
                Head::Construct(id) => Instruction::Construct(id, children.len()),
                ref head => Instruction::Build(head.clone(), children.len()),
            };
            self.instructions.push(instruction);
        }
        if ends_scope {
            move_last_uses(&mut self.instructions[start..]);
        }
        self.instructions.push(Instruction::End);
        start
    }
}

/// Turns the last `Copy` of each variable into a `Move`. A `Let`, a `Match` or a `Walk` reads variables too.
fn move_last_uses(block: &mut [Instruction]) {
    let mut read_later = Set::new();
    for instruction in block.iter_mut().rev() {
        let terms = match &*instruction {
            &Instruction::Copy(index) if read_later.insert(index) => {
                *instruction = Instruction::Move(index);
                continue;
            }
            Instruction::Let(term, _) | Instruction::Match(term, _) => &term.children()[1..],
            Instruction::Walk(term) => slice::from_ref(term),
            _ => continue,
        };
        if terms.iter().map(Term::size).sum::<usize>() > LARGEST_SEARCHED {
            return;
        }
        add_loose_variables(terms, &mut read_later);
    }
}

fn add_loose_variables(terms: &[Term], variables: &mut Set<usize>) {
    let mut pending: Vec<_> = terms.iter().map(|term| (term, 0)).collect();
    while let Some((term, depth)) = pending.pop() {
        match term.head() {
            _ if term.loose() <= depth => {}
            Head::Bound(index) => drop(variables.insert(index - depth)),
            head => pending.extend(term.children().iter().map(|child| (child, depth + head.binders().len()))),
        }
    }
}
