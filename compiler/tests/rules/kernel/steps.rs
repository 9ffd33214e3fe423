//! No step of a derivation, no rank, and no question that the solver gives up on makes a bad module pass.

use sized_rules_kernel::prover::Log;
use sized_rules_kernel::sizes::Truth;
use sized_rules_kernel::{Condition, Detail, Elaborator, Extent, Question, Step, check};
use sized_rules_program::Program;
use sized_rules_program::limits::{Failure, Limit, failing};
use sized_rules_search::{elaborator, prove};

use super::{HONEST, Liar, Lie, assert_accepted, assert_rejected, bare, derived, forged, lowered, rejection, verdict};

const PRED: &str = "#[partial] #[sig(fn(Nat[a]) -> Nat[< a])] fn pred(x: Nat) -> Nat { match x { S(y) => y } }";

const EVERYWHERE: Lie =
    |question| matches!(question, Question::Domain(..)).then_some(Step::Domain(Truth::all(&[]).holds));
const NOWHERE: Lie = |question| matches!(question, Question::Domain(..)).then_some(Step::Domain(Truth::any(&[]).holds));
const ANY_LEMMA: Lie = |question| matches!(question, Question::Lemma(_)).then_some(Step::Lemma(true));
const NO_PARTS: Lie = |question| matches!(question, Question::Keep(Detail::Parts(_))).then_some(Step::Keep(false));
const NO_MEMBERS: Lie = |question| matches!(question, Question::Keep(Detail::Members(_))).then_some(Step::Keep(false));

/// A lie does not help `template` with the first text in place of `HOLE`. With the second it needs none.
#[track_caller]
fn twins(lie: Lie, template: &str, bad: &str, good: &str) {
    let [bad, good] = [bad, good].map(|text| template.replace("HOLE", text));
    let written = lowered(&bad);
    assert_rejected(&bad, verdict(&written, &derived(bare(&written), lie)), Condition::Theorem);
    assert_accepted(&good, forged(&good, |_| {}));
}

#[test]
fn a_domain_is_proved() {
    let module =
        format!("{PRED} #[partial] #[decreases(x)] fn f(x: Nat) -> Nat {{ match x {{ HOLE => f(pred(x)) }} }}");
    twins(EVERYWHERE, &module, "_", "S(_)");
}

#[test]
fn a_small_domain_rules_out_no_constructor() {
    let module = "#[sig(fn(List<u8[< a]>, u8[a]) -> u8[<= HOLE])] fn f(l: List<u8>, a: u8) -> u8 {
        match l { Nil => 0, Cons(x, _) => x }
    }";
    twins(NOWHERE, module, "0", "a");
}

#[test]
fn a_lemma_is_proved() {
    let module = "#[partial] #[decreases(n)] fn f(n: u8) -> u8 { HOLE }";
    twins(ANY_LEMMA, module, "let m = match n { 1 => 0, 2 => 1 }; f(m)", "match n { 1 => f(0), 2 => f(1) }");
}

#[test]
fn a_lemma_about_guards_is_proved() {
    let module = format!(
        "{PRED} #[sig(fn(Nat[a]) -> bool[a >= 0])] fn yes(x: Nat) -> bool {{ true }}
         #[partial] fn f(x: Nat) -> u8;
         rules! {{ f(x) if HOLE => 0; f(x) if x == Z => 1; }}"
    );
    fn lying(program: &Program) -> Box<dyn Elaborator + '_> {
        Box::new(Liar { search: elaborator(program), lie: EVERYWHERE, record: None })
    }
    let items = module.replace("HOLE", "yes(pred(x))");
    let written = lowered(&items);
    let found = rejection(&items, check(&written, &derived(bare(&written), HONEST), &lying, &Log::OFF));
    assert!(found.case_errors.iter().any(|error| error.message.contains("overlap")), "{found:?}");
    let items = module.replace("HOLE", "x != Z && yes(pred(x))");
    assert_accepted(&items, forged(&items, |_| {}));
}

#[test]
fn a_type_argument_is_not_narrowed_if_a_closure_can_hand_out_values() {
    let module = "
        fn feed<T>(source: fn(fn(T) -> u8) -> u8, sink: fn(T) -> u8, _first: T) -> u8 { source(sink) }
        #[decreases(x)] fn f(x: Nat) -> u8 { match x { Z => 0, S(y) => feed(|k| k(x), |z| f(HOLE), y) } }";
    let narrow = |question: &Question<'_>| {
        matches!(question, Question::Instance { .. }).then(|| Step::Instance(vec![(0, Extent::GivenOrMade)]))
    };
    twins(narrow, module, "z", "y");
}

