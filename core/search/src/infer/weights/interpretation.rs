//! Interprets the terms of a function as weights, with the weight of each constructor left unknown.
//!
//! A weight is a linear form over those unknowns and over *atoms*, which stand for the weights of variables. One form
//! is at least another if that is so atom by atom, and for the unknowns.
//!
//! ```text
//! Sub(a, b) => lower(Add(a, Neg(b)))
//!
//! parameter    Sub + a + b
//! argument     Add + Neg + a + b       lighter if Sub - Add - Neg > 0
//! ```
//!
//! Conditions are ignored. This only guides a search: what it finds is proved afterwards from the measure's equations.

use sized_rules_program::{
    CollectVec, ConstructorId, DataId, Definition, Expr, ExprKind, FunctionId, Literal, LocalId, Map, Pattern,
    PatternKind, Program, Set, Span, Type,
};
use sized_rules_solver::{Linear, Var};

/// Variables from here up are atoms.
const FIRST_ATOM: u32 = 1 << 30;
const MOST_ALTERNATIVES: usize = 8;
/// How often one form of [`Branch::slack`] may be used. A variable in a field that counts twice needs its bound twice.
const MOST_USES_OF_SLACK: usize = 4;

/// Which fields count toward a weight, and how often.
#[derive(Clone, Copy)]
pub struct Scheme {
    /// Only types that hold this one's family have a weight. With `None`, all data does.
    pub root: Option<DataId>,
    /// One field that counts this many times, in place of once.
    pub exception: Option<(ConstructorId, usize, i128)>,
    /// Whether the bound on a result starts from the first parameter of its type. A table such as
    /// `next(Sum) => Product` has a constant bound, but only `next(level) < level` shows that anything falls.
    pub relative: bool,
}

impl Scheme {
    /// Whether values of `ty` have a weight.
    pub fn weighs(&self, program: &Program, ty: &Type) -> bool {
        let counts = |held: &Type| match (held, self.root) {
            (Type::Data(id, _), Some(root)) => *id == root || program.mentions_family(held, root),
            (held, root) => root.is_none() && matches!(held, Type::Data(..)),
        };
        matches!(ty, Type::Data(..) | Type::Tuple(_)) && (counts(ty) || program.held_types(ty).iter().any(counts))
    }

    /// How often a field of type `ty` counts.
    pub fn factor(&self, program: &Program, id: ConstructorId, index: usize, ty: &Type) -> i128 {
        match self.exception {
            _ if !self.weighs(program, ty) => 0,
            Some((constructor, field, factor)) if (constructor, field) == (id, index) => factor,
            _ => 1,
        }
    }
}

/// An unknown constant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unknown {
    /// What a constructor adds to the weights of its fields.
    Weight(ConstructorId),
    /// How much heavier than its arguments a function's result can be.
    Growth(FunctionId),
    /// What a function's measure adds to the weights of its parameters.
    Offset(FunctionId),
}

/// The unknown constants, numbered as variables.
#[derive(Default)]
pub struct Unknowns(pub Vec<Unknown>);

impl Unknowns {
    pub fn var(&mut self, unknown: Unknown) -> Linear {
        let index = self.0.iter().position(|other| *other == unknown).unwrap_or_else(|| {
            self.0.push(unknown);
            self.0.len() - 1
        });
        Linear::var(Var(index as u32))
    }
}

/// What is known of weights in one rule or arm.
#[derive(Clone, Default)]
pub struct Branch {
    /// The weight of each parameter.
    pub params: Vec<Linear>,
    locals: Map<LocalId, Option<Linear>>,
    /// Atoms that were matched, each with the weight of its pattern.
    equations: Vec<(Var, Linear)>,
    /// The atoms of the structs and tuples whose fields are read, with the weights of those fields.
    fields: Vec<(Linear, Vec<Linear>)>,
    /// Forms that are at least 0, from matching a value that has only an upper bound: `let Neg(y) = f(x)` gives
    /// `bound - (Neg + y)`.
    slack: Vec<Linear>,
}

impl Branch {
    /// `form` over the atoms that have not been matched.
    pub fn resolve(&self, form: &Linear) -> Linear {
        self.equations.iter().fold(form.clone(), |form, (atom, value)| {
            form.substituted(&mut |var| (var == *atom).then(|| value.clone()))
        })
    }

