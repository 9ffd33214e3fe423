//! Writes out a guarded arm once for each way in which its alternatives can bind, exactly as the macro does.
//!
//! ```text
//! (x, _) | (_, x) if x > 0 => x,       (x, _) if x > 0 => x,
//!                                      (_, x) if x > 0 => x,
//! ```
//!
//! The ways and their order come from [`sized_rules_program::alternatives`], so the patterns are translated to
//! the program's form and back.

use super::{CheckedNode, Choice, Elaborator, Label, fill_gap};
use crate::runtime::{deep, reserve};
use crate::terms::Raw;
use crate::terms::error::{Outcome, Problem};
use sized_rules_program::alternatives::{Order, Way, Ways, allowance, has_choice, may_overlap};
use sized_rules_program::{IntType, Literal, LocalId, Pattern, PatternKind, Set, Span, Type, sort_by_key};
use sized_rules_rewrite::{Head, Names};

/// Stands in where the order of alternatives does not depend on a pattern's type.
const NO_TYPE: Type = Type::Tuple(Vec::new());
/// The stack that one level of a pattern may need.
const STACK_PER_LEVEL: usize = 4096;

pub(super) struct Writer<'a> {
    checked: &'a Elaborator,
    /// The term for each node that has been built so far.
    pub terms: Vec<Raw>,
    /// The spans of the ranges that exclude their end.
    half_open: Set<Span>,
    /// How many more nodes the copies may have.
    budget: usize,
    /// The term for each span, to put back for a literal or a range. A `Pattern` cannot say that `1` has no type.
    originals: Vec<Raw>,
}

fn depth(nodes: &[CheckedNode], root: usize) -> usize {
    1 + nodes[root].children.iter().fold(0, |deepest, &child| deep(|| depth(nodes, child)).max(deepest))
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
fn literal(head: &Head) -> (Literal, Type) {
    match *head {
        Head::Int(ty, bits) => (Literal::Int(bits), Type::Int(ty.unwrap_or(IntType { signed: true, bits: Some(128) }))),
        Head::Numeral(_, number) => (Literal::Numeral(number), NO_TYPE),
        Head::Bool(value) => (Literal::Bool(value), NO_TYPE),
        Head::Char(value) => (Literal::Char(value), NO_TYPE),
        Head::Text(ref text) => (Literal::Text(text.to_string()), NO_TYPE),
        Head::Float(bits) => (Literal::Float(bits), NO_TYPE),
        _ => unreachable!("nothing else is in a pattern"),
    }
}

/// The range between two literals or wildcards.
fn range(ends: &[Pattern], span: Span) -> Pattern {
    let end = |end: &Pattern| match end.kind {
        PatternKind::Literal(Literal::Numeral(number)) => Some(literal(&Head::Int(None, number.into()))),
        PatternKind::Literal(ref value) => Some((value.clone(), end.ty.clone())),
        _ => None,
    };
    let ((low, low_type), (high, high_type)) = (end(&ends[0]).unzip(), end(&ends[1]).unzip());
    Pattern { kind: PatternKind::Range(low, high), ty: low_type.or(high_type).unwrap_or(NO_TYPE), span }
}

impl<'a> Writer<'a> {
    pub fn new(checked: &'a Elaborator) -> Self {
        let budget = allowance(checked.length);
        Self { checked, terms: Vec::new(), half_open: Set::new(), budget, originals: Vec::new() }
    }

    /// The `arms` of the `match` at `node`, written out.
    pub fn write_out(&mut self, arms: Vec<Raw>, node: &CheckedNode, choice: Choice) -> Outcome<Vec<Raw>> {
        let is_guarded = |arm: &Raw| arm.arm_parts().1.is_some();
        let has_alternatives = |arm: &Raw| arm.arm_parts().0.subterms().any(|part| *part.head() == Head::Or);
        if !arms.iter().any(|arm| is_guarded(arm) && has_alternatives(arm)) {
            return Ok(arms);
        }
        let nodes = &self.checked.nodes;
        let roots = node.children[1..].iter().map(|&arm| nodes[arm].children[0]);
        let deepest = roots.clone().fold(0, |deepest, root| depth(nodes, root).max(deepest));
        let written = reserve(deepest.saturating_mul(STACK_PER_LEVEL), || {
            let patterns: Vec<_> = roots.map(|root| self.read(root)).collect();
            let with_guards = Vec::from_iter(patterns.iter().zip(arms.iter().map(is_guarded)));
            let order = Order::of(self.checked.program, &with_guards, &self.half_open);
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
        written.ok_or_else(|| Problem::Malformed(sentence).at(node.offset))
    }

    /// The pattern at `root`. Its spans all differ, and are in the order of the text.
    fn read(&mut self, root: usize) -> Pattern {
        let (Elaborator { program, nodes, half_open, .. }, number) = (self.checked, self.originals.len());
        let (CheckedNode { label, children, offset, .. }, span) = (&nodes[root], Span(number as u32));
        self.originals.push(self.terms[root].clone());
        let wildcard = || Pattern { kind: PatternKind::Wildcard, ty: NO_TYPE, span };
        let (mut parts, mut in_text_order) = (vec![wildcard(); children.len()], Vec::from_iter(0..children.len()));
        sort_by_key(&mut in_text_order, |&index| nodes[children[index]].offset);
        for index in in_text_order {
            parts[index] = deep(|| self.read(children[index]));
        }
        let kind = match *label {
            Label::OpenTuple(before) => {
                fill_gap(&mut parts, before, self.terms[root].children().len(), &wildcard);
                PatternKind::Tuple(parts)
            }
            Label::Head(Head::Tuple) => PatternKind::Tuple(parts),
            Label::Head(Head::Or) => PatternKind::Or(parts),
            Label::Head(Head::Wildcard) => PatternKind::Wildcard,
            Label::Head(ref head @ (Head::Construct(_) | Head::Numeral(_, 0) | Head::Successor(_))) => {
                PatternKind::Construct(head.constructor_id(program).expect("it is a constructor"), parts)
            }
            Label::Head(Head::Bind(slot)) => {
                // When an `if let` excludes the alternative `x @ 1`, it drops the `x`, and the `1` takes its span.
                self.originals[number] = self.originals[number + 1].clone();
                let ty = parts[0].ty.clone();
                return Pattern { kind: PatternKind::Bind(LocalId(slot), Box::new(parts.remove(0))), ty, span };
            }
            Label::Head(Head::Range) => {
                self.half_open.extend(half_open.contains(offset).then_some(span));
                return range(&parts, span);
            }
            _ => {
                let (literal, ty) = literal(self.terms[root].head());
                return Pattern { kind: PatternKind::Literal(literal), ty, span };
            }
        };
        Pattern { kind, ty: NO_TYPE, span }
    }

    /// The term for a pattern. Adds its variables to `locals`, whose positions number them.
    fn term(&self, pattern: &Pattern, locals: &mut Vec<LocalId>) -> Raw {
        Raw::pattern(self.checked.program, pattern, locals, &|it| self.originals[it.span.0 as usize].clone())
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
        let ways = Ways { program: self.checked.program, order, commits, new_variable }.of(vec![pattern.clone()]);
        ways.iter().map(|way| self.copy(arm, way)).collect()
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
