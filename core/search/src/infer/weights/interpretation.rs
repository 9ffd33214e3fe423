//! Weighs the terms of a function, with the weight of each constructor left unknown.
//!
//! A weight is a linear form over *atoms*, which stand for the weights of variables, and over the unknown constants.
//! One form is at least another if that is so atom by atom, and for the constants. This only guides a search: what it
//! finds is proved afterwards from the measure's equations.

use sized_rules_program::collections::{Map, Set};
use sized_rules_program::{
    ConstructorId, DataId, Definition, Expr, ExprKind, FunctionId, Literal, LocalId, Pattern, PatternKind, Program,
    Span, Type,
};
use sized_rules_solver::{Linear, Var};

/// Variables from here up are atoms.
const FIRST_ATOM: u32 = 1 << 30;
const MOST_ALTERNATIVES: usize = 8;
/// A result that goes in a field that counts twice needs its bound twice.
const MOST_USES_OF_SLACK: usize = 4;

/// Which fields count toward a weight, and how often.
#[derive(Clone, Copy)]
pub struct Scheme {
    /// Only types that hold this one's family have a weight. With `None`, all data does.
    pub root: Option<DataId>,
    /// One field that counts this many times, in place of once.
    pub exception: Option<(ConstructorId, usize, i128)>,
    /// Whether a result is bounded by the first parameter of its type even where a constant would do, as in a table.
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
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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

/// What matching has shown about the atoms.
#[derive(Clone, Default)]
pub struct Point {
    /// The weight of each parameter.
    pub params: Vec<Linear>,
    locals: Map<LocalId, Option<Linear>>,
    /// Atoms that were matched, by the weight of their pattern.
    equations: Vec<(Var, Linear)>,
    /// The atoms of the structs and tuples whose fields are read, with the weights of those fields.
    fields: Vec<(Linear, Vec<Linear>)>,
    /// Forms that are at least 0, from matching the result of a call.
    slack: Vec<Linear>,
}

impl Point {
    /// `form` over the atoms that have not been matched.
    pub fn resolve(&self, form: &Linear) -> Linear {
        self.equations.iter().fold(form.clone(), |form, (atom, value)| {
            form.substituted(&mut |var| (var == *atom).then(|| value.clone()))
        })
    }

    /// The constants that must be at least 0 for `form` to be; or an atom that counts against it.
    pub fn at_least_zero(&self, form: &Linear) -> Result<Linear, Var> {
        let negative = |form: &Linear| {
            form.terms()
                .iter()
                .filter(|(var, factor)| var.0 >= FIRST_ATOM && *factor < 0)
                .map(|(var, _)| *var)
                .collect::<Vec<_>>()
        };
        let mut form = self.resolve(form);
        for slack in self.slack.iter().rev().map(|slack| self.resolve(slack)) {
            for _ in 0..MOST_USES_OF_SLACK {
                if negative(&slack).iter().any(|atom| form.coefficient(*atom) < 0) {
                    form = form.minus(&slack);
                }
            }
        }
        match negative(&form).first() {
            Some(atom) => Err(*atom),
            None => Ok(form.substituted(&mut |var| (var.0 >= FIRST_ATOM).then(Linear::default))),
        }
    }
}

/// A call, with an upper bound on the weight of each argument that has one.
pub struct WeighedCall {
    pub span: Span,
    pub callee: FunctionId,
    pub point: Point,
    pub arguments: Vec<Option<Linear>>,
}

/// How often each argument counts in the bound on a function's result. A function with no entry has no bound.
pub type Growth = Map<FunctionId, Vec<i128>>;

/// Weighs one function.
pub struct Weigher<'a, 'p> {
    program: &'p Program,
    scheme: Scheme,
    growth: &'a Growth,
    unknowns: &'a mut Unknowns,
    atoms: u32,
    /// The variables that a field is read from.
    projected: Set<LocalId>,

