//! Preconditions in a form that can be checked at run time, by native code and by the rewriter alike.
//!
//! That form has no quantifier, written or implied. One is implied where a variable is bound inside a type argument, as
//! in `Option<Nat[a]>`: on `None` the precondition holds if it does for some `a` that a value could have. Such a variable
//! is *optional*, and is eliminated once for each set of them that can be absent.
//!
//! ```text
//! written    fn(Option<u32[a]>, u32[b]) -> _ requires a < b
//! checked    (a is absent && b >= 1) || (a is present && a < b)
//! ```

use crate::front::error::{Error, Result};
use crate::front::spans::Spans;
use sized_rules_kernel::prover::{Log, Query, Topic};
use sized_rules_kernel::sizes::{Context, Derivation, Path};
use sized_rules_kernel::{Detail, Elaborator, Question, Step};
use sized_rules_program::{
    Arrow, Budget, Claim, CollectVec, Comparison, FunctionId, Program, Set, Signature, SizeExpr, SizeFormula,
    SizeIndex, SizeTerm, SizeVar, SizedType, Span, Subject, Type,
};
use sized_rules_solver::{self as solver, Formula, Linear, Var};

/// Each optional variable doubles the check.
const MOST_OPTIONAL: usize = 6;

/// The solver's steps for one elimination.
const SOLVER_STEPS: u64 = 2_000_000;

/// A larger side of `==` gets a variable, and past so many variables the parts of a struct get none until they are used.
const LARGEST_TEST: usize = 100;
const LARGEST_CONTEXT: u32 = 100_000;

const TOO_HARD: &str = "the solver reached its limit on its `exists`, its `forall` and its sizes inside type arguments";

/// How many values a bracket speaks of: in `Nat[a]`, in `Option<Nat[a]>` and in `List<Nat[a]>`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Count {
    One,
    AtMostOne,
    Any,
}

/// The inside of a bracket, where it was written, and how many values it speaks of.
type Bracket<'s> = (&'s mut SizeIndex, Span, Count);

/// A signature that asks the same of the arguments as the function's, and can be checked at run time. `queries` gets what it
/// takes from the solver.
pub fn check(program: &Program, id: FunctionId, spans: &Spans, queries: &mut Vec<Query>) -> Result<Option<Signature>> {
    let Some(written) = program[id].signature.as_ref().filter(|_| program.checks_precondition(&program[id])) else {
        return Ok(None);
    };
    let refusal = |span: Span, note: &str| {
        let message = format!("the precondition of `{}` cannot be checked at run time", program[id].name);
        Error::new(spans.place(span), message).note(note).help("simplify it, or make the function private")
    };
    let mut signature = written.clone();
    let Signature { variables, arrow, span } = &mut signature;
    let mut brackets = brackets(program, id, &mut arrow.params);

    let mut optional = Set::new();
    for (index, _, count) in &brackets {
        let &&mut SizeIndex::Binds(var) = index else { continue };
        optional.extend((*count > Count::One).then_some(var));
        let measures = |&(subject, measure): &(_, Option<_>)| subject == Subject::Variable(var) && measure.is_some();
        if *count == Count::Any && written.arrow.subjects().iter().any(measures) {
            let name = &variables[var.0];
            let note = format!("a measure is of one value, but `{name}` stands for every element of a container");
            return Err(refusal(*span, &note));
        }
    }

    // A bracket that speaks of an optional variable becomes a name for its value, and a claim about that name:
    // `u32[> a]` becomes `u32[_1]` with `_1 > a`.
    let mut claims = arrow.requires.iter().map(|claim| (None, claim.formula.clone())).collect_vec();
    let mut plain = Vec::new();
    for (index, span, count) in &mut brackets {
        let name = SizeVar(variables.len());
        let claim = match index {
            SizeIndex::Binds(_) => continue,
            SizeIndex::Compares(comparison, bound) => {
                SizeFormula::Compare(SizeExpr::Size(Subject::Variable(name)), *comparison, bound.clone())
            }
            SizeIndex::Truth(formula) => {
                SizeFormula::Iff(Box::new(SizeFormula::Holds(Subject::Variable(name))), Box::new(formula.clone()))
            }
        };
        let Some(&var) = optional.iter().find(|&&var| mentions(&claim, var)) else {
            plain.push(index);
            continue;
        };
        if *count == Count::Any && matches!(index, SizeIndex::Compares(comparison, _) if *comparison != Comparison::Eq)
        {
            let note =
                format!("this bounds every element by `{}`, which may stand for no value at all", variables[var.0]);
            return Err(refusal(*span, &note));
        }
        **index = SizeIndex::Binds(name);
        variables.push(format!("_{}", name.0));
        optional.extend((*count > Count::One).then_some(name));
        claims.push((Some(name), claim));
    }

    let mut eliminate = |arrow: &Arrow, formula: &SizeFormula, absent: &[SizeVar]| {
        eliminate(Derivation::new(program, id, Box::new(Reading(program)), &Log::OFF), arrow, formula, absent, queries)
    };
    let mut is_done = true;
    let mut without_quantifiers = |term: SizeTerm<'_>, arrow: &Arrow| {
        term.visit(&mut |term| {
            if let SizeTerm::Formula(formula @ (SizeFormula::Exists(..) | SizeFormula::Forall(..))) = term {
                let plain = eliminate(arrow, formula, &[]);
                is_done &= plain.is_some();
                **formula = plain.unwrap_or(SizeFormula::Constant(false));
            }
        });
    };
    for index in plain {
        match index {
            SizeIndex::Compares(_, expr) => without_quantifiers(SizeTerm::Expr(expr), &written.arrow),
            SizeIndex::Truth(formula) => without_quantifiers(SizeTerm::Formula(formula), &written.arrow),
            SizeIndex::Binds(_) => {}
        }
    }
    claims.iter_mut().for_each(|(_, claim)| without_quantifiers(SizeTerm::Formula(claim), arrow));

    optional.retain(|&var| claims.iter().any(|(_, claim)| mentions(claim, var)));
    let too_hard = || refusal(written.span, TOO_HARD);
    if !is_done || optional.len() > MOST_OPTIONAL {
        return Err(too_hard());
    }
    if !claims.is_empty() {
        let formula = by_presence(&optional, &[], &mut |absent| {
            let applies = |name: &Option<SizeVar>| name.is_none_or(|name| !absent.contains(&name));
            let claims = claims.iter().filter(|(name, _)| applies(name)).map(|(_, claim)| claim.clone());
            let all = SizeFormula::And(claims.collect_vec());
            if absent.is_empty() { Some(all) } else { eliminate(arrow, &all, absent) }
        });
        arrow.requires = Some(Claim { formula: formula.ok_or_else(too_hard)?, span: *span });
    }
    Ok(Some(signature))
}

