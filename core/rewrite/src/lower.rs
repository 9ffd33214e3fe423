//! From a function's expressions and patterns to terms, with numbers in place of the variables.
//!
//! ```text
//! plus(S(x), y) => S(plus(x, y))
//!
//! patterns    Successor(Bind(0)), Bind(1)
//! body        Successor(Call(plus, Bound(1), Bound(0)))
//! ```

use crate::Fuel;
use crate::repeats::Repeats;
use crate::term::{Head, Names, Site, Term};
use sized_rules_program::{
    Arm, Definition, Expr, ExprKind, Function, Literal, Local, LocalId, Map, Pattern, PatternKind, Primitive, Program,
    Type,
};

/// A rule. Its guard and body are under a binder for the patterns' variables.
pub(crate) struct Clause {
    pub patterns: Vec<Term>,
    pub variables: usize,
    pub guard: Option<Term>,
    pub body: Term,
}

impl Clause {
    /// A function's definition. A body counts as one rule whose patterns are variables.
    pub fn all(program: &Program, function: &Function) -> Vec<Self> {
        let mut lowering = Lowering::new(program, &function.locals);
        match &function.definition {
            Definition::Rules(rules) => {
                rules.iter().flat_map(|rule| &rule.guard).for_each(|guard| lowering.calls.add_guard(guard));
                let clauses = rules.iter().map(|rule| {
                    let mut locals = Vec::new();
                    let patterns = rule.patterns.iter().map(|pattern| lowering.pattern(pattern, &mut locals)).collect();
                    lowering.clause(patterns, &locals, rule.guard.as_ref(), &rule.body)
                });
                clauses.collect()
            }
            Definition::Body(body) => {
                let locals: Vec<_> = (0..function.arity).map(LocalId).collect();
                let variable = |local: &LocalId| Term::new(Head::Bind(local.0), vec![Term::leaf(Head::Wildcard)]);
                vec![lowering.clause(locals.iter().map(variable).collect(), &locals, None, body)]
            }
            Definition::Trusted | Definition::Invalid => Vec::new(),
        }
    }
}

impl Term {
    /// An expression over `locals`, with `value(x)` in place of each variable `x` that it does not bind itself.
    pub fn from_expr(program: &Program, locals: &[Local], expr: &Expr, value: &mut dyn FnMut(LocalId) -> Term) -> Term {
        let mut lowering = Lowering::new(program, locals);
        lowering.calls.set_body(expr);
        let term = lowering.expr(expr);
        let mut values: Vec<_> = lowering.outer.into_iter().map(value).collect();
        values.reverse();
        Fuel::unlimited(|fuel| term.instantiate(&values, fuel))
    }

    /// The term for a pattern, with `constant(p)` for each literal and range `p`. Adds the pattern's variables to
    /// `locals`, whose positions number them.
    pub fn pattern(
        program: &Program,
        pattern: &Pattern,
        locals: &mut Vec<LocalId>,
        constant: &dyn Fn(&Pattern) -> Term,
    ) -> Term {
        let mut slot = |local: LocalId| {
            locals.iter().position(|&known| known == local).unwrap_or_else(|| {
                locals.push(local);
                locals.len() - 1
            })
        };
        let head = match &pattern.kind {
            PatternKind::Literal(_) | PatternKind::Range(..) => return constant(pattern),
            PatternKind::Or(only) if only.len() == 1 => return Term::pattern(program, &only[0], locals, constant),
            PatternKind::Wildcard => Head::Wildcard,
            PatternKind::Bind(local, _) => Head::Bind(slot(*local)),
            PatternKind::Same(local) => Head::Same(slot(*local)),
            PatternKind::Construct(id, _) => Head::constructor(program, *id),
            PatternKind::Tuple(_) => Head::Tuple,
            PatternKind::Or(_) => Head::Or,
        };
        Term::new(head, pattern.parts().iter().map(|part| Term::pattern(program, part, locals, constant)).collect())
    }
}

struct Lowering<'a> {
    program: &'a Program,
    locals: &'a [Local],
    /// How many variables were bound before each one. Negative for those in `outer`.
    levels: Map<LocalId, isize>,
    depth: isize,
    /// The variables that are bound outside the expression, as they were met.
    outer: Vec<LocalId>,
    calls: Repeats,
}

