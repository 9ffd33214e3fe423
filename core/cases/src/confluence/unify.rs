//! The most general calls that match two left sides at once. Each choice among `p | q` gives its own.
//!
//! ```text
//! f(x, x, 0..=9)        f(S(y), S(y), n), where n is in 5..=9
//! f(S(y), _, n @ 5..)   x stands for S(y)
//! ```
//!
//! Each argument is a cell of a union-find graph. Both sides are matched against those cells, which fills them in.
//! A cycle, as from `f(x, x)` and `f(y, S(y))`, means that no finite call matches both.

use crate::skeleton::Ranking;
use sized_rules_program::interval::{Interval, Rank};
use sized_rules_program::limits::Limit;
use sized_rules_program::{Bounded, Budget, ConstructorId, Function, LocalId, Map, Pattern, PatternKind, Type};
use sized_rules_rewrite::{Head, Term};
use std::ops::Range;

/// A call that two left sides match.
pub(super) struct Unifier<'p> {
    pub arguments: Vec<Term>,
    /// What the variables of the first side and of the second stand for.
    pub bindings: [Map<LocalId, Term>; 2],
    /// The free variables of all these terms.
    pub variables: Map<String, Variable<'p>>,
}

pub(super) struct Variable<'p> {
    pub ty: &'p Type,
    /// The constants that range patterns allow it.
    pub range: Option<Interval>,
}

/// How a `p | q` that binds nothing, such as `1 | 2`, is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// As `_`. The unifiers are fewer and more general, and may hold calls that do not match.
    Coarse,
    Exact,
}

/// Gives the unifiers one at a time, since they may be exponentially many.
pub(super) struct Unifiers<'p> {
    function: &'p Function,
    detail: Detail,
    pending: Vec<Graph<'p>>,
}

