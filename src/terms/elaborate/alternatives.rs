//! Writes out a guarded arm once for each way in which its alternatives can bind, exactly as the macro does.
//!
//! ```text
//! (x, _) | (_, x) if x > 0 => x,       (x, _) if x > 0 => x,
//!                                      (_, x) if x > 0 => x,
//! ```
//!
//! The ways and their order come from [`sized_rules_program::alternatives`], so the patterns are translated to
//! the program's form and back.

use super::Choice;
use super::build::{Instruction, fill_gap};
use crate::runtime::reserve;
use crate::terms::Raw;
use crate::terms::error::{Outcome, Problem};
use sized_rules_program::alternatives::{Order, Way, Ways, allowance, has_choice, may_overlap};
use sized_rules_program::collections::{Set, sort_by_key};
use sized_rules_program::{IntType, Literal, LocalId, Pattern, PatternKind, Program, Span, Type};
use sized_rules_rewrite::{Head, Names};
use std::collections::HashSet;
use std::ops::Range;

/// Stands in where the order of alternatives does not depend on a pattern's type.
const NO_TYPE: Type = Type::Tuple(Vec::new());
/// The stack that one level of a pattern may need.
const STACK_PER_LEVEL: usize = 4096;

pub(super) struct Writer<'a> {
    program: &'a Program,
    code: &'a [Instruction],
    /// The offsets of the ranges that exclude their end, and the spans of those that have been read.
    half_open_offsets: &'a HashSet<usize>,
    half_open: Set<Span>,
    /// How many more nodes the copies may have.
    budget: usize,
    /// The term for each literal and range of the `match` at hand, by span. A `Pattern` cannot say that `1` has no type.
    constants: Vec<Option<Raw>>,
}

/// The number of children of the node that an instruction of a pattern builds, and its offset in the text.
fn node(instruction: &Instruction) -> (usize, usize) {
    match *instruction {
        Instruction::Node(_, count, offset) | Instruction::OpenTuple { count, offset, .. } => (count, offset),
        Instruction::Literal(_, offset) => (0, offset),
        _ => unreachable!("it is part of a pattern"),
    }
}

/// The positions of the instructions of the pattern whose root is built at `root`, and the depth of that pattern.
fn extent(code: &[Instruction], root: usize) -> (Range<usize>, usize) {
    let (mut start, mut deepest, mut depths) = (root + 1, 0, vec![1]);
    while let Some(depth) = depths.pop() {
        (start, deepest) = (start - 1, deepest.max(depth));
        depths.resize(depths.len() + node(&code[start]).0, depth + 1);
    }
    (start..root + 1, deepest)
}

/// How many ways a pattern has, and how many nodes those have together. `(x | x, 0)` has 2 ways of 4 nodes each.
fn count(pattern: &Pattern) -> (usize, usize) {
    let parts = pattern.parts().iter().map(count);
    if matches!(pattern.kind, PatternKind::Or(_)) && pattern.binds() {
        return parts.fold((0, 0), |all, part| (all.0.saturating_add(part.0), all.1.saturating_add(part.1)));
    }
    parts.fold((1, 1), |all, part| {
        (all.0.saturating_mul(part.0), all.1.saturating_mul(part.0).saturating_add(part.1.saturating_mul(all.0)))
    })
}

/// Whether a value may fit two alternatives that bind variables.
fn is_ambiguous(pattern: &Pattern) -> bool {
    let parts = pattern.parts();
    let has_rival = |index: usize| parts[..index].iter().any(|earlier| may_overlap(earlier, &parts[index]));
    matches!(pattern.kind, PatternKind::Or(_)) && pattern.binds() && (0..parts.len()).any(has_rival)
        || parts.iter().any(is_ambiguous)
}

/// A constant as a literal. Only an integer needs its true type, which says whether its bits are signed.
fn literal(head: &Head) -> Option<(Literal, Type)> {
    Some(match *head {
        Head::Int(ty, bits) => (Literal::Int(bits), Type::Int(ty.unwrap_or(IntType { signed: true, bits: Some(128) }))),
        Head::Numeral(_, number) => (Literal::Numeral(number), NO_TYPE),
        Head::Bool(value) => (Literal::Bool(value), NO_TYPE),
        Head::Char(value) => (Literal::Char(value), NO_TYPE),
        Head::Text(ref text) => (Literal::Text(text.to_string()), NO_TYPE),
        Head::Float(bits) => (Literal::Float(bits), NO_TYPE),
        _ => return None,
    })
}