    /// A form over the unknowns alone, such that `form` is at least 0 if it is. `Err` names an atom that is subtracted,
    /// and so could be large enough to make `form` negative.
    pub fn at_least_zero(&self, form: &Linear) -> Result<Linear, Var> {
        let is_negative = |(var, factor): &&(Var, i128)| var.0 >= FIRST_ATOM && *factor < 0;
        let mut form = self.resolve(form);
        for slack in self.slack.iter().rev().map(|slack| self.resolve(slack)) {
            for _ in 0..MOST_USES_OF_SLACK {
                if slack.terms().iter().filter(is_negative).any(|(atom, _)| form.coefficient(*atom) < 0) {
                    form = form.minus(&slack);
                }
            }
        }
        match form.terms().iter().find(is_negative) {
            Some((atom, _)) => Err(*atom),
            None => Ok(form.substituted(&mut |var| (var.0 >= FIRST_ATOM).then(Linear::default))),
        }
    }
}

/// A call, with an upper bound on the weight of each argument that has one.
pub struct WeighedCall {
    pub span: Span,
    pub callee: FunctionId,
    pub branch: Branch,
    pub arguments: Vec<Option<Linear>>,
}

/// For each function whose result has a bound, how often each argument counts in it. `[1, 1]` for `append` says that
/// `append(a, b)` weighs at most `a + b`, plus its [`Unknown::Growth`].
pub type Growth = [Option<Vec<i128>>];

/// Weighs one function.
pub struct Interpreter<'a> {
    program: &'a Program,
    scheme: Scheme,
    growth: &'a Growth,
    unknowns: &'a mut Unknowns,
    atoms: u32,
    /// The variables that a field is read from.
    projected: Set<LocalId>,
    pub calls: Vec<WeighedCall>,
    /// Each way to return, with a bound on the result.
    pub exits: Vec<(Branch, Option<Linear>)>,
}

impl<'a> Interpreter<'a> {
    pub fn run(
        program: &'a Program,
        id: FunctionId,
        scheme: Scheme,
        growth: &'a Growth,
        unknowns: &'a mut Unknowns,
    ) -> Self {
        let mut projected = Set::new();
        for expr in program[id].exprs() {
            if let ExprKind::Field(whole, _) = &expr.kind
                && let ExprKind::Local(local) = whole.kind
            {
                projected.insert(local);
            }
        }
        let (calls, exits) = Default::default();
        let mut this = Interpreter { program, scheme, growth, unknowns, atoms: FIRST_ATOM, projected, calls, exits };
        let params = program[id].params().iter().map(|param| this.atom(&param.ty)).collect_vec();
        let mut start = Branch { params: params.clone(), ..Branch::default() };
        match &program[id].definition {
            Definition::Body(body) => {
                for (index, weight) in params.into_iter().enumerate() {
                    this.bind(LocalId(index), &program[id].locals[index].ty, Some(weight), &mut start);
                }
                this.exits = this.exits(body, start);
            }
            Definition::Rules(rules) => {
                let params = params.into_iter().map(Some).collect_vec();
                for rule in rules {
                    for branch in this.match_all(&rule.patterns, &params, &start) {
                        rule.guard.iter().for_each(|guard| drop(this.weigh(guard, &branch)));
                        let exits = this.exits(&rule.body, branch);
                        this.exits.extend(exits);
                    }
                }
            }
            Definition::Trusted | Definition::Invalid => this.exits.push((start, None)),
        }
        this
    }

    fn atom(&mut self, ty: &Type) -> Linear {
        self.atoms += 1;
        if self.scheme.weighs(self.program, ty) { Linear::var(Var(self.atoms)) } else { Linear::default() }
    }

    /// Gives a variable its weight. If that is an atom and the fields are read, they get atoms of their own.
    fn bind(&mut self, local: LocalId, ty: &Type, weight: Option<Linear>, branch: &mut Branch) {
        if let Some(whole) = weight.as_ref().filter(|_| self.projected.contains(&local))
            && let &[(atom, 1)] = whole.terms()
            && atom.0 >= FIRST_ATOM
            && *whole == branch.resolve(whole)
        {
            let types = self.program.product_fields(ty).unwrap_or_default();
            let fields = types.iter().map(|ty| self.atom(ty)).collect_vec();
            branch.equations.push((atom, fields.iter().fold(Linear::default(), |sum, field| sum.plus(field))));
            branch.fields.push((whole.clone(), fields));
        }
        branch.locals.insert(local, weight);
    }