/// A long block is a deep expression, so lowering keeps its own stack.
enum Task<'a> {
    Expr(&'a Expr),
    Closure(&'a [LocalId], &'a Expr),
    Arm(&'a Arm),
    Build(Head, usize),
}

impl<'a> Lowering<'a> {
    fn new(program: &'a Program, locals: &'a [Local]) -> Self {
        Self { program, locals, levels: Map::new(), depth: 0, outer: Vec::new(), calls: Repeats::default() }
    }

    fn clause(&mut self, patterns: Vec<Term>, locals: &[LocalId], guard: Option<&'a Expr>, body: &'a Expr) -> Clause {
        self.depth = 0;
        self.bind(locals);
        self.calls.set_body(body);
        Clause { patterns, variables: locals.len(), guard: guard.map(|guard| self.expr(guard)), body: self.expr(body) }
    }

    fn bind(&mut self, locals: &[LocalId]) -> Names {
        for &local in locals {
            self.levels.insert(local, self.depth);
            self.depth += 1;
        }
        Names(locals.iter().map(|&local| self.locals[local.0].name.as_str().into()).collect())
    }

    fn variable(&mut self, local: LocalId) -> Term {
        let level = *self.levels.entry(local).or_insert_with(|| {
            self.outer.push(local);
            -(self.outer.len() as isize)
        });
        Term::leaf(Head::Bound((self.depth - level - 1) as usize))
    }

    fn pattern(&self, pattern: &Pattern, locals: &mut Vec<LocalId>) -> Term {
        Term::pattern(self.program, pattern, locals, &|constant| {
            let leaf = |literal: &Literal| Term::leaf(Head::literal(literal, &constant.ty));
            match &constant.kind {
                PatternKind::Literal(literal) => leaf(literal),
                PatternKind::Range(low, high) if low.is_some() || high.is_some() => {
                    let ends = [low, high].map(|end| end.as_ref().map_or_else(|| Term::leaf(Head::Wildcard), leaf));
                    Term::new(Head::Range, ends.into())
                }
                _ => Term::leaf(Head::Wildcard),
            }
        })
    }

    fn expr(&mut self, expr: &'a Expr) -> Term {
        let (mut tasks, mut terms) = (vec![Task::Expr(expr)], Vec::new());
        while let Some(task) = tasks.pop() {
            match task {
                Task::Expr(expr) => self.expand(expr, &mut tasks, &mut terms),
                Task::Closure(params, body) => {
                    tasks.extend([Task::Build(Head::Closure(self.bind(params)), 1), Task::Expr(body)]);
                }
                Task::Arm(arm) => {
                    let mut locals = Vec::new();
                    terms.push(self.pattern(&arm.pattern, &mut locals));
                    tasks.push(Task::Build(Head::Arm(self.bind(&locals)), 2 + usize::from(arm.guard.is_some())));
                    tasks.extend([&arm.body].into_iter().chain(&arm.guard).map(Task::Expr));
                }
                Task::Build(head, count) => {
                    self.depth -= head.binders().len() as isize;
                    let term = Term::from_stack(head, &mut terms, count);
                    terms.push(term);
                }
            }
        }
        terms.pop().expect("the root leaves a term")
    }

    fn expand(&mut self, expr: &'a Expr, tasks: &mut Vec<Task<'a>>, terms: &mut Vec<Term>) {
        let mut node = |head: Head, given: usize, parts: &'a [Expr]| {
            tasks.push(Task::Build(head, given + parts.len()));
            tasks.extend(parts.iter().rev().map(Task::Expr));
        };
        match &expr.kind {
            ExprKind::Local(local) => terms.push(self.variable(*local)),
            ExprKind::Literal(literal) => terms.push(Term::leaf(Head::literal(literal, &expr.ty))),
            ExprKind::Panic(message) => terms.push(Term::leaf(Head::Panic(message.as_str().into()))),
            ExprKind::Construct(id, fields) => node(Head::constructor(self.program, *id), 0, fields),
            ExprKind::Tuple(parts) => node(Head::Tuple, 0, parts),
            ExprKind::Field(whole, index) => {
                let name = match whole.ty {
                    Type::Data(id, _) => self.program[id.constructor(0)].fields[*index].name.clone(),
                    _ => index.to_string(),
                };
                node(Head::Field(name.into()), 0, std::slice::from_ref(whole));
            }
            ExprKind::Call(callee, _, arguments) => {
                let proved = self.program.checks_precondition(&self.program[*callee]);
                let repeated = self.calls.is_repeated(*callee, expr);
                node(Head::Call(*callee, Site { proved, repeated }), 0, arguments);
            }
            ExprKind::Apply(local, arguments) => {
                terms.push(self.variable(*local));
                node(Head::Apply, 1, arguments);
            }
            // A term has no types, so a zero as its operand tells `usize::MAX` from `isize::MAX`.
            ExprKind::Primitive(Primitive::PointerMax, _) => {
                terms.push(Term::leaf(Head::literal(&Literal::Int(0), &expr.ty)));
                node(Head::Primitive(Primitive::PointerMax), 1, &[]);
            }
            ExprKind::Primitive(primitive, operands) => node(Head::Primitive(*primitive), 0, operands),
            ExprKind::Closure(params, body) => tasks.push(Task::Closure(params, body)),
            ExprKind::Let(local, value, body) => {
                let scope = Task::Closure(std::slice::from_ref(local), body);
                tasks.extend([Task::Build(Head::Let, 2), scope, Task::Expr(value)]);
            }
            ExprKind::Match(scrutinee, arms) => {
                tasks.push(Task::Build(Head::Match, 1 + arms.len()));
                tasks.extend(arms.iter().rev().map(Task::Arm));
                tasks.push(Task::Expr(scrutinee));
            }
        }
    }
}