impl<'p> Unifiers<'p> {
    pub fn new(function: &'p Function, sides: [&'p [Pattern]; 2], detail: Detail) -> Self {
        let mut graph = Graph::default();
        for param in function.params() {
            graph.add(&param.ty, Content::Free);
        }
        graph.expect(1, 0, sides[1]);
        graph.expect(0, 0, sides[0]);
        Self { function, detail, pending: vec![graph] }
    }

    pub fn next(&mut self, ranking: &mut Ranking<'p>, budget: &mut Budget) -> Bounded<Option<Unifier<'p>>> {
        while let Some(mut graph) = self.pending.pop() {
            if self.solve(&mut graph, ranking, budget)?
                && let Some(unifier) = graph.read(self.function, ranking)
            {
                return Ok(Some(unifier));
            }
        }
        Ok(None)
    }

    /// Matches all the patterns of a graph. `false` if one clashes, or if a `p | q` has left a copy pending for each choice.
    fn solve(&mut self, graph: &mut Graph<'p>, ranking: &mut Ranking<'p>, budget: &mut Budget) -> Bounded<bool> {
        while let Some((side, cell, pattern)) = graph.goals.pop() {
            Limit::Confluence.spend(budget, 1)?;
            let mut built = |constructor, parts: &'p [Pattern]| {
                let first = graph.cells.len();
                for part in parts {
                    graph.add(&part.ty, Content::Free);
                }
                graph.expect(side, first, parts);
                Content::Built(constructor, first..graph.cells.len())
            };
            let content = match &pattern.kind {
                PatternKind::Construct(id, fields) => built(Some(*id), fields),
                PatternKind::Tuple(parts) => built(None, parts),
                PatternKind::Literal(_) | PatternKind::Range(..) => match ranking.interval(pattern) {
                    ranks if ranks.is_empty() => return Ok(false),
                    ranks => Content::Within(ranks),
                },
                PatternKind::Same(local) => Content::Link(graph.bound[side][local]),
                PatternKind::Bind(local, inner) => {
                    graph.bound[side].insert(*local, cell);
                    graph.goals.push((side, cell, inner));
                    continue;
                }
                PatternKind::Or(alternatives) if self.detail == Detail::Exact || pattern.binds() => {
                    for alternative in alternatives.iter().rev() {
                        Limit::Confluence.spend(budget, graph.cells.len())?;
                        let mut branch = graph.clone();
                        branch.goals.push((side, cell, alternative));
                        self.pending.push(branch);
                    }
                    return Ok(false);
                }
                PatternKind::Wildcard | PatternKind::Or(_) => continue,
            };
            let other = graph.add(&pattern.ty, content);
            if !graph.unify(cell, other, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

#[derive(Clone)]
struct Cell<'p> {
    ty: &'p Type,
    content: Content,
}

#[derive(Clone)]
enum Content {
    Free,
    /// A constant with one of these ranks.
    Within(Interval),
    /// A constructor, or a tuple, and the cells of its fields.
    Built(Option<ConstructorId>, Range<usize>),
    Link(usize),
}

/// A union-find graph whose first cells are the arguments.
#[derive(Clone, Default)]
struct Graph<'p> {
    cells: Vec<Cell<'p>>,
    /// The patterns that are still to be matched, leftmost last, each with its side and its cell.
    goals: Vec<(usize, usize, &'p Pattern)>,
    /// The cell of each variable of each side.
    bound: [Map<LocalId, usize>; 2],
}

impl<'p> Graph<'p> {
    fn add(&mut self, ty: &'p Type, content: Content) -> usize {
        self.cells.push(Cell { ty, content });
        self.cells.len() - 1
    }

    /// Has the patterns of one side matched against the cells from `first` on.
    fn expect(&mut self, side: usize, first: usize, patterns: &'p [Pattern]) {
        self.goals.extend(patterns.iter().enumerate().rev().map(|(index, pattern)| (side, first + index, pattern)));
    }

    fn root(&self, mut cell: usize) -> usize {
        while let Content::Link(next) = self.cells[cell].content {
            cell = next;
        }
        cell
    }

    fn unify(&mut self, left: usize, right: usize, budget: &mut Budget) -> Bounded<bool> {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            Limit::Confluence.spend(budget, 1)?;
            let (left, right) = (self.root(left), self.root(right));
            if left == right {
                continue;
            }
            let other = std::mem::replace(&mut self.cells[right].content, Content::Link(left));
            self.cells[left].content = match (self.cells[left].content.clone(), other) {
                (Content::Within(one), Content::Within(other)) if one.overlaps(other) => {
                    Content::Within(one.intersection(other))
                }
                (Content::Built(one, fields), Content::Built(other, others)) if one == other => {
                    pending.extend(fields.clone().zip(others));
                    Content::Built(one, fields)
                }
                (Content::Within(_), Content::Within(_)) | (Content::Built(..), Content::Built(..)) => {
                    return Ok(false);
                }
                // Numerals, against zero or a successor: `S(x)` within `3..=3` puts `x` within `2..=2`.
                (Content::Built(id, fields), Content::Within(ranks))
                | (Content::Within(ranks), Content::Built(id, fields)) => {
                    match (fields.len(), ranks.predecessors()) {
                        (0, _) if ranks.low == 0 => {}
                        (1, Some(ranks)) => {
                            pending.push((fields.start, self.add(self.cells[left].ty, Content::Within(ranks))));
                        }
                        _ => return Ok(false),
                    }
                    Content::Built(id, fields)
                }
                (Content::Free | Content::Link(_), content) | (content, Content::Free | Content::Link(_)) => content,
            };
        }
        Ok(true)
    }

    /// The terms that the graph stands for, unless it has a cycle.
    fn read(&self, function: &Function, ranking: &Ranking<'p>) -> Option<Unifier<'p>> {
        let mut names = Map::new();
        for side in &self.bound {
            for (local, cell) in side.iter().filter(|(local, _)| !function[**local].name.is_empty()) {
                names.entry(self.root(*cell)).or_insert(function[*local].name.as_str());
            }
        }
        let mut reader = Reader { graph: self, ranking, names, terms: Map::new(), variables: Map::new() };
        let (arguments, mut bindings) = (reader.terms(0..function.arity)?, [Map::new(), Map::new()]);
        for side in [0, 1] {
            for (local, cell) in &self.bound[side] {
                bindings[side].insert(*local, reader.term(*cell)?);
            }
        }
        Some(Unifier { arguments, bindings, variables: reader.variables })
    }
}

/// Turns the cells of a graph into terms.
struct Reader<'a, 'p> {
    graph: &'a Graph<'p>,
    ranking: &'a Ranking<'p>,
    /// What the rules call each cell, for messages.
    names: Map<usize, &'a str>,
    /// `None` while a cell's fields are being read.
    terms: Map<usize, Option<Term>>,
    variables: Map<String, Variable<'p>>,
}

impl Reader<'_, '_> {
    fn terms(&mut self, cells: Range<usize>) -> Option<Vec<Term>> {
        cells.map(|cell| self.term(cell)).collect()
    }

    fn term(&mut self, cell: usize) -> Option<Term> {
        let cell = self.graph.root(cell);
        if let Some(known) = self.terms.get(&cell) {
            return known.clone();
        }
        self.terms.insert(cell, None);
        let term = match &self.graph.cells[cell].content {
            Content::Built(constructor, fields) => {
                let head = constructor.map_or(Head::Tuple, |id| Head::constructor(self.ranking.program, id));
                Term::new(head, self.terms(fields.clone())?)
            }
            Content::Within(ranks) => {
                let only = constant(self.ranking, ranks.low, self.graph.cells[cell].ty).filter(|_| ranks.is_single());
                only.unwrap_or_else(|| self.variable(cell, Some(*ranks)))
            }
            Content::Free | Content::Link(_) => self.variable(cell, None),
        };
        self.terms.insert(cell, Some(term.clone()));
        Some(term)
    }

    /// A new variable, named as in a rule if it can be: `n`, then `n2`, and `_3` for a wildcard.
    fn variable(&mut self, cell: usize, range: Option<Interval>) -> Term {
        let stem = self.names.get(&cell).copied().unwrap_or("_");
        let numbered = (self.variables.len().max(2)..).map(|number| format!("{stem}{number}"));
        let mut names = (stem != "_").then(|| stem.to_owned()).into_iter().chain(numbered);
        let name = names.find(|name| !self.variables.contains_key(name)).expect("there is no end of numbers");
        let term = Term::var(&name);
        self.variables.insert(name, Variable { ty: self.graph.cells[cell].ty, range });
        term
    }
}

/// The constant that has a rank.
pub(super) fn constant(ranking: &Ranking, rank: Rank, ty: &Type) -> Option<Term> {
    Some(Term::leaf(Head::literal(&ranking.literal(rank, ty)?, ty)))
}