    /// The branches of an expression, each with a bound on its value.
    fn exits(&mut self, expr: &Expr, mut branch: Branch) -> Vec<(Branch, Option<Linear>)> {
        match &expr.kind {
            ExprKind::Let(local, value, body) => {
                let weight = self.weigh(value, &branch);
                branch.locals.insert(*local, weight);
                self.exits(body, branch)
            }
            ExprKind::Match(scrutinee, arms) => {
                let parts: Vec<_> = match &scrutinee.kind {
                    ExprKind::Tuple(parts) => parts.iter().map(|part| self.weigh(part, &branch)).collect_vec(),
                    _ => vec![self.weigh(scrutinee, &branch)],
                };
                let whole = [total(&parts)];
                let mut exits = Vec::new();
                for arm in arms {
                    let branches = match &arm.pattern.kind {
                        PatternKind::Tuple(patterns) if patterns.len() == parts.len() => {
                            self.match_all(patterns, &parts, &branch)
                        }
                        _ => self.match_all(std::slice::from_ref(&arm.pattern), &whole, &branch),
                    };
                    for (index, branch) in branches.into_iter().enumerate() {
                        // Nested alternatives would multiply without end.
                        if index == 0 || self.atoms - FIRST_ATOM < 2_000 {
                            arm.guard.iter().for_each(|guard| drop(self.weigh(guard, &branch)));
                            exits.extend(self.exits(&arm.body, branch));
                        }
                    }
                }
                exits
            }
            ExprKind::Panic(_) => Vec::new(),
            _ => {
                let weight = self.weigh(expr, &branch);
                vec![(branch, weight)]
            }
        }
    }

    /// An upper bound on the weight of `expr`, if one is known.
    fn weigh(&mut self, expr: &Expr, branch: &Branch) -> Option<Linear> {
        let mut each = |exprs: &[Expr]| exprs.iter().map(|expr| self.weigh(expr, branch)).collect_vec();
        let weight = match &expr.kind {
            ExprKind::Local(local) => branch.locals.get(local).cloned().flatten(),
            ExprKind::Literal(literal) => self.literal(literal, &expr.ty),
            ExprKind::Construct(id, fields) => {
                let weights = each(fields);
                self.constructed(*id, &expr.ty, &weights)
            }
            ExprKind::Tuple(parts) => total(&each(parts)),
            ExprKind::Field(whole, index) => {
                let whole = self.weigh(whole, branch);
                let fields = branch.fields.iter().find(|(atom, _)| Some(atom) == whole.as_ref());
                fields.map(|(_, fields)| fields[*index].clone()).or(whole)
            }
            ExprKind::Call(callee, types, arguments) => {
                let arguments = self.arguments(arguments, branch);
                let is_parametric = types.iter().any(|ty| self.scheme.weighs(self.program, ty));
                let factors = self.growth[callee.0].as_ref().filter(|_| !is_parametric);
                let weight = factors
                    .and_then(|factors| combine(self.unknowns.var(Unknown::Growth(*callee)), factors, &arguments));
                self.calls.push(WeighedCall { span: expr.span, callee: *callee, branch: branch.clone(), arguments });
                weight
            }
            ExprKind::Let(..) | ExprKind::Match(..) => {
                let exits = self.exits(expr, branch.clone()).into_iter().map(|(_, weight)| weight);
                // The heavier of the two, term by term.
                exits.reduce(|left, right| Some(right?.minus(left.as_ref()?).positive_terms().plus(&left?))).flatten()
            }
            // These have no bound, but may make calls.
            ExprKind::Closure(..) | ExprKind::Apply(..) | ExprKind::Primitive(..) | ExprKind::Panic(_) => {
                expr.children().into_iter().for_each(|child| drop(self.weigh(child, branch)));
                None
            }
        };
        if self.scheme.weighs(self.program, &expr.ty) { weight } else { Some(Linear::default()) }
    }

    /// The weights of a call's arguments. In `map(|x| .., l)`, `x` is taken to be no heavier than `l`.
    fn arguments(&mut self, exprs: &[Expr], branch: &Branch) -> Vec<Option<Linear>> {
        let is_closure = |expr: &Expr| matches!(expr.kind, ExprKind::Closure(..));
        let weights =
            exprs.iter().map(|expr| if is_closure(expr) { None } else { self.weigh(expr, branch) }).collect_vec();
        for expr in exprs {
            let (ExprKind::Closure(params, body), Type::Function(types, _)) = (&expr.kind, &expr.ty) else { continue };
            let mut inner = branch.clone();
            for (param, ty) in params.iter().zip(types) {
                let holder = exprs.iter().position(|other| other.ty.arguments().contains(ty));
                inner.locals.insert(*param, holder.and_then(|holder| weights[holder].clone()));
            }
            self.weigh(body, &inner);
        }
        weights
    }