/// The range between two literals or wildcards.
fn range(ends: &[Pattern]) -> (PatternKind, Type) {
    let end = |end: &Pattern| match end.kind {
        PatternKind::Literal(Literal::Numeral(number)) => literal(&Head::Int(None, number.into())),
        PatternKind::Literal(ref value) => Some((value.clone(), end.ty.clone())),
        _ => None,
    };
    let ((low, low_type), (high, high_type)) = (end(&ends[0]).unzip(), end(&ends[1]).unzip());
    (PatternKind::Range(low, high), low_type.or(high_type).unwrap_or(NO_TYPE))
}

impl<'a> Writer<'a> {
    pub fn new(program: &'a Program, code: &'a [Instruction], half_open_offsets: &'a HashSet<usize>) -> Self {
        let budget = allowance(code.len());
        Self { program, code, half_open_offsets, half_open: Set::new(), budget, constants: Vec::new() }
    }

    /// The arms of one `match`, written out. `roots` has the position of the root of each one's pattern.
    pub fn write_out(&mut self, arms: Vec<Raw>, roots: &[usize], choice: Choice, offset: usize) -> Outcome<Vec<Raw>> {
        let is_guarded = |arm: &Raw| arm.arm_parts().1.is_some();
        let has_alternatives = |arm: &Raw| arm.arm_parts().0.subterms().any(|part| *part.head() == Head::Or);
        if !arms.iter().any(|arm| is_guarded(arm) && has_alternatives(arm)) {
            return Ok(arms);
        }
        let deepest = roots.iter().fold(0, |deepest, &root| extent(self.code, root).1.max(deepest));
        let written = reserve(deepest.saturating_mul(STACK_PER_LEVEL), || {
            self.constants.clear();
            self.half_open = Set::new();
            let patterns: Vec<_> = roots.iter().map(|&root| self.read(extent(self.code, root).0)).collect();
            let with_guards = Vec::from_iter(patterns.iter().zip(arms.iter().map(is_guarded)));
            let order = Order::of(self.program, &with_guards, &self.half_open);
            let mut written = Vec::new();
            for (arm, pattern) in arms.iter().zip(&patterns) {
                let has_ways = is_guarded(arm) && has_choice(pattern);
                match has_ways.then(|| self.copies(arm, pattern, &order, choice)) {
                    Some(Some(copies)) => written.extend(copies),
                    Some(None) if is_ambiguous(pattern) => return None,
                    // If at most one alternative can fit, the arm means the same as it stands.
                    _ => written.push(arm.clone()),
                }
            }
            Some(written)
        });
        let sentence = "a pattern with a guard has too many alternatives that overlap";
        written.ok_or_else(|| Problem::Malformed(sentence).at(offset))
    }

    /// The pattern that these instructions build. Its spans all differ, and are in the order of the text.
    fn read(&mut self, positions: Range<usize>) -> Pattern {
        let mut in_text_order: Vec<_> = positions.clone().collect();
        sort_by_key(&mut in_text_order, |&position| node(&self.code[position]).1);
        let mut spans = vec![0; positions.len()];
        for position in in_text_order {
            spans[position - positions.start] = self.constants.len();
            self.constants.push(None);
        }
        let mut stack: Vec<Pattern> = Vec::new();
        for (instruction, &number) in self.code[positions].iter().zip(&spans) {
            let span = Span(number as u32);
            let mut parts = stack.split_off(stack.len() - node(instruction).0);
            let (kind, ty) = match instruction {
                Instruction::OpenTuple { gap, .. } => {
                    let wildcard = Pattern { kind: PatternKind::Wildcard, ty: NO_TYPE, span };
                    (PatternKind::Tuple(fill_gap(parts, gap.clone(), wildcard)), NO_TYPE)
                }
                Instruction::Node(Head::Tuple, ..) => (PatternKind::Tuple(parts), NO_TYPE),
                Instruction::Node(Head::Or, ..) => (PatternKind::Or(parts), NO_TYPE),
                Instruction::Node(Head::Wildcard, ..) => (PatternKind::Wildcard, NO_TYPE),
                Instruction::Node(Head::Construct(id), ..) => (PatternKind::Construct(*id, parts), NO_TYPE),
                Instruction::Node(Head::Numeral(id, 0) | Head::Successor(id), ..) => {
                    let chain = self.program.nat_shape(*id).expect("it has numerals");
                    (PatternKind::Construct(if parts.is_empty() { chain.end } else { chain.link }, parts), NO_TYPE)
                }
                Instruction::Node(Head::Bind(slot), ..) => {
                    // When an `if let` excludes the alternative `x @ 1`, it drops the `x`, and the `1` takes its span.
                    self.constants[number] = self.constants[parts[0].span.0 as usize].clone();
                    let ty = parts[0].ty.clone();
                    (PatternKind::Bind(LocalId(*slot), Box::new(parts.remove(0))), ty)
                }
                Instruction::Node(Head::Range, _, offset) => {
                    self.half_open.extend(self.half_open_offsets.contains(offset).then_some(span));
                    let ends = parts.iter().map(|end| self.term(end, &mut Vec::new())).collect();
                    self.constants[number] = Some(Raw::new(Head::Range, ends));
                    range(&parts)
                }
                Instruction::Node(head, ..) | Instruction::Literal(head, _) => {
                    self.constants[number] = Some(Raw::leaf(head.clone()));
                    let (literal, ty) = literal(head).expect("nothing else is in a pattern");
                    (PatternKind::Literal(literal), ty)
                }
                _ => unreachable!("it is part of a pattern"),
            };
            stack.push(Pattern { kind, ty, span });
        }
        stack.pop().expect("they build one pattern")
    }

