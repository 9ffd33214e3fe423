//! On formulas whose variables are bounded, trying every value gives the right answer.

use sized_rules_program::Budget;
use sized_rules_solver::{Formula, Linear, Model, Var, Verdict, define, eliminate, minimize, prove};

use crate::random::{Generator, VARS, within};

const RADIUS: i128 = 3;

fn budget() -> Budget {
    Budget::new(200_000_000)
}

/// The model with every choice of values for the variables.
fn models(vars: &[Var], model: &Model) -> Vec<Model> {
    let Some((&var, rest)) = vars.split_first() else { return vec![model.clone()] };
    let choices = (-RADIUS..=RADIUS).flat_map(|value| {
        let mut model = model.clone();
        model.set(var, value);
        models(rest, &model)
    });
    choices.collect()
}

fn holds(formula: &Formula, model: &Model) -> bool {
    match formula {
        Formula::And(parts) => parts.iter().all(|part| holds(part, model)),
        Formula::Or(parts) => parts.iter().any(|part| holds(part, model)),
        Formula::Exists(vars, body) => models(vars, model).iter().any(|model| holds(body, model)),
        Formula::Forall(vars, body) => models(vars, model).iter().all(|model| holds(body, model)),
        _ => formula.evaluate(model).unwrap(),
    }
}

fn generator(seed: u64) -> Generator {
    let mut generator = Generator::new(seed);
    generator.radius = Some(RADIUS);
    generator.coefficients = [1, 3, 9][seed as usize % 3];
    generator
}

fn bounded() -> Vec<Formula> {
    VARS[..3].iter().map(|&var| within(var, RADIUS)).collect()
}

fn check_verdicts(seeds: u64, quantifiers: usize) {
    let mut valid = 0;
    for seed in 0..seeds {
        let mut generator = generator(seed);
        let mut hypotheses = bounded();
        hypotheses.extend((0..generator.below(5)).map(|_| generator.formula(2, quantifiers / 2)));
        let goal = generator.formula(2, quantifiers);
        let refutes = |model: &Model| hypotheses.iter().all(|fact| holds(fact, model)) && !holds(&goal, model);
        match prove(&hypotheses, &goal, &mut budget()) {
            Verdict::Valid => {
                assert!(!models(&VARS[..3], &Model::default()).iter().any(refutes), "seed {seed}");
                valid += 1;
            }
            Verdict::Refuted(model) => assert!(refutes(&model), "seed {seed}"),
            Verdict::OutOfBudget => panic!("seed {seed} was not decided"),
        }
    }
    assert!(valid > seeds / 5 && valid < seeds * 4 / 5, "{valid} of {seeds} valid is a lopsided sample");
}

#[test]
fn verdicts_without_quantifiers() {
    check_verdicts(2000, 0);
}

#[test]
fn verdicts_with_alternating_quantifiers() {
    check_verdicts(400, 3);
}

#[test]
fn elimination_gives_an_equivalent() {
    for seed in 0..200 {
        let body = Formula::and([within(VARS[0], RADIUS), generator(seed).formula(2, 1)]);
        let result = eliminate(&VARS[..1], &body, &mut budget()).unwrap_or_else(|| panic!("seed {seed}"));
        assert!(!result.free_vars().contains(&VARS[0]));
        let original = Formula::exists(vec![VARS[0]], body);
        for model in models(&VARS[1..3], &Model::default()) {
            assert_eq!(result.evaluate(&model), Some(holds(&original, &model)), "seed {seed}");
        }
    }
}

#[test]
fn minimal_models_are_minimal() {
    let objective: Vec<_> = VARS[..3].iter().map(|&var| Linear::var(var)).collect();
    let rank = |model: &Model| [0, 1, 2].map(|index| (model.value(VARS[index]).abs(), model.value(VARS[index]) < 0));
    for seed in 0..200 {
        let mut generator = generator(seed);
        let formula = Formula::and(bounded().into_iter().chain((0..3).map(|_| generator.formula(1, 0))));
        let best =
            models(&VARS[..3], &Model::default()).into_iter().filter(|model| holds(&formula, model)).min_by_key(rank);
        assert_eq!(minimize(&[formula], &objective, &mut budget()), best, "seed {seed}");
    }
}

#[test]
fn definitions_fix_their_variable() {
    let [a, b] = [VARS[0], VARS[1]].map(Linear::var);
    let result = VARS[2];
    for model in models(&VARS[..3], &Model::default()) {
        let [x, y, value] = [0, 1, 2].map(|index| model.value(VARS[index]));
        let definitions = [
            (define::max(result, &[a.clone(), b.clone()]), x.max(y)),
            (define::choice(result, &Formula::ne(&a, &b), &a, &Linear::constant(1)), if x != y { x } else { 1 }),
            (define::quotient(result, &a, 2), x.div_euclid(2)),
            (define::quotient(result, &a, -2), (-x).div_euclid(2)),
        ];
        for (definition, expected) in definitions {
            assert_eq!(holds(&definition, &model), value == expected, "{definition:?} in {model:?}");
        }
    }
}
