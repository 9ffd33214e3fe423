//! Or-patterns on open terms: a step that is taken is right for every instance.

use crate::{normalize, parse};
use sized_rules::{Draft, Strategy};

#[sized_rules::sized_rules]
mod m {
    pub fn first(p: (u8, u8)) -> u8 {
        match p {
            (x, 0) | (_, x) => x,
        }
    }

    pub fn guarded(p: (u8, u8)) -> u8 {
        match p {
            (x, _) | (_, x) if x > 0 => x,
            _ => 9,
        }
    }

    pub fn committed(p: (u8, u8)) -> u8 {
        if let (0, x) | (x, _) = p
            && x > 0
        {
            x
        } else {
            9
        }
    }

    #[partial]
    pub fn among(x: u8, pair: (u8, u8)) -> u8;
    rules! { among(x, (x, _) | (_, x)) => x; }
}

#[test]
fn rewriting_an_open_term_agrees_with_each_instance() {
    let system = m::system();
    let forms = [
        "first(P)",
        "guarded(P)",
        "committed(P)",
        "among(1, P)",
        "match P { (x, 0) | (_, x) => x }",
        "match P { (x, 1) | (1, x) if x != 1 => x, _ => 9 }",
        "match P { (0, _) | (_, 1) => 1, _ => 9 }",
        "if let (0, x) | (x, _) = P && x > 0 { x } else { 9 }",
    ];
    let pairs = ["(n, 0)", "(n, 1)", "(0, n)", "(1, n)", "(2, n)", "(n, n)"];
    for text in forms.iter().flat_map(|form| pairs.map(|pair| form.replace('P', pair))) {
        let term = parse(system, &text);
        let stepped = system.steps(&term, Strategy::Outermost).last().map_or(term.clone(), |step| step.term);
        assert_eq!(stepped, system.normalize(&term), "{text}");
        for n in 0..3 {
            let instance = |term: Draft| system.build(&Draft::closure(["n"], term).apply([Draft::number(n)])).unwrap();
            assert!(system.convertible(&instance((&stepped).into()), &instance((&term).into())), "{text} at {n}");
        }
    }
}

#[test]
fn a_repeated_variable_may_be_in_any_alternative() {
    for (text, normal) in [("among(1, (1, 2))", "1"), ("among(2, (1, 2))", "2"), ("among(a, (b, a))", "a")] {
        assert_eq!(normalize(m::system(), text).to_string(), normal);
    }
    assert_eq!(normalize(m::system(), "among(3, (1, 2))").to_string(), "among(3, (1, 2))");
}

#[test]
fn alternatives_that_overlap_in_too_many_ways_are_refused() {
    let text = |value: &str, choice: &str| {
        let pattern: String = (0..40).map(|index| choice.replace('x', &format!("x{index}")) + ", ").collect();
        format!("match ({}) {{ ({pattern}) if x39 > 0 => x0 }}", format!("{value}, ").repeat(40))
    };
    let error = m::system().parse(&text("(1, 2)", "(x, _) | (_, x)")).unwrap_err();
    assert!(error.to_string().ends_with("too many alternatives that overlap"), "{error}");
    assert_eq!(normalize(m::system(), &text("Err(1)", "Ok(x) | Err(x)")).to_string(), "1");
}

#[test]
fn an_if_let_excludes_the_earlier_alternative_and_no_other() {
    for (pattern, value, normal) in [
        ("x @ 0..=2 | x @ 1..=5", 4, "4"),
        ("x @ 0..=2 | x @ 1..=5", 1, "9"),
        ("x @ 0..=2 | (x @ 7 | x @ 0)", 7, "7"),
        ("x @ 4 | x", 5, "5"),
    ] {
        let text = format!("if let {pattern} = {value} && x > 3 {{ x }} else {{ 9 }}");
        assert_eq!(normalize(m::system(), &text).to_string(), normal, "{text}");
    }
}
