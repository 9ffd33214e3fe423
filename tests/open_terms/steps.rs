//! `next_steps` takes memory linear in the term, besides the positions that it lists.

use crate::allocations::peak;
use crate::parse;
use sized_rules::{Strategy, TermView};

#[sized_rules::sized_rules]
mod m {
    pub enum List {
        Nil,
        Cons(u8, List),
    }

    pub fn id(x: u8) -> u8 {
        x
    }

    pub fn pick(r: Result<u8, u8>) -> u8;
    rules! {
        pick(Ok(x) | Err(x)) if x > 9 => 0;
        pick(Ok(x) | Err(x)) if x <= 9 => x;
    }
}

#[test]
fn each_step_takes_a_constant_besides_its_position() {
    const REDEXES: usize = 1000;
    let deep = format!("{}Nil{}", "Cons(id(1), ".repeat(REDEXES), ")".repeat(REDEXES));
    let wide = format!("({})", "id(1), ".repeat(REDEXES));
    // Each of these redexes substitutes into all that follow.
    let nested = format!("{}x{}", "(|y| { let x = y; ".repeat(REDEXES / 2), "})(x)".repeat(REDEXES / 2));
    let closures = (0..REDEXES / 2).rfold("0".to_owned(), |body, index| format!("(|x{index}| {body} + x{index})(1)"));
    for (text, count) in [(deep, REDEXES), (wide, REDEXES), (nested, 2), (closures, REDEXES / 2)] {
        let term = parse(m::system(), &text);
        let (steps, bytes) = peak(|| {
            let steps = m::system().next_steps(&term);
            assert!(steps.iter().step_by(10).all(|step| step.term.size() < term.size()));
            steps
        });
        let positions: usize = steps.iter().map(|step| size_of_val(&step.position[..])).sum();
        assert_eq!(steps.len(), count);
        assert!(bytes - positions < 1000 * REDEXES, "{bytes} bytes, of which {positions} are positions");
    }
}

#[test]
fn the_term_of_a_step_is_like_any_other() {
    let system = m::system();
    let term = parse(system, "Cons(id(a), Cons(id(2), Nil))");
    let steps = system.next_steps(&term);
    let lines: Vec<_> = steps.iter().map(ToString::to_string).collect();
    assert_eq!(
        lines,
        [
            "Cons(a, Cons(id(2), Nil))  by the body of `id` at 0",
            "Cons(id(a), Cons(2, Nil))  by the body of `id` at 1.0"
        ]
    );
    assert_eq!(steps[0].term, system.steps(&term, Strategy::Outermost).next().unwrap().term);
    assert_eq!(steps[1].term.free_variables(), ["a"]);
    assert!(matches!(steps[0].term.view(), TermView::Constructor("Cons", _)));
    assert!(system.convertible(&steps[0].term, &steps[1].term));
    assert_eq!(u8::try_from(&system.next_steps(&parse(system, "id(2)"))[0].term), Ok(2));
}

#[test]
fn rules_are_numbered_as_they_are_written() {
    for (text, index) in [("pick(Ok(10))", 0), ("pick(Err(10))", 0), ("pick(Ok(1))", 1), ("pick(Err(1))", 1)] {
        assert_eq!(m::system().next_steps(&parse(m::system(), text))[0].rule.index(), Some(index), "{text}");
    }
}