    pub calls: Vec<WeighedCall>,
    pub exits: Vec<(Point, Option<Linear>)>,
}

impl<'a, 'p> Weigher<'a, 'p> {
    pub fn run(
        program: &'p Program,
        id: FunctionId,
        scheme: Scheme,
        growth: &'a Growth,
        unknowns: &'a mut Unknowns,
    ) -> Self {
        let mut projected = Set::new();
        program[id].walk(&mut |expr| {
            if let ExprKind::Field(whole, _) = &expr.kind
                && let ExprKind::Local(local) = whole.kind
            {
                projected.insert(local);
            }
        });
        let (calls, exits) = Default::default();
        let mut this = Weigher { program, scheme, growth, unknowns, atoms: FIRST_ATOM, projected, calls, exits };
        let params: Vec<_> = program[id].params().iter().map(|param| this.atom(&param.ty)).collect();
        let mut start = Point { params: params.clone(), ..Point::default() };
        match &program[id].definition {
            Definition::Body(body) => {
                for (index, weight) in params.into_iter().enumerate() {
                    this.bind(LocalId(index), &program[id].locals[index].ty, Some(weight), &mut start);
                }
                this.exits = this.tail(body, start);
            }
            Definition::Rules(rules) => {
                let params: Vec<_> = params.into_iter().map(Some).collect();
                for rule in rules {
                    for point in this.match_all(&rule.patterns, &params, &start) {
                        rule.guard.iter().for_each(|guard| drop(this.weigh(guard, &point)));
                        let exits = this.tail(&rule.body, point);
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
    fn bind(&mut self, local: LocalId, ty: &Type, weight: Option<Linear>, point: &mut Point) {
        if let Some(whole) = weight.as_ref().filter(|_| self.projected.contains(&local))
            && let &[(atom, 1)] = whole.terms()
            && atom.0 >= FIRST_ATOM
            && *whole == point.resolve(whole)
        {
            let types = self.program.product_fields(ty).unwrap_or_default();
            let fields: Vec<_> = types.iter().map(|ty| self.atom(ty)).collect();
            point.equations.push((atom, fields.iter().fold(Linear::default(), |sum, field| sum.plus(field))));
            point.fields.push((whole.clone(), fields));
        }
        point.locals.insert(local, weight);
    }

    fn tail(&mut self, expr: &'p Expr, mut point: Point) -> Vec<(Point, Option<Linear>)> {
        match &expr.kind {
            ExprKind::Let(local, value, body) => {
                let weight = self.weigh(value, &point);
                point.locals.insert(*local, weight);
                self.tail(body, point)
            }
            ExprKind::Match(scrutinee, arms) => {
                let parts: Vec<_> = match &scrutinee.kind {
                    ExprKind::Tuple(parts) => parts.iter().map(|part| self.weigh(part, &point)).collect(),
                    _ => vec![self.weigh(scrutinee, &point)],
                };
                let whole = [parts.iter().try_fold(Linear::default(), |sum, part| Some(sum.plus(part.as_ref()?)))];
                let mut exits = Vec::new();
                for arm in arms {
                    let points = match &arm.pattern.kind {
                        PatternKind::Tuple(patterns) if patterns.len() == parts.len() => {
                            self.match_all(patterns, &parts, &point)
                        }
                        _ => self.match_all(std::slice::from_ref(&arm.pattern), &whole, &point),
                    };
                    for (index, point) in points.into_iter().enumerate() {
                        // Nested alternatives would multiply without end.
                        if index == 0 || self.atoms - FIRST_ATOM < 2_000 {
                            arm.guard.iter().for_each(|guard| drop(self.weigh(guard, &point)));
                            exits.extend(self.tail(&arm.body, point));
                        }
                    }
                }
                exits
            }
            ExprKind::Panic(_) => Vec::new(),
            _ => {
                let weight = self.weigh(expr, &point);
                vec![(point, weight)]
            }
        }
    }

    /// An upper bound on the weight of `expr`, if one is known.
    fn weigh(&mut self, expr: &'p Expr, point: &Point) -> Option<Linear> {
        let mut each = |exprs: &'p [Expr]| exprs.iter().map(|expr| self.weigh(expr, point)).collect::<Vec<_>>();
        let weight = match &expr.kind {
            ExprKind::Local(local) => point.locals.get(local).cloned().flatten(),
            ExprKind::Literal(literal) => self.literal(literal, &expr.ty),
            ExprKind::Construct(id, fields) => {
                let weights = each(fields);
                self.constructed(*id, &expr.ty, &weights)
            }
            ExprKind::Tuple(parts) => combine(Linear::default(), std::iter::repeat(1), &each(parts)),
            ExprKind::Field(whole, index) => {
                self.weigh(whole, point).map(|whole| match point.fields.iter().find(|(atom, _)| *atom == whole) {
                    Some((_, fields)) => fields[*index].clone(),
                    None => whole,
                })
            }
            ExprKind::Call(callee, types, arguments) => {
                let arguments = self.arguments(arguments, point);
                let is_parametric = types.iter().any(|ty| self.scheme.weighs(self.program, ty));
                let factors = self.growth.get(callee).filter(|_| !is_parametric);
                let weight = factors.and_then(|factors| {
                    combine(self.unknowns.var(Unknown::Growth(*callee)), factors.iter().copied(), &arguments)
                });
                self.calls.push(WeighedCall { span: expr.span, callee: *callee, point: point.clone(), arguments });
                weight
            }
            ExprKind::Let(..) | ExprKind::Match(..) => {
                let exits = self.tail(expr, point.clone()).into_iter().map(|(_, weight)| weight);
                exits.reduce(|left, right| Some(heavier(&left?, &right?))).flatten()
            }
            ExprKind::Closure(_, body) => {
                self.weigh(body, point);
                None
            }
            ExprKind::Apply(_, parts) | ExprKind::Primitive(_, parts) => {
                each(parts);
                None
            }
            ExprKind::Panic(_) => None,
        };
        if self.scheme.weighs(self.program, &expr.ty) { weight } else { Some(Linear::default()) }
    }

    /// The weights of a call's arguments. A closure is taken to be called on what the other arguments hold.
    fn arguments(&mut self, exprs: &'p [Expr], point: &Point) -> Vec<Option<Linear>> {
        let is_closure = |expr: &Expr| matches!(expr.kind, ExprKind::Closure(..));
        let weights: Vec<_> =
            exprs.iter().map(|expr| if is_closure(expr) { None } else { self.weigh(expr, point) }).collect();
        for expr in exprs {
            let (ExprKind::Closure(params, body), Type::Function(types, _)) = (&expr.kind, &expr.ty) else { continue };
            let mut inner = point.clone();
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
        let factors = types.iter().enumerate().map(|(index, ty)| self.scheme.factor(self.program, id, index, ty));
        // A product is taken apart by its fields, so it weighs just what they do.
        let own =
            if self.program[id.data].is_product() { Linear::default() } else { self.unknowns.var(Unknown::Weight(id)) };
        combine(own, factors, fields)
    }

    fn literal(&mut self, literal: &Literal, ty: &Type) -> Option<Linear> {
        let (Literal::Numeral(count @ ..=64), Type::Data(id, _)) = (literal, ty) else { return None };
        let chain = self.program.nat_shape(*id)?;
        (0..*count).fold(self.constructed(chain.end, ty, &[]), |inner, _| self.constructed(chain.link, ty, &[inner]))
    }

    /// The points at which values of at most these weights have matched the patterns.
    fn match_all(&mut self, patterns: &[Pattern], weights: &[Option<Linear>], start: &Point) -> Vec<Point> {
        let finish = |(mut point, shapes): (Point, Vec<Option<Linear>>)| {
            for (weight, shape) in weights.iter().zip(shapes) {
                let (Some(weight), Some(shape)) = (weight.as_ref().map(|weight| point.resolve(weight)), shape) else {
                    continue;
                };
                match weight.terms() {
                    [(atom, 1)] if atom.0 >= FIRST_ATOM => point.equations.push((*atom, shape)),
                    _ => point.slack.push(weight.minus(&shape)),
                }
            }
            point
        };
        self.patterns(patterns, start.clone()).into_iter().map(finish).collect()
    }

    fn patterns(&mut self, patterns: &[Pattern], start: Point) -> Vec<(Point, Vec<Option<Linear>>)> {
        patterns.iter().fold(vec![(start, Vec::new())], |ways, pattern| {
            let extend = |(point, weights): (Point, Vec<Option<Linear>>)| {
                self.pattern(pattern, point)
                    .into_iter()
                    .map(move |(point, weight)| (point, [&weights[..], &[weight]].concat()))
            };
            ways.into_iter().flat_map(extend).take(MOST_ALTERNATIVES).collect()
        })
    }

    /// The weight of each alternative of a pattern, over new atoms.
    fn pattern(&mut self, pattern: &Pattern, point: Point) -> Vec<(Point, Option<Linear>)> {
        match &pattern.kind {
            PatternKind::Bind(local, inner) => {
                let mut ways = self.pattern(inner, point);
                ways.iter_mut().for_each(|(point, weight)| self.bind(*local, &pattern.ty, weight.clone(), point));
                ways
            }
            PatternKind::Construct(id, fields) => self
                .patterns(fields, point)
                .into_iter()
                .map(|(point, weights)| (point, self.constructed(*id, &pattern.ty, &weights)))
                .collect(),
            PatternKind::Tuple(parts) => {
                let sum = |(point, weights): (Point, Vec<_>)| {
                    (point, combine(Linear::default(), std::iter::repeat(1), &weights))
                };
                self.patterns(parts, point).into_iter().map(sum).collect()
            }
            PatternKind::Or(cases) => {
                cases.iter().take(MOST_ALTERNATIVES).flat_map(|case| self.pattern(case, point.clone())).collect()
            }
            PatternKind::Literal(literal @ Literal::Numeral(_)) => vec![(point, self.literal(literal, &pattern.ty))],
            _ => vec![(point, Some(self.atom(&pattern.ty)))],
        }
    }
}

/// A form that is at least each of two, term by term.
fn heavier(left: &Linear, right: &Linear) -> Linear {
    let excess = right.minus(left);
    let raised = excess.terms().iter().filter(|(_, factor)| *factor > 0);
    raised.fold(left.clone(), |sum, (var, factor)| sum.plus(&Linear::var(*var).times(*factor)))
}

/// `start` plus each weight times its factor, if those that count are known.
pub fn combine(start: Linear, factors: impl Iterator<Item = i128>, weights: &[Option<Linear>]) -> Option<Linear> {
    factors
        .zip(weights)
        .filter(|(factor, _)| *factor != 0)
        .try_fold(start, |sum, (factor, weight)| Some(sum.plus(&weight.as_ref()?.times(factor))))
}
