//! Why the size checker refused a function, as data and as a message. Nothing here bears on the verdict.
//! The failed obligation `3 * n + 1 < n` becomes "cannot prove that `steps` terminates", with notes on the measure.

use super::{SizeNotation, advice, counterexample};
use crate::elaborate::{Decrease, Unproved};
use crate::infer::has_size;
use sized_rules_kernel::sizes::Obligation;
use sized_rules_program::{
    CollectVec, Diagnostic, Expr, ExprKind, FunctionId, Group, LocalId, Map, Order, PatternKind, Program, Set, Span,
};

/// An obligation that was not proved.
pub struct SizeError {
    /// The function whose definition it is in.
    pub function: FunctionId,
    /// The code that fails it.
    pub span: Span,
    pub cause: Cause,
    /// Notes on the sizes that break it. `None` when the solver ran out of steps.
    evidence: Option<Vec<String>>,
}

/// The kinds of obligation.
pub enum Cause {
    /// The function's own signature, at the bracket or clause `claim`.
    Signature { claim: Span },
    /// What `callee` asks of its arguments, at `claim`.
    Precondition { callee: FunctionId, claim: Span },
    /// That the measure falls at a call of `callee`, whose arguments come from these `helpers`.
    Termination { callee: FunctionId, helpers: Vec<FunctionId> },
    /// That the measure can be compared with that of `other`.
    UnevenMeasures { other: FunctionId },
}

impl SizeError {
    /// The error for what the checker could not prove of `group`.
    pub fn new(program: &Program, group: &Group, unproved: Unproved<'_, '_>) -> SizeError {
        match unproved {
            Unproved::Obligation(derivation, scope, obligation, verdict) => {
                let Obligation { callee, span, claim, path, goal, result, env } = obligation;
                let cause = callee.map_or(Cause::Signature { claim }, |callee| Cause::Precondition { callee, claim });
                let evidence = counterexample::notes(derivation, verdict, &path, &goal, (scope, &env), result, &[]);
                SizeError { function: derivation.function, span, cause, evidence }
            }
            Unproved::Decrease(derivation, scope, Decrease { call, measures, goal, verdict }) => {
                let (function, callee) = (derivation.function, call.callee);
                let cause = Cause::Termination { callee, helpers: helpers_of(program, function, call.expr) };
                let evidence =
                    counterexample::notes(derivation, verdict, &call.path, &goal, (scope, &call.env), None, &measures);
                SizeError { function, span: call.expr.span, cause, evidence }
            }
            Unproved::Comparable(function) => {
                let span = program[function].decreases.as_ref().map_or(program[function].span, |measure| measure.span);
                SizeError { function, span, cause: Cause::UnevenMeasures { other: group.functions[0] }, evidence: None }
            }
        }
    }

    /// Whether it is the termination of the function that is in doubt.
    pub fn is_about_termination(&self) -> bool {
        matches!(self.cause, Cause::Termination { .. } | Cause::UnevenMeasures { .. })
    }

