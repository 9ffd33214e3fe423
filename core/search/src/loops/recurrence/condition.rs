//! A region of arguments as a condition over the names of the parameters, such as `len(l) > n && !done`.

use super::features::{Feature, Kind};
use super::region::{self, Region};
use sized_rules_program::budget::Budget;
use sized_rules_program::{FunctionId, Program};
use sized_rules_solver::{self as solver, Formula, Linear, Verdict};

/// The solver's steps for dropping the conditions that the others imply.
const STEPS: u64 = 100_000;

pub fn show(program: &Program, function: FunctionId, features: &[Feature], region: &Region) -> String {
    let place = |feature: &Feature| format!("{}{}", program[function].params()[feature.position].name, feature.suffix);
    let writer = Writer { program, features, places: features.iter().map(place).collect() };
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
        let shown: Vec<_> = conditions.iter().map(|condition| writer.condition(condition)).collect();
        if shown.is_empty() { "true".to_owned() } else { shown.join(" && ") }
    };
    disjuncts.iter().map(show_disjunct).collect::<Vec<_>>().join(" || ")
}

struct Writer<'a> {
    program: &'a Program,
    features: &'a [Feature],
    places: Vec<String>,
}

impl Writer<'_> {
    fn condition(&self, condition: &Formula) -> String {
        match condition {
            Formula::Zero(sum) => self.discrete(sum).unwrap_or_else(|| self.relation(sum, "==", "==")),
            Formula::NonNegative(sum) if sum.offset() == -1 => self.relation(&sum.shifted(1), ">", "<"),
            Formula::NonNegative(sum) => self.relation(sum, ">=", "<="),
            Formula::Divides(modulus, sum) => {
                let terms = self.side(sum, 0);
                let terms = if sum.terms().len() > 1 { format!("({terms})") } else { terms };
                format!("{terms} % {modulus} == {}", (-sum.offset()).rem_euclid(*modulus))
            }
            // Only a constant is left, and a disjunct is never empty.
            _ => "true".to_owned(),
        }
    }

    /// An equation that fixes a `bool` or a constructor.
    fn discrete(&self, sum: &Linear) -> Option<String> {
        let &[(var, factor)] = sum.terms() else { return None };
        let (place, value) = (&self.places[var.0 as usize], -sum.offset() / factor);
        match self.features[var.0 as usize].kind {
            Kind::Truth => Some(format!("{}{place}", if value == 0 { "!" } else { "" })),
            Kind::Tag(data) => {
                let id = data.constructor(usize::try_from(value).ok()?);
                let fields = vec!["_".to_owned(); self.program[id].fields.len()];
                Some(format!("matches!({place}, {})", self.program.show_constructor(id, &fields)))
            }
            _ => None,
        }
    }

    /// `sum symbol 0`, with the negative terms moved to the other side.
    fn relation(&self, sum: &Linear, symbol: &str, mirrored: &str) -> String {
        let negated = sum.times(-1);
        if sum.terms().iter().all(|(_, factor)| *factor < 0) {
            return self.relation(&negated, mirrored, symbol);
        }
        format!("{} {symbol} {}", self.side(sum, 0), self.side(&negated, negated.offset()))
    }

    /// The positive terms of a sum, and a constant.
    fn side(&self, sum: &Linear, constant: i128) -> String {
        let mut terms = Vec::new();
        for &(var, factor) in sum.terms().iter().filter(|(_, factor)| *factor > 0) {
            let place = &self.places[var.0 as usize];
            let name = match self.features[var.0 as usize].kind {
                Kind::Length => format!("len({place})"),
                Kind::Count(id) => format!("count({} in {place})", self.program[id].name),
                Kind::Falsehoods => format!("count(false in {place})"),
                _ => place.clone(),
            };
            terms.push(if factor == 1 { name } else { format!("{factor} * {name}") });
        }
        match constant {
            _ if terms.is_empty() => constant.to_string(),
            0 => terms.join(" + "),
            _ => format!("{} {} {}", terms.join(" + "), if constant < 0 { '-' } else { '+' }, constant.unsigned_abs()),
        }
    }
}