/// The brackets on a function's parameters, outside function types.
fn brackets<'s>(program: &Program, id: FunctionId, params: &'s mut [SizedType]) -> Vec<Bracket<'s>> {
    let types = program[id].params().iter().map(|param| param.ty.clone());
    let mut pending = params.iter_mut().zip(types).map(|(sized, ty)| (sized, ty, Count::One)).collect_vec();
    let mut found = Vec::new();
    while let Some((sized, ty, count)) = pending.pop() {
        let (parts, types, count) = match sized {
            SizedType::Any | SizedType::Arrow(_) => continue,
            SizedType::Indexed(inner, index, span) => {
                found.push((index, *span, count));
                pending.push((inner, ty, count));
                continue;
            }
            SizedType::Fields(parts) => (parts, program.product_fields(&ty).unwrap_or_default(), count),
            SizedType::Arguments(parts) => {
                let holds_one = matches!(ty, Type::Data(id, _) if id.is_builtin());
                (parts, ty.arguments().to_vec(), count.max(if holds_one { Count::AtMostOne } else { Count::Any }))
            }
        };
        pending.extend(parts.iter_mut().zip(types).map(|(part, ty)| (part, ty, count)));
    }
    found
}

fn mentions(formula: &SizeFormula, var: SizeVar) -> bool {
    formula.subjects().iter().any(|(subject, _)| *subject == Subject::Variable(var))
}

/// Asks of each variable whether it is absent, and then goes on to the `case` for those that are.
fn by_presence(
    undecided: &[SizeVar],
    absent: &[SizeVar],
    case: &mut dyn FnMut(&[SizeVar]) -> Option<SizeFormula>,
) -> Option<SizeFormula> {
    let Some((&var, rest)) = undecided.split_first() else { return case(absent) };
    let is_present = SizeFormula::Not(Box::new(SizeFormula::Absent(var)));
    Some(SizeFormula::Or(vec![
        SizeFormula::And(vec![SizeFormula::Absent(var), by_presence(rest, &[absent, &[var]].concat(), case)?]),
        SizeFormula::And(vec![is_present, by_presence(rest, absent, case)?]),
    ]))
}

