//! Why the size checker refused a function, as data and as a message. Nothing here bears on the verdict.

use super::counterexample::{self, Counterexample};
use sized_rules_checker::proof::SizeNotation;
use sized_rules_checker::sizes::{Decrease, Group, Obligation, ObligationKind, Unproved};
use sized_rules_program::collections::{Map, sort};
use sized_rules_program::diagnostic::Diagnostic;
use sized_rules_program::{Expr, ExprKind, FunctionId, LocalId, Order, Pattern, PatternKind, Program, Span, Type};

/// An obligation that was not proved.
pub struct SizeError {
    /// The function whose definition it is in.
    pub function: FunctionId,
    /// The code that fails it.
    pub span: Span,
    /// What was asked.
    pub cause: Cause,
    /// Sizes that break it. `None` when the solver ran out of steps.
    pub evidence: Option<Counterexample>,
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
            Unproved::Obligation(derivation, Obligation { kind, span, claim, path, goal, result, env }, verdict) => {
                let cause = match kind {
                    ObligationKind::Signature => Cause::Signature { claim },
                    ObligationKind::Precondition(callee) => Cause::Precondition { callee, claim },
                };
                let evidence = counterexample::find(derivation, verdict, &path, &goal, &env, result, &[]);
                SizeError { function: derivation.function(), span, cause, evidence }
            }
            Unproved::Decrease(derivation, Decrease { call, measures, goal, verdict }) => {
                let function = derivation.function();
                let cause =
                    Cause::Termination { callee: call.callee, helpers: helpers_of(program, function, call.expr) };
                let evidence = counterexample::find(derivation, verdict, &call.path, &goal, &call.env, None, &measures);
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
        let signature = |id: FunctionId| SizeNotation::new(program, &program[id]).signature().unwrap_or_default();
        let measure = |id: FunctionId| {
            program[id]
                .decreases
                .as_ref()
                .map(|measure| SizeNotation::new(program, &program[id]).decreases(measure))
                .unwrap_or_default()
        };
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
                    Some(_) => format!("its measure is `{}`", measure(self.function)),
                    None if measure(self.function) == "0" => {
                        "no size of its parameters gets smaller at every call".to_owned()
                    }
                    None => format!("no measure was found; the closest is `{}`", measure(self.function)),
                };
                if *callee != self.function && measure(self.function) != "0" {
                    note += &format!(", and that of `{}` is `{}`", program[*callee].name, measure(*callee));
                }
                Diagnostic::new(self.span, format!("cannot prove that `{name}` terminates")).note(note)
            }
        };
        let Some(evidence) = &self.evidence else {
            return diagnostic.note("the solver reached its limit on steps or on the size of numbers").help(format!(
                "split `{name}` into smaller functions, each with a `#[sig]`, or simplify its annotations"
            ));
        };
        let is_constant = matches!(self.cause, Cause::Termination { .. }) && measure(self.function) == "0";
        if !is_constant {
            diagnostic.notes.extend(evidence.notes());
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
        }
        let is_shown = |name: &&str| diagnostic.notes.iter().any(|note| note.contains(&format!("{name}(")));
        let inferred = program.measures.iter().filter(|measure| measure.function.is_none());
        let inferred: Vec<_> = inferred.map(|measure| &*measure.name).filter(is_shown).collect();
        if !inferred.is_empty() {
            diagnostic
                .notes
                .push(format!("inferred, as a sum of weights on constructors: `{}`", inferred.join("`, `")));
        }
        diagnostic
    }

    fn uneven_measures(&self, program: &Program, other: FunctionId) -> Diagnostic {
        let shape = |id: FunctionId| {
            let shape = match &program[id].decreases {
                None => "no measure".to_owned(),
                Some(measure) if measure.order == Order::Multiset => {
                    format!("a multiset of {}", measure.components.len())
                }
                Some(measure) if measure.components.len() == 1 => "1 component".to_owned(),
                Some(measure) => format!("{} components", measure.components.len()),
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
    program[function].walk(&mut |expr| match &expr.kind {
        ExprKind::Let(local, value, _) => drop(sources.insert(*local, value)),
        ExprKind::Match(scrutinee, arms) => arms.iter().for_each(|arm| trace(&arm.pattern, scrutinee, &mut sources)),
        _ => {}
    });
    let mut helpers = Vec::new();
    let mut pending = call.children();
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Local(local) => pending.extend(sources.remove(local)),
            ExprKind::Call(id, ..) if !helpers.contains(id) && has_size(program, &program[*id].result) => {
                helpers.push(*id)
            }
            _ => {}
        }
        pending.extend(expr.children());
    }
    sort(&mut helpers);
    helpers.truncate(3);
    helpers
}

fn has_size(program: &Program, ty: &Type) -> bool {
    program.held_types(ty).iter().any(|ty| match ty {
        Type::Data(id, _) => program[*id].is_recursive(),
        ty => matches!(ty, Type::Bool | Type::Int(_)),
    })
}

fn trace<'a>(pattern: &Pattern, source: &'a Expr, sources: &mut Map<LocalId, &'a Expr>) {
    match &pattern.kind {
        PatternKind::Bind(local, inner) => {
            sources.insert(*local, source);
            trace(inner, source, sources);
        }
        PatternKind::Construct(_, inner) | PatternKind::Tuple(inner) | PatternKind::Or(inner) => {
            inner.iter().for_each(|pattern| trace(pattern, source, sources));
        }
        _ => {}
    }
}
