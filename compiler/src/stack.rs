//! How much stack the macro takes for one module.
//!
//! The passes recurse over the source, and the compiler's own stack is too small for deep expressions. Windows commits
//! the whole of a new stack at once, so its size follows the module. Each figure here is at least twice the most that
//! was measured, unoptimised, on x86-64.

use crate::front::STACK_BYTES;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use sized_rules_program::{Definition, Expr, ExprKind, Function, Pattern, Program};
use std::{mem, slice};

/// For the recursion that has a limit of its own, such as the solver's and the search for a loop.
const BASE: usize = 8 << 20;
/// For each token that may add a level to an expression, a pattern or a type.
const PER_LEVEL: usize = 64 << 10;
/// The levels that a pair of brackets or a `<` counts for, since the parser's frames for those are the largest.
const BRACKET_LEVELS: usize = 2;
/// For each token of the module, since passes also follow chains of functions and of data types.
const PER_TOKEN: usize = 256;
/// For each part of a function's patterns, since the passes make one test inside the other.
const PER_TEST: usize = 10 << 10;
/// The same, for a part that is not on the longest way through the function. Only coverage recurses on those.
const PER_COLUMN: usize = 3 << 10;

/// Runs `job` with enough stack for the patterns of `program`. Constants can make them far larger than their source.
pub fn with_room_for_patterns<R>(program: &Program, job: impl FnOnce() -> R) -> R {
    let for_function = |function: &Function| {
        let mut columns = 0;
        let tests = match &function.definition {
            Definition::Rules(rules) => {
                most(rules.iter().map(|it| tests_in_row(&it.patterns, it.guard.as_ref(), &it.body, &mut columns)))
            }
            Definition::Body(body) => tests_in(body, &mut columns),
            Definition::Trusted | Definition::Invalid => 0,
        };
        tests.saturating_mul(PER_TEST).max(columns.saturating_mul(PER_COLUMN))
    };
    let needed = most(program.functions.iter().map(for_function));
    let remaining = stacker::remaining_stack().unwrap_or(STACK_BYTES);
    // A little more fits in the margin of what was taken for the source.
    if needed <= remaining / 2 { job() } else { stacker::grow(remaining.saturating_add(needed), job) }
}

fn most(counts: impl Iterator<Item = usize>) -> usize {
    counts.max().unwrap_or(0)
}

/// The most parts of patterns on one way through an expression. Those on every way are added to `all`.
fn tests_in(expr: &Expr, all: &mut usize) -> usize {
    let ExprKind::Match(scrutinee, arms) = &expr.kind else {
        return most(expr.children().into_iter().map(|child| tests_in(child, all)));
    };
    let rows = arms.iter().map(|arm| tests_in_row(slice::from_ref(&arm.pattern), arm.guard.as_ref(), &arm.body, all));
    most(rows).max(tests_in(scrutinee, all))
}

fn tests_in_row(patterns: &[Pattern], guard: Option<&Expr>, body: &Expr, all: &mut usize) -> usize {
    let tests: usize = patterns.iter().map(|pattern| pattern.subpatterns().len()).sum();
    *all += tests;
    tests + most(guard.into_iter().chain([body]).map(|expr| tests_in(expr, all)))
}

/// The stack for a module, but for its [patterns](with_room_for_patterns).
///
/// No pass recurses from one arm, rule, field or item into the next. So the levels are at most the tokens of the longest
/// item, where a `match` counts as its longest arm. Constants and aliases come on top, as they expand inside each other.
pub fn for_source(tokens: &TokenStream) -> usize {
    let mut groups = vec![(tokens.clone().into_iter(), Runs::default())];
    let (mut total, mut expanding) = (0, 0);
    loop {
        let (tokens, runs) = groups.last_mut().expect("it returns when the last group ends");
        if let Some(token) = tokens.next() {
            total += 1;
            if let Some((inside, holds)) = runs.read(&token, &mut expanding) {
                groups.push((inside.into_iter(), Runs { holds, ..Runs::default() }));
            }
            continue;
        }
        let (holds, levels) = (runs.holds, runs.longest.max(runs.current));
        groups.pop();
        match groups.last_mut() {
            Some((_, outer)) => outer.add_group(holds, levels),
            // The limits on nesting refuse a module that would take more.
            None => return BASE + (levels + expanding).saturating_mul(PER_LEVEL).min(STACK_BYTES) + total * PER_TOKEN,
        }
    }
}

