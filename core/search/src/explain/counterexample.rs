//! A failed obligation in the user's own names: what is known there, and the smallest sizes that break it.
//!
//! ```text
//! #[decreases(n)] fn f(n: u32) -> u32 { if n > 2 && n < 9 { f(n + 1) } else { 0 } }
//!
//! known here: `n >= 3 && n <= 8`
//! this call needs `n + 1 < n`
//! the measure can go from 3 to 4 when n = 3
//! ```

use sized_rules_checker::sizes::{Derivation, Env, Path, Value};
use sized_rules_program::budget::Budget;
use sized_rules_program::collections::{Map, sort_by_key};
use sized_rules_program::{MeasureId, Type};
use sized_rules_solver::{self as solver, Formula, Linear, Var, Verdict};

const MINIMIZING_STEPS: u64 = 2_000_000;

/// How many sizes and facts an error shows.
const MOST_SHOWN: usize = 8;

/// The smallest sizes at which an obligation is false.
pub struct Counterexample {
    /// What the tests on the way there have shown.
    known: Vec<String>,
    /// The obligation, when the user has names for all that it mentions.
    needed: Option<String>,
    /// The size of each variable that matters.
    sizes: Vec<(String, Size)>,
    /// The sizes of the value returned, if that is what fails.
    returned: Vec<(String, Size)>,
    /// For a recursive call, the measure before it and at it.
    measures: Vec<Vec<i128>>,
}

/// A size, by how it reads.
#[derive(PartialEq)]
enum Size {
    /// The value of an integer, a numeral or a measure.
    Number(i128),
    /// The height of other data.
    Height(i128),
    /// A `bool`.
    Truth(bool),
}

/// A size that the user has a name for.
struct Named {
    name: String,
    size: Linear,
    shown: fn(i128) -> Size,
}

/// Why `goal` does not follow. `None` when the solver did not find out.
pub fn find<'p>(
    derivation: &mut Derivation<'p>,
    verdict: Verdict,
    path: &Path,
    goal: &Formula,
    env: &Env<'p>,
    result: Option<Value<'p>>,
    measures: &[Vec<Linear>],
) -> Option<Counterexample> {
    let Verdict::Refuted(found) = verdict else { return None };
    let (mut named, mut returned) = (names(derivation, env), Vec::new());
    result.iter().for_each(|result| name_parts(derivation, "result", result, &mut returned));
    returned.retain(|returned| !matches!((returned.shown)(0), Size::Height(_)) || returned.size != Linear::default());
    // Asking about the result too brings in the definitions of its sizes.
    let asked = Formula::and(returned.iter().map(|returned| Formula::non_negative(returned.size.clone())));
    let mut relevant = [asked.free_vars(), goal.free_vars()].concat();
    let mentions = relevant.iter().map(|&var| Formula::zero(Linear::var(var)));
    let mut facts = derivation.context().hypotheses(path, &Formula::and(mentions));
    facts.iter().for_each(|fact| fact.for_each_var(&mut |var| relevant.push(var)));
    facts.push(goal.negated());
    named.retain(|named| {
        !named.size.terms().is_empty() && named.size.terms().iter().all(|(var, _)| relevant.contains(var))
    });
    named.truncate(MOST_SHOWN);

    let objective: Vec<_> = named.iter().map(|named| &named.size).chain(measures.iter().flatten()).cloned().collect();
    let model = solver::minimize(&facts, &objective, &mut Budget::new(MINIMIZING_STEPS)).unwrap_or(found);
    let mut names = Map::new();
    for Named { name, size, .. } in &named {
        if let ([(var, 1)], 0) = (size.terms(), size.offset()) {
            names.entry(*var).or_insert(name.as_str());
        }
    }
    let is_truth =
        |var: &Var| named.iter().any(|named| named.size == Linear::var(*var) && (named.shown)(0) == Size::Truth(false));
    let show = |fact: &Formula| show_atom(fact, &names, &is_truth);
    let mut known: Vec<_> = path.facts().iter().flat_map(Formula::conjuncts).filter_map(show).collect();
    known.dedup();
    known.truncate(MOST_SHOWN);
    let needed = match measures {
        [before, after] if before.len() == 1 => show_sum(&after[0], &names)
            .zip(show_sum(&before[0], &names))
            .map(|(after, before)| format!("{after} < {before}")),
        _ => show(goal),
    };
    let value = |size: &Linear| model.evaluate(size).unwrap_or(0);
    let sizes =
        |named: &[Named]| named.iter().map(|named| (named.name.clone(), (named.shown)(value(&named.size)))).collect();
    Some(Counterexample {
        known,
        needed,
        sizes: sizes(&named),
        returned: sizes(&returned[..returned.len().min(MOST_SHOWN)]),
        measures: measures.iter().map(|sizes| sizes.iter().map(value).collect()).collect(),
    })
}

