//! What signatures and measures say of actual values. An answer is unknown where it hangs on a stuck term's size.

use std::collections::BTreeMap;

use sized_rules_program::{
    Claim, Comparison, Decreases, Order, Program, SizeExpr, SizeFormula, SizeIndex, SizeVar, SizedType, Subject, Type,
};

use super::value::{Size, Value, all, any};

/// A quantifier is tried on the naturals below this, which can show an `exists` true and a `forall` false.
const QUANTIFIER_RANGE: i128 = 40;

/// The values that the subjects of size expressions stand for.
#[derive(Clone)]
pub struct Bindings<'p> {
    program: &'p Program,
    variables: BTreeMap<SizeVar, Value<'p>>,
    positions: Vec<Value<'p>>,
}

impl<'p> Bindings<'p> {
    pub fn new(program: &'p Program, positions: &[Value<'p>]) -> Self {
        Self { program, variables: BTreeMap::new(), positions: positions.to_vec() }
    }

    /// Binds the variables of the types to parts of the values, and tells whether the types and the claim hold.
    pub fn admit(&mut self, types: &[SizedType], values: &[Value<'p>], claim: &Option<Claim>) -> Option<bool> {
        let mut brackets = Vec::new();
        let mut complete = true;
        for (ty, value) in types.iter().zip(values) {
            complete &= self.brackets(ty, value, &mut brackets);
        }
        for (index, value) in &brackets {
            if let SizeIndex::Binds(variable) = index {
                self.variables.entry(*variable).or_insert_with(|| value.clone());
            }
        }
        let indices = brackets.iter().map(|(index, value)| match index {
            SizeIndex::Binds(variable) if brackets.iter().filter(|other| other.0 == *index).count() > 1 => {
                compare(value.size(), Comparison::Eq, self.variables[variable].size())
            }
            SizeIndex::Binds(_) => Some(true),
            SizeIndex::Compares(comparison, bound) => compare(value.size(), *comparison, self.size(bound)),
            SizeIndex::Truth(formula) => Some(self.truth(formula)? == (value.size().known()? == 1)),
        });
        all(indices.chain(claim.iter().map(|claim| self.truth(&claim.formula))).chain([complete.then_some(true)]))
    }

    /// Pairs each bracket of a type with the parts of the value that it speaks of. False if a stuck term hides some.
    fn brackets(&self, ty: &SizedType, value: &Value<'p>, found: &mut Vec<(SizeIndex, Value<'p>)>) -> bool {
        let (node, types) = match (ty, value) {
            (SizedType::Any | SizedType::Arrow(_), _) => return true,
            (SizedType::Indexed(inner, index, _), _) => {
                found.push((index.clone(), value.clone()));
                return self.brackets(inner, value, found);
            }
            (SizedType::Fields(types), Value::Node(node)) => (node, types.clone()),
            (SizedType::Arguments(arguments), Value::Node(node)) => {
                let fields = &self.program[node.constructor.expect("only data has type arguments")].fields;
                (node, fields.iter().map(|field| instantiate(&field.ty, arguments)).collect())
            }
            (SizedType::Fields(types), _) => {
                return types.iter().filter(|ty| !self.brackets(ty, value, found)).count() == 0;
            }
            (SizedType::Arguments(arguments), _) => return arguments.iter().all(|ty| *ty == SizedType::Any),
        };
        types.iter().zip(&node.fields).filter(|(ty, field)| !self.brackets(ty, field, found)).count() == 0
    }

    /// A list whose lexicographic order is the measure's, with everything below 0 as one value.
    pub fn rank(&self, decreases: &Decreases) -> Vec<Size> {
        let mut sizes: Vec<_> =
            decreases.components.iter().map(|size| self.size(size).map(|size| size.max(-1))).collect();
        if decreases.order == Order::Multiset {
            let exact = sizes.iter().all(|size| size.exact);
            sizes.iter_mut().for_each(|size| size.exact = exact);
            sizes.sort_by_key(|size| -size.value);
        }
        sizes
    }

    fn subject(&self, subject: Subject) -> Option<&Value<'p>> {
        match subject {
            Subject::Variable(variable) => self.variables.get(&variable),
            Subject::Position(position) => self.positions.get(position),
        }
    }

    pub fn size(&self, expr: &SizeExpr) -> Size {
        let fold = |parts: &[SizeExpr], pick: fn(i128, i128) -> i128| {
            parts.iter().map(|part| self.size(part)).reduce(|a, b| a.with(b, pick)).expect("an operand")
        };
        match expr {
            SizeExpr::Constant(value) => Size::of(*value),
            SizeExpr::Size(subject) => self.subject(*subject).map_or(Size::UNKNOWN, Value::size),
            SizeExpr::Measure(measure, subject) => match self.subject(*subject) {
                Some(Value::Node(node)) => {
                    let equation = &self.program[*measure].equations[node.constructor.map_or(0, |id| id.index)];
                    Bindings::new(self.program, &node.fields).size(equation)
                }
                _ => Size::UNKNOWN,
            },
            SizeExpr::Add(a, b) => self.size(a).with(self.size(b), i128::saturating_add),
            SizeExpr::Sub(a, b) => self.size(a).with(self.size(b), i128::saturating_sub),
            SizeExpr::Scale(factor, a) => match self.size(a) {
                size if size.value.checked_mul(*factor).is_some_and(|product| product.abs() < 1 << 110) => {
                    size.map(|a| a * factor)
                }
                _ => Size::UNKNOWN,
            },
            SizeExpr::Div(a, divisor) => self.size(a).map(|a| a.div_euclid(*divisor)),
            SizeExpr::Rem(a, divisor) => self.size(a).map(|a| a.rem_euclid(*divisor)),
            SizeExpr::Max(parts) => fold(parts, i128::max),
            SizeExpr::Min(parts) => fold(parts, i128::min),
            SizeExpr::If(test, a, b) => {
                self.truth(test).map_or(Size::UNKNOWN, |holds| self.size(if holds { a } else { b }))
            }
        }
    }

    fn truth(&self, formula: &SizeFormula) -> Option<bool> {
        match formula {
            SizeFormula::Constant(value) => Some(*value),
            SizeFormula::Holds(subject) => Some(self.subject(*subject)?.size().known()? == 1),
            SizeFormula::Compare(a, comparison, b) => compare(self.size(a), *comparison, self.size(b)),
            SizeFormula::Not(inner) => Some(!self.truth(inner)?),
            SizeFormula::And(parts) => all(parts.iter().map(|part| self.truth(part))),
            SizeFormula::Or(parts) => any(parts.iter().map(|part| self.truth(part))),
            SizeFormula::Iff(a, b) => Some(self.truth(a)? == self.truth(b)?),
            // A stuck term may hide a value.
            SizeFormula::Absent(variable) => self.variables.contains_key(variable).then_some(false),
            SizeFormula::Exists(variables, body) => self.search(variables, body, true),
            SizeFormula::Forall(variables, body) => self.search(variables, body, false),
        }
    }

    /// `wanted`, if the body has that value for some values of the variables.
    fn search(&self, variables: &[SizeVar], body: &SizeFormula, wanted: bool) -> Option<bool> {
        let Some((variable, rest)) = variables.split_first() else {
            return self.truth(body).filter(|&value| value == wanted);
        };
        let mut inner = self.clone();
        (0..QUANTIFIER_RANGE).find_map(|value| {
            inner.variables.insert(*variable, Value::Number(value));
            inner.search(rest, body, wanted)
        })
    }
}

/// The sized type of a field, given those of its data type's arguments.
fn instantiate(ty: &Type, arguments: &[SizedType]) -> SizedType {
    let each = |types: &[Type]| types.iter().map(|ty| instantiate(ty, arguments)).collect();
    match ty {
        Type::Param(index) => arguments[*index].clone(),
        Type::Tuple(parts) => SizedType::Fields(each(parts)),
        Type::Data(_, inner) if !inner.is_empty() => SizedType::Arguments(each(inner)),
        _ => SizedType::Any,
    }
}

fn compare(left: Size, comparison: Comparison, right: Size) -> Option<bool> {
    Some(super::primitive::satisfies(left.known()?.cmp(&right.known()?), comparison))
}
