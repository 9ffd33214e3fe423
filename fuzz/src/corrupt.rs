//! Certificates that are corrupted at random. The kernel may accept one only for a module that keeps its promises.
//!
//! ```text
//! #[sig(fn(Nat[a]) -> Nat[<= a])]      becomes    #[sig(fn(Nat[a]) -> Nat[< a])]
//! Domain(n >= 1)                       becomes    Domain(true)
//! ```
//!
//! A change to a finished list of steps nearly always leaves the later ones out of step. So most corruptions are made
//! while the steps are derived, and the rest of the derivation agrees with the lie.

use std::cell::RefCell;
use std::rc::Rc;

use sized_rules_kernel::prover::Log;
use sized_rules_kernel::sizes::{Context, Derivation, Sizes, Typed};
use sized_rules_kernel::{Certificate, Condition, Elaborator, Extent, Proved, Question, Step};
use sized_rules_program::{
    CallGraph, Claim, Comparison, Program, SizeExpr, SizeFormula, SizeIndex, SizeTerm, SizedType, Subject,
};
use sized_rules_search::elaborator;
use sized_rules_solver::{Formula, Linear, Var};

use crate::random::Random;

/// What the kernel makes of a corrupted copy of `certificate`.
pub fn check(written: &Program, certificate: &Certificate, random: &mut Random) -> Option<Proved> {
    let mut certificate = certificate.clone();
    for _ in 0..random.below(3) {
        change_annotation(&mut certificate, random);
    }
    // No steps can be derived from annotations that have no meaning.
    let faults =
        sized_rules_kernel::check(written, &certificate, &elaborator, &Log::OFF).err().unwrap_or_default().faults;
    if faults.iter().any(|fault| matches!(fault.0, Condition::SameAnnotations | Condition::WellFormed)) {
        return None;
    }
    // How many steps there are for each lie. With none at all, the changed annotations stand alone.
    let (honesty, seed) = (*random.pick(&[1, 2, 4, 16, usize::MAX]), random.next());
    let program = certificate.program.clone();
    for group in &CallGraph::new(&program).groups {
        for &id in &group.functions {
            let liar = Liar::new(&program, honesty, random.next());
            let steps = liar.steps.clone();
            Derivation::new(&program, id, Box::new(liar), &Log::OFF).check_definition(group.recursion());
            certificate.proofs[id.0].steps = steps.take();
        }
    }
    if random.below(4) == 0 && !certificate.proofs.is_empty() {
        let at = random.below(certificate.proofs.len());
        change_step(&mut certificate.proofs[at].steps, random);
    }
    sized_rules_kernel::check(written, &certificate, &|program| Box::new(Liar::new(program, honesty, seed)), &Log::OFF)
        .ok()
}

/// The search's own choices, but for one in `honesty`.
struct Liar<'p> {
    honest: Box<dyn Elaborator + 'p>,
    honesty: usize,
    random: Random,
    steps: Rc<RefCell<Vec<Step>>>,
}

impl<'p> Liar<'p> {
    fn new(program: &'p Program, honesty: usize, seed: u64) -> Self {
        Liar { honest: elaborator(program), honesty, random: Random(seed), steps: Rc::default() }
    }
}

impl Elaborator for Liar<'_> {
    fn step(&mut self, question: Question<'_>, context: &Context) -> Option<Step> {
        let random = &mut self.random;
        let step = match question {
            _ if random.below(self.honesty) > 0 => self.honest.step(question, context)?,
            Question::Let(value) => Step::Let(value.clone()),
            // To keep what the search would forget could take very long.
            Question::Keep(_) if random.below(4) > 0 => self.honest.step(question, context)?,
            Question::Keep(_) => Step::Keep(false),
            Question::Domain(_, condition) => {
                let positive = Linear::var(Var(random.below(context.now() as usize + 1) as u32)).at_least(1);
                Step::Domain(
                    random.pick(&[Formula::TRUE, Formula::TRUE, Formula::FALSE, condition.clone(), positive]).clone(),
                )
            }
            Question::Lemma(_) => Step::Lemma(random.below(4) > 0),
            Question::Instance { types, .. } => {
                let count = random.below(4);
                let any = |_| (random.below(types.len()), *random.pick(&[Extent::GivenOrMade, Extent::UpToGiven]));
                Step::Instance((0..count).map(any).collect())
            }
            Question::Column(_) => Step::Column(random.below(3)),
        };
        self.steps.borrow_mut().push(step.clone());
        Some(step)
    }
}

