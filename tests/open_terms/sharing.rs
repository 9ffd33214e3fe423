//! Whatever is shared stays shared. The values and terms here have 2⁶⁰ paths, so no tree of them could be built or walked.

use crate::allocations::within;
use crate::{normalize, parse};
use m::{List, Tree, TreeView};
use sized_rules::{Draft, Strategy, Term, TermView};

#[sized_rules::sized_rules]
mod m {
    #[derive(PartialOrd)]
    pub enum Tree {
        Leaf,
        Node(Tree, Tree),
    }
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
    pub struct Boxed {
        pub inner: Mixed,
    }
    pub enum Mixed {
        End,
        Tuples((Mixed, u8), (Mixed, u8)),
        Structs(Boxed, Boxed),
        Options(Option<Mixed>, Option<Mixed>),
        Results(Result<Mixed, u8>, Result<Mixed, u8>),
        Lists(List<List<Mixed>>),
        Others(Other, Other),
    }
    pub enum Other {
        Back(Mixed),
    }

    pub fn full(n: u64) -> Tree {
        if n == 0 {
            return Leaf;
        }
        let t = full(n - 1);
        Node(t, t)
    }

    #[partial]
    pub fn same(x: Tree, y: Tree) -> bool;
    rules! { same(x, x) => true; }

    #[measure]
    pub fn leaves(t: Tree) -> u128 {
        match t {
            Leaf => 1,
            Node(left, right) => leaves(left) + leaves(right),
        }
    }

    #[sig(fn(Tree[t], List<Tree[<= 60]>) -> bool requires t >= 60 && leaves(t) > 1000)]
    pub fn demanding(_t: Tree, _l: List<Tree>) -> bool {
        true
    }

    pub enum Bag<T> {
        One(T),
        Both(Bag<T>, Bag<T>),
    }

    #[sig(fn(Bag<u8[< 5]>) -> bool)]
    pub fn small(_bag: Bag<u8>) -> bool {
        true
    }

    #[trusted]
    pub fn is_leaf(t: Tree) -> bool {
        matches!(t.view(), TreeView::Leaf)
    }

    #[trusted]
    pub fn left(t: Tree) -> Tree {
        match t.view() {
            TreeView::Node(left, _) => left.clone(),
            TreeView::Leaf => Tree::Leaf,
        }
    }

    #[trusted]
    pub fn grown(n: u64) -> Tree {
        (0..n).fold(Tree::Leaf, |t, _| Tree::Node(t.clone(), t))
    }

    #[trusted]
    pub fn both<T>(bag: Bag<T>) -> Bag<T> {
        Bag::Both(bag.clone(), bag)
    }

    #[trusted]
    pub fn iterate(f: fn(Tree) -> Tree, n: u64) -> Tree {
        (0..n).fold(Tree::Leaf, |t, _| Tree::Node(t.clone(), f(t)))
    }

    #[trusted]
    pub fn last(f: fn(Tree) -> Tree, n: u64) -> Tree {
        (0..n).fold(Tree::Leaf, |t, _| f(t))
    }

    #[trusted]
    pub fn doubled(text: String) -> String {
        text.repeat(2)
    }

    #[trusted]
    pub fn is_empty(texts: List<String>) -> bool {
        texts.iter().next().is_none()
    }
}

#[sized_rules::sized_rules(sync)]
mod threads {
    pub enum Tree {
        Leaf,
        Node(Tree, Tree),
    }

    #[trusted]
    pub fn id(t: Tree) -> Tree {
        t
    }
}

/// `start`, then `link` 60 times, then `end`.
fn chain(start: &str, link: &str, end: &str) -> String {
    format!("let t = {start}; {} {end}", format!("let t = {link}; ").repeat(60))
}

fn doubled(end: &str) -> String {
    chain("Leaf", "Node(t, t)", end)
}

#[track_caller]
fn bounded(text: &str, steps: u64) -> Option<Term> {
    let term = parse(m::system(), text);
    m::system().normalize_within(&term, steps).ok()
}

