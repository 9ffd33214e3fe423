//! Keeps the Rust that is emitted shallow, however deep the code is.
//!
//! `rustc` recurses on nested blocks, and in debug info on each `let` after another, so it overflows its stack at a few
//! hundred of the first or a few thousand of the second. Three rewrites prevent that. None changes the order of the work,
//! and none touches a function of ordinary size.
//!
//! The largest case of a deep switch moves out to stand after it, and a *section* hands over the variables:
//!
//! ```text
//! match a {                            let (x,) = 's: {
//!     Some(x) => { ..deep.. }              match a { Some(x) => break 's (x,), None => return 0 }
//!     None => return 0,                };
//! }                                    ..deep..
//! ```
//!
//! Any other case has at most half of the code, so those nest only as deep as the logarithm of its size. A long run of
//! statements is cut into sections too. And a choice or a closure that lies deep inside others, as in
//! `1 + if a { 1 + if b { .. } .. }`, is set [apart](Block::apart) as a function.

use sized_rules_program::CollectVec;
use std::mem;

use super::{Block, Closure, Code, Kind, Label, Statement, ValueId};

/// A block that nests no deeper than this is left as it is.
const SHALLOW: usize = 24;
/// The levels of switches that one section takes from a deeper block.
const SECTION_DEPTH: usize = 8;
/// The statements that one section takes from a longer block.
const SECTION_LENGTH: usize = 64;
/// Past this depth, a choice or a closure is set apart.
const APART_DEPTH: usize = 40;
/// The levels that a closure counts for, with the blocks that bind its captures and check the stack.
const CLOSURE_DEPTH: usize = 4;

/// Flattens a function. What is needed after each statement must be known already.
pub fn flatten(code: &mut Code) {
    measure(&mut code.body);
    Flattener { labels: 0 }.block(&mut code.body, 0);
}

/// Sets the size and depth of a block, and of those inside it.
fn measure(block: &mut Block) {
    (block.size, block.depth) = (block.statements.len(), 0);
    for statement in &mut block.statements {
        let levels = levels(&statement.kind);
        for inner in statement.kind.blocks_mut() {
            measure(inner);
            block.size += inner.size;
            block.depth = block.depth.max(inner.depth + levels);
        }
    }
}

/// How much deeper than a statement the blocks inside it are.
fn levels(kind: &Kind) -> usize {
    if matches!(kind, Kind::Closure(_)) { CLOSURE_DEPTH } else { 1 }
}

/// One step down: the position of a switch in its block, and of a case in that switch.
type Step = (usize, usize);

struct Flattener {
    labels: usize,
}

impl Flattener {
    fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    /// Flattens a block that has `depth` others around it, by moving cases out for as long as it is deep.
    fn block(&mut self, block: &mut Block, depth: usize) {
        let mut rest = Block { statements: mem::take(&mut block.statements), entry: block.entry.clone(), ..*block };
        while let Some(path) = movable_case(&rest) {
            let (label, case) = (self.label(), path.iter().fold(&mut rest, case_mut));
            let leave = Statement { kind: Kind::Leave(label), after: case.entry.clone() };
            let moved = mem::replace(case, Block { statements: vec![leave], entry: case.entry.clone(), ..*case });

            let statements = rest.statements.split_off(path[0].0);
            let entry = rest.statements.last().map_or(rest.entry, |last| last.after.clone());
            let mut section = Block { statements, entry, falls: rest.falls, ..Block::default() };
            measure(&mut section);
            block.statements.append(&mut rest.statements);
            block.statements.push(Statement { kind: Kind::Section(label, section), after: moved.entry.clone() });
            rest = moved;
        }
        block.statements.append(&mut rest.statements);
        self.inside(block, depth);
    }

    /// Flattens the blocks inside a block, and shortens it.
    fn inside(&mut self, block: &mut Block, depth: usize) {
        for statement in &mut block.statements {
            let depth = depth + levels(&statement.kind);
            match &mut statement.kind {
                Kind::Section(_, section) => self.inside(section, depth),
                Kind::Choose(_, body) | Kind::Closure(Closure { body, .. }) => {
                    body.apart = depth > APART_DEPTH && body.depth > SECTION_DEPTH;
                    self.block(body, if body.apart { 0 } else { depth });
                }
                other => other.blocks_mut().into_iter().for_each(|case| self.block(case, depth)),
            }
        }
        self.shorten(block);
    }

    /// Puts all but the last statements of a long block into sections.
    fn shorten(&mut self, block: &mut Block) {
        let mut rest = mem::take(&mut block.statements).into_iter();
        while rest.len() > SECTION_LENGTH {
            let Some(length) = (2..=SECTION_LENGTH).rfind(|&length| can_be_section(&rest.as_slice()[..length])) else {
                block.statements.extend(rest.next());
                continue;
            };
            let (label, mut statements) = (self.label(), rest.by_ref().take(length).collect_vec());
            let after = statements[length - 1].after.clone();
            statements.push(Statement { kind: Kind::Leave(label), after: after.clone() });
            let entry = block.statements.last().map_or(&block.entry, |last| &last.after).clone();
            let section = Block { statements, entry, ..Block::default() };
            block.statements.push(Statement { kind: Kind::Section(label, section), after });
        }
        block.statements.extend(rest);
    }
}

fn case_mut<'a>(block: &'a mut Block, &(statement, case): &Step) -> &'a mut Block {
    block.statements[statement].kind.blocks_mut().swap_remove(case)
}

/// The way to a case that can move to the end of a deep block, through the largest case at each level. A case cannot
/// move if it may fall through to later statements, or if it needs a closure that the section would have to hand over.
fn movable_case(mut block: &Block) -> Option<Vec<Step>> {
    if block.depth <= SHALLOW {
        return None;
    }
    let (mut path, mut found, mut closures) = (Vec::new(), None, Vec::new());
    // Whether to fall out of the case is to fall out of the whole block.
    let mut is_last = true;
    while (found.is_none() || path.len() < SECTION_DEPTH)
        && let Some((step, case)) = largest_case(block).filter(|(_, case)| case.depth > SECTION_DEPTH)
    {
        if !path.is_empty() {
            closures.extend(block.statements[..step.0].iter().filter_map(closure));
        }
        is_last &= step.0 + 1 == block.statements.len();
        path.push(step);
        if (is_last || !case.falls) && !closures.iter().any(|&closure| case.entry.has(closure)) {
            found = Some(path.len());
        }
        block = case;
    }
    path.truncate(found?);
    Some(path)
}

fn largest_case(block: &Block) -> Option<(Step, &Block)> {
    let cases = block.statements.iter().enumerate().flat_map(|(at, statement)| {
        let cases = if let Kind::Switch(switch) = &statement.kind { &switch.cases[..] } else { &[] };
        cases.iter().enumerate().map(move |(index, case)| ((at, index), &case.body))
    });
    cases.max_by_key(|(_, body)| body.size)
}

/// Whether a section could hand over all that these statements bind. It cannot hand over a closure, which borrows, or
/// the hole that a [`Kind::Defer`] leaves.
fn can_be_section(statements: &[Statement]) -> bool {
    let Statement { kind, after } = &statements[statements.len() - 1];
    !matches!(kind, Kind::Defer(..)) && !statements.iter().filter_map(closure).any(|closure| after.has(closure))
}

fn closure(statement: &Statement) -> Option<ValueId> {
    if let Kind::Closure(closure) = &statement.kind { Some(closure.value) } else { None }
}