/// What stands inside a pair of brackets.
#[derive(Clone, Copy, Default, PartialEq)]
enum Holds {
    #[default]
    Module,
    Items,
    /// The variants of an enum, or the fields of a struct.
    Members,
    Attribute,
    Other,
}

/// The kind of the item that is being read.
#[derive(Clone, Copy, Default, PartialEq)]
enum Item {
    Data,
    /// A constant or an alias.
    Expanding,
    #[default]
    Other,
}

/// The inside of one pair of brackets, cut into runs of tokens that do not nest in each other.
#[derive(Default)]
struct Runs {
    holds: Holds,
    item: Item,
    /// The levels of the longest run so far, and of the one that is being read.
    longest: usize,
    current: usize,
    /// At least the number of `<` that are open, and of other marks that can reach past a `,`.
    open: usize,
    /// The token before, if it is a punctuation mark.
    last: Option<char>,
    follows_braces: bool,
}

impl Runs {
    /// Reads a token, and gives the inside of a group. The levels of a finished constant or alias go to `expanding`.
    fn read(&mut self, token: &TokenTree, expanding: &mut usize) -> Option<(TokenStream, Holds)> {
        let last = self.last.take();
        let may_start_item = mem::take(&mut self.follows_braces) && self.holds == Holds::Items;
        if may_start_item && self.item != Item::Expanding && starts_item(token) {
            self.cut();
        }
        match token {
            TokenTree::Group(group) => {
                self.follows_braces = group.delimiter() == Delimiter::Brace;
                let holds = match (self.holds, group.delimiter(), self.item) {
                    (_, Delimiter::Bracket, _) if last == Some('#') => Holds::Attribute,
                    (Holds::Module, Delimiter::Brace, _) => Holds::Items,
                    (Holds::Items, Delimiter::Brace, Item::Data) if self.open == 0 => Holds::Members,
                    _ => Holds::Other,
                };
                return Some((group.stream(), holds));
            }
            TokenTree::Ident(word) => {
                self.current += 1;
                match &*word.to_string() {
                    "enum" | "struct" if self.holds == Holds::Items => (self.item, self.open) = (Item::Data, 0),
                    "const" | "type" if self.holds == Holds::Items => self.item = Item::Expanding,
                    _ => {}
                }
            }
            TokenTree::Punct(mark) => {
                self.last = Some(mark.as_char());
                match mark.as_char() {
                    ';' if self.item == Item::Expanding => {
                        *expanding += mem::take(&mut self.current);
                        self.cut();
                    }
                    ';' if self.holds == Holds::Items => self.cut(),
                    ',' if self.holds == Holds::Members && self.open == 0 => self.cut(),
                    '>' if last == Some('=') => self.cut(),
                    '>' => self.open = self.open.saturating_sub(1),
                    '<' => (self.current, self.open) = (self.current + BRACKET_LEVELS, self.open + 1),
                    ',' | ':' | '#' => {}
                    _ => (self.current, self.open) = (self.current + 1, self.open + 1),
                }
            }
            TokenTree::Literal(_) => {}
        }
        None
    }

    fn add_group(&mut self, holds: Holds, levels: usize) {
        let levels = self.current + BRACKET_LEVELS + levels;
        if holds == Holds::Attribute { self.longest = self.longest.max(levels) } else { self.current = levels }
    }

    fn cut(&mut self) {
        self.longest = self.longest.max(mem::take(&mut self.current));
        self.item = Item::Other;
    }
}

/// Whether a token after braces plainly starts the next item.
fn starts_item(token: &TokenTree) -> bool {
    !matches!(token, TokenTree::Group(_))
        && matches!(&*token.to_string(), "#" | "pub" | "fn" | "enum" | "struct" | "const" | "type" | "use" | "rules")
}
