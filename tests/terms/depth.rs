//! Terms of any depth, on a small stack.

use crate::rules::m::{self, List, Tree};
use crate::{normalize, parse};
use sized_rules::{Draft, Strategy, Term};

const DEPTH: usize = 30_000;

fn on_a_small_stack(job: fn()) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(job).unwrap().join().unwrap();
}

fn nest(before: &str, inside: &str, after: &str) -> String {
    format!("{}{inside}{}", before.repeat(DEPTH), after.repeat(DEPTH))
}

#[test]
fn every_form_nests() {
    on_a_small_stack(|| {
        for text in [
            nest("plus(a, ", "b", ")"),
            nest("Some(", "a", ")"),
            nest("(", "a", ",)"),
            nest("!", "a", ""),
            nest("", "a", " + 1"),
            nest("", "a", ".0"),
            nest("a && (", "a", ")"),
            nest("if a { b } else ", "{ c }", ""),
            nest("match a { S(a) => ", "a", " }"),
            nest("let a = S(a); ", "a", ""),
            nest("{ let a = ", "a", "; a }"),
            nest("f(|x| ", "x", ")"),
            format!("match {} {{ {} => x }}", nest("Some(", "a", ")"), nest("Some(", "x", ")")),
            format!("(a: {})", nest("List<", "u8", ">")),
        ] {
            let term = parse(&text);
            assert!(parse(&term.to_string()) == term);
            let normal = m::system().normalize(&term);
            assert!(m::system().steps(&normal, Strategy::Innermost).next().is_none());
        }
        assert!(m::system().parse(&nest("(", "", "")).is_err());
    });
}

#[test]
fn deep_terms_rewrite() {
    on_a_small_stack(|| {
        let list = |element: &str, end| nest(&format!("Cons({element}, "), end, ")");
        assert!(normalize(&format!("map(S, {})", list("a", "l"))).to_string() == list("S(a)", "map(S, l)"));
        assert_eq!(normalize(&format!("triangle({DEPTH})")).to_string(), (DEPTH * (DEPTH + 1) / 2).to_string());
        assert_eq!(normalize(&format!("{0} <= {0}", list("1", "Nil"))).to_string(), "true");
        let step = m::system().steps(&parse(&list("a", "append(Nil, l)")), Strategy::Outermost).next().unwrap();
        assert!(step.position.len() == DEPTH && step.term == parse(&list("a", "l")));
    });
}

#[test]
fn deep_values_and_drafts_convert() {
    on_a_small_stack(|| {
        let tree = (0..DEPTH).fold(Tree::Node(List::Nil), |tree, _| Tree::Node(List::Cons(tree, List::Nil)));
        let term = Term::from(&tree);
        assert!(Tree::try_from(&term) == Ok(tree));
        let draft = (0..DEPTH).fold(Draft::from(&term), |draft, _| Draft::call("Some", [draft]));
        assert_eq!(m::system().build(&draft).unwrap().size(), term.size() + DEPTH);
    });
}
