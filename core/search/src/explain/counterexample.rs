//! A failed obligation in the user's own names: what is known there, and the smallest sizes that break it.
//!
//! ```text
//! #[decreases(n)] fn f(n: u32) -> u32 { if n > 2 && n < 9 { f(n + 1) } else { 0 } }
//!
//! known here: `n >= 3 && n <= 8`
//! this call needs `n + 1 < n`
//! the measure can go from 3 to 4 when n = 3
//! ```

use crate::notation::{Names, show_comparison, show_sum};
use sized_rules_kernel::sizes::{Derivation, Env, Path, Scope, Sizes, Value};
use sized_rules_program::{Budget, CollectVec, Set, Type};
use sized_rules_solver::{self as solver, Formula, Linear, Model, Var, Verdict};

const MINIMIZING_STEPS: u64 = 2_000_000;

/// How many sizes and facts an error shows.
const MOST_SHOWN: usize = 8;

/// A size that the user has a name for.
struct Named {
    name: String,
    size: Linear,
    kind: SizeKind,
}

#[derive(Clone, Copy, PartialEq)]
enum SizeKind {
    /// The value of an integer, a numeral or a measure.
    Number,
    /// The height of other data.
    Height,
    Truth,
}

/// Notes on why `goal` does not follow, or `None` if the solver did not find out. The goal is about a `result`, or about
/// the `measures` before a recursive call and at it.
pub fn notes(
    derivation: &mut Derivation<'_>,
    verdict: Verdict,
    path: &Path,
    goal: &Formula,
    (scope, env): (&Scope, &Env),
    result: Option<Value>,
    measures: &[Vec<Linear>],
) -> Option<Vec<String>> {
    let Verdict::Refuted(found) = verdict else { return None };
    let (mut named, mut returned) = (names(derivation, scope, env), Vec::new());
    result.iter().for_each(|result| name_parts(derivation, "result", result, &mut returned));
    returned.retain(|returned| returned.kind != SizeKind::Height || returned.size != Linear::default());
    // Asking about the result too brings in the definitions of its sizes.
    let asked = Formula::and(returned.iter().map(|returned| Formula::non_negative(returned.size.clone())));
    let mut relevant = [asked.free_vars(), goal.free_vars()].concat();
    let mentions = relevant.iter().map(|&var| Formula::zero(Linear::var(var)));
    let mut facts = derivation.context.hypotheses(path, &Formula::and(mentions));
    facts.iter().for_each(|fact| fact.for_each_var(&mut |var| relevant.push(var)));
    facts.push(goal.negated());
    named.retain(|it| !it.size.terms().is_empty() && it.size.terms().iter().all(|(var, _)| relevant.contains(var)));
    named.truncate(MOST_SHOWN);
    returned.truncate(MOST_SHOWN);

    let objective = named.iter().map(|named| &named.size).chain(measures.iter().flatten()).cloned().collect_vec();
    let model = solver::minimize(&facts, &objective, &mut Budget::new(MINIMIZING_STEPS)).unwrap_or(found);
    let when = if named.is_empty() { String::new() } else { format!(" when {}", show_values(&named, &model)) };
    let find = |var: Var| named.iter().find(|named| named.size == Linear::var(var));
    let names = |var| Some(find(var)?.name.clone());
    let show = |fact: &Formula| show_atom(fact, &names, &|var| find(var).is_some_and(|it| it.kind == SizeKind::Truth));
    let mut known = path.facts().iter().flat_map(Formula::conjuncts).filter_map(show).collect_vec();
    known.dedup();
    known.truncate(MOST_SHOWN);
    let mut notes = Vec::from_iter((!known.is_empty()).then(|| format!("known here: `{}`", known.join(" && "))));
    let [before, after] = measures else {
        notes.push(match (show(goal), show_values(&returned, &model)) {
            (Some(needed), _) => format!("this needs `{needed}`, which is false{when}"),
            (None, values) if !values.is_empty() => format!("that does not hold here{when}, where {values}"),
            _ if when.is_empty() => "nothing that is known here shows that".to_owned(),
            _ => format!("that does not hold here{when}"),
        });
        return Some(notes);
    };
    let values = |sizes: &[Linear]| sizes.iter().map(|size| model.evaluate(size).unwrap_or(0)).collect_vec();
    let change = format!("from {} to {}{when}", show_measure(&values(before)), show_measure(&values(after)));
    if values(after) < values(before) {
        notes.push(format!("the measure must be at least 0 to count as falling, but goes {change}"));
    } else {
        let falls = || Some(format!("{} < {}", show_sum(&after[0], &names)?, show_sum(&before[0], &names)?));
        let needed = if before.len() == 1 { falls() } else { show(goal) };
        notes.extend(needed.map(|needed| format!("this call needs `{needed}`")));
        notes.push(format!("the measure can go {change}"));
    }
    Some(notes)
}