/// A formula with no quantifier that says: `formula` holds for some sizes that the `absent` variables could have.
fn eliminate<'p>(
    mut derivation: Derivation<'p>,
    arrow: &'p Arrow,
    formula: &SizeFormula,
    absent: &[SizeVar],
    queries: &mut Vec<Query>,
) -> Option<SizeFormula> {
    let scope = &derivation.enter_as(Some(arrow)).frame.scope;

    let mut sizes: Vec<SizeExpr> = Vec::new();
    for (subject, measure) in formula.subjects() {
        let size = measure.map_or(SizeExpr::Size(subject), |measure| SizeExpr::Measure(measure, subject));
        let is_free = |var: SizeVar| scope.variables.contains_key(&var.0) && !absent.contains(&var);
        // A measure of a struct may make its parts, which must not happen under a quantifier.
        if matches!(subject, Subject::Variable(var) if scope.variables.contains_key(&var.0)) {
            derivation.size_expr(&size, scope);
        }
        if matches!(subject, Subject::Variable(var) if is_free(var)) && !sizes.contains(&size) {
            sizes.push(size);
        }
    }
    // Each size that the check can compute gets a variable of its own, and all other variables are eliminated.
    let mut facts = vec![derivation.size_formula(formula, scope)];
    let mut names: Vec<(Var, SizeExpr)> = Vec::new();
    for size in sizes {
        let (value, var) = (derivation.size_expr(&size, scope), derivation.context.fresh());
        facts.push(Formula::eq(&Linear::var(var), &value));
        names.push((var, size));
    }
    let whole = Formula::and(facts);
    let whole = Formula::and(derivation.context.hypotheses(&Path::default(), &whole).into_iter().chain([whole]));
    let others = whole.free_vars().into_iter().filter(|var| names.iter().all(|(named, _)| named != var)).collect_vec();
    let plain = solver::eliminate(&others, &whole, &mut Budget::new(SOLVER_STEPS))?;
    let (function, quantified) = (&derivation.program[derivation.function].name, Formula::exists(others, whole));
    for (known, goal) in [(&quantified, &plain), (&plain, &quantified)] {
        let smtlib = solver::smtlib(std::slice::from_ref(known), goal);
        queries.push(Query { function: function.clone(), topic: Topic::Precondition, smtlib, valid: Some(true) });
    }
    written(&plain, &names)
}

/// The steps that it takes to read a precondition as the kernel does. It needs only the sizes that the signature names.
struct Reading<'p>(&'p Program);

impl Elaborator for Reading<'_> {
    fn step(&mut self, question: Question<'_>, context: &Context) -> Option<Step> {
        Some(match question {
            Question::Let(value) => Step::Let(value.clone()),
            Question::Keep(Detail::Test(test)) => Step::Keep(!test.holds.is_larger_than(LARGEST_TEST)),
            Question::Keep(Detail::Parts(ty)) => {
                Step::Keep(self.0.measures_of(ty).next().is_some() && context.now() < LARGEST_CONTEXT)
            }
            _ => Step::Keep(false),
        })
    }
}

/// A formula of the solver, in the syntax of signatures.
fn written(formula: &Formula, names: &[(Var, SizeExpr)]) -> Option<SizeFormula> {
    let expr = |linear: &Linear| {
        let constant = (!linear.overflowed()).then(|| SizeExpr::Constant(linear.offset()))?;
        linear.terms().iter().try_fold(constant, |sum, (var, factor)| {
            let size = names.iter().find(|(named, _)| named == var)?.1.clone();
            Some(SizeExpr::Add(Box::new(sum), Box::new(SizeExpr::Scale(*factor, Box::new(size)))))
        })
    };
    let remainder = |linear, divisor: &i128| Some(SizeExpr::Rem(Box::new(expr(linear)?), *divisor));
    let against_zero = |expr, comparison| SizeFormula::Compare(expr, comparison, SizeExpr::Constant(0));
    let all = |parts: &[Formula]| parts.iter().map(|part| written(part, names)).collect::<Option<Vec<_>>>();
    Some(match formula {
        Formula::Constant(truth) => SizeFormula::Constant(*truth),
        Formula::NonNegative(linear) => against_zero(expr(linear)?, Comparison::Ge),
        Formula::Zero(linear) => against_zero(expr(linear)?, Comparison::Eq),
        Formula::Divides(divisor, linear) => against_zero(remainder(linear, divisor)?, Comparison::Eq),
        Formula::NotDivides(divisor, linear) => against_zero(remainder(linear, divisor)?, Comparison::Ne),
        Formula::And(parts) => SizeFormula::And(all(parts)?),
        Formula::Or(parts) => SizeFormula::Or(all(parts)?),
        Formula::Exists(..) | Formula::Forall(..) => return None,
    })
}