#[test]
fn what_is_forgotten_may_be_anything() {
    let module = "#[sig(fn() -> List<u8[0]>)] fn f() -> List<u8> { Cons(HOLE, Nil) }";
    twins(NO_MEMBERS, module, "1", "0");
    let module =
        "enum Two<T> { Both((T, T)), Neither } #[sig(fn() -> Two<u8[0]>)] fn f() -> Two<u8> { Both((0, HOLE)) }";
    twins(NO_PARTS, module, "1", "0");
    let module =
        "enum Tree { Leaf, Node((u8, Tree)) } #[sig(fn(_) -> Tree[1])] fn f(t: Tree) -> Tree { Node((0, HOLE)) }";
    twins(NO_PARTS, module, "t", "Leaf");
}

#[test]
fn a_forgotten_part_is_not_chosen_to_fit_a_result() {
    let module = "
        struct P(u8, u8);
        #[measure] fn w(p: P) -> u8 { match p { P(n, _) => n } }
        #[sig(fn(P[p]) -> u8[r] ensures r < w(p))] fn less(p: P) -> u8 { panic!() }
        #[decreases(0)] fn f(p: P) -> u8 { let _dropped = less(p); if p.0 HOLE 0 { f(p) } else { 0 } }";
    twins(NO_PARTS, module, "==", "<");
}

#[test]
fn each_step_is_there_and_states_what_the_rule_gives() {
    let items = "#[sig(fn(u8[a]) -> u8[> a])] fn f(n: u8) -> u8 { n + 1 }";
    let written = lowered(items);
    let with = |forge: fn(&mut Vec<Step>)| {
        let mut certificate = derived(bare(&written), HONEST);
        forge(&mut certificate.proofs[0].steps);
        verdict(&written, &certificate)
    };
    assert_rejected(items, with(|steps| _ = steps.pop()), Condition::Theorem);
    // The last two steps are the types of `1` and of `n + 1`.
    assert_rejected(items, with(|steps| steps.last_chunk_mut::<2>().unwrap().reverse()), Condition::Theorem);
    assert_accepted(items, with(|_| {}));
}

#[test]
fn no_ranks_excuse_a_cycle() {
    let module = "
        #[decreases(n)] fn f(n: u8) -> u8 { g(FORTH) }
        #[decreases(n)] fn g(n: u8) -> u8 { if n == 0 { 0 } else { f(BACK) } }";
    let with = |forth, back, ranks: [usize; 2]| {
        let items = module.replace("FORTH", forth).replace("BACK", back);
        forged(&items, |it| it.proofs.iter_mut().zip(ranks).for_each(|(proof, rank)| proof.rank = rank))
    };
    for (forth, back) in [("n", "n"), ("n + 1", "n - 1")] {
        for ranks in [[0, 0], [0, 1], [1, 0]] {
            assert_rejected(&format!("{forth}, {back}, {ranks:?}"), with(forth, back, ranks), Condition::Theorem);
        }
    }
    assert_accepted(module, with("n", "n - 1", [1, 0]));
}

#[test]
fn giving_up_is_a_no() {
    let stuck = "#[partial] fn f(n: u8) -> u8 { let m = match n { 1 => 0, 2 => 1 }; g(m) }
        #[sig(fn(u8[a]) -> _ requires true)] fn g(n: u8) -> u8 { n }";
    for (items, limit, lie) in [
        ("#[sig(fn(_) -> u8[0])] fn f(n: u8) -> u8 { n }", Limit::Obligation, HONEST),
        (stuck, Limit::Obligation, ANY_LEMMA),
        ("fn f(n: u8) -> u8; rules! { f(n) if n <= 5 => 0; f(n) if n >= 5 => 1; }", Limit::Guards, HONEST),
    ] {
        let written = lowered(items);
        let certificate = derived(bare(&written), lie);
        let (found, uses) = failing(Some(Failure { limit, uses: 0..usize::MAX }), || verdict(&written, &certificate));
        rejection(items, found);
        assert!(uses.contains_key(&limit), "{items}");
    }
}

#[test]
fn a_rejection_that_the_search_cannot_explain_is_an_internal_error() {
    let written = lowered("#[sig(fn(u8[a]) -> u8[<= a])] fn f(n: u8) -> u8 { n / 2 }");
    let (proved, uses) = failing(None, || prove(&written));
    assert!(proved.is_ok());
    // The kernel asks the last question. When the search asks it again, to word the error, it is proved.
    let last = uses[&Limit::Obligation] - 1;
    let failure = Failure { limit: Limit::Obligation, uses: last..last + 1 };
    let errors = failing(Some(failure), || prove(&written)).0.unwrap_err();
    let [error] = &errors[..] else { panic!("{errors:?}") };
    assert_eq!(error.message, "internal error in sized-rules: the kernel rejects the proof of `f`");
    assert!(error.notes[0].contains("`Theorem`"), "{error:?}");
}