#[test]
fn values_and_terms_convert_both_ways() {
    within(1, || {
        let term = normalize(m::system(), "full(60)");
        assert!(Term::from(&m::full(60)) == term);
        assert!(Term::from(&Tree::try_from(&term).unwrap()) == term);

        let pair = normalize(m::system(), &doubled("(Some(t), Cons(t, Nil))"));
        assert!(Term::from(&<(Option<Tree>, List<Tree>)>::try_from(&pair).unwrap()) == pair);

        let term = normalize(threads::system(), &doubled("id(t)"));
        assert!(Term::from(&threads::Tree::try_from(&term).unwrap()) == term);
    });
}

#[test]
fn sharing_goes_through_every_kind_of_container() {
    for link in [
        "Tuples((t, 1), (t, 2))",
        "{ let p = (t, 1); Tuples(p, p) }",
        "{ let p = Boxed { inner: t }; Structs(p, p) }",
        "{ let p = Some(t); Options(p, p) }",
        "{ let p = Ok(t); Results(p, p) }",
        "{ let p = Cons(t, Nil); Lists(Cons(p, Cons(p, Nil))) }",
        "Lists(Cons(Cons(t, Cons(t, Nil)), Nil))",
        "{ let p = Back(t); Others(p, p) }",
        "Others(Back(t), Back(t))",
    ] {
        let term = normalize(m::system(), &chain("End", link, "t"));
        assert!(within(1, || Term::from(&m::Mixed::try_from(&term).unwrap()) == term), "{link}");
    }
}

#[test]
fn one_term_may_be_read_at_two_types() {
    let term = normalize(m::system(), "let l = Cons(1, Nil); (l, l)");
    assert_eq!(TryFrom::try_from(&term), Ok((List::Cons(1_u8, List::Nil), List::Cons(1_i64, List::Nil))));
}

