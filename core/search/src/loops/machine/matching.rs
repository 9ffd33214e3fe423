//! Matching a pattern, which evaluates and refines a value only as far as the pattern looks.
//!
//! Against `Cons(Z, _)`, an unknown list is split into `Nil` and `Cons(?, ?)`, and then that head into `Z` and `S(?)`.
//! The tail stays unknown.

use super::{Call, Interval, Machine, Object, Outcome, Scope, Stop, Strategy, ValueId, Values};
use sized_rules_program::{CollectVec, ConstructorId, Literal, Pattern, PatternKind, Rule, Type};

impl<'p, S: Strategy<'p>> Machine<'_, 'p, S> {
    /// The scope of a rule's guard and right side, if its left side matches.
    pub fn try_rule(&mut self, call: &Call, rule: &'p Rule, wanted: bool) -> Outcome<Option<Scope>> {
        let mut scope = Scope::empty(call.function);
        Ok(self.all_match(&rule.patterns, &call.arguments, &mut scope, wanted)?.then_some(scope))
    }

    /// Whether a value matches. If a match is `wanted`, an unknown gets the pattern's constructor and no other.
    pub fn matches(&mut self, pattern: &'p Pattern, value: ValueId, scope: &mut Scope, wanted: bool) -> Outcome<bool> {
        self.tick()?;
        match &pattern.kind {
            PatternKind::Wildcard => Ok(true),
            PatternKind::Bind(local, inner) => {
                self.heap.bind(scope, *local, value);
                Ok(matches!(inner.kind, PatternKind::Wildcard) || self.matches(inner, value, scope, wanted)?)
            }
            PatternKind::Same(local) => {
                let name = &self.heap.program[scope.function][*local].name;
                match S::identical(self, name, self.local(*scope, *local), value)? {
                    false if scope.ambiguous => Err(Stop::Abandoned),
                    identical => Ok(identical),
                }
            }
            PatternKind::Literal(literal) => self.within(value, (Some(literal), Some(literal))),
            PatternKind::Range(low, high) => self.within(value, (low.as_ref(), high.as_ref())),
            PatternKind::Construct(_, parts) | PatternKind::Tuple(parts) => {
                let constructor = if let PatternKind::Construct(id, _) = pattern.kind { Some(id) } else { None };
                let Some(fields) = self.fields(value, constructor, wanted)? else { return Ok(false) };
                self.all_match(parts, &fields, scope, wanted)
            }
            PatternKind::Or(alternatives) => self.any_matches(alternatives, value, scope),
        }
    }

    /// Binds by the first alternative that matches, and marks the scope as ambiguous if a second does too.
    fn any_matches(&mut self, alternatives: &'p [Pattern], value: ValueId, scope: &mut Scope) -> Outcome<bool> {
        let (outer, mut found) = (*scope, false);
        for alternative in alternatives {
            let mut inner = outer;
            if !self.matches(alternative, value, &mut inner, false)? {
                continue;
            }
            if found {
                scope.ambiguous = true;
                break;
            }
            (*scope, found) = (inner, true);
            if inner == outer {
                break;
            }
        }
        Ok(found)
    }

    /// The fields of a value that has the constructor `id`, or the parts of a tuple.
    pub fn fields(&mut self, value: ValueId, id: Option<ConstructorId>, wanted: bool) -> Outcome<Option<Values>> {
        let value = self.force(value)?;
        self.split(value, if wanted { id } else { None })?;
        match (self.heap.get(value), id) {
            (Object::Construct(own, _), Some(id)) if own.index != id.index => Ok(None),
            (Object::Construct(_, parts) | Object::Tuple(parts), _) => Ok(Some(parts.clone())),
            (&Object::Literal(Literal::Numeral(n), _), Some(id)) => Ok(match self.heap.program[id].fields.len() {
                0 if n == 0 => Some([].into()),
                1 if n > 0 => Some([self.heap.numeral(id.data, n - 1)].into()),
                _ => None,
            }),
            _ => Err(Stop::Abandoned),
        }
    }

    fn all_match(&mut self, row: &'p [Pattern], values: &[ValueId], scope: &mut Scope, wanted: bool) -> Outcome<bool> {
        for index in 0..row.len() {
            if !self.matches(&row[index], values[index], scope, wanted)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a value lies in an interval.
    pub fn within(&mut self, mut value: ValueId, interval: Interval) -> Outcome<bool> {
        let (mut low, mut high) = (interval.0.cloned(), interval.1.cloned());
        loop {
            self.tick()?;
            value = self.force(value)?;
            match self.heap.get(value) {
                Object::Literal(literal, ty) => {
                    let compare = |end: Literal| (literal.rank(ty), literal).cmp(&(end.rank(ty), &end));
                    return Ok(low.is_none_or(|it| compare(it).is_ge()) && high.is_none_or(|it| compare(it).is_le()));
                }
                // `S(x)` is in `2..=5` if `x` is in `1..=4`.
                Object::Construct(_, fields) => {
                    let lower = |end| match end {
                        Some(Literal::Numeral(n)) => n.checked_sub(1).map(Literal::Numeral),
                        _ => None,
                    };
                    (low, high) = (lower(low), lower(high));
                    if high.is_none() && interval.1.is_some() {
                        return Ok(false);
                    }
                    value = fields[0];
                }
                Object::Unknown(Type::Bool, _) => self.split(value, None)?,
                Object::Unknown(..) => {
                    if let Some(answer) = S::within(self, value, (low.as_ref(), high.as_ref()))? {
                        return Ok(answer);
                    }
                }
                _ => return Err(Stop::Abandoned),
            }
        }
    }

    /// Gives an unknown `bool`, tuple or data value a constructor: `only`, or each in turn. Leaves other values alone.
    pub fn split(&mut self, value: ValueId, only: Option<ConstructorId>) -> Outcome<()> {
        let Object::Unknown(ty, _) = self.heap.get(value) else { return Ok(()) };
        let (ty, program) = (ty.clone(), self.heap.program);
        let refined = match &ty {
            _ if self.frozen => return Err(Stop::Abandoned),
            Type::Bool => {
                let truth = self.choose(2)? == 1;
                self.heap.literal(Literal::Bool(truth), &ty)
            }
            Type::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.heap.unknown(part)).collect();
                self.heap.add(Object::Tuple(parts))
            }
            Type::Data(data, arguments) => {
                let count = program[*data].constructors.len();
                let id = if let Some(id) = only { id } else { data.constructor(self.choose(count)?) };
                let fields =
                    program.field_types(id, arguments).iter().map(|field| self.heap.unknown(field)).collect_vec();
                self.heap.construct(id, fields).ok_or(Stop::Abandoned)?
            }
            _ => return Ok(()),
        };
        self.heap.refine(value, refined);
        Ok(())
    }
}
