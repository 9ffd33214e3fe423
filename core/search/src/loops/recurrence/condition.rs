//! A region of arguments as a condition over the names of the parameters, such as `len(l) > n && !done`.

use super::features::{Feature, Kind};
use super::region::{self, Region};
use crate::notation::{show_comparison, show_sum};
use sized_rules_program::{Budget, CollectVec, Program};
use sized_rules_solver::{self as solver, Formula, Linear, Var, Verdict};

/// The solver's steps for dropping the conditions that the others imply.
const STEPS: u64 = 100_000;

pub fn show(program: &Program, features: &[Feature], region: &Region) -> String {
    let point = region::identity(features.len());
    let ranges = Formula::and(features.iter().zip(&point).map(|(it, number)| it.kind.range(program, number)));
    let mut budget = Budget::new(STEPS);
    let mut implies = |known: &[Formula], goal: &Formula| {
        solver::prove(&[known, std::slice::from_ref(&ranges)].concat(), goal, &mut budget) == Verdict::Valid
    };

    // A condition is left out if the others keep the disjunct inside the region, though it then shows as larger.
    let whole = region.contains(&point);
    let mut disjuncts: Vec<Vec<Formula>> = Vec::new();
    for mut conditions in region.disjuncts() {
        if implies(&conditions, &Formula::or(disjuncts.iter().cloned().map(Formula::and))) {
            continue;
        }
        for index in (0..conditions.len()).rev() {
            let condition = conditions.remove(index);
            if !implies(&conditions, &whole) {
                conditions.insert(index, condition);
            }
        }
        disjuncts.push(conditions);
    }
    let show_disjunct = |conditions: &Vec<Formula>| {
        let shown = conditions.iter().filter_map(|it| show_condition(program, features, it)).collect_vec();
        if shown.is_empty() { "true".to_owned() } else { shown.join(" && ") }
    };
    disjuncts.iter().map(show_disjunct).collect_vec().join(" || ")
}

fn show_condition(program: &Program, features: &[Feature], condition: &Formula) -> Option<String> {
    let names = &|var: Var| {
        let Feature { place, kind, .. } = &features[var.0 as usize];
        Some(match kind {
            Kind::Length => format!("len({place})"),
            Kind::Count(id) => format!("count({} in {place})", program[*id].name),
            Kind::Falsehoods => format!("count(false in {place})"),
            _ => place.clone(),
        })
    };
    match condition {
        Formula::Zero(sum) => show_case(program, features, sum).or_else(|| show_comparison(sum, ["==", "=="], names)),
        Formula::NonNegative(sum) if sum.offset() == -1 => show_comparison(&sum.shifted(1), [">", "<"], names),
        Formula::NonNegative(sum) => show_comparison(sum, [">=", "<="], names),
        Formula::Divides(modulus, sum) => {
            let terms = show_sum(&sum.positive_terms(), names)?;
            let terms = if sum.terms().len() > 1 { format!("({terms})") } else { terms };
            Some(format!("{terms} % {modulus} == {}", (-sum.offset()).rem_euclid(*modulus)))
        }
        // Only a constant is left, and a disjunct is never empty.
        _ => Some("true".to_owned()),
    }
}

/// An equation that fixes a `bool` or a constructor.
fn show_case(program: &Program, features: &[Feature], sum: &Linear) -> Option<String> {
    let &[(var, factor)] = sum.terms() else { return None };
    let (Feature { place, kind, .. }, value) = (&features[var.0 as usize], -sum.offset() / factor);
    match kind {
        Kind::Truth => Some(format!("{}{place}", if value == 0 { "!" } else { "" })),
        Kind::Tag(data) => {
            let id = data.constructor(usize::try_from(value).ok()?);
            let fields = vec!["_".to_owned(); program[id].fields.len()];
            Some(format!("matches!({place}, {})", program.show_constructor(id, &fields)))
        }
        _ => None,
    }
}