#[test]
fn sharing_is_kept_at_any_depth() {
    let job = || {
        let term = Term::from(&m::grown(50_000));
        let tree = Tree::try_from(&term).unwrap();
        assert!(matches!(tree.view(), TreeView::Node(..)) && Term::from(&tree) == term);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(job).unwrap().join().unwrap();
}

#[test]
fn trusted_functions_take_and_give_shared_values() {
    let full = normalize(m::system(), "full(60)");
    within(2, || {
        assert_eq!(bounded(&doubled("is_leaf(t)"), 100).unwrap().to_string(), "false");
        for text in ["grown(60)", "iterate(|t| t, 60)", &chain("Leaf", "Node(t, left(Node(t, Leaf)))", "t")] {
            assert!(bounded(text, 200).unwrap() == full, "{text}");
        }
        let generic = bounded(&chain("One(full(60))", "both(t)", "t"), 1000).unwrap();
        assert!(generic == normalize(m::system(), &chain("One(full(60))", "Both(t, t)", "t")));
    });
}

#[test]
fn a_result_shares_the_parts_that_it_takes_from_an_argument() {
    let spine = format!("{}Leaf{}", "Node(".repeat(2000), ", Leaf)".repeat(2000));
    let term = parse(m::system(), &format!("let t = {spine}; ({})", "left(t), ".repeat(100)));
    assert_eq!(within(2, || m::system().normalize(&term)).size(), 1 + 100 * 3999);
}

#[test]
fn a_trusted_loop_does_not_keep_all_that_its_closure_made() {
    let text = "last(|t| match t { Node(l, r) => Node(r, l), Leaf => Node(Leaf, full(1)) }, 300000)";
    assert_eq!(within(32, || normalize(m::system(), text)).to_string(), "Node(Node(Leaf, Leaf), Leaf)");
}

#[test]
fn the_step_limit_bounds_the_strings_that_trusted_functions_copy() {
    assert!(within(400, || bounded(&chain("\"a\"", "doubled(t)", "t"), 200)).is_none());
    let list = "let l = Cons(s, l); ".repeat(5000);
    let text = format!("let s = \"{}\"; let l = Nil; {list} is_empty(l)", "a".repeat(1 << 20));
    assert!(within(400, || bounded(&text, 6000)).is_none());
}

#[test]
fn comparisons_and_preconditions_look_at_a_shared_part_once() {
    for end in [
        "t == full(60)",
        "t <= full(60)",
        "same(t, full(60))",
        "demanding(t, Cons(t, Cons(t, Nil)))",
        &format!("{{ {} }}", chain("One(4)", "Both(t, t)", "small(t)")),
    ] {
        assert_eq!(within(1, || bounded(&doubled(end), 1000)).unwrap().to_string(), "true", "{end}");
    }
    for end in ["demanding(t, Cons(Node(t, t), Nil))", &chain("One(5)", "Both(t, t)", "small(t)")] {
        assert!(matches!(bounded(&doubled(end), 1000).unwrap().view(), TermView::Call(..)), "{end}");
    }
}

#[test]
fn the_step_limit_counts_large_comparisons() {
    let list = format!("{}Nil{}", "Cons(1, ".repeat(10_000), ")".repeat(10_000));
    let text = |count| format!("let a = {list}; let b = {list}; ({})", "a == b, ".repeat(count));
    assert!(bounded(&text(10), 2000).is_some());
    assert!(bounded(&text(1900), 2000).is_none());
}

/// The term after 61 steps at the root, which substitute the `let`s of a [`chain`] and rewrite nothing else.
fn substituted(text: &str) -> Term {
    m::system().steps(&parse(m::system(), text), Strategy::Outermost).nth(60).unwrap().term
}

#[test]
fn a_shared_term_that_is_not_normal_is_rewritten_once() {
    for link in ["g(t, t)", "g(if a { t } else { Leaf }, if b { t } else { Leaf })", "h(|x| t, |y| t)"] {
        let (term, expected) = (substituted(&chain("full(1)", link, "t")), chain("Node(Leaf, Leaf)", link, "t"));
        let normal = within(2, || m::system().normalize_within(&term, 1000)).unwrap();
        assert!(normal == normalize(m::system(), &expected), "{link}");
        assert!(m::system().next_steps(&substituted(&expected)).is_empty(), "{link}");
    }
}

#[test]
fn sharing_is_kept_under_binders() {
    for link in ["g(t, t)", "g(if a { t } else { Leaf }, if b { t } else { Leaf })", "h(|x| t, |y| t)"] {
        let closure = format!("|z| {{ {} }}", chain("z", link, "t"));
        let expected = normalize(m::system(), &chain("n", link, "t"));
        within(8, || {
            assert!(normalize(m::system(), &format!("({closure})(n)")) == expected, "{link}");
            let TermView::Closure(_, body) = substituted(&closure).view() else { panic!("{link}") };
            assert!(body == normalize(m::system(), &chain("z", link, "t")), "{link}");
        });
    }
}

#[test]
fn a_shared_term_in_a_draft_is_checked_and_rewritten_once() {
    let open = normalize(m::system(), &chain("n", "g(t, t)", "t"));
    let build = |draft: Draft| within(8, || m::system().build(&draft)).unwrap();
    assert!(within(8, || m::system().normalize_within(&build((&open).into()), 0)).unwrap() == open);

    let bound = build(Draft::closure(["n"], open.into()));
    let applied = build(Draft::from(bound).apply([Draft::name("Leaf")]));
    assert!(within(8, || m::system().normalize(&applied)) == normalize(m::system(), &chain("Leaf", "g(t, t)", "t")));

    let doubled = (0..60).fold(Draft::name("x"), |t, _| Draft::call("Node", [t.clone(), t]));
    let applied = build(Draft::closure(["x"], doubled).apply([Draft::name("Leaf")]));
    assert!(m::system().normalize(&applied) == Term::from(&m::full(60)));
}

#[test]
fn a_shared_part_of_a_draft_must_fit_each_of_its_places() {
    let doubled = (0..60).fold(Draft::name("x"), |t, _| Draft::call("Node", [t.clone(), t]));
    let at = |argument: Draft| Draft::closure(["x"], doubled.clone()).apply([argument]);
    assert!(m::system().build(&Draft::tuple([at(Draft::name("Leaf")), at(Draft::name("n"))])).is_ok());
    assert!(m::system().build(&Draft::tuple([at(Draft::name("Leaf")), at(true.into())])).is_err());
}