/// The sizes of the signature's variables, the parameters and the variables in scope, outermost first.
fn names<'p>(derivation: &mut Derivation<'p>, env: &Env<'p>) -> Vec<Named> {
    let function = &derivation.program()[derivation.function()];
    let scope = derivation.subjects().clone();
    let mut values: Vec<(&str, &Value<'p>)> =
        env.iter().map(|(local, value)| (function[local].name.as_str(), value)).collect();
    values.extend(function.params().iter().map(|param| param.name.as_str()).zip(&scope.positions).rev());
    if let Some(signature) = &function.signature {
        let written = scope.variables.iter().map(|(&var, value)| (signature.variables[var].as_str(), value));
        values.extend(written.rev());
    }
    let mut visible: Vec<(&str, &Value<'p>)> = Vec::new();
    for (name, value) in values {
        if !name.is_empty() && name != "_" && visible.iter().all(|(other, _)| *other != name) {
            visible.push((name, value));
        }
    }
    let mut named: Vec<Named> = Vec::new();
    visible.into_iter().rev().for_each(|(name, value)| name_parts(derivation, name, value, &mut named));
    // A variable of the signature is a size, even where it is that of a list.
    let is_variable = |name: &String| function.signature.iter().any(|signature| signature.variables.contains(name));
    let is_local = |name: &String| function.locals.iter().any(|local| local.name == *name);
    for named in named.iter_mut().filter(|named| is_variable(&named.name) && !is_local(&named.name)) {
        if let Size::Height(_) = (named.shown)(0) {
            named.shown = Size::Number;
        }
    }
    // A parameter that the signature names too is shown once.
    (0..named.len()).rev().for_each(|index| {
        if named[..index].iter().any(|earlier| earlier.size == named[index].size) {
            named.remove(index);
        }
    });
    named
}

fn name_parts<'p>(derivation: &mut Derivation<'p>, name: &str, value: &Value<'p>, named: &mut Vec<Named>) {
    let program = derivation.program();
    for (index, part) in value.fields().iter().enumerate() {
        let field = match &value.ty {
            Type::Data(id, _) => program[id.constructor(0)].fields[index].name.clone(),
            _ => index.to_string(),
        };
        name_parts(derivation, &format!("{name}.{field}"), part, named);
    }
    let shown: fn(i128) -> Size = match &value.ty {
        _ if !value.has_size() => return,
        Type::Bool => |bit| Size::Truth(bit > 0),
        Type::Int(_) => Size::Number,
        Type::Data(id, _) if program.nat_shape(*id).is_some() => Size::Number,
        Type::Data(..) => Size::Height,
        _ => return,
    };
    named.push(Named { name: name.to_owned(), size: derivation.size(value), shown });
    for measure in program.measures_of(&value.ty).collect::<Vec<MeasureId>>() {
        let size = derivation.measure(value, measure);
        named.push(Named { name: format!("{}({name})", program[measure].name), size, shown: Size::Number });
    }
}

