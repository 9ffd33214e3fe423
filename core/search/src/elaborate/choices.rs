//! The search's side of a typing derivation: it makes each choice that the kernel's rules leave open.
//!
//! | the kernel asks | we answer |
//! | --- | --- |
//! | where `∃r. r < n` holds | `n >= 1`, by eliminating the quantifier; or nowhere, if that takes too long |
//! | whether a formula is a lemma | yes, if the solver proves it quickly |
//! | what the `A` and `B` of `map` stand for | what is given and made, `A` first since the closure makes `B` from it |
//! | whether to keep a detail | yes, until the function's budget for such details is spent |

use std::cell::RefCell;
use std::rc::Rc;

use sized_rules_kernel::sizes::{Context, Member, Path, Truth, symbol};
use sized_rules_kernel::{Detail, Elaborator, Extent, Question, Step};
use sized_rules_program::limits::Limit;
use sized_rules_program::{Arm, Budget, CollectVec, Function, Map, Program, Set, Type};
use sized_rules_solver::{self as solver, Formula, Var, Verdict};

/// The solver's steps for one side condition or one lemma.
const SOLVER_STEPS: u64 = 50_000;

/// How many closure bodies one function may unfold.
const MOST_UNFOLDINGS: u64 = 20_000;

/// A product with more parts than this is wide, and is not followed through joins.
const WIDEST_PRODUCT: usize = 64;

/// The parts of a struct are kept up to this width, and until a function has kept so many in all.
const WIDEST_KEPT: usize = 20_000;
const MOST_PARTS: u64 = 500_000;

/// A test whose formulas have more parts than this gets a variable, so that tests built on each other stay small.
const LARGEST_TEST: usize = 100;

/// A set is forgotten if opening it would add more than this to the context, or if the context is larger than that.
const LARGEST_SET: usize = 20_000;
const LARGEST_CONTEXT: u32 = 500_000;

/// Where the steps of a derivation are written down.
pub type Record = Rc<RefCell<Vec<Step>>>;

/// Makes the choices for one function.
pub struct Choices<'p> {
    program: &'p Program,
    unfoldings: Budget,
    parts: Budget,
    widths: Map<Type, usize>,
    record: Option<Record>,
}

impl<'p> Choices<'p> {
    pub fn new(program: &'p Program, record: Option<Record>) -> Self {
        Choices {
            program,
            unfoldings: Budget::new(MOST_UNFOLDINGS),
            parts: Budget::new(MOST_PARTS),
            widths: Map::new(),
            record,
        }
    }

    fn keeps(&mut self, detail: Detail<'_>, context: &Context) -> bool {
        match detail {
            Detail::Parts(ty)
                if self.width(ty) <= WIDEST_PRODUCT || matches!(ty, Type::Data(id, _) if id.is_builtin()) =>
            {
                true
            }
            Detail::Parts(ty) => {
                let fits = self.width(ty) <= WIDEST_KEPT || matches!(ty, Type::Tuple(_));
                fits && Limit::Width.spend(&mut self.parts, self.program.part_types(ty).len()).is_ok()
            }
            Detail::Whole(ty) => self.width(ty) <= 1 || !Limit::Width.is_reached(self.width(ty) > WIDEST_PRODUCT),
            Detail::Test(test) => !Limit::TestSize.is_reached(is_large(test)),
            Detail::Members([]) => true,
            Detail::Members(members) => {
                let cost = |member: &Member| if member.is_outright() { 1 } else { 10 + member.bound.len() };
                let is_large = members.iter().map(cost).sum::<usize>() > LARGEST_SET || context.now() > LARGEST_CONTEXT;
                !Limit::Unfolding.is_reached(is_large)
            }
            Detail::Unfolding => Limit::Unfolding.spend(&mut self.unfoldings, 1).is_ok(),
        }
    }

    /// How many sizes a value has side by side: 3 for `(u8, Option<(Nat, bool)>)`.
    fn width(&mut self, ty: &Type) -> usize {
        if let Some(&known) = self.widths.get(ty) {
            return known;
        }
        let parts = match (ty, self.program.product_fields(ty)) {
            (Type::Data(id, arguments), _) if id.is_builtin() => arguments.clone(),
            (_, Some(fields)) => fields,
            (_, None) => return 1,
        };
        let width = parts.iter().fold(1usize, |sum, part| sum.saturating_add(self.width(part)));
        *self.widths.entry(ty.clone()).or_insert(width)
    }
}

