use crate::{Constant, FIRST, random, text, with_program};
use sized_rules_cases::coverage::{self, Report};
use sized_rules_program::{Literal, Pattern, PatternKind, Program};
use sized_rules_rewrite::{Fuel, Head, Rewriter, Term};
use std::collections::HashSet;

fn report(items: &str) -> Report {
    with_program(items, |program| coverage::check(program, &mut Constant::default()))
}

fn rules(ty: &str, patterns: &[&str]) -> String {
    let rules: String = patterns.iter().map(|pattern| format!("f({pattern}) => 0;")).collect();
    format!("fn f(x: {ty}) -> u8; rules! {{ {rules} }}")
}

#[test]
fn shows_the_missing_cases() {
    for (ty, patterns, missing) in [
        ("Nat", &["Z", "S(S(_))"][..], "`f(1)`"),
        ("Nat", &["0", "1"], "`f(S(S(_)))`"),
        ("Nat", &["0", "18446744073709551615", "S(S(_))"], "`f(1)`"),
        ("Color", &["Green"], "`f(Red)` and `f(Blue)`"),
        ("u8", &["0..=9", "11..=254"], "`f(10)` and `f(255)`"),
        ("u8", &["1", "3", "5", "7"], "`f(0)`, `f(2)`, `f(4)` and more"),
        ("i128", &["0.."], "`f(..=-1)`"),
        ("u128", &["0..=340282366920938463463374607431768211454"], "`f(340282366920938463463374607431768211455)`"),
        ("usize", &["0..=65535"], "`f(65536..)`"),
        ("char", &["..='a'", "'c'.."], "`f('b')`"),
        ("&'static str", &["\"a\""], "`f(_)`"),
        ("(bool, Option<bool>)", &["(true, _)", "(_, None | Some(true))"], "`f((false, Some(false)))`"),
        ("Option<List<Void>>", &["None"], "`f(Some(_))`"),
    ] {
        let errors: Vec<_> = report(&rules(ty, patterns)).errors.iter().map(text).collect();
        assert_eq!(errors, [format!("rules of `f` do not cover {missing}")]);
    }
}

#[test]
fn knows_the_whole_of_each_type() {
    for (ty, patterns) in [
        ("i8", &["-128..=-1", "0..=127"][..]),
        ("isize", &["..=0", "1.."]),
        ("char", &["'\\0'..='\\u{D7FF}'", "'\\u{E000}'..='\\u{10FFFF}'"]),
        ("Nat", &["0", "S(0 | 1)", "S(S(S(_)))"]),
        ("Result<u8, (bool, Void)>", &["Ok(_)"]),
        ("List<Void>", &["Nil"]),
        ("Option<Endless>", &["None"]),
    ] {
        let errors = report(&format!("{} enum Endless {{ More(Endless) }}", rules(ty, patterns))).errors;
        assert_eq!(errors, [], "{ty}");
    }
}

#[test]
fn leaves_guards_and_repeated_variables_to_the_oracle() {
    let items = "fn f(x: Nat, y: Nat) -> u8; rules! { f(Z, _) => 0; f(S(x), x) => 1; f(S(x), y) if x != y => 2; }";
    assert!(text(&report(items).errors[0]).contains("`f(S(_), _)` has a condition"));
    with_program(items, |program| {
        let report = coverage::check(program, &mut Constant { answer: true, ..Constant::default() });
        assert_eq!(report.errors, []);
        assert_eq!(report.warnings[0].message, "this rule of `f` can never fire");
    });
}

#[test]
fn checks_every_match_unless_partial() {
    let function = "fn f(x: Option<Color>) -> u8 { let g = |c: Color| match c { Red | Blue => 0 }; g(Red) }";
    assert_eq!(report(function).errors[0].message, "patterns in `f` do not cover `Green`");
    assert_eq!(report(&format!("#[partial] {function}")).errors, []);
    let refutable = report("fn f(x: Option<u8>) -> u8 { let Some(y) = x; y }");
    assert!(refutable.errors[0].help.as_ref().unwrap().starts_with("write `let .. else`"));
}