    /// The message. `written` is the program as the user gave it, and `program` has the inferred annotations too.
    pub fn diagnostic(&self, program: &Program, written: &Program) -> Diagnostic {
        let name = &program[self.function].name;
        let notation = |id: FunctionId| SizeNotation::new(program, &program[id]);
        let signature = |id| notation(id).signature().unwrap_or_default();
        let measure = |id: FunctionId| program[id].decreases.as_ref().map(|it| notation(id).decreases(it));
        let own = measure(self.function).unwrap_or_default();
        let mut diagnostic = match &self.cause {
            Cause::Signature { claim } => Diagnostic::new(self.span, format!("cannot prove the signature of `{name}`"))
                .note(format!("it claims `{}`", signature(self.function)))
                .related(*claim, "the claim is made here"),
            Cause::Precondition { callee, claim } => {
                Diagnostic::new(self.span, format!("cannot prove the precondition of `{}`", program[*callee].name))
                    .note(format!("its signature is `{}`", signature(*callee)))
                    .related(*claim, "the precondition is stated here")
            }
            Cause::UnevenMeasures { other } => return self.uneven_measures(program, *other),
            Cause::Termination { callee, .. } => {
                let mut note = match &written[self.function].decreases {
                    Some(_) => format!("its measure is `{own}`"),
                    None if own == "0" => "no size of its parameters gets smaller at every call".to_owned(),
                    None => format!("no measure was found; the closest is `{own}`"),
                };
                if *callee != self.function && own != "0" {
                    let theirs = measure(*callee).unwrap_or_default();
                    note += &format!(", and that of `{}` is `{theirs}`", program[*callee].name);
                }
                Diagnostic::new(self.span, format!("cannot prove that `{name}` terminates")).note(note)
            }
        };
        let Some(evidence) = &self.evidence else {
            return diagnostic.note("the solver reached its limit on steps or on the size of numbers").help(format!(
                "split `{name}` into smaller functions, each with a `#[sig]`, or simplify its annotations"
            ));
        };
        if !(self.is_about_termination() && own == "0") {
            diagnostic.notes.extend_from_slice(evidence);
        }
        if let Cause::Termination { helpers, .. } = &self.cause {
            for &helper in helpers {
                let name = &program[helper].name;
                diagnostic.notes.push(match &program[helper].signature {
                    Some(known) if known.arrow.constrains_result() => {
                        format!("all that is known of `{name}` is `{}`", signature(helper))
                    }
                    _ => format!("nothing is known of the size of what `{name}` returns"),
                });
            }
            diagnostic.help = advice::on_termination(written, &written[self.function], self.span, helpers);
        }
        let is_shown = |name: &&str| diagnostic.notes.iter().any(|note| note.contains(&format!("{name}(")));
        let inferred = program.measures.iter().filter(|measure| measure.function.is_none());
        match inferred.map(|measure| &*measure.name).filter(is_shown).collect_vec().join("`, `") {
            names if names.is_empty() => diagnostic,
            names => diagnostic.note(format!("inferred, as a sum of weights on constructors: `{names}`")),
        }
    }

    fn uneven_measures(&self, program: &Program, other: FunctionId) -> Diagnostic {
        let shape = |id: FunctionId| {
            let shape = match program[id].decreases.as_ref().map(|measure| (measure.order, measure.components.len())) {
                None => "no measure".to_owned(),
                Some((Order::Multiset, count)) => format!("a multiset of {count}"),
                Some((_, 1)) => "1 component".to_owned(),
                Some((_, count)) => format!("{count} components"),
            };
            format!("`{}` has {shape}", program[id].name)
        };
        Diagnostic::new(self.span, format!("cannot prove that `{}` terminates", program[self.function].name))
            .note("functions that call each other need measures of one shape and length")
            .note(format!("{}, and {}", shape(self.function), shape(other)))
    }
}

/// The functions whose results flow into the arguments of `call`, an expression of `function`.
fn helpers_of(program: &Program, function: FunctionId, call: &Expr) -> Vec<FunctionId> {
    let mut sources: Map<LocalId, &Expr> = Map::new();
    for expr in program[function].exprs() {
        match &expr.kind {
            ExprKind::Let(local, value, _) => drop(sources.insert(*local, value)),
            ExprKind::Match(scrutinee, arms) => {
                for pattern in arms.iter().flat_map(|arm| arm.pattern.subpatterns()) {
                    if let PatternKind::Bind(local, _) = pattern.kind {
                        sources.insert(local, scrutinee);
                    }
                }
            }
            _ => {}
        }
    }
    let is_sized = |id: FunctionId| program.held_types(&program[id].result).iter().any(|ty| has_size(program, ty));
    let (mut helpers, mut pending) = (Set::new(), call.children());
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Local(local) => pending.extend(sources.remove(local)),
            ExprKind::Call(id, ..) if is_sized(*id) => _ = helpers.insert(*id),
            _ => {}
        }
        pending.extend(expr.children());
    }
    helpers.into_iter().take(3).collect_vec()
}
