//! Building terms and taking them apart without text.

use crate::properties::{Generator, Sort};
use crate::rules::m;
use crate::{normalize, parse};
use sized_rules::{Draft, Term, TermView};

fn build(draft: Draft) -> Result<String, String> {
    m::system().build(&draft).map(|term| term.to_string()).map_err(|error| error.to_string())
}

/// A draft from the views of `term` and of all its parts.
fn copy(term: &Term) -> Draft {
    let all = |terms: Vec<Term>| terms.iter().map(copy).collect::<Vec<_>>();
    match term.view() {
        TermView::Variable(name) => Draft::name(name),
        TermView::Constructor(name, parts) | TermView::Call(name, parts) => Draft::call(name, all(parts)),
        TermView::Tuple(parts) => Draft::tuple(all(parts)),
        TermView::Apply(callee, arguments) => copy(&callee).apply(all(arguments)),
        TermView::Closure(names, body) => Draft::closure(names, copy(&body)),
        TermView::Field(whole, name) => copy(&whole).field(name),
        TermView::Operation(name, operands) => Draft::operation(&name, all(operands)),
        _ => term.into(),
    }
}

#[test]
fn a_term_can_be_rebuilt_from_its_views() {
    for seed in 0..500 {
        let term = parse(&Generator::new(seed, true).term(Sort::ALL[seed as usize % 4], 4).text);
        for term in [m::system().normalize(&term), term] {
            assert_eq!(m::system().build(&copy(&term)), Ok(term));
        }
    }
}

#[test]
fn drafts_are_type_checked() {
    let sum = |left, right| Draft::call("plus", [left, right]);
    assert_eq!(build(sum(Draft::number(2), parse("1").into())).unwrap(), "plus(2, 1)");
    let less = Draft::operation("<", [Draft::name("i"), Draft::number(0)]);
    assert_eq!(
        build(Draft::branch(less, Draft::name("Mark::Dot"), Draft::name("Dash"))).unwrap(),
        "if i < 0 { Mark::Dot } else { Dash }"
    );
    assert_eq!(
        build(sum(true.into(), Draft::number(1))).unwrap_err(),
        "mismatched types: expected `Nat`, found `bool`"
    );
    assert!(build(Draft::tuple([parse("S(x)").into(), parse("length(x)").into()])).is_err());
    assert!(build(Draft::closure(["x"], Draft::call("x", [Draft::name("x")]))).is_err());
    assert_eq!(build(Draft::name("a b")).unwrap_err(), "`a b` is not a name");
    assert_eq!(build(Draft::operation("+", [])).unwrap_err(), "`+` takes 2 arguments, not 0");
}

#[test]
fn a_closure_binds_the_free_variables_of_a_term() {
    let substituted = Draft::closure(["n"], normalize("triangle(n)").into()).apply([Draft::number(4)]);
    assert_eq!(m::system().normalize(&m::system().build(&substituted).unwrap()).to_string(), "10");
}

#[test]
fn a_private_function_gets_no_arguments_from_outside() {
    let private = Err("function `hidden` is private".to_owned());
    let stuck = normalize("reveal(Cons(n, l))");
    assert_eq!(build(Draft::call("length", [(&stuck).into()])).unwrap(), "length(Cons(hidden(n), map(hidden, l)))");
    assert_eq!(build(Draft::call("hidden", [Draft::number(1)])), private);
    assert_eq!(build(Draft::closure(["n"], stuck.into())), private);

    let stuck = normalize("reveal(l)");
    let TermView::Call("map", arguments) = stuck.view() else { panic!("{stuck}") };
    assert_eq!(build(Draft::from(&arguments[0]).apply([Draft::number(1)])), private);
    let TermView::Closure(names, body) = arguments[0].view() else { panic!("{stuck}") };
    assert_eq!(build(Draft::closure(names, body.into())), private);
}

#[test]
fn a_shared_term_is_checked_once() {
    let shared = normalize(&format!("{} x", "let x = g(x, x); ".repeat(100)));
    assert_eq!(m::system().build(&Draft::call("S", [shared.into()])).unwrap().free_variables(), ["g", "x"]);
}