#[test]
fn ten_thousand_rules_fit_the_budget() {
    let rules: String = (0..10_000).map(|n| format!("f({}, {}) => 0;", n / 100, n % 100)).collect();
    let errors = report(&format!("fn f(x: u8, y: u8) -> u8; rules! {{ {rules} f(100.., _) => 1; f(_, 101..) => 1; }}"));
    assert!(errors.errors[0].message.starts_with("rules of `f` do not cover `f(0, 100)`"));
}

#[test]
fn an_exponential_matrix_gets_an_error() {
    // Each rule tests a column of its own and the last one, so no branch ends before that.
    let width = 40;
    let rule = |column: usize, value: bool, last: bool| {
        let mut patterns = vec!["_".to_owned(); width];
        patterns[column] = value.to_string();
        format!("f({}, {last}) => 0;", patterns.join(", "))
    };
    let rules: String = (0..width)
        .flat_map(|n| [(true, true), (true, false), (false, true), (false, false)].map(|(a, b)| rule(n, a, b)))
        .collect();
    let params: String = (0..=width).map(|n| format!("x{n}: bool,")).collect();
    assert!(
        report(&format!("fn f({params}) -> u8; rules! {{ {rules} }}")).errors[0].message.contains("too many cases")
    );
}

fn matches(program: &Program, pattern: &Pattern, value: &Term) -> bool {
    let all = |patterns: &[Pattern], values: &[Term]| patterns.iter().zip(values).all(|(p, v)| matches(program, p, v));
    match &pattern.kind {
        PatternKind::Literal(literal) => *value.head() == Head::literal(literal, &pattern.ty),
        PatternKind::Range(low, high) => {
            let value = match *value.head() {
                Head::Int(_, n) => Literal::Int(n),
                Head::Numeral(_, n) => Literal::Numeral(n),
                _ => Literal::Bool(value.as_bool().unwrap()),
            };
            low.as_ref().is_none_or(|low| *low <= value) && high.as_ref().is_none_or(|high| value <= *high)
        }
        PatternKind::Construct(id, fields) => {
            value.as_constructor(program).is_some_and(|(found, values)| found == *id && all(fields, &values))
        }
        PatternKind::Tuple(parts) => all(parts, value.children()),
        PatternKind::Or(alternatives) => alternatives.iter().any(|pattern| matches(program, pattern, value)),
        _ => true,
    }
}

#[test]
fn gaps_and_hidden_arms_agree_with_enumeration() {
    let (mut complete, mut hidden) = (0, 0);
    for mut random in random::seeds(300) {
        let [a, b] = random.types();
        let count = 1 + random.below(7);
        let arms: String =
            (0..count).map(|n| format!("({}, {}) => {n},", random.pattern(a, 3), random.pattern(b, 3))).collect();
        let items = format!("fn f(x: {a}, y: {b}) -> u8 {{ match (x, y) {{ {arms} }} }}");
        with_program(&items, |program| {
            let mut oracle = Constant { answer: true, ..Constant::default() };
            let warnings = coverage::check(program, &mut oracle).warnings.len();
            let (rewriter, mut results) = (Rewriter::new(program), HashSet::new());
            for arguments in random::arguments(program) {
                let result = rewriter.normalize(&Term::call(FIRST, arguments.clone()), &mut Fuel::new(100)).unwrap();
                let tuple = Term::new(Head::Tuple, arguments);
                let gaps = oracle.cases.iter().filter(|case| matches(program, &case[0], &tuple)).count();
                assert_eq!(gaps, usize::from(!result.is_value()), "{items} on {}", tuple.display(program));
                results.extend(result.is_value().then(|| result.display(program).to_string()));
            }
            // An arm that only an empty type keeps from firing is not reported.
            assert!(
                warnings == count - results.len() || items.contains("Void") && warnings < count - results.len(),
                "{items}"
            );
            complete += usize::from(oracle.cases.is_empty());
            hidden += warnings;
        });
    }
    assert!(complete > 0 && hidden > 0);
}
