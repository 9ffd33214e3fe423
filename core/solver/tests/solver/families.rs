//! Formulas with known answers that are large, unbounded or at the solver's limits. Budgets keep the costs in check.

use sized_rules_program::Budget;
use sized_rules_solver::{Formula, Linear, Var, Verdict, define, eliminate, prove};

const STEPS: u64 = 20_000_000;

fn number(value: i128) -> Linear {
    Linear::constant(value)
}

/// Hypotheses, built in the order in which a checker would meet them.
#[derive(Default)]
struct Facts {
    facts: Vec<Formula>,
    vars: u32,
}

impl Facts {
    fn define(&mut self, definition: impl FnOnce(Var) -> Formula) -> Linear {
        self.vars += 1;
        self.facts.push(definition(Var(self.vars)));
        Linear::var(Var(self.vars))
    }

    fn integer(&mut self) -> Linear {
        self.define(|_| Formula::TRUE)
    }

    fn natural(&mut self) -> Linear {
        self.define(|var| Formula::non_negative(Linear::var(var)))
    }

    fn at_most(&mut self, limit: &Linear) -> Linear {
        let value = self.natural();
        self.facts.push(Formula::le(&value, limit));
        value
    }

    fn boolean(&mut self) -> Formula {
        Formula::eq(&self.at_most(&number(1)), &number(1))
    }

    fn max(&mut self, a: &Linear, b: &Linear) -> Linear {
        self.define(|var| define::max(var, &[a.clone(), b.clone()]))
    }

    fn max_of<'a>(&mut self, values: impl Iterator<Item = &'a Linear>) -> Linear {
        values.cloned().reduce(|a, b| self.max(&a, &b)).unwrap()
    }

    fn quotient(&mut self, dividend: &Linear, divisor: i128) -> Linear {
        self.define(|var| define::quotient(var, dividend, divisor))
    }

    fn either(&mut self, a: &Linear, b: &Linear) -> Linear {
        let condition = self.boolean();
        self.define(|var| define::choice(var, &condition, a, b))
    }

    #[track_caller]
    fn proves(&self, goal: &Formula) -> bool {
        let mut budget = Budget::new(STEPS);
        let verdict = prove(&self.facts, goal, &mut budget);
        println!("{}: {} steps", std::panic::Location::caller(), STEPS - budget.remaining());
        match verdict {
            Verdict::Valid => true,
            Verdict::Refuted(model) => {
                assert!(self.facts.iter().all(|fact| fact.evaluate(&model) == Some(true)));
                assert_ne!(goal.evaluate(&model), Some(true));
                false
            }
            Verdict::OutOfBudget => panic!("not decided"),
        }
    }
}

#[test]
fn nested_maxima() {
    let mut facts = Facts::default();
    let large: Vec<_> = (0..31).map(|_| facts.natural()).collect();
    let small: Vec<_> = large.iter().map(|limit| facts.at_most(limit)).collect();
    let (low, high, reversed) =
        (facts.max_of(small.iter()), facts.max_of(large.iter()), facts.max_of(large.iter().rev()));
    assert!(facts.proves(&Formula::le(&low, &high)));
    assert!(!facts.proves(&Formula::lt(&low, &high)));
    assert!(facts.proves(&Formula::eq(&high, &reversed)));
    assert!(facts.proves(&Formula::le(&high, &large.iter().fold(number(0), |sum, value| sum.plus(value)))));
}

/// Thirty steps in a row, none of which raises the value, though all may keep it.
#[track_caller]
fn never_rises(step: impl Fn(&mut Facts, &Linear) -> Linear) {
    let mut facts = Facts::default();
    let first = facts.natural();
    let last = (0..30).fold(first.clone(), |value, _| step(&mut facts, &value));
    assert!(facts.proves(&Formula::le(&last, &first)));
    assert!(!facts.proves(&Formula::lt(&last, &first)));
}

#[test]
fn branches_that_subtract() {
    never_rises(|facts, x| facts.either(&x.shifted(-1), x));
    never_rises(|facts, x| {
        let (a, b) = (facts.natural(), facts.natural());
        facts.either(&x.minus(&a), &x.minus(&b))
    });
    never_rises(|facts, x| {
        let inner = facts.either(&x.shifted(-2), &x.shifted(-5));
        facts.either(&inner, x)
    });
}

#[test]
fn branches_that_divide() {
    never_rises(|facts, x| {
        let half = facts.quotient(x, 2);
        facts.either(&half, x)
    });
    never_rises(|facts, x| {
        let (half, third) = (facts.quotient(x, 2), facts.quotient(x, 3));
        facts.either(&half, &third)
    });
}

#[test]
fn branches_that_call() {
    never_rises(|facts, x| {
        let (a, b) = (facts.at_most(x), facts.at_most(x));
        let c = facts.at_most(&b);
        facts.either(&a, &c)
    });
    never_rises(|facts, x| {
        let predecessor = facts.max(&x.shifted(-1), &number(0));
        facts.either(&predecessor, x)
    });
}