    /// The term for a pattern. Adds its variables to `locals`, whose positions number them.
    fn term(&self, pattern: &Pattern, locals: &mut Vec<LocalId>) -> Raw {
        let constant = |constant: &Pattern| self.constants[constant.span.0 as usize].clone().expect("it has been read");
        Raw::pattern(self.program, pattern, locals, &constant)
    }

    fn spend(&mut self, nodes: usize) -> Option<()> {
        self.budget = self.budget.checked_sub(nodes)?;
        Some(())
    }

    /// One copy of a guarded arm for each way, unless they are too large.
    fn copies(&mut self, arm: &Raw, pattern: &Pattern, order: &Order, choice: Choice) -> Option<Vec<Raw>> {
        let ((ways, nodes), commits) = (count(pattern), choice == Choice::Commits);
        let exclusions = if commits { ways.saturating_mul(arm.arm_parts().0.size()) } else { 0 };
        self.spend(nodes.saturating_add(exclusions))?;
        let mut variables = arm.head().binders().len();
        let new_variable = &mut |_: &Pattern| {
            variables += 1;
            LocalId(variables - 1)
        };
        let ways = Ways { program: self.program, order, commits, new_variable }.of(vec![pattern.clone()]);
        let mut copies = Vec::new();
        for way in &ways {
            copies.push(self.copy(arm, way)?);
        }
        Some(copies)
    }

    fn copy(&mut self, arm: &Raw, way: &Way) -> Option<Raw> {
        let (names, (_, guard, body)) = (arm.head().binders(), arm.arm_parts());
        let mut locals = Vec::new();
        let pattern = self.term(&way.patterns[0], &mut locals);
        // Variables are numbered from the left, so the ways `(x, y)` and `(y, x)` number them differently.
        let index = |local: LocalId| locals.iter().rev().position(|&it| it == local).expect("the pattern binds it");
        let renumbered: Vec<_> = (0..names.len()).rev().map(|slot| index(LocalId(slot))).collect();
        let is_unchanged = renumbered == Vec::from_iter(0..locals.len());
        let mut rebind = |term: &Raw| match is_unchanged {
            true => Some(term.clone()),
            false => self.spend(term.size()).map(|()| term.rebind(&renumbered, locals.len())),
        };
        let (guard, body) = (rebind(guard?)?, rebind(body)?);
        // For an `if let`, the guard is `match v { earlier alternatives => false, _ => guard }`.
        let unless_matches = |guard, (local, excluded): &(LocalId, Pattern)| {
            let arm = |pattern, body| Raw::new(Head::Arm(Names([].into())), vec![pattern, body]);
            let refusal = arm(self.term(excluded, &mut Vec::new()), Raw::leaf(Head::Bool(false)));
            let value = Raw::leaf(Head::Bound(index(*local)));
            Raw::new(Head::Match, vec![value, refusal, arm(Raw::leaf(Head::Wildcard), guard)])
        };
        let guard = way.exclusions.iter().rfold(guard, unless_matches);
        let names = locals.iter().map(|local| names.get(local.0).cloned().unwrap_or_default()).collect();
        Some(Raw::new(Head::Arm(Names(names)), vec![pattern, guard, body]))
    }
}