impl Counterexample {
    /// The notes of an error message.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if !self.known.is_empty() {
            notes.push(format!("known here: `{}`", self.known.join(" && ")));
        }
        let size = |(name, size): &(String, Size)| match size {
            Size::Number(value) => format!("{name} = {value}"),
            Size::Height(height) => format!("{name} has size {height}"),
            Size::Truth(truth) => format!("{name} = {truth}"),
        };
        let sizes: Vec<_> = self.sizes.iter().map(size).collect();
        let when = if sizes.is_empty() { String::new() } else { format!(" when {}", sizes.join(", ")) };
        let tuple = |values: &[i128]| {
            let text = values.iter().map(i128::to_string).collect::<Vec<_>>().join(", ");
            if values.len() == 1 { text } else { format!("({text})") }
        };
        match (&self.measures[..], &self.needed) {
            ([before, after], _) if after < before => {
                notes.push(format!(
                    "the measure must be at least 0 to count as falling, but goes from {} to {}{when}",
                    tuple(before),
                    tuple(after)
                ));
            }
            ([before, after], needed) => {
                notes.extend(needed.iter().map(|needed| format!("this call needs `{needed}`")));
                notes.push(format!("the measure can go from {} to {}{when}", tuple(before), tuple(after)));
            }
            (_, Some(needed)) => notes.push(format!("this needs `{needed}`, which is false{when}")),
            (_, None) if !self.returned.is_empty() => {
                let returned: Vec<_> = self.returned.iter().map(size).collect();
                notes.push(format!("that does not hold here{when}, where {}", returned.join(", ")));
            }
            (_, None) if when.is_empty() => notes.push("nothing that is known here shows that".to_owned()),
            (_, None) => notes.push(format!("that does not hold here{when}")),
        }
        notes
    }
}

/// A linear expression, if all its variables have names.
fn show_sum(size: &Linear, names: &Map<Var, &str>) -> Option<String> {
    let mut parts = Vec::new();
    for &(var, factor) in size.terms() {
        let name = names.get(&var)?;
        parts.push((
            factor < 0,
            if factor.abs() == 1 { (*name).to_owned() } else { format!("{} * {name}", factor.abs()) },
        ));
    }
    if size.offset() != 0 || parts.is_empty() {
        parts.push((size.offset() < 0, size.offset().unsigned_abs().to_string()));
    }
    sort_by_key(&mut parts, |(negative, _)| *negative);
    let mut text = String::new();
    for (negative, part) in parts {
        text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(negative)];
        text += &part;
    }
    Some(text)
}

/// A comparison with no negative term on either side, if all its variables have names.
fn show_atom(fact: &Formula, names: &Map<Var, &str>, is_truth: &dyn Fn(&Var) -> bool) -> Option<String> {
    let (size, symbols) = match fact {
        Formula::NonNegative(size) => (size, [">=", "<="]),
        Formula::Zero(size) => (size, ["==", "=="]),
        Formula::Or(sides) => match &sides[..] {
            [Formula::NonNegative(above), Formula::NonNegative(below)]
                if above.plus(below).as_constant() == Some(-2) =>
            {
                (&above.shifted(1), ["!=", "!="])
            }
            _ => return None,
        },
        _ => return None,
    };
    if let [(var, factor)] = size.terms()
        && is_truth(var)
    {
        return Some(format!("{}{}", if *factor > 0 { "" } else { "!" }, names.get(var)?));
    }
    let left = size.terms().iter().filter(|(_, factor)| *factor > 0);
    let left = left.fold(Linear::constant(0), |sum, (var, factor)| sum.plus(&Linear::var(*var).times(*factor)));
    if left.terms().is_empty() {
        let right = size.shifted(-size.offset()).times(-1);
        return Some(format!("{} {} {}", show_sum(&right, names)?, symbols[1], size.offset()));
    }
    let (right, symbol) = match left.minus(size) {
        right if right.offset() == 1 && symbols[0] == ">=" => (right.shifted(-1), ">"),
        right => (right, symbols[0]),
    };
    Some(format!("{} {symbol} {}", show_sum(&left, names)?, show_sum(&right, names)?))
}