#[test]
fn branches_that_keep_a_sum() {
    let mut facts = Facts::default();
    let (mut a, mut b) = (facts.natural(), facts.natural());
    let total = a.plus(&b);
    for _ in 0..30 {
        let (c, d) = (facts.integer(), facts.integer());
        let pair = |x: &Linear, y: &Linear| Formula::and([Formula::eq(&c, x), Formula::eq(&d, y)]);
        facts.facts.push(Formula::or([pair(&a.shifted(1), &b), pair(&a, &b.shifted(1))]));
        (a, b) = (c, d);
    }
    assert!(facts.proves(&Formula::eq(&a.plus(&b), &total.shifted(30))));
}

#[test]
fn many_disequalities() {
    let mut facts = Facts::default();
    let x = facts.natural();
    facts.facts.extend((0..500).map(|index| Formula::ne(&x, &number(index * 7 % 500))));
    assert!(facts.proves(&Formula::ge(&x, &number(500))));
    assert!(!facts.proves(&Formula::gt(&x, &number(500))));
}

#[test]
fn rational_solutions_do_not_count() {
    let mut facts = Facts::default();
    let (x, y, z) = (facts.integer(), facts.integer(), facts.integer());
    // Pugh's example, sheared along a third variable so that branching never ends.
    let (x, y) = (x.plus(&z), y.minus(&z));
    let between =
        |low, expr: Linear, high| Formula::and([Formula::le(&number(low), &expr), Formula::le(&expr, &number(high))]);
    facts.facts.push(between(27, x.times(11).plus(&y.times(13)), 45));
    assert!(facts.proves(&between(-10, x.times(7).minus(&y.times(9)), 4).negated()));
    assert!(!facts.proves(&between(-10, x.times(7).minus(&y.times(9)), 5).negated()));
}

#[test]
fn unbounded_quantifiers() {
    let [n, a, b] = [0, 1, 2].map(|index| Linear::var(Var(index)));
    let pays = |first, second| Formula::eq(&n, &a.times(first).plus(&b.times(second)));
    let coins = Formula::and([pays(3, 5), Formula::ge(&a, &number(0)), Formula::ge(&b, &number(0))]);
    let payable_from =
        |least| Formula::ge(&n, &number(least)).implies(Formula::exists(vec![Var(1), Var(2)], coins.clone()));
    assert!(Facts::default().proves(&payable_from(8)));
    assert!(!Facts::default().proves(&payable_from(7)));
    assert!(Facts::default().proves(&Formula::exists(vec![Var(1), Var(2)], pays(1_000_000_007, 998_244_353))));
}

#[test]
fn elimination_simplifies() {
    let [a, b, m] = [0, 1, 2].map(|index| Linear::var(Var(index)));
    let without_m = |formula| eliminate(&[Var(2)], &formula, &mut Budget::new(STEPS)).unwrap();
    assert_eq!(without_m(Formula::and([Formula::lt(&a, &m), Formula::le(&m, &b)])), Formula::lt(&a, &b));
    assert_eq!(without_m(define::quotient(Var(2), &a, 10)), Formula::TRUE);
    assert_eq!(without_m(define::max(Var(2), &[a.clone(), b])), Formula::TRUE);
    assert_eq!(without_m(Formula::eq(&a, &m.times(2))), Formula::divides(2, &a));
}

#[test]
fn limits_give_no_answer() {
    let x = Linear::var(Var(0));
    let huge = x.times(i128::MAX).times(2);
    assert_eq!(prove(&[], &Formula::eq(&huge, &huge), &mut Budget::new(STEPS)), Verdict::OutOfBudget);
    assert_eq!(prove(&[], &Formula::ge(&x, &number(0)), &mut Budget::new(1)), Verdict::OutOfBudget);
}

#[test]
fn depth_never_overflows_the_stack() {
    let x = Linear::var(Var(0));
    let nested = |depth| {
        (0..depth).fold(Formula::gt(&x, &number(0)), |inner, level| {
            Formula::or([Formula::eq(&x, &number(-level)), Formula::and([Formula::lt(&x, &number(level + 9)), inner])])
        })
    };
    assert!(!Facts::default().proves(&nested(295)));
    assert!(Facts::default().proves(&Formula::exists(vec![Var(0)], nested(295))));
    let alternating = (0..290).fold(Formula::gt(&x, &number(0)), |inner, _| {
        Formula::Forall([Var(1)].into(), Formula::exists(vec![Var(0)], inner).into())
    });
    assert!(Facts::default().proves(&alternating));
    assert_eq!(prove(&[], &nested(1000), &mut Budget::new(STEPS)), Verdict::OutOfBudget);
}