/// Drops a step, repeats one, or lowers the size that one states.
fn change_step(steps: &mut Vec<Step>, random: &mut Random) {
    let at = random.below(steps.len().max(1));
    let Some(step) = steps.get(at).cloned() else { return };
    match (step, random.below(3)) {
        (Step::Let(value), 0) => {
            let sizes =
                if let Sizes::Number(size) = &value.sizes { Sizes::Number(size.shifted(-1)) } else { Sizes::None };
            steps[at] = Step::Let(Rc::new(Typed { sizes, ..(*value).clone() }));
        }
        (step, 1) => steps.insert(at, step),
        _ => drop(steps.remove(at)),
    }
}

fn change_annotation(certificate: &mut Certificate, random: &mut Random) {
    let Certificate { program, proofs, .. } = certificate;
    let at = random.below(proofs.len().max(1));
    let (Some(function), Some(proof)) = (program.functions.get_mut(at), proofs.get_mut(at)) else { return };
    let never = Claim { formula: SizeFormula::Constant(false), span: function.span };
    let arrow = function.signature.as_mut().map(|signature| &mut signature.arrow);
    match (random.below(8), arrow) {
        (0, Some(arrow)) => *if random.below(2) == 0 { &mut arrow.requires } else { &mut arrow.ensures } = Some(never),
        (1, Some(arrow)) => arrow.params.iter_mut().for_each(|sized| change_brackets(sized, random)),
        (2, Some(arrow)) => change_brackets(&mut arrow.result, random),
        (3, Some(arrow)) => arrow.ensures.iter_mut().for_each(|it| change(SizeTerm::Formula(&mut it.formula), random)),
        (4, _) => proof.rank = random.below(3),
        (5, _) => proof.closed_form = Some(SizeExpr::Size(Subject::Position(0))).filter(|_| function.arity > 0),
        (6, _) => {
            let equations = program.measures.iter_mut().flat_map(|measure| &mut measure.equations);
            equations.for_each(|equation| change(SizeTerm::Expr(equation), random));
        }
        _ => {
            let components = function.decreases.iter_mut().flat_map(|decreases| &mut decreases.components);
            components.for_each(|component| change(SizeTerm::Expr(component), random));
        }
    }
}

fn change_brackets(sized: &mut SizedType, random: &mut Random) {
    match sized {
        SizedType::Indexed(_, SizeIndex::Compares(comparison, _), _) if random.below(2) == 0 => {
            *comparison = *random.pick(&[Comparison::Lt, Comparison::Eq, Comparison::Gt]);
        }
        SizedType::Indexed(_, SizeIndex::Compares(_, expr), _) => change(SizeTerm::Expr(expr), random),
        SizedType::Indexed(_, SizeIndex::Truth(formula), _) => change(SizeTerm::Formula(formula), random),
        SizedType::Indexed(inner, _, span) => {
            **inner =
                SizedType::Indexed(inner.clone(), SizeIndex::Compares(Comparison::Lt, SizeExpr::Constant(1)), *span);
        }
        SizedType::Arguments(parts) | SizedType::Fields(parts) => {
            parts.iter_mut().for_each(|it| change_brackets(it, random))
        }
        SizedType::Arrow(arrow) => arrow.params.iter_mut().for_each(|param| change_brackets(param, random)),
        SizedType::Any => {}
    }
}

/// Changes about one part in three of a size or a formula.
fn change(term: SizeTerm<'_>, random: &mut Random) {
    term.visit(&mut |term| match (term, random.below(6)) {
        (SizeTerm::Expr(SizeExpr::Constant(number) | SizeExpr::Scale(number, _)), 0 | 1) => {
            *number = number.saturating_sub(1)
        }
        (SizeTerm::Expr(expr), 0) => **expr = SizeExpr::Scale(-1, Box::new(expr.clone())),
        (SizeTerm::Expr(expr), 1) => **expr = SizeExpr::Constant(0),
        (SizeTerm::Formula(SizeFormula::Compare(_, comparison, _)), 0 | 1) => *comparison = Comparison::Lt,
        (SizeTerm::Formula(formula), 0) => **formula = SizeFormula::Constant(false),
        _ => {}
    });
}