impl Elaborator for Choices<'_> {
    fn step(&mut self, question: Question<'_>, context: &Context) -> Option<Step> {
        let step = match question {
            Question::Let(value) => Step::Let(value.clone()),
            Question::Keep(detail) => Step::Keep(self.keeps(detail, context)),
            Question::Domain(vars, condition) => Step::Domain(domain(context, vars, condition)),
            Question::Lemma(goal) => Step::Lemma(is_lemma(context, goal)),
            Question::Instance { callee, types, is_after } => {
                Step::Instance(instance(self.program, callee, types, is_after))
            }
            Question::Column(arms) => Step::Column(column(arms)),
        };
        self.record.iter().for_each(|steps| steps.borrow_mut().push(step.clone()));
        Some(step)
    }
}

/// Where `∃vars. condition` holds. That is `true` if the definitions are seen to imply it, which keeps questions small.
fn domain(context: &Context, vars: &[Var], condition: &Formula) -> Formula {
    let eliminated = solver::eliminate(vars, condition, &mut Limit::SideCondition.budget(SOLVER_STEPS));
    let domain = eliminated.unwrap_or(Formula::FALSE);
    if is_lemma(context, &domain) { Formula::TRUE } else { domain }
}

fn is_lemma(context: &Context, goal: &Formula) -> bool {
    if let Formula::Constant(truth) = goal {
        return *truth;
    }
    let budget = &mut Limit::Simplification.budget(SOLVER_STEPS);
    solver::prove(&context.hypotheses(&Path::default(), goal), goal, budget) == Verdict::Valid
}

/// The type parameters to narrow, each after those that its values are made from. One that no closure takes is left until
/// the closures have been checked. A term that they share with the code around them, as `len(k)` in
/// `map(|x| x % len(k), l)`, then has its sizes already, and is not bound by the set of their results. One that cannot wait
/// is narrowed twice, to the same end.
fn instance(program: &Program, callee: &Function, types: &[Type], is_after: bool) -> Vec<(usize, Extent)> {
    let closures = callee.params().iter().filter_map(|param| match &param.ty {
        Type::Function(inputs, output) => Some((inputs, output)),
        _ => None,
    });
    let inputs = |made: &dyn Fn(&Type) -> bool| {
        closures.clone().filter(|(_, output)| made(output)).flat_map(|(inputs, _)| inputs).collect_vec()
    };
    let makes = |param, source| inputs(&|it| it.mentions_param(param)).iter().any(|ty| ty.mentions_param(source));
    let (mut order, mut settled) = (Vec::new(), Set::new());
    while let Some(param) = (0..types.len()).find(|&param| {
        let waits_for = |other: usize| other != param && !settled.contains(&other) && makes(param, other);
        !settled.contains(&param) && !(0..types.len()).any(waits_for)
    }) {
        settled.insert(param);
        let takers = inputs(&|_| true).into_iter().filter(|ty| ty.mentions_param(param)).collect_vec();
        let has_size = match &types[param] {
            _ if takers.is_empty() != is_after || takers.iter().any(|ty| ty.is_function()) => continue,
            Type::Param(_) | Type::Opaque(_) => continue,
            Type::Data(id, _) => program[*id].is_recursive(),
            ty => matches!(ty, Type::Int(_)),
        };
        if !makes(param, param) {
            let is_made = closures.clone().any(|(_, output)| output.mentions_param(param));
            order.extend(vec![(param, Extent::GivenOrMade); if is_made && !is_after { 2 } else { 1 }]);
        } else if has_size {
            order.push((param, Extent::UpToGiven));
        }
    }
    order
}

/// In a `match` on a tuple, the column with the most distinct symbols.
fn column(arms: &[Arm]) -> usize {
    let variety = |column: &usize| arms.iter().filter_map(|it| symbol(&it.pattern, *column)).collect::<Set<_>>().len();
    let Some(Type::Tuple(parts)) = arms.first().map(|arm| &arm.pattern.ty) else { return 0 };
    (0..parts.len()).rev().max_by_key(variety).unwrap_or(0)
}

fn is_large(test: &Truth) -> bool {
    let evidence = test.evidence.clone().into_iter().flat_map(<[Formula; 2]>::from);
    Formula::And(evidence.chain([test.holds.clone()]).collect()).is_larger_than(LARGEST_TEST + 1)
}