    fn constructed(&mut self, id: ConstructorId, ty: &Type, fields: &[Option<Linear>]) -> Option<Linear> {
        if !self.scheme.weighs(self.program, ty) {
            return Some(Linear::default());
        }
        let types = self.program.field_types(id, ty.arguments());
        let factors = (0..types.len()).map(|at| self.scheme.factor(self.program, id, at, &types[at])).collect_vec();
        // A product is taken apart by its fields, so it weighs just what they do.
        let is_product = self.program[id.data].is_product();
        combine(if is_product { Linear::default() } else { self.unknowns.var(Unknown::Weight(id)) }, &factors, fields)
    }

    fn literal(&mut self, literal: &Literal, ty: &Type) -> Option<Linear> {
        let (Literal::Numeral(count @ ..=64), Type::Data(id, _)) = (literal, ty) else { return None };
        let chain = self.program.nat_shape(*id)?;
        (0..*count).fold(self.constructed(chain.end, ty, &[]), |inner, _| self.constructed(chain.link, ty, &[inner]))
    }

    /// The branches at which values of at most these weights have matched the patterns.
    fn match_all(&mut self, patterns: &[Pattern], weights: &[Option<Linear>], start: &Branch) -> Vec<Branch> {
        let (mut branches, matched): (Vec<_>, Vec<_>) = self.patterns(patterns, start.clone()).into_iter().unzip();
        for (branch, matched) in branches.iter_mut().zip(matched) {
            for pair in weights.iter().zip(matched) {
                let (Some(weight), Some(pattern)) = pair else { continue };
                let weight = branch.resolve(weight);
                match weight.terms() {
                    [(atom, 1)] if atom.0 >= FIRST_ATOM => branch.equations.push((*atom, pattern)),
                    _ => branch.slack.push(weight.minus(&pattern)),
                }
            }
        }
        branches
    }

    /// The weights of the patterns, for each choice of their alternatives.
    fn patterns(&mut self, patterns: &[Pattern], start: Branch) -> Vec<(Branch, Vec<Option<Linear>>)> {
        let mut ways = vec![(start, Vec::new())];
        for pattern in patterns {
            for (branch, weights) in std::mem::take(&mut ways) {
                if ways.len() < MOST_ALTERNATIVES {
                    let longer = |(branch, weight)| (branch, [&weights[..], &[weight]].concat());
                    ways.extend(self.pattern(pattern, branch).into_iter().map(longer));
                }
            }
            ways.truncate(MOST_ALTERNATIVES);
        }
        ways
    }

    /// The weight of each alternative of a pattern, over new atoms.
    fn pattern(&mut self, pattern: &Pattern, branch: Branch) -> Vec<(Branch, Option<Linear>)> {
        match &pattern.kind {
            PatternKind::Bind(local, inner) => {
                let mut ways = self.pattern(inner, branch);
                ways.iter_mut().for_each(|(branch, weight)| self.bind(*local, &pattern.ty, weight.clone(), branch));
                ways
            }
            PatternKind::Construct(_, parts) | PatternKind::Tuple(parts) => {
                let ways = self.patterns(parts, branch);
                let whole = |(branch, weights): (Branch, Vec<_>)| match pattern.kind {
                    PatternKind::Construct(id, _) => (branch, self.constructed(id, &pattern.ty, &weights)),
                    _ => (branch, total(&weights)),
                };
                ways.into_iter().map(whole).collect_vec()
            }
            PatternKind::Or(cases) => {
                cases.iter().take(MOST_ALTERNATIVES).flat_map(|case| self.pattern(case, branch.clone())).collect_vec()
            }
            PatternKind::Literal(literal @ Literal::Numeral(_)) => vec![(branch, self.literal(literal, &pattern.ty))],
            _ => vec![(branch, Some(self.atom(&pattern.ty)))],
        }
    }
}

/// `start` plus each weight times its factor, if those that count are known.
pub fn combine(start: Linear, factors: &[i128], weights: &[Option<Linear>]) -> Option<Linear> {
    let mut terms = factors.iter().zip(weights).filter(|(factor, _)| **factor != 0);
    terms.try_fold(start, |sum, (factor, weight)| Some(sum.plus(&weight.as_ref()?.times(*factor))))
}

/// The weight of a tuple.
fn total(parts: &[Option<Linear>]) -> Option<Linear> {
    parts.iter().try_fold(Linear::default(), |sum, part| Some(sum.plus(part.as_ref()?)))
}
