//! Patterns without their variables, as coverage and confluence read them. Every test is an [`Interval`]:
//!
//! ```text
//! (x @ S(S(_)), Some(1 | 5..=9), x)        0(2.., 1(1 | 5..=9), _)
//! ```
//!
//! A tuple is the one constructor of its type, with the rank 0. Strings and floats have no ranks of their own, so they
//! are numbered as they are met.

use sized_rules_program::interval::{Interval, Rank};
use sized_rules_program::{CollectVec, Literal, Map, Pattern, PatternKind, Program, Scalar, Type};

/// The set of values that a pattern matches. A repeated variable counts as `_`.
pub(crate) enum Skeleton<'p> {
    Any,
    Test(Test<'p>),
    Or(Vec<Skeleton<'p>>),
}

/// A test of a value's rank, and then of its fields.
pub(crate) struct Test<'p> {
    pub ty: &'p Type,
    pub ranks: Interval,
    pub fields: Vec<Skeleton<'p>>,
}

impl<'p> Skeleton<'p> {
    /// Calls `visit` on each alternative, with `None` for one that matches anything.
    pub fn alternatives<'s>(&'s self, visit: &mut dyn FnMut(Option<&'s Test<'p>>)) {
        match self {
            Self::Any => visit(None),
            Self::Test(test) => visit(Some(test)),
            Self::Or(alternatives) => alternatives.iter().for_each(|skeleton| skeleton.alternatives(visit)),
        }
    }

    fn constants(ty: &'p Type, ranks: Interval) -> Self {
        if ranks.is_empty() { Self::Or(Vec::new()) } else { Self::Test(Test { ty, ranks, fields: Vec::new() }) }
    }

    /// Turns this into the skeleton of `S(self)`.
    fn add_successor(&mut self, ty: &'p Type) {
        match self {
            Self::Any => *self = Self::constants(ty, Interval::ALL.successors(1)),
            Self::Test(test) => test.ranks = test.ranks.successors(1),
            Self::Or(alternatives) => alternatives.iter_mut().for_each(|skeleton| skeleton.add_successor(ty)),
        }
    }
}

/// What the ranks of a type stand for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ranked {
    /// Constructors, which may have fields: a tuple, or a data type that is not nat-shaped.
    Constructors,
    /// Constants in their order: `bool`, `char`, an integer type or a nat-shaped type.
    Numbers,
    /// Strings or floats, in the order in which they were met.
    Interned,
}

/// Gives patterns their skeletons, and turns ranks back into constants.
pub(crate) struct Ranking<'p> {
    pub program: &'p Program,
    interned: Vec<&'p Literal>,
    ranks: Map<&'p Literal, usize>,
}

impl<'p> Ranking<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, interned: Vec::new(), ranks: Map::new() }
    }

    pub fn skeletons(&mut self, patterns: &'p [Pattern]) -> Vec<Skeleton<'p>> {
        patterns.iter().map(|pattern| self.skeleton(pattern)).collect_vec()
    }

    fn skeleton(&mut self, pattern: &'p Pattern) -> Skeleton<'p> {
        let ty = &pattern.ty;
        let test = |rank, fields| Skeleton::Test(Test { ty, ranks: Interval::only(rank), fields });
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Same(_) => Skeleton::Any,
            PatternKind::Bind(_, inner) => self.skeleton(inner),
            PatternKind::Literal(_) | PatternKind::Range(..) => Skeleton::constants(ty, self.interval(pattern)),
            PatternKind::Construct(_, fields) if self.ranked(ty) == Ranked::Numbers => {
                let [predecessor] = &fields[..] else { return test(0, Vec::new()) };
                let mut skeleton = self.skeleton(predecessor);
                skeleton.add_successor(ty);
                skeleton
            }
            PatternKind::Construct(id, fields) => test(id.rank(), self.skeletons(fields)),
            PatternKind::Tuple(parts) => test(0, self.skeletons(parts)),
            PatternKind::Or(alternatives) => Skeleton::Or(self.skeletons(alternatives)),
        }
    }

    /// The ranks that a literal or a range matches.
    pub fn interval(&mut self, pattern: &'p Pattern) -> Interval {
        Interval::of(pattern).unwrap_or_else(|| {
            let PatternKind::Literal(literal) = &pattern.kind else { unreachable!("the ends of a range have ranks") };
            let rank = *self.ranks.entry(literal).or_insert(self.interned.len());
            if rank == self.interned.len() {
                self.interned.push(literal);
            }
            Interval::only(rank as Rank)
        })
    }

    pub fn ranked(&self, ty: &Type) -> Ranked {
        match *ty {
            Type::Tuple(_) => Ranked::Constructors,
            Type::Data(id, _) if self.program.nat_shape(id).is_none() => Ranked::Constructors,
            Type::Opaque(id) if self.program[id].scalar != Some(Scalar::Char) => Ranked::Interned,
            _ => Ranked::Numbers,
        }
    }

    /// The constant that has this rank, if one has.
    pub fn literal(&self, rank: Rank, ty: &Type) -> Option<Literal> {
        match self.ranked(ty) {
            Ranked::Constructors => None,
            Ranked::Numbers => Literal::of_rank(rank, ty),
            Ranked::Interned => self.interned.get(usize::try_from(rank).ok()?).copied().cloned(),
        }
    }

    /// All the ranks of a type that has a pattern other than `_`, in order.
    pub fn domain(&self, ty: &Type) -> Vec<Interval> {
        let all = Interval::of_type(ty);
        match (self.ranked(ty), ty) {
            (Ranked::Constructors, Type::Data(id, _)) => {
                vec![Interval { low: 0, high: self.program[*id].constructors.len() as Rank - 1 }]
            }
            (Ranked::Constructors, _) => vec![Interval::only(0)],
            // No `char` is a surrogate.
            (Ranked::Numbers, Type::Opaque(_)) => {
                vec![Interval { high: 0xD7FF, ..all }, Interval { low: 0xE000, ..all }]
            }
            (Ranked::Numbers, _) => vec![all],
            (Ranked::Interned, _) => vec![Interval::ALL],
        }
    }

    /// The types of the fields of the values that have this rank.
    pub fn field_types(&self, ty: &Type, rank: Rank) -> Vec<Type> {
        match ty {
            Type::Tuple(parts) => parts.clone(),
            Type::Data(id, arguments) if self.ranked(ty) == Ranked::Constructors => {
                self.program.field_types(id.constructor(rank as usize), arguments)
            }
            _ => Vec::new(),
        }
    }
}

/// The skeletons that are still to be matched in one row of a matrix, with the next one last.
pub(crate) type Pending<'s> = Vec<&'s Skeleton<'s>>;