/// The sizes of the signature's variables, the parameters and the variables in scope, outermost first.
fn names(derivation: &mut Derivation<'_>, scope: &Scope, env: &Env) -> Vec<Named> {
    let function = &derivation.program[derivation.function];
    let mut values = env.iter().map(|(local, value)| (function[*local].name.as_str(), value)).collect_vec();
    values.extend(function.params().iter().map(|param| param.name.as_str()).zip(&scope.positions).rev());
    if let Some(signature) = &function.signature {
        values.extend(scope.variables.iter().map(|(&var, value)| (signature.variables[var].as_str(), value)).rev());
    }
    let (mut seen, mut named) = (Set::new(), Vec::new());
    values.retain(|(name, _)| !["", "_"].contains(name) && seen.insert(*name));
    values.into_iter().rev().for_each(|(name, value)| name_parts(derivation, name, value, &mut named));
    // A variable of the signature is a size, even where it is that of a list.
    let is_variable = |name: &String| function.signature.iter().any(|signature| signature.variables.contains(name));
    let is_local = |name: &String| function.locals.iter().any(|local| local.name == *name);
    let heights = named.iter_mut().filter(|named| named.kind == SizeKind::Height);
    heights.filter(|it| is_variable(&it.name) && !is_local(&it.name)).for_each(|it| it.kind = SizeKind::Number);
    // A parameter that the signature names too is shown once.
    let mut shown = Set::new();
    named.retain(|named| shown.insert(named.size.clone()));
    named
}

fn name_parts(derivation: &mut Derivation<'_>, name: &str, value: &Value, named: &mut Vec<Named>) {
    let program = derivation.program;
    let fields = match &value.sizes {
        Sizes::Parts(_, parts) if program.product_fields(&value.ty).is_some() => &parts[..],
        _ => &[],
    };
    for (index, part) in fields.iter().enumerate() {
        let field = match &value.ty {
            Type::Data(id, _) => program[id.constructor(0)].fields[index].name.clone(),
            _ => index.to_string(),
        };
        name_parts(derivation, &format!("{name}.{field}"), part, named);
    }
    let kind = match &value.ty {
        _ if matches!(value.sizes, Sizes::Parts(..) | Sizes::None) => return,
        Type::Bool => SizeKind::Truth,
        Type::Int(_) => SizeKind::Number,
        Type::Data(id, _) if program.nat_shape(*id).is_some() => SizeKind::Number,
        Type::Data(..) => SizeKind::Height,
        _ => return,
    };
    named.push(Named { name: name.to_owned(), size: derivation.size(value), kind });
    for measure in program.measures_of(&value.ty) {
        let size = derivation.measure(value, measure);
        named.push(Named { name: format!("{}({name})", program[measure].name), size, kind: SizeKind::Number });
    }
}

fn show_values(named: &[Named], model: &Model) -> String {
    let show = |Named { name, size, kind }: &Named| match (kind, model.evaluate(size).unwrap_or(0)) {
        (SizeKind::Number, value) => format!("{name} = {value}"),
        (SizeKind::Height, height) => format!("{name} has size {height}"),
        (SizeKind::Truth, bit) => format!("{name} = {}", bit > 0),
    };
    named.iter().map(show).collect_vec().join(", ")
}

fn show_measure(components: &[i128]) -> String {
    let text = components.iter().map(i128::to_string).collect_vec().join(", ");
    if components.len() == 1 { text } else { format!("({text})") }
}

/// A fact that is one comparison, if all its variables have names.
fn show_atom(fact: &Formula, names: Names, is_truth: &dyn Fn(Var) -> bool) -> Option<String> {
    let (sum, symbols) = match fact {
        Formula::NonNegative(sum) if sum.offset() == -1 && sum.terms().iter().any(|(_, factor)| *factor > 0) => {
            (&sum.shifted(1), [">", "<"])
        }
        Formula::NonNegative(sum) => (sum, [">=", "<="]),
        Formula::Zero(sum) => (sum, ["==", "=="]),
        // `x != 0` comes as `x - 1 >= 0 || -x - 1 >= 0`.
        Formula::Or(sides) => match &sides[..] {
            [Formula::NonNegative(up), Formula::NonNegative(down)] if up.plus(down).as_constant() == Some(-2) => {
                (&up.shifted(1), ["!=", "!="])
            }
            _ => return None,
        },
        _ => return None,
    };
    match *sum.terms() {
        [(var, factor)] if is_truth(var) => Some(format!("{}{}", if factor > 0 { "" } else { "!" }, names(var)?)),
        _ => show_comparison(sum, symbols, names),
    }
}
